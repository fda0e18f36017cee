//! Divide and conquer on k·f[k] = Σ δh[j]·f[k − j], several ways at each level.
//!
//! A level cuts its range into blocks. Before it hands a block down, it adds what the earlier blocks
//! of the range contribute, at two transforms a block; the windows of δh serve all ranges of the
//! level.

use arrayvec::ArrayVec;

use crate::engine::{Coef, Engine, Part, Plan};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::Ring;
use crate::series::ahead::Ahead;
use crate::series::block_product::{Factors, Growing, product_block};
use crate::series::recurrence::Recurrence;
use crate::series::spectra::{MIN_BLOCK, Spectra, block_len_for_span};

/// Lower levels split up to 2^WAY_BITS ways.
const WAY_BITS: u32 = 4;
/// The capacity of the list of levels.
const MAX_LEVELS: usize = 8;

/// Solves δf = f·δh + r, where `f` holds r and its first term has the index `first`. The term of
/// index 0 is the initial value.
pub fn integrate<E: Engine>(
    engine: &E,
    f: &mut [Coef<E>],
    first: usize,
    dh: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let (mut solver, mut levels) = RelaxedExp::new(engine, f.len(), dh, &mut scratch)?;
    for Level { windows, .. } in &mut levels {
        for j in 1..=windows.count {
            windows.set_window(&mut solver.plan, j, dh);
        }
    }
    solver.solve(f, first, &mut levels);
    Ok(())
}

/// The levels, from the longest blocks to the shortest.
type Levels<'s> = ArrayVec<Level<'s>, MAX_LEVELS>;

/// The spectra of one level of the recursion, which all have one block length.
struct Level<'s> {
    /// The latest blocks of f in the current range.
    blocks: Spectra<'s>,
    /// Windows 1, 2, … of δh.
    windows: Spectra<'s>,
}

/// What all levels of the recursion share.
struct RelaxedExp<'a, 's, E: Engine> {
    ring: &'a E::Ring,
    dh: &'a [Coef<E>],
    plan: E::Plan<'s>,
    /// Room for ψ, which is what the earlier blocks of a range add to the current one.
    psi: &'s mut [Coef<E>],
}

impl<'a, 's, E: Engine> RelaxedExp<'a, 's, E> {
    /// Chooses the levels for `n` terms and takes their memory. The caller fills their windows.
    fn new(
        engine: &'a E,
        n: usize,
        dh: &'a [Coef<E>],
        scratch: &mut Scratch<'s>,
    ) -> Result<(Self, Levels<'s>)> {
        let reach = dh.len().clamp(1, n);
        let mut range = n;
        let mut block = block_len_for_span(engine, n.min(2 * reach), engine.tuning().uncached_blocks);
        let plan = engine.plan(2 * block, reach.next_multiple_of(block), scratch)?;
        let psi = scratch.take(block)?;
        let mut levels = Levels::new();
        while range > MIN_BLOCK {
            let count = reach.div_ceil(block).min((range - 1) / block);
            let blocks = Spectra::new(&plan, block, count, scratch)?;
            let windows = Spectra::new(&plan, block, count, scratch)?;
            levels.push(Level { blocks, windows });

            // Share the remaining halvings evenly among the fewest levels.
            let halvings = (block / MIN_BLOCK).ilog2();
            let levels_below = halvings.div_ceil(WAY_BITS).max(1);
            range = block;
            block >>= halvings / levels_below;
        }
        Ok((Self { ring: engine.ring(), dh, plan, psi }, levels))
    }

    /// Solves the range `f`, whose first term has the index `first`. It already holds what earlier ranges
    /// add.
    fn solve(&mut self, f: &mut [Coef<E>], first: usize, levels: &mut [Level]) {
        let Some((Level { blocks, windows }, below)) = levels.split_first_mut() else {
            return Recurrence::Dense(self.dh).integrate(self.ring, f, first);
        };
        let last = (f.len() - 1) / blocks.block;
        for (k, block) in f.chunks_mut(blocks.block).enumerate() {
            if k > 0 {
                let psi = &mut self.psi[..block.len()];
                let factors = Factors { blocks, windows, growing: Growing::Blocks };
                let reach = |k: usize| k.saturating_sub(blocks.count)..k;
                product_block(&mut self.plan, &mut Ahead::none(), psi, k, 1..last + 1, factors, reach);
                self.ring.add_assign(block, psi);
            }
            self.solve(block, first + k * blocks.block, below);
            if k < last {
                self.plan.forward(blocks.get_mut(k), Part::Low, block);
            }
        }
    }
}
