//! A kind without a routine for Taylor shifts evaluates the polynomial at x + c, by products.

use super::pass::{Pass, Target};
use crate::formula::ir::{Graph, Id, Op, Value};
use crate::formula::source::Result;

pub const PASS: Pass = Pass {
    applies: |target, node| !target.capabilities.shifts_fast && matches!(node.op, Op::TaylorShift(..)),
    rule: by_products,
};

fn by_products(graph: &mut Graph, _: &Target, id: Id) -> Result<Id> {
    let Op::TaylorShift(polynomial, c) = graph[id].op else { unreachable!("the pass applies") };
    let line = graph.plus(graph.unwrapped(c), Value::X)?;
    let shifted = graph.evaluate(polynomial, line, graph[polynomial].degree + 1)?;
    graph.plain(shifted, 1)
}
