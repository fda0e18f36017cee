//! Taylor shifts and products of many factors.

use super::job::NO_INVERSES;
use super::{Job, Signature};
use crate::context::{Context, check_len};
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Buffer, Scratch};
use crate::ring::{ModularRing, Word};
use crate::series::exp::Algorithm;
use crate::series::polynomial::{self, Factorials, MAX_SHORT_SHIFT};

impl Context {
    /// Computes the first terms of a(x + c). All of the polynomial a is read.
    pub fn taylor_shift(&self, out: &mut [u64], a: &[u64], c: u64) -> Result<(), Error> {
        self.fill(out, TaylorShift { context: self, a, c })
    }
}

/// The job of [`Context::taylor_shift`].
#[derive(Clone, Copy)]
pub struct TaylorShift<'a> {
    /// It keeps the table of factorials.
    pub context: &'a Context,
    pub a: &'a [u64],
    pub c: u64,
}

impl Job for TaylorShift<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("taylor_shift").input("a", self.a).number("c", &self.c)
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        check_len(self.a.len())?;
        context.reduced_term(Some(&self.c))?;
        Ok(NO_INVERSES)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let Self { context, c, .. } = self;
        let ring = engine.ring();
        let len = self.a.len();
        let a = scratch.take(len)?;
        ring.import(a, self.a)?;

        let build = || {
            let mut buffer = Buffer::new::<Coef<E>>(2 * len, context.budget())?;
            Factorials::fill(ring, &mut buffer.as_mut_slice()[..2 * len]);
            Ok((buffer, len))
        };
        let has_factorials = len > MAX_SHORT_SHIFT && c != 0 && context.require_unit_indices(len).is_ok();
        let table = if has_factorials { Some(context.factorials.at_least(len, build)?) } else { None };
        let factorials = table.as_deref().map(|(buffer, len)| Factorials::of(&buffer.as_slice()[..2 * len]));
        polynomial::taylor_shift(engine, out, a, Word::truncate(c), factorials, scratch)
    }
}

impl Context {
    /// Computes the first terms of a product of polynomials. They lie back to back in `factors`, and number i has
    /// `lens[i]` terms. The product of none is 1.
    pub fn mul_many(&self, out: &mut [u64], factors: &[u64], lens: &[usize]) -> Result<(), Error> {
        if MulMany::total_len(lens)? != factors.len() {
            let cause = format_args!("lens must add up to the {} terms of the factors", factors.len());
            return Err(Error::in_function(ErrorCode::Argument, "mul_many", cause));
        }
        self.fill(out, MulMany { factors, lens })
    }
}

/// The job of [`Context::mul_many`].
#[derive(Clone, Copy)]
pub struct MulMany<'a> {
    pub factors: &'a [u64],
    pub lens: &'a [usize],
}

impl MulMany<'_> {
    /// Returns the number of terms in all factors, unless there are too many.
    pub fn total_len(lens: &[usize]) -> Result<usize> {
        let total = lens.iter().copied().fold(0, usize::saturating_add);
        check_len(total)?;
        Ok(total)
    }
}

impl Job for MulMany<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("mul_many").list("factors", self.factors)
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
        let factors = scratch.take(self.factors.len())?;
        engine.ring().import(factors, self.factors)?;
        polynomial::mul_many(engine, out, factors, self.lens, scratch)
    }
}
