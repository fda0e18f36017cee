//! Composition and reversion.

use super::planner::Planner;
use super::powers::{div, pow};
use crate::formula::ir::{ConstantTerm, ENDLESS, Id, Op, Routine, RowOp, Sieved, Termwise, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};

/// Up to this degree, a polynomial is evaluated by its powers.
const LOW_DEGREE: i64 = 8;

/// f(b)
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
    p.times(front, rest).and_then(|product| p.scaled(product, f.scale))
}

fn compose_node(p: &mut Planner, f: Id, b: Value) -> Result<Value> {
    let degree = p[f].degree;
    if b.shift <= 0 {
        if degree == ENDLESS {
            refuse!(
                p.place,
                ConstantTerm,
                "The argument of a series that is no polynomial must have no constant term."
            );
        }
        p.afford(degree)?;
        if b.shift < 0 || p[b.node].degree <= 1 || degree <= LOW_DEGREE {
            return p.evaluate(f, b, degree + 1);
        }
        // f(c + r) is the polynomial f(c + x) at r.
        let c = p.leading(b)?;
        let rest = p.rest(b)?;
        let shifted = p.plus(c, Value::X).and_then(|line| p.evaluate(f, line, degree + 1))?;
        return compose(p, shifted, rest);
    }
    if b.stride == 0 && !p.is_open(b) {
        return dilated(p, f, Value { shift: 0, ..b }).and_then(|f| p.placed(f, 0, b.shift));
    }
    if degree <= LOW_DEGREE {
        return p.evaluate(f, b, degree + 1);
    }
    // The later an argument starts, the later an unknown is needed.
    let b = if p[f].is_open && !p.is_open(b) { p.tighten(b, p.attempt.precision.min(64))? } else { b };
    match () {
        () if b.is_zero() => p.coefficient(f, 0),
        () if p[f].delay < 0 => {
            let inner = p.plain(b, 1)?;
            Ok(p.node(Op::Routine(Routine::Compose(b.shift), f, inner))?)
        }
        () => p.deflated(b, |graph, inner, order| {
            Ok(graph.node(Op::Routine(Routine::Compose(order), f, inner))?)
        }),
    }
}

/// 1, c, c², …
pub fn powers_of(p: &mut Planner, c: Value) -> Result<Value> {
    let ones = p.node(Op::Sieved(Sieved::Power(0)))?;
    if c == Value::ONE {
        return Ok(ones);
    }
    let repeated = p.times(c, ones).and_then(|repeated| p.plain(repeated, 1))?;
    Ok(p.node(Op::Termwise(repeated, Termwise::Products))?)
}

/// f(cx)
fn dilated(p: &mut Planner, f: Id, c: Value) -> Result<Value> {
    if c == Value::ONE {
        return Ok(p.value(f));
    }
    let powers = powers_of(p, c)?;
    Ok(p.node(Op::Hadamard(f, powers.node))?)
}

/// The b with a(b(x)) = x.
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

/// The same for a unit times the graph's variable.
pub fn revert_unit(p: &mut Planner, a: Value) -> Result<Value> {
    if a.stride == 0 {
        return p.leading(a).and_then(|slope| div(p, Value::X, slope));
    }
    let a = p.with_true_first_row(a)?;
    let first = ConstantTerm::ONE.with(p.first_term(a), |_, slope| slope.inverse());
    let inverse = p.plain(a, 1).and_then(|a| p.apply(Routine::Revert, a))?;
    p.tail(inverse, 1, first)
}

/// With b for the second variable.
pub fn at_second(p: &mut Planner, a: Value, b: Value) -> Result<Value> {
    if !b.is_constant() || p.is_open(b) {
        refuse!(
            p.place,
            Syntax,
            "What takes the place of the second variable must be free of the first, and of unknowns."
        );
    }
    match (p.plain(b, 1)?, p[b.node].op) {
        (node, Op::Rows(RowOp::Variable, ..)) if node == b.node => Ok(a),
        (node, _) => p.by_rows(RowOp::At, a, node),
    }
}
