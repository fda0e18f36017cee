//! The Taylor series of (s − 1)·ζ(s) for s = c + x. With j < N and m ≤ M, it is
//!
//! (s − 1)·(Σ j^−s + N^−s·(1/2 + Σ B₂ₘ/(2m)!·s(s + 1)…(s + 2m − 2)·N^(1 − 2m))) + N^(1 − s).
//!
//! N and M do not grow in line with the number of terms. So a late term may have a remainder that is larger
//! than its roundings. A run with noise adds as much noise as the remainder can be, and the check sees it.

use std::f64::consts::{SQRT_2, TAU};
use std::iter::successors;

use num_complex::Complex64;

use crate::error::{ErrorCode, Result};
use crate::formula::kinds::special::Point;
use crate::memory::List;
use crate::precise::{Number, Precise, real};
use crate::series::generic::{Arithmetic, Collector};

/// A remainder lies this many bits below the last right bit of the largest summand.
const SPARE_BITS: f64 = 16.0;
/// If a point is farther than this from the positive real axis, the direct sum would take too long.
const MAX_DISTANCE: f64 = 1e5;
/// A point farther to the right counts as this one. That only lengthens the sums.
const MAX_ESTIMATE: f64 = 1e15;
/// This many summands for each bit balance the direct sum against the tail.
const SUMMANDS_PER_BIT: f64 = 0.3;
/// The tail has at least one Bernoulli number for every so many bits, so that more bits shrink the remainder of every term.
const MAX_BITS_PER_BERNOULLI: usize = 16;
/// The least radius of a circle around c on which the remainder is bounded.
const MIN_RADIUS: f64 = 0.125;

/// Where the two sums end.
struct Lengths {
    c: Complex64,
    /// The N at which the tail takes over from the direct sum.
    end: usize,
    /// The number M of Bernoulli numbers in the tail.
    bernoulli_count: usize,
}

impl Lengths {
    /// Returns the lengths for `len` terms at c.
    fn new(kind: &Precise, c: Point<Number>, len: usize) -> Result<Self> {
        let estimate = c.estimate(kind);
        let c = Complex64::new(estimate.re.min(MAX_ESTIMATE), estimate.im);
        let distance = c.im.abs() - c.re.min(0.0);
        let bits = kind.bits() as f64 + SPARE_BITS;
        let is_too_far = distance > MAX_DISTANCE;
        let end = (SUMMANDS_PER_BIT * bits + if is_too_far { 0.0 } else { distance / 2.0 }) as usize;

        // Far to the right, a few terms of the direct sum are all of ζ.
        let is_enough = |&end: &usize| {
            let log_end = (end as f64).log2();
            let lost_bits = len as f64 * log_end.log2() + c.norm().log2();
            c.re > 2.0 && (c.re - 1.0) * (log_end - 1.0) >= bits + lost_bits
        };
        if let Some(end) = (3..end).find(is_enough) {
            return Ok(Self { c, end, bernoulli_count: 1 });
        }
        if is_too_far {
            return Err(ErrorCode::Precision);
        }

        let largest_summand = if c.re > 1.0 { -c.re } else { (1.0 - c.re) * (end as f64).log2() };
        let least = (kind.bits() as usize / MAX_BITS_PER_BERNOULLI).max((2.0 - c.re / 2.0) as usize);
        let mut lengths = Self { c, end, bernoulli_count: least };
        while lengths.remainder(MIN_RADIUS) > largest_summand - bits && lengths.bernoulli_count < 2 * end {
            lengths.bernoulli_count += lengths.bernoulli_count / 16 + 1;
        }
        Ok(lengths)
    }

    /// Returns the radius around c within which the remainder is finite.
    fn max_radius(&self) -> f64 {
        self.c.re + 2.0 * self.bernoulli_count as f64 - 1.0
    }

    /// Returns the binary logarithm of a bound on the remainder of ζ within a radius r around c. The bound is
    /// 4·|s(s + 1)…(s + 2M − 1)|/(2π)^2M times the integral of t^(r − Re c − 2M) from N on.
    fn remainder(&self, radius: f64) -> f64 {
        let factors = (0..2 * self.bernoulli_count).map(|i| ((self.c + i as f64).norm() + radius) / TAU);
        let decay = self.max_radius() - radius;
        2.0 + factors.map(f64::log2).sum::<f64>() - decay * (self.end as f64).log2() - decay.log2()
    }

    /// Gives each term of ζ as much noise as Cauchy's bound on its remainder.
    fn add_remainders(&self, kind: &Precise, series: &mut [Number]) -> Result<()> {
        let largest = self.max_radius() - 1.0;
        let radii =
            successors(Some(largest), |radius| Some(radius / SQRT_2)).take_while(|&r| r >= MIN_RADIUS);
        // Late terms fall as the pole at 1 dictates, so its distance is a radius too.
        let to_pole = (self.c - 1.0).norm().clamp(MIN_RADIUS, largest);
        let circles = radii.chain([to_pole]).map(|radius| (self.remainder(radius), radius.log2()));
        let circles = List::collect(circles, kind.budget())?;
        for (k, [re, im]) in series.iter_mut().enumerate() {
            let bounds =
                circles.iter().map(|(remainder, log_of_radius)| remainder - k as f64 * log_of_radius);
            let size = bounds.fold(f64::INFINITY, f64::min).ceil() as i64 + kind.bits();
            *re = kind.reals.with_noise_of(*re, size);
            if !im.is_zero() {
                *im = kind.reals.with_noise_of(*im, size);
            }
        }
        Ok(())
    }
}

