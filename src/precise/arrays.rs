//! The operations on arrays that doubles could not settle, at a precision that rises until each term is
//! right.

use num_complex::Complex64;

use super::check::Comparison;
use super::number::{Number, Precise};
use super::operation::Operation;
use super::schedule::{LOST_IN_DOUBLES, Schedule, Shortfall, goal_of_doubles};
use super::zeros::{CHECKS, Zeros};
use crate::engine::{RootTables, Transforms};
use crate::error::{ErrorCode, Result};
use crate::float::Scalar;
use crate::integer::{Resources, kept_prime};
use crate::memory::{List, Scratch};
use crate::ring::Modulus;
use crate::series::generic::Arithmetic;
use crate::verdict::TermEstimate;

/// Fills `out` with the result of an operation, rounded to doubles. A term that is too large becomes
/// infinite.
pub fn fill<T: Scalar>(
    resources: Resources,
    out: &mut [T],
    operation: Operation<T>,
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let goal = goal_of_doubles();
    let mut schedule = Schedule::new(goal, LOST_IN_DOUBLES, n, operation.is_real());
    let is_complex = T::PARTS == 2;
    let mut zeros = None;
    loop {
        let kind = Precise::new(resources, &operation, schedule.bits, is_complex)?;
        kind.limit_effort(schedule.max_effort);
        let mut terms = operation.run(&kind, n, scratch.nested())?;
        let mut estimates = estimate(&kind, operation, &terms, schedule.bits, scratch.nested())?;
        if zeros.is_none() && estimates.iter().any(|term| term.is_noise()) {
            zeros = Some(find_zeros(resources, operation, n, scratch.nested())?);
        }
        if let Some(zeros) = &zeros {
            zeros.apply(0, &mut estimates);
        }
        operation.finish(&kind, &mut terms, &mut estimates)?;
        kind.check()?;

        let mut shortfall = Shortfall::none(schedule.bits);
        shortfall.add_row(goal, &estimates, n);
        if shortfall.is_none() {
            for (out, (&term, estimate)) in out.iter_mut().zip(terms.iter().zip(estimates.iter())) {
                *out = to_scalar(&kind, settled(term, *estimate));
            }
            return Ok(());
        }
        if !schedule.advance(shortfall, kind.effort()) {
            return Err(ErrorCode::Precision);
        }
    }
}

/// Returns a number that has met its goal, or zero if it is only noise.
pub fn settled(number: Number, estimate: TermEstimate) -> Number {
    if estimate.is_noise() || estimate.is_zero() { Precise::ZERO } else { number }
}

/// Rounds a number to a real or complex double.
pub fn to_scalar<T: Scalar>(kind: &Precise, number: Number) -> T {
    let [re, im] = kind.to_doubles(number);
    T::from_complex(Complex64::new(re, im))
}

/// Returns the size and the error of each term of a `plain` run.
fn estimate<T: Scalar>(
    kind: &Precise,
    operation: Operation<T>,
    plain: &[Number],
    bits: usize,
    mut scratch: Scratch,
) -> Result<List<TermEstimate>> {
    let mut compare = |comparison: Comparison| {
        let noisy = comparison.with_noise(kind, || operation.run(kind, plain.len(), scratch.nested()))?;
        comparison.estimates(kind, plain, &noisy)
    };
    if let Some(short) = Comparison::short(bits) {
        let estimates = compare(short)?;
        if short.is_conclusive(&estimates) {
            return Ok(estimates);
        }
    }
    compare(Comparison::full(bits))
}

/// Finds the exact zeros of a run, if its inputs are real.
fn find_zeros<T: Scalar>(
    resources: Resources,
    operation: Operation<T>,
    n: usize,
    mut scratch: Scratch,
) -> Result<Zeros> {
    let budget = resources.workspaces.budget();
    if !operation.is_real() {
        return Ok(Zeros::unknown(budget));
    }
    let primes = (0..CHECKS).map(|i| Modulus::of_prime(kept_prime(i)));
    Zeros::find(n, primes, budget, |prime, out| {
        let mut scratch = scratch.nested();
        let roots = RootTables::default();
        let engine = Transforms::alone(resources.backend, prime, &roots, scratch.take(n - 1)?);
        operation.run_modulo(&engine, out, scratch)
    })
}
