//! Products in quadratic time, where no lanes serve.

use super::Operands;
use crate::lanes::{Simd, vectorized};
use crate::ring::wide::reduce;
use crate::ring::{Modulus, Word};

/// The schoolbook product, one term at a time.
pub fn add_product<S: Simd, W: Word>(simd: S, m: &Modulus, operands: Operands<W>) {
    let terms = operands.2.len().min(operands.3.len()) as u128 + 1;
    if terms.checked_mul(u128::from(m.value).pow(2)).is_some() {
        let mul_add = |sum, x, y| sum + u128::from(x) * u128::from(y);
        vectorized!(simd, add_each(operands, u128::from, mul_add, |sum| reduce(m, (sum, 0))));
    } else {
        vectorized!(simd, add_each(operands, u64::sum_of, u64::mul_add, |sum| reduce(m, sum)));
    }
}

#[inline(always)]
fn add_each<W: Word, T: Copy>(
    (out, first, x, w): Operands<W>,
    sum_of: impl Fn(u64) -> T,
    mul_add: impl Fn(T, u64, u64) -> T,
    finish: impl Fn(T) -> u64,
) {
    for (out, k) in out.iter_mut().zip(first..) {
        let from = (k + 1).saturating_sub(w.len());
        let to = x.len().min(k + 1);
        if from < to {
            let terms = x[from..to].iter().zip(w[k + 1 - to..=k - from].iter().rev());
            *out = W::truncate(finish(
                terms.fold(sum_of((*out).into()), |sum, (&x, &w)| mul_add(sum, x.into(), w.into())),
            ));
        }
    }
}
