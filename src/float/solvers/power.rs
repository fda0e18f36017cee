//! Whole powers, by squaring. Through log and exp their terms would cancel.

use std::mem;

use super::relaxed::SIGNED_TOLERANCE;
use crate::error::{ErrorCode, Result};
use crate::float::numbers::compensated::{self, CompensatedTerms};
use crate::float::numbers::constant::{self, steps};
use crate::float::numbers::wide::{BEYOND, LAST_BITS, Series, Terms, Wide, ZERO_EXPONENT, two_to};
use crate::float::products::product::TiltingMultiplier;
use crate::float::{Scalar, Tools};
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::noise::{Noise, RESCALE};

/// A product of signed terms whose error the later ones multiply by more than this is compensated.
/// Without signs, a term has only as many roundings as it has factors other than a(0).
const MAX_GAIN: f64 = 512.0;

/// Returns the tolerance of a product whose error grows by `gain` on the way to the result.
pub fn tolerance(gain: f64, is_signed: bool) -> f64 {
    (if is_signed { 2e-13 } else { 1e-11 } / gain).max(SIGNED_TOLERANCE)
}

/// Sets `out` to a^e to within 2^floor, for a whole e ≥ 1. `a` is no longer than `out`, and its first term is
/// not zero. `a` may be overwritten.
pub fn pow<T: Scalar>(
    tools: Tools,
    out: &mut Series<T>,
    a: &mut Series<T>,
    e: f64,
    floor: i64,
    scratch: Scratch,
) -> Result<()> {
    Squaring { e, floor, is_signed: a.terms().has_both_signs(), noise: None }.run(tools, out, a, scratch)
}

/// The settings for one run of binary powering, which has the conditions of [`pow`].
#[derive(Clone, Copy)]
pub struct Squaring<'a> {
    pub e: f64,
    /// Errors below 2^floor do not matter.
    pub floor: i64,
    /// Whether the run takes the care that signs need. Such a run leaves `a` as it is.
    pub is_signed: bool,
    /// If present, this noise goes into the last bits of each power on the way.
    pub noise: Option<&'a Noise>,
}

impl Squaring<'_> {
    /// Sets `out` to a^e.
    pub fn run<T: Scalar>(
        self,
        tools: Tools,
        out: &mut Series<T>,
        a: &mut Series<T>,
        mut scratch: Scratch,
    ) -> Result<()> {
        let Self { e, floor, is_signed, noise } = self;
        let n = out.len();
        let first = a.terms().at(0);
        let mut scale = constant::power(first, e);
        out.clear();
        if scale.exponent.abs() as f64 > BEYOND {
            // Without a floor, later factors could bring even so small a power back.
            let is_below_floor = scale.exponent < 0 && floor > ZERO_EXPONENT;
            return if is_below_floor { Ok(()) } else { Err(ErrorCode::NotFinite) };
        }
        // An error in a^m reaches the result through e/m products by at most (Σ |a|)^(e − m).
        let total: f64 = a.terms().iter().map(|term| term.narrow().to_complex().norm()).sum();
        let growth = (total.log2() + 1e-7).clamp(0.0, BEYOND);
        // Rounding in the powers of a(0) would grow e times, and the powers of 1 are exact.
        if !is_signed && e > 2.0 * MAX_GAIN {
            a.update(|_, term| term / first);
        } else {
            scale = Wide::ONE;
        }
        let a = a.terms().trim();
        let bits_of_scale = scale.exponent as f64 / e;
        // Terms of a^m below this floor do not show in the result.
        let floor_of_power = |m: f64| {
            let gained_bits = e.log2() + (e - m) * growth + m * bits_of_scale;
            (floor - 34 - gained_bits.min(4.0 * BEYOND) as i64).max(ZERO_EXPONENT)
        };

        // The power of a polynomial may end before `out` does.
        let n = ((a.len() - 1) as f64 * e + 1.0).min(n as f64) as usize;
        let transform_len = TiltingMultiplier::<T>::len_for(n, n);
        let mut multiplier = TiltingMultiplier::new(tools, transform_len, n, is_signed, &mut scratch)?;
        let mut power = Series::new(n, &mut scratch)?;
        let mut next = Series::new(n, &mut scratch)?;
        let margins = scratch.take(n)?;
        let compensated_len = if is_signed && e > 2.0 * MAX_GAIN { n } else { 0 };
        let mut rests = scratch.take(compensated_len)?;
        let mut next_rests = scratch.take(compensated_len)?;
        rests.fill(T::zero());
        power.assign(a.iter());

        // The first `len` terms of `power` hold a^m.
        let mut m = 1.0;
        let mut len = a.len();
        for is_square in steps(e) {
            m = if is_square { 2.0 * m } else { m + 1.0 };
            let is_compensated = compensated_len > 0 && e > MAX_GAIN * m;
            if let Some(noise) = noise {
                add_noise(tools, &mut power.part(0..len), is_compensated.then_some(rests), noise);
            }

            let known = CompensatedTerms { terms: power.terms().clip(0..len).trim(), rests: &*rests };
            let factor = if is_square { known } else { CompensatedTerms { terms: a, rests: &[] } };
            len = n.min((known.terms.end() + factor.terms.end()).max(1) - 1);
            let mut product = next.part(0..len);
            let floor = floor_of_power(m);
            if is_compensated {
                let rests = &mut *next_rests;
                vectorized!(tools.backend, compensated::multiply(&mut product, rests, known, factor, floor));
            } else {
                let products = split_constants(known.terms, factor.terms, n);
                multiplier.multiply(
                    &mut product,
                    margins,
                    &products,
                    tolerance(e / m, is_signed),
                    floor,
                    floor,
                );
                // With noise, `power` was rescaled, and a square has that factor twice.
                if noise.is_some() {
                    product.scale(tools.backend, if is_square { 0.5 } else { RESCALE.recip() });
                }
            }
            mem::swap(&mut power, &mut next);
            mem::swap(&mut rests, &mut next_rests);
        }
        out.assign(power.terms().clip(0..len).iter().map(|term| term * scale));
        Ok(())
    }
}

/// Returns three products whose sum is ab to `n` terms. They keep the constant terms out of the transforms,
/// which those terms might dwarf.
fn split_constants<'a, T: Scalar>(a: Terms<'a, T>, b: Terms<'a, T>, n: usize) -> [[Terms<'a, T>; 2]; 3] {
    let a_tail = a.clip(1..n);
    [[a.clip(0..1), b], [a_tail, b.clip(0..1)], [a_tail, b.clip(1..n)]]
}

/// Changes the last bits of each term, which are in the `rests` if there are any. Without rests, it also
/// multiplies the terms by [`RESCALE`].
fn add_noise<T: Scalar>(tools: Tools, power: &mut Series<T>, rests: Option<&mut [T]>, noise: &Noise) {
    let Some(rests) = rests else {
        power.scale(tools.backend, RESCALE);
        power.add_noise(tools.backend, LAST_BITS, noise);
        return;
    };
    for (rest, &mantissa) in rests.iter_mut().zip(&*power.mantissas) {
        *rest += mantissa * (two_to(-100) * noise.signed());
    }
}
