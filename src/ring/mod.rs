//! Coefficients and the linear-time work on them.

mod indices;
mod modulus;
mod narrow;
mod residues;
mod wide;

pub use indices::{Units, inverse_table};
pub use modulus::Modulus;
pub use residues::{Residues, Word};

use bytemuck::Pod;

use crate::lanes::Simd;

/// The outputs that a vectorised quadratic kernel computes side by side.
pub const GROUP: usize = 16;

/// What the series algorithms need from their coefficients. Zero is all zero bits.
pub trait Ring: Sync {
    type Coef: Pod + PartialEq + Send + Sync;
    /// A sum of products, not yet reduced.
    type Sum: Copy;
    type Simd: Simd;

    const ONE: Self::Coef;
    /// How many terms of a recurrence to take through [`Self::add_middle`] at a time.
    const STRIDE: usize = GROUP;

    fn simd(&self) -> Self::Simd;

    fn neg(&self, x: Self::Coef) -> Self::Coef;
    fn add(&self, x: Self::Coef, y: Self::Coef) -> Self::Coef;

    fn sum_of(&self, x: Self::Coef) -> Self::Sum;
    fn mul_add(&self, sum: Self::Sum, x: Self::Coef, y: Self::Coef) -> Self::Sum;
    fn times(&self, sum: Self::Sum, factor: Self::Coef) -> Self::Coef;
    /// 1/k, for k ≥ 1.
    fn reciprocal(&self, k: usize) -> Self::Coef;
    /// Adds coefficient `x.len() − 1 + k` of the product xw to each `out[k]`, in quadratic time.
    fn add_middle(&self, out: &mut [Self::Coef], x: &[Self::Coef], w: &[Self::Coef]);

    /// Multiplies `series[k]` by `first + k`.
    fn times_indices(&self, series: &mut [Self::Coef], first: usize);
    /// Divides `series[k]` by `first + k`, for `first` ≥ 1.
    fn over_indices(&self, series: &mut [Self::Coef], first: usize);
    /// Term by term, as far as both reach.
    fn add_assign(&self, series: &mut [Self::Coef], other: &[Self::Coef]);
    /// Term by term, as far as both reach.
    fn sub_assign(&self, series: &mut [Self::Coef], other: &[Self::Coef]);
    fn negate(&self, series: &mut [Self::Coef]);
}

/// [`Ring::add_middle`] from a kernel for whole groups, which may read `x.len() + GROUP − 1` terms
/// of its w. The terms of x that would read past the end of w go through a padded copy.
#[inline(always)]
fn add_middle_by_groups<C: Pod>(
    out: &mut [C],
    x: &[C],
    w: &[C],
    kernel: impl Fn(&mut [C; GROUP], &[C], &[C]),
) {
    for (out, start) in out.chunks_mut(GROUP).zip((0..w.len()).step_by(GROUP)) {
        let w = &w[start..];
        let x = &x[x.len().saturating_sub(w.len())..];
        let inside = x.len().min(w.len().saturating_sub(GROUP - 1));
        let (edge, x) = x.split_at(x.len() - inside);
        if let ([], Ok(group)) = (edge, out.try_into()) {
            kernel(group, x, w);
            continue;
        }
        let (mut group, mut padded) = ([C::zeroed(); GROUP], [C::zeroed(); 2 * GROUP]);
        let rest = &w[inside..w.len().min(inside + GROUP)];
        group[..out.len()].copy_from_slice(out);
        padded[..rest.len()].copy_from_slice(rest);
        kernel(&mut group, x, w);
        kernel(&mut group, edge, &padded);
        out.copy_from_slice(&group[..out.len()]);
    }
}
