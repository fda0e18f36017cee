//! What a caller asks for: a function, and the series that it is applied to.

use super::Int;

/// A function that maps series of integers to series of integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IntFunction {
    /// The exponential of an exponential generating function.
    ExpEgf,
    /// The logarithm of an exponential generating function.
    LogEgf,
    /// The Euler transform.
    Euler,
    /// The inverse of the Euler transform.
    InverseEuler,
}

impl IntFunction {
    /// Returns whether the result is an exponential. Otherwise it comes from a logarithm.
    pub(super) fn is_exponential(self) -> bool {
        matches!(self, Self::ExpEgf | Self::Euler)
    }

    /// Returns whether term k stands for itself over k!.
    pub(super) fn is_egf(self) -> bool {
        matches!(self, Self::ExpEgf | Self::LogEgf)
    }
}

/// The terms of an input that count, wherever its caller keeps them.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub len: usize,
    /// Returns the term at an index below `len`.
    pub term: &'a (dyn Fn(usize) -> Int<'a> + Sync),
}

impl<'a> Input<'a> {
    pub(super) fn terms(self) -> impl Iterator<Item = Int<'a>> {
        (0..self.len).map(self.term)
    }
}
