//! Accuracy in doubles, against a recurrence in about 106 bits with an exponent of its own.

mod common;

use std::f64::consts::{LN_2, PI};

use fastexp::{ErrorCode, FloatContext};
use twofloat::TwoFloat;

use common::oracle::Random;

const N: usize = 1 << 14;

/// Σ x·y in twice the working precision, after Ogita, Rump and Oishi.
fn dot(x: &[TwoFloat], y: &[TwoFloat]) -> TwoFloat {
    let mut high = 0.0;
    let mut low = 0.0;
    for (x, y) in x.iter().zip(y.iter().rev()) {
        let product = TwoFloat::new_mul(x.hi(), y.hi());
        let sum = TwoFloat::new_add(high, product.hi());
        (high, low) = (sum.hi(), low + (sum.lo() + product.lo() + (x.hi() * y.lo() + x.lo() * y.hi())));
    }
    TwoFloat::new_add(high, low)
}

fn reference(h: &[[f64; 2]], n: usize) -> Vec<[f64; 2]> {
    let dh =
        [0, 1].map(|part| (1..h.len()).map(|j| TwoFloat::new_mul(j as f64, h[j][part])).collect::<Vec<_>>());
    let is_real = h.iter().all(|x| x[1] == 0.0);
    let mut f = [vec![TwoFloat::from(h[0][1].cos())], vec![TwoFloat::from(h[0][1].sin())]];
    // e^h(0) = mantissa·2^exponent.
    let mut exponent = (h[0][0] / LN_2).round();
    let mantissa = (h[0][0] - twofloat::consts::LN_2 * exponent).hi().exp();
    let mut out = Vec::new();
    for k in 1..=n {
        out.push([0, 1].map(|part| libm::scalbn(f[part][k - 1].hi() * mantissa, exponent as i32)));
        if f[0][k - 1].hi().abs() > 1e100 {
            f.iter_mut()
                .flatten()
                .for_each(|x| *x = if x.hi().abs() < 1e-100 { 0.0.into() } else { *x * 0.5f64.powi(300) });
            exponent += 300.0;
        }
        let reach = k.min(dh[0].len());
        let sum = |i: usize, j: usize| {
            if is_real && i + j > 0 { 0.0.into() } else { dot(&dh[i][..reach], &f[j][k - reach..k]) }
        };
        let next = [sum(0, 0) - sum(1, 1), sum(0, 1) + sum(1, 0)].map(|x| x / k as f64);
        f.iter_mut().zip(next).for_each(|(f, x)| f.push(if x.hi().abs() < 1e-200 { 0.0.into() } else { x }));
    }
    out
}

/// Asserts the bound on the largest error over the largest coefficient. Run with `--nocapture` to see it.
fn assert_close(name: &str, f: &[[f64; 2]], expected: &[[f64; 2]]) {
    let size = |x: [f64; 2]| x[0].hypot(x[1]);
    let largest = expected.iter().map(|&x| size(x)).fold(0.0, f64::max);
    let error = f.iter().zip(expected).map(|(x, y)| size([x[0] - y[0], x[1] - y[1]])).fold(0.0, f64::max);
    println!("{name}: {:.1e}", error / largest);
    assert!(largest > 1e-300 && error <= 1e-12 * largest, "{name}: {:e}", error / largest);
}

fn complex(series: &[f64]) -> Vec<[f64; 2]> {
    series.iter().map(|&x| [x, 0.0]).collect()
}

fn exp(h: &[f64], n: usize) -> Result<Vec<f64>, ErrorCode> {
    let mut f = vec![7.0; n];
    let result = FloatContext::new()?.exp(&mut f, h);
    assert!(if result.is_ok() { f.iter().all(|x| x.is_finite()) } else { f.iter().all(|&x| x == 7.0) });
    result?;
    Ok(f)
}

fn check_real(name: &str, h: &[f64], n: usize) {
    assert_close(name, &complex(&exp(h, n).unwrap()), &reference(&complex(h), n));
}

fn series(constant: f64, len: usize, term: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..len).map(|k| if k == 0 { constant } else { term(k as f64) }).collect()
}

fn compound_poisson(name: &str, len: usize, weight: impl Fn(f64) -> f64) {
    let total: f64 = series(0.0, len, &weight).iter().sum();
    for rate in [1.0, 50.0, 1000.0, 10_000.0] {
        check_real(&format!("{name}, rate {rate}"), &series(-rate, len, |k| rate * weight(k) / total), N);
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
        let density =
            |k: f64| (-0.5 * ((k - mean) / (0.1 * mean)).powi(2)).exp() / (0.1 * mean * (2.0 * PI).sqrt());
        check_real(
            &format!("claims near {mean}, rate {rate}"),
            &series(-rate, 1000, |k| rate * density(k)),
            N,
        );
    }
}

