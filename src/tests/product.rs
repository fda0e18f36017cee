//! Products: every shape of transform, and the edges of the Chinese remainders.
//!
//! A product of a slice with itself is a square, which has a path of its own. So some tests multiply by a copy.

use super::oracle::{Oracle, Random};
use super::{CLASSES, MODULI, contexts, extremes, output, refusal};
use crate::engine::primes_needed;
use crate::lanes::Backend;
use crate::ring::{Modulus, Residues, Ring};
use crate::threads::Threads;
use crate::{Context, ErrorCode};

/// Asserts that every backend gives the oracle's `n` terms of ab.
#[track_caller]
fn assert_product(m: u64, a: &[u64], b: &[u64], n: usize) {
    let expected = Oracle(m).mul(a, b, n);
    for context in contexts(m) {
        let product = output(n, |out| context.mul(out, a, b));
        assert!(product == expected, "{context:?}, {} by {} terms, n = {n}", a.len(), b.len());
    }
}

/// Asserts that the product of two constant series, of `len` terms x and of `len` terms y, has (k + 1)·xy
/// as term k.
#[track_caller]
fn assert_product_of_constants(context: &Context, m: u64, x: u64, y: u64, len: usize) {
    let ring = Oracle(m);
    let a = vec![x; len];
    let b = vec![y; len];
    let product = output(len, |out| context.mul(out, &a, &b));
    let xy = ring.times(x, y);
    for (k, &term) in product.iter().enumerate() {
        assert_eq!(term, ring.times(xy, k as u64 + 1), "{context:?}, term {k}");
    }
}

#[test]
fn every_truncated_length() {
    for m in CLASSES {
        let long_a = Random(1).series(m, 1100);
        let long_b = Random(2).series(m, 1100);
        for len in (1..1100).step_by(31) {
            let a = &long_a[..len];
            let b = &long_b[..len];
            let n = 2 * len + 1;
            let expected_product = Oracle(m).mul(a, b, n);
            let expected_square = Oracle(m).mul(a, a, n);
            for context in contexts(m) {
                let product = output(n, |out| context.mul(out, a, b));
                assert!(product == expected_product, "{context:?}, {len} terms");
                let square = output(n, |out| context.mul(out, a, a));
                assert!(square == expected_square, "{context:?}, {len} terms");
            }
        }
    }
}

/// The last block may be a sixty-fourth of the first, and a factor may reach into it.
#[test]
fn long_truncated_lengths_with_short_last_blocks() {
    for m in CLASSES {
        for n in [16_384 + 256, 16_384 + 8_192 + 256, 32_768 + 4_096 + 512, 65_536 + 1_024] {
            for a_len in [n / 2, n - n / 8] {
                let a = Random(5).series(m, a_len);
                let b = Random(6).series(m, n + 1 - a_len);
                let indices = (0..n).step_by(1_999).chain([n - 1]);
                let samples: Vec<_> = indices.map(|k| (k, Oracle(m).coefficient(&a, &b, k))).collect();
                for context in contexts(m) {
                    let product = output(n, |out| context.mul(out, &a, &b));
                    for &(k, expected) in &samples {
                        assert_eq!(product[k], expected, "{context:?}, a_len = {a_len}, n = {n}, term {k}");
                    }
                }
            }
        }
    }
}

/// Sums in lanes of 16 bits are reduced only as far as their words need.
#[test]
fn a_sum_of_millions_of_small_products_is_exact() {
    let n = 5_000_000;
    let backend = Backend::available().last().unwrap();
    for m in [31, 65_536] {
        let modulus = Modulus::new(m);
        let ring = Residues::<u32>::new(backend, &modulus, Threads::ONE);
        let minus_ones = vec![m as u32 - 1; n];
        let mut sum = [1];
        ring.add_product(&mut sum, n - 1, &minus_ones, &minus_ones);
        assert_eq!(u64::from(sum[0]), (n as u64 + 1) % m);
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
            for (a, b) in extremes(m, a_len).into_iter().zip(extremes(m, b_len)) {
                assert_product(m, &a, &b, n);
            }
            let a = Random(3).series(m, a_len);
            let b = Random(4).series(m, b_len);
            assert_product(m, &a, &b, n);
        }
    }
}

/// Returns each modulus from `least` on after which sums of `len` products take other primes.
fn last_moduli_before_changes(least: u64, len: usize) -> Vec<u64> {
    let mut edges = Vec::new();
    let mut last = least;
    while primes_needed(last, len) != primes_needed(u64::MAX, len) {
        // In this bisection, `last` takes these primes and `beyond` does not.
        let primes = primes_needed(last, len);
        let mut beyond = u64::MAX;
        while last + 1 < beyond {
            let middle = last.midpoint(beyond);
            if primes_needed(middle, len) == primes {
                last = middle;
            } else {
                beyond = middle;
            }
        }
        edges.push(last);
        last = beyond;
    }
    edges
}

/// Multiplies series of the terms m/2 and m/2 + `offset`. Centred, they give the largest sums of either sign.
#[track_caller]
fn check_largest_sums(m: u64, offset: u64, len: usize) {
    let context = Context::new(m).unwrap();
    assert_product_of_constants(&context, m, m / 2, (m / 2 + offset) % m, len);
}

