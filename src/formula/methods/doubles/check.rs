//! Runs in doubles, and the check of their terms.
//!
//! The check is skipped only by a proof: no terms of opposite sign have met, and the
//! [bound](crate::formula::kinds::error_bound) on the roundings is within the promise. Otherwise a second
//! run, with noise in every input, constant and node, estimates each term's error.

use super::inputs::wide;
use crate::error::{Error, ErrorCode};
use crate::float::{Scalar, Tools, Wide};
use crate::formula::call::Call;
use crate::formula::compile::Compiled;
use crate::formula::ir::Id;
use crate::formula::kinds::digits::checked_run::iterates;
use crate::formula::kinds::doubles::kind::OverDoubles;
use crate::formula::kinds::doubles::review::Review;
use crate::formula::kinds::error_bound::{Losses, growth};
use crate::formula::methods::strategy::Setback;
use crate::formula::oracle;
use crate::formula::run::{Fault, Program};
use crate::lanes::vectorized;
use crate::memory::{Lease, List, Scratch, Workspaces};
use crate::noise::Noise;
use crate::precise::schedule::DOUBLE_FLOOR;
use crate::series::generic::Arithmetic;
use crate::verdict::{Goal, TermEstimate};

/// The two runs may differ by 3e-11 of a term, and by 2e-12 of an early one, which few errors have reached.
const GOAL: Goal = Goal { bits: [36, 40], floor: DOUBLE_FLOOR, allows_dips: true, allows_gaps: false };
/// Where no signs meet, errors only add up along the index, and noise is about ten times as large as a
/// rounding. So two noisy runs may each be off by about the promise.
const GOAL_WITHOUT_SIGNS: Goal = Goal { bits: [33, 40], ..GOAL };
/// This many roundings add up to the promised relative error of 1e-10.
const MAX_ROUNDINGS: f64 = 9e5;
/// After this many roundings, a term that is too small to show in a double is still too small.
const MAX_HIDDEN_ROUNDINGS: f64 = 1e15;
/// The roundings that transforms may add to a term of one product or routine.
const TRANSFORM_ROUNDINGS: f64 = 32768.0;
/// The seed of the first noisy run.
const FIRST_SEED: u64 = 0;
/// The seed of the second noisy run.
const SECOND_SEED: u64 = 1;
/// A result of up to this many terms is compared with two noisy runs.
const SHORT: usize = 256;

/// A function that makes one run, and writes all terms of the result.
type Run<'r, T> = dyn FnMut(&OverDoubles<T>, &mut [Wide<T>], Scratch) -> Result<(), Setback> + 'r;

/// What the runs of one call share.
pub struct Checker<'a> {
    pub tools: Tools<'a>,
    pub workspaces: &'a Workspaces,
    /// Whether one run is trusted without a check.
    pub is_fast: bool,
}

impl<'a> Checker<'a> {
    /// Returns the terms of a plain `run`, if one noisy run agrees closely on each, or two agree within the promise. No
    /// term may be a sum that cancels.
    pub fn by_agreement<T: Scalar>(&self, call: &Call, run: &mut Run<T>) -> Result<Lease<'a>, Setback> {
        let mut lease = self.workspaces.lease()?;
        let mut scratch = lease.scratch().watched(call.resources.reporter);
        let out = scratch.take::<T>(call.numbers(call.request.n))?;
        let input = &|input, k| wide(call.inputs.exact(input, k));
        let kind =
            |review: Review| OverDoubles { tools: self.tools, input, find_zeros: &|_, _, _| Ok(()), review };
        let plain = kind(Review::default());
        let terms = scratch.take(out.len())?;
        run(&plain, terms, scratch.nested())?;
        if !self.is_fast {
            let noisy_terms = scratch.take(out.len())?;
            let mut right_bits = |seed: u64| -> Result<i64, Setback> {
                let noisy = kind(Review::with_noise(Noise::new(seed)));
                run(&noisy, noisy_terms, scratch.nested())?;
                Ok(if plain.review.has_same_divisors(&noisy.review) {
                    let plain_terms = &*terms;
                    let noisy_terms = &*noisy_terms;
                    vectorized!(self.tools.backend, agreeing_bits(plain_terms, noisy_terms))
                } else {
                    0
                })
            };
            let [strict_bits, _] = GOAL.bits;
            let [loose_bits, _] = GOAL_WITHOUT_SIGNS.bits;
            let first_bits = right_bits(FIRST_SEED)?;
            if first_bits < strict_bits && (first_bits < loose_bits || right_bits(SECOND_SEED)? < loose_bits)
            {
                return Err(Setback::Unable(None));
            }
        }
        Wide::export(self.tools.backend, out, terms);
        refuse_overflow(call, out)?;
        Ok(lease)
    }

    /// Fills `out` from a run in doubles, and says whether each term is right.
    pub fn run_and_check<T: Scalar>(
        &self,
        call: &Call,
        compiled: &Compiled,
        out: &mut [T],
        mut scratch: Scratch,
    ) -> Result<bool, Fault> {
        let Compiled { graph, program, .. } = compiled;
        let find_zeros = &|node: Id, len: usize, report: &mut dyn FnMut(usize)| -> Result<(), ErrorCode> {
            if graph[node].is_rational {
                let program = Program::new(graph, node, len).map_err(|stop| Error::from(stop).code())?;
                let zeros = oracle::find_zeros(call, graph, &program).map_err(|fault| fault.code)?;
                for k in zeros.indices() {
                    report(k);
                }
            }
            Ok(())
        };
        let input = &|input, k| wide(call.inputs.exact(input, k));
        let plain: OverDoubles<T> =
            OverDoubles { tools: self.tools, input, find_zeros, review: Review::default() };

        let mut first_scratch = scratch.nested();
        let terms = program.run(&plain, graph, &mut first_scratch)?;
        Wide::export(self.tools.backend, out, terms);
        if self.is_fast || is_proven(compiled, &plain.review, terms)? {
            return Ok(true);
        }

        // The noisy runs reuse the scratch, so the terms move out of it.
        let terms = List::collect(terms.iter().copied(), call.budget())?;
        let without_errors = terms.iter().map(|&x| TermEstimate::new(plain.size(x), None));
        let mut estimates = List::collect(without_errors, call.budget())?;
        let run = PlainRun { compiled, kind: &plain, terms: &terms };
        let Some(goal) = run.estimate_errors(&mut estimates, scratch)? else { return Ok(false) };

        if goal.unsettled(&estimates).any(|(k, _)| estimates[k].is_noise()) {
            let zeros = oracle::find_zeros(call, graph, program)?;
            zeros.apply(0, &mut estimates);
        }
        for (out, estimate) in out.iter_mut().zip(estimates.iter()) {
            if estimate.is_zero() || estimate.is_noise() {
                *out = T::ZERO;
            }
        }
        Ok(is_met(goal, &estimates))
    }
}

