//! The machine words that hold residues. `narrow.rs` and `wide.rs` implement them.

use bytemuck::Pod;
use num_traits::{PrimInt, WrappingAdd, WrappingSub};

use super::Modulus;
use crate::lanes::Simd;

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
    /// Returns `sum` times `factor`, reduced modulo m.
    fn times(m: &Modulus, sum: Self::Sum, factor: Self) -> Self;
    /// Multiplies term by term. A factor is a residue or an index, which need not be reduced.
    fn multiply<S: Simd>(simd: S, m: &Modulus, series: &mut [Self], factors: &[Self]);
}
