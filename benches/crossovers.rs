//! Measures the crossovers of `src/engine/tuning.rs` on this processor, for the backend that a context would
//! take. The engines are private to the library, so this file compiles its own copy.

#![allow(dead_code, unused_imports, missing_docs)]

#[path = "../src/elementary.rs"]
mod elementary;
#[path = "../src/engine/mod.rs"]
mod engine;
#[path = "../src/error.rs"]
mod error;
#[path = "../src/lanes/mod.rs"]
mod lanes;
#[path = "../src/memory/mod.rs"]
mod memory;
#[path = "../src/primes.rs"]
mod primes;
#[path = "../src/ring/mod.rs"]
mod ring;
#[path = "../src/series/mod.rs"]
mod series;
#[path = "../src/system/mod.rs"]
mod system;
#[path = "../src/threads/mod.rs"]
mod threads;
#[path = "../src/transform/mod.rs"]
mod transform;

use std::time::Instant;

use engine::{Coef, Engine, Modular, RootTables, Transforms, Tuning};
use error::Result;
use lanes::Backend;
use memory::{Scratch, Workspaces};
use ring::{ModularRing, Modulus, Residues, Ring, Word, inverse_table};
use series::exp::{Algorithm, exp};
use series::{compose::compose, product::mul, quotient::inv};
use threads::Threads;

/// The length of the result where the input's length is what varies.
const LONG: usize = 1 << 15;
/// One for each table.
const MODULI: [u64; 9] =
    [998_244_353, 3, 31, 251, 1_108_307_720_798_209, 1_000_000_007, (1 << 40) - 87, 1 << 63, u64::MAX - 58];

#[derive(Clone, Copy, Debug)]
enum Crossover {
    Quadratic,
    Doubling,
    Relaxed,
    RelaxedReach,
    Sparse,
    Short,
    Schoolbook,
    Composition,
}
use Crossover::*;

impl Crossover {
    fn field(self, tuning: &mut Tuning) -> &mut usize {
        match self {
            Quadratic => &mut tuning.quadratic,
            Doubling => &mut tuning.doubling,
            Relaxed => &mut tuning.relaxed,
            RelaxedReach => &mut tuning.relaxed_reach,
            Sparse => &mut tuning.sparse,
            Short => &mut tuning.short,
            Schoolbook => &mut tuning.schoolbook,
            Composition => &mut tuning.composition,
        }
    }

    /// The seconds that its job takes at this `size`. A modulus without indices divides in place of an exponential.
    fn time<E: Modular>(self, engine: &E, size: usize, mut scratch: Scratch) -> Result<f64> {
        let ring = engine.ring();
        let n = if matches!(self, RelaxedReach | Sparse | Short) { LONG } else { size };
        let (len, step) = if matches!(self, Sparse) { (16 * size + 1, 16) } else { (size, 1) };
        let term = |k: usize| {
            if k.is_multiple_of(step) { (k as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) } else { 0 }
        };
        let a: Vec<_> = (0..len).map(|k| ring.residue(term(k)).max(Word::truncate(term(k).min(1)))).collect();
        let unit = [&[E::Ring::ONE], &a[1..]].concat();
        let mut out = vec![E::Ring::ONE; 2 * n];
        let start = Instant::now();
        let repeats = 1 + 4000 / n;
        for _ in 0..repeats {
            match self {
                Schoolbook => mul(engine, &mut out, &unit, &a, scratch.nested()),
                Composition => compose(engine, &mut out[..n], &unit, &a, scratch.nested()),
                Doubling => inv(engine, &mut out[..n], &unit, E::Ring::ONE, scratch.nested()),
                _ if ring.divides_below(n) => {
                    exp(engine, Algorithm::Auto, &mut out[..n], &a, scratch.nested())
                }
                _ => series::quotient::div(engine, &mut out[..n], &unit, E::Ring::ONE, scratch.nested()),
            }?;
        }
        Ok(start.elapsed().as_secs_f64())
    }

    /// The value that loses the least, over sizes from a third of the present one to three times it.
    fn measure<E: Modular>(self, engine: &E, mut scratch: Scratch) -> Result<usize> {
        let present = *self.field(&mut engine.tuning().clone());
        let sizes = (-9..=9).map(|step| {
            (if present == 0 { 400.0 } else { present as f64 } * (f64::from(step) / 6.0).exp2()) as usize
        });
        let mut gain = 0.0;
        let mut best = (0.0, 0);
        for size in sizes.filter(|&size| !matches!(self, Quadratic) || size > engine::MIN_LEN / 2) {
            let [below, above] = [size, size - 1].map(|value| {
                let tuning = Box::leak(Box::new(engine.tuning().clone()));
                *self.field(tuning) = value;
                Tuned(engine, tuning)
            });
            let mut ratios = [0.0; 11];
            for ratio in &mut ratios {
                *ratio =
                    self.time(&above, size, scratch.nested())? / self.time(&below, size, scratch.nested())?;
            }
            ratios.sort_by(f64::total_cmp);
            gain += ratios[ratios.len() / 2].ln();
            best = if gain > best.0 { (gain, size) } else { best };
        }
        Ok(best.1)
    }
}

struct Tuned<'a, E>(&'a E, &'static Tuning);

impl<E: Engine> Engine for Tuned<'_, E> {
    type Ring = E::Ring;
    type Plan<'s> = E::Plan<'s>;
    type FullPlan<'s> = E::FullPlan<'s>;

    fn ring(&self) -> &E::Ring {
        self.0.ring()
    }

    fn tuning(&self) -> &'static Tuning {
        self.1
    }

    fn round_up(&self, len: usize) -> usize {
        self.0.round_up(len)
    }

    fn fast_len(&self) -> usize {
        self.0.fast_len()
    }

    fn fast_blocks(&self) -> (usize, usize) {
        self.0.fast_blocks()
    }

    fn full_plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<E::FullPlan<'s>> {
        self.0.full_plan(len, depth, scratch)
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<E::Plan<'s>> {
        self.0.plan(len, depth, scratch)
    }
}

fn print_row<W: Word>(backend: Backend, modulus: &Modulus) -> Result<()> {
    let workspaces = Workspaces::new()?;
    let roots = RootTables::default();
    let ring = Residues::<W>::new(backend, modulus, Threads::ONE);
    let count = if modulus.is_prime() { LONG.min(modulus.value as usize - 1) } else { 1 };
    let table = inverse_table(&ring, count, workspaces.budget())?;
    let ring = Residues { inverses: &table.as_slice()[..count], ..ring };
    print_crossovers(&Transforms { ring, roots: &roots }, workspaces.lease()?.scratch())
}

fn print_crossovers(engine: &impl Modular, mut scratch: Scratch) -> Result<()> {
    print!("modulo {}:", engine.ring().modulus().value);
    for crossover in [Quadratic, Doubling, Relaxed, RelaxedReach, Sparse, Short, Schoolbook, Composition] {
        if engine.ring().divides_below(LONG) || !matches!(crossover, Relaxed | RelaxedReach) {
            let present = *crossover.field(&mut engine.tuning().clone());
            print!(" {crossover:?} {} ({present})", crossover.measure(engine, scratch.nested())?);
        }
    }
    println!();
    Ok(())
}

fn main() -> Result<()> {
    let backend = Backend::from_environment()?;
    println!("The best crossovers on {:?}, and the present ones in brackets", backend.name());
    MODULI.map(Modulus::new).iter().try_for_each(|modulus| {
        if modulus.is_narrow() {
            print_row::<u32>(backend, modulus)
        } else {
            print_row::<u64>(backend, modulus)
        }
    })
}
