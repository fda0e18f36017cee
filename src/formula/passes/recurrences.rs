//! Routines that cannot run as they are, and that are defined by their own earlier terms. In a body each closes a
//! cycle through a back edge. Outside, it becomes a fixed point.

use super::definitions::by_powers;
use super::pass::{Pass, Target};
use crate::elementary::Elementary::{Cos, Cosh, Sin, Sinh, Tan, Tanh};
use crate::formula::ir::{ConstantTerm, Equation, Graph, Id, Op, Routine, Value};
use crate::formula::source::Result;

pub const PASS: Pass = Pass {
    applies: |target, node| target.lacks(node) || matches!(node.op, Op::LambertW { .. }),
    rule: recurrence,
};

fn recurrence(graph: &mut Graph, target: &Target, id: Id) -> Result<Id> {
    if graph[id].is_open {
        return graph.recursion(id, |graph, f| define(graph, target, id, f).and_then(|f| graph.plain(f, 1)));
    }
    let unknown = graph.node(Op::Unknown(0))?;
    let definition = define(graph, target, id, unknown).and_then(|f| graph.plain(f, 1))?;
    Ok(graph.close(&[Equation::Explicit(definition)])?)
}

/// A value that may have just been made a routine of open operands.
fn stepped(graph: &mut Graph, target: &Target, value: Value) -> Result<Value> {
    let is_routine = graph.is_open(value) && matches!(graph[value.node].op, Op::Routine(..));
    Ok(if is_routine { Value { node: recurrence(graph, target, value.node)?, ..value } } else { value })
}

/// The node in terms of `f`, of which it reads only earlier terms.
fn define(graph: &mut Graph, target: &Target, id: Id, f: Value) -> Result<Value> {
    let [a, b] = graph[id].op.ids().map(|id| graph.unwrapped(id.unwrap_or(0)));
    let routine = match graph[id].op {
        Op::Routine(routine, ..) => routine,
        _ => return lambert_w(graph, target, [a, b], f),
    };
    match routine {
        // q = (a − (b − b(0))·q)/b(0)
        Routine::Quotient => {
            let first = graph.leading(b)?;
            let rest = graph.rest(b)?;
            let numerator = graph.times(rest, f).and_then(|product| graph.minus(a, product))?;
            graph.over(numerator, first, false)
        }
        Routine::Exp => graph.derivative(a).and_then(|slope| graph.integral_from(Value::ONE, slope, f)),
        Routine::Euler => {
            let rest = graph.times(a, f).and_then(|product| graph.over_indices(product, true))?;
            graph.plus(Value::ONE, rest)
        }
        // f′ = e·a′·f/a
        Routine::Power(e) => {
            let product = graph.derivative(a).and_then(|slope| graph.times(slope, f))?;
            let slope = quotient(graph, target, product, a)?;
            graph.integral_from(Value::ONE, slope, Value::number(e))
        }
        Routine::Elementary(function @ (Sin | Cos | Sinh | Cosh)) => {
            let slope = graph.derivative(a)?;
            let f = if matches!(function, Sin | Cos) { f.negated() } else { f };
            let [start, of_other] = if matches!(function, Cos | Cosh) {
                [Value::ONE, Value::ZERO]
            } else {
                [Value::ZERO, Value::ONE]
            };
            graph.integral_from(of_other, slope, f).and_then(|other| graph.integral_from(start, slope, other))
        }
        Routine::Elementary(function @ (Tan | Tanh)) => {
            let slope = graph.derivative(a)?;
            let square = graph.times(f, f)?;
            let factor = graph.plus(Value::ONE, if function == Tan { square } else { square.negated() })?;
            graph.integral_from(Value::ZERO, slope, factor)
        }
        // b = (x − (a − a′(0)·x)(b))/a′(0)
        Routine::Revert => {
            let a = if a.shift > 0 { a } else { graph.rest(a)? };
            let slope = graph.leading(a)?;
            let higher = graph.rest(a)?;
            let b = graph.rest(f)?;
            graph.learn(slope.node, ConstantTerm::NonZero);
            let over_square = graph.plain(higher.shifted(-2), 1)?;
            let image = by_powers(graph, target, over_square, b)?;
            let square = graph.times(b, b)?;
            let numerator = graph.times(image, square).and_then(|image| graph.minus(Value::X, image))?;
            graph.over(numerator, slope, false)
        }
        Routine::Log | Routine::WholePower(_) | Routine::Elementary(_) | Routine::Compose(_) => {
            unreachable!("the pass before has defined it")
        }
    }
}

/// One routine, whatever the divisor is made of.
fn quotient(graph: &mut Graph, target: &Target, a: Value, b: Value) -> Result<Value> {
    let [p, q] = [graph.plain(Value { shift: 0, ..a }, 1)?, graph.plain(b, 1)?];
    let quotient = graph.node(Op::Routine(Routine::Quotient, p, q))?;
    stepped(graph, target, quotient.shifted(a.shift))
}

/// v′ = a′·exp(−v)/(1 + w + v)
fn lambert_w(graph: &mut Graph, target: &Target, [a, w]: [Value; 2], f: Value) -> Result<Value> {
    let v = graph.rest(f)?;
    let first = graph.plus(Value::ONE, w)?;
    graph.learn(first.node, ConstantTerm::NonZero);
    let exp = graph.exp(v.negated()).and_then(|exp| stepped(graph, target, exp))?;
    let divisor = graph.over(v, first, false).and_then(|rest| graph.plus(Value::ONE, rest))?;
    let factor = quotient(graph, target, exp, divisor)?;
    let slope = graph.derivative(a).and_then(|slope| graph.over(slope, first, false))?;
    graph.integral_from(Value::ZERO, slope, factor)
}
