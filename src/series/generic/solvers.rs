//! Quotients and exponentials for numbers that have only products.
//!
//! Newton's iteration takes a few products. The recurrence takes half a product for each doubling of the
//! length, but adds up only the terms that the definition does, so nothing cancels that need not.

use arrayvec::ArrayVec;

use super::Arithmetic;
use super::product::{Block, Multiplies, add_terms};
use crate::error::Result;
use crate::memory::{List, Scratch, clip};
use crate::series::newton_steps;

/// A recurrence with up to this many lags needs no products.
pub const FEW_LAGS: usize = 12;

/// Fills `q` with a/b.
pub fn quotient<K: Multiplies>(
    kind: &K,
    q: &mut [K::Coef],
    [a, b]: [&[K::Coef]; 2],
    mut scratch: Scratch,
) -> Result<()> {
    let n = q.len();
    let b = clip(b, 0..n);
    let factor = kind.inverse(b[0])?;
    let minus_b = List::collect(b.iter().map(|&x| kind.neg(x)), scratch.budget())?;
    let divide_by_recurrence = |q: &mut [K::Coef], a: &[K::Coef], scratch: Scratch| {
        assign::<K>(q, a);
        recurrence(kind, q, &minus_b[1..], &|sum, _| Ok(kind.divided(sum, b[0], factor)), scratch)
    };
    let is_cheap = n <= 2 * K::NEAR || few_lags(kind, &b[1..]).is_some();
    if is_cheap || !kind.is_regular(b) || !kind.is_regular(&[factor]) {
        return divide_by_recurrence(q, a, scratch);
    }

    let block = if a.len() == 1 { n } else { n.div_ceil(2) };
    let block = block.min(2 * b.len());
    let mut inverse = List::filled(K::ZERO, block, scratch.budget())?;
    let (start, steps) = newton_steps(K::NEAR, block);
    divide_by_recurrence(&mut inverse[..start], &[kind.whole(1)], scratch.nested())?;
    for (known, len) in steps {
        extend_inverse(kind, &mut inverse[..len], known, &minus_b, scratch.nested())?;
    }
    if block == n {
        return kind.product(q, [a, &inverse], scratch);
    }
    assign::<K>(q, a);
    divide_by_blocks(kind, q, 0, &minus_b, &inverse, scratch)
}

/// Fills `f` with exp(h − h(0)).
pub fn exp<K: Multiplies>(kind: &K, f: &mut [K::Coef], h: &[K::Coef], scratch: Scratch) -> Result<()> {
    let slope = derivative(kind, h, &scratch)?;
    exp_of_integral(kind, f, &slope, scratch)
}

/// Returns a′.
pub fn derivative<K: Arithmetic>(kind: &K, a: &[K::Coef], scratch: &Scratch) -> Result<List<K::Coef>> {
    let rest = clip(a, 1..a.len());
    let mut slope = List::filled(K::ZERO, rest.len(), scratch.budget())?;
    kind.times_indices(&mut slope, rest, 1, 1);
    Ok(slope)
}

/// Fills `f` with the solution of f′ = slope·f and f(0) = 1.
pub fn exp_of_integral<K: Multiplies>(
    kind: &K,
    f: &mut [K::Coef],
    slope: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let n = f.len();
    let slope = clip(slope, 0..n - 1);
    let takes_newton = !kind.rounds() && few_lags(kind, slope).is_none() && kind.is_regular(slope);
    let (start, steps) = newton_steps(if takes_newton { 2 * K::NEAR } else { n }, n);
    f.fill(K::ZERO);
    f[0] = kind.whole(1);
    recurrence(kind, &mut f[..start], slope, &|sum, k| kind.over(sum, k.max(1) as i64), scratch.nested())?;
    if start == n {
        return Ok(());
    }

    let minus_slope = List::collect(slope.iter().map(|&x| kind.neg(x)), scratch.budget())?;
    let mut minus_inverse = List::filled(kind.whole(-1), 1, scratch.budget())?;
    let mut epsilon = List::new(scratch.budget());
    let mut generation = kind.generation();
    for (known, len) in steps {
        let (low, high) = f[..len].split_at_mut(known);
        // The last step divides in two blocks, which spares it a longer inverse.
        let inverse_len = if len < n { known } else { high.len().div_ceil(2) };
        while minus_inverse.len() < inverse_len {
            let had = minus_inverse.len();
            minus_inverse.resize(known.min(2 * had), K::ZERO)?;
            extend_inverse(kind, &mut minus_inverse, had, low, scratch.nested())?;
        }

        // The next terms follow from f = low·(1 + ε), where ε′ = (slope·low − low′)/low.
        epsilon.truncate(0);
        epsilon.resize(high.len(), K::ZERO)?;
        let factors = [Block::whole(&minus_slope), Block::whole(low)];
        add_terms(kind, &mut epsilon, known - 1, factors, scratch.nested())?;
        divide_by_blocks(kind, &mut epsilon, known - 1, low, &minus_inverse, scratch.nested())?;
        for (term, k) in epsilon.iter_mut().zip(known as i64..) {
            *term = kind.over(*term, k)?;
        }
        let factors = [Block { first: known, terms: &epsilon }, Block::whole(low)];
        add_terms(kind, high, known, factors, scratch.nested())?;
        kind.collect(&mut generation, &mut [&mut f[..len], &mut minus_inverse])?;
    }
    Ok(())
}

