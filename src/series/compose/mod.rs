//! Composition and reversion, for every modulus and length.

mod brent_kung;
mod graeffe;
mod kinoshita_li;
mod moebius;
mod revert;

pub use revert::{revert, revert_dividing_len};

use bytemuck::Zeroable;

use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign, clip, trim};

/// Up to this many terms of a, their few powers of b are cheaper than Graeffe steps at any length.
const SHORT: usize = 12;

/// Fills `out` with a(b(x)), for b(0) = 0.
pub fn compose<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let b = trim(b, out.len());
    // If b starts at x^v, the terms of a from n/v on do not count.
    let order = b.iter().position(|&x| x != Zeroable::zeroed()).unwrap_or(n);
    let a = trim(a, n.div_ceil(order));
    if a.len() <= 1 {
        assign(out, clip(a, 0..1));
        return Ok(());
    }
    let degree = (a.len() - 1) * (b.len() - 1);
    let (out, zeros) = out.split_at_mut(n.min(degree + 1));
    assign(zeros, &[]);
    if a.len() <= SHORT || out.len() <= engine.tuning().composition {
        brent_kung::compose(engine, out, a, b, order, scratch)
    } else if moebius::compose(engine, out, a, b, scratch.nested())? {
        Ok(())
    } else {
        kinoshita_li::compose(engine, out, a, b, scratch)
    }
}
