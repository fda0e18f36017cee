//! The engine for real and complex doubles, on rustfft and realfft.

use std::sync::{Arc, Mutex, OnceLock};

use bytemuck::{cast_slice, cast_slice_mut, fill_zeroes};
use num_complex::Complex64;
use realfft::{ComplexToReal, ComplexToRealEven, RealToComplex, RealToComplexEven};
use rustfft::FftPlanner;

use super::{Floats, Scalar};
use crate::engine::{Engine, MIN_LEN, Part, Plan, Spectrum, Tuning};
use crate::error::{Error, Result};
use crate::lanes::{Simd, vectorized};
use crate::memory::{Line, Scratch, lock};

/// More than the bytes that planning allocates for each point of a transform.
const PLAN_BYTES_PER_POINT: usize = 64;
/// The points that a sum of products finishes at a time, while they are in the first-level cache.
const CHUNK: usize = 256;

/// The transforms of one length, for real or for complex coefficients. Neither scales.
pub trait Fft: Send + Sync {
    type Coef: Scalar;

    fn new(len: usize, planner: &mut FftPlanner<f64>) -> Self;
    /// The points in a spectrum of length `len`.
    fn points(len: usize) -> usize;
    fn scratch_len(&self) -> usize;
    /// May overwrite `coefs`.
    fn forward(&self, coefs: &mut [Self::Coef], points: &mut [Complex64], scratch: &mut [Complex64]);
    /// May overwrite `points`.
    fn inverse(&self, points: &mut [Complex64], coefs: &mut [Self::Coef], scratch: &mut [Complex64]);
}

pub struct RealFft(RealToComplexEven<f64>, ComplexToRealEven<f64>);

impl Fft for RealFft {
    type Coef = f64;

    fn new(len: usize, planner: &mut FftPlanner<f64>) -> Self {
        Self(RealToComplexEven::new(len, planner), ComplexToRealEven::new(len, planner))
    }

    fn points(len: usize) -> usize {
        len / 2 + 1
    }

    fn scratch_len(&self) -> usize {
        self.0.get_scratch_len().max(self.1.get_scratch_len())
    }

    fn forward(&self, coefs: &mut [f64], points: &mut [Complex64], scratch: &mut [Complex64]) {
        self.0.process_with_scratch(coefs, points, scratch).expect("the lengths fit");
    }

    fn inverse(&self, points: &mut [Complex64], coefs: &mut [f64], scratch: &mut [Complex64]) {
        // The values at 1 and −1 are real, but an overflow can leave a NaN there, which realfft refuses.
        (points[0].im, points[coefs.len() / 2].im) = (0.0, 0.0);
        self.1.process_with_scratch(points, coefs, scratch).expect("the lengths fit");
    }
}

pub struct ComplexFft([Arc<dyn rustfft::Fft<f64>>; 2]);

impl Fft for ComplexFft {
    type Coef = Complex64;

    fn new(len: usize, planner: &mut FftPlanner<f64>) -> Self {
        Self([planner.plan_fft_forward(len), planner.plan_fft_inverse(len)])
    }

    fn points(len: usize) -> usize {
        len
    }

    fn scratch_len(&self) -> usize {
        self.0[0].get_outofplace_scratch_len().max(self.0[1].get_outofplace_scratch_len())
    }

    fn forward(&self, coefs: &mut [Complex64], points: &mut [Complex64], scratch: &mut [Complex64]) {
        self.0[0].process_outofplace_with_scratch(coefs, points, scratch);
    }

    fn inverse(&self, points: &mut [Complex64], coefs: &mut [Complex64], scratch: &mut [Complex64]) {
        self.0[1].process_outofplace_with_scratch(points, coefs, scratch);
    }
}

/// The transforms of a context, by the logarithm of their length.
pub struct FloatTables<F> {
    ffts: [OnceLock<F>; 32],
    planner: Mutex<Option<FftPlanner<f64>>>,
}

impl<F> Default for FloatTables<F> {
    fn default() -> Self {
        Self { ffts: [const { OnceLock::new() }; 32], planner: Mutex::default() }
    }
}

impl<F: Fft> FloatTables<F> {
    /// rustfft aborts if it cannot allocate, so first make sure that the memory is there.
    fn prepare(&self, len: usize) -> Result<&F> {
        let slot = &self.ffts[len.ilog2() as usize];
        if let Some(fft) = slot.get() {
            return Ok(fft);
        }
        let (mut planner, mut probe) = (lock(&self.planner), Vec::<u8>::new());
        probe.try_reserve_exact(len * PLAN_BYTES_PER_POINT).map_err(|_| Error::OutOfMemory)?;
        drop(std::hint::black_box(probe));
        Ok(slot.get_or_init(|| F::new(len, planner.get_or_insert_with(FftPlanner::new))))
    }
}

pub struct FloatEngine<'a, S, F: Fft> {
    pub ring: Floats<S, F::Coef>,
    pub tables: &'a FloatTables<F>,
}

impl<'a, S: Simd, F: Fft> Engine for FloatEngine<'a, S, F> {
    type Ring = Floats<S, F::Coef>;
    type Plan<'s> = FloatPlan<'a, 's, S, F>;

