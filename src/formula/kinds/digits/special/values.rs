//! Single values of the special functions at small fractions. Each has one series, and a bound on its errors.

use crate::error::Result;
use crate::formula::ir::Special;
use crate::formula::kinds::special::{Point, log_gamma};
use crate::memory::Scratch;
use crate::precise::{NearRatio, Number, Precise, real};
use crate::series::generic::{Arithmetic, Collector};

/// From the reciprocal of this number up to the number itself, a value of log Γ comes from one series.
const MAX_SERIES_POINT: i64 = 8;
/// At those points c, the slope of log Γ times c has at most this many bits.
const LOG_GAMMA_GAIN_BITS: i64 = 5;
/// A rest this many bits below the last right bit changes no digit of such a value.
const NEGLIGIBLE_BITS: i64 = 8;
/// A slope has this many bits beyond those that show in its product with a rest.
const SLOPE_BITS: i64 = 64;
/// Up to this whole number, a value of ζ comes from one series.
const MAX_ZETA_POINT: i64 = 64;
/// At those points, (s − 1)·ζ(s) magnifies errors by at most this many bits.
const ZETA_GAIN_BITS: i64 = 1;
/// Each term of that series brings more than this many bits, which is log₂(3 + √8).
const ZETA_BITS_PER_TERM: f64 = 2.54;

/// Returns the value of a function at a point and notes its gain, if one series gives it.
pub fn at(kind: &Precise, function: Special, point: NearRatio, scratch: &Scratch) -> Result<Option<Number>> {
    let NearRatio { num, den, rest } = point;
    match function {
        Special::LogGamma if den <= MAX_SERIES_POINT * num && num < MAX_SERIES_POINT * den => {
            let value = kind.unwatched(|| log_gamma_value(kind, point, scratch))?;
            kind.note_gain(kind.real_exponent(value).map(|exponent| LOG_GAMMA_GAIN_BITS - exponent.min(0)));
            Ok(Some(value))
        }
        Special::Zeta if den == 1 && rest.is_zero() && (2..=MAX_ZETA_POINT).contains(&num) => {
            let value = kind.unwatched(|| {
                kind.guarded(0, || Ok(kind.times_ratio(zeta_value(kind, num as u32)?, num - 1, 1)))
            })?;
            kind.note_gain(Some(ZETA_GAIN_BITS));
            Ok(Some(value))
        }
        Special::LogGamma | Special::Zeta => Ok(None),
    }
}

/// Returns log Γ at a point. The value has the errors of a number near 1, however small it is.
fn log_gamma_value(
    kind: &Precise,
    NearRatio { num, den, rest }: NearRatio,
    scratch: &Scratch,
) -> Result<Number> {
    let mut value = kind.log_gamma_of_ratio(num, den)?;
    let rest_bits = kind.reals.size(rest).map(|size| kind.bits() + size);
    if let Some(rest_bits) = rest_bits.filter(|&bits| bits > -NEGLIGIBLE_BITS) {
        let mut series = [Precise::ZERO; 2];
        let point = Point::Ratio { num, den };
        kind.at_precision((rest_bits + SLOPE_BITS) as usize, || {
            log_gamma::fill(kind, &mut series, point, scratch)
        })?;
        let [_, slope] = series;
        value = kind.dot(value, &[slope], &[real(rest)]);
    }
    let [re, _] = value;
    Ok(real(kind.reals.with_noise_of(re, 0)))
}

/// Returns ζ(s) by P. Borwein's weights for the alternating series (1 − 2^(1 − s))·ζ(s) = Σ ±1/i^s.
///
/// Summand i has the weight tᵢ + … + tₙ over t₀ + … + tₙ, where tᵢ is proportional to (n + i − 1)!·4^i/((n − i)!·(2i)!).
fn zeta_value(kind: &Precise, s: u32) -> Result<Number> {
    let n = (kind.bits() as f64 / ZETA_BITS_PER_TERM) as i64 + 1;
    // A word holds this many factors of any i.
    let factors_per_word = u64::BITS / (n.ilog2() + 1);
    let mut t = kind.whole(1);
    let mut weight = Precise::ZERO;
    let mut sum = Precise::ZERO;
    let mut generation = kind.generation();
    for i in (1..=n).rev() {
        weight = kind.add(weight, t);
        let mut summand = weight;
        for done in (0..s).step_by(factors_per_word as usize) {
            summand = kind.times_ratio(summand, 1, (i as u64).pow(factors_per_word.min(s - done)));
        }
        sum = kind.sub(summand, sum);
        t = kind.times_ratio(t, i * (2 * i - 1), (2 * (n + i - 1) * (n - i + 1)) as u64);

        let mut roots = [t, weight, sum];
        kind.collect(&mut generation, &mut [&mut roots])?;
        [t, weight, sum] = roots;
        kind.reals.report_progress()?;
    }
    let total = kind.add(weight, t);
    let divisor = kind.sub(total, kind.times_two_to(total, 1 - i64::from(s)));
    Ok(kind.mul(sum, kind.reciprocal(divisor)?))
}
