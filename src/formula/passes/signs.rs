//! Where numbers are rounded, a product is not multiplied out below a fraction bar or under a power: that would bring
//! in the signs that its factors lack.

use super::pass::{Pass, Target};
use crate::formula::ir::{Graph, Id, Op, PowerFactor, Routine, Value};
use crate::formula::source::Result;

pub const PASS: Pass = Pass {
    applies: |target, node| {
        target.capabilities.rounds
            && !node.is_open
            && matches!(node.op, Op::Routine(Routine::Quotient | Routine::Power(_), ..))
    },
    rule: split,
};

fn split(graph: &mut Graph, _: &Target, id: Id) -> Result<Id> {
    let value = match graph[id].op {
        Op::Routine(Routine::Power(e), a, _) => {
            let mut product = Value::ONE;
            for factor in graph.factors(graph.value(a), true) {
                let Some(e) = factor.e.times(e) else { return Ok(id) };
                product = graph
                    .unit_power(PowerFactor { e, ..factor })
                    .and_then(|power| graph.times(product, power))?;
            }
            product
        }
        Op::Routine(_, a, b) => graph.over(graph.value(a), graph.value(b), true)?,
        _ => unreachable!("the pass applies"),
    };
    graph.plain(value, 1)
}
