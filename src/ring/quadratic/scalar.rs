//! Products in quadratic time, where no lanes serve.

use super::Operands;
use crate::lanes::{Simd, vectorized};
use crate::ring::wide::reduce;
use crate::ring::{Modulus, Word};

/// Adds the schoolbook product to the output, one term at a time. Sums that fit 128 bits count no carries.
pub(super) fn add_product<S: Simd, W: Word>(simd: S, m: &Modulus, operands: Operands<W>) {
    let terms = operands.x.len().min(operands.w.len()) as u128 + 1;
    if terms.checked_mul(u128::from(m.value).pow(2)).is_some() {
        let mul_add = |sum, x, y| sum + u128::from(x) * u128::from(y);
        vectorized!(simd, add_each(operands, u128::from, mul_add, |sum| reduce(m, (sum, 0))));
    } else {
        vectorized!(simd, add_each(operands, u64::sum_of, u64::mul_add, |sum| reduce(m, sum)));
    }
}

/// Forms each output in a sum of type `T`, which `sum_of` starts, `mul_add` extends and `finish` reduces.
#[inline(always)]
fn add_each<W: Word, T: Copy>(
    Operands { out, first, x, w }: Operands<W>,
    sum_of: impl Fn(u64) -> T,
    mul_add: impl Fn(T, u64, u64) -> T,
    finish: impl Fn(T) -> u64,
) {
    for (out, k) in out.iter_mut().zip(first..) {
        let from = (k + 1).saturating_sub(w.len());
        let to = x.len().min(k + 1);
        if from < to {
            let terms = x[from..to].iter().zip(w[k + 1 - to..=k - from].iter().rev());
            let start = sum_of((*out).into());
            let sum = terms.fold(start, |sum, (&x, &w)| mul_add(sum, x.into(), w.into()));
            *out = W::truncate(finish(sum));
        }
    }
}
