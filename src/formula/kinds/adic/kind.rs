//! p-adic numbers as a kind of number for formulas.

use super::number::{Adic, Adics};
use crate::error::{ErrorCode, Result};
use crate::formula::capabilities::BASIC;
use crate::formula::ir::Routine;
use crate::formula::kinds::generic;
use crate::formula::run::{ProductShape, Routines, WatchesErrors, WithProducts};
use crate::memory::Scratch;

impl Routines for Adics<'_> {
    fn input(&self, input: usize, start: usize, step: usize, out: &mut [Adic], _: Scratch) -> Result<()> {
        for (out, k) in out.iter_mut().zip((start..).step_by(step)) {
            let term = self.call.inputs.small(input, k).ok_or(ErrorCode::NotInvertible)?;
            *out = self.ratio(term)?;
        }
        Ok(())
    }

    fn routine(
        &self,
        routine: Routine,
        out: &mut [Adic],
        operands: [&[Adic]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        // A composition or a reversion would lose its digits.
        if (BASIC.has)(routine) {
            return Err(ErrorCode::NotInvertible);
        }
        generic::routine(self, routine, out, operands, scratch)
    }

    fn with_products(
        &self,
        shapes: &[ProductShape],
        scratch: Scratch,
        work: &mut WithProducts<Adic>,
    ) -> Result<()> {
        work(&mut generic::OnlineGeneric { kind: self, shapes, scratch })
    }
}

impl WatchesErrors for Adics<'_> {}
