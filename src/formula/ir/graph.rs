//! The nodes of a formula, each stored once.

use std::collections::BinaryHeap;
use std::ops::Index as At;

use super::{Axis, ConstantTerm, ENDLESS, Equation, Id, Node, Op, Reads, Size, Value};
use crate::error::{ErrorCode, Result};
use crate::formula::ratio::Ratio;
use crate::formula::request::Inputs;
use crate::formula::source::Place;
use crate::memory::{Budget, Index, List};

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
    pub(super) index: Index,
}

pub struct FixedPoint<'a> {
    /// After the number 1, it has the unknowns in their order.
    pub body: Graph<'a>,
    pub equations: List<Equation>,
    /// The nodes outside that the body's `Argument`s stand for.
    pub arguments: List<Id>,
}

impl FixedPoint<'_> {
    /// The node outside that one of the body stands for, if that is not open.
    pub fn outside(&self, id: Id) -> Id {
        if let Op::Argument(i) = self.body[id].op { self.arguments[i as usize] } else { 0 }
    }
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

    pub fn fixed_point(&self, id: Id) -> Option<&FixedPoint<'a>> {
        if let Op::FixedPoint(i) = self[id].op { Some(&self.fixed_points[i as usize]) } else { None }
    }

    /// The node whose terms this one has: itself, unless it only closes a cycle.
    #[inline]
    pub fn storage(&self, mut id: Id) -> Id {
        loop {
            id = match self[id] {
                Node { op: Op::BackEdge(_), link: Some(target), .. }
                | Node { op: Op::Recursion(target), .. } => target,
                _ => return id,
            };
        }
    }
}
