//! Seeded properties: each function equals its quadratic definition, for moduli of every size.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::oracle::{ELEMENTARY_COUNT, Oracle, Random, padded};
use super::{ALGORITHMS, CLASSES, MODULI, contexts, fastest_context, output, refusal, shifted};
use crate::{Context, Elementary, ErrorCode};

/// The elementary functions, in the order in which the oracle numbers them.
const ELEMENTARY: [Elementary; ELEMENTARY_COUNT] = {
    use Elementary::*;
    [Sin, Cos, Tan, Sinh, Cosh, Tanh, Asin, Atan, Asinh, Atanh]
};

/// About the most products that the oracle may take for one composition, which is cubic.
const COMPOSITION_WORK: usize = 60_000_000;

/// A context modulo m, the length n of a result, and two inputs.
#[derive(Debug)]
struct Case {
    context: Context,
    m: u64,
    n: usize,
    a: Vec<u64>,
    b: Vec<u64>,
}

impl Case {
    /// Draws a backend, an algorithm and the terms of the inputs.
    fn draw(random: &mut Random, m: u64, n: usize, a_len: usize, b_len: usize) -> Self {
        let backend = random.below(contexts(m).count());
        let mut context = contexts(m).nth(backend).unwrap();
        // Half of the cases take the first algorithm, which is the default.
        let algorithm = ALGORITHMS[random.below(6).saturating_sub(2)];
        context.set_algorithm(algorithm);
        let a = draw_series(random, m, a_len);
        let b = draw_series(random, m, b_len);
        Self { context, m, n, a, b }
    }

    /// Cuts n to the length up to which dividing by indices works.
    fn dividing(mut self) -> Self {
        self.n = Oracle(self.m).longest(self.n);
        self
    }
}

/// Draws a series that has the largest terms, is sparse, or is dense.
fn draw_series(random: &mut Random, m: u64, len: usize) -> Vec<u64> {
    match random.below(5) {
        0 => vec![m - 1; len],
        1 => (0..len).map(|k| if k % 97 == 0 { random.word() % m } else { 0 }).collect(),
        _ => random.series(m, len),
    }
}

fn largest_prime_up_to(bound: u64) -> u64 {
    (2..=bound).rev().find(|&p| primal_check::miller_rabin(p)).unwrap()
}

/// Draws a number of 2 to 64 bits, each size as often as any other.
fn number_of_any_size() -> impl Strategy<Value = u64> {
    (0..63u32, any::<u64>()).prop_map(|(shift, x)| (x | (1 << 63)) >> shift)
}

fn modulus() -> impl Strategy<Value = u64> {
    prop_oneof![
        number_of_any_size(),
        number_of_any_size().prop_map(largest_prime_up_to),
        proptest::sample::select(&MODULI),
        proptest::sample::select(&CLASSES),
    ]
}

/// Draws a case whose lengths are tiny, short, or below `longest`.
fn case(longest: usize) -> impl Strategy<Value = Case> {
    let len = move || prop_oneof![1 => 0..3usize, 1 => 0..150usize, 4 => 0..longest];
    (modulus(), len(), len(), len(), any::<u64>())
        .prop_map(|(m, n, a_len, b_len, seed)| Case::draw(&mut Random(seed), m, n, a_len, b_len))
}

/// Returns `constant` + x·a.
fn starting_with(constant: u64, a: &[u64]) -> Vec<u64> {
    [&[constant], a].concat()
}

/// Returns the monic polynomial with these roots.
fn polynomial_with_roots(ring: &Oracle, roots: &[u64]) -> Vec<u64> {
    let mut polynomial = vec![1];
    for &root in roots {
        polynomial = ring.mul(&polynomial, &[ring.neg(root), 1], polynomial.len() + 1);
    }
    polynomial
}

