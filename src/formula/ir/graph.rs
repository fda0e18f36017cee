//! The nodes of a formula, each stored once.

use std::collections::BinaryHeap;
use std::ops::Index as At;

use super::rules::Rules;
use super::{Axis, ConstantTerm, ENDLESS, FixedPoint, Id, Op, Reads, Size, Value};
use crate::error::{ErrorCode, Result};
use crate::formula::ratio::Ratio;
use crate::formula::request::Inputs;
use crate::formula::source::Place;
use crate::memory::{Budget, Index, List};

#[derive(Clone, Copy)]
pub struct Node {
    pub op: Op,
    pub place: Place,
    pub constant: ConstantTerm,
    /// At least its degree.
    pub degree: i64,
    pub size: Size,
    pub reads: Reads,
    /// Whether it depends on unknowns that no fixed point has bound yet.
    pub is_open: bool,
    /// Its term `delay + t` depends on the unknowns' terms up to t.
    pub delay: i64,
    pub is_rational: bool,
    pub axis: Axis,
    /// Whether it depends on the second variable.
    pub has_rows: bool,
    /// About the highest power of the second variable that goes into it.
    pub row_reach: f32,
    pub has_back_edge: bool,
    pub has_guess: bool,
    /// The node that a `BackEdge` reads. For other open nodes it remembers [`Graph::at_zero`].
    pub(super) link: Option<Id>,
}

pub struct Graph<'a> {
    pub text: &'a str,
    pub inputs: &'a dyn Inputs,
    /// What new nodes come from.
    pub place: Place,
    /// Operands of the arithmetic on values. Whatever pushes some takes them off again.
    pub stack: List<Value>,
    /// The largest `row_reach` of any node.
    pub row_reach: f32,
    pub(super) nodes: List<Node>,
    pub(super) terms: List<Value>,
    pub(super) fixed_points: List<FixedPoint<'a>>,
    index: Index,
}

impl At<Id> for Graph<'_> {
    type Output = Node;

    #[inline]
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }
}

impl<'a> Graph<'a> {
    /// Its node 0 is the number 1.
    pub fn new(text: &'a str, inputs: &'a dyn Inputs, budget: &Budget) -> Result<Self> {
        let one = Node {
            op: Op::One,
            place: Place::default(),
            constant: ConstantTerm::ONE,
            degree: 0,
            size: Size::whole(0.0),
            reads: Reads::Alike,
            is_open: false,
            delay: ENDLESS,
            is_rational: true,
            axis: Axis::Real,
            has_rows: false,
            row_reach: 0.0,
            has_back_edge: false,
            has_guess: false,
            link: None,
        };
        Ok(Self {
            text,
            inputs,
            place: Place::default(),
            stack: List::new(budget),
            row_reach: 0.0,
            nodes: List::collect([one], budget)?,
            terms: List::new(budget),
            fixed_points: List::new(budget),
            index: Index::new(budget),
        })
    }

    pub fn budget(&self) -> &Budget {
        self.nodes.budget()
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The nodes and terms so far.
    pub fn len(&self) -> usize {
        self.nodes.len() + self.terms.len() + self.stack.len()
    }

    /// The terms of a `Linear`, by rising shift, and none of another node.
    #[inline]
    pub fn terms(&self, id: Id) -> &[Value] {
        if let Op::Linear(start, end) = self[id].op { &self.terms[start as usize..end as usize] } else { &[] }
    }

    /// The terms of a `Linear` or a `Polya` that start before x^end.
    #[inline]
    pub fn summands(&self, id: Id, end: i64) -> impl DoubleEndedIterator<Item = Value> + Clone {
        let terms = self.terms(id);
        let op = self[id].op;
        let count = match op {
            Op::Polya { shift, .. } => (end.max(0) as usize).div_ceil(shift as usize),
            _ => terms.partition_point(|term| term.shift < end),
        };
        (0..count).map(move |i| match op {
            Op::Polya { a, shift, stride, sign } => Value {
                scale: Ratio::whole(if i.is_multiple_of(2) { sign.into() } else { 1 }),
                shift: shift * i as i64,
                stride: stride.saturating_mul(i as i64 + 2).min(ENDLESS),
                node: a,
            },
            _ => terms[i],
        })
    }

    /// All that a node reads.
    pub fn operands(&self, id: Id) -> impl Iterator<Item = Id> {
        let arguments = self.fixed_point(id).map_or(&[][..], |fixed_point| &fixed_point.arguments);
        let terms = self.terms(id).iter().map(|term| term.node);
        self[id].op.ids().into_iter().flatten().chain(terms).chain(arguments.iter().copied())
    }

    /// In rising order, the nodes that the `roots` reach through `wanted` ones.
    pub fn reachable(
        &self,
        roots: impl IntoIterator<Item = Id>,
        wanted: impl Fn(Id) -> bool,
    ) -> Result<List<Id>> {
        let mut found = List::new(self.budget());
        let mut heap = BinaryHeap::new();
        let visit = |heap: &mut BinaryHeap<Id>, id: Id| match wanted(id) && heap.peek() != Some(&id) {
            true => heap.try_reserve(1).map(|()| heap.push(id)).map_err(|_| ErrorCode::OutOfMemory),
            false => Ok(()),
        };
        roots.into_iter().try_for_each(|id| visit(&mut heap, id))?;
        while let Some(id) = heap.pop() {
            if found.last() != Some(&id) {
                found.push(id)?;
                self.operands(id).try_for_each(|operand| visit(&mut heap, operand))?;
            }
        }
        found.reverse();
        Ok(found)
    }

    /// The node as it is.
    pub fn value(&self, node: Id) -> Value {
        Value { node, stride: (self[node].degree > 0).into(), ..Value::ONE }
    }

    pub fn is_open(&self, value: Value) -> bool {
        self[value.node].is_open
    }

    /// The terms of a value that depend on no unknown.
    pub fn delay(&self, value: Value) -> i64 {
        match self[value.node].delay {
            ENDLESS => ENDLESS,
            delay => Value { stride: value.stride.max(1), ..value }.index(delay),
        }
    }

    /// Whether even its first term waits for a later term of an unknown. As a series in a power of x it would
    /// seem to wait longer.
    pub fn is_late(&self, value: Value) -> bool {
        self[value.node].delay < 0
    }

    /// The coefficient of x^shift.
    pub fn first_term(&self, value: Value) -> ConstantTerm {
        self[value.node].constant.times(value.scale)
    }

    /// Records what has been found out about a constant term, if that is news.
    pub fn learn(&mut self, id: Id, constant: ConstantTerm) {
        let node = &mut self.nodes[id as usize];
        if constant != ConstantTerm::Unknown && !matches!(node.constant, ConstantTerm::Is(_)) {
            node.constant = constant;
        }
    }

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

    pub(super) fn input_size(&self, input: usize, start: usize, is_series: bool) -> Size {
        let size = |k: usize| {
            let (bits, is_whole) = self.inputs.size(input, k);
            Size { is_whole, ..Size::whole(bits) }
        };
        let (bits, is_whole) = if is_series { self.inputs.joint_size(input) } else { (0.0, true) };
        size(start).times(Size { bits: 0.0, growth: bits, is_whole })
    }
}
