//! Formulas in an integer context: exact terms, terms at any precision, the length of rows, and the plan.

use std::fmt::Write;

use super::builder::Formula;
use super::options::Options;
use crate::context::IntContext;
use crate::error::{Error, ErrorCode, Result};
use crate::formula::inputs::InputTerm;
use crate::formula::methods::{BinaryFloats, Digits, Doubles, Exact, LongestRow, Modular};
use crate::formula::{Call, Field, Powers, driver};
use crate::integer::{Fractions, Int, Ints};
use crate::memory::{List, assign};
use crate::precise::schedule::MAX_BITS;

/// The numbers that [`IntContext::explain`] shows the plan for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NumberKind {
    /// Fractions, as from [`IntContext::expand`].
    Exact,
    /// Residues, as from [`Context::expand`](crate::Context::expand).
    Residues,
    /// Doubles, as from [`FloatContext::expand`](crate::FloatContext::expand).
    Doubles,
    /// Floats of any precision, as from [`IntContext::expand_real`].
    Digits,
}

impl IntContext {
    /// Returns the first `n` coefficients of a formula, as numerators and positive denominators in lowest terms,
    /// and the powers that they belong to. A term of an input is a numerator and a denominator too.
    pub fn expand(&self, n: usize, formula: Formula<[Int; 2]>) -> Result<([Ints; 2], Powers), Error> {
        self.expand_terms(n, formula)
    }

    /// Does what [`Self::expand`] does, for inputs of any exact type.
    pub(crate) fn expand_terms<T: InputTerm>(
        &self,
        n: usize,
        formula: Formula<T>,
    ) -> Result<([Ints; 2], Powers), Error> {
        let len = formula.options.result_len(n)?;
        if n == 0 {
            let no_terms = Fractions::new(0, self.budget())?.into_ints(0)?;
            return Ok((no_terms, Powers::default()));
        }
        self.with_call(n, formula, Field::Rational, |call| {
            let (fractions, powers) = driver::expand(call, &Exact { primes: &self.primes }, &|| {})?;
            Ok((fractions.into_ints(len)?, powers))
        })
    }

    /// Computes the coefficients of a formula, each right to 2^−`bits` of itself. Number k is mantissa k of the
    /// result times 2^`exponents[k]`. A [complex](Formula::complex) coefficient is two numbers.
    pub fn expand_real(
        &self,
        exponents: &mut [i64],
        bits: usize,
        formula: Formula<[Int; 2]>,
    ) -> Result<(Ints, Powers), Error> {
        let parts = formula.options.parts();
        let n = formula.options.n_for_len(exponents.len() / parts)?;
        if !exponents.len().is_multiple_of(parts) {
            return Err(ErrorCode::Argument.into());
        }
        let result = self.compute_real(n, bits, formula)?;
        assign(exponents, &result.exponents);
        Ok((result.mantissas, result.powers))
    }

    /// Computes `n` terms or rows of a formula, each right to 2^−`bits` of itself.
    pub(crate) fn compute_real(
        &self,
        n: usize,
        bits: usize,
        formula: Formula<[Int; 2]>,
    ) -> Result<RealResult, Error> {
        let len = formula.options.result_len(n)? * formula.options.parts();
        if !(1..=MAX_BITS).contains(&bits) {
            let code = if bits == 0 { ErrorCode::Argument } else { ErrorCode::Precision };
            return Err(Error::without_place(
                code,
                format_args!("The precision must be from 1 to 2^20 bits."),
            ));
        }
        let finish = |floats: BinaryFloats, powers: Powers| {
            let [mantissas, _denominators] = floats.mantissas.into_ints(len)?;
            Ok(RealResult { mantissas, exponents: floats.exponents, powers })
        };
        if n == 0 {
            let no_terms = BinaryFloats {
                mantissas: Fractions::new(0, self.budget())?,
                exponents: List::new(self.budget()),
            };
            return finish(no_terms, Powers::default());
        }
        self.with_call(n, formula, formula.options.rounded_field(), |call| {
            let (floats, powers) = driver::expand(call, &Digits { bits }, &|| {})?;
            finish(floats, powers)
        })
    }

    /// Returns the columns that `n` rows of a formula in two variables fill, if each row is proven to be a
    /// polynomial. It looks at up to the formula's [columns](Formula::columns).
    pub fn columns(&self, n: usize, formula: Formula<[Int; 2]>) -> Result<Option<usize>, Error> {
        let formula = formula.columns(formula.options.columns.max(1));
        formula.options.result_len(n)?;
        if n == 0 {
            return Ok(Some(0));
        }
        let (longest, _powers) =
            self.with_call(n, formula, Field::Complex, |call| driver::expand(call, &LongestRow, &|| {}))?;
        Ok(longest)
    }

    /// Writes the plan for `n` terms of a formula in a `kind` of number, and computes none. The plan names the
    /// method that runs first, and each step with its length. The form of the plan may change.
    pub fn explain(
        &self,
        n: usize,
        formula: Formula<[Int; 2]>,
        kind: NumberKind,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        formula.options.result_len(n)?;
        let field = match kind {
            NumberKind::Exact | NumberKind::Residues => Field::Rational,
            NumberKind::Doubles | NumberKind::Digits => formula.options.rounded_field(),
        };
        self.with_call(n.max(1), formula, field, |call| match kind {
            NumberKind::Exact => driver::explain::<Exact>(call, out),
            NumberKind::Residues => driver::explain::<Modular<()>>(call, out),
            NumberKind::Doubles => driver::explain::<Doubles<f64>>(call, out),
            NumberKind::Digits => driver::explain::<Digits>(call, out),
        })
    }

    /// Lends `work` the call for `n` ≥ 1 terms. A formula without a callback gets the context's.
    fn with_call<T: InputTerm, R>(
        &self,
        n: usize,
        formula: Formula<T>,
        field: Field,
        work: impl FnOnce(&mut Call) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let context_progress = self.progress.as_deref().map(|progress| progress as _);
        let progress = formula.options.progress.or(context_progress);
        let options = Options { progress, ..formula.options };
        let inputs = formula.checked_inputs()?;
        options.with_call(self.resources(&|_| true), n, field, &inputs, work)
    }
}

/// The numbers of [`IntContext::expand_real`].
pub(crate) struct RealResult {
    pub mantissas: Ints,
    /// The exponents of the mantissas. Zeros at the end may be missing.
    pub exponents: List<i64>,
    pub powers: Powers,
}