/// A finished run without noise, which noisy runs are compared with.
struct PlainRun<'r, 'c, 'k, T> {
    compiled: &'r Compiled<'c>,
    kind: &'r OverDoubles<'k, T>,
    terms: &'r [Wide<T>],
}

impl<T: Scalar> PlainRun<'_, '_, '_, T> {
    /// Fills in the errors of the `estimates` from one or two noisy runs, and returns the goal that they have
    /// to meet. Returns `None` if a divisor may be zero.
    fn estimate_errors(
        &self,
        estimates: &mut [TermEstimate],
        mut scratch: Scratch,
    ) -> Result<Option<Goal>, Fault> {
        if !self.compare(FIRST_SEED, estimates, scratch.nested())? {
            return Ok(None);
        }
        let is_long = self.terms.len() > SHORT;
        // A long result gets a second noisy run only to earn the looser goal.
        let may_have_cancelled = self.kind.review.gain().is_none();
        if is_long && (may_have_cancelled || is_met(GOAL, estimates)) {
            return Ok(Some(GOAL));
        }
        if !self.compare(SECOND_SEED, estimates, scratch.nested())? {
            return Ok(None);
        }
        Ok(Some(if is_long { GOAL_WITHOUT_SIGNS } else { GOAL }))
    }

    /// Makes a noisy run, and raises the error of each estimate to the difference between the two runs.
    /// Returns whether the runs agree on their divisors. A divisor or a pivot that they disagree on may be
    /// zero.
    fn compare(
        &self,
        seed: u64,
        estimates: &mut [TermEstimate],
        mut scratch: Scratch,
    ) -> Result<bool, Fault> {
        let Compiled { graph, program, .. } = self.compiled;
        let plain = self.kind;
        let noisy = OverDoubles { review: Review::with_noise(Noise::new(seed)), ..*plain };
        let noisy_terms = program.run(&noisy, graph, &mut scratch)?;
        if !plain.review.has_same_divisors(&noisy.review) && !iterates(graph, program) {
            return Ok(false);
        }
        for (estimate, (&x, &y)) in estimates.iter_mut().zip(self.terms.iter().zip(noisy_terms)) {
            if let Some(distance) = plain.size(x + -y) {
                estimate.error = estimate.error.max(distance);
            }
        }
        Ok(true)
    }
}

/// Returns the fewest bits to which a term agrees with its `noisy` twin, where their difference shows in a double.
#[inline(always)]
fn agreeing_bits<T: Scalar>(terms: &[Wide<T>], noisy: &[Wide<T>]) -> i64 {
    let of_term = |(&x, &y): (&Wide<T>, &Wide<T>)| {
        let error = (x + -y).exponent;
        if error <= DOUBLE_FLOOR { i64::MAX } else { x.exponent - error }
    };
    terms.iter().zip(noisy).map(of_term).fold(i64::MAX, i64::min)
}

/// Whether all terms meet a goal.
fn is_met(goal: Goal, estimates: &[TermEstimate]) -> bool {
    goal.unsettled(estimates).next().is_none()
}

/// Refuses a result with a term that is too large for a double.
pub fn refuse_overflow<T: Scalar>(call: &Call, result: &[T]) -> Result<(), Error> {
    let is_infinite = |term: &T| term.parts().iter().any(|part| !part.is_finite());
    let Some(number) = result.iter().position(is_infinite) else { return Ok(()) };
    let k = number / call.columns.max(1);
    let cause = format_args!("The coefficient of x^{k} in the result is too large for a double.");
    Err(call.refuse(ErrorCode::NotFinite, cause))
}

/// Whether the `terms` of a run are right without a check.
fn is_proven<T: Scalar>(compiled: &Compiled, review: &Review, terms: &[Wide<T>]) -> Result<bool, ErrorCode> {
    let Some(function) = review.gain() else { return Ok(false) };
    let losses = Losses { transform: TRANSFORM_ROUNDINGS, function };
    let growth = growth(&compiled.graph, &compiled.program, losses)?;
    // A complex product rounds about twice as much as a real one.
    let roundings = |k: usize| growth.at(k as f64) * T::PARTS as f64;
    // Terms that are too small to show need only stay too small.
    let last_shown = terms.iter().rposition(|term| term.exponent > DOUBLE_FLOOR).unwrap_or(0);
    Ok(roundings(last_shown) <= MAX_ROUNDINGS && roundings(terms.len()) <= MAX_HIDDEN_ROUNDINGS)
}
