//! The exponential by blocks, with a Newton step of order three, in 10⅔ E(n).
//!
//! In this file f[k] is block k of f, as `spectra.rs` defines it. A product of two blocks has 2B terms: low() is
//! its first B terms, and high() is the rest.
//!
//! Let g be exp(−h) modulo x^B. Then F = g·f is 1 modulo x^B, so dividing by it leaves no block to solve. It
//! obeys
//!
//! ```text
//! δF = F·δh + δg·f.
//! ```
//!
//! 1. That gives the first third of F, and of f with it, at seven transforms of length 2B a block. Block k of
//!    F is P + S, where P is the low half of g·f[k], and S the high half of g·f[k − 1]. In block k of the
//!    equation, the terms in f[k] cancel. With x^B·u = g·δh[0] + δg, those in S and f[k − 1] are
//!    low(u·f[k − 1]) − high(δh[0]·P[k − 1]).
//! 2. With f cut there, the same sums go on to q = δf/f, at two transforms a block. That gives ε = h − log f.
//! 3. The other two thirds are f·(ε + ε²/2), at two transforms a block and one more for the square.
//!
//! Modulo a transform's own prime, the spectrum of S follows from that of the P before. Step 1 then takes
//! five, for 9⅓ E(n).
//!
//! The method works in place: each block of δh is replaced by that of f, or first by that of ε.

use bytemuck::fill_zeroes;

use super::block;
use crate::engine::{Coef, Engine, Part, Plan};
use crate::error::Result;
use crate::memory::{Reporter, Scratch, assign, trim};
use crate::ring::Ring;
use crate::series::ahead::{Ahead, SpectrumPair};
use crate::series::block_product::{Factors, product_block};
use crate::series::spectra::{Spectra, exp_block_len};

/// With fewer blocks, the head costs more than this saves.
const MIN_BLOCKS: usize = 7;

/// Returns whether this method beats [`block::exp`] for `n` terms. It loses for a short δh, where the other
/// keeps only as many blocks as δh reaches back.
pub fn is_fastest<E: Engine>(engine: &E, n: usize, dh_len: usize) -> bool {
    2 * dh_len > n && n.div_ceil(exp_block_len(engine, n, n)) >= MIN_BLOCKS
}

/// The place of g in [`ThirdsExp::head`].
const G: usize = 0;
/// The place of x^B·u in [`ThirdsExp::head`].
const U: usize = 1;
/// The place of −δh[0] in [`ThirdsExp::head`].
const MINUS_DH: usize = 2;

/// The spectra and buffers of the three steps. The letters are those at the top of this file.
pub struct ThirdsExp<'a, 's, E: Engine> {
    ring: &'a E::Ring,
    plan: E::Plan<'s>,
    ahead: Ahead<'s>,
    /// The block length B.
    block: usize,
    /// The number of blocks in a third.
    third: usize,
    /// The number of blocks in all.
    count: usize,
    /// The three spectra that depend only on the first block of δh.
    head: Spectra<'s>,
    /// The blocks of f.
    f: Spectra<'s>,
    /// The blocks of F from block 1 on, which leaves place 0 for the latest P until the last block comes.
    /// Step 3 keeps the blocks of ε here.
    blocks: Spectra<'s>,
    /// The latest windows of q, which starts as δh does. Step 3 keeps the windows of ε here.
    windows: Spectra<'s>,
    /// The terms of the latest window.
    window: &'s mut [Coef<E>],
    /// One block that is put aside: the first of f, and later the last of δh in the first third.
    aside: &'s mut [Coef<E>],
    reporter: Reporter<'s>,
}

impl<'a, 's, E: Engine> ThirdsExp<'a, 's, E> {
    /// Takes all memory for `n` terms, and computes the first block of f. `fill_dh` writes the first block of δh.
    pub fn new(
        engine: &'a E,
        n: usize,
        fill_dh: impl FnOnce(&mut [Coef<E>]) -> Result<()>,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let block = exp_block_len(engine, n, n);
        let count = n.div_ceil(block);
        let third = n.div_ceil(3 * block);
        let plan = engine.plan(2 * block, (third + 1) * block, scratch)?;
        let (window, aside) = scratch.take(3 * block)?.split_at_mut(2 * block);
        let (g, dh) = window.split_at_mut(block);
        fill_dh(dh)?;
        block::both(engine, aside, g, trim(dh, block), scratch.nested())?;
        let mut all = Spectra::new(&plan, block, 3 + 3 * third, scratch)?;
        Ok(Self {
            ring: engine.ring(),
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
            aside,
            reporter: scratch.reporter(),
        })
    }

    /// Turns `f` from δh into exp(h). It fails only if the reporter cancels it.
    pub fn finish(mut self, f: &mut [Coef<E>]) -> Result<()> {
        let (low, high) = f.split_at_mut(self.third * self.block);
        self.fill_head();
        self.first_third(low)?;
        self.epsilon(high)?;
        self.add_half_square(high);
        self.multiply(high)
    }

