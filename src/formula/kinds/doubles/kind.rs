//! Doubles as a kind of number for formulas. Their exponents stay wide between the nodes.

use num_complex::Complex64;

use super::online::{NEAR, OnlineDoubles};
use super::review::{Review, are_opposed};
use super::transcendent;
use crate::error::{ErrorCode, Result};
use crate::float::numbers::wide::{DEPTH, LAST_BITS, Series, Wide, ZERO_EXPONENT, two_to, weight};
use crate::float::operations::{self, Divisor};
use crate::float::solvers::power::Squaring;
use crate::float::{Scalar, Tools};
use crate::formula::ir::{Constant, Id, Op, Routine};
use crate::formula::kinds::generic;
use crate::formula::passes::Capabilities;
use crate::formula::ratio::Ratio;
use crate::formula::run::{ProductShape, Routines, Summand, WatchesErrors, WithProducts};
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::noise::NoiseTable;
use crate::series::generic::{Arithmetic, Collector, SeriesProduct, compose};

type OnSeries<'a, T> = dyn Fn(&mut Series<T>, [&mut Series<T>; 2], Scratch) -> Result<()> + 'a;

pub const CAPABILITIES: Capabilities = Capabilities {
    has: |routine| !matches!(routine, Routine::Elementary(_) | Routine::Euler),
    rounds: <OverDoubles<f64>>::ROUNDS,
    composes_fast: false,
    has_fixed_size: true,
};

/// A sum this many bits below its largest term may be zero but for the errors of its terms.
const SUSPECT_BITS: i64 = 30;

/// Tells `report` those of a node's first terms that are proven to be zero.
pub type FindZeros<'a> = &'a dyn Fn(Id, usize, &mut dyn FnMut(usize)) -> Result<()>;

pub struct OverDoubles<'a, T> {
    pub tools: Tools<'a>,
    /// Gives a term of an input, by the number of that input and its own.
    pub input: &'a dyn Fn(usize, usize) -> Wide<T>,
    pub find_zeros: FindZeros<'a>,
    pub review: Review,
}

impl<T: Scalar> OverDoubles<'_, T> {
    fn import<'s>(&self, terms: &[Wide<T>], len: usize, scratch: &mut Scratch<'s>) -> Result<Series<'s, T>> {
        let mut series = Series::new(len, scratch)?;
        series.part(terms.len()..len).clear();
        let front = &mut series;
        vectorized!(self.tools.backend, front.assign(terms.iter().copied()));
        Ok(series)
    }

    /// Has `work` turn a series that starts as the `numerator` into the result.
    fn on_series(
        &self,
        out: &mut [Wide<T>],
        [numerator, a, b]: [&[Wide<T>]; 3],
        mut scratch: Scratch,
        work: &OnSeries<T>,
    ) -> Result<()> {
        let mut result = self.import(numerator, out.len(), &mut scratch)?;
        let mut a = self.import(a, a.len(), &mut scratch)?;
        let mut b = self.import(b, b.len(), &mut scratch)?;
        work(&mut result, [&mut a, &mut b], scratch)?;
        out.iter_mut().zip(result.terms().iter()).for_each(|(out, term)| *out = term);
        Ok(())
    }

    /// Has a linear `solve` turn a right side into its solution, at the scale of this run.
    fn rescaled(&self, f: &mut Series<T>, solve: impl FnOnce(&mut Series<T>) -> Result<()>) -> Result<()> {
        self.scale(f, self.review.scale());
        solve(f)?;
        self.scale(f, self.review.scale().recip());
        Ok(())
    }

    fn scale(&self, series: &mut Series<T>, factor: f64) {
        if factor != 1.0 {
            series.scale(self.tools.backend, factor);
        }
    }

    fn solve(
        &self,
        routine: Routine,
        out: &mut Series<T>,
        [a, b]: [&mut Series<T>; 2],
        scratch: Scratch,
    ) -> Result<()> {
        let tools = self.tools;
        let n = out.len();
        let divisor = match routine {
            Routine::Quotient => Some(b.terms().at(0)),
            Routine::Log | Routine::Power(_) => Some(a.terms().at(0)),
            Routine::Exp
            | Routine::Euler
            | Routine::WholePower(_)
            | Routine::Elementary(_)
            | Routine::Revert
            | Routine::Compose(_) => None,
        };
        divisor.map(|x| self.inverse(x)).transpose()?;
        match routine {
            Routine::Quotient => {
                self.rescaled(out, |out| Divisor::new(tools, b, n, ZERO_EXPONENT).divide(tools, out, scratch))
            }
            Routine::Exp => self.rescaled(out, |out| operations::exp(tools, out, a, ZERO_EXPONENT, scratch)),
            Routine::Log => {
                self.rescaled(out, |out| Divisor::new(tools, a, n, ZERO_EXPONENT).log(tools, out, scratch))
            }
            Routine::Power(e) => {
                let e = self.review.noisy_exponent(e);
                self.rescaled(out, |out| operations::power_of_rest(tools, out, a, e, ZERO_EXPONENT, scratch))
            }
            Routine::WholePower(e) => {
                out.clear();
                let zeros = a.terms().trim().start;
                let end = a.terms().trim().end();
                match (zeros as u64).saturating_mul(e) as usize {
                    start if start >= n || zeros == end => Ok(()),
                    // A double holds 53 bits of an exponent.
                    _ if e as f64 as u64 != e => Err(ErrorCode::Precision),
                    start => {
                        let a = &mut a.part(zeros..end.min(zeros + n - start));
                        let is_signed = a.terms().has_both_signs();
                        let noise = self.review.noise().filter(|_| is_signed);
                        let squaring = Squaring { e: e as f64, floor: ZERO_EXPONENT, is_signed, noise };
                        squaring.run(tools, &mut out.part(start..n), a, scratch)
                    }
                }
            }
            Routine::Revert | Routine::Compose(_) | Routine::Euler | Routine::Elementary(_) => {
                unreachable!("it is no solver on wide series")
            }
        }
    }
}

