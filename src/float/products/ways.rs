//! A band of three times as many lags as outputs, for the transforms of a band of one.
//!
//! The kernel is cut into pieces of one block, and each piece meets a window of two blocks of the series. A
//! window meets each piece in turn, so while the tilt stays the same only the latest one is new.

use std::array;

use num_complex::Complex64;

use super::convolver::{Convolver, Tilted, TiltedFactor};
use super::fft::{WeightedProduct, points};
use super::tilt::Slope;
use crate::float::Scalar;
use crate::float::numbers::sums::Sums;
use crate::float::numbers::wide::{Terms, weight};

/// The number of pieces into which the kernel of a band is cut.
pub const WAYS: usize = 3;
/// The spectra are kept while their tilt is off by at most this many bits across a block.
const DRIFT: f32 = 3.5;
/// A better tilt is not sought while the ends of a block are within this factor.
const LEVEL: f64 = 6.0;

/// The spectra of a band without signs, for the lags from `block` to `(WAYS + 1)·block`.
pub struct Ways<'s> {
    block: usize,
    /// The spectra of the pieces of the kernel.
    pieces: [&'s mut [Complex64]; WAYS],
    piece_factors: [TiltedFactor; WAYS],
    /// The spectra of the windows, from the latest back.
    windows: [&'s mut [Complex64]; WAYS],
    window_factors: [TiltedFactor; WAYS],
    /// The start of the block that the spectra are ready for.
    next: Option<usize>,
    /// Whether the tilt of the spectra suited the latest block.
    is_level: bool,
}

impl<'s> Ways<'s> {
    /// Returns the number of points that the spectra for this `block` take.
    pub fn size<T: Scalar>(block: usize) -> usize {
        2 * WAYS * points::<T>(2 * block)
    }

    /// Lays the spectra over `points`, whose length is [`Self::size`].
    pub fn over(block: usize, points: &'s mut [Complex64]) -> Self {
        let mut chunks = points.chunks_mut(points.len() / (2 * WAYS));
        let pieces = array::from_fn(|_| chunks.next().expect("there are enough"));
        let windows = array::from_fn(|_| chunks.next().expect("there are enough"));
        Self {
            block,
            pieces,
            piece_factors: Default::default(),
            windows,
            window_factors: Default::default(),
            next: None,
            is_level: false,
        }
    }

    /// Discards the kept spectra.
    pub fn forget(&mut self) {
        self.next = None;
    }

    /// Sets `out`, which starts at a block from `WAYS + 1` on, to what the band of the kernel `b` adds to it.
    /// `a` has all terms before it. `level` finds the best tilt.
    pub fn try_once<T: Scalar>(
        &mut self,
        convolver: &mut Convolver<T>,
        out: &mut Sums<T>,
        [a, b]: [Terms<T>; 2],
        level: impl FnOnce() -> Slope,
        tolerance: f64,
    ) {
        let block = self.block;
        let start = out.start;
        let kept = (self.next == Some(start)).then_some(self.piece_factors[0].slope);
        let best = kept.filter(|_| self.is_level).unwrap_or_else(level);
        let kept = kept.filter(|kept| (kept - best).abs() * block as f32 <= DRIFT);
        let slope = kept.unwrap_or(best);

        self.windows.rotate_right(1);
        self.window_factors.rotate_right(1);
        let new_windows = if kept.is_some() { 1 } else { WAYS };
        for i in 0..new_windows {
            if kept.is_none() {
                let piece = b.clip((i + 1) * block..(i + 2) * block);
                self.piece_factors[i] = convolver.transform(self.pieces[i], piece, 2 * block, slope);
            }
            let end = start - i * block;
            let window = a.clip(end - 2 * block..end);
            self.window_factors[i] = convolver.transform(self.windows[i], window, 2 * block, slope);
        }

        // The products are summed in the units of the largest.
        let pairs: [_; WAYS] = array::from_fn(|i| [self.piece_factors[i], self.window_factors[i]]);
        let top = pairs.iter().map(|[x, y]| x.top + y.top).max().expect("there are ways");
        let weights = pairs.map(|[x, y]| weight(x.top + y.top - top));
        let spread = pairs.iter().zip(weights).map(|(&[x, y], weight)| weight * x.spread(y)).sum();
        let terms: [_; WAYS] = array::from_fn(|i| WeightedProduct {
            weight: weights[i],
            factors: [&*self.pieces[i], &*self.windows[i]],
        });
        let [first, last] = convolver.sum(out, terms, Tilted { first: block, slope, top, spread }, tolerance);

        self.next = Some(start + block);
        self.is_level = first < LEVEL * last && last < LEVEL * first;
    }
}
