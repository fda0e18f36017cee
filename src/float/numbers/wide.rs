//! Doubles with an exponent of their own, and series of them.
//!
//! At a Poisson rate of 10,000 the coefficients climb through 4,000 orders of magnitude, and
//! neighbours may be as far apart.

use std::f64::consts::LN_2;
use std::ops::{Add, Div, Mul, Neg, Range};
use std::slice;

use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;

use super::scalar::larger;
use crate::error::Result;
use crate::float::Scalar;
use crate::lanes::{Backend, vectorized};
use crate::memory::Scratch;
use crate::noise::{Noise, NoiseTable};

/// Zero has this exponent, which is far below any other.
pub const ZERO_EXPONENT: i64 = -1 << 56;
/// No series that fits in memory climbs by this many bits: a step gains fewer than 2^13.
pub const BEYOND: f64 = (1u64 << 42) as f64;
/// Anything this many bits below its neighbours is dropped. Products of the rest are never subnormal,
/// which would be slow.
pub const DEPTH: i64 = 500;
/// Errors below 2^UNDERFLOW do not show in a double.
pub const UNDERFLOW: i64 = -1090;
/// Noise this many bits below a number is up to four units in its last place, which is as much as eight
/// roundings.
pub const LAST_BITS: i64 = 50;
/// The difference between ln 2 and the double `LN_2`.
pub const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;

/// Returns 2^exponent, for an exponent from −1022 to 1023.
#[inline(always)]
pub const fn two_to(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// Returns 2^exponent for an exponent up to 1023, and zero for an exponent below −[`DEPTH`].
#[inline(always)]
pub fn weight(exponent: i64) -> f64 {
    if exponent < -DEPTH { 0.0 } else { two_to(exponent) }
}

/// Returns the factor that brings a normal `size` below 2^1023 into [1, 2), and the exponent that makes up
/// for that factor. A subnormal size counts as zero.
#[inline(always)]
pub fn normalize(size: f64, exponent: i64) -> (f64, i64) {
    let shift = (size.to_bits() >> 52) as i64 - 1023;
    if shift == -1023 { (0.0, ZERO_EXPONENT) } else { (two_to(-shift), exponent + shift) }
}

/// An exponent plus this offset is the bit pattern of a positive double. The maximum of doubles is one
/// instruction.
const RAISE: i64 = 1 << 61;

/// Returns the largest `x[i] + y[i]` of two lists of exponents. `y` is at least as long as `x`.
#[inline(always)]
pub fn largest_sum(x: &[i64], y: &[i64]) -> i64 {
    let (x_chunks, x_rest) = x.as_chunks::<8>();
    let (y_chunks, _) = y.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for (x, y) in x_chunks.iter().zip(y_chunks) {
        for (lane, (x, y)) in lanes.iter_mut().zip(x.iter().zip(y)) {
            *lane = larger(*lane, f64::from_bits((x + y + RAISE) as u64));
        }
    }
    let rest = x_rest.iter().zip(&y[8 * x_chunks.len()..]).map(|(x, y)| x + y);
    let of_chunks = lanes.into_iter().fold(0.0, larger).to_bits() as i64 - RAISE;
    rest.fold(ZERO_EXPONENT.max(of_chunks), i64::max)
}

/// The number mantissa·2^exponent. The mantissa's size is in [1, 2), or it is zero and the exponent is
/// [`ZERO_EXPONENT`].
#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub struct Wide<T> {
    pub mantissa: T,
    pub exponent: i64,
}

// SAFETY: a scalar is one or two doubles, so nothing is padded and all bits are valid.
#[allow(unsafe_code)]
unsafe impl<T: Scalar> Pod for Wide<T> {}

impl<T: Scalar> Wide<T> {
    pub const ZERO: Self = Self { mantissa: T::ZERO, exponent: ZERO_EXPONENT };
    pub const ONE: Self = Self { mantissa: T::ONE, exponent: 0 };

