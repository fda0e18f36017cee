//! The circular and hyperbolic functions, Lambert's W, derivatives and integrals.

use super::planner::Planner;
use super::powers::{div, exp, pow, split, transcendent};
use crate::elementary::Elementary::{self, *};
use crate::formula::Ratio;
use crate::formula::ir::{ConstantTerm, Op, RowOp, Transcendent, Value};
use crate::formula::source::{Result, refuse};

pub fn elementary(p: &mut Planner, function: Elementary, a: Value) -> Result<Value> {
    let a = p.tighten(a, 1)?;
    if function == Atan && a.shift < 0 && p.is_one_sided {
        return atan_from_above(p, a);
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
            let (square, slope) = (p.times(a, a)?, p.derivative(rest)?);
            if slope.is_zero() {
                return at_constant(p, function);
            }
            let mut divisor =
                p.plus(Value::ONE, if matches!(function, Atan | Asinh) { square } else { square.negated() })?;
            let start = match p.tighten(divisor, 1)?.shift {
                0 => at_constant(p, function)?,
                _ if matches!(function, Asin | Asinh) && p.is_one_sided => at_constant(p, function)?,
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

/// The arc tangent, which at a pole takes the variable to be positive.
pub fn atan_from_above(p: &mut Planner, a: Value) -> Result<Value> {
    let a = p.tighten(a, 0)?;
    if a.shift >= 0 {
        return elementary(p, Atan, a);
    }
    // atan(c) + atan(1/c) is the ±π/2 that belongs to c.
    let (c, inverse) = (p.leading(a)?, div(p, Value::ONE, a)?);
    let reciprocal = div(p, Value::ONE, c)?;
    let [own, other, rest] =
        [elementary(p, Atan, c)?, elementary(p, Atan, reciprocal)?, elementary(p, Atan, inverse)?];
    p.plus(own, other).and_then(|limit| p.minus(limit, rest))
}

pub fn lambert_w(p: &mut Planner, a: Value) -> Result<Value> {
    let (c, rest) = split(p, a)?;
    let w = match () {
        () if c.is_zero() => c,
        () if p[c.node].has_rows => p.in_second(c, lambert_w)?,
        () => transcendent(p, Transcendent::LambertW, c)?,
    };
    if rest.is_zero() {
        return Ok(w);
    }
    if !c.is_zero()
        && exp(p, Value::whole(-1)).is_ok_and(|branch| p.are_equal(c, branch.negated()).unwrap_or(false))
    {
        refuse!(p.place, NoSeries, "This is no power series: Lambert's W has a branch point at -1/e.");
    }
    let (rest, node) = (exp(p, w.negated()).and_then(|scale| p.times(rest, scale))?, p.plain(w, 1)?);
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
    let (mut a, mut rest) = (arguments[0], &arguments[1..]);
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
