//! A formula as a Rust caller builds it.

use std::fmt;

use super::options::{Options, argument};
use crate::error::{Error, ErrorCode};
use crate::formula::inputs::Checked;
use crate::formula::{self, InputNames, Request};
use crate::integer::Int;
use crate::memory::{Budget, List};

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
    pub(crate) inputs: &'a [(&'a str, &'a [T])],
    pub(crate) options: Options<'a>,
}

impl<'a, T> Formula<'a, T> {
    /// Without inputs.
    pub fn new(text: &'a str) -> Self {
        Self { inputs: &[], options: Options { text, ..Options::default() } }
    }

    fn with(mut self, change: impl FnOnce(&mut Options<'a>)) -> Self {
        change(&mut self.options);
        self
    }

    /// All terms of an input count, also past n. One term is a number.
    pub fn inputs(self, inputs: &'a [(&'a str, &'a [T])]) -> Self {
        Self { inputs, ..self }
    }

    /// Whether term k of the result is multiplied by k!. Inputs are not scaled.
    pub fn egf(self, is_egf: bool) -> Self {
        self.with(|options| options.is_egf = is_egf)
    }

    /// Skips so many terms, or rows.
    pub fn first(self, first: u64) -> Self {
        self.with(|options| options.first = first)
    }

    /// Above 0, the text has a second variable, and each term is a row of so many numbers.
    pub fn columns(self, columns: usize) -> Self {
        self.with(|options| options.columns = columns)
    }

    /// Their names, as `"s"` or `"z,t"`. By default they come from the text.
    pub fn variables(self, variables: &'a str) -> Self {
        self.with(|options| options.variables = variables)
    }

    /// The point to expand at: a constant such as `"pi/2"`, or `"inf"` or `"-inf"`.
    pub fn at(self, point: &'a str) -> Self {
        self.with(|options| options.at = point)
    }

    /// Whether the series may start at any power and have fractional ones, which `expand` then returns.
    pub fn powers(self, has_powers: bool) -> Self {
        self.with(|options| options.has_powers = has_powers)
    }

    /// In doubles, whether to take one pass without a check.
    pub fn fast(self, is_fast: bool) -> Self {
        self.with(|options| options.is_fast = is_fast)
    }

    /// At any precision, whether the result is complex.
    pub fn complex(self, is_complex: bool) -> Self {
        self.with(|options| options.is_complex = is_complex)
    }

    /// As [`IntContext::set_progress`](crate::IntContext::set_progress), for this call and in any kind of number.
    pub fn progress(self, progress: &'a (dyn Fn(f64) -> bool + Sync)) -> Self {
        self.with(|options| options.progress = Some(progress))
    }

    /// Writes the variables that the text is read with, as [`Self::variables`] takes them: `q`, or with columns `z,t`.
    ///
    /// ```
    /// let mut names = String::new();
    /// fastexp::Formula::<u64>::new("1/(1 - q*t); t = 2").write_variables(&mut names)?;
    /// assert_eq!(names, "q");
    /// # Ok::<(), fastexp::Refusal>(())
    /// ```
    pub fn write_variables(&self, out: &mut dyn fmt::Write) -> Result<(), Error> {
        let budget = Budget::new()?;
        let names = List::collect(self.inputs.iter().map(|input| input.0), &budget)?;
        let inputs = InputNames(&names);
        let request = Request { width: self.options.columns, ..self.options.request(1)? };
        let [first, second] = formula::variables(&request, self.options.text, &inputs, &budget)?;
        let outcome =
            if self.options.columns > 0 { write!(out, "{first},{second}") } else { out.write_str(first) };
        outcome.map_err(|_| argument(format_args!("There is no room for the names of the variables.")))
    }
}

impl<'a> Formula<'a, [Int<'a>; 2]> {
    /// Returns the inputs, unless a denominator is 0.
    pub(super) fn checked_inputs(&self) -> Result<Checked<'a, [Int<'a>; 2]>, Error> {
        let has_denominator = |[_, denominator]: [Int; 2]| !denominator.limbs().is_empty();
        Checked::new(self.inputs, 0, ErrorCode::Argument, "not have the denominator 0", has_denominator)
    }
}
