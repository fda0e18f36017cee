//! From residues to integers, stage by stage.

use super::bound::{Stage, Stages};
use super::ints::IntHeader;
use super::remainders::{Combiner, PrimeWeights, TreeCombiner};
use super::tree::{self, Walker};
use super::{Int, Ints, RESIDUES_SHARE, Resources, WorkItem, limbs};
use crate::engine::{Engine, RootTables, Transforms};
use crate::error::Result;
use crate::memory::Scratch;
use crate::ring::{Residues, Ring};
use crate::threads::Threads;

/// A step gathers about this many residues from the table, which keeps them in the second-level cache.
const STEP_WORDS: usize = 1 << 14;

/// Fills `ints` with the integers whose residues modulo the `moduli` are in the `table`.
pub fn fill(
    resources: &Resources,
    stages: &Stages,
    moduli: &[u64],
    table: &[u64],
    ints: &mut Ints,
    mut scratch: Scratch,
) -> Result<()> {
    let origins = scratch.take::<usize>(moduli.len())?;
    let mut row_end = 0usize;
    for (origin, len) in origins.iter_mut().zip(stages.rows()) {
        row_end += len;
        *origin = row_end.wrapping_sub(stages.len());
    }

    let mut weights = PrimeWeights::new(scratch.budget());
    let modulus = tree::modulus(moduli.len());
    let roots = RootTables::default();
    let (mut free_headers, mut free_limbs) = ints.parts();
    let mut done = RESIDUES_SHARE;
    let share_per_limb = (1.0 - RESIDUES_SHARE) / stages.limbs() as f64;
    for stage in stages.as_slice() {
        let moduli = &moduli[..stage.primes];
        weights.extend(resources, moduli, done)?;

        let size = stage.range.len() * limbs::for_primes(stage.primes);
        let headers = free_headers.split_off_mut(..stage.range.len()).expect("they were counted");
        let limbs = free_limbs.split_off_mut(..size).expect("they were counted");
        let job = Reconstruction {
            resources,
            stage,
            moduli,
            weights: &weights,
            origins: &origins[..stage.primes],
            table,
            done,
            share_per_limb,
        };
        let ring = Residues::new(resources.backend, &modulus, Threads::ONE);
        let engine = Transforms { ring, roots: &roots };
        job.run(&engine, headers, limbs, scratch.nested())?;
        done += share_per_limb * size as f64;
    }
    Ok(())
}

/// The reconstruction of one stage.
struct Reconstruction<'a> {
    resources: &'a Resources<'a>,
    stage: &'a Stage,
    moduli: &'a [u64],
    weights: &'a PrimeWeights,
    /// For each prime, where its row would start in the table if it had every coefficient, modulo 2^64.
    origins: &'a [usize],
    table: &'a [u64],
    /// The share of the call that is done before this stage.
    done: f64,
    /// The share of the call that one limb of the result takes.
    share_per_limb: f64,
}

impl Reconstruction<'_> {
    /// Fills the `headers` and the `limbs` of the stage's coefficients. The threads share one product tree.
    fn run<E: Engine<Ring: Ring<Coef = u64>>>(
        &self,
        engine: &E,
        headers: &mut [IntHeader],
        limbs: &mut [u64],
        mut scratch: Scratch,
    ) -> Result<()> {
        let count = self.moduli.len();
        let width = limbs::for_primes(count);
        let product = scratch.take(tree::stack_len(count))?;
        let tree = Walker::new(engine, count, &mut scratch)?.build(self.moduli, product, &mut scratch)?;

        let batch = (STEP_WORDS / count).clamp(1, headers.len());
        let size = limbs.len();
        let outputs = headers.chunks_mut(batch).zip(limbs.chunks_mut(batch * width));
        let steps = outputs.zip((0usize..).step_by(batch)).map(|((headers, limbs), i)| WorkItem {
            done: self.done + self.share_per_limb * (i * width) as f64,
            work: (self.stage.range.start + i, headers, limbs),
        });
        self.resources.share(size, steps, |steps, mut scratch| {
            let residues = scratch.take::<u64>(batch * count)?;
            let stack = scratch.take(product.len())?;
            let walker = Walker::new(engine, count, &mut scratch)?;
            let mut combiner = TreeCombiner { walker, weights: self.weights, tree, stack, product };
            for (first, headers, limbs) in steps {
                self.gather(residues, first, headers.len());
                let outputs = headers.iter_mut().zip(limbs.chunks_mut(width));
                for ((header, out), residues) in outputs.zip(residues.chunks_mut(count)) {
                    let is_negative = combiner.combine(out, residues);
                    *header = IntHeader::of(Int::new(out, is_negative));
                }
            }
            Ok(())
        })
    }

    /// Fills `out` with the residues of `len` coefficients from `first` on, one coefficient after another.
    #[inline]
    fn gather(&self, out: &mut [u64], first: usize, len: usize) {
        let count = self.moduli.len();
        for (i, origin) in self.origins.iter().enumerate() {
            let row = &self.table[origin.wrapping_add(first)..][..len];
            for (out, &residue) in out[i..].iter_mut().step_by(count).zip(row) {
                *out = residue;
            }
        }
    }
}
