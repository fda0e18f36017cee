//! Products: every shape of transform, and the edges of the Chinese remainders.

use super::oracle::{Oracle, Random};
use super::{CLASSES, MODULI, contexts, extremes, output};
use crate::Context;
use crate::engine::primes_needed;
use crate::lanes::Backend;
use crate::ring::{Modulus, Residues, Ring};
use crate::threads::Threads;

#[test]
fn every_truncated_length() {
    for m in CLASSES {
        let a = Random(1).series(m, 1100);
        let b = Random(2).series(m, 1100);
        for len in (1..1100).step_by(31) {
            let a = &a[..len];
            let b = &b[..len];
            let n = 2 * len + 1;
            let product = Oracle(m).mul(a, b, n);
            let square = Oracle(m).mul(a, a, n);
            for context in contexts(m) {
                assert!(output(n, |out| context.mul(out, a, b)) == product, "{context:?} {len}");
                assert!(output(n, |out| context.mul(out, a, a)) == square, "{context:?} {len}");
            }
        }
    }
}

/// The last block may be a sixty-fourth of the first, and a factor may reach into it.
#[test]
fn long_truncated_lengths_with_short_last_blocks() {
    for m in CLASSES {
        for total in [16_384 + 256, 16_384 + 8_192 + 256, 32_768 + 4_096 + 512, 65_536 + 1_024] {
            for a_len in [total / 2, total - total / 8] {
                let a = Random(5).series(m, a_len);
                let b = Random(6).series(m, total + 1 - a_len);
                let places = (0..total).step_by(1_999).chain([total - 1]);
                let expected: Vec<_> = places.map(|k| (k, Oracle(m).coefficient(&a, &b, k))).collect();
                for context in contexts(m) {
                    let product = output(total, |out| context.mul(out, &a, &b));
                    assert!(expected.iter().all(|&(k, x)| product[k] == x), "{context:?} {a_len} {total}");
                }
            }
        }
    }
}

/// Sums in lanes of 16 bits are reduced only as far as their words need.
#[test]
fn a_sum_of_millions_of_small_products_is_exact() {
    let n = 5_000_000;
    for m in [31, 65_536] {
        let modulus = Modulus::new(m);
        let terms = vec![m as u32 - 1; n];
        let mut out = [1];
        let backend = Backend::available().last().unwrap();
        Residues::<u32>::new(backend, &modulus, Threads::ONE).add_product(&mut out, n - 1, &terms, &terms);
        assert_eq!(u64::from(out[0]), (n as u64 + 1) % m);
    }
}

#[test]
fn lopsided_cut_and_extreme() {
    let shapes = [
        (5000, 1, 5000),
        (5000, 130, 5129),
        (5000, 130, 3000),
        (4500, 4500, 4500),
        (900, 700, 1599),
        (300, 300, 599),
    ];
    for m in MODULI.into_iter().chain(CLASSES) {
        for (a_len, b_len, n) in shapes {
            let random = (Random(3).series(m, a_len), Random(4).series(m, b_len));
            for (a, b) in extremes(m, a_len).into_iter().zip(extremes(m, b_len)).chain([random]) {
                let expected = Oracle(m).mul(&a, &b, n);
                for context in contexts(m) {
                    assert!(
                        output(n, |out| context.mul(out, &a, &b)) == expected,
                        "{context:?} {a_len} {b_len} {n}"
                    );
                }
            }
        }
    }
}

/// At the last modulus before each change of primes, with the largest sums of either sign.
#[test]
fn remainders_are_exact_at_the_edge_of_their_range() {
    let mut edges = Vec::new();
    for (len, least) in [(1 << 10, 1 << 10), ((1 << 23) + (1 << 12), u64::MAX >> 2)] {
        let mut last = least;
        while primes_needed(last, len) != primes_needed(u64::MAX, len) {
            let primes = primes_needed(last, len);
            let mut beyond = u64::MAX;
            while last + 1 < beyond {
                let middle = last.midpoint(beyond);
                *(if primes_needed(middle, len) == primes { &mut last } else { &mut beyond }) = middle;
            }
            edges.push((len, last, beyond));
            last = beyond;
        }
    }
    assert_eq!(edges.len(), 17);
    for (len, last, beyond) in edges {
        let cases = [(last, 0), (last, 1 << 33), (last - 1, 1), (beyond, 0), (last, last / 2)];
        for (m, offset) in cases.into_iter().take(if len < 1 << 20 { 5 } else { 2 }) {
            let ring = Oracle(m);
            let context = Context::new(m).unwrap();
            let x = m / 2;
            let y = (m / 2 + offset) % m;
            let product = output(len, |out| context.mul(out, &vec![x; len], &vec![y; len]));
            let xy = ring.times(x, y);
            assert!(product.iter().zip(1..).all(|(&term, k)| term == ring.times(xy, k)), "m = {m}");
        }
    }
}

