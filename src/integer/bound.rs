//! How many primes each coefficient needs, by Cauchy's inequality.
//!
//! Let H have the absolute values of the terms of an exponent. For every r > 0, coefficient k of the
//! exponential is at most exp(H(r))/r^k in size. Let A have the absolute values of the terms of b − 1: where
//! A(r) < 1, coefficient k of log b is at most −ln(1 − A(r))/r^k. Terms past k do not count. The search for a
//! good r may be rough, since any r gives a true bound; the bound itself is rounded upward.

use std::f64::consts::LN_2;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::primes::{MAX_PRIMES, PRIME_BITS};
use super::{Input, Int, IntFunction, limbs};
use crate::error::{ErrorCode, Result};
use crate::memory::Scratch;

/// The most bytes that the bound of a result may come to.
pub const MAX_BYTES: f64 = (1u64 << 36) as f64;
/// A stage has an eighth of the coefficients up to its end, and at least this many.
const MIN_STAGE: usize = 32;
/// The most stages in a result.
const MAX_STAGES: usize = 128;
/// This margin is far more than the relative error of a few operations and of libm's functions.
const SLACK: f64 = 1.0 / (1u64 << 46) as f64;
/// Terms whose logarithm is below this are left out of a sum. All of them together are below 2^−29.
const LN_NEGLIGIBLE: f64 = -40.0;
/// The most steps of Newton's method in the search for r.
const NEWTON_STEPS: usize = 50;
/// For a logarithm, the search aims at this value of A(r).
const TARGET_VALUE: f64 = 0.98;
/// For a logarithm, the search only accepts an A(r) below this.
const MAX_VALUE: f64 = 0.995;

/// Coefficients that are reconstructed from the same primes.
pub struct Stage {
    pub range: Range<usize>,
    /// The number of primes.
    pub primes: usize,
}

/// The stages of a result, in rising order of coefficients and of primes.
pub struct Stages(ArrayVec<Stage, MAX_STAGES>);

impl Stages {
    /// Bounds the first `n` terms of the `function` of the `input`, and groups them into stages.
    pub fn new(function: IntFunction, input: Input, n: usize, mut scratch: Scratch) -> Result<Self> {
        let logs = scratch.take::<f64>(input.len)?;
        fill_logs(logs, function, input);

        let mut stages = ArrayVec::<Stage, MAX_STAGES>::new();
        let mut end = n;
        let mut ln_r = f64::INFINITY;
        let mut bytes = 0.0;
        while end > 0 {
            let range = end.saturating_sub(MIN_STAGE.max(end / 8))..end;
            let bits = ln_bound(function, &logs[..end.min(logs.len())], &range, &mut ln_r).max(0.0) / LN_2;
            // Two bits more leave the result within a quarter of the product of the primes.
            let primes = ((bits + 2.0) / PRIME_BITS).ceil();
            bytes += bits / 8.0 * range.len() as f64;
            if bytes > MAX_BYTES || primes > MAX_PRIMES as f64 {
                return Err(ErrorCode::TooLong);
            }
            end = range.start;
            stages.push(Stage { range, primes: primes as usize });
        }
        stages.reverse();

        // No stage may have fewer primes than an earlier one.
        let mut most_primes = 0;
        for stage in stages.iter_mut() {
            most_primes = stage.primes.max(most_primes);
            stage.primes = most_primes;
        }
        Ok(Self(stages))
    }

    pub fn as_slice(&self) -> &[Stage] {
        &self.0
    }

    /// Returns the most primes that any stage needs.
    pub fn primes(&self) -> usize {
        self.0.last().map_or(0, |stage| stage.primes)
    }

    /// Returns the number of coefficients.
    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |stage| stage.range.end)
    }

    /// Returns the number of residues of all coefficients together.
    pub fn residues(&self) -> usize {
        self.0.iter().map(|stage| stage.range.len() * stage.primes).sum()
    }

    /// Returns the number of limbs of all coefficients together.
    pub fn limbs(&self) -> usize {
        self.0.iter().map(|stage| stage.range.len() * limbs::for_primes(stage.primes)).sum()
    }

    /// Yields, for each prime, how many of the last coefficients need it. These are the lengths of the rows
    /// in the table of residues.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        let before = [0].into_iter().chain(self.0.iter().map(|stage| stage.primes));
        let counts = self.0.iter().zip(before);
        counts.flat_map(|(stage, before)| (before..stage.primes).map(|_| self.len() - stage.range.start))
    }
}

/// Fills `logs` with upper bounds on the logarithms of the terms of H or A.
fn fill_logs(logs: &mut [f64], function: IntFunction, input: Input) {
    for (k, (log, term)) in logs.iter_mut().zip(input.terms()).enumerate() {
        let size = ln(term);
        let weight = ln_weight(function, k);
        *log = if k == 0 { f64::NEG_INFINITY } else { size * (1.0 + SLACK) - weight * (1.0 - SLACK) };
    }
}

/// Returns ln |x|, up to rounding.
fn ln(x: Int) -> f64 {
    match *x.limbs() {
        [] => f64::NEG_INFINITY,
        [1] => 0.0,
        [only] => (only as f64).ln(),
        [ref rest @ .., low, high] => {
            let top = u128::from(high) << 64 | u128::from(low);
            (top as f64).ln() + 64.0 * LN_2 * rest.len() as f64
        }
    }
}

