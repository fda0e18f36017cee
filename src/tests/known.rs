//! Roots, composition and reversion: cases that are easy to get wrong, and long ones.

use super::oracle::{Oracle, Random, padded};
use super::{CLASSES, contexts, fastest_context, output, refusal, shifted};
use crate::{Context, ErrorCode};

/// A Fourier prime that fits 32 bits.
const P: u64 = CLASSES[0];

#[test]
fn square_roots() {
    let sqrt = |m, a: &[u64], n| output(n, |out| Context::new(m)?.sqrt(out, a));
    assert_eq!(sqrt(P, &[4, 1], 2), [2, 748_683_265]);
    assert_eq!(sqrt(29, &[1, 1], 30)[29], 14);
    assert_eq!(sqrt(101, &[0, 0, 1, 2, 1], 5), [0, 1, 1, 0, 0]);
    assert_eq!(sqrt(101, &[0, 0, 1, 2, 1], 3), [0, 1, 1]);
    assert_eq!(sqrt(101, &[0, 0, 0, 0, 4], 3), [0, 0, 2]);
    assert_eq!(sqrt(101, &[0, 0, 0, 0, 0, 5], 2), [0; 2]);
    for (m, a, code) in [
        (P, [0, 1], ErrorCode::NoRoot),
        (P, [3, 1], ErrorCode::NoRoot),
        (35, [4, 1], ErrorCode::ConstantTerm),
    ] {
        let context = Context::new(m).unwrap();
        assert_eq!(refusal(context.sqrt(&mut [0; 2], &a)), Some(code), "{a:?} modulo {m}");
    }
}

#[test]
fn rational_powers() {
    let pow = |m, a: &[u64], num, den, n| output(n, |out| Context::new(m)?.pow_ratio(out, a, num, den));
    assert_eq!(pow(101, &[1, 97], -1, 2, 5), [1, 2, 6, 20, 70]);
    assert_eq!(pow(101, &[1, 97], -2, 4, 5), [1, 2, 6, 20, 70]);
    assert_eq!(pow(1 << 32, &[1, (1 << 32) - 1], -3, 1, 4), [1, 3, 6, 10]);
    assert_eq!(pow(1 << 32, &[3, 1], i64::MIN, 1, 4), [1, 0, 0, 0]);
    assert_eq!(pow(101, &[2, 2], -4, 2, 3), [76, 50, 26]);
    assert_eq!(pow(6, &[0, 1], 6, 3, 3), [0, 0, 1]);
    assert_eq!(pow(6, &[], 0, 3, 2), [1, 0]);
}

#[test]
fn catalan_numbers_past_the_modulus() {
    for m in [2, 7] {
        let mut catalan = vec![0, 1];
        for k in 2..100 {
            let next = Oracle(m).coefficient(&catalan, &catalan, k);
            catalan.push(next);
        }
        let reversion = output(100, |out| Context::new(m)?.revert(out, &[0, 1, m - 1]));
        assert_eq!(reversion, catalan, "m = {m}");
    }
}

#[test]
fn composing_with_monomials() {
    for m in [2, P, u64::MAX] {
        for n in [1, 2, 50, 1500] {
            let context = Context::new(m).unwrap();
            let compose = |outer: &[u64], inner: &[u64]| output(n, |out| context.compose(out, outer, inner));
            let a = Random(m).series(m, n);
            for degree in [1, 3, n, n + 5] {
                let monomial = shifted(&[1], degree);
                let expected: Vec<_> =
                    (0..n).map(|k| if k % degree == 0 { a[k / degree] } else { 0 }).collect();
                assert!(compose(&a, &monomial) == expected, "m = {m}, n = {n}, x^{degree}");
            }
            assert_eq!(compose(&a, &[]), padded(&a[..1], n));
            assert_eq!(compose(&[], &[0, 1]), vec![0; n]);
        }
    }
}

fn check_long_compositions(m: u64, n: usize) {
    let mut context = fastest_context(m);
    context.set_threads(2).unwrap();
    let b = Random(m).starting_with(0, m, n);
    let exp = |h: &[u64]| output(n, |out| context.exp(out, h));
    let at_b = |outer: &[u64]| output(n, |out| context.compose(out, outer, &b));

    let exp_of_x = exp(&[0, 1]);
    assert!(at_b(&exp_of_x) == exp(&b), "m = {m}, n = {n}");
    let reversion = output(n, |out| context.revert(out, &b));
    assert!(at_b(&reversion) == padded(&[0, 1], n), "m = {m}, n = {n}");
}

/// A composition keeps the spectra of each level at one of these lengths, and not at the other.
#[test]
fn long_compositions_on_threads() {
    for m in CLASSES {
        check_long_compositions(m, 20_001);
    }
    check_long_compositions(P, 270_000);
}

/// The lengths lie on both sides of each shape of a grid, and reach past what a tiny modulus's prime holds.
#[test]
fn reversions_compose_to_x() {
    for m in [2, 251, P, u64::MAX - 58] {
        for n in [513, 768, 1024, 1537, 2600] {
            let mut a = Random(m).starting_with(0, m, n);
            a[1] = 1;
            let reversion = output(n, |out| Context::new(m)?.revert(out, &a));
            for context in contexts(m) {
                let composition = output(n, |out| context.compose(out, &a, &reversion));
                assert!(composition == padded(&[0, 1], n), "{context:?}, n = {n}");
            }
        }
    }
}

#[test]
fn long_inverse_square_roots() {
    for m in CLASSES.into_iter().chain([3, 7681]) {
        for n in [257, 1025, 1100, 4096, 9000] {
            let context = Context::new(m).unwrap();
            let len = if n % 2 == 1 { n - n / 3 } else { n };
            let a = Random(m).starting_with(1, m, len);
            let root = output(n, |out| context.pow_ratio(out, &a, -1, 2));
            assert_eq!(root[0], 1, "m = {m}, n = {n}");
            let square = output(n, |out| context.mul(out, &root, &root));
            let one = output(n, |out| context.mul(out, &square, &a));
            assert!(one == padded(&[1], n), "m = {m}, n = {n}");
        }
    }
}