#[test]
fn long_products_past_the_roots_and_on_threads() {
    for m in CLASSES.into_iter().chain([65537, 7681, 1_073_750_017]) {
        let mut context = Context::new(m).unwrap();
        for (threads, a_len, b_len) in
            [(1, 90_000, 80_000), (2, 90_000, 80_000), (1, 200_000, 3000), (2, 65536, 65536)]
        {
            context.set_threads(threads).unwrap();
            let a = Random(5).series(m, a_len);
            let b = Random(6).series(m, b_len);
            let n = a_len + b_len - 1;
            let ring = Oracle(m);
            let product = output(n, |out| context.mul(out, &a, &b));
            let value = |a: &[u64]| a.iter().rev().fold(0, |sum, &x| ring.add(ring.times(sum, 1234), x));
            assert_eq!(value(&product), ring.times(value(&a), value(&b)), "m = {m}");
            assert!((0..n).step_by(9973).all(|k| product[k] == ring.coefficient(&a, &b, k)), "m = {m}");
        }
    }
}

/// The largest sums on both sides of each limit of the schoolbook kernels, and of the prime for tiny moduli.
#[test]
fn small_moduli_are_exact_at_the_edge_of_their_lanes() {
    for m in
        [32, 33, 34, 999, 1000, 1001, 8191, 8193, 1 << 16, 1 << 17, (1 << 30) - 2, 1 << 32, 1 << 33, 1 << 63]
    {
        for (context, len) in [1, 7, 64, 65, 130, 1000].into_iter().flat_map(|len| contexts(m).zip([len; 9]))
        {
            let a = vec![m - 1; len];
            assert!(
                output(2 * len, |out| context.mul(out, &a, &a.clone())) == Oracle(m).mul(&a, &a, 2 * len),
                "{context:?} {len}"
            );
        }
    }
}

/// Centred residues of both signs, on both sides of the length at which a tiny modulus outgrows its prime.
#[test]
fn tiny_moduli_are_exact_at_the_edge_of_their_prime() {
    for (m, len) in [(1396, 1024), (1397, 1024), (1398, 1024), (1001, 1996), (1001, 1997)] {
        let [_, above, below] = extremes(m, len);
        for (context, b) in [&above, &below].into_iter().flat_map(|b| contexts(m).zip([b; 9])) {
            assert!(
                output(2 * len, |out| context.mul(out, &above, &b.clone()))
                    == Oracle(m).mul(&above, b, 2 * len),
                "{context:?}"
            );
        }
    }
}

/// On every route, and wherever the term is.
#[test]
fn a_long_product_refuses_an_unreduced_term() {
    for (m, [a_len, b_len]) in CLASSES
        .into_iter()
        .chain([3])
        .flat_map(|m| [[700, 700], [20_000, 300], [40_000, 39_999]].map(|lens| (m, lens)))
    {
        for (mut context, place) in contexts(m).zip([0, b_len - 1, b_len / 2].into_iter().cycle()) {
            let a = vec![1; a_len];
            let mut b = vec![m - 1; b_len];
            let mut out = vec![7; a_len + b_len];
            b[place] = if place == 0 { m } else { u64::MAX };
            context.set_threads(2).unwrap();
            for [a, b] in [[&a, &b], [&b, &a], [&b, &b]] {
                assert_eq!(
                    context.mul(&mut out, a, b).map_err(crate::ErrorCode::from),
                    Err(crate::ErrorCode::Unreduced),
                    "{context:?}"
                );
            }
            assert!(out.iter().all(|&x| x == 7));
        }
    }
}

/// Each backend has primes of its own, so this passes every modulus at which one takes a prime more.
#[test]
fn the_largest_sums_are_exact_at_every_size_of_modulus() {
    for m in (1..=64).map(|bits| u64::MAX >> (64 - bits)).flat_map(|m| [m.max(2), m / 10 * 7 + 2]) {
        let a = vec![m - 1; 1024];
        for context in contexts(m) {
            let product = output(1024, |out| context.mul(out, &a, &a.clone()));
            assert!(product.iter().zip(1..).all(|(&term, k)| term == k % m), "{context:?}");
        }
    }
}

/// Every limb at its largest, through whole tiles and across their ends.
#[test]
fn wide_schoolbook_products_are_exact_at_the_largest_limbs() {
    for m in [(1 << 50) - 16, (1 << 54) + 1, (1 << 61) - 1, 10u64.pow(19), u64::MAX - 1, u64::MAX] {
        for (context, len) in [1, 3, 63, 64, 65, 104].into_iter().flat_map(|len| contexts(m).zip([len; 9])) {
            let a = vec![m - 1; len];
            let b = vec![(m - 1) / 2 * 2; 3 * len];
            let product = output(4 * len, |out| context.mul(out, &a, &b));
            assert!(product == Oracle(m).mul(&a, &b, 4 * len), "{context:?} {len}");
        }
    }
}
