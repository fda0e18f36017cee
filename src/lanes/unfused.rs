//! The exact products of [`Double50`](super::Double50) for a processor without fused multiply-add, by
//! way of integers. Software would fuse twenty times more slowly.

use std::slice;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

/// xw − qp, where q is the integer nearest to x·`quotient`, as if fused. That is small, so the lower
/// 64 bits of the products are enough.
#[inline(always)]
pub fn mul<R: Pod>(x: R, w: R, quotient: R, p: f64) -> R {
    map([x, w, quotient], |[x, w, quotient]| {
        let (x, fraction) = (whole(f64::from_bits(x)), whole(f64::from_bits(quotient) * (1u64 << 62) as f64));
        // Twice the quotient, rounded down.
        let q = ((((i128::from(8 * x) * i128::from(fraction)) >> 64) as i64) + 1) >> 1;
        (x.wrapping_mul(whole(f64::from_bits(w))).wrapping_sub(q.wrapping_mul(whole(p))) as f64).to_bits()
    })
}

/// Adds xy to a sum whose lanes hold the two words of a 128-bit integer.
#[inline(always)]
pub fn accumulate<R: Pod>([high, low]: [R; 2], x: R, y: R) -> [R; 2] {
    let sum = |[high, low, x, y]: [u64; 4]| {
        let product = i128::from(whole(f64::from_bits(x))) * i128::from(whole(f64::from_bits(y)));
        (i128::from(high as i64) << 64 | i128::from(low)) + product
    };
    [
        map([high, low, x, y], |lanes| (sum(lanes) >> 64) as u64),
        map([high, low, x, y], |lanes| sum(lanes) as u64),
    ]
}

/// Such a sum less a multiple of p. Its quotient is at most 2p + 8, and so is off by less than 2, which leaves it loose.
#[inline(always)]
pub fn finish<R: Pod>(sum: [R; 2], p: f64, inverse: f64) -> R {
    map(sum, |[high, low]| {
        let rough = (high as i64 + (low >> 63) as i64) as f64 * (1u128 << 64) as f64 + low as i64 as f64;
        ((low as i64).wrapping_sub(whole(rough * inverse).wrapping_mul(whole(p))) as f64).to_bits()
    })
}

/// Applies `op` to the bits of each 64-bit lane.
#[inline(always)]
fn map<R: Pod, const N: usize>(registers: [R; N], op: impl Fn([u64; N]) -> u64) -> R {
    let (mut result, count) = (R::zeroed(), size_of::<R>() / size_of::<u64>());
    for (i, lane) in cast_slice_mut::<R, [u8; 8]>(slice::from_mut(&mut result)).iter_mut().enumerate() {
        let lanes = cast_slice::<R, [u8; 8]>(&registers);
        *lane = op(std::array::from_fn(|j| u64::from_ne_bytes(lanes[j * count + i]))).to_ne_bytes();
    }
    result
}

/// For an x that fits. `as` would also check that it does.
#[inline(always)]
fn whole(x: f64) -> i64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return unsafe { std::arch::x86_64::_mm_cvttsd_si64(std::arch::x86_64::_mm_set_sd(x)) };
    #[cfg(not(target_arch = "x86_64"))]
    return x as i64;
}
