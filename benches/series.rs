//! Products and exponentials through the public interface.

#![allow(missing_docs)]

#[allow(dead_code)]
#[path = "../tests/common/oracle.rs"]
mod oracle;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use fastexp::{Algorithm, Context};

use oracle::Random;

/// A Fourier prime, a plain prime of 30 bits, and a plain prime of 64 bits.
const MODULI: [u64; 3] = [998_244_353, 1_000_000_007, u64::MAX - 58];
const LENGTHS: [usize; 3] = [1 << 12, 1 << 16, 1 << 20];
const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::Auto, Algorithm::BostanSchost, Algorithm::Block, Algorithm::Relaxed];
/// The fewest samples that Criterion allows.
const SAMPLES: usize = 10;

fn series(criterion: &mut Criterion) {
    for m in MODULI {
        let mut group = criterion.benchmark_group(m.to_string());
        let mut context = Context::new(m).unwrap();
        group.sample_size(SAMPLES);
        for n in LENGTHS {
            let h = Random(1).starting_with(0, m, n);
            let other = Random(2).series(m, n);
            let mut out = vec![0; 2 * n - 1];
            group.throughput(Throughput::Elements(n as u64));
            group.bench_function(BenchmarkId::new("product", n), |bencher| {
                bencher.iter(|| context.mul(&mut out, &h, &other).unwrap());
            });
            for algorithm in ALGORITHMS {
                context.set_algorithm(algorithm);
                group.bench_function(BenchmarkId::new(format!("exp {algorithm:?}"), n), |bencher| {
                    bencher.iter(|| context.exp(&mut out[..n], &h).unwrap());
                });
            }
        }
    }
}

criterion_group!(benches, series);
criterion_main!(benches);
