//! Products whose factors arrive one term at a time, after van der Hoeven (2002), *Relax, but don't be too lazy*.
//!
//! A pair of terms belongs to the *level* of its smaller index. The first level has the indices below 16, and
//! `run/cells/near_pairs.rs` takes it. The second level, up to 63, goes by schoolbook products.
//! Each later level cuts the factors into blocks and keeps
//! their spectra. It takes the pairs of blocks whose smaller number is at least 1 and below the level's *ways*.
//! All pairs that meet at a block of the product are complete when that block begins. So a block costs three
//! transforms, however many ways there are.

use std::ops::Range;

use arrayvec::ArrayVec;
use bytemuck::fill_zeroes;

use crate::engine::{Coef, Engine, Part, Plan, Spectrum};
use crate::error::Result;
use crate::formula::run::{OnlineProducts, ProductShape};
use crate::memory::{List, Scratch, clip};
use crate::ring::{GROUP, Ring};
use crate::series::ahead::{Ahead, SpectrumPair};

/// The length of a block in the first level with transforms.
const FIRST_BLOCK: usize = 64;
/// A level has up to 2^WAY_BITS ways.
const WAY_BITS: u32 = 4;
/// The longest block that takes the plan for short blocks.
const SHORT_BLOCK: usize = 1 << 12;
/// This many levels with transforms reach the longest series.
const MAX_LEVELS: usize = 6;
/// The lines between spectra, so that equal points of different spectra do not fight for a cache set.
const GAP: usize = 1;

/// How a level cuts its factors, and where it keeps their spectra.
#[derive(Clone, Copy)]
struct LevelLayout {
    /// The length of a block.
    block: usize,
    ways: usize,
    /// The line at which the spectra of each factor start. Its first blocks come first, then its latest ones.
    starts: [usize; 2],
    /// The lines of one spectrum.
    spectrum_lines: usize,
    /// The lines of the level's sums in tiles, or 0 where tiles would not pay.
    tile_lines: usize,
}

impl LevelLayout {
    /// Returns which of the two plans the level takes.
    fn plan_index(&self) -> usize {
        usize::from(self.block > SHORT_BLOCK)
    }

    /// Returns the number of slots that the latest blocks take in turn. A power of two spares a division for
    /// each term.
    fn latest_slots(&self) -> usize {
        self.ways.next_power_of_two()
    }

    /// Returns the lines of the spectrum of a factor's block with this `number`, which is at least 1.
    fn spectrum(&self, factor: usize, number: usize) -> Range<usize> {
        let slot = match number.checked_sub(self.ways) {
            None => number - 1,
            Some(later) => self.ways - 1 + (later & (self.latest_slots() - 1)),
        };
        let start = self.starts[factor] + slot * (self.spectrum_lines + GAP);
        start..start + self.spectrum_lines
    }
}

/// A level with transforms.
struct OnlineLevel<'s> {
    layout: LevelLayout,
    ahead: Ahead<'s>,
}

/// One online product, with its levels by rising length of their blocks.
struct LeveledProduct<'s> {
    shape: ProductShape,
    levels: ArrayVec<OnlineLevel<'s>, MAX_LEVELS>,
}

impl LeveledProduct<'_> {
    /// Shares the doublings up to the largest smaller index of a pair evenly among the fewest levels. The levels
    /// have no memory yet.
    fn new(shape: ProductShape) -> Self {
        let [a_len, b_len] = shape.factors;
        let end = a_len.min(b_len).min(shape.len.div_ceil(2));
        let mut levels = ArrayVec::new();
        let mut block = FIRST_BLOCK;
        while block < end {
            let blocks = end.div_ceil(block);
            let doublings = blocks.next_power_of_two().ilog2();
            let levels_left = doublings.div_ceil(WAY_BITS);
            let ways: usize = 1 << (doublings / levels_left);
            let layout = LevelLayout {
                block,
                ways: blocks.min(ways),
                starts: [0; 2],
                spectrum_lines: 0,
                tile_lines: 0,
            };
            levels.push(OnlineLevel { layout, ahead: Ahead::none() });
            block *= ways;
        }
        Self { shape, levels }
    }
}

/// Returns how many factors of a product have spectra of their own.
fn distinct_factors(is_square: bool) -> usize {
    if is_square { 1 } else { 2 }
}

