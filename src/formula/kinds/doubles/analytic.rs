//! What the Taylor series of log Γ needs of real doubles.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::kind::OverDoubles;
use crate::error::{ErrorCode, Result};
use crate::float::numbers::constant;
use crate::float::{Scalar, Wide};
use crate::formula::kinds::special::Analytic;
use crate::memory::{Budget, List};

/// The numbers B₂ₘ/2m, from m = 1 on. They are enough for the first thousand terms of a series.
const BERNOULLI_NUMBERS: [f64; 16] = [
    1.0 / 12.0,
    -1.0 / 120.0,
    1.0 / 252.0,
    -1.0 / 240.0,
    1.0 / 132.0,
    -691.0 / 32_760.0,
    1.0 / 12.0,
    -3_617.0 / 8_160.0,
    43_867.0 / 14_364.0,
    -174_611.0 / 6_600.0,
    77_683.0 / 276.0,
    -236_364_091.0 / 65_520.0,
    657_931.0 / 12.0,
    -3_392_780_147.0 / 3_480.0,
    1_723_168_255_201.0 / 85_932.0,
    -7_709_321_041_217.0 / 16_320.0,
];

impl<T: Scalar> Analytic for OverDoubles<'_, T> {
    fn precision(&self) -> i64 {
        f64::MANTISSA_DIGITS.into()
    }

    fn estimate(&self, x: Wide<T>) -> Complex64 {
        x.narrow().to_complex()
    }

    fn times_ratio(&self, x: Wide<T>, above: i64, below: u64) -> Wide<T> {
        x.times(above as f64 / below as f64)
    }

    fn reciprocal(&self, x: Wide<T>) -> Result<Wide<T>> {
        Ok(Wide::ONE / x)
    }

    /// Every angle is 0, since the point is positive.
    fn log_near(&self, x: Wide<T>, _: f64) -> Result<Wide<T>> {
        Ok(self.review.noisy(Wide::of(constant::ln(x))))
    }

    fn log_of_turn(&self) -> Result<Wide<T>> {
        self.log_near(Wide::of(T::from_real(TAU)), 0.0)
    }

    fn bernoulli_numbers(&self, count: usize, budget: &Budget) -> Result<List<Wide<T>>> {
        let numbers = BERNOULLI_NUMBERS.get(..count).ok_or(ErrorCode::Precision)?;
        List::collect(numbers.iter().map(|&number| Wide::of(T::from_real(number))), budget)
    }
}
