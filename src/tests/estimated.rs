//! A real transform beside primes, with operands on both sides of what one sum can prove.

use bytemuck::cast_slice_mut;

use super::oracle::{Oracle, Random};
use super::{contexts, output};
use crate::engine::{AnyPlan, Engine, Part, Plan, RootTables, TILE, Transforms};
use crate::lanes::Backend;
use crate::memory::Workspaces;
use crate::ring::{Modulus, Residues};
use crate::threads::Threads;

const BLOCK: usize = 512;

/// Sums that many products of the largest blocks and windows, constant and alternating. Returns how many one piece took.
fn sum_extremes(backend: Backend, m: u64, count: usize) -> Option<usize> {
    let modulus = Modulus::new(m);
    let roots = RootTables::default();
    let workspaces = Workspaces::new().unwrap();
    let engine = Transforms { ring: Residues::<u64>::new(backend, &modulus, Threads::ONE), roots: &roots };
    let mut lease = workspaces.lease().unwrap();
    let mut scratch = lease.scratch();
    let mut plan = engine.plan(2 * BLOCK, BLOCK, &mut scratch).unwrap();
    let lines = plan.lines(2 * BLOCK);
    if !matches!(plan, AnyPlan::Rounded(_)) {
        return None;
    }
    let [a, b] = [(); 2].map(|()| scratch.take(lines).unwrap());
    let mut sums = [(); TILE].map(|()| scratch.take(lines).unwrap());
    let ring = Oracle(m);
    let mut taken = 0;
    for [x, y] in [[m / 2; 2], [m / 2 + 1; 2], [m / 2, m - m / 2], [m - m / 2, m / 2]] {
        let terms: Vec<u64> = [x, y].into_iter().cycle().take(2 * BLOCK).collect();
        plan.forward(a, Part::Low, &terms[..BLOCK]);
        plan.forward(b, Part::Low, &terms);
        let pairs = vec![[&*a, &*b]; count];
        let mut out = vec![0; BLOCK];
        taken = plan.sum_ahead(sums.each_mut().map(|sum| &mut **sum), [&pairs[..]; TILE])[0];
        let expected = [x, y].map(|y| ring.times(ring.times(x, y), (BLOCK * count) as u64 % m));
        // A full piece needs its outputs close to what they round to. This moves them all over.
        if (2..count).contains(&taken) {
            *cast_slice_mut::<_, f64>(&mut sums[1][..lines - 1]).last_mut().unwrap() +=
                m as f64 * m as f64 / 7.0;
        }
        for begun in [None, Some((&*sums[0], taken)), Some((&*sums[1], taken))] {
            plan.sum_onto(&mut out, Part::High, begun, &pairs);
            assert!(out.chunks(2).all(|pair| pair == expected), "m = {m}, x = {x}, {count} terms");
        }
    }
    Some(taken)
}

/// These moduli are so close together that some are near the limit of each choice of primes.
#[test]
fn sums_of_extreme_blocks_are_exact() {
    let mut whole = 0;
    let mut cut = 0;
    for backend in Backend::available().filter(|backend| backend.is_fused()) {
        let step = if backend.name() == c"portable16" { 7 } else { 1 };
        for m in (48..=256).step_by(step).map(|quarters| (f64::from(quarters) / 4.0).exp2() as u64) {
            for count in [1, 3, 40] {
                let taken = sum_extremes(backend, m, count);
                whole += usize::from(taken == Some(count));
                cut += usize::from(m >> 30 > 0 && taken.is_some_and(|taken| taken < count));
            }
        }
    }
    assert!(whole > 100 && cut > 10, "{whole} {cut}");
}

/// A lone product goes by the primes alone, so it checks a quotient that does not.
#[test]
fn long_quotients_multiply_back() {
    for (m, n, threads) in [
        (u64::MAX - 58, 500_000, 2),
        (u64::MAX, 70_001, 4),
        ((1 << 61) - 1, 150_000, 3),
        ((1 << 40) - 87, 260_000, 1),
        (1_000_000_007, 600_000, 2),
        (10_007, 100_000, 4),
    ] {
        let mut context = contexts(m).last().unwrap();
        context.set_threads(threads).unwrap();
        for period in [vec![m / 2], vec![m / 2, m / 2 + 1], Random(m).series(m, 1009)] {
            let q: Vec<u64> = period.iter().copied().cycle().take(n).collect();
            let b = [&[1], &q[1..]].concat();
            let a = output(n, |a| context.mul(a, &q, &b));
            assert!(output(n, |out| context.div(out, &a, &b)) == q, "m = {m}, period {}", period.len());
        }
    }
}
