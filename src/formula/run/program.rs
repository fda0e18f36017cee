//! The nodes that a result needs, how many terms of each, and where they live.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::Fault;
use crate::error::Error;
use crate::formula::ir::graph::{ENDLESS, Graph, Id, Op, Value};
use crate::memory::{List, MAX_LEN};

/// Longer series start at a multiple of this many terms.
const ALIGNMENT: usize = 16;

/// What is asked of a node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Need {
    pub node: Id,
    /// The last node that reads it.
    user: Id,
    len: i64,
    /// In a loop, it finds its term `lead + t` at step t ≥ 0. Before that, term `warm + t`.
    pub lead: i64,
    pub warm: i64,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub need: Need,
    /// See [`Kind::lambert_sum`](super::Kind::lambert_sum).
    pub is_lambert: bool,
    at: usize,
}

impl Step {
    /// Its place in the arena.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.at..self.at + self.need.len as usize
    }
}

pub struct Program {
    /// In the order of the graph. The last is the result.
    pub(super) steps: List<Step>,
    /// The terms that are alive at once.
    pub(super) arena_len: usize,
    /// It would like the inverses of the indices below this.
    pub indices: usize,
}

impl Program {
    /// For `len` ≥ 1. Lengths go from the result down to the leaves.
    pub fn new(graph: &Graph, root: Id, len: usize) -> Result<Self, Fault> {
        let mut program = Self { steps: List::new(graph.budget()), arena_len: 0, indices: 0 };
        let mut needs = Needs(BinaryHeap::new());
        needs.push(Need { node: root, user: Id::MAX, len: len as i64, lead: -ENDLESS, warm: -ENDLESS })?;
        while let Some(mut need) = needs.pop() {
            let (node, fault) =
                (graph[need.node], |error| Fault { error, node: need.node, index: need.len as usize });
            match node.op {
                Op::Rest(_) => return Err(fault(Error::TooLong)),
                Op::Undefined => return Err(fault(Error::Undetermined)),
                _ if need.len.min(node.degree) > MAX_LEN as i64 => return Err(fault(Error::TooLong)),
                Op::Echo { .. } => {
                    let definition = program.steps.iter().rfind(|step| step.need.node == node.definition);
                    assert!(definition.is_some(), "an echo is read through its definition alone");
                    continue;
                }
                _ => need.len = need.len.min(node.degree + 1),
            }
            // The steps of a loop mean nothing to what it reads from outside.
            if node.in_loop == 0 {
                (need.lead, need.warm) = (-ENDLESS, -ENDLESS);
            }
            needs.push_operands(
                graph,
                Need { user: if node.in_loop == 0 { need.node } else { need.user }, ..need },
            )?;
            program.indices = program.indices.max(indices(graph, need.node, need.len) as usize);
            program.steps.push(Step {
                need,
                is_lambert: is_lambert(graph.terms(need.node), need.len),
                at: 0,
            })?;
        }
        program.steps.reverse();
        program.lay_out(graph)?;
        Ok(program)
    }

    /// The terms that the result has. Later ones are zero.
    pub fn len(&self) -> usize {
        self.steps[self.steps.len() - 1].range().len()
    }

    pub fn root(&self) -> Id {
        self.steps[self.steps.len() - 1].need.node
    }

    #[inline]
    pub(super) fn position(&self, node: Id) -> Option<usize> {
        self.steps.binary_search_by_key(&node, |step| step.need.node).ok()
    }

    /// Where a node is in the arena. It is empty if none of its terms are needed.
    #[inline]
    pub(super) fn range(&self, node: Id) -> Range<usize> {
        self.position(node).map_or(0..0, |position| self.steps[position].range())
    }

    /// A place is free again after its last reader, for another series of about that length.
    fn lay_out(&mut self, graph: &Graph) -> Result<(), Error> {
        let (steps, none) = (&mut self.steps, usize::MAX);
        let mut ends = List::collect((0..steps.len()).map(|i| (steps[i].need.user, i)), graph.budget())?;
        ends.sort_unstable();
        // For each class of lengths, a chain of the steps whose places are free.
        let (mut free, mut next, mut ended) =
            ([none; 8 * 32], List::filled(none, steps.len(), graph.budget())?, 0);
        for i in 0..steps.len() {
            while ends[ended].0 < steps[i].need.node {
                let (step, class) = (ends[ended].1, class_of(graph, steps[ends[ended].1].need).0);
                (next[step], free[class], ended) = (free[class], step, ended + 1);
            }
            let (class, room) = class_of(graph, steps[i].need);
            if free[class] == none {
                steps[i].at =
                    self.arena_len.next_multiple_of(if room < 4 * ALIGNMENT { 1 } else { ALIGNMENT });
                self.arena_len = steps[i].at + room;
            } else {
                (steps[i].at, free[class]) = (steps[free[class]].at, next[free[class]]);
            }
        }
        Ok(())
    }
}

