//! Badly conditioned problems, drawn on purpose. Each runs on arrays and as a formula with inputs, and is compared
//! with the exact result of the same doubles. `FLOAT_CASES` asks for more of them.

mod common;

use std::f64::consts::PI;

use bytemuck::{cast_slice, cast_slice_mut};
use fastexp::{ErrorCode, FloatContext, Formula};
use num_complex::{Complex, Complex64};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use common::oracle::Random;
use common::promises::{complex, first_wrong_term};

type Exact = Complex<BigRational>;

#[derive(Clone, Copy, Debug)]
enum Function {
    Mul,
    Div,
    Exp,
    Log,
    Pow(f64),
}

#[derive(Debug)]
struct Problem {
    function: Function,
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

/// The sum of weight(j)·a[j]·f[k − j], over the terms that both series have.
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

impl Problem {
    /// An exponential has a(0) = 0, and a logarithm or a power has a(0) = 1.
    fn truth(&self) -> Vec<Complex64> {
        let a = exact(&self.a);
        let b = exact(&self.b);
        let mut f = vec![Exact::one()];
        match self.function {
            Function::Mul => f = exact_product(&a, &b, self.n),
            Function::Div => f = exact_quotient(&a, &b, self.n),
            Function::Exp => {
                for k in 1..self.n {
                    f.push(weighted_sum(&a, &f, k, rational) / rational(k as f64));
                }
            }
            Function::Log => {
                let slope: Vec<_> = a.iter().zip(0..).map(|(x, k)| x * rational(k.into())).collect();
                let quotient = exact_quotient(&slope, &a, self.n);
                f = quotient.iter().zip(0..).map(|(x, k)| x / rational(k.max(1).into())).collect();
            }
            Function::Pow(e) => {
                for k in 1..self.n {
                    let weight = |j: f64| rational(e) * rational(j) + rational(j - k as f64);
                    f.push(weighted_sum(&a, &f, k, weight) / rational(k as f64));
                }
            }
        }
        f.iter().map(|z| Complex64::new(z.re.to_f64().unwrap(), z.im.to_f64().unwrap())).collect()
    }

    fn text(&self) -> &'static str {
        match self.function {
            Function::Mul => "a*b",
            Function::Div => "a/b",
            Function::Exp => "exp(a)",
            Function::Log => "log(a)",
            Function::Pow(_) => "a^p",
        }
    }

    fn real(&self, as_formula: bool) -> Result<Vec<Complex64>, ErrorCode> {
        let context = FloatContext::new()?;
        let [a, b] = [&self.a, &self.b].map(|series| series.iter().map(|z| z.re).collect::<Vec<_>>());
        let mut out = vec![0.0; self.n];
        match self.function {
            Function::Pow(e) if as_formula => {
                context.expand(&mut out, Formula::new(self.text()).inputs(&[("a", &a), ("p", &[e])]))?;
            }
            _ if as_formula => {
                context.expand(&mut out, Formula::new(self.text()).inputs(&[("a", &a), ("b", &b)]))?;
            }
            Function::Mul => context.mul(&mut out, &a, &b)?,
            Function::Div => context.div(&mut out, &a, &b)?,
            Function::Exp => context.exp(&mut out, &a)?,
            Function::Log => context.log(&mut out, &a)?,
            Function::Pow(e) => context.pow(&mut out, &a, e)?,
        }
        Ok(out.into_iter().map(Complex64::from).collect())
    }

    fn complex(&self, as_formula: bool) -> Result<Vec<Complex64>, ErrorCode> {
        let context = FloatContext::new()?;
        let a = cast_slice(&self.a);
        let b = cast_slice(&self.b);
        let mut terms = vec![Complex64::ZERO; self.n];
        let out = cast_slice_mut(&mut terms);
        match self.function {
            Function::Pow(e) if as_formula => {
                context
                    .expand_complex(out, Formula::new(self.text()).inputs(&[("a", a), ("p", &[[e, 0.0]])]))?;
            }
            _ if as_formula => {
                context.expand_complex(out, Formula::new(self.text()).inputs(&[("a", a), ("b", b)]))?;
            }
            Function::Mul => context.mul_complex(out, a, b)?,
            Function::Div => context.div_complex(out, a, b)?,
            Function::Exp => context.exp_complex(out, a)?,
            Function::Log => context.log_complex(out, a)?,
            Function::Pow(e) => context.pow_complex(out, a, e)?,
        }
        Ok(terms)
    }