/// Returns the sums of the k-th powers of the roots, for k below `n`.
fn sums_of_powers(ring: &Oracle, roots: &[u64], n: usize) -> Vec<u64> {
    let mut sums = vec![0; n];
    for &root in roots {
        let mut power = 1;
        for sum in &mut sums {
            *sum = ring.add(*sum, power);
            power = ring.times(power, root);
        }
    }
    sums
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
        let product = output(n, |out| context.mul(out, &a, &b));
        prop_assert!(product == Oracle(m).mul(&a, &b, n));
    }

    #[test]
    fn exp_and_its_inverse(Case { context, m, n, a, .. } in case(2500).prop_map(Case::dividing)) {
        let ring = Oracle(m);
        let h = starting_with(0, &a);
        let expected = ring.exp(&h, n);
        let alone = output(n, |out| context.exp(out, &h));
        prop_assert!(alone == expected);

        let mut inverse = vec![u64::MAX; n];
        let with_inverse = output(n, |out| context.exp_expinv(out, &mut inverse, &h));
        prop_assert!(with_inverse == expected);
        prop_assert!(inverse == ring.exp(&ring.negated(&h), n));
    }

    #[test]
    fn inv_and_div(Case { context, m, n, a, b } in case(2500)) {
        let ring = Oracle(m);
        let is_invertible = b.first().is_some_and(|&constant| ring.is_unit(constant));
        if n == 0 || is_invertible {
            let inverse = output(n, |out| context.inv(out, &b));
            prop_assert!(inverse == ring.div(&[1], &b, n));
            let quotient = output(n, |out| context.div(out, &a, &b));
            prop_assert!(quotient == ring.div(&a, &b, n));
        } else {
            let mut out = vec![0; n];
            prop_assert_eq!(refusal(context.inv(&mut out, &b)), Some(ErrorCode::ConstantTerm));
            prop_assert_eq!(refusal(context.div(&mut out, &a, &b)), Some(ErrorCode::ConstantTerm));
        }
    }

    #[test]
    fn log(Case { context, m, n, a, .. } in case(2500).prop_map(Case::dividing)) {
        let a = starting_with(1, &a);
        let logarithm = output(n, |out| context.log(out, &a));
        prop_assert!(logarithm == Oracle(m).log(&a, n));
    }

    #[test]
    fn pow(
        Case { context, m, n, a, .. } in case(400),
        e in prop_oneof![0..4u64, 0..100u64, any::<u64>(), Just(1 << 63), Just(u64::MAX)],
        zeros in prop_oneof![3 => Just(0), 1 => 0..5usize],
    ) {
        let a = shifted(&a, zeros);
        let power = output(n, |out| context.pow(out, &a, e));
        prop_assert!(power == Oracle(m).pow(&a, e, n));
    }

    #[test]
    fn sqrt(Case { context, m, n, a, .. } in case(2500), first: u64, root_valuation in 0..3usize) {
        let ring = Oracle(m);
        // Modulo a prime, the root's lowest coefficient is at most m/2. Otherwise it has to be 1.
        let is_odd_prime = m > 2 && primal_check::miller_rabin(m);
        let first = if is_odd_prime { 1 + first % (m / 2) } else { 1 };
        let unshifted = starting_with(ring.times(first, first), &a);
        let a = shifted(&unshifted, 2 * root_valuation);
        if m.is_multiple_of(2) {
            prop_assert_eq!(refusal(context.sqrt(&mut [0], &a)), Some(ErrorCode::NotInvertible));
        } else if n > 2 * root_valuation {
            let expected = ring.sqrt(&unshifted, first, n - root_valuation);
            let root = output(n, |out| context.sqrt(out, &a));
            prop_assert!(root == shifted(&expected, root_valuation));
        }
    }

    #[test]
    fn pow_ratio(
        Case { context, m, n, a, .. } in case(500),
        num in prop_oneof![4 => -4..5i64, 1 => any::<i64>(), 1 => Just(i64::MIN)],
        den in prop_oneof![4 => 1..4u64, 1 => 1..u64::MAX],
    ) {
        let ring = Oracle(m);
        let n = n + 1;
        let a = starting_with(1, &a);
        let common = num_integer::gcd(num.unsigned_abs(), den);
        let reduced_num = num.unsigned_abs() / common;
        let reduced_den = den / common;
        let mut power = vec![0; n];
        let code = refusal(context.pow_ratio(&mut power, &a, num, den));
        if ring.is_unit(reduced_den) {
            prop_assert_eq!(code, None);
            prop_assert_eq!(power[0], 1);
            let base = if num < 0 { ring.div(&[1], &a, n) } else { a };
            prop_assert!(ring.pow(&power, reduced_den, n) == ring.pow(&base, reduced_num, n));
        } else {
            prop_assert_eq!(code, Some(ErrorCode::NotInvertible));
        }
    }

    #[test]
    fn compose(
        Case { context, m, n, a, b } in case(1100),
        valuation in prop_oneof![3 => Just(1), 1 => 1..9usize],
    ) {
        let a = &a[..a.len().min(COMPOSITION_WORK / (n * n + 1))];
        let b = shifted(&b, valuation);
        let composition = output(n, |out| context.compose(out, a, &b));
        prop_assert!(composition == Oracle(m).compose(a, &b, n));
    }

    /// The oracle is cubic, so it gives only the first terms. Composition checks the whole result.
    #[test]
    fn revert(Case { context, m, n, a, .. } in case(2000), slope: u64) {
        let ring = Oracle(m);
        let unit_slope = ring.inverse(slope).unwrap_or(1);
        let a = shifted(&starting_with(unit_slope, &a), 1);
        let reversion = output(n, |out| context.revert(out, &a));
        prop_assert!(reversion.starts_with(&ring.revert(&a, n.min(100))));
        let composition = output(n, |out| context.compose(out, &a, &reversion));
        prop_assert!(composition == padded(&[0, 1], n));
    }

    #[test]
    fn elementary(
        Case { context, m, n, a, .. } in case(2000).prop_map(Case::dividing),
        function in 0..ELEMENTARY_COUNT,
    ) {
        let n = n.max(1);
        let a = starting_with(0, &a);
        let mut out = vec![0; n];
        let code = refusal(context.elementary(&mut out, &a, ELEMENTARY[function]));
        if m % 2 == 1 {
            prop_assert_eq!(code, None);
            prop_assert!(out == Oracle(m).elementary(&a, function, n));
        } else {
            prop_assert_eq!(code, Some(ErrorCode::NotInvertible));
        }
    }

    #[test]
    fn solve_ode(Case { context, m, n, a, b } in case(2500).prop_map(Case::dividing), y0: u64) {
        let y0 = y0 % m;
        let solution = output(n, |out| context.solve_ode(out, &a, &b, y0));
        prop_assert!(solution == Oracle(m).solve_ode(&a, &b, y0, n));
    }

    #[test]
    fn euler_transform(Case { context, m, n, a, .. } in case(400).prop_map(Case::dividing)) {
        let exponents = starting_with(0, &a);
        let expected = Oracle(m).euler_transform(&exponents, n);
        let product = output(n, |out| context.euler_transform(out, &exponents));
        prop_assert!(product == expected);
        let recovered = output(n, |out| context.inverse_euler_transform(out, &expected));
        prop_assert!(recovered == padded(&exponents, n));
    }

    #[test]
    fn poly_from_power_sums(Case { context, m, n, a, .. } in case(1500).prop_map(Case::dividing)) {
        // The power sum with index 0 is not read, so it may be unreduced.
        let sums = starting_with(u64::MAX, &a);
        let polynomial = output(n, |out| context.poly_from_power_sums(out, &sums));
        prop_assert!(polynomial == Oracle(m).poly_from_power_sums(&sums, n));
    }

    #[test]
    fn power_sums(Case { context, m, n, a, .. } in case(1500)) {
        let ring = Oracle(m);
        let leads_with_unit = a.last().is_some_and(|&leading| ring.is_unit(leading));
        if n == 0 || leads_with_unit {
            let sums = output(n, |out| context.power_sums(out, &a));
            prop_assert!(sums == ring.power_sums(&a, n));
        } else {
            let mut out = vec![0; n];
            prop_assert_eq!(refusal(context.power_sums(&mut out, &a)), Some(ErrorCode::NotInvertible));
        }
    }

    #[test]
    fn power_sums_of_known_roots(Case { context, m, a: roots, .. } in case(200)) {
        let ring = Oracle(m);
        let polynomial = polynomial_with_roots(&ring, &roots);
        let n = polynomial.len();
        let expected = sums_of_powers(&ring, &roots, n);
        let sums = output(n, |out| context.power_sums(out, &polynomial));
        prop_assert!(sums == expected);
        if ring.longest(n) == n {
            let recovered = output(n, |out| context.poly_from_power_sums(out, &expected));
            prop_assert!(recovered == polynomial);
        }
    }
}

