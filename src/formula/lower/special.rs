//! Hypergeometric series, q-series, and the gamma and zeta functions.

use super::compose::compose;
use super::elementary::elementary;
use super::planner::Planner;
use super::powers::{div, exp, log, pow, power, split};
use super::sequences::Sequence;
use super::{Field, whole_numbers};
use crate::elementary::Elementary;
use crate::error::ErrorCode;
use crate::formula::analysis::Polynomial;
use crate::formula::ir::{Constant, Op, Special, Termwise, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

/// A constant is moved at most this many steps to the right.
const MAX_STEPS: f64 = 1e15;
/// More steps to the left of 0 than this, ζ comes from its functional equation, since its sums would cancel.
const MAX_ZETA_STEPS: i64 = 8;

/// The numerator or the denominator of the ratio between consecutive terms of a hypergeometric series.
struct Parameters {
    /// The product of k + a over the parameters a, as a sequence in k.
    product: Sequence,
    /// The first k at which the product is known to be zero, or `i64::MAX`.
    first_zero: i64,
}

impl Parameters {
    /// Multiplies a sequence by k + a, for each of the `parameters` a.
    fn new(p: &mut Planner, mut product: Sequence, parameters: &[Value]) -> Result<Self> {
        let mut first_zero = i64::MAX;
        for &parameter in parameters {
            let small = p.small(parameter)?;
            if let Some(Ratio { num: whole @ ..=0, den: 1 }) = small {
                first_zero = first_zero.min(-whole);
            }
            let factor = match small {
                Some(start) => Sequence::Polynomial(Polynomial::line(start, Ratio::ONE)),
                None if parameter.is_constant() && !p.is_open(parameter) => {
                    Sequence::repeated(p, parameter)?.plus(p, Sequence::line(0, 1))?
                }
                None => {
                    refuse!(p.place, Syntax, "The parameters of a hypergeometric series must be constants.")
                }
            };
            product = product.times(p, factor)?;
        }
        Ok(Self { product, first_zero })
    }
}

/// Returns a hypergeometric series. The arguments are the number of upper parameters, all parameters, and
/// the point.
pub fn hypergeometric(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let count = p.whole(arguments[0], "The number of parameters")? as usize;
    let (&z, parameters) = arguments[1..].split_last().expect("the dialect has given one");
    let (upper, lower) = parameters.split_at(count.min(parameters.len()));
    let upper = Parameters::new(p, Sequence::ONE, upper)?;
    let lower = Parameters::new(p, Sequence::line(1, 1), lower)?;
    if lower.first_zero < upper.first_zero {
        refuse!(
            p.place,
            NoSeries,
            "This divides by zero: a lower parameter is 0 or a negative whole number."
        );
    }

    // A number in the argument joins each step, which spares a pass for its powers.
    let mut z = p.tighten(z, 1)?;
    let mut above = upper.product;
    if !z.is_zero() {
        above = above.times(p, Sequence::number(z.scale))?;
        z.scale = Ratio::ONE;
    }

    let below = lower.product.reciprocal(p)?;
    let steps = above.times(p, below)?.node(p)?;
    let mut series = p.add(Op::Termwise(steps, Termwise::Products))?;
    if upper.first_zero < i64::MAX {
        series = p.add(Op::Truncated(series, upper.first_zero))?;
    } else if !z.is_zero() && z.shift <= 0 && !p[z.node].has_rows && !p.is_open(z) {
        refuse!(
            p.place,
            ConstantTerm,
            "This function expands only at 0: its argument must have no constant term."
        );
    }
    compose(p, p.value(series), z)
}

/// Returns Σ sign^k·q^((a·k² + b·k)/2) over all whole k.
fn theta(p: &mut Planner, a: u8, b: u8, sign: i8, q: Value) -> Result<Value> {
    let series = p.node(Op::Theta { a, b, sign })?;
    compose(p, series, q)
}

/// Returns Euler's function Π (1 − q^k).
pub fn euler_function(p: &mut Planner, q: Value) -> Result<Value> {
    if !p.style.avoids_signs {
        // This is Euler's pentagonal number theorem.
        return theta(p, 3, 1, -1, q);
    }
    // As an exponential, the product gets its powers from their logarithms, and its reciprocal has no signs.
    let indices = Sequence::line(1, 1).node(p)?;
    let slope = p.node(Op::DivisorSums(indices))?;
    let logarithm = p.over_indices(slope.shifted(1).negated(), false)?;
    let series = p.exp(logarithm)?;
    compose(p, series, q)
}

/// Returns Euler's function, times q^(1/24) if `eta` stands for Dedekind's function.
pub fn eta(p: &mut Planner, q: Value) -> Result<Value> {
    let product = euler_function(p, q)?;
    if !p.is_dedekind {
        return Ok(product);
    }
    let factor = pow(p, q, Ratio { num: 1, den: 24 })?;
    p.times(factor, product)
}

/// Returns Jacobi's θ₂ = q^(1/4)·Σ q^(k² + k).
pub fn theta_2(p: &mut Planner, q: Value) -> Result<Value> {
    let factor = pow(p, q, Ratio { num: 1, den: 4 })?;
    let series = theta(p, 2, 2, 1, q)?;
    p.times(factor, series)
}

/// Returns Jacobi's θ₃ = Σ q^(k²).
pub fn theta_3(p: &mut Planner, q: Value) -> Result<Value> {
    theta(p, 2, 0, 1, q)
}

/// Returns Jacobi's θ₄ = Σ (−1)^k·q^(k²).
pub fn theta_4(p: &mut Planner, q: Value) -> Result<Value> {
    theta(p, 2, 0, -1, q)
}

/// Returns Π (1 − a·q^k) for the arguments a, q and n. Without n it runs over all k ≥ 0, and else over the
/// first n. Without q, q is a.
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
        let rest = p.big_o(term.shift, false)?;
        let rest = p.plus(Value::ONE, rest)?;
        p.stack.push(rest)?;
    }
    p.product(start)
}

