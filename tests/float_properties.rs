//! The promises, on seeded mixtures of light and heavy tails, gaps, lattices and spikes.
//! `FLOAT_CASES` asks for more of them, and `--nocapture` shows the worst errors.

mod common;

use bytemuck::{cast_slice, cast_slice_mut};
use fastexp::{ErrorCode, FloatContext};
use num_complex::Complex64;

use common::oracle::Random;
use common::precise::{self, Number, Precise, lift};
use common::promises::{complex, each_is_right, first_wrong_term, is_as_good_as, is_right_in_norm, real};

struct Case {
    name: String,
    random: Random,
    n: usize,
    context: FloatContext,
}

impl Case {
    fn below(&mut self, bound: usize) -> usize {
        self.random.word() as usize % bound
    }

    /// Uniform in its logarithm.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        (low.ln() + (high.ln() - low.ln()) * self.random.real().abs()).exp()
    }

    /// Probabilities of the sizes from 1 on.
    fn distribution(&mut self) -> Vec<f64> {
        let len = if self.below(3) == 0 { 2 + self.below(self.n) } else { self.n + 1 };
        let mut p = vec![0.0; len];
        for _ in 0..=self.below(3) {
            let kind = self.below(8);
            let width = self.between(0.5, len as f64);
            let shape = self.between(0.3, 8.0);
            let step = [1, 1, 1, 1, 2, 7, 50][self.below(7)];
            let start = self.below(len) * self.below(2);
            let weight = if self.below(2) == 0 { 1.0 } else { self.between(1e-250, 1.0) };
            for k in (step..len).step_by(step) {
                let x = k as f64;
                let noise = self.random.real().abs();
                p[k] += weight
                    * match kind {
                        0 => x.powf(-1.0 - shape),
                        1 => (-(x / width).powf(shape)).exp(),
                        2 => (-((x - start as f64) / width).powi(2)).exp(),
                        3 => (-(x / width).ln().powi(2) * shape).exp(),
                        4 => f64::from(noise < 1.0 / width),
                        5 => (-noise * shape * 60.0).exp(),
                        6 => noise * f64::from(k >= start && x < start as f64 + width),
                        _ => (shape * 20.0 * ((x / width).cos() - 1.0)).exp(),
                    };
            }
        }
        let total: f64 = p.iter().sum();
        p.iter().map(|x| x / total.max(1e-290)).collect()
    }

    /// Sometimes tilted through up to 250 decades either way.
    fn steep(&mut self, scale: f64) -> Vec<f64> {
        let slope = if self.below(3) == 0 { 570.0 * self.random.real() / (self.n + 1) as f64 } else { 0.0 };
        self.distribution().iter().zip(0..).map(|(p, k)| scale * p * (slope * f64::from(k)).exp()).collect()
    }

    /// Real or complex, with signs or phases that are fixed, turn steadily, or are random.
    fn signed(&mut self, scale: f64, is_complex: bool) -> Vec<Complex64> {
        let turn = [0.0, std::f64::consts::PI, self.random.real()][self.below(3)];
        let noise = self.below(2) as f64;
        let sizes = self.steep(scale).into_iter().zip(0..);
        let terms = sizes
            .map(|(x, k)| Complex64::from_polar(-x, turn * f64::from(k) + 3.0 * noise * self.random.real()));
        terms.map(|z| if is_complex { z } else { z.re.into() }).collect()
    }
}

fn for_cases(function: &str, count: u64, check: impl Fn(&mut Case) -> f64) {
    let count = std::env::var("FLOAT_CASES").map_or(count, |count| count.parse().unwrap());
    let errors = (0..count).map(|seed| {
        let name = format!("{function}, seed {seed}");
        let context = FloatContext::new().unwrap();
        let mut case = Case { name, random: Random(seed), n: 0, context };
        case.n = 1 + case.below([100, 700, 1400, 2600][seed as usize % 4]);
        check(&mut case)
    });
    println!("{function}: {:.1e}", errors.fold(0.0, f64::max));
}

