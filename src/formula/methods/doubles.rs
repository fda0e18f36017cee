//! Formulas in real and complex doubles, with every coefficient right.
//!
//! The check is skipped only by a proof: no terms of opposite sign have met, and the [bound](super::error_bound) on
//! the roundings is within the promise. Otherwise a second run, with noise in every input, constant and node,
//! estimates each term's error. If that is too large, [`digits`] takes over.

use num_complex::Complex64;

use super::digits;
use crate::error::{Error, ErrorCode};
use crate::float::{Scalar, Tools, Wide};
use crate::formula::Compiled;
use crate::formula::call::Call;
use crate::formula::kinds::digits::checked_run::iterates;
use crate::formula::kinds::doubles::kind::OverDoubles;
use crate::formula::kinds::doubles::review::Review;
use crate::formula::kinds::error_bound::{Losses, growth};
use crate::formula::oracle::probe::Zeros;
use crate::formula::request::Powers;
use crate::formula::run::{Fault, Program};
use crate::integer::Int;
use crate::integer::natural::{bits, window};
use crate::memory::{List, Scratch};
use crate::noise::Noise;
use crate::precise::Exact;
use crate::series::generic::Arithmetic;
use crate::verdict::{Goal, TermEstimate};

pub use crate::formula::kinds::doubles::kind::CAPABILITIES;

/// Errors below 2^FLOOR do not show in a double.
const FLOOR: i64 = -1080;
/// The two runs may differ by 3e-11 of a term, and by 2e-12 of an early one, which few errors have reached.
const GOAL: Goal = Goal { bits: [36, 40], floor: FLOOR, allows_dips: true, allows_gaps: false };
/// Where no signs meet, errors only add up along the index, and noise is about ten times as large as a rounding. So
/// two noisy runs may each be off by about the promise.
const GOAL_WITHOUT_SIGNS: Goal = Goal { bits: [33, 40], ..GOAL };
/// So many roundings add up to 1e-10.
const MAX_ROUNDINGS: f64 = 9e5;
/// So many roundings leave a term too small to show.
const MAX_HIDDEN_ROUNDINGS: f64 = 1e15;
/// The roundings that transforms may add to a term of one product or routine.
const TRANSFORM_ROUNDINGS: f64 = 32768.0;
/// What a formula is taken to lose, if doubles were not enough for it.
const LOST_BITS: usize = 64;
/// A short result is compared with two noisy runs.
const SHORT: usize = 256;

/// How the terms are found.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// One run in doubles is trusted.
    OnePass,
    /// A run in doubles is checked, and any precision follows if it has to.
    Checked,
    /// Doubles are known not to be enough.
    AnyPrecision,
}

pub struct Doubles<'a> {
    pub call: &'a Call<'a>,
    pub tools: Tools<'a>,
    pub method: Method,
}

