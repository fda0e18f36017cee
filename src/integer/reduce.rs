//! Integers of any size modulo a word.

use bytemuck::cast_slice;

use super::{Input, Int};
use crate::lanes::{Backend, DOUBLE_LIMIT, Simd, vectorized, with_simd};
use crate::ring::Modulus;

/// The 32-bit digits in a piece. A digit times half a power has 57 bits, and a lane adds up at most 128.
const PIECE: usize = 512;
/// The 32-bit digits in the widest register.
const RUN: usize = 16;
/// A power is below 2^50, and is kept in two halves of this many bits.
const HALF_BITS: u32 = 25;

/// Sets each `out[k]` to term k modulo m.
pub fn reduce(backend: Backend, m: &Modulus, out: &mut [u64], input: Input) {
    let mut powers: Option<LimbPowers> = None;
    for (out, x) in out.iter_mut().zip(input.terms()) {
        let magnitude = match *x.limbs() {
            [] => 0,
            [limb] if limb < m.value => limb,
            ref limbs if limbs.len() < RUN || m.value >= DOUBLE_LIMIT => by_limbs(m, limbs),
            _ => {
                let powers = powers.get_or_insert_with(|| LimbPowers::new(m));
                with_simd!(backend, simd => powers.reduce(simd, m, x))
            }
        };
        *out = if x.is_negative() { m.neg(magnitude) } else { magnitude };
    }
}

/// Returns the number with these limbs modulo m, by Horner's rule.
#[inline]
pub fn by_limbs(m: &Modulus, limbs: &[u64]) -> u64 {
    limbs.iter().rfold(0, |higher, &limb| m.reduce_wide(u128::from(higher) << 64 | u128::from(limb)))
}

/// The powers of 2^32 modulo an m below 2^50.
struct LimbPowers {
    /// The low halves of the first [`PIECE`] powers, and their high halves.
    halves: [[u32; PIECE]; 2],
    /// The next power, which shifts a number by a whole piece.
    of_piece: u64,
}

impl LimbPowers {
    fn new(m: &Modulus) -> Self {
        let mut halves = [[0; PIECE]; 2];
        let mut power = 1;
        let [lows, highs] = &mut halves;
        for (low, high) in lows.iter_mut().zip(highs) {
            *low = (power % (1 << HALF_BITS)) as u32;
            *high = (power >> HALF_BITS) as u32;
            power = m.mul(power, 1 << 32);
        }
        Self { halves, of_piece: power }
    }

    /// Returns |x| modulo m. Each piece is a dot product with the powers, and Horner's rule joins the pieces.
    fn reduce<S: Simd>(&self, simd: S, m: &Modulus, x: Int) -> u64 {
        vectorized!(simd, {
            let mut residue = 0;
            for piece in cast_slice::<u64, u32>(x.limbs()).chunks(PIECE).rev() {
                let (runs, rest) = piece.as_chunks::<RUN>();
                let mut last = [0; RUN];
                last[..rest.len()].copy_from_slice(rest);
                let mut sums = [simd.splat_u32(0); 4];
                self.add_products(simd, &mut sums, runs.as_flattened(), 0);
                self.add_products(simd, &mut sums, &last, RUN * runs.len());

                let mut total = u128::from(residue) * u128::from(self.of_piece);
                for (sum, shift) in sums.iter().zip([0, 0, HALF_BITS, HALF_BITS]) {
                    let lanes = cast_slice::<_, u64>(std::slice::from_ref(sum)).iter();
                    total += lanes.map(|&lane| u128::from(lane)).sum::<u128>() << shift;
                }
                residue = m.reduce_wide(total);
            }
            residue
        })
    }

    /// Adds the `digits` times the powers from `first` on to the `sums`. The first two sums take the low
    /// halves of the powers and the last two the high halves, each for the even and for the odd digits.
    #[inline(always)]
    fn add_products<S: Simd>(&self, simd: S, sums: &mut [S::Reg; 4], digits: &[u32], first: usize) {
        let width = size_of::<S::Reg>() / size_of::<u32>();
        let [low, high] = &self.halves;
        let powers = low[first..].chunks_exact(width).zip(high[first..].chunks_exact(width));
        for (digits, (low, high)) in digits.chunks_exact(width).zip(powers) {
            let x = simd.load(digits);
            for (i, half) in [(0, simd.load(low)), (2, simd.load(high))] {
                sums[i] = simd.add_u64(sums[i], simd.mul_even(x, half));
                sums[i + 1] = simd.add_u64(sums[i + 1], simd.mul_even(simd.odd(x), simd.odd(half)));
            }
        }
    }
}