impl<T: Scalar> Arithmetic for OverDoubles<'_, T> {
    type Coef = Wide<T>;

    const ZERO: Wide<T> = Wide::ZERO;
    const ROUNDS: bool = true;
    const NEAR: usize = NEAR;

    #[inline(always)]
    fn whole(&self, k: i64) -> Wide<T> {
        Wide::new(T::from_real(k as f64), 0)
    }

    #[inline(always)]
    fn add(&self, x: Wide<T>, y: Wide<T>) -> Wide<T> {
        // A step of a loop is one chain of operations, and most of its sums start at zero.
        match self.review.noise_table() {
            _ if x.exponent == ZERO_EXPONENT => self.review.noisy(y),
            Some(noise) => y.plus_noisy(x, noise, 0),
            None => x + y,
        }
    }

    #[inline(always)]
    fn neg(&self, x: Wide<T>) -> Wide<T> {
        -x
    }

    #[inline(always)]
    fn mul(&self, x: Wide<T>, y: Wide<T>) -> Wide<T> {
        x * y
    }

    fn inverse(&self, x: Wide<T>) -> Result<Wide<T>> {
        self.size(x).ok_or(ErrorCode::NoSeries)?;
        self.review.note_divisor(x);
        Ok(Wide::ONE / x)
    }

    #[inline(always)]
    fn over(&self, x: Wide<T>, k: i64) -> Result<Wide<T>> {
        Ok(Wide::new(x.mantissa / k as f64, x.exponent))
    }

    fn size(&self, x: Wide<T>) -> Option<i64> {
        (x.exponent != ZERO_EXPONENT).then_some(x.exponent)
    }

    #[inline(always)]
    fn dot(&self, start: Wide<T>, a: &[Wide<T>], b: &[Wide<T>]) -> Wide<T> {
        let pairs = a.iter().zip(b.iter().rev());
        let exponents = pairs.clone().map(|(x, y)| x.exponent + y.exponent);
        // The largest product is seldom far above both ends, and looking for it would double the time.
        let mut top = start
            .exponent
            .max(exponents.clone().next().max(exponents.clone().next_back()).unwrap_or(ZERO_EXPONENT));
        let has_terms = top > ZERO_EXPONENT / 2;
        loop {
            let (sum, is_in_range) = vectorized!(self.tools.backend, sum_of_products(a, b, top));
            if is_in_range {
                let start = start.mantissa * weight(start.exponent - top);
                let Some(noise) = self.review.noise_table() else { return Wide::new(start + sum, top) };
                // The sum may cancel, so it also gets noise in the last place of its terms.
                let of_terms = T::from_real(two_to(-54) * noise.signed(2));
                let sum = Wide::new(start + sum + if has_terms { of_terms } else { T::ZERO }, top);
                return sum.with_noise(LAST_BITS, noise, 0);
            }
            top = exponents.clone().fold(top, i64::max);
        }
    }
}

