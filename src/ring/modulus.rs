//! Scalar arithmetic modulo any 64-bit number.

use std::hint::select_unpredictable;

use num_modular::{ModularCoreOps, ModularPow, ModularUnaryOps, Normalized2by1Divisor};

use super::dot::{Dot, LIMB_SHIFTS};
use crate::lanes::{Int30, Montgomery, Simd, non_square, word_inverse};

/// A modulus m ≥ 2, with the constants that its reductions need.
#[derive(Clone, Copy)]
pub struct Modulus {
    pub value: u64,
    /// The longest transform modulo this number: the power of two in p − 1 for a prime, else 0.
    pub fourier_len: usize,
    /// The constants of Montgomery's reduction in 32-bit lanes, if m is odd and narrow.
    pub montgomery: Option<Montgomery>,
    /// How sums of products are formed.
    pub dot: Dot,
    /// ⌊2^32/m⌋
    pub reciprocal: u32,
    /// ⌊2^64/m⌋
    word_reciprocal: u64,
    /// The 32 bits of 2^64/m that follow the point.
    finer_reciprocal: u32,
    /// 2^128 modulo m.
    pub word_squared: u64,
    /// 2^192 modulo m.
    pub word_cubed: u64,
    /// 2^256 modulo m.
    pub word_fourth: u64,
    /// The [`Self::weight`] of each power of two that [`Dot::Limbs`] needs.
    pub limb_weights: [u64; LIMB_SHIFTS.len()],
    /// 1/m modulo 2^64, if m is odd.
    word_inverse: u64,
    /// Shifting m left by this sets its top bit, as `divisor` needs.
    shift: u32,
    /// Divides two words by m·2^`shift`.
    divisor: Normalized2by1Divisor<u64>,
}

impl Modulus {
    /// Prepares any m ≥ 2, and tests whether it is prime.
    pub fn new(m: u64) -> Self {
        if primal_check::miller_rabin(m) { Self::of_prime(m) } else { Self::with_fourier_len(m, 0) }
    }

    /// Prepares a modulus that is known to be prime, which spares the test.
    pub fn of_prime(p: u64) -> Self {
        Self::with_fourier_len(p, 1 << (p - 1).trailing_zeros())
    }

    fn with_fourier_len(m: u64, fourier_len: usize) -> Self {
        let shift = m.leading_zeros();
        let word_squared = (m.wrapping_neg() % m).sqm(&m);
        let divisor = Normalized2by1Divisor::<u64>::new(m << shift);
        let mut modulus = Self {
            value: m,
            fourier_len,
            montgomery: Montgomery::new(m),
            word_reciprocal: ((1 << 64) / u128::from(m)) as u64,
            finer_reciprocal: ((1 << 96) / u128::from(m)) as u32,
            dot: Dot::of(m),
            reciprocal: ((1 << 32) / m) as u32,
            word_cubed: word_squared.mulm(m.wrapping_neg() % m, &m),
            word_squared,
            word_fourth: word_squared.sqm(&m),
            word_inverse: word_inverse(m),
            shift,
            divisor,
            limb_weights: Default::default(),
        };
        if modulus.dot == Dot::Limbs {
            modulus.limb_weights = LIMB_SHIFTS.map(|shift| modulus.weight(modulus.reduce_wide(1 << shift)));
        }
        modulus
    }

    /// Whether residues are kept in 32-bit words.
    #[inline(always)]
    pub fn is_narrow(&self) -> bool {
        self.value < 1 << 30
    }

    /// Returns the arithmetic in 32-bit lanes. The modulus must be odd and narrow.
    #[inline(always)]
    pub fn narrow_lanes<S: Simd>(&self, simd: S) -> Int30<S> {
        Int30::new(simd, self.montgomery.expect("the modulus is odd and narrow"))
    }

    /// Returns x modulo m, or that plus m.
    #[inline(always)]
    pub fn nearly_reduce(&self, x: u64) -> u64 {
        let quotient = ((u128::from(x) * u128::from(self.word_reciprocal)) >> 64) as u64;
        x - quotient * self.value
    }

    /// Returns xy modulo a narrow m, plus up to 2m, for a reduced y. It is Shoup's product, with 2^64·y/m off
    /// by under 5/4.
    #[inline(always)]
    pub fn nearly_times(&self, x: u64, y: u32) -> u64 {
        let y = u64::from(y);
        let ratio = y * self.word_reciprocal + ((y * u64::from(self.finer_reciprocal)) >> 32);
        let quotient = ((u128::from(x) * u128::from(ratio)) >> 64) as u64;
        x.wrapping_mul(y).wrapping_sub(quotient.wrapping_mul(self.value))
    }

    /// Returns x modulo m, for x below m·2^64.
    #[inline(always)]
    pub fn reduce_wide(&self, x: u128) -> u64 {
        self.reduce_shifted(x << (self.shift % 64))
    }

    /// Returns y modulo m, given x = y·2^`shift` for a y below m·2^64.
    #[inline(always)]
    fn reduce_shifted(&self, x: u128) -> u64 {
        let (_, remainder) = self.divisor.div_rem_2by1(x);
        remainder >> self.shift
    }