#[test]
fn long_series_satisfy_their_identities_on_threads() {
    let n = 100_003;
    for m in CLASSES.into_iter().chain([1_032_193]) {
        let ring = Oracle(m);
        let mut context = Context::new(m).unwrap();
        context.set_threads(2).unwrap();
        let mul = |a: &[u64], b: &[u64]| output(n, |out| context.mul(out, a, b));
        let h = Random(1).starting_with(0, m, n);
        let b = Random(2).starting_with(7, m, n);

        let mut g = vec![0; n];
        let f = output(n, |out| context.exp_expinv(out, &mut g, &h));
        assert!(ring.is_exp_at_samples(&f, &h, 20), "m = {m}");
        let logarithm = output(n, |out| context.log(out, &f));
        assert!(logarithm == h, "m = {m}");
        let inverse = output(n, |out| context.inv(out, &f));
        assert!(inverse == g, "m = {m}");

        let quotient = output(n, |out| context.div(out, &h, &b));
        assert!(mul(&quotient, &b) == h, "m = {m}");

        let power = output(n, |out| context.pow(out, &b, 1000));
        let next_power = output(n, |out| context.pow(out, &b, 1001));
        assert!(mul(&power, &b) == next_power, "m = {m}");

        let solution = output(n, |out| context.solve_ode(out, &ring.derivative(&h), &[], 1));
        assert!(solution == f, "m = {m}");
    }
}

