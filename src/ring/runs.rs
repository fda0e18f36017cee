//! Loops over slices that go in runs of a fixed length, so that short series are vectorised too.

use super::Word;

/// The number of values in a run.
const RUN: usize = 8;
/// From this length on, [`all_below`] takes a series in one loop.
const LONG: usize = 8 * RUN;

/// Sets each `out[k]` to `op(values[k])`, as far as both reach. Whole runs, of which the last overlaps,
/// leave a short series no scalar loop and no call.
#[inline(always)]
pub fn convert<T: Copy, U>(out: &mut [U], values: &[T], op: impl Fn(T) -> U) {
    let len = out.len().min(values.len());
    if len < RUN {
        for (out, &x) in out.iter_mut().zip(values) {
            *out = op(x);
        }
        return;
    }
    for start in run_starts(len) {
        let run: [T; RUN] = *values[start..].first_chunk().expect("it is a whole run");
        for (out, x) in out[start..start + RUN].iter_mut().zip(run) {
            *out = op(x);
        }
    }
}

/// Whether all `values` are below m. A short series goes in overlapping runs, with a branch for each: the
/// compiler would otherwise take several side by side on AVX-512, by gathers.
#[inline(always)]
pub fn all_below<W: Word>(values: &[W], m: u64) -> bool {
    let last = W::truncate(m - 1);
    if values.len() >= LONG && last.leading_zeros() > 0 {
        // Top bits, unlike the results of comparisons, are not packed by shuffles.
        let bits = values.iter().fold(W::ZERO, |any, &x| any | x | last.wrapping_sub(&x));
        return bits.leading_zeros() > 0;
    }
    let is_over = |x: W| W::truncate(u64::from(x > last).wrapping_neg());
    let are_below = |run: &[W]| run.iter().fold(W::ZERO, |any, &x| any | is_over(x)) == W::ZERO;
    if !(RUN..LONG).contains(&values.len()) {
        return are_below(values);
    }
    run_starts(values.len()).all(|start| are_below(&values[start..start + RUN]))
}

/// Lists the starts of the runs that cover `len` ≥ [`RUN`] values. The last run may overlap the one before.
#[inline(always)]
fn run_starts(len: usize) -> impl Iterator<Item = usize> {
    (0..len.div_ceil(RUN)).map(move |i| (i * RUN).min(len - RUN))
}
