//! In a body, ab + ac becomes a(b + c), which spares an online product.

use super::pass::{Pass, Target};
use crate::formula::ir::{ENDLESS, Graph, Id, Op, Value};
use crate::formula::source::Result;
use crate::memory::List;

/// The most terms of a sum among which pairs are sought.
const FEW_TERMS: u32 = 8;

pub const PASS: Pass = Pass {
    applies: |_, node| {
        node.is_open && matches!(node.op, Op::Linear(start, end) if (2..=FEW_TERMS).contains(&(end - start)))
    },
    rule: factor_out,
};

/// Two terms of a sum whose nodes are the products ab and ac.
struct Pair {
    /// The positions of the terms in the sum, with `first < second`.
    first: usize,
    second: usize,
    a: Id,
    b: Id,
    c: Id,
}

/// Joins pairs of a sum's terms until no two have a common factor.
fn factor_out(graph: &mut Graph, _: &Target, id: Id) -> Result<Id> {
    let mut terms = List::collect(graph.terms(id).iter().copied(), graph.budget())?;
    while let Some(pair) = find_pair(graph, &terms) {
        let first = terms[pair.first];
        let second = terms[pair.second];
        let a = graph.value(pair.a);
        let b = Value { scale: first.scale, ..graph.value(pair.b) };
        let c = Value { scale: second.scale, ..graph.value(pair.c) };

        let sum = graph.add_linear(&[b, c])?;
        let product = graph.times(a, graph.value(sum))?;
        terms[pair.first] = graph.placed(product, first.shift, first.stride)?;
        // The second term goes, and the others keep their order.
        terms[pair.second..].rotate_left(1);
        terms.pop();
    }
    Ok(graph.add_linear(&terms)?)
}

/// Returns the first pair of terms that can be joined.
fn find_pair(graph: &Graph, terms: &[Value]) -> Option<Pair> {
    (0..terms.len()).find_map(|second| (0..second).find_map(|first| as_pair(graph, terms, first, second)))
}

/// Returns two terms as a pair if they have one shift and stride and a common factor, and if none of their
/// factors is a polynomial or waits for a later term of an unknown.
fn as_pair(graph: &Graph, terms: &[Value], first: usize, second: usize) -> Option<Pair> {
    if terms[first].shift != terms[second].shift || terms[first].stride != terms[second].stride {
        return None;
    }
    let is_long = |node: Id| graph[node].degree == ENDLESS && graph[node].delay >= 0;
    for [a, b] in factor_orders(graph, terms[first].node)? {
        for [candidate, c] in factor_orders(graph, terms[second].node)? {
            if candidate == a {
                return (is_long(a) && is_long(b) && is_long(c)).then_some(Pair { first, second, a, b, c });
            }
        }
    }
    None
}

/// Returns the factors of a node in both orders, if it is an open product and no square.
fn factor_orders(graph: &Graph, id: Id) -> Option<[[Id; 2]; 2]> {
    let Op::Product(a, b) = graph[id].op else { return None };
    (graph[id].is_open && a != b).then_some([[a, b], [b, a]])
}