/// The class of a length, and the longest in it: that has four leading bits.
fn class_of(graph: &Graph, need: Need) -> (usize, usize) {
    let len = if matches!(graph[need.node].op, Op::Loop(_)) { 1 } else { need.len as usize };
    let shift = (len.ilog2() as usize).saturating_sub(3);
    (8 * shift + len.div_ceil(1 << shift), len.next_multiple_of(1 << shift))
}

fn is_lambert(terms: &[Value], len: i64) -> bool {
    let expected = (0..len).map(|shift| Value { shift, stride: shift + 1, ..terms[0] });
    !terms.is_empty() && terms.iter().copied().take_while(|term| term.shift < len).eq(expected)
}

fn indices(graph: &Graph, node: Id, len: i64) -> i64 {
    match graph[node].op {
        Op::Exp(_)
        | Op::Log(_)
        | Op::Power(..)
        | Op::Elementary(..)
        | Op::Revert(_)
        | Op::WholePower(_, 8..) => len,
        Op::OverIndices { first, step, .. } => {
            step.saturating_mul(len - 1).saturating_add(first + 1).min(8 * len)
        }
        Op::Linear(_) => {
            let terms = graph.terms(node);
            terms
                .iter()
                .map(|term| term.scale.den)
                .filter(|&den| 1 < den && den < 8 * terms.len() as i64)
                .max()
                .map_or(0, |den| den + 1)
        }
        _ => 0,
    }
}

/// By falling node, so that a node comes up once all its readers have asked.
struct Needs(BinaryHeap<Need>);

impl Needs {
    fn push(&mut self, need: Need) -> Result<(), Error> {
        if need.len > 0 {
            self.0.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
            self.0.push(need);
        }
        Ok(())
    }

    fn pop(&mut self) -> Option<Need> {
        let mut need = self.0.pop()?;
        while self.0.peek().is_some_and(|other| other.node == need.node) {
            need = need.and(self.0.pop()?);
        }
        Some(need)
    }

    fn push_operands(&mut self, graph: &Graph, need: Need) -> Result<(), Error> {
        match graph[need.node].op {
            // What it needs of a term is monotonic in the term's number.
            Op::Polya { .. } => {
                let mut terms = graph.summands(need.node, need.len);
                let ends = [terms.next(), terms.next_back()];
                ends.into_iter().flatten().try_for_each(|term| self.push(need.through(term)))
            }
            Op::Linear(_) => {
                let mut pending = Need { len: 0, ..need };
                for next in graph.summands(need.node, need.len).map(|term| need.through(term)) {
                    if next.node != pending.node {
                        self.push(std::mem::replace(&mut pending, next))?;
                    }
                    pending = pending.and(next);
                }
                self.push(pending)
            }
            Op::Coefficient(a, k) => self.push(need.through(Value { node: a, shift: -k, ..Value::ONE })),
            Op::Compose(a, b, order) => {
                self.push(Need { node: a, len: (need.len + order - 1) / order, ..need })?;
                self.push(Need { node: b, ..need })
            }
            Op::Loop(equations) => graph.equations[equations.range()].iter().try_for_each(|equation| {
                let lead = if equation.is_value { 0 } else { graph[equation.node].known };
                self.push(Need { node: equation.unknown, lead: 0, warm: 0, ..need })?;
                self.push(Need { node: equation.node, len: need.len + lead, lead, warm: lead, ..need })
            }),
            op => op.ids().into_iter().flatten().try_for_each(|node| self.push(Need { node, ..need })),
        }
    }
}

impl Need {
    #[inline]
    fn and(self, other: Self) -> Self {
        let (user, len) = (self.user.max(other.user), self.len.max(other.len));
        Self { user, len, lead: self.lead.max(other.lead), warm: self.warm.max(other.warm), ..self }
    }

    /// What a sum needs of one of its terms.
    #[inline]
    fn through(self, term: Value) -> Self {
        let need = Self { node: term.node, len: term.before(self.len), ..self };
        if self.lead == -ENDLESS {
            return need;
        }
        let lead = term.before(self.lead).max(1 - ENDLESS);
        Self { lead, warm: (self.warm - term.shift).max(lead), ..need }
    }
}
