//! What each operation does to the rounding errors of a run in doubles.

use crate::elementary::Elementary::{Cos, Cosh, Sin, Sinh};
use crate::float::Scalar;
use crate::float::numbers::wide::Wide;
use crate::formula::ir::{Op, Routine, Transcendent};

/// Whether a term is complex, or has the sign of `sign`.
#[inline(always)]
fn has_sign<T: Scalar>(terms: &[Wide<T>], sign: f64) -> bool {
    T::PARTS > 1 && !terms.is_empty()
        || terms.iter().fold(false, |any, x| any | (x.mantissa.parts()[0] * sign > 0.0))
}

/// At least the binary logarithm of a function's condition number, from the exponents of its argument and value.
pub fn gain(function: Transcendent, argument: i64, value: i64) -> i64 {
    let bits = match function {
        Transcendent::Exp => argument + 1,
        Transcendent::Log => -value,
        // The rounding of the exponent counts as many times as the value has bits before or after the point.
        Transcendent::Power(e) => Wide::of(e.to_double().abs().max(value.abs() as f64)).exponent + 1,
        Transcendent::OnSide(_) => 64,
        Transcendent::Elementary(Sin | Cos | Sinh | Cosh) => argument + 1 - value.min(0),
        // These have singular points, from 1/e on.
        Transcendent::LambertW | Transcendent::Elementary(_) => {
            if argument < -2 {
                0
            } else {
                64
            }
        }
    };
    bits.clamp(0, 64)
}

/// Whether an operation adds products of both signs. Sums are watched as they are made, and the other
/// operations add nothing up.
#[inline(always)]
pub fn may_cancel<T: Scalar>(op: Op, [a, b]: [&[Wide<T>]; 2]) -> bool {
    let is_mixed = |terms: &[Wide<T>]| has_sign(terms, -1.0) && has_sign(terms, 1.0);
    let is_divisor = |b: &[Wide<T>]| !has_sign(&b[1..], b[0].mantissa.parts()[0]);
    match op {
        Op::Product(..) => a.len().min(b.len()) > 1 && (is_mixed(a) || is_mixed(b)),
        Op::Dirichlet(..) | Op::DivisorSums(_) => is_mixed(a) || is_mixed(b),
        Op::Polya { sign, .. } => sign < 0 || is_mixed(a),
        Op::Routine(routine, ..) => match routine {
            // The factor e − k cancels, which magnifies the rounding of the exponent.
            Routine::Power(e) if e.num > 0 && !e.is_double() => true,
            // Each sum has one term.
            Routine::Exp | Routine::Log | Routine::Power(_) if a.len() <= 2 => false,
            Routine::Exp | Routine::Euler => has_sign(a, -1.0),
            Routine::Quotient => is_mixed(a) || !is_divisor(b),
            Routine::Log => !is_divisor(a),
            Routine::Power(e) => e.num > 0 || !is_divisor(a),
            Routine::WholePower(_) => a.len() > 1 && is_mixed(a),
            Routine::Compose(_) => is_mixed(a) || has_sign(b, -1.0),
            Routine::Revert | Routine::Elementary(_) => true,
        },
        Op::FarTerms { .. } | Op::Limit { .. } | Op::OnlineComposition(..) => true,
        _ => false,
    }
}
