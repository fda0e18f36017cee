//! Square roots by blocks, after Harvey. They divide only by 2 and by the constant term.
//!
//! With g = 1/(2s) modulo x^B, block k of s = √a is g times what the square of the earlier blocks leaves
//! of block k of a. That is four transforms of length 2B a block, or 8 E(n).

use bytemuck::fill_zeroes;

use super::ahead::Ahead;
use super::quotient::Division;
use super::spectra::{Growing, Spectra, block_len, multiply_by_windows, product_block, product_blocks};
use super::{assign, clip, quotient};
use crate::engine::{Coef, Modular, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::{ModularRing, Ring};

/// The root of a that starts with the unit `s0`, for an odd modulus.
pub fn sqrt<E: Modular>(
    engine: &E,
    s: &mut [Coef<E>],
    a: &[Coef<E>],
    s0: Coef<E>,
    scratch: Scratch,
) -> Result<()> {
    from_inverse(engine, s, a, [s0, engine.ring().unit_inverse(s0)], scratch)
}

/// `start` is s(0) and its inverse.
fn from_inverse<E: Modular>(
    engine: &E,
    s: &mut [Coef<E>],
    a: &[Coef<E>],
    start: [Coef<E>; 2],
    mut scratch: Scratch,
) -> Result<()> {
    let (ring, n) = (engine.ring(), s.len());
    // A square has half the products of another recurrence.
    if n > 5 * engine.tuning().quadratic / 4 {
        return by_blocks(engine, s, a, start, scratch);
    }
    if n.div_ceil(2) <= ring.scalar_len() {
        by_terms(ring, s, a, start);
        return Ok(());
    }
    // The upper half is (a − low²)/(2·low).
    let (low, high) = s.split_at_mut(n.div_ceil(2));
    from_inverse(engine, low, a, start, scratch.nested())?;
    assign(high, clip(a, low.len()..n));
    ring.negate(high);
    ring.add_product(high, low.len(), low, low);
    ring.scale(high, ring.neg(ring.half()));
    quotient::div(engine, high, low, start[1], scratch)
}

/// Each product comes twice but for the middle one, so a sum has room for twice as many terms.
fn by_terms<R: ModularRing>(ring: &R, s: &mut [R::Coef], a: &[R::Coef], [s0, inverse]: [R::Coef; 2]) {
    let (half, factor) = (ring.half(), ring.neg(inverse));
    assign(s, a);
    ring.scale(s, ring.neg(half));
    s[0] = s0;
    for k in 1..s.len() {
        let mut sum = ring.dot(s[k], &s[..k], &s[1..k.div_ceil(2)]);
        if k % 2 == 0 {
            sum = ring.mul_add(sum, s[k / 2], ring.product(s[k / 2], half));
        }
        s[k] = ring.times(sum, factor);
    }
}

fn by_blocks<E: Modular>(
    engine: &E,
    s: &mut [Coef<E>],
    a: &[Coef<E>],
    start: [Coef<E>; 2],
    mut scratch: Scratch,
) -> Result<()> {
    let (n, block) = (s.len(), block_len(engine, s.len(), s.len()));
    let mut solver = Solver::new(engine, n, block, [n.div_ceil(block) - 1, n.div_ceil(block)], &mut scratch)?;
    solver.run(engine, s, a, start, scratch)
}

/// a^(−1/2), for a(0) = 1 and more than one block. The first halves of s = √a and of r = 1/s give the second
/// of s, and a Newton step for 1/s that of r. With their spectra shared, that is 15 E(n).
pub fn inverse_sqrt<E: Modular>(
    engine: &E,
    r: &mut [Coef<E>],
    a: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let (ring, n, block) = (engine.ring(), r.len(), block_len(engine, r.len(), r.len()));
    let (count, half) = (n.div_ceil(block), n.div_ceil(2 * block));
    let mut solver = Solver::new(engine, n, block, [count, half + 1], &mut scratch)?;
    let mut spare = Spectra::new(&solver.plan, block, count - half, &mut scratch)?;
    let (low, high) = r.split_at_mut(half * block);
    let pulse = scratch.pulse();
    solver.run(engine, low, a, [E::Ring::ONE; 2], scratch)?;
    solver.keep_block(half - 1, low);

    // `high` is first what the square of s leaves of a, then the rest of s, then what rs leaves of 1.
    let Solver { plan, ahead, blocks, windows, spectrum, g } = &mut solver;
    product_blocks((plan, ahead), high, half, (blocks, half), (windows, half));
    ring.sub_assign(high, clip(a, low.len()..n));
    ring.scale(g, ring.neg(ring.add(E::Ring::ONE, E::Ring::ONE)));
    low[..block].copy_from_slice(g);
    plan.forward(spectrum, Part::Low, g);
    Division::<E> { ring, plan, ahead, divisor: blocks, inverse: spectrum, windows, remainder: g, pulse }
        .run_from_inverse(low)?;

    multiply_by_windows((plan, ahead), high, windows, &mut spare);
    ring.scale(high, ring.neg(ring.half()));
    for (terms, i) in high.chunks(block).zip(half..) {
        plan.forward(blocks.get_mut(i), Part::Low, terms);
    }
    product_blocks((plan, ahead), high, half, (blocks, count), (windows, half));
    multiply_by_windows((plan, ahead), high, windows, &mut spare);
    ring.negate(high);
    Ok(())
}

struct Solver<'s, E: Modular> {
    plan: E::Plan<'s>,
    ahead: Ahead<'s>,
    /// Those of s.
    blocks: Spectra<'s>,
    windows: Spectra<'s>,
    /// −1/(2s) modulo x^B, and its spectrum.
    g: &'s mut [Coef<E>],
    spectrum: &'s mut Spectrum,
}

