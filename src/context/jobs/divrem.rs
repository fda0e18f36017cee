//! Division with a remainder.

use super::job::{NO_INVERSES, require};
use super::{Job, ShortTerms, Signature};
use crate::context::Context;
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Residues, Ring};
use crate::series::exp::Algorithm;
use crate::series::polynomial;
use crate::threads::Threads;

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
        job.compute(self, || [quotient.unwrap_or_default(), remainder.unwrap_or_default()])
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

    /// Computes the result, and only then asks for the `outputs`. Each is whole, or empty if it is not wanted.
    #[inline]
    pub fn compute<'o>(
        self,
        context: &Context,
        outputs: impl FnOnce() -> [&'o mut [u64]; 2],
    ) -> Result<(), Error> {
        let quotient_len = self.quotient_len();
        let mut terms = ShortTerms::new();
        if self.try_short(context, &mut terms) {
            let [quotient, remainder] = outputs();
            assign(quotient, &terms);
            assign(remainder, &terms[quotient_len..]);
            return Ok(());
        }
        // The result has room for a term even if it has none, so that b is always checked.
        let answer = context.compute(self, self.a.len().max(self.b.len()).max(1))?;
        let [quotient, remainder] = outputs();
        answer.write(quotient);
        answer.write_from(quotient_len, remainder);
        Ok(())
    }
}

impl Job for Divrem<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("divrem")
            .input("a", self.a)
            .input("b", self.b)
            .dividing_by("the last coefficient of b", self.b.last())
    }

    fn try_short(self, context: &Context, terms: &mut ShortTerms) -> bool {
        const LEN: usize = 32;
        let Self { a, b, .. } = self;
        let quotient_len = self.quotient_len();
        let is_short = (1..=LEN).contains(&quotient_len) && (1..=LEN).contains(&b.len());
        if !is_short || !context.is_reduced(a) || !context.is_reduced(b) {
            return false;
        }
        let q = &mut [0; LEN][..quotient_len];
        let dividend = &mut [0; LEN][..quotient_len];
        let divisor = &mut [0; LEN][..quotient_len.min(b.len())];
        polynomial::copy_reversed(dividend, a);
        polynomial::copy_reversed(divisor, b);
        if !context.try_short_div(q, dividend, divisor) {
            return false;
        }
        q.reverse();

        let product = &mut [0; LEN][..self.remainder_len()];
        if context.mul(product, q, b).is_err() {
            return false;
        }
        let ring = Residues::<u64>::new(context.backend, &context.modulus, Threads::ONE);
        terms.extend(q.iter().copied());
        terms.extend(a.iter().zip(&*product).map(|(&x, &y)| ring.add(x, ring.neg(y))));
        true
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
