//! Formulas in real and complex doubles, with every coefficient right.
//!
//! Each method runs in doubles and has its result [checked](check), but for the last, which runs at any precision.

mod check;
mod inputs;
mod tail;

use std::marker::PhantomData;

use check::{Checker, refuse_overflow};

use super::strategy::{Form, Method, Setback, Strategy, Trial};
use super::{recurrence, refinement};
use crate::error::{Error, ErrorCode};
use crate::float::{Scalar, Tools, Wide};
use crate::formula::ir::Id;
use crate::formula::kinds::doubles::kind::{CAPABILITIES, OverDoubles};
use crate::formula::kinds::{digits, doubles};
use crate::formula::passes::Capabilities;
use crate::formula::run::Fault;
use crate::formula::source::Stop;
use crate::memory::{Lease, List, Workspaces};
use crate::precise::arrays::to_scalar;
use crate::precise::schedule::{LOST_IN_DOUBLES, goal_of_doubles};

/// The strategy for a result of the type `T`, which is `f64` or `Complex64`.
pub struct Doubles<'a, T> {
    pub tools: Tools<'a>,
    pub workspaces: &'a Workspaces,
    /// Whether one run in doubles is trusted without a check.
    pub is_fast: bool,
    pub scalar: PhantomData<T>,
}

impl<'a, T: Scalar> Strategy for Doubles<'a, T> {
    /// The first buffer of the lease holds the result.
    type Output = Lease<'a>;

    const CAPABILITIES: Capabilities = CAPABILITIES;

    fn methods() -> impl IntoIterator<Item = Method<Self>> {
        [
            Method {
                applies: |trial| {
                    Ok(T::PARTS == 1 && trial.call.shortcuts.allow(true) && tail::has_shape(trial))
                },
                ..Method::new("a tail, summed from its far end", Self::as_tail)
            },
            recurrence::on_words(Self::by_recurrence),
            Method {
                applies: |trial| Ok(!trial.call.has_rows()),
                ..Method::new("doubles", Self::in_doubles)
            },
            Method {
                form: Form::Literal,
                applies: |trial| Ok(!trial.call.has_rows() && trial.compiled.lowered.notes.has_literal_form),
                ..Method::new("doubles, with sums and products term by term", Self::in_doubles)
            },
            Method {
                capabilities: Some(digits::kind::CAPABILITIES),
                applies: |trial| Ok(trial.call.has_rows() && T::PARTS == 1),
                ..Method::new("rows of doubles, if no terms cancel", Self::in_rows)
            },
            Method {
                capabilities: Some(digits::kind::CAPABILITIES),
                ..Method::new("any precision, rounded to doubles", Self::at_any_precision)
            },
        ]
    }
}