impl<'s, E: Modular> Solver<'s, E> {
    /// For `n` terms, with room for these `counts` of blocks and windows.
    fn new(
        engine: &E,
        n: usize,
        block: usize,
        counts: [usize; 2],
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let plan = engine.plan(2 * block, n, scratch)?;
        let blocks = Spectra::new(&plan, block, counts[0], scratch)?;
        let windows = Spectra::new(&plan, block, counts[1], scratch)?;
        Ok(Self {
            spectrum: scratch.take(plan.lines(2 * block))?,
            g: scratch.take(block)?,
            ahead: Ahead::new(engine, &plan, block, counts[1], scratch)?,
            plan,
            blocks,
            windows,
        })
    }

    /// Fills `s`, and keeps the spectra of all its blocks but the last.
    fn run(
        &mut self,
        engine: &E,
        s: &mut [Coef<E>],
        a: &[Coef<E>],
        start: [Coef<E>; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let (ring, n, block) = (engine.ring(), s.len(), self.blocks.block);
        from_inverse(engine, &mut s[..block], a, start, scratch.nested())?;
        quotient::inv(engine, self.g, &s[..block], start[1], scratch.nested())?;
        ring.scale(self.g, ring.neg(ring.half()));
        self.plan.forward(self.spectrum, Part::Low, self.g);

        fill_zeroes(self.windows.get_mut(0));
        for k in 1..n.div_ceil(block) {
            scratch.pulse().beat(0.0)?;
            self.keep_block(k - 1, s);
            let new = &mut s[self.blocks.span(k, n)];
            let (factors, wanted) = ((&self.blocks, &self.windows, Growing::Both), 1..n.div_ceil(block));
            product_block((&mut self.plan, &mut self.ahead), new, (k, wanted), factors, |k| 0..k);
            ring.sub_assign(new, clip(a, self.blocks.span(k, n)));
            self.plan.multiply(new, new.len(), self.spectrum);
        }
        Ok(())
    }

    fn keep_block(&mut self, k: usize, s: &[Coef<E>]) {
        self.windows.grow_windows(&mut self.plan, k, &s[self.blocks.span(k, s.len())]);
        self.blocks.get_mut(k).copy_from_slice(self.windows.get(k + 1));
    }
}
