//! The inverse of a series so short that scratch would cost more than the arithmetic.
//!
//! Each term waits for the one before. So −1/a(0) and the factor of Montgomery's reduction go into the
//! multipliers, where nothing waits, and the sums are as narrow as the modulus allows.

use super::triangle;
use crate::ring::wide::over_two_words;
use crate::ring::{Modulus, Word};

/// The most terms of a short inverse.
const MAX_LEN: usize = 36;

/// Whether [`short_inverse`] serves `n` terms modulo m.
pub fn has_short_inverse(m: &Modulus, n: usize) -> bool {
    (1..=MAX_LEN).contains(&n) && (m.value % 2 == 1 || m.value.is_power_of_two())
}

/// Fills `g` with 1/a, if [`has_short_inverse`] holds. `a` is no longer than `g`.
#[inline(always)]
pub fn short_inverse(m: &Modulus, g: &mut [u64], a: &[u64], a0_inverse: u64) {
    let mut weights = [0; MAX_LEN];
    let factor = m.neg(a0_inverse);
    let weights = &mut weights[..a.len() - 1];
    let in_word = |sum: u64, x: u64, y: u64| sum.wrapping_add(x.wrapping_mul(y));
    g.fill(0);
    if m.value.is_power_of_two() {
        for (slot, x) in weights.iter_mut().zip(&a[1..]) {
            *slot = x.wrapping_mul(factor);
        }
        g[0] = a0_inverse;
        return triangle(g, weights, |x| x, in_word, |sum, _| sum & (m.value - 1));
    }
    // One step of reduction takes a sum below m·2^64, and two take any.
    let bound = u128::from(m.value) * g.len() as u128;
    let weight = |x| if bound >> 64 == 0 { m.weight(x) } else { m.weight(m.weight(x)) };
    let factor = u128::from(m.weight(weight(factor)));
    for (slot, &x) in weights.iter_mut().zip(&a[1..]) {
        *slot = m.over_word(u128::from(x) * factor);
    }
    g[0] = weight(a0_inverse);
    if bound >> 64 != 0 {
        triangle(g, weights, u64::sum_of, u64::mul_add, |sum, _| over_two_words(m, sum));
    } else if (bound * u128::from(m.value)) >> 64 != 0 {
        let in_two_words = |sum, x, y| sum + u128::from(x) * u128::from(y);
        triangle(g, weights, u128::from, in_two_words, |sum, _| m.over_word(sum));
    } else {
        triangle(g, weights, |x| x, in_word, |sum, _| m.over_word(sum.into()));
    }
}
