//! The bare transforms. They are private to the library, so this file compiles its own copy.
//!
//! At 2^12 points a transform runs in the first-level cache, which gives the floor for a butterfly.

#![allow(dead_code, unused_imports, missing_docs)]

#[path = "../src/error.rs"]
mod error;
#[path = "../src/lanes/mod.rs"]
mod lanes;
#[path = "../src/memory/mod.rs"]
mod memory;
#[path = "../src/system/mod.rs"]
mod system;
#[path = "../src/threads/mod.rs"]
mod threads;
#[path = "../src/transform/mod.rs"]
mod transform;

use bytemuck::cast_slice_mut;
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

use lanes::{Backend, Double50, Int30, Lanes, Montgomery, Reg, with_simd};
use memory::{Budget, Buffer, Shared};
use threads::Threads;
use transform::{Part, RUN, Roots, Source, Transform};

const PRIME_30: u64 = 998_244_353;
/// A roomy prime, whose butterflies skip most reductions.
const ROOMY_PRIME: u64 = 9 << 43 | 1;
const PRIME_50: u64 = 1_108_307_720_798_209;

/// Words that fill the low half of a transform, and need no conversion.
#[derive(Clone, Copy)]
struct Words<'a, L: Lanes>(&'a [L::Word]);

impl<L: Lanes> Source<L> for Words<'_, L> {
    type Coef = L::Word;

    #[inline(always)]
    fn coefs(&self) -> &[L::Word] {
        self.0
    }

    #[inline(always)]
    fn part(&self) -> Part {
        Part::Low
    }

    #[inline(always)]
    fn convert(&self, coefs: &[L::Word; RUN], registers: &mut [Reg<L>]) {
        cast_slice_mut(registers).copy_from_slice(coefs);
    }
}

fn bench_lanes<L: Lanes>(criterion: &mut Criterion, name: &str, lanes: L) {
    let mut group = criterion.benchmark_group(name);
    let budget = Budget::new().unwrap();
    for len in [1 << 12, 1 << 16, 1 << 20] {
        let roots = Shared::new(Roots::new(lanes, len, &budget).unwrap());
        let transform = Transform { lanes, roots, threads: Threads::ONE };
        let words: Vec<_> = (0..len as u64 / 2).map(|k| lanes.word(k * k % lanes.modulus())).collect();
        let mut buffer = Buffer::new::<L::Word>(2 * len, &budget).unwrap();
        let registers = cast_slice_mut(&mut buffer.as_mut_slice::<L::Word>()[..2 * len]);
        let (spectrum, work) = registers.split_at_mut(len / L::WIDTH);
        transform.forward(spectrum, Words(&words));

        group.throughput(Throughput::Elements(len as u64));
        group.bench_function(BenchmarkId::new("forward", len), |bencher| {
            bencher.iter(|| transform.forward(work, Words(&words)));
        });
        group.bench_function(BenchmarkId::new("pointwise and inverse", len), |bencher| {
            bencher.iter(|| _ = transform.sum(work, None, [[&*spectrum, &*spectrum]].into_iter()));
        });
    }
}

fn transforms(criterion: &mut Criterion) {
    with_simd!(Backend::from_environment().unwrap(), simd => {
        bench_lanes(criterion, "transform 30 bits", Int30::new(simd, Montgomery::new(PRIME_30).unwrap()));
        bench_lanes(criterion, "transform 46 bits, roomy", Double50::new(simd, ROOMY_PRIME));
        bench_lanes(criterion, "transform 50 bits", Double50::new(simd, PRIME_50));
    });
}

criterion_group!(benches, transforms);
criterion_main!(benches);
