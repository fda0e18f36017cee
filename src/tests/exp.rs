//! Every algorithm, on every backend, against two oracles.

use super::oracle::{Oracle, Random, padded, term};
use super::{ALGORITHMS, CLASSES, MODULI, contexts, extremes, fastest_context, output, refusal};
use crate::{Context, ErrorCode};

/// Returns exp(h) by the left half of Figure 1 in the paper of Bostan and Schost, with schoolbook products.
fn standard_iteration(ring: &Oracle, h: &[u64], n: usize) -> Vec<u64> {
    let add = |a: &[u64], b: &[u64], len: usize| -> Vec<u64> {
        (0..len).map(|k| ring.add(term(a, k), term(b, k))).collect()
    };
    let sub = |a: &[u64], b: &[u64], len: usize| add(a, &ring.negated(b), len);
    let mut f = vec![1];
    let mut g = vec![1];
    let mut m = 1;
    while m < n {
        // One Newton step makes g the inverse of f modulo x^m.
        let g_squared = ring.mul(&g, &g, m);
        g = sub(&add(&g, &g, m), &ring.mul(&f, &g_squared, m), m);

        // The series w is f′/f modulo x^(2m − 1).
        let w_len = 2 * m - 1;
        let q = padded(&ring.derivative(h), m - 1);
        let defect = sub(&ring.derivative(&f), &ring.mul(&f, &q, w_len), w_len);
        let w = add(&q, &ring.mul(&g, &defect, w_len), w_len);

        // One Newton step makes f the exponential modulo x^(2m).
        m *= 2;
        let h_less_log = sub(h, &ring.integral(&w, m), m);
        f = add(&f, &ring.mul(&f, &h_less_log, m), m);
    }
    f.truncate(n);
    f
}

/// Asserts that every algorithm on every backend gives the first terms of `expected`, at each of the lengths.
fn assert_prefixes(m: u64, h: &[u64], expected: &[u64], lengths: &[usize]) {
    for mut context in contexts(m) {
        for algorithm in ALGORITHMS {
            context.set_algorithm(algorithm);
            for &n in lengths {
                let f = output(n, |out| context.exp(out, h));
                assert!(f == expected[..n], "{context:?} {algorithm:?} n = {n}, h_len = {}", h.len());
            }
        }
    }
}

/// Checks the exponential of `h_len` random terms against both oracles, for each class of modulus.
fn check_random_input(h_len: usize, lengths: &[usize]) {
    for m in CLASSES {
        let ring = Oracle(m);
        let h = Random(m).starting_with(0, m, h_len);
        let expected = ring.exp(&h, h_len);
        assert_eq!(expected, standard_iteration(&ring, &h, h_len));
        assert_prefixes(m, &h, &expected, lengths);
    }
}

#[test]
fn every_short_length() {
    let lengths: Vec<usize> = (0..=400).collect();
    check_random_input(400, &lengths);
}

#[test]
fn around_powers_of_two_and_between() {
    let steps = [512, 640, 768, 896, 1024, 1536, 1792, 2048, 3072, 4096];
    let lengths: Vec<usize> = steps.into_iter().flat_map(|n| [n - 1, n, n + 1, n + 17]).collect();
    check_random_input(4200, &lengths);
}

/// The last third may be whole or not, and h may end before f does.
#[test]
fn every_number_of_blocks_in_three_thirds() {
    /// The terms of a block at these lengths.
    const BLOCK: usize = 256;
    const LONGEST: usize = 20 * BLOCK;
    for m in CLASSES.into_iter().chain([7681, 10_007]) {
        let long_h = Random(m).starting_with(0, m, LONGEST);
        for h_len in [LONGEST, 2561, 1300] {
            let h = &long_h[..h_len];
            let expected = Oracle(m).exp(h, LONGEST);
            let context = fastest_context(m);
            for blocks in 7..=20 {
                for missing in [255, 100, 0] {
                    let n = BLOCK * blocks - missing;
                    let f = output(n, |out| context.exp(out, h));
                    assert!(f == expected[..n], "m = {m}, n = {n}, h_len = {h_len}");
                }
            }
        }
    }
}

