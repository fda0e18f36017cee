//! Quotients, powers, exponentials and logarithms of any values.

use super::planner::Planner;
use super::{Field, sides};
use crate::error::ErrorCode;
use crate::formula::ir::{ConstantTerm, ENDLESS, Op, PowerFactor, Transcendent, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, Stop, refuse};

/// Rewrites a divisor as a unit, and refuses zero.
fn divisor(p: &mut Planner, b: Value) -> Result<Value> {
    let b = p.tighten(b, ENDLESS)?;
    if b.is_zero() {
        refuse!(p.place, NoSeries, "This divides by zero.");
    }
    p.notes.shifts_down |= b.shift > 0;
    p.notes.lose(b.shift);
    p.with_true_first_row(b)
}

/// Returns a/b.
pub fn div(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    let b = divisor(p, b)?;
    p.over(a, b, false)
}

/// Returns a^e, for a rational e. A fractional power of x stops the attempt with [`Stop::Ramified`].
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
            "This is no power series: it has a branch point, and starts with x^({power}). Ask for its \
             powers, with --series or expand."
        );
        return Err(Stop::Ramified(shift.den, p.place.refuse(ErrorCode::NoSeries, cause)));
    }
    p.notes.shifts_down |= a.shift > 0;
    p.notes.lose(a.shift.saturating_sub(shift.num));
    let first = p.leading(a)?;
    let mut power = constant_power(p, first, e)?;
    // At a zero or a pole, no constant term takes the principal value, so the series picks the side.
    if a.shift != 0 && e.den > 1 && sides::lies_below_cut(p, a)? {
        let half_turn = constant_power(p, Value::whole(-1), -e)?;
        let turn = p.times(half_turn, half_turn)?;
        power = p.times(power, turn)?;
    }
    for factor in p.factors(a, false) {
        let Some(e) = factor.e.times(e) else { return huge_exponent(p) };
        let raised = p.unit_power(PowerFactor { e, ..factor })?;
        power = p.times(power, raised)?;
    }
    p.placed(power, shift.num, 1)
}

/// Refuses an exponent that is no ratio of words.
fn huge_exponent(p: &Planner) -> Result<Value> {
    refuse!(p.place, TooLong, "This exponent is too large: it must be a ratio of numbers below 2^60.")
}

/// Returns c^e, for a constant that is not zero.
fn constant_power(p: &mut Planner, c: Value, e: Ratio) -> Result<Value> {
    if let Some(e) = e.to_whole() {
        let base = if e < 0 { p.over(Value::ONE, c, false)? } else { c };
        return p.whole_power(base, e.abs());
    }
    let small = if p.is_one(c)? { Some(Ratio::ONE) } else { p.small(c)? };
    if let Some(root) = small.and_then(|c| c.root(e.den)) {
        return constant_power(p, Value::number(root), Ratio::whole(e.num));
    }
    if p[c.node].has_rows {
        return p.in_second(c, |p, c| pow(p, c, e));
    }
    if p.has(Field::Real) {
        return transcendent(p, Transcendent::Power(e), c);
    }
    match small {
        Some(c) => refuse!(
            p.place,
            ConstantTerm,
            "This needs ({c})^(1/{}), which is no positive rational number: only doubles and digits have it.",
            e.den
        ),
        None => refuse!(
            p.place,
            ConstantTerm,
            "The first coefficient under a root must be a ratio of numbers below 2^60."
        ),
    }
}

/// Returns a^b, for any b.
pub fn power(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    if let Some(e) = b.as_ratio() {
        return pow(p, a, e);
    }
    let starts_with_one = a.shift == 0 && p.first_term(a) == ConstantTerm::ONE;
    // A base that starts with 1 takes any exponent, which spares asking for the exponent's value.
    let needs_exponent = !starts_with_one || p.style.avoids_signs;
    if needs_exponent && b.is_constant() && !p[b.node].has_rows {
        if let Some(e) = p.small(b)? {
            return pow(p, a, e);
        }
        if !starts_with_one && !p.has(Field::Real) {
            return huge_exponent(p);
        }
    }
    let logarithm = log(p, a)?;
    let exponent = p.times(b, logarithm)?;
    exp(p, exponent)
}

/// Applies a `function` to a constant without the second variable. It refuses over the rationals.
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

/// Splits a function's argument into its constant term and the rest, and refuses a pole.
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

/// Returns exp(a).
pub fn exp(p: &mut Planner, a: Value) -> Result<Value> {
    let (c, rest) = split(p, a)?;
    let scale = if c.is_zero() {
        Value::ONE
    } else if p[c.node].has_rows {
        p.in_second(c, exp)?
    } else {
        transcendent(p, Transcendent::Exp, c)?
    };
    p.learn(scale.node, ConstantTerm::NonZero);
    let series = p.exp(rest)?;
    p.times(scale, series)
}

/// Returns log(a), for an a with a constant term.
pub fn log(p: &mut Planner, a: Value) -> Result<Value> {
    let a = p.tighten(a, ENDLESS)?;
    if a.is_zero() || a.shift != 0 {
        refuse!(
            p.place,
            NoSeries,
            "This has a logarithm of the variable: a logarithm, or a power with any exponent, needs an \
             argument with a constant term."
        );
    }
    let a = p.with_true_first_row(a)?;
    let c = p.leading(a)?;
    let first = if p.is_one(c)? {
        Value::ZERO
    } else if p[c.node].has_rows {
        p.in_second(c, log)?
    } else {
        transcendent(p, Transcendent::Log, c)?
    };
    let start = p.stack.len();
    p.stack.push(first)?;
    p.push_logarithms(a, Value::ONE, false)?;
    p.sum(start)
}
