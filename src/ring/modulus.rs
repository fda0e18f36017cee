//! Scalar arithmetic modulo any 64-bit number.

use num_modular::{ModularUnaryOps, Normalized2by1Divisor};

use crate::lanes::{Int30, Montgomery, Simd};

#[derive(Clone, Copy)]
pub struct Modulus {
    pub value: u64,
    /// The longest transform modulo this number: the power of two in p − 1 for a prime, else 0.
    pub fourier_len: usize,
    /// Present if residues fit the 32-bit kernels.
    pub narrow: Option<Montgomery>,
    /// ⌊(2^64 − 1)/m⌋.
    reciprocal: u64,
    /// Shifting m left by this sets its top bit, as `divisor` needs.
    shift: u32,
    divisor: Normalized2by1Divisor<u64>,
}

impl Modulus {
    /// For m ≥ 2.
    pub fn new(m: u64) -> Self {
        let shift = m.leading_zeros();
        let fourier_len = if primal_check::miller_rabin(m) { 1 << (m - 1).trailing_zeros() } else { 0 };
        let divisor = Normalized2by1Divisor::<u64>::new(m << shift);
        Self { value: m, fourier_len, narrow: Montgomery::new(m), reciprocal: u64::MAX / m, shift, divisor }
    }

    /// For a narrow modulus.
    #[inline(always)]
    pub fn narrow_lanes<S: Simd>(&self, simd: S) -> Int30<S> {
        Int30::new(simd, self.narrow.expect("32-bit words serve narrow moduli only"))
    }

    /// x modulo m, for m below 2^63. The estimated quotient is at most 1 too small.
    #[inline(always)]
    pub fn reduce(&self, x: u64) -> u64 {
        let r = x - ((u128::from(x) * u128::from(self.reciprocal)) >> 64) as u64 * self.value;
        r.min(r.wrapping_sub(self.value))
    }

    /// x modulo m, for x below m·2^64.
    #[inline(always)]
    pub fn reduce_wide(&self, x: u128) -> u64 {
        self.reduce_shifted(x << (self.shift % 64))
    }

    /// The form of a reduced factor whose products go to [`Self::reduce_shifted`].
    #[inline(always)]
    pub fn shifted(&self, x: u64) -> u128 {
        u128::from(x << self.shift)
    }

    /// Reduces Σ `shifted(x)`·y, where the y add up to less than 2^64.
    #[inline(always)]
    pub fn reduce_shifted(&self, sum: u128) -> u64 {
        self.divisor.div_rem_2by1(sum).1 >> self.shift
    }

    /// For a reduced x and any y.
    #[inline(always)]
    pub fn mul(&self, x: u64, y: u64) -> u64 {
        self.reduce_shifted(self.shifted(x) * u128::from(y))
    }

    pub fn neg(&self, x: u64) -> u64 {
        if x == 0 { 0 } else { self.value - x }
    }

    pub fn inverse(&self, x: u64) -> Option<u64> {
        x.invm(&self.value)
    }
}
