//! Parts of products, for numbers whose one kernel adds a range of a product's terms to a series.

use std::ops::Range;

use super::SeriesProduct;
use crate::error::Result;
use crate::memory::{Scratch, clip};

/// The terms of a series from the index `first` on.
#[derive(Clone, Copy)]
pub struct Block<'a, C> {
    pub first: usize,
    pub terms: &'a [C],
}

impl<'a, C: Copy> Block<'a, C> {
    /// Returns a whole series as a block.
    pub fn whole(terms: &'a [C]) -> Self {
        Self { first: 0, terms }
    }

    fn end(self) -> usize {
        self.first + self.terms.len()
    }

    /// Returns the terms whose product with some term of `other` has one of the `wanted` indices.
    fn reaching(self, wanted: &Range<usize>, other: Self) -> Self {
        let first = self.first.max((wanted.start + 1).saturating_sub(other.end()));
        let end = wanted.end.saturating_sub(self.first + other.first);
        Self { first, terms: clip(self.terms, first - self.first..end) }
    }
}

/// Numbers that can add any range of a product's terms to a series. The [solvers](super::solvers) need no more.
pub trait Multiplies: SeriesProduct {
    /// Adds the terms of a product to `out`, but for the first `skip`. The factors are not empty, and their
    /// product reaches all of `out`.
    fn add_product(
        &self,
        out: &mut [Self::Coef],
        skip: usize,
        factors: [Block<Self::Coef>; 2],
        scratch: Scratch,
    ) -> Result<()>;

    /// Adds row i of a schoolbook product, which is `factor`·x^i·`terms`. `out` starts at the index `skip`.
    fn add_row(
        &self,
        out: &mut [Self::Coef],
        skip: usize,
        factor: Self::Coef,
        terms: &[Self::Coef],
        i: usize,
    ) {
        let out = out.iter_mut().skip(i.saturating_sub(skip));
        let terms = clip(terms, skip.saturating_sub(i)..usize::MAX);
        for (out, &term) in out.zip(terms) {
            *out = self.add(*out, self.mul(factor, term));
        }
    }

    /// Returns x over a `divisor` whose `inverse` is known.
    fn divided(&self, x: Self::Coef, _divisor: Self::Coef, inverse: Self::Coef) -> Self::Coef {
        self.mul(x, inverse)
    }

    /// Whether x is known to be exactly zero.
    fn is_exact_zero(&self, x: Self::Coef) -> bool {
        self.size(x).is_none()
    }

    /// Whether Newton's iteration on these terms knows as many digits of its result as a recurrence would.
    fn is_regular(&self, _terms: &[Self::Coef]) -> bool {
        true
    }

    /// Whether results are rounded. Rows ask the numbers in them, which they know only at run time.
    fn rounds(&self) -> bool {
        Self::ROUNDS
    }
}

/// Adds the terms of a product from the index `first` on to `out`.
pub fn add_terms<K: Multiplies>(
    kind: &K,
    out: &mut [K::Coef],
    first: usize,
    factors: [Block<K::Coef>; 2],
    scratch: Scratch,
) -> Result<()> {
    let wanted = first..first + out.len();
    let a = factors[0].reaching(&wanted, factors[1]);
    let b = factors[1].reaching(&wanted, factors[0]);
    if out.is_empty() || a.terms.is_empty() || b.terms.is_empty() {
        return Ok(());
    }
    let start = first.max(a.first + b.first);
    let end = wanted.end.min(a.end() + b.end() - 1);
    kind.add_product(&mut out[start - first..end - first], start - a.first - b.first, [a, b], scratch)
}

/// Fills `out` with the terms of a product from the index `first` on.
pub fn fill_terms<K: Multiplies>(
    kind: &K,
    out: &mut [K::Coef],
    first: usize,
    factors: [&[K::Coef]; 2],
    scratch: Scratch,
) -> Result<()> {
    out.fill(K::ZERO);
    add_terms(kind, out, first, factors.map(Block::whole), scratch)
}
