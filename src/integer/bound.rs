//! How many primes each coefficient needs, by Cauchy's inequality.
//!
//! Let H have the absolute values of the terms of an exponent. For every r > 0, coefficient k of the
//! exponential is at most exp(H(r))/r^k in size. Let A have those of b − 1: where A(r) < 1, coefficient k of
//! log b is at most −ln(1 − A(r))/r^k. Terms past k do not count. The search for a good r may be rough,
//! since any r gives a true bound; the bound itself is rounded upward.

use std::f64::consts::LN_2;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::primes::{BITS, MAX_PRIMES};
use super::{Input, Int, IntFunction, limbs};
use crate::error::{ErrorCode, Result};
use crate::memory::Scratch;

/// The most bytes that the bound of a result may come to.
pub const MAX_BYTES: f64 = (1u64 << 36) as f64;
/// A stage has an eighth of the coefficients up to its end, and at least this many.
const MIN_STAGE: usize = 32;
const MAX_STAGES: usize = 128;
/// Far more than the relative error of a few operations and of libm's functions.
const SLACK: f64 = 1.0 / (1u64 << 46) as f64;
/// Terms below e to this are left out of a sum. All of them together are below 2^−29.
const NEGLIGIBLE: f64 = -40.0;

/// Coefficients that are reconstructed from the same primes.
pub struct Stage {
    pub range: Range<usize>,
    pub primes: usize,
}

/// In rising order, of coefficients and of primes.
pub struct Stages(pub ArrayVec<Stage, MAX_STAGES>);

impl Stages {
    pub fn new(function: IntFunction, input: Input, n: usize, mut scratch: Scratch) -> Result<Self> {
        let logs = scratch.take(input.len)?;
        for (k, (log, term)) in logs.iter_mut().zip(input.terms()).enumerate() {
            let size = ln(term);
            let weight = if function.is_egf() { ln_factorial(k) } else { 0.0 };
            *log = if k == 0 { f64::NEG_INFINITY } else { size * (1.0 + SLACK) - weight * (1.0 - SLACK) };
        }

        let mut stages = ArrayVec::<Stage, MAX_STAGES>::new();
        let mut end = n;
        let mut ln_r = f64::INFINITY;
        let mut bytes = 0.0;
        while end > 0 {
            let range = end.saturating_sub(MIN_STAGE.max(end / 8))..end;
            let bits = ln_bound(function, &logs[..end.min(logs.len())], &range, &mut ln_r).max(0.0) / LN_2;
            // Two bits more leave the result within a quarter of the product of the primes.
            let primes = ((bits + 2.0) / BITS).ceil();
            bytes += bits / 8.0 * range.len() as f64;
            if bytes > MAX_BYTES || primes > MAX_PRIMES as f64 {
                return Err(ErrorCode::TooLong);
            }
            end = range.start;
            stages.push(Stage { range, primes: primes as usize });
        }
        stages.reverse();
        (1..stages.len()).for_each(|i| stages[i].primes = stages[i].primes.max(stages[i - 1].primes));
        Ok(Self(stages))
    }

    pub fn primes(&self) -> usize {
        self.0.last().map_or(0, |stage| stage.primes)
    }

    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |stage| stage.range.end)
    }

    pub fn residues(&self) -> usize {
        self.0.iter().map(|stage| stage.range.len() * stage.primes).sum()
    }

    pub fn limbs(&self) -> usize {
        self.0.iter().map(|stage| stage.range.len() * limbs::for_primes(stage.primes)).sum()
    }

    /// For each prime, how many of the last coefficients need it. A table holds their residues in turn.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        let before = [0].into_iter().chain(self.0.iter().map(|stage| stage.primes));
        let counts = self.0.iter().zip(before);
        counts.flat_map(|(stage, before)| (before..stage.primes).map(|_| self.len() - stage.range.start))
    }
}

/// ln |x|, but for rounding.
fn ln(x: Int) -> f64 {
    match *x.limbs() {
        [] => f64::NEG_INFINITY,
        [1] => 0.0,
        [only] => (only as f64).ln(),
        [ref rest @ .., low, high] => {
            (((u128::from(high) << 64 | u128::from(low)) as f64).ln()) + 64.0 * LN_2 * rest.len() as f64
        }
    }
}

