//! Products and routines on whole arrays of doubles.

use super::kind::OverDoubles;
use crate::error::{ErrorCode, Result};
use crate::float::Scalar;
use crate::float::numbers::wide::{Series, Wide, ZERO_EXPONENT};
use crate::float::operations::{self, Divisor};
use crate::float::solvers::power::Squaring;
use crate::formula::ir::Routine;
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::series::generic::Arithmetic;

type OnSeries<'a, T> = dyn Fn(&mut Series<T>, [&mut Series<T>; 2], Scratch) -> Result<()> + 'a;

impl<T: Scalar> OverDoubles<'_, T> {
    fn import<'s>(&self, terms: &[Wide<T>], len: usize, scratch: &mut Scratch<'s>) -> Result<Series<'s, T>> {
        let mut series = Series::new(len, scratch)?;
        series.part(terms.len()..len).clear();
        let front = &mut series;
        vectorized!(self.tools.backend, front.assign(terms.iter().copied()));
        Ok(series)
    }

    /// Has `work` turn a series that starts as the `numerator` into the result.
    pub(super) fn on_series(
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

    pub(super) fn scale(&self, series: &mut Series<T>, factor: f64) {
        if factor != 1.0 {
            series.scale(self.tools.backend, factor);
        }
    }

    pub(super) fn solve(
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
