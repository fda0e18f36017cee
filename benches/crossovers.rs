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
use series::compose::compose;
use series::exp::{Algorithm, exp};
use series::product::mul;
use series::quotient::{div, inv};
use threads::Threads;

/// The length of the result where the input's length is what varies.
const LONG: usize = 1 << 15;
/// One modulus for each class that has its own crossovers.
const MODULI: [u64; 10] = [
    998_244_353,
    2_013_265_921,
    3,
    31,
    251,
    1_108_307_720_798_209,
    1_000_000_007,
    (1 << 40) - 87,
    1 << 63,
    u64::MAX - 58,
];
/// The distance between two non-zero terms of a sparse input.
const SPARSE_STRIDE: usize = 16;
/// A short job is repeated until it has computed this many terms, so that the clock resolves it.
const MIN_TIMED_TERMS: usize = 4000;
/// How often each size is timed. The number is odd, so that there is a median.
const ROUNDS: usize = 11;
/// The sizes that are tried double after this many steps.
const STEPS_PER_OCTAVE: f64 = 6.0;
/// The steps to either side of the present value. They reach about a third of it, and three times it.
const STEPS: i32 = 9;
/// The size around which to search if the present value is 0.
const DEFAULT_CENTRE: f64 = 400.0;
/// 2^64 over the golden ratio, whose multiples serve as random words.
const SCRAMBLER: u64 = 0x9e37_79b9_7f4a_7c15;

/// A field of [`Tuning`] that can be measured.
#[derive(Clone, Copy, Debug)]
enum Crossover {
    Quadratic,
    Doubling,
    Relaxed,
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
            Sparse => &mut tuning.sparse,
            Short => &mut tuning.short,
            Schoolbook => &mut tuning.schoolbook,
            Composition => &mut tuning.composition,
        }
    }

    fn present_value(self, engine: &impl Engine) -> usize {
        let mut tuning = engine.tuning().clone();
        *self.field(&mut tuning)
    }

    /// Returns the `engine` with this crossover set to `value`.
    fn set_in<E: Engine>(self, engine: &E, value: usize) -> Tuned<'_, E> {
        let mut tuning = engine.tuning().clone();
        *self.field(&mut tuning) = value;
        Tuned { engine, tuning: Box::leak(Box::new(tuning)) }
    }

    /// Returns a series that starts with 0 and has about `size` non-zero terms.
    fn input<E: Modular>(self, engine: &E, size: usize) -> Vec<Coef<E>> {
        let is_sparse = matches!(self, Sparse);
        let stride = if is_sparse { SPARSE_STRIDE } else { 1 };
        let len = if is_sparse { SPARSE_STRIDE * size + 1 } else { size };
        let mut terms = Vec::with_capacity(len);
        for k in 0..len {
            let word = if k.is_multiple_of(stride) { (k as u64).wrapping_mul(SCRAMBLER) } else { 0 };
            // A non-zero word must stay non-zero, also modulo a tiny number.
            let least: Coef<E> = Word::truncate(word.min(1));
            terms.push(engine.ring().residue(word).max(least));
        }
        terms
    }

    /// Returns the seconds that this crossover's job takes at a `size`. Where the modulus has no exponential
    /// of that length, a quotient stands in for it.
    fn time<E: Modular>(self, engine: &E, size: usize, mut scratch: Scratch) -> Result<f64> {
        let ring = engine.ring();
        let n = if matches!(self, Sparse | Short) { LONG } else { size };
        let h = self.input(engine, size);
        let unit = [&[E::Ring::ONE], &h[1..]].concat();
        let mut out = vec![E::Ring::ONE; 2 * n];
        let repeats = 1 + MIN_TIMED_TERMS / n;

        let start = Instant::now();
        for _ in 0..repeats {
            match self {
                Schoolbook => mul(engine, &mut out, &unit, &h, scratch.nested())?,
                Composition => compose(engine, &mut out[..n], &unit, &h, scratch.nested())?,
                Doubling => inv(engine, &mut out[..n], &unit, E::Ring::ONE, scratch.nested())?,
                Quadratic | Relaxed | Sparse | Short => {
                    if ring.divides_below(n) {
                        exp(engine, Algorithm::Auto, &mut out[..n], &h, scratch.nested())?;
                    } else {
                        div(engine, &mut out[..n], &unit, E::Ring::ONE, scratch.nested())?;
                    }
                }
            }
        }
        Ok(start.elapsed().as_secs_f64())
    }

    /// Returns how many times as fast the method below the crossover is at a `size` as the method above it.
    fn speedup<E: Modular>(self, engine: &E, size: usize, mut scratch: Scratch) -> Result<f64> {
        let below = self.set_in(engine, size);
        let above = self.set_in(engine, size - 1);
        let mut ratios = [0.0; ROUNDS];
        for ratio in &mut ratios {
            let time_above = self.time(&above, size, scratch.nested())?;
            let time_below = self.time(&below, size, scratch.nested())?;
            *ratio = time_above / time_below;
        }
        ratios.sort_by(f64::total_cmp);
        Ok(ratios[ROUNDS / 2])
    }

    /// Returns the value that gains the most over all sizes up to it, or 0 if none gains.
    fn measure<E: Modular>(self, engine: &E, mut scratch: Scratch) -> Result<usize> {
        let present = self.present_value(engine);
        let centre = if present == 0 { DEFAULT_CENTRE } else { present as f64 };
        let mut gain = 0.0;
        let mut best_gain = 0.0;
        let mut best_size = 0;
        for step in -STEPS..=STEPS {
            let size = (centre * (f64::from(step) / STEPS_PER_OCTAVE).exp2()) as usize;
            // The quadratic recurrence must cover at least one block.
            if matches!(self, Quadratic) && size <= engine::MIN_LEN / 2 {
                continue;
            }
            gain += self.speedup(engine, size, scratch.nested())?.ln();
            if gain > best_gain {
                best_gain = gain;
                best_size = size;
            }
        }
        Ok(best_size)
    }
}

