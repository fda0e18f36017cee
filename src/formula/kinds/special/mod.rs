//! The Taylor series of log Γ, for doubles and for any precision.
//!
//! Euler and Maclaurin's formula has two sums. The *direct* sum takes the first terms of a function's definition, and the
//! *tail* makes up for the rest with Bernoulli numbers. At a [`Point`] that is a small fraction, most of their
//! steps are products by words.

pub mod log_gamma;
mod point;

use num_complex::Complex64;

pub use point::Point;

use crate::error::Result;
use crate::memory::{Budget, List};
use crate::series::generic::Collector;

/// What the sums of a special function ask of rounded numbers, beyond their arithmetic.
pub trait Analytic: Collector {
    /// Returns the number of right bits in a result.
    fn precision(&self) -> i64;
    /// Returns the nearest complex double. A part may be infinite.
    fn estimate(&self, x: Self::Coef) -> Complex64;
    /// Returns x·above/below, for a divisor that is not zero.
    fn times_ratio(&self, x: Self::Coef, above: i64, below: u64) -> Self::Coef;
    /// Returns 1/x, and does not note the divisor.
    fn reciprocal(&self, x: Self::Coef) -> Result<Self::Coef>;
    /// Returns the logarithm of x whose imaginary part is nearest to an `angle`.
    fn log_near(&self, x: Self::Coef, angle: f64) -> Result<Self::Coef>;
    /// Returns log 2π.
    fn log_of_turn(&self) -> Result<Self::Coef>;
    /// Returns B₂ₘ/2m for m from 1 to `count`.
    fn bernoulli_numbers(&self, count: usize, budget: &Budget) -> Result<List<Self::Coef>>;
}
