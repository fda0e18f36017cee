//! Odd moduli below 2^31, in 32-bit lanes.
//!
//! A lane has room for only 2p. So reduced and tight are both [0, p), loose is [0, 2p), and every product is
//! reduced at once. All else is as in `int30.rs`.

use super::{Factor, Int30, Lanes, Montgomery, Simd};

/// Arithmetic modulo an odd p < 2^31 in each 32-bit lane.
#[derive(Clone, Copy)]
pub struct Int31<S> {
    /// It lends the steps that do not depend on the ranges.
    inner: Int30<S>,
}

impl<S: Simd> Int31<S> {
    /// Returns `None` unless p is odd and below 2^31.
    pub fn new(simd: S, p: u64) -> Option<Self> {
        let constants = Montgomery::below_31_bits(p)?;
        Some(Self { inner: Int30::new(simd, constants) })
    }

    #[inline(always)]
    fn p(self) -> S::Reg {
        self.simd().splat_u32(self.modulus() as u32)
    }

    /// Brings sums below 2pR to below pR.
    #[inline(always)]
    fn halve_range(self, [even, odd]: [S::Reg; 2]) -> [S::Reg; 2] {
        let bound = self.simd().splat_u64(self.modulus() << 32);
        [self.inner.sub_if_fits(even, bound), self.inner.sub_if_fits(odd, bound)]
    }
}

impl<S: Simd> Lanes for Int31<S> {
    type Simd = S;
    type Word = u32;
    /// 64-bit sums for the even lanes and for the odd ones, each below pR.
    type Sum = [S::Reg; 2];
    type Roomy = Self;

    #[inline(always)]
    fn roomy(self) -> Option<Self> {
        None
    }

    #[inline(always)]
    fn simd(self) -> S {
        self.inner.simd()
    }

    #[inline(always)]
    fn modulus(self) -> u64 {
        self.inner.modulus()
    }

    #[inline(always)]
    fn radix(self) -> u64 {
        self.inner.radix()
    }

    #[inline(always)]
    fn word(self, x: u64) -> u32 {
        x as u32
    }

    #[inline(always)]
    fn repeat(self, words: &[u32], times: usize) -> S::Reg {
        self.inner.repeat(words, times)
    }

    #[inline(always)]
    fn factor(self, value: S::Reg) -> Factor<S::Reg> {
        self.inner.factor_from(value, self.mul(value, self.inner.radix_factor()))
    }

    #[inline(always)]
    fn add(self, x: S::Reg, y: S::Reg) -> S::Reg {
        debug_assert!(self.inner.below(1, x) && self.inner.below(1, y));
        self.simd().add_u32(x, y)
    }

    #[inline(always)]
    fn sub(self, x: S::Reg, y: S::Reg) -> S::Reg {
        debug_assert!(self.inner.below(1, x) && self.inner.below(1, y));
        let s = self.simd();
        s.sub_u32(s.add_u32(x, self.p()), y)
    }

    #[inline(always)]
    fn tighten(self, x: S::Reg) -> S::Reg {
        debug_assert!(self.inner.below(2, x));
        self.inner.sub_if_fits(x, self.p())
    }

    #[inline(always)]
    fn reduce(self, x: S::Reg) -> S::Reg {
        self.tighten(x)
    }

    #[inline(always)]
    fn reduce_tight(self, x: S::Reg) -> S::Reg {
        debug_assert!(self.inner.below(1, x));
        x
    }

    #[inline(always)]
    fn mul(self, x: S::Reg, w: Factor<S::Reg>) -> S::Reg {
        self.tighten(self.simd().mul_shoup_unsigned(x, w.value, w.quotient, self.p()))
    }

    /// The product is below 2p² < pR, as a sum has to be.
    #[inline(always)]
    fn product(self, x: S::Reg, y: S::Reg) -> S::Reg {
        debug_assert!(self.inner.below(2, x) && self.inner.below(1, y));
        let s = self.simd();
        self.finish([s.mul_even(x, y), s.mul_even(s.odd(x), s.odd(y))])
    }

    #[inline(always)]
    fn zero(self) -> Self::Sum {
        self.inner.zero()
    }

    #[inline(always)]
    fn resume(self, x: S::Reg) -> Self::Sum {
        debug_assert!(self.inner.below(1, x));
        self.inner.resume(x)
    }

    /// A sum has room for only two products, so it is folded after each.
    #[inline(always)]
    fn accumulate(self, sum: Self::Sum, x: S::Reg, y: S::Reg) -> Self::Sum {
        self.halve_range(self.inner.accumulate(sum, x, y))
    }

    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        sum
    }

    /// The sum is below pR, so the quotient is below 2p.
    #[inline(always)]
    fn finish(self, sum: Self::Sum) -> S::Reg {
        self.tighten(self.inner.divide_by_radix(sum))
    }

    /// Two products add less than pR.
    #[inline(always)]
    fn middle_product(self, x: &[u32], y: &[u32]) -> S::Reg {
        let sum = self.inner.middle_sum(
            x,
            y,
            #[inline(always)]
            |sum| self.halve_range(sum),
        );
        self.finish(sum)
    }

    #[inline(always)]
    fn forward_add_sub(self, x: S::Reg, y: S::Reg, _must_tighten: bool) -> [S::Reg; 2] {
        let x = self.tighten(x);
        [self.add(x, y), self.sub(x, y)]
    }

    #[inline(always)]
    fn inverse_add_sub(self, x: S::Reg, y: S::Reg, _must_tighten: bool) -> [S::Reg; 2] {
        [self.tighten(self.add(x, y)), self.sub(x, y)]
    }
}