    /// What is wrong with its result, if anything is.
    fn complaint(&self, truth: &[Complex64], as_formula: bool) -> Option<String> {
        let is_real = self.a.iter().chain(&self.b).all(|z| z.im == 0.0);
        let outcome = if is_real { self.real(as_formula) } else { self.complex(as_formula) };
        let fits = truth.iter().all(|z| z.is_finite());
        match outcome {
            Err(ErrorCode::NotFinite) if !fits => None,
            Err(error) => Some(format!("{error:?}")),
            Ok(terms) => first_wrong_term(&terms, truth),
        }
    }
}

struct Draw {
    random: Random,
    is_complex: bool,
}

impl Draw {
    fn below(&mut self, bound: usize) -> usize {
        self.random.word() as usize % bound
    }

    /// A number of about this size with few bits, so that short products of such numbers are exact.
    fn number(&mut self, size: f64) -> Complex64 {
        let angle = if self.is_complex { PI * self.random.real() } else { PI * self.below(2) as f64 };
        let z = Complex64::from_polar(size * (1.0 + 0.3 * self.random.real()), angle);
        Complex64::new((16.0 * z.re).round(), (16.0 * z.im).round()) / 16.0
    }

    /// The product of `count` factors 1 − rx, whose r have about this size.
    fn polynomial(&mut self, count: usize, size: f64) -> Vec<Complex64> {
        (0..count).fold(vec![Complex64::ONE], |p, _| times(&p, &[Complex64::ONE, -self.number(size)]))
    }
}

/// The whole product, in plain doubles.
fn times(a: &[Complex64], b: &[Complex64]) -> Vec<Complex64> {
    let mut product = vec![Complex64::ZERO; a.len() + b.len() - 1];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            product[i + j] += x * y;
        }
    }
    product
}

/// The first terms of exp(cx), in plain doubles.
fn exponential(c: Complex64, len: usize) -> Vec<Complex64> {
    let next = |term: &mut Complex64, k: usize| Some(std::mem::replace(term, *term * c / k as f64));
    (1..=len).scan(Complex64::ONE, next).collect()
}

fn check(name: &str, count: u64, draw: impl Fn(&mut Draw) -> Problem) {
    let count = std::env::var("FLOAT_CASES").map_or(count, |count| count.parse().unwrap());
    let mut complaints = Vec::new();
    for seed in 0..count {
        let problem = draw(&mut Draw { random: Random(seed), is_complex: seed % 4 == 3 });
        let truth = problem.truth();
        for as_formula in [false, true] {
            let complaint = problem.complaint(&truth, as_formula);
            complaints.extend(complaint.map(|text| format!("seed {seed}, formula {as_formula}: {text}")));
        }
    }
    assert!(complaints.is_empty(), "{name}: {} of {}: {complaints:#?}", complaints.len(), 2 * count);
}

/// The common factor would grow, and what is left decays or ends.
#[test]
fn quotients_with_a_common_factor() {
    check("common factor", 60, |draw| {
        let counts = [1 + draw.below(2), draw.below(3), draw.below(3)];
        let size = [1.2, 2.0, 5.0][draw.below(3)];
        let common = draw.polynomial(counts[0], size);
        let a = times(&common, &draw.polynomial(counts[1], 1.0));
        let b = times(&common, &draw.polynomial(counts[2], 0.5));
        let b = times(&b, &[Complex64::from([3.0, 7.0, 1.0][draw.below(3)])]);
        Problem { function: Function::Div, a, b, n: 5 + draw.below(120) }
    });
}

