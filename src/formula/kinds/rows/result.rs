//! Runs a program over rows, and hands out the rows of its result.

use bytemuck::Pod;

use super::arithmetic::Rows;
use super::row::Row;
use super::scalars::Scalars;
use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::ir::{Graph, Op, RowOp};
use crate::formula::run::{Fault, Program};
use crate::memory::Scratch;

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
