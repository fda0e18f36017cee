//! What a kind of number brings to a run.

use std::ops::Range;

use super::{ranges, steps};
use crate::error::{ErrorCode, Result};
use crate::formula::ir::{Id, Op, RangeShape, Recurrence, Routine, RowOp, Special, Value};
use crate::formula::ratio::Ratio;
use crate::memory::Scratch;
use crate::series::generic::{Arithmetic, SeriesProduct};

/// A kind of number that programs can run over. Each of its jobs is a trait of its own: [`Arithmetic`] on
/// numbers, [collecting garbage](crate::series::generic::Collector), the [`SeriesProduct`], the other
/// [`Routines`], and [watching rounding errors](WatchesErrors).
pub trait Kind: Routines + WatchesErrors {}

impl<K: Routines + WatchesErrors> Kind for K {}

/// How a kind computes whole nodes of a graph.
///
/// A routine fills its `out`. No operand is longer than that, and none is empty.
pub trait Routines: SeriesProduct {
    /// Reads every `step`-th term of an input from `start` on.
    fn input(
        &self,
        input: usize,
        start: usize,
        step: usize,
        out: &mut [Self::Coef],
        scratch: Scratch,
    ) -> Result<()>;

    /// Runs a routine that the kind's [`Capabilities`](crate::formula::passes::Capabilities) have.
    fn routine(
        &self,
        routine: Routine,
        out: &mut [Self::Coef],
        operands: [&[Self::Coef]; 2],
        scratch: Scratch,
    ) -> Result<()>;

    /// Lends `work` an online product of each shape.
    fn with_products(
        &self,
        shapes: &[ProductShape],
        scratch: Scratch,
        work: &mut WithProducts<Self::Coef>,
    ) -> Result<()>;

    /// Returns term `index` of a quotient of polynomials, if the kind has a faster way to it than by products.
    fn far_term(
        &self,
        _operands: [&[Self::Coef]; 2],
        _index: u64,
        _scratch: Scratch,
    ) -> Result<Option<Self::Coef>> {
        Ok(None)
    }

    /// Fills the `window` past its first terms by a recurrence. Those are as many as the rule's order, and the
    /// first new term has the index `first`.
    fn recur(
        &self,
        rule: &Recurrence,
        window: &mut [Self::Coef],
        first: u64,
        scratch: Scratch,
    ) -> Result<()> {
        steps::recur(self, rule, window, first, scratch.budget())
    }

    /// Takes a `window` of as many terms as a rule's order past the `skipped` indices, if the kind has a faster
    /// way than by [`Self::recur`]. Returns whether it did.
    fn skip(&self, _rule: &Recurrence, _window: &mut [Self::Coef], _skipped: Range<u64>) -> Result<bool> {
        Ok(false)
    }

    /// Fills `out` with the result of a range, from its `table`.
    fn range(
        &self,
        out: &mut [Self::Coef],
        shape: &RangeShape,
        table: &[Self::Coef],
        scratch: Scratch,
    ) -> Result<()> {
        ranges::fill(self, out, shape, table, scratch)
    }

    /// Fills `out` with the first terms of a(x + c), if the kind's capabilities have that.
    fn taylor_shift(
        &self,
        _out: &mut [Self::Coef],
        _a: &[Self::Coef],
        _c: Self::Coef,
        _: Scratch,
    ) -> Result<()> {
        Err(ErrorCode::Argument)
    }

    /// Fills `out` with the values of the polynomial a at the `points`. Missing points are zero.
    fn values(
        &self,
        out: &mut [Self::Coef],
        a: &[Self::Coef],
        points: &[Self::Coef],
        scratch: Scratch,
    ) -> Result<()> {
        let mut generation = self.generation();
        out.fill(a[a.len() - 1]);
        out[points.len()..].fill(a[0]);
        // Horner's rule takes all points side by side, since each of its steps waits for the last.
        for &term in a.iter().rev().skip(1) {
            for (value, &point) in out.iter_mut().zip(points) {
                *value = self.add(term, self.mul(*value, point));
            }
            self.collect(&mut generation, &mut [out])?;
            scratch.reporter().report(0.0)?;
        }
        Ok(())
    }

    /// Returns the value of a `Constant`, of a `Multinomial`, or of a `Transcendent` function at the operand.
    fn constant(&self, _op: Op, _operand: Self::Coef, _scratch: Scratch) -> Result<Self::Coef> {
        Err(ErrorCode::ConstantTerm)
    }