impl<T: Scalar> Collector for OverDoubles<'_, T> {}

impl<T: Scalar> SeriesProduct for OverDoubles<'_, T> {
    fn product(&self, out: &mut [Wide<T>], [a, b]: [&[Wide<T>]; 2], scratch: Scratch) -> Result<()> {
        if let Some([factor, terms]) = [[a, b], [b, a]].into_iter().find(|pair| pair[0].len() == 1) {
            out.iter_mut().zip(terms).for_each(|(out, &term)| *out = term * factor[0]);
            return Ok(());
        }
        self.on_series(out, [&[], a, b], scratch, &|out, [a, b], scratch| {
            self.scale(a, self.review.scale());
            operations::mul(self.tools, out, [a.terms().trim(), b.terms().trim()], ZERO_EXPONENT, scratch)?;
            self.scale(out, self.review.scale().recip());
            Ok(())
        })
    }
}

impl<T: Scalar> Routines for OverDoubles<'_, T> {
    /// A loop repeats the rounding of a factor in each step, so the noise has to be in the factor too.
    fn ratio(&self, ratio: Ratio) -> Result<Wide<T>> {
        let rounded = self.over(self.whole(ratio.num), ratio.den)?;
        Ok(if ratio.is_double() { rounded } else { self.review.noisy(rounded) })
    }

    /// Terms that remove each other leave an exact zero.
    fn sum<'p>(
        &self,
        node: Id,
        out: &mut [Wide<T>],
        parts: impl Iterator<Item = Summand<'p, Wide<T>>> + Clone,
        mut scratch: Scratch,
    ) -> Result<()> {
        let largest = scratch.take::<i64>(out.len())?;
        out.fill(Wide::ZERO);
        largest.fill(ZERO_EXPONENT);
        self.review.begin_sum(parts.clone());
        for part in parts.filter(|part| !part.terms.is_empty()) {
            let factor = self.ratio(part.scale)?;
            let out = &mut out[part.start..];
            let largest = &mut largest[part.start..];
            let noise = self.review.noise_table();
            let terms = part.terms.iter().map(|&term| term * factor);
            let has_cancelled = if part.stride == 1 && part.terms.len() > NEAR {
                vectorized!(self.tools.backend, add_terms(out.iter_mut().zip(largest), terms, noise))
            } else {
                add_terms(out.iter_mut().zip(largest).step_by(part.stride), terms, noise)
            };
            self.review.note_cancellation(has_cancelled);
        }
        if let Some(last) = (0..out.len()).rfind(|&k| largest[k] - out[k].exponent > SUSPECT_BITS) {
            (self.find_zeros)(node, last + 1, &mut |k| (out[k], largest[k]) = (Wide::ZERO, ZERO_EXPONENT))?;
        }
        Ok(())
    }

    fn input(&self, input: usize, start: usize, step: usize, out: &mut [Wide<T>], _: Scratch) -> Result<()> {
        for (k, out) in out.iter_mut().enumerate() {
            *out = (self.input)(input, start + k * step);
        }
        Ok(())
    }

    fn constant(&self, op: Op, operand: Wide<T>, _: Scratch) -> Result<Wide<T>> {
        let [re, im] = match op {
            Op::Transcendent(_, function) => {
                return transcendent::at(function, operand, &self.review).ok_or(ErrorCode::ConstantTerm);
            }
            Op::Constant(Constant::Pi) => [std::f64::consts::PI, 0.0],
            Op::Constant(Constant::I) => [0.0, 1.0],
            Op::Constant(Constant::Double(parts)) => parts.map(f64::from_bits),
            _ => unreachable!("factorials come from a table"),
        };
        Ok(Wide::of(T::from_complex(Complex64::new(re, im))))
    }

    fn routine(
        &self,
        routine: Routine,
        out: &mut [Wide<T>],
        [a, b]: [&[Wide<T>]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        let numerator = match routine {
            Routine::Quotient | Routine::Log => a,
            Routine::Exp | Routine::Power(_) => &[Wide::ONE],
            Routine::WholePower(_) => &[],
            Routine::Compose(_) => return compose::compose(self, out, a, b, 1, scratch),
            Routine::Revert => {
                let divide = |q: &mut [Wide<T>], operands: [&[Wide<T>]; 2], scratch: Scratch| {
                    self.routine(Routine::Quotient, q, operands, scratch)
                };
                return generic::revert(self, out, a, divide, scratch);
            }
            Routine::Euler | Routine::Elementary(_) => unreachable!("the capabilities lack it"),
        };
        self.on_series(out, [numerator, a, b], scratch, &|out, operands, scratch| {
            self.solve(routine, out, operands, scratch)
        })
    }

    fn with_products(
        &self,
        shapes: &[ProductShape],
        mut scratch: Scratch,
        work: &mut WithProducts<Wide<T>>,
    ) -> Result<()> {
        work(&mut OnlineDoubles::new(self.tools, shapes, &mut scratch)?)
    }
}

