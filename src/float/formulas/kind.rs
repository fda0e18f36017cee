//! Doubles as a kind of number for formulas. Their exponents stay wide between the nodes.

use std::cell::Cell;

use num_complex::Complex64;

use super::online::{NEAR, Online};
use super::transcendent::{self, ROUNDING_BITS};
use crate::error::{Error, Result};
use crate::float::numbers::wide::{BEYOND, DEPTH, NOTHING, Series, Wide, weight};
use crate::float::solvers::operations::{self, Divisor};
use crate::float::solvers::{compose, power};
use crate::float::{Scalar, Tools};
use crate::formula::{Id, Kind, Op, Part, Shape, WithProducts};
use crate::lanes::vectorized;
use crate::memory::Scratch;

/// A sum that is this many bits below its largest term has cancelled.
const CANCELLED_BITS: i64 = 6;
/// One this far below it may be zero but for the errors of its terms.
const SUSPECT_BITS: i64 = 30;

/// Tells `report` those of a node's first terms that are exactly zero. Returns whether it can know.
pub type FindZeros<'a> = &'a dyn Fn(Id, usize, &mut dyn FnMut(usize)) -> Result<bool>;

pub struct OverDoubles<'a, T> {
    pub tools: Tools<'a>,
    pub inputs: &'a [(&'a str, &'a [T])],
    pub find_zeros: FindZeros<'a>,
    /// Whether terms may have cancelled anywhere, which voids the promise on each coefficient.
    pub has_cancelled: Cell<bool>,
}

impl<T: Scalar> OverDoubles<'_, T> {
    fn import<'s>(&self, terms: &[Wide<T>], len: usize, scratch: &mut Scratch<'s>) -> Result<Series<'s, T>> {
        let mut series = Series::new(len, scratch)?;
        series.part(terms.len()..len).clear();
        let front = &mut series;
        vectorized!(self.tools.backend, front.assign(terms.iter().copied()));
        Ok(series)
    }

    /// Whether a sum of products of these operands' terms may cancel.
    fn note_signs(&self, op: Op, a: &Series<T>, b: &Series<T>) {
        let is_divisor = |b: &Series<T>| !b.terms().clip(1..b.len()).has_sign(b.mantissas[0].parts()[0]);
        let is_signed = match op {
            // Each sum has one term.
            Op::Log(_) | Op::Power(..) if a.len() <= 2 => false,
            Op::Exp(_) => a.terms().has_sign(-1.0),
            Op::Quotient(..) => a.terms().has_both_signs() || !is_divisor(b),
            Op::Log(_) | Op::Revert(_) => !is_divisor(a) || matches!(op, Op::Revert(_)),
            Op::Power(_, e) => e.num > 0 || !is_divisor(a),
            Op::Compose(..) => a.terms().has_both_signs() || b.terms().has_sign(-1.0),
            _ => a.terms().has_both_signs() || b.terms().has_both_signs(),
        };
        self.has_cancelled.set(self.has_cancelled.get() || is_signed);
    }

    fn routine(
        &self,
        op: Op,
        out: &mut Series<T>,
        [a, b]: [&mut Series<T>; 2],
        scratch: Scratch,
    ) -> Result<()> {
        let (tools, n) = (self.tools, out.len());
        let divisor = match op {
            Op::Quotient(..) => Some(b.terms().at(0)),
            Op::Log(_) | Op::Power(..) => Some(a.terms().at(0)),
            Op::Revert(_) if n > 1 => Some(a.terms().at(1)),
            _ => None,
        };
        divisor.map(|x| self.inverse(x)).transpose()?;
        match op {
            Op::Product(..) => {
                operations::mul(tools, out, [a.terms().trim(), b.terms().trim()], NOTHING, scratch)
            }
            Op::Quotient(..) => Divisor::new(tools, b, n, NOTHING).divide(tools, out, scratch),
            Op::Exp(_) => operations::exp(tools, out, a, NOTHING, scratch),
            Op::Log(_) => {
                operations::times_indices(tools, out);
                Divisor::new(tools, a, n, NOTHING).divide(tools, out, scratch)?;
                out.update(|k, term| Wide::new(term.mantissa / k.max(1) as f64, term.exponent));
                Ok(())
            }
            Op::Power(_, e) => operations::power_of_rest(tools, out, a, e.to_double(), scratch),
            Op::WholePower(_, e) => {
                out.clear();
                let (zeros, end) = (a.terms().trim().start, a.terms().trim().end());
                match (zeros as u64).saturating_mul(e) as usize {
                    start if start >= n || zeros == end => Ok(()),
                    // A double holds 53 bits of an exponent.
                    _ if e as f64 as u64 != e => Err(Error::NotFinite),
                    start => power::pow(
                        tools,
                        &mut out.part(start..n),
                        &mut a.part(zeros..end.min(zeros + n - start)),
                        e as f64,
                        NOTHING,
                        scratch,
                    ),
                }
            }
            Op::Revert(_) => compose::revert(tools, out, a.terms(), scratch),
            Op::Compose(..) => compose::compose(tools, out, [a.terms(), b.terms()], scratch),
            _ => unreachable!("the elementary functions of doubles are loops"),
        }
    }
}

