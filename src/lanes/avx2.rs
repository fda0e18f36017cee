//! AVX2 with fused multiply-add: 256-bit registers.

use std::arch::x86_64::*;
use std::ptr;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::hidden::hidden;
use super::simd::{Kernel, Simd, intrinsics};

/// Proof that the processor has AVX2, FMA and BMI2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    /// Returns `None` if the processor lacks one of the features.
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi2");
        present.then_some(Self(()))
    }

    /// Returns the first `N` words in the given `order`. It loads them into both halves, and shuffles inside
    /// each. The order is hidden from the compiler, which would shuffle across the halves at three times the
    /// cost.
    #[inline(always)]
    fn spread<const N: usize>(self, words: &[u32], order: &[u32; 8]) -> __m256i {
        let address = hidden(ptr::from_ref(order).expose_provenance());
        let order = ptr::with_exposed_provenance::<[u32; 8]>(address);
        // SAFETY: `self` proves AVX2. The words are read by safe code, and `order` still points to the
        // caller's array.
        unsafe {
            let both = match N {
                2 => _mm256_set1_epi64x(pod_read_unaligned(cast_slice(&words[..2]))),
                _ => _mm256_broadcastsi128_si256(pod_read_unaligned(cast_slice(&words[..4]))),
            };
            cast(_mm256_permutevar_ps(cast(both), cast(*order)))
        }
    }
}

impl Simd for Avx2 {
    type Reg = __m256i;

    #[inline(always)]
    fn vectorize<K: Kernel, R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `detect` found the features.
        unsafe { K::avx2(work) }
    }

    intrinsics! {
        and(a, b) = _mm256_and_si256;
        or(a, b) = _mm256_or_si256;
        add_u32(a, b) = _mm256_add_epi32;
        sub_u32(a, b) = _mm256_sub_epi32;
        min_u32(a, b) = _mm256_min_epu32;
        mul_u32(a, b) = _mm256_mullo_epi32;
        add_u64(a, b) = _mm256_add_epi64;
        mul_even(a, b) = _mm256_mul_epu32;
        odd(a) = _mm256_movehdup_ps;
        add_f64(a, b) = _mm256_add_pd;
        sub_f64(a, b) = _mm256_sub_pd;
        mul_f64(a, b) = _mm256_mul_pd;
        mul_add(a, b, c) = _mm256_fmadd_pd;
        mul_sub(a, b, c) = _mm256_fmsub_pd;
        neg_mul_add(a, b, c) = _mm256_fnmadd_pd;
    }

    #[inline(always)]
    fn blend(self, even: __m256i, odd: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_blend_epi32::<0b1010_1010>(even, odd) }
    }

    #[inline(always)]
    fn if_negative(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        self.and(cast(unsafe { _mm256_cmp_pd::<_CMP_LT_OQ>(cast(a), _mm256_setzero_pd()) }), b)
    }

    #[inline(always)]
    fn exchange(self, a: __m256i, b: __m256i, bytes: usize) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            match bytes {
                16 => [_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)],
                8 => [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)],
                _ => [self.blend(a, _mm256_slli_epi64::<32>(b)), self.blend(self.odd(a), b)],
            }
        }
    }

    #[inline(always)]
    fn repeat_u32(self, words: &[u32], times: usize) -> __m256i {
        match times {
            1 => self.load(words),
            2 => self.spread::<4>(words, &[0, 0, 1, 1, 2, 2, 3, 3]),
            4 => self.spread::<2>(words, &[0, 0, 0, 0, 1, 1, 1, 1]),
            // SAFETY: `self` proves AVX2.
            _ => unsafe { _mm256_set1_epi32(words[0] as i32) },
        }
    }

    #[inline(always)]
    fn repeat_u64(self, words: &[u64], times: usize) -> __m256i {
        match times {
            1 => self.load(words),
            2 => self.spread::<4>(cast_slice(&words[..2]), &[0, 1, 0, 1, 2, 3, 2, 3]),
            // SAFETY: `self` proves AVX2.
            _ => unsafe { _mm256_set1_epi64x(words[0] as i64) },
        }
    }

    #[inline(always)]
    fn widen(self, words: &[u32]) -> __m256i {
        // SAFETY: `self` proves AVX2. The words are read by safe code.
        unsafe { _mm256_cvtepu32_epi64(pod_read_unaligned(cast_slice(&words[..4]))) }
    }

    #[inline(always)]
    fn narrow(self, a: __m256i, words: &mut [u32]) {
        let [low, high]: [__m128; 2] = cast(a);
        // SAFETY: `self` proves AVX2.
        let even: [u32; 4] = cast(unsafe { _mm_shuffle_ps::<0b1000_1000>(low, high) });
        words[..4].copy_from_slice(&even);
    }
}
