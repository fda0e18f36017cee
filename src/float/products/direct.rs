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
