//! Badly conditioned problems, drawn on purpose. Each runs on arrays and as a formula with inputs, and is compared
//! with the exact result of the same doubles. `FLOAT_CASES` asks for more of them.

mod common;

use std::f64::consts::PI;

use bytemuck::{cast_slice, cast_slice_mut};
use fastexp::{ErrorCode, FloatContext, Formula};
use num_complex::{Complex, Complex64};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use common::float_cases;
use common::operation::Operation;
use common::oracle::Random;
use common::promises::{complex, first_wrong_term, real_parts};

type Exact = Complex<BigRational>;

/// The way in which a problem is put to the library.
#[derive(Clone, Copy, Debug)]
enum Interface {
    Arrays,
    Formula,
}

const INTERFACES: [Interface; 2] = [Interface::Arrays, Interface::Formula];

/// An operation on a and b, of which `n` terms are wanted. An exponential has a(0) = 0, and a logarithm or a
/// power has a(0) = 1.
#[derive(Debug)]
struct Problem {
    operation: Operation,
    a: Vec<Complex64>,
    b: Vec<Complex64>,
    n: usize,
}

fn rational(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

fn exact(series: &[Complex64]) -> Vec<Exact> {
    series.iter().map(|z| Complex::new(rational(z.re), rational(z.im))).collect()
}

/// Returns the sum of weight(j)·a[j]·f[k − j], over the terms that both series have.
fn weighted_sum(a: &[Exact], f: &[Exact], k: usize, weight: impl Fn(f64) -> BigRational) -> Exact {
    let lags = (k + 1).saturating_sub(f.len())..a.len().min(k + 1);
    lags.map(|j| &a[j] * &f[k - j] * weight(j as f64)).sum()
}

fn exact_product(a: &[Exact], b: &[Exact], n: usize) -> Vec<Exact> {
    (0..n).map(|k| weighted_sum(a, b, k, |_| One::one())).collect()
}

fn exact_quotient(a: &[Exact], b: &[Exact], n: usize) -> Vec<Exact> {
    let mut q = Vec::new();
    for k in 0..n {
        let numerator = a.get(k).cloned().unwrap_or_default();
        q.push((numerator - weighted_sum(b, &q, k, |_| One::one())) / &b[0]);
    }
    q
}

fn exact_exponential(a: &[Exact], n: usize) -> Vec<Exact> {
    let mut f = vec![Exact::one()];
    for k in 1..n {
        let sum = weighted_sum(a, &f, k, rational);
        f.push(sum / rational(k as f64));
    }
    f
}

fn exact_logarithm(a: &[Exact], n: usize) -> Vec<Exact> {
    let slope: Vec<Exact> = a.iter().enumerate().map(|(k, term)| term * rational(k as f64)).collect();
    let quotient = exact_quotient(&slope, a, n);
    // The constant term of the quotient is 0, and stays so.
    quotient.iter().enumerate().map(|(k, term)| term / rational(k.max(1) as f64)).collect()
}

/// Returns a^e by J. C. P. Miller's recurrence.
fn exact_power(a: &[Exact], e: f64, n: usize) -> Vec<Exact> {
    let mut f = vec![Exact::one()];
    for k in 1..n {
        let weight = |j: f64| rational(e) * rational(j) + rational(j - k as f64);
        let sum = weighted_sum(a, &f, k, weight);
        f.push(sum / rational(k as f64));
    }
    f
}

impl Problem {
    /// Returns the exact result, rounded to doubles.
    fn truth(&self) -> Vec<Complex64> {
        let a = exact(&self.a);
        let b = exact(&self.b);
        let result = match self.operation {
            Operation::Mul => exact_product(&a, &b, self.n),
            Operation::Div => exact_quotient(&a, &b, self.n),
            Operation::Exp => exact_exponential(&a, self.n),
            Operation::Log => exact_logarithm(&a, self.n),
            Operation::Pow(e) => exact_power(&a, e, self.n),
        };
        result.iter().map(|z| Complex64::new(z.re.to_f64().unwrap(), z.im.to_f64().unwrap())).collect()
    }

    fn text(&self) -> &'static str {
        match self.operation {
            Operation::Mul => "a*b",
            Operation::Div => "a/b",
            Operation::Exp => "exp(a)",
            Operation::Log => "log(a)",
            Operation::Pow(_) => "a^p",
        }
    }

    /// Returns the name and the terms of the input that the text has beside a.
    fn second_input(&self) -> (&'static str, Vec<Complex64>) {
        if let Operation::Pow(e) = self.operation { ("p", complex(&[e])) } else { ("b", self.b.clone()) }
    }

    fn solve_real(&self, interface: Interface) -> Result<Vec<Complex64>, ErrorCode> {
        let context = FloatContext::new()?;
        let a = real_parts(&self.a);
        let mut out = vec![0.0; self.n];
        match interface {
            Interface::Arrays => self.operation.on_reals(&context, &mut out, &a, &real_parts(&self.b))?,
            Interface::Formula => {
                let (name, terms) = self.second_input();
                let second = real_parts(&terms);
                let inputs = [("a", &a[..]), (name, &second[..])];
                context.expand(&mut out, Formula::new(self.text()).inputs(&inputs))?;
            }
        }
        Ok(complex(&out))
    }

    fn solve_complex(&self, interface: Interface) -> Result<Vec<Complex64>, ErrorCode> {
        let context = FloatContext::new()?;
        let a: &[[f64; 2]] = cast_slice(&self.a);
        let mut result = vec![Complex64::ZERO; self.n];
        let out: &mut [[f64; 2]] = cast_slice_mut(&mut result);
        match interface {
            Interface::Arrays => self.operation.on_complexes(&context, out, a, cast_slice(&self.b))?,
            Interface::Formula => {
                let (name, terms) = self.second_input();
                let second: &[[f64; 2]] = cast_slice(&terms);
                let inputs = [("a", a), (name, second)];
                context.expand_complex(out, Formula::new(self.text()).inputs(&inputs))?;
            }
        }
        Ok(result)
    }

    /// Describes what is wrong with the library's result, if anything is.
    fn complaint(&self, truth: &[Complex64], interface: Interface) -> Option<String> {
        let is_real = self.a.iter().chain(&self.b).all(|z| z.im == 0.0);
        let outcome = if is_real { self.solve_real(interface) } else { self.solve_complex(interface) };
        let fits = truth.iter().all(|z| z.is_finite());
        match outcome {
            Err(ErrorCode::NotFinite) if !fits => None,
            Err(code) => Some(format!("{code:?}")),
            Ok(terms) => first_wrong_term(&terms, truth),
        }
    }
}

