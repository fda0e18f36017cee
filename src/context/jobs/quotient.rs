//! Inverses, quotients and logarithms.

use super::job::{NO_INVERSES, require, truncated};
use super::{Job, Signature};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::Scratch;
use crate::ring::ModularRing;
use crate::series::exp::Algorithm;
use crate::series::quotient;

impl Context {
    /// Computes 1/a, where a(0) is a unit.
    pub fn inv(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        if self.try_short_div(out, &[1], a) {
            return Ok(());
        }
        self.fill(out, Inv { a })
    }
}

/// The job of [`Context::inv`].
#[derive(Clone, Copy)]
pub struct Inv<'a> {
    pub a: &'a [u64],
}

impl Job for Inv<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("inv").input("a", self.a).starting_with("a unit")
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        require(context.is_unit(self.a.first())?, ErrorCode::ConstantTerm)?;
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
        let a0_inverse = engine.ring().unit_inverse(a[0]);
        quotient::inv(engine, out, a, a0_inverse, scratch)
    }
}

impl Context {
    /// Computes a/b, where b(0) is a unit.
    pub fn div(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        if self.limit_allows(out) && self.try_short_div(out, a, b) {
            return Ok(());
        }
        self.fill(out, Div { a, b })
    }
}

/// The job of [`Context::div`].
#[derive(Clone, Copy)]
pub struct Div<'a> {
    pub a: &'a [u64],
    pub b: &'a [u64],
}

impl Job for Div<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("div").input("a", self.a).input("b", self.b).starting_with("a unit")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        Inv { a: self.b }.check(context, n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let b = engine.ring().view(truncated(self.b, out.len()), &mut scratch)?;
        engine.ring().import(out, self.a)?;
        let b0_inverse = engine.ring().unit_inverse(b[0]);
        quotient::div(engine, out, b, b0_inverse, scratch)
    }
}

impl Context {
    /// Computes log(a), for a(0) = 1. The indices 1, …, n − 1 must be units.
    pub fn log(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        if self.limit_allows(out) && self.try_short_log(out, a) {
            return Ok(());
        }
        self.fill(out, Log { a })
    }
}

/// The job of [`Context::log`].
#[derive(Clone, Copy)]
pub struct Log<'a> {
    pub a: &'a [u64],
}

impl Job for Log<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("log").input("a", self.a).starting_with("1")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.require_constant_term(self.a, 1)?;
        context.require_unit_indices(n)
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
        quotient::integral_over(engine, out, a, a, scratch)
    }
}