/// Returns ln k! for an exponential generating function, and otherwise 0.
fn ln_weight(function: IntFunction, k: usize) -> f64 {
    if function.is_egf() { libm::lgamma(k as f64 + 1.0) } else { 0.0 }
}

/// Returns an upper bound on the logarithm of each coefficient in `range`. `ln_r` comes in as a first guess,
/// and is left at the radius that was taken.
fn ln_bound(function: IntFunction, logs: &[f64], range: &Range<usize>, ln_r: &mut f64) -> f64 {
    let last = (range.end - 1).max(1) as f64;
    // Up to the ceiling no term exceeds the sum that is aimed at, so nothing overflows.
    let ln_largest = if function.is_exponential() { last.ln() } else { 0.0 };
    let limits = logs.iter().zip(0..).skip(1).map(|(log, k)| (ln_largest - log) / f64::from(k));
    let limit = limits.fold(f64::INFINITY, f64::min);
    if limit == f64::INFINITY {
        return 0.0;
    }
    let ceiling = if function == IntFunction::Euler { limit.min(-0.25 / last) } else { limit };
    let ln_numerator = search_radius(function, logs, last, ceiling, ln_r);

    // As a function of k the bound is convex, so it is largest at an end.
    let at = |k: usize| {
        let weight = ln_weight(function, k);
        let power = k as f64 * *ln_r;
        ln_numerator + weight - power + SLACK * (ln_numerator.abs() + weight + power.abs())
    };
    if function == IntFunction::InverseEuler {
        // k·c[k] is a signed sum of terms of δ log a, at the divisors of k.
        at(0).max(at(range.end - 1)) + last.ln() * (1.0 + SLACK)
    } else {
        at(range.start).max(at(range.end - 1))
    }
}

/// Moves `ln_r` to a good radius for the coefficient at `last`, and not above the `ceiling`. Returns the
/// logarithm of the bound's numerator there, which is exp(H(r)) or −ln(1 − A(r)).
///
/// This is Newton's method on a convex function. It solves ln δH = ln `last` for an exponential, and
/// ln A = ln [`TARGET_VALUE`] for a logarithm.
fn search_radius(function: IntFunction, logs: &[f64], last: f64, ceiling: f64, ln_r: &mut f64) -> f64 {
    let is_exponential = function.is_exponential();
    let mut steps = 0..NEWTON_STEPS;
    *ln_r = ln_r.min(ceiling);
    loop {
        let Moments { value, slope, curvature } = moments(logs, *ln_r, function == IntFunction::Euler);
        let miss = if is_exponential { (slope / last).ln() } else { (value / TARGET_VALUE).ln() };
        let rate = if is_exponential { curvature / slope } else { slope / value };
        let must_stop = steps.next().is_none() || (*ln_r == ceiling && miss < 0.0);

        if is_exponential {
            if (0.9..1.1).contains(&(slope / last)) || must_stop {
                return value;
            }
        } else if (0.9..MAX_VALUE).contains(&value) || (must_stop && value < MAX_VALUE) {
            return (-(-value).ln_1p()).ln();
        } else if must_stop {
            // Term k is then below e^(−2k).
            *ln_r = ln_r.min(ceiling) - 2.0;
            continue;
        }
        *ln_r = if rate > 0.0 { (*ln_r - miss / rate).min(ceiling) } else { ceiling };
    }
}

/// A series and its first two derivatives by ln r, at some radius r.
struct Moments {
    /// An upper bound on the series.
    value: f64,
    /// An estimate of δ of the series, where δ = r·d/dr.
    slope: f64,
    /// An estimate of δ² of the series.
    curvature: f64,
}

/// Evaluates the series whose terms have these `logs` at r. For an Euler transform, a term c·x^k stands for
/// −c·ln(1 − x^k), and r is below 1.
fn moments(logs: &[f64], ln_r: f64, is_euler: bool) -> Moments {
    let mut sums = Moments { value: 0.0, slope: 0.0, curvature: 0.0 };
    for (&log, k) in logs.iter().zip(0..) {
        let k = f64::from(k);
        let power = k * ln_r;
        let exponent = log + power + SLACK * power.abs();
        if exponent > LN_NEGLIGIBLE {
            let term = exponent.exp();
            let mut factors = Moments { value: 1.0, slope: 1.0, curvature: 1.0 };
            if is_euler && power > -20.0 {
                let x = power.exp();
                let rest = -power.exp_m1();
                factors.value = if x < 0.01 { 1.0 + x } else { -rest.ln() / x };
                factors.slope = 1.0 / rest;
                factors.curvature = 1.0 / (rest * rest);
            }
            sums.value += term * factors.value;
            sums.slope += term * factors.slope * k;
            sums.curvature += term * factors.curvature * k * k;
        }
    }
    // The margin covers the rounding of 2^28 additions, the factors left out, and the negligible terms.
    sums.value = sums.value * (1.0 + 1e-6) + 1e-8;
    sums
}
