//! A formula as a Rust caller builds it.

use std::fmt;

use super::options::{Options, bad_argument};
use crate::error::{Error, ErrorCode};
use crate::formula::inputs::{Checked, InputTerm};
use crate::formula::{self, InputNames, Request, Shortcuts};
use crate::memory::{Budget, List};

/// The bound that [`Checked::new`] takes for inputs that are not residues.
pub(super) const NOT_RESIDUES: u64 = 0;

/// A formula or a system of equations, with the polynomials that it calls by name. `docs/formulas.md`
/// describes the language.
///
/// ```
/// use fastexp::{Context, Formula};
///
/// let context = Context::new(998_244_353)?;
/// let mut terms = [0; 6];
/// context.expand(&mut terms, Formula::new("T = x*mset(T)"))?;
/// assert_eq!(terms, [0, 1, 1, 2, 4, 9]);
/// context.expand(&mut terms, Formula::new("exp(f)").inputs(&[("f", &[0, 2])]).egf(true))?;
/// assert_eq!(terms, [1, 2, 4, 8, 16, 32]);
/// context.expand(&mut terms, Formula::new("1/(1 - x - x*y)").columns(3).first(2))?;
/// assert_eq!(terms, [1, 2, 1, 1, 3, 3]);
/// # Ok::<(), fastexp::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Formula<'a, T> {
    /// The name and the terms of each input.
    pub(crate) inputs: &'a [(&'a str, &'a [T])],
    pub(crate) options: Options<'a>,
}

impl<'a, T> Formula<'a, T> {
    /// Makes a formula without inputs.
    pub fn new(text: &'a str) -> Self {
        Self { inputs: &[], options: Options { text, ..Options::default() } }
    }

    /// Sets the polynomials that the text calls by name. All terms of an input count, also past n. An input
    /// of one term is a number.
    pub fn inputs(self, inputs: &'a [(&'a str, &'a [T])]) -> Self {
        Self { inputs, ..self }
    }

    /// Sets whether term k of the result is multiplied by k!. Inputs are not scaled.
    pub fn egf(mut self, is_egf: bool) -> Self {
        self.options.is_egf = is_egf;
        self
    }

    /// Sets how many terms, or rows, are skipped before the result.
    pub fn first(mut self, first: u64) -> Self {
        self.options.first = first;
        self
    }

    /// Sets the number of terms in each row. Above 0, the text has a second variable, and each coefficient of
    /// the first variable is a row.
    pub fn columns(mut self, columns: usize) -> Self {
        self.options.columns = columns;
        self
    }

    /// Names the variables, as `"s"` or `"z,t"`. By default they come from the text.
    pub fn variables(mut self, variables: &'a str) -> Self {
        self.options.variables = variables;
        self
    }

    /// Sets the point to expand at: a constant such as `"pi/2"`, or `"inf"` or `"-inf"`.
    pub fn at(mut self, point: &'a str) -> Self {
        self.options.at = point;
        self
    }

    /// Sets whether the series may start at any power and have fractional powers, which `expand` then
    /// returns.
    pub fn powers(mut self, has_powers: bool) -> Self {
        self.options.has_powers = has_powers;
        self
    }

    /// Sets whether a result in doubles takes one pass without a check.
    pub fn fast(mut self, is_fast: bool) -> Self {
        self.options.is_fast = is_fast;
        self
    }

    /// Sets whether a result at any precision is complex.
    pub fn complex(mut self, is_complex: bool) -> Self {
        self.options.is_complex = is_complex;
        self
    }

    /// Sets a callback for this call, in any kind of number. It runs now and then on the calling thread, with
    /// the share that is done. If it returns `false`, the call ends with [`ErrorCode::Cancelled`].
    pub fn progress(mut self, progress: &'a (dyn Fn(f64) -> bool + Sync)) -> Self {
        self.options.progress = Some(progress);
        self
    }

    /// Sets when the formula takes shortcuts. It is for tests, and no part of the stable interface.
    #[doc(hidden)]
    pub fn shortcuts(mut self, shortcuts: Shortcuts) -> Self {
        self.options.shortcuts = shortcuts;
        self
    }

    /// Writes the variables that the text is read with, as [`Self::variables`] takes them: `q`, or with columns `z,t`.
    ///
    /// ```
    /// let mut names = String::new();
    /// fastexp::Formula::<u64>::new("1/(1 - q*t); t = 2").write_variables(&mut names)?;
    /// assert_eq!(names, "q");
    /// # Ok::<(), fastexp::Error>(())
    /// ```
    pub fn write_variables(&self, out: &mut dyn fmt::Write) -> Result<(), Error> {
        let budget = Budget::new()?;
        let names = List::collect(self.inputs.iter().map(|&(name, _)| name), &budget)?;
        let inputs = InputNames(&names);
        let request = Request { width: self.options.columns, ..self.options.request(1)? };
        let [first, second] = formula::variables(&request, self.options.text, &inputs, &budget)?;
        let outcome =
            if self.options.columns > 0 { write!(out, "{first},{second}") } else { out.write_str(first) };
        outcome.map_err(|_| bad_argument(format_args!("There is no room for the names of the variables.")))
    }
}

impl<'a, T: InputTerm> Formula<'a, T> {
    /// Returns the inputs, unless a denominator is 0.
    pub(super) fn checked_inputs(&self) -> Result<Checked<'a, T>, Error> {
        Checked::new(
            self.inputs,
            NOT_RESIDUES,
            ErrorCode::Argument,
            "not have the denominator 0",
            T::has_denominator,
        )
    }
}
