//! Where numbers are rounded, a long product of rows is slow. A row times the exponential of a short polynomial needs
//! none, if the exponential's recurrence starts from that row.

use super::pass::{Pass, Target};
use crate::formula::ir::{Equation, Graph, Id, Op, Routine, RowOp};
use crate::formula::source::Result;

/// The highest degree of a short polynomial.
const MAX_DEGREE: i64 = 3;

pub const PASS: Pass = Pass {
    applies: |target, node| {
        target.capabilities.rounds && node.has_rows && !node.is_open && matches!(node.op, Op::Product(..))
    },
    rule: start_from_factor,
};

/// Replaces c·exp(h) by the f with f = c + ∫h′·f. Any other product stays.
fn start_from_factor(graph: &mut Graph, _: &Target, id: Id) -> Result<Id> {
    let Op::Product(a, b) = graph[id].op else { unreachable!("the pass applies") };
    let (factor, exponential) = if graph[a].degree == 0 { (a, b) } else { (b, a) };
    let Op::Routine(Routine::Exp, h, _) = graph[exponential].op else { return Ok(id) };
    let is_row = graph[factor].degree == 0 && graph[factor].has_rows;
    let is_short = graph[h].has_rows && graph[h].degree <= MAX_DEGREE && is_polynomial(graph, h)?;
    if !is_row || !is_short {
        return Ok(id);
    }
    let unknown = graph.node(Op::Unknown(0))?;
    let slope = graph.derivative(graph.unwrapped(h))?;
    let definition = graph.integral_from(graph.value(factor), slope, unknown)?;
    let definition = graph.plain(definition, 1)?;
    Ok(graph.close(&[Equation::Explicit(definition)])?)
}

/// Says whether only sums and products lead from the second variable to a node.
fn is_polynomial(graph: &Graph, root: Id) -> Result<bool> {
    let with_rows = graph.reachable([root], |id| graph[id].has_rows)?;
    let keeps_rows_short =
        |&id: &Id| matches!(graph[id].op, Op::Linear(..) | Op::Product(..) | Op::Rows(RowOp::Variable, ..));
    Ok(with_rows.iter().all(keeps_rows_short))
}
