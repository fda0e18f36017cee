//! The machine words that hold residues. `narrow.rs` and `wide.rs` implement them.

use bytemuck::Pod;
use num_traits::{PrimInt, WrappingAdd, WrappingSub};

use super::Modulus;
use crate::lanes::{Simd, prefetch};

/// A machine word that holds residues, with the kernels that depend on its size.
pub trait Word: Pod + PrimInt + WrappingAdd + WrappingSub + Into<u64> + Send + Sync {
    /// A sum of products, not yet reduced.
    type Sum: Copy;

    const ZERO: Self;
    const ONE: Self;

    /// Returns the low bits of x.
    fn truncate(x: u64) -> Self;
    /// Loads the leading words, one into each 64-bit lane.
    fn load<S: Simd>(simd: S, words: &[Self]) -> S::Reg;
    /// Stores each 64-bit lane in one of the leading words.
    fn store<S: Simd>(simd: S, lanes: S::Reg, words: &mut [Self]);

    /// Starts a sum at x.
    fn sum_of(x: Self) -> Self::Sum;
    /// Adds xy to a sum.
    fn mul_add(sum: Self::Sum, x: Self, y: Self) -> Self::Sum;
    /// Makes room in a sum for [`GROUP`](super::GROUP) more products.
    fn fold(m: &Modulus, sum: Self::Sum) -> Self::Sum;
    /// Returns `sum` modulo m.
    fn reduce(m: &Modulus, sum: Self::Sum) -> Self;
    /// Returns `sum` times `factor`, reduced modulo m.
    fn times(m: &Modulus, sum: Self::Sum, factor: Self) -> Self;
    /// Multiplies term by term.
    fn multiply<S: Simd>(simd: S, m: &Modulus, series: &mut [Self], factors: Multipliers<Self>);
}

/// A table of multipliers is prefetched this many registers early.
const AHEAD: usize = 32;

/// What the terms of a series are multiplied by.
#[derive(Clone, Copy)]
pub enum Multipliers<'a, W> {
    /// Term k is multiplied by entry k, which is reduced.
    Table(&'a [W]),
    /// Term k is multiplied by this index plus k, which need not be reduced.
    IndicesFrom(usize),
    /// Every term is multiplied by this residue.
    Constant(W),
}

impl<W: Word> Multipliers<'_, W> {
    /// Returns the multipliers from term `k` on.
    pub fn skip(self, k: usize) -> Self {
        match self {
            Self::Table(table) => Self::Table(&table[k..]),
            Self::IndicesFrom(first) => Self::IndicesFrom(first + k),
            Self::Constant(_) => self,
        }
    }

    /// Returns the multiplier of term `k`.
    #[inline(always)]
    pub fn at(self, k: usize) -> u64 {
        match self {
            Self::Table(table) => table[k].into(),
            Self::IndicesFrom(first) => (first + k) as u64,
            Self::Constant(factor) => factor.into(),
        }
    }

    /// Replaces each register x of `series`, which has whole registers, by `product(x, its multipliers)`.
    #[inline(always)]
    pub fn apply<S: Simd>(self, simd: S, series: &mut [W], product: impl Fn(S::Reg, S::Reg) -> S::Reg) {
        let width = size_of::<S::Reg>() / size_of::<W>();
        let registers = series.chunks_exact_mut(width);
        if let Self::Table(table) = self {
            for (x, y) in registers.zip(table.chunks_exact(width)) {
                prefetch(&y[0], AHEAD * width);
                simd.store(product(simd.load(x), simd.load(y)), x);
            }
            return;
        }
        // An index fits the lower half of a 64-bit lane, so one kind of addition serves both sizes of words.
        let step = if matches!(self, Self::IndicesFrom(_)) { width as u64 } else { 0 };
        let step = simd.load(&[W::truncate(step); 16]);
        let mut factors = simd.load(&std::array::from_fn::<_, 16, _>(|k| W::truncate(self.at(k))));
        for x in registers {
            simd.store(product(simd.load(x), factors), x);
            factors = simd.add_u32(factors, step);
        }
    }
}
