//! The lanes in which a modulus forms its sums of products.

use crate::lanes::{Backend, DOUBLE_LIMIT};

/// Where each sum of [`Dot::Limbs`] belongs, in bits: a third of x times the lower half of w, then the upper.
pub const LIMB_SHIFTS: [u32; 6] = [0, 22, 44, 32, 54, 76];

/// The number of terms of x, and of outputs, that are converted to lanes at a time.
pub const TILE: usize = 64;

/// How sums of products are formed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dot {
    /// Modulo 2 and 3, long products go in bytes. Short ones go in 16 bits.
    Bits8,
    /// Sums go in 16-bit integers, which either hold a tile's sum or wrap around at a multiple of m.
    Bits16,
    /// Sums go in 32-bit integers, which either hold a tile's sum or wrap around at a multiple of m.
    Bits32,
    /// Sums go in 64-bit integers, which wrap around at a multiple of m.
    Bits64,
    /// Sums take Montgomery's reduction, for an odd m below 2^30.
    Montgomery,
    /// Sums go in doubles, for an m below [`DOUBLE_LIMIT`].
    Doubles,
    /// Each word is cut into limbs, whose sums of products fit 64 bits.
    Limbs,
}

impl Dot {
    /// Chooses the narrowest lanes that serve the modulus m.
    pub fn of(m: u64) -> Self {
        let largest = u128::from(m - 1).saturating_mul(u128::from(m)).saturating_mul(TILE as u128);
        let fits = |bits: u32| largest >> bits == 0 || m.is_power_of_two() && m.ilog2() <= bits;
        if m <= 3 {
            Self::Bits8
        } else if fits(16) {
            Self::Bits16
        } else if fits(32) {
            Self::Bits32
        } else if m % 2 == 1 && m < 1 << 30 {
            Self::Montgomery
        } else if m < DOUBLE_LIMIT {
            Self::Doubles
        } else if m.is_power_of_two() {
            Self::Bits64
        } else {
            Self::Limbs
        }
    }

    /// Returns [`Ring::scalar_len`](super::Ring::scalar_len) for residues in 64-bit words.
    pub fn scalar_len(self, backend: Backend) -> usize {
        match self {
            Self::Doubles | Self::Limbs if !backend.is_fused() => usize::MAX,
            Self::Limbs => 56,
            _ => 24,
        }
    }
}
