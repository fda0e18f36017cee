//! What an instruction set has to provide.

use bytemuck::{Pod, bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

/// Proof that the processor has an instruction set, and the operations on its registers.
///
/// A register is plain bits; each operation says how it reads them. The *even* and *odd* 32-bit
/// lanes are the low and high halves of the 64-bit lanes.
pub trait Simd: Copy + Send + Sync + 'static {
    type Reg: Pod + Send + Sync;

    /// Whether the three kinds of multiply-add round once, as they say. If not, they round twice.
    const IS_FUSED: bool = true;

    /// Runs `work` with the instruction set enabled. Only what is inlined into it benefits, so use
    /// [`vectorized!`] and mark every function and closure below it `#[inline(always)]`.
    fn vectorize<K: Kernel, R>(self, work: impl FnOnce() -> R) -> R;

    fn and(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn or(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;

    fn add_u32(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn sub_u32(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn min_u32(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn mul_u32(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn add_u64(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// Returns the 64-bit products of the even lanes.
    fn mul_even(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// Copies each odd lane into the even lane beside it.
    fn odd(self, a: Self::Reg) -> Self::Reg;
    /// Returns the even lanes of `even` and the odd lanes of `odd`.
    fn blend(self, even: Self::Reg, odd: Self::Reg) -> Self::Reg;

    fn add_f64(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn sub_f64(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn mul_f64(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// Returns ab + c, rounded once.
    fn mul_add(self, a: Self::Reg, b: Self::Reg, c: Self::Reg) -> Self::Reg;
    /// Returns ab − c, rounded once.
    fn mul_sub(self, a: Self::Reg, b: Self::Reg, c: Self::Reg) -> Self::Reg;
    /// Returns c − ab, rounded once.
    fn neg_mul_add(self, a: Self::Reg, b: Self::Reg, c: Self::Reg) -> Self::Reg;
    /// Returns `b` where the double in `a` is below zero, and zero elsewhere.
    fn if_negative(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;

    /// Cuts both registers into runs of `bytes`, and swaps the second of each pair of runs in `a`
    /// with the first in `b`. The exchange is its own inverse.
    fn exchange(self, a: Self::Reg, b: Self::Reg, bytes: usize) -> [Self::Reg; 2];
    /// Lane i holds `words[i / times]`, for a power of two `times`.
    fn repeat_u32(self, words: &[u32], times: usize) -> Self::Reg;
    /// Lane i holds `words[i / times]`, for a power of two `times`.
    fn repeat_u64(self, words: &[u64], times: usize) -> Self::Reg;
    /// Loads the leading words, one into each 64-bit lane.
    fn widen(self, words: &[u32]) -> Self::Reg;
    /// Stores the even lanes in the leading words.
    fn narrow(self, a: Self::Reg, words: &mut [u32]);

    /// Returns the upper halves of the 64-bit lanes: `even` fills the even lanes, and `odd` the odd ones.
    #[inline(always)]
    fn upper_halves(self, even: Self::Reg, odd: Self::Reg) -> Self::Reg {
        self.blend(self.odd(even), odd)
    }

    /// Returns Shoup's product xw modulo p, in [0, 2p), given ⌊2^32·w/p⌋, for p < 2^30 and an x below 4p or
    /// 2^31.
    #[inline(always)]
    fn mul_shoup(self, x: Self::Reg, w: Self::Reg, quotient: Self::Reg, p: Self::Reg) -> Self::Reg {
        self.mul_shoup_unsigned(x, w, quotient, p)
    }

    /// Does [`Self::mul_shoup`] for p < 2^31 and any x.
    ///
    /// q = ⌊x·quotient/2^32⌋ is less than 2 below xw/p, so xw − qp fits 32 bits.
    #[inline(always)]
    fn mul_shoup_unsigned(self, x: Self::Reg, w: Self::Reg, quotient: Self::Reg, p: Self::Reg) -> Self::Reg {
        let even_products = self.mul_even(x, quotient);
        let odd_products = self.mul_even(self.odd(x), self.odd(quotient));
        let q = self.upper_halves(even_products, odd_products);
        self.sub_u32(self.mul_u32(x, w), self.mul_u32(q, p))
    }

    #[inline(always)]
    fn splat_u32(self, x: u32) -> Self::Reg {
        self.repeat_u32(&[x], size_of::<Self::Reg>() / 4)
    }

    #[inline(always)]
    fn splat_u64(self, x: u64) -> Self::Reg {
        self.repeat_u64(&[x], size_of::<Self::Reg>() / 8)
    }

    #[inline(always)]
    fn splat_f64(self, x: f64) -> Self::Reg {
        self.splat_u64(x.to_bits())
    }

    /// Loads a register from the leading words, which need not be aligned.
    #[inline(always)]
    fn load<T: Pod>(self, words: &[T]) -> Self::Reg {
        let width = size_of::<Self::Reg>() / size_of::<T>();
        pod_read_unaligned(cast_slice(&words[..width]))
    }

    /// Stores a register in the leading words, which need not be aligned.
    #[inline(always)]
    fn store<T: Pod>(self, a: Self::Reg, words: &mut [T]) {
        let width = size_of::<Self::Reg>() / size_of::<T>();
        cast_slice_mut(&mut words[..width]).copy_from_slice(bytes_of(&a));
    }
}

/// The entry points of one use of [`vectorized!`]. Each use has its own, so that a profile names it.
#[allow(unsafe_code)]
pub trait Kernel {
    /// # Safety
    /// The processor has AVX2, FMA and BMI2.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R;
    /// # Safety
    /// The processor has AVX2, FMA and BMI2, and AVX-512F, BW and VL.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R;
    #[cfg(target_arch = "aarch64")]
    fn neon<R>(work: impl FnOnce() -> R) -> R;
}

/// Evaluates an expression with the instruction set of `$simd`, a [`Simd`] or a backend, enabled.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {{
        #[allow(unused_imports)]
        use $crate::lanes::Simd as _;
        struct Pass;
        #[allow(unsafe_code)]
        impl $crate::lanes::Kernel for Pass {
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma,bmi2")]
            unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // AVX-512DQ stays off: with it, LLVM may turn `mul_even` into the slow 64-bit multiplication.
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx2,fma,bmi2")]
            unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            #[cfg(target_arch = "aarch64")]
            fn neon<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
        }
        $simd.vectorize::<Pass, _>(
            #[inline(always)]
            move || $body,
        )
    }};
}
pub(crate) use vectorized;

/// Implements methods of [`Simd`] that are one intrinsic each.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($($method:ident($($argument:ident),+) = $intrinsic:ident;)+) => {$(
        #[inline(always)]
        fn $method(self, $($argument: Self::Reg),+) -> Self::Reg {
            // SAFETY: `self` proves that the processor has the instruction, which reads no memory.
            bytemuck::cast(unsafe { $intrinsic($(bytemuck::cast($argument)),+) })
        }
    )+};
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use intrinsics;
