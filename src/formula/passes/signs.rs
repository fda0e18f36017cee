//! Where numbers are rounded, a product is not multiplied out below a fraction bar or under a power.
//! Multiplying it out would bring in the signs that its factors lack.

use super::pass::{Pass, Target};
use crate::formula::ir::{Graph, Id, Op, PowerFactor, Routine, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;

pub const PASS: Pass = Pass {
    applies: |target, node| {
        target.capabilities.rounds
            && !node.is_open
            && matches!(node.op, Op::Routine(Routine::Quotient | Routine::Power(_), ..))
    },
    rule: split,
};

/// Makes a power or a quotient take one factor of its base or its divisor at a time.
fn split(graph: &mut Graph, _: &Target, id: Id) -> Result<Id> {
    let Op::Routine(routine, a, b) = graph[id].op else { unreachable!("the pass applies") };
    if let Routine::Power(e) = routine {
        return split_power(graph, id, a, e);
    }
    let quotient = graph.over(graph.value(a), graph.value(b), true)?;
    graph.plain(quotient, 1)
}

/// Returns node `id`, a power of `base`, as a product of powers. The node stays if an exponent overflows.
fn split_power(graph: &mut Graph, id: Id, base: Id, e: Ratio) -> Result<Id> {
    let mut product = Value::ONE;
    for factor in graph.factors(graph.value(base), true) {
        let Some(e) = factor.e.times(e) else { return Ok(id) };
        let power = graph.unit_power(PowerFactor { e, ..factor })?;
        product = graph.times(product, power)?;
    }
    graph.plain(product, 1)
}
