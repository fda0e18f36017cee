//! Formulas in real and complex doubles, with every coefficient right.
//!
//! Where signs show that nothing cancels, one run is enough. Otherwise a second one, with noise in every node, estimates
//! each term's error. If that is too large, [`digits`] takes over.

use num_complex::Complex64;

use super::error_bound::gain;
use super::probe::Zeros;
use super::{Call, digits};
use crate::error::{Error, Refusal};
use crate::float::{OverDoubles, Review, Scalar, Tools, Wide};
use crate::formula::{Fault, Kind, Plan, Powers, Program};
use crate::memory::{List, Scratch};
use crate::noise::Noise;
use crate::verdict::{Goal, Term};

pub use crate::float::CAPABILITIES;

/// Errors below 2^FLOOR do not show in a double.
const FLOOR: i64 = -1080;
/// The two runs may differ by 3e-11 of a term, and by 2e-12 of an early one, which few errors have reached.
const GOAL: Goal = Goal { bits: [36, 40], floor: FLOOR, allows_dips: true, allows_gaps: false };
/// Without signs, rounding errors stay below the promise if they are magnified by no more than this many bits, and if
/// there are no more terms than this.
const MAX_GAIN: i64 = 17;
const MAX_UNCHECKED: usize = 1 << 18;
/// What a formula is taken to lose, if doubles were not enough for it.
const LOST_BITS: usize = 64;
/// A short result is compared with two noisy runs.
const SHORT: usize = 256;

pub struct Doubles<'a, T> {
    pub call: &'a Call<'a>,
    pub tools: Tools<'a>,
    pub inputs: &'a [(&'a str, &'a [T])],
    /// Whether one run is to be trusted.
    pub is_fast: bool,
}

impl<T: Scalar> Doubles<'_, T> {
    pub fn fill(&self, out: &mut [T], mut scratch: Scratch) -> Result<Powers, Refusal> {
        let (call, mut plan) = (self.call, self.call.plan(CAPABILITIES, false)?);
        let mut is_done = !call.has_rows() && self.try_plan(&plan, out, scratch.nested())?;
        if !is_done && plan.lowered.notes.has_literal_form && !call.has_rows() {
            is_done = self.try_plan(&call.plan(CAPABILITIES, true)?, out, scratch)?;
        }
        if !is_done {
            let lost = if call.has_rows() { 0 } else { LOST_BITS };
            let rung = digits::settle(call, &mut plan, [f64::MANTISSA_DIGITS as usize, lost], FLOOR)?;
            let numbers = rung.numbers(call).map(|number| rung.kind.to_doubles(number));
            out.fill(T::ZERO);
            out.iter_mut()
                .zip(numbers)
                .for_each(|(out, [re, im])| *out = T::from_complex(Complex64::new(re, im)));
        }
        match out.iter().position(|term| term.parts().iter().any(|part| !part.is_finite())) {
            None => Ok(plan.lowered.powers),
            Some(k) => {
                let cause = format_args!(
                    "The coefficient of x^{} in the result is too large for a double.",
                    k / call.columns.max(1)
                );
                Err(Refusal::new(Error::NotFinite, 0..call.text.len() as u32, cause))
            }
        }
    }

    /// Says whether doubles have been enough.
    fn try_plan(&self, plan: &Plan, out: &mut [T], scratch: Scratch) -> Result<bool, Refusal> {
        match self.check(plan, out, scratch.watched(self.call.team.pulse)) {
            Err(fault) if matches!(fault.error, Error::OutOfMemory | Error::Cancelled | Error::TooLong) => {
                Err(fault.explain(&plan.graph))
            }
            outcome => Ok(outcome.unwrap_or(false)),
        }
    }

    fn check(&self, plan: &Plan, out: &mut [T], mut scratch: Scratch) -> Result<bool, Fault> {
        let (call, Plan { graph, program, .. }, zeros) = (self.call, plan, Zeros::default());
        let find_zeros = &|node, len, report: &mut dyn FnMut(usize)| {
            if graph[node].is_rational {
                let program = Program::new(graph, node, len).map_err(|stop| Refusal::from(stop).error())?;
                let words = zeros.find(call, graph, &program).map_err(|fault| fault.error)?;
                (0..words.len()).filter(|&k| words[k] == 0).for_each(report);
            }
            Ok(())
        };
        let kind = |review| OverDoubles { tools: self.tools, inputs: self.inputs, find_zeros, review };
        let (plain, mut first) = (kind(Review::default()), scratch.nested());
        let terms = program.run(&plain, graph, &mut first)?;
        Wide::export(self.tools.backend, out, terms);
        // Terms that are too small to show need not be right.
        let shown = terms.iter().rposition(|term| term.exponent > FLOOR).map_or(0, |last| last + 1);
        let len = (call.request.end() - call.request.n + shown).max(1);
        if self.is_fast
            || len <= MAX_UNCHECKED
                && plain
                    .review
                    .gain()
                    .is_some_and(|own| gain(graph, len).is_ok_and(|more| own + more <= MAX_GAIN))
        {
            return Ok(true);
        }

        let terms = List::collect(terms.iter().copied(), call.budget())?;
        let mut estimates =
            List::collect(terms.iter().map(|&x| Term::new(plain.size(x), None)), call.budget())?;
        for seed in 0..1 + u64::from(terms.len() <= SHORT) {
            let mut later = scratch.nested();
            let noisy = program.run(&kind(Review::with_noise(Noise::new(seed))), graph, &mut later)?;
            for (estimate, (&x, &y)) in estimates.iter_mut().zip(terms.iter().zip(noisy)) {
                estimate.error = estimate.error.max(plain.size(x + -y).unwrap_or(estimate.error));
            }
        }
        if GOAL.unsettled(&estimates).any(|(k, _)| estimates[k].is_noise())
            && graph[program.root()].is_rational
        {
            let words = zeros.find(call, graph, program)?;
            estimates
                .iter_mut()
                .zip(words.iter())
                .filter(|(_, word)| **word == 0)
                .for_each(|(term, _)| *term = Term::ZERO);
        }
        out.iter_mut()
            .zip(estimates.iter())
            .filter(|(_, term)| term.is_zero() || term.is_noise())
            .for_each(|(out, _)| *out = T::ZERO);
        Ok(GOAL.unsettled(&estimates).next().is_none())
    }
}
