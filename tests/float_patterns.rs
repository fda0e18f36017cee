//! The promises for doubles, on input with structure: whole numbers, periods, long runs and extreme exponents.

mod common;

use bytemuck::{cast_slice, cast_slice_mut};
use fastexp::FloatContext;
use num_complex::Complex64;
use twofloat::TwoFloat;

use common::oracle::Random;
use common::precise::{self, Number, Precise, lift_reals};
use common::promises::{
    NORMWISE_ERROR, RELATIVE_ERROR, complex, each_is_right, is_as_good_as, is_right_in_norm, real, real_parts,
};

fn context() -> FloatContext {
    FloatContext::new().unwrap()
}

fn series(n: usize, term: impl FnMut(usize) -> f64) -> Vec<f64> {
    (0..n).map(term).collect()
}

/// Returns `len` terms, of which all but the `first` are equal.
fn constant_after(first: f64, rest: f64, len: usize) -> Vec<f64> {
    series(len, |k| if k == 0 { first } else { rest })
}

fn check_div(name: &str, a: &[f64], b: &[f64], n: usize) {
    let result = real(n, |out| context().div(out, a, b)).map(|q| complex(&q));
    let truth = precise::div(&lift_reals(a), &lift_reals(b), n);
    let plain = precise::div(&complex(a), &complex(b), n);
    is_as_good_as(name, result, &truth, &plain);
}

fn check_log(name: &str, a: &[f64]) {
    let n = a.len();
    let result = real(n, |out| context().log(out, a)).map(|f| complex(&f));
    let truth = precise::log::<Precise>(&complex(a), n);
    let plain = precise::log::<Complex64>(&complex(a), n);
    is_as_good_as(name, result, &truth, &plain);
}

/// Returns Π (1 − x^k), by Euler's pentagonal numbers.
fn eta(n: usize) -> Vec<f64> {
    let mut a = vec![0.0; n];
    for j in -99i32..99 {
        let pentagonal = (j * (3 * j - 1) / 2) as usize;
        if pentagonal < n {
            a[pentagonal] = (-1f64).powi(j);
        }
    }
    a
}

/// Draws digits in a `base`, of which digit k is multiplied by 2^(`tilt`·k).
fn draw_digits(random: &mut Random, len: usize, base: usize, tilt: i32) -> Vec<f64> {
    series(len, |k| random.below(base) as f64 * 2f64.powi(tilt * k as i32))
}

#[test]
fn whole_numbers_divide_back_exactly() {
    for (seed, len, base, tilt) in [(1, 300, 10, 0), (2, 1500, 10, 0), (3, 700, 1 << 21, 0), (4, 400, 10, -1)]
    {
        let mut random = Random(seed);
        let expected = draw_digits(&mut random, len, base, tilt);
        let mut divisor = draw_digits(&mut random, len, base, tilt);
        divisor[0] = 1.0;
        let product = real_parts(&precise::mul(&complex(&expected), &complex(&divisor), len));
        let quotient = real(len, |out| context().div(out, &product, &divisor)).unwrap();
        assert_eq!(quotient, expected, "seed {seed}");
    }
}

#[test]
fn whole_numbers_whose_inverse_grows() {
    // Term k of the logarithm is −σ(k)/k.
    let logarithm = real(3000, |out| context().log(out, &eta(3000))).unwrap();
    assert_eq!(logarithm[1000], -2.34);
    check_log("eta", &eta(3000));
    check_div("squares", &[1.0], &series(3000, |k| ((k + 1) * (k + 1)) as f64), 3000);
    check_div("cubes", &[1.0], &series(1500, |k| (k as f64 + 1.0).powi(3)), 1500);

    // Up to this length, the sizes in each sum stay below 2^53.
    let n = 260;
    let precise_partitions = precise::div(&lift_reals(&[1.0]), &lift_reals(&eta(n)), n);
    let partitions: Vec<f64> = precise_partitions.iter().map(|x| x.rounded().re).collect();
    check_div("partitions", &[1.0], &partitions, n);
}

/// The inverse of 1 + cx + cx² + … is (1 − x)/(1 + (c − 1)x).
#[test]
fn long_runs_of_one_value() {
    for (c, n) in [(1.999, 1 << 14), (1.9999, 1 << 17), (2.001, 1 << 15), (2047.0 / 1024.0, 1 << 14)] {
        let run = constant_after(1.0, c, n);
        let inverse = real(n, |out| context().inv(out, &run)).unwrap();
        let mut truth = TwoFloat::from(-c);
        let mut largest = 0f64;
        for (k, &term) in inverse.iter().enumerate().skip(1) {
            largest = largest.max(truth.hi().abs());
            let error = (truth - term).hi().abs();
            assert!(error <= NORMWISE_ERROR * largest, "{c}, term {k}: {term}, not {}", truth.hi());
            truth *= 1.0 - c;
        }
    }
}

/// Checks a/(1 − p) for a renewal process. `lifetimes` lists the lags of p with their chances, the longest last.
/// All shorter lags have a `faint` chance, which makes the divisor dense and is too small to show in the result.
fn check_renewal(name: &str, a: &[f64], lifetimes: &[(usize, f64)], faint: f64, n: usize) {
    let &(longest, _) = lifetimes.last().unwrap();
    let mut divisor = constant_after(1.0, -faint, longest + 1);
    for &(lag, chance) in lifetimes {
        divisor[lag] = -chance;
    }
    let quotient = real(n, |out| context().div(out, a, &divisor)).unwrap();

    let mut truth = Vec::<TwoFloat>::new();
    for (k, term) in quotient.into_iter().enumerate() {
        let mut sum = TwoFloat::from(a.get(k).copied().unwrap_or(0.0));
        for &(lag, chance) in lifetimes {
            if lag <= k {
                sum += truth[k - lag] * chance;
            }
        }
        truth.push(sum);
        let right = sum.hi();
        assert!((term / right - 1.0).abs() <= RELATIVE_ERROR, "{name}, term {k}: {term:e}, not {right:e}");
    }
}

