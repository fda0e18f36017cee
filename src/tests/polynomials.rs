//! The functions on whole polynomials: short cases against their definitions, and long ones by identities.

use std::fmt;

use super::oracle::{Oracle, Random, padded};
use super::polynomial_oracle::{self as plain, Fraction};
use super::{CLASSES, contexts, fastest_context, output, refusal};
use crate::{Context, ErrorCode};

/// Tiny primes, a prime with few roots of unity, and even and odd composite numbers.
const OTHER_MODULI: [u64; 8] =
    [2, 3, 101, 7681, 1 << 32, 1_000_003 * 1_000_033, 1_000_000_000_000_000_000, u64::MAX];

/// The lengths near which a function may change its method, or its transforms their size.
const EDGES: [usize; 11] = [16, 30, 32, 60, 64, 120, 128, 240, 256, 512, 1024];

/// The longest case that is run with every pattern.
const TINY: usize = 33;
/// The longest case for the emulated backend.
const SHORT: usize = 129;
/// The longest case for the portable backend, and for [`OTHER_MODULI`].
const MEDIUM: usize = 257;

/// The word that an output holds before a call.
const UNWRITTEN: u64 = u64::MAX;

/// What the terms of an input look like.
#[derive(Clone, Copy, Debug)]
enum Pattern {
    Dense,
    /// Every term is m − 1.
    Largest,
    /// Every term is m/2.
    Half,
    Zero,
    /// A few terms lie between long runs of zeros.
    Sparse,
    /// The terms follow a short recurrence.
    LowOrder,
    /// The terms follow a short recurrence, except for one.
    Disturbed,
}

const SPECIAL_PATTERNS: [Pattern; 6] =
    [Pattern::Largest, Pattern::Half, Pattern::Zero, Pattern::Sparse, Pattern::LowOrder, Pattern::Disturbed];

/// A modulus, a length and a pattern, with the contexts that are fast enough for that length.
struct Case<'a> {
    m: u64,
    n: usize,
    pattern: Pattern,
    contexts: &'a [Context],
    random: &'a mut Random,
}

impl fmt::Display for Case<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} terms modulo {} at n = {}", self.pattern, self.m, self.n)
    }
}

impl Case<'_> {
    /// Draws `len` terms of the case's pattern.
    fn terms(&mut self, len: usize) -> Vec<u64> {
        match self.pattern {
            Pattern::Dense => self.random.series(self.m, len),
            Pattern::Largest => vec![self.m - 1; len],
            Pattern::Half => vec![self.m / 2; len],
            Pattern::Zero => vec![0; len],
            Pattern::Sparse => self.disturbed(vec![0; len], 3),
            Pattern::LowOrder => self.of_low_order(len),
            Pattern::Disturbed => {
                let terms = self.of_low_order(len);
                self.disturbed(terms, 1)
            }
        }
    }

    fn of_low_order(&mut self, len: usize) -> Vec<u64> {
        let order = 1 + self.random.below(5);
        let numerator = self.random.series(self.m, order);
        let denominator = self.random.starting_with(1, self.m, order + 1);
        Oracle(self.m).div(&numerator, &denominator, len)
    }

    /// Draws up to `count` of the terms anew.
    fn disturbed(&mut self, mut terms: Vec<u64>, count: usize) -> Vec<u64> {
        for _ in 0..count.min(terms.len()) {
            let k = self.random.below(terms.len());
            terms[k] = self.random.word() % self.m;
        }
        terms
    }

    /// Draws terms of the case's pattern, and replaces the last by 1 unless it is a unit.
    fn ending_in_unit(&mut self, len: usize) -> Vec<u64> {
        let mut terms = self.terms(len);
        if !Oracle(self.m).is_unit(terms[len - 1]) {
            terms[len - 1] = 1;
        }
        terms
    }

    /// Draws a length that is not tied to n, and is often far from it.
    fn other_len(&mut self) -> usize {
        let n = self.n;
        self.random.pick(&[0, 1, 2, n / 7, n / 2, n + 1, n + 70, n + 300])
    }

    /// Draws two pairs of lengths: n with itself, and n with another length.
    fn shapes(&mut self) -> [(usize, usize); 2] {
        let n = self.n;
        let other = self.other_len();
        let unequal = self.random.pick(&[(n, other), (other, n)]);
        [(n, n), unequal]
    }
}

