//! Whole powers with signs, which run a second time with noise.

use super::{Estimates, proof};
use crate::error::{Error, Result};
use crate::float::numbers::wide::Series;
use crate::float::solvers::power::{self, Squaring};
use crate::float::{Scalar, Tools};
use crate::memory::Scratch;
use crate::noise::Noise;

/// As [`power::pow`], with each coefficient right.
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
    let mut other = Series::new(out.len(), &mut scratch)?;
    let mut estimates = Estimates::new(tools.backend, out.len(), floor, &mut scratch)?;
    let plain = Squaring { e, floor, is_signed: true, noise: None };
    plain.run(tools, out, a, scratch.nested())?;
    Squaring { noise: Some(&Noise::new(0)), ..plain }.run(tools, &mut other, a, scratch)?;
    if !estimates.agree(out.terms(), other.terms()) && !estimates.overflows() {
        return Err(Error::Precision);
    }
    estimates.clear_noise(out);
    Ok(())
}
