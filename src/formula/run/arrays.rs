//! The nodes outside loops, each at once.

use super::program::{Need, Step};
use super::{Fault, Kind, Others, Part, Program, online};
use crate::error::Result;
use crate::formula::ir::graph::{Graph, Id, Op};
use crate::formula::syntax::digits;
use crate::memory::{Scratch, clip};

impl Program {
    /// Returns the terms of the result.
    pub fn run<'s, K: Kind>(
        &self,
        kind: &K,
        graph: &Graph,
        scratch: &mut Scratch<'s>,
    ) -> std::result::Result<&'s [K::Coef], Fault> {
        let arena = scratch.take(self.arena_len)?;
        for (position, step) in self.steps.iter().enumerate() {
            let (node, mut index) = (step.need.node, 0);
            match graph[node].op {
                _ if graph[node].in_loop != 0 => Ok(()),
                Op::Loop(_) => {
                    online::solve(kind, graph, self, position, arena, &mut index, scratch.nested())
                }
                _ => {
                    let (out, others) = Others::split(arena, step.range());
                    self.evaluate(kind, graph, step, out, &others, scratch.nested())
                }
            }
            .map_err(|error| Fault { error, node, index })?;
        }
        let last = self.steps[self.steps.len() - 1];
        Ok(if matches!(graph[last.need.node].op, Op::Loop(_)) { &[] } else { &arena[last.range()] })
    }

    fn evaluate<K: Kind>(
        &self,
        kind: &K,
        graph: &Graph,
        &Step { need: Need { node, .. }, is_lambert, .. }: &Step,
        out: &mut [K::Coef],
        others: &Others<K::Coef>,
        scratch: Scratch,
    ) -> Result<()> {
        let (op, len, terms) = (graph[node].op, out.len(), |node| others.get(self.range(node)));
        let [a, b] =
            op.ids().map(|id| id.filter(|&id| !matches!(graph[id].op, Op::Loop(_))).map_or(&[][..], terms));
        match op {
            Op::One => out[0] = kind.whole(1),
            Op::Digits(place) => {
                let ten = kind.whole(10);
                out[0] = digits(&graph.text[place.range()])
                    .fold(K::ZERO, |sum, digit| kind.add(kind.mul(sum, ten), kind.whole(digit as i64)));
            }
            Op::Factorials => {
                out[0] = kind.whole(1);
                (1..len).for_each(|k| out[k] = kind.mul(out[k - 1], kind.whole(k as i64)));
            }
            Op::Linear(_) | Op::Polya { .. } => {
                // Long sums mostly have one node, which is then looked up once.
                let parts = graph.summands(node, len as i64).scan((Id::MAX, &[][..]), |latest, term| {
                    if latest.0 != term.node {
                        *latest = (term.node, terms(term.node));
                    }
                    Some(Part::of(term, latest.1, 0..len))
                });
                if is_lambert {
                    kind.lambert_sum(node, out, parts, scratch)?
                } else {
                    kind.sum(node, out, parts, scratch)?
                }
            }
            Op::Coefficient(_, k) => out[0] = a.get(k as usize).copied().unwrap_or(K::ZERO),
            Op::Solved(..) => out.copy_from_slice(&b[..len]),
            Op::Hadamard(..) => {
                out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = kind.mul(a, b))
            }
            Op::TimesIndices { first, step, .. } => {
                (0..len).for_each(|k| out[k] = kind.mul(a[k], kind.whole(first + step * k as i64)));
            }
            Op::OverIndices { first, step, .. } => {
                (0..len).try_for_each(|k| kind.over(a[k], first + step * k as i64).map(|x| out[k] = x))?;
            }
            _ => kind.apply(op, out, [a, b].map(|operand| clip(operand, 0..len)), scratch)?,
        }
        Ok(())
    }
}
