//! b/√a by blocks, dividing only by 2.
//!
//! With r = 1/√a modulo x^B, a·r² is 1 modulo x^B, and so is its root 1 − 2w. Then
//!
//! ```text
//! w = w² + (1 − a·r²)/4    and    b/√a = q = 2·(w·q + b·r/2).
//! ```
//!
//! Since w has no first block, each block of either side is one sum over earlier ones, and nothing is left to
//! solve. That is three transforms of length 2B for a block of w and three for one of q: 12 E(n), or 10 E(n)
//! for a short b.

use std::ops::Range;

use bytemuck::fill_zeroes;

use super::ahead::{Ahead, SpectrumPair};
use super::spectra::{Spectra, block_len};
use super::{quotient, sqrt};
use crate::engine::{Coef, Modular, Part, Plan};
use crate::error::Result;
use crate::memory::{Scratch, trim};
use crate::ring::{ModularRing, Ring};

/// Fills `out` with 1/√a, for a(0) = 1.
pub fn inverse_sqrt<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let one = E::Ring::ONE;
    if out.len() > engine.tuning().doubling {
        return over_sqrt(engine, out, &[one], a, scratch);
    }
    let root = scratch.take(out.len())?;
    sqrt::sqrt(engine, root, a, one, scratch.nested())?;
    quotient::inv(engine, out, root, one, scratch)
}

/// Fills `q` with b/√a, for a(0) = 1 and more than one block.
pub fn over_sqrt<E: Modular>(
    engine: &E,
    q: &mut [Coef<E>],
    b: &[Coef<E>],
    a: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = q.len();
    let block = block_len(engine, q.len(), q.len());
    let count = n.div_ceil(block);
    let half = ring.half();
    let reporter = scratch.reporter();
    let a = trim(a, n);
    let b = trim(b, n);
    let (r, spare) = scratch.take(3 * block)?.split_at_mut(block);
    inverse_sqrt(engine, r, trim(a, block), scratch.nested())?;
    let mut sums = BlockSums::new(engine, block, count, &mut scratch)?;

    // After its first block, w is w² + head·a, with the head −r²/4.
    sums.set_head(r);
    sums.plan.sum(spare, Part::Low, &[[sums.head.get(0); 2]]);
    ring.scale(spare, ring.neg(ring.product(half, half)));
    sums.set_head(spare);
    sums.input.set_window(&mut sums.plan, 0, a);
    fill_zeroes(sums.windows.get_mut(1));
    for k in 1..count {
        reporter.report(0.0)?;
        let w = &mut spare[..sums.w.span(k, n).len()];
        sums.block(w, k, 1..count, a);
        sums.windows.grow_windows(&mut sums.plan, k, w);
        sums.w.get_mut(k).copy_from_slice(sums.windows.get(k + 1));
    }

    // Half of q is w·q + head·b, with the head r/2.
    ring.scale(r, half);
    sums.set_head(r);
    fill_zeroes(sums.windows.get_mut(0));
    for (k, q) in q.chunks_mut(block).enumerate() {
        reporter.report(0.0)?;
        let half_q = &mut spare[..q.len()];
        sums.block(half_q, k, 0..count, b);
        q.copy_from_slice(half_q);
        ring.add_assign(q, half_q);
        if k + 1 < count {
            sums.windows.grow_windows(&mut sums.plan, k, q);
        }
    }
    Ok(())
}

/// The spectra that form w·y + head·input, for a y that is w or q.
struct BlockSums<'s, E: Modular> {
    plan: E::Plan<'s>,
    ahead: Ahead<'s>,
    /// The blocks of w, but for the first.
    w: Spectra<'s>,
    /// The windows of y.
    windows: Spectra<'s>,
    /// The blocks of the head, of which there are one or two.
    head: Spectra<'s>,
    head_count: usize,
    /// The latest two windows of the input.
    input: Spectra<'s>,
}

impl<'s, E: Modular> BlockSums<'s, E> {
    /// Takes the memory for `count` blocks.
    fn new(engine: &E, block: usize, count: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let plan = engine.plan(2 * block, count * block, scratch)?;
        Ok(Self {
            w: Spectra::new(&plan, block, count - 1, scratch)?,
            windows: Spectra::new(&plan, block, count, scratch)?,
            head: Spectra::new(&plan, block, 2, scratch)?,
            head_count: 0,
            input: Spectra::new(&plan, block, 2, scratch)?,
            ahead: Ahead::new(engine, &plan, block, count, scratch)?,
            plan,
        })
    }

    /// Transforms a `head` of one or two whole blocks.
    fn set_head(&mut self, head: &[Coef<E>]) {
        self.head_count = head.len() / self.head.block;
        for i in 0..self.head_count {
            self.head.set_block(&mut self.plan, i, head);
        }
    }

    /// Fills `out` with block `k` of w·y + head·input. The blocks of y that are not zero are those `wanted`,
    /// and must come in order.
    fn block(&mut self, out: &mut [Coef<E>], k: usize, wanted: Range<usize>, input: &[Coef<E>]) {
        let w = &self.w;
        let windows = &self.windows;
        let head = &self.head;
        let head_count = self.head_count;
        let first = wanted.start;
        let has_window = |j: usize| j.saturating_sub(1) * w.block < input.len();
        if has_window(k) {
            self.input.set_window(&mut self.plan, k, input);
        }
        let input = &self.input;
        let terms = |k: usize| {
            let of_y = (1..k + 1 - first).map(move |i| SpectrumPair {
                factors: [w.get(i), windows.get(k - i)],
                since: 1 + if first == 0 { k - i } else { i.max(k - i) },
            });
            let of_input = (0..head_count.min(k + 1))
                .filter(move |i| has_window(k - i))
                .map(move |i| SpectrumPair { factors: [head.get(i), input.get(k - i)], since: k });
            of_y.chain(of_input)
        };
        if !self.ahead.sum(&mut self.plan, (out, Part::High), (k, wanted), terms) {
            fill_zeroes(out);
        }
    }
}