/// Checks a^(−1/2) and asinh, which both divide by a square root, on an input of `len` terms.
fn check_quotients_by_square_roots(context: &Context, m: u64, n: usize, len: usize) {
    let ring = Oracle(m);
    let name = format!("m = {m}, n = {n}, {len} terms");
    let mul = |a: &[u64], b: &[u64]| output(n - 1, |out| context.mul(out, a, b));
    let mut a = Random(len as u64).starting_with(1, m, len);

    let root = output(n - 1, |out| context.pow_ratio(out, &a, -1, 2));
    assert_eq!(root[0], 1, "{name}");
    let square = mul(&root, &root);
    assert!(mul(&square, &a) == padded(&[1], n - 1), "{name}");

    // The derivative of asinh(a) is a′/√(1 + a²). Its integral divides by indices.
    if ring.longest(n) == n {
        a[0] = 0;
        let asinh = output(n, |out| context.elementary(out, &a, Elementary::Asinh));
        let slope = ring.derivative(&asinh);
        let da = ring.derivative(&a);
        assert_eq!(slope[0], da[0], "{name}");
        let one_plus_square = starting_with(1, &mul(&a, &a)[1..]);
        let squared_slope = mul(&slope, &slope);
        assert!(mul(&squared_slope, &one_plus_square) == mul(&da, &da), "{name}");
    }
}

#[test]
fn quotients_by_square_roots_square_back() {
    for m in CLASSES {
        for n in [900, 1025, 4000, 16_384] {
            let context = fastest_context(m);
            for len in [n, n / 3, 256, 257, 40] {
                check_quotients_by_square_roots(&context, m, n, len);
            }
        }
    }
    // These lengths have as many blocks as a tile and as a sum can take.
    for (m, n) in [(1_032_193, 48 << 13), (12_289, 127 << 11), (1_000_000_007, 300_000)] {
        check_quotients_by_square_roots(&fastest_context(m), m, n, n);
    }
}
