//! The Taylor series of log Γ and of ζ, by Euler and Maclaurin's formula.
//!
//! The formula has two sums. The *direct* sum takes the first terms of the function's definition, and the
//! *tail* makes up for the rest with Bernoulli numbers.

use std::slice;

use crate::error::{ErrorCode, Result};
use crate::formula::ir::Special;
use crate::memory::{Generation, List};
use crate::precise::{IM, Number, Precise};
use crate::series::generic::{Arithmetic, Collector};

/// If ζ is wanted farther upwards or to the left than this, the direct sum would take too long.
const MAX_DISTANCE: f64 = 1e5;
/// Once the direct sum has more than 2m + k terms, Bernoulli number m gains a factor of (2π)² on term k of
/// the series, which is over this many bits.
const BITS_PER_BERNOULLI: usize = 5;
/// The tail takes this many more Bernoulli numbers than its bits ask for.
const SPARE_BERNOULLI: usize = 8;
/// A direct sum that is nearly all of ζ leaves out only what lies this many bits below the last right one.
const SPARE_BITS: f64 = 16.0;

/// Where the two sums end.
struct Lengths {
    /// The index at which the tail takes over from the direct sum.
    end: i64,
    /// The number of Bernoulli numbers in the tail.
    bernoulli_count: usize,
}

/// The series `value`·exp(`rate`·x).
#[derive(Clone, Copy)]
struct Exponential {
    value: Number,
    rate: Number,
}

/// A series at c + x under construction.
struct EulerMaclaurin<'k, 'a> {
    kind: &'k Precise<'a>,
    out: &'k mut [Number],
    /// The latest term of the tail of ζ, as a series.
    term: List<Number>,
    generation: Generation,
}

/// Fills `out` with the Taylor series of a special function at c.
pub fn taylor(kind: &Precise, function: Special, out: &mut [Number], c: Number) -> Result<()> {
    let Lengths { end, bernoulli_count } = lengths(kind, function, c, out.len())?;
    let bernoulli = bernoulli_numbers(kind, bernoulli_count)?;
    let tail_point = kind.add(c, kind.whole(end));
    let term = List::filled(Precise::ZERO, out.len(), kind.budget())?;
    // No bound covers the errors of these sums, so the run needs its check.
    kind.reals.note_cancellation(true);
    out.fill(Precise::ZERO);
    let mut sum = EulerMaclaurin { kind, out, term, generation: kind.generation() };
    match function {
        Special::LogGamma => {
            sum.set_to_stirling_series(tail_point, &bernoulli)?;
            sum.subtract_logarithms(c, end)
        }
        Special::Zeta => sum.set_to_zeta(c, end, &bernoulli),
    }
}

/// Returns the lengths that make `len` terms of a function's series at c right.
fn lengths(kind: &Precise, function: Special, c: Number, len: usize) -> Result<Lengths> {
    let [re, im] = kind.to_doubles(c);
    let bits = kind.reals.bits.get();
    let distance = match function {
        Special::LogGamma => 0.0,
        Special::Zeta => im.abs() - re.min(0.0),
    };
    if distance > MAX_DISTANCE {
        return Err(ErrorCode::Precision);
    }
    let bernoulli_count = bits / BITS_PER_BERNOULLI + SPARE_BERNOULLI;
    let end = (2 * bernoulli_count + len) as i64 + distance as i64;

    // Far to the right, a few terms of the direct sum are all of ζ.
    if function == Special::Zeta && re > 2.0 {
        let is_enough = |&end: &i64| {
            let log_end = (end as f64).log2();
            let lost_bits = len as f64 * log_end.log2() + re.hypot(im).log2() + SPARE_BITS;
            (re - 1.0) * (log_end - 1.0) >= bits as f64 + lost_bits
        };
        if let Some(end) = (3..end).find(is_enough) {
            return Ok(Lengths { end, bernoulli_count: 1 });
        }
    }
    Ok(Lengths { end, bernoulli_count })
}

