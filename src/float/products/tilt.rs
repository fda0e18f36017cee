//! Multiplying term i by 2^(slope·i), which commutes with products.
//!
//! A transform adds about the same error to all its outputs. After the right tilt the wanted outputs
//! are its largest, and that error is small beside each of them.

use std::f64::consts::LN_2;
use std::hint::black_box;
use std::ops::Range;

use crate::float::Scalar;
use crate::float::numbers::sums::{Margins, Sum, Sums};
use crate::float::numbers::wide::{DEPTH, Terms, ZERO_EXPONENT, largest_sum, weight};
use crate::lanes::ROUNDER;

/// Terms are tilted in rows of this length. A power of 2^slope is one factor for its row times one for its
/// place in the row.
const ROW: usize = 128;

/// The bits by which a tilt raises each term above the one before. A slope has 24 significant bits, so that
/// its product with an index is exact.
pub type Slope = f32;
/// Slopes are clamped to this size.
pub const MAX_SLOPE: Slope = 1e6;

/// The number factor·2^whole.
#[derive(Clone, Copy)]
struct SplitPower {
    whole: i64,
    factor: f64,
}

/// A table of the powers of 2^slope in one row.
pub struct Tilt {
    slope: f64,
    /// The power for place i is `factors[i]` times 2 to the `wholes[i]`.
    wholes: [i64; ROW],
    factors: [f64; ROW],
}

impl Tilt {
    #[inline(always)]
    pub fn new(slope: Slope) -> Self {
        let mut tilt = Self { slope: slope.into(), wholes: [0; ROW], factors: [0.0; ROW] };
        // The power for place 16·i + j is down[i]·across[j].
        let mut across = [SplitPower { whole: 0, factor: 0.0 }; 16];
        let mut down = [SplitPower { whole: 0, factor: 0.0 }; 16];
        for (i, (across, down)) in (0..16).zip(across.iter_mut().zip(&mut down)) {
            *across = split_power(tilt.slope * f64::from(i));
            *down = split_power(tilt.slope * f64::from(16 * i));
        }
        for ((wholes, factors), down) in tilt.wholes.chunks_mut(16).zip(tilt.factors.chunks_mut(16)).zip(down)
        {
            // With AVX-512 the compiler would take all rows side by side, by scatters.
            let down = black_box(down);
            for ((whole, factor), across) in wholes.iter_mut().zip(factors).zip(across) {
                *whole = down.whole + across.whole;
                *factor = down.factor * across.factor;
            }
        }
        tilt
    }

    /// Returns the power for the row that starts at term `first`.
    #[inline(always)]
    fn row(&self, first: usize) -> SplitPower {
        split_power(self.slope * first as i64 as f64)
    }

    /// Returns an exponent in whose units every tilted term is below 6 in size.
    #[inline(always)]
    pub fn top<T>(&self, terms: Terms<T>) -> i64 {
        let mut top = ZERO_EXPONENT;
        for (i, row) in terms.exponents.chunks(ROW).enumerate() {
            let largest = largest_sum(row, &self.wholes);
            top = top.max(largest + self.row(i * ROW).whole);
        }
        top
    }

    /// Fills the front of `plain` with the tilted terms over 2^top. Returns whether any term was dropped.
    #[inline(always)]
    pub fn apply<T: Scalar>(&self, plain: &mut [T], terms: Terms<T>, top: i64) -> bool {
        let rows = terms.mantissas.chunks(ROW).zip(terms.exponents.chunks(ROW));
        let mut drops = 0;
        for (i, (plain, (mantissas, exponents))) in plain.chunks_mut(ROW).zip(rows).enumerate() {
            let SplitPower { whole: row_whole, factor: row_factor } = self.row(i * ROW);
            let terms = mantissas.iter().zip(exponents);
            let powers = self.wholes.iter().zip(&self.factors);
            for ((plain, (&mantissa, &exponent)), (whole, factor)) in plain.iter_mut().zip(terms).zip(powers)
            {
                let shift = exponent + whole + (row_whole - top);
                *plain = mantissa * (factor * row_factor * weight(shift));
                drops += i64::from((shift < -DEPTH) & (exponent != ZERO_EXPONENT));
            }
        }
        drops > 0
    }

    /// Fills `sums` with the tilted `values` and `margins` times 2^top, as terms `first`, `first + 1`, ….
    #[inline(always)]
    pub fn write<T: Scalar>(
        &self,
        sums: &mut Sums<T>,
        first: usize,
        values: &[T],
        margins: &[f64],
        top: i64,
    ) {
        let Range { start, end } = sums.range();
        for offset in (0..end - start).step_by(ROW) {
            let SplitPower { whole: row_whole, factor: row_factor } = self.row(first + offset);
            let terms = values[offset..].iter().zip(&margins[offset..]);
            let items = terms.zip(self.wholes.iter().zip(&self.factors));
            sums.part(start + offset..end).update(items, |_, ((&value, margin), (whole, factor))| {
                let factor = factor * row_factor;
                Sum { value: value * factor, margin: margin * factor, exponent: whole + (row_whole + top) }
            });
        }
    }

    /// Charges the sums an error of 2^top, tilted as term `first`, `first + 1`, …, if each of them affords
    /// it. Returns whether they did.
    #[inline(always)]
    pub fn absorb<T: Scalar>(&self, sums: &mut Sums<T>, first: usize, top: i64, margins: Margins) -> bool {
        let error = |i: usize| {
            let (whole, _) = round(self.slope * f64::from((first + i) as i32));
            Sum { value: T::zero(), margin: -1.0, exponent: whole + top + 1 }
        };
        let Range { start, end } = sums.range();
        let len = sums.range().len();
        let is_affordable = [start, end - 1].iter().all(|&k| sums.at(k).affords(error(k - start)))
            && sums.iter().zip(0..len).fold(true, |all, (sum, i)| all & sum.affords(error(i)));
        if is_affordable {
            sums.update(0..len, |sum, i| sum.plus(Sum { margin: margins.kept(-1.0), ..error(i) }));
        }
        is_affordable
    }
}

/// Returns the integer nearest to an x below 2^51 in size, and x less that integer.
#[inline(always)]
fn round(x: f64) -> (i64, f64) {
    let shifted = x + ROUNDER;
    (shifted.to_bits() as i64 - ROUNDER.to_bits() as i64, x - (shifted - ROUNDER))
}

/// Returns 2^x with a factor within √2 of 1. The factor comes from Taylor's series, whose rest is below
/// 2^−57.
#[inline(always)]
fn split_power(x: f64) -> SplitPower {
    const TAYLOR: [f64; 14] = {
        let mut terms = [1.0; 14];
        let mut k = 1;
        while k < 14 {
            terms[k] = terms[k - 1] * LN_2 / k as f64;
            k += 1;
        }
        terms
    };
    let (whole, rest) = round(x);
    let square = rest * rest;
    let mut even = 0.0;
    let mut odd = TAYLOR[13];
    for k in (1..7).rev() {
        even = (even + TAYLOR[2 * k]) * square;
        odd = odd * square + TAYLOR[2 * k - 1];
    }
    SplitPower { whole, factor: 1.0 + (even + odd * rest) }
}
