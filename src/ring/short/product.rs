//! Products of short factors.

use super::{mul_add_in_two_words, mul_add_in_word, product_over_word};
use crate::ring::wide::{over_two_words, reduce};
use crate::ring::{Dot, Modulus, Word};

/// Factors of up to this many terms are multiplied without loops.
const UNROLLED_LEN: usize = 12;
/// Up to this many low terms of any product take no loops either. A word holds a sum of so many narrow products.
const LOW_LEN: usize = 16;
/// The most terms in a factor, where lanes would have to cut it into limbs.
const MAX_LEN: usize = 18;

/// Whether [`short_product`] serves `n` terms of the product of these factors.
#[inline(always)]
pub fn has_short_product(m: &Modulus, n: usize, a: &[u64], b: &[u64]) -> bool {
    let max_len = if m.dot == Dot::Limbs {
        MAX_LEN
    } else if n <= LOW_LEN {
        LOW_LEN
    } else {
        UNROLLED_LEN
    };
    a.len().max(b.len()) <= max_len
}

/// Fills `out` with the low terms of ab, if [`has_short_product`] holds.
#[inline(always)]
pub fn short_product(m: &Modulus, out: &mut [u64], a: &[u64], b: &[u64]) {
    match a.len().max(b.len()) {
        ..=2 => product_up_to::<2>(m, out, a, b),
        3..=4 => product_up_to::<4>(m, out, a, b),
        5..=6 => product_up_to::<6>(m, out, a, b),
        7..=8 => product_up_to::<8>(m, out, a, b),
        9..=10 => product_up_to::<10>(m, out, a, b),
        11..=UNROLLED_LEN => product_up_to::<UNROLLED_LEN>(m, out, a, b),
        ..=LOW_LEN if out.len() <= LOW_LEN => product_up_to::<LOW_LEN>(m, out, a, b),
        _ => product_up_to::<MAX_LEN>(m, out, a, b),
    }
}

/// Does [`short_product`] for factors of up to `N` terms, in the narrowest sums that hold their products.
fn product_up_to<const N: usize>(m: &Modulus, out: &mut [u64], a: &[u64], b: &[u64]) {
    let pairs = a.len().min(b.len()) as u128;
    if m.is_narrow() {
        let finish = |sum| u32::reduce(m, sum).into();
        convolve::<_, N>(out, [a, b], |x| x, 0, mul_add_in_word, finish);
    } else if m.value.is_power_of_two() {
        convolve::<_, N>(out, [a, b], |x| x, 0, mul_add_in_word, |sum| sum & (m.value - 1));
    } else if m.value.is_multiple_of(2) {
        convolve::<_, N>(out, [a, b], |x| x, u64::sum_of(0), u64::mul_add, |sum| reduce(m, sum));
    } else if (pairs * u128::from(m.value)) >> 64 == 0 {
        let times_r = |x| product_over_word(m, x, m.word_squared);
        convolve::<_, N>(out, [a, b], times_r, 0, mul_add_in_two_words, |sum| m.over_word(sum));
    } else {
        let times_r_squared = |x| product_over_word(m, x, m.word_cubed);
        convolve::<_, N>(out, [a, b], times_r_squared, u64::sum_of(0), u64::mul_add, |sum| {
            over_two_words(m, sum)
        });
    }
}

/// Sets each `out[k]` to `finish(Σ weight(a[i])·b[k − i])`.
#[inline(always)]
fn convolve<T: Copy, const N: usize>(
    out: &mut [u64],
    [a, b]: [&[u64]; 2],
    weight: impl Fn(u64) -> u64,
    zero: T,
    mul_add: impl Fn(T, u64, u64) -> T,
    finish: impl Fn(T) -> u64,
) {
    let weights: [u64; N] = padded(a, weight);
    if N > LOW_LEN {
        return in_pairs(out, &weights[..a.len()], b, zero, mul_add, finish);
    }

    // Padding leaves loops of fixed lengths. The compiler unrolls the inner one, and the macro the outer one.
    let b: [u64; N] = padded(b, |x| x);
    macro_rules! write_terms {
        ($($k:literal)+) => {$(
            if $k < if N == LOW_LEN { N } else { 2 * N - 1 } {
                let Some(term) = out.get_mut($k) else { return };
                let mut sum = zero;
                for i in usize::saturating_sub($k + 1, N)..N.min($k + 1) {
                    sum = mul_add(sum, weights[i], b[$k - i]);
                }
                *term = finish(sum);
            }
        )+};
    }
    write_terms!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22);
    if out.len() >= 2 * N {
        out[2 * N - 1..].fill(0);
    }
}

/// Returns the converted terms, padded with zeros.
#[inline(always)]
fn padded<const N: usize>(terms: &[u64], convert: impl Fn(u64) -> u64) -> [u64; N] {
    let mut array = [0; N];
    for (i, slot) in array.iter_mut().enumerate() {
        *slot = terms.get(i).map_or(0, |&x| convert(x));
    }
    array
}

/// Sets each `out[k]` to `finish(Σ a[i]·b[k − i])`. Two terms share a pass over the factors.
#[inline(always)]
fn in_pairs<T: Copy>(
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
    zero: T,
    mul_add: impl Fn(T, u64, u64) -> T,
    finish: impl Fn(T) -> u64,
) {
    for (terms, k) in out.chunks_mut(2).zip((0usize..).step_by(2)) {
        // a[from..to] meets b in term k. Term k + 1 has the next term of b for each, and a[k + 1]·b[0] too.
        let to = a.len().min(k + 1);
        let from = (k + 1).saturating_sub(b.len()).min(to);
        let mut first = zero;
        let mut second = zero;
        let mut next = b.get(k + 1 - from).copied().unwrap_or(0);
        let partners = b.get(k + 1 - to..k + 1 - from).unwrap_or(&[]);
        for (&x, &y) in a[from..to].iter().zip(partners.iter().rev()) {
            first = mul_add(first, x, y);
            second = mul_add(second, x, next);
            next = y;
        }
        terms[0] = finish(first);
        if let Some(term) = terms.get_mut(1) {
            *term = finish(mul_add(second, a.get(k + 1).copied().unwrap_or(0), next));
        }
    }
}
