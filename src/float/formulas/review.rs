//! What a run in doubles notes of its own errors, and the noise that a second run adds to measure them.

use std::cell::Cell;

use crate::elementary::Elementary::{Cos, Cosh, Sin, Sinh};
use crate::error::{Error, Result};
use crate::float::Scalar;
use crate::float::numbers::wide::{BEYOND, Wide};
use crate::formula::{Op, Part, Routine, Transcendent};
use crate::noise::Noise;

/// A sum that is this many bits below its largest term has cancelled.
const CANCELLED_BITS: i64 = 3;
/// Noise is up to this share of a number: four units in the last place, or eight roundings.
const NOISE: f64 = 1.0 / (1u64 << 50) as f64;

#[derive(Default)]
pub struct Review {
    noise: Option<Noise>,
    /// Whether the node that is being made is spared the noise.
    is_exact: Cell<bool>,
    has_cancelled: Cell<bool>,
    /// The bits by which functions of constants may have magnified errors.
    gain: Cell<i64>,
}

/// Whether a term is complex, or has the sign of `sign`.
#[inline(always)]
fn has_sign<T: Scalar>(terms: &[Wide<T>], sign: f64) -> bool {
    T::PARTS > 1 && !terms.is_empty()
        || terms.iter().fold(false, |any, x| any | (x.mantissa.parts()[0] * sign > 0.0))
}

impl Review {
    pub fn with_noise(noise: Noise) -> Self {
        Self { noise: Some(noise), ..Self::default() }
    }

    #[inline(always)]
    pub fn is_noisy(&self) -> bool {
        self.noise.is_some() && !self.is_exact.get()
    }

    /// Spares a sum such as 1 − x or 1 − 4x². Neither it nor the ratio of its terms is ever rounded, while noise in it
    /// would grow in line with the index in its reciprocal.
    pub fn begin_sum<'p, T: Scalar>(&self, mut parts: impl Iterator<Item = Part<'p, Wide<T>>>) {
        let is_plain = |part: &Part<Wide<T>>| {
            let is_one = matches!(part.terms, [term] if term.exponent == Wide::<T>::ONE.exponent && term.mantissa == Wide::<T>::ONE.mantissa);
            is_one && [part.scale.num, part.scale.den].iter().all(|k| k.unsigned_abs().is_power_of_two())
        };
        let is_exact = matches!([parts.next(), parts.next(), parts.next()], [Some(a), Some(b), None] if a.start != b.start && is_plain(&a) && is_plain(&b));
        self.is_exact.set(self.noise.is_some() && is_exact);
    }

    /// If signs have shown that nothing cancels, the bits by which constants have magnified errors.
    pub fn gain(&self) -> Option<i64> {
        (!self.has_cancelled.get()).then(|| self.gain.get())
    }

    #[inline(always)]
    pub fn noisy<T: Scalar>(&self, x: Wide<T>) -> Wide<T> {
        let (Some(noise), false) = (&self.noise, self.is_exact.get()) else { return x };
        Wide::new(x.mantissa.zip(x.mantissa, |part, _| part + part * NOISE * noise.signed()), x.exponent)
    }

    pub fn note_loss(&self, bits: i64) {
        self.has_cancelled.set(self.has_cancelled.get() || bits > CANCELLED_BITS);
    }

    #[inline(always)]
    pub fn node<T: Scalar>(&self, op: Op, out: &mut [Wide<T>], operands: [&[Wide<T>]; 2]) -> Result<()> {
        if let Op::Transcendent(_, function) = op {
            self.gain.set(self.gain.get().saturating_add(gain(
                function,
                operands[0][0].exponent,
                out[0].exponent,
            )));
        }
        if self.is_noisy() && !matches!(op, Op::One | Op::Input { .. } | Op::Unknown(_)) {
            out.iter_mut().for_each(|term| *term = self.noisy(*term));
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
            .ok_or(Error::NotFinite)
    }
}

/// At least the binary logarithm of a function's condition number, from the exponents of its argument and value.
fn gain(function: Transcendent, argument: i64, value: i64) -> i64 {
    let bits = match function {
        Transcendent::Exp => argument + 1,
        Transcendent::Log => -value,
        Transcendent::Power(e) => Wide::of(e.to_double()).exponent + 1,
        Transcendent::Elementary(Sin | Cos | Sinh | Cosh) => argument + 1 - value.min(0),
        // These have singular points, from 1/e on.
        Transcendent::LambertW | Transcendent::Elementary(_) => {
            if argument < -2 {
                0
            } else {
                64
            }
        }
    };
    bits.clamp(0, 64)
}

/// Whether an operation adds products of both signs. Sums are watched as they are made.
#[inline(always)]
fn may_cancel<T: Scalar>(op: Op, [a, b]: [&[Wide<T>]; 2]) -> bool {
    let is_mixed = |terms: &[Wide<T>]| has_sign(terms, -1.0) && has_sign(terms, 1.0);
    let is_divisor = |b: &[Wide<T>]| !has_sign(&b[1..], b[0].mantissa.parts()[0]);
    match op {
        Op::Product(..) => a.len().min(b.len()) > 1 && (is_mixed(a) || is_mixed(b)),
        Op::Dirichlet(..) | Op::DivisorSums(_) => is_mixed(a) || is_mixed(b),
        Op::Routine(routine, ..) => match routine {
            // Each sum has one term.
            Routine::Exp | Routine::Log | Routine::Power(_) if a.len() <= 2 => false,
            Routine::Exp | Routine::Euler => has_sign(a, -1.0),
            Routine::Quotient => is_mixed(a) || !is_divisor(b),
            Routine::Log => !is_divisor(a),
            Routine::Power(e) => e.num > 0 || !is_divisor(a),
            Routine::WholePower(_) => a.len() > 1 && is_mixed(a),
            Routine::Compose(_) => is_mixed(a) || has_sign(b, -1.0),
            Routine::Revert | Routine::Elementary(_) => true,
        },
        Op::FarTerms { .. } | Op::Limit { .. } => true,
        _ => false,
    }
}
