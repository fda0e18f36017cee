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
use crate::float::products::whole;
use crate::float::{Scalar, Tools};
use crate::lanes::{Backend, ROUNDER, vectorized};
use crate::memory::Scratch;
use crate::noise::Noise;

/// A coarse part is a multiple of the norm over 2^COARSE_BITS.
const COARSE_BITS: i64 = 22;
/// A residual is of use if its noise is this far below the largest term so far.
const NOISE_BITS: i64 = 50;
/// The coefficients that tries may cover however short the series is.
const FREE_ALLOWANCE: usize = 1 << 13;
/// Powers of the tilt this far apart come from each other, and need not wait for those between.
const ROW: usize = 16;

pub struct Residual<'s, T> {
    backend: Backend,
    fft: Fft<'s>,
    spectrum: &'s mut [Complex64],
    /// The coarse and the fine part of the kernel, then of the solution, and the whole of that.
    parts: [&'s mut [T]; 5],
    sums: &'s mut [Twice<T>],
    /// The powers of the tilt, which has to be geometric beyond a double's precision.
    powers: &'s mut [Twice<f64>],
    exponents: &'s mut [i64],
    /// The coefficients that further tries may cover.
    allowance: usize,
}

/// An equation with its kernel and a solution.
#[derive(Clone, Copy)]
pub struct Solution<'a, T> {
    pub equation: RecurrenceForm<T>,
    pub b: Terms<'a, T>,
    pub r: Terms<'a, T>,
    pub f: Terms<'a, T>,
    /// Whether the equation takes the terms of b, and those of r, times their indices.
    pub has_indices: [bool; 2],
    /// If present, each term of the residual gets as much noise as it may be off. Otherwise a term that is no
    /// larger than that counts as zero.
    pub noise: Option<&'a Noise>,
}

impl<T: Scalar> Solution<'_, T> {
    /// The exponent of a power of two that divides each term k of the residual times 2^(slope·k).
    fn unit(self, slope: i64) -> i64 {
        let of_number = |x: T| whole::unit(Wide::of(x).terms(), 0).min(0);
        let (of_constant, of_weights) = match self.equation {
            RecurrenceForm::Exp => (0, 0),
            RecurrenceForm::Quotient(constant) => (of_number(constant), 0),
            RecurrenceForm::Power { constant, e } => (of_number(constant), of_number(T::from_real(e))),
        };
        let of_factors = of_constant.min(whole::unit(self.b, slope) + of_weights);
        whole::unit(self.r, slope).min(whole::unit(self.f, slope) + of_factors)
    }
}

impl<'s, T: Scalar> Residual<'s, T> {
    /// For `n` terms, and a kernel that ends at `reach`.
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

    /// Fills `out`, and says whether all its terms could be told from noise. Those of an exact solution come
    /// out as zero.
    pub fn find(&mut self, out: &mut Series<T>, solution: Solution<T>) -> bool {
        self.allowance = 6 * out.len() + FREE_ALLOWANCE;
        self.fill(out, solution, 0..out.len())
    }

    fn fill(&mut self, out: &mut Series<T>, solution: Solution<T>, wanted: Range<usize>) -> bool {
        let Some(left) = self.allowance.checked_sub(wanted.end) else { return false };
        self.allowance = left;
        let Some(noisy) = self.try_once(out, solution, wanted.clone()) else { return true };
        let middle =
            if 2 * noisy.len() > wanted.len() { noisy.start.midpoint(noisy.end) } else { noisy.start };
        wanted.len() > 1
            && [noisy.start..middle, middle..noisy.end]
                .into_iter()
                .all(|half| half.is_empty() || self.fill(out, solution, half))
    }

