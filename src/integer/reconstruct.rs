//! From residues to integers, stage by stage.
//!
//! Let P be the product of a stage's primes p, and y the residue of x·(P/p)⁻¹ modulo each. Then
//! x = Σ y·P/p − tP, and since |x| ≤ P/4, t is the integer nearest to Σ y/p.

use bytemuck::{Pod, Zeroable};

use super::bound::{Stage, Stages};
use super::ints::Header;
use super::tree::{self, Tree, Walker};
use super::{Int, Ints, RESIDUES_SHARE, Team, limbs};
use crate::engine::{Engine, Remainders, RootTables};
use crate::error::Result;
use crate::lanes::with_simd;
use crate::memory::Scratch;
use crate::ring::{Modulus, Residues, Ring};
use crate::threads::Threads;

/// About the residues that a step gathers from the table, to keep them in the second-level cache.
const STEP_WORDS: usize = 1 << 14;

/// A prime, and what the current stage needs of it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Prime {
    value: u64,
    /// Where its row would start in the table if it had every coefficient, modulo 2^64.
    origin: usize,
    /// P/p modulo p.
    cofactor: u64,
    /// Its inverse w, and ⌊2^64·w/p⌋.
    weight: u64,
    quotient: u64,
    /// ⌊2^113/p⌋
    reciprocal: u64,
}

pub fn fill(
    team: &Team,
    stages: &Stages,
    moduli: &[u64],
    table: &[u64],
    ints: &mut Ints,
    mut scratch: Scratch,
) -> Result<()> {
    let (primes, mut end) = (scratch.take(moduli.len())?, 0);
    for ((prime, &value), len) in primes.iter_mut().zip(moduli).zip(stages.rows()) {
        end += len;
        let (origin, reciprocal) = (end.wrapping_sub(stages.len()), ((1 << 113) / u128::from(value)) as u64);
        *prime = Prime { value, origin, cofactor: 1, weight: 1, quotient: 0, reciprocal };
    }

    let (modulus, roots) = (tree::modulus(moduli.len()), RootTables::default());
    let ((mut headers, mut limbs), mut known) = (ints.parts(), 0);
    let (mut done, share) = (RESIDUES_SHARE, (1.0 - RESIDUES_SHARE) / stages.limbs() as f64);
    for stage @ Stage { range, primes: count } in &stages.0 {
        extend_weights(&mut primes[..*count], known, || team.report(done))?;
        let size = range.len() * limbs::for_primes(*count);
        let out =
            headers.split_off_mut(..range.len()).zip(limbs.split_off_mut(..size)).expect("they were counted");
        let job =
            Job { team, stage, moduli: &moduli[..*count], primes: &primes[..*count], table, done, share };
        with_simd!(team.backend, simd => {
            let engine = Remainders { ring: Residues::new(simd, &modulus, Threads::ONE), roots: &roots };
            job.run(&engine, out, scratch.nested())
        })?;
        (known, done) = (*count, done + share * size as f64);
    }
    Ok(())
}

/// Brings the weights from the first `known` primes to all.
fn extend_weights(primes: &mut [Prime], known: usize, report: impl Fn() -> Result<()>) -> Result<()> {
    for i in 0..if known < primes.len() { primes.len() } else { 0 } {
        if i * primes.len() % STEP_WORDS < primes.len() && i > 0 {
            report()?;
        }
        let (m, from) = (Modulus::of_prime(primes[i].value), if i < known { known } else { 0 });
        // Four products need not wait for each other.
        let mut products = [primes[i].cofactor, 1, 1, 1];
        for (j, other) in primes.iter().enumerate().skip(from).filter(|&(j, _)| j != i) {
            products[j % 4] = m.mul(products[j % 4], other.value);
        }
        let cofactor = products.into_iter().fold(1, |product, factor| m.mul(product, factor));
        let weight = m.inverse(cofactor).expect("the primes differ");
        let quotient = ((u128::from(weight) << 64) / u128::from(m.value)) as u64;
        primes[i] = Prime { cofactor, weight, quotient, ..primes[i] };
    }
    Ok(())
}

struct Job<'a> {
    team: &'a Team<'a>,
    stage: &'a Stage,
    moduli: &'a [u64],
    primes: &'a [Prime],
    table: &'a [u64],
    /// The share of the call that is done, and that of one limb.
    done: f64,
    share: f64,
}

impl Job<'_> {
    fn run<E: Engine<Ring: Ring<Coef = u64>>>(
        &self,
        engine: &E,
        (headers, limbs): (&mut [Header], &mut [u64]),
        mut scratch: Scratch,
    ) -> Result<()> {
        let (count, width) = (self.primes.len(), limbs::for_primes(self.primes.len()));
        let product = scratch.take(Walker::<E>::stack_len(count))?;
        let tree = Walker::new(engine, count, &mut scratch)?.build(self.moduli, product, &mut scratch)?;

        let (batch, size) = ((STEP_WORDS / count).clamp(1, headers.len()), limbs.len());
        let steps = headers.chunks_mut(batch).zip(limbs.chunks_mut(batch * width)).zip((0..).step_by(batch));
        let steps = steps
            .map(|(out, i)| (self.done + self.share * (i * width) as f64, (out, self.stage.range.start + i)));
        self.team.share(size, steps, |steps, mut scratch| {
            let (ys, stack) = (scratch.take(batch * count)?, scratch.take(product.len())?);
            let mut walker = Walker::new(engine, count, &mut scratch)?;
            for ((headers, limbs), first) in steps {
                for (i, prime) in self.primes.iter().enumerate() {
                    let row = &self.table[prime.origin.wrapping_add(first)..][..headers.len()];
                    ys[i..].iter_mut().step_by(count).zip(row).for_each(|(y, &residue)| *y = residue);
                }
                for ((header, out), ys) in
                    headers.iter_mut().zip(limbs.chunks_mut(width)).zip(ys.chunks_mut(count))
                {
                    let is_negative = self.integer(&mut walker, tree, out, ys, stack, product);
                    *header = Header::of(Int::new(out, is_negative));
                }
            }
            Ok(())
        })
    }

    /// Sets `out`, which is zero, to the size of the integer with the residues `ys`. Says whether it is negative.
    fn integer<E: Engine<Ring: Ring<Coef = u64>>>(
        &self,
        walker: &mut Walker<E>,
        tree: Tree,
        out: &mut [u64],
        ys: &mut [u64],
        stack: &mut [u64],
        product: &[u64],
    ) -> bool {
        // A bound may be loose, and a number that is smaller than the primes shows in all its residues.
        let is_negative = ys[0] > self.moduli[0] / 2;
        let size = |y: u64, p: u64| if is_negative { p - y } else { y };
        out[0] = size(ys[0], self.moduli[0]);
        if ys.iter().zip(self.moduli).all(|(&y, &p)| size(y, p) == out[0]) {
            return is_negative;
        }
        let mut wraps = 1u128 << 63;
        for (y, prime) in ys.iter_mut().zip(self.primes) {
            // Shoup's product.
            let estimate = ((u128::from(*y) * u128::from(prime.quotient)) >> 64) as u64;
            let rest = y.wrapping_mul(prime.weight).wrapping_sub(estimate.wrapping_mul(prime.value));
            *y = rest.min(rest.wrapping_sub(prime.value));
            wraps += (u128::from(*y) * u128::from(prime.reciprocal)) >> 49;
        }
        walker.sum(tree, ys, stack);
        limbs::distance(out, stack, (wraps >> 64) as u64, product)
    }
}
