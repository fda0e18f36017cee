//! The Taylor series of log Γ at a point c with a positive real part.
//!
//! For k ≥ 1, term k is (−1)^k/k times the sum of (c + j)^−k over all j ≥ 0. The direct sum ends before z = c + N, and
//! the tail is the Taylor series of Stirling's series at z. The larger k is, the fewer summands matter beside c^−k.

use std::f64::consts::TAU;
use std::slice;

use num_complex::Complex64;

use super::{Analytic, Point};
use crate::error::Result;
use crate::memory::Scratch;

/// A remainder lies this many bits below the last right bit of the largest summand.
const SPARE_BITS: f64 = 16.0;
/// A larger point counts as this one. That only lengthens the sums.
const MAX_ESTIMATE: f64 = 1e300;

/// From this many bits on, the time of the Bernoulli numbers matters.
const MANY_BITS: f64 = 2000.0;

/// What decides the lengths of the sums.
struct Lengths {
    c: Complex64,
    /// The number of terms in the series.
    len: usize,
    /// The bits below the largest summand of a term from which on nothing matters.
    bits: f64,
    /// The N at which the tail takes over from the direct sum.
    end: i64,
}

impl Lengths {
    /// Takes an N for which Stirling's series can reach the precision, in each term that the tail matters to. For
    /// term k, a |z| of k plus a quarter of the bits is enough.
    fn new<K: Analytic>(kind: &K, c: Point<K::Coef>, len: usize) -> Self {
        let mut lengths =
            Self { c: c.estimate(kind), len, bits: kind.precision() as f64 + SPARE_BITS, end: 0 };
        // Many Bernoulli numbers take longer than a direct sum that is twice as long.
        let distance = lengths.bits / if lengths.bits < MANY_BITS { 4.0 } else { 2.0 };
        while lengths.size_at(lengths.end) < lengths.reach(lengths.end) as f64 + distance {
            lengths.end += lengths.end / 16 + 1;
        }
        lengths
    }

    /// Returns |c + j|.
    fn size_at(&self, j: i64) -> f64 {
        (self.c + j as f64).norm().clamp(f64::MIN_POSITIVE, MAX_ESTIMATE)
    }

    /// Returns the number of terms on which the summands from j on have any effect. Together they are less than
    /// 1 + 2|c + j| times the first of them, and the spare bits cover their number.
    fn reach(&self, j: i64) -> usize {
        let bits_per_term = (self.size_at(j).log2() - self.size_at(0).log2()).max(0.0);
        let bits = self.bits + (1.0 + 2.0 * self.size_at(j)).log2();
        self.len.min((2.0 + bits / bits_per_term) as usize)
    }

    /// Returns the number M of Bernoulli numbers. Beside |z|^−k, the remainder in term k is at most
    /// 2π|z|·k(k + 1)…(k + 2M − 1)/(2π|z|)^2M.
    fn bernoulli_count(&self) -> usize {
        let log_of_circle = (TAU * self.size_at(self.end)).log2();
        let k = self.reach(self.end) as f64;
        let mut remainder = log_of_circle;
        let mut count = 0;
        while remainder > -self.bits {
            let factor = k + 2.0 * count as f64;
            remainder += (factor * (factor + 1.0)).log2() - 2.0 * log_of_circle;
            count += 1;
        }
        count
    }
}

/// Fills `out` with the Taylor series of log Γ at c.
pub fn fill<K: Analytic>(kind: &K, out: &mut [K::Coef], c: Point<K::Coef>, scratch: &Scratch) -> Result<()> {
    out.fill(K::ZERO);
    let lengths = Lengths::new(kind, c, out.len());
    let log_of_product = add_direct_sum(kind, out, c, &lengths, scratch)?;
    for (out, k) in out.iter_mut().zip(0i64..).skip(1) {
        *out = kind.over(*out, k)?;
    }
    let z = c.plus(kind, lengths.end);
    add_stirling_series(kind, &mut out[..lengths.reach(lengths.end)], z, lengths.bernoulli_count(), scratch)?;
    out[0] = kind.sub(out[0], log_of_product);
    for out in out.iter_mut().skip(1).step_by(2) {
        *out = kind.neg(*out);
    }
    Ok(())
}