/// The series j^−s for each j from 1 to N, as a value times exp(rate·x). Entry j − 1 belongs to j.
struct Summands {
    values: List<Number>,
    rates: List<Number>,
}

impl Summands {
    /// Only a prime takes a logarithm and a power. Any other j takes those of two factors.
    fn new(kind: &Precise, c: Point<Number>, end: usize) -> Result<Self> {
        let mut values = List::filled(kind.whole(1), end, kind.budget())?;
        let mut rates = List::filled(Precise::ZERO, end, kind.budget())?;
        let mut generation = kind.generation();
        for j in 2..=end {
            if let Some(factor) = (2..=j.isqrt()).find(|&factor| j.is_multiple_of(factor)) {
                rates[j - 1] = kind.add(rates[factor - 1], rates[j / factor - 1]);
                values[j - 1] = kind.mul(values[factor - 1], values[j / factor - 1]);
                continue;
            }
            rates[j - 1] = kind.sub(rates[j - 2], real(kind.log_of_ratio(j as i64, j as i64 - 1)?));
            values[j - 1] = match c {
                Point::Ratio { num, den } => kind.rational_power(kind.whole(j as i64), -num, den)?,
                Point::Any(c) => kind.exp(kind.mul(rates[j - 1], c))?,
            };
            kind.collect(&mut generation, &mut [&mut values, &mut rates])?;
            kind.reals.report_progress()?;
        }
        Ok(Self { values, rates })
    }

    /// Fills `out` with the direct sum, and returns as many terms of N^−s.
    fn add_up(mut self, kind: &Precise, out: &mut [Number]) -> Result<List<Number>> {
        let last = self.values.len() - 1;
        let ones = List::filled(kind.whole(1), last, kind.budget())?;
        let mut of_end = List::filled(Precise::ZERO, out.len(), kind.budget())?;
        let mut over_factorial = [kind.whole(1)];
        let mut generation = kind.generation();
        for k in 0..out.len() {
            if k > 0 {
                over_factorial[0] = kind.over(over_factorial[0], k as i64)?;
                for (value, &rate) in self.values.iter_mut().zip(self.rates.iter()) {
                    *value = kind.mul(*value, rate);
                }
            }
            let sum = kind.dot(Precise::ZERO, &self.values[..last], &ones);
            out[k] = kind.mul(sum, over_factorial[0]);
            of_end[k] = kind.mul(self.values[last], over_factorial[0]);
            kind.collect(&mut generation, &mut [out, &mut of_end, &mut self.values, &mut over_factorial])?;
            kind.reals.report_progress()?;
        }
        Ok(of_end)
    }
}

/// Fills `out` with the Taylor series of (s − 1)·ζ(s) at c.
pub fn fill(kind: &Precise, out: &mut [Number], c: Point<Number>) -> Result<()> {
    let lengths = Lengths::new(kind, c, out.len())?;
    let of_end = Summands::new(kind, c, lengths.end)?.add_up(kind, out)?;
    let tail = tail_polynomial(kind, c, &lengths, out.len())?;
    for (k, out) in out.iter_mut().enumerate() {
        let count = tail.len().min(k + 1);
        *out = kind.dot(*out, &tail[..count], &of_end[k + 1 - count..=k]);
        kind.reals.report_progress()?;
    }
    lengths.add_remainders(kind, out)?;
    times_linear(kind, out, c.plus(kind, -1));
    for (out, &term) in out.iter_mut().zip(of_end.iter()) {
        *out = kind.add(*out, kind.times_ratio(term, lengths.end as i64, 1));
    }
    Ok(())
}

/// Returns at most `len` terms of the polynomial that multiplies N^−s, by Horner's rule.
fn tail_polynomial(kind: &Precise, c: Point<Number>, lengths: &Lengths, len: usize) -> Result<List<Number>> {
    let end = lengths.end as u64;
    let mut weights = kind.bernoulli_numbers(lengths.bernoulli_count)?;
    // In step m, the factor is N^(1 − 2m)/(2m − 1)!.
    let mut factor = kind.times_ratio(kind.whole(1), 1, end);
    for (weight, m) in weights.iter_mut().zip(1u64..) {
        *weight = kind.mul(*weight, factor);
        factor = kind.times_ratio(factor, 1, end * 2 * m);
        factor = kind.times_ratio(factor, 1, end * (2 * m + 1));
    }

    let mut polynomial = List::filled(Precise::ZERO, len.min(2 * weights.len()), kind.budget())?;
    let mut generation = kind.generation();
    for (i, &weight) in weights.iter().enumerate().rev() {
        polynomial[0] = kind.add(polynomial[0], weight);
        times_linear(kind, &mut polynomial, c.plus(kind, 2 * i as i64));
        if i > 0 {
            times_linear(kind, &mut polynomial, c.plus(kind, 2 * i as i64 - 1));
        }
        kind.collect(&mut generation, &mut [&mut polynomial])?;
        kind.reals.report_progress()?;
    }
    polynomial[0] = kind.add(polynomial[0], kind.over(kind.whole(1), 2)?);
    Ok(polynomial)
}

/// Multiplies a series by c + x.
fn times_linear(kind: &Precise, series: &mut [Number], c: Point<Number>) {
    for k in (0..series.len()).rev() {
        let previous = if k > 0 { series[k - 1] } else { Precise::ZERO };
        series[k] = kind.add(c.times(kind, series[k]), previous);
    }
}