/// Returns the Taylor series of a function at a constant.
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

/// Counts the steps of 1 that take a constant to a real part of 1/2 or more.
fn steps_to_the_right(p: &mut Planner, c: Value) -> Result<i64> {
    let real = match p.small(c)? {
        Some(c) => c.to_double(),
        None if p.has(Field::Real) && !p[c.node].has_rows => p.estimate(c)?[0],
        None => 1.0,
    };
    Ok((0.5 - real).ceil().clamp(0.0, MAX_STEPS) as i64)
}

/// Γ(a) as exp(log)/divisor, for an m that takes a + m to the right of the poles.
struct ShiftedGamma {
    /// The series log Γ(a + m).
    log: Value,
    /// The product a(a + 1)…(a + m − 1).
    divisor: Value,
}

/// Moves the argument of Γ to the right of the poles, by the functional equation.
fn shifted_gamma(p: &mut Planner, a: Value) -> Result<ShiftedGamma> {
    let (c, rest) = split(p, a)?;
    let steps = steps_to_the_right(p, c)?;
    let divisor = whole_numbers::progression(p, a, 1, steps)?;
    let point = p.plus(c, Value::whole(steps))?;
    let mut series = taylor(p, Special::LogGamma, point)?;
    if let Some(Ratio { num: 1 | 2, den: 1 }) = p.small(point)? {
        // The constant term is exactly zero, which no run could show.
        series = p.rest(series)?;
    }
    Ok(ShiftedGamma { log: compose(p, series, rest)?, divisor })
}

/// Returns Γ(a).
pub fn gamma(p: &mut Planner, a: Value) -> Result<Value> {
    if let Some(k) = p.small(a)?.and_then(Ratio::to_whole) {
        return whole_numbers::factorial(p, k - 1);
    }
    let shifted = shifted_gamma(p, a)?;
    let numerator = exp(p, shifted.log)?;
    div(p, numerator, shifted.divisor)
}

/// Returns log Γ(a), and refuses a constant term to the left of 0.
pub fn log_gamma(p: &mut Planner, a: Value) -> Result<Value> {
    let (c, _) = split(p, a)?;
    if p.has(Field::Real) && !p[c.node].has_rows && p.estimate(c)?[0] < 0.0 {
        refuse!(p.place, ConstantTerm, "Systems differ on loggamma to the left of 0: write log(gamma(…)).");
    }
    let shifted = shifted_gamma(p, a)?;
    let log_of_divisor = log(p, shifted.divisor)?;
    p.minus(shifted.log, log_of_divisor)
}

/// Returns ψ(a), as ψ(a + m) − Σ 1/(a + j) over j < m, for an m that takes a + m to the right of the poles.
pub fn digamma(p: &mut Planner, a: Value) -> Result<Value> {
    let (c, rest) = split(p, a)?;
    let steps = steps_to_the_right(p, c)?;
    let point = p.plus(c, Value::whole(steps))?;
    let series = taylor(p, Special::LogGamma, point)?;

    let start = p.stack.len();
    let slope = p.derivative(series)?;
    let shifted = compose(p, slope, rest)?;
    p.afford(steps)?;
    p.stack.push(shifted)?;
    for j in 0..steps {
        let divisor = p.plus(a, Value::whole(j))?;
        let term = div(p, Value::whole(-1), divisor)?;
        p.stack.push(term)?;
    }
    p.sum(start)
}

/// Returns Riemann's ζ(a). At a whole a ≤ 0, it comes from a Bernoulli number.
pub fn zeta(p: &mut Planner, a: Value) -> Result<Value> {
    if let Some(k @ ..=0) = p.small(a)?.and_then(Ratio::to_whole) {
        let number = whole_numbers::bernoulli(p, 1 - k)?;
        return p.scaled(number, Ratio { num: if k == 0 { 1 } else { -1 }, den: 1 - k });
    }
    let (c, rest) = split(p, a)?;
    let steps = match steps_to_the_right(p, c) {
        // A constant beyond the range of doubles is left to the sums.
        Err(stop) if stop.code() == Some(ErrorCode::NotFinite) => 0,
        steps => steps?,
    };
    if steps > MAX_ZETA_STEPS && p.has(Field::Real) {
        return reflected_zeta(p, a, steps);
    }
    // The Taylor series is that of (s − 1)·ζ(s), which has no pole.
    let series = taylor(p, Special::Zeta, c)?;
    let divisor = p.minus(a, Value::ONE)?;
    let numerator = compose(p, series, rest)?;
    div(p, numerator, divisor)
}

