//! The promises for doubles, on seeded mixtures of light and heavy tails, gaps, lattices and spikes.
//! `FLOAT_CASES` asks for more of them, and `--nocapture` shows the worst errors.

mod common;

use bytemuck::{cast_slice, cast_slice_mut};
use fastexp::{ErrorCode, FloatContext};
use num_complex::Complex64;

use common::float_cases;
use common::operation::Operation;
use common::oracle::Random;
use common::precise::{self, Number, Precise, lift, lift_reals};
use common::promises::{
    RELATIVE_ERROR, complex, each_is_right, first_wrong_term, is_as_good_as, is_right_in_norm, real,
    real_parts,
};

/// The bounds on the length of a case. The seeds take turns with them.
const LONGEST: [usize; 4] = [100, 700, 1400, 2600];
/// About ln 10^250, the most by which a tilt changes the logarithm of a term.
const MAX_TILT: f64 = 570.0;

/// The state of one seed, which draws its inputs.
struct Case {
    name: String,
    random: Random,
    n: usize,
    context: FloatContext,
}

impl Case {
    fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound)
    }

    /// Draws a number whose logarithm is uniform.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        let share = self.random.real().abs();
        (low.ln() + (high.ln() - low.ln()) * share).exp()
    }

    /// Draws one component of a mixture, and adds it to `weights` from index 1 on.
    fn add_component(&mut self, weights: &mut [f64]) {
        let len = weights.len();
        let family = self.below(8);
        let width = self.between(0.5, len as f64);
        let shape = self.between(0.3, 8.0);
        let step: usize = self.random.pick(&[1, 1, 1, 1, 2, 7, 50]);
        let offset = self.below(len);
        let start = if self.below(2) == 0 { 0.0 } else { offset as f64 };
        let share = if self.below(2) == 0 { 1.0 } else { self.between(1e-250, 1.0) };
        for (k, weight) in weights.iter_mut().enumerate().skip(step).step_by(step) {
            let x = k as f64;
            let noise = self.random.real().abs();
            let density = match family {
                // A Pareto tail.
                0 => x.powf(-1.0 - shape),
                // A Weibull tail.
                1 => (-(x / width).powf(shape)).exp(),
                // A normal bump.
                2 => (-((x - start) / width).powi(2)).exp(),
                // A log-normal bump.
                3 => (-(x / width).ln().powi(2) * shape).exp(),
                // Spikes at random places.
                4 => f64::from(noise < 1.0 / width),
                // Noise over many orders of magnitude.
                5 => (-noise * shape * 60.0).exp(),
                // Noise in a window.
                6 => noise * f64::from((start..start + width).contains(&x)),
                // Periodic bumps.
                _ => (shape * 20.0 * ((x / width).cos() - 1.0)).exp(),
            };
            *weight += share * density;
        }
    }

    /// Draws the probabilities of a size that is at least 1, as a mixture of up to three components.
    fn distribution(&mut self) -> Vec<f64> {
        let len = if self.below(3) == 0 { 2 + self.below(self.n) } else { self.n + 1 };
        let mut weights = vec![0.0; len];
        let components = 1 + self.below(3);
        for _ in 0..components {
            self.add_component(&mut weights);
        }
        // All weights may be zero.
        let total = weights.iter().sum::<f64>().max(1e-290);
        weights.iter().map(|weight| weight / total).collect()
    }

    /// Draws a distribution times `scale`. One in three is tilted, up or down.
    fn tilted(&mut self, scale: f64) -> Vec<f64> {
        let slope =
            if self.below(3) == 0 { MAX_TILT * self.random.real() / (self.n + 1) as f64 } else { 0.0 };
        let distribution = self.distribution();
        distribution.iter().enumerate().map(|(k, p)| scale * p * (slope * k as f64).exp()).collect()
    }

    /// Draws a real or complex series, whose signs or phases are fixed, turn steadily, or are random.
    fn signed(&mut self, scale: f64, is_complex: bool) -> Vec<Complex64> {
        let any_turn = self.random.real();
        let turn = self.random.pick(&[0.0, std::f64::consts::PI, any_turn]);
        let jitter = if self.below(2) == 0 { 0.0 } else { 3.0 };
        let mut terms = Vec::new();
        for (k, size) in self.tilted(scale).into_iter().enumerate() {
            let angle = turn * k as f64 + jitter * self.random.real();
            let term = Complex64::from_polar(-size, angle);
            terms.push(if is_complex { term } else { Complex64::from(term.re) });
        }
        terms
    }

    /// Returns `n` terms by the library. It calls the function for real series if both inputs are real.
    fn compute(
        &self,
        operation: Operation,
        a: &[Complex64],
        b: &[Complex64],
        n: usize,
    ) -> Result<Vec<Complex64>, ErrorCode> {
        let is_real = a.iter().chain(b).all(|z| z.im == 0.0);
        if is_real {
            let terms =
                real(n, |out| operation.on_reals(&self.context, out, &real_parts(a), &real_parts(b)))?;
            return Ok(complex(&terms));
        }
        let mut terms = vec![Complex64::ZERO; n];
        operation.on_complexes(&self.context, cast_slice_mut(&mut terms), cast_slice(a), cast_slice(b))?;
        Ok(terms)
    }
}

