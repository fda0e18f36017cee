//! Moduli from 2^49 up to 2^64, in 64-bit words.
//!
//! A number x = qm + r is known from two sides: doubles have x/m, and words the low 32 bits of x. A fraction
//! r/m that is right to 2^−34 gives all other bits of r.

use super::{ROUNDER, Simd};

/// 2^32, the weight of a word's upper half.
const TWO_32: f64 = (1u64 << 32) as f64;

/// Products and reductions modulo m in each 64-bit lane.
#[derive(Clone, Copy)]
pub struct Double64<S> {
    simd: S,
    m: u64,
    /// The double nearest to m, and what it leaves of m.
    parts: [f64; 2],
    /// The upper 32 bits of m, with their weight, and the lower 32 bits.
    halves: [f64; 2],
    /// 1/m, rounded.
    inverse: f64,
}

impl<S: Simd> Double64<S> {
    pub fn new(simd: S, m: u64) -> Self {
        let near = m as f64;
        let upper = f64::from((m >> 32) as u32) * TWO_32;
        let lower = f64::from(m as u32);
        Self { simd, m, parts: [near, upper - near + lower], halves: [upper, lower], inverse: 1.0 / near }
    }

    /// Splits each word into two doubles: its upper 32 bits, with their weight, and its lower 32 bits.
    #[inline(always)]
    fn halves(self, x: S::Reg) -> [S::Reg; 2] {
        let s = self.simd;
        let coarse_rounder = s.splat_f64(ROUNDER * TWO_32);
        let rounder = s.splat_f64(ROUNDER);
        let upper = s.sub_f64(s.blend(s.odd(x), coarse_rounder), coarse_rounder);
        let lower = s.sub_f64(s.blend(x, rounder), rounder);
        [upper, lower]
    }

    /// Returns the double nearest to each word, and what it leaves of the word.
    #[inline(always)]
    fn parts(self, x: S::Reg) -> [S::Reg; 2] {
        let s = self.simd;
        let [upper, lower] = self.halves(x);
        let near = s.add_f64(upper, lower);
        [near, s.add_f64(s.sub_f64(upper, near), lower)]
    }

    /// Returns a multiple of 2^32, and a number below 2^32 in size. Their sum is the residue x, less m if x
    /// is in the upper half.
    #[inline(always)]
    pub fn center(self, x: S::Reg) -> [S::Reg; 2] {
        let s = self.simd;
        let rounder = self.simd.splat_f64(ROUNDER);
        let [upper, lower] = self.halves(x);
        let is_upper = s.sub_f64(s.mul_add(upper, s.splat_f64(self.inverse), rounder), rounder);
        [
            s.neg_mul_add(is_upper, s.splat_f64(self.halves[0]), upper),
            s.neg_mul_add(is_upper, s.splat_f64(self.halves[1]), lower),
        ]
    }

    /// Returns x modulo m, from the low bits of x and from x/m modulo 2^32. That quotient is
    /// `whole` − [`ROUNDER`] + `rest`, with a `rest` below 2^16.
    #[inline(always)]
    pub fn residue(self, low_bits: S::Reg, [whole, rest]: [S::Reg; 2]) -> S::Reg {
        let s = self.simd;
        let rounder = s.splat_f64(ROUNDER);
        let fine_rounder = s.splat_f64(ROUNDER / TWO_32);

        // The sum rounds, and so has the nearest quotient in its low bits. The fraction is r/m for
        // r = x − qm.
        let q = s.add_f64(whole, rest);
        let fraction = s.add_f64(rest, s.sub_f64(whole, q));

        // The low half of r is exact. Under `fine_rounder`, it also reads as a multiple of 2^−32.
        let low = s.sub_u32(low_bits, s.mul_even(q, s.splat_u32(self.m as u32)));
        let low = s.blend(low, fine_rounder);

        // The high half is (r − low)/2^32, rounded to an integer.
        let high = s.mul_sub(fraction, s.splat_f64(self.parts[0] / TWO_32), s.sub_f64(low, fine_rounder));
        let high = s.add_f64(high, rounder);

        let signed = s.exchange(low, high, size_of::<u32>())[0];
        let correction = s.if_negative(s.sub_f64(high, rounder), s.splat_u64(self.m));
        s.add_u64(signed, correction)
    }

    /// Returns xy modulo m, for a reduced x and any y. Pairs of doubles have x/m to 2^−102, and its product
    /// with y to 2^−37.
    #[inline(always)]
    pub fn mul(self, x: S::Reg, y: S::Reg) -> S::Reg {
        let s = self.simd;
        let [x0, x1] = self.parts(x);
        let [y0, y1] = self.parts(y);
        let m0 = s.splat_f64(self.parts[0]);
        let m1 = s.splat_f64(self.parts[1]);
        let inverse = s.splat_f64(self.inverse);

        // x/m is r0 + r1.
        let r0 = s.mul_f64(x0, inverse);
        let remainder = s.add_f64(s.neg_mul_add(r0, m0, x0), s.neg_mul_add(r0, m1, x1));
        let r1 = s.mul_f64(remainder, inverse);

        // xy/m is near + rest.
        let near = s.mul_f64(r0, y0);
        let rounding_error = s.mul_sub(r0, y0, near);
        let rest = s.mul_add(r1, y0, s.mul_add(r0, y1, rounding_error));

        // The quotient matters only modulo 2^32.
        let rounder = s.splat_f64(ROUNDER);
        let coarse_rounder = s.splat_f64(ROUNDER * TWO_32);
        let multiple_of_two_32 = s.sub_f64(s.add_f64(near, coarse_rounder), coarse_rounder);
        let near = s.sub_f64(near, multiple_of_two_32);

        let whole = s.add_f64(near, rounder);
        let low_bits = s.mul_even(x, y);
        let fraction = s.sub_f64(near, s.sub_f64(whole, rounder));
        self.residue(low_bits, [whole, s.add_f64(fraction, rest)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{Backend, vectorized, with_simd};

    fn products<S: Simd>(simd: S, m: u64, x: u64, y: u64) -> u64 {
        let mut words = [0u64; 8];
        let product = vectorized!(simd, Double64::new(simd, m).mul(simd.splat_u64(x), simd.splat_u64(y)));
        simd.store(product, &mut words);
        words[0]
    }

    #[test]
    fn products_are_right_at_every_edge() {
        let scattered = |k: u64| k.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let moduli =
            [(1 << 50) - 16, 1 << 53, (1 << 53) + 1, (1 << 63) - 1, 1 << 63, u64::MAX - 1024, u64::MAX];
        for m in moduli.into_iter().chain((1..30).map(|k| (scattered(k) | 1 << 63) >> (k % 14))) {
            let edges = [0, 1, 2, u32::MAX.into(), 1 << 32, m / 2, m / 2 + 1, m - (1 << 32), m - 2, m - 1];
            let words = edges.into_iter().chain([m, u64::MAX]).chain((30..60).map(scattered));
            for (x, y) in words.clone().flat_map(|x| words.clone().map(move |y| (x % m, y))) {
                let expected = (u128::from(x) * u128::from(y) % u128::from(m)) as u64;
                for backend in Backend::available().filter(|backend| backend.is_fused()) {
                    assert_eq!(
                        with_simd!(backend, simd => products(simd, m, x, y)),
                        expected,
                        "{x}·{y} modulo {m}"
                    );
                }
            }
        }
    }
}
