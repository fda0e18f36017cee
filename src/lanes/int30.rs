//! Odd moduli below 2^30, in 32-bit lanes.
//!
//! Reduced is [0, p), tight is [0, 2p) and loose is [0, 4p). A product by a [`Factor`] is Shoup's,
//! and any other is Montgomery's, with R = 2^32.

use bytemuck::cast_slice;

use super::{Factor, Lanes, SUM_TERMS, Simd};

/// Returns 1/m modulo 2^64, for an odd m. Such an m is its own inverse modulo 8, and each step of Newton's
/// iteration doubles the correct bits.
pub const fn word_inverse(m: u64) -> u64 {
    let mut x = m;
    while m % 2 == 1 && m.wrapping_mul(x) != 1 {
        x = x.wrapping_mul(2u64.wrapping_sub(m.wrapping_mul(x)));
    }
    x
}

/// The constants of one modulus.
#[derive(Clone, Copy)]
pub struct Montgomery {
    p: u32,
    /// −1/p modulo R.
    neg_inverse: u32,
    /// R modulo p.
    radix: u32,
    /// ⌊`radix`·R/p⌋, for Shoup's product by `radix`.
    radix_quotient: u32,
}

impl Montgomery {
    /// Returns `None` unless p is odd and below 2^30.
    pub const fn new(p: u64) -> Option<Self> {
        if p < 1 << 30 { Self::below_31_bits(p) } else { None }
    }

    /// Returns `None` unless p is odd and below 2^31.
    pub(super) const fn below_31_bits(p: u64) -> Option<Self> {
        if p.is_multiple_of(2) || p >= 1 << 31 {
            return None;
        }
        let inverse = word_inverse(p) as u32;
        let radix = (1 << 32) % p;
        let radix_quotient = ((radix << 32) / p) as u32;
        Some(Self { p: p as u32, neg_inverse: inverse.wrapping_neg(), radix: radix as u32, radix_quotient })
    }
}

/// Arithmetic modulo an odd p < 2^30 in each 32-bit lane.
#[derive(Clone, Copy)]
pub struct Int30<S> {
    simd: S,
    m: Montgomery,
}

impl<S: Simd> Int30<S> {
    pub fn new(simd: S, m: Montgomery) -> Self {
        Self { simd, m }
    }

    /// Returns xR, which is tight, for a loose x or one below 2^31.
    #[inline(always)]
    pub fn times_radix(self, x: S::Reg) -> S::Reg {
        self.mul(x, self.radix_factor())
    }

    /// Returns R as a multiplier.
    #[inline(always)]
    pub(super) fn radix_factor(self) -> Factor<S::Reg> {
        let s = self.simd;
        Factor { value: s.splat_u32(self.m.radix), quotient: s.splat_u32(self.m.radix_quotient) }
    }

    /// Returns w as a multiplier, given wR, both reduced. The quotient ⌊wR/p⌋ = (wR − (wR mod p))/p is an exact
    /// division, so it can be done modulo R.
    #[inline(always)]
    pub(super) fn factor_from(self, w: S::Reg, w_times_radix: S::Reg) -> Factor<S::Reg> {
        debug_assert!(self.below(1, w));
        let quotient = self.simd.mul_u32(w_times_radix, self.simd.splat_u32(self.m.neg_inverse));
        Factor { value: w, quotient }
    }

    /// Returns the sum of [`Lanes::middle_product`]. It passes through `after_pair` after every two products.
    ///
    /// The odd lanes of one load are the even lanes of the next, which spares the shuffles.
    #[inline(always)]
    pub(super) fn middle_sum(
        self,
        x: &[u32],
        y: &[u32],
        after_pair: impl Fn([S::Reg; 2]) -> [S::Reg; 2],
    ) -> [S::Reg; 2] {
        let s = self.simd;
        let [mut even, mut odd] = self.zero();
        let mut next = s.load(&x[Self::WIDTH + 1..]);
        for j in 0..Self::WIDTH {
            let this = s.load(&x[Self::WIDTH - j..]);
            let y = s.splat_u32(y[j]);
            even = s.add_u64(even, s.mul_even(this, y));
            odd = s.add_u64(odd, s.mul_even(next, y));
            next = this;
            if j % 2 == 1 {
                [even, odd] = after_pair([even, odd]);
            }
        }
        [even, odd]
    }

    /// Returns x − bound where that is not negative. Elsewhere the difference wraps around to more than x, so
    /// the minimum is x.
    #[inline(always)]
    pub(super) fn sub_if_fits(self, x: S::Reg, bound: S::Reg) -> S::Reg {
        self.simd.min_u32(x, self.simd.sub_u32(x, bound))
    }

    /// Does Montgomery's reduction of each 64-bit t. It returns (t + mp)/R with m = −t/p mod R, which is
    /// below t/R + p.
    #[inline(always)]
    pub(super) fn divide_by_radix(self, [even, odd]: [S::Reg; 2]) -> S::Reg {
        let s = self.simd;
        let p = s.splat_u32(self.m.p);
        let neg_inverse = s.splat_u32(self.m.neg_inverse);
        let even = s.add_u64(even, s.mul_even(s.mul_even(even, neg_inverse), p));
        let odd = s.add_u64(odd, s.mul_even(s.mul_even(odd, neg_inverse), p));
        s.upper_halves(even, odd)
    }

