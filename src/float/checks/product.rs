//! Products with signs. Each coefficient comes with a bound on its error, and those that fail it get an exact
//! sum.

use super::Estimates;
use super::exact_sum::ExactSum;
use crate::error::{ErrorCode, Result};
use crate::float::numbers::sums::{Sum, Sums, pairs};
use crate::float::numbers::twice::Twice;
use crate::float::numbers::wide::{Series, Terms, Wide};
use crate::float::products::product::TiltingMultiplier;
use crate::float::solvers::power::tolerance;
use crate::float::{Scalar, Tools};
use crate::lanes::vectorized;
use crate::memory::Scratch;

/// Transforms may cover the product this many times. Beyond that, arbitrary precision is faster.
const MAX_TRIES: usize = 16;
/// Exact sums may take this many pairs for each coefficient. Beyond that, arbitrary precision is faster.
const MAX_PAIRS: usize = 256;
/// Exact sums may take this many more pairs, however short the product is.
const FREE_PAIRS: usize = 1 << 20;

/// Sets `out` to ab, for factors that are no longer than `out`. Terms below 2^floor may be left out.
pub fn mul<T: Scalar>(
    tools: Tools,
    out: &mut Series<T>,
    [a, b]: [Terms<T>; 2],
    floor: i64,
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let len = TiltingMultiplier::<T>::len_for(a.len(), b.len());
    let mut multiplier = TiltingMultiplier::new(tools, len, n, true, &mut scratch)?;
    let errors = scratch.take(n)?;
    let mut estimates = Estimates::new(tools.backend, n, floor, &mut scratch)?;
    multiplier.count_errors();
    multiplier.limit_effort(Some(MAX_TRIES * (len + n)));

    let mut sums = Sums::over(out.mantissas, errors, out.exponents);
    sums.fill(Sum::zero(floor));
    multiplier.add(&mut sums, [a, b], tolerance(1.0, true));
    if multiplier.is_spent() {
        return Err(ErrorCode::Precision);
    }
    let terms = &mut *estimates.terms;
    vectorized!(tools.backend, {
        sums.update(terms.iter_mut(), |sum, term| {
            let value = Wide::new(sum.value, sum.exponent);
            *term = Estimates::term(value.exponent, Wide::new(sum.margin, sum.exponent).exponent);
            Sum { value: value.mantissa, exponent: value.exponent, ..sum }
        })
    });

    if estimates.unsettled().next().is_some() && !estimates.overflows() {
        sum_exactly(tools, out, [a, b], &mut estimates, scratch)?;
    }
    estimates.clear_noise(out);
    Ok(())
}

/// Takes exact sums for the coefficients that are not settled.
fn sum_exactly<T: Scalar>(
    tools: Tools,
    out: &mut Series<T>,
    [a, b]: [Terms<T>; 2],
    estimates: &mut Estimates,
    mut scratch: Scratch,
) -> Result<()> {
    let indices = scratch.take::<usize>(out.len())?;
    let mut count = 0;
    let mut all_pairs = 0;
    for (k, _) in estimates.unsettled() {
        indices[count] = k;
        count += 1;
        all_pairs += a.reaching(&(k..k + 1), b).len();
    }
    if all_pairs > MAX_PAIRS * out.len() + FREE_PAIRS {
        return Err(ErrorCode::Precision);
    }
    for &k in &indices[..count] {
        let (sum, top) = vectorized!(tools.backend, {
            let (pairs, top) = pairs(k, a, b);
            let mut sum = ExactSum::ZERO;
            for (x, y) in pairs {
                sum = sum.plus(Twice::product(x.mantissa, y.mantissa), x.exponent + y.exponent - top);
            }
            (sum, top)
        });
        let value = Wide::new(sum.value(), top);
        out.set(k, value);
        estimates.terms[k] = Estimates::term(value.exponent, Wide::new(sum.error(), top).exponent);
    }
    if estimates.unsettled().next().is_none() { Ok(()) } else { Err(ErrorCode::Precision) }
}