    /// Returns x·2^exponent, for an x that is neither subnormal nor in the last binade.
    #[inline(always)]
    pub fn new(x: T, exponent: i64) -> Self {
        let (factor, exponent) = normalize(x.size(), exponent);
        Self { mantissa: x * factor, exponent }
    }

    /// Converts any finite x.
    #[inline(always)]
    pub fn of(x: T) -> Self {
        let shift = if x.size() < 1.0 { -64 } else { 64 };
        Self::new(x * two_to(-shift), shift)
    }

    /// Returns e^z. The real part of z is clamped to ±2·[`BEYOND`].
    pub fn exp(z: T) -> Self {
        let z = z.to_complex();
        let limit = 2.0 * BEYOND;
        let x = z.re.clamp(-limit, limit);
        let phase = T::from_complex(Complex64::cis(z.im));
        // Where e^x may leave the range of doubles, x is split into q·ln 2 and a small rest.
        let q = if x.abs() < 700.0 { 0.0 } else { (x / LN_2).round() };
        let rest = q.mul_add(-LN_2_REST, q.mul_add(-LN_2, x));
        Self::new(phase * rest.exp(), q as i64)
    }

    /// Multiplies by an index, or by another double of moderate size.
    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self::new(self.mantissa * factor, self.exponent)
    }

    /// Returns noise for the mantissa, so many `bits` below each part. `k` is the number's index in its
    /// array.
    #[inline(always)]
    pub fn noise(self, bits: i64, noise: NoiseTable, k: usize) -> T {
        let shares = T::from_complex(Complex64::new(noise.signed(2 * k), noise.signed(2 * k + 1)));
        self.mantissa.zip(shares, |part, share| part * two_to(-bits) * share)
    }

    /// Returns the number with [`Self::noise`] added to its mantissa.
    #[inline(always)]
    pub fn with_noise(self, bits: i64, noise: NoiseTable, k: usize) -> Self {
        Self::new(self.mantissa + self.noise(bits, noise, k), self.exponent)
    }

    /// Adds `other`, and then noise for its last bits. In this order, a sum that cancels cannot round the
    /// noise away.
    #[inline(always)]
    pub fn plus_noisy(self, other: Self, noise: NoiseTable, k: usize) -> Self {
        let top = self.exponent.max(other.exponent);
        let of_other = weight(other.exponent - top);
        let sum = self.mantissa * weight(self.exponent - top) + other.mantissa * of_other;
        Self::new(sum + other.noise(LAST_BITS, noise, k) * of_other, top)
    }

    /// Views the number as a series of one term.
    pub fn terms(&self) -> Terms<'_, T> {
        Terms {
            start: 0,
            mantissas: slice::from_ref(&self.mantissa),
            exponents: slice::from_ref(&self.exponent),
        }
    }

    /// Fills `out` with the nearest doubles, and then zeros.
    pub fn export(backend: Backend, out: &mut [T], terms: &[Self]) {
        out[terms.len()..].fill(T::ZERO);
        // Adding zero turns −0 into 0.
        vectorized!(backend, {
            for (out, term) in out.iter_mut().zip(terms) {
                *out = term.narrow() + T::ZERO;
            }
        });
    }

    /// Returns the nearest double, or an infinity. The power of two is applied in two steps, since it may be
    /// no double itself.
    #[inline(always)]
    pub fn narrow(self) -> T {
        let exponent = self.exponent.clamp(UNDERFLOW, 2040);
        // AVX2 has no signed shift of 64 bits.
        let half = ((exponent - UNDERFLOW) as u64 / 2) as i64 + UNDERFLOW / 2;
        let first = if exponent == UNDERFLOW { 0.0 } else { two_to(half) };
        self.mantissa * first * two_to(exponent - half)
    }
}

