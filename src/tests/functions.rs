//! Seeded properties: each function equals its quadratic definition, for moduli of every size.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::oracle::{Oracle, Random};
use super::{ALGORITHMS, CLASSES, MODULI, contexts, output};
use crate::{Context, ErrorCode};

#[derive(Debug)]
struct Case {
    context: Context,
    m: u64,
    n: usize,
    a: Vec<u64>,
    b: Vec<u64>,
}

impl Case {
    /// With n cut to what dividing by indices allows.
    fn dividing(mut self) -> Self {
        self.n = Oracle(self.m).longest(self.n);
        self
    }
}

fn modulus() -> impl Strategy<Value = u64> {
    let of_any_size = || (0..63u32, any::<u64>()).prop_map(|(shift, x)| (x | 1 << 63) >> shift);
    let prime = of_any_size().prop_map(|x| (2..=x).rev().find(|&p| primal_check::miller_rabin(p)).unwrap());
    prop_oneof![of_any_size(), prime, proptest::sample::select(&MODULI), proptest::sample::select(&CLASSES)]
}

fn case(longest: usize) -> impl Strategy<Value = Case> {
    let len = move || prop_oneof![1 => 0..3usize, 1 => 0..150usize, 4 => 0..longest];
    (modulus(), len(), len(), len(), any::<u64>()).prop_map(|(m, n, a_len, b_len, seed)| {
        let mut random = Random(seed);
        let mut context = contexts(m).nth(random.word() as usize % contexts(m).count()).unwrap();
        context.set_algorithm(ALGORITHMS[(random.word() % 6).saturating_sub(2) as usize]);
        let mut series = |len| match random.word() % 5 {
            0 => vec![m - 1; len],
            1 => (0..len).map(|k| if k % 97 == 0 { random.word() % m } else { 0 }).collect(),
            _ => random.series(m, len),
        };
        Case { context, m, n, a: series(a_len), b: series(b_len) }
    })
}

