//! Odd moduli below 2^62, one at a time in 64-bit integers, for a processor without fused multiply-add.
//!
//! The ranges, the products and their proofs are those of `int30.rs`, with R = 2^64.

use bytemuck::cast;

use super::portable::Portable;
use super::{Factor, Lanes, word_inverse};

type Reg = [u32; 2];

#[derive(Clone, Copy)]
pub struct Int62 {
    p: u64,
    /// 1/p modulo R.
    inverse: u64,
    /// R modulo p.
    radix: Factor<Reg>,
}

#[inline(always)]
fn int(x: Reg) -> u64 {
    cast(x)
}

#[inline(always)]
fn wide(x: Reg, y: Reg) -> u128 {
    u128::from(int(x)) * u128::from(int(y))
}

/// x − bound where that is not negative.
#[inline(always)]
fn wrap(x: Reg, bound: u64) -> Reg {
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

    /// Any word, tight: it is below 6p, or a residue modulo p already.
    #[inline(always)]
    pub fn tight(self, x: u64) -> Reg {
        self.tighten(wrap(cast(x), 2 * self.p))
    }

    /// t/R, above 0 and at most t/R + p.
    #[inline(always)]
    fn divide_by_radix(self, t: u128) -> Reg {
        let multiple = wide(cast((t as u64).wrapping_mul(self.inverse)), cast(self.p));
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
        wrap(x, 2 * self.p)
    }

    #[inline(always)]
    fn reduce(self, x: Reg) -> Reg {
        wrap(self.tighten(x), self.p)
    }

    #[inline(always)]
    fn mul(self, x: Reg, w: Factor<Reg>) -> Reg {
        let q = (wide(x, w.quotient) >> 64) as u64;
        cast((wide(x, w.value) as u64).wrapping_sub(q.wrapping_mul(self.p)))
    }

    #[inline(always)]
    fn product(self, x: Reg, y: Reg) -> Reg {
        debug_assert!(int(x) < 4 * self.p && int(y) < self.p);
        self.divide_by_radix(wide(x, y))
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
        sum + wide(x, y)
    }

    #[inline(always)]
    fn fold(self, sum: u128) -> u128 {
        u128::from(int(self.tighten(cast((sum >> 64) as u64)))) << 64 | u128::from(sum as u64)
    }

    #[inline(always)]
    fn finish(self, sum: u128) -> Reg {
        self.tighten(self.divide_by_radix(self.fold(sum)))
    }

    #[inline(always)]
    fn cross(self, x: Reg, y: Reg, _due: bool) -> [Reg; 2] {
        let x = self.tighten(x);
        [self.add(x, y), self.sub(x, y)]
    }

    #[inline(always)]
    fn uncross(self, x: Reg, y: Reg, _due: bool) -> [Reg; 2] {
        [self.tighten(self.add(x, y)), self.sub(x, y)]
    }
}