impl Wide<f64> {
    /// Returns the natural logarithm plus `offset`, which may cancel most of it.
    pub fn ln_plus(self, offset: f64) -> f64 {
        let exponent = self.exponent as f64;
        exponent.mul_add(LN_2, offset) + (exponent * LN_2_REST + self.mantissa.ln())
    }
}

impl<T: Scalar> Mul for Wide<T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl<T: Scalar> Div for Wide<T> {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl<T: Scalar> Add for Wide<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let top = self.exponent.max(other.exponent);
        let own_part = self.mantissa * weight(self.exponent - top);
        let other_part = other.mantissa * weight(other.exponent - top);
        Self::new(own_part + other_part, top)
    }
}

impl<T: Scalar> Neg for Wide<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

/// The terms of a series from the index `start` on. All terms outside the slices are zero.
#[derive(Clone, Copy)]
pub struct Terms<'a, T> {
    pub start: usize,
    pub mantissas: &'a [T],
    pub exponents: &'a [i64],
}

impl<'a, T: Scalar> Terms<'a, T> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.exponents.len()
    }

    /// Returns the index after the last stored term.
    #[inline(always)]
    pub fn end(self) -> usize {
        self.start + self.len()
    }

    /// Returns term `k`, which must be stored.
    #[inline(always)]
    pub fn at(self, k: usize) -> Wide<T> {
        Wide { mantissa: self.mantissas[k - self.start], exponent: self.exponents[k - self.start] }
    }

    #[inline(always)]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Wide<T>> + ExactSizeIterator + Clone + 'a {
        self.mantissas.iter().zip(self.exponents).map(|(&mantissa, &exponent)| Wide { mantissa, exponent })
    }

    /// Yields the terms that are not zero, with their indices.
    #[inline(always)]
    pub fn support(self) -> impl Iterator<Item = (usize, Wide<T>)> + Clone + 'a {
        (self.start..).zip(self.iter()).filter(|(_, term)| term.exponent != ZERO_EXPONENT)
    }

    /// Whether at most `count` terms are not zero.
    pub fn has_at_most(self, count: usize) -> bool {
        self.len() <= count || self.support().nth(count).is_none()
    }

    /// Returns the stored terms whose indices are in `range`. They keep their indices.
    #[inline(always)]
    pub fn clip(self, range: Range<usize>) -> Self {
        let start = range.start.clamp(self.start, self.end());
        let inside = start - self.start..range.end.clamp(start, self.end()) - self.start;
        Self { start, mantissas: &self.mantissas[inside.clone()], exponents: &self.exponents[inside] }
    }

    /// Drops the zeros at both ends.
    pub fn trim(self) -> Self {
        let first = self.exponents.iter().take_while(|&&exponent| exponent == ZERO_EXPONENT).count();
        let zeros =
            self.exponents[first..].iter().rev().take_while(|&&exponent| exponent == ZERO_EXPONENT).count();
        self.clip(self.start + first..self.end() - zeros)
    }

    /// Returns the terms that contribute to the coefficients `wanted` of a product with `other`.
    #[inline(always)]
    pub fn reaching(self, wanted: &Range<usize>, other: Self) -> Self {
        let start = (wanted.start + 1).saturating_sub(other.end());
        let end = wanted.end.saturating_sub(other.start);
        self.clip(start..end)
    }

    /// Returns the largest exponent, or [`ZERO_EXPONENT`] if there are no terms.
    #[inline(always)]
    pub fn largest_exponent(self) -> i64 {
        let mut largest = ZERO_EXPONENT;
        for chunk in self.exponents.chunks(256) {
            largest = largest.max(largest_sum(chunk, &[0; 256]));
        }
        largest
    }

    /// Whether the type is complex, or some term has the sign of `sign`.
    pub fn has_sign(self, sign: f64) -> bool {
        T::PARTS > 1 || self.mantissas.iter().fold(false, |any, x| any | (x.parts()[0] * sign > 0.0))
    }

    /// Whether sums of the terms may cancel.
    pub fn has_both_signs(self) -> bool {
        self.has_sign(-1.0) && self.has_sign(1.0)
    }

    /// Returns at least Σ |x|, but for rounding. Exponents above [`DEPTH`] count as `DEPTH`.
    pub fn total_size(self, backend: Backend) -> f64 {
        let size = |x: Wide<T>| x.mantissa.parts().iter().map(|part| part.abs()).sum::<f64>();
        vectorized!(backend, self.iter().map(|x| size(x) * weight(x.exponent.min(DEPTH))).sum())
    }
}

