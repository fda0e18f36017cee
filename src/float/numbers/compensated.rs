//! Products in twice the precision and quadratic time, after Ogita, Rump and Oishi.

use super::sums::pairs;
use super::twice::Twice;
use super::wide::{Series, Terms, Wide, normalize, weight};
use crate::float::Scalar;

/// The terms of a series in twice the precision.
#[derive(Clone, Copy)]
pub struct CompensatedTerms<'a, T> {
    pub terms: Terms<'a, T>,
    /// `rests[k]` is what the mantissa of term k leaves out. Missing rests are zero.
    pub rests: &'a [T],
}

/// A sum whose largest product is this many bits below the floor is skipped.
const SKIPPED_BITS: i64 = 32;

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
        let (pairs, top) = pairs(k, a.terms, b.terms);
        let mut sum = Twice::of(T::zero());
        let first = a.terms.reaching(&(k..k + 1), b.terms).start;
        for ((x, y), i) in pairs.zip(first..).take_while(|_| top + SKIPPED_BITS > floor) {
            let Twice([high, low]) = Twice::product(x.mantissa, y.mantissa);
            let of_rests = x.mantissa * rest(b.rests, k - i) + rest(a.rests, i) * y.mantissa;
            let product = Twice([high, low + of_rests]);
            sum = sum + product.scaled(weight(x.exponent + y.exponent - top));
        }
        let Twice([sum, lost]) = sum.normalized();
        out.set(k, Wide::new(sum, top));
        let (factor, _) = normalize(sum.size(), top);
        *out_rest = lost * factor;
    }
}
