//! Quotients, inverses and logarithms, by blocks.
//!
//! With g = 1/b modulo x^B, block k of q = a/b is g times what the earlier blocks of q leave of block
//! k of a. That is five transforms of length 2B a block, or 10 E(n). An inverse gets its second half
//! from one Newton step, at four transforms a block, for 9 E(n).

use bytemuck::fill_zeroes;

use super::ahead::Ahead;
use super::block_product::{Factors, Growing, multiply_by_windows, product_block, product_blocks};
use super::newton_steps;
use super::recurrence::Recurrence;
use super::spectra::{Spectra, block_len};
use crate::engine::{Coef, Engine, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::{Reporter, Scratch, assign, trim};
use crate::ring::{GROUP, Ring};

/// From this gap after its constant term on, a sparse divisor takes vectorised runs.
const MIN_VECTOR_LAG: usize = 8;

/// Divides `q` by b, given the inverse of its constant term.
pub fn div<E: Engine>(
    engine: &E,
    q: &mut [Coef<E>],
    b: &[Coef<E>],
    b0_inverse: Coef<E>,
    mut scratch: Scratch,
) -> Result<()> {
    let n = q.len();
    let b = trim(b, q.len());
    if !by_recurrence(engine, q, b, b0_inverse, scratch.nested())? {
        let mut setup = Setup::new(engine, n, b, b0_inverse, n, &mut scratch)?;
        setup.division(engine).run(q, 0, false)?;
    }
    Ok(())
}

/// Fills `g` with 1/b, given the inverse of its constant term.
pub fn inv<E: Engine>(
    engine: &E,
    g: &mut [Coef<E>],
    b: &[Coef<E>],
    b0_inverse: Coef<E>,
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let n = g.len();
    let b = trim(b, g.len());
    assign(g, &[E::Ring::ONE]);
    let doubling_lens = ring.scalar_len().saturating_add(GROUP / 2)..=engine.tuning().doubling;
    if doubling_lens.contains(&n) && 4 * b.len() > n {
        return by_doubling(ring, g, b, b0_inverse, scratch);
    }
    // A short divisor has few blocks to transform, and the Newton step would save nothing.
    if 2 * b.len() <= n || n <= engine.tuning().quadratic {
        return div(engine, g, b, b0_inverse, scratch);
    }
    if by_recurrence(engine, g, b, b0_inverse, scratch.nested())? {
        return Ok(());
    }
    let mut setup = Setup::new(engine, n, b, b0_inverse, n.div_ceil(2), &mut scratch)?;
    let half = n.div_ceil(2 * setup.blocks.block);
    let (low, high) = g.split_at_mut(half * setup.blocks.block);
    low[..setup.remainder.len()].copy_from_slice(setup.remainder);
    setup.division(engine).run_from_inverse(low)?;

    // b·low = 1 + x^len(low)·e, and the rest of the inverse is −low·e.
    let Setup { plan, ahead, blocks, windows, .. } = &mut setup;
    product_blocks(plan, ahead, high, half, Factors::fixed(blocks, windows), blocks.count, half);
    multiply_by_windows(plan, ahead, high, windows, blocks);
    ring.negate(high);
    Ok(())
}

/// Turns `g` from 1 into 1/b, by Newton iteration on schoolbook products. It has no more products of terms
/// than the recurrence, and none waits for the term before.
fn by_doubling<R: Ring>(
    ring: &R,
    g: &mut [R::Coef],
    b: &[R::Coef],
    b0_inverse: R::Coef,
    mut scratch: Scratch,
) -> Result<()> {
    let n = g.len();
    let factor = ring.neg(b0_inverse);
    let error = scratch.take(n / 2)?;
    let (start, steps) = newton_steps(ring.scalar_len(), n);
    g[0] = ring.neg(R::ONE);
    Recurrence::Dense(b).run(ring, &mut g[..start], 0, |_| factor);
    for (known, len) in steps {
        let (low, high) = g[..len].split_at_mut(known);
        let error = &mut error[..high.len()];
        fill_zeroes(error);
        ring.add_product(error, known, low, b);
        ring.negate(error);
        ring.add_product(high, 0, error, low);
    }
    Ok(())
}

/// Sets `out` to δa/b, which for b = a is δ log a.
pub fn derivative_over<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    b0_inverse: Coef<E>,
    scratch: Scratch,
) -> Result<()> {
    assign(out, a);
    let used = a.len().min(out.len());
    engine.ring().times_indices(&mut out[..used], 0);
    div(engine, out, b, b0_inverse, scratch)
}

/// Sets `out` to δ⁻¹(δa/b), for b(0) = 1. For b = a that is log a.
pub fn integral_over<E: Engine>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    scratch: Scratch,
) -> Result<()> {
    derivative_over(engine, out, a, b, E::Ring::ONE, scratch)?;
    engine.ring().over_indices(&mut out[1..], 1);
    Ok(())
}

/// Divides term by term if that is fastest, and says whether it did.
fn by_recurrence<'a, E: Engine>(
    engine: &E,
    q: &mut [Coef<E>],
    b: &'a [Coef<E>],
    b0_inverse: Coef<E>,
    mut scratch: Scratch<'a>,
) -> Result<bool> {
    let ring = engine.ring();
    let Some(recurrence) = Recurrence::if_fastest(engine.tuning(), q.len(), b, &mut scratch)? else {
        return Ok(false);
    };
    if let Recurrence::Sparse { lags, coefs } = recurrence
        && lags.first().is_some_and(|&lag| lag >= MIN_VECTOR_LAG)
        && b0_inverse == E::Ring::ONE
    {
        by_runs(ring, q, lags, coefs);
        return Ok(true);
    }
    let factor = ring.neg(b0_inverse);
    ring.negate(q);
    recurrence.run(ring, q, 0, |_| factor);
    Ok(true)
}

