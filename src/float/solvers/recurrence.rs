//! Recurrences whose errors are small beside the largest term so far, and beside each term where nothing
//! cancels.
//!
//! With signs, later terms can magnify an error of one step by any amount, and the steps cannot tell. So
//! the residual of the solution is solved for too. That gives its error, which is then taken off. A kernel
//! without far lags is cheaper than a residual, so it is first solved again with other roundings.

use super::leaf::{Leaf, RecurrenceForm};
use super::relaxed::{Fading, RelaxedRecurrence};
use super::residual::{Residual, Solution};
use crate::error::Result;
use crate::float::numbers::wide::{Series, Terms, Wide, ZERO_EXPONENT};
use crate::float::{Scalar, Tools};
use crate::memory::Scratch;
use crate::noise::RESCALE;

/// Errors this many bits below the largest term so far are left alone. The residual knows less of a small
/// term than the solution does.
const NEGLIGIBLE_BITS: i64 = 47;
/// A correction that is not this many bits below the largest term so far has errors that matter.
const TRUSTED_BITS: i64 = 17;
/// Two solutions that differ this many bits below the largest term so far are both right.
const AGREEING_BITS: i64 = 45;

/// Solves the equation for `f`, which holds the right side r. `b[0]` is not read.
pub fn solve<T: Scalar>(
    tools: Tools,
    equation: RecurrenceForm<T>,
    f: &mut Series<T>,
    b: Terms<T>,
    fading: Fading,
    mut scratch: Scratch,
) -> Result<()> {
    let n = f.len();
    let b = b.clip(1..f.len()).trim();
    let is_signed = equation.is_signed(b) || f.terms().has_both_signs();
    let mut solver = RelaxedRecurrence::new(tools, equation, n, b, is_signed, &mut scratch)?;
    let is_near = Leaf::reach(b) >= b.end();
    if !is_signed || is_near && equation.damps_errors(b) {
        solver.run(f, fading, None)?;
        return Ok(());
    }

    let mut r = Series::new(n, &mut scratch)?;
    r.assign(f.terms().iter());
    let mut is_careful = solver.run(f, fading, Some(1))?;
    if is_careful && equation.damps_errors(b) {
        return Ok(());
    }
    let mut error = Series::new(n, &mut scratch)?;
    if is_near {
        error.assign(r.terms().iter().map(|term| term.times(RESCALE)));
        solver.run(&mut error, fading, None)?;
        let differences =
            f.terms().iter().zip(error.terms().iter()).map(|(term, other)| other + term.times(-RESCALE));
        if is_below(f.terms(), differences, AGREEING_BITS) {
            return Ok(());
        }
    }
    let mut residual = Residual::new(tools, n, b.end(), &mut scratch)?;
    loop {
        let solution = Solution {
            equation,
            b,
            r: r.terms(),
            f: f.terms(),
            b_has_indices: false,
            r_has_indices: false,
            noise: None,
        };
        if residual.find(&mut error, solution) {
            solver.run(&mut error, fading, Some(0))?;
            // Once f is as good as the plain recurrence, even a large correction only helps.
            if is_careful || is_below(f.terms(), error.terms().iter(), TRUSTED_BITS) {
                correct(f, error.terms());
                return Ok(());
            }
        }
        if is_careful {
            return Ok(());
        }
        f.assign(r.terms().iter());
        is_careful = solver.run(f, fading, None)?;
    }
}

/// Takes all the memory and roots that [`solve`] could for an exponential.
pub fn reserve<T: Scalar>(tools: Tools, b: Terms<T>, mut scratch: Scratch) -> Result<()> {
    RelaxedRecurrence::new(tools, RecurrenceForm::Exp, b.end(), b, true, &mut scratch)?;
    let _r = Series::<T>::new(b.end(), &mut scratch)?;
    let _error = Series::<T>::new(b.end(), &mut scratch)?;
    Residual::<T>::new(tools, b.end(), b.end(), &mut scratch)?;
    Ok(())
}

/// Whether each error is this many `bits` below the largest term so far.
fn is_below<T: Scalar>(f: Terms<T>, errors: impl Iterator<Item = Wide<T>>, bits: i64) -> bool {
    let mut largest = ZERO_EXPONENT;
    for (term, error) in f.iter().zip(errors) {
        largest = largest.max(term.exponent);
        if error.exponent != ZERO_EXPONENT && error.exponent + bits >= largest {
            return false;
        }
    }
    true
}

/// Adds to `f` each term of the `correction` that is not negligible.
fn correct<T: Scalar>(f: &mut Series<T>, correction: Terms<T>) {
    let mut largest = ZERO_EXPONENT;
    for (k, error) in correction.iter().enumerate() {
        let term: Wide<T> = f.terms().at(k);
        largest = largest.max(term.exponent);
        if error.exponent + NEGLIGIBLE_BITS > largest {
            f.set(k, term + error);
        }
    }
}
