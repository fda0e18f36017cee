//! Products whose factors arrive one term at a time, after van der Hoeven (2002), *Relax, but don't be too lazy*.
//!
//! A pair of terms belongs to the *level* of its smaller index. The first is the caller's, and the second
//! goes by schoolbook products. Each later one cuts the factors into blocks, keeps their spectra, and takes
//! the pairs of blocks with a number from 1 to its *ways*. Those that meet at a block of the product are
//! complete when it begins: three transforms a block, however many ways there are.

use arrayvec::ArrayVec;
use bytemuck::fill_zeroes;

use crate::engine::{Coef, Engine, Part, Plan, Spectrum};
use crate::error::Result;
use crate::formula::run::{OnlineProducts, ProductShape};
use crate::memory::{List, Scratch, clip};
use crate::ring::{GROUP, Ring};
use crate::series::ahead::{Ahead, SpectrumPair};

/// The block of the first level with transforms.
const FIRST_BLOCK: usize = 64;
/// A level has up to 2^WAY_BITS ways.
const WAY_BITS: u32 = 4;
/// The longest short block.
const SHORT_BLOCK: usize = 1 << 12;
const MAX_LEVELS: usize = 6;
/// Lines between spectra, as in [`super::spectra`].
const GAP: usize = 1;

#[derive(Clone, Copy)]
struct OnlineLevel {
    block: usize,
    ways: usize,
    /// Where the spectra of each factor start: of its first blocks, then of its latest ones.
    starts: [usize; 2],
    size: usize,
    /// The lines of its sums in tiles, or 0 where those would not pay.
    tile_lines: usize,
}

impl OnlineLevel {
    fn plan(&self) -> usize {
        usize::from(self.block > SHORT_BLOCK)
    }

    /// The places for the latest blocks. A power of two spares a division for each term.
    fn ring(&self) -> usize {
        self.ways.next_power_of_two()
    }

    fn spectrum(&self, factor: usize, number: usize) -> std::ops::Range<usize> {
        let slot = match number.checked_sub(self.ways) {
            None => number - 1,
            Some(later) => self.ways - 1 + (later & (self.ring() - 1)),
        };
        let start = self.starts[factor] + slot * (self.size + GAP);
        start..start + self.size
    }
}

type OnlineLevels<'s> = ArrayVec<(OnlineLevel, Ahead<'s>), MAX_LEVELS>;

pub struct OnlineResidues<'a, 's, E: Engine> {
    ring: &'a E::Ring,
    /// For short blocks, whose sums are short too, and for long ones. Either is absent if no level has such.
    plans: [Option<E::Plan<'s>>; 2],
    products: List<(ProductShape, OnlineLevels<'s>)>,
    lines: &'s mut Spectrum,
    sum: &'s mut [Coef<E>],
}

impl<'a, 's, E: Engine> OnlineResidues<'a, 's, E> {
    pub fn new(engine: &'a E, shapes: &[ProductShape], scratch: &mut Scratch<'s>) -> Result<Self> {
        let mut products =
            List::collect(shapes.iter().map(|&shape| (shape, levels(shape))), scratch.budget())?;
        let mut plans = [None, None];
        let mut longest = GROUP;
        let mut total = 0;
        for (i, plan) in plans.iter_mut().enumerate() {
            let levels = products
                .iter()
                .flat_map(|(shape, levels)| levels.iter().map(move |(level, _)| (shape, level)));
            let needs = levels
                .filter(|(_, level)| level.plan() == i)
                .map(|(shape, level)| [2 * level.block, shape.len.min(2 * level.ways * level.block)]);
            if let Some([len, depth]) = needs.reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])]) {
                (*plan, longest) = (Some(engine.plan(len, depth, scratch)?), len);
            }
        }
        for (shape, levels) in products.iter_mut() {
            for (level, _) in levels {
                let plan = plans[level.plan()].as_ref().expect("each level has one");
                level.size = plan.lines(2 * level.block);
                if Ahead::pays(engine, plan, level.block, 2 * level.ways) {
                    level.tile_lines = Ahead::lines(plan, level.block);
                }
                for factor in 0..2 - usize::from(shape.is_square) {
                    level.starts[factor..].fill(total);
                    // No sum takes the first block, or one that is as late as the last of the product.
                    let last =
                        shape.factors[factor].div_ceil(level.block).min(shape.len.div_ceil(level.block) - 1)
                            - 1;
                    total += last.min(level.ways - 1 + level.ring()) * (level.size + GAP);
                }
            }
        }

        // The stack of buffers has a fixed depth, so the tiles of all products share one.
        let all_levels = products.iter().flat_map(|(_, levels)| levels);
        let mut room = scratch.take(all_levels.map(|(level, _)| level.tile_lines).sum())?;
        let all_levels = products.iter_mut().flat_map(|(_, levels)| levels);
        for (level, ahead) in all_levels.filter(|(level, _)| level.tile_lines > 0) {
            let plan = plans[level.plan()].as_ref().expect("each level has one");
            let lines = room.split_off_mut(..level.tile_lines).expect("the room is their sum");
            *ahead = Ahead::over(plan, level.block, lines);
        }
        Ok(Self {
            ring: engine.ring(),
            plans,
            products,
            lines: scratch.take(total)?,
            sum: scratch.take(longest)?,
        })
    }

    /// The pairs whose smaller index is from [`GROUP`] up to [`FIRST_BLOCK`].
    fn add_by_schoolbook(&mut self, out: &mut [Coef<E>], [a, b]: [&[Coef<E>]; 2], k: usize, is_square: bool) {
        let add = |out: &mut [Coef<E>], a, b, least: usize| {
            if k >= GROUP + least {
                self.ring.add_product(out, k - GROUP - least, clip(a, GROUP..FIRST_BLOCK), clip(b, least..k));
            }
        };
        if is_square && k >= 2 * FIRST_BLOCK {
            let half = &mut self.sum[..out.len()];
            fill_zeroes(half);
            add(half, a, b, GROUP);
            out.iter_mut()
                .zip(half)
                .for_each(|(out, half)| *out = self.ring.add(*out, self.ring.add(*half, *half)));
        } else {
            add(out, a, b, GROUP);
            add(out, b, a, FIRST_BLOCK);
        }
    }
}

