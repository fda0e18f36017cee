//! Quotients and exponentials for a kind that has only products.
//!
//! Newton's iteration takes a few products. The recurrence takes half a product for each doubling of the length, but
//! adds up only the terms that the definition does.

use arrayvec::ArrayVec;

use super::generic::{Block, Multiplies, add_terms, long_dot};
use crate::error::Result;
use crate::formula::run::Kind;
use crate::memory::{List, Scratch, clip};
use crate::series::newton_steps;

/// A recurrence with up to this many lags needs no products.
const FEW_LAGS: usize = 12;

fn assign<K: Kind>(out: &mut [K::Coef], terms: &[K::Coef]) {
    out.fill(K::ZERO);
    out.iter_mut().zip(terms).for_each(|(out, &x)| *out = x);
}

/// a/b
pub fn quotient<K: Multiplies>(
    kind: &K,
    q: &mut [K::Coef],
    [a, b]: [&[K::Coef]; 2],
    mut scratch: Scratch,
) -> Result<()> {
    let (n, b, factor) = (q.len(), clip(b, 0..q.len()), kind.inverse(b[0])?);
    let minus_b = List::collect(b.iter().map(|&x| kind.neg(x)), scratch.budget())?;
    let divide = |q: &mut [K::Coef], a: &[K::Coef], scratch: Scratch| {
        assign::<K>(q, a);
        recurrence(kind, q, &minus_b[1..], &|sum, _| Ok(kind.mul(sum, factor)), scratch)
    };
    if n <= 2 * K::NEAR
        || few_lags(kind, &b[1..]).is_some()
        || !kind.is_regular(b)
        || !kind.is_regular(&[factor])
    {
        return divide(q, a, scratch);
    }
    let block = if a.len() == 1 { n } else { n.div_ceil(2) }.min(2 * b.len());
    let mut inverse = List::filled(K::ZERO, block, scratch.budget())?;
    let (start, steps) = newton_steps(K::NEAR, block);
    divide(&mut inverse[..start], &[kind.whole(1)], scratch.nested())?;
    for (known, len) in steps {
        extend_inverse(kind, &mut inverse[..len], known, &minus_b, scratch.nested())?;
    }
    if block == n {
        return kind.product(q, [a, &inverse], scratch);
    }
    assign::<K>(q, a);
    by_blocks(kind, (0, q), &minus_b, &inverse, scratch)
}

/// The f with f′ = slope·f and f(0) = 1.
pub fn exp<K: Multiplies>(
    kind: &K,
    f: &mut [K::Coef],
    slope: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let n = f.len();
    let slope = clip(slope, 0..f.len() - 1);
    let takes_newton = !kind.rounds() && few_lags(kind, slope).is_none() && kind.is_regular(slope);
    let (start, steps) = newton_steps(if takes_newton { 2 * K::NEAR } else { n }, n);
    f.fill(K::ZERO);
    f[0] = kind.whole(1);
    recurrence(kind, &mut f[..start], slope, &|sum, k| kind.over(sum, k.max(1) as i64), scratch.nested())?;
    if start == n {
        return Ok(());
    }

    let minus_slope = List::collect(slope.iter().map(|&x| kind.neg(x)), scratch.budget())?;
    let [mut minus_inverse, mut epsilon] = [(); 2].map(|()| List::new(scratch.budget()));
    minus_inverse.push(kind.whole(-1))?;
    let mut generation = kind.generation();
    for (known, len) in steps {
        let (low, high) = f[..len].split_at_mut(known);
        // The last step divides in two blocks, which spares it a longer inverse.
        while minus_inverse.len() < if len < n { known } else { high.len().div_ceil(2) } {
            let had = minus_inverse.len();
            minus_inverse.resize(known.min(2 * had), K::ZERO)?;
            extend_inverse(kind, &mut minus_inverse, had, low, scratch.nested())?;
        }
        // f = low·(1 + ε), where ε′ = (slope·low − low′)/low.
        epsilon.truncate(0);
        epsilon.resize(high.len(), K::ZERO)?;
        add_terms(
            kind,
            (known - 1, &mut epsilon),
            [Block::whole(&minus_slope), Block::whole(low)],
            scratch.nested(),
        )?;
        by_blocks(kind, (known - 1, &mut epsilon), low, &minus_inverse, scratch.nested())?;
        epsilon
            .iter_mut()
            .zip(known as i64..)
            .try_for_each(|(x, k)| kind.over(*x, k).map(|quotient| *x = quotient))?;
        add_terms(
            kind,
            (known, high),
            [Block { first: known, terms: &epsilon }, Block::whole(low)],
            scratch.nested(),
        )?;
        kind.collect(&mut generation, &mut [&mut f[..len], &mut minus_inverse])?;
    }
    Ok(())
}