type Real<'a> = &'a dyn Fn(&mut [f64], [&[f64]; 2]) -> Result<(), fastexp::Error>;
type Pairs<'a> = &'a dyn Fn(&mut [[f64; 2]], [&[[f64; 2]]; 2]) -> Result<(), fastexp::Error>;

/// Calls the real function if the inputs allow.
fn either(
    n: usize,
    inputs: [&[Complex64]; 2],
    on_reals: Real,
    on_pairs: Pairs,
) -> Result<Vec<Complex64>, ErrorCode> {
    if inputs.concat().iter().all(|z| z.im == 0.0) {
        let [a, b] = inputs.map(|a| a.iter().map(|z| z.re).collect::<Vec<_>>());
        return real(n, |out| on_reals(out, [&a, &b])).map(|out| complex(&out));
    }
    let mut out = vec![Complex64::ZERO; n];
    on_pairs(cast_slice_mut(&mut out), inputs.map(cast_slice))?;
    Ok(out)
}

fn precise(a: &[f64]) -> Vec<Precise> {
    lift(&complex(a))
}

fn sizes(a: &[Complex64]) -> Vec<Precise> {
    precise(&a.iter().map(|z| z.norm()).collect::<Vec<_>>())
}

fn check_exp(case: &mut Case) -> f64 {
    let rate = case.between(1e-3, 1e4);
    let mut h = case.steep(rate);
    h[0] = -rate;
    let Case { name, n, context, .. } = &*case;
    let h = &h;
    let truth = precise::exp::<Precise>(&complex(h), *n);
    for (k, (x, y)) in real(*n, |out| context.exp_ln(out, h)).unwrap().into_iter().zip(&truth).enumerate() {
        let allowed = 1e-10 + 4e-16 * x.abs().clamp(rate, 1e300);
        assert!(
            x == y.ln() || x.is_finite() && (x - y.ln()).abs() <= allowed,
            "{name}, term {k}: {x}, not {}",
            y.ln()
        );
    }
    each_is_right(name, real(*n, |out| context.exp(out, h)), &truth)
}

#[test]
fn exp_and_its_logarithm() {
    for_cases("exp", 200, check_exp);
}

#[test]
fn mul() {
    for_cases("mul", 200, |case| {
        let a = case.steep(1e-20);
        let b = case.steep(1.0);
        let n = case.n + case.below(2) * case.n;
        let truth = precise::mul(&precise(&a), &precise(&b), n);
        each_is_right(&case.name, real(n, |out| case.context.mul(out, &a, &b)), &truth)
    });
}

#[test]
fn whole_powers() {
    for_cases("pow", 60, |case| {
        let mut a = case.distribution();
        let e = case.between(1.0, 3000.0) as u64;
        let n = case.n / 2 + 1;
        let share = case.between(1e-4, 1.0);
        a.iter_mut().for_each(|x| *x *= share);
        a[0] = if case.below(5) == 0 { 0.0 } else { 1.0 - share };
        let truth = precise::whole_power(&precise(&a), e, n);
        each_is_right(&case.name, real(n, |out| case.context.pow(out, &a, e as f64)), &truth)
    });
}

fn check_quotient(case: &mut Case) -> f64 {
    let scale = case.between(1e-30, 1e30);
    let load = [1.0, 0.9, 1e-5, 1.5][case.below(4)];
    let a = if case.below(2) == 0 { vec![1.0] } else { case.steep(1.0) };
    let mut b = case.steep(-load * scale);
    b[0] = scale;
    let truth = precise::div(&precise(&a), &precise(&b), case.n);
    each_is_right(&case.name, real(case.n, |out| case.context.div(out, &a, &b)), &truth)
}

#[test]
fn quotients() {
    for_cases("div", 120, check_quotient);
}

