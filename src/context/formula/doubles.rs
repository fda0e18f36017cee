//! Formulas in real and complex doubles.

use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::builder::{Formula, NOT_RESIDUES};
use super::expansion::Expansion;
use super::options::Options;
use crate::context::{Answer, FloatContext};
use crate::error::{Error, ErrorCode, Result};
use crate::float::{Accuracy, Scalar};
use crate::formula::inputs::{Checked, InputTerm, Numbers};
use crate::formula::methods::Doubles;
use crate::formula::{Call, Field, Powers, driver};
use crate::integer::{Int, Resources};
use crate::memory::List;
use crate::threads::Pool;

impl FloatContext {
    /// Fills `out` with the first coefficients of a formula, and returns the powers that they belong to. Each is
    /// right to 1e-10 of itself, whether or not terms cancel.
    pub fn expand(&self, out: &mut [f64], formula: Formula<f64>) -> Result<Powers, Error> {
        let n = formula.options.n_for_len(out.len())?;
        let expansion = self.compute_formula(n, formula)?;
        Ok(expansion.write(out))
    }

    /// Fills `out` with the first coefficients of a formula over the complex numbers, and returns their
    /// powers. Each is right to 1e-10 of itself.
    pub fn expand_complex(&self, out: &mut [[f64; 2]], formula: Formula<[f64; 2]>) -> Result<Powers, Error> {
        let Formula { inputs, options } = formula;
        let inputs = inputs.iter().map(|&(name, terms)| (name, cast_slice::<_, Complex64>(terms)));
        let inputs = List::collect(inputs, self.budget())?;
        let n = options.n_for_len(out.len())?;
        let expansion = self.compute_formula(n, Formula { inputs: &inputs, options })?;
        Ok(expansion.write(cast_slice_mut::<_, f64>(out)))
    }

    /// Does what [`Self::expand`] does, for inputs that are any fractions. The fractions are not rounded
    /// first.
    pub fn expand_fractions<'a>(
        &self,
        out: &mut [f64],
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Powers, Error> {
        let n = formula.options.n_for_len(out.len())?;
        let expansion = self.compute_fractions::<f64>(n, formula)?;
        Ok(expansion.write(out))
    }

    /// Does what [`Self::expand_complex`] does, for inputs that are any fractions.
    pub fn expand_complex_fractions<'a>(
        &self,
        out: &mut [[f64; 2]],
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Powers, Error> {
        let n = formula.options.n_for_len(out.len())?;
        let expansion = self.compute_fractions::<Complex64>(n, formula)?;
        Ok(expansion.write(cast_slice_mut::<_, f64>(out)))
    }

    /// Computes `n` terms or rows of a formula whose inputs are doubles.
    pub(crate) fn compute_formula<T: Scalar + InputTerm>(
        &self,
        n: usize,
        formula: Formula<T>,
    ) -> Result<Expansion<'_>, Error> {
        // A result of no terms reads no input, so no input is checked.
        let inputs = if n == 0 { &[] } else { formula.inputs };
        let is_finite = |term: T| term.parts().iter().all(|part| part.is_finite());
        let inputs = Checked::new(inputs, NOT_RESIDUES, ErrorCode::NotFinite, "be finite", is_finite)?;
        self.expand_checked::<T>(n, formula.options, &inputs)
    }

    /// Computes `n` terms or rows of a formula whose inputs are fractions.
    pub(crate) fn compute_fractions<'a, T: Scalar>(
        &self,
        n: usize,
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Expansion<'_>, Error> {
        let inputs = formula.checked_inputs()?;
        self.expand_checked::<T>(n, formula.options, &inputs)
    }

    /// Computes `n` terms or rows of a formula whose inputs have passed their checks.
    fn expand_checked<T: Scalar>(
        &self,
        n: usize,
        options: Options,
        inputs: &dyn Numbers,
    ) -> Result<Expansion<'_>, Error> {
        options.result_len(n)?;
        if n == 0 {
            return Ok(Expansion::empty());
        }
        let field = if T::PARTS == 1 { Field::Real } else { Field::Complex };
        let accuracy = if options.is_fast { Accuracy::InNorm } else { Accuracy::BySizes };
        let strategy = Doubles::<T> {
            tools: self.tools(accuracy),
            workspaces: &self.workspaces,
            is_fast: options.is_fast,
            scalar: PhantomData,
        };
        let pool = Pool::default();
        let resources = Resources::new(self.backend, &pool, &self.workspaces);
        let expand = |call: &mut Call| driver::expand(call, &strategy, &|| self.roots.release());
        let (lease, powers) = options.with_call(resources, n, field, inputs, expand)?;
        Ok(Expansion { answer: Answer::of_doubles(lease), powers })
    }
}
