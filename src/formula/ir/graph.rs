//! The operations that every formula comes down to, and what is known of each without computing it.
//!
//! A *node* is a power series. A *value* is a node with a factor, a power of x in front and a power of x
//! for its variable, so x^k/(1 − x^k) is the same node for every k. Equal nodes are one, and a node comes
//! after its operands.

use std::ops::Index as At;

use crate::elementary::Elementary;
use crate::error::Result;
use crate::formula::Ratio;
use crate::formula::syntax::Span;
use crate::memory::Index;
use crate::memory::{Budget, List};

pub type Id = u32;

/// The degree of what is no polynomial, and the known terms of what has no unknown.
pub const ENDLESS: i64 = 1 << 61;

/// scale·x^shift·node(x^stride). The stride of a constant node is 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value {
    pub scale: Ratio,
    pub shift: i64,
    pub stride: i64,
    pub node: Id,
}

impl Value {
    pub const ZERO: Self = Self::number(Ratio::ZERO);
    pub const ONE: Self = Self::number(Ratio::ONE);
    pub const X: Self = Self { shift: 1, ..Self::ONE };

    pub const fn number(scale: Ratio) -> Self {
        Self { scale, shift: 0, stride: 0, node: 0 }
    }

    pub const fn whole(k: i64) -> Self {
        Self::number(Ratio::whole(k))
    }

    pub fn is_zero(self) -> bool {
        self.scale.num == 0
    }

    pub fn is_constant(self) -> bool {
        self.shift == 0 && self.stride == 0
    }

    pub fn as_ratio(self) -> Option<Ratio> {
        (self.node == 0 && self.shift == 0).then_some(self.scale)
    }

    pub fn negated(self) -> Self {
        Self { scale: -self.scale, ..self }
    }

    /// The index in x of term k of its node.
    pub fn index(self, k: i64) -> i64 {
        self.stride.saturating_mul(k).saturating_add(self.shift).min(ENDLESS)
    }

    /// The terms of its node that come before x^end.
    #[inline]
    pub fn before(self, end: i64) -> i64 {
        let reach = end - self.shift;
        if self.stride <= 1 { reach } else { (reach + self.stride - 1).div_euclid(self.stride) }
    }
}

/// A function of a constant, in doubles.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Transcendent {
    Exp,
    Log,
    LambertW,
    Elementary(Elementary),
    Power(Ratio),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    One,
    /// The whole number that these bytes of the text spell, leaving out a point.
    Digits(Span),
    /// The bits of a real and an imaginary part.
    Double([u64; 2]),
    /// Every `step`-th term of an input from `start` on.
    Input {
        input: u32,
        start: usize,
        step: usize,
    },
    /// Σ k!·x^k
    Factorials,
    /// The sum of this range of the graph's terms, without its negative powers.
    Linear(Span),
    /// Σ ±x^((k − 2)·shift)·a(x^(k·stride)) over all k ≥ 2, with this `sign` for an even k.
    Polya {
        a: Id,
        shift: i64,
        stride: i64,
        sign: i8,
    },
    Coefficient(Id, i64),
    Product(Id, Id),
    /// Term by term.
    Hadamard(Id, Id),
    /// Term k times `first + k·step`.
    TimesIndices {
        a: Id,
        first: i64,
        step: i64,
    },
    OverIndices {
        a: Id,
        first: i64,
        step: i64,
    },
    Quotient(Id, Id),
    /// For a(0) = 0.
    Exp(Id),
    /// log(a/a(0))
    Log(Id),
    /// (a/a(0))^e
    Power(Id, Ratio),
    WholePower(Id, u64),
    /// For a(0) = 0.
    Elementary(Id, Elementary),
    Revert(Id),
    /// a(b), for a b that starts at this power or later.
    Compose(Id, Id, i64),
    Transcendent(Id, Transcendent),
    /// What an infinite sum has beyond the horizon. Each is unlike all others.
    Rest(u32),
    /// What is undefined while a starting value is sought.
    Undefined,
    /// An unknown of a loop, and its number.
    Unknown(u32, u32),
    /// The node that it is part of the definition of, of which only earlier terms are read. The `shadow`
    /// and the operands tell it from others.
    Echo {
        shadow: Id,
        of: [Id; 2],
    },
    /// Solves a loop, whose equations are this range of the graph's.
    Loop(Span),
    /// An unknown, after its `Loop`.
    Solved(Id, Id),
}

