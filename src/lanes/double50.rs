//! Moduli below 2^50, as integers in doubles.
//!
//! Residues are signed. Reduced is |x| ≤ p/2 + 1, tight is |x| ≤ p and loose is |x| ≤ 2^52, at least 4p.
//!
//! A quotient w/p is off by less than 3/2^55, so a product by w leaves at most p/2 + |x|/10. In units
//! of p, two forward layers that tighten once turn a bound M into 3/2 + M/10 + (M + 1/2 + M/10)/10,
//! which stays below 2; two more without it reach 3.5. Two inverse layers double a tight value twice.
//!
//! A *roomy* prime p = k·2^s + 1 has [`ROOM`]·p·k < 2^54 − 2^48. Its butterflies take a product in four
//! operations instead of six, which leaves at most 0.67p of any |x| ≤ `ROOM`·p. The 29 forward layers of
//! the longest transform then reach 2p + 29·0.67p, so none tightens. An inverse transform starts from
//! products, below 0.67p, and doubles them in at most five layers before it tightens a sum. From then on a
//! pass takes and leaves at most 1.34p.

use bytemuck::cast_slice;

use super::{Factor, Lanes, SUM_TERMS, Simd};

/// Adding this rounds a number below 2^51 in size to an integer, which is then in the low bits.
pub const ROUNDER: f64 = (3u64 << 51) as f64;

/// The moduli of [`Double50`] are below this limit.
pub const DOUBLE_LIMIT: u64 = (1 << 50) - 16;
/// The butterflies of a roomy prime p may meet values up to this many times p.
const ROOM: u64 = 24;

/// Arithmetic modulo p in each double of a register. `ROOMY` chooses the butterflies of a roomy prime.
#[derive(Clone, Copy)]
pub struct Double50<S, const ROOMY: bool = false> {
    simd: S,
    p: f64,
    /// 1/p, rounded.
    inverse: f64,
}

impl<S: Simd> Double50<S> {
    #[inline(always)]
    pub fn new(simd: S, p: u64) -> Self {
        debug_assert!(p < DOUBLE_LIMIT);
        Self { simd, p: p as i64 as f64, inverse: 1.0 / p as i64 as f64 }
    }
}

impl<S: Simd, const ROOMY: bool> Double50<S, ROOMY> {
    /// Whether every lane is loose. Only assertions call it.
    #[inline(always)]
    fn is_loose(self, x: S::Reg) -> bool {
        self.within(ROUNDER / 1.5 * self.inverse, x)
    }

    /// Returns 3·2^101, or less by as much as a sum has more room. Adding it rounds such a sum to a multiple
    /// of 2^50, or of as much less.
    #[inline(always)]
    fn coarse_rounder(self) -> S::Reg {
        self.simd.splat_f64((3u128 << 104) as f64 / self.sum_capacity() as f64)
    }

    /// Returns 1/p, rounded.
    pub fn reciprocal(self) -> f64 {
        self.inverse
    }

    /// Converts 64-bit integers below 2^51 to doubles.
    #[inline(always)]
    pub fn to_doubles(self, integers: S::Reg) -> S::Reg {
        let s = self.simd;
        let rounder = self.simd.splat_f64(ROUNDER);
        s.sub_f64(s.or(integers, rounder), rounder)
    }

    /// Converts doubles with |x| < p, as a product or a reduction leaves them, to 64-bit integers in [0, p).
    #[inline(always)]
    pub fn to_residues(self, x: S::Reg) -> S::Reg {
        let s = self.simd;
        self.to_integers(s.add_f64(x, s.if_negative(x, s.splat_f64(self.p))))
    }

    /// Converts doubles in [0, 2^51) to 64-bit integers.
    #[inline(always)]
    pub fn to_integers(self, x: S::Reg) -> S::Reg {
        let s = self.simd;
        s.and(s.add_f64(x, s.splat_f64(ROUNDER)), s.splat_u64((1 << 51) - 1))
    }

