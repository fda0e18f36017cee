//! The second variable, as one adapter over the kinds: a kind of number whose numbers are rows of another's.

use bytemuck::Pod;

use super::row::{EXACT, Row, Rows, power_sum};
use super::scalars::Scalars;
use crate::error::{ErrorCode, Result};
use crate::formula::call::Call;
use crate::formula::ir::{Graph, Op, Routine, RowOp, Special};
use crate::formula::kinds::generic;
use crate::formula::ratio::Ratio;
use crate::formula::run::{Fault, ProductShape, Program, Routines, WatchesErrors, WithProducts};
use crate::memory::{Generation, List, Scratch};
use crate::series::generic::product::{Block, Multiplies, fill_terms};
use crate::series::generic::{Arithmetic, Collector, SeriesProduct};

/// Sees each row of a result with its number and its terms.
pub type Reader<'a, C> = &'a mut dyn FnMut(usize, Row, &[C]) -> std::result::Result<(), Fault>;

/// Runs a program with rows of this `width`, or with a `point` for the second variable. Returns the sum of the powers of
/// that variable that it has divided by.
pub fn run<C: Pod>(
    call: &Call,
    scalars: &dyn Scalars<C>,
    (graph, program): (&Graph, &Program),
    (width, point): (usize, Option<C>),
    mut scratch: Scratch,
    read: Reader<C>,
) -> std::result::Result<i64, Fault> {
    let rows = Rows::new(scalars, call.resources, width, point)?;
    let result = program.run(&rows, graph, &mut scratch).map_err(|fault| {
        // Substituting a constant needs a row that is a polynomial, and a wider one may show its end.
        let needs_polynomial = fault.code == ErrorCode::ConstantTerm
            && matches!(graph[fault.node].op, Op::Rows(RowOp::At, ..) | Op::FixedPoint(_));
        let may_end = needs_polynomial && width < 1024.max(4 * call.request.end());
        Fault { has_narrow_rows: fault.code == ErrorCode::Precision || may_end, ..fault }
    })?;
    result.iter().enumerate().try_for_each(|(k, &row)| read(k, row, &rows.heap.get(row.terms)))?;
    Ok(rows.inverted.get())
}

/// Writes the terms of a row from the constant one on, and returns those before.
pub fn write<'t, C: Pod>(out: &mut [C], row: Row, terms: &'t [C]) -> std::result::Result<&'t [C], Fault> {
    if row.precision() < out.len() as i64 {
        return Err(Fault::NARROW_ROWS);
    }
    let (poles, terms) = terms.split_at((-row.start()).clamp(0, terms.len() as i64) as usize);
    let (zeros, rest) = out.split_at_mut(row.start().clamp(0, out.len() as i64) as usize);
    zeros.fill(C::zeroed());
    crate::memory::assign(rest, terms);
    Ok(poles)
}

/// The powers from the first of any row to the last, or as many as there is room for.
fn span(rows: &[Row], room: usize) -> Option<(i64, usize)> {
    let filled = rows.iter().filter(|row| row.len() > 0);
    let start = filled.clone().map(|row| row.start()).min()?;
    let end = filled.map(|row| row.end()).max()?;
    Some((start, ((end - start) as usize).min(room)))
}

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

impl<C: Pod> Multiplies for Rows<'_, C> {
    /// By Kronecker's substitution.
    fn add_product(
        &self,
        out: &mut [Row],
        skip: usize,
        blocks: [Block<Row>; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let factors = blocks.map(|block| block.terms);
        let [a, b] = factors.map(|rows| span(rows, self.width).unwrap_or((0, 1)));
        let slot = a.1 + b.1 - 1;
        let mut pack = |rows: &[Row], (start, len): (i64, usize)| -> Result<&[C]> {
            let packed = scratch.take(rows.len() * slot)?;
            packed.fill(C::zeroed());
            for (packed, row) in packed
                .chunks_mut(slot)
                .zip(rows)
                .filter(|(_, row)| row.len() > 0 && row.start() < start + len as i64)
            {
                crate::memory::assign(
                    &mut packed[(row.start() - start) as usize..len],
                    &self.heap.get(row.terms),
                );
            }
            Ok(packed)
        };
        let packed = [pack(factors[0], a)?, pack(factors[1], b)?];
        let product = scratch.take(out.len() * slot)?;
        scratch
            .reporter()
            .report(0.0)
            .and_then(|()| self.scalars.middle(product, skip * slot, packed, scratch))?;

        // The least precision and the least power among the rows so far, of each factor.
        let mut least = [[EXACT; 2]; 2];
        for k in 0..skip + out.len() {
            for ((least, rows), (start, len)) in least.iter_mut().zip(factors).zip([a, b]) {
                let row = rows.get(k).copied().unwrap_or(Row::ZERO);
                let cut =
                    if row.len() > 0 && row.end() > start + len as i64 { start + len as i64 } else { EXACT };
                *least = [least[0].min(row.precision()).min(cut), least[1].min(row.start())];
            }
            let precision = power_sum(least[0][0], least[1][1]).min(power_sum(least[0][1], least[1][0]));
            if let Some(i) = k.checked_sub(skip) {
                out[i] = self.sum(
                    out[i],
                    self.store(&product[i * slot..][..slot], a.0 + b.0, precision)?,
                    Ratio::ONE,
                )?;
            }
        }
        Ok(())
    }

    fn is_exact_zero(&self, x: Row) -> bool {
        x.is_zero()
    }

    fn is_regular(&self, terms: &[Row]) -> bool {
        terms.iter().all(|row| row.start() >= 0)
    }

    fn rounds(&self) -> bool {
        self.scalars.rounds()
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

impl<C: Pod> SeriesProduct for Rows<'_, C> {
    fn product(&self, out: &mut [Row], factors: [&[Row]; 2], scratch: Scratch) -> Result<()> {
        match [factors, [factors[1], factors[0]]].into_iter().find(|pair| pair[0].len() == 1) {
            Some([factor, rows]) => out
                .iter_mut()
                .zip(rows)
                .try_for_each(|(out, &row)| Rows::product(self, row, factor[0]).map(|row| *out = row)),
            None => fill_terms(self, out, 0, factors, scratch),
        }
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
