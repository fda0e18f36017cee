//! In a body, ab + ac becomes a(b + c), which spares an online product.

use super::pass::{Pass, Target};
use crate::formula::ir::{ENDLESS, Graph, Id, Node, Op, Value};
use crate::formula::source::Result;
use crate::memory::List;

/// The most terms among which pairs are sought.
const FEW_TERMS: u32 = 8;

pub const PASS: Pass = Pass {
    applies: |_, node| {
        node.is_open && matches!(node.op, Op::Linear(start, end) if (2..=FEW_TERMS).contains(&(end - start)))
    },
    rule: factor_out,
};

fn factor_out(graph: &mut Graph, _: &Target, id: Id) -> Result<Id> {
    let mut terms = List::collect(graph.terms(id).iter().copied(), graph.budget())?;
    loop {
        let mut pairs = (0..terms.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
        let Some((i, j, nodes)) = pairs.find_map(|(i, j)| Some((i, j, shared(graph, terms[i], terms[j])?)))
        else {
            return Ok(graph.add_linear(&terms)?);
        };
        let [p, q] = [terms[i], terms[j]];
        let [a, b, c] = nodes.map(|node| graph.value(node));
        let sum = graph.add_linear(&[Value { scale: p.scale, ..b }, Value { scale: q.scale, ..c }])?;
        let product = graph.times(a, graph.value(sum))?;
        terms[i] = graph.placed(product, p.shift, p.stride)?;
        terms[j..].rotate_left(1);
        terms.pop();
    }
}

/// The a, b and c of two terms in the same place, if all are long.
fn shared(graph: &Graph, p: Value, q: Value) -> Option<[Id; 3]> {
    let orders = |term: Value| match graph[term.node] {
        Node { op: Op::Product(a, b), is_open: true, .. } if a != b => Some([[a, b], [b, a]]),
        _ => None,
    };
    let others = orders(q).filter(|_| (p.shift, p.stride) == (q.shift, q.stride))?;
    let with = |[a, b]: [Id; 2]| others.iter().find(|other| other[0] == a).map(|other| [a, b, other[1]]);
    let nodes = orders(p)?.into_iter().find_map(with)?;
    nodes.iter().all(|&node| graph[node].degree == ENDLESS && graph[node].delay >= 0).then_some(nodes)
}
