//! Whole powers, by squaring. Through log and exp their terms would cancel.

use std::mem;

use super::product::Multiplier;
use super::relaxed::SIGNED_TOLERANCE;
use super::wide::{BEYOND, Series, Terms, UNDERFLOW, Wide, two_to};
use super::{Scalar, Tools, compensated};
use crate::error::{Error, Result};
use crate::lanes::vectorized;
use crate::memory::Scratch;

/// A product of signed terms whose error the later ones multiply by more than this is compensated.
/// Without signs, that error is what the last places of the input would change anyway.
const MAX_GAIN: f64 = 512.0;

/// The tolerance of a product whose error grows by `gain` on the way to the result.
pub fn tolerance(gain: f64, is_signed: bool) -> f64 {
    (if is_signed { 2e-13 } else { 1e-11 } / gain).max(SIGNED_TOLERANCE)
}

/// `out` = a^e, for a whole e ≥ 1 and an `a` that is no longer and starts with a term that is not zero.
pub fn pow<T: Scalar>(
    tools: Tools,
    out: &mut Series<T>,
    a: Terms<T>,
    e: f64,
    mut scratch: Scratch,
) -> Result<()> {
    let (n, is_signed, first) = (out.len(), a.is_signed(), a.at(0));
    out.clear();
    let bits_of_first = e * (first.exponent as f64 + first.mantissa.to_complex().norm().log2());
    if bits_of_first.abs() > BEYOND {
        return if bits_of_first < 0.0 { Ok(()) } else { Err(Error::NotFinite) };
    }
    // An error in a^m reaches the result through e/m products by at most (Σ |a|)^(e − m).
    let total: f64 = a.iter().map(|term| term.narrow().to_complex().norm()).sum();
    let growth = (total.log2() + 1e-7).clamp(0.0, BEYOND);
    let floor = |m: f64| UNDERFLOW - 32 - (e.log2() + (e - m) * growth).min(4.0 * BEYOND) as i64;

    let n = ((a.len() - 1) as f64 * e + 1.0).min(n as f64) as usize;
    let mut multiplier = Multiplier::new(tools, Multiplier::<T>::len_for(n, n), n, is_signed, &mut scratch)?;
    let (mut power, mut next, margins) =
        (Series::new(n, &mut scratch)?, Series::new(n, &mut scratch)?, scratch.take(n)?);
    let compensated_len = if is_signed && e > 2.0 * MAX_GAIN { n } else { 0 };
    let (mut rests, mut next_rests) = (scratch.take(compensated_len)?, scratch.take(compensated_len)?);
    rests.fill(T::zero());
    power.assign(a.iter());

    let (mut m, mut len) = (1.0, a.len());
    for is_square in steps(e) {
        let (terms, known_rests) = (power.terms().clip(0..len).trim(), &*rests);
        let factor = if is_square { (terms, known_rests) } else { (a, &[][..]) };
        (m, len) =
            (if is_square { 2.0 * m } else { m + 1.0 }, n.min((terms.end() + factor.0.end()).max(1) - 1));
        let (mut product, floor) = (next.part(0..len), floor(m));
        if compensated_len > 0 && e > MAX_GAIN * m {
            let rests = &mut *next_rests;
            vectorized!(
                tools.backend,
                compensated::multiply(&mut product, rests, (terms, known_rests), factor, floor)
            );
        } else {
            multiplier.multiply(&mut product, margins, [terms, factor.0], tolerance(e / m, is_signed), floor);
        }
        mem::swap(&mut power, &mut next);
        mem::swap(&mut rests, &mut next_rests);
    }
    out.assign(power.terms().clip(0..len).iter());
    Ok(())
}

/// For each product on the way to the exponent e, whether it is a square or one by the base.
fn steps(e: f64) -> impl Iterator<Item = bool> {
    let top = Wide::of(e).exponent;
    (0..top).rev().flat_map(move |bit| {
        let is_set = (e * two_to(-bit)).floor() % 2.0 == 1.0;
        [true, false].into_iter().take(1 + usize::from(is_set))
    })
}
