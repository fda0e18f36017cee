//! What a kind without routines of its own gets from its product alone.

use std::ops::Range;

use super::solvers;
use crate::error::{ErrorCode, Result};
use crate::formula::ir::Routine;
use crate::formula::passes::Capabilities;
use crate::formula::run::{Kind, OnlineProducts, ProductShape};
use crate::memory::{List, Scratch, clip};

/// The most baby steps, which bounds the memory.
const MAX_STEPS: usize = 256;

/// Only the routines that every kind needs.
pub const CAPABILITIES: Capabilities = Capabilities {
    has: |routine| matches!(routine, Routine::Revert | Routine::Compose(_)),
    rounds: false,
    composes_fast: false,
    has_fixed_size: true,
};

/// With those of [`solvers`] too, for a kind whose products are fast.
pub const SOLVING: Capabilities = Capabilities {
    has: |routine| {
        (CAPABILITIES.has)(routine) || matches!(routine, Routine::Quotient | Routine::Exp | Routine::Euler)
    },
    ..CAPABILITIES
};

/// The terms of a series from the index `first` on.
#[derive(Clone, Copy)]
pub struct Block<'a, C> {
    pub first: usize,
    pub terms: &'a [C],
}

impl<'a, C: Copy> Block<'a, C> {
    pub fn whole(terms: &'a [C]) -> Self {
        Self { first: 0, terms }
    }

    fn end(self) -> usize {
        self.first + self.terms.len()
    }

    /// Its terms that meet one of `other` at these indices.
    fn reaching(self, wanted: &Range<usize>, other: Self) -> Self {
        let first = self.first.max((wanted.start + 1).saturating_sub(other.end()));
        Self {
            first,
            terms: clip(self.terms, first - self.first..wanted.end.saturating_sub(self.first + other.first)),
        }
    }
}

pub trait Multiplies: Kind {
    /// Adds the terms of a product to `out`, but for the first `skip`. The factors are not empty, and reach them all.
    fn add_product(
        &self,
        out: &mut [Self::Coef],
        skip: usize,
        factors: [Block<Self::Coef>; 2],
        scratch: Scratch,
    ) -> Result<()>;

    /// One row of a schoolbook product: adds x times the `terms` from index i on to `out`, which starts at index `skip`.
    fn add_row(
        &self,
        (out, skip): (&mut [Self::Coef], usize),
        x: Self::Coef,
        (terms, i): (&[Self::Coef], usize),
    ) {
        let pairs =
            out.iter_mut().skip(i.saturating_sub(skip)).zip(clip(terms, skip.saturating_sub(i)..usize::MAX));
        pairs.for_each(|(out, &y)| *out = self.add(*out, self.mul(x, y)));
    }

    /// Whether x is known to be exactly zero.
    fn is_nothing(&self, x: Self::Coef) -> bool {
        self.size(x).is_none()
    }

    /// Whether Newton's iteration knows its results as far as it knows these operands.
    fn is_regular(&self, _terms: &[Self::Coef]) -> bool {
        true
    }

    fn rounds(&self) -> bool {
        Self::ROUNDS
    }
}

/// Adds the terms of a product from the index `first` on to `out`.
pub fn add_terms<K: Multiplies>(
    kind: &K,
    (first, out): (usize, &mut [K::Coef]),
    [a, b]: [Block<K::Coef>; 2],
    scratch: Scratch,
) -> Result<()> {
    let wanted = first..first + out.len();
    let [a, b] = [a.reaching(&wanted, b), b.reaching(&wanted, a)];
    if out.is_empty() || a.terms.is_empty() || b.terms.is_empty() {
        return Ok(());
    }
    let reached = first.max(a.first + b.first)..wanted.end.min(a.end() + b.end() - 1);
    kind.add_product(
        &mut out[reached.start - first..reached.end - first],
        reached.start - a.first - b.first,
        [a, b],
        scratch,
    )
}

pub fn product<K: Multiplies>(
    kind: &K,
    out: &mut [K::Coef],
    factors: [&[K::Coef]; 2],
    scratch: Scratch,
) -> Result<()> {
    out.fill(K::ZERO);
    add_terms(kind, (0, out), factors.map(Block::whole), scratch)
}

/// Online products by doubling blocks: the pairs whose smaller index is from s to 2s are taken s by s.
pub struct OnlineGeneric<'a, 's, K> {
    pub kind: &'a K,
    pub shapes: &'a [ProductShape],
    pub scratch: Scratch<'s>,
}

impl<K: Multiplies> OnlineProducts<K::Coef> for OnlineGeneric<'_, '_, K> {
    fn advance(
        &mut self,
        product: usize,
        out: &mut [K::Coef],
        factors: [&[K::Coef]; 2],
        k: usize,
    ) -> Result<()> {
        let out = &mut out[k..];
        let is_square = self.shapes[product].is_square;
        for size in
            (0..).map(|level| K::NEAR << level).take_while(|&size| k.is_multiple_of(size) && k >= 2 * size)
        {
            let len = out.len().min(2 * size - 1);
            let is_double = is_square && k > 2 * size;
            for side in 0..1 + usize::from(k > 2 * size && !is_square) {
                let [early, late] =
                    [clip(factors[side], size..2 * size), clip(factors[1 - side], k - size..k)]
                        .map(|block| clip(block, 0..len));
                let doubled = is_double
                    .then(|| List::collect(early.iter().map(|&x| self.kind.add(x, x)), self.scratch.budget()))
                    .transpose()?;
                let blocks = [
                    Block { first: size, terms: doubled.as_deref().unwrap_or(early) },
                    Block { first: k - size, terms: late },
                ];
                add_terms(self.kind, (k, &mut out[..len]), blocks, self.scratch.nested())?;
            }
        }
        Ok(())
    }
}

