//! A finished result that has not been handed over yet.

use bytemuck::{Pod, cast_slice_mut};

use super::Context;
use crate::lanes::{Backend, vectorized};
use crate::memory::Lease;
use crate::ring::convert;

/// Results are built in scratch memory and copied out in a step that cannot fail. That is what leaves
/// an output untouched after an error, and what lets it overlap an input: by then no input is borrowed.
#[must_use]
pub struct Answer<'a> {
    /// `None` for an empty result.
    pub(super) lease: Option<Lease<'a>>,
    /// The context of a modular result, which may be in 32-bit words and may be shared among threads.
    pub(super) context: Option<&'a Context>,
}

impl<'a> Answer<'a> {
    pub(super) const EMPTY: Self = Self { lease: None, context: None };

    pub(super) fn of_doubles(lease: Lease<'a>) -> Self {
        Self { lease: Some(lease), context: None }
    }

    /// Fills `out` with the result, from its 64-bit word `first` on.
    #[inline]
    pub fn write<T: Pod>(&self, first: usize, out: &mut [T]) {
        let (Some(lease), out) = (&self.lease, cast_slice_mut::<T, u64>(out)) else { return };
        let Some(context) = self.context else {
            return out.copy_from_slice(&lease.first()[first..][..out.len()]);
        };
        let copy = |offset: usize, out: &mut [u64]| match context.modulus.is_narrow() {
            false => out.copy_from_slice(&lease.first()[first + offset..][..out.len()]),
            true => widen(context.backend, out, &lease.first()[first + offset..]),
        };
        context.pool.threads(out.len()).for_each(out, copy);
    }
}

fn widen(backend: Backend, out: &mut [u64], words: &[u32]) {
    vectorized!(backend, convert(out, words, u64::from));
}
