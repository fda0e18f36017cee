//! One try at some coefficients of a product: tilt, multiply in plain doubles, estimate the error.

use std::ops::Range;

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::direct::{GROUP, add_group};
use super::fft::{Fft, MIN_LEN, WeightedProduct, points};
use super::tilt::{Slope, Tilt};
use super::whole;
use crate::error::Result;
use crate::float::numbers::scalar::{fold_lanes, total_size};
use crate::float::numbers::sums::{Margins, Sum, Sums};
use crate::float::numbers::wide::{DEPTH, Terms, ZERO_EXPONENT, two_to};
use crate::float::{Scalar, Tools};
use crate::lanes::{Backend, vectorized};
use crate::memory::Scratch;

/// A direct product has at most this many outputs.
pub const DIRECT_OUTPUTS: usize = 256;
/// The shorter factor of a direct product has at most this many terms.
pub const DIRECT_TERMS: usize = 128;
/// A transform's errors are spread evenly in proportion to the root mean square of |a|·|b|, and gather
/// in proportion to its largest output. This factor times the sum of both is some three times the largest
/// error.
const NOISE: f64 = two_to(-51);
/// A spectrum is kept while its tilt is off by at most this many bits across the outputs.
const DRIFT: f32 = 1.5;

/// Returns the length of the transform for the coefficients `wanted` of ab. All terms of both factors must
/// reach those coefficients.
pub fn transform_len<T: Scalar>(wanted: &Range<usize>, a: Terms<T>, b: Terms<T>) -> usize {
    let below_end = wanted.end - a.start - b.start;
    let from_start = a.end() + b.end() - 1 - wanted.start;
    below_end.max(from_start).max(MIN_LEN).next_power_of_two()
}

/// The tilt, the scale and the norms of a factor in plain doubles.
#[derive(Clone, Copy, Default)]
pub struct TiltedFactor {
    /// The length of the factor's transform.
    len: usize,
    pub slope: Slope,
    /// The plain values are the tilted terms over 2^top.
    pub top: i64,
    /// At least Σ |x| of the plain values.
    l1_norm: f64,
    /// √Σ |x|² of the plain values.
    l2_norm: f64,
}

impl TiltedFactor {
    /// Returns a bound on the root mean square of the product of the sizes, by Young's inequality.
    pub fn spread(self, other: Self) -> f64 {
        (self.l1_norm * other.l2_norm).min(self.l2_norm * other.l1_norm) / (self.len as f64).sqrt()
    }
}

/// The plain values of a product, which are its terms tilted by `slope` and over 2^top.
#[derive(Clone, Copy)]
pub struct Tilted {
    /// The place of the first value that is wanted.
    pub first: usize,
    pub slope: Slope,
    pub top: i64,
    /// The bound of [`TiltedFactor::spread`] for this product.
    pub spread: f64,
}

/// The spectrum of a factor, and that of its absolute values if sums may cancel.
pub struct FloatSpectrum<'s> {
    points: &'s mut [Complex64],
    /// The factor whose spectrum the points hold, if any.
    factor: Option<TiltedFactor>,
}

impl<'s> FloatSpectrum<'s> {
    /// Returns the number of points that a spectrum of length `len` takes.
    pub fn size<T: Scalar>(len: usize, is_signed: bool) -> usize {
        points::<T>(len) + if is_signed { points::<f64>(len) } else { 0 }
    }

    /// Returns an empty spectrum on these `points`.
    pub fn over(points: &'s mut [Complex64]) -> Self {
        Self { points, factor: None }
    }

    /// Marks the spectrum as empty.
    pub fn forget(&mut self) {
        self.factor = None;
    }
}

/// The transforms and the buffers for single tries at a product.
pub struct Convolver<'s, T> {
    pub backend: Backend,
    /// Whether sums may cancel, so that the absolute values are multiplied too.
    pub is_signed: bool,
    pub margins: Margins,
    fft: Fft<'s>,
    /// The tilted terms of a factor, and then the plain values of the product.
    plain: &'s mut [T],
    /// The absolute values of `plain`, and then the margins of its product.
    sizes: &'s mut [f64],
}

impl<'s, T: Scalar> Convolver<'s, T> {
    /// Prepares transforms up to length `len`, which may be 0.
    pub fn new(tools: Tools, len: usize, is_signed: bool, scratch: &mut Scratch<'s>) -> Result<Self> {
        let fft = Fft::new(tools, points::<T>(len), scratch)?;
        let plain = scratch.take(len)?;
        Ok(Self {
            backend: tools.backend,
            is_signed,
            margins: Margins::Allowances,
            fft,
            plain,
            sizes: scratch.take(len)?,
        })
    }

