//! Recognises a number that is a small fraction but for its last bits.
//!
//! A function of such a number is its value at the fraction, which takes only products by words, plus its slope times
//! the rest. That is true of any number, however it came to lie so near a fraction.

use super::number::Precise;
use super::real::Real;

/// The largest denominator of a small fraction, and its largest absolute value.
const MAX_DENOMINATOR: f64 = (1 << 20) as f64;
/// A fraction that agrees with a double to this share of it is worth a closer look.
const AGREEMENT: f64 = 4.0 * f64::EPSILON;
/// The square of a rest lies at least twice this many bits below the last right bit, which leaves room for a large second
/// derivative.
const SPARE_BITS: i64 = 48;

/// The number `num`/`den` + `rest`, where the square of the rest does not show.
#[derive(Clone, Copy)]
pub struct NearRatio {
    pub num: i64,
    /// It is positive.
    pub den: i64,
    pub rest: Real,
}

impl Precise<'_> {
    /// Returns x as a small fraction and a rest, if it is near enough to one.
    pub fn near_ratio(&self, x: Real) -> Option<NearRatio> {
        let reals = &self.reals;
        let [num, den] = small_fraction(reals.to_double(x, 0))?;
        let scaled_rest = reals.sum([[x, reals.whole(den)], [reals.whole(-num), reals.one]].into_iter());
        let rest = reals.times_ratio(scaled_rest, 1, den as u64);
        let is_near = reals.size(rest).is_none_or(|size| size < -self.bits() / 2 - SPARE_BITS);
        is_near.then_some(NearRatio { num, den, rest })
    }
}

/// Returns the numerator and the denominator of a small fraction that agrees with x, by its continued fraction.
fn small_fraction(x: f64) -> Option<[i64; 2]> {
    let mut earlier = [1.0, 0.0];
    let mut latest = [x.floor(), 1.0];
    let mut rest = x - x.floor();
    while x.abs() <= MAX_DENOMINATOR && latest[1] <= MAX_DENOMINATOR {
        let [num, den] = latest;
        if (num / den - x).abs() <= AGREEMENT * x.abs() {
            return Some([num as i64, den as i64]);
        }
        let quotient = rest.recip().floor();
        rest = rest.recip() - quotient;
        latest = [quotient * num + earlier[0], quotient * den + earlier[1]];
        earlier = [num, den];
    }
    None
}