    /// Returns the integer nearest to xy, for |xy| < 2^51.
    #[inline(always)]
    pub fn round_product(self, x: S::Reg, y: S::Reg) -> S::Reg {
        let s = self.simd;
        let rounder = self.simd.splat_f64(ROUNDER);
        s.sub_f64(s.mul_add(x, y, rounder), rounder)
    }

    /// Returns x − qp for the q nearest to x/p, given |x/p| < 2^51. The result is exact, and at most
    /// p/2 + |x|/2^53 in size.
    #[inline(always)]
    pub fn remainder(self, x: S::Reg) -> S::Reg {
        let s = self.simd;
        let q = self.round_product(x, s.splat_f64(self.inverse));
        s.neg_mul_add(q, s.splat_f64(self.p), x)
    }

    /// Whether every lane is at most `multiple`·p + 1 in size. Only assertions call it.
    #[inline(never)]
    fn within(self, multiple: f64, x: S::Reg) -> bool {
        cast_slice(&[x])
            .iter()
            .all(|&half: &[u32; 2]| bytemuck::cast::<_, f64>(half).abs() <= multiple * self.p + 1.0)
    }
}

impl<S: Simd, const ROOMY: bool> Lanes for Double50<S, ROOMY> {
    type Simd = S;
    type Word = f64;
    /// The rounded sum on top of `coarse_rounder`, and what that left out.
    type Sum = [S::Reg; 2];
    type Roomy = Double50<S, true>;

    /// Checks the bound on `ROOM`·p·k. `ROOM`·p must also leave `ROUNDER` + q in the binade of `ROUNDER`,
    /// which a p below 2^46.3 does with room to spare. Counting k as at least 9 keeps p that small.
    #[inline(always)]
    fn roomy(self) -> Option<Self::Roomy> {
        let Self { simd, p, inverse } = self;
        let even = self.modulus() - 1;
        let k = even >> even.trailing_zeros();
        let fits = k.max(9).saturating_mul(ROOM * self.modulus()) < (1 << 54) - (1 << 48);
        fits.then_some(Double50 { simd, p, inverse })
    }

    #[inline(always)]
    fn simd(self) -> S {
        self.simd
    }

    #[inline(always)]
    fn modulus(self) -> u64 {
        self.p as i64 as u64
    }

    #[inline(always)]
    fn radix(self) -> u64 {
        1
    }

    #[inline(always)]
    fn word(self, x: u64) -> f64 {
        let x = f64::from_bits(x | ROUNDER.to_bits()) - ROUNDER;
        if 2.0 * x > self.p { x - self.p } else { x }
    }

    #[inline(always)]
    fn repeat(self, words: &[f64], times: usize) -> S::Reg {
        self.simd.repeat_u64(cast_slice(words), times)
    }

    #[inline(always)]
    fn factor(self, value: S::Reg) -> Factor<S::Reg> {
        debug_assert!(self.within(0.5, value));
        Factor { value, quotient: self.simd.mul_f64(value, self.simd.splat_f64(self.inverse)) }
    }

    #[inline(always)]
    fn add(self, x: S::Reg, y: S::Reg) -> S::Reg {
        self.simd.add_f64(x, y)
    }

    #[inline(always)]
    fn sub(self, x: S::Reg, y: S::Reg) -> S::Reg {
        self.simd.sub_f64(x, y)
    }

    #[inline(always)]
    fn tighten(self, x: S::Reg) -> S::Reg {
        self.reduce(x)
    }

    #[inline(always)]
    fn reduce(self, x: S::Reg) -> S::Reg {
        debug_assert!(self.is_loose(x));
        self.remainder(x)
    }