/// Runs a check for `count` seeds, and prints the worst error that it returns.
fn for_cases(title: &str, count: u64, check: impl Fn(&mut Case) -> f64) {
    let mut worst = 0f64;
    for seed in 0..float_cases(count) {
        let name = format!("{title}, seed {seed}");
        let mut random = Random(seed);
        let n = 1 + random.below(LONGEST[seed as usize % LONGEST.len()]);
        let mut case = Case { name, random, n, context: FloatContext::new().unwrap() };
        worst = worst.max(check(&mut case));
    }
    println!("{title}: {worst:.1e}");
}

/// Returns the absolute values of the terms.
fn sizes(a: &[Complex64]) -> Vec<Precise> {
    a.iter().map(|z| Precise::real(z.norm())).collect()
}

/// Returns `n` terms of an operation by its quadratic definition, in numbers of type `N`.
fn by_definition<N: Number>(operation: Operation, a: &[Complex64], b: &[Complex64], n: usize) -> Vec<N> {
    match operation {
        Operation::Mul => precise::mul(&lift::<N>(a), &lift::<N>(b), n),
        Operation::Div => precise::div(&lift::<N>(a), &lift::<N>(b), n),
        Operation::Exp => precise::exp(a, n),
        Operation::Log => precise::log(a, n),
        Operation::Pow(e) => precise::power(a, e, n),
    }
}

/// Checks a compound Poisson distribution, and the logarithms of its terms.
fn check_exp(case: &mut Case) -> f64 {
    let rate = case.between(1e-3, 1e4);
    let mut h = case.tilted(rate);
    h[0] = -rate;
    let truth = precise::exp::<Precise>(&complex(&h), case.n);

    let logarithms = real(case.n, |out| case.context.exp_ln(out, &h)).unwrap();
    for (k, (logarithm, true_term)) in logarithms.into_iter().zip(&truth).enumerate() {
        let right = true_term.ln();
        if logarithm.is_finite() {
            // A few units in the last place, of the logarithm or of h(0), come on top of the usual promise.
            let allowed = RELATIVE_ERROR + 4e-16 * logarithm.abs().clamp(rate, 1e300);
            assert!(
                (logarithm - right).abs() <= allowed,
                "{}, term {k}: {logarithm}, not {right}",
                case.name
            );
        } else {
            assert_eq!(logarithm, right, "{}, term {k}", case.name);
        }
    }

    let f = real(case.n, |out| case.context.exp(out, &h));
    each_is_right(&case.name, f, &truth)
}

#[test]
fn exp_and_its_logarithm() {
    for_cases("exp", 200, check_exp);
}

#[test]
fn mul() {
    for_cases("mul", 200, |case| {
        let a = case.tilted(1e-20);
        let b = case.tilted(1.0);
        let n = if case.below(2) == 0 { case.n } else { 2 * case.n };
        let product = real(n, |out| case.context.mul(out, &a, &b));
        let truth = precise::mul(&lift_reals(&a), &lift_reals(&b), n);
        each_is_right(&case.name, product, &truth)
    });
}

#[test]
fn whole_powers() {
    for_cases("pow", 60, |case| {
        let distribution = case.distribution();
        let e = case.between(1.0, 3000.0) as u64;
        let share = case.between(1e-4, 1.0);
        let mut a: Vec<f64> = distribution.iter().map(|p| p * share).collect();
        a[0] = if case.below(5) == 0 { 0.0 } else { 1.0 - share };
        let n = case.n / 2 + 1;
        let power = real(n, |out| case.context.pow(out, &a, e as f64));
        let truth = precise::whole_power(&lift_reals(&a), e, n);
        each_is_right(&case.name, power, &truth)
    });
}

