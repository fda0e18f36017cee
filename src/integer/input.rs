//! What a caller asks for: a function, and the series that it is applied to.

use super::Int;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IntFunction {
    ExpEgf,
    LogEgf,
    Euler,
    InverseEuler,
}

impl IntFunction {
    pub(super) fn is_exponential(self) -> bool {
        matches!(self, Self::ExpEgf | Self::Euler)
    }

    /// Whether term k stands for itself over k!.
    pub(super) fn is_egf(self) -> bool {
        matches!(self, Self::ExpEgf | Self::LogEgf)
    }
}

/// The terms of an input that count, wherever its caller keeps them.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub len: usize,
    pub term: &'a (dyn Fn(usize) -> Int<'a> + Sync),
}

impl<'a> Input<'a> {
    pub(super) fn terms(self) -> impl Iterator<Item = Int<'a>> {
        (0..self.len).map(self.term)
    }
}
