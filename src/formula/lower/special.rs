//! Hypergeometric series, q-series, and the gamma and zeta functions.

use super::compose::compose;
use super::planner::Planner;
use super::powers::{div, exp, pow, power, split};
use super::sequences::Sequence;
use super::{Field, whole_numbers};
use crate::formula::analysis::Polynomial;
use crate::formula::ir::{Op, Special, Termwise, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

/// The arguments are the number of upper parameters, all parameters, and the point.
pub fn hypergeometric(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let count = p.whole(arguments[0], "The number of parameters")? as usize;
    let (&z, parameters) = arguments[1..].split_last().expect("the dialect has given one");
    let mut ends = [i64::MAX; 2];
    let mut ratios = [Sequence::ONE, Sequence::line(1, 1)];
    for (i, &parameter) in parameters.iter().enumerate() {
        let side = usize::from(i >= count);
        let small = p.small(parameter)?;
        if let Some(Ratio { num: end @ ..=0, den: 1 }) = small {
            ends[side] = ends[side].min(-end);
        }
        let factor = match small {
            Some(start) => Sequence::Polynomial(Polynomial::line(start, Ratio::ONE)),
            None if parameter.is_constant() && !p.is_open(parameter) => {
                Sequence::repeated(p, parameter)?.plus(p, Sequence::line(0, 1))?
            }
            None => refuse!(p.place, Syntax, "The parameters of a hypergeometric series must be constants."),
        };
        ratios[side] = ratios[side].times(p, factor)?;
    }
    if ends[1] < ends[0] {
        refuse!(
            p.place,
            NoSeries,
            "This divides by zero: a lower parameter is 0 or a negative whole number."
        );
    }
    // A number in the argument joins each step, which spares a pass for its powers.
    let z = p.tighten(z, 1)?;
    let (z, above) = if z.is_zero() {
        (z, ratios[0])
    } else {
        (Value { scale: Ratio::ONE, ..z }, ratios[0].times(p, Sequence::number(z.scale))?)
    };
    let steps = ratios[1].reciprocal(p).and_then(|below| above.times(p, below))?.node(p)?;
    let mut series = p.add(Op::Termwise(steps, Termwise::Products))?;
    if ends[0] < i64::MAX {
        series = p.add(Op::Truncated(series, ends[0]))?;
    }
    compose(p, p.value(series), z)
}

/// Σ sign^k·q^((a·k² + b·k)/2)
pub fn theta(p: &mut Planner, (a, b, sign): (u8, u8, i8), q: Value) -> Result<Value> {
    let series = p.node(Op::Theta { a, b, sign })?;
    compose(p, series, q)
}

/// Π (1 − q^k), by Euler's pentagonal numbers.
pub fn euler_function(p: &mut Planner, q: Value) -> Result<Value> {
    if !p.style.avoids_signs {
        return theta(p, (3, 1, -1), q);
    }
    // Its powers then come from their logarithms, and its reciprocal has no signs.
    let indices = Sequence::line(1, 1).node(p)?;
    let slope = p.node(Op::DivisorSums(indices))?;
    let series = p.over_indices(slope.shifted(1).negated(), false).and_then(|log| p.exp(log))?;
    compose(p, series, q)
}

pub fn eta(p: &mut Planner, q: Value) -> Result<Value> {
    let product = euler_function(p, q)?;
    if p.is_dedekind {
        pow(p, q, Ratio { num: 1, den: 24 }).and_then(|factor| p.times(factor, product))
    } else {
        Ok(product)
    }
}

pub fn theta_2(p: &mut Planner, q: Value) -> Result<Value> {
    let [factor, series] = [pow(p, q, Ratio { num: 1, den: 4 })?, theta(p, (2, 2, 1), q)?];
    p.times(factor, series)
}

/// Π (1 − a·q^k) over k ≥ 0, or over the first n.
pub fn q_pochhammer(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let a = p.tighten(arguments[0], 1)?;
    let q = p.tighten(*arguments.get(1).unwrap_or(&arguments[0]), 1)?;
    let count = match arguments.get(2) {
        Some(&count) => p.whole(count, "The number of factors")?,
        None if a == q => return euler_function(p, q),
        None if q.shift < 1 => refuse!(
            p.place,
            NoSeries,
            "This product does not converge as a power series: q must have no constant term."
        ),
        None => (p.attempt.precision - a.shift).max(0) / q.shift + 1,
    };
    if count < 0 {
        refuse!(p.place, Syntax, "The number of factors must not be negative.");
    }
    p.afford(count)?;
    let start = p.stack.len();
    let mut term = a;
    for _ in 0..count {
        let factor = p.minus(Value::ONE, term)?;
        p.stack.push(factor)?;
        term = p.times(term, q)?;
    }
    if arguments.len() < 3 && !term.is_zero() {
        let rest = p.big_o(term.shift, false).and_then(|rest| p.plus(Value::ONE, rest))?;
        p.stack.push(rest)?;
    }
    p.product(start)
}

/// The Taylor series of a function at a constant.
fn taylor(p: &mut Planner, function: Special, c: Value) -> Result<Value> {
    if !p.has(Field::Real) || p[c.node].has_rows {
        refuse!(
            p.place,
            ConstantTerm,
            "This function has irrational coefficients: only doubles and digits have it, in one variable."
        );
    }
    let point = p.closed(c)?;
    Ok(p.node(Op::Special(point, function))?)
}

/// The steps of 1 that take a constant to a real part of 1/2 or more.
fn steps_to_the_right(p: &mut Planner, c: Value) -> Result<i64> {
    let real = match p.small(c)? {
        Some(c) => c.to_double(),
        None if p.has(Field::Real) && !p[c.node].has_rows => p.estimate(c)?[0],
        None => 1.0,
    };
    Ok((0.5 - real).ceil().clamp(0.0, 1e15) as i64)
}

/// log Γ(a + m), and a(a + 1)…(a + m − 1), for an m that takes a to the right of the poles.
fn shifted_log_gamma(p: &mut Planner, a: Value) -> Result<[Value; 2]> {
    let (c, rest) = split(p, a)?;
    let steps = steps_to_the_right(p, c)?;
    let divisor = whole_numbers::progression(p, a, 1, steps)?;
    let c = p.plus(c, Value::whole(steps))?;
    Ok([taylor(p, Special::LogGamma, c).and_then(|series| compose(p, series, rest))?, divisor])
}

pub fn gamma(p: &mut Planner, a: Value) -> Result<Value> {
    if let Some(k) = p.small(a)?.and_then(Ratio::to_whole) {
        return whole_numbers::factorial(p, k - 1);
    }
    let [log, divisor] = shifted_log_gamma(p, a)?;
    exp(p, log).and_then(|gamma| div(p, gamma, divisor))
}

pub fn log_gamma(p: &mut Planner, a: Value) -> Result<Value> {
    let (c, _) = split(p, a)?;
    if p.has(Field::Real) && !p[c.node].has_rows && p.estimate(c)?[0] < 0.0 {
        refuse!(p.place, ConstantTerm, "Systems differ on loggamma to the left of 0: write log(gamma(…)).");
    }
    let [log, divisor] = shifted_log_gamma(p, a)?;
    super::powers::log(p, divisor).and_then(|lower| p.minus(log, lower))
}

pub fn digamma(p: &mut Planner, a: Value) -> Result<Value> {
    let (c, rest) = split(p, a)?;
    let steps = steps_to_the_right(p, c)?;
    let series = p.plus(c, Value::whole(steps)).and_then(|c| taylor(p, Special::LogGamma, c))?;
    let start = p.stack.len();
    let shifted = p.derivative(series).and_then(|slope| compose(p, slope, rest))?;
    p.afford(steps)?;
    p.stack.push(shifted)?;
    for j in 0..steps {
        let term = p.plus(a, Value::whole(j)).and_then(|divisor| div(p, Value::whole(-1), divisor))?;
        p.stack.push(term)?;
    }
    p.sum(start)
}

pub fn zeta(p: &mut Planner, a: Value) -> Result<Value> {
    if let Some(k @ ..=0) = p.small(a)?.and_then(Ratio::to_whole) {
        let number = whole_numbers::bernoulli(p, 1 - k)?;
        return p.scaled(number, Ratio { num: if k == 0 { 1 } else { -1 }, den: 1 - k });
    }
    let (c, rest) = split(p, a)?;
    let [series, divisor] = [taylor(p, Special::Zeta, c)?, p.minus(a, Value::ONE)?];
    compose(p, series, rest).and_then(|series| div(p, series, divisor))
}

pub fn factorial(p: &mut Planner, a: Value) -> Result<Value> {
    if a.is_constant() && !p.has(Field::Real) {
        return p.whole(a, "The argument of a factorial").and_then(|k| whole_numbers::factorial(p, k));
    }
    p.plus(a, Value::ONE).and_then(|a| gamma(p, a))
}

/// The second argument is whole, or else the field has the gamma function.
fn whole_if_needed(p: &mut Planner, k: Value) -> Result<Option<i64>> {
    let is_whole = p.small(k)?.is_some_and(|k| k.den == 1);
    (is_whole || k.is_constant() && !p.has(Field::Real))
        .then(|| p.whole(k, "The second argument"))
        .transpose()
}

pub fn binomial(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    if let Some(k) = whole_if_needed(p, b)? {
        return whole_numbers::binomial(p, a, k);
    }
    let rest = p.minus(a, b)?;
    if let Some(k) = p.small(rest)?.and_then(Ratio::to_whole) {
        return whole_numbers::binomial(p, a, k);
    }
    let [above, left, right] = [factorial(p, a)?, factorial(p, b)?, factorial(p, rest)?];
    p.times(left, right).and_then(|below| div(p, above, below))
}

pub fn pochhammer(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    if let Some(k) = whole_if_needed(p, b)? {
        return whole_numbers::pochhammer(p, a, k);
    }
    let [above, below] = [p.plus(a, b).and_then(|sum| gamma(p, sum))?, gamma(p, a)?];
    div(p, above, below)
}

/// Bessel's function of this `order`: J for the `sign` −1, and I for 1.
pub fn bessel(p: &mut Planner, order: Value, z: Value, sign: i64) -> Result<Value> {
    let (order, scale) = match p.small(order)?.and_then(Ratio::to_whole) {
        Some(k @ ..0) => (Value::whole(-k), Ratio::whole(sign.pow((-k % 2) as u32))),
        _ => (order, Ratio::ONE),
    };
    let half = p.scaled(z, Ratio::HALF)?;
    let lower = p.plus(order, Value::ONE)?;
    let square = p.times(half, half).and_then(|square| p.scaled(square, Ratio::whole(sign)))?;
    let [series, front, divisor] =
        [hypergeometric(p, &[Value::ZERO, lower, square])?, power(p, half, order)?, gamma(p, lower)?];
    p.times(front, series)
        .and_then(|product| div(p, product, divisor))
        .and_then(|value| p.scaled(value, scale))
}
