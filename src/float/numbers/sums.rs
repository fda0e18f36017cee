//! Sums of products, each with its margin, and the ways to add to them that lose nothing.
//!
//! The *margin* of a sum is the error that it may have, less an estimate of what transforms have
//! added. A product earns a margin of its size times the tolerance. Rounding in a plain sum is not
//! counted, since the quadratic recurrence has it too.

use std::ops::Range;

use super::scalar::larger;
use super::wide::{Terms, Wide, ZERO_EXPONENT, normalize, weight};
use crate::error::Result;
use crate::float::Scalar;
use crate::memory::Scratch;

/// The meaning of the margins of a product's sums.
#[derive(Clone, Copy, PartialEq)]
pub enum Margins {
    /// A margin is the error that its sum may still take.
    Allowances,
    /// A margin bounds the error that its sum has, including the rounding of plain sums. In a try, the bound
    /// is negative where it is beyond the tolerance.
    Errors,
}

impl Margins {
    /// Returns the margin of a try that has this `error` and leaves this `allowance`.
    #[inline(always)]
    pub fn of_try(self, allowance: f64, error: f64) -> f64 {
        if self == Self::Errors { error.copysign(allowance) } else { allowance }
    }

    /// Returns what the `margin` of a try adds to the margin of its sum, once the try is kept.
    #[inline(always)]
    pub fn kept(self, margin: f64) -> f64 {
        if self == Self::Errors { margin.abs() } else { margin }
    }

    /// Returns the margin of a plain sum of `count` products, as a share of their sizes.
    pub fn of_plain_sum<T: Scalar>(self, count: usize, tolerance: f64) -> f64 {
        // The size of a complex number counts only its larger part.
        let roundings = (count + 2) * T::PARTS * T::PARTS;
        if self == Self::Errors { roundings as f64 * f64::EPSILON / 2.0 } else { tolerance }
    }
}

/// A sum with its margin. Both are in units of 2^exponent.
#[derive(Clone, Copy)]
pub struct Sum<T> {
    pub value: T,
    pub margin: f64,
    pub exponent: i64,
}

impl<T: Scalar> Sum<T> {
    /// Returns a zero that may be off by 2^floor, or by nothing if `floor` is [`ZERO_EXPONENT`].
    pub fn zero(floor: i64) -> Self {
        Self { value: T::zero(), margin: if floor == ZERO_EXPONENT { 0.0 } else { 1.0 }, exponent: floor }
    }

    /// Rescales the sum so that the larger of its value and its margin has a size in [1, 2).
    #[inline(always)]
    pub fn normalized(self) -> Self {
        let (factor, exponent) = normalize(larger(self.value.size(), self.margin.abs()), self.exponent);
        Self { value: self.value * factor, margin: self.margin * factor, exponent }
    }

    /// Adds the values and the margins of two sums, whose exponents must be about their sizes.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        // A plain maximum would be written back by a masked store, which is slow.
        let rise = (other.exponent - self.exponent).max(0);
        let exponent = self.exponent + rise;
        let own_weight = weight(-rise);
        let other_weight = weight(other.exponent - exponent);
        let margin = self.margin * own_weight + other.margin * other_weight;
        Self { value: self.value * own_weight + other.value * other_weight, margin, exponent }
    }

    /// Whether adding `other` would take at most a quarter of the margin, and leave some for the next.
    #[inline(always)]
    pub fn affords(self, other: Self) -> bool {
        let other = other.normalized();
        (other.margin >= 0.0) | (Self { margin: self.margin / 4.0, ..self }.plus(other).margin > 0.0)
    }
}

/// The sums for the indices from `start` on.
pub struct Sums<'a, T> {
    pub start: usize,
    values: &'a mut [T],
    margins: &'a mut [f64],
    exponents: &'a mut [i64],
}

impl<'a, T: Scalar> Sums<'a, T> {
    /// Takes `len` sums with arbitrary contents from the scratch.
    pub fn new(len: usize, scratch: &mut Scratch<'a>) -> Result<Self> {
        Ok(Self::over(scratch.take(len)?, scratch.take(len)?, scratch.take(len)?))
    }

    /// Views three slices of one length as the sums from index 0 on.
    #[inline(always)]
    pub fn over(values: &'a mut [T], margins: &'a mut [f64], exponents: &'a mut [i64]) -> Self {
        Self { start: 0, values, margins, exponents }
    }