/// The online products of one program, over residues.
pub struct OnlineResidues<'a, 's, E: Engine> {
    ring: &'a E::Ring,
    /// The plan for short blocks, whose sums are short too, and the plan for long ones. A plan is absent if no
    /// level takes it.
    plans: [Option<E::Plan<'s>>; 2],
    products: List<LeveledProduct<'s>>,
    /// The spectra of all levels.
    lines: &'s mut Spectrum,
    /// Room for the longest sum of products of blocks.
    sum: &'s mut [Coef<E>],
}

impl<'a, 's, E: Engine> OnlineResidues<'a, 's, E> {
    pub fn new(engine: &'a E, shapes: &[ProductShape], scratch: &mut Scratch<'s>) -> Result<Self> {
        let mut products: List<LeveledProduct<'s>> =
            List::collect(shapes.iter().map(|&shape| LeveledProduct::new(shape)), scratch.budget())?;

        let mut plans: [Option<E::Plan<'s>>; 2] = [None, None];
        let mut longest_sum = GROUP;
        for (plan_index, plan) in plans.iter_mut().enumerate() {
            let size = PlanSize::of(&products, plan_index);
            if size.len > 0 {
                *plan = Some(engine.plan(size.len, size.depth, scratch)?);
                longest_sum = size.len;
            }
        }

        let total_lines = lay_out_spectra(engine, &plans, &mut products);
        allocate_tiles(&plans, &mut products, scratch)?;
        let lines = scratch.take(total_lines)?;
        let sum = scratch.take(longest_sum)?;
        Ok(Self { ring: engine.ring(), plans, products, lines, sum })
    }

    /// Adds to `out`, which starts at the index k, the pairs whose smaller index is from [`GROUP`] up to
    /// [`FIRST_BLOCK`].
    fn add_by_schoolbook(&mut self, out: &mut [Coef<E>], [a, b]: [&[Coef<E>]; 2], k: usize, is_square: bool) {
        let ring = self.ring;
        // Adds the pairs of this level's terms of `early` with the terms of `late` from `least` on.
        let add_pairs = |out: &mut [Coef<E>], early: &[Coef<E>], late: &[Coef<E>], least: usize| {
            if k >= GROUP + least {
                ring.add_product(
                    out,
                    k - GROUP - least,
                    clip(early, GROUP..FIRST_BLOCK),
                    clip(late, least..k),
                );
            }
        };
        if is_square && k >= 2 * FIRST_BLOCK {
            // No two terms of this level reach k together, so each pair has a mirror image.
            let half = &mut self.sum[..out.len()];
            fill_zeroes(half);
            add_pairs(half, a, b, GROUP);
            for (out, &half) in out.iter_mut().zip(half.iter()) {
                *out = ring.add(*out, ring.add(half, half));
            }
        } else {
            add_pairs(out, a, b, GROUP);
            add_pairs(out, b, a, FIRST_BLOCK);
        }
    }
}

/// The arguments of [`Engine::plan`].
struct PlanSize {
    len: usize,
    depth: usize,
}

impl PlanSize {
    /// Returns the size that serves all levels that take a plan. Its length is 0 if no level does.
    fn of(products: &[LeveledProduct], plan_index: usize) -> Self {
        let mut len = 0usize;
        let mut depth = 0usize;
        for product in products {
            for OnlineLevel { layout, .. } in &product.levels {
                if layout.plan_index() == plan_index {
                    len = len.max(2 * layout.block);
                    depth = depth.max(product.shape.len.min(2 * layout.ways * layout.block));
                }
            }
        }
        Self { len, depth }
    }
}

/// Gives each level the place of its spectra and the size of its tiles. Returns the lines of all spectra.
fn lay_out_spectra<E: Engine, P: Plan>(
    engine: &E,
    plans: &[Option<P>; 2],
    products: &mut [LeveledProduct],
) -> usize {
    let mut total_lines = 0;
    for LeveledProduct { shape, levels } in products {
        for OnlineLevel { layout, .. } in levels {
            let block = layout.block;
            let plan = plans[layout.plan_index()].as_ref().expect("each level has one");
            layout.spectrum_lines = plan.lines(2 * block);
            if Ahead::pays(engine, plan, block, 2 * layout.ways) {
                layout.tile_lines = Ahead::lines(plan, block);
            }
            for factor in 0..distinct_factors(shape.is_square) {
                // The second factor of a square shares the spectra of the first.
                layout.starts[factor..].fill(total_lines);
                // No sum takes the first block, or one that is as late as the last block of the product.
                let used_blocks =
                    shape.factors[factor].div_ceil(block).min(shape.len.div_ceil(block) - 1) - 1;
                let slots = used_blocks.min(layout.ways - 1 + layout.latest_slots());
                total_lines += slots * (layout.spectrum_lines + GAP);
            }
        }
    }
    total_lines
}

/// Gives each level whose tiles pay the memory for them. The stack of buffers has a fixed depth, so the tiles
/// of all products share one buffer.
fn allocate_tiles<'s, P: Plan>(
    plans: &[Option<P>; 2],
    products: &mut [LeveledProduct<'s>],
    scratch: &mut Scratch<'s>,
) -> Result<()> {
    let all_levels = products.iter().flat_map(|product| &product.levels);
    let total_lines: usize = all_levels.map(|level| level.layout.tile_lines).sum();
    let mut room: &'s mut Spectrum = scratch.take(total_lines)?;
    for product in products {
        for OnlineLevel { layout, ahead } in &mut product.levels {
            if layout.tile_lines > 0 {
                let plan = plans[layout.plan_index()].as_ref().expect("each level has one");
                let lines = room.split_off_mut(..layout.tile_lines).expect("the room is their sum");
                *ahead = Ahead::over(plan, layout.block, lines);
            }
        }
    }
    Ok(())
}

/// The spectra that one level has of the two factors.
struct LevelSpectra<'a> {
    layout: LevelLayout,
    lines: &'a Spectrum,
    factor_lens: [usize; 2],
    is_square: bool,
}

impl<'a> LevelSpectra<'a> {
    /// Whether a factor reaches the block with this `number`.
    #[inline]
    fn has_block(&self, factor: usize, number: usize) -> bool {
        number * self.layout.block < self.factor_lens[factor]
    }

