//! The integers modulo m, fully reduced, in the narrowest word that serves.

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::cast_slice;

use super::{GROUP, ModularRing, Modulus, Multipliers, Ring, Word, all_below, convert, quadratic};
use crate::error::{ErrorCode, Result};
use crate::lanes::{Backend, prefetch, vectorized, with_simd};
use crate::memory::Scratch;
use crate::threads::Threads;

/// The number of terms that are copied and checked together, while they are in the first-level cache.
const CACHED: usize = 256;

/// The ring of integers modulo m in words of type `W`, with the backend and the threads of one call.
#[derive(Clone, Copy)]
pub struct Residues<'a, W> {
    pub backend: Backend,
    pub modulus: &'a Modulus,
    pub threads: Threads<'a>,
    /// 1/1, 1/2, …, as far as the call divides.
    pub inverses: &'a [W],
}

impl<'a, W: Word> Residues<'a, W> {
    /// Returns a ring without inverses, which cannot divide by indices.
    pub fn new(backend: Backend, modulus: &'a Modulus, threads: Threads<'a>) -> Self {
        Self { backend, modulus, threads, inverses: &[] }
    }

    /// Multiplies term by term.
    fn multiply_by(&self, series: &mut [W], factors: Multipliers<W>) {
        self.threads.for_each(series, |offset, series| {
            with_simd!(self.backend, simd => W::multiply(simd, self.modulus, series, factors.skip(offset)));
        });
    }

    /// Does [`ModularRing::import`]. Each stretch that is reduced goes on to `then` with its offset, while
    /// the next is prefetched.
    fn import_and(
        &self,
        series: &mut [W],
        input: &[u64],
        then: impl Fn(&mut [W], usize) + Sync,
    ) -> Result<()> {
        let m = self.modulus.value;
        let reduced = AtomicBool::new(true);
        let (series, zeros) = series.split_at_mut(input.len().min(series.len()));
        zeros.fill(W::zero());
        self.threads.for_each(series, |offset, series| {
            for (series, first) in series.chunks_mut(CACHED).zip((offset..).step_by(CACHED)) {
                let copy = &mut *series;
                let input = &input[first..];
                let is_reduced = vectorized!(self.backend, {
                    if let Some(run) = input.first_chunk::<CACHED>() {
                        prefetch(run, 1);
                    }
                    convert(copy, input, W::truncate);
                    all_below(&input[..copy.len()], m)
                });
                if !is_reduced {
                    reduced.store(false, Relaxed);
                    return;
                }
                then(series, first);
            }
        });
        if reduced.into_inner() { Ok(()) } else { Err(ErrorCode::Unreduced) }
    }

    /// Sets each term to `op(m, term, other)`. A modulus passed by value lets the loop vectorise.
    fn combine(&self, series: &mut [W], other: &[W], op: impl Fn(W, W, W) -> W + Copy + Sync) {
        let m = W::truncate(self.modulus.value);
        let len = series.len().min(other.len());
        self.threads.for_each(&mut series[..len], |offset, series| {
            vectorized!(self.backend, {
                for (x, &y) in series.iter_mut().zip(&other[offset..]) {
                    *x = op(m, *x, y);
                }
            });
        });
    }
}