/// Divides `q` by 1 + Σ c·x^lag. The terms of a run as long as the least lag do not wait for each other.
fn by_runs<R: Ring>(ring: &R, q: &mut [R::Coef], lags: &[usize], coefs: &[R::Coef]) {
    let minus_one = ring.neg(R::ONE);
    let n = q.len();
    for start in (lags[0]..n).step_by(lags[0]) {
        let (earlier, later) = q.split_at_mut(start);
        let len = lags[0].min(n - start);
        for (&lag, &c) in lags.iter().zip(coefs).take_while(|&(&lag, _)| lag < start + len) {
            let run = &mut later[lag.saturating_sub(start)..len];
            let source = &earlier[start.saturating_sub(lag)..][..run.len()];
            if c == minus_one {
                ring.add_assign(run, source);
            } else if c == R::ONE {
                ring.sub_assign(run, source);
            } else {
                ring.add_product(run, 0, &[ring.neg(c)], source);
            }
        }
    }
}

/// The buffers and spectra that a division starts from.
struct Setup<'s, E: Engine> {
    plan: E::Plan<'s>,
    ahead: Ahead<'s>,
    /// All blocks of b.
    blocks: Spectra<'s>,
    /// Room for the windows of the quotient.
    windows: Spectra<'s>,
    /// The spectrum of 1/b modulo x^B.
    inverse: &'s Spectrum,
    /// One block of scratch, which starts out as 1/b modulo x^B.
    remainder: &'s mut [Coef<E>],
    reporter: Reporter<'s>,
}

impl<'s, E: Engine> Setup<'s, E> {
    /// Prepares a quotient of `n` terms, of which `divided` come from [`Division`]. The spectra take over the
    /// memory that the first block needed.
    fn new(
        engine: &E,
        n: usize,
        b: &[Coef<E>],
        b0_inverse: Coef<E>,
        divided: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let block = block_len(engine, n, b.len());
        let count = b.len().div_ceil(block);
        let mut plan = engine.plan(2 * block, b.len().max(block), scratch)?;
        let remainder = scratch.take(block)?;
        inv(engine, remainder, b, b0_inverse, scratch.nested())?;
        let inverse = scratch.take(plan.lines(2 * block))?;
        let mut blocks = Spectra::new(&plan, block, count, scratch)?;
        let window_count = (divided.div_ceil(block) + usize::from(divided < n)).min(count + 1);
        let windows = Spectra::new(&plan, block, window_count, scratch)?;
        let ahead = Ahead::new(engine, &plan, block, count, scratch)?;
        plan.forward(inverse, Part::Low, remainder);
        for i in 0..count {
            blocks.set_block(&mut plan, i, b);
        }
        Ok(Self { plan, ahead, blocks, windows, inverse, remainder, reporter: scratch.reporter() })
    }

    /// Lends the spectra for a division by b.
    fn division<'a>(&'a mut self, engine: &'a E) -> Division<'a, 's, E> {
        let Self { plan, ahead, blocks, windows, inverse, remainder, reporter } = self;
        Division {
            ring: engine.ring(),
            plan,
            ahead,
            divisor: blocks,
            inverse,
            windows,
            remainder,
            reporter: *reporter,
        }
    }
}

/// Division by a series whose spectra are at hand.
pub(super) struct Division<'a, 's, E: Engine> {
    pub ring: &'a E::Ring,
    pub plan: &'a mut E::Plan<'s>,
    pub ahead: &'a mut Ahead<'s>,
    /// All blocks of the divisor.
    pub divisor: &'a Spectra<'s>,
    /// The spectrum of the inverse of the divisor modulo x^B.
    pub inverse: &'a Spectrum,
    /// The windows of the quotient so far. The latest still lacks its upper block.
    pub windows: &'a mut Spectra<'s>,
    /// One block of scratch.
    pub remainder: &'a mut [Coef<E>],
    pub reporter: Reporter<'a>,
}

impl<E: Engine> Division<'_, '_, E> {
    /// Turns `q` from blocks `first`, `first + 1`, … of the numerator into those of the quotient.
    /// The last of them enters the windows only if `keep_last`.
    pub fn run(&mut self, q: &mut [Coef<E>], first: usize, keep_last: bool) -> Result<()> {
        let end = first + q.len().div_ceil(self.divisor.block);
        for (block, k) in q.chunks_mut(self.divisor.block).zip(first..) {
            self.reporter.report(0.0)?;
            if k == 0 {
                fill_zeroes(self.windows.get_mut(0));
            } else {
                let earlier = &mut self.remainder[..block.len()];
                let factors =
                    Factors { blocks: self.divisor, windows: &*self.windows, growing: Growing::Windows };
                let count = self.divisor.count;
                let reach = |k: usize| 0..count.min(k + 1);
                product_block(self.plan, self.ahead, earlier, k, first.max(1)..end, factors, reach);
                self.ring.sub_assign(block, earlier);
            }
            self.plan.multiply(block, block.len(), self.inverse);
            if keep_last || k + 1 < end {
                self.windows.grow_windows(self.plan, k, block);
            }
        }
        Ok(())
    }

    /// Extends the inverse of the divisor from the first block of `g` to all of it, with its windows.
    pub fn run_from_inverse(&mut self, g: &mut [Coef<E>]) -> Result<()> {
        let rest = &mut g[self.divisor.block..];
        fill_zeroes(self.windows.get_mut(0));
        self.windows.get_mut(1).copy_from_slice(self.inverse);
        self.plan.add_shifted(self.windows.get_mut(0), self.inverse);
        fill_zeroes(rest);
        self.run(rest, 1, true)
    }
}
