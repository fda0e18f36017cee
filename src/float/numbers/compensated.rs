//! Products in twice the precision and quadratic time, after Ogita, Rump and Oishi.

use super::sums::pairs;
use super::twice::Twice;
use super::wide::{Series, Terms, Wide, normalize, weight};
use crate::float::Scalar;

/// The terms of a series, and by index what their mantissas leave out. Missing ones are zero.
pub type CompensatedTerms<'a, T> = (Terms<'a, T>, &'a [T]);

/// Sets `out` and `rests` to ab, without the terms below 2^floor.
#[inline(always)]
pub fn multiply<T: Scalar>(
    out: &mut Series<T>,
    rests: &mut [T],
    a: CompensatedTerms<T>,
    b: CompensatedTerms<T>,
    floor: i64,
) {
    let rest = |rests: &[T], i: usize| rests.get(i).copied().unwrap_or(T::zero());
    for (k, out_rest) in rests[..out.len()].iter_mut().enumerate() {
        let (pairs, top) = pairs(k, a.0, b.0);
        let mut sum = Twice::of(T::zero());
        let first = a.0.reaching(&(k..k + 1), b.0).start;
        for ((x, y), i) in pairs.zip(first..).take_while(|_| top + 32 > floor) {
            let mut product = Twice::product(x.mantissa, y.mantissa);
            product.0[1] += x.mantissa * rest(b.1, k - i) + rest(a.1, i) * y.mantissa;
            sum = sum + product.scaled(weight(x.exponent + y.exponent - top));
        }
        let Twice([sum, lost]) = sum.normalized();
        out.set(k, Wide::new(sum, top));
        *out_rest = lost * normalize(sum.size(), top).0;
    }
}
