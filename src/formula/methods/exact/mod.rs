//! Formulas over the rationals.
//!
//! Most results come from runs modulo many primes, which `first_terms` makes. `huge_numbers` finds the programs
//! that are cheaper on fractions of any size.

mod first_terms;
mod huge_numbers;

pub use first_terms::FirstTerms;
use huge_numbers::{has_far_terms, has_few_huge_numbers, refuse_huge_numbers, run_on_fractions};

use super::strategy::{Method, Setback, Strategy, Trial};
use crate::formula::kinds::rationals::kind as rationals;
use crate::formula::kinds::residues;
use crate::formula::passes::Capabilities;
use crate::integer::{Fractions, Primes};

/// The most primes for far terms of a long quotient, whose size shows in no other way.
const MAX_FAR_PRIMES: usize = 1 << 10;

/// The strategy for exact fractions.
pub struct Exact<'a> {
    pub primes: &'a Primes,
}

impl Strategy for Exact<'_> {
    type Output = Fractions;

    const CAPABILITIES: Capabilities = residues::kind::CAPABILITIES;

    fn methods() -> impl IntoIterator<Item = Method<Self>> {
        [
            Method {
                capabilities: Some(rationals::CAPABILITIES),
                applies: has_few_huge_numbers,
                ..Method::new("fractions of any size", Self::on_fractions)
            },
            Method::new("modulo many primes, and Chinese remainders", Self::modulo_primes),
        ]
    }
}

impl Exact<'_> {
    fn on_fractions(&self, trial: &mut Trial) -> Result<Fractions, Setback> {
        let program = trial.program(rationals::CAPABILITIES, trial.call.request.n)?;
        Ok(run_on_fractions(trial, &program)?)
    }

    fn modulo_primes(&self, trial: &mut Trial) -> Result<Fractions, Setback> {
        refuse_huge_numbers(trial)?;
        let call = trial.call;
        let first_terms = FirstTerms { call, compiled: &trial.compiled, primes: self.primes };
        let max_primes = if has_far_terms(&trial.compiled) {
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