    /// Returns the length of the longest transform that fits.
    pub fn longest(&self) -> usize {
        self.plain.len()
    }

    /// Sets `out` to its coefficients of ab. `spectrum` is empty, or was last used for this b.
    pub fn by_transform(
        &mut self,
        out: &mut Sums<T>,
        [a, b]: [Terms<T>; 2],
        spectrum: &mut FloatSpectrum,
        slope: Slope,
        tolerance: f64,
    ) {
        let wanted = out.range();
        let len = transform_len(&out.range(), a, b);
        let (values, sizes) = spectrum.points.split_at_mut(points::<T>(len));
        let sizes = &mut sizes[..if self.is_signed { points::<f64>(len) } else { 0 }];
        let fits = |kept: &TiltedFactor| {
            kept.len == len && (kept.slope - slope).abs() * wanted.len() as f32 <= DRIFT
        };
        let b_factor = match spectrum.factor.filter(fits) {
            Some(kept) => kept,
            None => {
                let factor = self.transform(values, b, len, slope);
                if self.is_signed {
                    self.fft.forward(sizes, &self.sizes[..len]);
                }
                factor
            }
        };
        spectrum.factor = Some(b_factor);

        let a_factor = self.load(a, len, b_factor.slope);
        let largest = self.fft.multiply(&mut self.plain[..len], values);
        if self.is_signed {
            self.fft.multiply(&mut self.sizes[..len], sizes);
        }
        let product = Tilted {
            first: wanted.start - a.start - b.start,
            slope: b_factor.slope,
            top: a_factor.top + b_factor.top,
            spread: a_factor.spread(b_factor),
        };
        if self.is_signed && (whole::is_short(a) || whole::is_short(b)) {
            let noise = self.write(out, product, values.len(), largest, tolerance, Margins::Allowances);
            vectorized!(self.backend, whole::round(out, [a, b], slope, tolerance, noise, self.margins));
        } else {
            self.write(out, product, values.len(), largest, tolerance, self.margins);
        }
    }

    /// Fills `spectrum` from the tilted terms, in a transform of length `len`.
    pub fn transform(
        &mut self,
        spectrum: &mut [Complex64],
        terms: Terms<T>,
        len: usize,
        slope: Slope,
    ) -> TiltedFactor {
        let factor = self.load(terms, len, slope);
        self.fft.forward(spectrum, &self.plain[..len]);
        factor
    }

    /// Sets `out` from a sum of products of spectra without signs, each with a weight. Returns the sizes of
    /// its first and last plain values.
    pub fn sum<const K: usize>(
        &mut self,
        out: &mut Sums<T>,
        terms: [WeightedProduct<Complex64>; K],
        sum: Tilted,
        tolerance: f64,
    ) -> [f64; 2] {
        let points = terms[0].factors[0].len();
        let largest = self.fft.sum(&mut self.plain[..2 * points / T::PARTS], terms);
        self.write(out, sum, points, largest, tolerance, self.margins);
        [sum.first, sum.first + out.range().len() - 1].map(|k| self.plain[k].size())
    }

    /// Fills `out` from what an inverse transform of this many `points` left, and takes the tilt off.
    /// `largest` is the size of the largest plain value. Returns the estimated error of each plain value.
    fn write(
        &mut self,
        out: &mut Sums<T>,
        product: Tilted,
        points: usize,
        largest: f64,
        tolerance: f64,
        meaning: Margins,
    ) -> f64 {
        let Tilted { first, slope, top, spread } = product;
        let is_signed = self.is_signed;
        let noise = NOISE * (largest + points as f64 * spread);
        let len = out.range().len();
        let values = &self.plain[first..][..len];
        let margins = &mut self.sizes[first..][..len];
        vectorized!(self.backend, {
            for (margin, value) in margins.iter_mut().zip(values) {
                let size = if is_signed { *margin * T::PARTS as f64 } else { value.size() };
                *margin = meaning.of_try(tolerance * size - noise, noise);
            }
            Tilt::new(-slope).write(out, first, values, margins, top - i64::from(points.ilog2()));
        });
        noise
    }

