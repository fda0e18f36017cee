//! Skipping the terms of a recurrence, by products of the matrices of its steps.
//!
//! The steps of one *leap* are multiplied by halves. A leap is about as large as the terms that it is applied to, so
//! the products are balanced, and the memory stays that of a few terms. Terms that stay small are left to the plain way.

use std::ops::Range;

use super::window::Window;
use crate::error::Result;
use crate::formula::ir::Recurrence;
use crate::formula::kinds::rationals::reconstruct::MAX_BITS;
use crate::integer::Int;
use crate::integer::big::BigMultiplier;
use crate::integer::natural::{Natural, bits};
use crate::integer::signed::{Signed, WordArithmetic};
use crate::memory::List;

/// Up to this many steps are multiplied one after another.
const LEAF_STEPS: u64 = 32;
/// The fewest steps of a leap.
const MIN_LEAP: u64 = 256;
/// From this index on, the size of the terms shows how they grow.
const FIRST_FORECAST: u64 = 4 * MIN_LEAP;
/// Terms that take more steps than this to gain a bit count as small.
const MAX_STEPS_PER_BIT: u64 = 32;
/// From this order on, products of matrices cost more than they save, and the steps go straight to the terms.
const MAX_ORDER: usize = 6;

/// Some columns of terms, the oldest term first, over one divisor.
struct Columns {
    /// The rows, back to back.
    entries: List<Signed>,
    width: usize,
    divisor: Natural,
}

/// The arithmetic on the steps of one rule.
struct Leaper<'l, 'a> {
    arithmetic: &'l mut WordArithmetic<'a>,
    rule: &'l Recurrence,
}

/// Takes a window that has taken no step past the `skipped` indices. Returns false if its terms stay small, or
/// threaten to pass the limit on their size.
pub fn skip(
    arithmetic: &mut WordArithmetic,
    rule: &Recurrence,
    window: &mut Window,
    skipped: Range<u64>,
) -> Result<bool> {
    let budget = &window.numerators.budget().clone();
    let mut leaper = Leaper { arithmetic, rule };
    let mut values = List::filled(0, rule.lags.len(), budget)?;
    let mut k = skipped.start;
    while k < skipped.end {
        let sizes = window.numerators.iter().map(|numerator| bits(&numerator.magnitude));
        let size = sizes.fold(bits(&window.denominator.common), usize::max) as u64;
        let is_small = size < k / MAX_STEPS_PER_BIT;
        let final_size = size as f64 * skipped.end as f64 / k as f64;
        if size as f64 > MAX_BITS || (k > FIRST_FORECAST && (is_small || final_size > MAX_BITS)) {
            return Ok(false);
        }
        rule.evaluate(k, &mut values);
        let bits_per_step = values.iter().map(|value| value.unsigned_abs().max(2).ilog2()).max().unwrap_or(1);
        let has_matrices = rule.order() < MAX_ORDER;
        let len = if has_matrices { MIN_LEAP.max(size / u64::from(bits_per_step)) } else { LEAF_STEPS };
        let steps = k..skipped.end.min(k + len);
        k = steps.end;

        let entries = std::mem::replace(&mut window.numerators, List::new(budget));
        let mut terms = Columns { entries, width: 1, divisor: leaper.multiplier().natural(&[1])? };
        if has_matrices {
            let matrix = leaper.matrix(steps)?;
            terms = leaper.product(&matrix, &terms)?;
        } else {
            leaper.take_steps(&mut terms, steps)?;
        }
        leaper.divide(window, terms)?;
        leaper.multiplier().resources.report((k as f64 / skipped.end as f64).powi(2))?;
    }
    Ok(true)
}

impl<'a> Leaper<'_, 'a> {
    fn multiplier(&self) -> &BigMultiplier<'a> {
        &self.arithmetic.multiplier
    }

    /// Returns `width` columns of zeros.
    fn zeros(&self, width: usize) -> Result<Columns> {
        let budget = self.rule.lags.budget();
        let entries = List::collect((0..self.rule.order() * width).map(|_| Signed::new(budget)), budget)?;
        Ok(Columns { entries, width, divisor: self.multiplier().natural(&[1])? })
    }

    /// Returns the matrix of some `steps`. It recurses to a depth of one call for each bit of their number.
    fn matrix(&mut self, steps: Range<u64>) -> Result<Columns> {
        if steps.end - steps.start > LEAF_STEPS {
            let middle = steps.start.midpoint(steps.end);
            let earlier = self.matrix(steps.start..middle)?;
            let later = self.matrix(middle..steps.end)?;
            return self.product(&later, &earlier);
        }
        let order = self.rule.order();
        let mut matrix = self.zeros(order)?;
        for entry in matrix.entries.iter_mut().step_by(order + 1) {
            entry.set(Int::new(&[1], false))?;
        }
        self.take_steps(&mut matrix, steps)?;
        Ok(matrix)
    }

    /// Applies each of the `steps` to each column. Their divisors go into that of the columns.
    fn take_steps(&mut self, columns: &mut Columns, steps: Range<u64>) -> Result<()> {
        let rule = self.rule;
        let width = columns.width;
        let mut values = List::filled(0, rule.lags.len(), rule.lags.budget())?;
        let mut sum = Signed::new(rule.lags.budget());
        for k in steps {
            rule.evaluate(k, &mut values);
            for column in 0..width {
                let earlier = rule.lags[1..]
                    .iter()
                    .map(|lag| columns.entries[(rule.order() - lag) * width + column].as_int());
                sum.set_sum(self.multiplier(), earlier.zip(values[1..].iter().copied()))?;
                sum.is_negative ^= values[0] < 0;
                std::mem::swap(&mut columns.entries[column], &mut sum);
            }
            for entry in &mut columns.entries[width..] {
                self.arithmetic.scale(&mut entry.magnitude, values[0].unsigned_abs())?;
            }
            self.arithmetic.scale(&mut columns.divisor, values[0].unsigned_abs())?;
            columns.entries.rotate_left(width);
        }
        Ok(())
    }

    /// Returns a square `matrix` times some columns.
    fn product(&self, matrix: &Columns, columns: &Columns) -> Result<Columns> {
        let width = columns.width;
        let mut product = self.zeros(width)?;
        for (i, entry) in product.entries.iter_mut().enumerate() {
            let row = &matrix.entries[i / width * matrix.width..][..matrix.width];
            for (x, y) in row.iter().zip(columns.entries[i % width..].iter().step_by(width)) {
                entry.add_product(self.multiplier(), x.as_int(), y.as_int())?;
            }
        }
        self.multiplier().set_product(&mut product.divisor, &matrix.divisor, &columns.divisor)?;
        Ok(product)
    }

    /// Makes one column of `terms` the numerators of a window. A divisor that is no factor of them all goes into the
    /// window's denominator.
    fn divide(&self, window: &mut Window, terms: Columns) -> Result<()> {
        let multiplier = self.multiplier();
        let mut quotients = self.zeros(1)?.entries;
        for (quotient, term) in quotients.iter_mut().zip(terms.entries.iter()) {
            let mut rest = multiplier.natural(&term.magnitude)?;
            multiplier.divide(&mut rest, &terms.divisor, &mut quotient.magnitude)?;
            quotient.is_negative = term.is_negative;
            if !rest.is_empty() {
                window.numerators = terms.entries;
                window.denominator.multiply(multiplier, &terms.divisor)?;
                return window.reduce(multiplier);
            }
        }
        window.numerators = quotients;
        Ok(())
    }
}
