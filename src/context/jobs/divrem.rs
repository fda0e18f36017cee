//! Division with a remainder.

use super::job::{NO_INVERSES, require};
use super::{Job, Signature};
use crate::context::{Answer, Context, check_len};
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::Scratch;
use crate::ring::ModularRing;
use crate::series::exp::Algorithm;
use crate::series::polynomial;

impl Context {
    /// Divides the polynomial a by b, whose last term must be a unit. The quotient has `a.len() − b.len() + 1` terms,
    /// or none, and the remainder has `b.len() − 1`. Either may be left out.
    pub fn divrem(
        &self,
        quotient: Option<&mut [u64]>,
        remainder: Option<&mut [u64]>,
        a: &[u64],
        b: &[u64],
    ) -> Result<(), Error> {
        let job = Divrem { a, b, wants_remainder: remainder.is_some() };
        let fits = quotient.as_ref().is_none_or(|out| out.len() == job.quotient_len())
            && remainder.as_ref().is_none_or(|out| out.len() == job.remainder_len());
        if !fits && !b.is_empty() {
            return Err(Error::in_function(
                ErrorCode::Argument,
                "divrem",
                format_args!(
                    "the quotient must have {} terms, and the remainder {}",
                    job.quotient_len(),
                    job.remainder_len()
                ),
            ));
        }
        let answer = job.compute(self)?;
        answer.write(quotient.unwrap_or_default());
        answer.write_from(job.quotient_len(), remainder.unwrap_or_default());
        Ok(())
    }
}

/// The job of [`Context::divrem`]. Its result is the quotient, and then the remainder.
#[derive(Clone, Copy)]
pub struct Divrem<'a> {
    pub a: &'a [u64],
    pub b: &'a [u64],
    pub wants_remainder: bool,
}

impl Divrem<'_> {
    pub fn quotient_len(self) -> usize {
        (self.a.len() + 1).saturating_sub(self.b.len())
    }

    pub fn remainder_len(self) -> usize {
        self.b.len().saturating_sub(1)
    }

    /// Computes the result. It has room for a term even if it has none, so that b is always checked.
    pub fn compute(self, context: &Context) -> Result<Answer<'_>, Error> {
        let len = self.a.len().max(self.b.len()).max(1);
        check_len(len)?;
        context.compute(self, len)
    }
}

impl Job for Divrem<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("divrem")
            .input("a", self.a)
            .input("b", self.b)
            .dividing_by("the last coefficient of b", self.b.last())
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        require(context.is_unit(self.b.last())?, ErrorCode::NotInvertible)?;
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
        let b = engine.ring().view(self.b, &mut scratch)?;
        let (q, r) = out.split_at_mut(self.quotient_len());
        polynomial::quotient(engine, q, a, b, scratch.nested())?;
        if self.wants_remainder {
            polynomial::remainder(engine, &mut r[..self.remainder_len()], [a, q, b], scratch)?;
        }
        Ok(())
    }
}
