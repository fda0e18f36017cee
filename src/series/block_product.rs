//! Blocks of a product, from the kept spectra of its factors. `spectra.rs` defines blocks and windows.

use std::ops::Range;

use bytemuck::fill_zeroes;

use super::ahead::{Ahead, SpectrumPair};
use super::spectra::Spectra;
use crate::engine::{Part, Plan};

/// What forms the blocks of products.
pub type BlockMultiplier<'a, 's, P> = (&'a mut P, &'a mut Ahead<'s>);

/// The factor that grows while a product is formed: block k of the product comes when k of its spectra are final.
#[derive(Clone, Copy)]
pub enum Growing {
    Neither,
    Blocks,
    Windows,
    Both,
}

/// Block `k` of the product, from the blocks in `reach(k)` alone. The blocks `wanted` must come in order.
pub fn product_block<P: Plan>(
    (plan, ahead): BlockMultiplier<P>,
    out: &mut [P::Coef],
    (k, wanted): (usize, Range<usize>),
    (blocks, windows, growing): (&Spectra, &Spectra, Growing),
    reach: impl Fn(usize) -> Range<usize>,
) {
    let term = move |i: usize, j: usize| {
        let since = match growing {
            Growing::Neither => 0,
            Growing::Blocks => i + 1,
            Growing::Windows => j + 1,
            Growing::Both => i.max(j) + 1,
        };
        SpectrumPair { factors: [blocks.get(i), windows.get(j)], since }
    };
    if !ahead.sum(plan, (out, Part::High), (k, wanted), |k| reach(k).map(move |i| term(i, k - i))) {
        fill_zeroes(out);
    }
}

/// Fills `out` with blocks `first`, `first + 1`, … of the product of a series that has `block_count`
/// blocks with one that has the windows up to `last_window`.
pub fn product_blocks<P: Plan>(
    (plan, ahead): BlockMultiplier<P>,
    out: &mut [P::Coef],
    first: usize,
    (blocks, block_count): (&Spectra, usize),
    (windows, last_window): (&Spectra, usize),
) {
    let wanted = first..first + out.len().div_ceil(blocks.block);
    for (out, k) in out.chunks_mut(blocks.block).zip(wanted.clone()) {
        let reach = |k: usize| k.saturating_sub(last_window)..block_count.min(k + 1);
        product_block((plan, ahead), out, (k, wanted.clone()), (blocks, windows, Growing::Neither), reach);
    }
}

/// Multiplies `series` by the series whose `blocks` are given, with `windows` as scratch.
pub fn multiply_by_blocks<P: Plan>(
    (plan, ahead): BlockMultiplier<P>,
    series: &mut [P::Coef],
    blocks: &Spectra,
    windows: &mut Spectra,
) {
    let count = series.len().div_ceil(blocks.block);
    (0..count).for_each(|j| windows.set_window(plan, j, series));
    product_blocks((plan, ahead), series, 0, (blocks, count), (windows, count));
}

/// Multiplies `series` by the series whose `windows` are given, with `blocks` as scratch.
pub fn multiply_by_windows<P: Plan>(
    (plan, ahead): BlockMultiplier<P>,
    series: &mut [P::Coef],
    windows: &Spectra,
    blocks: &mut Spectra,
) {
    let count = series.len().div_ceil(blocks.block);
    (0..count).for_each(|i| blocks.set_block(plan, i, series));
    product_blocks((plan, ahead), series, 0, (blocks, count), (windows, count));
}
