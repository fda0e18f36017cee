//! The quadratic kernels, on plain doubles.

use crate::float::Scalar;
use crate::float::numbers::wide::two_to;

/// The outputs that are computed side by side.
pub const GROUP: usize = 16;
/// The kernel and the terms of a recurrence stay below 2^CEILING.
pub const CEILING: i64 = 200;
/// A term above this floor is not affected by the dropped terms, which add up to a few hundred times
/// 2^(CEILING − DEPTH).
const FLOOR: f64 = two_to(-230);

/// Whether a term of a recurrence can be trusted in plain doubles.
#[inline(always)]
pub fn is_in_range<T: Scalar>(term: T) -> bool {
    (term.size() >= FLOOR) & term.parts().iter().all(|part| part.abs() < two_to(CEILING))
}

/// Adds Σ x[i]·w[x.len() − 1 − i + k] to each `group[k]`. Re(x)·w and Im(x)·w are summed apart, so that
/// the inner loop is real and needs no shuffles.
#[inline(always)]
pub fn add_group<T: Scalar>(group: &mut [T; GROUP], x: &[T], w: &[T]) {
    for part in 0..T::PARTS {
        let mut sums = [T::zero(); GROUP];
        for (x, w) in x.iter().zip(w[..x.len() + GROUP - 1].windows(GROUP).rev()) {
            for (sum, &w) in sums.iter_mut().zip(w) {
                *sum += w * x.parts()[part];
            }
        }
        for (out, sum) in group.iter_mut().zip(sums) {
            *out += sum.turned(part);
        }
    }
}

/// Sets f[k] to divide(f[k] + Σ b[j − 1]·f[k − j], k) from `known` on, while the results stay in range.
/// Returns the index of the first result that is out of range, or the length of `f`. `b` ends in `GROUP`
/// zeros.
#[inline(always)]
pub fn recurrence<T: Scalar>(f: &mut [T], known: usize, b: &[T], divide: impl Fn(T, usize) -> T) -> usize {
    let reach = b.len() - GROUP;
    let nearest = b.first_chunk::<GROUP>().expect("b is padded");
    for start in (known..f.len()).step_by(GROUP) {
        let (earlier, later) = f.split_at_mut(start);
        let len = later.len().min(GROUP);
        let mut sums = [T::zero(); GROUP];
        add_group(&mut sums, &earlier[start.saturating_sub(reach)..], b);
        for (sum, &r) in sums.iter_mut().zip(&*later) {
            *sum += r;
        }
        // The terms are finished four at a time, so that each waits for few others. The rest is vector work.
        let mut ahead = [T::zero(); 2 * GROUP];
        ahead[..GROUP].copy_from_slice(&sums);
        for first in (0..len).step_by(4) {
            let mut terms = [T::zero(); 4];
            for i in 0..4 {
                let sum = (0..i).fold(ahead[first + i], |sum, j| sum + nearest[i - j - 1] * terms[j]);
                terms[i] = divide(sum, start + first + i);
            }
            for (i, &term) in (first..len).zip(&terms) {
                later[i] = term;
                if !is_in_range(term) {
                    return start + i;
                }
            }
            let ahead = &mut ahead[first + 4..][..GROUP - 4];
            for (j, term) in terms.into_iter().enumerate() {
                for (sum, &b) in ahead.iter_mut().zip(&nearest[3 - j..]) {
                    *sum += b * term;
                }
            }
        }
    }
    f.len()
}

/// Does what [`recurrence`] does for a power, where lag j of term k has the weight e·j − (k − j). `f[0]` is the term with
/// the index `first`, and `b` has no padding.
#[inline(always)]
pub fn power_recurrence<T: Scalar, const MAX_LAGS: usize>(
    f: &mut [T],
    known: usize,
    b: &[T],
    e: f64,
    first: usize,
    divide: impl Fn(T, usize) -> T,
) -> usize {
    // The kernel is reversed, and ends where its buffer does, so that whole groups of lags line up with the terms.
    let mut kernel = [T::ZERO; MAX_LAGS];
    for (reversed, &term) in kernel.iter_mut().rev().zip(b) {
        *reversed = term;
    }
    let lags: [f64; MAX_LAGS] = std::array::from_fn(|i| (MAX_LAGS - i) as f64);
    let reach = b.len().next_multiple_of(GROUP).min(MAX_LAGS);
    for i in known..f.len() {
        let k = (first + i) as f64;
        // The difference may cancel, so the product in it is not rounded.
        let product = |x: T, b: T, lag: f64| x * b * e.mul_add(lag, lag - k);
        let len = reach.min(i);
        let (far_terms, terms) = f[i - len..i].as_rchunks::<GROUP>();
        let (far_kernel, kernel) = kernel[MAX_LAGS - len..].as_rchunks::<GROUP>();
        let (far_lags, lags) = lags[MAX_LAGS - len..].as_rchunks::<GROUP>();
        let mut sums = [T::ZERO; GROUP];
        for ((terms, kernel), lags) in terms.iter().zip(kernel).zip(lags) {
            for lane in 0..GROUP {
                sums[lane] += product(terms[lane], kernel[lane], lags[lane]);
            }
        }
        let far = (0..far_terms.len()).map(|j| product(far_terms[j], far_kernel[j], far_lags[j]));
        let sum = far.fold(f[i], |sum, product| sum + product) + sum_by_halves(sums);
        f[i] = divide(sum, i);
        if !is_in_range(f[i]) {
            return i;
        }
    }
    f.len()
}

/// Adds up a group. Adding one half to the other vectorises, where a running sum would not.
#[inline(always)]
fn sum_by_halves<T: Scalar>(mut group: [T; GROUP]) -> T {
    for half in [GROUP / 2, GROUP / 4, GROUP / 8, GROUP / 16] {
        let (low, high) = group.split_at_mut(half);
        for (x, y) in low.iter_mut().zip(high) {
            *x += *y;
        }
    }
    group[0]
}