    /// Whether every lane is below `multiple`·p. Only assertions call it.
    #[inline(never)]
    pub(super) fn below(self, multiple: u32, x: S::Reg) -> bool {
        cast_slice(&[x]).iter().all(|&lane: &u32| lane < multiple * self.m.p)
    }
}

impl<S: Simd> Lanes for Int30<S> {
    type Simd = S;
    type Word = u32;
    /// 64-bit sums for the even lanes and for the odd ones.
    type Sum = [S::Reg; 2];
    type Roomy = Self;

    #[inline(always)]
    fn roomy(self) -> Option<Self> {
        None
    }

    #[inline(always)]
    fn simd(self) -> S {
        self.simd
    }

    #[inline(always)]
    fn modulus(self) -> u64 {
        self.m.p.into()
    }

    #[inline(always)]
    fn radix(self) -> u64 {
        self.m.radix.into()
    }

    #[inline(always)]
    fn word(self, x: u64) -> u32 {
        x as u32
    }

    #[inline(always)]
    fn repeat(self, words: &[u32], times: usize) -> S::Reg {
        self.simd.repeat_u32(words, times)
    }

    #[inline(always)]
    fn factor(self, value: S::Reg) -> Factor<S::Reg> {
        self.factor_from(value, self.reduce_tight(self.times_radix(value)))
    }

    #[inline(always)]
    fn add(self, x: S::Reg, y: S::Reg) -> S::Reg {
        debug_assert!(self.below(2, x) && self.below(2, y));
        self.simd.add_u32(x, y)
    }

    #[inline(always)]
    fn sub(self, x: S::Reg, y: S::Reg) -> S::Reg {
        debug_assert!(self.below(2, x) && self.below(2, y));
        let s = self.simd;
        s.sub_u32(s.add_u32(x, s.splat_u32(2 * self.m.p)), y)
    }

    #[inline(always)]
    fn tighten(self, x: S::Reg) -> S::Reg {
        debug_assert!(self.below(4, x));
        self.sub_if_fits(x, self.simd.splat_u32(2 * self.m.p))
    }

    #[inline(always)]
    fn reduce(self, x: S::Reg) -> S::Reg {
        self.reduce_tight(self.tighten(x))
    }

    #[inline(always)]
    fn reduce_tight(self, x: S::Reg) -> S::Reg {
        debug_assert!(self.below(2, x));
        self.sub_if_fits(x, self.simd.splat_u32(self.m.p))
    }

    #[inline(always)]
    fn mul(self, x: S::Reg, w: Factor<S::Reg>) -> S::Reg {
        self.simd.mul_shoup(x, w.value, w.quotient, self.simd.splat_u32(self.m.p))
    }

    /// The result is tight because xy < 4p² < pR.
    #[inline(always)]
    fn product(self, x: S::Reg, y: S::Reg) -> S::Reg {
        debug_assert!(self.below(4, x) && self.below(1, y));
        let s = self.simd;
        let even = s.mul_even(x, y);
        let odd = s.mul_even(s.odd(x), s.odd(y));
        self.divide_by_radix([even, odd])
    }

    #[inline(always)]
    fn zero(self) -> Self::Sum {
        [self.simd.splat_u32(0); 2]
    }

    #[inline(always)]
    fn resume(self, x: S::Reg) -> Self::Sum {
        debug_assert!(self.below(2, x));
        self.simd.exchange(self.simd.splat_u32(0), x, size_of::<u32>())
    }

    #[inline(always)]
    fn accumulate(self, [even, odd]: Self::Sum, x: S::Reg, y: S::Reg) -> Self::Sum {
        debug_assert!(self.below(1, x) && self.below(1, y));
        let s = self.simd;
        let even = s.add_u64(even, s.mul_even(x, y));
        let odd = s.add_u64(odd, s.mul_even(s.odd(x), s.odd(y)));
        [even, odd]
    }

    /// [`SUM_TERMS`] products add less than 8p² < 2pR, so a sum that is brought below 2pR stays below
    /// 4pR < 2^64.
    #[inline(always)]
    fn fold(self, [even, odd]: Self::Sum) -> Self::Sum {
        let bound = self.simd.splat_u64(u64::from(2 * self.m.p) << 32);
        [self.sub_if_fits(even, bound), self.sub_if_fits(odd, bound)]
    }

    /// The folded sum is below 2pR, so the quotient is below 3p.
    #[inline(always)]
    fn finish(self, sum: Self::Sum) -> S::Reg {
        self.tighten(self.divide_by_radix(self.fold(sum)))
    }

    /// Sixteen products stay below 4pR < 2^64, and a fold brings that below 2pR.
    #[inline(always)]
    fn middle_product(self, x: &[u32], y: &[u32]) -> S::Reg {
        let sum = self.middle_sum(x, y, |sum| sum);
        let sum = if Self::WIDTH > SUM_TERMS { self.fold(sum) } else { sum };
        self.tighten(self.divide_by_radix(sum))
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
