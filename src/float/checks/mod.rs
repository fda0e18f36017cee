//! Whether each coefficient of an operation on arrays is right to 1e-10 of itself, where terms may cancel.
//!
//! A check is skipped only by a [`proof`]. Otherwise a [`product`] bounds the error of each coefficient, a
//! [`recurrence`] solves for its errors, and a whole [`power`] runs again with noise. What doubles cannot
//! settle ends with `ErrorCode::Precision`, and the context goes on at any precision.

mod direct_residual;
mod exact_sum;
pub mod power;
pub mod product;
pub mod proof;
pub mod recurrence;

use super::Scalar;
use super::numbers::wide::{self, Series, Terms, Wide};
use crate::error::Result;
use crate::lanes::{Backend, vectorized};
use crate::memory::{Scratch, clip};
use crate::verdict::{Goal, LOG_OF_ZERO, TermEstimate};

/// An error this many bits below its term is within the promise, although exponents tell both only to a
/// factor of 2.
const BOUNDED_BITS: i64 = 35;
/// Two runs with different roundings have to agree to this many bits.
const AGREEING_BITS: i64 = 36;
/// One error may outgrow all others, and come out alike in two runs by chance. So the runs also have to agree
/// to this many bits, relative to the term itself or to a nearby term on each side.
const CLOSELY_AGREEING_BITS: i64 = 41;
/// Terms within this distance count as nearby.
const NEIGHBOURS: usize = 16;
/// A term this many bits above the floor is too large for a double, even once it is divided by its index.
const OVERFLOW_BITS: i64 = 2150;

/// Whether a series has a zero that rounding may have made. Only the zeros at the end of a series that has
/// sunk to 2^floor are beyond doubt.
fn has_doubtful_zero<T: Scalar>(terms: Terms<T>, floor: i64) -> bool {
    let has_sunk = terms.trim().exponents.last().is_some_and(|&last| last < floor + wide::LAST_BITS);
    let end = if has_sunk { terms.trim().end() } else { terms.end() };
    terms.clip(0..end).exponents.iter().fold(false, |any, &size| any | (size == wide::ZERO_EXPONENT))
}

/// The size and the error of each term of a result.
struct Estimates<'s> {
    terms: &'s mut [TermEstimate],
    backend: Backend,
    /// The operation may have left out what is below 2^floor.
    floor: i64,
    /// Each term with an error above the floor has at least this many right bits. This bound spares most
    /// results a closer look.
    least_bits: i64,
}

impl<'s> Estimates<'s> {
    /// Takes room for `len` estimates, whose contents are arbitrary.
    fn new(backend: Backend, len: usize, floor: i64, scratch: &mut Scratch<'s>) -> Result<Self> {
        Ok(Self { terms: scratch.take(len)?, backend, floor, least_bits: i64::MIN })
    }

    /// Returns the estimate for the exponents of a wide term and of its error.
    fn term(size: i64, error: i64) -> TermEstimate {
        let known = |exponent: i64| if exponent == wide::ZERO_EXPONENT { LOG_OF_ZERO } else { exponent };
        TermEstimate { size: known(size), error: known(error) }
    }

    /// Sets the estimates from the terms of a `result` and the exponents of their `errors`.
    #[inline(always)]
    fn fill<T: Scalar>(&mut self, result: Terms<T>, errors: impl Iterator<Item = i64>) {
        let terms = &mut *self.terms;
        let floor = self.floor;
        self.least_bits = vectorized!(self.backend, {
            let mut least_bits = i64::MAX;
            for (term, (&size, error)) in terms.iter_mut().zip(result.exponents.iter().zip(errors)) {
                *term = Self::term(size, error);
                least_bits = least_bits.min(if error <= floor { i64::MAX } else { size - error });
            }
            least_bits
        });
    }

    /// Returns the goal of this many right `bits` in each term.
    fn goal(&self, bits: i64) -> Goal {
        // Many errors of 2^floor still do not show in a double.
        Goal { bits: [bits; 2], floor: self.floor + 10, allows_dips: true, allows_gaps: false }
    }

    /// Yields the index of each term whose error is beyond the promise, with the bits that it lacks.
    fn unsettled(&self) -> impl Iterator<Item = (usize, i64)> {
        self.beyond(self.goal(BOUNDED_BITS))
    }

    /// Yields the index of each term that misses the `goal`, with the bits that it lacks.
    fn beyond(&self, goal: Goal) -> impl Iterator<Item = (usize, i64)> {
        goal.unsettled(if self.least_bits >= goal.bits[0] { &[] } else { self.terms })
    }

    /// Returns whether a `result` agrees with the `other` result of a run with noise. If so, the terms of
    /// `result` that are only noise become zero.
    fn accept<T: Scalar>(&mut self, result: &mut Series<T>, other: Terms<T>) -> bool {
        let differences = result.terms().iter().zip(other.iter()).map(|(x, y)| (x + -y).exponent);
        self.fill(result.terms(), differences);
        let is_right = self.are_close();
        if is_right {
            self.clear_noise(result);
        }
        is_right
    }

    /// Whether all terms are right, where the errors are the differences of two runs.
    fn are_close(&self) -> bool {
        if self.least_bits >= CLOSELY_AGREEING_BITS {
            return true;
        }
        let goal = self.goal(AGREEING_BITS);
        let terms = &*self.terms;
        let is_close_at = |k: usize| {
            let hides_error = |term: &TermEstimate| terms[k].error <= term.size - CLOSELY_AGREEING_BITS;
            let before = || clip(terms, k.saturating_sub(NEIGHBOURS)..k).iter().rev().any(hides_error);
            let after = || clip(terms, k + 1..k + 1 + NEIGHBOURS).iter().any(hides_error);
            hides_error(&terms[k]) || terms[k].error <= goal.floor || before() && after()
        };
        (0..terms.len()).all(is_close_at) && self.beyond(goal).next().is_none()
    }

    /// Whether a term is known to be too large for a double. The call fails then, whatever the other terms
    /// are.
    fn overflows(&self) -> bool {
        let is_too_large =
            |term: &TermEstimate| term.size > self.floor + OVERFLOW_BITS && term.error < term.size - 20;
        self.terms.iter().any(is_too_large)
    }

    /// Writes zero for each term that is only noise.
    fn clear_noise<T: Scalar>(&self, result: &mut Series<T>) {
        if self.least_bits >= BOUNDED_BITS {
            return;
        }
        for (k, _) in self.terms.iter().enumerate().filter(|(_, term)| term.is_noise()) {
            result.set(k, Wide::ZERO);
        }
    }
}