/// Fills `out` with the `terms`, and then with zeros.
fn assign<K: Arithmetic>(out: &mut [K::Coef], terms: &[K::Coef]) {
    let len = terms.len().min(out.len());
    out[..len].copy_from_slice(&terms[..len]);
    out[len..].fill(K::ZERO);
}

/// Extends the `known` terms of g = −1/b to all of `g`. The new terms start as zeros, and are at most as many.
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
    add_terms(kind, &mut error, known, [Block::whole(b), Block::whole(low)], scratch.nested())?;
    add_terms(kind, high, known, [Block { first: known, terms: &error }, Block::whole(low)], scratch)?;
    kind.collect(&mut generation, &mut [high])
}

/// Divides `q`, whose terms start at the index `first`, by −b. A block is as long as g = −1/b.
fn divide_by_blocks<K: Multiplies>(
    kind: &K,
    q: &mut [K::Coef],
    first: usize,
    b: &[K::Coef],
    g: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let mut rest = List::filled(K::ZERO, g.len(), scratch.budget())?;
    let mut generation = kind.generation();
    for start in (0..q.len()).step_by(g.len()) {
        let (known, later) = q.split_at_mut(start);
        let len = later.len().min(g.len());
        let block = &mut later[..len];
        let index = first + start;

        let rest = &mut rest[..len];
        rest.copy_from_slice(block);
        add_terms(kind, rest, index, [Block { first, terms: known }, Block::whole(b)], scratch.nested())?;
        block.fill(K::ZERO);
        let factors = [Block { first: index, terms: rest }, Block::whole(g)];
        add_terms(kind, block, index, factors, scratch.nested())?;
        kind.collect(&mut generation, &mut [q])?;
    }
    Ok(())
}

/// Returns the lags at which the `kernel` of a recurrence is not zero, if they are few.
fn few_lags<K: Multiplies>(kind: &K, kernel: &[K::Coef]) -> Option<ArrayVec<usize, FEW_LAGS>> {
    let mut lags = ArrayVec::new();
    for (&term, lag) in kernel.iter().zip(1..) {
        if !kind.is_exact_zero(term) {
            lags.try_push(lag).ok()?;
        }
    }
    Some(lags)
}

/// Turns the sum of step k of a recurrence into its term.
type Finish<'a, C> = dyn Fn(C, usize) -> Result<C> + 'a;

/// Sets each `f[k]` to `finish(f[k] + Σ kernel[j]·f[k − 1 − j], k)`. Whenever the first half of an aligned
/// range is done, one product adds its share to the second half.
fn recurrence<K: Multiplies>(
    kind: &K,
    f: &mut [K::Coef],
    kernel: &[K::Coef],
    finish: &Finish<K::Coef>,
    mut scratch: Scratch,
) -> Result<()> {
    let lags = few_lags(kind, kernel);
    let at_lags: ArrayVec<_, FEW_LAGS> = lags.iter().flatten().map(|&lag| kernel[lag - 1]).collect();
    let mut generation = kind.generation();
    for k in 0..f.len() {
        if k.is_multiple_of(K::NEAR) {
            kind.collect(&mut generation, &mut [f])?;
            scratch.reporter().report(0.0)?;
        }
        let sum = if let Some(lags) = &lags {
            let reaching = &lags[..lags.partition_point(|&lag| lag <= k)];
            let earlier: ArrayVec<_, FEW_LAGS> = reaching.iter().rev().map(|&lag| f[k - lag]).collect();
            kind.long_dot(f[k], &at_lags[..earlier.len()], &earlier)
        } else {
            if k > 0 && k.is_multiple_of(K::NEAR) {
                let size = 1 << k.trailing_zeros();
                let (known, rest) = f.split_at_mut(k);
                let len = rest.len().min(size);
                let half = Block { first: k - size, terms: &known[k - size..] };
                add_terms(kind, &mut rest[..len], k - 1, [half, Block::whole(kernel)], scratch.nested())?;
            }
            let reach = kernel.len().min(k % K::NEAR);
            kind.dot(f[k], &kernel[..reach], &f[k - reach..k])
        };
        f[k] = finish(sum, k)?;
    }
    Ok(())
}
