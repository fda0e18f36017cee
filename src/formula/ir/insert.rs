//! Adding a node to a graph, and deriving its facts from its operands.

use super::rules::Rules;
use super::{ConstantTerm, ENDLESS, Graph, Id, Node, Op, Reads, Value};
use crate::error::Result;
use crate::memory::List;

impl Graph<'_> {
    pub fn add(&mut self, op: Op) -> Result<Id> {
        let nodes = &self.nodes;
        let id = self.index.find_or(op, |id| nodes[id].op == op, nodes.len())?;
        if id == self.nodes.len() { self.push(op) } else { Ok(id as Id) }
    }

    pub fn node(&mut self, op: Op) -> Result<Value> {
        self.add(op).map(|id| self.value(id))
    }

    /// For `terms` by rising shift.
    pub fn add_linear(&mut self, terms: &[Value]) -> Result<Id> {
        let id = self.find_linear(terms)?;
        if id < self.nodes.len() {
            return Ok(id as Id);
        }
        self.terms.extend_from_slice(terms)?;
        self.push(Op::Linear((self.terms.len() - terms.len()) as u32, self.terms.len() as u32))
    }

    fn find_linear(&mut self, terms: &[Value]) -> Result<usize> {
        let nodes = &self.nodes;
        let all = &self.terms;
        let matches = |id: usize| matches!(nodes[id].op, Op::Linear(start, end) if all[start as usize..end as usize] == *terms);
        self.index.find_or(terms, matches, nodes.len())
    }

    /// A node like one of the graph `from`, or else of this one, whose operands are what `map` makes of that one's.
    pub(super) fn copy(&mut self, from: Option<&Self>, id: Id, map: impl Fn(Id) -> Id) -> Result<Id> {
        let source = from.unwrap_or(self);
        let Node { mut op, place, constant, .. } = source[id];
        let terms = source.terms(id).iter().map(|&term| Value { node: map(term.node), ..term });
        let terms = List::collect(terms, self.budget())?;
        op.operands().into_iter().flatten().for_each(|operand| *operand = map(*operand));
        let outer = std::mem::replace(&mut self.place, place);
        let copy = if matches!(op, Op::Linear(..)) { self.add_linear(&terms) } else { self.add(op) }?;
        self.place = outer;
        self.learn(copy, constant);
        Ok(copy)
    }

    fn push(&mut self, op: Op) -> Result<Id> {
        let Rules { constant, degree, mut size, reads, .. } = self.rules(op);
        let id = self.nodes.len() as Id;
        if let ConstantTerm::Is(first) = constant {
            size.bits = first.bits();
            size.is_whole |= degree == 0 && first.den == 1;
        }
        size.growth = if degree == 0 { 0.0 } else { size.growth };
        self.nodes.push(Node { op, place: self.place, constant, degree, size, reads, ..self.nodes[0] })?;

        let mut node = self[id];
        for operand in self.operands(id).map(|operand| &self[operand]) {
            node.is_open |= operand.is_open;
            node.is_rational &= operand.is_rational;
            node.has_rows |= operand.has_rows;
            node.has_back_edge |= operand.has_back_edge;
            node.has_guess |= operand.has_guess;
        }
        node.delay = if node.is_open { self.delay_through_operands(id) } else { ENDLESS };
        match op {
            Op::Unknown(_) => (node.is_open, node.delay) = (true, 0),
            Op::Constant(_) | Op::Transcendent(..) | Op::Special(..) => node.is_rational = false,
            Op::Input { .. } => node.is_rational = self.inputs.are_rational(),
            Op::Rows(op, ..) => node.has_rows = op != super::RowOp::ToSeries,
            Op::Guess(_) => node.has_guess = true,
            Op::Limit { .. } => node.has_guess = false,
            _ => {}
        }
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

    fn delay_through_operands(&self, id: Id) -> i64 {
        let [a, b] = self[id].op.ids().map(|id| id.map_or(ENDLESS, |id| self[id].delay));
        match self[id].reads {
            Reads::Summands => {
                let end = if matches!(self[id].op, Op::Polya { .. }) { 1 } else { ENDLESS };
                self.summands(id, end).map(|term| self.delay(term)).min().unwrap_or(ENDLESS)
            }
            Reads::Spread { first, step: 0 } if first < a => ENDLESS,
            Reads::Spread { first, .. } => a - first,
            Reads::Composition { order } => b.min(a.saturating_mul(if a < 0 { 1 } else { order })),
            Reads::Alike | Reads::Fixed(_) | Reads::Body => a.min(b),
        }
    }
}