/// Returns the contexts that are fast enough for length `n`. The emulated and the portable one come first.
fn fast_enough(contexts: &[Context], n: usize) -> &[Context] {
    let too_slow = usize::from(n > SHORT) + usize::from(n > MEDIUM);
    &contexts[too_slow.min(contexts.len() - 1)..]
}

/// Draws the patterns for a length. Longer cases get fewer, since the definitions take quadratic time.
fn patterns(random: &mut Random, n: usize) -> Vec<Pattern> {
    let mut patterns = vec![Pattern::Dense];
    if n <= TINY {
        patterns.extend(SPECIAL_PATTERNS);
    } else if n <= MEDIUM || n.is_power_of_two() {
        patterns.push(random.pick(&SPECIAL_PATTERNS));
    }
    patterns
}

/// Runs a check for each modulus, at the least lengths and on both sides of each edge.
fn for_each_case(check: impl Fn(&mut Case)) {
    let mut lengths = vec![0, 1, 2, 3, 4, 7];
    for edge in EDGES {
        lengths.extend([edge - 1, edge, edge + 1]);
    }
    // The edges 30 and 32 share a neighbour.
    lengths.dedup();
    for m in CLASSES.into_iter().chain(OTHER_MODULI) {
        let all_contexts: Vec<Context> = contexts(m).collect();
        let mut random = Random(m);
        for &n in lengths.iter().filter(|&&n| n <= MEDIUM || CLASSES.contains(&m)) {
            let contexts = fast_enough(&all_contexts, n);
            for pattern in patterns(&mut random, n) {
                check(&mut Case { m, n, pattern, contexts, random: &mut random });
            }
        }
    }
}

/// Draws `n` points whose differences are units. `n` is at most the least prime factor of `m`.
fn distinct_points(random: &mut Random, m: u64, n: usize) -> Vec<u64> {
    let ring = Oracle(m);
    let mut step = 0;
    while !ring.is_unit(step) {
        step = random.word() % m;
    }
    let start = random.word() % m;
    let mut points: Vec<u64> = (0..n as u64).map(|k| ring.add(start, ring.times(k, step))).collect();
    for k in 1..n {
        points.swap(k, random.below(k + 1));
    }
    points
}

/// Returns the library's quotient and remainder.
fn divrem(context: &Context, a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
    let mut quotient = vec![UNWRITTEN; (a.len() + 1).saturating_sub(b.len())];
    let mut remainder = vec![UNWRITTEN; b.len() - 1];
    context.divrem(Some(&mut quotient[..]), Some(&mut remainder[..]), a, b).unwrap();
    (quotient, remainder)
}

/// Returns `n` terms of the library's product.
fn mul_many(context: &Context, factors: &[Vec<u64>], n: usize) -> Vec<u64> {
    let lens: Vec<usize> = factors.iter().map(Vec::len).collect();
    output(n, |out| context.mul_many(out, &factors.concat(), &lens))
}

/// Returns the library's recurrence, and checks that nothing is written past it.
fn find_recurrence(context: &Context, a: &[u64]) -> Vec<u64> {
    let mut out = vec![UNWRITTEN; a.len() + 1];
    let order = context.find_recurrence(&mut out, a).unwrap();
    assert!(out[order..].iter().all(|&x| x == UNWRITTEN), "a term past the order was written");
    out.truncate(order);
    out
}

/// Returns the library's approximant, or `None` if it says that there is none.
fn pade(context: &Context, a: &[u64], numerator_len: usize, denominator_len: usize) -> Option<Fraction> {
    let mut numerator = vec![UNWRITTEN; numerator_len];
    let mut denominator = vec![UNWRITTEN; denominator_len];
    let Err(error) = context.pade(&mut numerator, &mut denominator, a) else {
        return Some((numerator, denominator));
    };
    assert_eq!(error.code(), ErrorCode::Undetermined);
    assert!(numerator.iter().chain(&denominator).all(|&x| x == UNWRITTEN), "a refusal changed an output");
    None
}