/// From these lengths on, one and then two bands go several ways.
#[test]
fn long_recurrences() {
    for_cases("long exp and div", 16, |case| {
        case.n += [2048, 2048, 8192][case.below(3)];
        if case.below(2) == 0 { check_exp(case) } else { check_quotient(case) }
    });
}

#[test]
fn signed_recurrences() {
    for_cases("signed recurrences, in units of the promise", 200, |case| {
        let function = case.below(4);
        let is_complex = case.below(2) == 0;
        let e = 6.0 * case.random.real();
        let scale = case.between(0.01, if function == 0 { 100.0 } else { 2.0 });
        let mut a = case.signed(scale, is_complex);
        let b = case.signed(1.0, is_complex);
        a[0] = Complex64::from_polar(
            case.between(0.5, 3.0),
            if is_complex { 3.0 * case.random.real() } else { 0.0 },
        );
        let n = case.n / 2 + 1;
        let ab = [&a[..], &b];
        let result = |c: &FloatContext| match function {
            0 => either(n, ab, &|out, [a, _]| c.exp(out, a), &|out, [a, _]| c.exp_complex(out, a)),
            1 => either(n, ab, &|out, [a, b]| c.div(out, b, a), &|out, [a, b]| c.div_complex(out, b, a)),
            2 => either(n, ab, &|out, [a, _]| c.log(out, a), &|out, [a, _]| c.log_complex(out, a)),
            _ => either(n, ab, &|out, [a, _]| c.pow(out, a, e), &|out, [a, _]| c.pow_complex(out, a, e)),
        };
        let (truth, plain) = match function {
            0 => (precise::exp(&a, n), precise::exp(&a, n)),
            1 => (precise::div(&lift(&b), &lift(&a), n), precise::div(&b, &a, n)),
            2 => (precise::log(&a, n), precise::log(&a, n)),
            _ => (precise::power(&a, e, n), precise::power(&a, e, n)),
        };
        let name = format!("{}, function {function}", case.name);

        // The truth has 106 bits, which are enough where plain doubles keep a few.
        let rounded: Vec<_> = truth.iter().map(|term: &Precise| term.rounded()).collect();
        let keeps_digits = |(x, y): (&Complex64, &Complex64)| (x - y).norm() <= 1e-2 * y.norm();
        let trusted = plain.iter().zip(&rounded).take_while(|&pair| keeps_digits(pair)).count();
        if rounded.iter().all(|term| term.norm() < 1e300) {
            let terms = result(&case.context).unwrap();
            assert_eq!(first_wrong_term(&terms[..trusted], &rounded), None, "{name}");
        }

        case.context.set_fast(true);
        is_as_good_as(&name, result(&case.context), &truth, &plain)
    });
}

#[test]
fn signed_products() {
    for_cases("signed products, in units of the promise", 80, |case| {
        let is_complex = case.below(2) == 0;
        let e = case.between(1.0, 1e7) as u64;
        let mut a = case.signed((10.0 / e as f64).min(0.5), is_complex);
        let b = case.signed(1.0, is_complex);
        a[0] = (1.0 - (10.0 / e as f64).min(0.5)).into();
        a[1].re = -1e-3 / e as f64;
        case.context.set_fast(true);
        let Case { name, n, context: c, .. } = &*case;
        let ab = [&a[..], &b];
        let product =
            either(*n, ab, &|out, [a, b]| c.mul(out, a, b), &|out, [a, b]| c.mul_complex(out, a, b));
        let truths = [precise::mul(&lift(&a), &lift(&b), *n), precise::mul(&sizes(&a), &sizes(&b), *n)];
        let worst = is_right_in_norm(name, product, &truths[0], &truths[1]);

        let n = n / 8 + 2;
        let x = e as f64;
        let power = either(n, ab, &|out, [a, _]| c.pow(out, a, x), &|out, [a, _]| c.pow_complex(out, a, x));
        let truths = [lift(&a), sizes(&a)].map(|a| precise::whole_power(&a, e, n));
        worst.max(is_right_in_norm(name, power, &truths[0], &truths[1]))
    });
}