    /// xw = high + low exactly, and high − qp is a small integer, so no step rounds.
    #[inline(always)]
    fn mul(self, x: S::Reg, w: Factor<S::Reg>) -> S::Reg {
        let s = self.simd;
        let high = s.mul_f64(x, w.value);
        let q = self.round_product(x, w.quotient);
        let reduced_high = s.neg_mul_add(q, s.splat_f64(self.p), high);
        let low = s.mul_sub(x, w.value, high);
        let result = s.add_f64(reduced_high, low);
        debug_assert!(self.within(1.0, result));
        result
    }

    #[inline(always)]
    fn product(self, x: S::Reg, y: S::Reg) -> S::Reg {
        debug_assert!(self.is_loose(x));
        self.mul(x, self.factor(y))
    }

    /// Adding to −0 changes nothing, so the compiler drops the first addition.
    #[inline(always)]
    fn zero(self) -> Self::Sum {
        self.resume(self.simd.splat_f64(-0.0))
    }

    #[inline(always)]
    fn resume(self, x: S::Reg) -> Self::Sum {
        [self.coarse_rounder(), x]
    }

    #[inline(always)]
    fn sum_capacity(self) -> usize {
        if self.p < (DOUBLE_LIMIT / 8) as f64 { 8 * SUM_TERMS } else { SUM_TERMS }
    }

    /// The products stay below a third of the rounder, and their rounding errors add up to at most 2^52.
    #[inline(always)]
    fn accumulate(self, [high, low]: Self::Sum, x: S::Reg, y: S::Reg) -> Self::Sum {
        debug_assert!(self.within(0.5, x) && self.within(0.5, y));
        let s = self.simd;
        let next = s.mul_add(x, y, high);
        let rounding_error = s.mul_add(x, y, s.sub_f64(high, next));
        [next, s.add_f64(low, rounding_error)]
    }

    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        self.resume(self.finish(sum))
    }

    #[inline(always)]
    fn finish(self, [high, low]: Self::Sum) -> S::Reg {
        let s = self.simd;
        let high = self.remainder(s.sub_f64(high, self.coarse_rounder()));
        self.remainder(s.add_f64(high, low))
    }

    /// For a roomy prime, with R = `ROUNDER` and q the rounded quotient, the first step gives
    /// R + q. The second gives q(p − 1) − R, exactly: it is 2^s times an integer below 2^53. The third
    /// gives xw − qp + (R + q), an integer in the binade of R.
    #[inline(always)]
    fn times_root(self, x: S::Reg, w: Option<Factor<S::Reg>>) -> S::Reg {
        debug_assert!(self.is_loose(x));
        let Some(w) = w else { return self.tighten(x) };
        if !ROOMY {
            return self.mul(x, w);
        }
        debug_assert!(self.within(ROOM as f64, x));
        let s = self.simd;
        let shifted = s.mul_add(x, w.quotient, s.splat_f64(ROUNDER));
        let multiple = s.mul_sub(shifted, s.splat_f64(self.p - 1.0), s.splat_f64(ROUNDER * self.p));
        let result = s.sub_f64(s.mul_sub(x, w.value, multiple), shifted);
        debug_assert!(self.within(0.67, result));
        result
    }

    #[inline(always)]
    fn forward_add_sub(self, x: S::Reg, y: S::Reg, must_tighten: bool) -> [S::Reg; 2] {
        let x = if must_tighten && !ROOMY { self.tighten(x) } else { x };
        [self.add(x, y), self.sub(x, y)]
    }

    #[inline(always)]
    fn inverse_add_sub(self, x: S::Reg, y: S::Reg, must_tighten: bool) -> [S::Reg; 2] {
        debug_assert!(self.is_loose(self.add(x, x)) && self.is_loose(self.add(y, y)));
        let sum = self.add(x, y);
        let sum = if must_tighten && !ROOMY { self.tighten(sum) } else { sum };
        [sum, self.sub(x, y)]
    }

    #[inline(always)]
    fn tighten_sum(self, x: S::Reg) -> S::Reg {
        if ROOMY { self.tighten(x) } else { x }
    }
}
