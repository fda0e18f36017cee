//! Roots, composition and reversion: cases that are easy to get wrong, and long ones.

use super::oracle::{Oracle, Random};
use super::{CLASSES, contexts, output};
use crate::{Context, ErrorCode};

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
    for (m, a, error) in [
        (P, [0, 1], ErrorCode::NoRoot),
        (P, [3, 1], ErrorCode::NoRoot),
        (35, [4, 1], ErrorCode::ConstantTerm),
    ] {
        assert_eq!(Context::new(m).unwrap().sqrt(&mut [0; 2], &a).map_err(ErrorCode::from), Err(error));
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
        (2..100).for_each(|k| catalan.push(Oracle(m).coefficient(&catalan, &catalan, k)));
        assert_eq!(output(100, |out| Context::new(m)?.revert(out, &[0, 1, m - 1])), catalan);
    }
}

#[test]
fn composing_with_monomials() {
    for (m, n) in [2, P, u64::MAX].into_iter().flat_map(|m| [1, 2, 50, 1500].map(|n| (m, n))) {
        let context = Context::new(m).unwrap();
        let a = Random(m).series(m, n);
        for k in [1, 3, n, n + 5] {
            let expected: Vec<_> = (0..n).map(|i| if i % k == 0 { a[i / k] } else { 0 }).collect();
            assert!(output(n, |out| context.compose(out, &a, &[vec![0; k], vec![1]].concat())) == expected);
        }
        assert_eq!(output(n, |out| context.compose(out, &a, &[])), Oracle(m).mul(&a[..1], &[1], n));
        assert_eq!(output(n, |out| context.compose(out, &[], &[0, 1])), vec![0; n]);
    }
}

/// exp(b) is the exponential series at b. One length keeps the spectra of each level, and one does not.
#[test]
fn long_compositions_on_threads() {
    for (m, n) in CLASSES.map(|m| (m, 20_001)).into_iter().chain([(P, 270_000)]) {
        let mut context = contexts(m).last().unwrap();
        let b = Random(m).starting_with(0, m, n);
        context.set_threads(2).unwrap();
        let exp = |h: &[u64]| output(n, |out| context.exp(out, h));
        assert!(output(n, |out| context.compose(out, &exp(&[0, 1]), &b)) == exp(&b), "m = {m}");
        let inverse = output(n, |out| context.revert(out, &b));
        assert!(output(n, |out| context.compose(out, &inverse, &b)) == Oracle(m).mul(&[0, 1], &[1], n));
    }
}

/// Lengths on both sides of the shapes of a grid, for every backend, and past what a tiny modulus's prime holds.
#[test]
fn reversions_compose_to_x() {
    for (m, n) in
        [2, 251, P, u64::MAX - 58].into_iter().flat_map(|m| [513, 768, 1024, 1537, 2600].map(|n| (m, n)))
    {
        let mut a = Random(m).starting_with(0, m, n);
        a[1] = 1;
        let inverse = output(n, |out| Context::new(m)?.revert(out, &a));
        for context in contexts(m) {
            assert!(output(n, |out| context.compose(out, &a, &inverse)) == Oracle(m).mul(&[0, 1], &[1], n));
        }
    }
}

#[test]
fn long_inverse_square_roots() {
    for (m, n) in
        CLASSES.into_iter().chain([3, 7681]).flat_map(|m| [257, 1025, 1100, 4096, 9000].map(|n| (m, n)))
    {
        let context = Context::new(m).unwrap();
        let a = Random(m).starting_with(1, m, n - n / 3 * (n % 2));
        let root = output(n, |out| context.pow_ratio(out, &a, -1, 2));
        let square = output(n, |out| context.mul(out, &root, &root));
        assert!(
            root[0] == 1 && output(n, |out| context.mul(out, &square, &a)) == Oracle(m).mul(&[1], &[1], n)
        );
    }
}
