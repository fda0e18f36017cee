//! The sizes of the divisors in a rounded run, and of the arguments of its functions.
//!
//! Two runs may agree on a result although they divide by noise, or take a function that levels off at noise. So they
//! also have to agree on one number that sums up all those sizes.

use std::cell::Cell;

use crate::noise::Noise;

/// Two runs agree if their sums differ by less than this.
const TOLERANCE: f64 = 1e-3;

/// A sum of binary logarithms.
#[derive(Default)]
pub struct DivisorLogs {
    sum: Cell<f64>,
    argument_count: Cell<u64>,
}

impl DivisorLogs {
    /// Adds a divisor. All divisors have one weight, since the product of pivots does not depend on their choice.
    pub fn add_divisor(&self, log: f64) {
        self.sum.set(self.sum.get() + log);
    }

    /// Adds an argument. Each has a weight of its own, so that the logarithms of a number and of its reciprocal do not
    /// cancel, as they would in atan(1/d).
    pub fn add_argument(&self, log: f64) {
        self.argument_count.set(self.argument_count.get() + 1);
        let weight = 2.5 + Noise::new(self.argument_count.get()).signed();
        self.sum.set(self.sum.get() + weight * log);
    }

    /// Returns the sum so far, and starts a new one.
    pub fn take(&self) -> Self {
        Self { sum: self.sum.take().into(), argument_count: self.argument_count.take().into() }
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        (self.sum.get() - other.sum.get()).abs() < TOLERANCE
    }
}