impl<T: Scalar> WatchesErrors for OverDoubles<'_, T> {
    fn review(&self, op: Op, out: &mut [Wide<T>], operands: [&[Wide<T>]; 2]) -> Result<()> {
        vectorized!(self.tools.backend, self.review.node(op, out, operands))
    }

    fn review_sum<'p>(&self, out: &[Wide<T>], parts: impl Iterator<Item = Summand<'p, Wide<T>>>) {
        for part in parts {
            let sign = self.whole(part.scale.num.signum());
            let mut pairs = part.terms.iter().zip(out.iter().skip(part.start).step_by(part.stride));
            let has_cancelled = pairs.any(|(&term, &sum)| {
                term.exponent != ZERO_EXPONENT
                    && (sum.exponent == ZERO_EXPONENT || are_opposed(term * sign, sum))
            });
            self.review.note_cancellation(has_cancelled);
        }
    }

    fn review_system(&self) {
        self.review.note_cancellation(true);
    }
}

/// Adds a term to each sum, which comes with the exponent of its largest term. Says whether opposite signs have met.
#[inline(always)]
fn add_terms<'s, T: Scalar>(
    sums: impl Iterator<Item = (&'s mut Wide<T>, &'s mut i64)>,
    terms: impl Iterator<Item = Wide<T>>,
    noise: Option<NoiseTable>,
) -> bool {
    let mut has_cancelled = false;
    for (k, ((sum, largest), term)) in sums.zip(terms).enumerate() {
        has_cancelled |= are_opposed(*sum, term);
        *sum = match noise {
            Some(noise) => sum.plus_noisy(term, noise, k),
            None => *sum + term,
        };
        *largest = term.exponent.max(*largest);
    }
    has_cancelled
}

/// Σ a[i]·b[len − 1 − i] over 2^top, and whether no product is too large for that.
#[inline(always)]
fn sum_of_products<T: Scalar>(a: &[Wide<T>], b: &[Wide<T>], top: i64) -> (T, bool) {
    let mut products = [T::ZERO; NEAR];
    let mut room = 0;
    let len = a.len();
    let slots = &mut products[..len];
    let b = &b[..len];
    // Unlike a reversed iterator, an index vectorises.
    for i in 0..len {
        let x = a[i];
        let y = b[len - 1 - i];
        let shift = x.exponent + y.exponent - top;
        (slots[i], room) = (x.mantissa * y.mantissa * weight(shift), room | (DEPTH - shift));
    }
    for half in [NEAR / 2, NEAR / 4, NEAR / 8] {
        let (low, high) = products.split_at_mut(half);
        low.iter_mut().zip(high).for_each(|(x, y)| *x += *y);
    }
    (products[..NEAR / 8].iter().fold(T::ZERO, |sum, &x| sum + x), room >= 0)
}
