//! The promises of `docs/floating-point.md`, as assertions. Each returns the worst error that it saw.

use fastexp::{Error, ErrorCode};
use num_complex::Complex64;

use super::precise::{Number, Precise};

/// The value that fills an output before a call, so that a test sees which terms were written.
pub const UNWRITTEN: f64 = 7.0;
/// The promised error of a term, relative to the term itself.
pub const RELATIVE_ERROR: f64 = 1e-10;
/// The promised error where terms cancel in fast mode, relative to the largest term.
pub const NORMWISE_ERROR: f64 = 1e-12;
/// The least error that is allowed in fast mode, since subnormal numbers have few digits.
const LEAST_ALLOWED_ERROR: f64 = 1e-320;
/// Two steps between subnormal doubles, by which a right term may be off.
const SUBNORMAL_ERROR: f64 = 1e-323;

/// Returns a real series as a complex one.
pub fn complex(a: &[f64]) -> Vec<Complex64> {
    a.iter().map(|&x| x.into()).collect()
}

pub fn real_parts(a: &[Complex64]) -> Vec<f64> {
    a.iter().map(|z| z.re).collect()
}

/// Returns the `n` terms that a real function writes. Asserts that a refusal leaves the output alone.
pub fn real(n: usize, function: impl FnOnce(&mut [f64]) -> Result<(), Error>) -> Result<Vec<f64>, ErrorCode> {
    let mut out = vec![UNWRITTEN; n];
    if let Err(refusal) = function(&mut out) {
        assert!(out.iter().all(|&x| x == UNWRITTEN), "a refusal changed the output: {refusal}");
        return Err(refusal.code());
    }
    Ok(out)
}

/// Pairs each term of a result with its true value, which is zero past the end of `truth`.
/// A refusal has no pairs, and is accepted only if the truth is too large for doubles.
fn paired_with_truth(
    name: &str,
    result: Result<Vec<Complex64>, ErrorCode>,
    truth: &[Precise],
) -> Vec<(Complex64, Complex64)> {
    let mut rounded = truth.iter().map(|x| x.rounded());
    match result {
        Ok(terms) => {
            let padded = rounded.chain(std::iter::repeat(Complex64::ZERO));
            terms.into_iter().zip(padded).collect()
        }
        Err(code) => {
            assert_eq!(code, ErrorCode::NotFinite, "{name}");
            assert!(rounded.any(|x| x.l1_norm() > 1e308), "{name}: refused, but the result fits doubles");
            vec![]
        }
    }
}

/// Asserts the promise for results without cancellation: each term is right relative to itself, is never
/// negative, and is zero where the truth is.
pub fn each_is_right(name: &str, result: Result<Vec<f64>, ErrorCode>, truth: &[Precise]) -> f64 {
    let result = result.map(|terms| complex(&terms));
    let mut worst = 0f64;
    for (k, (term, right)) in paired_with_truth(name, result, truth).into_iter().enumerate() {
        let error = (term.re - right.re).abs() / right.re.max(f64::MIN_POSITIVE);
        assert!(error <= RELATIVE_ERROR, "{name}, term {k}: {term:e}, not {right:e}");
        assert!(term.re.is_sign_positive(), "{name}, term {k}: {term:e} is negative");
        if truth.get(k).is_none_or(|precise| precise.ln() == f64::NEG_INFINITY) {
            assert_eq!(term.re, 0.0, "{name}, term {k}");
        }
        worst = worst.max(error);
    }
    worst
}

/// Asserts the promise for recurrences with cancellation. An error is small beside the largest term so far,
/// or at most 100 times the largest error so far of `plain`, which is the recurrence in plain doubles.
/// The worst error is in units of the promise.
pub fn is_as_good_as(
    name: &str,
    result: Result<Vec<Complex64>, ErrorCode>,
    truth: &[Precise],
    plain: &[Complex64],
) -> f64 {
    // Where the plain recurrence has lost every digit, its errors may overflow although the truth does not.
    let plain_overflows = plain.iter().any(|x| x.norm().is_nan() || x.norm() >= 1e300);
    if result == Err(ErrorCode::NotFinite) && plain_overflows {
        return 0.0;
    }
    let pairs = paired_with_truth(name, result, truth);
    let mut allowed = LEAST_ALLOWED_ERROR;
    let mut worst = 0f64;
    for (k, ((term, right), plain_term)) in pairs.into_iter().zip(plain).enumerate() {
        let plain_error = (plain_term - right).norm();
        allowed = allowed.max(NORMWISE_ERROR * right.norm()).max(100.0 * plain_error);
        let error = (term - right).norm();
        assert!(error <= allowed, "{name}, term {k}: {term:e}, not {right:e} ± {allowed:e}");
        worst = worst.max(error / allowed);
    }
    worst
}

/// Asserts the promise for products with cancellation. Each error is small beside the largest term of
/// `of_sizes`, which is the product of the absolute values. The worst error is in units of the promise.
pub fn is_right_in_norm(
    name: &str,
    result: Result<Vec<Complex64>, ErrorCode>,
    truth: &[Precise],
    of_sizes: &[Precise],
) -> f64 {
    let largest = of_sizes.iter().map(|x| x.rounded().re).fold(0.0, f64::max);
    let allowed = (NORMWISE_ERROR * largest).max(LEAST_ALLOWED_ERROR);
    if allowed.is_infinite() {
        return 0.0;
    }
    let mut worst = 0f64;
    for (k, (term, right)) in paired_with_truth(name, result, truth).into_iter().enumerate() {
        let error = (term - right).norm();
        assert!(error <= allowed, "{name}, term {k}: off by {error:e}, not {allowed:e}");
        worst = worst.max(error);
    }
    worst / allowed
}

/// Describes the first wrong term, if there is one. A term is right if its error is small beside the term
/// itself, or beside the smaller of its nearest neighbours that are not zero.
pub fn first_wrong_term(terms: &[Complex64], truth: &[Complex64]) -> Option<String> {
    for (k, term) in terms.iter().enumerate() {
        let right = truth[k];
        let error = (term - right).norm();
        let is_right = error <= RELATIVE_ERROR * right.norm() + SUBNORMAL_ERROR
            || error <= RELATIVE_ERROR * smaller_neighbour(truth, k);
        if !is_right {
            return Some(format!("term {k} is {term:e}, not {right:e}"));
        }
    }
    None
}

/// Returns the smaller size of the nearest non-zero terms on both sides of term k, or 0 if a side has none.
fn smaller_neighbour(series: &[Complex64], k: usize) -> f64 {
    let before = series[..k].iter().map(|term| term.norm()).rfind(|&size| size > 0.0);
    let after = series[k + 1..].iter().map(|term| term.norm()).find(|&size| size > 0.0);
    before.unwrap_or(0.0).min(after.unwrap_or(0.0))
}
