//! h = f(g), where both series arrive term by term and g(0) = 0.
//!
//! Let f₀ and g₀ be the first m terms. Below x^2m, h is f₀(g₀) + (f − f₀)(g₀) + f′(g)·(g − g₀), which is linear in
//! the later terms. So it goes by halves, as in Brent and Traub (1980): once a block of s terms from x^a on is complete,
//! with a a multiple of 2s, it adds to the next s terms of h. That takes f′(g) and g only modulo x^2s.

use super::Kind;
use crate::error::Result;
use crate::formula::ir::Routine;
use crate::memory::{List, Scratch, clip};

/// Adds to `h[k..]`, so that term k lacks only what [`latest`] gives. The series have their first k terms. It is called
/// for each k in turn, and keeps f′(g) in `slope`.
pub fn advance<K: Kind>(
    kind: &K,
    (h, slope): (&mut [K::Coef], &mut List<K::Coef>),
    [f, g]: [&[K::Coef]; 2],
    k: usize,
    mut scratch: Scratch,
) -> Result<()> {
    if f.len().min(g.len()) < 2 {
        return Ok(());
    }
    let size = 1 << k.trailing_zeros();
    let start = k - size;
    let out = &mut h[k..];
    let len = size + size.min(out.len());
    let part = scratch.take(len)?;
    let mut add =
        |part: &[K::Coef]| out.iter_mut().zip(&part[size..]).for_each(|(x, &y)| *x = kind.add(*x, y));
    if start == 0 {
        return compose(kind, part, [f, g], scratch).map(|()| add(part));
    }

    if slope.len() < len {
        let derivative = scratch.take(clip(f, 1..len + 1).len())?;
        kind.times_indices(derivative, &f[1..], 1, 1);
        slope.resize(len, K::ZERO)?;
        compose(kind, slope, [derivative, clip(g, 0..len)], scratch.nested())?;
    }
    if g.len() > start {
        kind.product(part, [&slope[..len], &g[start..]], scratch.nested()).map(|()| add(part))?;
    }
    // If g starts with x², its power lies past these terms.
    if f.len() > start && kind.size(g[1]).is_some() {
        let power = scratch.take(len)?;
        let block = scratch.take(len)?;
        let base = clip(g, 1..start.min(len + 1));
        kind.routine(Routine::WholePower(start as u64), power, [base, &[]], scratch.nested())?;
        compose(kind, block, [&f[start..], clip(g, 0..len)], scratch.nested())?;
        kind.product(part, [power, block], scratch).map(|()| add(part))?;
    }
    Ok(())
}

/// The part of term k that has term k of f or of g, which are given beside their terms 1.
pub fn latest<K: Kind>(kind: &K, k: usize, [f, g]: [K::Coef; 2], [f1, g1]: [K::Coef; 2]) -> K::Coef {
    if k == 0 { f } else { kind.add(kind.mul(f, kind.power(g1, k as u64)), kind.mul(f1, g)) }
}

fn compose<K: Kind>(kind: &K, out: &mut [K::Coef], series: [&[K::Coef]; 2], scratch: Scratch) -> Result<()> {
    kind.routine(Routine::Compose(1), out, series, scratch)
}
