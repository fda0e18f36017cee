//! The exponential by blocks, with a Newton step of order three, in 10⅔ E(n).
//!
//! Let g be exp(−h) modulo x^B. Then F = g·f is 1 modulo x^B, so dividing by it leaves no block to solve. It obeys
//!
//! ```text
//! δF = F·δh + δg·f.
//! ```
//!
//! 1. That gives the first third of F, and of f with it, at seven transforms of length 2B a block. Block k of F is
//!    P + S, where P is the low half of g·f[k], and S the high half of g·f[k − 1]. In block k of the equation, the terms in
//!    f[k] cancel. With x^B·u = g·δh[0] + δg, those in S and f[k − 1] are low(u·f[k − 1]) − high(δh[0]·P[k − 1]).
//! 2. With f cut there, the same sums go on to q = δf/f, at two transforms a block. That gives ε = h − log f.
//! 3. The other two thirds are f·(ε + ε²/2), at two transforms a block and one more for the square.
//!
//! Modulo a transform's own prime, the spectrum of S follows from that of the P before. Step 1 then takes five, for 9⅓ E(n).

use bytemuck::fill_zeroes;

use super::block;
use crate::engine::{Coef, Engine, Part, Plan};
use crate::error::Result;
use crate::memory::{Reporter, Scratch, assign, clip, trim};
use crate::ring::Ring;
use crate::series::ahead::{Ahead, SpectrumPair};
use crate::series::block_product::{Growing, product_block};
use crate::series::spectra::{Spectra, exp_block_len};

/// With fewer blocks, the head costs more than this saves.
const MIN_BLOCKS: usize = 7;

/// Whether it beats [`block::exp`] for `n` terms. That keeps only as much as a short δh reaches back.
pub fn is_fastest<E: Engine>(engine: &E, n: usize, dh: &[Coef<E>]) -> bool {
    2 * dh.len() > n && n.div_ceil(exp_block_len(engine, n, dh.len())) >= MIN_BLOCKS
}

/// The places in [`ThirdsExp::head`].
const G: usize = 0;
const U: usize = 1;
const MINUS_DH: usize = 2;

pub struct ThirdsExp<'a, 's, E: Engine> {
    ring: &'a E::Ring,
    dh: &'a [Coef<E>],
    plan: E::Plan<'s>,
    ahead: Ahead<'s>,
    /// The length of a block, the number in a third, and the number in all.
    block: usize,
    third: usize,
    count: usize,
    head: Spectra<'s>,
    /// The blocks of f.
    f: Spectra<'s>,
    /// Those of F from block 1 on, which leaves a place for the latest P until the last comes. Then those of ε.
    blocks: Spectra<'s>,
    /// The latest windows of q, which starts as δh does. Then those of ε.
    windows: Spectra<'s>,
    /// The terms of the latest window.
    window: &'s mut [Coef<E>],
    reporter: Reporter<'s>,
}

impl<'a, 's, E: Engine> ThirdsExp<'a, 's, E> {
    /// Takes all memory, and fills the first block of `f`, which has more.
    pub fn new(
        engine: &'a E,
        f: &mut [Coef<E>],
        dh: &'a [Coef<E>],
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let block = exp_block_len(engine, f.len(), dh.len());
        let count = f.len().div_ceil(block);
        let third = f.len().div_ceil(3 * block);
        let plan = engine.plan(2 * block, (third + 1) * block, scratch)?;
        let window = scratch.take(2 * block)?;
        block::both(engine, &mut f[..block], &mut window[..block], trim(dh, block), scratch.nested())?;
        let mut all = Spectra::new(&plan, block, 3 + 3 * third, scratch)?;
        Ok(Self {
            ring: engine.ring(),
            dh,
            block,
            third,
            count,
            head: all.split_off(3),
            f: all.split_off(third),
            blocks: all.split_off(third),
            windows: all,
            ahead: Ahead::new(engine, &plan, block, count, scratch)?,
            plan,
            window,
            reporter: scratch.reporter(),
        })
    }

    /// Fills `f` after its first block.
    pub fn finish(mut self, f: &mut [Coef<E>]) -> Result<()> {
        let (low, high) = f.split_at_mut(self.third * self.block);
        self.start();
        self.first_third(low)?;
        self.epsilon(high)?;
        self.add_half_square(high);
        self.multiply(high)
    }

    /// Fills the head, from the g that is in the window.
    fn start(&mut self) {
        let plan = &mut self.plan;
        let head = &mut self.head;
        let (g, spare) = self.window.split_at_mut(self.block);
        plan.forward(head.get_mut(G), Part::Low, g);
        assign(spare, self.dh);
        self.ring.negate(spare);
        plan.forward(head.get_mut(MINUS_DH), Part::Low, spare);
        plan.sum(spare, Part::High, &[[head.get(G), head.get(MINUS_DH)]]);
        self.ring.negate(spare);
        plan.forward(head.get_mut(U), Part::High, spare);
    }