    /// Returns xy modulo m, for a reduced x and any y.
    #[inline(always)]
    pub fn mul(&self, x: u64, y: u64) -> u64 {
        self.reduce_shifted(u128::from(x << self.shift) * u128::from(y))
    }

    /// Returns the upper word of the multiple of an odd m whose lower word is `low`.
    #[inline(always)]
    pub fn matching_multiple(&self, low: u64) -> u64 {
        let multiplier = low.wrapping_mul(self.word_inverse);
        ((u128::from(multiplier) * u128::from(self.value)) >> 64) as u64
    }

    /// Returns x/2^64 modulo an odd m, for x below m·2^64. This is Montgomery's reduction.
    #[inline(always)]
    pub fn over_word(&self, x: u128) -> u64 {
        debug_assert!(x >> 64 < u128::from(self.value));
        let (r, is_negative) = ((x >> 64) as u64).overflowing_sub(self.matching_multiple(x as u64));
        select_unpredictable(is_negative, r.wrapping_add(self.value), r)
    }

    /// Returns the form of a reduced x whose multiples are cheapest to reduce. It is x·2^64 modulo an odd m,
    /// and x·2^`shift` for an even one.
    #[inline(always)]
    pub fn weight(&self, x: u64) -> u64 {
        if self.value % 2 == 1 {
            self.over_word(u128::from(x) * u128::from(self.word_squared))
        } else {
            x << self.shift
        }
    }

    /// Returns Σ xy modulo m from Σ `weight(x)`·y, where the y add up to less than 2^64.
    #[inline(always)]
    pub fn reduce_weighted(&self, sum: u128) -> u64 {
        if self.value % 2 == 1 { self.over_word(sum) } else { self.reduce_shifted(sum) }
    }

    pub fn neg(&self, x: u64) -> u64 {
        if x == 0 { 0 } else { self.value - x }
    }

    pub fn is_prime(&self) -> bool {
        self.fourier_len > 0
    }

    /// Returns the smaller square root of an x that is not zero, by Tonelli and Shanks. Unless x is 1, m is
    /// an odd prime.
    pub fn sqrt(&self, x: u64) -> Option<u64> {
        let p = self.value;
        if x == 1 {
            return Some(1);
        }
        // Euler's criterion tells whether x is a square.
        if x.powm(p / 2, &p) != 1 {
            return None;
        }
        let odd = p / self.fourier_len as u64;
        // root² = x·error, and the error has a lower order than `unity`, which is a power of two.
        let mut root = x.powm(odd / 2 + 1, &p);
        let mut error = x.powm(odd, &p);
        let mut unity = non_square(p).powm(odd, &p);
        for bits in (0..self.fourier_len.ilog2() - 1).rev() {
            let square = self.mul(unity, unity);
            if error.powm(1 << bits, &p) != 1 {
                root = self.mul(root, unity);
                error = self.mul(error, square);
            }
            unity = square;
        }
        Some(root.min(p - root))
    }

    /// Returns 1/x modulo m, if x is a unit.
    #[inline]
    pub fn inverse(&self, x: u64) -> Option<u64> {
        if x == 1 {
            Some(1)
        } else if self.value % 2 == 1 && x != 0 {
            self.binary_inverse(x)
        } else {
            x.invm(&self.value)
        }
    }

    /// Inverts x > 0 modulo an odd m by Kaliski's binary gcd, which needs no division.
    ///
    /// It keeps x·`of_a` ≡ ±a·2^`shifts` and x·`of_b` ≡ ∓b·2^`shifts`. Neither cofactor overflows, since
    /// a·`of_b` + b·`of_a` = m.
    #[inline(never)]
    fn binary_inverse(&self, x: u64) -> Option<u64> {
        let mut shifts = x.trailing_zeros();
        let mut a = x >> shifts;
        let mut b = self.value;
        let mut of_a: u64 = 1;
        let mut of_b: u64 = 0;
        let mut is_negative = false;
        while a != b {
            // The larger number becomes the difference, and the smaller one becomes b.
            let swaps = a < b;
            let zeros = a.wrapping_sub(b).trailing_zeros();
            let smaller = a.min(b);
            let of_smaller = select_unpredictable(swaps, of_a, of_b);
            a = a.abs_diff(b) >> zeros;
            b = smaller;
            of_a += of_b;
            of_b = of_smaller << zeros;
            is_negative ^= swaps;
            shifts += zeros;
        }
        if a != 1 {
            return None;
        }
        // Each shift has halved ab, so there were fewer than 128.
        if shifts > 64 {
            of_a = self.over_word(of_a.into());
            shifts -= 64;
        }
        let inverse = self.over_word(u128::from(of_a) << (64 - shifts));
        Some(if is_negative { self.neg(inverse) } else { inverse })
    }
}

/// Returns x modulo m by Barrett's reduction, given ⌊2^32/m⌋. An m of 0 stands for 2^32.
#[inline(always)]
pub fn barrett(x: u32, m: u32, reciprocal: u32) -> u32 {
    let quotient = ((u64::from(x) * u64::from(reciprocal)) >> 32) as u32;
    let rest = x - quotient * m;
    rest.min(rest.wrapping_sub(m))
}
