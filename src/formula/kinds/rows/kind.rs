//! The second variable, as one adapter over the kinds: a kind of number whose numbers are rows of another's.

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
    /// Has `fill` write numbers, which become the rows.
    fn numbers(
        &self,
        out: &mut [Row],
        mut scratch: Scratch,
        fill: impl FnOnce(&mut [C], Scratch) -> Result<()>,
    ) -> Result<()> {
        let numbers = scratch.take(out.len())?;
        numbers.fill(C::zeroed());
        fill(numbers, scratch)?;
        out.iter_mut().zip(numbers).try_for_each(|(out, x)| self.number(*x).map(|row| *out = row))
    }
}

impl<C: Pod> Arithmetic for Rows<'_, C> {
    type Coef = Row;

    const ZERO: Row = Row::ZERO;
    const NEAR: usize = 4;

    fn whole(&self, k: i64) -> Row {
        self.heap.or_zero(|| self.number(self.scalars.whole(k)))
    }

    fn add(&self, x: Row, y: Row) -> Row {
        self.heap.or_zero(|| self.sum(x, y, Ratio::ONE))
    }

    fn neg(&self, x: Row) -> Row {
        self.heap.or_zero(|| self.sum(Row::ZERO, x, -Ratio::ONE))
    }

    fn mul(&self, x: Row, y: Row) -> Row {
        self.heap.or_zero(|| self.product(x, y))
    }

    fn inverse(&self, x: Row) -> Result<Row> {
        self.heap.check().and_then(|()| Rows::inverse(self, x))
    }

    fn over(&self, x: Row, k: i64) -> Result<Row> {
        // Even zero needs a unit.
        self.scalars.by_indices(&mut [C::zeroed()], k, true)?;
        self.sum(Row::ZERO, x, Ratio { num: 1, den: k })
    }

    fn size(&self, x: Row) -> Option<i64> {
        (x.len() > 0).then(|| -x.start())
    }
}

impl<C: Pod> Collector for Rows<'_, C> {
    const HAS_HEAP: bool = true;

    fn generation(&self) -> Generation {
        self.heap.generation(self.scalars.generation())
    }

    fn collect(&self, generation: &mut Generation, roots: &mut [&mut [Row]]) -> Result<()> {
        let count = roots.iter().map(|roots| roots.len()).sum();
        self.heap.collect(
            generation,
            count,
            roots.iter_mut().flat_map(|roots| roots.iter_mut()).map(|row| &mut row.terms),
        )?;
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
        self.numbers(out, scratch, |numbers, scratch| {
            self.scalars.input(input, start, step, numbers, scratch)
        })
    }

    fn constant(&self, op: Op, operand: Row, scratch: Scratch) -> Result<Row> {
        if operand.precision() < 1 {
            return Ok(Row::unknown(0));
        }
        self.scalars.constant(op, self.constant_term(operand), scratch).and_then(|x| self.number(x))
    }

    fn special(&self, function: Special, out: &mut [Row], point: Row, scratch: Scratch) -> Result<()> {
        self.numbers(out, scratch, |numbers, scratch| {
            self.scalars.special(function, numbers, self.constant_term(point), scratch)
        })
    }

    fn rows(&self, op: RowOp, out: &mut [Row], [a, b]: [&[Row]; 2]) -> Result<()> {
        let mut each = |map: &dyn Fn(Row) -> Result<Row>| {
            out.iter_mut().zip(a).try_for_each(|(out, &row)| map(row).map(|row| *out = row))
        };
        match (op, self.point) {
            (RowOp::Variable, Some(point)) => each(&|_| self.number(point)),
            (RowOp::Variable, None) => each(&|_| self.store(&[self.scalars.whole(1)], 1, EXACT)),
            (RowOp::From(_), Some(_)) => each(&|row| Ok(row)),
            (_, Some(_)) => Err(ErrorCode::Argument),
            (RowOp::From(power), _) => each(&|row| self.without_powers_below(row, power)),
            (RowOp::Derivative | RowOp::Integral, _) => {
                each(&|row| self.calculus(row, op == RowOp::Integral))
            }
            (RowOp::Spread(k), _) => each(&|row| self.spread(row, k)),
            (RowOp::At, _) => each(&|row| self.at(row, b[0])),
            (RowOp::ToSeries, _) if a[0].start() < 0 => {
                Err(if a[0].len() > 0 { ErrorCode::NoSeries } else { ErrorCode::Precision })
            }
            (RowOp::ToSeries, _) => out.iter_mut().zip(0..).try_for_each(|(out, k)| {
                let term = usize::try_from(k - a[0].start())
                    .ok()
                    .and_then(|i| self.heap.get(a[0].terms).get(i).copied());
                let row = if k < a[0].precision() {
                    self.number(term.unwrap_or(C::zeroed()))
                } else {
                    Ok(Row::unknown(0))
                };
                row.map(|row| *out = row)
            }),
            (RowOp::ToRow(len), _) => {
                let known =
                    a.iter().take_while(|row| row.precision() > 0).map(|&row| self.constant_term(row));
                let terms = List::collect(known, self.resources.workspaces.budget())?;
                let is_whole = terms.len() == a.len() && (a.len() as i64) < len;
                self.store(&terms, 0, if is_whole { EXACT } else { terms.len() as i64 })
                    .map(|row| out[0] = row)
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
