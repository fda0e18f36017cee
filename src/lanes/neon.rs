//! NEON, which every AArch64 processor has: 128-bit registers.

use std::arch::aarch64::*;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::portable::lanes_from;
use super::simd::{Kernel, Simd, intrinsics};

/// The instruction set of AArch64, which needs no detection.
#[derive(Clone, Copy)]
pub struct Neon;

impl Simd for Neon {
    type Reg = uint32x4_t;

    #[inline(always)]
    fn vectorize<K: Kernel, R>(self, work: impl FnOnce() -> R) -> R {
        K::neon(work)
    }

    intrinsics! {
        and(a, b) = vandq_u32;
        or(a, b) = vorrq_u32;
        add_u32(a, b) = vaddq_u32;
        sub_u32(a, b) = vsubq_u32;
        min_u32(a, b) = vminq_u32;
        mul_u32(a, b) = vmulq_u32;
        add_u64(a, b) = vaddq_u64;
        mul_even(a, b) = mul_even;
        odd(a) = odd;
        blend(even, odd) = blend;
        add_f64(a, b) = vaddq_f64;
        sub_f64(a, b) = vsubq_f64;
        mul_f64(a, b) = vmulq_f64;
        mul_add(a, b, c) = mul_add;
        mul_sub(a, b, c) = mul_sub;
        neg_mul_add(a, b, c) = neg_mul_add;
        if_negative(a, b) = if_negative;
    }

    /// The doubling high multiply is signed, so it takes x − 2p, which is below 2^31 in size, and the
    /// quotient rounded to 31 bits. Each of the two roundings leaves q off by less than or just 1/2, so
    /// (x − 2p)·w − qp is strictly within p of zero.
    #[inline(always)]
    fn mul_shoup(self, x: Self::Reg, w: Self::Reg, quotient: Self::Reg, p: Self::Reg) -> Self::Reg {
        // SAFETY: every AArch64 processor has NEON.
        unsafe {
            let x = vsubq_u32(x, vaddq_u32(p, p));
            let q = vqrdmulhq_s32(cast(x), cast(vrshrq_n_u32::<1>(quotient)));
            vmlsq_u32(vmlaq_u32(p, x, w), cast(q), p)
        }
    }

    #[inline(always)]
    fn exchange(self, a: Self::Reg, b: Self::Reg, bytes: usize) -> [Self::Reg; 2] {
        // SAFETY: every AArch64 processor has NEON.
        unsafe {
            match bytes {
                8 => cast([vtrn1q_u64(cast(a), cast(b)), vtrn2q_u64(cast(a), cast(b))]),
                _ => [vtrn1q_u32(a, b), vtrn2q_u32(a, b)],
            }
        }
    }

    #[inline(always)]
    fn repeat_u32(self, words: &[u32], times: usize) -> Self::Reg {
        let words = &words[..4 / times];
        cast::<[u32; 4], _>(lanes_from(|i| words[i >> times.ilog2()]))
    }

    #[inline(always)]
    fn repeat_u64(self, words: &[u64], times: usize) -> Self::Reg {
        cast([words[0], words[1 / times]])
    }

    #[inline(always)]
    fn widen(self, words: &[u32]) -> Self::Reg {
        // SAFETY: every AArch64 processor has NEON. The words are read by safe code.
        cast(unsafe { vmovl_u32(pod_read_unaligned(cast_slice(&words[..2]))) })
    }

    #[inline(always)]
    fn narrow(self, a: Self::Reg, words: &mut [u32]) {
        // SAFETY: every AArch64 processor has NEON.
        words[..2].copy_from_slice(&cast::<_, [u32; 2]>(unsafe { vmovn_u64(cast(a)) }));
    }
}

#[inline]
#[target_feature(enable = "neon")]
fn mul_even(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
    vmull_u32(vmovn_u64(a), vmovn_u64(b))
}

#[inline]
#[target_feature(enable = "neon")]
fn odd(a: uint32x4_t) -> uint32x4_t {
    vtrn2q_u32(a, a)
}

#[inline]
#[target_feature(enable = "neon")]
fn blend(even: uint32x4_t, odd: uint32x4_t) -> uint32x4_t {
    vbslq_u32(cast([!0u32, 0, !0, 0]), even, odd)
}

#[inline]
#[target_feature(enable = "neon")]
fn mul_add(a: float64x2_t, b: float64x2_t, c: float64x2_t) -> float64x2_t {
    vfmaq_f64(c, a, b)
}

#[inline]
#[target_feature(enable = "neon")]
fn mul_sub(a: float64x2_t, b: float64x2_t, c: float64x2_t) -> float64x2_t {
    vfmaq_f64(vnegq_f64(c), a, b)
}

#[inline]
#[target_feature(enable = "neon")]
fn neg_mul_add(a: float64x2_t, b: float64x2_t, c: float64x2_t) -> float64x2_t {
    vfmsq_f64(c, a, b)
}

#[inline]
#[target_feature(enable = "neon")]
fn if_negative(a: float64x2_t, b: uint64x2_t) -> uint64x2_t {
    vandq_u64(vcltzq_f64(a), b)
}
