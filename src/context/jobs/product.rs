//! Products.

use bytemuck::cast_slice_mut;

use super::{Job, read};
use crate::context::Context;
use crate::context::check_len;
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::lanes::DefaultFloatMode;
use crate::memory::Scratch;
use crate::ring::ModularRing;
use crate::series::exp::Algorithm;
use crate::series::product;

impl Context {
    /// ab: the whole product if n = `a.len() + b.len() − 1`.
    pub fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<()> {
        if self.modulus.is_narrow() || out.is_empty() {
            return self.fill(out, Mul(a, b));
        }
        // A product fails before it writes, so 64-bit words need no copy out of scratch.
        check_len(out.len())?;
        let (_mode, threads) = (DefaultFloatMode::enter(), self.pool.threads(out.len()));
        self.with_scratch(|scratch| self.run(Mul(a, b), 0, cast_slice_mut(out), scratch, threads)).map(drop)
    }
}

#[derive(Clone, Copy)]
pub struct Mul<'a>(pub &'a [u64], pub &'a [u64]);

impl Job for Mul<'_> {
    fn check(self, _: &Context, _: usize) -> Result<usize> {
        Ok(0)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let (ring, is_square) = (engine.ring(), std::ptr::eq(self.0, self.1));
        let a = ring.view(read(self.0, out), &mut scratch)?;
        let b = if is_square { a } else { ring.view(read(self.1, out), &mut scratch)? };
        product::mul(engine, out, a, b, scratch)
    }
}
