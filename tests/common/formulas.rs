//! A formula in each kind of number, with exact results as fractions.

use fastexp::{Context, Error, FloatContext, Formula, Int, IntContext};
use num_bigint::{BigInt, BigUint, Sign};
use num_rational::BigRational;
use num_traits::ToPrimitive;

pub const P: u64 = 998_244_353;

pub fn fractions(terms: &str) -> Vec<BigRational> {
    terms.split_whitespace().map(|term| term.parse().unwrap()).collect()
}

pub fn big(x: Int) -> BigInt {
    let sign = if x.is_negative() { Sign::Minus } else { Sign::Plus };
    BigInt::from_biguint(sign, BigUint::from_bytes_le(bytemuck::cast_slice(x.limbs())))
}

/// Also checks that they are in lowest terms.
pub fn exact_with(
    context: &IntContext,
    formula: Formula<[Int; 2]>,
    n: usize,
) -> Result<Vec<BigRational>, Error> {
    let ([above, below], _) = context.expand(n, formula)?;
    let fraction = |(above, below)| {
        let fraction = BigRational::new(big(above), big(below));
        assert_eq!(*fraction.denom(), big(below), "{formula:?}");
        fraction
    };
    Ok(above.iter().zip(below.iter()).map(fraction).collect())
}

pub fn exact(text: &str, n: usize, is_egf: bool) -> Result<Vec<BigRational>, Error> {
    exact_with(&IntContext::new().unwrap(), Formula::new(text).egf(is_egf), n)
}

/// A refusal must leave the output alone.
pub fn modular(m: u64, formula: Formula<u64>, n: usize) -> Result<Vec<u64>, Error> {
    let mut out = vec![u64::MAX; n];
    let result = Context::new(m).unwrap().expand(&mut out, formula);
    assert!(result.is_ok() || out.iter().all(|&x| x == u64::MAX));
    result.map(|_| out)
}

pub fn doubles(formula: Formula<f64>, n: usize) -> Result<Vec<f64>, Error> {
    let mut out = vec![7.0; n];
    let result = FloatContext::new().unwrap().expand(&mut out, formula);
    assert!(result.is_ok() || out.iter().all(|&x| x == 7.0));
    result.map(|_| out)
}

pub fn residues(terms: &[BigRational], m: u64) -> Option<Vec<u64>> {
    let m = BigInt::from(m);
    terms.iter().map(|x| ((x.numer() * x.denom().modinv(&m)? % &m + &m) % &m).to_u64()).collect()
}

#[track_caller]
pub fn assert_near(text: &str, terms: &[f64], expected: impl IntoIterator<Item = f64>) {
    for (k, (x, y)) in terms.iter().zip(expected).enumerate() {
        assert!(
            (x - y).abs() <= 1e-10 * y.abs().max(f64::MIN_POSITIVE),
            "{text}, term {k}: {x:e}, not {y:e}"
        );
    }
}

/// The text gives these terms exactly, modulo a narrow and a wide prime, and in doubles.
#[track_caller]
pub fn assert_gives(text: &str, is_egf: bool, expected: &[BigRational]) {
    let n = expected.len();
    assert_eq!(exact(text, n, is_egf).as_deref(), Ok(expected), "{text}");
    for m in [P, u64::MAX - 58] {
        assert_eq!(
            modular(m, Formula::new(text).egf(is_egf), n).ok(),
            residues(expected, m),
            "{text} modulo {m}"
        );
    }
    let rounded = expected.iter().map(|x| x.to_f64().unwrap());
    if rounded.clone().all(f64::is_finite) {
        assert_near(text, &doubles(Formula::new(text).egf(is_egf), n).unwrap(), rounded);
    }
}
