//! Routines that cannot run as they are, and that products, quotients and integrals define.

use super::pass::{Pass, Target};
use crate::elementary::Elementary::{Asin, Asinh, Atan, Atanh};
use crate::formula::ir::{ConstantTerm, Graph, Id, Op, PowerFactor, Routine, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;

/// Up to this many terms of the outer series, a composition in a body goes by the powers of its argument.
const FEW_POWERS: i64 = 64;

pub const PASS: Pass = Pass { applies: Target::lacks, rule: define };

fn define(graph: &mut Graph, target: &Target, id: Id) -> Result<Id> {
    let Op::Routine(routine, first, second) = graph[id].op else { unreachable!("the pass applies") };
    let a = graph.unwrapped(first);
    let value = match routine {
        Routine::Log => integral_over(graph, a, a)?,
        Routine::Elementary(function @ (Asin | Atan | Asinh | Atanh)) => {
            let square = graph.times(a, a)?;
            let divisor = graph
                .plus(Value::ONE, if matches!(function, Atan | Asinh) { square } else { square.negated() })?;
            if matches!(function, Atan | Atanh) {
                integral_over(graph, a, divisor)?
            } else {
                let root = graph.unit_power(PowerFactor {
                    node: divisor.node,
                    stride: divisor.stride,
                    e: -Ratio::HALF,
                })?;
                graph.derivative(a).and_then(|slope| graph.integral_from(Value::ZERO, slope, root))?
            }
        }
        Routine::WholePower(e) => binary_power(graph, graph.value(first), e)?,
        Routine::Compose(order) => {
            let inner = graph.unwrapped(second);
            let inner = if inner.shift >= order {
                inner
            } else {
                graph.tail(graph.value(second), order, ConstantTerm::Unknown)?
            };
            let is_long = (target.precision / order).min(graph[first].degree) > FEW_POWERS;
            if is_long && target.capabilities.composes_fast && graph[inner.node].degree + inner.shift > 1 {
                online(graph, first, inner)?
            } else {
                by_powers(graph, target, first, inner)?
            }
        }
        Routine::Euler if !graph[id].is_open && (target.capabilities.has)(Routine::Exp) => {
            graph.over_indices(a, false).and_then(|h| graph.exp(h))?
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

/// ∫a′/b
fn integral_over(graph: &mut Graph, a: Value, b: Value) -> Result<Value> {
    let slope = graph.derivative(a).and_then(|slope| graph.over(slope, b, false))?;
    graph.integral(slope)
}

/// f(b), for a positive shift. The known terms of f come apart, so that it shows how late the others are needed.
fn online(graph: &mut Graph, f: Id, b: Value) -> Result<Value> {
    let known = if b.shift > 1 && graph[f].is_open { graph[f].delay.clamp(0, graph[f].degree) } else { 0 };
    let rest = [graph.plain(graph.value(f).shifted(-known), 1)?, graph.plain(b, 1)?];
    let rest = graph.node(Op::OnlineComposition(rest[0], rest[1]))?;
    let power = binary_power(graph, b, known as u64)?;
    let [front, rest] = [graph.evaluate(f, b, known)?, graph.times(power, rest)?];
    graph.plus(front, rest)
}

fn binary_power(graph: &mut Graph, base: Value, e: u64) -> Result<Value> {
    (0..u64::BITS - e.leading_zeros()).rev().try_fold(Value::ONE, |power, bit| {
        let square = graph.times(power, power)?;
        if e >> bit & 1 == 1 { graph.times(square, base) } else { Ok(square) }
    })
}

/// f(b), for a positive shift, from as many terms of f as the precision needs.
pub fn by_powers(graph: &mut Graph, target: &Target, f: Id, b: Value) -> Result<Value> {
    let count = if b.is_zero() { 1 } else { (target.precision / b.shift).min(graph[f].degree) + 1 };
    let front = graph.evaluate(f, b, count)?;
    if b.is_zero() || count > graph[f].degree {
        return Ok(front);
    }
    graph.big_o(count * b.shift, false).and_then(|rest| graph.plus(front, rest))
}
