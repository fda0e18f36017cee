//! Rows as a kind of number for formulas.

use bytemuck::Pod;

use super::arithmetic::Rows;
use super::row::{EXACT, Row};
use crate::error::{ErrorCode, Result};
use crate::formula::ir::{Op, Routine, RowOp, Special};
use crate::formula::kinds::generic;
use crate::formula::ratio::Ratio;
use crate::formula::run::{ProductShape, Routines, WatchesErrors, WithProducts};
use crate::memory::{Generation, List, Scratch};
use crate::series::generic::{Arithmetic, Collector};

impl<C: Pod> Rows<'_, C> {
    /// Fills `out` with rows that are the numbers which `fill` writes over zeros.
    fn fill_with_numbers(
        &self,
        out: &mut [Row],
        mut scratch: Scratch,
        fill: impl FnOnce(&mut [C], Scratch) -> Result<()>,
    ) -> Result<()> {
        let numbers = scratch.take::<C>(out.len())?;
        numbers.fill(self.scalars.zero());
        fill(numbers, scratch)?;
        for (out, &x) in out.iter_mut().zip(numbers.iter()) {
            *out = self.number(x)?;
        }
        Ok(())
    }

    /// Runs an operation where the second variable is the number `point`. Most operations need the terms of a
    /// row, which its value does not show.
    fn apply_at_point(&self, op: RowOp, out: &mut [Row], a: &[Row], point: C) -> Result<()> {
        match op {
            RowOp::Variable => map_rows(out, a, &|_| self.number(point)),
            RowOp::From(_) => map_rows(out, a, &|row| Ok(row)),
            RowOp::Derivative
            | RowOp::Integral
            | RowOp::Spread(_)
            | RowOp::At
            | RowOp::ToSeries
            | RowOp::ToRow(_) => Err(ErrorCode::Argument),
        }
    }

    /// Fills `out` with the coefficients of a row, as the terms of a series in x.
    fn row_to_series(&self, out: &mut [Row], row: Row) -> Result<()> {
        if row.start() < 0 {
            return Err(if row.has_terms() { ErrorCode::NoSeries } else { ErrorCode::Precision });
        }
        for (out, power) in out.iter_mut().zip(0i64..) {
            *out = if power < row.precision() { self.coefficient(row, power)? } else { Row::unknown(0) };
        }
        Ok(())
    }

    /// Returns the row whose coefficients are the terms of a `series`, of which `len` were asked for.
    fn series_to_row(&self, series: &[Row], len: i64) -> Result<Row> {
        let known = series.iter().take_while(|row| row.precision() > 0).map(|&row| self.constant_term(row));
        let terms = List::collect(known, self.resources.workspaces.budget())?;
        // A series that has fewer terms than were asked for is a polynomial.
        let is_polynomial = terms.len() == series.len() && (series.len() as i64) < len;
        let precision = if is_polynomial { EXACT } else { terms.len() as i64 };
        self.store(&terms, 0, precision)
    }
}

/// Fills `out` with what `map` makes of each of the `rows`.
fn map_rows(out: &mut [Row], rows: &[Row], map: &dyn Fn(Row) -> Result<Row>) -> Result<()> {
    for (out, &row) in out.iter_mut().zip(rows) {
        *out = map(row)?;
    }
    Ok(())
}

impl<C: Pod> Arithmetic for Rows<'_, C> {
    type Coef = Row;

    const ZERO: Row = Row::ZERO;
    const NEAR: usize = 4;

    fn whole(&self, k: i64) -> Row {
        self.heap.or_zero(|| self.number(self.scalars.whole(k)))
    }

    fn add(&self, x: Row, y: Row) -> Row {
        self.heap.or_zero(|| self.plus_scaled(x, y, Ratio::ONE))
    }

    fn neg(&self, x: Row) -> Row {
        self.heap.or_zero(|| self.plus_scaled(Row::ZERO, x, -Ratio::ONE))
    }

    fn mul(&self, x: Row, y: Row) -> Row {
        self.heap.or_zero(|| self.times(x, y))
    }

    fn inverse(&self, x: Row) -> Result<Row> {
        self.heap.check()?;
        self.reciprocal(x)
    }

    fn over(&self, x: Row, k: i64) -> Result<Row> {
        // The divisor has to be a unit even if the row has no terms.
        self.scalars.over_indices(&mut [self.scalars.zero()], k)?;
        self.plus_scaled(Row::ZERO, x, Ratio { num: 1, den: k })
    }

    /// The best pivot starts at the lowest power.
    fn size(&self, x: Row) -> Option<i64> {
        x.has_terms().then(|| -x.start())
    }
}

