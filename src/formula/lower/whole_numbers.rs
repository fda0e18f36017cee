//! The functions of whole numbers.

use super::planner::Planner;
use super::powers::div;
use crate::formula::ir::{Op, Routine, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

/// A factorial may come from a table of all before it.
const MAX_FACTORIAL: i64 = 1 << 26;
/// Up to this k, a binomial coefficient is tried as a product of small numbers.
const FEW_FACTORS: i64 = 40;
/// Numbers are factored by trial division.
const MAX_FACTORED: i64 = 1 << 44;
/// Trial division of a larger number takes so long that the caller first gets a chance to cancel.
const QUICKLY_FACTORED: i64 = 1 << 20;

pub fn factorial(p: &mut Planner, k: i64) -> Result<Value> {
    match k {
        ..0 => refuse!(p.place, NoSeries, "The factorial of {k} is infinite."),
        0..=20 => Ok(Value::whole((1..=k).product())),
        21..=MAX_FACTORIAL => Ok(p.node(Op::Multinomial { above: k, below: [0; 2] })?),
        _ => refuse!(p.place, TooLong, "{k}! is too large: a factorial may be of at most 2^26."),
    }
}

pub fn double_factorial(p: &mut Planner, k: Value) -> Result<Value> {
    let k = p.whole(k, "The argument of a double factorial")?;
    let half = if k == -1 { 0 } else { k.div_euclid(2) };
    let [power, lower] = [p.whole_power(Value::whole(2), half.max(0))?, factorial(p, half)?];
    let even = p.times(power, lower)?;
    if k % 2 == 0 || k < 0 { Ok(even) } else { factorial(p, k).and_then(|all| div(p, all, even)) }
}

/// a(a + step)…, with k factors.
pub fn progression(p: &mut Planner, a: Value, step: i64, k: i64) -> Result<Value> {
    let start = p.stack.len();
    p.afford(k)?;
    for j in 0..k {
        let factor = p.plus(a, Value::whole(step * j))?;
        p.stack.push(factor)?;
    }
    p.product(start)
}

pub fn pochhammer(p: &mut Planner, a: Value, k: i64) -> Result<Value> {
    if k >= 0 {
        return progression(p, a, 1, k);
    }
    let divisor = p.plus(a, Value::whole(k)).and_then(|first| progression(p, first, 1, -k))?;
    div(p, Value::ONE, divisor)
}

pub fn binomial(p: &mut Planner, a: Value, mut k: i64) -> Result<Value> {
    let top = p.small(a)?;
    let whole = top.and_then(Ratio::to_whole);
    match whole {
        Some(top @ 0..) => k = k.min(top.saturating_sub(k)),
        Some(top) if k <= top => {
            refuse!(
                p.place,
                Syntax,
                "Systems differ on binomial({top}, {k}): it is 0 or binomial({top}, {}). Write the one that is meant.",
                top - k
            )
        }
        _ => {}
    }
    if k < 0 {
        return Ok(Value::ZERO);
    }
    let next = |product: Ratio, j: i64| {
        product.times(top?.plus(Ratio::whole(-j))?.times(Ratio { num: 1, den: j + 1 })?)
    };
    match ((k <= FEW_FACTORS).then(|| (0..k).try_fold(Ratio::ONE, next)).flatten(), whole, top) {
        (Some(small), ..) => Ok(Value::number(small)),
        (_, Some(above @ 0..=MAX_FACTORIAL), _) => {
            Ok(p.node(Op::Multinomial { above, below: [k, above - k] })?)
        }
        (_, _, Some(top)) if k > FEW_FACTORS => {
            let row =
                p.plus(Value::ONE, Value::X).and_then(|line| p.apply(Routine::Power(top), line.node))?;
            p.coefficient(row.node, k)
        }
        _ => {
            let [falling, divisor] = [progression(p, a, -1, k)?, factorial(p, k)?];
            div(p, falling, divisor)
        }
    }
}

/// The primes of k ≥ 1, each with its exponent.
fn factors(mut k: i64) -> impl Iterator<Item = (i64, u32)> {
    let mut least = 2;
    std::iter::from_fn(move || {
        least = (least..).take_while(|&p| p * p <= k).find(|&p| k % p == 0).or((k > 1).then_some(k))?;
        Some((least, std::iter::from_fn(|| (k % least == 0).then(|| k /= least)).count() as u32))
    })
}

/// The argument of a function that factors it.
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

pub fn totient(k: i64) -> i64 {
    factors(k).fold(k, |totient, (p, _)| totient - totient / p)
}

pub fn moebius(k: i64) -> i64 {
    factors(k).map(|(_, e)| if e == 1 { -1 } else { 0 }).product()
}

pub fn divisors(k: i64) -> impl Iterator<Item = i64> {
    let small = (1..=k.isqrt()).filter(move |d| k % d == 0);
    small.clone().chain(small.rev().filter(move |d| d * d < k).map(move |d| k / d))
}

/// The sum of the e-th powers of the divisors.
pub fn sigma(p: &mut Planner, k: Value, e: Value) -> Result<Value> {
    let k = factorable(p, k)?;
    let start = p.stack.len();
    for divisor in divisors(k) {
        let power = super::powers::power(p, Value::whole(divisor), e)?;
        p.stack.push(power)?;
    }
    p.sum(start)
}

pub fn fibonacci(p: &mut Planner, k: Value) -> Result<Value> {
    let k = p.whole(k, "The index of a Fibonacci number")?;
    let size = if k.abs() < 90 {
        Value::whole((0..k.abs()).fold([0, 1], |[a, b], _| [b, a + b])[0])
    } else {
        let divisor = p.add_linear(&[Value::ONE, Value::X.negated(), Value::X.shifted(1).negated()])?;
        let series = p.add(Op::Routine(Routine::Quotient, 0, divisor))?;
        let (series, k) = if k.abs() < 1 << 20 {
            (series, k.abs() - 1)
        } else {
            (p.add(Op::From(series, k.unsigned_abs() - 1))?, 0)
        };
        p.coefficient(series, k)?
    };
    Ok(if k < 0 && k % 2 == 0 { size.negated() } else { size })
}

/// With −1/2 for the first.
pub fn bernoulli(p: &mut Planner, k: i64) -> Result<Value> {
    let scale = factorial(p, k)?;
    let exp = p.exp(Value::X)?;
    let series =
        p.rest(exp).and_then(|divisor| div(p, Value::X, divisor)).and_then(|series| p.plain(series, 1))?;
    p.coefficient(series, k).and_then(|term| p.times(scale, term))
}

/// A ratio of words, which the argument has to be.
fn ratio(p: &mut Planner, a: Value) -> Result<Ratio> {
    let Some(ratio) = p.small(a)? else {
        refuse!(p.place, Syntax, "The argument of this function must be a ratio of numbers below 2^60.")
    };
    Ok(ratio)
}

pub fn floor(p: &mut Planner, a: Value) -> Result<Value> {
    ratio(p, a).map(|a| Value::whole(a.num.div_euclid(a.den)))
}

pub fn modulo(p: &mut Planner, a: Value, m: Value) -> Result<Value> {
    match [p.whole(a, "The first argument of mod")?, p.whole(m, "The second argument of mod")?] {
        [a, m @ (1..)] => Ok(Value::whole(a.rem_euclid(m))),
        _ => refuse!(p.place, Syntax, "The second argument of mod must be positive."),
    }
}

pub fn gcd(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    arguments
        .iter()
        .try_fold(0, |gcd, &a| p.whole(a, "An argument of gcd").map(|a| num_integer::gcd(gcd, a)))
        .map(Value::whole)
}

pub fn lcm(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    arguments.iter().try_fold(Value::ONE, |lcm, &a| {
        let [lcm, a] = [p.whole(lcm, "A least common multiple")?, p.whole(a, "An argument of lcm")?.abs()];
        p.times(Value::whole(lcm), Value::whole(a / num_integer::gcd(lcm, a).max(1)))
    })
}
