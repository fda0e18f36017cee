//! Blocks of a product, from the kept spectra of its factors. `spectra.rs` defines blocks and windows.

use std::ops::Range;

use bytemuck::fill_zeroes;

use super::ahead::{Ahead, SpectrumPair};
use super::spectra::Spectra;
use crate::engine::{Part, Plan};

/// Which factors are still being computed while their product is formed. When block k of the product is due,
/// only the first k spectra of a growing factor are final.
#[derive(Clone, Copy)]
pub enum Growing {
    Neither,
    Blocks,
    Windows,
    Both,
}

/// The two factors of a product: one by its blocks, and the other by its windows.
#[derive(Clone, Copy)]
pub struct Factors<'a> {
    pub blocks: &'a Spectra<'a>,
    pub windows: &'a Spectra<'a>,
    pub growing: Growing,
}

impl<'a> Factors<'a> {
    /// Returns factors whose spectra are all final.
    pub fn fixed(blocks: &'a Spectra<'a>, windows: &'a Spectra<'a>) -> Self {
        Self { blocks, windows, growing: Growing::Neither }
    }
}

/// Fills `out` with block `k` of the product, from the blocks in `reach(k)` alone. It costs one transform.
/// The caller must ask for the blocks `wanted` in order, since `ahead` begins the sums of later ones.
pub fn product_block<P: Plan>(
    plan: &mut P,
    ahead: &mut Ahead,
    out: &mut [P::Coef],
    k: usize,
    wanted: Range<usize>,
    factors: Factors,
    reach: impl Fn(usize) -> Range<usize>,
) {
    let Factors { blocks, windows, growing } = factors;
    let term = move |i: usize, j: usize| {
        let since = match growing {
            Growing::Neither => 0,
            Growing::Blocks => i + 1,
            Growing::Windows => j + 1,
            Growing::Both => i.max(j) + 1,
        };
        SpectrumPair { factors: [blocks.get(i), windows.get(j)], since }
    };
    let terms = |k: usize| reach(k).map(move |i| term(i, k - i));
    let has_terms = ahead.sum(plan, (out, Part::High), (k, wanted), terms);
    if !has_terms {
        fill_zeroes(out);
    }
}

/// Fills `out` with blocks `first`, `first + 1`, … of the product of a series that has `block_count`
/// blocks with one that has the windows up to `last_window`.
pub fn product_blocks<P: Plan>(
    plan: &mut P,
    ahead: &mut Ahead,
    out: &mut [P::Coef],
    first: usize,
    factors: Factors,
    block_count: usize,
    last_window: usize,
) {
    let block = factors.blocks.block;
    let wanted = first..first + out.len().div_ceil(block);
    for (out, k) in out.chunks_mut(block).zip(wanted.clone()) {
        let reach = |k: usize| k.saturating_sub(last_window)..block_count.min(k + 1);
        product_block(plan, ahead, out, k, wanted.clone(), factors, reach);
    }
}

/// Multiplies `series` by the series whose `blocks` are given, with `windows` as scratch.
pub fn multiply_by_blocks<P: Plan>(
    plan: &mut P,
    ahead: &mut Ahead,
    series: &mut [P::Coef],
    blocks: &Spectra,
    windows: &mut Spectra,
) {
    let count = series.len().div_ceil(blocks.block);
    for j in 0..count {
        windows.set_window(plan, j, series);
    }
    product_blocks(plan, ahead, series, 0, Factors::fixed(blocks, windows), count, count);
}

/// Multiplies `series` by the series whose `windows` are given, with `blocks` as scratch.
pub fn multiply_by_windows<P: Plan>(
    plan: &mut P,
    ahead: &mut Ahead,
    series: &mut [P::Coef],
    windows: &Spectra,
    blocks: &mut Spectra,
) {
    let count = series.len().div_ceil(blocks.block);
    for i in 0..count {
        blocks.set_block(plan, i, series);
    }
    product_blocks(plan, ahead, series, 0, Factors::fixed(blocks, windows), count, count);
}
