//! What a solution leaves of its recurrence, in more precision than the solution has.
//!
//! Each factor is cut into a coarse part, whose product a transform gets exactly after rounding, and a fine
//! part, whose products are some twenty bits smaller, and their errors too.

use std::ops::Range;

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::leaf::RecurrenceForm;
use crate::error::Result;
use crate::float::numbers::scalar::fold_lanes;
use crate::float::numbers::twice::Twice;
use crate::float::numbers::wide::{DEPTH, Series, Terms, Wide, ZERO_EXPONENT, normalize, two_to, weight};
use crate::float::products::convolver::transform_len;
use crate::float::products::fft::{Fft, MIN_LEN, points};
use crate::float::products::outline::Outline;
use crate::float::products::tilt::Slope;
use crate::float::products::whole;
use crate::float::{Scalar, Tools};
use crate::lanes::{Backend, ROUNDER, vectorized};
use crate::memory::Scratch;
use crate::noise::Noise;

/// A coarse part is a multiple of the norm over 2^COARSE_BITS.
const COARSE_BITS: i64 = 22;
/// A residual is of use if its noise is this far below the largest term so far.
const NOISE_BITS: i64 = 50;
/// Tries may cover this many coefficients however short the series is.
const FREE_ALLOWANCE: usize = 1 << 13;
/// Each power of the tilt comes from the power this many places before it, so it need not wait for its
/// neighbours.
const ROW: usize = 16;

/// The places in `Residual::parts` of the coarse parts of b and of f. Each fine part follows its coarse part.
const COARSE_B: usize = 0;
const COARSE_F: usize = 2;
/// The place in `Residual::parts` of the factor that was cut last, in full.
const UNCUT: usize = 4;

/// The transforms and the buffers that compute residuals.
pub struct Residual<'s, T> {
    backend: Backend,
    fft: Fft<'s>,
    spectrum: &'s mut [Complex64],
    /// The coarse and the fine part of the kernel, the two parts of the solution, and an uncut factor.
    parts: [&'s mut [T]; 5],
    /// The tilted terms of the residual.
    sums: &'s mut [Twice<T>],
    /// The mantissas of the powers of the tilt, which has to be geometric beyond a double's precision.
    powers: &'s mut [Twice<f64>],
    /// The exponents of the powers of the tilt.
    exponents: &'s mut [i64],
    /// The coefficients that further tries may cover.
    allowance: usize,
}

/// A power of the tilt, mantissa·2^exponent.
#[derive(Clone, Copy)]
struct TiltPower {
    mantissa: Twice<f64>,
    exponent: i64,
}

impl TiltPower {
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let product = (self.mantissa * other.mantissa).normalized();
        let (factor, exponent) = normalize(product.high(), self.exponent + other.exponent);
        Self { mantissa: product.scaled(factor), exponent }
    }
}

/// The kernel or the solution, as a factor of a product.
#[derive(Clone, Copy)]
struct Factor<'a, T> {
    terms: Terms<'a, T>,
    /// The tilted terms are taken in units of 2^top.
    top: i64,
}

/// One product in the sum of a recurrence: `scale` times b or δb, times f or δf.
#[derive(Clone, Copy)]
struct ProductForm {
    b_has_indices: bool,
    f_has_indices: bool,
    scale: f64,
}

/// The measures of a factor that has been cut into a coarse and a fine part.
struct Cut {
    /// The coarse terms are multiples of this unit.
    unit: f64,
    /// The Euclidean norm of the whole factor.
    norm: f64,
    /// The Euclidean norm of the fine part.
    fine_norm: f64,
}

/// An equation with its kernel `b`, its right side `r` and a solution `f`.
#[derive(Clone, Copy)]
pub struct Solution<'a, T> {
    pub equation: RecurrenceForm<T>,
    pub b: Terms<'a, T>,
    pub r: Terms<'a, T>,
    pub f: Terms<'a, T>,
    /// Whether the equation takes the terms of b times their indices.
    pub b_has_indices: bool,
    /// Whether the equation takes the terms of r times their indices.
    pub r_has_indices: bool,
    /// If present, each term of the residual gets as much noise as it may be off. Otherwise a term that is no
    /// larger than that counts as zero.
    pub noise: Option<&'a Noise>,
}