    /// Whether the sum for a block of the product takes each pair once and is then doubled. A square does
    /// that, unless a block meets itself.
    #[inline]
    fn is_doubled(&self, number: usize) -> bool {
        self.is_square && (number % 2 == 1 || number >= 2 * self.layout.ways)
    }

    /// Yields the pairs of spectra that meet at the block of the product with this `number`.
    #[inline]
    fn pairs(&self, number: usize) -> impl Iterator<Item = SpectrumPair<'a>> {
        let ways = self.layout.ways;
        let lines: &'a Spectrum = self.lines;
        let is_doubled = self.is_doubled(number);

        // Block p of the first factor meets block q of the second. Either p is early, or only q is.
        let early = 1..ways.min(number);
        let mirrored = early.clone().map(move |q| number - q).filter(move |&p| p >= ways);
        let all = early.chain(mirrored).map(move |p| [p, number - p]);
        let wanted =
            all.filter(move |&[p, q]| self.has_block(0, p) && self.has_block(1, q) && !(is_doubled && p > q));
        wanted.map(move |[p, q]| {
            let factors = [&lines[self.layout.spectrum(0, p)], &lines[self.layout.spectrum(1, q)]];
            SpectrumPair { factors, since: p.max(q) + 1 }
        })
    }
}

impl<E: Engine> OnlineProducts<Coef<E>> for OnlineResidues<'_, '_, E> {
    fn advance(
        &mut self,
        product: usize,
        out: &mut [Coef<E>],
        factors: [&[Coef<E>]; 2],
        k: usize,
    ) -> Result<()> {
        let out = &mut out[k..];
        let is_square = self.products[product].shape.is_square;
        let group = out.len().min(GROUP);
        self.add_by_schoolbook(&mut out[..group], factors, k, is_square);

        let factor_lens = factors.map(|terms| terms.len());
        for level in &mut self.products[product].levels {
            let layout = level.layout;
            let block = layout.block;
            if !k.is_multiple_of(block) || k <= block {
                break;
            }
            let number = k / block;
            let plan = self.plans[layout.plan_index()].as_mut().expect("each level has one");

            // The block that ends at k has just become complete.
            for (factor, &terms) in factors.iter().enumerate().take(distinct_factors(is_square)) {
                if k - block < terms.len() {
                    let spectrum = &mut self.lines[layout.spectrum(factor, number - 1)];
                    plan.forward(spectrum, Part::Low, clip(terms, k - block..k));
                }
            }

            let spectra = LevelSpectra { layout, lines: &*self.lines, factor_lens, is_square };
            let pairs = |number: usize| spectra.pairs(number);
            let sum = &mut self.sum[..out.len().min(2 * block)];
            // Block 0 of a factor belongs to the levels below, so the first sum is for block 2.
            let wanted = 2..(k + out.len()).div_ceil(block);
            let has_pairs = level.ahead.sum(plan, (sum, Part::Low), (number, wanted), pairs);
            if has_pairs {
                self.ring.add_assign(out, sum);
                if spectra.is_doubled(number) {
                    self.ring.add_assign(out, sum);
                }
            }
        }
        Ok(())
    }
}