fn check_division(case: &mut Case, a_len: usize, b_len: usize) {
    let a = case.terms(a_len);
    let b = case.ending_in_unit(b_len);
    let expected = plain::divrem(&Oracle(case.m), &a, &b);
    for context in case.contexts {
        let label = format!("{case}, {a_len} terms by {b_len}, {}", context.backend());
        assert!(divrem(context, &a, &b) == expected, "{label}");
        let quotient = output(expected.0.len(), |out| context.divrem(Some(out), None, &a, &b));
        assert!(quotient == expected.0, "the quotient alone: {label}");
        let remainder = output(expected.1.len(), |out| context.divrem(None, Some(out), &a, &b));
        assert!(remainder == expected.1, "the remainder alone: {label}");
    }
}

#[test]
fn divrem_is_long_division() {
    for_each_case(|case| {
        for (quotient_len, remainder_len) in case.shapes() {
            check_division(case, quotient_len + remainder_len, remainder_len + 1);
        }
        let n = case.n;
        check_division(case, n / 2, n + 1);
    });
}

#[test]
fn divrem_needs_a_last_term_that_is_a_unit() {
    let context = fastest_context(12);
    let divisors: [&[u64]; 4] = [&[], &[0], &[1, 0], &[1, 9]];
    for b in divisors {
        let mut quotient = vec![0; 4 - b.len()];
        let result = context.divrem(Some(&mut quotient[..]), None, &[1, 2, 3], b);
        assert_eq!(refusal(result), Some(ErrorCode::NotInvertible), "{b:?}");
    }
}

#[test]
fn taylor_shift_is_horners_rule() {
    for_each_case(|case| {
        for (n, a_len) in case.shapes() {
            let a = case.terms(a_len);
            let any = case.random.word() % case.m;
            let c = case.random.pick(&[0, 1, case.m - 1, case.m / 2, any, any, any, any]);
            let expected = plain::taylor_shift(&Oracle(case.m), &a, c, n);
            for context in case.contexts {
                let out = output(n, |out| context.taylor_shift(out, &a, c));
                assert!(out == expected, "{case}, {n} terms of {a_len} by {c}, {}", context.backend());
            }
        }
    });
}

/// Checks the product of factors with these lengths: whole, cut short, and padded.
fn check_product(case: &mut Case, lens: &[usize]) {
    // A last term that is a unit keeps the product from vanishing modulo a tiny number.
    let factors: Vec<Vec<u64>> = lens.iter().map(|&len| case.ending_in_unit(len)).collect();
    let product = plain::product(&Oracle(case.m), &factors);
    let whole = product.len();
    let other = case.random.pick(&[0, 1, whole / 5, whole / 2, whole - 1, whole + 3]);
    for n in [whole, other] {
        let expected = padded(&product, n);
        for context in case.contexts {
            let out = mul_many(context, &factors, n);
            assert!(out == expected, "{case}, {n} terms from the lengths {lens:?}, {}", context.backend());
        }
    }
}

#[test]
fn mul_many_multiplies_linear_factors() {
    for_each_case(|case| {
        let lens = vec![2; case.n];
        check_product(case, &lens);
    });
}

#[test]
fn mul_many_multiplies_unequal_factors() {
    for_each_case(|case| {
        let mixed: Vec<usize> = (0..case.n / 8).map(|_| 1 + case.random.below(16)).collect();
        check_product(case, &mixed);
        let lopsided = [2, case.n + 1, 1, 3, case.other_len() + 1, 2];
        check_product(case, &lopsided);
    });
}

#[test]
fn mul_many_takes_empty_factors_and_zeros_at_either_end() {
    for m in CLASSES.into_iter().chain(OTHER_MODULI) {
        for context in contexts(m) {
            assert_eq!(mul_many(&context, &[], 3), [1, 0, 0]);
            assert_eq!(mul_many(&context, &[vec![1, 1]], 3), [1, 1, 0]);
            assert_eq!(mul_many(&context, &[vec![]], 2), [0, 0]);
            assert_eq!(mul_many(&context, &[vec![0, 1, 0, 0], vec![1, 1, 0]], 4), [0, 1, 1, 0]);
            for zero in [vec![], vec![0], vec![0; 40]] {
                assert_eq!(mul_many(&context, &[vec![1; 70], zero, vec![1; 70]], 150), [0; 150]);
            }
        }
    }
}

