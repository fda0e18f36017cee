//! Any modulus, in 64-bit words.

use super::{Modulus, Word};
use crate::lanes::{Double50, Lanes, Simd, vectorized};

impl Word for u64 {
    const ONE: Self = 1;
    /// Sums are scalar, so cutting them in two would only add a reduction.
    const STRIDE: usize = usize::MAX;

    #[inline(always)]
    fn truncate(x: u64) -> Self {
        x
    }

    #[inline(always)]
    fn load<S: Simd>(simd: S, words: &[Self]) -> S::Reg {
        simd.load(words)
    }

    #[inline(always)]
    fn store<S: Simd>(simd: S, lanes: S::Reg, words: &mut [Self]) {
        simd.store(lanes, words);
    }

    #[inline(always)]
    fn product(m: &Modulus, x: Self, y: Self) -> Self {
        m.mul(x, y)
    }

    /// Sums in 192 bits. Fewer than 2^64 products carry fewer than m times.
    #[inline(always)]
    fn dot(m: &Modulus, start: Self, terms: impl Iterator<Item = (Self, Self)>) -> Self {
        let (sum, carries) = terms.fold((u128::from(start), 0), |(sum, carries): (u128, u64), (x, y)| {
            let (sum, carry) = sum.overflowing_add(u128::from(x) * u128::from(y));
            (sum, carries + u64::from(carry))
        });
        let high = u128::from(carries) << 64 | sum >> 64;
        let high = if high < u128::from(m.value) { high as u64 } else { m.reduce_wide(high) };
        m.reduce_wide(u128::from(high) << 64 | u128::from(sum as u64))
    }

    fn add_middle<S: Simd>(simd: S, m: &Modulus, out: &mut [Self], x: &[Self], w: &[Self]) {
        vectorized!(simd, {
            for (out, k) in out.iter_mut().zip(0..w.len()) {
                *out = Self::dot(m, *out, x.iter().rev().copied().zip(w[k..].iter().copied()));
            }
        });
    }

    fn multiply<S: Simd>(simd: S, m: &Modulus, series: &mut [Self], factors: &[Self]) {
        let width = Double50::<S>::WIDTH;
        let in_doubles = if m.value < Double50::<S>::LIMIT { series.len() / width * width } else { 0 };
        let (whole, rest) = series.split_at_mut(in_doubles);
        vectorized!(simd, {
            if in_doubles > 0 {
                let lanes = Double50::new(simd, m.value);
                for (x, y) in whole.chunks_exact_mut(width).zip(factors.chunks_exact(width)) {
                    let y = lanes.remainder(lanes.to_doubles(simd.load(y)));
                    simd.store(lanes.to_residues(lanes.product(lanes.to_doubles(simd.load(x)), y)), x);
                }
            }
            for (x, &y) in rest.iter_mut().zip(&factors[in_doubles..]) {
                *x = m.mul(*x, y);
            }
        });
    }
}
