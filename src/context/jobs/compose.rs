//! Composition and reversion.

use super::job::{NO_INVERSES, require, truncated};
use super::{Job, Signature};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::Scratch;
use crate::ring::ModularRing;
use crate::series::compose;
use crate::series::exp::Algorithm;

impl Context {
    /// Computes a(b(x)), for b(0) = 0.
    pub fn compose(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        self.fill(out, Compose { a, b })
    }
}

/// The job of [`Context::compose`].
#[derive(Clone, Copy)]
pub struct Compose<'a> {
    pub a: &'a [u64],
    pub b: &'a [u64],
}

impl Job for Compose<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("compose").input("a", self.a).input("b", self.b).starting_with("0")
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        context.require_constant_term(self.b, 0)?;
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
        let a = engine.ring().view(truncated(self.a, out.len()), &mut scratch)?;
        let b = engine.ring().view(truncated(self.b, out.len()), &mut scratch)?;
        compose::compose(engine, out, a, b, scratch)
    }
}

impl Context {
    /// Computes the b with a(b(x)) = x, for a(0) = 0. If n > 1, `a[1]` must be a unit.
    pub fn revert(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.fill(out, Revert { a })
    }
}

/// The job of [`Context::revert`].
#[derive(Clone, Copy)]
pub struct Revert<'a> {
    pub a: &'a [u64],
}

impl Job for Revert<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("revert")
            .input("a", self.a)
            .starting_with("0")
            .dividing_by("the coefficient of x in a", self.a.get(1))
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.require_constant_term(self.a, 0)?;
        require(n == 1 || context.is_unit(self.a.get(1))?, ErrorCode::NotInvertible)?;
        let dividing_len = compose::revert_dividing_len(truncated(self.a, n), n);
        Ok(context.unit_indices_or_none(dividing_len))
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let a = engine.ring().view(truncated(self.a, out.len()), &mut scratch)?;
        compose::revert(engine, algorithm, out, a, scratch)
    }
}
