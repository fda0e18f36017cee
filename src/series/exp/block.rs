//! Newton iteration by blocks, after van der Hoeven and Harvey.
//!
//! Let f₀ and g₀ be exp(h) and exp(−h) modulo x^B. If the earlier blocks add ψ to block k of
//! δf = f·δh, then block k of f is f₀·δ⁻¹(g₀ψ), with the indices of block k. That is van der Hoeven's
//! step: seven transforms of length 2B, or 14 E(n) in all.
//!
//! Harvey takes it for the first half of f only. With ε = h − log(that half), the second half is the
//! first times ε: a quotient at four transforms a block and a product at two. That makes 13 E(n), with
//! half as many spectra. `thirds.rs` is cheaper still, but needs several blocks, and 1/2.

use bytemuck::{Zeroable, fill_zeroes};

use crate::engine::{Coef, Engine, Part, Plan, TILE};
use crate::error::Result;
use crate::memory::{Reporter, Scratch, assign, clip, trim};
use crate::ring::Ring;
use crate::series::ahead::Ahead;
use crate::series::block_product::{
    Factors, Growing, multiply_by_blocks, multiply_by_windows, product_block, product_blocks,
};
use crate::series::quotient::{self, Division};
use crate::series::recurrence::Recurrence;
use crate::series::spectra::{MIN_BLOCK, Spectra, block_len, exp_block_len};

/// The place of f₀ in [`BlockExp::head`].
const F0: usize = 0;
/// The place of g₀ in [`BlockExp::head`].
const G0: usize = 1;

/// Fills `f` with exp(h), for more than one block.
pub fn exp<E: Engine>(engine: &E, f: &mut [Coef<E>], dh: &[Coef<E>], mut scratch: Scratch) -> Result<()> {
    BlockExp::for_exp(engine, f, dh, None, &mut scratch)?.finish(f)
}

/// A function that divides terms by their indices, given the index of the first.
pub type Divide<'a, E> = &'a dyn Fn(&mut [Coef<E>], usize) -> Result<()>;

/// Fills `f` with a solution of δf = f·δh where indices are no units, but all that is divided by an index is
/// a multiple of it. Each quotient is one of several, so g₀ must come from f₀.
pub fn whole<E: Engine>(
    engine: &E,
    f: &mut [Coef<E>],
    dh: &[Coef<E>],
    divide: Divide<E>,
    mut scratch: Scratch,
) -> Result<()> {
    if f.len() > 2 * MIN_BLOCK {
        return BlockExp::for_exp(engine, f, trim(dh, f.len()), Some(divide), &mut scratch)?.finish(f);
    }
    assign(f, &[E::Ring::ONE]);
    for k in 1..f.len() {
        let (known, term) = f[..=k].split_at_mut(k);
        engine.ring().add_product(term, k, known, dh);
        divide(term, k)?;
    }
    Ok(())
}

/// Fills `f` with exp(h) and `g` with exp(−h), for any length.
pub fn both<E: Engine>(
    engine: &E,
    f: &mut [Coef<E>],
    g: &mut [Coef<E>],
    dh: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let mut scratch = scratch.nested();
    let Some(recurrence) = Recurrence::if_fastest(engine.tuning(), f.len(), dh, &mut scratch)? else {
        return both_by_blocks(engine, f, g, dh, scratch);
    };
    recurrence.both(engine.ring(), f, g);
    Ok(())
}

/// Fills `f` with exp(h) and `g` with exp(−h), for more than one block, in 19 E(n). Knowing the first half of
/// g = 1/f turns Harvey's quotient into a product.
pub fn both_by_blocks<E: Engine>(
    engine: &E,
    f: &mut [Coef<E>],
    g: &mut [Coef<E>],
    dh: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let block = block_len(engine, f.len(), f.len());
    let half = f.len().div_ceil(2 * block);
    let (f_low, f_high) = f.split_at_mut(half * block);
    let (g_low, g_high) = g.split_at_mut(half * block);
    let mut solver = BlockExp::new(engine, &mut f_low[..block], dh, None, half, 2 * half, &mut scratch)?;
    let mut spare = Spectra::new(&solver.plan, block, half, &mut scratch)?;
    g_low[..block].copy_from_slice(solver.remainder);
    solver.step_blocks(f_low, true)?;

    // f_low·δh_low = δf_low + x^half·r, and f_low·g_low = 1 + x^half·e.
    let r = &mut *f_high;
    let e = &mut *g_high;
    solver.upper_product(r);
    // The division replaces the windows of δh_low by those of g_low.
    solver.division().run_from_inverse(g_low)?;
    solver.upper_product(e);

    // δε = δh_high + g_low·r. Then f_high = f_low·ε and g_high = −g_low·(e + ε).
    multiply_by_windows(&mut solver.plan, &mut solver.ahead, r, &solver.windows, &mut spare);
    solver.epsilon(r, f_low.len())?;
    ring.add_assign(e, r);
    multiply_by_blocks(&mut solver.plan, &mut solver.ahead, f_high, &solver.blocks, &mut spare);
    multiply_by_windows(&mut solver.plan, &mut solver.ahead, g_high, &solver.windows, &mut spare);
    ring.negate(g_high);
    Ok(())
}