#[test]
fn evaluate_is_horners_rule_at_each_point() {
    for_each_case(|case| {
        for (n, a_len) in case.shapes() {
            let a = case.terms(a_len);
            // Most patterns repeat their points.
            let has_pattern = case.random.below(2) == 0;
            let points = if has_pattern { case.terms(n) } else { case.random.series(case.m, n) };
            let expected = plain::values(&Oracle(case.m), &a, &points);
            for context in case.contexts {
                let out = output(n, |out| context.evaluate(out, &a, &points));
                assert!(out == expected, "{case}, {a_len} terms at {n} points, {}", context.backend());
            }
        }
    });
}

#[test]
fn interpolate_finds_the_polynomial_with_the_values() {
    for_each_case(|case| {
        let ring = Oracle(case.m);
        let n = ring.longest(case.n);
        let points = distinct_points(case.random, case.m, n);
        let values = case.terms(n);
        let first = output(n, |out| case.contexts[0].interpolate(out, &points, &values));
        // Only one reduced polynomial of n terms has these values.
        assert!(first.iter().all(|&x| x < case.m), "{case}");
        assert!(plain::values(&ring, &first, &points) == values, "{case}");
        for context in &case.contexts[1..] {
            let out = output(n, |out| context.interpolate(out, &points, &values));
            assert!(out == first, "{case}, {}", context.backend());
        }
    });
}

#[test]
fn interpolate_refuses_points_that_differ_by_no_unit() {
    let mut random = Random(1);
    let composite = 1_000_003 * 1_000_033;
    let mut differences = vec![(101, 0), (1 << 32, 2), (u64::MAX, 641), (composite, 1_000_033)];
    differences.extend(CLASSES.map(|m| (m, 0)));
    for (m, difference) in differences {
        let ring = Oracle(m);
        for len in [2, 3, 17, 65, 130] {
            let n = ring.longest(len);
            // The two points are neighbours, or as far apart as can be.
            for twin in [1, n - 1] {
                let mut points = distinct_points(&mut random, m, n);
                points[twin] = ring.add(points[0], difference);
                for context in contexts(m) {
                    let mut out = vec![UNWRITTEN; n];
                    let result = context.interpolate(&mut out, &points, &vec![0; n]);
                    assert_eq!(refusal(result), Some(ErrorCode::NotInvertible), "{n} points modulo {m}");
                    assert!(out.iter().all(|&x| x == UNWRITTEN), "a refusal changed the output");
                }
            }
        }
    }
}

fn check_recurrence(contexts: &[Context], m: u64, a: &[u64]) {
    let ring = Oracle(m);
    let order = plain::least_order(&ring, a);
    for context in contexts {
        let backend = context.backend();
        let recurrence = find_recurrence(context, a);
        assert_eq!(recurrence.len(), order, "{a:?} modulo {m}, {backend}");
        assert!(recurrence.iter().all(|&x| x < m), "{a:?} modulo {m}, {backend}");
        assert!(plain::recurrence_holds(&ring, &recurrence, a), "{a:?} modulo {m}, {backend}");
    }
}

#[test]
fn find_recurrence_has_the_order_of_berlekamp_and_massey() {
    for_each_case(|case| {
        if !primal_check::miller_rabin(case.m) {
            return;
        }
        let n = case.n;
        let a = case.terms(n);
        check_recurrence(case.contexts, case.m, &a);

        // A run of zeros makes the order jump, at the start, in the middle or at the end.
        let mut with_zeros = a;
        let run = case.random.below(n + 1);
        let start = case.random.pick(&[0, (n - run) / 2, n - run]);
        with_zeros[start..start + run].fill(0);
        check_recurrence(case.contexts, case.m, &with_zeros);
    });
}

#[test]
fn a_short_recurrence_is_taken_only_if_it_holds_to_the_end() {
    const N: usize = 500;
    for m in [2, CLASSES[0], u64::MAX - 58] {
        let ring = Oracle(m);
        let contexts = [fastest_context(m)];
        let short = ring.div(&[1, 1], &[1, 1, m - 1, 1], N);
        check_recurrence(&contexts, m, &short);
        for place in [29, 30, 59, 60, 61, 120, 300, N - 1] {
            let mut spoilt = short.clone();
            spoilt[place] = ring.add(spoilt[place], 1);
            check_recurrence(&contexts, m, &spoilt);
        }
    }
}

