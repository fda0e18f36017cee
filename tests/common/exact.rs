//! The exact functions on big integers, and their quadratic definitions.

use fastexp::{Error, ErrorCode, Int, IntContext, Ints};
use num_bigint::{BigInt, BigUint, Sign};

pub type Exact = fn(&IntContext, usize, &[Int]) -> Result<Ints, Error>;

/// The exact functions. An argument called `function` is an index into this table.
pub const EXACT: [Exact; 4] = [
    IntContext::exp_egf,
    IntContext::log_egf,
    IntContext::euler_transform,
    IntContext::inverse_euler_transform,
];
pub const EXP_EGF: usize = 0;
pub const LOG_EGF: usize = 1;
pub const EULER: usize = 2;
pub const INVERSE_EULER: usize = 3;

/// Returns whether a function maps an exponent, which starts with 0, to a series, which starts with 1.
/// The other functions are the inverse maps.
pub fn is_exponential(function: usize) -> bool {
    matches!(function, EXP_EGF | EULER)
}

/// Converts one of the library's integers, and asserts that it has no leading zero limb.
pub fn big(x: Int) -> BigInt {
    assert_ne!(x.limbs().last(), Some(&0));
    let sign = if x.is_negative() { Sign::Minus } else { Sign::Plus };
    let size = BigUint::from_bytes_le(bytemuck::cast_slice(x.limbs()));
    BigInt::from_biguint(sign, size)
}

/// Returns the first `n` terms of a function of `a`, by the library.
pub fn call(context: &IntContext, function: usize, n: usize, a: &[BigInt]) -> Result<Vec<BigInt>, ErrorCode> {
    let parts: Vec<_> = a.iter().map(BigInt::to_u64_digits).collect();
    let terms: Vec<_> = parts.iter().map(|(sign, limbs)| Int::new(limbs, *sign == Sign::Minus)).collect();
    let result = EXACT[function](context, n, &terms)?;
    Ok(result.iter().map(big).collect())
}

/// Returns the first `n` terms of a function of `known`, by its definition.
///
/// Each function relates an exponent to a series. The gap series[k] − exponent[k] depends only on earlier
/// terms, so term k of either one gives term k of the other.
pub fn expected(function: usize, n: usize, known: &[BigInt]) -> Vec<BigInt> {
    let is_egf = matches!(function, EXP_EGF | LOG_EGF);
    let mut exponent = vec![BigInt::ZERO];
    let mut series = vec![BigInt::from(1)];
    // Term k is the sum of d·exponent[d] over the divisors d of k.
    let mut divisor_sums = vec![BigInt::ZERO];
    for k in 1..n {
        let proper_divisor_sum: BigInt = (1..k).filter(|d| k % d == 0).map(|d| &exponent[d] * d).sum();
        let gap = if is_egf {
            egf_gap(&exponent, &series, k)
        } else {
            let convolution: BigInt = (1..k).map(|j| &divisor_sums[j] * &series[k - j]).sum();
            (convolution + &proper_divisor_sum) / k
        };
        let term = known.get(k).cloned().unwrap_or_default();
        exponent.push(if is_exponential(function) { term } else { term - &gap });
        series.push(&exponent[k] + gap);
        divisor_sums.push(proper_divisor_sum + &exponent[k] * k);
    }
    let mut result = if is_exponential(function) { series } else { exponent };
    result.truncate(n);
    result
}

/// Returns the sum of binomial(k − 1, j − 1)·exponent[j]·series[k − j] over 0 < j < k.
fn egf_gap(exponent: &[BigInt], series: &[BigInt], k: usize) -> BigInt {
    let mut gap = BigInt::ZERO;
    let mut binomial = BigInt::from(1);
    for j in 1..k {
        gap += &binomial * &exponent[j] * &series[k - j];
        binomial = binomial * (k - j) / j;
    }
    gap
}
