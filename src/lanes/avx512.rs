//! AVX-512: 512-bit registers.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::avx2::Avx2;
use super::hidden::hidden;
use super::portable::{exchange_source, lanes_from};
use super::simd::{Kernel, Simd, intrinsics};

/// Proof that the processor has AVX-512F, BW and VL, and all that [`Avx2`] needs.
#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx512 {
    /// Returns `None` if the processor lacks one of the features.
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl");
        (Avx2::detect().is_some() && present).then_some(Self(()))
    }
}

impl Simd for Avx512 {
    type Reg = __m512i;

    #[inline(always)]
    fn vectorize<K: Kernel, R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `detect` found the features.
        unsafe { K::avx512(work) }
    }

    intrinsics! {
        and(a, b) = _mm512_and_si512;
        or(a, b) = _mm512_or_si512;
        add_u32(a, b) = _mm512_add_epi32;
        sub_u32(a, b) = _mm512_sub_epi32;
        min_u32(a, b) = _mm512_min_epu32;
        mul_u32(a, b) = _mm512_mullo_epi32;
        add_u64(a, b) = _mm512_add_epi64;
        mul_even(a, b) = _mm512_mul_epu32;
        odd(a) = _mm512_movehdup_ps;
        add_f64(a, b) = _mm512_add_pd;
        sub_f64(a, b) = _mm512_sub_pd;
        mul_f64(a, b) = _mm512_mul_pd;
        mul_add(a, b, c) = _mm512_fmadd_pd;
        mul_sub(a, b, c) = _mm512_fmsub_pd;
        neg_mul_add(a, b, c) = _mm512_fnmadd_pd;
    }

    #[inline(always)]
    fn blend(self, even: __m512i, odd: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512F.
        unsafe { _mm512_mask_blend_epi32(0xaaaa, even, odd) }
    }

    /// With a mask that it knows, the compiler would take a slower permutation of two registers.
    #[inline(always)]
    fn upper_halves(self, even: __m512i, odd: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512F.
        unsafe { _mm512_mask_shuffle_epi32::<0b1111_0101>(odd, hidden(0x5555) as u16, even) }
    }

    #[inline(always)]
    fn if_negative(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512F.
        unsafe { _mm512_maskz_mov_epi64(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(cast(a), _mm512_setzero_pd()), b) }
    }

    #[inline(always)]
    fn exchange(self, a: __m512i, b: __m512i, bytes: usize) -> [__m512i; 2] {
        let first: [u32; 16] = lanes_from(|i| exchange_source(0, i, bytes / 4, 16) as u32);
        let second: [u32; 16] = lanes_from(|i| exchange_source(1, i, bytes / 4, 16) as u32);
        // SAFETY: `self` proves AVX-512F.
        unsafe {
            [_mm512_permutex2var_epi32(a, cast(first), b), _mm512_permutex2var_epi32(a, cast(second), b)]
        }
    }

    #[inline(always)]
    fn repeat_u32(self, words: &[u32], times: usize) -> __m512i {
        let words = &words[..16 / times];
        cast::<[u32; 16], _>(lanes_from(|i| words[i >> times.ilog2()]))
    }

    #[inline(always)]
    fn repeat_u64(self, words: &[u64], times: usize) -> __m512i {
        let words = &words[..8 / times];
        cast::<[u64; 8], _>(lanes_from(|i| words[i >> times.ilog2()]))
    }

    #[inline(always)]
    fn widen(self, words: &[u32]) -> __m512i {
        // SAFETY: `self` proves AVX-512F. The words are read by safe code.
        unsafe { _mm512_cvtepu32_epi64(pod_read_unaligned(cast_slice(&words[..8]))) }
    }

    #[inline(always)]
    fn narrow(self, a: __m512i, words: &mut [u32]) {
        // SAFETY: `self` proves AVX-512F.
        let even: [u32; 8] = cast(unsafe { _mm512_cvtepi64_epi32(a) });
        words[..8].copy_from_slice(&even);
    }
}
