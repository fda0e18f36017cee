//! Short exponentials in plain doubles, where wide numbers would be most of the work.

use super::numbers::scalar::{constant_term, total_size};
use super::numbers::wide::{DEPTH, Wide, two_to};
use super::products::direct::{CEILING, GROUP, is_in_range, recurrence};
use super::solvers::leaf::RecurrenceForm;
use super::{Accuracy, Scalar, Tools};
use crate::error::Result;
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign, clip};

/// Up to this length, an exponential first tries plain doubles throughout.
pub const SHORT: usize = 384;
/// Up to this length, an exponential takes no scratch, which would cost more than the terms do.
pub const TINY: usize = 16;

/// The rows of a batch go side by side up to this length.
pub const MAX_TILE_LEN: usize = 64;
/// The number of rows that go side by side.
pub const TILE_ROWS: usize = 16;

/// A term of a short exponential is right if the sizes that lead to it add up to at most this many times
/// itself.
const MAX_SIZES: f64 = two_to(13);
/// In a tiny exponential and in a tile, each part of h(0) must be smaller than this, so that e^h(0) leaves the terms in
/// range.
const MAX_CONSTANT: f64 = 300.0;
/// The exponential of sizes with this total stays below 150 times its first term.
const MAX_TAME_SIZE: f64 = 5.0;

/// Writes the first `n` terms of exp(h), and returns whether they stayed in range and are right. Any h may be
/// tried.
#[inline(always)]
pub fn tiny_exp<T: Scalar>(out: &mut [T; TINY], n: usize, h: &[T]) -> bool {
    let rest = clip(h, 1..n);
    let in_range = constant_term(h).parts().iter().all(|part| part.abs() < MAX_CONSTANT);
    let scale = T::from_complex(constant_term(h).to_complex().exp());
    if !in_range {
        return false;
    }
    if is_unsigned(rest) {
        tiny_terms::<T, false>(out, n, h, scale)
    } else {
        tiny_terms::<T, true>(out, n, h, scale)
    }
}

/// Writes `n` terms of `scale`·exp(h − h(0)), and returns whether they stayed in range and are right.
#[inline(always)]
fn tiny_terms<T: Scalar, const IS_SIGNED: bool>(out: &mut [T; TINY], n: usize, h: &[T], scale: T) -> bool {
    let mut f = [T::ONE; TINY];
    let mut dh = [T::ZERO; TINY];
    // The sizes bound how far the roundings of all earlier steps reach into each term.
    let mut sizes = [1.0; TINY];
    let mut fits = true;
    out[0] = scale;
    // The bounds are constants, so that both loops unroll.
    for k in 1..TINY {
        if k == n {
            break;
        }
        dh[k] = h.get(k).map_or(T::ZERO, |&h| h * k as f64);
        let sum = (1..k).fold(dh[k], |sum, i| sum + f[i] * dh[k - i]);
        f[k] = sum / RecurrenceForm::<T>::Exp.divisor(k);
        out[k] = f[k] * scale;
        fits &= is_in_range(f[k]);
        if IS_SIGNED {
            let earlier = (0..k).fold(0.0, |sum, i| sum + sizes[i] * total_size_of(dh[k - i]));
            sizes[k] = earlier * (1.0 / k as f64) + f[k].size();
            fits &= sizes[k] <= MAX_SIZES * f[k].size();
        }
    }
    fits
}

/// One number for each row of a tile.
type Lanes = [f64; TILE_ROWS];

/// Fills `out` with n terms of the exponential of up to [`TILE_ROWS`] rows, side by side. `row` gives the terms of each.
/// Returns for each row whether it stayed in range and is right.
#[inline(always)]
pub fn exp_of_tile<'h>(
    out: &mut [f64],
    n: usize,
    row: impl Fn(usize) -> &'h [f64],
    work: &mut [Lanes],
) -> [bool; TILE_ROWS] {
    let (dh, work) = work.split_at_mut(n);
    let (f, sizes) = work.split_at_mut(n);
    let rows = out.len() / n;
    dh.fill([0.0; TILE_ROWS]);
    for lane in 0..rows {
        for (k, (dh, &h)) in dh.iter_mut().zip(row(lane)).enumerate() {
            dh[lane] = h * k as f64;
        }
    }

    f[0] = [1.0; TILE_ROWS];
    sizes[0] = [1.0; TILE_ROWS];
    for k in 1..n {
        let mut sum = [0.0; TILE_ROWS];
        let mut earlier_sizes = [0.0; TILE_ROWS];
        for i in 0..k {
            for lane in 0..TILE_ROWS {
                sum[lane] += f[i][lane] * dh[k - i][lane];
                earlier_sizes[lane] += sizes[i][lane] * dh[k - i][lane].abs();
            }
        }
        for lane in 0..TILE_ROWS {
            f[k][lane] = sum[lane] / k as f64;
            sizes[k][lane] = earlier_sizes[lane] * (1.0 / k as f64) + f[k][lane].abs();
        }
    }

    let mut are_right = [true; TILE_ROWS];
    for k in 1..n {
        // A term in a dip need only be right beside the smaller of its neighbours.
        let next = f.get(k + 1).unwrap_or(&[0.0; TILE_ROWS]);
        for lane in 0..TILE_ROWS {
            let scale = f[k][lane].abs().max(next[lane].abs().min(f[k - 1][lane].abs()));
            are_right[lane] &= is_in_range(f[k][lane]) & (sizes[k][lane] <= MAX_SIZES * scale);
        }
    }
    for (lane, out) in out.chunks_mut(n).enumerate() {
        let constant = constant_term(row(lane));
        are_right[lane] &= constant.abs() < MAX_CONSTANT;
        let scale = constant.exp();
        for (out, f) in out.iter_mut().zip(f.iter()) {
            *out = f[lane] * scale;
        }
    }
    are_right
}

