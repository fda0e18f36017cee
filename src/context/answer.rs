//! A finished result that has not been handed over yet.

use bytemuck::{Pod, cast_slice_mut};

use crate::lanes::{Backend, vectorized, with_simd};
use crate::memory::Lease;
use crate::threads::Pool;

/// Results are built in scratch memory and copied out in a step that cannot fail. That is what leaves
/// an output untouched after an error, and what lets it overlap an input: by then no input is borrowed.
#[must_use]
pub struct Answer<'a> {
    /// `None` for an empty result.
    pub(super) lease: Option<Lease<'a>>,
    /// The backend to widen with, if the result is in 32-bit words.
    pub(super) narrow: Option<Backend>,
    pub(super) pool: Option<&'a Pool>,
}

impl Answer<'_> {
    pub(super) const EMPTY: Self = Self { lease: None, narrow: None, pool: None };

    /// Fills `out` with the result, from its 64-bit word `first` on.
    pub fn write<T: Pod>(&self, first: usize, out: &mut [T]) {
        let Some(lease) = &self.lease else { return };
        let copy = |offset: usize, out: &mut [u64]| match self.narrow {
            None => out.copy_from_slice(&lease.first()[first + offset..][..out.len()]),
            Some(backend) => {
                let words = &lease.first::<u32>()[first + offset..];
                with_simd!(backend, simd => vectorized!(simd, {
                    for (x, &word) in out.iter_mut().zip(words) {
                        *x = word.into();
                    }
                }));
            }
        };
        let out = cast_slice_mut(out);
        match self.pool {
            Some(pool) => pool.run(out.len(), |threads| threads.for_each(out, copy)),
            None => copy(0, out),
        }
    }
}