/// A writable series, whose terms start at index 0.
pub struct Series<'a, T> {
    pub mantissas: &'a mut [T],
    pub exponents: &'a mut [i64],
}

impl<'a, T: Scalar> Series<'a, T> {
    /// Takes a series with arbitrary contents from the scratch.
    pub fn new(len: usize, scratch: &mut Scratch<'a>) -> Result<Self> {
        Self::over(scratch.take(len)?, scratch)
    }

    /// Returns a series on these `mantissas`, with arbitrary exponents from the scratch.
    pub fn over<'s: 'a>(mantissas: &'a mut [T], scratch: &mut Scratch<'s>) -> Result<Self> {
        Ok(Self { exponents: scratch.take(mantissas.len())?, mantissas })
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.exponents.len()
    }

    #[inline(always)]
    pub fn terms(&self) -> Terms<'_, T> {
        Terms { start: 0, mantissas: self.mantissas, exponents: self.exponents }
    }

    /// Returns the terms in `range`, renumbered from 0.
    #[inline(always)]
    pub fn part(&mut self, range: Range<usize>) -> Series<'_, T> {
        Series { mantissas: &mut self.mantissas[range.clone()], exponents: &mut self.exponents[range] }
    }

    /// Multiplies each term by a `factor` of moderate size.
    pub fn scale(&mut self, backend: Backend, factor: f64) {
        let series = &mut *self;
        vectorized!(backend, series.update(|_, term| term.times(factor)));
    }

    /// Adds noise so many `bits` below each term.
    pub fn add_noise(&mut self, backend: Backend, bits: i64, noise: &Noise) {
        let table = noise.table();
        let series = &mut *self;
        vectorized!(backend, series.update(|k, term| term.with_noise(bits, table, k)));
    }

    /// Removes the first `len` terms and returns them.
    pub fn split_off(&mut self, len: usize) -> Self {
        let mantissas = self.mantissas.split_off_mut(..len).expect("there are enough");
        let exponents = self.exponents.split_off_mut(..len).expect("there are enough");
        Self { mantissas, exponents }
    }

    #[inline(always)]
    pub fn set(&mut self, k: usize, term: Wide<T>) {
        self.mantissas[k] = term.mantissa;
        self.exponents[k] = term.exponent;
    }

    /// Overwrites as many terms as `terms` has.
    #[inline(always)]
    pub fn assign(&mut self, terms: impl Iterator<Item = Wide<T>>) {
        for ((mantissa, exponent), term) in self.mantissas.iter_mut().zip(&mut *self.exponents).zip(terms) {
            *mantissa = term.mantissa;
            *exponent = term.exponent;
        }
    }

    /// Replaces term k by `op(k, term)`.
    #[inline(always)]
    pub fn update(&mut self, op: impl Fn(usize, Wide<T>) -> Wide<T>) {
        for (k, (mantissa, exponent)) in self.mantissas.iter_mut().zip(&mut *self.exponents).enumerate() {
            let term = op(k, Wide { mantissa: *mantissa, exponent: *exponent });
            *mantissa = term.mantissa;
            *exponent = term.exponent;
        }
    }

    /// Sets all terms to zero.
    pub fn clear(&mut self) {
        self.mantissas.fill(T::zero());
        self.exponents.fill(ZERO_EXPONENT);
    }
}
