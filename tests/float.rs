//! Accuracy in doubles, against a recurrence in about 106 bits with an exponent of its own.

mod common;

use std::f64::consts::{LN_2, PI};

use bytemuck::{cast_slice, cast_slice_mut};
use fastexp::{ErrorCode, FloatContext};
use num_complex::Complex64;
use twofloat::TwoFloat;

use common::oracle::Random;
use common::promises::{NORMWISE_ERROR, complex, real};

const N: usize = 1 << 14;

/// The size above which the reference scales its terms down, long before a product could overflow.
const RESCALE_ABOVE: f64 = 1e100;
/// The bits by which the reference then scales.
const RESCALE_BITS: i32 = 300;

/// Returns Σ x[i]·y[len − 1 − i] in twice the working precision, after Ogita, Rump and Oishi.
fn reversed_dot(x: &[TwoFloat], y: &[TwoFloat]) -> TwoFloat {
    let mut high = 0.0;
    let mut low = 0.0;
    for (x, y) in x.iter().zip(y.iter().rev()) {
        let product = TwoFloat::new_mul(x.hi(), y.hi());
        let sum = TwoFloat::new_add(high, product.hi());
        let cross_terms = x.hi() * y.lo() + x.lo() * y.hi();
        high = sum.hi();
        low += sum.lo() + product.lo() + cross_terms;
    }
    TwoFloat::new_add(high, low)
}

/// Returns zero for a number below the `threshold`. This keeps the reference clear of subnormal numbers.
fn flushed(x: TwoFloat, threshold: f64) -> TwoFloat {
    if x.hi().abs() < threshold { TwoFloat::from(0.0) } else { x }
}

/// Returns `n` terms of exp(h), by the recurrence k·f[k] = Σ j·h[j]·f[k − j].
fn reference(h: &[Complex64], n: usize) -> Vec<Complex64> {
    let is_real = h.iter().all(|z| z.im == 0.0);
    let dh_re: Vec<_> = (1..h.len()).map(|j| TwoFloat::new_mul(j as f64, h[j].re)).collect();
    let dh_im: Vec<_> = (1..h.len()).map(|j| TwoFloat::new_mul(j as f64, h[j].im)).collect();

    // The true terms are the terms of f times mantissa·2^exponent, which starts as the size of exp(h(0)).
    let mut f_re = vec![TwoFloat::from(h[0].im.cos())];
    let mut f_im = vec![TwoFloat::from(h[0].im.sin())];
    let mut exponent = (h[0].re / LN_2).round() as i32;
    let mantissa = (h[0].re - twofloat::consts::LN_2 * f64::from(exponent)).hi().exp();

    let mut terms = Vec::new();
    for k in 1..=n {
        let true_value = |x: TwoFloat| libm::scalbn(x.hi() * mantissa, exponent);
        terms.push(Complex64::new(true_value(f_re[k - 1]), true_value(f_im[k - 1])));
        if f_re[k - 1].hi().abs() > RESCALE_ABOVE {
            for x in f_re.iter_mut().chain(&mut f_im) {
                *x = flushed(*x, 1e-100) * 0.5f64.powi(RESCALE_BITS);
            }
            exponent += RESCALE_BITS;
        }

        let reach = k.min(dh_re.len());
        let convolve = |dh: &[TwoFloat], f: &[TwoFloat]| reversed_dot(&dh[..reach], &f[k - reach..k]);
        let mut re = convolve(&dh_re, &f_re);
        let mut im = TwoFloat::from(0.0);
        if !is_real {
            re -= convolve(&dh_im, &f_im);
            im = convolve(&dh_re, &f_im) + convolve(&dh_im, &f_re);
        }
        f_re.push(flushed(re / k as f64, 1e-200));
        f_im.push(flushed(im / k as f64, 1e-200));
    }
    terms
}

/// Asserts that each error is small beside the largest coefficient. `--nocapture` shows the worst ratio.
fn assert_close(name: &str, f: &[Complex64], expected: &[Complex64]) {
    let largest = expected.iter().map(|z| z.norm()).fold(0.0, f64::max);
    assert!(largest > 1e-300, "{name}: the expected terms are too small to compare with");
    let mut worst = 0f64;
    for (k, (term, right)) in f.iter().zip(expected).enumerate() {
        let error = (term - right).norm();
        assert!(error <= NORMWISE_ERROR * largest, "{name}, term {k}: {:e}", error / largest);
        worst = worst.max(error);
    }
    println!("{name}: {:.1e}", worst / largest);
}

