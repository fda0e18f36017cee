//! Complex transforms modulo narrow numbers, with operands on both sides of what one sum can prove.

use bytemuck::cast_slice_mut;

use super::oracle::{Oracle, Random, padded};
use super::{contexts, divides_back, fastest_context, is_emulated, output, periodic};
use crate::engine::{AnyPlan, Engine, Part, Plan, RootTables, Spectrum, TILE, Transforms};
use crate::lanes::Backend;
use crate::memory::Workspaces;
use crate::ring::{Modulus, Residues};
use crate::threads::Threads;

const MODULI: [u64; 7] =
    [1_000_000_007, 1_000_000_009, (1 << 30) - 35, 1_000_000_000, 1 << 29, 3u64.pow(18), 10_007 * 10_009];

/// Returns 44 residues. Among so many, some lie close to each corner of the lattice's cell.
fn candidates(m: u64) -> Vec<u64> {
    let mut residues = Random(m).series(m, 40);
    residues.extend([1, m - 1, m / 2, m / 2 + 1]);
    residues
}

/// The number of sums of each sort that a test has met.
#[derive(Default)]
struct Tally {
    /// The sums that were proven in one piece.
    whole: usize,
    /// The sums that were cut, after a first piece of several products.
    cut: usize,
}

/// Sums products of constant and of alternating blocks, from the start and from a partial sum.
fn check_sums(backend: Backend, m: u64, tally: &mut Tally) {
    let modulus = Modulus::new(m);
    let roots = RootTables::default();
    let workspaces = Workspaces::new().unwrap();
    let engine = Transforms { ring: Residues::<u32>::new(backend, &modulus, Threads::ONE), roots: &roots };
    let (block, _) = engine.fast_blocks();
    let mut lease = workspaces.lease().unwrap();
    let mut scratch = lease.scratch();
    let mut plan = engine.plan(2 * block, block, &mut scratch).unwrap();
    assert!(matches!(plan, AnyPlan::Rounded(_)), "m = {m}");
    let lines = plan.lines(2 * block);
    let a: &mut Spectrum = scratch.take(lines).unwrap();
    let b: &mut Spectrum = scratch.take(lines).unwrap();
    let mut sums: [&mut Spectrum; TILE] = std::array::from_fn(|_| scratch.take(lines).unwrap());

    let ring = Oracle(m);
    let counts = [1, 2, 3, 5, 9, 20].into_iter().cycle();
    let step = if is_emulated(backend) { 11 } else { 1 };
    for (x, count) in candidates(m).into_iter().zip(counts).step_by(step) {
        for y in [x, m - x] {
            let terms = periodic(&[x as u32, y as u32], 2 * block);
            plan.forward(a, Part::Low, &terms[..block]);
            plan.forward(b, Part::Low, &terms);
            let pairs = vec![[&*a, &*b]; count];
            let [taken, ..] = plan.sum_ahead(sums.each_mut().map(|sum| &mut **sum), [&pairs[..]; TILE]);
            if taken == count {
                tally.whole += 1;
            } else if taken >= 2 {
                tally.cut += 1;
                // A full piece is proven only if its outputs are close to the lattice. Spoiling the first point of
                // the second sum moves each output past the middle of its cell, which the plan has to notice.
                let points = cast_slice_mut::<_, f64>(&mut *sums[1]);
                points[0] += 0.55 * (2 * block) as f64;
            }

            let total = ring.times(x, (block * count) as u64);
            let expected = [ring.times(total, x) as u32, ring.times(total, y) as u32];
            let mut out = vec![0; block];
            for begun in [None, Some((&*sums[0], taken)), Some((&*sums[1], taken))] {
                plan.sum_onto(&mut out, Part::High, begun, &pairs);
                assert!(out.chunks(2).all(|pair| pair == expected), "m = {m}, x = {x}, {count} terms");
            }
        }
    }
}