/// Poles in a cluster make a filter whose recurrence loses many digits.
#[test]
fn narrow_filters() {
    check("filter", 8, |draw| {
        let mut b = vec![Complex64::ONE];
        for _ in 0..3 + draw.below(3) {
            let pole = Complex64::from_polar(0.99 + 0.005 * draw.random.real(), 0.05 * draw.random.real());
            b = times(&b, &[1.0, -2.0 * pole.re, pole.norm_sqr()].map(Complex64::from));
        }
        let a = draw.polynomial(3, 1.0);
        Problem { function: Function::Div, a, b, n: 150 + draw.below(100) }
    });
}

#[test]
fn products_that_cancel() {
    check("product", 24, |draw| {
        let n = 10 + draw.below(90);
        let c = draw.number(8.0);
        let rest = draw.below(2) as f64 * draw.number(0.5);
        Problem { function: Function::Mul, a: exponential(c, n), b: exponential(rest - c, n), n }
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
        Problem { function: Function::Exp, a, b: vec![], n }
    });
}

#[test]
fn logarithms_that_cancel() {
    check("log", 24, |draw| {
        let n = 3 + draw.below(30);
        let a = exponential(draw.number(5.0), n);
        Problem { function: Function::Log, a, b: vec![], n }
    });
}

/// A root of a power, whose recurrence also has a growing solution, or a whole power with signs.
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
        Problem { function: Function::Pow(e), a, b: vec![], n: 5 + draw.below(40) }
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
        Problem { function: Function::Div, a, b, n: 20 + draw.below(40) }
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

/// Plain doubles round these to an exact zero, or to the same wrong number in any run.
#[test]
fn roundings_that_look_exact() {
    let near_one = 1.0 + f64::EPSILON;
    let cases: [(Function, &[f64], &[f64], usize); 9] = [
        (Function::Div, &[1.0, -0.1, -0.2, -0.7], &[1.0, -1.0], 12),
        (Function::Div, &[0.1, -0.1 * 3.0], &[1.0, -3.0], 60),
        (Function::Div, &[1.0, -1.0 / 3.0], &[3.0, -1.0], 9),
        (Function::Div, &[1.0, 1e-200, -1.0], &[1.0, -1.0], 8),
        (Function::Pow(1.0 / 3.0), &[1.0, -3.0, 3.0, -1.0], &[], 12),
        (Function::Pow(near_one), &[1.0, 0.1, 0.1], &[], 4),
        (Function::Pow(near_one), &[1.0, 0.6, 0.1, 0.3, 0.7, 0.1], &[], 7),
        (Function::Pow(1.0 + 2f64.powi(-24)), &[1.0, 0.1, 0.7], &[], 4),
        (Function::Pow(2.0 + 2f64.powi(-30)), &[1.0, 0.1, 0.1], &[], 6),
    ];
    for (function, a, b, n) in cases {
        let problem = Problem { function, a: complex(a), b: complex(b), n };
        for as_formula in [false, true] {
            assert_eq!(problem.complaint(&problem.truth(), as_formula), None, "{problem:?}");
        }
    }
}

/// The input is adjusted until the last term of the result is only what rounding has left.
#[test]
fn a_last_term_that_cancels() {
    check("last term", 200, |draw| {
        let n = 7 + draw.below(6);
        let function = [
            Function::Mul,
            Function::Div,
            Function::Exp,
            Function::Log,
            Function::Pow(2.0),
            Function::Pow(0.5),
        ][draw.below(6)];
        let mut series = || (0..n).map(|_| draw.number(1.0) * 0.7).collect::<Vec<_>>();
        let mut problem = Problem { function, a: series(), b: series(), n };
        problem.a[0] = if matches!(function, Function::Exp) { Complex64::ZERO } else { Complex64::ONE };
        problem.b[0] = Complex64::ONE;
        problem.a[n - 1] = Complex64::ZERO;
        let slope = if let Function::Pow(e) = function { e } else { 1.0 };
        problem.a[n - 1] = -problem.truth()[n - 1] / slope;
        problem
    });
}
