//! The integers modulo m, fully reduced, in the narrowest word that serves.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::Pod;
use num_traits::{PrimInt, WrappingAdd, WrappingSub};

use super::{Modulus, Ring};
use crate::error::{Error, Result};
use crate::lanes::{Simd, vectorized};
use crate::threads::Threads;

/// The stretch of multipliers that [`Residues::multiply_by`] lays out at a time.
const CHUNK: usize = 256;

/// A machine word that holds residues, with the kernels that depend on its size.
pub trait Word: Pod + PrimInt + WrappingAdd + WrappingSub + Into<u64> + Send + Sync {
    const ONE: Self;
    const STRIDE: usize;

    fn truncate(x: u64) -> Self;
    /// The leading words, one in each 64-bit lane.
    fn load<S: Simd>(simd: S, words: &[Self]) -> S::Reg;
    fn store<S: Simd>(simd: S, lanes: S::Reg, words: &mut [Self]);

    fn product(m: &Modulus, x: Self, y: Self) -> Self;
    fn dot(m: &Modulus, start: Self, terms: impl Iterator<Item = (Self, Self)>) -> Self;
    fn add_middle<S: Simd>(simd: S, m: &Modulus, out: &mut [Self], x: &[Self], w: &[Self]);
    /// Multiplies term by term. A factor is a residue or an index, which need not be reduced.
    fn multiply<S: Simd>(simd: S, m: &Modulus, series: &mut [Self], factors: &[Self]);
}

#[derive(Clone, Copy)]
pub struct Residues<'a, S, W> {
    pub simd: S,
    pub modulus: &'a Modulus,
    pub threads: Threads,
    /// 1/1, 1/2, …, as far as the call divides.
    pub inverses: &'a [W],
}

impl<'a, S: Simd, W: Word> Residues<'a, S, W> {
    pub fn new(simd: S, modulus: &'a Modulus, threads: Threads) -> Self {
        Self { simd, modulus, threads, inverses: &[] }
    }

    pub fn check(&self, input: &[u64]) -> Result<()> {
        input.iter().all(|&x| x < self.modulus.value).then_some(()).ok_or(Error::Unreduced)
    }

    /// Copies a caller's coefficients, cut or padded with zeros, and checks them on the way.
    pub fn import(&self, series: &mut [W], input: &[u64]) -> Result<()> {
        let (m, reduced) = (self.modulus.value, AtomicBool::new(true));
        let (series, zeros) = series.split_at_mut(input.len().min(series.len()));
        zeros.fill(W::zero());
        self.threads.for_each(series, |offset, series| {
            let all_below = vectorized!(self.simd, {
                let mut all_below = true;
                for (x, &coef) in series.iter_mut().zip(&input[offset..]) {
                    *x = W::truncate(coef);
                    all_below &= coef < m;
                }
                all_below
            });
            if !all_below {
                reduced.store(false, Relaxed);
            }
        });
        reduced.into_inner().then_some(()).ok_or(Error::Unreduced)
    }

    pub fn inverse(&self, x: W) -> Option<W> {
        self.modulus.inverse(x.into()).map(W::truncate)
    }

    pub fn residue(&self, x: u64) -> W {
        W::truncate(x % self.modulus.value)
    }

    /// Multiplies term by term.
    pub fn multiply(&self, series: &mut [W], factors: &[W]) {
        self.threads.for_each(series, |offset, series| {
            W::multiply(self.simd, self.modulus, series, &factors[offset..][..series.len()]);
        });
    }

    pub fn scale(&self, series: &mut [W], factor: W) {
        self.multiply_by(series, |_| factor);
    }

    fn multiply_by(&self, series: &mut [W], factor: impl Fn(usize) -> W + Copy + Sync) {
        self.threads.for_each(series, |offset, series| {
            let mut factors = arrayvec::ArrayVec::<W, CHUNK>::new();
            for (chunk, start) in series.chunks_mut(CHUNK).zip((offset..).step_by(CHUNK)) {
                let (indices, slots) = (start..start + chunk.len(), &mut factors);
                slots.clear();
                vectorized!(self.simd, slots.extend(indices.map(factor)));
                W::multiply(self.simd, self.modulus, chunk, &factors);
            }
        });
    }
}

impl<S: Simd, W: Word> Ring for Residues<'_, S, W> {
    type Coef = W;

    const ONE: W = W::ONE;
    const STRIDE: usize = W::STRIDE;

    #[inline(always)]
    fn neg(&self, x: W) -> W {
        if x.is_zero() { x } else { W::truncate(self.modulus.value).wrapping_sub(&x) }
    }

    /// x + y may overflow, but x − (m − y) cannot.
    #[inline(always)]
    fn add(&self, x: W, y: W) -> W {
        let gap = W::truncate(self.modulus.value).wrapping_sub(&y);
        std::hint::select_unpredictable(x < gap, x.wrapping_add(&y), x.wrapping_sub(&gap))
    }

    #[inline(always)]
    fn mul(&self, x: W, y: W) -> W {
        W::product(self.modulus, x, y)
    }

    #[inline(always)]
    fn over_index(&self, x: W, k: usize) -> W {
        self.mul(x, self.inverses[k - 1])
    }

    #[inline(always)]
    fn dot(&self, start: W, terms: impl Iterator<Item = (W, W)>) -> W {
        W::dot(self.modulus, start, terms)
    }

    fn add_middle(&self, out: &mut [W], x: &[W], w: &[W]) {
        W::add_middle(self.simd, self.modulus, out, x, w);
    }

    fn times_indices(&self, series: &mut [W], first: usize) {
        self.multiply_by(series, move |k| W::truncate((first + k) as u64));
    }

    fn over_indices(&self, series: &mut [W], first: usize) {
        self.multiply(series, &self.inverses[first - 1..]);
    }

    fn combine(&self, series: &mut [W], other: &[W], op: impl Fn(&Self, W, W) -> W + Sync) {
        let (len, op) = (series.len().min(other.len()), &op);
        self.threads.for_each(&mut series[..len], |offset, series| {
            vectorized!(self.simd, {
                for (x, &y) in series.iter_mut().zip(&other[offset..]) {
                    *x = op(self, *x, y);
                }
            });
        });
    }

    fn negate(&self, series: &mut [W]) {
        self.threads.for_each(series, |_, series| {
            vectorized!(self.simd, {
                for x in series {
                    *x = self.neg(*x);
                }
            });
        });
    }
}
