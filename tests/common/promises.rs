//! The promises of `docs/floating-point.md`, as assertions. Each returns its worst error.

use fastexp::{Error, ErrorCode};
use num_complex::Complex64;

use super::precise::{Number, Precise};

pub fn complex(a: &[f64]) -> Vec<Complex64> {
    a.iter().map(|&x| x.into()).collect()
}

/// What a real function writes. A refusal must leave the output alone.
pub fn real(n: usize, function: impl FnOnce(&mut [f64]) -> Result<(), Error>) -> Result<Vec<f64>, ErrorCode> {
    let mut out = vec![7.0; n];
    let result = function(&mut out);
    assert!(result.is_ok() || out.iter().all(|&x| x == 7.0));
    result?;
    Ok(out)
}

/// The result and the truth, padded with zeros, unless the truth is too large and was rightly refused.
fn pairs(
    name: &str,
    result: Result<Vec<Complex64>, ErrorCode>,
    truth: &[Precise],
) -> Vec<(Complex64, Complex64)> {
    let rounded = truth.iter().map(|x| x.rounded());
    let Ok(result) = result else {
        let is_huge = rounded.clone().any(|x| x.l1_norm() > 1e308);
        assert!(result == Err(ErrorCode::NotFinite) && is_huge, "{name}: {result:?}");
        return vec![];
    };
    result.into_iter().zip(rounded.chain(std::iter::repeat(Complex64::ZERO))).collect()
}

/// Without cancellation: right to 1e-10 of itself, never negative, and zero where it should be.
pub fn each_is_right(name: &str, result: Result<Vec<f64>, ErrorCode>, truth: &[Precise]) -> f64 {
    let errors =
        pairs(name, result.map(|f| complex(&f)), truth).into_iter().enumerate().map(|(k, (x, y))| {
            let error = (x.re - y.re).abs() / y.re.max(f64::MIN_POSITIVE);
            let is_zero = truth.get(k).is_none_or(|y| y.ln() == f64::NEG_INFINITY);
            assert!(
                error <= 1e-10 && x.re.is_sign_positive() && (x.re == 0.0 || !is_zero),
                "{name}, term {k}: {x:e}, not {y:e}"
            );
            error
        });
    errors.fold(0.0, f64::max)
}

/// With cancellation: within 1e-12 of the largest term so far, or 100 times what `plain` has lost so far.
pub fn is_as_good_as(
    name: &str,
    result: Result<Vec<Complex64>, ErrorCode>,
    truth: &[Precise],
    plain: &[Complex64],
) -> f64 {
    // Where the recurrence has lost everything, its errors may be what overflows.
    if result == Err(ErrorCode::NotFinite) && plain.iter().any(|x| !(..1e300).contains(&x.norm())) {
        return 0.0;
    }
    let mut allowed = 1e-320;
    let mut worst = 0.0;
    for (k, ((x, y), plain)) in pairs(name, result, truth).into_iter().zip(plain).enumerate() {
        allowed = (1e-12 * y.norm()).max(100.0 * (plain - y).norm()).max(allowed);
        assert!((x - y).norm() <= allowed, "{name}, term {k}: {x:e}, not {y:e} ± {allowed:e}");
        worst = ((x - y).norm() / allowed).max(worst);
    }
    worst
}

/// For products: within 1e-12 of the largest term that the absolute values would give.
pub fn is_right_in_norm(
    name: &str,
    result: Result<Vec<Complex64>, ErrorCode>,
    truth: &[Precise],
    of_sizes: &[Precise],
) -> f64 {
    let allowed = of_sizes.iter().fold(1e-320, |allowed, x| (1e-12 * x.rounded().re).max(allowed));
    if allowed.is_infinite() {
        return 0.0;
    }
    let worst = pairs(name, result, truth).iter().fold(0.0, |worst, (x, y)| (x - y).norm().max(worst));
    assert!(worst <= allowed, "{name}: off by {worst:e}, not {allowed:e}");
    worst / allowed
}

/// The first term that is not right to 1e-10 of itself, or in a dip of the smaller neighbour that is not zero.
pub fn first_wrong_term(terms: &[Complex64], truth: &[Complex64]) -> Option<String> {
    let nearest = |terms: &mut dyn Iterator<Item = &Complex64>| {
        terms.map(|term| term.norm()).find(|&size| size > 0.0).unwrap_or(0.0)
    };
    let is_right = |k: usize| {
        let error = (terms[k] - truth[k]).norm();
        let beside = || nearest(&mut truth[..k].iter().rev()).min(nearest(&mut truth[k + 1..].iter()));
        error <= 1e-10 * truth[k].norm() + 1e-323 || error <= 1e-10 * beside()
    };
    let k = (0..terms.len()).find(|&k| !is_right(k))?;
    Some(format!("term {k} is {:e}, not {:e}", terms[k], truth[k]))
}
