//! Series as plain slices, which count as padded with zeros.

use std::ops::Range;

use bytemuck::Pod;

/// The most coefficients that a function writes for one series.
pub const MAX_LEN: usize = 1 << 28;

/// Returns the terms of `series` in `range`, as far as it has them.
pub fn clip<C>(series: &[C], range: Range<usize>) -> &[C] {
    &series[range.start.min(series.len())..range.end.min(series.len())]
}

/// Returns the first `len` terms of `series`, without trailing zeros.
pub fn trim<C: Pod + PartialEq>(series: &[C], len: usize) -> &[C] {
    let series = clip(series, 0..len);
    let end = series.iter().rposition(|&x| x != C::zeroed()).map_or(0, |last| last + 1);
    &series[..end]
}

/// Sets `series` to `values`, cut or padded with zeros.
pub fn assign<C: Pod>(series: &mut [C], values: &[C]) {
    let (head, tail) = series.split_at_mut(values.len().min(series.len()));
    head.copy_from_slice(&values[..head.len()]);
    bytemuck::fill_zeroes(tail);
}
