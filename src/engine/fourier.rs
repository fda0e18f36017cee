//! The engine for odd moduli below 2^30: one transform in 32-bit lanes, where the modulus is a prime
//! with enough roots of unity, and Chinese remainders for every other transform.

use bytemuck::cast_slice_mut;

use super::either::Either;
use super::planes::{Codec, Planes};
use super::{Engine, Part, Remainders, Tuning};
use crate::error::Result;
use crate::lanes::{Int30, Lanes, Simd};
use crate::memory::Scratch;
use crate::ring::Residues;
use crate::threads::Threads;
use crate::transform::{Coefficients, RUN, write_coefficients};

pub struct Fourier<'a, S>(pub Remainders<'a, S, u32>);

impl<'a, S: Simd> Engine for Fourier<'a, S> {
    type Ring = Residues<'a, S, u32>;
    type Plan<'s> = Either<Planes<'a, 's, Int30<S>>, <Remainders<'a, S, u32> as Engine>::Plan<'s>>;

    fn ring(&self) -> &Self::Ring {
        self.0.ring()
    }

    fn tuning(&self) -> &'static Tuning {
        self.0.tuning()
    }

    fn round_up(&self, len: usize) -> usize {
        self.0.round_up(len)
    }

    fn fast_len(&self) -> usize {
        self.0.fast_len()
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>> {
        let Residues { simd, modulus, .. } = *self.ring();
        if len > modulus.fourier_len {
            return self.0.plan(len, depth, scratch).map(Either::Right);
        }
        let lanes = modulus.narrow_lanes(simd);
        let transforms = [self.0.direct_transform(lanes, len, scratch)?].into_iter().collect();
        Planes::new(lanes, transforms, len, scratch).map(Either::Left)
    }
}

/// Coefficients are residues already.
impl<S: Simd> Codec for Int30<S> {
    type Lanes = Self;
    type Coef = u32;

    fn is_direct(&self) -> bool {
        true
    }

    #[inline(always)]
    fn encode(&self, _prime: Self, coefs: &[u32; RUN], registers: &mut [S::Reg]) {
        cast_slice_mut(registers).copy_from_slice(coefs);
    }

    fn decode(&self, out: &mut [u32], part: Part, planes: &[Coefficients<Self>], threads: Threads) {
        let (lanes, simd) = (*self, self.simd());
        write_coefficients(
            out,
            part,
            [planes[0]],
            threads,
            #[inline(always)]
            move |[residues], out| {
                for k in (0..RUN).step_by(Self::WIDTH) {
                    simd.store(lanes.reduce_tight(simd.load(&residues[k..])), &mut out[k..]);
                }
            },
        );
    }
}
