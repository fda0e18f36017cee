//! A band of three times as many lags as outputs, for the transforms of a band of one.
//!
//! The kernel is cut into pieces of one block, and each piece meets a window of two blocks of the series. A
//! window meets each piece in turn, so while the tilt stays the same only the latest one is new.

use std::array;

use num_complex::Complex64;

use super::convolver::{Convolver, Tilted, TiltedFactor};
use super::fft::points;
use super::tilt::Slope;
use crate::float::Scalar;
use crate::float::numbers::sums::Sums;
use crate::float::numbers::wide::{Terms, weight};

pub const WAYS: usize = 3;
/// The spectra are kept while their tilt is off by at most this many bits across a block.
const DRIFT: f32 = 3.5;
/// A better tilt is not sought while the ends of a block are within this factor.
const LEVEL: f64 = 6.0;

/// The spectra of a band without signs, for the lags from `block` to `(WAYS + 1)·block`.
pub struct Ways<'s> {
    block: usize,
    /// Of the pieces, and of the windows from the latest back.
    spectra: [[&'s mut [Complex64]; WAYS]; 2],
    factors: [[TiltedFactor; WAYS]; 2],
    /// The start of the block that they are ready for.
    next: Option<usize>,
    /// Whether their tilt suited the block before it.
    is_level: bool,
}

impl<'s> Ways<'s> {
    pub fn size<T: Scalar>(block: usize) -> usize {
        2 * WAYS * points::<T>(2 * block)
    }

    /// For as many `points` as [`Self::size`] says.
    pub fn over(block: usize, points: &'s mut [Complex64]) -> Self {
        let mut chunks = points.chunks_mut(points.len() / (2 * WAYS));
        let spectra = array::from_fn(|_| array::from_fn(|_| chunks.next().expect("there are enough")));
        Self { block, spectra, factors: Default::default(), next: None, is_level: false }
    }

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
        let [pieces, windows] = &mut self.spectra;
        let kept = (self.next == Some(start)).then_some(self.factors[0][0].slope);
        let best = kept.filter(|_| self.is_level).unwrap_or_else(level);
        let kept = kept.filter(|kept| (kept - best).abs() * block as f32 <= DRIFT);
        let slope = kept.unwrap_or(best);

        windows.rotate_right(1);
        self.factors[1].rotate_right(1);
        for i in 0..if kept.is_some() { 1 } else { WAYS } {
            let lags = (i + 1) * block..(i + 2) * block;
            let end = start - i * block;
            if kept.is_none() {
                self.factors[0][i] = convolver.transform(pieces[i], b.clip(lags), 2 * block, slope);
            }
            self.factors[1][i] =
                convolver.transform(windows[i], a.clip(end - 2 * block..end), 2 * block, slope);
        }

        let pairs: [_; WAYS] = array::from_fn(|i| self.factors.map(|factors| factors[i]));
        let top = pairs.iter().map(|[x, y]| x.top + y.top).max().expect("there are ways");
        let weights = pairs.map(|[x, y]| weight(x.top + y.top - top));
        let spread = pairs.iter().zip(weights).map(|(&[x, y], weight)| weight * x.spread(y)).sum();
        let terms: [_; WAYS] = array::from_fn(|i| (weights[i], [&*pieces[i], &*windows[i]]));
        let [first, last] = convolver.sum(out, terms, Tilted { first: block, slope, top, spread }, tolerance);
        (self.next, self.is_level) = (Some(start + block), first < LEVEL * last && last < LEVEL * first);
    }
}