fn ln_factorial(k: usize) -> f64 {
    libm::lgamma(k as f64 + 1.0)
}

/// At least the logarithm of each coefficient in `range`. `ln_r` is a first guess, and the r that was taken.
fn ln_bound(function: IntFunction, logs: &[f64], range: &Range<usize>, ln_r: &mut f64) -> f64 {
    let last = (range.end - 1).max(1) as f64;
    let is_euler = function == IntFunction::Euler;
    // Up to here no term exceeds the sum that is aimed at, so nothing overflows.
    let ln_largest = if function.is_exponential() { last.ln() } else { 0.0 };
    let steepest = logs
        .iter()
        .zip(0..)
        .skip(1)
        .map(|(log, k)| (ln_largest - log) / f64::from(k))
        .fold(f64::INFINITY, f64::min);
    if steepest == f64::INFINITY {
        return 0.0;
    }
    let ceiling = if is_euler { steepest.min(-0.25 / last) } else { steepest };

    // Newton's method on a convex function: ln δH = ln k for an exponential, ln A = ln 0.98 for a logarithm.
    *ln_r = ln_r.min(ceiling);
    let mut rounds = 0..50;
    let ln_value = loop {
        let [value, slope, curvature] = moments(logs, *ln_r, is_euler);
        let (miss, rate, is_close) = match function.is_exponential() {
            true => ((slope / last).ln(), curvature / slope, (0.9..1.1).contains(&(slope / last))),
            false => ((value / 0.98).ln(), slope / value, (0.9..0.995).contains(&value)),
        };
        let is_late = rounds.next().is_none() || *ln_r == ceiling && miss < 0.0;
        match function.is_exponential() {
            true if is_close || is_late => break value,
            false if is_close || is_late && value < 0.995 => break (-(-value).ln_1p()).ln(),
            // Each term is then below e^(−2k).
            false if is_late => *ln_r = ln_r.min(ceiling) - 2.0,
            _ => *ln_r = if rate > 0.0 { (*ln_r - miss / rate).min(ceiling) } else { ceiling },
        }
    };

    // As a function of k the bound is convex, so it is largest at an end.
    let at = |k: usize| {
        let weight = if function.is_egf() { ln_factorial(k) } else { 0.0 };
        let power = k as f64 * *ln_r;
        ln_value + weight - power + SLACK * (ln_value.abs() + weight + power.abs())
    };
    match function {
        // k·c[k] is a signed sum of terms of δ log a, at the divisors of k.
        IntFunction::InverseEuler => at(0).max(at(range.end - 1)) + last.ln() * (1.0 + SLACK),
        _ => at(range.start).max(at(range.end - 1)),
    }
}

/// At least the series of these `logs` at r, then about δ and δ² of it. For an Euler transform, a term
/// c·x^k stands for −c·ln(1 − x^k), and r is below 1.
fn moments(logs: &[f64], ln_r: f64, is_euler: bool) -> [f64; 3] {
    let mut sums = [0.0; 3];
    for (&log, k) in logs.iter().zip(0..) {
        let (k, power) = (f64::from(k), f64::from(k) * ln_r);
        let exponent = log + power + SLACK * power.abs();
        if exponent > NEGLIGIBLE {
            let term = exponent.exp();
            let mut factors = [1.0; 3];
            if is_euler && power > -20.0 {
                let x = power.exp();
                let rest = -power.exp_m1();
                factors = [if x < 0.01 { 1.0 + x } else { -rest.ln() / x }, 1.0 / rest, 1.0 / (rest * rest)];
            }
            sums = [
                sums[0] + term * factors[0],
                sums[1] + term * factors[1] * k,
                sums[2] + term * factors[2] * k * k,
            ];
        }
    }
    // The rounding of 2^28 additions, the factors that were left out, and the negligible terms.
    [sums[0] * (1.0 + 1e-6) + 1e-8, sums[1], sums[2]]
}