fn starting_with(constant: u64, a: &[u64]) -> Vec<u64> {
    [&[constant], a].concat()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(2009),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..ProptestConfig::default()
    })]

    #[test]
    fn mul(Case { context, m, n, a, b } in case(2500)) {
        prop_assert!(output(n, |out| context.mul(out, &a, &b)) == Oracle(m).mul(&a, &b, n));
    }

    #[test]
    fn exp_and_its_inverse(Case { context, m, n, a, .. } in case(2500).prop_map(Case::dividing)) {
        let ring = Oracle(m);
        let h = starting_with(0, &a);
        let mut g = vec![u64::MAX; n];
        let expected = ring.exp(&h, n);
        prop_assert!(output(n, |f| context.exp(f, &h)) == expected);
        prop_assert!(output(n, |f| context.exp_expinv(f, &mut g, &h)) == expected);
        prop_assert!(g == ring.exp(&ring.negated(&h), n));
    }

    #[test]
    fn inv_and_div(Case { context, m, n, a, b } in case(2500)) {
        let ring = Oracle(m);
        if n == 0 || b.first().and_then(|&b0| ring.inverse(b0)).is_some() {
            prop_assert!(output(n, |out| context.inv(out, &b)) == ring.div(&[1], &b, n));
            prop_assert!(output(n, |out| context.div(out, &a, &b)) == ring.div(&a, &b, n));
        } else {
            prop_assert_eq!(context.inv(&mut vec![0; n], &b).map_err(ErrorCode::from), Err(ErrorCode::ConstantTerm));
            prop_assert_eq!(context.div(&mut vec![0; n], &a, &b).map_err(ErrorCode::from), Err(ErrorCode::ConstantTerm));
        }
    }

    #[test]
    fn log(Case { context, m, n, a, .. } in case(2500).prop_map(Case::dividing)) {
        let a = starting_with(1, &a);
        prop_assert!(output(n, |out| context.log(out, &a)) == Oracle(m).log(&a, n));
    }

    #[test]
    fn pow(
        Case { context, m, n, a, .. } in case(400),
        e in prop_oneof![0..4u64, 0..100u64, any::<u64>(), Just(1 << 63), Just(u64::MAX)],
        zeros in prop_oneof![3 => Just(0), 1 => 0..5usize],
    ) {
        let a = [vec![0; zeros], a].concat();
        prop_assert!(output(n, |out| context.pow(out, &a, e)) == Oracle(m).pow(&a, e, n));
    }

    #[test]
    fn sqrt(Case { context, m, n, a, .. } in case(2500), first: u64, half_order in 0..3usize) {
        let first = if primal_check::miller_rabin(m) && m > 2 { 1 + first % (m / 2) } else { 1 };
        let ring = Oracle(m);
        let len = n.saturating_sub(half_order);
        let a = [vec![0; 2 * half_order], starting_with(ring.times(first, first), &a)].concat();
        if m.is_multiple_of(2) {
            prop_assert_eq!(context.sqrt(&mut [0], &a).map_err(ErrorCode::from), Err(ErrorCode::NotInvertible));
        } else if n > 2 * half_order {
            let expected = ring.sqrt(&a[2 * half_order..a.len().min(n + half_order)], first, len);
            prop_assert!(output(n, |out| context.sqrt(out, &a)) == [vec![0; half_order], expected].concat());
        }
    }

    #[test]
    fn pow_ratio(
        Case { context, m, n, a, .. } in case(500),
        num in prop_oneof![4 => -4..5i64, 1 => any::<i64>(), 1 => Just(i64::MIN)],
        den in prop_oneof![4 => 1..4u64, 1 => 1..u64::MAX],
    ) {
        let ring = Oracle(m);
        let a = starting_with(1, &a);
        let common = num_integer::gcd(num.unsigned_abs(), den);
        let mut f = vec![0; n + 1];
        let result = context.pow_ratio(&mut f, &a, num, den);
        prop_assert_eq!(result.map_err(ErrorCode::from), ring.inverse(den / common).map(drop).ok_or(ErrorCode::NotInvertible));
        let base = if num < 0 { ring.div(&[1], &a, n + 1) } else { a };
        let is_root = ring.pow(&f, den / common, n + 1) == ring.pow(&base, num.unsigned_abs() / common, n + 1);
        prop_assert!(result.is_err() || f[0] == 1 && is_root);
    }

    #[test]
    fn compose(Case { context, m, n, a, b } in case(1100), order in prop_oneof![3 => Just(1), 1 => 1..9usize]) {
        let a = &a[..a.len().min(60_000_000 / (n * n + 1))];
        let b = [vec![0; order], b].concat();
        prop_assert!(output(n, |out| context.compose(out, a, &b)) == Oracle(m).compose(a, &b, n));
    }

    /// The oracle is cubic, so a longer result is checked by composition.
    #[test]
    fn revert(Case { context, m, n, a, .. } in case(2000), slope: u64) {
        let slope = Oracle(m).inverse(slope).unwrap_or(1);
        let a = [&[0, slope], &a[..]].concat();
        let x = Oracle(m).mul(&[0, 1], &[1], n);
        let b = output(n, |out| context.revert(out, &a));
        prop_assert!(b.starts_with(&Oracle(m).revert(&a, n.min(100))));
        prop_assert!(output(n, |out| context.compose(out, &a, &b)) == x);
    }

    #[test]
    fn elementary(Case { context, m, n, a, .. } in case(2000).prop_map(Case::dividing), function in 0..10usize) {
        use crate::Elementary::*;
        let a = starting_with(0, &a);
        let mut out = vec![0; n.max(1)];
        let result = context.elementary(&mut out, &a, [Sin, Cos, Tan, Sinh, Cosh, Tanh, Asin, Atan, Asinh, Atanh][function]);
        prop_assert_eq!(result.map_err(ErrorCode::from), if m % 2 == 1 { Ok(()) } else { Err(ErrorCode::NotInvertible) });
        prop_assert!(result.is_err() || out == Oracle(m).elementary(&a, function, n.max(1)));
    }

    #[test]
    fn solve_ode(Case { context, m, n, a, b } in case(2500).prop_map(Case::dividing), y0: u64) {
        prop_assert!(output(n, |y| context.solve_ode(y, &a, &b, y0 % m)) == Oracle(m).solve_ode(&a, &b, y0 % m, n));
    }

    #[test]
    fn euler_transform(Case { context, m, n, a, .. } in case(400).prop_map(Case::dividing)) {
        let c = starting_with(0, &a);
        let a = Oracle(m).euler_transform(&c, n);
        prop_assert!(output(n, |out| context.euler_transform(out, &c)) == a);
        prop_assert!(output(n, |out| context.inverse_euler_transform(out, &a)) == Oracle(m).mul(&c, &[1], n));
    }

    #[test]
    fn poly_from_power_sums(Case { context, m, n, a, .. } in case(1500).prop_map(Case::dividing)) {
        let p = starting_with(u64::MAX, &a);
        prop_assert!(output(n, |out| context.poly_from_power_sums(out, &p)) == Oracle(m).poly_from_power_sums(&p, n));
    }

    #[test]
    fn power_sums(Case { context, m, n, a, .. } in case(1500)) {
        if n == 0 || a.last().and_then(|&leading| Oracle(m).inverse(leading)).is_some() {
            prop_assert!(output(n, |out| context.power_sums(out, &a)) == Oracle(m).power_sums(&a, n));
        } else {
            prop_assert_eq!(context.power_sums(&mut vec![0; n], &a).map_err(ErrorCode::from), Err(ErrorCode::NotInvertible));
        }
    }

    #[test]
    fn power_sums_of_known_roots(Case { context, m, a: roots, .. } in case(200)) {
        let ring = Oracle(m);
        let poly = roots.iter().fold(vec![1], |poly, &root| ring.mul(&poly, &[ring.neg(root), 1], poly.len() + 1));
        let mut powers = vec![1; roots.len()];
        let mut sums = Vec::new();
        for _ in 0..poly.len() {
            sums.push(powers.iter().fold(0, |sum, &x| ring.add(sum, x)));
            powers.iter_mut().zip(&roots).for_each(|(power, &root)| *power = ring.times(*power, root));
        }
        prop_assert!(output(poly.len(), |out| context.power_sums(out, &poly)) == sums);
        if ring.longest(poly.len()) == poly.len() {
            prop_assert!(output(poly.len(), |out| context.poly_from_power_sums(out, &sums)) == poly);
        }
    }
}

