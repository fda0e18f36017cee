//! What a run in doubles notes of its own errors, and the noise that a second run adds to measure them.

use std::cell::Cell;

use super::rules::{Rounding, may_cancel};
use crate::divisors::DivisorLogs;
use crate::error::{ErrorCode, Result};
use crate::float::Scalar;
use crate::float::numbers::wide::{BEYOND, LAST_BITS, Wide, ZERO_EXPONENT, two_to};
use crate::formula::ir::{Op, Transcendent};
use crate::formula::kinds::gain::gain_bits;
use crate::formula::ratio::Ratio;
use crate::formula::run::Summand;
use crate::noise::{Noise, NoiseTable, RESCALE};

/// The notes of one run. The default is a plain run, which adds no noise.
#[derive(Default)]
pub struct Review {
    noise: Option<Noise>,
    /// Whether the node that is being made is spared the noise.
    is_exact: Cell<bool>,
    /// Whether terms of opposite sign may have met. Even a loss of one bit counts, since a loop repeats it.
    has_cancelled: Cell<bool>,
    /// The most bits by which one function of a constant may have magnified errors.
    gain_bits: Cell<i64>,
    divisor_logs: DivisorLogs,
}

impl Review {
    /// Returns the review of a run that adds this `noise`.
    pub fn with_noise(noise: Noise) -> Self {
        Self { noise: Some(noise), ..Self::default() }
    }

