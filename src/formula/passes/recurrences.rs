//! Routines that cannot run as they are, and that are defined by their own earlier terms. In a body, such a
//! routine closes a cycle through a back edge. Outside, it becomes a fixed point.

use super::definitions::by_powers;
use super::pass::{Pass, Target};
use crate::elementary::Elementary::{self, Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::formula::ir::{ConstantTerm, Equation, Graph, Id, Op, Routine, Value};
use crate::formula::source::Result;

pub const PASS: Pass = Pass {
    applies: |target, node| target.lacks(node) || matches!(node.op, Op::LambertW { .. }),
    rule: recurrence,
};

/// Replaces a node by its recurrence.
fn recurrence(graph: &mut Graph, target: &Target, id: Id) -> Result<Id> {
    if graph[id].is_open {
        return graph.recursion(id, |graph, f| {
            let definition = define(graph, target, id, f)?;
            graph.plain(definition, 1)
        });
    }
    let unknown = graph.node(Op::Unknown(0))?;
    let definition = define(graph, target, id, unknown)?;
    let definition = graph.plain(definition, 1)?;
    Ok(graph.close(&[Equation::Explicit(definition)])?)
}

/// Replaces a value's node by its recurrence if it is an open routine. A definition needs this for the
/// routines that it makes itself, since the pass does not visit them.
fn stepped(graph: &mut Graph, target: &Target, value: Value) -> Result<Value> {
    if graph.is_open(value) && matches!(graph[value.node].op, Op::Routine(..)) {
        let node = recurrence(graph, target, value.node)?;
        return Ok(Value { node, ..value });
    }
    Ok(value)
}

/// Returns the definition of a node in terms of `f`, which stands for the node itself. The definition reads
/// only earlier terms of f.
fn define(graph: &mut Graph, target: &Target, id: Id, f: Value) -> Result<Value> {
    let [a, b] = graph[id].op.ids().map(|id| graph.unwrapped(id.unwrap_or(0)));
    let Op::Routine(routine, ..) = graph[id].op else { return lambert_w(graph, target, a, b, f) };
    match routine {
        // f = (a − (b − b(0))·f)/b(0)
        Routine::Quotient => {
            let first = graph.leading(b)?;
            let rest = graph.rest(b)?;
            let product = graph.times(rest, f)?;
            let numerator = graph.minus(a, product)?;
            graph.over(numerator, first, false)
        }
        // f′ = a′·f
        Routine::Exp => {
            let slope = graph.derivative(a)?;
            graph.integral_from(Value::ONE, slope, f)
        }
        // x·f′ = a·f
        Routine::Euler => {
            let product = graph.times(a, f)?;
            let rest = graph.over_indices(product, true)?;
            graph.plus(Value::ONE, rest)
        }
        // f′ = e·a′·f/a
        Routine::Power(e) => {
            let slope = graph.derivative(a)?;
            let product = graph.times(slope, f)?;
            let integrand = quotient(graph, target, product, a)?;
            graph.integral_from(Value::ONE, integrand, Value::number(e))
        }
        Routine::Elementary(function @ (Sin | Cos | Sinh | Cosh)) => sine_or_cosine(graph, function, a, f),
        // f′ = a′·(1 ± f²)
        Routine::Elementary(function @ (Tan | Tanh)) => {
            let slope = graph.derivative(a)?;
            let square = graph.times(f, f)?;
            let signed_square = if function == Tan { square } else { square.negated() };
            let factor = graph.plus(Value::ONE, signed_square)?;
            graph.integral_from(Value::ZERO, slope, factor)
        }
        Routine::Revert => reversion(graph, target, a, f),
        Routine::Log | Routine::WholePower(_) | Routine::Elementary(_) | Routine::Compose(_) => {
            unreachable!("the pass before has defined it")
        }
    }
}

/// Defines f as a sine or cosine of a, by f′ = a′·g and g′ = ∓a′·f. The plus is for the hyperbolic functions.
fn sine_or_cosine(graph: &mut Graph, function: Elementary, a: Value, f: Value) -> Result<Value> {
    let is_even = matches!(function, Cos | Cosh);
    let f_at_zero = if is_even { Value::ONE } else { Value::ZERO };
    let g_at_zero = if is_even { Value::ZERO } else { Value::ONE };
    let signed_f = if matches!(function, Sin | Cos) { f.negated() } else { f };

    let slope = graph.derivative(a)?;
    let g = graph.integral_from(g_at_zero, slope, signed_f)?;
    graph.integral_from(f_at_zero, slope, g)
}

/// Defines f as the compositional inverse of a, by f = (x − (a − a′(0)·x)(f))/a′(0).
fn reversion(graph: &mut Graph, target: &Target, a: Value, f: Value) -> Result<Value> {
    let a = if a.shift > 0 { a } else { graph.rest(a)? };
    let slope = graph.leading(a)?;
    let higher = graph.rest(a)?;
    let f = graph.rest(f)?;
    graph.learn(slope.node, ConstantTerm::NonZero);

    // The higher terms of a are x²·h, so their value at f is f²·h(f).
    let h = graph.plain(higher.shifted(-2), 1)?;
    let h_at_f = by_powers(graph, target, h, f)?;
    let square = graph.times(f, f)?;
    let higher_at_f = graph.times(h_at_f, square)?;
    let numerator = graph.minus(Value::X, higher_at_f)?;
    graph.over(numerator, slope, false)
}

/// Returns a/b as one quotient, whatever the divisor is made of.
fn quotient(graph: &mut Graph, target: &Target, a: Value, b: Value) -> Result<Value> {
    let dividend = graph.plain(Value { shift: 0, ..a }, 1)?;
    let divisor = graph.plain(b, 1)?;
    let quotient = graph.node(Op::Routine(Routine::Quotient, dividend, divisor))?;
    stepped(graph, target, quotient.shifted(a.shift))
}

/// Defines the v of an [`Op::LambertW`], for which `f` stands, by v′ = a′·exp(−v)/(1 + w + v).
fn lambert_w(graph: &mut Graph, target: &Target, a: Value, w: Value, f: Value) -> Result<Value> {
    let v = graph.rest(f)?;
    let first = graph.plus(Value::ONE, w)?;
    graph.learn(first.node, ConstantTerm::NonZero);

    let exp = graph.exp(v.negated())?;
    let exp = stepped(graph, target, exp)?;
    // The divisor is split into 1 + w, which goes to the slope, and 1 + v/(1 + w).
    let rest = graph.over(v, first, false)?;
    let divisor = graph.plus(Value::ONE, rest)?;
    let factor = quotient(graph, target, exp, divisor)?;

    let slope = graph.derivative(a)?;
    let slope = graph.over(slope, first, false)?;
    graph.integral_from(Value::ZERO, slope, factor)
}
