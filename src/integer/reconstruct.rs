//! From residues to integers, stage by stage.

use super::bound::{Stage, Stages};
use super::ints::IntHeader;
use super::remainders::{Combiner, CombinerScratch, PrimeWeights};
use super::tree::{self, Walker};
use super::{Int, Ints, RESIDUES_SHARE, Resources, limbs};
use crate::engine::{Engine, RootTables, Transforms};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::{Residues, Ring};
use crate::threads::Threads;

/// About the residues that a step gathers from the table, to keep them in the second-level cache.
const STEP_WORDS: usize = 1 << 14;

pub fn fill(
    resources: &Resources,
    stages: &Stages,
    moduli: &[u64],
    table: &[u64],
    ints: &mut Ints,
    mut scratch: Scratch,
) -> Result<()> {
    // Where each row would start in the table if it had every coefficient, modulo 2^64.
    let origins = scratch.take(moduli.len())?;
    let mut end = 0;
    let mut weights = PrimeWeights::new(scratch.budget());
    for (origin, len) in origins.iter_mut().zip(stages.rows()) {
        end += len;
        *origin = end.wrapping_sub(stages.len());
    }

    let modulus = tree::modulus(moduli.len());
    let roots = RootTables::default();
    let (mut headers, mut limbs) = ints.parts();
    let mut done = RESIDUES_SHARE;
    let share = (1.0 - RESIDUES_SHARE) / stages.limbs() as f64;
    for stage @ Stage { range, primes: count } in &stages.0 {
        weights.extend(resources, &moduli[..*count], done)?;
        let size = range.len() * limbs::for_primes(*count);
        let out =
            headers.split_off_mut(..range.len()).zip(limbs.split_off_mut(..size)).expect("they were counted");
        let job = Reconstruction {
            resources,
            stage,
            moduli: &moduli[..*count],
            weights: &weights,
            origins: &origins[..*count],
            table,
            done,
            share,
        };
        let engine =
            Transforms { ring: Residues::new(resources.backend, &modulus, Threads::ONE), roots: &roots };
        job.run(&engine, out, scratch.nested())?;
        done += share * size as f64;
    }
    Ok(())
}

struct Reconstruction<'a> {
    resources: &'a Resources<'a>,
    stage: &'a Stage,
    moduli: &'a [u64],
    weights: &'a PrimeWeights,
    origins: &'a [usize],
    table: &'a [u64],
    /// The share of the call that is done, and that of one limb.
    done: f64,
    share: f64,
}

impl Reconstruction<'_> {
    fn run<E: Engine<Ring: Ring<Coef = u64>>>(
        &self,
        engine: &E,
        (headers, limbs): (&mut [IntHeader], &mut [u64]),
        mut scratch: Scratch,
    ) -> Result<()> {
        let count = self.moduli.len();
        let width = limbs::for_primes(self.moduli.len());
        let product = scratch.take(tree::stack_len(count))?;
        let tree = Walker::new(engine, count, &mut scratch)?.build(self.moduli, product, &mut scratch)?;

        let batch = (STEP_WORDS / count).clamp(1, headers.len());
        let size = limbs.len();
        let steps = headers.chunks_mut(batch).zip(limbs.chunks_mut(batch * width)).zip((0..).step_by(batch));
        let steps = steps
            .map(|(out, i)| (self.done + self.share * (i * width) as f64, (out, self.stage.range.start + i)));
        self.resources.share(size, steps, |steps, mut scratch| {
            let ys = scratch.take(batch * count)?;
            let stack = scratch.take(product.len())?;
            let mut sums = CombinerScratch {
                walker: Walker::new(engine, count, &mut scratch)?,
                weights: self.weights,
                tree,
                stack,
                product,
            };
            for ((headers, limbs), first) in steps {
                for (i, origin) in self.origins.iter().enumerate() {
                    let row = &self.table[origin.wrapping_add(first)..][..headers.len()];
                    ys[i..].iter_mut().step_by(count).zip(row).for_each(|(y, &residue)| *y = residue);
                }
                for ((header, out), ys) in
                    headers.iter_mut().zip(limbs.chunks_mut(width)).zip(ys.chunks_mut(count))
                {
                    let is_negative = sums.combine(out, ys);
                    *header = IntHeader::of(Int::new(out, is_negative));
                }
            }
            Ok(())
        })
    }
}
