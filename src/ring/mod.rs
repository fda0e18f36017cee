//! Coefficients and the linear-time work on them.

mod across_rows;
mod dot;
mod indices;
mod modulus;
mod narrow;
pub mod quadratic;
mod residues;
mod runs;
pub mod short;
mod wide;
mod word;

pub use across_rows::Rows;
pub use dot::Dot;
pub use indices::{Units, fill_inverses, inverse_table};
pub use modulus::{Modulus, barrett};
pub use residues::Residues;
pub use runs::{all_below, convert};
use word::Multipliers;
pub use word::Word;

use bytemuck::Pod;

use crate::error::Result;
use crate::lanes::Backend;
use crate::memory::Scratch;

/// The number of products that any sum has room for. A recurrence also computes this many terms between two
/// vectorised products.
pub const GROUP: usize = 16;

/// What the series algorithms need from their coefficients. Zero is all zero bits.
pub trait Ring: Sync {
    type Coef: Pod + PartialEq + Send + Sync;
    /// A sum of products, not yet reduced.
    type Sum: Copy;

    const ONE: Self::Coef;

    fn backend(&self) -> Backend;
    /// Up to this length, a recurrence gains nothing from [`Self::add_product`]. It is at least [`GROUP`],
    /// and a sum has room for as many products.
    fn scalar_len(&self) -> usize;

    /// Returns the number of terms between two calls of [`Self::add_product`], in a recurrence of length `n`.
    fn group(&self, n: usize) -> usize {
        if n <= self.scalar_len() { n } else { GROUP }
    }

    fn neg(&self, x: Self::Coef) -> Self::Coef;
    fn add(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef;

    /// Starts a sum at x.
    fn sum_of(&self, x: Self::Coef) -> Self::Sum;
    /// Adds xy to a sum.
    fn mul_add(&self, sum: Self::Sum, x: Self::Coef, y: Self::Coef) -> Self::Sum;
    /// Makes room for [`GROUP`] more products.
    fn fold(&self, sum: Self::Sum) -> Self::Sum;
    /// Returns `sum` times `factor`, reduced.
    fn times(&self, sum: Self::Sum, factor: Self::Coef) -> Self::Coef;
    /// Returns 1/k, for k ≥ 1.
    fn reciprocal(&self, k: usize) -> Self::Coef;
    /// Adds coefficient `first + k` of the product xw to each `out[k]`, in quadratic time.
    fn add_product(&self, out: &mut [Self::Coef], first: usize, x: &[Self::Coef], w: &[Self::Coef]);

    /// Returns `start` + Σ x[x.len() − 1 − j]·w[j], as far as both reach. The sum must have room for that
    /// many terms.
    #[inline(always)]
    fn dot(&self, start: Self::Coef, x: &[Self::Coef], w: &[Self::Coef]) -> Self::Sum {
        let len = x.len().min(w.len());
        let terms = x[x.len() - len..].iter().zip(w[..len].iter().rev());
        terms.fold(self.sum_of(start), |sum, (&x, &w)| self.mul_add(sum, x, w))
    }

    /// Multiplies `series[k]` by `first + k`.
    fn times_indices(&self, series: &mut [Self::Coef], first: usize);
    /// Divides `series[k]` by `first + k`, for `first` ≥ 1.
    fn over_indices(&self, series: &mut [Self::Coef], first: usize);
    /// Adds `other` to `series` term by term, as far as both reach.
    fn add_assign(&self, series: &mut [Self::Coef], other: &[Self::Coef]);
    /// Subtracts `other` from `series` term by term, as far as both reach.
    fn sub_assign(&self, series: &mut [Self::Coef], other: &[Self::Coef]);
    fn negate(&self, series: &mut [Self::Coef]);
    fn scale(&self, series: &mut [Self::Coef], factor: Self::Coef);
}

/// What only the integers modulo m have.
pub trait ModularRing: Ring<Coef: Word> {
    fn modulus(&self) -> &Modulus;
    /// Whether this call may divide by 1, …, n − 1.
    fn divides_below(&self, n: usize) -> bool;

    /// Fails unless a caller's coefficients are reduced.
    fn check(&self, input: &[u64]) -> Result<()>;
    /// Returns a caller's coefficients, checked. They are copied only if this ring's words are narrower.
    fn view<'s>(&self, input: &'s [u64], scratch: &mut Scratch<'s>) -> Result<&'s [Self::Coef]>;
    /// Copies a caller's coefficients, cut or padded with zeros, and checks them on the way.
    fn import(&self, series: &mut [Self::Coef], input: &[u64]) -> Result<()>;
    /// Does [`Self::import`], and multiplies `series[k]` by k.
    fn import_times_indices(&self, series: &mut [Self::Coef], input: &[u64]) -> Result<()>;

    /// Returns x modulo m.
    fn residue(&self, x: u64) -> Self::Coef;
    /// Returns the residue of a sum.
    fn reduce(&self, sum: Self::Sum) -> Self::Coef;
    /// Returns 1/x, if x is a unit.
    fn inverse(&self, x: Self::Coef) -> Option<Self::Coef>;
    /// Multiplies `series` by `factors` term by term.
    fn multiply(&self, series: &mut [Self::Coef], factors: &[Self::Coef]);

    fn product(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef {
        Word::truncate(self.modulus().mul(x.into(), y.into()))
    }

    /// Returns 1/2, for an odd modulus.
    fn half(&self) -> Self::Coef {
        Word::truncate(self.modulus().value / 2 + 1)
    }

    /// Returns 1/x, for an x that the conditions of the series function make a unit.
    fn unit_inverse(&self, x: Self::Coef) -> Self::Coef {
        self.inverse(x).expect("the function's check found a unit")
    }
}
