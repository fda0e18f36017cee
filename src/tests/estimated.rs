//! A real transform beside primes, with operands on both sides of what one sum can prove.

use bytemuck::cast_slice_mut;

use super::oracle::{Oracle, Random};
use super::{divides_back, fastest_context, is_emulated, periodic};
use crate::engine::{AnyPlan, Engine, Part, Plan, RootTables, Spectrum, TILE, Transforms};
use crate::lanes::Backend;
use crate::memory::Workspaces;
use crate::ring::{Modulus, Residues};
use crate::threads::Threads;

const BLOCK: usize = 512;

/// Checks sums of `count` products of constant and of alternating blocks with the largest centred terms.
/// Returns how many products the first piece of the last sum took, or `None` if the plan does not round.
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
    let a: &mut Spectrum = scratch.take(lines).unwrap();
    let b: &mut Spectrum = scratch.take(lines).unwrap();
    let mut sums: [&mut Spectrum; TILE] = std::array::from_fn(|_| scratch.take(lines).unwrap());

    let ring = Oracle(m);
    let mut taken = 0;
    for [x, y] in [[m / 2; 2], [m / 2 + 1; 2], [m / 2, m - m / 2], [m - m / 2, m / 2]] {
        let terms = periodic(&[x, y], 2 * BLOCK);
        plan.forward(a, Part::Low, &terms[..BLOCK]);
        plan.forward(b, Part::Low, &terms);
        let pairs = vec![[&*a, &*b]; count];
        [taken, ..] = plan.sum_ahead(sums.each_mut().map(|sum| &mut **sum), [&pairs[..]; TILE]);
        if (2..count).contains(&taken) {
            // A full piece is proven only if its outputs are close to what they round to. Spoiling the last
            // point of the second sum scatters them, which the plan has to notice. The last line is the bound.
            let points = cast_slice_mut::<_, f64>(&mut sums[1][..lines - 1]);
            *points.last_mut().unwrap() += m as f64 * m as f64 / 7.0;
        }

        let total = ring.times(x, (BLOCK * count) as u64);
        let expected = [ring.times(total, x), ring.times(total, y)];
        let mut out = vec![0; BLOCK];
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
        let step = if is_emulated(backend) { 7 } else { 1 };
        for quarter_bits in (48..=256).step_by(step) {
            let m = (f64::from(quarter_bits) / 4.0).exp2() as u64;
            let is_wide = m >= 1 << 30;
            for count in [1, 3, 40] {
                let Some(taken) = sum_extremes(backend, m, count) else { continue };
                if taken == count {
                    whole += 1;
                } else if is_wide {
                    cut += 1;
                }
            }
        }
    }
    assert!(whole > 100, "only {whole} sums were whole");
    assert!(cut > 10, "only {cut} sums were cut");
}

/// A lone product goes by the primes alone, so it is an independent check of a quotient, which is rounded.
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
        let mut context = fastest_context(m);
        context.set_threads(threads).unwrap();
        for period in [vec![m / 2], vec![m / 2, m / 2 + 1], Random(m).series(m, 1009)] {
            let quotient = periodic(&period, n);
            assert!(divides_back(&context, &quotient), "m = {m}, period {}", period.len());
        }
    }
}
