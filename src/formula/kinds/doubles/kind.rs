//! Doubles as a kind of number for formulas. Their exponents stay wide between the nodes.

use num_complex::Complex64;

use super::online::{NEAR, OnlineDoubles};
use super::review::Review;
use super::sums::{add_terms, are_opposed, sum_of_products};
use super::transcendent;
use crate::error::{ErrorCode, Result};
use crate::float::numbers::wide::{LAST_BITS, Wide, ZERO_EXPONENT, two_to, weight};
use crate::float::operations;
use crate::float::{Scalar, Tools};
use crate::formula::ir::{Constant, Id, Op, Routine};
use crate::formula::kinds::generic;
use crate::formula::passes::Capabilities;
use crate::formula::ratio::Ratio;
use crate::formula::run::{ProductShape, Routines, Summand, WatchesErrors, WithProducts};
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::series::generic::{Arithmetic, Collector, SeriesProduct, compose};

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
