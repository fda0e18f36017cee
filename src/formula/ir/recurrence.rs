//! A linear recurrence whose coefficients are polynomials in the index.

use std::fmt;

use crate::memory::List;

/// The rule p₀(k)·a[k] = Σ pᵢ(k)·a[k − lagᵢ], over i ≥ 1. Terms with a negative index are zero.
///
/// The rule holds from k = `start` on, and p₀ has no root there. Below the end that the rule was made for, Horner's
/// rule gives each pᵢ(k) within 2^126.
pub struct Recurrence {
    /// The first index that the rule holds for. It is at least 1.
    pub start: usize,
    /// The lags in rising order. The first is 0 and belongs to p₀, and there is at least one more.
    pub lags: List<usize>,
    /// The coefficients of each pᵢ in turn, from the constant term up. All have one length.
    pub coefficients: List<i64>,
}

impl Recurrence {
    /// Returns the largest lag.
    pub fn order(&self) -> usize {
        self.lags[self.lags.len() - 1]
    }

    /// Returns the greatest common divisor of the lags.
    pub fn stride(&self) -> usize {
        self.lags.iter().copied().fold(0, num_integer::gcd)
    }

    /// Returns the highest degree of any pᵢ.
    pub fn degree(&self) -> usize {
        self.coefficients.len() / self.lags.len() - 1
    }

    /// Yields the coefficients of each pᵢ.
    pub fn polynomials(&self) -> impl Iterator<Item = &[i64]> {
        self.coefficients.chunks(self.degree() + 1)
    }

    /// Fills `values` with each pᵢ(k).
    #[inline]
    pub fn evaluate(&self, k: u64, values: &mut [i128]) {
        for (value, polynomial) in values.iter_mut().zip(self.polynomials()) {
            *value = polynomial.iter().rfold(0, |higher, &c| higher * i128::from(k) + i128::from(c));
        }
    }
}

impl fmt::Display for Recurrence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "order {}, degree {}", self.order(), self.degree())
    }
}
