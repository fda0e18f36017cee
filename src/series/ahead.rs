//! Sums of spectra for several blocks of a product at a time.
//!
//! Consecutive blocks sum nearly the same spectra. Once those outgrow the cache, a sum waits for memory. So
//! one sweep takes the terms that are known for [`TILE`] blocks, and each block adds the rest when its turn
//! comes.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::spectra::{MAX_BLOCKS, Spectra, UNCACHED};
use crate::engine::{Engine, MAX_TERMS, MIN_TILE_LEN, Part, Plan, Spectrum, TILE, TILE_TERMS};
use crate::error::Result;
use crate::memory::Scratch;

/// The fewest blocks for which tiles pay. The sums of fewer have too little in common.
const MIN_BLOCKS: usize = 11;
/// From this span on, a tile is worth its memory only if it lets blocks be shorter.
const HUGE: usize = 3 << 20;

/// Two spectra to multiply.
pub struct SpectrumPair<'a> {
    pub factors: [&'a Spectrum; 2],
    /// The first block of the product at whose turn both factors are final.
    pub since: usize,
}

/// The sums that a sweep has begun for the current tile, which is [`TILE`] consecutive blocks of a product.
pub struct Ahead<'s> {
    /// The partial sum of each block in the tile. It is absent where tiles would not pay.
    sums: Option<Spectra<'s>>,
    /// How many of its known terms each sum has.
    taken: [usize; TILE],
}

impl<'s> Ahead<'s> {
    /// Returns one that begins no sums, so that each block adds all its terms itself.
    pub fn none() -> Self {
        Self { sums: None, taken: [0; TILE] }
    }

    /// Takes room for a tile, if that pays for a series of this many `blocks`. No sum may have more terms
    /// than that.
    pub fn new<E: Engine>(
        engine: &E,
        plan: &impl Plan,
        block: usize,
        blocks: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        if !Self::pays(engine, plan, block, blocks) {
            return Ok(Self::none());
        }
        let sums = Spectra::new(plan, block, TILE, scratch)?;
        Ok(Self { sums: Some(sums), ..Self::none() })
    }

    /// Returns whether a series of this many `blocks` gains by its sums in tiles.
    pub fn pays<E: Engine>(engine: &E, plan: &impl Plan, block: usize, blocks: usize) -> bool {
        let span = block * blocks;
        let most_untiled = if span < HUGE { engine.tuning().uncached_blocks } else { MAX_BLOCKS };
        let waits_for_memory = plan.has_cheap_products() || (span >= UNCACHED && blocks > most_untiled);
        waits_for_memory && (MIN_BLOCKS..=TILE_TERMS).contains(&blocks) && 2 * block >= MIN_TILE_LEN
    }

    /// Returns the lines that the sums of one tile take.
    pub fn lines(plan: &impl Plan, block: usize) -> usize {
        Spectra::lines(plan, block, TILE)
    }

    /// Keeps its sums in as many `lines` as [`Self::lines`] says.
    pub fn over(plan: &impl Plan, block: usize, lines: &'s mut Spectrum) -> Self {
        Self { sums: Some(Spectra::over(plan, block, TILE, lines)), ..Self::none() }
    }

    /// Fills `out` with that `part` of the sum of `terms(k)`. The blocks `wanted` must take their turns in
    /// order. Returns `false`, and leaves `out`, if there are no terms.
    pub fn sum<'a, P: Plan, I: Iterator<Item = SpectrumPair<'a>>>(
        &mut self,
        plan: &mut P,
        (out, part): (&mut [P::Coef], Part),
        (k, wanted): (usize, Range<usize>),
        terms: impl Fn(usize) -> I,
    ) -> bool {
        let start = k - (k - wanted.start) % TILE;
        if k == start
            && let Some(sums) = &mut self.sums
        {
            self.taken = Self::sweep(plan, sums, start..wanted.end.min(start + TILE), &terms);
        }
        // The plan skips the first `taken` terms, so those that the sweep has added go to the front.
        let mut all = ArrayVec::<_, MAX_TERMS>::new();
        let mut front = 0;
        let taken = self.taken[k - start];
        for SpectrumPair { factors, since } in terms(k) {
            all.push(factors);
            if front < taken && since <= start {
                let last = all.len() - 1;
                all.swap(front, last);
                front += 1;
            }
        }
        if !all.is_empty() {
            let begun = self.sums.as_ref().filter(|_| taken > 0).map(|sums| (sums.get(k - start), taken));
            plan.sum_onto(out, part, begun, &all);
        }
        !all.is_empty()
    }

    /// Begins the sum of each of the `blocks` with the terms that are final at the turn of the first. Returns
    /// how many terms each took.
    #[inline(never)]
    fn sweep<'a, I: Iterator<Item = SpectrumPair<'a>>>(
        plan: &mut impl Plan,
        sums: &mut Spectra,
        blocks: Range<usize>,
        terms: impl Fn(usize) -> I,
    ) -> [usize; TILE] {
        let mut known = [const { ArrayVec::<_, TILE_TERMS>::new_const() }; TILE];
        for (known, k) in known.iter_mut().zip(blocks.clone()) {
            known.extend(terms(k).filter(|term| term.since <= blocks.start).map(|term| term.factors));
        }
        // The sweep itself reads and writes about as much as two terms do.
        if known[1].len() <= 2 {
            return [0; TILE];
        }
        plan.sum_ahead(sums.several_mut(std::array::from_fn(|t| t)), known.each_ref().map(|known| &known[..]))
    }
}
