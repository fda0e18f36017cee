//! The Taylor series of log Γ and of ζ, by Euler and Maclaurin's formula.
//!
//! The formula has two sums. The *direct* sum takes the first terms of the function's definition, and the
//! *tail* makes up for the rest with Bernoulli numbers. At a [point](point) that is a small fraction, most of their
//! steps are products by words.

mod log_gamma;
mod point;
mod zeta;

use point::Point;

use crate::error::Result;
use crate::formula::ir::Special;
use crate::memory::List;
use crate::precise::{NearRatio, Number, Precise, real};
use crate::series::generic::Arithmetic;

/// Fills `out` with the Taylor series of a special function at c.
pub fn taylor(kind: &Precise, function: Special, out: &mut [Number], c: Number) -> Result<()> {
    // No bound covers the errors of these sums, so the run needs its check.
    kind.reals.note_cancellation(true);
    let [re, im] = c;
    let (point, rest) = match kind.near_ratio(re).filter(|near| im.is_zero() && near.num != 0) {
        Some(NearRatio { num, den, rest }) => (Point::Ratio { num, den }, real(rest)),
        None => (Point::Any(c), Precise::ZERO),
    };

    // One more term gives the slope of each, which takes the series from the point to c.
    let has_rest = kind.size(rest).is_some();
    let mut series = List::filled(Precise::ZERO, out.len() + usize::from(has_rest), kind.budget())?;
    match function {
        Special::LogGamma if out.len() == 1 => log_gamma::fill_value(kind, &mut series, point, rest)?,
        Special::LogGamma => log_gamma::fill(kind, &mut series, point)?,
        Special::Zeta => zeta::fill(kind, &mut series, point)?,
    }
    for (k, out) in out.iter_mut().enumerate() {
        let slope = if has_rest { kind.times_ratio(series[k + 1], k as i64 + 1, 1) } else { Precise::ZERO };
        let term = kind.dot(series[k], &[slope], &[rest]);
        // Summands have been left out, so a term is not exact, however short it looks.
        *out = term.map(|part| kind.reals.rounded(part));
    }
    kind.check()
}
