//! A finished result that has not been handed over yet.

use bytemuck::{Pod, cast_slice_mut};

use crate::lanes::{Backend, vectorized};
use crate::memory::Lease;
use crate::ring::convert;
use crate::threads::Pool;

/// Results are built in scratch memory and copied out in a step that cannot fail. That is what leaves
/// an output untouched after an error, and what lets it overlap an input: by then no input is borrowed.
#[must_use]
pub struct Answer<'a> {
    /// The first buffer holds the result. An empty result has no lease.
    lease: Option<Lease<'a>>,
    /// Only a modular result has this.
    words: Option<ModularWords<'a>>,
}

/// How the words of a modular result are copied.
#[derive(Clone, Copy)]
pub(super) struct ModularWords<'a> {
    /// Whether they have 32 bits.
    pub is_narrow: bool,
    pub backend: Backend,
    pub pool: &'a Pool,
}

impl<'a> Answer<'a> {
    pub(super) const EMPTY: Self = Self { lease: None, words: None };

    pub(super) fn of_doubles(lease: Lease<'a>) -> Self {
        Self { lease: Some(lease), words: None }
    }

    #[inline]
    pub(super) fn of_residues(lease: Lease<'a>, words: ModularWords<'a>) -> Self {
        Self { lease: Some(lease), words: Some(words) }
    }

    /// Fills `out` with the result, from its 64-bit word `first` on.
    #[inline]
    pub fn write<T: Pod>(&self, first: usize, out: &mut [T]) {
        let out = cast_slice_mut::<T, u64>(out);
        let Some(lease) = &self.lease else { return };
        let Some(words) = self.words else {
            return out.copy_from_slice(&lease.first()[first..][..out.len()]);
        };
        let copy = |offset: usize, out: &mut [u64]| {
            if words.is_narrow {
                widen(words.backend, out, &lease.first()[first + offset..]);
            } else {
                out.copy_from_slice(&lease.first()[first + offset..][..out.len()]);
            }
        };
        words.pool.threads(out.len()).for_each(out, copy);
    }
}

fn widen(backend: Backend, out: &mut [u64], words: &[u32]) {
    vectorized!(backend, convert(out, words, u64::from));
}
