//! The composition h = f(g), where both series arrive term by term and g(0) = 0.
//!
//! Let f₀ and g₀ be the first m terms. Below x^2m, h is f₀(g₀) + (f − f₀)(g₀) + f′(g)·(g − g₀), which is
//! linear in the later terms. So it goes by halves, as in Brent and Traub (1980): once a block of s terms
//! from x^a on is complete, with a a multiple of 2s, it adds to the next s terms of h. That takes f′(g) and g
//! only modulo x^2s.

use super::Kind;
use crate::error::Result;
use crate::formula::ir::Routine;
use crate::memory::{List, Scratch, clip};

/// Adds to `h[k..]`, so that term k lacks only what [`latest`] returns. f and g have their first k terms.
/// The caller passes each k in turn, with one `slope`, in which f′(g) is kept.
pub fn advance<K: Kind>(
    kind: &K,
    h: &mut [K::Coef],
    slope: &mut List<K::Coef>,
    f: &[K::Coef],
    g: &[K::Coef],
    k: usize,
    mut scratch: Scratch,
) -> Result<()> {
    if f.len().min(g.len()) < 2 {
        return Ok(());
    }
    // The block `start..k` has just become complete.
    let size: usize = 1 << k.trailing_zeros();
    let start = k - size;
    let out = &mut h[k..];
    let len = size + size.min(out.len());

    // Each part starts at x^start, so its terms from `size` on belong to `out`.
    let part = scratch.take(len)?;
    let mut add = |part: &[K::Coef]| {
        for (x, &y) in out.iter_mut().zip(&part[size..]) {
            *x = kind.add(*x, y);
        }
    };
    if start == 0 {
        compose(kind, part, f, g, scratch)?;
        add(part);
        return Ok(());
    }

    if slope.len() < len {
        let derivative = scratch.take(clip(f, 1..len + 1).len())?;
        kind.times_indices(derivative, &f[1..], 1, 1);
        slope.resize(len, K::ZERO)?;
        compose(kind, slope, derivative, clip(g, 0..len), scratch.nested())?;
    }
    // The block of g adds its product with f′(g).
    if g.len() > start {
        kind.product(part, [&slope[..len], &g[start..]], scratch.nested())?;
        add(part);
    }
    // The block of f adds its value at g, times g^start. If g starts with x², that lies past these terms.
    if f.len() > start && kind.size(g[1]).is_some() {
        let power = scratch.take(len)?;
        let block = scratch.take(len)?;
        let base = clip(g, 1..start.min(len + 1));
        kind.routine(Routine::WholePower(start as u64), power, [base, &[]], scratch.nested())?;
        compose(kind, block, &f[start..], clip(g, 0..len), scratch.nested())?;
        kind.product(part, [power, block], scratch)?;
        add(part);
    }
    Ok(())
}

/// Returns the part of term k of h that has term k of f or of g: f_k·g_1^k + f_1·g_k, or f_0 for k = 0.
pub fn latest<K: Kind>(
    kind: &K,
    k: usize,
    f_k: K::Coef,
    g_k: K::Coef,
    f_1: K::Coef,
    g_1: K::Coef,
) -> K::Coef {
    if k == 0 {
        return f_k;
    }
    let through_f = kind.mul(f_k, kind.power(g_1, k as u64));
    let through_g = kind.mul(f_1, g_k);
    kind.add(through_f, through_g)
}

fn compose<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    f: &[K::Coef],
    g: &[K::Coef],
    scratch: Scratch,
) -> Result<()> {
    kind.routine(Routine::Compose(1), out, [f, g], scratch)
}
