//! Inverses, quotients and logarithms.

use super::job::{read, require};
use super::{Job, Signature};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::ring::quadratic::{has_short_inverse, short_inverse};
use crate::ring::{ModularRing, all_below};
use crate::series::exp::Algorithm;
use crate::series::quotient;

impl Context {
    /// 1/a, where a(0) is a unit.
    pub fn inv(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        if !has_short_inverse(&self.modulus, out.len()) {
            return self.fill(out, Inv(a));
        }
        self.short_inv(out, a).map_err(|error| Inv(a).signature().explain(self, out.len(), error))
    }

    #[inline]
    fn short_inv(&self, out: &mut [u64], a: &[u64]) -> Result<()> {
        let m = &self.modulus;
        let a = read(a, out);
        let a0_inverse = m.inverse(self.term(a.first())?).ok_or(ErrorCode::ConstantTerm)?;
        vectorized!(self.backend, {
            require(all_below(a, m.value), ErrorCode::Unreduced)?;
            short_inverse(m, out, a, a0_inverse);
            Ok(())
        })
    }
}

#[derive(Clone, Copy)]
pub struct Inv<'a>(pub &'a [u64]);

impl Job for Inv<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("inv", "a", self.0).starting_with("a unit")
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        require(context.is_unit(self.0.first())?, ErrorCode::ConstantTerm).map(|()| 0)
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
        quotient::inv(engine, out, a, engine.ring().unit_inverse(a[0]), scratch)
    }
}

impl Context {
    /// a/b, where b(0) is a unit.
    pub fn div(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        self.fill(out, Div(a, b))
    }
}

#[derive(Clone, Copy)]
pub struct Div<'a>(pub &'a [u64], pub &'a [u64]);

impl Job for Div<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("div", "a", self.0).and("b", self.1).starting_with("a unit")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        Inv(self.1).check(context, n)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let mut scratch = scratch.nested();
        let b = engine.ring().view(read(self.1, out), &mut scratch)?;
        engine.ring().import(out, self.0)?;
        quotient::div(engine, out, b, engine.ring().unit_inverse(b[0]), scratch)
    }
}

impl Context {
    /// log(a), for a(0) = 1. The indices 1, …, n − 1 must be units.
    pub fn log(&self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.fill(out, Log(a))
    }
}

#[derive(Clone, Copy)]
pub struct Log<'a>(pub &'a [u64]);

impl Job for Log<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("log", "a", self.0).starting_with("1")
    }

    fn check(self, context: &Context, n: usize) -> Result<usize> {
        context.starts_with(self.0, 1)?;
        context.indices(n)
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
        quotient::integral_over(engine, out, a, a, scratch)
    }
}
