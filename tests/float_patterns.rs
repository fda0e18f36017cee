//! Both promises on input with structure: whole numbers, periods, long runs and extreme exponents.

mod common;

use bytemuck::{cast_slice, cast_slice_mut};
use fastexp::FloatContext;
use num_complex::Complex64;
use twofloat::TwoFloat;

use common::oracle::Random;
use common::precise::{self, Precise, lift};
use common::promises::{complex, each_is_right, is_as_good_as, is_right_in_norm, real};

fn context() -> FloatContext {
    FloatContext::new().unwrap()
}

fn series(n: usize, term: impl FnMut(usize) -> f64) -> Vec<f64> {
    (0..n).map(term).collect()
}

fn precise(a: &[f64]) -> Vec<Precise> {
    lift(&complex(a))
}

fn check_div(name: &str, a: &[f64], b: &[f64], n: usize) {
    let result = real(n, |out| context().div(out, a, b)).map(|q| complex(&q));
    let plain = precise::div(&complex(a), &complex(b), n);
    is_as_good_as(name, result, &precise::div(&precise(a), &precise(b), n), &plain);
}

fn check_log(name: &str, a: &[f64]) {
    let n = a.len();
    let result = real(a.len(), |out| context().log(out, a)).map(|f| complex(&f));
    is_as_good_as(name, result, &precise::log(&complex(a), n), &precise::log(&complex(a), n));
}

/// Π (1 − x^k), by Euler's pentagonal numbers.
fn eta(n: usize) -> Vec<f64> {
    let mut a = vec![0.0; n];
    for j in -99i32..99 {
        if let Some(term) = a.get_mut((j * (3 * j - 1) / 2) as usize) {
            *term = (-1f64).powi(j);
        }
    }
    a
}

#[test]
fn whole_numbers_divide_back_exactly() {
    for (seed, len, base, shift) in
        [(1, 300, 10, 0), (2, 1500, 10, 0), (3, 700, 1 << 21, 0), (4, 400, 10, -1)]
    {
        let mut random = Random(seed);
        let mut digits = || series(len, |k| (random.word() % base) as f64 * 2f64.powi(shift * k as i32));
        let q = digits();
        let mut b = digits();
        b[0] = 1.0;
        let a: Vec<_> = precise::mul(&complex(&q), &complex(&b), len).iter().map(|z| z.re).collect();
        assert_eq!(real(len, |out| context().div(out, &a, &b)).unwrap(), q, "seed {seed}");
    }
}

#[test]
fn whole_numbers_whose_inverse_grows() {
    let logarithm = real(3000, |out| context().log(out, &eta(3000))).unwrap();
    assert_eq!(logarithm[1000], -2.34);
    check_log("eta", &eta(3000));
    check_div("squares", &[1.0], &series(3000, |k| ((k + 1) * (k + 1)) as f64), 3000);
    check_div("cubes", &[1.0], &series(1500, |k| (k as f64 + 1.0).powi(3)), 1500);
    // Up to here the sizes in each sum stay below 2^53.
    let partitions: Vec<_> = precise::div(&precise(&[1.0]), &precise(&eta(260)), 260)
        .iter()
        .map(|x| precise::Number::rounded(*x).re)
        .collect();
    check_div("partitions", &[1.0], &partitions, 260);
}

#[test]
fn long_runs_of_one_value() {
    // 1/(1 + cx + cx² + …) = (1 − x)/(1 + (c − 1)x)
    for (c, n) in [(1.999, 1 << 14), (1.9999, 1 << 17), (2.001, 1 << 15), (2047.0 / 1024.0, 1 << 14)] {
        let inverse =
            real(n, |out| context().inv(out, &series(n, |k| if k == 0 { 1.0 } else { c }))).unwrap();
        let mut truth = TwoFloat::from(-c);
        let mut largest = 0f64;
        for (k, &x) in inverse.iter().enumerate().skip(1) {
            largest = largest.max(truth.hi().abs());
            assert!((truth - x).hi().abs() <= 1e-12 * largest, "{c}, term {k}: {x}, not {}", truth.hi());
            truth *= 1.0 - c;
        }
    }
}

