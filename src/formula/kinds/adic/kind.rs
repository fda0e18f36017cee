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
        out.iter_mut().zip((start..).step_by(step)).try_for_each(|(out, k)| {
            self.ratio(self.call.inputs.small(input, k).ok_or(ErrorCode::NotInvertible)?).map(|x| *out = x)
        })
    }

    /// A composition would lose its digits.
    fn routine(
        &self,
        routine: Routine,
        out: &mut [Adic],
        operands: [&[Adic]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        if (BASIC.has)(routine) {
            Err(ErrorCode::NotInvertible)
        } else {
            generic::routine(self, routine, out, operands, scratch)
        }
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