/// An engine with other crossovers.
struct Tuned<'a, E> {
    engine: &'a E,
    tuning: &'static Tuning,
}

impl<E: Engine> Engine for Tuned<'_, E> {
    type Ring = E::Ring;
    type Plan<'s> = E::Plan<'s>;
    type FullPlan<'s> = E::FullPlan<'s>;

    fn ring(&self) -> &E::Ring {
        self.engine.ring()
    }

    fn tuning(&self) -> &'static Tuning {
        self.tuning
    }

    fn round_up(&self, len: usize) -> usize {
        self.engine.round_up(len)
    }

    fn fast_len(&self) -> usize {
        self.engine.fast_len()
    }

    fn fast_blocks(&self) -> (usize, usize) {
        self.engine.fast_blocks()
    }

    fn full_plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<E::FullPlan<'s>> {
        self.engine.full_plan(len, depth, scratch)
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<E::Plan<'s>> {
        self.engine.plan(len, depth, scratch)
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
    for crossover in [Quadratic, Doubling, Relaxed, Sparse, Short, Schoolbook, Composition] {
        let needs_exponential = matches!(crossover, Relaxed);
        if needs_exponential && !engine.ring().divides_below(LONG) {
            continue;
        }
        let present = crossover.present_value(engine);
        let best = crossover.measure(engine, scratch.nested())?;
        print!(" {crossover:?} {best} ({present})");
    }
    println!();
    Ok(())
}

fn main() -> Result<()> {
    let backend = Backend::from_environment()?;
    println!("The best crossovers on {:?}, and the present ones in brackets", backend.name());
    for modulus in MODULI.map(Modulus::new) {
        if modulus.is_narrow() {
            print_row::<u32>(backend, &modulus)?;
        } else {
            print_row::<u64>(backend, &modulus)?;
        }
    }
    Ok(())
}
