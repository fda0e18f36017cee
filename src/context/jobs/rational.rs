//! The recurrence and the rational function behind a series.

use std::cell::Cell;

use super::job::{NO_INVERSES, require};
use super::{Job, Signature};
use crate::context::{Answer, Context, check_len};
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Scratch, clip};
use crate::ring::ModularRing;
use crate::series::exp::Algorithm;
use crate::series::polynomial;

impl Context {
    /// Finds the shortest recurrence `a[k] = out[0]·a[k − 1] + … + out[d − 1]·a[k − d]` that holds for all k from d on,
    /// and returns d. `out` must have room for `a.len()` terms, of which d are written. The modulus must be prime.
    pub fn find_recurrence(&self, out: &mut [u64], a: &[u64]) -> Result<usize, Error> {
        if out.len() < a.len() {
            let cause = format_args!("the output must have room for {} terms", a.len());
            return Err(Error::in_function(ErrorCode::Argument, "find_recurrence", cause));
        }
        let (answer, order) = self.compute_recurrence(a)?;
        answer.write(&mut out[..order]);
        Ok(order)
    }

    /// Returns the coefficients of the shortest recurrence, and their number.
    pub(crate) fn compute_recurrence(&self, a: &[u64]) -> Result<(Answer<'_>, usize), Error> {
        let order = Cell::new(0);
        // The result has room for a term even if a has none, so that the modulus is always checked.
        let answer = self.compute(FindRecurrence { a, order: &order }, a.len().max(1))?;
        Ok((answer, order.get()))
    }
}

/// The job of [`Context::find_recurrence`].
#[derive(Clone, Copy)]
struct FindRecurrence<'a> {
    a: &'a [u64],
    /// The job leaves the order of the recurrence here.
    order: &'a Cell<usize>,
}

impl Job for FindRecurrence<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("find_recurrence").list("a", self.a)
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        require(context.modulus.is_prime(), ErrorCode::Modulus)?;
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
        let a = engine.ring().view(self.a, &mut scratch)?;
        self.order.set(polynomial::find_recurrence(engine, out, a, scratch)?);
        Ok(())
    }
}

impl Context {
    /// Finds the fraction in lowest terms, with `denominator[0]` = 1, that agrees with a in one term fewer than the two
    /// slices have together. Both are padded with zeros. If there is none, the error is [`ErrorCode::Undetermined`].
    /// The modulus must be prime.
    pub fn pade(&self, numerator: &mut [u64], denominator: &mut [u64], a: &[u64]) -> Result<(), Error> {
        let answer =
            Pade { a, numerator_len: numerator.len(), denominator_len: denominator.len() }.compute(self)?;
        answer.write(numerator);
        answer.write_from(numerator.len(), denominator);
        Ok(())
    }
}

/// The job of [`Context::pade`]. Its result is the numerator, and then the denominator.
#[derive(Clone, Copy)]
pub struct Pade<'a> {
    pub a: &'a [u64],
    pub numerator_len: usize,
    pub denominator_len: usize,
}

impl Pade<'_> {
    /// Computes the result. It has room for a term even if it has none, so that the job is always checked.
    pub fn compute(self, context: &Context) -> Result<Answer<'_>, Error> {
        let Self { numerator_len, denominator_len, .. } = self;
        let len = numerator_len.saturating_add(denominator_len);
        context.compute(self, len.max(1)).map_err(|error| {
            if error.code() != ErrorCode::Undetermined {
                return error;
            }
            let cause = format_args!(
                "no fraction of {numerator_len} terms over {denominator_len}, with a denominator that starts with 1, agrees with the first {} terms of a", len.saturating_sub(1)
            );
            Error::in_function(ErrorCode::Undetermined, "pade", cause)
        })
    }
}

impl Job for Pade<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("pade").input("a", self.a)
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        check_len(self.a.len())?;
        require(context.modulus.is_prime(), ErrorCode::Modulus)?;
        require(self.denominator_len > 0, ErrorCode::Undetermined)?;
        Ok(NO_INVERSES)
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        _: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let ring = engine.ring();
        let a = scratch.take(out.len() - 1)?;
        ring.import(a, self.a)?;
        ring.check(clip(self.a, a.len()..usize::MAX))?;
        let (numerator, denominator) = out.split_at_mut(self.numerator_len);
        polynomial::pade(engine, numerator, denominator, a, scratch)
    }
}
