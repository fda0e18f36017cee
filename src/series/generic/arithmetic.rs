//! What the generic algorithms ask of numbers.

use bytemuck::Pod;

use crate::error::Result;
use crate::memory::{Generation, Scratch, clip};

/// Arithmetic on single numbers, and the loops over them that a kind of number may speed up.
pub trait Arithmetic {
    /// A number, or a handle to one.
    type Coef: Pod;

    const ZERO: Self::Coef;
    /// The longest sum that [`Self::dot`] takes. Online products leave their pairs with an index below this to it.
    const NEAR: usize;
    /// Whether results are rounded. Terms of opposite sign then cost accuracy.
    const ROUNDS: bool = false;

    fn whole(&self, k: i64) -> Self::Coef;
    fn add(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef;
    fn neg(&self, x: Self::Coef) -> Self::Coef;
    fn mul(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef;
    fn inverse(&self, x: Self::Coef) -> Result<Self::Coef>;
    /// Returns x/k, for k ≥ 1.
    fn over(&self, x: Self::Coef, k: i64) -> Result<Self::Coef>;
    /// Says how good a pivot x is, or `None` for zero. Where numbers are rounded, the size is about log₂|x|.
    fn size(&self, x: Self::Coef) -> Option<i64>;

    fn sub(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef {
        self.add(x, self.neg(y))
    }

    /// Returns x·above/below, for a positive divisor.
    fn times_fraction(&self, x: Self::Coef, above: i64, below: i64) -> Result<Self::Coef> {
        let product = self.long_dot(Self::ZERO, &[self.whole(above)], &[x]);
        if below == 1 { Ok(product) } else { self.over(product, below) }
    }

    /// Returns x/k, for k ≥ 1. If the division `is_exact`, x is known to be a multiple of k.
    #[inline(always)]
    fn over_index(&self, x: Self::Coef, k: i64, _is_exact: bool) -> Result<Self::Coef> {
        self.over(x, k)
    }

    /// Returns x^e.
    fn power(&self, x: Self::Coef, e: u64) -> Self::Coef {
        let Some(top_bit) = e.checked_ilog2() else { return self.whole(1) };
        let mut power = x;
        for bit in (0..top_bit).rev() {
            power = self.mul(power, power);
            if e >> bit & 1 == 1 {
                power = self.mul(power, x);
            }
        }
        power
    }

    /// Returns `start + Σ a[i]·b[len − 1 − i]`. Both slices have one length, of up to [`Self::NEAR`].
    fn dot(&self, start: Self::Coef, a: &[Self::Coef], b: &[Self::Coef]) -> Self::Coef {
        a.iter().zip(b.iter().rev()).fold(start, |sum, (&x, &y)| self.add(sum, self.mul(x, y)))
    }

    /// Returns the sum of [`Self::dot`] for slices of any one length.
    fn long_dot(&self, start: Self::Coef, a: &[Self::Coef], b: &[Self::Coef]) -> Self::Coef {
        a.chunks(Self::NEAR).zip(b.rchunks(Self::NEAR)).fold(start, |sum, (a, b)| self.dot(sum, a, b))
    }

    /// Fills `out` with the inverse of each term.
    fn invert_each(&self, out: &mut [Self::Coef], terms: &[Self::Coef]) -> Result<()> {
        for (out, &term) in out.iter_mut().zip(terms) {
            *out = self.inverse(term)?;
        }
        Ok(())
    }

    /// Fills `out` with the product of two series term by term.
    fn hadamard(&self, out: &mut [Self::Coef], [a, b]: [&[Self::Coef]; 2]) {
        for ((out, &x), &y) in out.iter_mut().zip(a).zip(b) {
            *out = self.mul(x, y);
        }
    }

    /// Sets `out[k]` to `terms[k]` times `first + k·step`.
    fn times_indices(&self, out: &mut [Self::Coef], terms: &[Self::Coef], first: i64, step: i64) {
        for (k, out) in out.iter_mut().enumerate() {
            *out = self.mul(terms[k], self.whole(first + step * k as i64));
        }
    }
}

/// Garbage collection, for numbers that are handles into a [`Heap`](crate::memory::Heap). Other numbers
/// take the defaults, which do nothing.
pub trait Collector: Arithmetic {
    /// Whether numbers are handles. Arithmetic that fails then gives zero, and the next [`Self::collect`]
    /// returns its error.
    const HAS_HEAP: bool = false;

    /// Starts a generation, which holds the numbers that are made from now on.
    fn generation(&self) -> Generation {
        Generation::default()
    }

    /// May free the numbers of a generation that are not among the `roots`. No other handle to one of its
    /// numbers may be used afterwards.
    fn collect(&self, _generation: &mut Generation, _roots: &mut [&mut [Self::Coef]]) -> Result<()> {
        Ok(())
    }
}

/// The product of two series.
pub trait SeriesProduct: Collector {
    /// Fills `out` with the first terms of a product. No factor is empty, or longer than `out`.
    fn product(&self, out: &mut [Self::Coef], factors: [&[Self::Coef]; 2], scratch: Scratch) -> Result<()>;

    /// Fills `out` with the terms of a product from `first` on. The factors may be longer than `out`.
    fn middle(
        &self,
        out: &mut [Self::Coef],
        first: usize,
        factors: [&[Self::Coef]; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let end = first + out.len();
        let all = scratch.take(end)?;
        self.product(all, factors.map(|factor| clip(factor, 0..end)), scratch)?;
        out.copy_from_slice(&all[first..]);
        Ok(())
    }
}
