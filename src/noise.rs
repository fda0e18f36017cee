//! Seeded random numbers, so that a call gives the same digits each time.

use std::cell::Cell;

/// A checking run computes its result times this. A sum that cancels is a multiple of the last place of its
/// terms, and would often be the same multiple in both runs.
pub const RESCALE: f64 = std::f64::consts::SQRT_2;

/// A generator of random numbers, which advances through a shared reference.
pub struct Noise(Cell<u64>);

impl Noise {
    /// Returns a generator whose numbers depend only on `seed`.
    pub fn new(seed: u64) -> Self {
        Self(Cell::new(seed.wrapping_mul(0x2545_f491_4f6c_dd1d)))
    }

    /// Returns 64 random bits: the next step of a Weyl sequence, mixed by one folded product.
    #[inline(always)]
    pub fn word(&self) -> u64 {
        let state = self.0.get().wrapping_add(0x9e37_79b9_7f4a_7c15);
        self.0.set(state);
        let product = u128::from(state) * u128::from(state ^ 0xd6e8_feb8_6659_fd93);
        product as u64 ^ (product >> 64) as u64
    }

    /// Returns a number from 1/4 to 1 in size, with either sign.
    #[inline(always)]
    pub fn signed(&self) -> f64 {
        away_from_zero((self.word() >> 32) as u32)
    }

    /// Draws one word, and returns a table of numbers for a whole array.
    #[inline(always)]
    pub fn table(&self) -> NoiseTable {
        NoiseTable(self.word() as u32)
    }
}

/// Random numbers by index. No number depends on another, so a loop over them vectorises.
#[derive(Clone, Copy)]
pub struct NoiseTable(u32);

impl NoiseTable {
    /// Returns the number at `index`, which is from 1/4 to 1 in size, with either sign.
    #[inline(always)]
    pub fn signed(self, index: usize) -> f64 {
        let mut bits = (index as u32).wrapping_mul(0x9e37_79b9).wrapping_add(self.0);
        for factor in [0x85eb_ca6b, 0xc2b2_ae35] {
            bits = (bits ^ bits >> 16).wrapping_mul(factor);
        }
        away_from_zero(bits)
    }
}

/// Maps random bits to a number from 1/4 to 1 in size, with either sign.
#[inline(always)]
fn away_from_zero(bits: u32) -> f64 {
    let x = f64::from(bits as i32) / -f64::from(i32::MIN);
    0.25f64.copysign(x) + 0.75 * x
}
