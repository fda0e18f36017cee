//! Routines that cannot run as they are, and that products, quotients and integrals define.

use super::pass::{Pass, Target};
use crate::elementary::Elementary::{self, Asin, Asinh, Atan, Atanh};
use crate::elementary::InverseDerivative;
use crate::formula::ir::{ConstantTerm, Graph, Id, Op, PowerFactor, Routine, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;

/// Up to this many terms of the outer series, a composition in a body goes by the powers of its argument.
const FEW_POWERS: i64 = 64;

pub const PASS: Pass = Pass { applies: Target::lacks, rule: define };

/// Replaces a routine by its definition. A routine that has none here stays for the pass `recurrences`.
fn define(graph: &mut Graph, target: &Target, id: Id) -> Result<Id> {
    let Op::Routine(routine, first, second) = graph[id].op else { unreachable!("the pass applies") };
    let a = graph.unwrapped(first);
    let value = match routine {
        Routine::Log => integral_over(graph, a, a)?,
        Routine::Elementary(function @ (Asin | Atan | Asinh | Atanh)) => {
            inverse_function(graph, function, a)?
        }
        Routine::WholePower(e) => binary_power(graph, graph.value(first), e)?,
        Routine::Compose(order) => composition(graph, target, first, second, order)?,
        Routine::Euler if !graph[id].is_open && (target.capabilities.has)(Routine::Exp) => {
            let log = graph.over_indices(a, false)?;
            graph.exp(log)?
        }
        Routine::Quotient
        | Routine::Exp
        | Routine::Euler
        | Routine::Power(_)
        | Routine::Elementary(_)
        | Routine::Revert => return Ok(id),
    };
    graph.plain(value, 1)
}

/// Returns ∫a′/b.
fn integral_over(graph: &mut Graph, a: Value, b: Value) -> Result<Value> {
    let slope = graph.derivative(a)?;
    let quotient = graph.over(slope, b, false)?;
    graph.integral(quotient)
}

/// Returns atan or atanh of a as ∫a′/(1 ± a²), and asinh or asin as ∫a′/√(1 ± a²).
fn inverse_function(graph: &mut Graph, function: Elementary, a: Value) -> Result<Value> {
    let square = graph.times(a, a)?;
    let InverseDerivative { subtracts_square, has_root } = function.inverse_derivative();
    let signed_square = if subtracts_square { square.negated() } else { square };
    let divisor = graph.plus(Value::ONE, signed_square)?;
    if !has_root {
        return integral_over(graph, a, divisor);
    }
    let inverse_root =
        graph.unit_power(PowerFactor { node: divisor.node, stride: divisor.stride, e: -Ratio::HALF })?;
    let slope = graph.derivative(a)?;
    graph.integral_from(Value::ZERO, slope, inverse_root)
}

/// Returns f(g), for a g that starts at the power `order` or later.
fn composition(graph: &mut Graph, target: &Target, f: Id, g: Id, order: i64) -> Result<Value> {
    let mut inner = graph.unwrapped(g);
    if inner.shift < order {
        inner = graph.tail(graph.value(g), order, ConstantTerm::Unknown)?;
    }
    let is_long = (target.precision / order).min(graph[f].degree) > FEW_POWERS;
    let is_nonlinear = graph[inner.node].degree + inner.shift > 1;
    if is_long && target.capabilities.composes_fast && is_nonlinear {
        online_composition(graph, f, inner)
    } else {
        by_powers(graph, target, f, inner)
    }
}

/// Returns f(b), for a positive shift. The terms of f that depend on no unknown are taken apart, so that the
/// graph shows how late the others are needed.
fn online_composition(graph: &mut Graph, f: Id, b: Value) -> Result<Value> {
    let known = if b.shift > 1 && graph[f].is_open { graph[f].delay.clamp(0, graph[f].degree) } else { 0 };
    let outer = graph.plain(graph.value(f).shifted(-known), 1)?;
    let inner = graph.plain(b, 1)?;
    let composition = graph.node(Op::OnlineComposition(outer, inner))?;
    let power = binary_power(graph, b, known as u64)?;

    let front = graph.evaluate(f, b, known)?;
    let rest = graph.times(power, composition)?;
    graph.plus(front, rest)
}

/// Returns base^e by repeated squaring.
fn binary_power(graph: &mut Graph, base: Value, e: u64) -> Result<Value> {
    let mut power = Value::ONE;
    for bit in (0..u64::BITS - e.leading_zeros()).rev() {
        power = graph.times(power, power)?;
        if (e >> bit) & 1 == 1 {
            power = graph.times(power, base)?;
        }
    }
    Ok(power)
}

/// Returns f(b), for a positive shift, from as many terms of f as the precision needs.
pub fn by_powers(graph: &mut Graph, target: &Target, f: Id, b: Value) -> Result<Value> {
    let count = if b.is_zero() { 1 } else { (target.precision / b.shift).min(graph[f].degree) + 1 };
    let front = graph.evaluate(f, b, count)?;
    if b.is_zero() || count > graph[f].degree {
        return Ok(front);
    }
    let rest = graph.big_o(count * b.shift, false)?;
    graph.plus(front, rest)
}
