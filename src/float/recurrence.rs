//! Recurrences that keep the promises: solved once where nothing cancels, and checked where it may.
//!
//! With signs, later terms can magnify an error of one step by any amount, and the steps cannot tell. So
//! the residual of the solution is solved for too. That gives its error, which is then taken off.

use super::leaf::{Equation, Leaf};
use super::relaxed::{Fading, Solver};
use super::residual::{Residual, Solution};
use super::wide::{NOTHING, Series, Terms, Wide};
use super::{Scalar, Tools};
use crate::error::Result;
use crate::memory::Scratch;

/// Errors this many bits below the largest term so far are left alone. The residual knows less of a small
/// term than the solution does.
const NEGLIGIBLE_BITS: i64 = 47;
/// A correction that is not this many bits below it has errors that matter.
const TRUSTED_BITS: i64 = 17;

/// Solves the equation for `f`, which holds r. `b[0]` is not read.
pub fn solve<T: Scalar>(
    tools: Tools,
    equation: Equation<T>,
    f: &mut Series<T>,
    b: Terms<T>,
    fading: Fading,
    mut scratch: Scratch,
) -> Result<()> {
    let (n, b) = (f.len(), b.clip(1..f.len()).trim());
    let is_signed = equation.is_signed(b) || f.terms().has_both_signs();
    let mut solver = Solver::new(tools, equation, n, b, is_signed, &mut scratch)?;
    if !is_signed || Leaf::reach(b) >= b.end() {
        solver.run(f, fading, None);
        return Ok(());
    }

    let mut r = Series::new(n, &mut scratch)?;
    r.assign(f.terms().iter());
    let is_careful = solver.run(f, fading, Some(3));
    if is_careful && equation.damps_errors(b) {
        return Ok(());
    }
    let (mut error, mut residual) =
        (Series::new(n, &mut scratch)?, Residual::new(tools, n, b.end(), &mut scratch)?);
    if residual.fill(&mut error, Solution { equation, b, r: r.terms(), f: f.terms() }, 0..n) {
        solver.run(&mut error, fading, Some(0));
        if correct(f, error.terms()) {
            return Ok(());
        }
    }
    if !is_careful {
        f.assign(r.terms().iter());
        solver.run(f, fading, None);
    }
    Ok(())
}

/// Takes all the memory and roots that [`solve`] could for an exponential.
pub fn reserve<T: Scalar>(tools: Tools, b: Terms<T>, mut scratch: Scratch) -> Result<()> {
    Solver::new(tools, Equation::Exp, b.end(), b, true, &mut scratch)?;
    let _r_and_error = [Series::<T>::new(b.end(), &mut scratch)?, Series::new(b.end(), &mut scratch)?];
    Residual::<T>::new(tools, b.end(), b.end(), &mut scratch).map(drop)
}

/// Adds the `correction` if all of it can be trusted, and says whether it did.
fn correct<T: Scalar>(f: &mut Series<T>, correction: Terms<T>) -> bool {
    let mut largest = NOTHING;
    let is_trusted = f.terms().iter().zip(correction.iter()).all(|(term, error)| {
        largest = largest.max(term.exponent);
        error.exponent == NOTHING || error.exponent + TRUSTED_BITS < largest
    });
    largest = NOTHING;
    for (k, error) in correction.iter().enumerate().take_while(|_| is_trusted) {
        let term: Wide<T> = f.terms().at(k);
        largest = largest.max(term.exponent);
        if error.exponent + NEGLIGIBLE_BITS > largest {
            f.set(k, term + error);
        }
    }
    is_trusted
}
