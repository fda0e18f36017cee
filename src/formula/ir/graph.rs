//! The nodes of a formula, each stored once.

use std::collections::BinaryHeap;
use std::ops;

use super::{
    Axis, ConstantTerm, ENDLESS, Equation, Id, Node, Op, RangeShape, Reads, Recurrence, Size, Value,
};
use crate::error::{ErrorCode, Result};
use crate::formula::ratio::Ratio;
use crate::formula::request::Inputs;
use crate::formula::source::Place;
use crate::memory::{Budget, Index, List};

/// The nodes of a formula or of a fixed point's body. Each node comes after its operands.
pub struct Graph<'a> {
    pub text: &'a str,
    pub inputs: &'a dyn Inputs,
    /// The piece of the text that new nodes come from.
    pub place: Place,
    /// The operands of long sums and products. Whoever pushes values takes them off again.
    pub stack: List<Value>,
    /// The largest `row_reach` of any node.
    pub row_reach: f32,
    /// The rules that the `Recurrence` nodes name by number.
    pub recurrences: List<Recurrence>,
    /// The shapes that the `Range` nodes name by number.
    pub ranges: List<RangeShape>,
    pub(super) nodes: List<Node>,
    /// The terms of all `Linear` nodes, each of which has a range here.
    pub(super) terms: List<Value>,
    pub(super) fixed_points: List<FixedPoint<'a>>,
    /// The hash table that finds an equal node.
    pub(super) index: Index,
}

/// A system of equations, with a graph of its own for the nodes that depend on the unknowns.
pub struct FixedPoint<'a> {
    /// The body starts with the number 1, then the unknowns in their order, then the arguments.
    pub body: Graph<'a>,
    pub equations: List<Equation>,
    /// The nodes outside that the body's `Argument`s stand for.
    pub arguments: List<Id>,
}

impl FixedPoint<'_> {
    /// Returns the node outside that a closed node of the body stands for: an argument, or the number 1.
    pub fn outside(&self, id: Id) -> Id {
        if let Op::Argument(i) = self.body[id].op { self.arguments[i as usize] } else { 0 }
    }
}

impl ops::Index<Id> for Graph<'_> {
    type Output = Node;

    #[inline]
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }
}

impl<'a> Graph<'a> {
    /// Returns a graph with only node 0, the number 1.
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
            recurrences: List::new(budget),
            ranges: List::new(budget),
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

    /// Returns the total number of nodes, terms and values on the stack.
    pub fn len(&self) -> usize {
        self.nodes.len() + self.terms.len() + self.stack.len()
    }

    /// Returns the terms of a `Linear`, by rising shift. Any other node has none.
    #[inline]
    pub fn terms(&self, id: Id) -> &[Value] {
        if let Op::Linear(start, end) = self[id].op { &self.terms[start as usize..end as usize] } else { &[] }
    }

    /// Returns the terms of a `Linear` or a `Polya` that start before x^end.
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

    /// Returns the fixed point that a node stands for, if it is one.
    pub fn fixed_point(&self, id: Id) -> Option<&FixedPoint<'a>> {
        if let Op::FixedPoint(i) = self[id].op { Some(&self.fixed_points[i as usize]) } else { None }
    }

    /// Returns all nodes that a node reads, including the terms of a sum and the arguments of a fixed point.
    pub fn operands(&self, id: Id) -> impl Iterator<Item = Id> {
        let arguments = self.fixed_point(id).map_or(&[][..], |fixed_point| &fixed_point.arguments);
        let terms = self.terms(id).iter().map(|term| term.node);
        self[id].op.ids().into_iter().flatten().chain(terms).chain(arguments.iter().copied())
    }

    /// Returns the `wanted` nodes that the `roots` reach through wanted ones, in rising order.
    pub fn reachable(
        &self,
        roots: impl IntoIterator<Item = Id>,
        wanted: impl Fn(Id) -> bool,
    ) -> Result<List<Id>> {
        let mut found = List::new(self.budget());
        // The latest node comes up first, so the copies of a node leave the heap one after another.
        let mut heap = BinaryHeap::new();
        let visit = |heap: &mut BinaryHeap<Id>, id: Id| -> Result<()> {
            if wanted(id) && heap.peek() != Some(&id) {
                heap.try_reserve(1).map_err(|_| ErrorCode::OutOfMemory)?;
                heap.push(id);
            }
            Ok(())
        };

        for root in roots {
            visit(&mut heap, root)?;
        }
        while let Some(id) = heap.pop() {
            if found.last() == Some(&id) {
                continue;
            }
            found.push(id)?;
            for operand in self.operands(id) {
                visit(&mut heap, operand)?;
            }
        }
        found.reverse();
        Ok(found)
    }

    /// Returns a node as a value, without a factor or a shift.
    pub fn value(&self, node: Id) -> Value {
        Value { node, stride: (self[node].degree > 0).into(), ..Value::ONE }
    }

    /// Returns whether a value depends on unknowns that no fixed point has bound yet.
    pub fn is_open(&self, value: Value) -> bool {
        self[value.node].is_open
    }

    /// Returns the power of x below which the terms of a value depend on no unknown.
    pub fn delay(&self, value: Value) -> i64 {
        match self[value.node].delay {
            ENDLESS => ENDLESS,
            delay => Value { stride: value.stride.max(1), ..value }.index(delay),
        }
    }

    /// Returns whether even the first term of a value waits for a later term of an unknown. As a series in a
    /// power of x, such a value would seem to wait longer.
    pub fn is_late(&self, value: Value) -> bool {
        self[value.node].delay < 0
    }

    /// Returns what is known of a value's coefficient of x^shift.
    pub fn first_term(&self, value: Value) -> ConstantTerm {
        self[value.node].constant.times(value.scale)
    }

    /// Records what has been found out about a node's constant term, unless its value is known already.
    pub fn learn(&mut self, id: Id, constant: ConstantTerm) {
        let node = &mut self.nodes[id as usize];
        if constant != ConstantTerm::Unknown && !matches!(node.constant, ConstantTerm::Is(_)) {
            node.constant = constant;
        }
    }

    /// Returns the node that stores the terms of `id`. That is `id` itself, unless it only closes a cycle.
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