/// Returns ζ(a) as 2·(2π)^(a − 1)·sin(πa/2)·Γ(1 − a)·ζ(1 − a), for an a that is about so many `steps` to the left of 0.
fn reflected_zeta(p: &mut Planner, a: Value, steps: i64) -> Result<Value> {
    // The angle loses its half turns before it is multiplied by π, so that the sine of an even a is exactly zero.
    let half_turns = steps / 2;
    let reduced = p.plus(a, Value::whole(2 * half_turns))?;
    let pi = p.node(Op::Constant(Constant::Pi))?;
    let right_angle = p.scaled(pi, Ratio::HALF)?;
    let angle = p.times(right_angle, reduced)?;
    let sine = elementary(p, Elementary::Sin, angle)?;
    let front = p.scaled(sine, Ratio::whole(if half_turns % 2 == 0 { 2 } else { -2 }))?;

    let mirrored = p.minus(Value::ONE, a)?;
    let turn = p.scaled(pi, Ratio::whole(2))?;
    let log_of_turn = log(p, turn)?;
    let log_of_power = p.times(mirrored, log_of_turn)?;
    // This far to the right, Γ needs no shift, and has no divisor.
    let log_of_gamma = shifted_gamma(p, mirrored)?.log;
    let exponent = p.minus(log_of_gamma, log_of_power)?;
    let size = exp(p, exponent)?;
    let factor = p.times(front, size)?;
    let right = zeta(p, mirrored)?;
    p.times(factor, right)
}

/// Returns a!, which is Γ(a + 1).
pub fn factorial(p: &mut Planner, a: Value) -> Result<Value> {
    if a.is_constant() && !p.has(Field::Real) {
        let k = p.whole(a, "The argument of a factorial")?;
        return whole_numbers::factorial(p, k);
    }
    let successor = p.plus(a, Value::ONE)?;
    gamma(p, successor)
}

/// Returns a second argument as a whole number, or `None` if it is left to the gamma function. Over the
/// rationals, a constant has to be whole.
fn whole_if_needed(p: &mut Planner, k: Value) -> Result<Option<i64>> {
    let is_whole = p.small(k)?.is_some_and(|k| k.den == 1);
    let must_be_whole = k.is_constant() && !p.has(Field::Real);
    if is_whole || must_be_whole { p.whole(k, "The second argument").map(Some) } else { Ok(None) }
}

/// Returns the binomial coefficient of any a over any b.
pub fn binomial(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    if let Some(k) = whole_if_needed(p, b)? {
        return whole_numbers::binomial(p, a, k);
    }
    let rest = p.minus(a, b)?;
    if let Some(k) = p.small(rest)?.and_then(Ratio::to_whole) {
        return whole_numbers::binomial(p, a, k);
    }
    let above = factorial(p, a)?;
    let left = factorial(p, b)?;
    let right = factorial(p, rest)?;
    let below = p.times(left, right)?;
    div(p, above, below)
}

/// Returns the rising factorial Γ(a + b)/Γ(a).
pub fn pochhammer(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    if let Some(k) = whole_if_needed(p, b)? {
        return whole_numbers::pochhammer(p, a, k);
    }
    let sum = p.plus(a, b)?;
    let above = gamma(p, sum)?;
    let below = gamma(p, a)?;
    div(p, above, below)
}

/// Returns Bessel's function of this `order`: J for the `sign` −1, and I for 1.
pub fn bessel(p: &mut Planner, mut order: Value, z: Value, sign: i64) -> Result<Value> {
    // The function of a whole order −k is sign^k times the function of order k.
    let mut scale = Ratio::ONE;
    if let Some(k @ ..0) = p.small(order)?.and_then(Ratio::to_whole) {
        order = Value::whole(-k);
        scale = Ratio::whole(sign.pow((-k % 2) as u32));
    }

    // The function is (z/2)^order·₀F₁(; order + 1; ±z²/4)/Γ(order + 1).
    let half = p.scaled(z, Ratio::HALF)?;
    let lower = p.plus(order, Value::ONE)?;
    let square = p.times(half, half)?;
    let signed_square = p.scaled(square, Ratio::whole(sign))?;
    let series = hypergeometric(p, &[Value::ZERO, lower, signed_square])?;
    let front = power(p, half, order)?;
    let divisor = gamma(p, lower)?;
    let product = p.times(front, series)?;
    let quotient = div(p, product, divisor)?;
    p.scaled(quotient, scale)
}
