//! Runs a program over rows, and hands out the rows of its result.

use bytemuck::Pod;

use super::arithmetic::Rows;
use super::row::Row;
use super::scalars::Scalars;
use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::ir::{Graph, Op, RowOp};
use crate::formula::run::{Fault, Program};
use crate::memory::{Scratch, assign};

/// A row that has to be a polynomial is widened to this many terms before it is refused.
const POLYNOMIAL_WIDTH: usize = 1024;
/// It is also widened to this many terms for each power of x up to the last one that is wanted.
const POLYNOMIAL_WIDTH_PER_TERM: usize = 4;

/// A function that sees each row of a result, with its index and its terms.
pub type Reader<'a, C> = &'a mut dyn FnMut(usize, Row, &[C]) -> Result<(), Fault>;

/// What the rows of a run are like.
#[derive(Clone, Copy)]
pub struct Shape<C> {
    /// The most terms in a row.
    pub width: usize,
    /// The value of the second variable, if it is a number.
    pub point: Option<C>,
}

/// Runs a program over rows of `scalars`, and shows each row of the result to `read`. Returns the sum of the
/// powers of the second variable that the run divided by.
pub fn run<C: Pod>(
    call: &Call,
    scalars: &dyn Scalars<C>,
    graph: &Graph,
    program: &Program,
    shape: Shape<C>,
    mut scratch: Scratch,
    read: Reader<C>,
) -> Result<i64, Fault> {
    let rows = Rows::new(scalars, call.resources, shape.width, shape.point)?;
    let result = program.run(&rows, graph, &mut scratch).map_err(|fault| {
        let has_narrow_rows = may_pass_in_wider_rows(fault, call, graph, rows.width);
        Fault { has_narrow_rows, ..fault }
    })?;
    rows.heap.check()?;
    for (k, &row) in result.iter().enumerate() {
        let terms = rows.heap.get(row.terms);
        read(k, row, &terms)?;
    }
    Ok(rows.divided_powers.get())
}

/// Whether rows of more than this `width` are worth trying after a fault.
fn may_pass_in_wider_rows(fault: Fault, call: &Call, graph: &Graph, width: usize) -> bool {
    if fault.code == ErrorCode::Precision {
        return true;
    }
    // Substituting a constant needs a row that is a polynomial, and a wider row may show its end.
    let needs_polynomial = fault.code == ErrorCode::ConstantTerm
        && matches!(graph[fault.node].op, Op::Rows(RowOp::At, ..) | Op::FixedPoint(_));
    needs_polynomial && width < POLYNOMIAL_WIDTH.max(POLYNOMIAL_WIDTH_PER_TERM * call.request.end())
}

/// Fills `out` with the `terms` of a row from the constant one on. Returns the terms of the negative powers.
pub fn write<'t, C: Pod>(out: &mut [C], row: Row, terms: &'t [C]) -> Result<&'t [C], Fault> {
    if row.precision() < out.len() as i64 {
        return Err(Fault::NARROW_ROWS);
    }
    let negative_powers = (-row.start()).clamp(0, terms.len() as i64) as usize;
    let leading_zeros = row.start().clamp(0, out.len() as i64) as usize;
    let (poles, terms) = terms.split_at(negative_powers);
    let (zeros, rest) = out.split_at_mut(leading_zeros);
    zeros.fill(C::zeroed());
    assign(rest, terms);
    Ok(poles)
}