/// From `known` terms of −1/b to all of `g`, which are at most twice as many and start as zeros.
fn extend_inverse<K: Multiplies>(
    kind: &K,
    g: &mut [K::Coef],
    known: usize,
    b: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let (low, high) = g.split_at_mut(known);
    let mut error = List::filled(K::ZERO, high.len(), scratch.budget())?;
    let mut generation = kind.generation();
    add_terms(kind, (known, &mut error), [Block::whole(b), Block::whole(low)], scratch.nested())?;
    add_terms(kind, (known, high), [Block { first: known, terms: &error }, Block::whole(low)], scratch)?;
    kind.collect(&mut generation, &mut [high])
}

/// Divides `q`, whose terms start at the index `first`, by −b. A block is as long as `g`, which is −1/b.
fn by_blocks<K: Multiplies>(
    kind: &K,
    (first, q): (usize, &mut [K::Coef]),
    b: &[K::Coef],
    g: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let mut rest = List::filled(K::ZERO, g.len(), scratch.budget())?;
    let mut generation = kind.generation();
    for start in (0..q.len()).step_by(g.len()) {
        let (known, block) = q.split_at_mut(start);
        let len = block.len().min(g.len());
        let index = first + start;
        let rest = &mut rest[..len];
        let block = &mut block[..len];
        rest.copy_from_slice(block);
        add_terms(kind, (index, rest), [Block { first, terms: known }, Block::whole(b)], scratch.nested())?;
        block.fill(K::ZERO);
        add_terms(
            kind,
            (index, block),
            [Block { first: index, terms: rest }, Block::whole(g)],
            scratch.nested(),
        )?;
        kind.collect(&mut generation, &mut [q])?;
    }
    Ok(())
}

/// Those that are not zero, if they are few.
fn few_lags<K: Multiplies>(kind: &K, kernel: &[K::Coef]) -> Option<ArrayVec<usize, FEW_LAGS>> {
    let mut lags = ArrayVec::new();
    (1..=kernel.len())
        .filter(|&lag| !kind.is_nothing(kernel[lag - 1]))
        .try_for_each(|lag| lags.try_push(lag))
        .ok()?;
    Some(lags)
}

type Finish<'a, K> = dyn Fn(<K as Kind>::Coef, usize) -> Result<<K as Kind>::Coef> + 'a;

/// Sets each `f[k]` to `finish(f[k] + Σ kernel[j]·f[k − 1 − j], k)`. Whenever the first half of an aligned range is
/// done, one product adds it to the second.
fn recurrence<K: Multiplies>(
    kind: &K,
    f: &mut [K::Coef],
    kernel: &[K::Coef],
    finish: &Finish<K>,
    mut scratch: Scratch,
) -> Result<()> {
    let lags = few_lags(kind, kernel);
    let mut generation = kind.generation();
    let few: ArrayVec<_, FEW_LAGS> = lags.iter().flatten().map(|&lag| kernel[lag - 1]).collect();
    for k in 0..f.len() {
        if k.is_multiple_of(K::NEAR) {
            kind.collect(&mut generation, &mut [f]).and_then(|()| scratch.reporter().report(0.0))?;
        }
        let sum = if let Some(lags) = &lags {
            let reaching = &lags[..lags.partition_point(|&lag| lag <= k)];
            let earlier: ArrayVec<_, FEW_LAGS> = reaching.iter().rev().map(|&lag| f[k - lag]).collect();
            long_dot(kind, f[k], &few[..earlier.len()], &earlier)
        } else {
            if k > 0 && k.is_multiple_of(K::NEAR) {
                let size = 1 << k.trailing_zeros();
                let (known, rest) = f.split_at_mut(k);
                let len = rest.len().min(size);
                let half = Block { first: k - size, terms: &known[k - size..] };
                add_terms(kind, (k - 1, &mut rest[..len]), [half, Block::whole(kernel)], scratch.nested())?;
            }
            let reach = kernel.len().min(k % K::NEAR);
            kind.dot(f[k], &kernel[..reach], &f[k - reach..k])
        };
        f[k] = finish(sum, k)?;
    }
    Ok(())
}
