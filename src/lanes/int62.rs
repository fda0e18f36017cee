//! Odd moduli below 2^62, one at a time in 64-bit integers, for a processor without fused multiply-add.
//!
//! The ranges, the products and their proofs follow `int30.rs`, with R = 2^64.

use bytemuck::cast;

use super::portable::Portable;
use super::{Factor, Lanes, word_inverse};

/// A register of one 64-bit lane.
type Reg = [u32; 2];

/// Arithmetic modulo an odd p < 2^62 on one word at a time.
#[derive(Clone, Copy)]
pub struct Int62 {
    p: u64,
    /// 1/p modulo R.
    inverse: u64,
    /// R modulo p.
    radix: Factor<Reg>,
}

/// Reads a register as an integer.
#[inline(always)]
fn int(x: Reg) -> u64 {
    cast(x)
}

/// Returns the whole 128-bit product.
#[inline(always)]
fn mul_wide(x: Reg, y: Reg) -> u128 {
    u128::from(int(x)) * u128::from(int(y))
}

/// Returns x − bound if that is not negative, and otherwise x.
#[inline(always)]
fn sub_if_fits(x: Reg, bound: u64) -> Reg {
    let (rest, is_negative) = int(x).overflowing_sub(bound);
    cast(std::hint::select_unpredictable(is_negative, int(x), rest))
}

impl Int62 {
    pub fn new(p: u64) -> Self {
        debug_assert!(p % 2 == 1 && p < 1 << 62);
        let radix = p.wrapping_neg() % p;
        let quotient = ((u128::from(radix) << 64) / u128::from(p)) as u64;
        Self { p, inverse: word_inverse(p), radix: Factor { value: cast(radix), quotient: cast(quotient) } }
    }

    /// Returns the tight form of a word. Either p is so large that every word is below 6p, or the word is a
    /// residue modulo p already.
    #[inline(always)]
    pub fn tight(self, x: u64) -> Reg {
        self.tighten(sub_if_fits(cast(x), 2 * self.p))
    }

    /// Does Montgomery's reduction. The result is congruent to t/R, above 0 and at most t/R + p.
    #[inline(always)]
    fn divide_by_radix(self, t: u128) -> Reg {
        let multiplier = (t as u64).wrapping_mul(self.inverse);
        let multiple = mul_wide(cast(multiplier), cast(self.p));
        cast((t >> 64) as u64 + self.p - (multiple >> 64) as u64)
    }
}

impl Lanes for Int62 {
    type Simd = Portable<2, 1>;
    type Word = u64;
    type Sum = u128;
    type Roomy = Self;

    #[inline(always)]
    fn simd(self) -> Self::Simd {
        Portable
    }

    #[inline(always)]
    fn roomy(self) -> Option<Self> {
        None
    }

    #[inline(always)]
    fn modulus(self) -> u64 {
        self.p
    }

    #[inline(always)]
    fn radix(self) -> u64 {
        int(self.radix.value)
    }

    #[inline(always)]
    fn word(self, x: u64) -> u64 {
        x
    }

    #[inline(always)]
    fn repeat(self, words: &[u64], _times: usize) -> Reg {
        cast(words[0])
    }

    #[inline(always)]
    fn factor(self, value: Reg) -> Factor<Reg> {
        let shifted = int(self.reduce(self.mul(value, self.radix)));
        Factor { value, quotient: cast(shifted.wrapping_mul(self.inverse).wrapping_neg()) }
    }

    #[inline(always)]
    fn add(self, x: Reg, y: Reg) -> Reg {
        debug_assert!(int(x).max(int(y)) < 2 * self.p);
        cast(int(x) + int(y))
    }

    #[inline(always)]
    fn sub(self, x: Reg, y: Reg) -> Reg {
        debug_assert!(int(x).max(int(y)) < 2 * self.p);
        cast(int(x) + 2 * self.p - int(y))
    }

    #[inline(always)]
    fn tighten(self, x: Reg) -> Reg {
        debug_assert!(int(x) < 4 * self.p);
        sub_if_fits(x, 2 * self.p)
    }

    #[inline(always)]
    fn reduce(self, x: Reg) -> Reg {
        sub_if_fits(self.tighten(x), self.p)
    }

    #[inline(always)]
    fn mul(self, x: Reg, w: Factor<Reg>) -> Reg {
        let q = (mul_wide(x, w.quotient) >> 64) as u64;
        cast((mul_wide(x, w.value) as u64).wrapping_sub(q.wrapping_mul(self.p)))
    }

    #[inline(always)]
    fn product(self, x: Reg, y: Reg) -> Reg {
        debug_assert!(int(x) < 4 * self.p && int(y) < self.p);
        self.divide_by_radix(mul_wide(x, y))
    }

    #[inline(always)]
    fn zero(self) -> u128 {
        0
    }

    #[inline(always)]
    fn resume(self, x: Reg) -> u128 {
        u128::from(int(x)) << 64
    }

    #[inline(always)]
    fn accumulate(self, sum: u128, x: Reg, y: Reg) -> u128 {
        debug_assert!(int(x).max(int(y)) < self.p);
        sum + mul_wide(x, y)
    }

    #[inline(always)]
    fn fold(self, sum: u128) -> u128 {
        let high = self.tighten(cast((sum >> 64) as u64));
        u128::from(int(high)) << 64 | u128::from(sum as u64)
    }

    #[inline(always)]
    fn finish(self, sum: u128) -> Reg {
        self.tighten(self.divide_by_radix(self.fold(sum)))
    }

    #[inline(always)]
    fn forward_add_sub(self, x: Reg, y: Reg, _must_tighten: bool) -> [Reg; 2] {
        let x = self.tighten(x);
        [self.add(x, y), self.sub(x, y)]
    }

    #[inline(always)]
    fn inverse_add_sub(self, x: Reg, y: Reg, _must_tighten: bool) -> [Reg; 2] {
        [self.tighten(self.add(x, y)), self.sub(x, y)]
    }
}
