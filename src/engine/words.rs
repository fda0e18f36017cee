//! One transform in 32-bit lanes: modulo the modulus, if that is a prime with enough roots of unity, or
//! modulo a prime that exceeds the integer result, if the modulus is tiny.

use std::marker::PhantomData;

use bytemuck::cast_slice_mut;

use super::Part;
use super::planes::Codec;
use crate::lanes::{Int30, Lanes, Montgomery, Reg, Simd};
use crate::ring::{Modulus, Word, barrett, convert};
use crate::threads::Threads;
use crate::transform::{Coefficients, RUN, write_coefficients};

/// The prime that serves tiny moduli, up to the length 2^23.
const PRIME: u64 = 998_244_353;
/// The constants of Montgomery's reduction modulo [`PRIME`].
const OF_PRIME: Montgomery = Montgomery::new(PRIME).unwrap();

/// Returns whether [`PRIME`] serves a plan of this `len` and `depth`.
pub fn is_tiny(modulus: &Modulus, len: usize, depth: usize) -> bool {
    let m = modulus.value;
    let max_len: usize = 1 << (PRIME - 1).trailing_zeros();
    let largest_sum = (m / 2).saturating_pow(2).saturating_mul(depth as u64);
    len <= max_len && largest_sum < (PRIME / 2).saturating_sub(m)
}

/// A modulus whose products are computed modulo [`PRIME`].
#[derive(Clone, Copy)]
struct TinyModulus {
    m: u32,
    /// The reciprocal of m that [`barrett`] takes.
    reciprocal: u32,
}

/// The codec for 32-bit lanes. Coefficients modulo the prime are residues already. Coefficients modulo a tiny
/// modulus are centred around zero, and so is the result.
#[derive(Clone, Copy)]
pub struct Words<L, W> {
    pub lanes: L,
    /// The modulus, unless it is the prime.
    tiny: Option<TinyModulus>,
    word: PhantomData<W>,
}

impl<L, W> Words<L, W> {
    /// Returns the codec for a modulus that is the prime of these `lanes`.
    pub fn direct(lanes: L) -> Self {
        Self { lanes, tiny: None, word: PhantomData }
    }
}

impl<S: Simd, W: Word> Words<Int30<S>, W> {
    /// Returns the codec, if it serves a plan of this `len` and `depth`.
    pub fn new(simd: S, modulus: &Modulus, len: usize, depth: usize) -> Option<Self> {
        if modulus.is_narrow() && len <= modulus.fourier_len {
            Some(Self::direct(modulus.narrow_lanes(simd)))
        } else if is_tiny(modulus, len, depth) {
            let tiny = TinyModulus { m: modulus.value as u32, reciprocal: modulus.reciprocal };
            Some(Self { lanes: Int30::new(simd, OF_PRIME), tiny: Some(tiny), word: PhantomData })
        } else {
            None
        }
    }
}

impl<L: Lanes<Word = u32>, W: Word> Codec for Words<L, W> {
    type Lanes = L;
    type Coef = W;

    #[inline(always)]
    fn modulus(&self) -> u64 {
        self.tiny.map_or(self.lanes.modulus(), |TinyModulus { m, .. }| m.into())
    }

    fn is_direct(&self) -> bool {
        self.tiny.is_none()
    }

    #[inline(always)]
    fn encode(&self, _prime: L, coefs: &[W; RUN], registers: &mut [Reg<L>]) {
        let words = &mut cast_slice_mut::<_, u32>(registers)[..RUN];
        convert(words, coefs, |coef| coef.into() as u32);
        if let Some(TinyModulus { m, .. }) = self.tiny {
            for word in words {
                *word += if *word > m / 2 { PRIME as u32 - m } else { 0 };
            }
        }
    }

    fn decode(&self, out: &mut [W], part: Part, planes: &[Coefficients<L>], threads: Threads) {
        let Self { lanes, tiny, .. } = *self;
        let simd = self.lanes.simd();
        let minus_prime = tiny.map_or(0, |TinyModulus { m, .. }| m - PRIME as u32 % m);
        write_coefficients(
            simd,
            (out, part),
            [planes[0]],
            threads,
            #[inline(always)]
            move |_, [residues], out| {
                for k in (0..RUN).step_by(L::WIDTH) {
                    simd.store(lanes.reduce_tight(simd.load(&residues[k..])), &mut residues[k..]);
                }
                if let Some(TinyModulus { m, reciprocal }) = tiny {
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
