//! Series cut into blocks of length B, with their spectra of length 2B kept for reuse.
//!
//! *Block* i of a series is its terms from iB up to (i + 1)B. *Window* j is blocks j − 1 and j side by
//! side. Block k of a product ab is the upper half of Σ (block i of a)·(window k − i of b) modulo
//! x^2B − 1: one inverse transform, however many terms there are.

use std::ops::Range;

use crate::engine::{Engine, MAX_TERMS, MIN_LEN, Part, Plan, Spectrum};
use crate::error::Result;
use crate::memory::{Scratch, clip};

/// The shortest block, whose spectrum takes the shortest transform.
pub const MIN_BLOCK: usize = MIN_LEN / 2;
/// The most blocks in a span that fits the cache. More blocks make shorter transforms but longer sums.
pub const MAX_BLOCKS: usize = 20;
/// From this span on, sums wait for memory, and go in tiles.
pub const UNCACHED: usize = 1 << 18;
/// A transform has a fixed cost too, so blocks this short are not cut further while there are a few.
const SHORT_BLOCK: usize = 256;
/// The lines between spectra, so that equal points of different spectra do not fight for a cache set.
const GAP: usize = 9;

/// Returns the block length for `n` terms of a series that is multiplied by one of `reach` terms.
pub fn block_len<E: Engine>(engine: &E, n: usize, reach: usize) -> usize {
    block_len_with(engine, n, reach, engine.tuning().tiled_blocks)
}

/// Returns the block length for `n` terms of an exponential whose δh has `reach` terms.
pub fn exp_block_len<E: Engine>(engine: &E, n: usize, reach: usize) -> usize {
    let tuning = engine.tuning();
    let uncached_blocks = if 2 * reach <= n { tuning.tiled_blocks } else { tuning.tiled_exp_blocks };
    block_len_with(engine, n, reach, uncached_blocks)
}

/// Returns the block length for the span that a product reaches over, but no needlessly short one.
fn block_len_with<E: Engine>(engine: &E, n: usize, reach: usize, uncached_blocks: usize) -> usize {
    let quarter: usize = 1 << (n / 4).max(1).ilog2();
    let short = SHORT_BLOCK.min(quarter).min(engine.fast_len() / 2);
    block_len_for_span(engine, n.min(2 * reach), uncached_blocks).max(short)
}

/// Returns the length that cuts `span` terms into at most [`MAX_BLOCKS`] blocks, or `uncached_blocks` from
/// [`UNCACHED`] on. It is shorter if the engine's fastest transforms then serve.
pub fn block_len_for_span<E: Engine>(engine: &E, span: usize, uncached_blocks: usize) -> usize {
    let blocks = if span >= UNCACHED { uncached_blocks } else { MAX_BLOCKS };
    let best = span.div_ceil(blocks).next_power_of_two().max(MIN_BLOCK);
    let (fast, most) = engine.fast_blocks();
    if best > fast && span.div_ceil(fast) < most.min(MAX_TERMS) { fast } else { best }
}

/// A ring buffer with the latest `count` spectra of the blocks, or of the windows, of one series. Spectrum i
/// shares its place with spectrum i + `count`.
pub struct Spectra<'s> {
    lines: &'s mut Spectrum,
    /// The lines in one spectrum.
    size: usize,
    /// The block length B.
    pub block: usize,
    pub count: usize,
}

impl<'s> Spectra<'s> {
    /// Takes room for `count` spectra of length 2·`block`.
    pub fn new(plan: &impl Plan, block: usize, count: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let lines = scratch.take(Self::lines(plan, block, count))?;
        Ok(Self::over(plan, block, count, lines))
    }

    /// Returns the lines that `count` spectra take.
    pub fn lines(plan: &impl Plan, block: usize, count: usize) -> usize {
        count * (plan.lines(2 * block) + GAP)
    }

    /// Keeps the spectra in as many `lines` as [`Self::lines`] says.
    pub fn over(plan: &impl Plan, block: usize, count: usize, lines: &'s mut Spectrum) -> Self {
        Self { lines, size: plan.lines(2 * block), block, count }
    }

    /// Splits off the room of `count` spectra. One long buffer gets huge pages where several short ones would
    /// not.
    pub fn split_off(&mut self, count: usize) -> Self {
        self.count -= count;
        let lines = self.lines.split_off_mut(..count * (self.size + GAP)).expect("it has the room");
        Self { lines, count, ..*self }
    }

    /// Returns the lines of spectrum `i`.
    fn range(&self, i: usize) -> Range<usize> {
        let place = if i < self.count { i } else { i % self.count };
        let start = place * (self.size + GAP);
        start..start + self.size
    }

    pub fn get(&self, i: usize) -> &Spectrum {
        &self.lines[self.range(i)]
    }

    pub fn get_mut(&mut self, i: usize) -> &mut Spectrum {
        let range = self.range(i);
        &mut self.lines[range]
    }

    /// Returns the spectra of these `indices`, which must have different places.
    pub fn several_mut<const N: usize>(&mut self, indices: [usize; N]) -> [&mut Spectrum; N] {
        let ranges = indices.map(|i| self.range(i));
        self.lines.get_disjoint_mut(ranges).expect("there are as many spectra")
    }

    /// Returns the indices of block `i` in a series of length `n`.
    pub fn span(&self, i: usize, n: usize) -> Range<usize> {
        (i * self.block).min(n)..((i + 1) * self.block).min(n)
    }

    /// Sets spectrum `i` to that of block `i` of `series`. It costs one transform.
    pub fn set_block<P: Plan>(&mut self, plan: &mut P, i: usize, series: &[P::Coef]) {
        let block = &series[self.span(i, series.len())];
        plan.forward(self.get_mut(i), Part::Low, block);
    }

    /// Sets spectrum `j` to that of window `j` of `series`. It costs one transform.
    pub fn set_window<P: Plan>(&mut self, plan: &mut P, j: usize, series: &[P::Coef]) {
        let window = clip(series, j.saturating_sub(1) * self.block..(j + 1) * self.block);
        // Window 0 has no lower block.
        let part = if j == 0 { Part::High } else { Part::Low };
        plan.forward(self.get_mut(j), part, window);
    }

    /// Adds block `j` to window j, which lacked it, and starts window j + 1 with it.
    pub fn grow_windows<P: Plan>(&mut self, plan: &mut P, j: usize, block: &[P::Coef]) {
        let [window, next] = self.several_mut([j, j + 1]);
        plan.forward(next, Part::Low, block);
        plan.add_shifted(window, next);
    }
}