/// Adds (c + j)^−k to term k, for k ≥ 1 and j < N. Returns the sum of log(c + j).
fn add_direct_sum<K: Analytic>(
    kind: &K,
    out: &mut [K::Coef],
    c: Point<K::Coef>,
    lengths: &Lengths,
    scratch: &Scratch,
) -> Result<K::Coef> {
    let mut product = kind.whole(1);
    let mut angle = 0.0;
    let mut generation = kind.generation();
    for j in 0..lengths.end {
        let point = c.plus(kind, j);
        product = point.times(kind, product);
        angle += (lengths.c + j as f64).arg();
        if out.len() > 1 {
            let reciprocal = point.reciprocal(kind)?;
            let mut power = kind.whole(1);
            for out in &mut out[1..lengths.reach(j)] {
                power = reciprocal.times(kind, power);
                *out = kind.add(*out, power);
            }
        }
        kind.collect(&mut generation, &mut [out, slice::from_mut(&mut product)])?;
        scratch.reporter().report(0.0)?;
    }
    kind.log_near(product, angle)
}

/// Adds the Taylor series of log Γ(z − x), for a large z. With s = z − x, Stirling's series is
///
/// (s − 1/2)·log s − s + log(2π)/2 + Σ B₂ₘ/(2m·(2m − 1))·s^(1 − 2m).
fn add_stirling_series<K: Analytic>(
    kind: &K,
    out: &mut [K::Coef],
    z: Point<K::Coef>,
    bernoulli_count: usize,
    scratch: &Scratch,
) -> Result<()> {
    let reciprocal = z.reciprocal(kind)?;
    let mut summands = kind.bernoulli_numbers(bernoulli_count, scratch.budget())?;
    let mut odd_power = reciprocal.value(kind);
    for (summand, m) in summands.iter_mut().zip(1i64..) {
        *summand = kind.over(kind.mul(*summand, odd_power), 2 * m - 1)?;
        odd_power = reciprocal.times(kind, reciprocal.times(kind, odd_power));
    }
    let value = z.value(kind);
    let log = kind.log_near(value, z.estimate(kind).arg())?;
    let half = kind.over(kind.whole(1), 2)?;
    let log_of_turn = kind.log_of_turn()?;

    // In step k, the power is z^−k.
    let mut power = kind.whole(1);
    let mut generation = kind.generation();
    for k in 0..out.len() {
        let index = k as i64;
        let leading = match k {
            0 => kind.dot(kind.neg(value), &[kind.sub(value, half), half], &[log_of_turn, log]),
            1 => kind.sub(kind.mul(half, power), log),
            _ => kind.mul(power, kind.over(kind.add(kind.over(value, index - 1)?, half), index)?),
        };
        let term = kind.dot(leading, &[power], &[binomial_sum(kind, &summands, index)]);
        out[k] = kind.add(out[k], term);
        power = reciprocal.times(kind, power);
        kind.collect(&mut generation, &mut [out, slice::from_mut(&mut power)])?;
        scratch.reporter().report(0.0)?;
    }
    Ok(())
}

/// Returns the sum of summand m times binomial(2m + k − 2, k), for m from 1 on, by Horner's rule.
fn binomial_sum<K: Analytic>(kind: &K, summands: &[K::Coef], k: i64) -> K::Coef {
    let mut sum = K::ZERO;
    for (i, &summand) in summands.iter().enumerate().rev() {
        let even = 2 * (i as i64 + 1);
        let later = kind.times_ratio(sum, (even + k) * (even + k - 1), (even * (even - 1)) as u64);
        sum = kind.add(summand, later);
    }
    sum
}