    fn ring(&self) -> &Self::Ring {
        &self.ring
    }

    fn tuning(&self) -> &'static Tuning {
        &Tuning::FLOAT
    }

    fn round_up(&self, len: usize) -> usize {
        len.max(MIN_LEN).next_power_of_two()
    }

    fn plan<'s>(&self, len: usize, _depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>> {
        let mut scratch_len = 0;
        for bits in MIN_LEN.ilog2()..=len.ilog2() {
            scratch_len = scratch_len.max(self.tables.prepare(1 << bits)?.scratch_len());
        }
        let (coefs, points, scratch) =
            (scratch.take(len)?, scratch.take(F::points(len))?, scratch.take(scratch_len)?);
        Ok(FloatPlan { simd: self.ring.simd, tables: self.tables, coefs, points, scratch })
    }
}

/// Spectra are in natural order: DFT(f, m) is every second point of DFT(f, 2m).
pub struct FloatPlan<'a, 's, S, F: Fft> {
    simd: S,
    tables: &'a FloatTables<F>,
    coefs: &'s mut [F::Coef],
    points: &'s mut [Complex64],
    scratch: &'s mut [Complex64],
}

impl<'a, S: Simd, F: Fft> FloatPlan<'a, '_, S, F> {
    fn len_of(spectrum: &Spectrum) -> usize {
        1 << (size_of_val(spectrum) / size_of::<F::Coef>()).ilog2()
    }

    fn points_of(spectrum: &Spectrum) -> &[Complex64] {
        &cast_slice(spectrum)[..F::points(Self::len_of(spectrum))]
    }

    fn fft(&self, len: usize) -> &'a F {
        self.tables.ffts[len.ilog2() as usize].get().expect("the plan prepared every shorter length")
    }

    fn load(&mut self, len: usize, part: Part, coefs: &[F::Coef]) {
        fill_zeroes(&mut self.coefs[..len]);
        self.coefs[part.start(len)..][..coefs.len()].copy_from_slice(coefs);
    }

    /// Transforms `self.points` back.
    fn finish(&mut self, len: usize, out: &mut [F::Coef], part: Part) {
        self.fft(len).inverse(&mut self.points[..F::points(len)], &mut self.coefs[..len], self.scratch);
        let scale = 1.0 / len as f64;
        out.iter_mut().zip(&self.coefs[part.start(len)..]).for_each(|(out, &x)| *out = x * scale);
    }
}

impl<S: Simd, F: Fft> Plan for FloatPlan<'_, '_, S, F> {
    type Coef = F::Coef;

    fn lines(&self, len: usize) -> usize {
        Line::count::<Complex64>(F::points(len))
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[F::Coef]) {
        let len = Self::len_of(spectrum);
        self.load(len, part, coefs);
        self.fft(len).forward(
            &mut self.coefs[..len],
            &mut cast_slice_mut(spectrum)[..F::points(len)],
            self.scratch,
        );
    }

    fn multiply(&mut self, coefs: &mut [F::Coef], used: usize, other: &Spectrum) {
        let len = Self::len_of(other);
        self.load(len, Part::Low, &coefs[..used]);
        self.fft(len).forward(&mut self.coefs[..len], &mut self.points[..F::points(len)], self.scratch);
        self.points.iter_mut().zip(Self::points_of(other)).for_each(|(x, y)| *x *= y);
        self.finish(len, coefs, Part::Low);
    }

    fn sum(&mut self, out: &mut [F::Coef], part: Part, terms: &[[&Spectrum; 2]]) {
        let len = Self::len_of(terms[0][0]);
        let points = &mut self.points[..F::points(len)];
        vectorized!(self.simd, {
            for (sums, start) in points.chunks_mut(CHUNK).zip((0..).step_by(CHUNK)) {
                fill_zeroes(sums);
                for [a, b] in terms {
                    let (a, b) = (&Self::points_of(a)[start..], &Self::points_of(b)[start..]);
                    for ((sum, x), y) in sums.iter_mut().zip(a).zip(b) {
                        *sum += x * y;
                    }
                }
            }
        });
        self.finish(len, out, part);
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        let points = cast_slice_mut::<_, Complex64>(spectrum).iter_mut().zip(Self::points_of(other));
        points.zip([1.0, -1.0].iter().cycle()).for_each(|((x, y), sign)| *x += y * sign);
    }

    fn halve(&mut self, short: &mut Spectrum, long: &Spectrum) {
        cast_slice_mut(short)
            .iter_mut()
            .zip(Self::points_of(long).iter().step_by(2))
            .for_each(|(x, y)| *x = *y);
    }

    /// rustfft has no half transform.
    fn extend(&mut self, long: &mut Spectrum, _short: &Spectrum, coefs: &[F::Coef]) {
        self.forward(long, Part::Low, coefs);
    }

    fn has_triple(&self) -> bool {
        true
    }

    fn triple(&mut self, out: &mut [F::Coef], a: &Spectrum, b: &Spectrum) {
        let factors = Self::points_of(a).iter().zip(Self::points_of(b));
        self.points.iter_mut().zip(factors).for_each(|(point, (x, y))| *point = x * y * y);
        self.finish(Self::len_of(a), out, Part::Low);
    }
}
