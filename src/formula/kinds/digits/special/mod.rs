//! The Taylor series of log Γ and of ζ at any precision, by [Euler and Maclaurin's sums](crate::formula::kinds::special).

mod values;
mod zeta;

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::error::Result;
use crate::formula::ir::Special;
use crate::formula::kinds::special::{Analytic, Point, log_gamma};
use crate::memory::{Budget, List, Scratch};
use crate::precise::{NearRatio, Number, Precise, Real, real};
use crate::series::generic::Arithmetic;

/// Fills `out` with the Taylor series of a special function at c.
pub fn taylor(
    kind: &Precise,
    function: Special,
    out: &mut [Number],
    c: Number,
    scratch: &Scratch,
) -> Result<()> {
    let [re, im] = c;
    let near = kind.unwatched(|| kind.near_ratio(re)).filter(|near| im.is_zero() && near.num != 0);
    if let [out] = out
        && let Some(near) = near
        && let Some(value) = values::at(kind, function, near, scratch)?
    {
        *out = value;
        return kind.check();
    }

    // No bound covers the errors of these sums, so the run needs its check.
    kind.note_gain(None);
    let (point, rest) = match near {
        Some(NearRatio { num, den, rest }) => (Point::Ratio { num, den }, real(rest)),
        None => (Point::Any(c), Precise::ZERO),
    };
    // One more term gives the slope of each, which takes the series from the point to c.
    let has_rest = kind.size(rest).is_some();
    let mut series = List::filled(Precise::ZERO, out.len() + usize::from(has_rest), kind.budget())?;
    match function {
        Special::LogGamma => log_gamma::fill(kind, &mut series, point, scratch)?,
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

impl Analytic for Precise<'_> {
    fn precision(&self) -> i64 {
        self.bits()
    }

    fn estimate(&self, x: Number) -> Complex64 {
        let [re, im] = self.to_doubles(x);
        Complex64::new(re, im)
    }

    fn times_ratio(&self, x: Number, above: i64, below: u64) -> Number {
        Precise::times_ratio(self, x, above, below)
    }

    fn reciprocal(&self, x: Number) -> Result<Number> {
        Precise::reciprocal(self, x)
    }

    fn log_near(&self, x: Number, angle: f64) -> Result<Number> {
        let log = self.log(x)?;
        let turns = ((angle - self.estimate(log).im) / TAU).round() as i64;
        if turns == 0 {
            return Ok(log);
        }
        let [missing_angle, _] = self.times_ratio(self.pi()?, 2 * turns, 1);
        Ok(self.add(log, [Real::ZERO, missing_angle]))
    }

    fn log_of_turn(&self) -> Result<Number> {
        self.log(self.times_ratio(self.pi()?, 2, 1))
    }

    fn bernoulli_numbers(&self, count: usize, _: &Budget) -> Result<List<Number>> {
        Precise::bernoulli_numbers(self, count)
    }
}