    /// Returns the range in which noise is too large.
    fn try_once(
        &mut self,
        out: &mut Series<T>,
        solution: Solution<T>,
        wanted: Range<usize>,
    ) -> Option<Range<usize>> {
        let Solution { equation, r, f: all, has_indices: [b_has_indices, r_has_indices], .. } = solution;
        let [b, f] = [solution.b, all].map(|terms| terms.clip(0..wanted.end).trim());
        if b.len() == 0 || f.len() == 0 {
            // Each of these terms is one division, whose rounding is all that is left.
            let rounding = |k: usize| {
                solution.noise.map_or(Wide::ZERO, |noise| all.at(k).times(two_to(-52) * noise.signed()))
            };
            wanted.for_each(|k| out.set(k, rounding(k)));
            return None;
        }
        vectorized!(self.backend, {
            let slope = Outline::new(f).level(&Outline::new(b), &wanted).0;
            self.set_tilt(slope.into(), wanted.end);
            let tops = [self.top(b).max(0), self.top(f)];
            let unit = tops[0] + tops[1];
            for k in wanted.clone() {
                let (index, constant) = equation.divisor_parts(k);
                let term = all.at(k);
                let r = if k < r.end() { r.at(k) } else { Wide::ZERO };
                let right = Twice::of(r.mantissa) * Twice::of(if r_has_indices { k as f64 } else { 1.0 });
                let divided = Twice::product(term.mantissa, -constant) * Twice::of(index);
                self.sums[k] =
                    self.tilted(right, r.exponent - unit, k) + self.tilted(divided, term.exponent - unit, k);
            }
            let products: &[_] = match equation {
                RecurrenceForm::Power { e, .. } => &[([true, false], e), ([false, true], -1.0)],
                _ => &[([b_has_indices, false], 1.0)],
            };
            let mut noise = two_to(20 - DEPTH);
            for &(times_indices, factor) in products {
                noise += self.add_product(&wanted, [b, f], tops, times_indices, factor);
            }

            let mut largest = all.clip(0..wanted.start).largest_exponent();
            let mut noisy = None::<Range<usize>>;
            let units =
                solution.noise.map(|_| [0, slope.round() as i64].map(|slope| (solution.unit(slope), slope)));
            for k in wanted {
                let sum = self.sums[k].rounded();
                let exponent = unit - self.exponents[k];
                // A multiple of a unit that is smaller than that unit is zero.
                let is_below =
                    |&(unit, slope): &(i64, i64)| normalize(noise, exponent).1 + 3 < unit - slope * k as i64;
                let sum = match solution.noise {
                    Some(random) if !units.iter().flatten().any(is_below) => {
                        sum + T::from_real(noise * random.signed())
                    }
                    _ if sum.size() > noise => sum,
                    _ => T::zero(),
                };
                let sum = sum / self.powers[k].0[0];
                out.set(k, Wide::new(sum, exponent));
                largest = largest.max(all.at(k).exponent);
                let noise = normalize(noise / equation.divisor_parts(k).0, exponent);
                if largest != ZERO_EXPONENT && (noise.1 + NOISE_BITS > largest || !sum.size().is_finite()) {
                    noisy = Some(noisy.map_or(k, |range| range.start)..k + 1);
                }
            }
            noisy
        })
    }

    #[inline(always)]
    fn set_tilt(&mut self, slope: f64, len: usize) {
        let times = |(x, i): (Twice<f64>, i64), (y, j): (Twice<f64>, i64)| {
            let product = (x * y).normalized();
            let (factor, exponent) = normalize(product.0[0], i + j);
            (product.scaled(factor), exponent)
        };
        let ratio = (Twice::of(slope.fract().exp2()), slope as i64);
        let mut of_row = (Twice::of(1.0), 0);
        for k in 0..len.min(ROW) {
            (self.powers[k], self.exponents[k]) = of_row;
            of_row = times(of_row, ratio);
        }
        for k in ROW..len {
            (self.powers[k], self.exponents[k]) =
                times((self.powers[k - ROW], self.exponents[k - ROW]), of_row);
        }
    }