impl Op {
    /// The operands, but for those of `Linear` and `Loop`.
    pub fn operands(&mut self) -> [Option<&mut Id>; 2] {
        use Op::*;
        match self {
            Product(a, b) | Hadamard(a, b) | Quotient(a, b) | Compose(a, b, _) | Solved(a, b) => {
                [Some(a), Some(b)]
            }
            Coefficient(a, _)
            | Polya { a, .. }
            | TimesIndices { a, .. }
            | OverIndices { a, .. }
            | Exp(a)
            | Log(a) => [Some(a), None],
            Power(a, _) | WholePower(a, _) | Elementary(a, _) | Revert(a) | Transcendent(a, _) => {
                [Some(a), None]
            }
            _ => [None, None],
        }
    }

    pub fn ids(mut self) -> [Option<Id>; 2] {
        self.operands().map(|id| id.copied())
    }
}

/// The constant term of a node.
#[derive(Clone, Copy, PartialEq)]
pub enum Lead {
    Unknown,
    NonZero,
    Is(Ratio),
}

impl Lead {
    pub fn is_non_zero(self) -> bool {
        self != Self::Unknown && self != Self::Is(Ratio::ZERO)
    }

    /// For an operation that takes no other numbers to zero.
    pub fn with(self, other: Self, op: impl Fn(Ratio, Ratio) -> Option<Ratio>) -> Self {
        match (self, other) {
            (Self::Is(a), Self::Is(b)) => op(a, b).map_or(Self::NonZero, Self::Is),
            _ if self.is_non_zero() && other.is_non_zero() => Self::NonZero,
            _ => Self::Unknown,
        }
    }

    pub fn times(self, factor: Ratio) -> Self {
        self.with(Self::Is(factor), Ratio::times)
    }
}

#[derive(Clone, Copy)]
pub struct Node {
    pub op: Op,
    pub place: Span,
    pub lead: Lead,
    /// At least its degree.
    pub degree: i64,
    /// In a loop, its term `known + t` depends on the unknowns' terms up to t.
    pub known: i64,
    /// The loop whose unknowns it depends on, or 0.
    pub in_loop: u32,
    /// The same with zero for the unknowns, which has the same `known` terms.
    pub shadow: Id,
    /// What an `Echo` stands for.
    pub definition: Id,
    /// About the size of its constant term.
    pub bits: f32,
    pub is_rational: bool,
    pub reads_inputs: bool,
}

/// Says that a node is zero, or if `is_value` that it is the unknown.
#[derive(Clone, Copy)]
pub struct Equation {
    pub unknown: Id,
    pub node: Id,
    pub is_value: bool,
}