pub fn routine<K: Multiplies>(
    kind: &K,
    routine: Routine,
    out: &mut [K::Coef],
    [a, b]: [&[K::Coef]; 2],
    scratch: Scratch,
) -> Result<()> {
    match routine {
        Routine::Quotient => solvers::quotient(kind, out, [a, b], scratch),
        Routine::Euler => solvers::exp(kind, out, &a[1..], scratch),
        Routine::Exp => {
            let mut slope = List::filled(K::ZERO, a.len() - 1, scratch.budget())?;
            kind.times_indices(&mut slope, &a[1..], 1, 1);
            solvers::exp(kind, out, &slope, scratch)
        }
        Routine::Compose(_) => compose(kind, out, a, b, scratch),
        Routine::Revert => revert(kind, out, a, scratch),
        _ => Err(ErrorCode::Argument),
    }
}

/// 1, b, …, b^steps, to n terms each.
fn powers<K: Multiplies>(
    kind: &K,
    b: &[K::Coef],
    n: usize,
    steps: usize,
    mut scratch: Scratch,
) -> Result<List<K::Coef>> {
    let mut table = List::filled(K::ZERO, n * (steps + 1), scratch.budget())?;
    let mut generation = kind.generation();
    table[0] = kind.whole(1);
    for i in 0..steps {
        let (before, next) = table[i * n..(i + 2) * n].split_at_mut(n);
        product(kind, next, [before, b], scratch.nested())?;
        kind.collect(&mut generation, &mut [&mut table])?;
    }
    Ok(table)
}

/// By baby steps and giant steps, after Brent and Kung.
fn compose<K: Multiplies>(
    kind: &K,
    out: &mut [K::Coef],
    a: &[K::Coef],
    b: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let steps = a.len().isqrt().min(MAX_STEPS);
    let table = powers(kind, b, n, steps, scratch.nested())?;
    let mut higher = List::filled(K::ZERO, n, scratch.budget())?;
    let mut column = List::filled(K::ZERO, steps, scratch.budget())?;
    let mut generation = kind.generation();
    out.fill(K::ZERO);
    for (i, chunk) in a.chunks(steps).enumerate().rev() {
        // These terms will be multiplied by a power of b.
        let len = n - i * steps;
        product(kind, &mut higher[..len], [out, &table[steps * n..]], scratch.nested())?;
        for k in 0..len {
            column.iter_mut().zip(table[k..].iter().step_by(n)).for_each(|(entry, &term)| *entry = term);
            column[..chunk.len()].reverse();
            out[k] = long_dot(kind, higher[k], chunk, &column[..chunk.len()]);
        }
        kind.collect(&mut generation, &mut [out]).and_then(|()| scratch.reporter().report(0.0))?;
    }
    Ok(())
}

pub fn long_dot<K: Kind>(kind: &K, start: K::Coef, a: &[K::Coef], b: &[K::Coef]) -> K::Coef {
    a.chunks(K::NEAR).zip(b.rchunks(K::NEAR)).fold(start, |sum, (a, b)| kind.dot(sum, a, b))
}

/// By Lagrange, k·b[k] is the coefficient of x^(k − 1) in (x/a)^k.
fn revert<K: Multiplies>(kind: &K, b: &mut [K::Coef], a: &[K::Coef], mut scratch: Scratch) -> Result<()> {
    let n = b.len() - 1;
    let steps = b.len().isqrt().min(MAX_STEPS);
    b.fill(K::ZERO);
    if n == 0 {
        return Ok(());
    }
    let mut giant = List::filled(K::ZERO, n, scratch.budget())?;
    let mut next = List::filled(K::ZERO, n, scratch.budget())?;
    giant[0] = kind.whole(1);
    solvers::quotient(kind, &mut next, [&giant[..1], &a[1..]], scratch.nested())?;
    let table = powers(kind, &next, n, steps, scratch.nested())?;
    let mut generation = kind.generation();
    for first in (0..n).step_by(steps) {
        for k in first + 1..=n.min(first + steps) {
            b[k] =
                kind.over(long_dot(kind, K::ZERO, &giant[..k], &table[(k - first) * n..][..k]), k as i64)?;
        }
        if first + steps < n {
            product(kind, &mut next, [&giant, &table[steps * n..]], scratch.nested())?;
            std::mem::swap(&mut giant, &mut next);
        }
        kind.collect(&mut generation, &mut [b, &mut giant]).and_then(|()| scratch.reporter().report(0.0))?;
    }
    Ok(())
}