#[track_caller]
fn assert_near(x: f64, expected: f64, tolerance: f64) {
    assert!((x / expected - 1.0).abs() < tolerance, "{x:e}, not {expected:e}");
}

/// Returns `n` terms of exp(h) by the library, and asserts that they are finite.
fn exp(h: &[f64], n: usize) -> Result<Vec<f64>, ErrorCode> {
    let f = real(n, |out| FloatContext::new()?.exp(out, h))?;
    assert!(f.iter().all(|x| x.is_finite()));
    Ok(f)
}

fn check_real(name: &str, h: &[f64], n: usize) {
    let f = exp(h, n).unwrap();
    assert_close(name, &complex(&f), &reference(&complex(h), n));
}

/// Returns a series that starts with `constant`, and has `term(k)` at each later index k.
fn series(constant: f64, len: usize, term: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..len).map(|k| if k == 0 { constant } else { term(k as f64) }).collect()
}

/// Checks compound Poisson distributions whose claims are below `len`, with chances in proportion to `weight`.
fn compound_poisson(name: &str, len: usize, weight: impl Fn(f64) -> f64) {
    let total: f64 = series(0.0, len, &weight).iter().sum();
    for rate in [1.0, 50.0, 1000.0, 10_000.0] {
        let h = series(-rate, len, |k| rate * weight(k) / total);
        check_real(&format!("{name}, rate {rate}"), &h, N);
    }
}

#[test]
fn compound_poisson_with_light_tails() {
    compound_poisson("unit claims", 2, |_| 1.0);
    compound_poisson("geometric claims", 700, |k| 0.35f64.powf(k));
}

#[test]
fn compound_poisson_with_heavy_tails() {
    compound_poisson("Pareto claims, index 2", N, |k| k.powi(-3));
    compound_poisson("Pareto claims, index 1.2", N, |k| k.powf(-2.2));
}

#[test]
fn compound_poisson_with_large_claims() {
    for (rate, mean) in [(20.0, 500.0), (100.0, 100.0), (1000.0, 15.0)] {
        let deviation: f64 = 0.1 * mean;
        let density = |k: f64| {
            let z: f64 = (k - mean) / deviation;
            (-0.5 * z.powi(2)).exp() / (deviation * (2.0 * PI).sqrt())
        };
        let h = series(-rate, 1000, |k| rate * density(k));
        check_real(&format!("claims near {mean}, rate {rate}"), &h, N);
    }
}

#[test]
fn powers_of_one_minus_x() {
    let halves = (-16..=16).map(|i| f64::from(i) / 2.0);
    for d in halves.chain([-0.4, 0.4]) {
        let mut binomial = TwoFloat::from(1.0);
        let mut expected = vec![1.0];
        for k in 1..N {
            binomial = binomial * TwoFloat::new_sub(k as f64 - 1.0, d) / k as f64;
            expected.push(binomial.hi());
        }
        let logarithm = series(0.0, N, |k| -d / k);
        let power = exp(&logarithm, N).unwrap();
        assert_close(&format!("(1 - x)^{d}"), &complex(&power), &complex(&expected));
    }
}

#[test]
fn partition_numbers() {
    let mut divisor_sums = vec![0f64; N];
    for divisor in 1..N {
        for sum in divisor_sums[divisor..].iter_mut().step_by(divisor) {
            *sum += divisor as f64;
        }
    }
    let h = series(0.0, N, |k| divisor_sums[k as usize] / k);
    check_real("partitions", &h, N);
    let partitions_of_100 = exp(&h, 101).unwrap()[100];
    assert!((partitions_of_100 - 190_569_292.0).abs() < 1e-4, "{partitions_of_100}");
}

#[test]
fn alternating_terms() {
    check_real("exp(-30x)", &[0.0, -30.0], N);
    check_real("exp(-30x), padded", &series(0.0, 500, |k| if k == 1.0 { -30.0 } else { 0.0 }), N);
}

/// Draws the cepstrum of a filter with twelve zeros and twelve poles, some close to the unit circle.
fn filter_cepstrum(random: &mut Random) -> Vec<Complex64> {
    let mut cepstrum = vec![Complex64::ZERO; N];
    for i in 0..24i32 {
        let radius = 1.0 - 0.5f64.powi(1 + i / 3);
        let angle = PI * random.real();
        let is_pole = i % 2 == 0;
        let sign = if is_pole { 1.0 } else { -1.0 };
        for (k, term) in cepstrum.iter_mut().enumerate().skip(1) {
            let k = k as f64;
            *term += Complex64::from_polar(sign * radius.powf(k), k * angle) / k;
        }
    }
    cepstrum[0] = Complex64::new(0.3, 2.0);
    cepstrum
}

