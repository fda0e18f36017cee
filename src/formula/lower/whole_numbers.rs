//! The functions of whole numbers.

use super::planner::Planner;
use super::powers::{div, power};
use crate::formula::ir::{Op, Routine, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

/// The factorials up to this one fit a word.
const MAX_SMALL_FACTORIAL: i64 = 20;
/// Factorials end here, since one may come from a table of all before it.
const MAX_FACTORIAL: i64 = 1 << 26;
/// Up to this k, a binomial coefficient is tried as a product of small numbers.
const FEW_FACTORS: i64 = 40;
/// Numbers up to this one are factored, by trial division.
const MAX_FACTORED: i64 = 1 << 44;
/// Trial division of a larger number takes so long that the caller first gets a chance to cancel.
const QUICKLY_FACTORED: i64 = 1 << 20;
/// The Fibonacci numbers below this index are computed in words.
const SMALL_FIBONACCI: i64 = 90;
/// From this index on, a Fibonacci number is a far term of its series, which skips the terms before it.
const FAR_FIBONACCI: i64 = 1 << 20;

/// Returns k!.
pub fn factorial(p: &mut Planner, k: i64) -> Result<Value> {
    match k {
        ..0 => refuse!(p.place, NoSeries, "The factorial of {k} is infinite."),
        0..=MAX_SMALL_FACTORIAL => Ok(Value::whole((1..=k).product())),
        _ if k <= MAX_FACTORIAL => Ok(p.node(Op::Multinomial { above: k, below: [0; 2] })?),
        _ => refuse!(p.place, TooLong, "{k}! is too large: a factorial may be of at most 2^26."),
    }
}

/// Returns k!!, for k ≥ −1.
pub fn double_factorial(p: &mut Planner, k: Value) -> Result<Value> {
    let k = p.whole(k, "The argument of a double factorial")?;
    let half = if k == -1 { 0 } else { k.div_euclid(2) };
    let power_of_two = p.whole_power(Value::whole(2), half.max(0))?;
    let half_factorial = factorial(p, half)?;
    let even_factors = p.times(power_of_two, half_factorial)?;
    if k % 2 == 0 || k < 0 {
        return Ok(even_factors);
    }
    let all_factors = factorial(p, k)?;
    div(p, all_factors, even_factors)
}

/// Returns a(a + step)(a + 2·step)…, with k factors.
pub fn progression(p: &mut Planner, a: Value, step: i64, k: i64) -> Result<Value> {
    let start = p.stack.len();
    p.afford(k)?;
    for j in 0..k {
        let factor = p.plus(a, Value::whole(step * j))?;
        p.stack.push(factor)?;
    }
    p.product(start)
}

/// Returns the rising factorial Γ(a + k)/Γ(a), for a whole k of either sign.
pub fn pochhammer(p: &mut Planner, a: Value, k: i64) -> Result<Value> {
    if k >= 0 {
        return progression(p, a, 1, k);
    }
    let first = p.plus(a, Value::whole(k))?;
    let divisor = progression(p, first, 1, -k)?;
    div(p, Value::ONE, divisor)
}

/// Returns the binomial coefficient of any a over a whole k.
pub fn binomial(p: &mut Planner, a: Value, mut k: i64) -> Result<Value> {
    let top = p.small(a)?;
    let whole = top.and_then(Ratio::to_whole);
    match whole {
        Some(top @ 0..) => k = k.min(top.saturating_sub(k)),
        Some(top) if k <= top => {
            refuse!(
                p.place,
                Syntax,
                "Systems differ on binomial({top}, {k}): it is 0 or binomial({top}, {}). Write the one that \
                 is meant.",
                top - k
            )
        }
        _ => {}
    }
    if k < 0 {
        return Ok(Value::ZERO);
    }
    if k <= FEW_FACTORS
        && let Some(small) = small_binomial(top, k)
    {
        return Ok(Value::number(small));
    }
    if let Some(above @ 0..=MAX_FACTORIAL) = whole {
        return Ok(p.node(Op::Multinomial { above, below: [k, above - k] })?);
    }
    if k > FEW_FACTORS
        && let Some(top) = top
    {
        let line = p.plus(Value::ONE, Value::X)?;
        let series = p.apply(Routine::Power(top), line.node)?;
        return p.coefficient(series.node, k);
    }
    let falling = progression(p, a, -1, k)?;
    let divisor = factorial(p, k)?;
    div(p, falling, divisor)
}

/// Returns a binomial coefficient, if each step gives a ratio of words. For k = 0 it needs no `top`.
fn small_binomial(top: Option<Ratio>, k: i64) -> Option<Ratio> {
    let mut product = Ratio::ONE;
    for j in 0..k {
        let numerator = top?.plus(Ratio::whole(-j))?;
        let factor = numerator.times(Ratio { num: 1, den: j + 1 })?;
        product = product.times(factor)?;
    }
    Some(product)
}

/// Yields the prime factors of k ≥ 1, each with its exponent.
fn factors(mut k: i64) -> impl Iterator<Item = (i64, u32)> {
    let mut prime: i64 = 2;
    std::iter::from_fn(move || {
        if k <= 1 {
            return None;
        }
        prime = (prime..).take_while(|&d| d * d <= k).find(|&d| k % d == 0).unwrap_or(k);
        let mut exponent = 0;
        while k % prime == 0 {
            k /= prime;
            exponent += 1;
        }
        Some((prime, exponent))
    })
}

/// Returns an argument as a whole number that is small enough to factor.
pub fn factorable(p: &mut Planner, k: Value) -> Result<i64> {
    match p.whole(k, "The argument of this function")? {
        k @ 1..=QUICKLY_FACTORED => Ok(k),
        k @ 1..=MAX_FACTORED => {
            p.oracle.pause()?;
            Ok(k)
        }
        k => refuse!(p.place, Syntax, "The argument of this function must be from 1 to 2^44, but it is {k}."),
    }
}

/// Returns Euler's φ(k).
pub fn totient(k: i64) -> i64 {
    factors(k).fold(k, |totient, (p, _)| totient - totient / p)
}

/// Returns Möbius's μ(k).
pub fn moebius(k: i64) -> i64 {
    factors(k).map(|(_, e)| if e == 1 { -1 } else { 0 }).product()
}

/// Yields the divisors of k in rising order.
pub fn divisors(k: i64) -> impl Iterator<Item = i64> {
    let small = (1..=k.isqrt()).filter(move |d| k % d == 0);
    let large = small.clone().rev().filter(move |d| d * d < k).map(move |d| k / d);
    small.chain(large)
}

/// Returns the sum of the e-th powers of the divisors of k.
pub fn sigma(p: &mut Planner, k: Value, e: Value) -> Result<Value> {
    let k = factorable(p, k)?;
    let start = p.stack.len();
    for divisor in divisors(k) {
        let term = power(p, Value::whole(divisor), e)?;
        p.stack.push(term)?;
    }
    p.sum(start)
}

/// Returns the Fibonacci number with a whole index of either sign.
pub fn fibonacci(p: &mut Planner, k: Value) -> Result<Value> {
    let k = p.whole(k, "The index of a Fibonacci number")?;
    let index = k.abs();
    let magnitude = if index < SMALL_FIBONACCI {
        let [number, _] = (0..index).fold([0, 1], |[current, next], _| [next, current + next]);
        Value::whole(number)
    } else {
        // F(k) is the coefficient of x^(k − 1) in 1/(1 − x − x²).
        let divisor = p.add_linear(&[Value::ONE, Value::X.negated(), Value::X.shifted(1).negated()])?;
        let series = p.add(Op::Routine(Routine::Quotient, 0, divisor))?;
        if index < FAR_FIBONACCI {
            p.coefficient(series, index - 1)?
        } else {
            let far_terms = p.add(Op::From(series, k.unsigned_abs() - 1))?;
            p.coefficient(far_terms, 0)?
        }
    };
    Ok(if k < 0 && k % 2 == 0 { magnitude.negated() } else { magnitude })
}

/// Returns k! times the coefficient of x^k in x/(exp(x) − 1), which is −1/2 for k = 1.
pub fn bernoulli(p: &mut Planner, k: i64) -> Result<Value> {
    let scale = factorial(p, k)?;
    let exp = p.exp(Value::X)?;
    let divisor = p.rest(exp)?;
    let series = div(p, Value::X, divisor)?;
    let node = p.plain(series, 1)?;
    let term = p.coefficient(node, k)?;
    p.times(scale, term)
}

/// Returns an argument as a ratio of words, and refuses any other.
fn ratio(p: &mut Planner, a: Value) -> Result<Ratio> {
    let Some(ratio) = p.small(a)? else {
        refuse!(p.place, Syntax, "The argument of this function must be a ratio of numbers below 2^60.")
    };
    Ok(ratio)
}

/// Rounds a ratio of words down.
pub fn floor(p: &mut Planner, a: Value) -> Result<Value> {
    let a = ratio(p, a)?;
    Ok(Value::whole(a.num.div_euclid(a.den)))
}

/// Rounds a ratio of words up.
pub fn ceiling(p: &mut Planner, a: Value) -> Result<Value> {
    Ok(floor(p, a.negated())?.negated())
}

/// Returns the remainder of a modulo m, from 0 to m − 1.
pub fn modulo(p: &mut Planner, a: Value, m: Value) -> Result<Value> {
    let a = p.whole(a, "The first argument of mod")?;
    let m = p.whole(m, "The second argument of mod")?;
    if m < 1 {
        refuse!(p.place, Syntax, "The second argument of mod must be positive.");
    }
    Ok(Value::whole(a.rem_euclid(m)))
}

/// Returns the greatest common divisor of whole arguments.
pub fn gcd(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let mut divisor = 0;
    for &argument in arguments {
        let a = p.whole(argument, "An argument of gcd")?;
        divisor = num_integer::gcd(divisor, a);
    }
    Ok(Value::whole(divisor))
}

/// Returns the least common multiple of whole arguments.
pub fn lcm(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let mut multiple = Value::ONE;
    for &argument in arguments {
        let so_far = p.whole(multiple, "A least common multiple")?;
        let a = p.whole(argument, "An argument of lcm")?.abs();
        let missing = a / num_integer::gcd(so_far, a).max(1);
        multiple = p.times(Value::whole(so_far), Value::whole(missing))?;
    }
    Ok(multiple)
}
