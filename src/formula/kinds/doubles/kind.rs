//! Doubles as a kind of number for formulas. Their exponents stay wide between the nodes.

use num_complex::Complex64;

use super::online::{NEAR, OnlineDoubles};
use super::review::Review;
use super::routines::ArrayRoutines;
use super::sums::{add_terms, are_opposed, sum_of_products};
use super::transcendent;
use crate::error::{ErrorCode, Result};
use crate::float::numbers::wide::{LAST_BITS, Wide, ZERO_EXPONENT, two_to, weight};
use crate::float::{Scalar, Tools};
use crate::formula::ir::{Constant, Id, Op, Routine, Special};
use crate::formula::kinds::generic;
use crate::formula::kinds::special::{Analytic, Point, log_gamma};
use crate::formula::passes::Capabilities;
use crate::formula::ratio::Ratio;
use crate::formula::run::{ProductShape, Routines, Summand, WatchesErrors, WithProducts};
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::series::generic::{Arithmetic, Collector, SeriesProduct, compose};

pub const CAPABILITIES: Capabilities = Capabilities {
    has: has_routine,
    rounds: <OverDoubles<f64>>::ROUNDS,
    composes_fast: false,
    shifts_fast: false,
    bounds_products: false,
    has_fixed_size: true,
};

/// A sum this many bits below its largest term may be zero but for the errors of its terms.
const SUSPECT_BITS: i64 = 30;
/// A sum of products gets noise this many bits below its terms, which is in their last place.
const TERM_NOISE_BITS: i64 = 54;
/// The entry of a noise table for the terms of a sum of products. The two parts of the sum itself take 0 and
/// 1.
const TERM_NOISE_INDEX: usize = 2;
/// The planner moves each point of log Γ to 1/2 or beyond, so a point below this one has lost its digits.
const MIN_GAMMA_POINT: f64 = 0.25;

/// A function that takes a node and a number of its first terms, and reports the index of each of them that
/// is proven to be zero.
pub type FindZeros<'a> = &'a dyn Fn(Id, usize, &mut dyn FnMut(usize)) -> Result<()>;

/// One run over real or complex doubles.
pub struct OverDoubles<'a, T> {
    pub tools: Tools<'a>,
    /// A function from the number of an input and an index to the term at that index.
    pub input: &'a dyn Fn(usize, usize) -> Wide<T>,
    pub find_zeros: FindZeros<'a>,
    pub review: Review,
}

/// Whether doubles have an algorithm of their own for a routine.
fn has_routine(routine: Routine) -> bool {
    match routine {
        Routine::Quotient
        | Routine::Exp
        | Routine::Log
        | Routine::Power(_)
        | Routine::WholePower(_)
        | Routine::Revert
        | Routine::Compose(_) => true,
        Routine::Euler | Routine::Elementary(_) => false,
    }
}

impl<T: Scalar> OverDoubles<'_, T> {
    fn arrays(&self) -> ArrayRoutines<'_> {
        ArrayRoutines { tools: self.tools, review: &self.review }
    }

    /// Adds one summand to `out`. For each term of `out`, `largest` keeps the exponent of the largest
    /// summand.
    fn add_summand(&self, out: &mut [Wide<T>], largest: &mut [i64], part: Summand<Wide<T>>) -> Result<()> {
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
        Ok(())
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
        let noise = self.review.noise_table();
        // A step of a loop is one chain of operations, and most of its sums start at zero. Skipping the
        // addition shortens the chain.
        if x.exponent == ZERO_EXPONENT {
            return self.review.noisy(y);
        }
        match noise {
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
        self.review.check_divisor(x)?;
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
        // The sum is taken in units of 2^top. The largest product is seldom far above the first and the last,
        // and looking for it would double the time. So it is sought only if the units turn out too small.
        let exponents = a.iter().zip(b.iter().rev()).map(|(x, y)| x.exponent + y.exponent);
        let first = exponents.clone().next();
        let last = exponents.clone().next_back();
        let mut top = start.exponent.max(first.max(last).unwrap_or(ZERO_EXPONENT));
        let products = loop {
            let attempt = vectorized!(self.tools.backend, sum_of_products(a, b, top));
            match attempt {
                Some(products) => break products,
                None => top = exponents.clone().fold(top, i64::max),
            }
        };

        let sum = start.mantissa * weight(start.exponent - top) + products;
        let Some(noise) = self.review.noise_table() else { return Wide::new(sum, top) };
        // The sum may cancel, so it gets noise in the last place of its terms as well as in its own.
        let has_terms = top > ZERO_EXPONENT / 2;
        let term_noise = if has_terms {
            T::from_real(two_to(-TERM_NOISE_BITS) * noise.signed(TERM_NOISE_INDEX))
        } else {
            T::ZERO
        };
        Wide::new(sum + term_noise, top).with_noise(LAST_BITS, noise, 0)
    }
}

