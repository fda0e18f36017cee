//! Checks that no shortcut changes a result: linear recurrences, ranges as a whole, proven bounds and small fractions.
//!
//! The tests force the shortcuts on short series, and compare them with the plain way. They also read the plans,
//! since a comparison proves nothing if no shortcut was taken.

use std::sync::atomic::{AtomicUsize, Ordering};

use fastexp::{Context, Error, ErrorCode, FloatContext, Formula, Int, IntContext, NumberKind, Shortcuts};

use crate::common::formulas::{P, exact_with};
use crate::common::oracle::Random;
use crate::common::{CLASSES, on_small_stack};
use crate::harness::{assert_residues, for_each_case, input_as_fractions, is_answered, seeds};
use crate::reference::Q;
use crate::rounded::{assert_digits, assert_doubles, assert_fair, digits};
use crate::shapes::{Shape, Term};

/// Moduli with a small factor, which a shortcut may divide by where the plain way does not.
const AWKWARD_MODULI: [u64; 10] = [2, 3, 4, 7, 12, 31, 101, 61 * 67, 1_000_000_000, 1 << 32];
/// A share of fewer cases than this is not judged, so that `NET` can replay a single seed.
const MIN_SAMPLE: usize = 30;

/// A formula whose inputs are fractions. Every kind of number accepts those.
type Job<'a> = Formula<'a, [Int<'a>; 2]>;

/// What shows in the plan of a job that takes a shortcut.
#[derive(Clone, Copy, Debug)]
enum Trace {
    /// The first method for a kind of number has this name.
    Method(NumberKind, &'static str),
    /// A step on residues has this name.
    Step(&'static str),
    /// The steps on residues are not those of the plain way. Horner's rule leaves no other trace.
    OtherSteps,
}

const RECURRENCE: &str = "a linear recurrence";
const EXACT_RECURRENCE: Trace = Trace::Method(NumberKind::Exact, RECURRENCE);
const MODULAR_RECURRENCE: Trace = Trace::Method(NumberKind::Residues, RECURRENCE);
const RECURRENCE_IN_DOUBLES: Trace = Trace::Method(NumberKind::Doubles, RECURRENCE);
const RECURRENCE_IN_DIGITS: Trace = Trace::Method(NumberKind::Digits, RECURRENCE);
const SMALL_FRACTIONS: Trace = Trace::Method(NumberKind::Exact, "small fractions");
const PROVEN_BOUND: Trace = Trace::Method(NumberKind::Exact, "modulo as many primes as a proven bound needs");
const TREE: Trace = Trace::Step("range");
const TAYLOR_SHIFT: Trace = Trace::Step("Taylor shift");
const VALUES: Trace = Trace::Step("values");

impl Trace {
    /// Returns whether the plan for `n` terms of a job has this trace.
    fn shows_in(self, job: Job, n: usize) -> bool {
        match self {
            Self::Method(kind, name) => plan(job, n, kind).starts_with(&format!("method: {name}\n")),
            Self::Step(name) => plan(job, n, NumberKind::Residues).contains(&format!(" = {name}")),
            Self::OtherSteps => {
                let plain_plan = plan(job.shortcuts(Shortcuts::Never), n, NumberKind::Residues);
                plan(job, n, NumberKind::Residues) != plain_plan
            }
        }
    }
}

fn plan(job: Job, n: usize, kind: NumberKind) -> String {
    let mut plan = String::new();
    IntContext::new().unwrap().explain(n, job, kind, &mut plan).unwrap();
    plan
}

fn exact_terms(job: Job, n: usize) -> Result<Vec<Q>, Error> {
    exact_with(&IntContext::new().unwrap(), job, n)
}

fn terms_modulo(m: u64, job: Job, n: usize) -> Result<Vec<u64>, Error> {
    let mut terms = vec![0; n];
    Context::new(m).unwrap().expand_fractions(&mut terms, job)?;
    Ok(terms)
}

/// Asserts that a job gives the `expected` terms in doubles, if they fit, and to so many `bits`.
fn check_rounded(job: Job, bits: usize, expected: &[Q]) {
    let n = expected.len();
    let mut doubles = vec![0.0; n];
    match FloatContext::new().unwrap().expand_fractions(&mut doubles, job) {
        Ok(_) => assert_doubles(&doubles, expected),
        Err(refusal) => assert_fair(&refusal, false, expected, "in doubles"),
    }
    assert_digits(&digits(job, n, bits).unwrap(), bits, expected);
}

/// Asserts that a job gives the `expected` terms in every kind of number.
fn check_every_kind(job: Job, expected: &[Q], random: &mut Random) {
    let n = expected.len();
    assert_eq!(exact_terms(job, n).unwrap(), expected);
    for m in [random.pick(&AWKWARD_MODULI), random.pick(&CLASSES)] {
        assert_residues(terms_modulo(m, job, n), expected, m);
    }
    let bits = 1 + random.below(200);
    check_rounded(job, bits, expected);
}

/// Compares `n` terms of a job by its shortcuts and by the plain way. It returns whether the job has such terms.
type Comparison = fn(Job, usize, &mut Random) -> bool;

/// Compares the shortcuts in every kind of number with the exact terms of the plain way.
fn in_every_kind(job: Job, n: usize, random: &mut Random) -> bool {
    let forced = job.shortcuts(Shortcuts::Always);
    match exact_terms(job.shortcuts(Shortcuts::Never), n) {
        Ok(expected) => {
            check_every_kind(forced, &expected, random);
            true
        }
        Err(refusal) => {
            assert_ne!(refusal.code(), ErrorCode::Syntax, "{refusal}");
            assert!(exact_terms(forced, n).is_err(), "only the plain way refuses: {refusal}");
            assert!(terms_modulo(P, forced, n).is_err(), "only exact terms are refused: {refusal}");
            false
        }
    }
}

/// Compares both ways modulo a large prime, for terms whose exact values would take too long.
fn modulo_a_prime(job: Job, n: usize, random: &mut Random) -> bool {
    let m = random.pick(&CLASSES);
    let expected = terms_modulo(m, job.shortcuts(Shortcuts::Never), n).ok();
    let terms = terms_modulo(m, job.shortcuts(Shortcuts::Always), n).ok();
    assert_eq!(terms, expected, "modulo {m}");
    expected.is_some()
}

/// How many shapes a test draws, and how many of them have to take its shortcut.
struct Sample {
    count: u64,
    trace: Trace,
    least_percent: usize,
}

impl Sample {
    /// Draws a shape for each seed, and compares both ways on a small stack. It lists all shapes that fail.
    fn check(&self, compare: Comparison, draw: impl Fn(&mut Random) -> Shape) {
        let mut failed = Vec::new();
        let mut taken = 0;
        for seed in seeds(self.count) {
            let mut random = Random(seed);
            let shape = draw(&mut random);
            let f = as_fractions(&shape.f);
            let g = as_fractions(&shape.g);
            let a = as_fractions(&shape.a);
            let inputs = [("f", &f[..]), ("g", &g[..]), ("a", &a[..])];
            let job = Formula::new(&shape.text).inputs(&inputs).egf(shape.is_egf).first(shape.first);
            let outcome = on_small_stack(|| {
                let has_terms = compare(job, shape.n, &mut random);
                if has_terms && self.trace.shows_in(job.shortcuts(Shortcuts::Always), shape.n) {
                    taken += 1;
                }
            });
            if outcome.is_err() {
                eprintln!("seed {seed}: {shape:?}\n");
                failed.push(seed);
            }
        }
        assert!(failed.is_empty(), "these seeds fail: {failed:?}");
        self.assert_enough(taken);
    }

    /// Asserts that enough cases have `taken` the shortcut.
    fn assert_enough(&self, taken: usize) {
        let total = seeds(self.count).count();
        let summary = format!("{taken} of {total} cases show {:?}", self.trace);
        println!("{summary}");
        assert!(total < MIN_SAMPLE || 100 * taken >= self.least_percent * total, "only {summary}");
    }
}

fn as_fractions(terms: &[Term]) -> Vec<[Int<'_>; 2]> {
    terms.iter().map(Term::as_fraction).collect()
}

#[test]
fn recurrences_give_the_plain_terms() {
    let sample = Sample { count: 300, trace: EXACT_RECURRENCE, least_percent: 75 };
    sample.check(in_every_kind, |random| Shape::near(random, "holonomic"));
}

#[test]
fn recurrences_skip_to_the_plain_terms() {
    let sample = Sample { count: 40, trace: EXACT_RECURRENCE, least_percent: 60 };
    sample.check(in_every_kind, |random| {
        let least = if random.below(8) == 0 { 1200 } else { 200 };
        Shape::far(random, "holonomic", least)
    });
}

#[test]
fn recurrences_run_through_several_blocks_of_residues() {
    let sample = Sample { count: 40, trace: MODULAR_RECURRENCE, least_percent: 50 };
    sample.check(modulo_a_prime, |random| {
        let far = Shape::far(random, "holonomic", 4000);
        let n = random.pick(&[far.n, 5000]);
        Shape { n, ..far }
    });
}

#[test]
fn products_by_trees_give_the_plain_terms() {
    let sample = Sample { count: 60, trace: TREE, least_percent: 70 };
    sample.check(in_every_kind, |random| Shape::near(random, "product"));
}

#[test]
fn sums_by_trees_give_the_plain_terms() {
    let sample = Sample { count: 100, trace: TREE, least_percent: 50 };
    sample.check(in_every_kind, |random| Shape::near(random, "sum"));
}

#[test]
fn q_series_by_horners_rule_give_the_plain_terms() {
    let sample = Sample { count: 40, trace: Trace::OtherSteps, least_percent: 70 };
    sample.check(in_every_kind, |random| Shape::near(random, "q-series"));
}

#[test]
fn continued_fractions_as_a_whole_give_the_plain_terms() {
    let sample = Sample { count: 60, trace: TREE, least_percent: 45 };
    sample.check(in_every_kind, |random| Shape::near(random, "continued fraction"));
}

#[test]
fn recursions_by_trees_give_the_plain_terms() {
    let sample = Sample { count: 50, trace: TREE, least_percent: 55 };
    sample.check(in_every_kind, |random| Shape::near(random, "recursion"));
}

#[test]
fn taylor_shifts_give_the_plain_terms() {
    let sample = Sample { count: 40, trace: TAYLOR_SHIFT, least_percent: 55 };
    sample.check(in_every_kind, |random| Shape::near(random, "shift"));
}

#[test]
fn values_at_many_points_give_the_plain_terms() {
    let sample = Sample { count: 40, trace: VALUES, least_percent: 60 };
    sample.check(in_every_kind, |random| Shape::near(random, "values"));
}

/// Compares only exact terms, since no other kind of number uses a bound.
fn exactly(job: Job, n: usize, _: &mut Random) -> bool {
    let expected = exact_terms(job.shortcuts(Shortcuts::Never), n).unwrap();
    assert_eq!(exact_terms(job.shortcuts(Shortcuts::Always), n).unwrap(), expected);
    true
}

#[test]
fn proven_bounds_give_the_plain_terms() {
    let sample = Sample { count: 200, trace: PROVEN_BOUND, least_percent: 65 };
    sample.check(exactly, |random| Shape::extreme(random, "bounded"));
}

#[test]
fn bounded_texts_give_the_plain_terms_in_every_kind() {
    let sample = Sample { count: 30, trace: PROVEN_BOUND, least_percent: 50 };
    sample.check(in_every_kind, |random| Shape::extreme(random, "bounded"));
}

#[test]
fn shortcuts_and_the_plain_way_give_the_reference() {
    const SAMPLE: Sample = Sample { count: 300, trace: SMALL_FRACTIONS, least_percent: 25 };
    static TAKEN: AtomicUsize = AtomicUsize::new(0);
    for_each_case(SAMPLE.count, |case, _, random| {
        if !is_answered(case) {
            return;
        }
        let n = case.terms.len();
        let text = case.text();
        let input = input_as_fractions(case);
        let inputs = [("f", &input[..])];
        let job = Formula::new(&text).inputs(&inputs);
        // So few terms run on small fractions by default, so the other tests of these cases miss the plain way.
        assert_eq!(exact_terms(job.shortcuts(Shortcuts::Never), n).unwrap(), case.terms);

        let forced = job.shortcuts(Shortcuts::Always);
        check_every_kind(forced, &case.terms, random);
        if SAMPLE.trace.shows_in(forced, n) {
            TAKEN.fetch_add(1, Ordering::Relaxed);
        }
    });
    SAMPLE.assert_enough(TAKEN.load(Ordering::Relaxed));
}

/// Texts whose recurrence has another solution that outgrows their terms. Each rounding error starts that solution.
const UNSTABLE: [&str; 8] = [
    // The root of the linear factor is a singular point of the differential equation, but not of the series.
    "(1 + 3x)*exp(x)",
    "(1 - 7x)/sqrt(1 - x/3)",
    "(1 + 10x)*log(1 + x)",
    "(1 - 5x)*sin(x) + exp(x/3)",
    // The numerator cancels the pole. In the second text, the errors grow only slowly.
    "(sqrt(1 - x) - 2/3)/(5 - 9x)",
    "(sqrt(1 - 15x/16) - 1/4)/(1 - x)",
    // The terms of a polynomial fall after the middle.
    "(1 + 3x + x^2)^45",
    "(1 + x/7)^50*(1 + 3x)^40",
];

#[test]
fn unstable_recurrences_keep_their_digits() {
    for text in UNSTABLE {
        let forced: Job = Formula::new(text).shortcuts(Shortcuts::Always);
        let expected = exact_terms(forced.shortcuts(Shortcuts::Never), 160).unwrap();
        for trace in [RECURRENCE_IN_DOUBLES, RECURRENCE_IN_DIGITS] {
            assert!(trace.shows_in(forced, expected.len()), "{text} does not show {trace:?}");
        }
        // The errors are harmless in the shortest of these spans, and pass the tolerance in a later one.
        for span in [0..10, 0..20, 0..40, 0..85, 0..160, 84..85, 150..160] {
            let job = forced.first(span.start as u64);
            let terms = &expected[span.clone()];
            let outcome = on_small_stack(|| check_rounded(job, 100, terms));
            assert!(outcome.is_ok(), "terms {span:?} of {text}");
        }
    }
}

/// The differential equation of Apéry's numbers.
const APERY: &str =
    "x^2*(1 - 34x + x^2)*A''' + 3x*(1 - 51x + 2x^2)*A'' + (1 - 112x + 7x^2)*A' + (x - 5)*A = 0; A(0) = 1";

/// Asserts that the plan for `n` terms of a job has a `trace`, though nothing forces the shortcut.
#[track_caller]
fn assert_default(job: Job, n: usize, trace: Trace) {
    assert!(trace.shows_in(job, n), "the plan does not show {trace:?}");
}

#[test]
fn long_holonomic_series_take_recurrences_by_default() {
    assert_default(Formula::new("1/(1 - x - x^2)"), 10_000, EXACT_RECURRENCE);
    assert_default(Formula::new("C = 1 + x*C^2"), 10_000, EXACT_RECURRENCE);
    assert_default(Formula::new("1/sqrt(1 - 6x + x^2)"), 10_000, EXACT_RECURRENCE);
    assert_default(Formula::new("(1 + x + x^2)^5000"), 10_000, EXACT_RECURRENCE);
    assert_default(Formula::new("hypergeom([1/2, 1/2], [1], 16*x)"), 10_000, EXACT_RECURRENCE);
    assert_default(Formula::new("exp(-x)/(1 - x)").egf(true), 10_000, EXACT_RECURRENCE);
    assert_default(Formula::new("exp(x + x^2/2)").egf(true), 10_000, EXACT_RECURRENCE);
    assert_default(Formula::new(APERY), 10_000, EXACT_RECURRENCE);

    // On residues, only equations need the search. The routines on a short polynomial are recurrences already.
    assert_default(Formula::new("C = 1 + x*C^2"), 1_000_000, MODULAR_RECURRENCE);
    assert_default(Formula::new(APERY), 1_000_000, MODULAR_RECURRENCE);

    assert_default(Formula::new("M = 1 + x*M + x^2*M^2").first(100_000), 1, EXACT_RECURRENCE);
    assert_default(Formula::new("(1 + x)^100000").first(50_000), 1, EXACT_RECURRENCE);
    assert_default(Formula::new(APERY).first(1_000_000), 1, RECURRENCE_IN_DIGITS);
}

#[test]
fn long_ranges_are_taken_as_a_whole_by_default() {
    let terms = vec![[Int::new(&[1000], false), Int::new(&[1], false)]; 200_000];
    let check = |text: &str, input_len: usize, n: usize, trace: Trace| {
        let input = &terms[..input_len];
        let inputs = [("f", input), ("a", input), ("w", input)];
        assert!(trace.shows_in(Formula::new(text).inputs(&inputs), n), "{text} does not show {trace:?}");
    };
    check("sum(k>=0, k!*x^k/prod(j=1..k, 1 + j*x))", 2, 100_000, TREE);
    check("1/(1 + cfrac(k>=1, -k*x, 1))", 2, 100_000, TREE);
    check("1/Q(0); Q(k) = 1 - (k + 1)*x/Q(k + 1)", 2, 100_000, TREE);
    check("sum(k=0..19999, w[k]/(1 - a[k]*x))", 20_000, 20_000, TREE);
    check("prod(k=0..199999, x + k)", 2, 200_001, TREE);
    check("prod(k=0..199999, x + a[k])", 200_000, 200_001, TREE);
    check("sum(k>=0, x^(k^2)/prod(j=1..k, 1 - x^j))", 2, 100_000, Trace::OtherSteps);
    check("f(x + 3)", 200_000, 200_000, TAYLOR_SHIFT);
    check("sum(k=0..3999, f(a[k])*x^k)", 4000, 4000, VALUES);
}

#[test]
fn small_integers_take_proven_bounds_by_default() {
    let terms = vec![[Int::new(&[1000], false), Int::new(&[1], false)]; 1_000_000];
    let inputs = [("f", &terms[..]), ("g", &terms[..])];
    assert_default(Formula::new("f*g").inputs(&inputs), 1_000_000, PROVEN_BOUND);
    assert_default(Formula::new("theta_3(x)^4"), 1_000_000, PROVEN_BOUND);
    assert_default(Formula::new("prod(k>=1, (1 - x^k)^24)"), 300_000, PROVEN_BOUND);
}

#[test]
fn short_calls_take_small_fractions_by_default() {
    assert_default(Formula::new("x/(exp(x) - 1)").egf(true), 10, SMALL_FRACTIONS);
    assert_default(Formula::new("exp(exp(x) - 1)").egf(true), 10, SMALL_FRACTIONS);
    assert_default(Formula::new("C = 1 + x*C^2"), 10, SMALL_FRACTIONS);
    assert_default(Formula::new("prod(k>=1, 1/(1 - x^k))"), 10, SMALL_FRACTIONS);
    assert_default(Formula::new("x*prod(k>=1, (1 - x^k)^24)"), 10, SMALL_FRACTIONS);
    assert_default(Formula::new("T = x*mset(T)"), 10, SMALL_FRACTIONS);
    assert_default(Formula::new("y' = 1 + y^2").egf(true), 10, SMALL_FRACTIONS);
    assert_default(Formula::new("exp(-x)*sum(k>=0, k^4*x^k/k!)"), 10, SMALL_FRACTIONS);
    assert_default(Formula::new("prod(k=0..3, x - k)"), 10, SMALL_FRACTIONS);
}