    /// Spares a sum the noise if it is a binomial such as 1 − x or 1 − 4x². Neither such a sum nor the ratio
    /// of its terms is ever rounded, while noise in it would grow in line with the index in its reciprocal.
    pub fn begin_sum<'p, T: Scalar>(&self, mut parts: impl Iterator<Item = Summand<'p, Wide<T>>>) {
        let first_parts = [parts.next(), parts.next(), parts.next()];
        let is_exact = match first_parts {
            [Some(a), Some(b), None] => a.start != b.start && is_power_of_two(a) && is_power_of_two(b),
            _ => false,
        };
        self.is_exact.set(self.noise.is_some() && is_exact);
    }

    /// Returns the factor by which a function of a constant may have magnified errors, or `None` if terms may
    /// have cancelled.
    pub fn gain(&self) -> Option<f64> {
        if self.has_cancelled.get() { None } else { Some(two_to(self.gain_bits.get())) }
    }

    /// Returns x with noise in its last bits, if the node that is being made gets any.
    #[inline(always)]
    pub fn noisy<T: Scalar>(&self, x: Wide<T>) -> Wide<T> {
        match self.noise_table() {
            Some(noise) => x.with_noise(LAST_BITS, noise, 0),
            None => x,
        }
    }

    /// Draws the noise for an array, if the node that is being made gets any.
    #[inline(always)]
    pub fn noise_table(&self) -> Option<NoiseTable> {
        match &self.noise {
            Some(noise) if !self.is_exact.get() => Some(noise.table()),
            Some(_) | None => None,
        }
    }

    /// Returns the factor that an operation on arrays scales its work by, so that a noisy run rounds
    /// differently.
    pub fn scale(&self) -> f64 {
        if self.noise.is_some() { RESCALE } else { 1.0 }
    }

    /// Returns the source of the noise, if this run has any.
    pub fn noise(&self) -> Option<&Noise> {
        self.noise.as_ref()
    }

    /// Returns the nearest double to an exponent, with noise unless the double is exact.
    pub fn exponent(&self, e: Ratio) -> f64 {
        if e.is_double() { e.to_double() } else { self.noisy_exponent(e) }
    }

    /// Returns the nearest double to an exponent, with noise even if the double is exact. The power of a
    /// series may be sensitive to the last bits of its exponent, and yet to those of no other operand.
    pub fn noisy_exponent(&self, e: Ratio) -> f64 {
        self.noisy(Wide::of(e.to_double())).narrow()
    }

    /// Notes whether one more step may have added terms of opposite sign.
    pub fn note_cancellation(&self, has_cancelled: bool) {
        self.has_cancelled.set(self.has_cancelled.get() || has_cancelled);
    }

    /// Refuses a divisor that is zero, and notes the size of any other.
    pub fn check_divisor<T: Scalar>(&self, x: Wide<T>) -> Result<()> {
        if x.exponent == ZERO_EXPONENT {
            return Err(ErrorCode::NoSeries);
        }
        self.divisor_logs.add_divisor(log_2(x));
        Ok(())
    }

    /// Notes the argument x of a function as if it were a divisor. Two runs may agree on a value that levels off, or
    /// that a small factor hides, although the argument has no right digit. Where the function is smooth at 0, a tiny
    /// argument does no harm, so 1 + |x| is noted.
    fn note_argument<T: Scalar>(&self, function: Transcendent, x: Wide<T>) {
        let size = Wide { mantissa: x.mantissa.size(), exponent: x.exponent };
        let noted = if function.is_singular_at_zero() { size } else { size + Wide::ONE };
        self.divisor_logs.add_argument(log_2(noted));
    }

    /// Forgets the divisors so far, for a run that starts again.
    pub fn forget_divisors(&self) {
        self.divisor_logs.take();
    }

    /// Whether two runs agree on the sizes of their divisors.
    pub fn has_same_divisors(&self, other: &Self) -> bool {
        self.divisor_logs.agrees_with(&other.divisor_logs)
    }

    /// Reviews the terms in `out`, which an operation has made of its `operands`. A noisy run adds its noise
    /// to them, and a plain run notes whether they may have cancelled.
    #[inline(always)]
    pub fn finish_node<T: Scalar>(
        &self,
        op: Op,
        out: &mut [Wide<T>],
        operands: [&[Wide<T>]; 2],
    ) -> Result<()> {
        let rounding = Rounding::of(op);
        if let Rounding::Magnifying(function) = rounding {
            let [argument, _] = operands;
            self.note_argument(function, argument[0]);
            let bits = gain_bits(function, argument[0].exponent, out[0].exponent);
            self.gain_bits.set(self.gain_bits.get().max(bits));
        }

        if let Some(noise) = self.noise_table()
            && rounding != Rounding::Absent
        {
            for (k, term) in out.iter_mut().enumerate() {
                *term = term.with_noise(LAST_BITS, noise, k);
            }
        } else if !self.has_cancelled.get() {
            self.has_cancelled.set(may_cancel(op, operands));
        }
        self.is_exact.set(false);
        check_range(out)
    }
}

/// Whether a summand is one term, which is a power of two or its negative.
fn is_power_of_two<T: Scalar>(part: Summand<Wide<T>>) -> bool {
    let [term] = part.terms else { return false };
    let is_one = term.exponent == 0 && term.mantissa == T::ONE;
    let Ratio { num, den } = part.scale;
    is_one && num.unsigned_abs().is_power_of_two() && den.unsigned_abs().is_power_of_two()
}

/// Returns the binary logarithm of the size of x.
fn log_2<T: Scalar>(x: Wide<T>) -> f64 {
    x.exponent as f64 + x.mantissa.size().log2()
}

/// Refuses a term that lies more than [`BEYOND`] bits from the point. Such an exponent has been clamped, and a few
/// more products would overflow it. Not even a tiny term may count as zero, since large factors could bring it back.
#[inline(always)]
fn check_range<T: Scalar>(terms: &[Wide<T>]) -> Result<()> {
    let is_in_range =
        |term: &Wide<T>| (term.exponent.abs() <= BEYOND as i64) | (term.exponent == ZERO_EXPONENT);
    // Unlike `all`, a fold has no early exit, so it vectorises.
    if terms.iter().fold(true, |all, term| all & is_in_range(term)) {
        Ok(())
    } else {
        Err(ErrorCode::NotFinite)
    }
}
