//! The inner loops of sums in doubles.

use super::online::NEAR;
use crate::float::Scalar;
use crate::float::numbers::wide::{DEPTH, Wide, ZERO_EXPONENT, weight};
use crate::noise::NoiseTable;

/// Whether the sum of two numbers may be smaller than one of them.
#[inline(always)]
pub fn are_opposed<T: Scalar>(x: Wide<T>, y: Wide<T>) -> bool {
    if T::PARTS > 1 {
        (x.exponent != ZERO_EXPONENT) & (y.exponent != ZERO_EXPONENT)
    } else {
        x.mantissa.to_complex().re * y.mantissa.to_complex().re < 0.0
    }
}

/// Adds a term to a `sum`, with entry k of the noise. Returns whether opposite signs have met.
#[inline(always)]
pub fn add_term<T: Scalar>(sum: &mut Wide<T>, term: Wide<T>, noise: Option<NoiseTable>, k: usize) -> bool {
    let has_cancelled = are_opposed(*sum, term);
    *sum = match noise {
        Some(noise) => sum.plus_noisy(term, noise, k),
        None => *sum + term,
    };
    has_cancelled
}

/// Adds a term to each of the `sums`, and updates the exponent of the largest term that comes with each sum.
/// Returns whether opposite signs have met.
#[inline(always)]
pub fn add_terms<'s, T: Scalar>(
    sums: impl Iterator<Item = (&'s mut Wide<T>, &'s mut i64)>,
    terms: impl Iterator<Item = Wide<T>>,
    noise: Option<NoiseTable>,
) -> bool {
    let mut has_cancelled = false;
    for (k, ((sum, largest), term)) in sums.zip(terms).enumerate() {
        has_cancelled |= add_term(sum, term, noise, k);
        *largest = term.exponent.max(*largest);
    }
    has_cancelled
}

/// Returns `Σ a[i]·b[len − 1 − i]` in units of 2^top, or `None` if a product is too large for those units.
/// Both slices have one length, of up to [`NEAR`].
#[inline(always)]
pub fn sum_of_products<T: Scalar>(a: &[Wide<T>], b: &[Wide<T>], top: i64) -> Option<T> {
    let len = a.len();
    let mut products = [T::ZERO; NEAR];
    let slots = &mut products[..len];
    let b = &b[..len];
    // The sign bit of `room` gets set by any product that is more than DEPTH bits above 2^top.
    let mut room = 0;
    // Unlike a reversed iterator, an index vectorises.
    for i in 0..len {
        let x = a[i];
        let y = b[len - 1 - i];
        let shift = x.exponent + y.exponent - top;
        slots[i] = x.mantissa * y.mantissa * weight(shift);
        room |= DEPTH - shift;
    }

    // Adding one half to the other vectorises, where a running sum would not.
    for half in [NEAR / 2, NEAR / 4, NEAR / 8] {
        let (low, high) = products.split_at_mut(half);
        for (x, y) in low.iter_mut().zip(high) {
            *x += *y;
        }
    }
    let sum = products[..NEAR / 8].iter().fold(T::ZERO, |sum, &x| sum + x);
    (room >= 0).then_some(sum)
}