/// The source of the random parts of one problem.
struct Draw {
    random: Random,
    is_complex: bool,
}

impl Draw {
    fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound)
    }

    /// Draws a number of about this size. It is a multiple of 1/16, so that short products of such numbers are
    /// exact.
    fn number(&mut self, size: f64) -> Complex64 {
        let angle = if self.is_complex { PI * self.random.real() } else { PI * self.below(2) as f64 };
        let radius = size * (1.0 + 0.3 * self.random.real());
        let z = Complex64::from_polar(radius, angle);
        Complex64::new((16.0 * z.re).round(), (16.0 * z.im).round()) / 16.0
    }

    /// Draws a product of `degree` factors 1 − rx, whose r have about this size.
    fn polynomial(&mut self, degree: usize, size: f64) -> Vec<Complex64> {
        let mut product = vec![Complex64::ONE];
        for _ in 0..degree {
            let r = self.number(size);
            product = times(&product, &[Complex64::ONE, -r]);
        }
        product
    }

    /// Draws `n` terms with all their bits, so that products of them are rounded.
    fn inexact_series(&mut self, n: usize) -> Vec<Complex64> {
        (0..n).map(|_| self.number(1.0) * 0.7).collect()
    }
}

/// Returns the whole product, in plain doubles.
fn times(a: &[Complex64], b: &[Complex64]) -> Vec<Complex64> {
    let mut product = vec![Complex64::ZERO; a.len() + b.len() - 1];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            product[i + j] += x * y;
        }
    }
    product
}

/// Returns the first terms of exp(cx), in plain doubles.
fn exponential(c: Complex64, len: usize) -> Vec<Complex64> {
    let mut terms = Vec::new();
    let mut term = Complex64::ONE;
    for k in 1..=len {
        terms.push(term);
        term = term * c / k as f64;
    }
    terms
}

