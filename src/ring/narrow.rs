//! Odd moduli below 2^30, in 32-bit words.

use super::{GROUP, Modulus, Word, add_middle_by_groups};
use crate::lanes::{Int30, Lanes, SUM_TERMS, Simd, vectorized};

impl Word for u32 {
    type Sum = u128;

    const ONE: Self = 1;
    const STRIDE: usize = GROUP;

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
    fn sum_of(x: Self) -> u128 {
        x.into()
    }

    #[inline(always)]
    fn mul_add(sum: u128, x: Self, y: Self) -> u128 {
        sum + u128::from(u64::from(x) * u64::from(y))
    }

    /// Sixteen products fit 64 bits, so most sums need one reduction only.
    #[inline(always)]
    fn times(m: &Modulus, sum: u128, factor: Self) -> Self {
        let sum = u64::try_from(sum).unwrap_or_else(|_| m.reduce_wide(sum));
        m.over_word(u128::from(sum) * u128::from(m.weight(factor.into()))) as Self
    }

    fn add_middle<S: Simd>(simd: S, m: &Modulus, out: &mut [Self], x: &[Self], w: &[Self]) {
        let lanes = m.narrow_lanes(simd);
        add_middle_by_groups(out, x, w, |group, x, w| vectorized!(simd, add_group(lanes, group, x, w)));
    }

    fn multiply<S: Simd>(simd: S, m: &Modulus, series: &mut [Self], factors: &[Self]) {
        let (lanes, width) = (m.narrow_lanes(simd), Int30::<S>::WIDTH);
        vectorized!(simd, {
            let (whole, rest) = series.split_at_mut(series.len() / width * width);
            for (x, y) in whole.chunks_exact_mut(width).zip(factors.chunks_exact(width)) {
                simd.store(
                    lanes.reduce_tight(lanes.product(simd.load(x), lanes.times_radix(simd.load(y)))),
                    x,
                );
            }
            for (x, &y) in rest.iter_mut().zip(&factors[whole.len()..]) {
                *x = m.mul((*x).into(), y.into()) as Self;
            }
        });
    }
}

#[inline(always)]
fn add_group<S: Simd>(lanes: Int30<S>, group: &mut [u32; GROUP], x: &[u32], w: &[u32]) {
    let (simd, width) = (lanes.simd(), Int30::<S>::WIDTH);
    // The narrowest registers have four lanes.
    let mut sums = [lanes.zero(); GROUP / 4];
    let sums = &mut sums[..GROUP / width];
    for (x, start) in x.rchunks(SUM_TERMS).zip((0..).step_by(SUM_TERMS)) {
        for (&x, w) in x.iter().rev().zip(w[start..].windows(GROUP)) {
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = lanes.accumulate(*sum, simd.splat_u32(x), simd.load(&w[i * width..]));
            }
        }
        for sum in &mut *sums {
            *sum = lanes.fold(*sum);
        }
    }
    for (out, sum) in group.chunks_exact_mut(width).zip(sums) {
        let sum = lanes.times_radix(lanes.finish(*sum));
        simd.store(lanes.reduce_tight(lanes.add(simd.load(out), sum)), out);
    }
}