/// Shares the doublings up to the largest smaller index evenly among the fewest levels.
fn levels<'s>(shape: ProductShape) -> OnlineLevels<'s> {
    let end = shape.factors[0].min(shape.factors[1]).min(shape.len.div_ceil(2));
    let mut block = FIRST_BLOCK;
    let mut levels = ArrayVec::new();
    while block < end {
        let bits = end.div_ceil(block).next_power_of_two().ilog2();
        let ways = 1 << (bits / bits.div_ceil(WAY_BITS));
        levels.push((
            OnlineLevel {
                block,
                ways: end.div_ceil(block).min(ways),
                starts: [0; 2],
                size: 0,
                tile_lines: 0,
            },
            Ahead::none(),
        ));
        block *= ways;
    }
    levels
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
        let is_square = self.products[product].0.is_square;
        let group = out.len().min(GROUP);
        self.add_by_schoolbook(&mut out[..group], factors, k, is_square);

        let levels = &mut self.products[product].1;
        for (level, ahead) in
            levels.iter_mut().take_while(|(level, _)| k.is_multiple_of(level.block) && k > level.block)
        {
            let (level, block, number) = (*level, level.block, k / level.block);
            let plan = self.plans[level.plan()].as_mut().expect("each level has one");
            let has = |factor: usize, number: usize| number * block < factors[factor].len();
            for factor in (0..2 - usize::from(is_square)).filter(|&factor| has(factor, number - 1)) {
                let terms = clip(factors[factor], k - block..k);
                plan.forward(&mut self.lines[level.spectrum(factor, number - 1)], Part::Low, terms);
            }

            // A square takes each pair once and doubles the sum, unless a block meets itself.
            let doubles = |number: usize| is_square && (number % 2 == 1 || number >= 2 * level.ways);
            let lines = &*self.lines;
            let terms = |number: usize| {
                let early = 1..level.ways.min(number);
                let mirrored = early.clone().map(move |q| number - q).filter(move |&p| p >= level.ways);
                let pairs = early.chain(mirrored).map(move |p| [p, number - p]);
                pairs.filter(move |&[p, q]| has(0, p) && has(1, q) && !(doubles(number) && p > q)).map(
                    move |[p, q]| {
                        let factors = [&lines[level.spectrum(0, p)], &lines[level.spectrum(1, q)]];
                        SpectrumPair { factors, since: p.max(q) + 1 }
                    },
                )
            };
            let sum = &mut self.sum[..out.len().min(2 * block)];
            let wanted = 2..(k + out.len()).div_ceil(block);
            if ahead.sum(plan, (sum, Part::Low), (number, wanted), terms) {
                (0..=usize::from(doubles(number))).for_each(|_| self.ring.add_assign(out, sum));
            }
        }
        Ok(())
    }
}
