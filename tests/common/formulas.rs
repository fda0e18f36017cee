//! Runs a formula in each kind of number. Exact results are fractions.

use fastexp::{Context, Error, FloatContext, Formula, Int, IntContext};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::exact::big;
use super::promises::{RELATIVE_ERROR, UNWRITTEN};

/// A Fourier prime that fits 32 bits.
pub const P: u64 = 998_244_353;
/// The largest prime that fits 64 bits.
pub const WIDE_PRIME: u64 = u64::MAX - 58;

/// Parses fractions that blanks separate.
pub fn fractions(terms: &str) -> Vec<BigRational> {
    terms.split_whitespace().map(|term| term.parse().unwrap()).collect()
}

/// Returns `n` exact terms, or rows. Asserts that the library gives them in lowest terms.
pub fn exact_with(
    context: &IntContext,
    formula: Formula<[Int; 2]>,
    n: usize,
) -> Result<Vec<BigRational>, Error> {
    let ([numerators, denominators], _) = context.expand(n, formula)?;
    let mut terms = Vec::new();
    for (numerator, denominator) in numerators.iter().zip(denominators.iter()) {
        let reduced = BigRational::new(big(numerator), big(denominator));
        assert_eq!(*reduced.denom(), big(denominator), "{formula:?}");
        terms.push(reduced);
    }
    Ok(terms)
}

/// Returns `n` exact terms of a text without inputs.
pub fn exact(text: &str, n: usize, is_egf: bool) -> Result<Vec<BigRational>, Error> {
    exact_with(&IntContext::new().unwrap(), Formula::new(text).egf(is_egf), n)
}

/// Returns `n` residues modulo `m`. Asserts that a refusal leaves the output alone.
pub fn modular(m: u64, formula: Formula<u64>, n: usize) -> Result<Vec<u64>, Error> {
    let mut out = vec![u64::MAX; n];
    if let Err(refusal) = Context::new(m).unwrap().expand(&mut out, formula) {
        assert!(out.iter().all(|&x| x == u64::MAX), "a refusal changed the output: {refusal}");
        return Err(refusal);
    }
    Ok(out)
}

/// Returns `n` doubles. Asserts that a refusal leaves the output alone.
pub fn doubles(formula: Formula<f64>, n: usize) -> Result<Vec<f64>, Error> {
    let mut out = vec![UNWRITTEN; n];
    if let Err(refusal) = FloatContext::new().unwrap().expand(&mut out, formula) {
        assert!(out.iter().all(|&x| x == UNWRITTEN), "a refusal changed the output: {refusal}");
        return Err(refusal);
    }
    Ok(out)
}

/// Reduces fractions modulo `m`. Returns `None` if a denominator is no unit.
pub fn residues(terms: &[BigRational], m: u64) -> Option<Vec<u64>> {
    let m = BigInt::from(m);
    let mut reduced = Vec::new();
    for term in terms {
        let inverse = term.denom().modinv(&m)?;
        let signed = term.numer() * inverse % &m;
        let residue = (signed + &m) % &m;
        reduced.push(residue.to_u64()?);
    }
    Some(reduced)
}

/// Rounds fractions to doubles, which may be infinite.
pub fn to_doubles(terms: &[BigRational]) -> Vec<f64> {
    terms.iter().map(|term| term.to_f64().unwrap()).collect()
}

/// Returns whether no term is too large for a double.
pub fn fits_doubles(terms: &[BigRational]) -> bool {
    to_doubles(terms).into_iter().all(f64::is_finite)
}

/// Asserts that each of the `terms` is right relative to itself. There may be more `expected` terms.
#[track_caller]
pub fn assert_near(text: &str, terms: &[f64], expected: impl IntoIterator<Item = f64>) {
    for (k, (term, right)) in terms.iter().zip(expected).enumerate() {
        let allowed = RELATIVE_ERROR * right.abs().max(f64::MIN_POSITIVE);
        assert!((term - right).abs() <= allowed, "{text}, term {k}: {term:e}, not {right:e}");
    }
}

/// Asserts that a text gives these terms exactly, modulo a narrow and a wide prime, and in doubles.
#[track_caller]
pub fn assert_gives(text: &str, is_egf: bool, expected: &[BigRational]) {
    let n = expected.len();
    assert_eq!(exact(text, n, is_egf).as_deref(), Ok(expected), "{text}");
    for m in [P, WIDE_PRIME] {
        let terms = modular(m, Formula::new(text).egf(is_egf), n);
        assert_eq!(terms.ok(), residues(expected, m), "{text} modulo {m}");
    }
    if fits_doubles(expected) {
        let terms = doubles(Formula::new(text).egf(is_egf), n).unwrap();
        assert_near(text, &terms, to_doubles(expected));
    }
}