/// Returns the sum of the absolute values of the parts.
#[inline(always)]
fn total_size_of<T: Scalar>(x: T) -> f64 {
    x.parts().iter().map(|part| part.abs()).sum()
}

/// Whether the type is real and no term is negative.
#[inline(always)]
fn is_unsigned<T: Scalar>(h: &[T]) -> bool {
    T::PARTS == 1 && h.iter().fold(true, |all, x| all & (x.parts()[0] >= 0.0))
}

/// Whether an exponential with these terms after the constant one is worth a try in plain doubles. Either
/// nothing cancels in it, or the exponential of the terms' sizes, which bounds its errors, stays small.
#[inline(always)]
pub fn is_tame<T: Scalar>(h: &[T]) -> bool {
    is_unsigned(h) || total_size(h) <= MAX_TAME_SIZE
}

/// Fills `f` with `scale`·exp(h − h(0)) in plain doubles. Returns whether the terms stayed in range and are
/// as accurate as `tools` asks.
pub fn exp_in_plain<T: Scalar>(
    tools: Tools,
    f: &mut [T],
    h: &[T],
    scale: Wide<T>,
    mut scratch: Scratch,
) -> Result<bool> {
    let h = h.get(1..).unwrap_or(&[]);
    let needs_check = tools.accuracy == Accuracy::Checked && !is_unsigned(h);
    let dh = scratch.take(h.len() + GROUP)?;
    dh[h.len()..].fill(T::zero());
    assign(f, &[T::ONE]);
    Ok(vectorized!(tools.backend, {
        for ((dh, &h), j) in dh.iter_mut().zip(h).zip(1..i32::MAX) {
            *dh = h * if h.size() < two_to(-DEPTH - 16) { 0.0 } else { f64::from(j) };
        }
        let fits = scale.exponent.abs() < DEPTH
            && total_size(dh) < two_to(CEILING)
            && recurrence(f, 1, dh, |sum, k| sum / RecurrenceForm::<T>::Exp.divisor(k)) == f.len()
            && (!needs_check || is_far_above_its_errors(f, dh));
        let scale = scale.narrow();
        for x in f.iter_mut() {
            *x *= scale;
        }
        fits
    }))
}

/// Whether each term of a short exponential is right. The recurrence is run on sizes, which bounds how far
/// the roundings of all earlier steps reach into each term. The kernel `dh` ends in `GROUP` zeros.
#[inline(always)]
fn is_far_above_its_errors<T: Scalar>(f: &[T], dh: &[T]) -> bool {
    let kernel = &mut [0.0; SHORT + GROUP][..dh.len()];
    let sizes = &mut [0.0; SHORT][..f.len()];
    for (size, &term) in kernel.iter_mut().zip(dh) {
        *size = total_size_of(term);
    }
    for ((size, term), k) in sizes.iter_mut().zip(f).zip(0..i32::MAX) {
        *size = term.size() * f64::from(k.max(1));
    }
    let reached = recurrence(sizes, 1, kernel, |sum, k| sum * RecurrenceForm::<f64>::Exp.divisor(k).recip());
    if reached != f.len() {
        return false;
    }

    // A term in a dip need only be right beside the smaller of its neighbours.
    let beside = |k: usize| f.get(k + 1).map_or(0.0, |next| next.size().min(f[k - 1].size()));
    (1..f.len()).all(|k| sizes[k] <= MAX_SIZES * f[k].size() || sizes[k] <= MAX_SIZES * beside(k))
}
