//! The circular and hyperbolic functions, Lambert's W, derivatives and integrals.

use std::cmp::Ordering;

use super::Field;
use super::compose::{compose, revert_unit};
use super::planner::Planner;
use super::powers::{div, exp, pow, split, transcendent};
use super::sides::{over_i, real_sign, times_i};
use crate::elementary::Elementary::{self, *};
use crate::elementary::InverseDerivative;
use crate::formula::ir::{Constant, ConstantTerm, Op, RowOp, Transcendent, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

/// Applies a circular or hyperbolic function, or the inverse of one.
pub fn elementary(p: &mut Planner, function: Elementary, a: Value) -> Result<Value> {
    let a = p.tighten(a, 1)?;
    if matches!(function, Atan | Atanh) && a.shift < 0 && p.is_one_sided {
        return from_above(p, function, a);
    }
    let (c, rest) = split(p, a)?;
    if c.is_zero() {
        return p.elementary(function, rest);
    }
    match function {
        Tan | Tanh => {
            let sine = elementary(p, sine_for(function), a)?;
            let cosine = elementary(p, cosine_for(function), a)?;
            div(p, sine, cosine)
        }
        Sin | Cos | Sinh | Cosh => by_addition_theorem(p, function, c, rest),
        Asin | Atan | Asinh | Atanh => by_integral(p, function, a, c, rest),
    }
}

/// Returns sin for sin, cos and tan, and sinh for their hyperbolic twins.
fn sine_for(function: Elementary) -> Elementary {
    if matches!(function, Sin | Cos | Tan) { Sin } else { Sinh }
}

/// Returns cos for sin, cos and tan, and cosh for their hyperbolic twins.
fn cosine_for(function: Elementary) -> Elementary {
    if matches!(function, Sin | Cos | Tan) { Cos } else { Cosh }
}

/// Applies a function to a constant, which may have the second variable.
fn at_constant(p: &mut Planner, function: Elementary, c: Value) -> Result<Value> {
    if p[c.node].has_rows {
        p.in_second(c, |p, c| elementary(p, function, c))
    } else {
        transcendent(p, Transcendent::Elementary(function), c)
    }
}

/// Returns sin, cos, sinh or cosh of c + rest, for a constant c.
fn by_addition_theorem(p: &mut Planner, function: Elementary, c: Value, rest: Value) -> Result<Value> {
    let sine = sine_for(function);
    let cosine = cosine_for(function);
    let cofunction = if function == sine { cosine } else { sine };
    let function_of_c = at_constant(p, function, c)?;
    let cofunction_of_c = at_constant(p, cofunction, c)?;

    let cosine_of_rest = p.elementary(cosine, rest)?;
    let left = p.times(function_of_c, cosine_of_rest)?;
    let sine_of_rest = p.elementary(sine, rest)?;
    let right = p.times(cofunction_of_c, sine_of_rest)?;
    p.plus(left, if function == Cos { right.negated() } else { right })
}

/// Returns an inverse function of a = c + rest, as its value at the constant c plus an integral. The
/// integrand is a′/(1 ± a²) for atan and atanh, and a′/√(1 ± a²) for asinh and asin.
fn by_integral(p: &mut Planner, function: Elementary, a: Value, c: Value, rest: Value) -> Result<Value> {
    let square = p.times(a, a)?;
    let slope = p.derivative(rest)?;
    if slope.is_zero() {
        return at_constant(p, function, c);
    }
    let InverseDerivative { subtracts_square, has_root } = function.inverse_derivative();
    let signed_square = if subtracts_square { square.negated() } else { square };
    let quadratic = p.plus(Value::ONE, signed_square)?;

    let is_branch_point = p.tighten(quadratic, 1)?.shift != 0;
    let start = if !is_branch_point {
        at_constant(p, function, c)?
    } else if has_root && p.is_one_sided {
        // The branch points are ±1 and ±i, and the value at each is π/2 times the point.
        let quarter_turn = half_pi(p)?;
        p.times(c, quarter_turn)?
    } else {
        refuse!(p.place, NoSeries, "This is no power series: the function has a branch point here.")
    };

    let divisor = if has_root { pow(p, quadratic, Ratio::HALF)? } else { quadratic };
    let integrand = div(p, slope, divisor)?;
    let integral = integrate(p, integrand)?;
    p.plus(start, integral)
}

/// Returns π/2, and refuses over the rationals.
fn half_pi(p: &mut Planner) -> Result<Value> {
    if !p.has(Field::Real) {
        refuse!(p.place, ConstantTerm, "This needs pi/2, which only doubles and digits have.");
    }
    Ok(Value { scale: Ratio::HALF, ..p.node(Op::Constant(Constant::Pi))? })
}

/// Returns atan(a) or atanh(a). At a pole of a, it takes the variable to be positive.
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

/// Returns the limit of atan(a) at a pole of a. The limit follows the sign of the real part. On the imaginary
/// axis, the upper cut belongs to the right half of the plane and the lower cut to the left half.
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

/// Returns W(−1/e + rest), which is v − 1 where √(2 − 2(1 − v)·exp(v)) = √(2e·rest).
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

/// Returns Lambert's W(a).
pub fn lambert_w(p: &mut Planner, a: Value) -> Result<Value> {
    let (c, rest) = split(p, a)?;
    if !c.is_zero() && !p[c.node].is_rational {
        let branch_point = exp(p, Value::whole(-1))?.negated();
        if p.are_equal(c, branch_point)? {
            return lambert_w_at_branch_point(p, rest);
        }
    }
    let w = if c.is_zero() {
        c
    } else if p[c.node].has_rows {
        p.in_second(c, lambert_w)?
    } else {
        transcendent(p, Transcendent::LambertW, c)?
    };
    if rest.is_zero() {
        return Ok(w);
    }
    // The change v = W(a) − w solves (w + v)·exp(v) = w + rest·exp(−w).
    let scale = exp(p, w.negated())?;
    let rest = p.times(rest, scale)?;
    let node = p.plain(w, 1)?;
    let first = if c.is_zero() { p.first_term(rest) } else { ConstantTerm::Unknown };
    let change = p.deflated(rest, |graph, a, order| {
        let change = graph.node(Op::LambertW { a, w: node })?;
        graph.tail(change, order, first)
    })?;
    p.plus(w, change)
}

/// Integrates from 0 in the graph's variable, and refuses a pole.
fn integrate(p: &mut Planner, a: Value) -> Result<Value> {
    let a = p.tighten(a, 0)?;
    if a.shift < 0 {
        refuse!(p.place, NoSeries, "This has a logarithm or is infinite: it integrates from a pole.");
    }
    p.integral(a)
}

/// Says whether an argument that names a variable names the second one. It refuses any other value.
fn is_second(p: &Planner, variable: Option<&Value>) -> Result<bool> {
    match variable {
        Some(&variable) if variable == p.variable => Ok(false),
        Some(&variable) if p.is_second_variable(variable) => Ok(true),
        Some(_) => refuse!(p.place, Syntax, "The second argument must be a variable."),
        None => Ok(false),
    }
}

/// Differentiates the first argument by the variables that follow it. A number after a variable says how
/// often.
pub fn derivative(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let mut a = arguments[0];
    let mut rest = &arguments[1..];
    p.notes.shifts_down = true;
    loop {
        let by_second = is_second(p, rest.split_off_first())?;
        let count = rest.first().and_then(|count| count.as_ratio()?.to_whole()).filter(|&count| count >= 0);
        rest = &rest[usize::from(count.is_some())..];
        let count = count.unwrap_or(1);
        p.afford(count)?;
        p.notes.lose(count);
        for _ in 0..count {
            a = if by_second {
                p.by_rows(RowOp::Derivative, a, 0)?
            } else {
                let variable = p.variable;
                let slope = p.derivative(a)?;
                let slope_of_variable = p.derivative(variable)?;
                div(p, slope, slope_of_variable)?
            };
        }
        if rest.is_empty() {
            return Ok(a);
        }
    }
}

/// Integrates the first argument from 0. A second argument names the variable.
pub fn integral(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let variable = p.variable;
    if is_second(p, arguments.get(1))? {
        return p.by_rows(RowOp::Integral, arguments[0], 0);
    }
    if variable.shift < 1 {
        refuse!(p.place, ConstantTerm, "An integral starts at 0, and cannot be expanded at another point.");
    }
    let slope_of_variable = p.derivative(variable)?;
    let integrand = p.times(arguments[0], slope_of_variable)?;
    integrate(p, integrand)
}
