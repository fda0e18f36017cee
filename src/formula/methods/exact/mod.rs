//! Formulas over the rationals.
//!
//! Most results come from runs modulo many primes, which `first_terms` makes. `huge_numbers` finds the programs
//! that are cheaper on fractions of any size, and `bounded` those whose whole terms have a small proven bound.

mod bounded;
mod first_terms;
mod huge_numbers;

pub use first_terms::FirstTerms;
use huge_numbers::{has_few_huge_numbers, refuse_huge_numbers, run_on_fractions};

use super::recurrence;
use super::strategy::{Method, Setback, Strategy, Trial};
use crate::error::Error;
use crate::formula::capabilities::SOLVING;
use crate::formula::holonomic::Found;
use crate::formula::ir::Routine;
use crate::formula::kinds::rationals::{kind as rationals, recurrence as stepping};
use crate::formula::kinds::residues;
use crate::formula::passes::Capabilities;
use crate::integer::{Fractions, Primes};

/// The most primes for far terms of a long quotient, whose size shows in no other way.
const MAX_FAR_PRIMES: usize = 1 << 10;

/// The most terms of a result, of one of its steps and of all its steps, that run on fractions though they are small.
const SHORT_RESULT: usize = 20;
const SHORT_STEP: i64 = 64;
const SHORT_PROGRAM: i64 = 1 << 11;

/// On a few small fractions, routines spare setting up a fixed point.
const SMALL_FRACTIONS: Capabilities = Capabilities {
    has: |routine| (SOLVING.has)(routine) || matches!(routine, Routine::Power(_)),
    ..rationals::CAPABILITIES
};

/// The strategy for exact fractions.
pub struct Exact<'a> {
    pub primes: &'a Primes,
}

impl Strategy for Exact<'_> {
    type Output = Fractions;

    const CAPABILITIES: Capabilities = Capabilities { bounds_products: true, ..residues::kind::CAPABILITIES };

    fn methods() -> impl IntoIterator<Item = Method<Self>> {
        [
            recurrence::on_big_numbers(Self::by_recurrence),
            Method {
                capabilities: Some(rationals::CAPABILITIES),
                applies: has_few_huge_numbers,
                ..Method::new("fractions of any size", Self::on_fractions)
            },
            Method {
                capabilities: Some(SMALL_FRACTIONS),
                applies: |trial| Ok(is_short(trial)),
                ..Method::new("small fractions", Self::on_small_fractions)
            },
            Method {
                capabilities: Some(bounded::CAPABILITIES),
                applies: bounded::has_small_bound,
                ..Method::new("modulo as many primes as a proven bound needs", Self::within_bound)
            },
            Method::new("modulo many primes, and Chinese remainders", Self::modulo_primes),
        ]
    }
}

impl Exact<'_> {
    /// Runs a recurrence on big integers. The method is unable where the plain way is faster, or has to refuse.
    fn by_recurrence(&self, trial: &mut Trial) -> Result<Fractions, Setback> {
        let len = trial.compiled.program.len();
        let Found { start, rule, first, .. } = trial.recurrence.expect("the method applies");
        let count = trial.compiled.graph.recurrences[rule].start;
        let program =
            trial.compiled.program_for(rationals::CAPABILITIES, start, count).map_err(Error::from)?;
        let start = run_on_fractions(trial, &program)?;
        let rule = &trial.compiled.graph.recurrences[rule];
        let terms = stepping::terms(trial.call.resources, rule, &start, first..first + len as u64)?;
        terms.ok_or(Setback::Unable(None))
    }

    fn on_fractions(&self, trial: &mut Trial) -> Result<Fractions, Setback> {
        let program = trial.program(rationals::CAPABILITIES, trial.call.request.n)?;
        Ok(run_on_fractions(trial, &program)?)
    }

    /// Runs a short program on fractions. A refusal is left to the runs modulo primes, so that it reads the same at any
    /// length.
    fn on_small_fractions(&self, trial: &mut Trial) -> Result<Fractions, Setback> {
        let outcome = trial
            .program(SMALL_FRACTIONS, trial.call.request.n)
            .and_then(|program| run_on_fractions(trial, &program));
        outcome.map_err(|error| Setback::from(error).unless_fatal())
    }

    fn within_bound(&self, trial: &mut Trial) -> Result<Fractions, Setback> {
        let program = trial.program(bounded::CAPABILITIES, trial.call.request.n)?;
        bounded::compute(trial, &program, self.primes).map_err(|fault| trial.setback(fault))
    }

    fn modulo_primes(&self, trial: &mut Trial) -> Result<Fractions, Setback> {
        refuse_huge_numbers(trial)?;
        let call = trial.call;
        let first_terms = FirstTerms { call, compiled: &trial.compiled, primes: self.primes };
        let max_primes = if trial.compiled.has_far_terms() {
            MAX_FAR_PRIMES
        } else {
            first_terms.refuse_if_too_large().map_err(|fault| trial.setback(fault))?;
            usize::MAX
        };
        let outcome = first_terms.compute(&call.resources, trial.compiled.program.len(), max_primes);
        let (fractions, _) = outcome.map_err(|fault| trial.setback(fault))?;
        Ok(fractions)
    }
}

/// Says whether a program has so few terms that one run on fractions is cheaper than several modulo primes.
fn is_short(trial: &Trial) -> bool {
    let lens = || trial.compiled.program.steps.iter().map(|step| step.len);
    let is_short = lens().all(|len| len <= SHORT_STEP) && lens().sum::<i64>() <= SHORT_PROGRAM;
    !trial.call.has_rows() && is_short && trial.call.shortcuts.allow(trial.call.request.end() <= SHORT_RESULT)
}