    #[inline(always)]
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.values.len()
    }

    /// Returns the sums with the indices in `range`.
    #[inline(always)]
    pub fn part(&mut self, range: Range<usize>) -> Sums<'_, T> {
        let inside = range.start - self.start..range.end - self.start;
        let values = &mut self.values[inside.clone()];
        let margins = &mut self.margins[inside.clone()];
        Sums { start: range.start, values, margins, exponents: &mut self.exponents[inside] }
    }

    /// Returns the first `range.len()` sums, renumbered to have the indices in `range`.
    pub fn lend(&mut self, range: Range<usize>) -> Sums<'_, T> {
        Sums { start: range.start, ..self.part(self.start..self.start + range.len()) }
    }

    /// Removes the first `len` sums and returns them.
    pub fn split_off(&mut self, len: usize) -> Self {
        let values = self.values.split_off_mut(..len).expect("there are enough");
        let margins = self.margins.split_off_mut(..len).expect("there are enough");
        let exponents = self.exponents.split_off_mut(..len).expect("there are enough");
        Self::over(values, margins, exponents)
    }

    #[inline(always)]
    pub fn at(&self, k: usize) -> Sum<T> {
        let i = k - self.start;
        Sum { value: self.values[i], margin: self.margins[i], exponent: self.exponents[i] }
    }

    #[inline(always)]
    pub fn set(&mut self, k: usize, sum: Sum<T>) {
        let i = k - self.start;
        self.values[i] = sum.value;
        self.margins[i] = sum.margin;
        self.exponents[i] = sum.exponent;
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Sum<T>> + Clone {
        let parts = self.values.iter().zip(&*self.margins).zip(&*self.exponents);
        parts.map(|((&value, &margin), &exponent)| Sum { value, margin, exponent })
    }

    /// Replaces each sum by `op(sum, item)`, as far as there are `items`.
    #[inline(always)]
    pub fn update<I>(&mut self, items: impl Iterator<Item = I>, op: impl Fn(Sum<T>, I) -> Sum<T>) {
        let parts = self.values.iter_mut().zip(&mut *self.margins).zip(&mut *self.exponents);
        for (((value, margin), exponent), item) in parts.zip(items) {
            let sum = op(Sum { value: *value, margin: *margin, exponent: *exponent }, item);
            *value = sum.value;
            *margin = sum.margin;
            *exponent = sum.exponent;
        }
    }

    pub fn fill(&mut self, sum: Sum<T>) {
        self.values.fill(sum.value);
        self.margins.fill(sum.margin);
        self.exponents.fill(sum.exponent);
    }

    /// Adds `factor`·x^shift times the `terms`. Each product earns a margin of its size times `tolerance`.
    #[inline(always)]
    pub fn add_multiple(&mut self, factor: Wide<T>, shift: usize, terms: Terms<T>, tolerance: f64) {
        let terms = terms.clip(self.start.saturating_sub(shift)..self.range().end.saturating_sub(shift));
        if terms.len() > 0 {
            self.part(terms.start + shift..terms.end() + shift).update(terms.iter(), |sum, term| {
                let value = factor.mantissa * term.mantissa;
                let exponent = factor.exponent + term.exponent;
                sum.plus(Sum { value, margin: tolerance * value.size(), exponent })
            });
        }
    }

    /// Adds coefficient k of ab to sum k. Each product earns a margin of its size times `tolerance`.
    #[inline(always)]
    pub fn add_coefficient(&mut self, k: usize, a: Terms<T>, b: Terms<T>, tolerance: f64) {
        let (pairs, exponent) = pairs(k, a, b);
        let mut value = T::zero();
        let mut sizes = 0.0;
        for (x, y) in pairs {
            let product = x.mantissa * y.mantissa * weight(x.exponent + y.exponent - exponent);
            value += product;
            sizes += product.size();
        }
        let new = Sum { value, margin: tolerance * sizes, exponent }.normalized();
        self.set(k, self.at(k).plus(new));
    }
}

/// Returns the pairs of terms that meet in coefficient k of ab, and the exponent of their largest product.
#[inline(always)]
pub fn pairs<'a, T: Scalar>(
    k: usize,
    a: Terms<'a, T>,
    b: Terms<'a, T>,
) -> (impl Iterator<Item = (Wide<T>, Wide<T>)> + 'a, i64) {
    let wanted = k..k + 1;
    let of_a = a.reaching(&wanted, b);
    let of_b = b.reaching(&wanted, a);
    let exponents = of_a.exponents.iter().zip(of_b.exponents.iter().rev());
    let top = exponents.fold(ZERO_EXPONENT, |largest, (x, y)| largest.max(x + y));
    (of_a.iter().zip(of_b.iter().rev()), top)
}
