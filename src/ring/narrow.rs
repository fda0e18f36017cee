//! Moduli below 2^30, in 32-bit words.

use super::{Modulus, Multipliers, Word};
use crate::lanes::{Int30, Lanes, Simd, vectorized};

impl Word for u32 {
    type Sum = u64;

    const ZERO: Self = 0;
    const ONE: Self = 1;

    #[inline(always)]
    fn truncate(x: u64) -> Self {
        x as Self
    }

    #[inline(always)]
    fn load<S: Simd>(simd: S, words: &[Self]) -> S::Reg {
        simd.widen(words)
    }

    #[inline(always)]
    fn store<S: Simd>(simd: S, lanes: S::Reg, words: &mut [Self]) {
        simd.narrow(lanes, words);
    }

    #[inline(always)]
    fn sum_of(x: Self) -> u64 {
        x.into()
    }

    #[inline(always)]
    fn mul_add(sum: u64, x: Self, y: Self) -> u64 {
        sum + u64::from(x) * u64::from(y)
    }

    #[inline(always)]
    fn fold(m: &Modulus, sum: u64) -> u64 {
        m.nearly_reduce(sum)
    }

    #[inline(always)]
    fn reduce(m: &Modulus, sum: u64) -> Self {
        let rest = m.nearly_reduce(sum);
        rest.min(rest.wrapping_sub(m.value)) as Self
    }

    /// A recurrence waits for this product, but knows the factor early. In most quotients the factor is −1.
    #[inline(always)]
    fn times(m: &Modulus, sum: u64, factor: Self) -> Self {
        let rest = if u64::from(factor) == m.value - 1 {
            2 * m.value - m.nearly_reduce(sum)
        } else {
            m.nearly_times(sum, factor)
        };
        let rest = rest.min(rest.wrapping_sub(m.value));
        rest.min(rest.wrapping_sub(m.value)) as Self
    }

    fn multiply<S: Simd>(simd: S, m: &Modulus, series: &mut [Self], factors: Multipliers<Self>) {
        let width = Int30::<S>::WIDTH;
        // Only an odd modulus has lanes. The rest goes one term at a time.
        let whole_len = if m.montgomery.is_some() { series.len() / width * width } else { 0 };
        let (whole, rest) = series.split_at_mut(whole_len);
        vectorized!(simd, {
            if !whole.is_empty() {
                let lanes = m.narrow_lanes(simd);
                factors.apply(
                    simd,
                    whole,
                    #[inline(always)]
                    |x, factor| lanes.reduce_tight(lanes.product(lanes.times_radix(factor), x)),
                );
            }
            for (x, k) in rest.iter_mut().zip(whole_len..) {
                *x = m.mul((*x).into(), factors.at(k)) as Self;
            }
        });
    }
}