#[test]
fn pade_is_the_extended_euclidean_algorithm() {
    for_each_case(|case| {
        if !primal_check::miller_rabin(case.m) {
            return;
        }
        let n = case.n;
        // The first approximant matches n terms. The second has any shape, and an input of any length.
        let balanced = (n / 2, n + 1 - n / 2, n);
        let split = case.random.below(n + 1);
        let numerator_len = case.random.pick(&[0, 1, split, split, n, n + 1]);
        let skewed = (numerator_len, n + 1 - numerator_len, case.other_len());
        for (numerator_len, denominator_len, a_len) in [balanced, skewed] {
            let a = case.terms(a_len);
            let expected = plain::pade(&Oracle(case.m), &a, numerator_len, denominator_len);
            for context in case.contexts {
                let fraction = pade(context, &a, numerator_len, denominator_len);
                let shape = format!("{numerator_len} over {denominator_len} terms from {a_len}");
                assert!(fraction == expected, "{case}, {shape}, {}", context.backend());
            }
        }
    });
}

/// Returns every series of up to `max_len` terms modulo `m`.
fn all_series(m: u64, max_len: usize) -> Vec<Vec<u64>> {
    let mut all = Vec::new();
    for len in 0..=max_len {
        all.extend((0..m.pow(len as u32)).map(|number| plain::digits(number, m, len)));
    }
    all
}

#[test]
fn every_short_sequence_modulo_2_and_3_gets_its_shortest_recurrence() {
    for (m, max_len) in [(2, 11), (3, 7)] {
        let contexts: Vec<Context> = contexts(m).collect();
        for a in all_series(m, max_len) {
            check_recurrence(&contexts, m, &a);
        }
    }
}

/// Modulo a tiny prime, most Padé tables are not normal: they have blocks of equal entries, and gaps.
#[test]
fn every_short_series_modulo_2_and_3_gets_its_pade_table() {
    for (m, max_len) in [(2, 9), (3, 6)] {
        let contexts: Vec<Context> = contexts(m).collect();
        for a in all_series(m, max_len) {
            for numerator_len in 0..=a.len() {
                let denominator_len = a.len() + 1 - numerator_len;
                let expected = plain::pade_by_search(&Oracle(m), &a, numerator_len, denominator_len);
                for context in &contexts {
                    let fraction = pade(context, &a, numerator_len, denominator_len);
                    assert_eq!(fraction, expected, "{a:?} modulo {m}, {numerator_len} terms above");
                }
            }
        }
    }
}

#[test]
fn find_recurrence_and_pade_need_a_prime() {
    // 561 is a Carmichael number, and 3215031751 is a strong pseudoprime to the bases 2, 3, 5 and 7.
    for m in [4, 561, 3_215_031_751, 1 << 32, 1_000_003 * 1_000_033, u64::MAX] {
        let context = fastest_context(m);
        let a = [1, 1, 2, 3];
        let error = context.find_recurrence(&mut [0; 4], &a).unwrap_err();
        assert_eq!(error.code(), ErrorCode::Modulus, "{m}");
        assert_eq!(refusal(context.pade(&mut [0; 2], &mut [0; 3], &a)), Some(ErrorCode::Modulus), "{m}");
    }
}

#[test]
fn lengths_that_do_not_fit_each_other_are_refused() {
    let context = fastest_context(101);
    let a = [1, 2, 3, 4];
    let b = [5, 6];
    let results = [
        context.divrem(Some(&mut [0; 2][..]), None, &a, &b),
        context.divrem(Some(&mut [0; 4][..]), None, &a, &b),
        context.divrem(None, Some(&mut [0; 0][..]), &a, &b),
        context.divrem(None, Some(&mut [0; 2][..]), &a, &b),
        context.mul_many(&mut [0; 3], &a, &[2, 1]),
        context.mul_many(&mut [0; 3], &a, &[2, 3]),
        context.evaluate(&mut [0; 3], &a, &b),
        context.interpolate(&mut [0; 2], &b, &a),
        context.interpolate(&mut [0; 2], &a, &b),
        context.interpolate(&mut [0; 3], &b, &b),
        context.find_recurrence(&mut [0; 3], &a).map(|_order| ()),
    ];
    for (index, result) in results.into_iter().enumerate() {
        assert_eq!(refusal(result), Some(ErrorCode::Argument), "call {index}");
    }
}

/// The number of random points at which a long identity is checked.
const SAMPLES: usize = 3;