pub struct Graph<'a> {
    pub text: &'a str,
    pub nodes: List<Node>,
    pub equations: List<Equation>,
    terms: List<Value>,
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
    pub fn new(text: &'a str, budget: &Budget) -> Result<Self> {
        let (nodes, equations, terms) = (List::new(budget), List::new(budget), List::new(budget));
        let mut graph = Self { text, nodes, equations, terms, index: Index::new(budget) };
        graph.add(Op::One, Span::default()).map(|_| graph)
    }

    pub fn budget(&self) -> &Budget {
        self.nodes.budget()
    }

    pub fn node_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id as usize]
    }

    /// The terms of a `Linear`, by rising shift, and none of another node.
    #[inline]
    pub fn terms(&self, id: Id) -> &[Value] {
        if let Op::Linear(terms) = self[id].op { &self.terms[terms.range()] } else { &[] }
    }

    /// The terms of a `Linear` or a `Polya` that start before x^end.
    #[inline]
    pub fn summands(&self, id: Id, end: i64) -> impl DoubleEndedIterator<Item = Value> + Clone {
        let (terms, op) = (self.terms(id), self[id].op);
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

    /// The nodes and terms so far.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.terms.len()
    }

    /// The node as it is.
    pub fn value(&self, node: Id) -> Value {
        Value { node, stride: (self[node].degree > 0).into(), ..Value::ONE }
    }

    /// The terms of a value that depend on no unknown.
    pub fn known(&self, value: Value) -> i64 {
        let Node { in_loop, known, .. } = self[value.node];
        if in_loop == 0 { ENDLESS } else { Value { stride: value.stride.max(1), ..value }.index(known) }
    }

    /// Whether even its first term waits for a later term of an unknown. As a series in a power of x it would
    /// seem to wait longer.
    pub fn is_late(&self, value: Value) -> bool {
        self[value.node].known < 0
    }

    pub fn add(&mut self, op: Op, place: Span) -> Result<Id> {
        let nodes = &self.nodes;
        let id = self.index.find_or(op, |id| nodes[id].op == op, nodes.len())?;
        if id == self.nodes.len() { self.push(op, place) } else { Ok(id as Id) }
    }

    /// For `terms` by rising shift.
    pub fn add_linear(&mut self, terms: &[Value], place: Span) -> Result<Id> {
        let (nodes, all) = (&self.nodes, &self.terms);
        let matches = |id: usize| matches!(nodes[id].op, Op::Linear(range) if all[range.range()] == *terms);
        let id = self.index.find_or(terms, matches, nodes.len())?;
        if id < self.nodes.len() {
            return Ok(id as Id);
        }
        self.terms.extend_from_slice(terms)?;
        self.push(Op::Linear(Span::of(self.terms.len() - terms.len()..self.terms.len())), place)
    }

    fn push(&mut self, mut op: Op, place: Span) -> Result<Id> {
        let id = self.nodes.len() as Id;
        self.nodes.push(self.facts(op, id, place))?;
        if self[id].in_loop != 0 {
            op.operands().into_iter().flatten().for_each(|operand| *operand = self[*operand].shadow);
            let shadow = match op {
                Op::Linear(_) => {
                    let shadows =
                        self.terms(id).iter().map(|&term| Value { node: self[term.node].shadow, ..term });
                    self.add_linear(&List::collect(shadows, self.budget())?, place)?
                }
                Op::Unknown(..) => self.add_linear(&[], place)?,
                Op::Echo { shadow, .. } => shadow,
                _ => self.add(op, place)?,
            };
            self.node_mut(id).shadow = shadow;
        }
        Ok(id)
    }

    /// What follows for a node from its operands.
    fn facts(&self, op: Op, id: Id, place: Span) -> Node {
        let mut node = Node {
            op,
            place,
            lead: Lead::Unknown,
            degree: ENDLESS,
            known: ENDLESS,
            in_loop: 0,
            shadow: id,
            definition: id,
            bits: 0.0,
            is_rational: !matches!(op, Op::Double(_) | Op::Transcendent(..)),
            reads_inputs: matches!(op, Op::Input { .. }),
        };
        let mut inherit = |operand: &Node, known: i64| {
            node.is_rational &= operand.is_rational;
            node.reads_inputs |= operand.reads_inputs;
            if !matches!(op, Op::Loop(_) | Op::Solved(..)) {
                (node.in_loop, node.known) = (node.in_loop.max(operand.in_loop), node.known.min(known));
            }
        };
        op.ids().into_iter().flatten().for_each(|operand| inherit(&self[operand], self[operand].known));
        let [a, b] = op.ids().map(|id| id.map(|id| &self[id]));
        let ([a_degree, b_degree], [a_bits, b_bits]) =
            ([a, b].map(|x| x.map_or(0, |x| x.degree)), [a, b].map(|x| x.map_or(0.0, |x| x.bits)));
        let [a_lead, b_lead] = [a, b].map(|x| x.map_or(Lead::Unknown, |x| x.lead));
        let [zero, one] = [Ratio::ZERO, Ratio::ONE].map(Lead::Is);
        let (lead, degree, bits) = match op {
            Op::Linear(range) => {
                let (terms, mut degree, mut bits) = (&self.terms[range.range()], 0, 0f32);
                for &term in terms {
                    inherit(&self[term.node], self.known(term));
                    degree = degree.max(if self[term.node].degree == ENDLESS {
                        ENDLESS
                    } else {
                        term.index(self[term.node].degree)
                    });
                    if term.shift == 0 {
                        bits = bits.max(term.scale.bits() + self[term.node].bits);
                    }
                }
                (
                    if terms.first().is_some_and(|term| term.shift < 0) {
                        Lead::Unknown
                    } else {
                        self.lead_of_sum(terms, 0)
                    },
                    degree,
                    bits,
                )
            }
            Op::Polya { a, stride, sign, .. } => {
                node.known = self.known(Value { node: a, stride: 2 * stride, ..Value::ONE });
                (a_lead.times(Ratio::whole(sign.into())), ENDLESS, a_bits)
            }
            Op::Loop(range) => {
                self.equations[range.range()]
                    .iter()
                    .for_each(|equation| inherit(&self[equation.node], ENDLESS));
                (Lead::Unknown, ENDLESS, 0.0)
            }
            Op::Unknown(in_loop, _) => {
                (node.in_loop, node.known) = (in_loop, 0);
                (Lead::Unknown, ENDLESS, 0.0)
            }
            Op::Echo { of, .. } => {
                of.into_iter().for_each(|operand| inherit(&self[operand], ENDLESS));
                (Lead::Unknown, ENDLESS, 0.0)
            }
            Op::Coefficient(a, k) => {
                node.known -= if node.in_loop == 0 { 0 } else { k };
                let is_factorial = self[a].op == Op::Factorials;
                (
                    if is_factorial { Lead::NonZero } else { Lead::Unknown },
                    0,
                    if is_factorial { k as f32 * (k as f32 / 2.7).log2() } else { 0.0 },
                )
            }
            Op::One => (one, 0, 0.0),
            Op::Digits(digits) => (Lead::NonZero, 0, 3.33 * digits.range().len() as f32),
            Op::Double(_) | Op::Transcendent(..) => (Lead::Unknown, 0, 0.0),
            Op::Product(..) => (a_lead.with(b_lead, Ratio::times), a_degree + b_degree, a_bits + b_bits),
            Op::Hadamard(..) => (a_lead.with(b_lead, Ratio::times), a_degree.min(b_degree), a_bits + b_bits),
            Op::Quotient(..) => {
                let degree = if b_degree == 0 { a_degree } else { ENDLESS };
                (a_lead.with(b_lead, |a, b| a.times(b.inverse()?)), degree, a_bits + b_bits)
            }
            Op::TimesIndices { first, .. } => (a_lead.times(Ratio::whole(first)), a_degree, a_bits),
            Op::OverIndices { first, .. } => (a_lead.times(Ratio { num: 1, den: first }), a_degree, a_bits),
            Op::WholePower(_, e) => (
                a_lead.with(one, |a, _| a.pow(e as i64)),
                a_degree.saturating_mul(e as i64),
                a_bits * e as f32,
            ),
            Op::Compose(..) => (a_lead, a_degree.saturating_mul(b_degree), a_bits),
            Op::Exp(_) | Op::Power(..) | Op::Factorials => (one, ENDLESS, 0.0),
            Op::Elementary(_, Elementary::Cos | Elementary::Cosh) => (one, ENDLESS, 0.0),
            Op::Log(_) | Op::Revert(_) | Op::Elementary(..) => (zero, ENDLESS, 0.0),
            Op::Input { .. } | Op::Rest(_) | Op::Undefined | Op::Solved(..) => (Lead::Unknown, ENDLESS, 0.0),
        };
        Node {
            lead,
            degree: degree.min(ENDLESS),
            bits: if let Lead::Is(lead) = lead { lead.bits() } else { bits },
            ..node
        }
    }

    /// The coefficient of x^shift in a sum of `terms` that start there or later, by rising shift.
    pub fn lead_of_sum(&self, terms: &[Value], shift: i64) -> Lead {
        let leads = terms
            .iter()
            .take_while(|term| term.shift == shift)
            .map(|term| self[term.node].lead.times(term.scale));
        leads.fold(Lead::Is(Ratio::ZERO), |sum, lead| match (sum, lead) {
            (Lead::Is(Ratio::ZERO), _) => lead,
            (Lead::Is(a), Lead::Is(b)) => a.plus(b).map_or(Lead::Unknown, Lead::Is),
            _ => Lead::Unknown,
        })
    }
}
