//! Seeded random numbers, so that a call gives the same digits each time.

use std::cell::Cell;

pub struct Noise(Cell<u64>);

impl Noise {
    pub fn new(seed: u64) -> Self {
        Self(Cell::new(seed.wrapping_mul(0x2545_f491_4f6c_dd1d)))
    }

    /// A Weyl sequence through one folded product.
    #[inline(always)]
    pub fn word(&self) -> u64 {
        let state = self.0.get().wrapping_add(0x9e37_79b9_7f4a_7c15);
        self.0.set(state);
        let product = u128::from(state) * u128::from(state ^ 0xd6e8_feb8_6659_fd93);
        product as u64 ^ (product >> 64) as u64
    }

    /// From 1/4 to 1 in size, with either sign.
    #[inline(always)]
    pub fn signed(&self) -> f64 {
        let x = self.word() as i64 as f64 / i64::MAX as f64;
        0.25f64.copysign(x) + 0.75 * x
    }
}
