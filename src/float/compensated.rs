//! Products in twice the precision and quadratic time, after Ogita, Rump and Oishi.

use super::Scalar;
use super::sums::pairs;
use super::wide::{Series, Terms, Wide, normalize, weight};

/// The terms of a series, and by index what their mantissas leave out. Missing ones are zero.
pub type Precise<'a, T> = (Terms<'a, T>, &'a [T]);

/// Sets `out` and `rests` to ab, without the terms below 2^floor.
#[inline(always)]
pub fn multiply<T: Scalar>(out: &mut Series<T>, rests: &mut [T], a: Precise<T>, b: Precise<T>, floor: i64) {
    let rest = |rests: &[T], i: usize| rests.get(i).copied().unwrap_or(T::zero());
    for (k, out_rest) in rests[..out.len()].iter_mut().enumerate() {
        let ((pairs, top), mut sum, mut error) = (pairs(k, a.0, b.0), T::zero(), T::zero());
        let first = a.0.reaching(&(k..k + 1), b.0).start;
        for ((x, y), i) in pairs.zip(first..).take_while(|_| top + 32 > floor) {
            let scale = weight(x.exponent + y.exponent - top);
            error += (x.mantissa * rest(b.1, k - i) + rest(a.1, i) * y.mantissa) * scale;
            for (part, &factor) in y.mantissa.parts().iter().enumerate() {
                let x = x.mantissa.turned(part) * scale;
                let product = x * factor;
                let (next, lost) = two_sum(sum, product);
                (sum, error) =
                    (next, error + lost + x.zip(product, |x, product| x.mul_add(factor, -product)));
            }
        }
        let (sum, lost) = two_sum(sum, error);
        out.set(k, Wide::new(sum, top));
        *out_rest = lost * normalize(sum.size(), top).0;
    }
}

/// The rounded sum, and what rounding lost.
#[inline(always)]
fn two_sum<T: Scalar>(x: T, y: T) -> (T, T) {
    let sum = x + y;
    let of_y = sum - x;
    (sum, (x - (sum - of_y)) + (y - of_y))
}