/// Draws terms that decay as 1/k.
fn random_cepstrum(random: &mut Random) -> Vec<Complex64> {
    let mut cepstrum = Vec::new();
    for k in 1..=N {
        let re = 3.0 * random.real();
        let im = 3.0 * random.real();
        cepstrum.push(Complex64::new(re, im) / k as f64);
    }
    cepstrum
}

/// Returns the exponent of a compound Poisson distribution with geometric claims and a large complex rate.
fn complex_poisson() -> Vec<Complex64> {
    let mut h = vec![Complex64::new(-5000.0, 1.0)];
    h.extend((1..300).map(|k| Complex64::new(5000.0, 3.0) * 0.5f64.powi(k)));
    h
}

#[test]
fn complex_cepstra() {
    let context = FloatContext::new().unwrap();
    let mut random = Random(1);
    for (name, h) in [
        ("filter cepstrum", filter_cepstrum(&mut random)),
        ("random cepstrum", random_cepstrum(&mut random)),
        ("complex Poisson", complex_poisson()),
    ] {
        let mut f = vec![Complex64::ZERO; N];
        context.exp_complex(cast_slice_mut(&mut f), cast_slice(&h)).unwrap();
        assert_close(name, &f, &reference(&h, N));
    }
}

#[test]
fn every_short_length() {
    let mut random = Random(2);
    let h: Vec<_> = (1..=700).map(|k| random.real() / f64::from(k)).collect();
    let expected = reference(&complex(&h), 700);
    for n in 1..=700 {
        let f = exp(&h, n).unwrap();
        for (k, (term, right)) in f.iter().zip(&expected).enumerate() {
            assert!((term - right.re).abs() < 1e-14, "n = {n}, term {k}: {term}, not {}", right.re);
        }
    }
    assert_eq!(exp(&[], 3), Ok(vec![1.0, 0.0, 0.0]));
}

#[test]
fn terms_of_h_that_grow() {
    let powers = exp(&series(0.0, 1000, |k| k.exp2() / k), 1000).unwrap();
    assert_close("1/(1 - 2x)", &complex(&powers), &complex(&series(1.0, 1000, f64::exp2)));
    check_real("1/(1 - 1.02x)", &series(0.0, 5000, |k| 1.02f64.powf(k) / k), 5000);
    check_real("a huge near term", &series(-600.0, 700, |k| if k == 20.0 { 1e14 } else { 1.0 / k }), 700);
    check_real("a huge far term", &series(0.0, 3000, |k| if k == 1600.0 { 1e20 } else { 1.0 / k }), 3000);
}

#[test]
fn short_inputs_keep_even_their_tiny_coefficients() {
    let h = [-600.0, 600.0];
    let f = exp(&h, 2000).unwrap();
    let expected = reference(&complex(&h), 2000);
    assert!(f[0] < 1e-260, "{:e}", f[0]);
    for (&term, right) in f[..1200].iter().zip(&expected) {
        assert_near(term, right.re, 1e-13);
    }
    assert_eq!(exp(&[0.0, 1e-200], 3), Ok(vec![1.0, 1e-200, 0.0]));
}

#[test]
fn the_edges_of_the_range() {
    for n in [3, 1000] {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            for k in [0, 1, n - 1] {
                let mut h = vec![0.001; n];
                h[k] = bad;
                assert_eq!(exp(&h, n), Err(ErrorCode::NotFinite));
                assert!(exp(&h, k).is_ok(), "term {k} is not read for {k} terms");
            }
        }
        assert_eq!(exp(&[710.0], n), Err(ErrorCode::NotFinite));
        assert_eq!(exp(&[0.0, 1e200], n), Err(ErrorCode::NotFinite));
        assert_eq!(exp(&[-1e300, 5.0], n), Ok(vec![0.0; n]));
        assert_near(exp(&[709.0], n).unwrap()[0], 709f64.exp(), 1e-15);
    }
    assert_eq!(exp(&vec![30.0; 20_000], 20_000), Err(ErrorCode::NotFinite));
    assert_near(exp(&[0.0, 0.0, 1e308], 4).unwrap()[2], 1e308, 1e-15);

    // This term is e^−2000·10^900/3!, of which neither factor fits a double.
    let term = exp(&[-2000.0, 1e300], 4).unwrap()[3];
    let expected_ln = 900.0 * 10f64.ln() - 2000.0 - 6f64.ln();
    assert!((term.ln() - expected_ln).abs() < 1e-10, "{term:e}");
}
