//! The circular and hyperbolic functions, Lambert's W, derivatives and integrals.

use std::cmp::Ordering;

use super::Field;
use super::compose::{compose, revert_unit};
use super::planner::Planner;
use super::powers::{div, exp, pow, split, transcendent};
use super::sides::{over_i, real_sign, times_i};
use crate::elementary::Elementary::{self, *};
use crate::formula::ir::{Constant, ConstantTerm, Op, RowOp, Transcendent, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

pub fn elementary(p: &mut Planner, function: Elementary, a: Value) -> Result<Value> {
    let a = p.tighten(a, 1)?;
    if matches!(function, Atan | Atanh) && a.shift < 0 && p.is_one_sided {
        return from_above(p, function, a);
    }
    let (c, rest) = split(p, a)?;
    if c.is_zero() {
        return p.elementary(function, rest);
    }
    let at_constant = |p: &mut Planner, function| match p[c.node].has_rows {
        true => p.in_second(c, |p, c| elementary(p, function, c)),
        false => transcendent(p, Transcendent::Elementary(function), c),
    };
    let [odd, even] = if matches!(function, Sin | Cos | Tan) { [Sin, Cos] } else { [Sinh, Cosh] };
    match function {
        Tan | Tanh => {
            let [above, below] = [elementary(p, odd, a)?, elementary(p, even, a)?];
            div(p, above, below)
        }
        // The addition theorems.
        Sin | Cos | Sinh | Cosh => {
            let [own, other] =
                [at_constant(p, function)?, at_constant(p, if function == odd { even } else { odd })?];
            let left = p.elementary(even, rest).and_then(|even| p.times(own, even))?;
            let right = p.elementary(odd, rest).and_then(|odd| p.times(other, odd))?;
            p.plus(left, if function == Cos { right.negated() } else { right })
        }
        Asin | Atan | Asinh | Atanh => {
            let square = p.times(a, a)?;
            let slope = p.derivative(rest)?;
            if slope.is_zero() {
                return at_constant(p, function);
            }
            let mut divisor =
                p.plus(Value::ONE, if matches!(function, Atan | Asinh) { square } else { square.negated() })?;
            let start = match p.tighten(divisor, 1)?.shift {
                0 => at_constant(p, function)?,
                _ if matches!(function, Asin | Asinh) && p.is_one_sided => {
                    // The branch points are ±1 and ±i, and the value at each is π/2 times the point.
                    let quarter_turn = half_pi(p)?;
                    p.times(c, quarter_turn)?
                }
                _ => refuse!(
                    p.place,
                    NoSeries,
                    "This is no power series: the function has a branch point here."
                ),
            };
            if matches!(function, Asin | Asinh) {
                divisor = pow(p, divisor, Ratio::HALF)?;
            }
            let integral = div(p, slope, divisor).and_then(|slope| integrate(p, slope))?;
            p.plus(start, integral)
        }
    }
}

fn half_pi(p: &mut Planner) -> Result<Value> {
    if !p.has(Field::Real) {
        refuse!(p.place, ConstantTerm, "This needs pi/2, which only doubles and digits have.");
    }
    Ok(Value { scale: Ratio::HALF, ..p.node(Op::Constant(Constant::Pi))? })
}

/// The function atan or atanh, which at a pole takes the variable to be positive.
pub fn from_above(p: &mut Planner, function: Elementary, a: Value) -> Result<Value> {
    let a = p.tighten(a, 0)?;
    if a.shift >= 0 {
        return elementary(p, function, a);
    }
    // Beyond the unit circle, atan(a) = ±π/2 − atan(1/a), and atanh(a) = atan(ia)/i.
    let inverse = div(p, Value::ONE, a)?;
    let rest = elementary(p, function, inverse)?;
    if function == Atan {
        let limit = limit_of_atan(p, a)?;
        return p.minus(limit, rest);
    }
    if !p.has(Field::Complex) {
        refuse!(p.place, ConstantTerm, "This starts with a multiple of I, which only complex numbers have.");
    }
    let turned = times_i(p, a)?;
    let limit = limit_of_atan(p, turned)?;
    let limit = over_i(p, limit)?;
    p.plus(limit, rest)
}

/// The limit of atan(a) at a pole of a. It follows the sign of the real part. On the imaginary axis, the upper cut
/// belongs to the right half of the plane and the lower one to the left half.
fn limit_of_atan(p: &mut Planner, a: Value) -> Result<Value> {
    let limit = half_pi(p)?;
    let mut sign = real_sign(p, a)?;
    if sign.is_eq() && p.has(Field::Complex) {
        let turned = over_i(p, a)?;
        sign = real_sign(p, turned)?;
    }
    match sign {
        Ordering::Greater => Ok(limit),
        Ordering::Less => Ok(limit.negated()),
        Ordering::Equal => refuse!(p.place, Precision, "The sign of this argument cannot be settled."),
    }
}

/// W(−1/e + rest) is v − 1, where √(2 − 2(1 − v)·exp(v)) = √(2e·rest).
fn lambert_w_at_branch_point(p: &mut Planner, rest: Value) -> Result<Value> {
    let e = exp(p, Value::ONE)?;
    let distance = p.times(e, rest)?;
    let distance = p.scaled(distance, Ratio::whole(2))?;
    let root = pow(p, distance, Ratio::HALF)?;

    let exponential = p.exp(Value::X)?;
    let line = p.minus(Value::ONE, Value::X)?;
    let product = p.times(line, exponential)?;
    let half_square = p.minus(Value::ONE, product)?;
    let square = p.scaled(half_square, Ratio::whole(2))?;
    let forward = pow(p, square, Ratio::HALF)?;
    let backward = revert_unit(p, forward)?;

    let v = compose(p, backward, root)?;
    p.minus(v, Value::ONE)
}

pub fn lambert_w(p: &mut Planner, a: Value) -> Result<Value> {
    let (c, rest) = split(p, a)?;
    if !c.is_zero() && !p[c.node].is_rational {
        let branch_point = exp(p, Value::whole(-1))?.negated();
        if p.are_equal(c, branch_point)? {
            return lambert_w_at_branch_point(p, rest);
        }
    }
    let w = match () {
        () if c.is_zero() => c,
        () if p[c.node].has_rows => p.in_second(c, lambert_w)?,
        () => transcendent(p, Transcendent::LambertW, c)?,
    };
    if rest.is_zero() {
        return Ok(w);
    }
    let rest = exp(p, w.negated()).and_then(|scale| p.times(rest, scale))?;
    let node = p.plain(w, 1)?;
    let first = if c.is_zero() { p.first_term(rest) } else { ConstantTerm::Unknown };
    let change = p.deflated(rest, |graph, a, order| {
        let change = graph.node(Op::LambertW { a, w: node })?;
        graph.tail(change, order, first)
    })?;
    p.plus(w, change)
}

/// From 0, in the graph's variable.
fn integrate(p: &mut Planner, a: Value) -> Result<Value> {
    let a = p.tighten(a, 0)?;
    if a.shift < 0 {
        refuse!(p.place, NoSeries, "This has a logarithm or is infinite: it integrates from a pole.");
    }
    p.integral(a)
}

/// Says whether the argument that names a variable is the second one.
fn is_second(p: &Planner, variable: Option<&Value>) -> Result<bool> {
    match variable {
        Some(&variable) if variable == p.variable => Ok(false),
        Some(&variable)
            if matches!(p[variable.node].op, Op::Rows(RowOp::Variable, ..))
                && variable == p.value(variable.node) =>
        {
            Ok(true)
        }
        Some(_) => refuse!(p.place, Syntax, "The second argument must be a variable."),
        None => Ok(false),
    }
}

/// Of the first argument, by the variables that follow. A number repeats the one before it.
pub fn derivative(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let mut a = arguments[0];
    let mut rest = &arguments[1..];
    p.notes.shifts_down = true;
    loop {
        let by_second = is_second(p, rest.split_off_first())?;
        let count = rest.first().and_then(|count| count.as_ratio()?.to_whole()).filter(|&count| count >= 0);
        rest = &rest[usize::from(count.is_some())..];
        p.afford(count.unwrap_or(1))?;
        for _ in 0..count.unwrap_or(1) {
            a = if by_second {
                p.by_rows(RowOp::Derivative, a, 0)?
            } else {
                let variable = p.variable;
                let [slope, of_variable] = [p.derivative(a)?, p.derivative(variable)?];
                div(p, slope, of_variable)?
            };
        }
        if rest.is_empty() {
            return Ok(a);
        }
    }
}

pub fn integral(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let variable = p.variable;
    if is_second(p, arguments.get(1))? {
        return p.by_rows(RowOp::Integral, arguments[0], 0);
    }
    if variable.shift < 1 {
        refuse!(p.place, ConstantTerm, "An integral starts at 0, and cannot be expanded at another point.");
    }
    let slope = p.derivative(variable).and_then(|slope| p.times(arguments[0], slope))?;
    integrate(p, slope)
}
