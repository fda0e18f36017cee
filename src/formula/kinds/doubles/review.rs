//! What a run in doubles notes of its own errors, and the noise that a second run adds to measure them.

use std::cell::Cell;

use super::rules::{gain, may_cancel};
use crate::error::{ErrorCode, Result};
use crate::float::Scalar;
use crate::float::numbers::wide::{BEYOND, LAST_BITS, Wide, two_to};
use crate::formula::ir::Op;
use crate::formula::ratio::Ratio;
use crate::formula::run::Summand;
use crate::noise::{Noise, NoiseTable, RESCALE};

/// Two runs have met the same divisors if the sums of their binary logarithms differ by less than this.
const SAME_DIVISORS: f64 = 1e-3;

#[derive(Default)]
pub struct Review {
    noise: Option<Noise>,
    /// Whether the node that is being made is spared the noise.
    is_exact: Cell<bool>,
    /// Whether terms of opposite sign may have met. Even a loss of one bit counts, since a loop repeats it.
    has_cancelled: Cell<bool>,
    /// The most bits by which one function of a constant may have magnified errors.
    gain: Cell<i64>,
    /// The sum of the binary logarithms of all divisors.
    inverted: Cell<f64>,
}

impl Review {
    pub fn with_noise(noise: Noise) -> Self {
        Self { noise: Some(noise), ..Self::default() }
    }

    /// Spares a sum such as 1 − x or 1 − 4x². Neither it nor the ratio of its terms is ever rounded, while noise in it
    /// would grow in line with the index in its reciprocal.
    pub fn begin_sum<'p, T: Scalar>(&self, mut parts: impl Iterator<Item = Summand<'p, Wide<T>>>) {
        let is_plain = |part: &Summand<Wide<T>>| {
            let is_one = matches!(part.terms, [term] if term.exponent == Wide::<T>::ONE.exponent && term.mantissa == Wide::<T>::ONE.mantissa);
            is_one && [part.scale.num, part.scale.den].iter().all(|k| k.unsigned_abs().is_power_of_two())
        };
        let is_exact = matches!([parts.next(), parts.next(), parts.next()], [Some(a), Some(b), None] if a.start != b.start && is_plain(&a) && is_plain(&b));
        self.is_exact.set(self.noise.is_some() && is_exact);
    }

    /// If signs have shown that nothing cancels, the factor by which a function of a constant may magnify errors.
    pub fn gain(&self) -> Option<f64> {
        (!self.has_cancelled.get()).then(|| two_to(self.gain.get()))
    }

    #[inline(always)]
    pub fn noisy<T: Scalar>(&self, x: Wide<T>) -> Wide<T> {
        let (Some(noise), false) = (&self.noise, self.is_exact.get()) else { return x };
        x.with_noise(LAST_BITS, noise.table(), 0)
    }

    /// The noise for an array, if the node that is being made gets any.
    #[inline(always)]
    pub fn noise_table(&self) -> Option<NoiseTable> {
        self.noise.as_ref().filter(|_| !self.is_exact.get()).map(Noise::table)
    }

    /// The factor that an operation on arrays computes its result with.
    pub fn scale(&self) -> f64 {
        if self.noise.is_some() { RESCALE } else { 1.0 }
    }

    pub fn noise(&self) -> Option<&Noise> {
        self.noise.as_ref()
    }

    /// The nearest double to an exponent, with noise if that is not the exponent itself.
    pub fn exponent(&self, e: Ratio) -> f64 {
        if e.is_double() { e.to_double() } else { self.noisy_exponent(e) }
    }

    /// The power of a series may hang on the last bits of its exponent, where it hangs on no other operand's.
    pub fn noisy_exponent(&self, e: Ratio) -> f64 {
        self.noisy(Wide::of(e.to_double())).narrow()
    }

    pub fn note_cancellation(&self, has_cancelled: bool) {
        self.has_cancelled.set(self.has_cancelled.get() || has_cancelled);
    }

    pub fn note_divisor<T: Scalar>(&self, x: Wide<T>) {
        self.inverted.set(self.inverted.get() + x.exponent as f64 + x.mantissa.size().log2());
    }

    pub fn has_same_divisors(&self, other: &Self) -> bool {
        (self.inverted.get() - other.inverted.get()).abs() < SAME_DIVISORS
    }

    #[inline(always)]
    pub fn node<T: Scalar>(&self, op: Op, out: &mut [Wide<T>], operands: [&[Wide<T>]; 2]) -> Result<()> {
        if let Op::Transcendent(_, function) = op {
            let bits = gain(function, operands[0][0].exponent, out[0].exponent);
            self.gain.set(self.gain.get().max(bits));
        }
        // Inputs get noise too. A routine on exact operands would repeat its own roundings, and both runs would agree.
        if let Some(noise) = self.noise_table().filter(|_| !matches!(op, Op::One | Op::Unknown(_))) {
            out.iter_mut().enumerate().for_each(|(k, term)| *term = term.with_noise(LAST_BITS, noise, k));
        } else if !self.has_cancelled.get() {
            self.has_cancelled.set(may_cancel(op, operands));
        }
        self.is_exact.set(false);
        // Exponents beyond this have been clamped, and a few more products would overflow them.
        let limit = BEYOND as i64;
        out.iter_mut().filter(|term| term.exponent < -limit).for_each(|term| *term = Wide::ZERO);
        out.iter()
            .fold(true, |all, term| all & (term.exponent <= limit))
            .then_some(())
            .ok_or(ErrorCode::NotFinite)
    }
}