/// Solves δy = y·δh + r for more than one block, where `y` holds r and the initial value. This is
/// Brent and Kung's integrating factor, applied block by block.
pub fn integrate<E: Engine>(
    engine: &E,
    y: &mut [Coef<E>],
    dh: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = y.len();
    let block = block_len(engine, y.len(), dh.len());
    let psi = scratch.take(block)?;
    let kept_blocks = dh.len().max(1).div_ceil(block);
    let mut solver = BlockExp::new(engine, psi, dh, None, kept_blocks, n.div_ceil(block), &mut scratch)?;

    // The first block is f₀·(y(0) + δ⁻¹(g₀r)).
    let initial = std::mem::replace(&mut y[0], Zeroable::zeroed());
    solver.plan.multiply(&mut y[..block], block, solver.head.get(G0));
    ring.over_indices(&mut y[1..block], 1);
    y[0] = initial;
    solver.plan.multiply(&mut y[..block], block, solver.head.get(F0));
    for k in 1..n.div_ceil(block) {
        solver.reporter.report(0.0)?;
        solver.blocks.set_block(&mut solver.plan, k - 1, y);
        let y = &mut y[solver.blocks.span(k, n)];
        solver.contribution(k, n, psi);
        ring.add_assign(y, psi);
        solver.finish_block(k, y)?;
    }
    Ok(())
}

/// The spectra that van der Hoeven's step and Harvey's second half work on.
struct BlockExp<'a, 's, E: Engine> {
    ring: &'a E::Ring,
    dh: &'a [Coef<E>],
    /// The caller's division by indices. It is absent if indices are units.
    divide: Option<Divide<'a, E>>,
    plan: E::Plan<'s>,
    ahead: Ahead<'s>,
    /// The spectra of f₀ and g₀.
    head: Spectra<'s>,
    /// The latest blocks of f.
    blocks: Spectra<'s>,
    /// The windows of δh. A division by f replaces them by those of its quotient.
    windows: Spectra<'s>,
    /// One block of scratch, which `new` leaves g₀ in.
    remainder: &'s mut [Coef<E>],
    reporter: Reporter<'s>,
}

impl<'a, 's, E: Engine> BlockExp<'a, 's, E> {
    /// Fills the first block `f0`. The spectra then take over the memory that it needed, with room for the
    /// latest `kept_blocks` of `all_blocks`.
    fn new(
        engine: &'a E,
        f0: &mut [Coef<E>],
        dh: &'a [Coef<E>],
        divide: Option<Divide<'a, E>>,
        kept_blocks: usize,
        all_blocks: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let block = f0.len();
        let mut plan = engine.plan(2 * block, kept_blocks * block, scratch)?;
        let g0 = scratch.take(block)?;
        if let Some(divide) = divide {
            whole(engine, f0, dh, divide, scratch.nested())?;
            quotient::inv(engine, g0, f0, E::Ring::ONE, scratch.nested())?;
        } else {
            both(engine, f0, g0, trim(dh, block), scratch.nested())?;
        }
        let mut head = Spectra::new(&plan, block, 2, scratch)?;
        plan.forward(head.get_mut(F0), Part::Low, f0);
        plan.forward(head.get_mut(G0), Part::Low, g0);
        Ok(Self {
            ring: engine.ring(),
            dh,
            divide,
            head,
            remainder: g0,
            blocks: Spectra::new(&plan, block, kept_blocks, scratch)?,
            windows: Spectra::new(&plan, block, kept_blocks + 1, scratch)?,
            ahead: Ahead::new(engine, &plan, block, all_blocks.min(2 * kept_blocks), scratch)?,
            plan,
            reporter: scratch.reporter(),
        })
    }

    /// Keeps half of f, or as much as a short δh reaches back. Fills the first block of `f`.
    fn for_exp(
        engine: &'a E,
        f: &mut [Coef<E>],
        dh: &'a [Coef<E>],
        divide: Option<Divide<'a, E>>,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let block = exp_block_len(engine, f.len(), dh.len());
        let kept_blocks = f.len().div_ceil(2).min(dh.len().max(1)).div_ceil(block);
        let all_blocks = f.len().div_ceil(block);
        Self::new(engine, &mut f[..block], dh, divide, kept_blocks, all_blocks, scratch)
    }

