//! The exact functions on big integers, and their quadratic definitions.

use fastexp::{Error, ErrorCode, Int, IntContext, Ints};
use num_bigint::{BigInt, BigUint, Sign};

pub type Exact = fn(&IntContext, usize, &[Int]) -> Result<Ints, Error>;

/// Each exponential, then its logarithm.
pub const EXACT: [Exact; 4] = [
    IntContext::exp_egf,
    IntContext::log_egf,
    IntContext::euler_transform,
    IntContext::inverse_euler_transform,
];

pub fn call(context: &IntContext, function: usize, n: usize, a: &[BigInt]) -> Result<Vec<BigInt>, ErrorCode> {
    let parts: Vec<_> = a.iter().map(BigInt::to_u64_digits).collect();
    let terms: Vec<_> = parts.iter().map(|(sign, limbs)| Int::new(limbs, *sign == Sign::Minus)).collect();
    let big = |x: Int| {
        assert_ne!(x.limbs().last(), Some(&0));
        let size =
            BigUint::new(x.limbs().iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect());
        BigInt::from_biguint(if x.is_negative() { Sign::Minus } else { Sign::Plus }, size)
    };
    Ok(EXACT[function](context, n, &terms)?.iter().map(big).collect())
}

/// Walks along a pair of series, where `function` says which is known.
pub fn expected(function: usize, n: usize, known: &[BigInt]) -> Vec<BigInt> {
    let is_egf = function < 2;
    let is_exponential = function.is_multiple_of(2);
    let mut exponent = vec![BigInt::ZERO];
    let mut series = vec![BigInt::from(1)];
    let mut sums = vec![BigInt::ZERO];
    for k in 1..n {
        // weight·series[k] = rest + weight·exponent[k]
        let mut rest = BigInt::ZERO;
        let mut binomial = BigInt::from(1);
        for j in 1..k {
            rest += if is_egf { &binomial * &exponent[j] } else { sums[j].clone() } * &series[k - j];
            binomial = binomial * (k - j) / j;
        }
        let divisors: BigInt = (1..k).filter(|d| k % d == 0).map(|d| &exponent[d] * d).sum();
        let gap = if is_egf { rest } else { (rest + &divisors) / k };
        let term = known.get(k).cloned().unwrap_or_default();
        exponent.push(if is_exponential { term } else { term - &gap });
        series.push(&exponent[k] + gap);
        sums.push(divisors + &exponent[k] * k);
    }
    let mut result = if is_exponential { series } else { exponent };
    result.truncate(n);
    result
}