impl<T: Scalar> Solution<'_, T> {
    /// Returns the exponent of a power of two that divides each term k of the residual times 2^(slope·k).
    fn unit(self, slope: i64) -> i64 {
        let of_number = |x: T| whole::unit(Wide::of(x).terms(), 0).min(0);
        let of_b = whole::unit(self.b, slope);
        let of_factors = match self.equation {
            RecurrenceForm::Exp => of_b.min(0),
            RecurrenceForm::Quotient(constant) => of_number(constant).min(of_b),
            RecurrenceForm::Power { constant, e } => {
                of_number(constant).min(of_b + of_number(T::from_real(e)))
            }
        };
        whole::unit(self.r, slope).min(whole::unit(self.f, slope) + of_factors)
    }
}

impl<'s, T: Scalar> Residual<'s, T> {
    /// Prepares residuals of `n` terms, for a kernel that ends at `reach`.
    pub fn new(tools: Tools, n: usize, reach: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let len = (n + reach - 1).max(MIN_LEN).next_power_of_two();
        let mut parts = scratch.take(5 * len)?.chunks_mut(len);
        Ok(Self {
            backend: tools.backend,
            fft: Fft::new(tools, points::<T>(len), scratch)?,
            spectrum: scratch.take(points::<T>(len))?,
            parts: std::array::from_fn(|_| parts.next().expect("there are five")),
            sums: scratch.take(n)?,
            powers: scratch.take(n)?,
            exponents: scratch.take(n)?,
            allowance: 0,
        })
    }

    /// Fills `out` with the residual, and returns whether all its terms could be told from noise. The
    /// residual of an exact solution comes out as zero.
    pub fn find(&mut self, out: &mut Series<T>, solution: Solution<T>) -> bool {
        self.allowance = 6 * out.len() + FREE_ALLOWANCE;
        self.fill(out, solution, 0..out.len())
    }

    /// Fills the terms `wanted` of `out`, and tries the noisy ones again in shorter ranges while the
    /// allowance lasts. Returns whether all could be told from noise.
    fn fill(&mut self, out: &mut Series<T>, solution: Solution<T>, wanted: Range<usize>) -> bool {
        let Some(left) = self.allowance.checked_sub(wanted.end) else { return false };
        self.allowance = left;
        let Some(noisy) = self.try_once(out, solution, wanted.clone()) else { return true };
        if wanted.len() <= 1 {
            return false;
        }

        let middle =
            if 2 * noisy.len() > wanted.len() { noisy.start.midpoint(noisy.end) } else { noisy.start };
        for half in [noisy.start..middle, middle..noisy.end] {
            if !half.is_empty() && !self.fill(out, solution, half) {
                return false;
            }
        }
        true
    }

    /// Fills the terms `wanted` of `out` under one tilt. Returns the range in which the noise is too large,
    /// if any.
    fn try_once(
        &mut self,
        out: &mut Series<T>,
        solution: Solution<T>,
        wanted: Range<usize>,
    ) -> Option<Range<usize>> {
        let b = solution.b.clip(0..wanted.end).trim();
        let f = solution.f.clip(0..wanted.end).trim();
        if b.len() == 0 || f.len() == 0 {
            // Each of these terms is one division, whose rounding is all that is left.
            for k in wanted {
                let rounding = match solution.noise {
                    Some(noise) => solution.f.at(k).times(two_to(-52) * noise.signed()),
                    None => Wide::ZERO,
                };
                out.set(k, rounding);
            }
            return None;
        }
        vectorized!(self.backend, {
            let slope = Outline::new(f).level(&Outline::new(b), &wanted).slope;
            self.set_tilt(slope.into(), wanted.end);
            let b = Factor { terms: b, top: self.top(b).max(0) };
            let f = Factor { terms: f, top: self.top(f) };
            let unit = b.top + f.top;
            self.start_sums(solution, wanted.clone(), unit);
            let noise = self.add_products(solution, &wanted, b, f);
            self.write(out, solution, wanted, slope, unit, noise)
        })
    }

