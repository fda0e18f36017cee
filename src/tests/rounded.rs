//! Complex transforms modulo narrow numbers, with operands on both sides of what one sum can prove.

use bytemuck::cast_slice_mut;

use super::oracle::{Oracle, Random};
use super::{contexts, output};
use crate::engine::{AnyPlan, Engine, Part, Plan, RootTables, TILE, Transforms};
use crate::lanes::Backend;
use crate::memory::Workspaces;
use crate::ring::{Modulus, Residues};
use crate::threads::Threads;

const MODULI: [u64; 7] =
    [1_000_000_007, 1_000_000_009, (1 << 30) - 35, 1_000_000_000, 1 << 29, 3u64.pow(18), 10_007 * 10_009];

/// Residues that take each of many forms: among so many, some lie close to each corner of the lattice's cell.
fn candidates(m: u64) -> Vec<u64> {
    [Random(m).series(m, 40), vec![1, m - 1, m / 2, m / 2 + 1]].concat()
}

/// A constant or alternating block has all its size in one point, and so has the largest errors.
#[test]
fn sums_of_constant_and_alternating_blocks_are_exact() {
    let mut whole = 0;
    let mut full = 0;
    for (backend, m) in Backend::available()
        .filter(|backend| backend.is_fused())
        .flat_map(|backend| MODULI.map(|m| (backend, m)))
    {
        let modulus = Modulus::new(m);
        let roots = RootTables::default();
        let workspaces = Workspaces::new().unwrap();
        let engine =
            Transforms { ring: Residues::<u32>::new(backend, &modulus, Threads::ONE), roots: &roots };
        let block = engine.fast_blocks().0;
        let ring = Oracle(m);
        let mut lease = workspaces.lease().unwrap();
        let mut scratch = lease.scratch();
        let mut plan = engine.plan(2 * block, block, &mut scratch).unwrap();
        assert!(matches!(plan, AnyPlan::Rounded(_)), "m = {m}");
        let lines = plan.lines(2 * block);
        let [a, b] = [(); 2].map(|()| scratch.take(lines).unwrap());
        let mut sums = [(); TILE].map(|()| scratch.take(lines).unwrap());
        let step = if backend.name() == c"portable16" { 11 } else { 1 };
        for (x, count) in candidates(m).into_iter().zip([1, 2, 3, 5, 9, 20].into_iter().cycle()).step_by(step)
        {
            for minus in [x, m - x] {
                let terms: Vec<u32> =
                    [x, minus].into_iter().cycle().take(2 * block).map(|x| x as u32).collect();
                plan.forward(a, Part::Low, &terms[..block]);
                plan.forward(b, Part::Low, &terms);
                let pairs = vec![[&*a, &*b]; count];
                let mut out = vec![0; block];
                let taken = plan.sum_ahead(sums.each_mut().map(|sum| &mut **sum), [&pairs[..]; TILE])[0];
                let total = ring.mul(&[x], &[(block * count) as u64 % m], 1)[0];
                let expected = [x, minus].map(|y| ring.mul(&[total], &[y], 1)[0] as u32);
                // A full piece needs its outputs close to the lattice. This moves each of them past the middle.
                let is_full = (2..count).contains(&taken);
                (whole, full) = (whole + usize::from(taken == count), full + usize::from(is_full));
                let first = &mut cast_slice_mut::<_, f64>(sums[1])[0];
                *first += if is_full { 0.55 * (2 * block) as f64 } else { 0.0 };
                for begun in [None, Some((&*sums[0], taken)), Some((&*sums[1], taken))] {
                    plan.sum_onto(&mut out, Part::High, begun, &pairs);
                    assert!(out.chunks(2).all(|pair| pair == expected), "m = {m}, x = {x}, {count} terms");
                }
            }
        }
    }
    assert!(whole > 10 && full > 10, "{whole} {full}");
}

/// A lone product goes by the primes, so it checks a quotient that does not.
#[test]
fn long_quotients_multiply_back() {
    for m in MODULI {
        let mut context = contexts(m).last().unwrap();
        let x = candidates(m);
        context.set_threads(2).unwrap();
        for (n, period) in [(3_000, 44), (65_536, 1), (70_001, 2), (150_000, 44), (260_000, 1), (500_000, 44)]
        {
            let q: Vec<u64> = x[..period].iter().copied().cycle().take(n).collect();
            let b = [&[1], &q[1..]].concat();
            let a = output(n, |a| context.mul(a, &q, &b));
            assert!(output(n, |out| context.div(out, &a, &b)) == q, "m = {m}, n = {n}");
        }
    }
}

#[test]
fn any_modulus_has_a_right_inverse() {
    let mut random = Random(7);
    for i in 0..600 {
        let m = (random.word() >> [34, 0][i % 2] >> (random.word() % [12, 56][i % 2])).max(2);
        let context = contexts(m).last().unwrap();
        let b = random.starting_with(1, m, 2_500);
        let g = output(b.len(), |g| context.inv(g, &b));
        let one = output(b.len(), |one| context.mul(one, &g, &b));
        assert!(one[0] == 1 && one[1..].iter().all(|&x| x == 0), "m = {m}");
    }
}
