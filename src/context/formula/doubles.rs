//! Formulas in real and complex doubles.

use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::builder::Formula;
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
        let (answer, powers) = self.compute_formula(formula.options.rows(out.len())?, formula)?;
        answer.write(0, out);
        Ok(powers)
    }

    /// Works as [`Self::expand`], over the complex numbers.
    pub fn expand_complex(&self, out: &mut [[f64; 2]], formula: Formula<[f64; 2]>) -> Result<Powers, Error> {
        let Formula { inputs, options } = formula;
        let inputs = inputs.iter().map(|&(name, terms)| (name, cast_slice::<_, Complex64>(terms)));
        let inputs = List::collect(inputs, self.budget())?;
        let (answer, powers) =
            self.compute_formula(options.rows(out.len())?, Formula { inputs: &inputs, options })?;
        answer.write(0, cast_slice_mut::<_, f64>(out));
        Ok(powers)
    }

    /// Works as [`Self::expand`], for inputs that are any fractions. They count as the exact numbers that they are.
    pub fn expand_fractions<'a>(
        &self,
        out: &mut [f64],
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Powers, Error> {
        let (answer, powers) = self.compute_fractions::<f64>(formula.options.rows(out.len())?, formula)?;
        answer.write(0, out);
        Ok(powers)
    }

    /// Works as [`Self::expand_complex`], for inputs that are any fractions.
    pub fn expand_complex_fractions<'a>(
        &self,
        out: &mut [[f64; 2]],
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Powers, Error> {
        let (answer, powers) =
            self.compute_fractions::<Complex64>(formula.options.rows(out.len())?, formula)?;
        answer.write(0, cast_slice_mut::<_, f64>(out));
        Ok(powers)
    }

    pub(crate) fn compute_formula<T: Scalar + InputTerm>(
        &self,
        n: usize,
        formula: Formula<T>,
    ) -> Result<(Answer<'_>, Powers), Error> {
        let inputs = if n == 0 { &[] } else { formula.inputs };
        let is_finite = |term: T| term.parts().iter().all(|part| part.is_finite());
        let inputs = Checked::new(inputs, 0, ErrorCode::NotFinite, "be finite", is_finite)?;
        self.doubles::<T>(n, formula.options, &inputs)
    }

    pub(crate) fn compute_fractions<'a, T: Scalar>(
        &self,
        n: usize,
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<(Answer<'_>, Powers), Error> {
        self.doubles::<T>(n, formula.options, &formula.checked_inputs()?)
    }

    fn doubles<T: Scalar>(
        &self,
        n: usize,
        options: Options,
        inputs: &dyn Numbers,
    ) -> Result<(Answer<'_>, Powers), Error> {
        options.numbers(n)?;
        if n == 0 {
            return Ok((Answer::EMPTY, Powers::default()));
        }
        let field = if T::PARTS == 1 { Field::Real } else { Field::Complex };
        let strategy = Doubles::<T> {
            tools: self.tools(if options.is_fast { Accuracy::InNorm } else { Accuracy::BySizes }),
            workspaces: &self.workspaces,
            is_fast: options.is_fast,
            scalar: PhantomData,
        };
        let pool = Pool::default();
        let resources = Resources::new(self.backend, &pool, &self.workspaces);
        let expand = |call: &mut Call| driver::expand(call, &strategy, &|| self.roots.release());
        let (lease, powers) = options.call(resources, n, field, inputs, expand)?;
        Ok((Answer::of_doubles(lease), powers))
    }
}