    #[inline(always)]
    fn top(&self, terms: Terms<T>) -> i64 {
        terms
            .exponents
            .iter()
            .zip(&self.exponents[terms.start..])
            .fold(ZERO_EXPONENT, |top, (x, y)| top.max(x + y))
    }

    #[inline(always)]
    fn tilted(&self, x: Twice<T>, exponent: i64, k: usize) -> Twice<T> {
        (x * self.powers[k]).scaled(weight((exponent + self.exponents[k]).min(DEPTH)))
    }

    /// Adds `factor` times the product to the sums, and returns its noise.
    #[inline(always)]
    fn add_product(
        &mut self,
        wanted: &Range<usize>,
        [b, f]: [Terms<T>; 2],
        tops: [i64; 2],
        times_indices: [bool; 2],
        factor: f64,
    ) -> f64 {
        let reached = wanted.start.max(b.start + f.start)..wanted.end.min(b.end() + f.end() - 1);
        if reached.is_empty() {
            return 0.0;
        }
        let (b, f) = (b.reaching(&reached, f), f.reaching(&reached, b));
        let len = transform_len(&reached, b, f);
        let [b_unit, b_norm, b_fine] = self.cut(0, b, tops[0], times_indices[0], len);
        let [f_unit, f_norm, f_fine] = self.cut(2, f, tops[1], times_indices[1], len);
        let [coarse_b, fine_b, coarse, fine, whole] = &mut self.parts;
        let spectrum = &mut self.spectrum[..points::<T>(len)];
        self.fft.forward(spectrum, &coarse_b[..len]);
        self.fft.multiply(&mut coarse[..len], spectrum);
        let mut largest = self.fft.multiply(&mut fine[..len], spectrum);
        self.fft.forward(spectrum, &fine_b[..len]);
        largest += self.fft.multiply(&mut whole[..len], spectrum);

        let gain = 1.0 / spectrum.len() as f64;
        let rounder = ROUNDER * b_unit * f_unit;
        for (k, i) in reached.clone().zip(reached.start - b.start - f.start..) {
            let exact = coarse[i].zip(coarse[i], |x, _| x * gain + rounder - rounder);
            self.sums[k] = self.sums[k] + Twice([exact, (fine[i] + whole[i]) * gain]) * Twice::of(factor);
        }
        let spread = 4.0 * (b_norm * f_fine + b_fine * f_norm) / (len as f64).sqrt();
        factor.abs() * (two_to(-50) * (largest * gain + spread) + two_to(-80) * b_norm * f_norm)
    }

    /// Fills the parts from `first` on. Returns the unit of the coarse one, and the norms of all and of the fine one.
    #[inline(always)]
    fn cut(&mut self, first: usize, terms: Terms<T>, top: i64, times_indices: bool, len: usize) -> [f64; 3] {
        for (i, (k, term)) in (terms.start..).zip(terms.iter()).enumerate() {
            let x = Twice::of(term.mantissa) * Twice::of(if times_indices { k as f64 } else { 1.0 });
            [self.parts[4][i], self.parts[first + 1][i]] = self.tilted(x, term.exponent - top, k).0;
        }
        let norm = |part: &[T]| {
            fold_lanes(cast_slice(&part[..terms.len()]), |sum, x| sum + x * x).iter().sum::<f64>().sqrt()
        };
        let whole_norm = norm(self.parts[4]);
        let unit = two_to(normalize(whole_norm, -COARSE_BITS).1.max(-DEPTH));
        let [coarse, fine, whole] = self.parts.get_disjoint_mut([first, first + 1, 4]).expect("they differ");
        for ((coarse, fine), &x) in coarse.iter_mut().zip(&mut **fine).zip(&whole[..terms.len()]) {
            *coarse = x.zip(x, |x, _| x + ROUNDER * unit - ROUNDER * unit);
            *fine += x - *coarse;
        }
        let fine_norm = norm(fine);
        [coarse, fine, whole].into_iter().for_each(|part| part[terms.len()..len].fill(T::zero()));
        [unit, whole_norm, fine_norm]
    }
}