impl<T: Scalar> Collector for OverDoubles<'_, T> {}

impl<T: Scalar> SeriesProduct for OverDoubles<'_, T> {
    fn product(&self, out: &mut [Wide<T>], [a, b]: [&[Wide<T>]; 2], scratch: Scratch) -> Result<()> {
        match [a, b] {
            [&[constant], terms] | [terms, &[constant]] => {
                for (out, &term) in out.iter_mut().zip(terms) {
                    *out = term * constant;
                }
                Ok(())
            }
            factors => self.arrays().product(out, factors, scratch),
        }
    }
}

impl<T: Scalar> Routines for OverDoubles<'_, T> {
    /// Returns a ratio with noise, unless it is exact. A loop repeats the rounding of a factor in each step,
    /// so the noise has to be in the factor too.
    fn ratio(&self, ratio: Ratio) -> Result<Wide<T>> {
        let rounded = self.over(self.whole(ratio.num), ratio.den)?;
        Ok(if ratio.is_double() { rounded } else { self.review.noisy(rounded) })
    }

    /// Fills `out` with a sum. Where its terms are proven to cancel, it is exactly zero.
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
            self.add_summand(out, largest, part)?;
        }

        let last_suspect = (0..out.len()).rfind(|&k| largest[k] - out[k].exponent > SUSPECT_BITS);
        if let Some(last) = last_suspect {
            let mut set_to_zero = |k: usize| out[k] = Wide::ZERO;
            (self.find_zeros)(node, last + 1, &mut set_to_zero)?;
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
        if let Op::Transcendent(_, function) = op {
            return transcendent::at(function, operand, &self.review).ok_or(ErrorCode::ConstantTerm);
        }
        let Op::Constant(constant) = op else { unreachable!("factorials come from a table") };
        let [re, im] = match constant {
            Constant::Pi => [std::f64::consts::PI, 0.0],
            Constant::I => [0.0, 1.0],
            Constant::Double(parts) => parts.map(f64::from_bits),
        };
        Ok(Wide::of(T::from_complex(Complex64::new(re, im))))
    }

    /// Computes log Γ at a real point. All else is left to any precision.
    fn special(
        &self,
        function: Special,
        out: &mut [Wide<T>],
        point: Wide<T>,
        scratch: Scratch,
    ) -> Result<()> {
        if T::PARTS > 1 || function != Special::LogGamma || self.estimate(point).re < MIN_GAMMA_POINT {
            return Err(ErrorCode::Precision);
        }
        self.review.check_divisor(point)?;
        log_gamma::fill(self, out, Point::Any(point), &scratch)
    }

    fn routine(
        &self,
        routine: Routine,
        out: &mut [Wide<T>],
        [a, b]: [&[Wide<T>]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        let arrays = self.arrays();
        match routine {
            Routine::Quotient => arrays.quotient(out, [a, b], scratch),
            Routine::Exp => arrays.exp(out, [a, b], scratch),
            Routine::Log => arrays.log(out, [a, b], scratch),
            Routine::Power(e) => arrays.power(out, [a, b], e, scratch),
            Routine::WholePower(e) => arrays.whole_power(out, [a, b], e, scratch),
            Routine::Compose(_) => compose::compose(self, out, a, b, 1, scratch),
            Routine::Revert => {
                let divide = |q: &mut [Wide<T>], operands: [&[Wide<T>]; 2], scratch: Scratch| {
                    arrays.quotient(q, operands, scratch)
                };
                generic::revert(self, out, a, divide, scratch)
            }
            Routine::Euler | Routine::Elementary(_) => unreachable!("the capabilities lack it"),
        }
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
        vectorized!(self.tools.backend, self.review.finish_node(op, out, operands))
    }

    /// Notes a cancellation if a term that is not zero has gone into a sum that is zero, or has the other
    /// sign.
    fn review_sum<'p>(&self, out: &[Wide<T>], parts: impl Iterator<Item = Summand<'p, Wide<T>>>) {
        for part in parts {
            let sign = self.whole(part.scale.num.signum());
            let sums = out.iter().skip(part.start).step_by(part.stride);
            let has_cancelled = part.terms.iter().zip(sums).any(|(&term, &sum)| {
                term.exponent != ZERO_EXPONENT
                    && (sum.exponent == ZERO_EXPONENT || are_opposed(term * sign, sum))
            });
            self.review.note_cancellation(has_cancelled);
        }
    }

    /// Notes a cancellation, since elimination subtracts.
    fn review_system(&self) {
        self.review.note_cancellation(true);
    }
}
