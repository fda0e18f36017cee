//! A long real signal times or over a short polynomial, in plain doubles.
//!
//! Both functions prove that each term is right, or else return false. In their bounds, u is 2^−53, and ‖·‖ is the sum
//! of the absolute values of a series' terms.

use super::Tools;
use super::numbers::scalar::{fold_lanes, larger, total_size};
use super::numbers::twice::Twice;
use super::numbers::wide::two_to;
use super::products::direct::GROUP;
use crate::error::Result;
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign, clip};

/// The most terms in a short polynomial.
const MAX_TAPS: usize = 17;
/// The fewest terms in a signal.
const MIN_SIGNAL: usize = 64;
/// A signal is taken in blocks of this many terms.
const BLOCK: usize = 256;
/// A plain sum is right if it is at least this share of the sizes of its products, since it is off by at most 17u of them.
const PLAIN_SHARE: f64 = two_to(-15);
/// A sum in twice the precision is off by at most (17u)² of the sizes, and is right if it is at least this share of them.
const TWICE_SHARE: f64 = two_to(-60);
/// A term of a signal that is not zero has at least this size, so that no product underflows.
const MIN_TERM: f64 = two_to(-700);
/// The terms of a short polynomial are zero, or at most this factor away from 1. So is the largest term of a quotient.
const MAX_SCALE: f64 = two_to(200);
/// A recurrence leaves a residual of at most this share of ‖b‖ times the largest term of its solution.
const RESIDUAL_SHARE: f64 = two_to(-47);
/// A residual in twice the precision is off by at most this share of the same product.
const TWICE_RESIDUAL_SHARE: f64 = two_to(-96);
/// A term is right if it is this many times its error.
const MIN_TERM_PER_ERROR: f64 = two_to(34);

/// Says whether a `signal` and some `taps` make a filter with n terms.
pub fn suit(signal: &[f64], taps: &[f64], n: usize) -> bool {
    let has_lengths = signal.len() >= MIN_SIGNAL.max(n / 2) && (1..=MAX_TAPS).contains(&taps.len());
    has_lengths && taps.iter().all(|&tap| tap == 0.0 || is_in_scale(tap))
}

/// Fills `out` with a `signal` times the `taps`, and says whether each term is right. The signal need not be finite.
pub fn multiply(tools: Tools, out: &mut [f64], signal: &[f64], taps: &[f64]) -> bool {
    let mut padded = [0.0; MAX_TAPS + BLOCK];
    let mut last_sums = [0.0; BLOCK];
    for (out, start) in out.chunks_mut(BLOCK).zip((0..).step_by(BLOCK)) {
        let (offset, terms) = delayed(signal, MAX_TAPS, start, MAX_TAPS + BLOCK);
        let window = terms.first_chunk().unwrap_or_else(|| {
            assign(&mut padded[offset..], terms);
            &padded
        });
        let sums = out.first_chunk_mut().unwrap_or(&mut last_sums);
        let Some(are_right) = vectorized!(tools.backend, multiply_block(sums, window, taps)) else {
            return false;
        };
        if out.len() < BLOCK {
            assign(out, &last_sums);
        }
        if are_right {
            continue;
        }
        for (sum, i) in out.iter_mut().zip(MAX_TAPS..) {
            let Some(better) = careful_term(*sum, &window[..=i], taps) else { return false };
            *sum = better;
        }
    }
    true
}

