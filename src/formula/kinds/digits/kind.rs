//! Floats of any precision as a kind of number for formulas.

use std::ops::Range;

use super::{skipping, special, transcendent};
use crate::error::Result;
use crate::formula::capabilities::SOLVING;
use crate::formula::ir::{Constant, Op, Recurrence, Routine, Special};
use crate::formula::kinds::generic;
use crate::formula::passes::Capabilities;
use crate::formula::run::{ProductShape, Routines, WatchesErrors, WithProducts};
use crate::memory::Scratch;
use crate::precise::{Number, Precise, Real};
use crate::series::generic::Arithmetic;

pub const CAPABILITIES: Capabilities = Capabilities { rounds: Precise::ROUNDS, ..SOLVING };

/// The sizes of this many terms of each node are noted. They decide how deep noise has to last to count as
/// zero.
const NOTED_TERMS: usize = 4;

impl Routines for Precise<'_> {
    fn input(&self, input: usize, start: usize, step: usize, out: &mut [Number], _: Scratch) -> Result<()> {
        self.read_input(input, start, step, out)
    }

    fn constant(&self, op: Op, operand: Number, _: Scratch) -> Result<Number> {
        if let Op::Transcendent(_, function) = op {
            let value = transcendent::at(self, function, operand)?;
            self.note_argument(operand, function.is_singular_at_zero());
            // Rows show their nodes to no review, so the numbers of a function are noted here too.
            self.note_numbers(&[operand, value])?;
            return Ok(value);
        }
        let Op::Constant(constant) = op else { unreachable!("factorials come from a table") };
        match constant {
            Constant::Pi => self.unwatched(|| self.pi()),
            Constant::I => Ok([Real::ZERO, self.reals.one]),
            Constant::Double(parts) => Ok(parts.map(|part| self.reals.of_double(f64::from_bits(part)))),
        }
    }

    fn skip(&self, rule: &Recurrence, window: &mut [Number], skipped: Range<u64>) -> Result<bool> {
        skipping::skip(&self.reals, rule, window, skipped)?;
        Ok(true)
    }

    fn special(&self, function: Special, out: &mut [Number], point: Number, scratch: Scratch) -> Result<()> {
        if function == Special::Zeta {
            // ζ(s) is 1 + 2^−s + …, so it holds a number that lies Re s bits from the point.
            let [re, _] = self.to_doubles(point);
            self.note_sizes([re])?;
        }
        special::taylor(self, function, out, point, &scratch)
    }

    fn routine(
        &self,
        routine: Routine,
        out: &mut [Number],
        operands: [&[Number]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        generic::routine(self, routine, out, operands, scratch)
    }

    fn with_products(
        &self,
        shapes: &[ProductShape],
        scratch: Scratch,
        work: &mut WithProducts<Number>,
    ) -> Result<()> {
        work(&mut generic::OnlineGeneric { kind: self, shapes, scratch })
    }
}

impl WatchesErrors for Precise<'_> {
    fn review(&self, _: Op, out: &mut [Number], _: [&[Number]; 2]) -> Result<()> {
        self.note_numbers(&out[..out.len().min(NOTED_TERMS)])
    }
}