fn check_long_division(context: &Context, ring: &Oracle, random: &mut Random, n: usize) {
    let a = random.series(ring.0, 2 * n);
    let mut b = random.series(ring.0, n);
    b[n - 1] = ring.0 - 1;
    let (quotient, remainder) = divrem(context, &a, &b);
    for x in random.series(ring.0, SAMPLES) {
        let multiple = ring.times(ring.evaluate(&quotient, x), ring.evaluate(&b, x));
        assert_eq!(ring.add(multiple, ring.evaluate(&remainder, x)), ring.evaluate(&a, x), "divrem");
    }
}

fn check_long_shift(context: &Context, ring: &Oracle, random: &mut Random, n: usize) {
    let a = random.series(ring.0, n);
    let c = random.word() % ring.0;
    let shifted = output(n, |out| context.taylor_shift(out, &a, c));
    for x in random.series(ring.0, SAMPLES) {
        assert_eq!(ring.evaluate(&shifted, x), ring.evaluate(&a, ring.add(x, c)), "taylor_shift");
    }
}

fn check_long_product(context: &Context, ring: &Oracle, random: &mut Random, n: usize) {
    // Many short factors would have a root at nearly every point modulo a small prime.
    let mut factors = vec![vec![ring.0 / 2; n / 4], vec![ring.0 - 1; n / 4]];
    for _ in 0..n / 200 {
        let len = 2 + random.below(200);
        factors.push(random.series(ring.0, len));
    }
    let degree: usize = factors.iter().map(|factor| factor.len() - 1).sum();
    let product = mul_many(context, &factors, degree + 1);
    for x in random.series(ring.0, SAMPLES) {
        let mut expected = 1;
        for factor in &factors {
            expected = ring.times(expected, ring.evaluate(factor, x));
        }
        assert_eq!(ring.evaluate(&product, x), expected, "mul_many");
    }
}

fn check_long_evaluation(context: &Context, ring: &Oracle, random: &mut Random, len: usize) {
    let n = ring.longest(len);
    let a = random.series(ring.0, n);
    let points = distinct_points(random, ring.0, n);
    let values = output(n, |out| context.evaluate(out, &a, &points));
    for k in [0, random.below(n), n / 2, n - 1] {
        assert_eq!(values[k], ring.evaluate(&a, points[k]), "evaluate at point {k}");
    }
    assert!(output(n, |out| context.interpolate(out, &points, &values)) == a, "interpolate");
}

/// Expands a random fraction, which is almost always in lowest terms, and finds it again.
fn check_long_fraction(context: &Context, ring: &Oracle, random: &mut Random, n: usize) {
    let order = n / 2 - 10;
    let numerator = random.series(ring.0, order);
    let mut denominator = random.starting_with(1, ring.0, order + 1);
    denominator[order] = 1;
    let a = output(n, |out| context.div(out, &numerator, &denominator));
    assert!(find_recurrence(context, &a) == ring.negated(&denominator[1..]), "find_recurrence");
    let expected = (padded(&numerator, n / 2), padded(&denominator, n / 2));
    assert!(pade(context, &a, n / 2, n / 2) == Some(expected), "pade");
}

fn check_long(prime: u64, n: usize, threads: usize) {
    let mut context = fastest_context(prime);
    context.set_threads(threads).unwrap();
    let ring = Oracle(prime);
    let mut random = Random(prime);
    check_long_division(&context, &ring, &mut random, n);
    check_long_shift(&context, &ring, &mut random, n);
    check_long_product(&context, &ring, &mut random, n);
    check_long_evaluation(&context, &ring, &mut random, n);
    check_long_fraction(&context, &ring, &mut random, n);
}

#[test]
fn long_polynomials_modulo_a_fourier_prime() {
    check_long(998_244_353, 70_000, 1);
}

#[test]
fn long_polynomials_on_two_threads() {
    check_long(998_244_353, 70_000, 2);
}

#[test]
fn long_polynomials_modulo_a_64_bit_prime_on_two_threads() {
    check_long(u64::MAX - 58, 35_000, 2);
}

#[test]
fn long_polynomials_past_the_roots_of_7681() {
    check_long(7681, 10_000, 1);
}

#[test]
fn long_polynomials_past_the_roots_of_65537() {
    check_long(65537, 70_000, 1);
}