/// Returns the tangent numbers T₁, T₂, …, by a recurrence in which nothing cancels.
fn tangent_numbers(kind: &Precise, count: usize) -> Result<List<Number>> {
    let mut numbers = List::filled(kind.whole(1), count, kind.budget())?;
    let mut generation = kind.generation();
    for k in 1..count {
        numbers[k] = kind.mul(numbers[k - 1], kind.whole(k as i64));
    }
    for k in 1..count {
        for j in k..count {
            // Number j becomes j − k + 2 times itself, plus j − k times the number before it.
            let lag = (j - k) as i64;
            let weights = [kind.whole(lag + 2), kind.whole(lag)];
            numbers[j] = kind.dot(Precise::ZERO, &numbers[j - 1..=j], &weights);
        }
        kind.collect(&mut generation, &mut [&mut numbers])?;
        kind.reals.report_progress()?;
    }
    Ok(numbers)
}

/// Returns the Bernoulli numbers B₂, B₄, …, where B₂ₘ = (−1)^(m − 1)·2m·Tₘ/(4^m·(4^m − 1)).
fn bernoulli_numbers(kind: &Precise, count: usize) -> Result<List<Number>> {
    let mut numbers = tangent_numbers(kind, count)?;
    for (number, m) in numbers.iter_mut().zip(1i64..) {
        let power = kind.power(kind.whole(4), m as u64);
        let denominator = kind.mul(power, kind.sub(power, kind.whole(1)));
        let quotient = kind.mul(*number, kind.inverse(denominator)?);
        let factor = if m % 2 == 1 { 2 * m } else { -2 * m };
        *number = kind.mul(quotient, kind.whole(factor));
    }
    Ok(numbers)
}

/// Multiplies a series by c + x.
fn times_linear(kind: &Precise, series: &mut [Number], c: Number) {
    for k in (0..series.len()).rev() {
        let previous = if k > 0 { series[k - 1] } else { Precise::ZERO };
        series[k] = kind.add(kind.mul(series[k], c), previous);
    }
}

/// Returns the series j^−(c + x).
fn inverse_power(kind: &Precise, j: i64, c: Number) -> Result<Exponential> {
    let rate = kind.neg(kind.log(kind.whole(j))?);
    let value = kind.exp(kind.mul(rate, c))?;
    Ok(Exponential { value, rate })
}

impl EulerMaclaurin<'_, '_> {
    /// Adds the series that starts with `first`, and whose term k is term k − 1 times
    /// `ratio`·`numerator(k)`/k.
    fn add_series(&mut self, first: Number, ratio: Number, numerator: impl Fn(i64) -> i64) -> Result<()> {
        let kind = self.kind;
        let mut term = first;
        for (out, k) in self.out.iter_mut().zip(1..) {
            *out = kind.add(*out, term);
            term = kind.mul(term, ratio);
            term = kind.mul(term, kind.whole(numerator(k)));
            term = kind.over(term, k)?;
        }
        Ok(())
    }

    fn add_exponential(&mut self, exponential: Exponential) -> Result<()> {
        self.add_series(exponential.value, exponential.rate, |_| 1)
    }

    /// Adds `factor`·log(1 + x/z).
    fn add_logarithm(&mut self, factor: Number, z: Number) -> Result<()> {
        // The logarithm has no constant term.
        if self.out.len() == 1 {
            return Ok(());
        }
        let kind = self.kind;
        let ratio = kind.neg(kind.inverse(z)?);
        let mut power = kind.neg(factor);
        for (out, k) in self.out[1..].iter_mut().zip(1..) {
            power = kind.mul(power, ratio);
            *out = kind.add(*out, kind.over(power, k)?);
        }
        Ok(())
    }

    /// May free all numbers of the construction but its two series and the `kept` ones, which may move. It
    /// also gives the caller a chance to cancel.
    fn collect(&mut self, kept: &mut [Number]) -> Result<()> {
        self.kind.collect(&mut self.generation, &mut [self.out, &mut self.term, kept])?;
        self.kind.reals.report_progress()
    }

    /// Runs [`Self::collect`], and keeps the numbers of an exponential.
    fn collect_keeping(&mut self, exponential: &mut Exponential) -> Result<()> {
        let mut kept = [exponential.value, exponential.rate];
        self.collect(&mut kept)?;
        let [value, rate] = kept;
        *exponential = Exponential { value, rate };
        Ok(())
    }

