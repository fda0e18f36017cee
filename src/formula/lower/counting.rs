//! Pólya's operators and Euler products. With two variables, they raise both to each power.

use num_integer::gcd;

use super::planner::Planner;
use super::powers::div;
use super::whole_numbers::totient;
use crate::formula::ir::{Id, Op, Routine, RowOp, Sieved, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

/// Refuses an expansion at another point than 0.
fn check_variable(p: &Planner) -> Result<()> {
    if !p.is_at_origin() {
        refuse!(p.place, ConstantTerm, "Pólya's operators can be expanded only at 0.");
    }
    Ok(())
}

/// Applies an operator to a series that counts no object of size 0. It works in the highest power of x that
/// the argument is a series in.
fn deflated(
    p: &mut Planner,
    a: Value,
    operator: impl FnOnce(&mut Planner, Value) -> Result<Value>,
) -> Result<Value> {
    check_variable(p)?;
    let a = p.regular(a)?;
    if a.shift == 0 && !a.is_zero() {
        refuse!(p.place, ConstantTerm, "The argument of mset, pset and cyc must have no constant term.");
    }
    let stride = if p.is_late(a) { 1 } else { gcd(a.shift, a.stride).max(1) };
    let image = operator(p, Value { shift: a.shift / stride, stride: a.stride / stride, ..a })?;
    p.placed(image, 0, stride)
}

/// Returns a(x^k, y^k).
fn raised(p: &mut Planner, a: Value, k: i64) -> Result<Value> {
    let a = if k > 1 && p.attempt.width > 0 { p.by_rows(RowOp::Spread(k), a, 0)? } else { a };
    p.placed(a, 0, k)
}

/// Returns Σ weight(k)·a(x^k) over all k ≥ 1, term by term up to the precision.
fn unrolled(p: &mut Planner, a: Value, weight: impl Fn(i64) -> i64) -> Result<Value> {
    let start = p.stack.len();
    let count = (p.attempt.precision - 1) / a.shift;
    p.afford(count)?;
    for k in 1..=count {
        let term = p.scaled(a, Ratio::whole(weight(k)))?;
        let term = raised(p, term, k)?;
        p.stack.push(term)?;
    }
    let rest = p.big_o((count + 1) * a.shift, false)?;
    p.stack.push(rest)?;
    p.sum(start)
}

/// Returns a node with the terms of a value from x^1 on. The value has a positive shift.
fn sequence(p: &mut Planner, a: Value) -> Result<Id> {
    p.plain(a.shifted(-1), 1)
}

/// Says whether a value is visibly a multiple of x + x² + x³ + ….
fn is_all_ones(p: &Planner, a: Value) -> bool {
    if a.shift != 1 || a.stride != 1 {
        return false;
    }
    let op = p[a.node].op;
    if let Op::Routine(Routine::Quotient, 0, divisor) = op {
        return p.terms(divisor) == [Value::ONE, Value::X.negated()];
    }
    op == Op::Sieved(Sieved::Power(0))
}

/// Returns Σ w[k]·a(x^k), for series without constant terms that are not open.
pub fn dirichlet(p: &mut Planner, w: Value, a: Value) -> Result<Value> {
    if w.is_zero() || a.is_zero() {
        return Ok(Value::ZERO);
    }
    let (op, scale) = if is_all_ones(p, w) {
        (Op::DivisorSums(sequence(p, a)?), w.scale)
    } else if is_all_ones(p, a) {
        (Op::DivisorSums(sequence(p, w)?), a.scale)
    } else {
        (Op::Dirichlet(sequence(p, w)?, sequence(p, a)?), Ratio::ONE)
    };
    let product = p.node(op)?;
    p.scaled(product.shifted(1), scale)
}

/// Returns Σ sign^(k − 1)·a(x^k), for a series that is not open.
pub fn signed_divisor_sums(p: &mut Planner, a: Value, sign: i8) -> Result<Value> {
    let ones = p.node(Op::Sieved(Sieved::Power(0)))?;
    let all = dirichlet(p, ones.shifted(1), a)?;
    let even = p.scaled(all, Ratio::whole(i64::from(sign) - 1))?;
    let even = p.placed(even, 0, 2)?;
    p.plus(all, even)
}

/// Returns Σ sign^(k − 1)·a(x^k, y^k), for a series that may be open.
fn polya_sum(p: &mut Planner, a: Value, sign: i8) -> Result<Value> {
    if p.is_late(a) || p.attempt.width > 0 && (p.is_open(a) || p[a.node].has_rows) {
        return unrolled(p, a, |k| if k % 2 == 0 { sign.into() } else { 1 });
    }
    if !p.is_open(a) {
        return signed_divisor_sums(p, a, sign);
    }
    let step = gcd(a.shift, a.stride);
    let later = p.node(Op::Polya { a: a.node, shift: a.shift / step, stride: a.stride / step, sign })?;
    let later = p.placed(Value { scale: a.scale, ..later }, 2 * a.shift, step)?;
    p.plus(a, later)
}

/// Returns the product whose logarithm has the derivative a/x.
pub fn euler_product(p: &mut Planner, a: Value) -> Result<Value> {
    if a.is_zero() {
        return Ok(Value::ONE);
    }
    let node = p.plain(a, 1)?;
    p.apply(Routine::Euler, node)
}

/// Counts the multisets of the objects that a counts, or their sets if the `sign` is −1.
pub fn multisets(p: &mut Planner, a: Value, sign: i8) -> Result<Value> {
    deflated(p, a, |p, a| {
        let slope = p.times_indices(a)?;
        if slope.is_zero() {
            return Ok(Value::ONE);
        }
        let sum = polya_sum(p, slope, sign)?;
        euler_product(p, sum)
    })
}

/// Counts the cycles of the objects that a counts: Σ φ(k)/k·log(1/(1 − a(x^k))).
pub fn cycles(p: &mut Planner, a: Value) -> Result<Value> {
    deflated(p, a, |p, a| {
        let slope = p.times_indices(a)?;
        let rest = p.minus(Value::ONE, a)?;
        let slope = div(p, slope, rest)?;
        let sum = if p.is_open(slope) || p[slope.node].has_rows {
            unrolled(p, slope, totient)?
        } else {
            let totients = p.node(Op::Sieved(Sieved::Totient))?;
            dirichlet(p, totients.shifted(1), slope)?
        };
        p.over_indices(sum, false)
    })
}

/// Counts the multisets of `count` parts, by the recurrence k·Z[k] = Σ a(x^i)·Z[k − i].
pub fn multisets_of(p: &mut Planner, a: Value, count: Value) -> Result<Value> {
    check_variable(p)?;
    let count = p.whole(count, "The second argument of mset")?;
    let a = p.without_pole(a)?;
    let precision = p.attempt.precision;
    if count < 0 {
        return Ok(Value::ZERO);
    }
    if count.saturating_mul(a.shift) >= precision {
        return p.big_o(precision, false);
    }
    p.afford(count.saturating_mul(count))?;
    let start = p.stack.len();
    p.stack.push(Value::ONE)?;
    for k in 1..=count {
        let terms = p.stack.len();
        for i in 1..=k {
            let earlier = p.stack[start + (k - i) as usize];
            let term = raised(p, a, i)?;
            let term = p.times(term, earlier)?;
            p.stack.push(term)?;
        }
        let sum = p.sum(terms)?;
        let next = p.scaled(sum, Ratio { num: 1, den: k })?;
        p.stack.push(next)?;
    }
    let last = p.stack[start + count as usize];
    p.stack.truncate(start);
    Ok(last)
}
