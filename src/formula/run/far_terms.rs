//! Far terms of a quotient of polynomials, after Bostan and Mori (arXiv 2008.08822).
//!
//! With b = e(x²) + x·o(x²), Graeffe's step is b(x)·b(−x) = v(x²), where v = e² − x·o². So a window of 1/b is b(−x)
//! times a window of 1/v(x²), which lies half as far out.

use std::ops::Range;

use super::Kind;
use crate::error::Result;
use crate::formula::ir::Op;
use crate::memory::{List, Scratch, clip};

type Coefs<K> = List<<K as crate::series::generic::Arithmetic>::Coef>;

/// Fills `out` with the terms of a/b from `first` on.
pub fn fill<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    [a, b]: [&[K::Coef]; 2],
    first: u64,
    mut scratch: Scratch,
) -> Result<()> {
    if let [out] = out
        && let Some(term) = kind.far_term([a, b], first, scratch.nested())?
    {
        *out = term;
        return Ok(());
    }
    let budget = scratch.budget().clone();
    let scale = kind.inverse(b[0])?;
    let wanted = u128::from(first.saturating_sub(a.len() as u64 - 1))..u128::from(first) + out.len() as u128;
    let mut b = List::collect(b.iter().map(|&x| kind.mul(x, scale)), &budget)?;
    let mut window = wanted.clone();
    let mut levels = List::<(Range<u128>, [Coefs<K>; 2])>::new(&budget);
    while window.end > 1 {
        let half = |parity: usize| List::collect(b.iter().skip(parity).step_by(2).copied(), &budget);
        let halves = [half(0)?, half(1)?];
        let end = window.end.div_ceil(2);
        let start = window.start.saturating_sub(b.len() as u128) / 2;
        let len = end.min(b.len() as u128) as usize;
        b = product(kind, [&halves[0]; 2], len, scratch.nested())?;
        let square = product(kind, [&halves[1]; 2], len - 1, scratch.nested())?;
        b[1..].iter_mut().zip(square.iter()).for_each(|(x, &y)| *x = kind.add(*x, kind.neg(y)));
        levels.push((std::mem::replace(&mut window, start..end), halves))?;
    }
    let mut inverse = List::collect([kind.whole(1)], &budget)?;
    while let Some((longer, halves)) = levels.pop() {
        let even = product(kind, [&halves[0], &inverse], inverse.len(), scratch.nested())?;
        let odd = product(kind, [&halves[1], &inverse], inverse.len(), scratch.nested())?;
        let term = |k: u128| {
            let i = (k / 2 - window.start) as usize;
            if k.is_multiple_of(2) { even[i] } else { kind.neg(odd[i]) }
        };
        inverse = List::collect(longer.clone().map(term), &budget)?;
        window = longer;
    }
    let terms = product(kind, [a, &inverse], inverse.len(), scratch)?;
    let last = terms[inverse.len() - out.len()..].iter();
    out.iter_mut().zip(last).for_each(|(out, &x)| *out = kind.mul(x, scale));
    Ok(())
}

fn product<K: Kind>(kind: &K, factors: [&[K::Coef]; 2], len: usize, scratch: Scratch) -> Result<Coefs<K>> {
    let mut out = List::filled(K::ZERO, len, scratch.budget())?;
    let [a, b] = factors.map(|factor| clip(factor, 0..len));
    scratch.reporter().report(0.0)?;
    if !a.is_empty() && !b.is_empty() {
        let out = &mut out[..len.min(a.len() + b.len() - 1)];
        kind.product(out, [a, b], scratch)?;
        kind.review(Op::Product(0, 0), out, [a, b])?;
    }
    Ok(out)
}