#[test]
fn extreme_coefficients() {
    for m in MODULI.into_iter().chain(CLASSES) {
        let ring = Oracle(m);
        let n = ring.longest(1500);
        for mut extreme in extremes(m, n) {
            extreme[0] = 0;
            // The algorithms transform x·h′ and not h, so a second input has its extreme terms there.
            let with_extreme_slope = ring.integral(&extreme[1..], n);
            for h in [extreme, with_extreme_slope] {
                assert_prefixes(m, &h, &ring.exp(&h, n), &[n]);
            }
        }
    }
}

#[test]
fn short_and_sparse_inputs() {
    let n = 3000;
    for m in CLASSES {
        let ring = Oracle(m);
        let mut random = Random(m);
        for len in [0, 1, 2, 5, 17, 33, 64, 65, 66, 100, 129, 257, 300, 1000, 1537] {
            let h = random.starting_with(0, m, len);
            assert_prefixes(m, &h, &ring.exp(&h, n), &[2048, n]);
        }
        for term_count in [1, 10, 50] {
            let mut h = vec![0; n];
            for _ in 0..term_count {
                let coefficient = random.word() % m;
                let index = 1 + random.below(n - 1);
                h[index] = coefficient;
            }
            assert_prefixes(m, &h, &ring.exp(&h, n), &[n]);
        }
    }
}

#[test]
fn works_up_to_the_least_prime_factor_and_no_further() {
    for (m, factor) in [(2, 2), (1 << 32, 2), (u64::MAX, 3), (101, 101), (1009 * 1013, 1009), (7681, 7681)] {
        let context = Context::new(m).unwrap();
        let h = Random(m).starting_with(0, m, factor + 1);
        let mut too_long = vec![0; factor + 1];
        assert_eq!(refusal(context.exp(&mut too_long, &[])), Some(ErrorCode::NotInvertible), "m = {m}");
        let longest = output(factor, |out| context.exp(out, &h));
        assert_eq!(longest, Oracle(m).exp(&h, factor), "m = {m}");
        assert_eq!(refusal(context.exp(&mut too_long, &h)), Some(ErrorCode::NotInvertible), "m = {m}");
    }
}

/// The prime 1032193 has roots only up to the order 2^14, and 1073750017 up to 2^13.
#[test]
fn long_series_agree_across_algorithms_and_threads() {
    let n = 150_001;
    for m in CLASSES.into_iter().chain([1_032_193, 1_073_750_017]) {
        let mut context = Context::new(m).unwrap();
        let h = Random(m).starting_with(0, m, n);
        let expected = output(n, |out| context.exp(out, &h));
        assert!(Oracle(m).is_exp_at_samples(&expected, &h, 50), "m = {m}");
        for threads in [1, 2] {
            context.set_threads(threads).unwrap();
            for algorithm in ALGORITHMS {
                context.set_algorithm(algorithm);
                let f = output(n, |out| context.exp(out, &h));
                assert!(f == expected, "m = {m}, {algorithm:?}, {threads} threads");
            }
        }
    }
}

fn check_batches(m: u64, threads: usize) {
    let mut context = Context::new(m).unwrap();
    context.set_threads(threads).unwrap();
    for (n, h_len, count) in
        [(300, 300, 70), (300, 7, 70), (5, 9, 4000), (9, 0, 3), (20_000, 20_000, 1), (4, 4, 0)]
    {
        let mut random = Random(m);
        let mut inputs: Vec<u64> = Vec::new();
        let mut expected: Vec<u64> = Vec::new();
        for _ in 0..count {
            let h = random.starting_with(0, m, h_len);
            expected.extend(output(n, |out| context.exp(out, &h)));
            inputs.extend(h);
        }
        let batch = output(n * count, |out| context.exp_batch(out, &inputs, count));
        assert!(batch == expected, "m = {m}, {threads} threads, {count} rows of {n}");
    }
}

#[test]
fn a_batch_is_its_rows() {
    let thread_counts = [1, 2].into_iter().cycle();
    for (m, threads) in CLASSES.into_iter().zip(thread_counts) {
        check_batches(m, threads);
    }
    check_batches(CLASSES[0], 2);
}