#[test]
fn long_series_satisfy_their_identities_on_threads() {
    let n = 100_003;
    for m in CLASSES.into_iter().chain([1_032_193]) {
        let mut context = Context::new(m).unwrap();
        context.set_threads(2).unwrap();
        let h = Random(1).starting_with(0, m, n);
        let b = Random(2).starting_with(7, m, n);
        let mul = |a: &[u64], b: &[u64]| output(n, |out| context.mul(out, a, b));
        let mut g = vec![0; n];
        let f = output(n, |f| context.exp_expinv(f, &mut g, &h));
        assert!(Oracle(m).is_exp_at_samples(&f, &h, 20));
        assert!(output(n, |out| context.log(out, &f)) == h);
        assert!(output(n, |out| context.inv(out, &f)) == g);
        assert!(mul(&output(n, |out| context.div(out, &h, &b)), &b) == h);
        assert!(
            mul(&output(n, |out| context.pow(out, &b, 1000)), &b)
                == output(n, |out| context.pow(out, &b, 1001))
        );
        assert!(output(n, |out| context.solve_ode(out, &Oracle(m).derivative(&h), &[], 1)) == f);
    }
}

/// With short and long operands, and with as many blocks as a tile and as a sum can take.
#[test]
fn quotients_by_square_roots_square_back() {
    let short = CLASSES.into_iter().flat_map(|m| [(m, 900), (m, 1025), (m, 4000), (m, 16_384)]);
    for (m, n) in short.chain([(1_032_193, 48 << 13), (12_289, 127 << 11), (1_000_000_007, 300_000)]) {
        let context = contexts(m).last().unwrap();
        let ring = Oracle(m);
        let mul = |a: &[u64], b: &[u64]| output(n - 1, |out| context.mul(out, a, b));
        for len in [n, n / 3, 256, 257, 40].into_iter().take(if n < 20_000 { 5 } else { 1 }) {
            let mut a = Random(len as u64).starting_with(1, m, len);
            let r = output(n - 1, |out| context.pow_ratio(out, &a, -1, 2));
            assert!(r[0] == 1 && mul(&mul(&r, &r), &a) == mul(&[1], &[1]), "m = {m}, n = {n}, {len} terms");
            if ring.longest(n) == n {
                a[0] = 0;
                let slope =
                    ring.derivative(&output(n, |out| context.elementary(out, &a, crate::Elementary::Asinh)));
                let da = ring.derivative(&a);
                let one_plus_square = starting_with(1, &mul(&a, &a)[1..]);
                assert!(
                    slope[0] == da[0] && mul(&mul(&slope, &slope), &one_plus_square) == mul(&da, &da),
                    "m = {m}, n = {n}"
                );
            }
        }
    }
}

/// On both sides of each change in the width of a sum: where n·m² or n·m passes 2^64.
#[test]
fn short_inverses_are_exact_at_the_edge_of_their_sums() {
    for n in 1..=40u64 {
        let edges = [(u64::MAX / n).isqrt(), u64::MAX / n].map(|edge| edge | 1);
        let moduli = edges.into_iter().flat_map(|m| [m - 2, m, m.saturating_add(2)]);
        for m in moduli.chain([2, 3, 1 << 32, 1 << 63]) {
            let ring = Oracle(m);
            let n = n as usize;
            // The first has the largest terms in its inverse, and the second in itself.
            let largest = vec![m - 1; n];
            let random = [vec![m - 1], Random(m).series(m, n)].concat();
            for a in [ring.div(&[1], &largest, n), largest, random] {
                let expected = ring.div(&[1], &a, n);
                for context in contexts(m) {
                    assert!(output(n, |out| context.inv(out, &a)) == expected, "{context:?} {n}");
                }
            }
        }
    }
}
