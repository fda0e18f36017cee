//! Evaluating a graph over one kind of number.

mod arrays;
mod cells;
mod linear_system;
mod online;
mod program;

use std::ops::Range;

use bytemuck::Pod;

pub use program::Program;

use super::Ratio;
use super::ir::graph::{Graph, Id, Op, Value};
use crate::error::{Error, Refusal, Result};
use crate::memory::Scratch;

/// A kind of number: its arithmetic, and its routines on series.
pub trait Kind {
    type Coef: Pod;

    const ZERO: Self::Coef;
    /// An online product takes its pairs of terms with an index below this from [`Self::dot`].
    const NEAR: usize;

    fn whole(&self, k: i64) -> Self::Coef;
    fn add(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef;
    fn neg(&self, x: Self::Coef) -> Self::Coef;
    fn mul(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef;
    fn inverse(&self, x: Self::Coef) -> Result<Self::Coef>;
    /// x/k, for k ≥ 1.
    fn over(&self, x: Self::Coef, k: i64) -> Result<Self::Coef>;
    /// How good a pivot x is, or `None` for zero.
    fn size(&self, x: Self::Coef) -> Option<i64>;
    /// `start` + Σ a[i]·b[len − 1 − i], for one length up to [`Self::NEAR`].
    fn dot(&self, start: Self::Coef, a: &[Self::Coef], b: &[Self::Coef]) -> Self::Coef;

    fn add_part(&self, out: &mut [Self::Coef], part: Part<Self::Coef>) -> Result<()>;

    /// Fills `out` with the sum that is this node.
    fn sum<'p>(
        &self,
        _node: Id,
        out: &mut [Self::Coef],
        mut parts: impl Iterator<Item = Part<'p, Self::Coef>> + Clone,
        _scratch: Scratch,
    ) -> Result<()> {
        out.fill(Self::ZERO);
        parts.try_for_each(|part| self.add_part(out, part))
    }

    /// The same, where part k is x^(k − 1)·a(x^k) for one a and every k ≥ 1.
    fn lambert_sum<'p>(
        &self,
        node: Id,
        out: &mut [Self::Coef],
        parts: impl Iterator<Item = Part<'p, Self::Coef>> + Clone,
        scratch: Scratch,
    ) -> Result<()> {
        self.sum(node, out, parts, scratch)
    }

    /// Fills `out` with an input, a constant or a routine's result. No operand is longer, and none is empty.
    fn apply(
        &self,
        op: Op,
        out: &mut [Self::Coef],
        operands: [&[Self::Coef]; 2],
        scratch: Scratch,
    ) -> Result<()>;

    /// Lends `work` an online product of each shape.
    fn with_products(
        &self,
        shapes: &[Shape],
        scratch: Scratch,
        work: &mut WithProducts<Self::Coef>,
    ) -> Result<()>;

    fn ratio(&self, ratio: Ratio) -> Result<Self::Coef> {
        if ratio.den == 1 { Ok(self.whole(ratio.num)) } else { self.over(self.whole(ratio.num), ratio.den) }
    }
}

/// `scale` times the `terms`, to be added at the indices `start`, `start + stride`, ….
#[derive(Clone, Copy)]
pub struct Part<'a, C> {
    pub scale: Ratio,
    pub start: usize,
    pub stride: usize,
    pub terms: &'a [C],
}

impl<'a, C> Part<'a, C> {
    /// What a term of a sum adds to the indices in `range`, given the terms of its node.
    #[inline]
    fn of(term: Value, terms: &'a [C], range: Range<usize>) -> Self {
        let before = |end: usize| {
            if term.shift >= end as i64 { 0 } else { (term.before(end as i64) as usize).min(terms.len()) }
        };
        let (from, stride) = (before(range.start), term.stride.max(1));
        let start = (term.shift + stride * from as i64) as usize;
        Self { scale: term.scale, start, stride: stride as usize, terms: &terms[from..before(range.end)] }
    }
}

/// The lengths of an online product and of its factors.
#[derive(Clone, Copy)]
pub struct Shape {
    pub len: usize,
    pub factors: [usize; 2],
    pub is_square: bool,
}

/// Products whose factors arrive term by term.
pub trait Products<C> {
    /// Adds to `out[k..]` so that the next [`Kind::NEAR`] terms lack only their near pairs. The factors have
    /// their first k terms. It is called for each multiple k of that number in turn.
    fn advance(&mut self, product: usize, out: &mut [C], factors: [&[C]; 2], k: usize);
}

pub type WithProducts<'a, C> = dyn FnMut(&mut dyn Products<C>) -> Result<()> + 'a;

/// An error, with the node and the index at which it arose.
#[derive(Clone, Copy)]
pub struct Fault {
    pub error: Error,
    pub node: Id,
    pub index: usize,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { error, node: 0, index: 0 }
    }
}

impl Fault {
    #[cold]
    pub fn explain(self, graph: &Graph) -> Refusal {
        let node = graph[self.node];
        let cause = match (self.error, node.op) {
            (Error::NotInvertible, Op::Exp(_) | Op::Log(_) | Op::Elementary(..) | Op::OverIndices { .. }) => {
                "This divides by an index that is no unit: take a modulus whose prime factors are odd and at least n."
            }
            (Error::NotInvertible, _) => "This divides by a number that is no unit modulo the modulus.",
            (Error::Undetermined, Op::Loop(_)) => {
                "The equations leave a later term open, or contradict each other there."
            }
            (Error::ConstantTerm, _) => {
                "This function has no finite value of this kind at the constant term of its argument."
            }
            (Error::NoSeries, _) => "This divides by a number that is zero in doubles.",
            (Error::NotFinite, _) => "This is too large even on the way to a result in doubles.",
            (Error::TooLong, _) if self.node != 0 => "This would need more than 2^28 terms.",
            (error, _) => return error.into(),
        };
        node.place.refuse(self.error, format_args!("{cause}"))
    }
}

/// All of an arena but the part that is being written.
struct Others<'a, C> {
    before: &'a [C],
    after: &'a [C],
    end: usize,
}

impl<'a, C> Others<'a, C> {
    #[inline]
    fn split(arena: &'a mut [C], out: Range<usize>) -> (&'a mut [C], Self) {
        let (front, after) = arena.split_at_mut(out.end);
        let (before, written) = front.split_at_mut(out.start);
        (written, Self { before, after, end: out.end })
    }

    #[inline]
    fn get(&self, range: Range<usize>) -> &'a [C] {
        match range.start.checked_sub(self.end) {
            _ if range.is_empty() => &[],
            Some(start) => &self.after[start..][..range.len()],
            None => &self.before[range],
        }
    }
}
