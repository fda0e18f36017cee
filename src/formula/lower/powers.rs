//! Quotients, powers, exponentials and logarithms of any values.

use super::planner::Planner;
use super::{Field, sides};
use crate::error::ErrorCode;
use crate::formula::ir::{ConstantTerm, ENDLESS, Op, PowerFactor, Transcendent, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, Stop, refuse};

/// The value as a unit.
fn divisor(p: &mut Planner, b: Value) -> Result<Value> {
    let b = p.tighten(b, ENDLESS)?;
    if b.is_zero() {
        refuse!(p.place, NoSeries, "This divides by zero.");
    }
    p.notes.shifts_down |= b.shift > 0;
    p.with_true_first_row(b)
}

pub fn div(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    divisor(p, b).and_then(|b| p.over(a, b, false))
}

pub fn pow(p: &mut Planner, a: Value, e: Ratio) -> Result<Value> {
    match e.to_whole() {
        Some(e @ 0..) => return p.whole_power(a, e),
        Some(-1) => return div(p, Value::ONE, a),
        _ => {}
    }
    let a = if e.num < 0 { divisor(p, a)? } else { p.tighten(a, ENDLESS)? };
    if a.is_zero() {
        return Ok(a);
    }
    let a = if e.num > 0 { p.with_true_first_row(a)? } else { a };
    let shift = e.times(Ratio::whole(a.shift)).unwrap_or(Ratio::whole(i64::MAX));
    if shift.den > 1 {
        let power = e.times(p.power_of(a.shift)).unwrap_or(shift);
        let cause = format_args!(
            "This is no power series: it has a branch point, and starts with x^({power}). Ask for its powers, with --series or expand."
        );
        return Err(Stop::Ramified(shift.den, p.place.refuse(ErrorCode::NoSeries, cause)));
    }
    p.notes.shifts_down |= a.shift > 0;
    let mut power = p.leading(a).and_then(|first| constant_power(p, first, e))?;
    // At a zero or a pole there is no constant term to take the principal value, so the series picks the side.
    if a.shift != 0 && e.den > 1 && sides::lies_below_cut(p, a)? {
        let half_turn = constant_power(p, Value::whole(-1), -e)?;
        let turn = p.times(half_turn, half_turn)?;
        power = p.times(power, turn)?;
    }
    for factor in p.factors(a, false) {
        let Some(e) = factor.e.times(e) else { return huge_exponent(p) };
        power = p.unit_power(PowerFactor { e, ..factor }).and_then(|factor| p.times(power, factor))?;
    }
    p.placed(power, shift.num, 1)
}

fn huge_exponent(p: &Planner) -> Result<Value> {
    refuse!(p.place, TooLong, "This exponent is too large: it must be a ratio of numbers below 2^60.")
}

/// For a constant that is not zero.
fn constant_power(p: &mut Planner, c: Value, e: Ratio) -> Result<Value> {
    if let Some(e) = e.to_whole() {
        let base = if e < 0 { p.over(Value::ONE, c, false)? } else { c };
        return p.whole_power(base, e.abs());
    }
    let small = if p.is_one(c)? { Some(Ratio::ONE) } else { p.small(c)? };
    match (small.and_then(|c| c.root(e.den)), small) {
        (Some(root), _) => constant_power(p, Value::number(root), Ratio::whole(e.num)),
        _ if p[c.node].has_rows => p.in_second(c, |p, c| pow(p, c, e)),
        _ if p.has(Field::Real) => transcendent(p, Transcendent::Power(e), c),
        (_, Some(c)) => refuse!(
            p.place,
            ConstantTerm,
            "This needs ({c})^(1/{}), which is no positive rational number: only doubles and digits have it.",
            e.den
        ),
        (_, None) => refuse!(
            p.place,
            ConstantTerm,
            "The first coefficient under a root must be a ratio of numbers below 2^60."
        ),
    }
}

/// a^b, for any b.
pub fn power(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    if let Some(e) = b.as_ratio() {
        return pow(p, a, e);
    }
    let starts_with_one = a.shift == 0 && p.first_term(a) == ConstantTerm::ONE;
    if b.is_constant() && !p[b.node].has_rows {
        // A base that starts with 1 takes any exponent, which spares asking for its value.
        match if starts_with_one && !p.style.avoids_signs { None } else { p.small(b)? } {
            Some(e) => return pow(p, a, e),
            None if !starts_with_one && !p.has(Field::Real) => return huge_exponent(p),
            None => {}
        }
    }
    let exponent = log(p, a).and_then(|log| p.times(b, log))?;
    exp(p, exponent)
}

/// Of a constant without the second variable, where the field has it.
pub fn transcendent(p: &mut Planner, function: Transcendent, c: Value) -> Result<Value> {
    if !p.has(Field::Real) {
        let needs = format_args!(
            "The constant term of this function's argument must be {}",
            u8::from(function == Transcendent::Log)
        );
        let reason = "Only doubles and digits have the irrational constant that it would give.";
        match p.small(c)? {
            Some(c) => refuse!(p.place, ConstantTerm, "{needs}, but it is {c}. {reason}"),
            None => refuse!(p.place, ConstantTerm, "{needs}. {reason}"),
        }
    }
    let c = sides::on_its_side(p, function, c)?;
    let c = p.closed(c)?;
    Ok(p.node(Op::Transcendent(c, function))?)
}

/// The constant term of a function's argument, and the rest.
pub fn split(p: &mut Planner, a: Value) -> Result<(Value, Value)> {
    let a = p.tighten(a, 1)?;
    match a.shift {
        ..0 => refuse!(
            p.place,
            NoSeries,
            "This has an essential singularity or a logarithm: the argument of the function has a pole."
        ),
        0 if !a.is_zero() => Ok((p.leading(a)?, p.rest(a)?)),
        _ => Ok((Value::ZERO, a)),
    }
}

pub fn exp(p: &mut Planner, a: Value) -> Result<Value> {
    let (c, rest) = split(p, a)?;
    let scale = match () {
        () if c.is_zero() => Value::ONE,
        () if p[c.node].has_rows => p.in_second(c, exp)?,
        () => transcendent(p, Transcendent::Exp, c)?,
    };
    p.learn(scale.node, ConstantTerm::NonZero);
    p.exp(rest).and_then(|exp| p.times(scale, exp))
}

pub fn log(p: &mut Planner, a: Value) -> Result<Value> {
    let a = p.tighten(a, ENDLESS)?;
    if a.is_zero() || a.shift != 0 {
        refuse!(
            p.place,
            NoSeries,
            "This has a logarithm of the variable: a logarithm, or a power with any exponent, needs an argument with a constant term."
        );
    }
    let a = p.with_true_first_row(a)?;
    let c = p.leading(a)?;
    let first = match () {
        () if p.is_one(c)? => Value::ZERO,
        () if p[c.node].has_rows => p.in_second(c, log)?,
        () => transcendent(p, Transcendent::Log, c)?,
    };
    let start = p.stack.len();
    p.stack.push(first)?;
    p.push_logarithms(a, Value::ONE, false)?;
    p.sum(start)
}
