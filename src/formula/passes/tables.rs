//! Factorials come from one table, and their reciprocals from another, where each would take an inversion.

use super::pass::{Pass, Target};
use crate::formula::ir::{Graph, Id, Op, Sieved, Termwise};
use crate::formula::source::Result;

pub const PASS: Pass = Pass {
    applies: |target, node| target.capabilities.has_fixed_size && matches!(node.op, Op::Multinomial { .. }),
    rule: look_up,
};

/// Returns a multinomial as a product of entries of the two tables.
fn look_up(graph: &mut Graph, _: &Target, id: Id) -> Result<Id> {
    let Op::Multinomial { above, below } = graph[id].op else { unreachable!("the pass applies") };
    let indices = graph.add(Op::Sieved(Sieved::Power(1)))?;
    let factorials = graph.add(Op::Termwise(indices, Termwise::Products))?;
    let mut product = graph.coefficient(factorials, above)?;
    for k in below.into_iter().filter(|&k| k > 0) {
        let reciprocals = graph.add(Op::Termwise(factorials, Termwise::Reciprocal))?;
        let reciprocal = graph.coefficient(reciprocals, k)?;
        product = graph.times(product, reciprocal)?;
    }
    graph.plain(product, 1)
}