    /// Fills the head, from the g and the δh[0] that are in the window.
    fn fill_head(&mut self) {
        let plan = &mut self.plan;
        let head = &mut self.head;
        let (g, spare) = self.window.split_at_mut(self.block);
        plan.forward(head.get_mut(G), Part::Low, g);
        self.ring.negate(spare);
        plan.forward(head.get_mut(MINUS_DH), Part::Low, spare);
        // δg cancels the low half of g·δh[0], so u is its high half.
        plan.sum(spare, Part::High, &[[head.get(G), head.get(MINUS_DH)]]);
        self.ring.negate(spare);
        plan.forward(head.get_mut(U), Part::High, spare);
    }

    /// Does step 1: turns the first third of δh into that of f, and keeps the spectra of the blocks of f and of F.
    fn first_third(&mut self, f: &mut [Coef<E>]) -> Result<()> {
        for j in 1..self.third {
            self.windows.set_window(&mut self.plan, j, f);
        }
        f[..self.block].copy_from_slice(self.aside);
        self.aside.copy_from_slice(&f[f.len() - self.block..]);
        self.f.set_block(&mut self.plan, 0, f);
        // The first P is 1, which adds nothing to a high half.
        fill_zeroes(self.blocks.get_mut(0));
        for (out, k) in f.chunks_mut(self.block).zip(0..).skip(1) {
            // The equation gives block k of F.
            self.sum(self.block, k)?;
            self.integrate(out, k);

            // Taking away S, the high half of g·f[k − 1], leaves P.
            let [p, block] = self.blocks.several_mut([0, k]);
            let s_factors = [self.f.get(k - 1), self.head.get(G)];
            self.plan.forward(block, Part::Low, out);
            let has_p = k > 1 && self.plan.subtract_high_half(p, block, s_factors);
            if !has_p {
                let s = &mut self.window[..self.block];
                self.plan.sum(s, Part::High, &[s_factors]);
                self.ring.sub_assign(out, s);
                self.plan.forward(p, Part::Low, out);
            }

            // Since f[0] is 1/g modulo x^B, f[k] is the low half of P·f[0].
            self.plan.sum(out, Part::Low, &[[self.blocks.get(0), self.f.get(0)]]);
            self.plan.forward(self.f.get_mut(k), Part::Low, out);
        }
        Ok(())
    }

    /// Does step 2: turns `high` from δh into ε. Each sum is a block of −q, but for δS in the first, since F ends
    /// with that S.
    fn epsilon(&mut self, high: &mut [Coef<E>]) -> Result<()> {
        for (out, k) in high.chunks_mut(self.block).zip(self.third..) {
            self.sum(out.len(), k)?;
            if k == self.third {
                let (s, sum) = self.window.split_at_mut(self.block);
                self.plan.sum(s, Part::High, &[[self.f.get(k - 1), self.head.get(G)]]);
                self.plan.forward(self.blocks.get_mut(k), Part::Low, s);
                self.ring.times_indices(s, k * self.block);
                self.ring.sub_assign(sum, s);
                s.copy_from_slice(self.aside);
            }
            self.integrate(out, k);
            if k + 1 < self.count {
                self.ring.negate(&mut self.window[self.block..]);
                self.plan.forward(self.windows.get_mut(k), Part::Low, self.window);
                self.window.copy_within(self.block.., 0);
            }
        }
        Ok(())
    }

    /// Fills the upper half of the window with `len` terms of block `k` of (F − 1)·q + δg·f, without the terms
    /// that cancel.
    fn sum(&mut self, len: usize, k: usize) -> Result<()> {
        let out = &mut self.window[self.block..][..len];
        let head = &self.head;
        let f = &self.f;
        let blocks = &self.blocks;
        let windows = &self.windows;
        let third = self.third;
        let terms = |k: usize| {
            let of_q = (1..k.min(third + 1)).map(move |i| SpectrumPair {
                factors: [blocks.get(i), windows.get(k - i)],
                // The windows of the first third are known from the start. Any other is final after its turn.
                since: if k - i < third { i + 1 } else { k - i + 1 },
            });
            let of_head = [[f.get(k - 1), head.get(U)], [blocks.get(0), head.get(MINUS_DH)]];
            let of_head = of_head.map(|factors| SpectrumPair { factors, since: k + 1 });
            of_q.chain(of_head.into_iter().filter(move |_| k <= third))
        };
        self.ahead.sum(&mut self.plan, (out, Part::High), (k, 1..self.count), terms);
        self.reporter.report(0.0)
    }

    /// Adds the latest sum to block `k` of δh, and undoes δ.
    fn integrate(&self, out: &mut [Coef<E>], k: usize) {
        self.ring.add_assign(out, &self.window[self.block..]);
        self.ring.over_indices(out, k * self.block);
    }

    /// Moves the window on to the `next` block.
    fn slide(&mut self, next: &[Coef<E>]) {
        self.window.copy_within(self.block.., 0);
        assign(&mut self.window[self.block..], next);
    }

    /// Starts step 3: adds ε²/2 to `epsilon`, and leaves the windows of the first half of ε.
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
            let factors = Factors::fixed(&self.blocks, &self.windows);
            let reach = |k: usize| 0..k + 1;
            product_block(&mut self.plan, &mut self.ahead, square, k, wanted.clone(), factors, reach);
            self.ring.scale(square, self.ring.reciprocal(2));
            self.ring.add_assign(out, square);
        }
    }

    /// Ends step 3: multiplies `high` by the first third of f.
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
