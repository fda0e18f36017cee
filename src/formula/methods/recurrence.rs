//! When a strategy looks for a linear recurrence of its result.

use super::strategy::{Form, Method, Setback, Strategy, Trial};
use crate::error::Error;
use crate::formula::holonomic::{self, Effort};
use crate::formula::ir::{ENDLESS, Op, Recurrence, Routine};
use crate::formula::lower::{Field, Oracle};
use crate::formula::oracle::Probe;

/// From this many terms on, the search is cheap beside a run on big numbers.
const MIN_BIG_TERMS: usize = 48;
/// From this many terms on, the search is cheap beside a run on words or doubles.
const MIN_WORD_TERMS: usize = 1 << 12;
/// A thorough search takes a result that is this many times as long.
const THOROUGH_FACTOR: usize = 16;
/// The most coefficients in a recurrence that beats transforms on words.
const MAX_WORD_COEFFICIENTS: usize = 48;
/// The most lags in a recurrence on big numbers that beats a plain way of a few passes.
const MAX_QUICK_LAGS: usize = 24;
/// The plain way computes only every s-th term of a series in x^s, and wins for an s past this.
const MAX_STRIDE: usize = 8;

/// Returns the method that runs a recurrence on exact numbers or floats of any precision.
pub fn on_big_numbers<S: Strategy>(run: fn(&S, &mut Trial) -> Result<S::Output, Setback>) -> Method<S> {
    Method { form: Form::Recurrence, applies: suits_big_numbers, ..Method::new("a linear recurrence", run) }
}

/// Returns the method that runs a recurrence on residues or doubles.
pub fn on_words<S: Strategy>(run: fn(&S, &mut Trial) -> Result<S::Output, Setback>) -> Method<S> {
    Method { applies: suits_words, ..on_big_numbers(run) }
}

fn suits_big_numbers(trial: &mut Trial) -> Result<bool, Error> {
    let is_slow = has_slow_step(trial);
    search(trial, MIN_BIG_TERMS, |rule| is_slow || rule.lags.len() <= MAX_QUICK_LAGS)
}

fn suits_words(trial: &mut Trial) -> Result<bool, Error> {
    let request = &trial.call.request;
    // Residues skip terms quickly. Doubles would have to repeat all steps to check them.
    let skips = request.first > request.n as u64 && trial.call.field == Field::Rational;
    let may_pay = request.end() >= MIN_WORD_TERMS && (skips || has_slow_step(trial));
    if !trial.call.shortcuts.allow(may_pay) {
        return Ok(false);
    }
    search(trial, MIN_WORD_TERMS, |rule| rule.coefficients.len() <= MAX_WORD_COEFFICIENTS)
}

/// Says whether the plain way takes more than a few passes. The routines on a short polynomial are recurrences already.
fn has_slow_step(trial: &Trial) -> bool {
    let graph = &trial.compiled.graph;
    let is_long = |id| graph[id].degree == ENDLESS;
    trial.compiled.program.steps.iter().any(|step| match graph[step.node].op {
        Op::Product(a, b) => is_long(a) && is_long(b),
        Op::Routine(Routine::Quotient, _, divisor) => is_long(divisor),
        Op::Routine(Routine::Elementary(_), ..) => true,
        Op::Routine(_, a, b) => is_long(a) || is_long(b),
        op => matches!(op, Op::FixedPoint(_) | Op::Termwise(..)),
    })
}

/// Looks for the recurrence if the result has `min_terms`, and says whether there is one that `is_quick`. Far terms
/// of a quotient have a faster way.
fn search(
    trial: &mut Trial,
    min_terms: usize,
    is_quick: impl Fn(&Recurrence) -> bool,
) -> Result<bool, Error> {
    let call = trial.call;
    let compiled = &mut trial.compiled;
    let has_terms = |count: usize| call.shortcuts.allow(call.request.end() >= count);
    if call.has_rows() || !has_terms(min_terms) || compiled.has_far_terms() {
        return Ok(false);
    }
    let effort = if has_terms(THOROUGH_FACTOR * min_terms) { Effort::Thorough } else { Effort::Quick };
    let mut probe = Probe::new(call);
    probe.begin(compiled.attempt);
    trial.recurrence =
        holonomic::find(&mut compiled.graph, &mut probe, compiled.lowered.root, call.request.n, effort)?;
    let Some(found) = trial.recurrence else { return Ok(false) };
    let rule = &compiled.graph.recurrences[found.rule];
    Ok(call.shortcuts.allow(rule.stride() <= MAX_STRIDE && is_quick(rule)))
}
