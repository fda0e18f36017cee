//! Composition and reversion.

use super::job::{read, require};
use super::{Job, Signature};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Scratch, clip};
use crate::ring::ModularRing;
use crate::series::compose;
use crate::series::exp::Algorithm;

impl Context {
    /// a(b(x)), for b(0) = 0.
    pub fn compose(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        self.fill(out, Compose(a, b))
    }
}

#[derive(Clone, Copy)]
pub struct Compose<'a>(pub &'a [u64], pub &'a [u64]);

impl Job for Compose<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("compose", "a", self.0).and("b", self.1).starting_with("0")
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        context.starts_with(self.1, 0).map(|()| 0)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let a = engine.ring().view(read(self.0, out), &mut scratch)?;
        let b = engine.ring().view(read(self.1, out), &mut scratch)?;
        compose::compose(engine, out, a, b, scratch)
    }
}

impl Context {
    /// The b with a(b(x)) = x, for a(0) = 0 and, if n > 1, a unit `a[1]`.
    pub fn revert(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.fill(out, Revert(a))
    }
}

#[derive(Clone, Copy)]
pub struct Revert<'a>(pub &'a [u64]);

impl Job for Revert<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("revert", "a", self.0)
            .starting_with("0")
            .dividing_by("the coefficient of x in a", self.0.get(1))
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.starts_with(self.0, 0)?;
        require(n == 1 || context.is_unit(self.0.get(1))?, ErrorCode::NotInvertible)?;
        Ok(context.indices(compose::revert_dividing_len(clip(self.0, 0..n), n)).unwrap_or(0))
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let a = engine.ring().view(read(self.0, out), &mut scratch)?;
        compose::revert(engine, algorithm, out, a, scratch)
    }
}
