//! The mathematics: one algorithm a file, each written once over [`Engine`](crate::engine::Engine).
//!
//! δ is the operator x·d/dx, which multiplies coefficient k by k. An exponential is given by `dh` =
//! δh, since f = exp(h) is the solution of δf = f·δh with f(0) = 1. A result fills its slice, and an
//! input that is shorter counts as padded with zeros.

mod circular;
pub mod compose;
pub mod elementary;
pub mod exp;
pub mod power;
pub mod product;
pub mod quotient;
mod recurrence;
mod root;
mod sparse_power;
mod spectra;
mod sqrt;
mod squaring;
pub mod symmetric;

use std::ops::Range;

use bytemuck::Pod;

/// The terms of `series` in `range`, as far as it has them.
pub fn clip<C>(series: &[C], range: Range<usize>) -> &[C] {
    &series[range.start.min(series.len())..range.end.min(series.len())]
}

/// The first `len` terms of `series`, without trailing zeros.
pub fn trim<C: Pod + PartialEq>(series: &[C], len: usize) -> &[C] {
    let series = clip(series, 0..len);
    &series[..series.iter().rposition(|&x| x != C::zeroed()).map_or(0, |last| last + 1)]
}

/// Sets `series` to `values`, cut or padded with zeros.
pub fn assign<C: Pod>(series: &mut [C], values: &[C]) {
    let (head, tail) = series.split_at_mut(values.len().min(series.len()));
    head.copy_from_slice(&values[..head.len()]);
    bytemuck::fill_zeroes(tail);
}

/// For an iteration that at most doubles up to `known` terms to `n`: the length that it starts from, and
/// those before and after each step.
fn newton_steps(known: usize, n: usize) -> (usize, impl Iterator<Item = (usize, usize)>) {
    let steps = n.div_ceil(known).next_power_of_two().ilog2();
    let len = move |step: u32| ((n - 1) >> step) + 1;
    (len(steps), (0..steps).rev().map(move |step| (len(step + 1), len(step))))
}
