//! Adding a node to a graph, and deriving its facts from its operands.

use super::rules::Rules;
use super::{ConstantTerm, ENDLESS, Graph, Id, Node, Op, Reads, RowOp, Value};
use crate::error::Result;
use crate::memory::List;

impl Graph<'_> {
    /// Returns the node of an operation, and adds it if the graph has none yet.
    pub fn add(&mut self, op: Op) -> Result<Id> {
        let nodes = &self.nodes;
        let id = self.index.find_or(op, |id| nodes[id].op == op, nodes.len())?;
        if id == self.nodes.len() { self.push(op) } else { Ok(id as Id) }
    }

    /// Adds an operation as [`Self::add`] does, and returns its node as a value.
    pub fn node(&mut self, op: Op) -> Result<Value> {
        let id = self.add(op)?;
        Ok(self.value(id))
    }

    /// Returns the node of a sum, and adds it if the graph has none yet. The `terms` are by rising shift.
    pub fn add_linear(&mut self, terms: &[Value]) -> Result<Id> {
        let id = self.find_linear(terms)?;
        if id < self.nodes.len() {
            return Ok(id as Id);
        }
        let start = self.terms.len() as u32;
        self.terms.extend_from_slice(terms)?;
        let end = self.terms.len() as u32;
        self.push(Op::Linear(start, end))
    }

    /// Returns the position of the sum with these terms. A new sum is entered under the next free position.
    fn find_linear(&mut self, terms: &[Value]) -> Result<usize> {
        let nodes = &self.nodes;
        let all_terms = &self.terms;
        let has_these_terms = |id: usize| {
            let Op::Linear(start, end) = nodes[id].op else { return false };
            all_terms[start as usize..end as usize] == *terms
        };
        self.index.find_or(terms, has_these_terms, nodes.len())
    }

    /// Adds a copy of node `id`, with `map` applied to its operands. The original is in the graph `from`, or
    /// in this graph if that is `None`.
    pub(super) fn copy(&mut self, from: Option<&Self>, id: Id, map: impl Fn(Id) -> Id) -> Result<Id> {
        let source = from.unwrap_or(self);
        let Node { mut op, place, constant, .. } = source[id];
        let terms = source.terms(id).iter().map(|&term| Value { node: map(term.node), ..term });
        let terms = List::collect(terms, self.budget())?;
        for operand in op.operands().into_iter().flatten() {
            *operand = map(*operand);
        }

        let outer_place = std::mem::replace(&mut self.place, place);
        let copy = if matches!(op, Op::Linear(..)) { self.add_linear(&terms)? } else { self.add(op)? };
        self.place = outer_place;
        self.learn(copy, constant);
        Ok(copy)
    }

    /// Appends a new node, and derives all its facts.
    fn push(&mut self, op: Op) -> Result<Id> {
        let Rules { constant, degree, mut size, reads, .. } = self.rules(op);
        if let ConstantTerm::Is(first) = constant {
            size.bits = first.bits();
            size.is_whole |= degree == 0 && first.den == 1;
        }
        if degree == 0 {
            size.growth = 0.0;
        }

        // The other facts start as those of the number 1. They are derived once the node is in the graph.
        let id = self.nodes.len() as Id;
        self.nodes.push(Node { op, place: self.place, constant, degree, size, reads, ..self.nodes[0] })?;
        let mut node = self[id];
        self.inherit_dependencies(id, &mut node);
        self.set_own_dependencies(&mut node);
        if !node.is_rational || node.is_open {
            node.axis = self.axis(id);
        }
        if node.has_rows || self.row_reach > 0.0 {
            node.row_reach = self.reach_in_rows(id);
            self.row_reach = self.row_reach.max(node.row_reach);
        }
        self.nodes[id as usize] = node;
        Ok(id)
    }

    /// Makes `node`, a copy of node `id`, depend on all that its operands depend on.
    fn inherit_dependencies(&self, id: Id, node: &mut Node) {
        for operand in self.operands(id).map(|operand| &self[operand]) {
            node.is_open |= operand.is_open;
            node.is_rational &= operand.is_rational;
            node.has_rows |= operand.has_rows;
            node.has_back_edge |= operand.has_back_edge;
            node.has_guess |= operand.has_guess;
        }
        node.delay = if node.is_open { self.delay_through_operands(id) } else { ENDLESS };
    }

    /// Records the dependencies that a node's own operation brings in or removes.
    fn set_own_dependencies(&self, node: &mut Node) {
        match node.op {
            Op::Unknown(_) => {
                node.is_open = true;
                node.delay = 0;
            }
            Op::Constant(_) | Op::Transcendent(..) | Op::Special(..) => node.is_rational = false,
            Op::Input { .. } => node.is_rational = self.inputs.are_rational(),
            Op::Rows(op, ..) => node.has_rows = op != RowOp::ToSeries,
            Op::Guess(_) => node.has_guess = true,
            Op::Limit { .. } => node.has_guess = false,
            Op::One
            | Op::Digits(_)
            | Op::Multinomial { .. }
            | Op::Sieved(_)
            | Op::Theta { .. }
            | Op::Linear(..)
            | Op::Polya { .. }
            | Op::Dirichlet(..)
            | Op::DivisorSums(_)
            | Op::Coefficient(..)
            | Op::Section { .. }
            | Op::Truncated(..)
            | Op::From(..)
            | Op::Product(..)
            | Op::Reciprocal(_)
            | Op::Hadamard(..)
            | Op::Termwise(..)
            | Op::TimesIndices { .. }
            | Op::OverIndices { .. }
            | Op::Routine(..)
            | Op::OnlineComposition(..)
            | Op::LambertW { .. }
            | Op::FarTerms { .. }
            | Op::Recurrence { .. }
            | Op::Range { .. }
            | Op::TaylorShift(..)
            | Op::Values(..)
            | Op::BigO { .. }
            | Op::Undefined
            | Op::FixedPoint(_)
            | Op::Argument(_)
            | Op::BackEdge(_)
            | Op::Recursion(_) => {}
        }
    }

    /// Returns the delay of an open node, from the delays of its operands and the terms that it reads.
    fn delay_through_operands(&self, id: Id) -> i64 {
        let [a, b] = self[id].op.ids().map(|id| id.map_or(ENDLESS, |id| self[id].delay));
        match self[id].reads {
            Reads::Summands => {
                // Pólya's sum has no last term, so its first stands for all.
                let end = if matches!(self[id].op, Op::Polya { .. }) { 1 } else { ENDLESS };
                self.summands(id, end).map(|term| self.delay(term)).min().unwrap_or(ENDLESS)
            }
            Reads::Spread { first, step: 0 } if first < a => ENDLESS,
            Reads::Spread { first, .. } => a - first,
            Reads::Composition { order } => {
                let through_outer = if a < 0 { a } else { a.saturating_mul(order) };
                b.min(through_outer)
            }
            Reads::Alike | Reads::Fixed(_) | Reads::Whole | Reads::Body => a.min(b),
        }
    }
}
