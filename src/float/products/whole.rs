//! Products of whole numbers, which stay exact wherever a plain sum would.
//!
//! A recurrence may magnify an error without limit, and still be exact in plain doubles because it
//! never makes one. Transforms must then make none either.

use super::tilt::Slope;
use crate::float::Scalar;
use crate::float::numbers::sums::{Margins, Sum, Sums};
use crate::float::numbers::wide::{Terms, two_to};
use crate::lanes::ROUNDER;

/// A plain sum may be exact while its sizes add up to fewer than this many units.
const EXACT: f64 = two_to(55);
/// No sum that may be exact can afford a debt of this many units.
const DEBT: f64 = two_to(13);

/// Rounds the `sums` of a try at ab to the unit that they are multiples of. Where their `noise` is too
/// large for that and a plain sum would be exact, they fail. A margin is `tolerance` times the sizes, less
/// the noise, which is given in the units of each sum.
#[inline(always)]
pub fn round<T: Scalar>(
    sums: &mut Sums<T>,
    [a, b]: [Terms<T>; 2],
    slope: Slope,
    tolerance: f64,
    noise: f64,
    margins: Margins,
) {
    // Whole numbers may also come times a power of two that grows with the index.
    let whole_slope = slope.round() as i64;
    let flat_unit = unit(a, 0) + unit(b, 0);
    let tilted_unit = unit(a, whole_slope) + unit(b, whole_slope);
    sums.update(sums.range(), |sum, k| {
        let exponent = flat_unit.max(tilted_unit - whole_slope * k as i64);
        let to_units = two_to((sum.exponent - exponent).clamp(-200, 200));
        let value = sum.value * to_units;
        let sizes = (sum.margin + noise) / tolerance * to_units;
        if noise * to_units < 0.125 {
            let value = value.zip(value, |x, _| x + ROUNDER - ROUNDER);
            let margin = match margins {
                Margins::Allowances if sizes < 0.5 => 0.0,
                Margins::Allowances => tolerance * sizes,
                Margins::Errors => f64::EPSILON * value.size(),
            };
            Sum { value, margin, exponent }
        } else if sizes < EXACT && noise * to_units < DEBT {
            Sum { value, margin: -DEBT, exponent }
        } else {
            // Either the sum is large, or its noise is a debt already. The unit may be out of a double's
            // range. A tilt makes the noise up to three times as large.
            Sum { margin: margins.of_try(sum.margin, 3.0 * noise), ..sum }
        }
    });
}

/// Whether one of the first four nonzero terms has at most 32 significant bits. Of two factors whose products
/// are exact, one has few bits.
#[inline(always)]
pub fn is_short<T: Scalar>(terms: Terms<T>) -> bool {
    terms.support().take(4).any(|(_, term)| last_bit(term.mantissa) > -32)
}

/// Returns the exponent of the largest power of two that divides each term k times 2^(slope·k).
#[inline(always)]
pub fn unit<T: Scalar>(terms: Terms<T>, slope: i64) -> i64 {
    terms
        .support()
        .map(|(k, term)| last_bit(term.mantissa) + term.exponent + slope * k as i64)
        .min()
        .unwrap_or(0)
}

/// Returns the exponent of the lowest bit that is set in any part, or 0 for zero.
#[inline(always)]
fn last_bit<T: Scalar>(mantissa: T) -> i64 {
    let of_part = |bits: u64| {
        let last_place = (bits >> 52 & 0x7ff) as i64 - 1075;
        last_place + i64::from((bits | 1 << 52).trailing_zeros())
    };
    let nonzero_parts = mantissa.parts().iter().filter(|&&part| part != 0.0);
    nonzero_parts.map(|part| of_part(part.to_bits())).min().unwrap_or(0)
}