impl<W: Word> ModularRing for Residues<'_, W> {
    fn modulus(&self) -> &Modulus {
        self.modulus
    }

    fn divides_below(&self, n: usize) -> bool {
        n <= self.inverses.len() + 1
    }

    #[inline]
    fn check(&self, input: &[u64]) -> Result<()> {
        let m = self.modulus.value;
        let is_reduced = vectorized!(self.backend, all_below(input, m));
        if is_reduced { Ok(()) } else { Err(ErrorCode::Unreduced) }
    }

    fn view<'s>(&self, input: &'s [u64], scratch: &mut Scratch<'s>) -> Result<&'s [W]> {
        if size_of::<W>() == size_of::<u64>() {
            self.check(input)?;
            return Ok(cast_slice(input));
        }
        let series = scratch.take(input.len())?;
        self.import(series, input)?;
        Ok(&*series)
    }

    fn import(&self, series: &mut [W], input: &[u64]) -> Result<()> {
        self.import_and(series, input, |_, _| {})
    }

    fn import_times_indices(&self, series: &mut [W], input: &[u64]) -> Result<()> {
        let one_thread = Self { threads: Threads::ONE, ..*self };
        self.import_and(series, input, |series, first| one_thread.times_indices(series, first))
    }

    fn inverse(&self, x: W) -> Option<W> {
        self.modulus.inverse(x.into()).map(W::truncate)
    }

    #[inline(always)]
    fn reduce(&self, sum: W::Sum) -> W {
        W::reduce(self.modulus, sum)
    }

    fn residue(&self, x: u64) -> W {
        W::truncate(x % self.modulus.value)
    }

    fn multiply(&self, series: &mut [W], factors: &[W]) {
        self.multiply_by(series, Multipliers::Table(&factors[..series.len()]));
    }
}

/// Returns x − y modulo m, for x < m and y ≤ m.
#[inline(always)]
fn difference<W: Word>(m: W, x: W, y: W) -> W {
    x.wrapping_sub(&y).wrapping_add(&select_unpredictable(x < y, m, W::zero()))
}

impl<W: Word> Ring for Residues<'_, W> {
    type Coef = W;
    type Sum = W::Sum;

    const ONE: W = W::ONE;

    #[inline(always)]
    fn backend(&self) -> Backend {
        self.backend
    }

    #[inline(always)]
    fn neg(&self, x: W) -> W {
        difference(W::truncate(self.modulus.value), W::zero(), x)
    }

    #[inline(always)]
    fn add(&self, x: W, y: W) -> W {
        let m = W::truncate(self.modulus.value);
        difference(m, x, m - y)
    }

    #[inline(always)]
    fn sum_of(&self, x: W) -> W::Sum {
        W::sum_of(x)
    }

    #[inline(always)]
    fn mul_add(&self, sum: W::Sum, x: W, y: W) -> W::Sum {
        W::mul_add(sum, x, y)
    }

    #[inline(always)]
    fn fold(&self, sum: W::Sum) -> W::Sum {
        W::fold(self.modulus, sum)
    }

    #[inline(always)]
    fn times(&self, sum: W::Sum, factor: W) -> W {
        W::times(self.modulus, sum, factor)
    }

    #[inline(always)]
    fn reciprocal(&self, k: usize) -> W {
        self.inverses[k - 1]
    }

    fn scalar_len(&self) -> usize {
        if size_of::<W>() < size_of::<u64>() { GROUP } else { self.modulus.dot.scalar_len(self.backend) }
    }

    #[inline]
    fn add_product(&self, out: &mut [W], first: usize, x: &[W], w: &[W]) {
        with_simd!(self.backend, simd => quadratic::add_product(simd, self.modulus, out, first, x, w));
    }

    fn times_indices(&self, series: &mut [W], first: usize) {
        self.multiply_by(series, Multipliers::IndicesFrom(first));
    }

    fn over_indices(&self, series: &mut [W], first: usize) {
        self.multiply(series, &self.inverses[first - 1..]);
    }

    fn scale(&self, series: &mut [W], factor: W) {
        self.multiply_by(series, Multipliers::Constant(factor));
    }

    fn add_assign(&self, series: &mut [W], other: &[W]) {
        self.combine(series, other, |m, x, y| difference(m, x, m - y));
    }

    fn sub_assign(&self, series: &mut [W], other: &[W]) {
        self.combine(series, other, difference);
    }

    fn negate(&self, series: &mut [W]) {
        let m = W::truncate(self.modulus.value);
        self.threads.for_each(series, |_, series| {
            vectorized!(self.backend, {
                for x in series {
                    *x = difference(m, W::zero(), *x);
                }
            });
        });
    }
}