    /// Fills `out` with the Taylor series of a special function at a point.
    fn special(
        &self,
        _function: Special,
        _out: &mut [Self::Coef],
        _point: Self::Coef,
        _scratch: Scratch,
    ) -> Result<()> {
        Err(ErrorCode::Precision)
    }

    /// Runs an operation in the second variable. Only rows have one.
    fn rows(&self, _op: RowOp, _out: &mut [Self::Coef], _operands: [&[Self::Coef]; 2]) -> Result<()> {
        Err(ErrorCode::Argument)
    }

    /// Returns a ratio of words as a number of this kind.
    fn ratio(&self, ratio: Ratio) -> Result<Self::Coef> {
        let numerator = self.whole(ratio.num);
        if ratio.den == 1 { Ok(numerator) } else { self.over(numerator, ratio.den) }
    }

    /// Adds one summand to `out`.
    fn add_part(&self, out: &mut [Self::Coef], part: Summand<Self::Coef>) -> Result<()> {
        if part.terms.is_empty() {
            return Ok(());
        }
        let factor = if part.scale == Ratio::ONE { None } else { Some(self.ratio(part.scale)?) };
        for (j, &term) in part.terms.iter().enumerate() {
            let scaled = factor.map_or(term, |factor| self.mul(term, factor));
            let out = &mut out[part.start + j * part.stride];
            *out = self.add(*out, scaled);
        }
        Ok(())
    }

    /// Fills `out` with the sum that is this node.
    fn sum<'p>(
        &self,
        _node: Id,
        out: &mut [Self::Coef],
        parts: impl Iterator<Item = Summand<'p, Self::Coef>> + Clone,
        _scratch: Scratch,
    ) -> Result<()> {
        out.fill(Self::ZERO);
        for part in parts {
            self.add_part(out, part)?;
        }
        Ok(())
    }
}

/// What a kind is shown of a run, so that it can watch its rounding errors. Exact kinds take the defaults,
/// which do nothing.
pub trait WatchesErrors: Arithmetic {
    /// Sees the terms of each node that is complete, with the operands that they were made of.
    fn review(&self, _op: Op, _out: &mut [Self::Coef], _operands: [&[Self::Coef]; 2]) -> Result<()> {
        Ok(())
    }

    /// Sees each sum in the body of a fixed point, with its summands.
    fn review_sum<'p>(&self, _out: &[Self::Coef], _parts: impl Iterator<Item = Summand<'p, Self::Coef>>) {}

    /// Learns that the body of a fixed point has solved linear systems.
    fn review_system(&self) {}
}

/// One summand of a sum. It adds `scale` times the `terms` at the indices `start`, `start + stride`, ….
#[derive(Clone, Copy)]
pub struct Summand<'a, C> {
    pub scale: Ratio,
    pub start: usize,
    pub stride: usize,
    pub terms: &'a [C],
}

impl<'a, C> Summand<'a, C> {
    /// Returns what a term of a sum adds to the indices in `range`, given the terms of its node.
    #[inline]
    pub(super) fn of(term: Value, terms: &'a [C], range: Range<usize>) -> Self {
        let before = |end: usize| {
            if term.shift >= end as i64 { 0 } else { (term.before(end as i64) as usize).min(terms.len()) }
        };
        let from = before(range.start);
        let stride = term.stride.max(1);
        let start = (term.shift + stride * from as i64) as usize;
        Self { scale: term.scale, start, stride: stride as usize, terms: &terms[from..before(range.end)] }
    }
}

/// The lengths of an online product and of its factors.
#[derive(Clone, Copy)]
pub struct ProductShape {
    pub len: usize,
    pub factors: [usize; 2],
    pub is_square: bool,
}

/// Products whose factors arrive term by term.
pub trait OnlineProducts<C> {
    /// Adds to `out[k..]` so that the next [`Arithmetic::NEAR`] terms lack only their near pairs. The factors have
    /// their first k terms. It is called for each multiple k of that number in turn.
    fn advance(&mut self, product: usize, out: &mut [C], factors: [&[C]; 2], k: usize) -> Result<()>;
}

/// Work that borrows the online products of a kind.
pub type WithProducts<'a, C> = dyn FnMut(&mut dyn OnlineProducts<C>) -> Result<()> + 'a;
