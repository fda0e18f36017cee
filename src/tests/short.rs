//! The kernels for short series and for batches of them, at the edges of their sums.

use super::oracle::{Oracle, Random};
use super::{CLASSES, MODULI, contexts, extremes, output, refusal};
use crate::ErrorCode;
use crate::ring::Modulus;
use crate::ring::short::SHORT_LEN;

/// Returns the usual moduli, and odd ones without small factors on both sides of each change in a sum's width.
fn moduli() -> Vec<u64> {
    let is_rough = |m: &u64| Oracle(*m).longest(SHORT_LEN + 2) == SHORT_LEN + 2;
    let mut moduli = [&MODULI[..], &CLASSES, &[5, 37, 41, 43 * 47, 1 << 63]].concat();
    for edge in [1 << 30, u64::MAX / SHORT_LEN as u64] {
        moduli.extend((0..edge).rev().find(is_rough));
        moduli.extend((edge + 1..).find(is_rough));
    }
    moduli
}

/// Returns series that start with 1: the largest, the one whose inverse is the largest, and a random one.
fn units(m: u64, n: usize) -> [Vec<u64>; 3] {
    let mut largest = vec![m - 1; n];
    largest[0] = 1;
    [Oracle(m).div(&[1], &largest, n), largest, Random(m).starting_with(1, m, n)]
}

#[test]
fn short_quotients_are_exact() {
    for m in moduli() {
        let ring = Oracle(m);
        let contexts: Vec<_> = contexts(m).collect();
        for n in 1..=SHORT_LEN + 1 {
            let a = Random(m).series(m, n);
            for (mut b, context) in units(m, n).into_iter().zip(contexts.iter().rev().cycle()) {
                assert_eq!(output(n, |out| context.inv(out, &b)), ring.div(&[1], &b, n), "{m}, n = {n}");
                b[0] = if ring.is_unit(a[0]) { a[0] } else { m - 1 };
                for b in [&b[..], &b[..n.div_ceil(3)]] {
                    assert_eq!(output(n, |out| context.div(out, &a, b)), ring.div(&a, b, n), "{m}, n = {n}");
                }
            }
        }
    }
}

#[test]
fn short_exponentials_and_logarithms_are_exact() {
    for m in moduli() {
        let ring = Oracle(m);
        let contexts: Vec<_> = contexts(m).collect();
        for n in 1..=ring.longest(SHORT_LEN + 1) {
            // The kernel keeps δh/2^64, and this h makes all its terms the largest.
            let minus_word = ring.neg(m.wrapping_neg() % m);
            let largest: Vec<_> = (0..n).map(|k| if k == 0 { 0 } else { ring.over(minus_word, k) }).collect();
            for (a, context) in units(m, n).into_iter().zip(contexts.iter().rev().cycle()) {
                for a in [&a[..], &a[..n.div_ceil(3)]] {
                    assert_eq!(output(n, |out| context.log(out, a)), ring.log(a, n), "{m}, n = {n}");
                }
                let h = ring.log(&a, n);
                for h in [&h[..], &h[..n / 3], &largest] {
                    assert_eq!(output(n, |out| context.exp(out, h)), ring.exp(h, n), "{m}, n = {n}");
                }
            }
        }
    }
}

#[test]
fn short_products_are_exact() {
    for m in moduli() {
        let context = contexts(m).last().unwrap();
        for (a_len, b_len) in (0..27).flat_map(|a_len| [0, 1, 2, 7, a_len].map(|b_len| (a_len, b_len))) {
            let random = [Random(1).series(m, a_len), Random(2).series(m, b_len)];
            for [a, b] in [random, [vec![m - 1; a_len], vec![m - 1; b_len]]] {
                for n in [a_len, a_len + b_len + 1] {
                    assert_eq!(output(n, |out| context.mul(out, &a, &b)), Oracle(m).mul(&a, &b, n), "{m}");
                }
            }
        }
    }
}

#[test]
fn inverses_of_numbers_agree_with_euclid() {
    for m in moduli() {
        let modulus = Modulus::new(m);
        let powers_of_two = (0..64).map(|bits| (1 << bits) % m);
        for x in Random(m).series(m, 200).into_iter().chain(powers_of_two).chain([0, m - 1, m / 3]) {
            assert_eq!(modulus.inverse(x), Oracle(m).inverse(x), "1/{x} modulo {m}");
        }
    }
}

#[test]
fn rows_across_lanes_are_exact() {
    let shapes = [(1, 1), (2, 0), (3, 3), (5, 9), (8, 8), (13, 2), (17, 17), (67, 67), (130, 70)];
    for m in CLASSES.into_iter().chain([131, (1 << 30) - 35, (1 << 50) - 27, 1_000_003 * 1_000_033]) {
        let ring = Oracle(m);
        for ((n, h_len), count) in shapes.into_iter().zip([33, 45, 70, 19].into_iter().cycle()) {
            let mut random = Random(m);
            let mut rows: Vec<_> = (0..count).map(|_| random.starting_with(0, m, h_len)).collect();
            // The first rows have exponentials whose terms are all extreme.
            for (row, mut f) in rows.iter_mut().zip(extremes(m, n)).filter(|_| h_len == n) {
                f[0] = 1;
                *row = ring.log(&f, n);
            }
            // Terms past n are not read, so they need not be reduced.
            for row in rows.iter_mut().filter(|_| h_len > n) {
                row[n..].fill(u64::MAX);
            }
            let expected: Vec<_> = rows.iter().flat_map(|h| ring.exp(h, n)).collect();
            for context in contexts(m).filter(|context| n < 100 || context.backend() != "portable16") {
                let batch = output(n * count, |out| context.exp_batch(out, &rows.concat(), count));
                assert!(batch == expected, "{context:?}, {count} rows of {h_len} terms, n = {n}");
            }
        }
    }
}

#[test]
fn a_batch_notices_an_unreduced_term_in_any_place() {
    const COUNT: usize = 35;
    for m in CLASSES {
        let context = contexts(m).last().unwrap();
        for (n, h_len) in [(5, 5), (5, 7)] {
            for place in (0..COUNT * h_len).filter(|place| place % h_len < n) {
                let mut h = vec![0; COUNT * h_len];
                h[place] = m;
                let result = context.exp_batch(&mut vec![0; COUNT * n], &h, COUNT);
                assert_eq!(refusal(result), Some(ErrorCode::Unreduced), "{m}, place {place}");
            }
        }
    }
}
