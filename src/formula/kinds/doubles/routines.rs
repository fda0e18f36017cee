//! Products and routines on whole arrays of doubles, by the solvers of [`crate::float`].
//!
//! A node keeps each mantissa beside its exponent, and a solver wants them in two arrays. So each routine
//! copies its operands in, and its result out.

use super::review::Review;
use crate::error::{ErrorCode, Result};
use crate::float::numbers::wide::{Series, Wide, ZERO_EXPONENT};
use crate::float::operations::{self, Divisor};
use crate::float::solvers::power::Squaring;
use crate::float::{Scalar, Tools};
use crate::formula::ratio::Ratio;
use crate::lanes::vectorized;
use crate::memory::Scratch;

/// The routines of one run. Each fills its `out`, and a function of one series ignores its second operand.
#[derive(Clone, Copy)]
pub struct ArrayRoutines<'a> {
    pub tools: Tools<'a>,
    pub review: &'a Review,
}

/// The result and the operands of a routine, in the form that the solvers take.
struct Imported<'s, T> {
    result: Series<'s, T>,
    a: Series<'s, T>,
    b: Series<'s, T>,
}

impl ArrayRoutines<'_> {
    /// Computes ab.
    pub fn product<T: Scalar>(
        self,
        out: &mut [Wide<T>],
        factors: [&[Wide<T>]; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let Imported { mut result, mut a, b } = self.import_all(&[], out.len(), factors, &mut scratch)?;
        self.scale(&mut a, self.review.scale());
        operations::mul(
            self.tools,
            &mut result,
            [a.terms().trim(), b.terms().trim()],
            ZERO_EXPONENT,
            scratch,
        )?;
        self.scale(&mut result, self.review.scale().recip());
        export(out, &result);
        Ok(())
    }

    /// Computes a/b.
    pub fn quotient<T: Scalar>(
        self,
        out: &mut [Wide<T>],
        [a, b]: [&[Wide<T>]; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let n = out.len();
        let Imported { mut result, mut b, .. } = self.import_all(a, n, [a, b], &mut scratch)?;
        self.review.check_divisor(b.terms().at(0))?;
        let divisor = Divisor::new(self.tools, &mut b, n, ZERO_EXPONENT);
        self.rescaled(&mut result, |q| divisor.divide(self.tools, q, scratch))?;
        export(out, &result);
        Ok(())
    }

    /// Computes exp(a).
    pub fn exp<T: Scalar>(
        self,
        out: &mut [Wide<T>],
        operands: [&[Wide<T>]; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let Imported { mut result, mut a, .. } =
            self.import_all(&[Wide::ONE], out.len(), operands, &mut scratch)?;
        self.rescaled(&mut result, |f| operations::exp(self.tools, f, &mut a, ZERO_EXPONENT, scratch))?;
        export(out, &result);
        Ok(())
    }

    /// Computes log(a/a(0)).
    pub fn log<T: Scalar>(
        self,
        out: &mut [Wide<T>],
        [a, b]: [&[Wide<T>]; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let n = out.len();
        let Imported { mut result, mut a, .. } = self.import_all(a, n, [a, b], &mut scratch)?;
        self.review.check_divisor(a.terms().at(0))?;
        let divisor = Divisor::new(self.tools, &mut a, n, ZERO_EXPONENT);
        self.rescaled(&mut result, |q| divisor.log(self.tools, q, scratch))?;
        export(out, &result);
        Ok(())
    }

    /// Computes (a/a(0))^e.
    pub fn power<T: Scalar>(
        self,
        out: &mut [Wide<T>],
        operands: [&[Wide<T>]; 2],
        e: Ratio,
        mut scratch: Scratch,
    ) -> Result<()> {
        let Imported { mut result, mut a, .. } =
            self.import_all(&[Wide::ONE], out.len(), operands, &mut scratch)?;
        self.review.check_divisor(a.terms().at(0))?;
        let e = self.review.noisy_exponent(e);
        self.rescaled(&mut result, |f| {
            operations::power_of_rest(self.tools, f, &mut a, e, ZERO_EXPONENT, scratch)
        })?;
        export(out, &result);
        Ok(())
    }

    /// Computes a^e, by squaring.
    pub fn whole_power<T: Scalar>(
        self,
        out: &mut [Wide<T>],
        operands: [&[Wide<T>]; 2],
        e: u64,
        mut scratch: Scratch,
    ) -> Result<()> {
        let n = out.len();
        let Imported { mut result, mut a, .. } = self.import_all(&[], n, operands, &mut scratch)?;
        let valuation = a.terms().trim().start;
        let end = a.terms().trim().end();
        // The power starts at this index. The result stays zero if the index is too high, or if a is zero.
        let start = (valuation as u64).saturating_mul(e) as usize;
        if start < n && valuation != end {
            // A double holds only 53 bits of an exponent.
            if e as f64 as u64 != e {
                return Err(ErrorCode::Precision);
            }
            let mut base = a.part(valuation..end.min(valuation + n - start));
            let is_signed = base.terms().has_both_signs();
            let noise = if is_signed { self.review.noise() } else { None };
            let squaring = Squaring { e: e as f64, floor: ZERO_EXPONENT, is_signed, noise };
            squaring.run(self.tools, &mut result.part(start..n), &mut base, scratch)?;
        }
        export(out, &result);
        Ok(())
    }

    /// Copies both operands to the scratch, with a result of `len` terms that starts as the series `initial`.
    fn import_all<'s, T: Scalar>(
        self,
        initial: &[Wide<T>],
        len: usize,
        [a, b]: [&[Wide<T>]; 2],
        scratch: &mut Scratch<'s>,
    ) -> Result<Imported<'s, T>> {
        let result = self.import(initial, len, scratch)?;
        let a = self.import(a, a.len(), scratch)?;
        let b = self.import(b, b.len(), scratch)?;
        Ok(Imported { result, a, b })
    }

    /// Copies `terms` to the scratch, and pads them with zeros to `len` terms.
    fn import<'s, T: Scalar>(
        self,
        terms: &[Wide<T>],
        len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Series<'s, T>> {
        let mut series = Series::new(len, scratch)?;
        series.part(terms.len()..len).clear();
        let front = &mut series;
        vectorized!(self.tools.backend, front.assign(terms.iter().copied()));
        Ok(series)
    }

    /// Has a linear `solve` turn the right side in `f` into its solution, at the [scale](Review::scale) of
    /// this run.
    fn rescaled<T: Scalar>(
        self,
        f: &mut Series<T>,
        solve: impl FnOnce(&mut Series<T>) -> Result<()>,
    ) -> Result<()> {
        self.scale(f, self.review.scale());
        solve(f)?;
        self.scale(f, self.review.scale().recip());
        Ok(())
    }

    /// Multiplies a series by a `factor`, which costs nothing if the factor is 1.
    fn scale<T: Scalar>(self, series: &mut Series<T>, factor: f64) {
        if factor != 1.0 {
            series.scale(self.tools.backend, factor);
        }
    }
}

/// Copies the terms of a `result` to `out`.
fn export<T: Scalar>(out: &mut [Wide<T>], result: &Series<T>) {
    for (out, term) in out.iter_mut().zip(result.terms().iter()) {
        *out = term;
    }
}