    /// Fills `f` after its first block.
    fn finish(mut self, f: &mut [Coef<E>]) -> Result<()> {
        let (low, high) = f.split_at_mut(self.stepped_len(f.len()));
        self.step_blocks(low, !high.is_empty())?;
        if !high.is_empty() {
            let half = self.blocks.count;
            // δ(low)/low starts as δh does, and its numerator has ended.
            fill_zeroes(high);
            self.division().run(high, half, false)?;
            self.ring.negate(high);
            self.epsilon(high, low.len())?;
            multiply_by_blocks(&mut self.plan, &mut self.ahead, high, &self.blocks, &mut self.windows);
        }
        Ok(())
    }

    /// Returns how many of `n` terms take van der Hoeven's step. With a short δh all do: the step then has no
    /// new windows to transform, and costs no more than Harvey's.
    fn stepped_len(&self, n: usize) -> usize {
        let kept = self.blocks.count * self.blocks.block;
        if self.dh.len() <= kept { n } else { kept }
    }

    /// Extends `f` from its first block by van der Hoeven's step. With `keeps_all`, it leaves the spectra of
    /// all blocks of `f`, and of all windows of δh cut to that length.
    fn step_blocks(&mut self, f: &mut [Coef<E>], keeps_all: bool) -> Result<()> {
        let n = f.len();
        let count = f.len().div_ceil(self.blocks.block);
        self.blocks.get_mut(0).copy_from_slice(self.head.get(F0));
        for k in 1..count {
            self.reporter.report(0.0)?;
            let block = &mut f[self.blocks.span(k, n)];
            self.contribution(k, n, block);
            self.finish_block(k, block)?;
            if keeps_all || k + 1 < count {
                self.blocks.set_block(&mut self.plan, k, f);
            }
        }
        if keeps_all {
            self.windows.set_window(&mut self.plan, count, clip(self.dh, 0..n));
        }
        Ok(())
    }

    /// Fills `psi` with what the blocks before `k` add to block k of f·δh, which has `n` terms.
    fn contribution(&mut self, k: usize, n: usize, psi: &mut [Coef<E>]) {
        let count = self.blocks.count;
        let wanted = 1..n.div_ceil(self.blocks.block);
        // The sums ahead need their windows too.
        if k % TILE == 1 {
            for j in k..wanted.end.min(k + TILE).min(count + 1) {
                self.windows.set_window(&mut self.plan, j, self.dh);
            }
        }
        let factors = Factors { blocks: &self.blocks, windows: &self.windows, growing: Growing::Blocks };
        let reach = |k: usize| k.saturating_sub(count)..k;
        product_block(&mut self.plan, &mut self.ahead, psi, k, wanted, factors, reach);
    }

    /// Fills `out` with the upper half of the product of the kept blocks and the kept windows.
    fn upper_product(&mut self, out: &mut [Coef<E>]) {
        let half = self.blocks.count;
        let factors = Factors::fixed(&self.blocks, &self.windows);
        product_blocks(&mut self.plan, &mut self.ahead, out, half, factors, half, half);
    }

    /// Turns `block` from ψ into block `k` of the solution, f₀·δ⁻¹(g₀ψ).
    fn finish_block(&mut self, k: usize, block: &mut [Coef<E>]) -> Result<()> {
        self.plan.multiply(block, block.len(), self.head.get(G0));
        self.over_indices(block, k * self.blocks.block)?;
        self.plan.multiply(block, block.len(), self.head.get(F0));
        Ok(())
    }

    /// Turns `series` from −δ log(low) into ε = h − log(low). Both start at the index `first`.
    fn epsilon(&self, series: &mut [Coef<E>], first: usize) -> Result<()> {
        self.ring.add_assign(series, clip(self.dh, first..usize::MAX));
        self.over_indices(series, first)
    }

    /// Divides `series[k]` by `first + k`.
    fn over_indices(&self, series: &mut [Coef<E>], first: usize) -> Result<()> {
        match self.divide {
            Some(divide) => divide(series, first)?,
            None => self.ring.over_indices(series, first),
        }
        Ok(())
    }

    /// Lends the spectra for a division by the blocks of f.
    fn division(&mut self) -> Division<'_, 's, E> {
        let Self { ring, plan, ahead, head, blocks, windows, remainder, reporter, .. } = self;
        Division {
            ring,
            plan,
            ahead,
            divisor: blocks,
            inverse: head.get(G0),
            windows,
            remainder,
            reporter: *reporter,
        }
    }
}
