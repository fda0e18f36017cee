//! Every algorithm, on every backend, against two oracles.

use super::oracle::{Oracle, Random};
use super::{ALGORITHMS, CLASSES, MODULI, contexts, extremes, output};
use crate::{Context, ErrorCode};

/// The left half of the paper's Figure 1, with schoolbook products.
fn standard_iteration(ring: &Oracle, h: &[u64], n: usize) -> Vec<u64> {
    let term = |a: &[u64], k: usize| a.get(k).copied().unwrap_or(0);
    let add = |a: &[u64], b: &[u64], n| (0..n).map(|k| ring.add(term(a, k), term(b, k))).collect::<Vec<_>>();
    let sub = |a: &[u64], b: &[u64], n| add(a, &ring.negated(b), n);
    let mut f = vec![1];
    let mut g = vec![1];
    let mut m = 1;
    while m < n {
        g = sub(&add(&g, &g, m), &ring.mul(&f, &ring.mul(&g, &g, m), m), m);
        let q = add(&ring.derivative(h), &[], m - 1);
        let defect = sub(&ring.derivative(&f), &ring.mul(&f, &q, 2 * m - 1), 2 * m - 1);
        let w = add(&q, &ring.mul(&g, &defect, 2 * m - 1), 2 * m - 1);
        let integral: Vec<_> = (0..2 * m).map(|k| if k == 0 { 0 } else { ring.over(w[k - 1], k) }).collect();
        f = add(&f, &ring.mul(&f, &sub(h, &integral, 2 * m), 2 * m), 2 * m);
        m *= 2;
    }
    f.truncate(n);
    f
}

fn assert_prefixes(m: u64, h: &[u64], expected: &[u64], lengths: impl Iterator<Item = usize> + Clone) {
    for mut context in contexts(m) {
        for algorithm in ALGORITHMS {
            context.set_algorithm(algorithm);
            for n in lengths.clone() {
                let f = output(n, |f| context.exp(f, h));
                assert!(f == expected[..n], "{context:?} {algorithm:?} n = {n}, h_len = {}", h.len());
            }
        }
    }
}

#[test]
fn every_short_length() {
    for m in CLASSES {
        let ring = Oracle(m);
        let h = Random(m).starting_with(0, m, 400);
        let expected = ring.exp(&h, 400);
        assert_eq!(expected, standard_iteration(&ring, &h, 400));
        assert_prefixes(m, &h, &expected, 0..=400);
    }
}

#[test]
fn around_powers_of_two_and_between() {
    let steps = [512, 640, 768, 896, 1024, 1536, 1792, 2048, 3072, 4096];
    let lengths = steps.into_iter().flat_map(|n| [n - 1, n, n + 1, n + 17]);
    for m in CLASSES {
        let ring = Oracle(m);
        let h = Random(m).starting_with(0, m, 4200);
        let expected = ring.exp(&h, 4200);
        assert_eq!(expected, standard_iteration(&ring, &h, 4200));
        assert_prefixes(m, &h, &expected, lengths.clone());
    }
}

/// Blocks have 256 terms here. The last third is whole or not, and h may end before f does.
#[test]
fn every_number_of_blocks_in_three_thirds() {
    for m in CLASSES.into_iter().chain([7681, 10_007]) {
        let h = Random(m).starting_with(0, m, 20 * 256);
        for h in [&h[..], &h[..2561], &h[..1300]] {
            let expected = Oracle(m).exp(h, 20 * 256);
            let context = contexts(m).last().unwrap();
            for n in (7..=20).flat_map(|blocks| [255, 100, 0].map(|less| 256 * blocks - less)) {
                assert!(output(n, |f| context.exp(f, h)) == expected[..n], "m = {m}, n = {n}, {}", h.len());
            }
        }
    }
}

#[test]
fn extreme_coefficients() {
    for m in MODULI.into_iter().chain(CLASSES) {
        let ring = Oracle(m);
        let n = Oracle(m).longest(1500);
        for mut h in extremes(m, n) {
            // Once as h, and once as δh, which is what gets transformed.
            h[0] = 0;
            let integral = (0..n).map(|k| if k == 0 { 0 } else { ring.over(h[k], k) }).collect();
            for h in [h, integral] {
                assert_prefixes(m, &h, &ring.exp(&h, n), [n].into_iter());
            }
        }
    }
}

#[test]
fn short_and_sparse_inputs() {
    for m in CLASSES {
        let mut random = Random(m);
        for len in [0, 1, 2, 5, 17, 33, 64, 65, 66, 100, 129, 257, 300, 1000, 1537] {
            let h = random.starting_with(0, m, len);
            assert_prefixes(m, &h, &Oracle(m).exp(&h, 3000), [2048, 3000].into_iter());
        }
        for terms in [1, 10, 50] {
            let mut h = vec![0; 3000];
            (0..terms).for_each(|_| h[1 + random.word() as usize % 2999] = random.word() % m);
            assert_prefixes(m, &h, &Oracle(m).exp(&h, 3000), [3000].into_iter());
        }
    }
}

#[test]
fn works_up_to_the_least_prime_factor_and_no_further() {
    for (m, factor) in [(2, 2), (1 << 32, 2), (u64::MAX, 3), (101, 101), (1009 * 1013, 1009), (7681, 7681)] {
        let context = Context::new(m).unwrap();
        let h = Random(m).starting_with(0, m, factor + 1);
        assert_eq!(
            context.exp(&mut vec![0; factor + 1], &[]).map_err(ErrorCode::from),
            Err(ErrorCode::NotInvertible)
        );
        assert_eq!(output(factor, |f| context.exp(f, &h)), Oracle(m).exp(&h, factor));
        assert_eq!(
            context.exp(&mut vec![0; factor + 1], &h).map_err(ErrorCode::from),
            Err(ErrorCode::NotInvertible)
        );
    }
}

/// 1032193 has roots of order 2^14 only, and 1073750017 of order 2^13.
#[test]
fn long_series_agree_across_algorithms_and_threads() {
    let n = 150_001;
    for m in CLASSES.into_iter().chain([1_032_193, 1_073_750_017]) {
        let mut context = Context::new(m).unwrap();
        let h = Random(m).starting_with(0, m, n);
        let expected = output(n, |f| context.exp(f, &h));
        assert!(Oracle(m).is_exp_at_samples(&expected, &h, 50), "m = {m}");
        for threads in [1, 2] {
            context.set_threads(threads).unwrap();
            for algorithm in ALGORITHMS {
                context.set_algorithm(algorithm);
                assert!(
                    output(n, |f| context.exp(f, &h)) == expected,
                    "m = {m}, {algorithm:?}, {threads} threads"
                );
            }
        }
    }
}

#[test]
fn a_batch_is_its_rows() {
    for (m, threads) in CLASSES.into_iter().zip([1, 2].into_iter().cycle()).chain([(CLASSES[0], 2)]) {
        let mut context = Context::new(m).unwrap();
        context.set_threads(threads).unwrap();
        for (n, h_len, count) in
            [(300, 300, 70), (300, 7, 70), (5, 9, 4000), (9, 0, 3), (20_000, 20_000, 1), (4, 4, 0)]
        {
            let mut random = Random(m);
            let rows: Vec<_> = (0..count).map(|_| random.starting_with(0, m, h_len)).collect();
            let expected: Vec<_> = rows.iter().flat_map(|h| output(n, |f| context.exp(f, h))).collect();
            assert!(output(n * count, |out| context.exp_batch(out, &rows.concat(), count)) == expected);
        }
    }
}
