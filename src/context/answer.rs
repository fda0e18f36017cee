//! A finished result that has not been handed over yet.

use bytemuck::{Pod, cast_slice_mut};

use crate::lanes::{Backend, vectorized};
use crate::memory::Lease;
use crate::ring::convert;
use crate::threads::Pool;

/// A result in scratch memory.
///
/// Copying a result out cannot fail, so an error always leaves the output untouched. No input is borrowed
/// during the copy, so the output may overlap an input.
#[must_use]
pub struct Answer<'a> {
    /// The first buffer holds the result. An empty result has no lease.
    lease: Option<Lease<'a>>,
    /// How to copy a modular result. Doubles have `None`.
    words: Option<ModularWords<'a>>,
}

/// How the words of a modular result are copied.
#[derive(Clone, Copy)]
pub(super) struct ModularWords<'a> {
    /// Whether a word has 32 bits, and so has to be widened.
    pub is_narrow: bool,
    pub backend: Backend,
    pub pool: &'a Pool,
}

impl<'a> Answer<'a> {
    /// The result of no terms.
    pub(super) const EMPTY: Self = Self { lease: None, words: None };

    pub(super) fn of_doubles(lease: Lease<'a>) -> Self {
        Self { lease: Some(lease), words: None }
    }

    #[inline]
    pub(super) fn of_residues(lease: Lease<'a>, words: ModularWords<'a>) -> Self {
        Self { lease: Some(lease), words: Some(words) }
    }

    /// Fills `out` with the result.
    #[inline]
    pub fn write<T: Pod>(&self, out: &mut [T]) {
        self.write_from(0, out);
    }

    /// Fills `out` with the result, from the word at index `first` on. A double counts as one word.
    #[inline]
    pub fn write_from<T: Pod>(&self, first: usize, out: &mut [T]) {
        let out = cast_slice_mut::<T, u64>(out);
        let Some(lease) = &self.lease else { return };
        let Some(words) = self.words else {
            out.copy_from_slice(&lease.first()[first..][..out.len()]);
            return;
        };
        let copy_piece = |offset: usize, piece: &mut [u64]| {
            let start = first + offset;
            if words.is_narrow {
                widen(words.backend, piece, &lease.first()[start..]);
            } else {
                piece.copy_from_slice(&lease.first()[start..][..piece.len()]);
            }
        };
        let threads = words.pool.threads(out.len());
        threads.for_each(out, copy_piece);
    }
}

/// Fills `out` with the first of the 32-bit `words`.
fn widen(backend: Backend, out: &mut [u64], words: &[u32]) {
    vectorized!(backend, convert(out, words, u64::from));
}
