//! Taylor shifts and products of many factors.

use super::job::NO_INVERSES;
use super::{Job, ShortTerms, Signature};
use crate::context::{Context, check_len};
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode, Result};
use crate::memory::{Buffer, Scratch, trim};
use crate::ring::{ModularRing, Residues, Word, convert};
use crate::series::exp::Algorithm;
use crate::series::polynomial::{self, Factorials, MAX_SHORT_SHIFT};
use crate::threads::Threads;

/// The most terms of an input that a short job copies to the stack.
const STACK_LEN: usize = 32;
const _: () = assert!(MAX_SHORT_SHIFT <= STACK_LEN);

/// Lends `work` a copy of an `input` in words of the type `W`. It leaves its result there, and returns the length.
#[inline(always)]
fn on_stack<W: Word>(
    context: &Context,
    input: &[u64],
    terms: &mut ShortTerms,
    work: impl FnOnce(&Residues<W>, &mut [W]) -> usize,
) {
    let ring = Residues::new(context.backend, &context.modulus, Threads::ONE);
    let words = &mut [W::ZERO; STACK_LEN][..input.len()];
    convert(words, input, W::truncate);
    let len = work(&ring, words);
    terms.extend(words[..len].iter().map(|&word| word.into()));
}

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

    fn try_short(self, context: &Context, terms: &mut ShortTerms) -> bool {
        fn shift<W: Word>(job: TaylorShift, terms: &mut ShortTerms) {
            on_stack(job.context, job.a, terms, |ring: &Residues<W>, a| {
                polynomial::short_shift(ring, a, W::truncate(job.c));
                a.len()
            });
        }
        let serves =
            self.a.len() <= MAX_SHORT_SHIFT && context.is_reduced(self.a) && context.is_reduced(&[self.c]);
        if serves {
            if context.modulus.is_narrow() { shift::<u32>(self, terms) } else { shift::<u64>(self, terms) }
        }
        serves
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
        let len = trim(self.a, self.a.len()).len();
        let a = scratch.take(len)?;
        ring.import(a, self.a)?;

        let build = || {
            let mut buffer = Buffer::new::<Coef<E>>(2 * len, context.budget())?;
            Factorials::fill(ring, &mut buffer.as_mut_slice()[..2 * len]);
            Ok((buffer, len))
        };
        let has_factorials =
            len.min(out.len()) > MAX_SHORT_SHIFT && c != 0 && context.require_unit_indices(len).is_ok();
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

    fn try_short(self, context: &Context, terms: &mut ShortTerms) -> bool {
        fn multiply<W: Word>(job: MulMany, context: &Context, terms: &mut ShortTerms) {
            on_stack(context, job.factors, terms, |ring: &Residues<W>, factors| {
                polynomial::short_product_of_many(ring, factors, job.lens)
            });
        }
        let Self { factors, lens } = self;
        let is_short =
            factors.len() <= STACK_LEN && polynomial::is_short_product_of_many(factors.len(), lens);
        let serves = is_short && context.is_reduced(factors);
        if serves {
            if context.modulus.is_narrow() {
                multiply::<u32>(self, context, terms)
            } else {
                multiply::<u64>(self, context, terms)
            }
        }
        serves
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
