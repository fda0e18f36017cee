//! Products.

use super::job::read;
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
    /// ab: the whole product if n = `a.len() + b.len() − 1`.
    pub fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        check_len(out.len())?;
        self.mul_in_place(out, a, b).map_err(|error| Mul(a, b).signature().explain(self, out.len(), error))
    }

    /// A product fails before it writes, so it works on the caller's words and copies none of them.
    #[inline]
    fn mul_in_place(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<()> {
        let a = read(a, out);
        let b = read(b, out);
        let ring = Residues::<u64>::new(self.backend, &self.modulus, self.pool.threads(out.len()));
        let engine = Transforms { ring, roots: &self.roots };
        let check = || engine.ring.check(a).and_then(|()| engine.ring.check(b));
        if product::is_for_schoolbook(&engine, out.len(), a, b) {
            let _mode = (self.modulus.dot == Dot::Doubles).then(DefaultFloatMode::enter);
            return check().map(|()| product::by_schoolbook(&engine, out, a, b));
        }
        let _mode = DefaultFloatMode::enter();
        self.with_scratch(|scratch| product::mul_checked(&engine, out, [a, b], &check, scratch)).map(drop)
    }
}

/// For an output that overlaps a factor.
#[derive(Clone, Copy)]
pub struct Mul<'a>(pub &'a [u64], pub &'a [u64]);

impl Job for Mul<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("mul", "a", self.0).and("b", self.1)
    }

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
        let ring = engine.ring();
        let is_square = std::ptr::eq(self.0, self.1);
        let a = ring.view(read(self.0, out), &mut scratch)?;
        let b = if is_square { a } else { ring.view(read(self.1, out), &mut scratch)? };
        product::mul(engine, out, a, b, scratch)
    }
}