    /// Sets each sum k in `wanted` to r(k) − d(k)·f(k), tilted and in units of 2^unit.
    #[inline(always)]
    fn start_sums(&mut self, solution: Solution<T>, wanted: Range<usize>, unit: i64) {
        let Solution { equation, r, f, r_has_indices, .. } = solution;
        for k in wanted {
            let (index, constant) = equation.divisor_parts(k);
            let term = f.at(k);
            let r = if k < r.end() { r.at(k) } else { Wide::ZERO };
            let right = Twice::of(r.mantissa) * Twice::of(if r_has_indices { k as f64 } else { 1.0 });
            let divided = Twice::product(term.mantissa, -constant) * Twice::of(index);
            self.sums[k] =
                self.tilted(right, r.exponent - unit, k) + self.tilted(divided, term.exponent - unit, k);
        }
    }

    /// Adds the equation's sum over all lags to the sums in `wanted`, and returns their noise.
    #[inline(always)]
    fn add_products(
        &mut self,
        solution: Solution<T>,
        wanted: &Range<usize>,
        b: Factor<T>,
        f: Factor<T>,
    ) -> f64 {
        let forms: &[ProductForm] = match solution.equation {
            RecurrenceForm::Power { e, .. } => &[
                ProductForm { b_has_indices: true, f_has_indices: false, scale: e },
                ProductForm { b_has_indices: false, f_has_indices: true, scale: -1.0 },
            ],
            RecurrenceForm::Exp | RecurrenceForm::Quotient(_) => {
                &[ProductForm { b_has_indices: solution.b_has_indices, f_has_indices: false, scale: 1.0 }]
            }
        };
        let mut noise = two_to(20 - DEPTH);
        for &form in forms {
            noise += self.add_product(wanted, b, f, form);
        }
        noise
    }

    /// Takes the tilt off the sums in `wanted`, and writes them to `out`. The sums and their `noise` are in
    /// units of 2^unit. Returns the range in which the noise is too large, if any.
    #[inline(always)]
    fn write(
        &self,
        out: &mut Series<T>,
        solution: Solution<T>,
        wanted: Range<usize>,
        slope: Slope,
        unit: i64,
        noise: f64,
    ) -> Option<Range<usize>> {
        let mut largest = solution.f.clip(0..wanted.start).largest_exponent();
        let mut noisy = None::<Range<usize>>;
        let whole_slope = slope.round() as i64;
        let exact_units = solution.noise.map(|_| [0, whole_slope].map(|slope| solution.unit(slope)));
        for k in wanted {
            let sum = self.sums[k].rounded();
            let exponent = unit - self.exponents[k];
            // A multiple of a unit that is smaller than that unit is zero.
            let is_below_unit = exact_units.is_some_and(|[flat, tilted]| {
                let (_, noise_exponent) = normalize(noise, exponent);
                noise_exponent + 3 < flat.max(tilted - whole_slope * k as i64)
            });
            let sum = match solution.noise {
                Some(random) if !is_below_unit => sum + T::from_real(noise * random.signed()),
                _ if sum.size() > noise => sum,
                _ => T::zero(),
            };
            let sum = sum / self.powers[k].high();
            out.set(k, Wide::new(sum, exponent));

            largest = largest.max(solution.f.at(k).exponent);
            let (index, _) = solution.equation.divisor_parts(k);
            let (_, noise_in_term) = normalize(noise / index, exponent);
            if largest != ZERO_EXPONENT && (noise_in_term + NOISE_BITS > largest || !sum.size().is_finite()) {
                noisy = Some(noisy.map_or(k, |range| range.start)..k + 1);
            }
        }
        noisy
    }

    /// Computes the first `len` powers of 2^slope.
    #[inline(always)]
    fn set_tilt(&mut self, slope: f64, len: usize) {
        let ratio = TiltPower { mantissa: Twice::of(slope.fract().exp2()), exponent: slope as i64 };
        let mut of_row = TiltPower { mantissa: Twice::of(1.0), exponent: 0 };
        for k in 0..len.min(ROW) {
            self.powers[k] = of_row.mantissa;
            self.exponents[k] = of_row.exponent;
            of_row = of_row.times(ratio);
        }
        for k in ROW..len {
            let above = TiltPower { mantissa: self.powers[k - ROW], exponent: self.exponents[k - ROW] };
            let power = above.times(of_row);
            self.powers[k] = power.mantissa;
            self.exponents[k] = power.exponent;
        }
    }

    /// Returns the largest exponent of the tilted terms.
    #[inline(always)]
    fn top(&self, terms: Terms<T>) -> i64 {
        let pairs = terms.exponents.iter().zip(&self.exponents[terms.start..]);
        pairs.fold(ZERO_EXPONENT, |top, (x, y)| top.max(x + y))
    }