    /// Sets the series to log Γ(s) for s = z + x and a large z, by Stirling's series:
    ///
    /// (s − 1/2)·(log s − 1) + (log 2π − 1)/2 + Σ B₂ₘ/(2m·(2m − 1))·s^(1 − 2m).
    fn set_to_stirling_series(&mut self, z: Number, bernoulli: &[Number]) -> Result<()> {
        let kind = self.kind;
        let one = kind.whole(1);
        self.out[0] = kind.sub(kind.log(z)?, one);
        self.add_logarithm(one, z)?;
        let half = kind.over(one, 2)?;
        times_linear(kind, self.out, kind.sub(z, half));

        let two_pi = kind.mul(kind.pi()?, kind.whole(2));
        let constant = kind.over(kind.sub(kind.log(two_pi)?, one), 2)?;
        self.out[0] = kind.add(self.out[0], constant);

        let mut inverse = kind.inverse(z)?;
        // In step m, the power is z^(1 − 2m).
        let mut power = inverse;
        for (&number, m) in bernoulli.iter().zip(1i64..) {
            let first = kind.over(kind.mul(number, power), 2 * m * (2 * m - 1))?;
            self.add_series(first, kind.neg(inverse), |k| 2 * m - 2 + k)?;
            power = kind.mul(power, kind.mul(inverse, inverse));
            let mut kept = [inverse, power];
            self.collect(&mut kept)?;
            [inverse, power] = kept;
        }
        Ok(())
    }

    /// Subtracts log(c + j + x) for each j below `end`, which turns log Γ(c + `end` + x) into log Γ(c + x).
    fn subtract_logarithms(&mut self, c: Number, end: i64) -> Result<()> {
        let kind = self.kind;
        let one = kind.whole(1);
        // Real points share one logarithm, of their product. Complex ones cannot, since it may be on another
        // branch.
        let is_real = c[IM].is_zero();
        let mut product = one;
        for j in 0..end {
            let point = kind.add(c, kind.whole(j));
            self.add_logarithm(kind.whole(-1), point)?;
            product = kind.mul(product, point);
            if !is_real || j + 1 == end {
                self.out[0] = kind.sub(self.out[0], kind.log(product)?);
                product = one;
            }
            self.collect(slice::from_mut(&mut product))?;
        }
        Ok(())
    }

    /// Sets the series to (s − 1)·ζ(s) for s = c + x. With N = `end` and j < N, the formula is:
    ///
    /// (s − 1)·(Σ j^−s + N^−s/2 + Σ B₂ₘ/(2m)!·s(s + 1)…(s + 2m − 2)·N^(1 − s − 2m)) + N^(1 − s).
    fn set_to_zeta(&mut self, c: Number, end: i64, bernoulli: &[Number]) -> Result<()> {
        let kind = self.kind;
        let mut power_of_end = inverse_power(kind, end, c)?;
        self.add_exponential(power_of_end)?;
        self.term.copy_from_slice(self.out);
        for out in self.out.iter_mut() {
            *out = kind.over(*out, 2)?;
        }

        // Step i multiplies the term by (s + i)/(N·(i + 2)), and each even step has a Bernoulli number.
        for i in 0..2 * bernoulli.len() - 1 {
            times_linear(kind, &mut self.term, kind.add(c, kind.whole(i as i64)));
            for (term, out) in self.term.iter_mut().zip(self.out.iter_mut()) {
                *term = kind.over(*term, end * (i as i64 + 2))?;
                if i % 2 == 0 {
                    *out = kind.dot(*out, &[*term], &[bernoulli[i / 2]]);
                }
            }
            self.collect_keeping(&mut power_of_end)?;
        }

        for j in 1..end {
            self.add_exponential(inverse_power(kind, j, c)?)?;
            self.collect_keeping(&mut power_of_end)?;
        }
        times_linear(kind, self.out, kind.sub(c, kind.whole(1)));
        let value = kind.mul(power_of_end.value, kind.whole(end));
        self.add_exponential(Exponential { value, ..power_of_end })
    }
}