/// A constant or alternating block has all its size in one point, and so has the largest errors.
#[test]
fn sums_of_constant_and_alternating_blocks_are_exact() {
    let mut tally = Tally::default();
    for backend in Backend::available().filter(|backend| backend.is_fused()) {
        for m in MODULI {
            check_sums(backend, m, &mut tally);
        }
    }
    assert!(tally.whole > 10, "only {} sums were whole", tally.whole);
    assert!(tally.cut > 10, "only {} sums were cut", tally.cut);
}

/// A lone product goes by the primes, so it is an independent check of a quotient, which is rounded.
#[test]
fn long_quotients_multiply_back() {
    for m in MODULI {
        let mut context = fastest_context(m);
        context.set_threads(2).unwrap();
        let residues = candidates(m);
        for (n, period) in [(3_000, 44), (65_536, 1), (70_001, 2), (150_000, 44), (260_000, 1), (500_000, 44)]
        {
            let quotient = periodic(&residues[..period], n);
            assert!(divides_back(&context, &quotient), "m = {m}, n = {n}");
        }
    }
}

/// Draws a modulus of up to `most_bits` bits, which is shorter by a random number of bits below `spread`.
fn draw_modulus(random: &mut Random, most_bits: usize, spread: usize) -> u64 {
    let longest = random.word() >> (64 - most_bits);
    let shortened = longest >> random.below(spread);
    shortened.max(2)
}

#[test]
fn any_modulus_has_a_right_inverse() {
    let n = 2_500;
    let mut random = Random(7);
    for _ in 0..300 {
        for (most_bits, spread) in [(30, 12), (64, 56)] {
            let m = draw_modulus(&mut random, most_bits, spread);
            let context = fastest_context(m);
            let b = random.starting_with(1, m, n);
            let inverse = output(n, |out| context.inv(out, &b));
            let one = output(n, |out| context.mul(out, &inverse, &b));
            assert!(one == padded(&[1], n), "m = {m}");
        }
    }
}

#[test]
fn lone_products_are_exact_whether_or_not_terms_wrap_around() {
    let shapes = [(512, 512), (513, 513), (640, 641), (1024, 257), (1025, 600), (900, 450), (2100, 2000)];
    for m in MODULI {
        for (a_len, b_len) in shapes {
            let a = Random(1).series(m, a_len);
            let b = Random(2).series(m, b_len);
            let expected = Oracle(m).mul(&a, &b, a_len + b_len);
            for context in contexts(m) {
                for n in [a_len + b_len, a_len + b_len / 2, a_len] {
                    let product = output(n, |out| context.mul(out, &a, &b));
                    assert!(product == expected[..n], "{context:?}, {a_len} by {b_len} terms, n = {n}");
                }
            }
        }
    }
}

/// Constant factors have forms of every size, so the proof covers some at once, some by their distance, and
/// some not at all.
#[test]
fn a_lone_product_is_exact_or_declined() {
    const N: usize = 1 << 17;
    let m = MODULI[0];
    let ring = Oracle(m);
    let modulus = Modulus::new(m);
    let roots = RootTables::default();
    let workspaces = Workspaces::new().unwrap();
    let backend = Backend::available().last().unwrap();
    let engine = Transforms { ring: Residues::<u64>::new(backend, &modulus, Threads::ONE), roots: &roots };
    let context = fastest_context(m);
    let mut declined = 0;
    for x in candidates(m) {
        let a = vec![x; N];
        let b = a.clone();
        let expected: Vec<_> = (1..=N as u64).map(|pairs| ring.times(ring.times(x, x), pairs)).collect();
        let mut out = vec![u64::MAX; N];
        let mut lease = workspaces.lease().unwrap();
        if engine.try_rounded_product(&mut out, [&a, &b], 2 * N, lease.scratch()).unwrap() {
            assert!(out == expected, "x = {x}");
        } else {
            declined += 1;
            assert!(out.iter().all(|&term| term == u64::MAX), "x = {x}");
            assert!(output(N, |out| context.mul(out, &a, &a)) == expected, "x = {x}");
        }
    }
    assert!((5..candidates(m).len() - 5).contains(&declined), "{declined} were declined");
}