/// Draws a problem for each of `count` seeds, and lists all wrong results. Every fourth problem is complex.
fn check(name: &str, count: u64, draw_problem: impl Fn(&mut Draw) -> Problem) {
    let count = float_cases(count);
    let mut complaints = Vec::new();
    for seed in 0..count {
        let problem = draw_problem(&mut Draw { random: Random(seed), is_complex: seed % 4 == 3 });
        let truth = problem.truth();
        for interface in INTERFACES {
            if let Some(complaint) = problem.complaint(&truth, interface) {
                complaints.push(format!("seed {seed}, {interface:?}: {complaint}"));
            }
        }
    }
    assert!(complaints.is_empty(), "{name}: {} of {}: {complaints:#?}", complaints.len(), 2 * count);
}

/// The inverse of the common factor grows, while the quotient decays or ends.
#[test]
fn quotients_with_a_common_factor() {
    check("common factor", 60, |draw| {
        let common_degree = 1 + draw.below(2);
        let a_degree = draw.below(3);
        let b_degree = draw.below(3);
        let size: f64 = draw.random.pick(&[1.2, 2.0, 5.0]);
        let common = draw.polynomial(common_degree, size);
        let a = times(&common, &draw.polynomial(a_degree, 1.0));
        let b = times(&common, &draw.polynomial(b_degree, 0.5));
        let constant: f64 = draw.random.pick(&[3.0, 7.0, 1.0]);
        let b = times(&b, &[Complex64::from(constant)]);
        Problem { operation: Operation::Div, a, b, n: 5 + draw.below(120) }
    });
}

/// Poles in a cluster make a filter whose recurrence loses many digits.
#[test]
fn narrow_filters() {
    check("filter", 8, |draw| {
        let mut b = vec![Complex64::ONE];
        let pairs_of_poles = 3 + draw.below(3);
        for _ in 0..pairs_of_poles {
            let radius = 0.99 + 0.005 * draw.random.real();
            let angle = 0.05 * draw.random.real();
            let pole = Complex64::from_polar(radius, angle);
            b = times(&b, &complex(&[1.0, -2.0 * pole.re, pole.norm_sqr()]));
        }
        let a = draw.polynomial(3, 1.0);
        Problem { operation: Operation::Div, a, b, n: 150 + draw.below(100) }
    });
}

/// The factors exp(cx) and exp((rest − c)x) have large terms, and their product has small ones.
#[test]
fn products_that_cancel() {
    check("product", 24, |draw| {
        let n = 10 + draw.below(90);
        let c = draw.number(8.0);
        let zero_or_one = draw.below(2) as f64;
        let rest = zero_or_one * draw.number(0.5);
        Problem { operation: Operation::Mul, a: exponential(c, n), b: exponential(rest - c, n), n }
    });
}

/// The logarithm of a polynomial has an exponential whose later terms are only what rounding has left.
#[test]
fn exponentials_that_cancel() {
    check("exp", 24, |draw| {
        let n = 3 + draw.below(30);
        let roots = [draw.number(1.5), draw.number(0.7), draw.number(1.0)];
        let term = |k: usize| -roots.iter().map(|root| root.powu(k as u32)).sum::<Complex64>() / k as f64;
        let a = (0..n).map(|k| if k == 0 { Complex64::ZERO } else { term(k) }).collect();
        Problem { operation: Operation::Exp, a, b: vec![], n }
    });
}

#[test]
fn logarithms_that_cancel() {
    check("log", 24, |draw| {
        let n = 3 + draw.below(30);
        let a = exponential(draw.number(5.0), n);
        Problem { operation: Operation::Log, a, b: vec![], n }
    });
}

/// Each problem is a root of a power, whose recurrence also has a growing solution, or a whole power with signs.
#[test]
fn powers_that_cancel() {
    check("pow", 40, |draw| {
        let base = draw.polynomial(2, 2.0);
        let square = times(&base, &base);
        let (a, e) = match draw.below(4) {
            0 => (times(&square, &draw.polynomial(1, 0.4)), 0.5),
            1 => (times(&square, &base), 1.0 / 3.0),
            2 => (exponential(draw.number(3.0), 12), -2.0),
            _ => (draw.polynomial(3, 1.0), 20.0),
        };
        Problem { operation: Operation::Pow(e), a, b: vec![], n: 5 + draw.below(40) }
    });
}