#[test]
fn powers_of_one_minus_x() {
    for d in (-16..=16).map(|i| f64::from(i) / 2.0).chain([-0.4, 0.4]) {
        let mut binomials = vec![TwoFloat::from(1.0)];
        (1..N)
            .for_each(|k| binomials.push(binomials[k - 1] * TwoFloat::new_sub(k as f64 - 1.0, d) / k as f64));
        let expected: Vec<_> = binomials.iter().map(|x| [x.hi(), 0.0]).collect();
        assert_close(
            &format!("(1 - x)^{d}"),
            &complex(&exp(&series(0.0, N, |k| -d / k), N).unwrap()),
            &expected,
        );
    }
}

#[test]
fn partition_numbers() {
    let mut h = vec![0.0; N];
    (1..N).for_each(|d| (d..N).step_by(d).for_each(|k| h[k] += d as f64));
    (1..N).for_each(|k| h[k] /= k as f64);
    check_real("partitions", &h, N);
    assert!((exp(&h, 101).unwrap()[100] - 190_569_292.0).abs() < 1e-4);
}

#[test]
fn alternating_terms() {
    check_real("exp(-30x)", &[0.0, -30.0], N);
    check_real("exp(-30x), padded", &series(0.0, 500, |k| if k == 1.0 { -30.0 } else { 0.0 }), N);
}

#[test]
fn complex_cepstra() {
    let context = FloatContext::new().unwrap();
    let mut random = Random(1);
    // Twelve zeros and twelve poles, some close to the unit circle.
    let roots: Vec<_> = (0..24)
        .map(|i| (1.0 - 0.5f64.powi(1 + i / 3), PI * random.real(), f64::from(1 - i % 2 * 2)))
        .collect();
    let term = |k: f64, turn: fn(f64) -> f64| {
        roots.iter().map(|(r, angle, sign)| sign * r.powf(k) * turn(k * angle) / k).sum()
    };
    let filter: Vec<_> = (0..N)
        .map(|k| if k == 0 { [0.3, 2.0] } else { [f64::cos, f64::sin].map(|turn| term(k as f64, turn)) })
        .collect();
    let noise: Vec<_> = (1..=N).map(|k| [0, 1].map(|_| 3.0 * random.real() / k as f64)).collect();
    let strong: Vec<_> = [[-5000.0, 1.0]]
        .into_iter()
        .chain((1..300).map(|k| [5000.0, 3.0].map(|x| x * 0.5f64.powi(k))))
        .collect();
    for (name, h) in [("filter cepstrum", filter), ("random cepstrum", noise), ("complex Poisson", strong)] {
        let mut f = vec![[0.0; 2]; N];
        context.exp_complex(&mut f, &h).unwrap();
        assert_close(name, &f, &reference(&h, N));
    }
}

#[test]
fn every_short_length() {
    let mut random = Random(2);
    let h: Vec<_> = (1..=700).map(|k| random.real() / f64::from(k)).collect();
    let expected = reference(&complex(&h), 700);
    for n in 1..=700 {
        assert!(exp(&h, n).unwrap().iter().zip(&expected).all(|(x, y)| (x - y[0]).abs() < 1e-14), "n = {n}");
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
    let f = exp(&[-600.0, 600.0], 2000).unwrap();
    let expected = reference(&complex(&[-600.0, 600.0]), 2000);
    assert!(f[0] < 1e-260 && (0..1200).all(|k| (f[k] / expected[k][0] - 1.0).abs() < 1e-13));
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
                assert!(exp(&h, k).is_ok());
            }
        }
        assert_eq!(exp(&[710.0], n), Err(ErrorCode::NotFinite));
        assert_eq!(exp(&[0.0, 1e200], n), Err(ErrorCode::NotFinite));
        assert_eq!(exp(&[-1e300, 5.0], n), Ok(vec![0.0; n]));
        assert!((exp(&[709.0], n).unwrap()[0] / 709f64.exp() - 1.0).abs() < 1e-15);
    }
    assert_eq!(exp(&vec![30.0; 20_000], 20_000), Err(ErrorCode::NotFinite));
    assert!((exp(&[0.0, 0.0, 1e308], 4).unwrap()[2] / 1e308 - 1.0).abs() < 1e-15);
    assert!(
        (exp(&[-2000.0, 1e300], 4).unwrap()[3].ln() - (900.0 * 10f64.ln() - 2000.0 - 6f64.ln())).abs()
            < 1e-10
    );
}
