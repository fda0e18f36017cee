//! What each operation does to the rounding errors of a run in doubles.
//!
//! Each rule lists every operation, so that the compiler asks for the rules of a new one.

use crate::float::Scalar;
use crate::float::numbers::wide::Wide;
use crate::formula::ir::{Op, Routine, Transcendent};

/// How an operation's result comes by its own rounding errors.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// The node computes nothing, so it gets no noise.
    Absent,
    /// Each term may be rounded.
    Plain,
    /// The value of this function is rounded, and the function may also magnify earlier errors.
    Magnifying(Transcendent),
}

impl Rounding {
    /// Returns the rounding of an operation.
    #[inline(always)]
    pub fn of(op: Op) -> Self {
        match op {
            Op::One | Op::Unknown(_) => Self::Absent,
            Op::Transcendent(_, function) => Self::Magnifying(function),
            // Exact numbers count as rounded too. Without noise in its operands, a routine would repeat its
            // own roundings, and both runs would agree.
            Op::Digits(_)
            | Op::Constant(_)
            | Op::Input { .. }
            | Op::Multinomial { .. }
            | Op::Sieved(_)
            | Op::Theta { .. } => Self::Plain,
            Op::Linear(..)
            | Op::Polya { .. }
            | Op::Dirichlet(..)
            | Op::DivisorSums(_)
            | Op::Coefficient(..)
            | Op::Section { .. }
            | Op::Truncated(..)
            | Op::From(..)
            | Op::Product(..)
            | Op::Reciprocal(_)
            | Op::Hadamard(..)
            | Op::Termwise(..)
            | Op::TimesIndices { .. }
            | Op::OverIndices { .. }
            | Op::Routine(..)
            | Op::OnlineComposition(..)
            | Op::LambertW { .. }
            | Op::Special(..)
            | Op::FarTerms { .. }
            | Op::Rows(..)
            | Op::BigO { .. }
            | Op::Undefined
            | Op::FixedPoint(_)
            | Op::Argument(_)
            | Op::BackEdge(_)
            | Op::Recursion(_)
            | Op::Guess(_)
            | Op::Recurrence { .. }
            | Op::Range { .. }
            | Op::TaylorShift(..)
            | Op::Values(..)
            | Op::Limit { .. } => Self::Plain,
        }
    }
}

/// Whether an operation may add products of both signs, given the terms of its operands.
#[inline(always)]
pub fn may_cancel<T: Scalar>(op: Op, [a, b]: [&[Wide<T>]; 2]) -> bool {
    match op {
        Op::Product(..) => a.len().min(b.len()) > 1 && (has_both_signs(a) || has_both_signs(b)),
        Op::Dirichlet(..) | Op::DivisorSums(_) => has_both_signs(a) || has_both_signs(b),
        Op::Polya { sign, .. } => sign < 0 || has_both_signs(a),
        Op::Routine(routine, ..) => routine_may_cancel(routine, a, b),
        Op::FarTerms { .. }
        | Op::Recurrence { .. }
        | Op::Limit { .. }
        | Op::OnlineComposition(..)
        | Op::Special(..) => true,
        Op::Range { .. } => has_both_signs(a),
        Op::TaylorShift(..) | Op::Values(..) => has_both_signs(a) || has_sign(b, -1.0),
        // A sum is watched while it is made, and so is each step in the body of a fixed point.
        Op::Linear(..) | Op::FixedPoint(_) => false,
        // These operations add up no rounded terms.
        Op::One
        | Op::Digits(_)
        | Op::Constant(_)
        | Op::Input { .. }
        | Op::Multinomial { .. }
        | Op::Sieved(_)
        | Op::Theta { .. }
        | Op::Coefficient(..)
        | Op::Section { .. }
        | Op::Truncated(..)
        | Op::Reciprocal(_)
        | Op::Hadamard(..)
        | Op::Termwise(..)
        | Op::TimesIndices { .. }
        | Op::OverIndices { .. }
        | Op::Transcendent(..)
        | Op::Argument(_)
        | Op::Unknown(_)
        | Op::BackEdge(_)
        | Op::Recursion(_)
        | Op::Guess(_) => false,
        // No run in doubles completes these operations.
        Op::Rows(..) | Op::From(..) | Op::LambertW { .. } | Op::BigO { .. } | Op::Undefined => false,
    }
}

/// Whether a routine on the series a and b may add products of both signs.
#[inline(always)]
fn routine_may_cancel<T: Scalar>(routine: Routine, a: &[Wide<T>], b: &[Wide<T>]) -> bool {
    match routine {
        // The factor e − k cancels, which magnifies the rounding of the exponent.
        Routine::Power(e) if e.num > 0 && !e.is_double() => true,
        // For a linear operand, each sum of the recurrence has only one term.
        Routine::Exp | Routine::Log | Routine::Power(_) if a.len() <= 2 => false,
        Routine::Exp | Routine::Euler => has_sign(a, -1.0),
        Routine::Quotient => has_both_signs(a) || division_may_cancel(b),
        Routine::Log => division_may_cancel(a),
        Routine::Power(e) => e.num > 0 || division_may_cancel(a),
        Routine::WholePower(_) => a.len() > 1 && has_both_signs(a),
        Routine::Compose(_) => has_both_signs(a) || has_sign(b, -1.0),
        Routine::Revert | Routine::Elementary(_) => true,
    }
}

/// Whether the recurrence that divides by a series subtracts. It only adds if no later term of the `divisor`
/// has the sign of the constant term.
#[inline(always)]
fn division_may_cancel<T: Scalar>(divisor: &[Wide<T>]) -> bool {
    let constant = divisor[0].mantissa.to_complex().re;
    has_sign(&divisor[1..], constant)
}

/// Whether some term is complex, or one is negative and another is positive.
#[inline(always)]
fn has_both_signs<T: Scalar>(terms: &[Wide<T>]) -> bool {
    has_sign(terms, -1.0) && has_sign(terms, 1.0)
}

/// Whether some term is complex, or has the sign of `sign`.
#[inline(always)]
fn has_sign<T: Scalar>(terms: &[Wide<T>], sign: f64) -> bool {
    if T::PARTS > 1 {
        return !terms.is_empty();
    }
    // Unlike `any`, a fold has no early exit, so it vectorises.
    terms.iter().fold(false, |any, x| any | (x.mantissa.to_complex().re * sign > 0.0))
}