    /// Returns x·2^exponent, tilted as term `k`.
    #[inline(always)]
    fn tilted(&self, x: Twice<T>, exponent: i64, k: usize) -> Twice<T> {
        (x * self.powers[k]).scaled(weight((exponent + self.exponents[k]).min(DEPTH)))
    }

    /// Adds one product to the sums in `wanted`, and returns its noise.
    #[inline(always)]
    fn add_product(&mut self, wanted: &Range<usize>, b: Factor<T>, f: Factor<T>, form: ProductForm) -> f64 {
        let start = wanted.start.max(b.terms.start + f.terms.start);
        let end = wanted.end.min(b.terms.end() + f.terms.end() - 1);
        let reached = start..end;
        if reached.is_empty() {
            return 0.0;
        }
        let of_b = b.terms.reaching(&reached, f.terms);
        let of_f = f.terms.reaching(&reached, b.terms);
        let len = transform_len(&reached, of_b, of_f);
        let b_cut = self.cut(COARSE_B, of_b, b.top, form.b_has_indices, len);
        let f_cut = self.cut(COARSE_F, of_f, f.top, form.f_has_indices, len);

        // The product is coarse_b·coarse + coarse_b·fine + fine_b·whole, where coarse, fine and whole belong
        // to f.
        let [coarse_b, fine_b, coarse, fine, whole] = &mut self.parts;
        let spectrum = &mut self.spectrum[..points::<T>(len)];
        self.fft.forward(spectrum, &coarse_b[..len]);
        self.fft.multiply(&mut coarse[..len], spectrum);
        let mut largest = self.fft.multiply(&mut fine[..len], spectrum);
        self.fft.forward(spectrum, &fine_b[..len]);
        largest += self.fft.multiply(&mut whole[..len], spectrum);

        let gain = 1.0 / spectrum.len() as f64;
        let rounder = ROUNDER * b_cut.unit * f_cut.unit;
        for (k, i) in reached.zip(start - of_b.start - of_f.start..) {
            let exact = coarse[i].zip(coarse[i], |x, _| x * gain + rounder - rounder);
            let product = Twice([exact, (fine[i] + whole[i]) * gain]);
            self.sums[k] = self.sums[k] + product * Twice::of(form.scale);
        }

        let spread =
            4.0 * (b_cut.norm * f_cut.fine_norm + b_cut.fine_norm * f_cut.norm) / (len as f64).sqrt();
        form.scale.abs() * (two_to(-50) * (largest * gain + spread) + two_to(-80) * b_cut.norm * f_cut.norm)
    }

    /// Tilts the `terms`, and writes their coarse part to `parts[first]` and their fine part to the next one.
    /// Both are in units of 2^top, and padded with zeros to `len`.
    #[inline(always)]
    fn cut(&mut self, first: usize, terms: Terms<T>, top: i64, times_indices: bool, len: usize) -> Cut {
        for (i, (k, term)) in (terms.start..).zip(terms.iter()).enumerate() {
            let x = Twice::of(term.mantissa) * Twice::of(if times_indices { k as f64 } else { 1.0 });
            let tilted = self.tilted(x, term.exponent - top, k);
            self.parts[UNCUT][i] = tilted.high();
            self.parts[first + 1][i] = tilted.low();
        }
        let norm = |part: &[T]| {
            fold_lanes(cast_slice(&part[..terms.len()]), |sum, x| sum + x * x).iter().sum::<f64>().sqrt()
        };
        let whole_norm = norm(self.parts[UNCUT]);
        let (_, unit_exponent) = normalize(whole_norm, -COARSE_BITS);
        let unit = two_to(unit_exponent.max(-DEPTH));
        let [coarse, fine, whole] =
            self.parts.get_disjoint_mut([first, first + 1, UNCUT]).expect("they differ");
        for ((coarse, fine), &x) in coarse.iter_mut().zip(&mut **fine).zip(&whole[..terms.len()]) {
            *coarse = x.zip(x, |x, _| x + ROUNDER * unit - ROUNDER * unit);
            *fine += x - *coarse;
        }
        let fine_norm = norm(fine);
        for part in [coarse, fine, whole] {
            part[terms.len()..len].fill(T::zero());
        }
        Cut { unit, norm: whole_norm, fine_norm }
    }
}
