//! One transform in 32-bit lanes: modulo the modulus, if that is a prime with enough roots of unity, or
//! modulo a prime that exceeds the integer result, if the modulus is tiny.

use std::marker::PhantomData;

use bytemuck::cast_slice_mut;

use super::Part;
use super::planes::Codec;
use crate::lanes::{Int30, Lanes, Montgomery, Simd};
use crate::ring::{Modulus, Word, barrett, convert};
use crate::threads::Threads;
use crate::transform::{Coefficients, RUN, write_coefficients};

/// Serves tiny moduli, up to the length 2^23.
const PRIME: u64 = 998_244_353;
const OF_PRIME: Montgomery = Montgomery::new(PRIME).unwrap();

/// Whether [`PRIME`] serves a plan of this `len` and `depth`.
pub fn is_tiny(modulus: &Modulus, len: usize, depth: usize) -> bool {
    let m = modulus.value;
    len <= 1 << (PRIME - 1).trailing_zeros()
        && (m / 2).saturating_pow(2).saturating_mul(depth as u64) < (PRIME / 2).saturating_sub(m)
}

/// Coefficients are residues already. Those of a tiny modulus are centred around zero, and so is the result.
#[derive(Clone, Copy)]
pub struct Words<S, W> {
    pub lanes: Int30<S>,
    /// The modulus and its reciprocal, unless it is the prime.
    tiny: Option<[u32; 2]>,
    word: PhantomData<W>,
}

impl<S: Simd, W: Word> Words<S, W> {
    /// If they serve a plan of this `len` and `depth`.
    pub fn new(simd: S, modulus: &Modulus, len: usize, depth: usize) -> Option<Self> {
        let m = modulus.value;
        let (lanes, tiny) = if modulus.is_narrow() && len <= modulus.fourier_len {
            (modulus.narrow_lanes(simd), None)
        } else if is_tiny(modulus, len, depth) {
            (Int30::new(simd, OF_PRIME), Some([m as u32, modulus.reciprocal]))
        } else {
            return None;
        };
        Some(Self { lanes, tiny, word: PhantomData })
    }
}

impl<S: Simd, W: Word> Codec for Words<S, W> {
    type Lanes = Int30<S>;
    type Coef = W;

    #[inline(always)]
    fn modulus(&self) -> u64 {
        self.tiny.map_or(self.lanes.modulus(), |[m, _]| m.into())
    }

    fn is_direct(&self) -> bool {
        self.tiny.is_none()
    }

    #[inline(always)]
    fn encode(&self, _prime: Int30<S>, coefs: &[W; RUN], registers: &mut [S::Reg]) {
        let words = &mut cast_slice_mut::<_, u32>(registers)[..RUN];
        convert(words, coefs, |coef| coef.into() as u32);
        if let Some([m, _]) = self.tiny {
            for word in words {
                *word += if *word > m / 2 { PRIME as u32 - m } else { 0 };
            }
        }
    }

    fn decode(&self, out: &mut [W], part: Part, planes: &[Coefficients<Int30<S>>], threads: Threads) {
        let Self { lanes, tiny, .. } = *self;
        let simd = self.lanes.simd();
        let minus_prime = tiny.map_or(0, |[m, _]| m - PRIME as u32 % m);
        write_coefficients(
            simd,
            (out, part),
            [planes[0]],
            threads,
            #[inline(always)]
            move |_, [residues], out| {
                for k in (0..RUN).step_by(Int30::<S>::WIDTH) {
                    simd.store(lanes.reduce_tight(simd.load(&residues[k..])), &mut residues[k..]);
                }
                if let Some([m, reciprocal]) = tiny {
                    for x in &mut *residues {
                        let is_negative = *x > PRIME as u32 / 2;
                        *x = barrett(*x + if is_negative { minus_prime } else { 0 }, m, reciprocal);
                    }
                }
                for (out, &x) in out.iter_mut().zip(&*residues) {
                    *out = W::truncate(x.into());
                }
            },
        );
    }
}