/// A renewal process, whose divisor is 1 and then `lags`.
fn check_renewal(name: &str, a: &[f64], lags: &[(usize, f64)], faint: f64, n: usize) {
    let mut b = vec![-faint; lags.last().unwrap().0 + 1];
    b[0] = 1.0;
    lags.iter().for_each(|&(j, p)| b[j] = -p);
    let q = real(n, |out| context().div(out, a, &b)).unwrap();
    let mut truth = Vec::<TwoFloat>::new();
    for (k, x) in q.into_iter().enumerate() {
        let start = TwoFloat::from(a.get(k).copied().unwrap_or(0.0));
        truth.push(lags.iter().filter(|lag| lag.0 <= k).fold(start, |sum, &(j, p)| sum + truth[k - j] * p));
        assert!((x / truth[k].hi() - 1.0).abs() <= 1e-10, "{name}, term {k}: {x:e}, not {:e}", truth[k].hi());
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
    for (first, e) in [(1.0, 1e9), (1.0, 1e17), (1.0 - 1e-12, 1e13), (0.999, 2000.0)] {
        let a = series(301, |k| if k == 0 { first } else { 1.0 / e });
        let truth = precise::whole_power(&precise(&a), e as u64, 400);
        each_is_right(&format!("{first}^{e}"), real(400, |out| context().pow(out, &a, e)), &truth);
    }
    let limit =
        real(400, |out| context().pow(out, &series(301, |k| if k == 0 { 1.0 } else { 1e-300 }), 1e300));
    each_is_right("1e300", limit, &precise::exp(&complex(&series(301, |k| f64::from(k > 0))), 400));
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
    assert!((out[0].re / 5e-17 - 1.0).abs() < 1e-15 && out[0].im == 1e-8);
    for (e, expected) in
        [(-1e6, Complex64::ONE), (-1e15 - 1.0, -Complex64::I), (1e9 + 0.5, Complex64::I.sqrt())]
    {
        context.pow_complex(cast_slice_mut(&mut out), cast_slice(&[Complex64::I]), e).unwrap();
        assert!((out[0] - expected).norm() < 1e-15, "i^{e} is not {}", out[0]);
    }
}

#[test]
fn patterns_of_zeros_and_of_tiny_terms() {
    let n = 2500;
    let context = context();
    let primes = series(n, |k| if primal_check::miller_rabin(k as u64) { (k as f64).ln() } else { 0.0 });
    let pairs = series(n, |k| f64::from(k % 4 < 2));
    let fourths = series(n, |k| f64::from(k % 4 == 0));
    for (a, b) in [(&primes, &primes), (&pairs, &fourths)] {
        each_is_right(
            "mul",
            real(n, |out| context.mul(out, a, b)),
            &precise::mul(&precise(a), &precise(b), n),
        );
    }
    for (step, off) in [(10, 0.0), (7, 1e-25)] {
        let h = series(n, |k| if k % step == 1 { 4.0 * step as f64 / n as f64 } else { off });
        each_is_right("exp", real(n, |out| context.exp(out, &h)), &precise::exp(&complex(&h), n));
    }

    let h = series(n, |k| (std::f64::consts::FRAC_PI_2 * k as f64).cos() / (k + 1) as f64);
    let result = real(n, |out| context.exp(out, &h)).map(|f| complex(&f));
    is_as_good_as("cosines", result, &precise::exp(&complex(&h), n), &precise::exp(&complex(&h), n));
    let heaped = series(n, |k| if k == 0 { -4.0 } else { [1e-9, 3e-2][usize::from(k % 10 == 0)] });
    check_log("heaped", &real(n, |out| context.exp(out, &heaped)).unwrap());

    let mut random = Random(5);
    let mut clicks =
        || series(n, |_| random.real() * if random.word().is_multiple_of(100) { 1.0 } else { 1e-12 });
    let a = clicks();
    let b = clicks();
    let sizes = [&a, &b].map(|a| precise(&series(n, |k| a[k].abs())));
    let result = real(n, |out| context.mul(out, &a, &b)).map(|f| complex(&f));
    is_right_in_norm(
        "clicks",
        result,
        &precise::mul(&precise(&a), &precise(&b), n),
        &precise::mul(&sizes[0], &sizes[1], n),
    );
}
