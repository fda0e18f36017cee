//! Far terms of a quotient of polynomials, after Bostan and Mori (arXiv 2008.08822).
//!
//! With b = e(x²) + x·o(x²), Graeffe's step is b(x)·b(−x) = v(x²), where v = e² − x·o². So a window of the
//! terms of 1/b is b(−x) times a window of 1/v(x²), and that window of 1/v lies half as far out.

use std::ops::Range;

use super::Kind;
use crate::error::Result;
use crate::formula::ir::Op;
use crate::memory::{List, Scratch, clip};

/// What one Graeffe step leaves for the way back.
struct Level<C> {
    /// The indices of the terms of 1/b that are wanted.
    window: Range<u128>,
    /// The even and the odd terms of b.
    even: List<C>,
    odd: List<C>,
}

/// Fills `out` with the terms of a/b from `first` on.
pub fn fill<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    a: &[K::Coef],
    b: &[K::Coef],
    first: u64,
    mut scratch: Scratch,
) -> Result<()> {
    if let [out] = out
        && let Some(term) = kind.far_term([a, b], first, scratch.nested())?
    {
        *out = term;
        return Ok(());
    }

    // The divisor is scaled to b(0) = 1, which every Graeffe step keeps.
    let budget = scratch.budget().clone();
    let scale = kind.inverse(b[0])?;
    let window_start = u128::from(first.saturating_sub(a.len() as u64 - 1));
    let mut window = window_start..u128::from(first) + out.len() as u128;
    let mut b = List::collect(b.iter().map(|&x| kind.mul(x, scale)), &budget)?;

    // The way down halves the window until only the constant term is wanted.
    let mut levels = List::<Level<K::Coef>>::new(&budget);
    while window.end > 1 {
        let even = List::collect(b.iter().step_by(2).copied(), &budget)?;
        let odd = List::collect(b.iter().skip(1).step_by(2).copied(), &budget)?;
        let start = window.start.saturating_sub(b.len() as u128) / 2;
        let end = window.end.div_ceil(2);
        let len = end.min(b.len() as u128) as usize;

        b = product(kind, &even, &even, len, scratch.nested())?;
        let odd_square = product(kind, &odd, &odd, len - 1, scratch.nested())?;
        for (x, &y) in b[1..].iter_mut().zip(odd_square.iter()) {
            *x = kind.add(*x, kind.neg(y));
        }
        levels.push(Level { window, even, odd })?;
        window = start..end;
    }

    // The way back multiplies by each b(−x). `inverse` holds the window of the current level.
    let mut inverse = List::collect([kind.whole(1)], &budget)?;
    while let Some(level) = levels.pop() {
        let even = product(kind, &level.even, &inverse, inverse.len(), scratch.nested())?;
        let odd = product(kind, &level.odd, &inverse, inverse.len(), scratch.nested())?;
        let term = |k: u128| {
            let i = (k / 2 - window.start) as usize;
            if k.is_multiple_of(2) { even[i] } else { kind.neg(odd[i]) }
        };
        inverse = List::collect(level.window.clone().map(term), &budget)?;
        window = level.window;
    }

    let terms = product(kind, a, &inverse, inverse.len(), scratch)?;
    let wanted = &terms[inverse.len() - out.len()..];
    for (out, &x) in out.iter_mut().zip(wanted) {
        *out = kind.mul(x, scale);
    }
    Ok(())
}

/// Returns the first `len` terms of ab, and lets the kind review them.
fn product<K: Kind>(
    kind: &K,
    a: &[K::Coef],
    b: &[K::Coef],
    len: usize,
    scratch: Scratch,
) -> Result<List<K::Coef>> {
    let mut out = List::filled(K::ZERO, len, scratch.budget())?;
    let a = clip(a, 0..len);
    let b = clip(b, 0..len);
    scratch.reporter().report(0.0)?;
    if !a.is_empty() && !b.is_empty() {
        let out = &mut out[..len.min(a.len() + b.len() - 1)];
        kind.product(out, [a, b], scratch)?;
        kind.review(Op::Product(0, 0), out, [a, b])?;
    }
    Ok(out)
}
