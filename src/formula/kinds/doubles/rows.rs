//! Doubles as the numbers in the rows of a second variable.
//!
//! Rows show no node to a review, so each operation on their terms is reviewed here. A run ends as soon as a sum may
//! cancel, or a function gives zero. Until then each zero is exact, so a plain and a noisy run have rows of the same
//! shapes.

use std::slice;

use super::kind::OverDoubles;
use super::sums::add_term;
use crate::error::{ErrorCode, Result};
use crate::float::{Scalar, Wide};
use crate::formula::call::Call;
use crate::formula::ir::{Graph, Op, Routine, Special};
use crate::formula::kinds::rows::row::Row;
use crate::formula::kinds::rows::scalars::{AsScalars, Scalars};
use crate::formula::kinds::rows::{self, Shape};
use crate::formula::ratio::Ratio;
use crate::formula::run::{Fault, Program, Routines, WatchesErrors};
use crate::lanes::vectorized;
use crate::memory::{Generation, Scratch};

/// The code that ends a run which doubles cannot finish. It is not `Precision`, which would bring wider rows.
const NEEDS_DIGITS: ErrorCode = ErrorCode::Undetermined;

/// A factor of up to this many terms multiplies a row by passes.
const MAX_PASSES: usize = 4;

/// Runs a program over rows, and writes the wanted columns of each to `numbers`. It fails if terms may cancel.
pub fn run<T: Scalar>(
    call: &Call,
    kind: &OverDoubles<T>,
    graph: &Graph,
    program: &Program,
    numbers: &mut [Wide<T>],
    scratch: Scratch,
) -> std::result::Result<(), Fault> {
    let columns = call.columns;
    numbers[program.len() * columns..].fill(Wide::ZERO);
    let mut read = |k: usize, row: Row, terms: &[Wide<T>]| {
        let out = &mut numbers[k * columns..][..columns];
        let poles = rows::write(out, row, terms)?;
        // The padding of a row is zero bits, which are not yet a wide zero.
        vectorized!(kind.tools.backend, {
            for number in out {
                *number = Wide::new(number.mantissa, number.exponent);
            }
        });
        if poles.is_empty() { Ok(()) } else { Err(ErrorCode::NoSeries.into()) }
    };
    let shape = Shape { width: call.request.width, point: None };
    rows::run(call, &Reviewed(kind), graph, program, shape, scratch, &mut read)?;
    Ok(refuse_cancellation(kind)?)
}

fn refuse_cancellation<T>(kind: &OverDoubles<T>) -> Result<()> {
    if kind.review.gain().is_some() { Ok(()) } else { Err(NEEDS_DIGITS) }
}

/// Fills `out` with the first terms of a product, by one pass for each term of the `short` factor.
#[inline(always)]
fn multiply_by_passes<T: Scalar>(out: &mut [Wide<T>], short: &[Wide<T>], long: &[Wide<T>]) {
    out.fill(Wide::ZERO);
    for (shift, &factor) in short.iter().enumerate().take(out.len()) {
        for (sum, &term) in out[shift..].iter_mut().zip(long) {
            *sum = *sum + term * factor;
        }
    }
}

/// The operations of a run in doubles, each followed by its review.
struct Reviewed<'r, 'k, T>(&'r OverDoubles<'k, T>);

impl<'k, T: Scalar> Reviewed<'_, 'k, T> {
    fn plain(&self) -> AsScalars<'_, OverDoubles<'k, T>> {
        AsScalars(self.0)
    }

    /// Reviews the result of an operation, and ends the run if any terms may have cancelled.
    fn finish(&self, op: Op, out: &mut [Wide<T>], operands: [&[Wide<T>]; 2]) -> Result<()> {
        self.0.review(op, out, operands)?;
        refuse_cancellation(self.0)
    }

    /// Reviews a result in which each term comes from one term of an operand.
    fn finish_termwise(&self, out: &mut [Wide<T>]) -> Result<()> {
        self.finish(Op::Hadamard(0, 0), out, [&[], &[]])
    }
}

impl<T: Scalar> Scalars<Wide<T>> for Reviewed<'_, '_, T> {
    fn rounds(&self) -> bool {
        true
    }

    fn avoids_products(&self) -> bool {
        true
    }

    fn zero(&self) -> Wide<T> {
        Wide::ZERO
    }

    fn whole(&self, k: i64) -> Wide<T> {
        self.plain().whole(k)
    }

    fn is_zero(&self, x: Wide<T>) -> bool {
        self.plain().is_zero(x)
    }

    fn add_scaled(&self, out: &mut [Wide<T>], terms: &[Wide<T>], scale: Ratio) -> Result<()> {
        let factor = self.0.ratio(scale)?;
        let noise = self.0.review.noise_table();
        let has_cancelled = vectorized!(self.0.tools.backend, {
            let mut has_cancelled = false;
            for (k, (sum, &term)) in out.iter_mut().zip(terms).enumerate() {
                has_cancelled |= add_term(sum, term * factor, noise, k);
            }
            has_cancelled
        });
        self.0.review.note_cancellation(has_cancelled);
        refuse_cancellation(self.0)
    }

    fn times_indices(&self, terms: &mut [Wide<T>], first: i64) {
        self.plain().times_indices(terms, first);
        for term in terms {
            *term = self.0.review.noisy(*term);
        }
    }

    fn over_indices(&self, terms: &mut [Wide<T>], first: i64) -> Result<()> {
        self.plain().over_indices(terms, first)?;
        self.finish_termwise(terms)
    }

    fn product(&self, out: &mut [Wide<T>], factors: [&[Wide<T>]; 2], scratch: Scratch) -> Result<()> {
        match factors {
            [short, long] | [long, short] if short.len() <= MAX_PASSES => {
                let sums = &mut *out;
                vectorized!(self.0.tools.backend, multiply_by_passes(sums, short, long));
            }
            _ => self.plain().product(out, factors, scratch)?,
        }
        self.finish(Op::Product(0, 0), out, factors)
    }

    fn middle(
        &self,
        out: &mut [Wide<T>],
        first: usize,
        factors: [&[Wide<T>]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        self.plain().middle(out, first, factors, scratch)?;
        self.finish(Op::Product(0, 0), out, factors)
    }

    fn quotient(&self, out: &mut [Wide<T>], operands: [&[Wide<T>]; 2], scratch: Scratch) -> Result<()> {
        self.plain().quotient(out, operands, scratch)?;
        self.finish(Op::Routine(Routine::Quotient, 0, 0), out, operands)
    }

    fn input(
        &self,
        input: usize,
        start: usize,
        step: usize,
        out: &mut [Wide<T>],
        scratch: Scratch,
    ) -> Result<()> {
        self.plain().input(input, start, step, out, scratch)?;
        self.finish_termwise(out)
    }

    fn constant(&self, op: Op, operand: Wide<T>, scratch: Scratch) -> Result<Wide<T>> {
        let mut value = self.plain().constant(op, operand, scratch)?;
        self.finish(op, slice::from_mut(&mut value), [&[operand], &[]])?;
        // A function may have a zero that only rounding has made.
        if self.is_zero(value) { Err(NEEDS_DIGITS) } else { Ok(value) }
    }

    fn special(&self, _: Special, _: &mut [Wide<T>], _: Wide<T>, _: Scratch) -> Result<()> {
        Err(NEEDS_DIGITS)
    }

    fn generation(&self) -> Generation {
        Generation::default()
    }

    fn collect(&self, _: &mut Generation, _: &mut [Wide<T>]) -> Result<()> {
        Ok(())
    }
}
