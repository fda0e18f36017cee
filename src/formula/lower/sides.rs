//! Signs, and the side of a branch cut that a number lies on.
//!
//! Rounding must not pick a side. So the planner finds the side beforehand, from exact facts or else from the
//! oracle, and the graph holds the number to it.

use std::cmp::Ordering;

use super::Field;
use super::planner::Planner;
use crate::elementary::Elementary::{Asin, Asinh, Atan, Atanh, Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::error::ErrorCode;
use crate::formula::ir::{Axis, Constant, ENDLESS, Op, Termwise, Transcendent, Value};
use crate::formula::source::{Result, refuse};

/// Returns i·a.
pub fn times_i(p: &mut Planner, a: Value) -> Result<Value> {
    let i = p.node(Op::Constant(Constant::I))?;
    p.times(i, a)
}

/// Returns a/i, whose real part is the imaginary part of a.
pub fn over_i(p: &mut Planner, a: Value) -> Result<Value> {
    times_i(p, a.negated())
}

/// Returns the axis of the complex plane that a value's terms are known to lie on.
fn axis(p: &Planner, a: Value) -> Axis {
    if p.has(Field::Complex) { p[a.node].axis } else { Axis::Real }
}

/// Returns the sign of the real part of a constant.
fn sign_of_constant(p: &mut Planner, c: Value) -> Result<Ordering> {
    if p[c.node].has_rows {
        refuse!(p.place, ConstantTerm, "This needs the sign of a term that has the second variable.");
    }
    if let Some(ratio) = p.small(c)? {
        return Ok(ratio.num.cmp(&0));
    }
    let node = p.closed(c)?;
    let real = match axis(p, p.value(node)) {
        Axis::Real => node,
        Axis::Imaginary => return Ok(Ordering::Equal),
        Axis::Unknown => p.add(Op::Transcendent(node, Transcendent::REAL_PART))?,
    };
    p.oracle.sign(p.graph, real)
}

/// Returns the sign of the real part of a series where the graph's variable is small and positive. This is
/// the sign of the first real part that is not zero.
pub fn real_sign(p: &mut Planner, a: Value) -> Result<Ordering> {
    let a = p.tighten(a, ENDLESS)?;
    if a.is_zero() || axis(p, a) == Axis::Imaginary {
        return Ok(Ordering::Equal);
    }
    let first = p.leading(a)?;
    let sign = sign_of_constant(p, first)?;
    if sign.is_ne() || is_real_multiple(p, a) {
        return Ok(sign);
    }
    let parts = Value { node: p.add(Op::Termwise(a.node, Termwise::RealPart))?, ..a };
    let outcome = if p.is_open(a) { Err(ErrorCode::NoSeries.into()) } else { p.tighten(parts, ENDLESS) };
    match outcome {
        Ok(parts) if parts.is_zero() => Ok(Ordering::Equal),
        Ok(parts) => {
            let first = p.leading(parts)?;
            sign_of_constant(p, first)
        }
        Err(stop) if stop.code() == Some(ErrorCode::NoSeries) => {
            refuse!(
                p.place,
                Precision,
                "The side of a branch cut or of the real axis cannot be settled here."
            )
        }
        Err(stop) => Err(stop),
    }
}

/// Says whether a unit's factors show it to be its first term times a real series.
fn is_real_multiple(p: &Planner, a: Value) -> bool {
    p.factors(a, true).iter().all(|factor| axis(p, p.value(factor.node)) != Axis::Unknown)
}

/// Returns the sign of the imaginary part of a series where the graph's variable is small and positive.
fn imaginary_sign(p: &mut Planner, a: Value) -> Result<Ordering> {
    if axis(p, a) == Axis::Real {
        return Ok(Ordering::Equal);
    }
    let turned = over_i(p, a)?;
    real_sign(p, turned)
}

/// Returns the sign of a real series where the graph's variable is small and positive: −1, 0 or 1.
pub fn sign(p: &mut Planner, a: Value) -> Result<Value> {
    if imaginary_sign(p, a)?.is_ne() {
        refuse!(p.place, ConstantTerm, "The argument of abs and sign must be real.");
    }
    let sign = real_sign(p, a)?;
    if sign.is_eq() && !p.tighten(a, ENDLESS)?.is_zero() {
        refuse!(p.place, Precision, "The sign of this cannot be settled within the limits on precision.");
    }
    Ok(Value::whole(sign as i64))
}

/// Returns the absolute value of a real series where the graph's variable is small and positive.
pub fn abs(p: &mut Planner, a: Value) -> Result<Value> {
    let sign = sign(p, a)?;
    p.times(sign, a)
}

/// Says whether the first term of a unit is negative while the unit itself lies below the real axis.
pub fn lies_below_cut(p: &mut Planner, a: Value) -> Result<bool> {
    let first = p.leading(a)?;
    if axis(p, a) != Axis::Unknown || p[first.node].has_rows {
        return Ok(false);
    }
    let is_on_cut = imaginary_sign(p, first)?.is_eq() && sign_of_constant(p, first)?.is_lt();
    Ok(is_on_cut && imaginary_sign(p, a)?.is_lt())
}

/// Holds the constant argument of a function to the side of the function's cuts that it lies on.
pub fn on_its_side(p: &mut Planner, function: Transcendent, c: Value) -> Result<Value> {
    if !p.has(Field::Complex) || c.as_ratio().is_some() {
        return Ok(c);
    }
    match function {
        Transcendent::Log
        | Transcendent::Power(_)
        | Transcendent::LambertW
        | Transcendent::Elementary(Asin | Atanh) => beside_real_axis(p, c),
        Transcendent::Elementary(Atan | Asinh) => {
            let turned = over_i(p, c)?;
            let held = beside_real_axis(p, turned)?;
            times_i(p, held)
        }
        Transcendent::Exp
        | Transcendent::Elementary(Sin | Cos | Tan | Sinh | Cosh | Tanh)
        | Transcendent::OnSide(_) => Ok(c),
    }
}

/// Holds a constant to its side of the real axis.
fn beside_real_axis(p: &mut Planner, c: Value) -> Result<Value> {
    if axis(p, c) == Axis::Imaginary {
        return Ok(c);
    }
    let side = imaginary_sign(p, c)?;
    let node = p.closed(c)?;
    Ok(p.node(Op::Transcendent(node, Transcendent::OnSide(side)))?)
}