/// Checks a renewal equation, which may be defective or excessive.
fn check_quotient(case: &mut Case) -> f64 {
    let scale = case.between(1e-30, 1e30);
    let load: f64 = case.random.pick(&[1.0, 0.9, 1e-5, 1.5]);
    let a = if case.below(2) == 0 { vec![1.0] } else { case.tilted(1.0) };
    let mut b = case.tilted(-load * scale);
    b[0] = scale;
    let quotient = real(case.n, |out| case.context.div(out, &a, &b));
    let truth = precise::div(&lift_reals(&a), &lift_reals(&b), case.n);
    each_is_right(&case.name, quotient, &truth)
}

#[test]
fn quotients() {
    for_cases("div", 120, check_quotient);
}

/// From these lengths on, one band of lags and then two bands are multiplied in several ways.
#[test]
fn long_recurrences() {
    for_cases("long exp and div", 16, |case| {
        let extra: usize = case.random.pick(&[2048, 2048, 8192]);
        case.n += extra;
        if case.below(2) == 0 { check_exp(case) } else { check_quotient(case) }
    });
}

/// Returns how many of the first terms of `truth` can be trusted. Its 106 bits are enough for as long as the
/// `plain` recurrence in doubles keeps two digits.
fn trusted_len(truth: &[Complex64], plain: &[Complex64]) -> usize {
    let keeps_digits = |k: usize| (plain[k] - truth[k]).norm() <= 1e-2 * truth[k].norm();
    (0..truth.len()).take_while(|&k| keeps_digits(k)).count()
}

#[test]
fn signed_recurrences() {
    for_cases("signed recurrences, in units of the promise", 200, |case| {
        let choice = case.below(4);
        let is_complex = case.below(2) == 0;
        let e = 6.0 * case.random.real();
        let operation = [Operation::Exp, Operation::Div, Operation::Log, Operation::Pow(e)][choice];
        let largest_scale = if operation == Operation::Exp { 100.0 } else { 2.0 };
        let scale = case.between(0.01, largest_scale);
        let mut a = case.signed(scale, is_complex);
        let mut b = case.signed(1.0, is_complex);
        let size = case.between(0.5, 3.0);
        let angle = if is_complex { 3.0 * case.random.real() } else { 0.0 };
        a[0] = Complex64::from_polar(size, angle);
        if operation == Operation::Div {
            // The series with a constant term has to be the divisor.
            std::mem::swap(&mut a, &mut b);
        }

        let n = case.n / 2 + 1;
        let name = format!("{}, {operation:?}", case.name);
        let truth = by_definition::<Precise>(operation, &a, &b, n);
        let plain = by_definition::<Complex64>(operation, &a, &b, n);
        let rounded: Vec<_> = truth.iter().map(|term| term.rounded()).collect();
        if rounded.iter().all(|term| term.norm() < 1e300) {
            let terms = case.compute(operation, &a, &b, n).unwrap();
            let trusted = trusted_len(&rounded, &plain);
            assert_eq!(first_wrong_term(&terms[..trusted], &rounded), None, "{name}");
        }

        case.context.set_fast(true);
        let fast = case.compute(operation, &a, &b, n);
        is_as_good_as(&name, fast, &truth, &plain)
    });
}

#[test]
fn signed_products() {
    for_cases("signed products, in units of the promise", 80, |case| {
        let is_complex = case.below(2) == 0;
        let e = case.between(1.0, 1e7) as u64;
        // The later terms of a shrink with the exponent, so that the power stays within the range of doubles.
        let share = (10.0 / e as f64).min(0.5);
        let mut a = case.signed(share, is_complex);
        let b = case.signed(1.0, is_complex);
        a[0] = Complex64::from(1.0 - share);
        a[1].re = -1e-3 / e as f64;
        case.context.set_fast(true);

        let n = case.n;
        let product = case.compute(Operation::Mul, &a, &b, n);
        let truth = by_definition::<Precise>(Operation::Mul, &a, &b, n);
        let of_sizes = precise::mul(&sizes(&a), &sizes(&b), n);
        let product_error = is_right_in_norm(&case.name, product, &truth, &of_sizes);

        let n = case.n / 8 + 2;
        let power = case.compute(Operation::Pow(e as f64), &a, &b, n);
        let truth = precise::whole_power(&lift::<Precise>(&a), e, n);
        let of_sizes = precise::whole_power(&sizes(&a), e, n);
        let power_error = is_right_in_norm(&case.name, power, &truth, &of_sizes);
        product_error.max(power_error)
    });
}