impl<C: Pod> Collector for Rows<'_, C> {
    const HAS_HEAP: bool = true;

    fn generation(&self) -> Generation {
        self.heap.generation(self.scalars.generation())
    }

    fn collect(&self, generation: &mut Generation, roots: &mut [&mut [Row]]) -> Result<()> {
        let count = roots.iter().map(|roots| roots.len()).sum();
        let handles = roots.iter_mut().flat_map(|roots| roots.iter_mut()).map(|row| &mut row.terms);
        self.heap.collect(generation, count, handles)?;
        // The terms of the rows that are left are the roots of the inner kind.
        self.heap.with_young(*generation, |numbers| self.scalars.collect(generation, numbers))
    }
}

impl<C: Pod> Routines for Rows<'_, C> {
    fn input(
        &self,
        input: usize,
        start: usize,
        step: usize,
        out: &mut [Row],
        scratch: Scratch,
    ) -> Result<()> {
        self.fill_with_numbers(out, scratch, |numbers, scratch| {
            self.scalars.input(input, start, step, numbers, scratch)
        })
    }

    fn constant(&self, op: Op, operand: Row, scratch: Scratch) -> Result<Row> {
        if operand.precision() < 1 {
            return Ok(Row::unknown(0));
        }
        let value = self.scalars.constant(op, self.constant_term(operand), scratch)?;
        self.number(value)
    }

    fn special(&self, function: Special, out: &mut [Row], point: Row, scratch: Scratch) -> Result<()> {
        self.fill_with_numbers(out, scratch, |numbers, scratch| {
            self.scalars.special(function, numbers, self.constant_term(point), scratch)
        })
    }

    fn rows(&self, op: RowOp, out: &mut [Row], [a, b]: [&[Row]; 2]) -> Result<()> {
        if let Some(point) = self.point {
            return self.apply_at_point(op, out, a, point);
        }
        match op {
            RowOp::Variable => map_rows(out, a, &|_| self.store(&[self.scalars.whole(1)], 1, EXACT)),
            RowOp::From(power) => map_rows(out, a, &|row| self.without_powers_below(row, power)),
            RowOp::Derivative => map_rows(out, a, &|row| self.derivative(row)),
            RowOp::Integral => map_rows(out, a, &|row| self.integral(row)),
            RowOp::Spread(k) => map_rows(out, a, &|row| self.spread(row, k)),
            RowOp::At => map_rows(out, a, &|row| self.value_at(row, b[0])),
            RowOp::ToSeries => self.row_to_series(out, a[0]),
            RowOp::ToRow(len) => {
                out[0] = self.series_to_row(a, len)?;
                Ok(())
            }
        }
    }

    fn routine(
        &self,
        routine: Routine,
        out: &mut [Row],
        operands: [&[Row]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        let [a, _] = operands;
        if routine == Routine::Exp && self.suits_columns(a) {
            return self.exp_by_columns(out, a, scratch);
        }
        generic::routine(self, routine, out, operands, scratch)
    }

    fn with_products(
        &self,
        shapes: &[ProductShape],
        scratch: Scratch,
        work: &mut WithProducts<Row>,
    ) -> Result<()> {
        work(&mut generic::OnlineGeneric { kind: self, shapes, scratch })
    }
}

impl<C: Pod> WatchesErrors for Rows<'_, C> {}