impl Doubles<'_> {
    pub fn fill<T: Scalar>(&self, out: &mut [T], mut scratch: Scratch) -> Result<Powers, Error> {
        let call = self.call;
        let mut plan = call.plan(CAPABILITIES, false)?;
        let tries_doubles = !call.has_rows() && self.method != Method::AnyPrecision;
        let mut is_done = tries_doubles && self.try_plan(&plan, out, scratch.nested())?;
        if tries_doubles && !is_done && plan.lowered.notes.has_literal_form {
            is_done = self.try_plan(&call.plan(CAPABILITIES, true)?, out, scratch)?;
        }
        if !is_done {
            let lost = if call.has_rows() { 0 } else { LOST_BITS };
            let rung = digits::settle(call, &mut plan, [f64::MANTISSA_DIGITS as usize, lost], FLOOR)?;
            out.fill(T::ZERO);
            for (out, number) in out.iter_mut().zip(digits::numbers(call, &rung)) {
                let [re, im] = rung.kind.to_doubles(number);
                *out = T::from_complex(Complex64::new(re, im));
            }
        }
        match out.iter().position(|term| term.parts().iter().any(|part| !part.is_finite())) {
            None => Ok(plan.lowered.powers),
            Some(k) => {
                let cause = format_args!(
                    "The coefficient of x^{} in the result is too large for a double.",
                    k / call.columns.max(1)
                );
                Err(Error::new(ErrorCode::NotFinite, 0..call.text.len() as u32, cause))
            }
        }
    }

    /// Says whether doubles have been enough.
    fn try_plan<T: Scalar>(&self, plan: &Compiled, out: &mut [T], scratch: Scratch) -> Result<bool, Error> {
        match self.check(plan, out, scratch.watched(self.call.resources.reporter)) {
            Err(fault)
                if matches!(
                    fault.code,
                    ErrorCode::OutOfMemory | ErrorCode::Cancelled | ErrorCode::TooLong
                ) =>
            {
                Err(fault.explain(&plan.graph))
            }
            outcome => Ok(outcome.unwrap_or(false)),
        }
    }

    fn check<T: Scalar>(&self, plan: &Compiled, out: &mut [T], mut scratch: Scratch) -> Result<bool, Fault> {
        let call = self.call;
        let Compiled { graph, program, .. } = plan;
        let zeros = Zeros::default();
        let find_zeros = &|node, len, report: &mut dyn FnMut(usize)| {
            if graph[node].is_rational {
                let program = Program::new(graph, node, len).map_err(|stop| Error::from(stop).code())?;
                let words = zeros.find(call, graph, &program).map_err(|fault| fault.code)?;
                (0..words.len()).filter(|&k| words[k] == 0).for_each(report);
            }
            Ok(())
        };
        let input = &|input, k| wide(call.inputs.exact(input, k));
        let kind = |review| OverDoubles { tools: self.tools, input, find_zeros, review };
        let plain = kind(Review::default());
        let mut first = scratch.nested();
        let terms = program.run(&plain, graph, &mut first)?;
        Wide::export(self.tools.backend, out, terms);
        if self.method == Method::OnePass || is_proven(plan, &plain.review, terms)? {
            return Ok(true);
        }

        let terms = List::collect(terms.iter().copied(), call.budget())?;
        let mut estimates =
            List::collect(terms.iter().map(|&x| TermEstimate::new(plain.size(x), None)), call.budget())?;
        let has_no_signs = plain.review.gain().is_some();
        let mut goal = GOAL;
        for seed in 0..2 {
            if seed > 0 && terms.len() > SHORT {
                if !has_no_signs || GOAL.unsettled(&estimates).next().is_none() {
                    break;
                }
                goal = GOAL_WITHOUT_SIGNS;
            }
            let noisy = kind(Review::with_noise(Noise::new(seed)));
            let mut later = scratch.nested();
            let others = program.run(&noisy, graph, &mut later)?;
            // A divisor or a pivot that the runs disagree on may be zero.
            if !plain.review.has_same_divisors(&noisy.review) && !iterates(graph, program) {
                return Ok(false);
            }
            for (estimate, (&x, &y)) in estimates.iter_mut().zip(terms.iter().zip(others)) {
                estimate.error = estimate.error.max(plain.size(x + -y).unwrap_or(estimate.error));
            }
        }
        if goal.unsettled(&estimates).any(|(k, _)| estimates[k].is_noise()) {
            Zeros::apply(&zeros.find(call, graph, program)?, &mut estimates);
        }
        out.iter_mut()
            .zip(estimates.iter())
            .filter(|(_, term)| term.is_zero() || term.is_noise())
            .for_each(|(out, _)| *out = T::ZERO);
        Ok(goal.unsettled(&estimates).next().is_none())
    }
}

/// Whether the `terms` of a run are right without a check.
fn is_proven<T: Scalar>(plan: &Compiled, review: &Review, terms: &[Wide<T>]) -> Result<bool, ErrorCode> {
    let Some(function) = review.gain() else { return Ok(false) };
    let growth = growth(&plan.graph, &plan.program, Losses { transform: TRANSFORM_ROUNDINGS, function })?;
    // A complex product rounds about twice as much as a real one.
    let roundings = |k: usize| growth.at(k as f64) * T::PARTS as f64;
    // Terms that are too small to show need only stay that small.
    let last_shown = terms.iter().rposition(|term| term.exponent > FLOOR).unwrap_or(0);
    Ok(roundings(last_shown) <= MAX_ROUNDINGS && roundings(terms.len()) <= MAX_HIDDEN_ROUNDINGS)
}

/// A coefficient of an input, rounded to a double's precision but not to its range.
#[inline]
fn wide<T: Scalar>(number: Exact) -> Wide<T> {
    match number {
        Exact::Word(word) => Wide::of(T::from_real(word as f64)),
        Exact::Doubles([re, im]) => Wide::of(T::from_complex(Complex64::new(re, im))),
        Exact::Fraction([above, _]) if above.limbs().is_empty() => Wide::ZERO,
        Exact::Fraction([above, below]) => {
            let size = |x: Int| bits(x.limbs());
            let top_bits = |x: Int| u128::from(window(x.limbs(), size(x)));
            let quotient = ((top_bits(above) << 64) / top_bits(below)) as f64;
            let mantissa = if above.is_negative() == below.is_negative() { quotient } else { -quotient };
            Wide::new(T::from_real(mantissa), size(above) as i64 - size(below) as i64 - 64)
        }
    }
}
