//! Any modulus, in 64-bit words.

use super::{Modulus, Multipliers, Word};
use crate::lanes::{DOUBLE_LIMIT, Double50, Double64, Factor, Lanes, Simd, vectorized};

impl Word for u64 {
    /// The low 128 bits, and the carries out of them.
    type Sum = (u128, u64);

    const ZERO: Self = 0;
    const ONE: Self = 1;

    #[inline(always)]
    fn truncate(x: u64) -> Self {
        x
    }

    #[inline(always)]
    fn load<S: Simd>(simd: S, words: &[Self]) -> S::Reg {
        simd.load(words)
    }

    #[inline(always)]
    fn store<S: Simd>(simd: S, lanes: S::Reg, words: &mut [Self]) {
        simd.store(lanes, words);
    }

    #[inline(always)]
    fn sum_of(x: Self) -> Self::Sum {
        (x.into(), 0)
    }

    #[inline(always)]
    fn mul_add((sum, carries): Self::Sum, x: Self, y: Self) -> Self::Sum {
        let (sum, carry) = sum.overflowing_add(u128::from(x) * u128::from(y));
        (sum, carries + u64::from(carry))
    }

    #[inline(always)]
    fn fold(_: &Modulus, sum: Self::Sum) -> Self::Sum {
        sum
    }

    #[inline(always)]
    fn reduce(m: &Modulus, sum: Self::Sum) -> Self {
        reduce(m, sum)
    }

    /// A recurrence waits for this product, and three of Montgomery's steps are quicker than three divisions.
    /// The factor is known early, and makes up for their 2^−192.
    #[inline(always)]
    fn times(m: &Modulus, sum: Self::Sum, factor: Self) -> Self {
        if m.value.is_power_of_two() {
            let (low, _) = sum;
            return (low as u64).wrapping_mul(factor) & (m.value - 1);
        }
        if factor == m.value - 1 {
            return m.neg(reduce(m, sum));
        }
        if m.value.is_multiple_of(2) {
            return m.mul(reduce(m, sum), factor);
        }
        let factor = m.over_word(u128::from(factor) * u128::from(m.word_fourth));
        m.over_word(u128::from(over_two_words(m, sum)) * u128::from(factor))
    }

    fn multiply<S: Simd>(simd: S, m: &Modulus, series: &mut [Self], factors: Multipliers<Self>) {
        let width = Double50::<S>::WIDTH;
        let (whole, rest) = series.split_at_mut(if S::IS_FUSED { series.len() / width * width } else { 0 });
        for (x, k) in rest.iter_mut().zip(whole.len()..) {
            *x = m.mul(*x, factors.at(k));
        }
        if !S::IS_FUSED || whole.is_empty() {
            return;
        }
        vectorized!(simd, {
            if m.value < DOUBLE_LIMIT {
                // The quotient xy/m is below 2^50 and off by at most 1/4, so y need not be centred.
                let lanes = Double50::new(simd, m.value);
                factors.apply(
                    simd,
                    whole,
                    #[inline(always)]
                    |x, y| {
                        let value = lanes.to_doubles(y);
                        let quotient = simd.mul_f64(value, simd.splat_f64(lanes.reciprocal()));
                        lanes.to_residues(lanes.mul(lanes.to_doubles(x), Factor { value, quotient }))
                    },
                );
            } else {
                let lanes = Double64::new(simd, m.value);
                factors.apply(
                    simd,
                    whole,
                    #[inline(always)]
                    |x, y| lanes.mul(x, y),
                );
            }
        });
    }
}

/// Returns the sum without its lowest word. Fewer than 2^63 products leave that below (m − 1)·2^64.
#[inline(always)]
fn upper((sum, carries): (u128, u64)) -> u128 {
    u128::from(carries) << 64 | sum >> 64
}

/// Returns a sum of products modulo m.
#[inline(always)]
pub fn reduce(m: &Modulus, sum: (u128, u64)) -> u64 {
    let (low, _) = sum;
    if m.value >> 58 == 0 && upper(sum) < u128::from(m.value) {
        return m.reduce_wide(low);
    }
    if m.value % 2 == 1 {
        return m.over_word(u128::from(over_two_words(m, sum)) * u128::from(m.word_cubed));
    }
    let high = if upper(sum) < u128::from(m.value) { upper(sum) as u64 } else { m.reduce_wide(upper(sum)) };
    m.reduce_wide(u128::from(high) << 64 | u128::from(low as u64))
}

/// Returns the sum over 2^128, modulo an odd m, by two steps of Montgomery's reduction.
#[inline(always)]
pub fn over_two_words(m: &Modulus, sum: (u128, u64)) -> u64 {
    let (low, _) = sum;
    m.over_word(upper(sum) + u128::from(m.value - m.matching_multiple(low as u64)))
}
