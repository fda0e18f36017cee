//! Whole powers with signs, which run a second time with noise.

use super::{Estimates, has_doubtful_zero, proof};
use crate::error::{ErrorCode, Result};
use crate::float::numbers::wide::{LAST_BITS, Series, Wide, ZERO_EXPONENT};
use crate::float::solvers::power::{self, Squaring};
use crate::float::{Scalar, Tools};
use crate::memory::Scratch;
use crate::noise::Noise;

/// Sets `out` to a^e under the conditions of [`power::pow`], and checks each coefficient. Fails with
/// `ErrorCode::Precision` if doubles cannot settle one.
pub fn pow<T: Scalar>(
    tools: Tools,
    out: &mut Series<T>,
    a: &mut Series<T>,
    e: f64,
    floor: i64,
    mut scratch: Scratch,
) -> Result<()> {
    let is_deep = proof::is_deep_power(tools.backend, a.terms(), e, out.len(), floor);
    if !is_deep && proof::power_has_one_sign(a.terms()) {
        return power::pow(tools, out, a, e, floor, scratch);
    }
    // The power of a polynomial ends.
    let len = ((a.terms().trim().end() - 1) as f64 * e + 1.0).min(out.len() as f64) as usize;
    out.part(len..out.len()).clear();
    let out = &mut out.part(0..len);
    let mut other = Series::new(len, &mut scratch)?;
    let mut estimates = Estimates::new(tools.backend, len, floor, &mut scratch)?;
    let plain = Squaring { e, floor, is_signed: true, noise: None };
    plain.run(tools, out, a, scratch.nested())?;
    let noise = Noise::new(0);
    let noisy = Squaring { noise: Some(&noise), ..plain };
    noisy.run(tools, &mut other, a, scratch.nested())?;
    if !estimates.accept(out, other.terms()) {
        return if estimates.overflows() { Ok(()) } else { Err(ErrorCode::Precision) };
    }
    if !has_doubtful_zero(out.terms(), floor) {
        return Ok(());
    }

    // Both runs may have rounded a term to zero. Such a zero is right if no product reaches it, or if larger
    // terms hide the products. The power of the sizes tells.
    a.update(|_, term| Wide { mantissa: T::from_real(term.mantissa.size()), ..term });
    power::pow(tools, &mut other, a, e, floor, scratch)?;
    let error = |(size, of_sizes): (&i64, &i64)| {
        if *size == ZERO_EXPONENT { ZERO_EXPONENT.max(of_sizes - LAST_BITS) } else { ZERO_EXPONENT }
    };
    estimates.fill(out.terms(), out.exponents.iter().zip(other.terms().exponents).map(error));
    if estimates.unsettled().next().is_none() { Ok(()) } else { Err(ErrorCode::Precision) }
}
