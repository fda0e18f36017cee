//! Composition and reversion.

use super::planner::Planner;
use super::powers::{div, pow};
use crate::formula::ir::{ConstantTerm, ENDLESS, Id, Op, Routine, RowOp, Sieved, Termwise, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

/// Up to this degree, a polynomial is evaluated by its powers.
const LOW_DEGREE: i64 = 8;
/// Above this degree, a polynomial is shifted or evaluated by one routine.
const LONG_DEGREE: i64 = 32;
/// A number with at least this many bits is huge.
const HUGE_BITS: f64 = 256.0;
/// The leading zeros of an unknown's argument are sought up to this power of x.
const MAX_ARGUMENT_ORDER: i64 = 64;

/// Returns f(b).
pub fn compose(p: &mut Planner, f: Value, b: Value) -> Result<Value> {
    if f.is_constant() || b == Value::X {
        return Ok(f);
    }
    let b = p.tighten(b, 1)?;
    if b.is_zero() {
        let f = p.without_pole(f)?;
        return if f.shift > 0 { Ok(Value::ZERO) } else { p.leading(f) };
    }
    let front = pow(p, b, Ratio::whole(f.shift))?;
    let inner = p.whole_power(b, f.stride)?;
    let rest = if f.stride == 0 { p.value(f.node) } else { compose_node(p, f.node, inner)? };
    let product = p.times(front, rest)?;
    p.scaled(product, f.scale)
}

/// Returns f(b), for a node f.
fn compose_node(p: &mut Planner, f: Id, b: Value) -> Result<Value> {
    if b.shift <= 0 {
        return evaluate_polynomial(p, f, b);
    }
    if b.stride == 0 && !p.is_open(b) {
        let series = at_multiple_of_x(p, f, Value { shift: 0, ..b })?;
        return p.placed(series, 0, b.shift);
    }
    let degree = p[f].degree;
    if degree <= LOW_DEGREE {
        return p.evaluate(f, b, degree + 1);
    }
    // The later an argument starts, the later an unknown is needed.
    let until = p.attempt.precision.min(MAX_ARGUMENT_ORDER);
    let b = if p[f].is_open && !p.is_open(b) { p.tighten(b, until)? } else { b };
    if b.is_zero() {
        return p.coefficient(f, 0);
    }
    if p[f].delay < 0 {
        let inner = p.plain(b, 1)?;
        return Ok(p.node(Op::Routine(Routine::Compose(b.shift), f, inner))?);
    }
    p.deflated(b, |graph, inner, order| Ok(graph.node(Op::Routine(Routine::Compose(order), f, inner))?))
}

/// Returns f(b), for a b with a constant term or a pole. It refuses unless f is a polynomial.
fn evaluate_polynomial(p: &mut Planner, f: Id, b: Value) -> Result<Value> {
    let degree = p[f].degree;
    if degree == ENDLESS {
        refuse!(
            p.place,
            ConstantTerm,
            "The argument of a series that is no polynomial must have no constant term."
        );
    }
    if let Some(value) = by_one_routine(p, f, b)? {
        return Ok(value);
    }
    p.afford(degree)?;
    if b.shift < 0 || p[b.node].degree <= 1 || degree <= LOW_DEGREE {
        return p.evaluate(f, b, degree + 1);
    }
    // f(c + r) is the polynomial f(c + x) at r.
    let c = p.leading(b)?;
    let rest = p.rest(b)?;
    let line = p.plus(c, Value::X)?;
    let shifted = p.evaluate(f, line, degree + 1)?;
    compose(p, shifted, rest)
}

/// Returns f(b) with no node for each term of the polynomial f, if b is a number or starts with one.
fn by_one_routine(p: &mut Planner, f: Id, b: Value) -> Result<Option<Value>> {
    let is_plain = |id: Id| !p[id].is_open && !p[id].has_rows && !p[id].has_guess;
    if b.shift != 0 || !is_plain(f) || !is_plain(b.node) || !p.takes_shortcut(p[f].degree > LONG_DEGREE) {
        return Ok(None);
    }
    let c = p.leading(b)?;
    let c = p.plain(c, 1)?;
    // The powers of a huge number have nodes of their own, which show an exact result how large it will be.
    if (HUGE_BITS..f64::INFINITY).contains(&p[c].size.bits) {
        return Ok(None);
    }
    if b.is_constant() {
        let values = p.add(Op::Values(f, c))?;
        return p.coefficient(values, 0).map(Some);
    }
    if p.style.avoids_signs {
        return Ok(None);
    }
    let shifted = p.node(Op::TaylorShift(f, c))?;
    let rest = p.rest(b)?;
    compose(p, shifted, rest).map(Some)
}

/// Returns the series with the terms 1, c, c², ….
pub fn powers_of(p: &mut Planner, c: Value) -> Result<Value> {
    let ones = p.node(Op::Sieved(Sieved::Power(0)))?;
    if c == Value::ONE {
        return Ok(ones);
    }
    let repeated = p.times(c, ones)?;
    let repeated = p.plain(repeated, 1)?;
    Ok(p.node(Op::Termwise(repeated, Termwise::Products))?)
}

/// Returns f(cx).
fn at_multiple_of_x(p: &mut Planner, f: Id, c: Value) -> Result<Value> {
    if c == Value::ONE {
        return Ok(p.value(f));
    }
    let powers = powers_of(p, c)?;
    Ok(p.node(Op::Hadamard(f, powers.node))?)
}

/// Returns the b with a(b(x)) = x.
pub fn revert(p: &mut Planner, a: Value) -> Result<Value> {
    if p.variable != Value::X {
        refuse!(p.place, ConstantTerm, "A series can be reverted only at 0, and in whole powers.");
    }
    let a = p.tighten(a, 2)?;
    if a.shift == 0 && !a.is_zero() {
        refuse!(p.place, ConstantTerm, "A series to revert must have no constant term.");
    }
    if a.shift != 1 {
        refuse!(
            p.place,
            NoSeries,
            "This is no power series: a series to revert must start with a multiple of x."
        );
    }
    revert_unit(p, a)
}

/// Returns the compositional inverse of a unit with a shift of 1, in the graph's variable.
pub fn revert_unit(p: &mut Planner, a: Value) -> Result<Value> {
    if a.stride == 0 {
        let slope = p.leading(a)?;
        return div(p, Value::X, slope);
    }
    let a = p.with_true_first_row(a)?;
    let first = ConstantTerm::ONE.with(p.first_term(a), |_, slope| slope.inverse());
    let node = p.plain(a, 1)?;
    let inverse = p.apply(Routine::Revert, node)?;
    p.tail(inverse, 1, first)
}

/// Returns a, with b for the second variable.
pub fn at_second(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    if !b.is_constant() || p.is_open(b) {
        refuse!(
            p.place,
            Syntax,
            "What takes the place of the second variable must be free of the first, and of unknowns."
        );
    }
    let node = p.plain(b, 1)?;
    if node == b.node && matches!(p[node].op, Op::Rows(RowOp::Variable, ..)) {
        return Ok(a);
    }
    p.by_rows(RowOp::At, a, node)
}