#[test]
fn remainders_are_exact_at_the_edge_of_their_range() {
    const SHORT: usize = 1 << 10;
    const LONG: usize = (1 << 23) + (1 << 12);
    let short_edges = last_moduli_before_changes(1 << 10, SHORT);
    let long_edges = last_moduli_before_changes(u64::MAX >> 2, LONG);
    assert_eq!(short_edges.len() + long_edges.len(), 17);
    for last in short_edges {
        for (m, offset) in [(last, 0), (last, 1 << 33), (last - 1, 1), (last + 1, 0), (last, last / 2)] {
            check_largest_sums(m, offset, SHORT);
        }
    }
    for last in long_edges {
        for offset in [0, 1 << 33] {
            check_largest_sums(last, offset, LONG);
        }
    }
}

#[test]
fn long_products_past_the_roots_and_on_threads() {
    for m in CLASSES.into_iter().chain([65537, 7681, 1_073_750_017]) {
        let ring = Oracle(m);
        let mut context = Context::new(m).unwrap();
        for (threads, a_len, b_len) in
            [(1, 90_000, 80_000), (2, 90_000, 80_000), (1, 200_000, 3000), (2, 65536, 65536)]
        {
            context.set_threads(threads).unwrap();
            let a = Random(5).series(m, a_len);
            let b = Random(6).series(m, b_len);
            let n = a_len + b_len - 1;
            let product = output(n, |out| context.mul(out, &a, &b));
            // The value at an arbitrary point depends on every term, and takes only linear time.
            let value = |polynomial: &[u64]| ring.evaluate(polynomial, 1234);
            assert_eq!(value(&product), ring.times(value(&a), value(&b)), "m = {m}");
            for (k, &term) in product.iter().enumerate().step_by(9973) {
                assert_eq!(term, ring.coefficient(&a, &b, k), "m = {m}, term {k}");
            }
        }
    }
}

/// The largest sums lie on both sides of each limit of the schoolbook kernels, and of the prime for tiny moduli.
#[test]
fn small_moduli_are_exact_at_the_edge_of_their_lanes() {
    for m in
        [32, 33, 34, 999, 1000, 1001, 8191, 8193, 1 << 16, 1 << 17, (1 << 30) - 2, 1 << 32, 1 << 33, 1 << 63]
    {
        for len in [1, 7, 64, 65, 130, 1000] {
            let a = vec![m - 1; len];
            let copy = a.clone();
            assert_product(m, &a, &copy, 2 * len);
        }
    }
}

/// The centred residues have both signs, and the lengths lie on both sides of where a tiny modulus outgrows
/// its prime.
#[test]
fn tiny_moduli_are_exact_at_the_edge_of_their_prime() {
    for (m, len) in [(1396, 1024), (1397, 1024), (1398, 1024), (1001, 1996), (1001, 1997)] {
        let [_, positive, negative] = extremes(m, len);
        let copy = positive.clone();
        assert_product(m, &positive, &copy, 2 * len);
        assert_product(m, &positive, &negative, 2 * len);
    }
}

/// The lengths take every route of a product, and the backends take turns at where the bad term is.
#[test]
fn a_long_product_refuses_an_unreduced_term() {
    for m in CLASSES.into_iter().chain([3]) {
        for (good_len, bad_len) in [(700, 700), (20_000, 300), (40_000, 39_999)] {
            let places = [0, bad_len - 1, bad_len / 2].into_iter().cycle();
            for (mut context, place) in contexts(m).zip(places) {
                context.set_threads(2).unwrap();
                let good = vec![1; good_len];
                let mut bad = vec![m - 1; bad_len];
                bad[place] = if place == 0 { m } else { u64::MAX };
                let mut out = vec![7; good_len + bad_len];
                for (a, b) in [(&good, &bad), (&bad, &good), (&bad, &bad)] {
                    assert_eq!(
                        refusal(context.mul(&mut out, a, b)),
                        Some(ErrorCode::Unreduced),
                        "{context:?}"
                    );
                }
                assert!(out.iter().all(|&x| x == 7), "{context:?}: a refusal changed the output");
            }
        }
    }
}

/// Each backend has primes of its own. With two moduli for each number of bits, this test passes every size at
/// which some backend takes one more prime.
#[test]
fn the_largest_sums_are_exact_at_every_size_of_modulus() {
    for bits in 1..=64 {
        let all_ones: u64 = u64::MAX >> (64 - bits);
        for m in [all_ones.max(2), all_ones / 10 * 7 + 2] {
            for context in contexts(m) {
                assert_product_of_constants(&context, m, m - 1, m - 1, 1024);
            }
        }
    }
}

/// Every limb is at its largest, and the lengths fill whole tiles or cross their ends.
#[test]
fn wide_schoolbook_products_are_exact_at_the_largest_limbs() {
    for m in [(1 << 50) - 16, (1 << 54) + 1, (1 << 61) - 1, 10u64.pow(19), u64::MAX - 1, u64::MAX] {
        let largest_even = (m - 1) / 2 * 2;
        for len in [1, 3, 63, 64, 65, 104] {
            let a = vec![m - 1; len];
            let b = vec![largest_even; 3 * len];
            assert_product(m, &a, &b, 4 * len);
        }
    }
}
