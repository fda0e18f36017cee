//! What a kind of number brings to a run.

use std::ops::Range;

use bytemuck::Pod;

use crate::error::{ErrorCode, Result};
use crate::formula::ir::{Id, Op, Routine, RowOp, Special, Value};
use crate::formula::ratio::Ratio;
use crate::memory::{Generation, Scratch, clip};

/// A kind of number: its arithmetic, and its routines on series.
///
/// A routine fills its `out`. No operand is longer than that, and none is empty.
pub trait Kind {
    type Coef: Pod;

    const ZERO: Self::Coef;
    /// An online product takes its pairs of terms with an index below this from [`Self::dot`].
    const NEAR: usize;
    /// Whether a coefficient is a handle to a number of any size in a [`Heap`](crate::memory::Heap). Arithmetic that
    /// fails then gives zero, and the next [`Self::collect`] tells.
    const HAS_HEAP: bool = false;
    /// Whether its results are rounded.
    const ROUNDS: bool = false;

    fn whole(&self, k: i64) -> Self::Coef;
    fn add(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef;
    fn neg(&self, x: Self::Coef) -> Self::Coef;
    fn mul(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef;
    fn inverse(&self, x: Self::Coef) -> Result<Self::Coef>;
    /// x/k, for k ≥ 1.
    fn over(&self, x: Self::Coef, k: i64) -> Result<Self::Coef>;
    /// How good a pivot x is, or `None` for zero. Where numbers are rounded, it is about log₂|x|.
    fn size(&self, x: Self::Coef) -> Option<i64>;

    /// Every `step`-th term of an input from `start` on.
    fn input(
        &self,
        input: usize,
        start: usize,
        step: usize,
        out: &mut [Self::Coef],
        scratch: Scratch,
    ) -> Result<()>;
    fn product(&self, out: &mut [Self::Coef], factors: [&[Self::Coef]; 2], scratch: Scratch) -> Result<()>;
    /// One that its [`Capabilities`](crate::formula::Capabilities) have, a composition or a reversion.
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

    /// The terms of a product from `first` on. Its operands may be longer than `out`.
    fn middle(
        &self,
        out: &mut [Self::Coef],
        first: usize,
        factors: [&[Self::Coef]; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let all = scratch.take(first + out.len())?;
        self.product(all, factors.map(|factor| clip(factor, 0..first + out.len())), scratch)?;
        out.copy_from_slice(&all[first..]);
        Ok(())
    }

    /// Term `index` of a quotient of polynomials, if it has a faster way to that than by products.
    fn far_term(
        &self,
        _operands: [&[Self::Coef]; 2],
        _index: u64,
        _scratch: Scratch,
    ) -> Result<Option<Self::Coef>> {
        Ok(None)
    }

    /// A `Constant`, a `Multinomial`, or a `Transcendent` function of the operand.
    fn constant(&self, _op: Op, _operand: Self::Coef, _scratch: Scratch) -> Result<Self::Coef> {
        Err(ErrorCode::ConstantTerm)
    }

    fn special(
        &self,
        _function: Special,
        _out: &mut [Self::Coef],
        _point: Self::Coef,
        _scratch: Scratch,
    ) -> Result<()> {
        Err(ErrorCode::Precision)
    }

    /// As [`Self::over`]. If it `is_exact`, x is known to be a multiple of k.
    #[inline(always)]
    fn over_index(&self, x: Self::Coef, k: i64, _is_exact: bool) -> Result<Self::Coef> {
        self.over(x, k)
    }

    fn rows(&self, _op: RowOp, _out: &mut [Self::Coef], _operands: [&[Self::Coef]; 2]) -> Result<()> {
        Err(ErrorCode::Argument)
    }

    fn ratio(&self, ratio: Ratio) -> Result<Self::Coef> {
        if ratio.den == 1 { Ok(self.whole(ratio.num)) } else { self.over(self.whole(ratio.num), ratio.den) }
    }

    fn power(&self, x: Self::Coef, e: u64) -> Self::Coef {
        let step = |power, bit| {
            let square = self.mul(power, power);
            if e >> bit & 1 == 1 { self.mul(square, x) } else { square }
        };
        e.checked_ilog2().map_or_else(|| self.whole(1), |top| (0..top).rev().fold(x, step))
    }

    /// `start` + Σ a[i]·b[len − 1 − i], for one length up to [`Self::NEAR`].
    fn dot(&self, start: Self::Coef, a: &[Self::Coef], b: &[Self::Coef]) -> Self::Coef {
        a.iter().zip(b.iter().rev()).fold(start, |sum, (&x, &y)| self.add(sum, self.mul(x, y)))
    }

    fn invert_each(&self, out: &mut [Self::Coef], terms: &[Self::Coef]) -> Result<()> {
        out.iter_mut().zip(terms).try_for_each(|(out, &x)| self.inverse(x).map(|inverse| *out = inverse))
    }

    fn hadamard(&self, out: &mut [Self::Coef], [a, b]: [&[Self::Coef]; 2]) {
        out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = self.mul(a, b));
    }

    /// Term k times `first + k·step`.
    fn times_indices(&self, out: &mut [Self::Coef], terms: &[Self::Coef], first: i64, step: i64) {
        (0..out.len()).for_each(|k| out[k] = self.mul(terms[k], self.whole(first + step * k as i64)));
    }

    fn add_part(&self, out: &mut [Self::Coef], part: Summand<Self::Coef>) -> Result<()> {
        let factor = (part.scale != Ratio::ONE && !part.terms.is_empty())
            .then(|| self.ratio(part.scale))
            .transpose()?;
        for (j, &term) in part.terms.iter().enumerate() {
            let out = &mut out[part.start + j * part.stride];
            *out = self.add(*out, factor.map_or(term, |factor| self.mul(term, factor)));
        }
        Ok(())
    }

    /// Fills `out` with the sum that is this node.
    fn sum<'p>(
        &self,
        _node: Id,
        out: &mut [Self::Coef],
        mut parts: impl Iterator<Item = Summand<'p, Self::Coef>> + Clone,
        _scratch: Scratch,
    ) -> Result<()> {
        out.fill(Self::ZERO);
        parts.try_for_each(|part| self.add_part(out, part))
    }

    /// Sees the terms of each node that is complete, and what it was made of. Rounded kinds watch their errors here.
    fn review(&self, _op: Op, _out: &mut [Self::Coef], _operands: [&[Self::Coef]; 2]) -> Result<()> {
        Ok(())
    }

    /// Sees each sum in a body likewise, with its parts.
    fn review_sum<'p>(&self, _out: &[Self::Coef], _parts: impl Iterator<Item = Summand<'p, Self::Coef>>) {}

    /// Learns that a body has taken linear systems.
    fn review_system(&self) {}

    /// The numbers that will be made from now on.
    fn generation(&self) -> Generation {
        Generation::default()
    }

    /// May free those of a generation that are not among the `roots`.
    fn collect(&self, _generation: &mut Generation, _roots: &mut [&mut [Self::Coef]]) -> Result<()> {
        Ok(())
    }
}

/// `scale` times the `terms`, to be added at the indices `start`, `start + stride`, ….
#[derive(Clone, Copy)]
pub struct Summand<'a, C> {
    pub scale: Ratio,
    pub start: usize,
    pub stride: usize,
    pub terms: &'a [C],
}

impl<'a, C> Summand<'a, C> {
    /// What a term of a sum adds to the indices in `range`, given the terms of its node.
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
    /// Adds to `out[k..]` so that the next [`Kind::NEAR`] terms lack only their near pairs. The factors have
    /// their first k terms. It is called for each multiple k of that number in turn.
    fn advance(&mut self, product: usize, out: &mut [C], factors: [&[C]; 2], k: usize) -> Result<()>;
}

pub type WithProducts<'a, C> = dyn FnMut(&mut dyn OnlineProducts<C>) -> Result<()> + 'a;