impl<'a, T: Scalar> Doubles<'a, T> {
    fn checker(&self) -> Checker<'a> {
        Checker { tools: self.tools, workspaces: self.workspaces, is_fast: self.is_fast }
    }

    /// Runs a recurrence in doubles. It may be unstable where the formula is not, so it never goes unchecked.
    fn by_recurrence(&self, trial: &mut Trial) -> Result<Lease<'a>, Setback> {
        if self.is_fast { Err(Setback::Unable(None)) } else { self.in_doubles(trial) }
    }

    /// Runs the formula in doubles. The method is unable unless each term is found to be right.
    fn in_doubles(&self, trial: &mut Trial) -> Result<Lease<'a>, Setback> {
        let call = trial.call;
        let mut lease = self.workspaces.lease()?;
        let mut scratch = lease.scratch().watched(call.resources.reporter);
        let out = scratch.take::<T>(call.request.n)?;
        match self.checker().run_and_check(call, &trial.compiled, out, scratch) {
            Ok(true) => refuse_overflow(call, out)?,
            Err(fault) if fault.ends_the_call() || fault.code == ErrorCode::TooLong => {
                return Err(trial.setback(fault));
            }
            // Any other fault may come from rounding.
            Ok(false) | Err(_) => return Err(Setback::Unable(None)),
        }
        Ok(lease)
    }

    /// Runs a formula in two variables in doubles. The method is unable if terms may cancel, or if its check fails.
    fn in_rows(&self, trial: &mut Trial) -> Result<Lease<'a>, Setback> {
        let call = trial.call;
        let program = trial.program(digits::kind::CAPABILITIES, call.request.n)?;
        self.checker().by_agreement(call, &mut |kind: &OverDoubles<T>, out, scratch| {
            let outcome = doubles::rows::run(call, kind, &trial.compiled.graph, &program, out, scratch);
            outcome.map_err(|fault| setback_in_doubles(trial, fault))
        })
    }

    /// Sums a [tail](tail) from its far end. The plain run finds how far that is.
    fn as_tail(&self, trial: &mut Trial) -> Result<Lease<'a>, Setback> {
        let call = trial.call;
        let n = call.request.n;
        let unable = |stop: Stop| Setback::from(Error::from(stop)).unless_fatal();
        let found = tail::find(trial).map_err(unable)?.ok_or(Setback::Unable(None))?;
        let degree = trial.compiled.graph[found.exponent].degree as usize;
        let (mut len, max_len) = found.lens(&trial.compiled.graph, n).into_inner();
        self.checker().by_agreement(call, &mut |kind, out, mut scratch| {
            let mut terms_of = |node: Id, len: usize| -> Result<List<Wide<T>>, Setback> {
                let program = trial.compiled.program_for(CAPABILITIES, node, len).map_err(unable)?;
                let mut scratch = scratch.nested();
                let outcome = program.run(kind, &trial.compiled.graph, &mut scratch);
                let terms = outcome.map_err(|fault| setback_in_doubles(trial, fault))?;
                let mut kept = List::new(call.budget());
                kept.extend_from_slice(terms)?;
                Ok(kept)
            };
            while len <= max_len {
                let h = terms_of(found.exponent, degree + 1)?;
                if !tail::may_end(&h, max_len) {
                    break;
                }
                let sums = tail::sums_from_the_end(&terms_of(found.series, len)?, call.budget())?;
                if tail::is_complete(&h, &sums, n) {
                    out.copy_from_slice(&sums[1..=n]);
                    return Ok(());
                }
                if kind.review.noise().is_some() {
                    break;
                }
                len *= 2;
                // The longer run notes the same divisors again.
                kind.review.forget_divisors();
            }
            Err(Setback::Unable(None))
        })
    }

    /// Makes the next run at any precision, and rounds its terms to doubles once they are right.
    fn at_any_precision(&self, trial: &mut Trial) -> Result<Lease<'a>, Setback> {
        let call = trial.call;
        if trial.refinement.is_none() {
            let program = trial.program(digits::kind::CAPABILITIES, call.request.n)?;
            let lost_bits = if call.has_rows() { 0 } else { LOST_IN_DOUBLES };
            refinement::begin(trial, program, goal_of_doubles(), lost_bits);
        }
        let run = refinement::step(trial, goal_of_doubles(), |trial, fault| trial.setback(fault))?;

        let mut lease = self.workspaces.lease()?;
        let out = lease.scratch().take::<T>(call.numbers(call.request.n))?;
        out.fill(T::ZERO);
        for (out, number) in out.iter_mut().zip(refinement::numbers(call, &run)) {
            *out = to_scalar(&run.kind, number);
        }
        refuse_overflow(call, out)?;
        Ok(lease)
    }
}

/// Returns what the fault of a run in doubles means. Most may come from rounding, and are left to the next method.
fn setback_in_doubles(trial: &Trial, fault: Fault) -> Setback {
    if fault.ends_the_call() || fault.has_narrow_rows { trial.setback(fault) } else { Setback::Unable(None) }
}