#[test]
fn periodic_errors_do_not_add_up() {
    let a = series(255, |k| if k % 16 == 0 { 1.0 } else { 1e-3 });
    check_renewal("a fixed lifetime", &a, &[(255, 1.0)], 1e-30, 1 << 20);
    check_renewal("a nearly fixed one", &a, &[(130, 1e-7), (256, 1.0 - 2e-7), (300, 1e-7)], 1e-40, 1 << 20);
}

#[test]
fn huge_exponents() {
    let n = 400;
    for (first, e) in [(1.0, 1e9), (1.0, 1e17), (1.0 - 1e-12, 1e13), (0.999, 2000.0)] {
        let a = constant_after(first, 1.0 / e, 301);
        let power = real(n, |out| context().pow(out, &a, e));
        let truth = precise::whole_power(&lift_reals(&a), e as u64, n);
        each_is_right(&format!("{first}^{e}"), power, &truth);
    }

    // At this exponent e, the power (1 + h/e)^e has reached its limit exp(h).
    let a = constant_after(1.0, 1e-300, 301);
    let h = constant_after(0.0, 1.0, 301);
    let power = real(n, |out| context().pow(out, &a, 1e300));
    each_is_right("1e300", power, &precise::exp(&complex(&h), n));
}

#[test]
fn negative_powers_of_a_divisor() {
    for e in [-1e-9, -0.5, -1.0, -2.0, -3.5, -400.0] {
        for step in [1, 3] {
            let claims = |k: usize| if k % step == 1 % step { -0.4 / (k * k) as f64 } else { 0.0 };
            let a = series(900, |k| if k == 0 { 1.25 } else { claims(k) });
            let result = real(2400, |out| context().pow(out, &a, e));
            each_is_right(&format!("power {e}"), result, &precise::power(&complex(&a), e, 2400));
        }
    }
}

#[test]
fn constants_near_the_unit_circle() {
    let mut out = [Complex64::ZERO];
    let context = context();
    context.log_complex(cast_slice_mut(&mut out), &[[1.0, 1e-8]]).unwrap();
    let [logarithm] = out;
    assert!((logarithm.re / 5e-17 - 1.0).abs() < 1e-15, "{logarithm:e}");
    assert_eq!(logarithm.im, 1e-8);
    for (e, expected) in
        [(-1e6, Complex64::ONE), (-1e15 - 1.0, -Complex64::I), (1e9 + 0.5, Complex64::I.sqrt())]
    {
        context.pow_complex(cast_slice_mut(&mut out), cast_slice(&[Complex64::I]), e).unwrap();
        let [power] = out;
        assert!((power - expected).norm() < 1e-15, "i^{e} is not {power}");
    }
}

/// Draws terms of either sign, of which about one in a hundred is large.
fn draw_clicks(random: &mut Random, n: usize) -> Vec<f64> {
    series(n, |_| {
        let term = random.real();
        let is_click = random.below(100) == 0;
        if is_click { term } else { term * 1e-12 }
    })
}

fn sizes(a: &[f64]) -> Vec<Precise> {
    a.iter().map(|x| Precise::real(x.abs())).collect()
}

#[test]
fn patterns_of_zeros_and_of_tiny_terms() {
    let n = 2500;
    let context = context();
    let primes = series(n, |k| if primal_check::miller_rabin(k as u64) { (k as f64).ln() } else { 0.0 });
    let pairs = series(n, |k| f64::from(k % 4 < 2));
    let fourths = series(n, |k| f64::from(k % 4 == 0));
    for (a, b) in [(&primes, &primes), (&pairs, &fourths)] {
        let product = real(n, |out| context.mul(out, a, b));
        each_is_right("mul", product, &precise::mul(&lift_reals(a), &lift_reals(b), n));
    }

    for (step, between) in [(10, 0.0), (7, 1e-25)] {
        let h = series(n, |k| if k % step == 1 { 4.0 * step as f64 / n as f64 } else { between });
        let f = real(n, |out| context.exp(out, &h));
        each_is_right("exp", f, &precise::exp(&complex(&h), n));
    }

    let cosines = series(n, |k| (std::f64::consts::FRAC_PI_2 * k as f64).cos() / (k + 1) as f64);
    let result = real(n, |out| context.exp(out, &cosines)).map(|f| complex(&f));
    let truth = precise::exp::<Precise>(&complex(&cosines), n);
    let plain = precise::exp::<Complex64>(&complex(&cosines), n);
    is_as_good_as("cosines", result, &truth, &plain);

    let mut heaped = series(n, |k| if k % 10 == 0 { 3e-2 } else { 1e-9 });
    heaped[0] = -4.0;
    let distribution = real(n, |out| context.exp(out, &heaped)).unwrap();
    check_log("heaped", &distribution);

    let mut random = Random(5);
    let a = draw_clicks(&mut random, n);
    let b = draw_clicks(&mut random, n);
    let result = real(n, |out| context.mul(out, &a, &b)).map(|f| complex(&f));
    let truth = precise::mul(&lift_reals(&a), &lift_reals(&b), n);
    let of_sizes = precise::mul(&sizes(&a), &sizes(&b), n);
    is_right_in_norm("clicks", result, &truth, &of_sizes);
}
