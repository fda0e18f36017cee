//! Sums of squares, for the proof.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::cast_slice;

use crate::lanes::Simd;
use crate::transform::Pair;

/// An upper bound on a sum that several threads add to, as a whole number of units.
pub struct Tally {
    units: AtomicU64,
    unit: f64,
}

impl Tally {
    /// Returns an empty sum that counts in multiples of `unit`.
    pub fn new(unit: f64) -> Self {
        Self { units: AtomicU64::new(0), unit }
    }

    /// Adds `x`, rounded up.
    pub fn add(&self, x: f64) {
        self.units.fetch_add((x / self.unit) as u64 + 1, Relaxed);
    }

    /// Returns the bound on the sum.
    pub fn get(self) -> f64 {
        self.units.into_inner() as f64 * self.unit
    }
}

/// Adds the squares of the real and the imaginary parts of `point` to those of `squares`.
#[inline(always)]
pub fn add_squares<S: Simd>(s: S, squares: &mut Pair<S>, point: Pair<S>) {
    let [x, y] = point;
    *squares = [s.mul_add(x, x, squares[0]), s.mul_add(y, y, squares[1])];
}

/// Returns the sum of the doubles in a register.
#[inline(always)]
pub fn total<S: Simd>(lanes: S::Reg) -> f64 {
    cast_slice::<_, [u8; 8]>(&[lanes]).iter().map(|&x| f64::from_ne_bytes(x)).sum()
}