    /// Sets each sum that no pair of terms reaches to an exact zero. A transform counts the pairs.
    pub fn clear_zeros(&mut self, out: &mut Sums<T>, [a, b]: [Terms<T>; 2], spare: &mut FloatSpectrum) {
        let wanted = out.range();
        let len = transform_len(&out.range(), a, b);
        let counts = &mut self.sizes[..len];
        let spectrum = &mut spare.points[..points::<f64>(len)];
        let load = |counts: &mut [f64], terms: Terms<T>| {
            counts[terms.len()..].fill(0.0);
            for (count, &exponent) in counts.iter_mut().zip(terms.exponents) {
                *count = f64::from(exponent != ZERO_EXPONENT);
            }
        };
        load(counts, b);
        self.fft.forward(spectrum, counts);
        load(counts, a);
        self.fft.multiply(counts, spectrum);
        let counts = &counts[wanted.start - a.start - b.start..];
        let half = spectrum.len() as f64 / 2.0;
        out.update(counts.iter(), |sum, &count| if count < half { Sum::zero(ZERO_EXPONENT) } else { sum });
    }

    /// Fills `len` plain values with the tilted terms and zeros.
    fn load(&mut self, terms: Terms<T>, len: usize, slope: Slope) -> TiltedFactor {
        let plain = &mut self.plain[..len];
        let sizes = &mut self.sizes[..if self.is_signed { len } else { 0 }];
        plain[terms.len()..].fill(T::zero());
        vectorized!(self.backend, {
            let tilt = Tilt::new(slope);
            let top = tilt.top(terms);
            tilt.apply(plain, terms, top);
            for (size, x) in sizes.iter_mut().zip(&*plain) {
                *size = x.size();
            }
            let used = &plain[..terms.len()];
            let squares: f64 = fold_lanes(cast_slice(used), |sum, x| sum + x * x).iter().sum();
            TiltedFactor { len, slope, top, l1_norm: total_size(used), l2_norm: squares.sqrt() }
        })
    }

    /// Sets `out` to its coefficients of ab in quadratic time, for a short `out` and `b`. The tilt only has
    /// to keep the terms in range, so it is whole, and small integers stay exact.
    pub fn directly(&self, out: &mut Sums<T>, [a, b]: [Terms<T>; 2], slope: Slope, tolerance: f64) {
        let first = out.start - a.start - b.start;
        let len = out.range().len();
        vectorized!(self.backend, {
            let mut x = [T::zero(); DIRECT_TERMS];
            let mut w = [T::zero(); DIRECT_TERMS + DIRECT_OUTPUTS];
            let tilt = Tilt::new(slope.round());
            let a_top = tilt.top(a);
            let b_top = tilt.top(b);
            let a_has_drops = tilt.apply(&mut w[b.len() - 1 - first..], a, a_top);
            let b_has_drops = tilt.apply(&mut x, b, b_top);
            let has_drops = a_has_drops | b_has_drops;
            let noise = if has_drops { 64.0 * DIRECT_TERMS as f64 * two_to(-DEPTH) } else { 0.0 };

            let mut values = [T::zero(); DIRECT_OUTPUTS];
            let mut margins = [0.0; DIRECT_OUTPUTS];
            for (group, start) in values.as_chunks_mut().0.iter_mut().zip((0..len).step_by(GROUP)) {
                add_group(group, &x[..b.len()], &w[start..]);
            }
            if self.margins == Margins::Errors {
                let share = self.margins.of_plain_sum::<T>(b.len(), tolerance);
                add_sizes(&mut margins, len, &x[..b.len()], &w[..b.len() + len - 1]);
                for margin in &mut margins[..len] {
                    *margin = self.margins.of_try(tolerance * *margin - noise, share * *margin + noise);
                }
            } else {
                for (margin, value) in margins.iter_mut().zip(&values[..len]) {
                    *margin = tolerance * value.size() - noise;
                }
            }
            Tilt::new(-slope.round()).write(out, first, &values, &margins, a_top + b_top);
        });
    }
}

/// Adds the sizes of the terms in the first `len` sums of a direct product.
#[inline(always)]
fn add_sizes<T: Scalar>(sums: &mut [f64; DIRECT_OUTPUTS], len: usize, x: &[T], w: &[T]) {
    let mut of_x = [0.0; DIRECT_TERMS];
    let mut of_w = [0.0; DIRECT_TERMS + DIRECT_OUTPUTS];
    for (size, term) in of_x.iter_mut().zip(x) {
        *size = term.size();
    }
    for (size, term) in of_w.iter_mut().zip(w) {
        *size = term.size();
    }
    for (group, start) in sums.as_chunks_mut().0.iter_mut().zip((0..len).step_by(GROUP)) {
        add_group(group, &of_x[..x.len()], &of_w[start..]);
    }
}
