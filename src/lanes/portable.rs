//! Registers in software, for any processor. The compiler vectorises them as far as it can.
//!
//! No instruction set has to be enabled here, so inlining is left to the compiler, which builds faster.

use bytemuck::{Pod, cast};

use super::simd::{Kernel, Simd};

// The even 32-bit lanes must be the low halves of the 64-bit ones.
const _: () = assert!(cfg!(target_endian = "little"), "fastexp needs a little-endian processor");

/// Registers of `W` 32-bit lanes, or `H` = `W`/2 64-bit lanes.
#[derive(Clone, Copy)]
pub struct Portable<const W: usize, const H: usize>;

/// Builds an array like `array::from_fn`, but is certain to be inlined.
#[inline(always)]
pub fn lanes_from<T: Pod, const N: usize>(lane: impl Fn(usize) -> T) -> [T; N] {
    let mut lanes = [T::zeroed(); N];
    for (i, slot) in lanes.iter_mut().enumerate() {
        *slot = lane(i);
    }
    lanes
}

/// Returns the lane that lane `i` of result `which` of [`Simd::exchange`] comes from, counting through both
/// inputs. A register has `width` lanes, and a run has `run`.
#[inline(always)]
pub fn exchange_source(which: usize, i: usize, run: usize, width: usize) -> usize {
    (i & !run) + which * run + if i & run == 0 { 0 } else { width }
}

/// Implements methods of [`Simd`] that treat each of the `$count` lanes of type `$lane` alike.
macro_rules! lanewise {
    ($lane:ty, $count:ident: $($method:ident($($argument:ident),+) = $value:expr;)+) => {$(
        #[inline]
        fn $method(self, $($argument: Self::Reg),+) -> Self::Reg {
            $(let $argument: [$lane; $count] = cast($argument);)+
            cast::<[$lane; $count], _>(lanes_from(|i| {
                $(let $argument = $argument[i];)+
                $value
            }))
        }
    )+};
}

impl<const W: usize, const H: usize> Simd for Portable<W, H> {
    type Reg = [u32; W];

    /// The wider registers stand in for AVX-512 in tests, so they fuse at any cost.
    const IS_FUSED: bool = !cfg!(target_arch = "x86_64") || cfg!(target_feature = "fma") || W > 4;

    #[inline]
    fn vectorize<K: Kernel, R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    lanewise! { u32, W:
        and(a, b) = a & b;
        or(a, b) = a | b;
        add_u32(a, b) = a.wrapping_add(b);
        sub_u32(a, b) = a.wrapping_sub(b);
        min_u32(a, b) = a.min(b);
        mul_u32(a, b) = a.wrapping_mul(b);
    }

    lanewise! { u64, H:
        add_u64(a, b) = a.wrapping_add(b);
        mul_even(a, b) = u64::from(a as u32) * u64::from(b as u32);
    }

    lanewise! { f64, H:
        add_f64(a, b) = a + b;
        sub_f64(a, b) = a - b;
        mul_f64(a, b) = a * b;
        mul_add(a, b, c) = if Self::IS_FUSED { a.mul_add(b, c) } else { a * b + c };
        mul_sub(a, b, c) = if Self::IS_FUSED { a.mul_add(b, -c) } else { a * b - c };
        neg_mul_add(a, b, c) = if Self::IS_FUSED { (-a).mul_add(b, c) } else { c - a * b };
        if_negative(a, b) = if a < 0.0 { b } else { 0.0 };
    }

    #[inline]
    fn odd(self, a: [u32; W]) -> [u32; W] {
        lanes_from(|i| a[i | 1])
    }

    #[inline]
    fn blend(self, even: [u32; W], odd: [u32; W]) -> [u32; W] {
        lanes_from(|i| if i % 2 == 0 { even[i] } else { odd[i] })
    }

    #[inline]
    fn exchange(self, a: [u32; W], b: [u32; W], bytes: usize) -> [[u32; W]; 2] {
        let both = [a, b];
        let lane = |which: usize, i: usize| both.as_flattened()[exchange_source(which, i, bytes / 4, W)];
        [lanes_from(|i| lane(0, i)), lanes_from(|i| lane(1, i))]
    }

    #[inline]
    fn repeat_u32(self, words: &[u32], times: usize) -> [u32; W] {
        lanes_from(|i| words[i >> times.ilog2()])
    }

    #[inline]
    fn repeat_u64(self, words: &[u64], times: usize) -> [u32; W] {
        cast::<[u64; H], _>(lanes_from(|i| words[i >> times.ilog2()]))
    }

    #[inline]
    fn widen(self, words: &[u32]) -> [u32; W] {
        cast::<[u64; H], _>(lanes_from(|i| u64::from(words[i])))
    }

    #[inline]
    fn narrow(self, a: [u32; W], words: &mut [u32]) {
        words[..H].copy_from_slice(&lanes_from::<u32, H>(|i| a[2 * i]));
    }
}