/// Exponents beyond this have been clamped, and a few more products would overflow them.
fn in_range<T: Scalar>(terms: &mut [Wide<T>]) -> Result<()> {
    let limit = BEYOND as i64;
    terms.iter_mut().filter(|term| term.exponent < -limit).for_each(|term| *term = Wide::ZERO);
    terms.iter().fold(true, |all, term| all & (term.exponent <= limit)).then_some(()).ok_or(Error::NotFinite)
}

impl<T: Scalar> Kind for OverDoubles<'_, T> {
    type Coef = Wide<T>;

    const ZERO: Wide<T> = Wide::ZERO;
    const NEAR: usize = NEAR;

    #[inline(always)]
    fn whole(&self, k: i64) -> Wide<T> {
        Wide::new(T::from_real(k as f64), 0)
    }

    #[inline(always)]
    fn add(&self, x: Wide<T>, y: Wide<T>) -> Wide<T> {
        // A step of a loop is one chain of operations, and most of its sums start at zero.
        if x.exponent == NOTHING { y } else { x + y }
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
        self.size(x).map(|_| Wide::ONE / x).ok_or(Error::NoSeries)
    }

    #[inline(always)]
    fn over(&self, x: Wide<T>, k: i64) -> Result<Wide<T>> {
        Ok(Wide::new(x.mantissa / k as f64, x.exponent))
    }

    fn size(&self, x: Wide<T>) -> Option<i64> {
        (x.exponent != NOTHING).then_some(x.exponent)
    }

    #[inline(always)]
    fn dot(&self, start: Wide<T>, a: &[Wide<T>], b: &[Wide<T>]) -> Wide<T> {
        let pairs = a.iter().zip(b.iter().rev());
        let exponents = pairs.clone().map(|(x, y)| x.exponent + y.exponent);
        // The largest product is seldom far above both ends, and looking for it would double the time.
        let mut top = start
            .exponent
            .max(exponents.clone().next().max(exponents.clone().next_back()).unwrap_or(NOTHING));
        loop {
            let (sum, is_in_range) = vectorized!(self.tools.backend, sum_of_products(a, b, top));
            if is_in_range {
                return Wide::new(start.mantissa * weight(start.exponent - top) + sum, top);
            }
            top = exponents.clone().fold(top, i64::max);
        }
    }

    fn add_part(&self, out: &mut [Wide<T>], part: Part<Wide<T>>) -> Result<()> {
        let factor = self.ratio(part.scale)?;
        for (j, &term) in part.terms.iter().enumerate() {
            let out = &mut out[part.start + j * part.stride];
            *out = *out + term * factor;
        }
        Ok(())
    }

    /// Terms that remove each other leave an exact zero.
    fn sum<'p>(
        &self,
        node: Id,
        out: &mut [Wide<T>],
        parts: impl Iterator<Item = Part<'p, Wide<T>>> + Clone,
        mut scratch: Scratch,
    ) -> Result<()> {
        let largest = scratch.take::<i64>(out.len())?;
        out.fill(Wide::ZERO);
        largest.fill(NOTHING);
        for part in parts.filter(|part| !part.terms.is_empty()) {
            let (factor, out, largest) =
                (self.ratio(part.scale)?, &mut out[part.start..], &mut largest[part.start..]);
            let add = |((out, largest), &term): ((&mut Wide<T>, &mut i64), &Wide<T>)| {
                let term = term * factor;
                (*out, *largest) = (*out + term, term.exponent.max(*largest));
            };
            if part.stride == 1 && part.terms.len() > NEAR {
                vectorized!(self.tools.backend, out.iter_mut().zip(largest).zip(part.terms).for_each(add));
            } else {
                out.iter_mut().zip(largest).step_by(part.stride).zip(part.terms).for_each(add);
            }
        }
        let lost = |k: usize, out: &[Wide<T>]| {
            if out[k].exponent == NOTHING { 0 } else { largest[k] - out[k].exponent }
        };
        if let Some(last) = (0..out.len()).rfind(|&k| lost(k, out) > SUSPECT_BITS)
            && !(self.find_zeros)(node, last + 1, &mut |k| out[k] = Wide::ZERO)?
        {
            (0..=last).for_each(|k| out[k] = if lost(k, out) >= ROUNDING_BITS { Wide::ZERO } else { out[k] });
        }
        self.has_cancelled
            .set(self.has_cancelled.get() || (0..out.len()).any(|k| lost(k, out) > CANCELLED_BITS));
        Ok(())
    }

    fn apply(
        &self,
        op: Op,
        out: &mut [Wide<T>],
        [a, b]: [&[Wide<T>]; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        match op {
            Op::Input { input, start, step } => {
                let terms = self.inputs[input as usize].1[start..].iter().step_by(step.max(1));
                out.iter_mut().zip(terms).for_each(|(out, &x)| *out = Wide::of(x));
                return Ok(());
            }
            Op::Double([re, im]) => {
                out[0] = Wide::of(T::from_complex(Complex64::new(f64::from_bits(re), f64::from_bits(im))))
            }
            Op::Transcendent(_, function) => {
                out[0] = transcendent::at(function, a[0]).ok_or(Error::ConstantTerm)?
            }
            Op::Product(..) if a.len() == 1 || b.len() == 1 => {
                let (factor, terms) = if a.len() == 1 { (a[0], b) } else { (b[0], a) };
                out.iter_mut().zip(terms).for_each(|(out, &term)| *out = term * factor);
            }
            _ => {
                let numerator = if matches!(op, Op::Quotient(..) | Op::Log(_)) { a } else { &[] };
                let mut result = self.import(numerator, out.len(), &mut scratch)?;
                let (mut a, mut b) =
                    (self.import(a, a.len(), &mut scratch)?, self.import(b, b.len(), &mut scratch)?);
                self.note_signs(op, &a, &b);
                self.routine(op, &mut result, [&mut a, &mut b], scratch)?;
                out.iter_mut().zip(result.terms().iter()).for_each(|(out, term)| *out = term);
            }
        }
        in_range(out)
    }

    fn with_products(
        &self,
        shapes: &[Shape],
        mut scratch: Scratch,
        work: &mut WithProducts<Wide<T>>,
    ) -> Result<()> {
        // A loop is not watched term by term.
        self.has_cancelled.set(true);
        work(&mut Online::new(self.tools, shapes, &mut scratch)?)
    }
}

/// Σ a[i]·b[len − 1 − i] over 2^top, and whether no product is too large for that.
#[inline(always)]
fn sum_of_products<T: Scalar>(a: &[Wide<T>], b: &[Wide<T>], top: i64) -> (T, bool) {
    let (mut products, mut room, len) = ([T::ZERO; NEAR], 0, a.len());
    let (slots, b) = (&mut products[..len], &b[..len]);
    // Unlike a reversed iterator, an index vectorises.
    for i in 0..len {
        let (x, y) = (a[i], b[len - 1 - i]);
        let shift = x.exponent + y.exponent - top;
        (slots[i], room) = (x.mantissa * y.mantissa * weight(shift), room | (DEPTH - shift));
    }
    for half in [NEAR / 2, NEAR / 4, NEAR / 8] {
        let (low, high) = products.split_at_mut(half);
        low.iter_mut().zip(high).for_each(|(x, y)| *x += *y);
    }
    (products[..NEAR / 8].iter().fold(T::ZERO, |sum, &x| sum + x), room >= 0)
}