    fn first_third(&mut self, f: &mut [Coef<E>]) -> Result<()> {
        (1..self.third).for_each(|j| self.windows.set_window(&mut self.plan, j, self.dh));
        self.f.set_block(&mut self.plan, 0, f);
        // The first P is 1, which adds nothing to a high half.
        fill_zeroes(self.blocks.get_mut(0));
        for (out, k) in f.chunks_mut(self.block).zip(0..).skip(1) {
            self.sum(out, k)?;
            self.integrate(out, k);
            let [p, block] = self.blocks.several_mut([0, k]);
            let spill = [self.f.get(k - 1), self.head.get(G)];
            self.plan.forward(block, Part::Low, out);
            if k == 1 || !self.plan.subtract_high_half(p, block, spill) {
                let s = &mut self.window[..self.block];
                self.plan.sum(s, Part::High, &[spill]);
                self.ring.sub_assign(out, s);
                self.plan.forward(p, Part::Low, out);
            }
            self.plan.sum(out, Part::Low, &[[self.blocks.get(0), self.f.get(0)]]);
            self.plan.forward(self.f.get_mut(k), Part::Low, out);
        }
        Ok(())
    }

    /// Fills `high` with ε. Each sum is a block of −q, but for δS in the first: F ends with that S.
    fn epsilon(&mut self, high: &mut [Coef<E>]) -> Result<()> {
        for (out, k) in high.chunks_mut(self.block).zip(self.third..) {
            self.sum(out, k)?;
            if k == self.third {
                let (s, before) = self.window.split_at_mut(self.block);
                self.plan.sum(s, Part::High, &[[self.f.get(k - 1), self.head.get(G)]]);
                self.plan.forward(self.blocks.get_mut(k), Part::Low, s);
                self.ring.times_indices(&mut s[..out.len()], k * self.block);
                self.ring.sub_assign(out, s);
                assign(before, clip(self.dh, (k - 1) * self.block..k * self.block));
            }
            if k + 1 < self.count {
                self.slide(out);
                self.ring.negate(&mut self.window[self.block..]);
                self.plan.forward(self.windows.get_mut(k), Part::Low, self.window);
            }
            self.integrate(out, k);
        }
        Ok(())
    }

    /// Block `k` of (F − 1)·q + δg·f, but for what cancels.
    fn sum(&mut self, out: &mut [Coef<E>], k: usize) -> Result<()> {
        let head = &self.head;
        let f = &self.f;
        let blocks = &self.blocks;
        let windows = &self.windows;
        let third = self.third;
        let terms = |k: usize| {
            let of_q = (1..k.min(third + 1)).map(move |i| SpectrumPair {
                factors: [blocks.get(i), windows.get(k - i)],
                since: 1 + if k - i < third { i } else { k - i },
            });
            let latest = [[f.get(k - 1), head.get(U)], [blocks.get(0), head.get(MINUS_DH)]];
            of_q.chain(
                latest
                    .map(|factors| SpectrumPair { factors, since: k + 1 })
                    .into_iter()
                    .filter(move |_| k <= third),
            )
        };
        self.ahead.sum(&mut self.plan, (out, Part::High), (k, 1..self.count), terms);
        self.reporter.report(0.0)
    }

    /// Adds block `k` of δh, and undoes δ.
    fn integrate(&self, out: &mut [Coef<E>], k: usize) {
        self.ring.add_assign(out, clip(self.dh, k * self.block..usize::MAX));
        self.ring.over_indices(out, k * self.block);
    }

    /// Moves the window on to the `next` block.
    fn slide(&mut self, next: &[Coef<E>]) {
        self.window.copy_within(self.block.., 0);
        assign(&mut self.window[self.block..], next);
    }

    /// Leaves the windows of the first half of ε.
    fn add_half_square(&mut self, epsilon: &mut [Coef<E>]) {
        let (low, high) = epsilon.split_at_mut(epsilon.len().min(self.third * self.block));
        fill_zeroes(self.windows.get_mut(0));
        for j in 0..low.len().div_ceil(self.block) {
            self.blocks.set_block(&mut self.plan, j, low);
            if j > 0 {
                self.windows.get_mut(j).copy_from_slice(self.blocks.get(j - 1));
            }
            self.plan.add_shifted(self.windows.get_mut(j), self.blocks.get(j));
        }
        let wanted = 0..high.len().div_ceil(self.block);
        for (out, k) in high.chunks_mut(self.block).zip(0..) {
            let square = &mut self.window[..out.len()];
            let factors = (&self.blocks, &self.windows, Growing::Neither);
            product_block((&mut self.plan, &mut self.ahead), square, (k, wanted.clone()), factors, |k| {
                0..k + 1
            });
            self.ring.scale(square, self.ring.reciprocal(2));
            self.ring.add_assign(out, square);
        }
    }

    /// Multiplies `high` by the first third of f.
    fn multiply(&mut self, high: &mut [Coef<E>]) -> Result<()> {
        let third = self.third;
        let wanted = 0..self.count - self.third;
        for (out, k) in high.chunks_mut(self.block).zip(0..) {
            if k + 1 >= third {
                self.slide(out);
            }
            if k >= third {
                self.plan.forward(self.windows.get_mut(k), Part::Low, self.window);
            }
            let f = &self.f;
            let windows = &self.windows;
            let terms = |k: usize| {
                (0..third.min(k + 1)).map(move |i| SpectrumPair {
                    factors: [f.get(i), windows.get(k - i)],
                    since: if k - i < third { 0 } else { k - i },
                })
            };
            self.ahead.sum(&mut self.plan, (out, Part::High), (k, wanted.clone()), terms);
            self.reporter.report(0.0)?;
        }
        Ok(())
    }
}
