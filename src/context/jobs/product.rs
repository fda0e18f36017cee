//! Products.

use super::job::{NO_INVERSES, truncated};
use super::{Job, Signature};
use crate::context::{Context, check_len};
use crate::engine::{Coef, Modular, Transforms};
use crate::error::{Error, Result};
use crate::lanes::DefaultFloatMode;
use crate::memory::Scratch;
use crate::ring::{Dot, ModularRing, Residues};
use crate::series::exp::Algorithm;
use crate::series::product;

impl Context {
    /// Computes the product ab, which is whole if n = `a.len() + b.len() − 1`.
    pub fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        check_len(out.len())?;
        if self.try_short_mul(out, a, b) {
            return Ok(());
        }
        self.mul_in_place(out, a, b).map_err(|code| Mul { a, b }.signature().explain(self, out.len(), code))
    }

    /// Multiplies in the caller's own arrays, without a copy. A product can fail only before it writes, so an
    /// error still leaves `out` untouched.
    #[inline(never)]
    fn mul_in_place(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<()> {
        let a = truncated(a, out.len());
        let b = truncated(b, out.len());
        let threads = self.pool.threads(out.len());
        let ring = Residues::<u64>::new(self.backend, &self.modulus, threads);
        let engine = Transforms { ring, roots: &self.roots };
        let check = || -> Result<()> {
            engine.ring.check(a)?;
            engine.ring.check(b)
        };
        if product::is_surely_for_schoolbook(&engine, out.len(), a, b) {
            // Only sums in doubles depend on the floating-point mode, so the others save the time to switch it.
            let _mode = (self.modulus.dot == Dot::Doubles).then(DefaultFloatMode::enter);
            check()?;
            product::by_schoolbook(&engine, out, a, b);
            return Ok(());
        }
        let _mode = DefaultFloatMode::enter();
        self.with_scratch(|scratch| product::mul_checked(&engine, out, [a, b], &check, scratch))?;
        Ok(())
    }
}

/// A product that is built in scratch memory, for an output that overlaps a factor.
#[derive(Clone, Copy)]
pub struct Mul<'a> {
    pub a: &'a [u64],
    pub b: &'a [u64],
}

impl Job for Mul<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("mul").input("a", self.a).input("b", self.b)
    }

    fn check(self, _: &Context, _: usize) -> Result<usize> {
        Ok(NO_INVERSES)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let ring = engine.ring();
        let is_square = std::ptr::eq(self.a, self.b);
        let a = ring.view(truncated(self.a, out.len()), &mut scratch)?;
        let b = if is_square { a } else { ring.view(truncated(self.b, out.len()), &mut scratch)? };
        product::mul(engine, out, a, b, scratch)
    }
}