/// Fills a block of `sums`, and says whether all are right. The `window` has the block's terms of the signal, after the
/// [`MAX_TAPS`] that come before them. Returns `None` if a product may underflow.
#[inline(always)]
fn multiply_block(sums: &mut [f64; BLOCK], window: &[f64; MAX_TAPS + BLOCK], taps: &[f64]) -> Option<bool> {
    // Each lane counts for itself, in words as wide as the terms, so that the counts vectorise.
    let mut tiny_terms = [0u64; GROUP];
    let mut doubtful_sums = [0u64; GROUP];
    for first in (0..BLOCK).step_by(GROUP) {
        let mut group = [0.0; GROUP];
        let mut sizes = [0.0; GROUP];
        for (lag, &tap) in taps.iter().enumerate() {
            let earlier = &window[MAX_TAPS + first - lag..][..GROUP];
            for lane in 0..GROUP {
                group[lane] += tap * earlier[lane];
                sizes[lane] += (tap * earlier[lane]).abs();
            }
        }
        let terms = &window[MAX_TAPS + first..][..GROUP];
        for lane in 0..GROUP {
            tiny_terms[lane] += u64::from((terms[lane].abs() < MIN_TERM) & (terms[lane] != 0.0));
            doubtful_sums[lane] += u64::from(!is_right(group[lane], sizes[lane], PLAIN_SHARE));
        }
        sums[first..][..GROUP].copy_from_slice(&group);
    }
    (tiny_terms == [0; GROUP]).then_some(doubtful_sums == [0; GROUP])
}

/// Says whether a finite sum is at least a `share` of the `sizes` of its products.
#[inline(always)]
fn is_right(sum: f64, sizes: f64, share: f64) -> bool {
    (sum.abs() >= share * sizes) & (sizes <= f64::MAX)
}

/// Returns a `plain` sum if it is right, or else the sum in twice the precision if that is. The `signal` ends with the
/// term that has the index of the sum.
fn careful_term(plain: f64, signal: &[f64], taps: &[f64]) -> Option<f64> {
    let pairs = taps.iter().zip(signal.iter().rev());
    let sizes = pairs.clone().map(|(tap, x)| (tap * x).abs()).sum();
    if is_right(plain, sizes, PLAIN_SHARE) {
        return Some(plain);
    }
    let mut sum = Twice::of(0.0);
    let mut is_exact = true;
    for (&tap, &x) in pairs {
        let product = Twice::product(x, tap);
        sum = sum + product;
        is_exact &= product.low() == 0.0 && sum.low() == 0.0;
    }
    let term = sum.rounded() + 0.0;
    (is_exact || is_right(term, sizes, TWICE_SHARE)).then_some(term)
}

/// Returns the terms of a series that lie a `lag` before a block of `len` terms from `start` on, and the first place in
/// the block that has one.
#[inline(always)]
fn delayed(series: &[f64], lag: usize, start: usize, len: usize) -> (usize, &[f64]) {
    let offset = lag.saturating_sub(start).min(len);
    (offset, clip(series, start.saturating_sub(lag)..(start + len).saturating_sub(lag)))
}

/// Fills `out` with a `signal` over a divisor b, and says whether each term is right. The first solution is corrected
/// once, by the solution for its residual. What errors are left are at most ‖1/b‖ times a bound on what that leaves.
pub fn divide(
    tools: Tools,
    out: &mut [f64],
    signal: &[f64],
    b: &[f64],
    mut scratch: Scratch,
) -> Result<bool> {
    // The leading zeros are exact, and would fail the test against the bound on errors.
    let zeros = signal.iter().take_while(|&&term| term == 0.0).count();
    let signal = &signal[zeros..];
    let (leading, out) = out.split_at_mut(zeros);
    leading.fill(0.0);
    // In a long silence the quotient dies away, and would fail that test too.
    let is_silent = |start: usize| clip(signal, start..start + BLOCK).iter().all(|&term| term == 0.0);
    if (0..out.len().saturating_sub(BLOCK)).step_by(BLOCK).any(is_silent) {
        return Ok(false);
    }
    let correction = scratch.take::<f64>(out.len())?;
    let Some(gain) = gain(correction, b) else { return Ok(false) };

    assign(out, signal);
    solve(out, b);
    let first = &*out;
    let largest = vectorized!(tools.backend, largest_size(first));
    if !is_in_scale(largest) {
        return Ok(false);
    }
    let rest = &mut *correction;
    vectorized!(tools.backend, residual(rest, signal, b, first));
    solve(correction, b);
    Ok(vectorized!(tools.backend, {
        let error = gain * (RESIDUAL_SHARE * largest_size(correction) + TWICE_RESIDUAL_SHARE * largest);
        let mut are_right = true;
        for (term, &correction) in out.iter_mut().zip(correction.iter()) {
            *term += correction;
            are_right &= (term.abs() >= MIN_TERM_PER_ERROR * error) & (term.abs() <= f64::MAX);
        }
        are_right
    }))
}