/// The terms on the way lie beyond a double's range, although the result does not.
#[test]
fn numbers_beyond_the_range_of_doubles() {
    check("range", 16, |draw| {
        let steep = [Complex64::ONE, draw.number(1.0) * 2f64.powi(40)];
        let a = times(&steep, &draw.polynomial(1, 1.0));
        let b = times(&steep, &draw.polynomial(2, 0.7));
        let b = times(&b, &[Complex64::from(3.0)]);
        Problem { operation: Operation::Div, a, b, n: 20 + draw.below(40) }
    });
}

/// The coefficients are those of SciPy's butter(5, [0.01, 0.02], "band"), and the term is from ball arithmetic.
#[test]
fn a_butterworth_band_pass() {
    let half = [9.092866114819477e-10, 0.0, -4.546433057409738e-09, 0.0, 9.092866114819476e-09];
    let mirrored = half.iter().rev().map(|term| -term);
    let numerator: Vec<f64> = half.into_iter().chain([0.0]).chain(mirrored).collect();
    let denominator = [
        1.0,
        -9.88856868198951,
        44.01286574952288,
        -116.11339182353456,
        201.07334785532345,
        -238.81968355728654,
        197.0259653939624,
        -111.48598196788102,
        41.408231142206645,
        -9.11611239566171,
        0.9033282853380001,
    ];
    let mut response = vec![0.0; 4000];
    FloatContext::new().unwrap().div(&mut response, &numerator, &denominator).unwrap();
    assert!((response[3002] / -0.057888432313667665 - 1.0).abs() < 1e-10, "{}", response[3002]);
}

/// Plain doubles round these to an exact zero, or to one wrong number in every run.
#[test]
fn roundings_that_look_exact() {
    let near_one = 1.0 + f64::EPSILON;
    let cases: [(Operation, &[f64], &[f64], usize); 9] = [
        (Operation::Div, &[1.0, -0.1, -0.2, -0.7], &[1.0, -1.0], 12),
        (Operation::Div, &[0.1, -0.1 * 3.0], &[1.0, -3.0], 60),
        (Operation::Div, &[1.0, -1.0 / 3.0], &[3.0, -1.0], 9),
        (Operation::Div, &[1.0, 1e-200, -1.0], &[1.0, -1.0], 8),
        (Operation::Pow(1.0 / 3.0), &[1.0, -3.0, 3.0, -1.0], &[], 12),
        (Operation::Pow(near_one), &[1.0, 0.1, 0.1], &[], 4),
        (Operation::Pow(near_one), &[1.0, 0.6, 0.1, 0.3, 0.7, 0.1], &[], 7),
        (Operation::Pow(1.0 + 2f64.powi(-24)), &[1.0, 0.1, 0.7], &[], 4),
        (Operation::Pow(2.0 + 2f64.powi(-30)), &[1.0, 0.1, 0.1], &[], 6),
    ];
    for (operation, a, b, n) in cases {
        let problem = Problem { operation, a: complex(a), b: complex(b), n };
        let truth = problem.truth();
        for interface in INTERFACES {
            assert_eq!(problem.complaint(&truth, interface), None, "{interface:?}: {problem:?}");
        }
    }
}

/// The input is adjusted until the last term of the result is only what rounding has left.
#[test]
fn a_last_term_that_cancels() {
    check("last term", 200, |draw| {
        let n = 7 + draw.below(6);
        let operation = draw.random.pick(&[
            Operation::Mul,
            Operation::Div,
            Operation::Exp,
            Operation::Log,
            Operation::Pow(2.0),
            Operation::Pow(0.5),
        ]);
        let a = draw.inexact_series(n);
        let b = draw.inexact_series(n);
        let mut problem = Problem { operation, a, b, n };
        problem.a[0] = if matches!(operation, Operation::Exp) { Complex64::ZERO } else { Complex64::ONE };
        problem.b[0] = Complex64::ONE;

        // The last term of the result is linear in the last term of a, with this slope.
        let slope = if let Operation::Pow(e) = operation { e } else { 1.0 };
        problem.a[n - 1] = Complex64::ZERO;
        problem.a[n - 1] = -problem.truth()[n - 1] / slope;
        problem
    });
}