fn is_in_scale(x: f64) -> bool {
    (MAX_SCALE.recip()..=MAX_SCALE).contains(&x.abs())
}

#[inline(always)]
fn largest_size(series: &[f64]) -> f64 {
    fold_lanes(series, |largest, x| larger(x.abs(), largest)).into_iter().fold(0.0, larger)
}

/// Returns a bound on ‖b‖·‖1/b‖, over as many terms as `work` has, unless that is large. If some terms g of 1/b have
/// ‖1 − bg‖ ≤ 1/2, then ‖1/b‖ ≤ 2‖g‖.
fn gain(work: &mut [f64], b: &[f64]) -> Option<f64> {
    const MAX_GAIN: f64 = two_to(28);
    let n = work.len();
    let mut len = BLOCK;
    loop {
        let g = &mut work[..len.min(n)];
        assign(g, &[1.0]);
        solve(g, b);
        let gain = Some(2.0 * total_size(b) * total_size(g)).filter(|&gain| gain <= MAX_GAIN)?;
        // Roundings add less than 2^−19 to 1 − bg. The rest of it comes from the last terms of g.
        if len >= n || total_size(b) * total_size(&g[len - MAX_TAPS..]) <= 0.25 {
            return Some(gain);
        }
        len *= 4;
    }
}

/// Fills `out` with a − bq, from sums in twice the precision.
#[inline(always)]
fn residual(out: &mut [f64], a: &[f64], b: &[f64], q: &[f64]) {
    assign(out, a);
    for (highs, start) in out.chunks_mut(BLOCK).zip((0..).step_by(BLOCK)) {
        let lows = &mut [0.0; BLOCK][..highs.len()];
        for (lag, &tap) in b.iter().enumerate() {
            let (offset, earlier) = delayed(q, lag, start, highs.len());
            for ((high, low), &x) in highs[offset..].iter_mut().zip(&mut lows[offset..]).zip(earlier) {
                Twice([*high, *low]) = Twice([*high, *low]) + Twice::product(x, -tap);
            }
        }
        for (high, low) in highs.iter_mut().zip(&*lows) {
            *high += low;
        }
    }
}

/// Divides a series by b in place.
fn solve(series: &mut [f64], b: &[f64]) {
    match b.len() - 1 {
        0..=2 => solve_with_lags::<2>(series, b),
        3..=4 => solve_with_lags::<4>(series, b),
        5..=8 => solve_with_lags::<8>(series, b),
        _ => solve_with_lags::<{ MAX_TAPS - 1 }>(series, b),
    }
}

/// Divides a series by a b with at most so many lags. The latest terms stay in registers.
fn solve_with_lags<const LAGS: usize>(series: &mut [f64], b: &[f64]) {
    let reciprocal = b[0].recip();
    let factors: [f64; LAGS] = std::array::from_fn(|i| b.get(i + 1).map_or(0.0, |term| -term / b[0]));
    let mut latest = [0.0; LAGS];
    for term in series {
        // The latest term comes last, so that a step waits for only one product and one sum.
        *term = (0..LAGS).rev().fold(*term * reciprocal, |sum, i| sum + factors[i] * latest[i]);
        latest = std::array::from_fn(|i| if i == 0 { *term } else { latest[i - 1] });
    }
}
