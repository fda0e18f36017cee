//! A formula with all that is asked of it, and its way from a context to a kind of number.

use std::fmt;

use super::watch::Watch;
use crate::error::{Error, ErrorCode};
use crate::formula::inputs::{Checked, Numbers};
use crate::formula::{self, Call, Field, InputNames, Point, Request};
use crate::integer::{Int, ProgressFn, Resources};
use crate::lanes::DefaultFloatMode;
use crate::memory::{Budget, List, MAX_LEN, Reporter};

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

/// All but the inputs.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub text: &'a str,
    pub is_egf: bool,
    pub is_fast: bool,
    pub is_complex: bool,
    pub has_powers: bool,
    pub first: u64,
    pub columns: usize,
    pub variables: &'a str,
    pub at: &'a str,
    pub progress: Option<ProgressFn<'a>>,
}

// A callback is only called: what it holds is no part of any state that a panic could break.
impl std::panic::UnwindSafe for Options<'_> {}
impl std::panic::RefUnwindSafe for Options<'_> {}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Options")
            .field("text", &self.text)
            .field("is_egf", &self.is_egf)
            .finish_non_exhaustive()
    }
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

fn is_infinity(word: &str) -> bool {
    ["inf", "infinity", "oo", "∞"].iter().any(|spelling| spelling.eq_ignore_ascii_case(word.trim()))
}

fn argument(cause: fmt::Arguments) -> Error {
    Error::new(ErrorCode::Argument, 0..0, cause)
}

impl<'a> Options<'a> {
    /// The terms or rows that so many numbers are.
    pub(super) fn rows(&self, len: usize) -> Result<usize, Error> {
        let is_whole = len.is_multiple_of(self.columns.max(1));
        is_whole
            .then(|| len / self.columns.max(1))
            .ok_or_else(|| argument(format_args!("The output must hold whole rows.")))
    }

    /// The numbers that so many terms or rows are.
    pub(crate) fn numbers(&self, n: usize) -> Result<usize, ErrorCode> {
        n.checked_mul(self.columns.max(1))
            .filter(|&len| len.max(self.columns) <= MAX_LEN)
            .ok_or(ErrorCode::TooLong)
    }

    /// Returns how many real numbers a rounded coefficient is.
    pub(crate) fn parts(&self) -> usize {
        if self.is_complex { 2 } else { 1 }
    }

    /// Returns the numbers that the constants of a rounded result may lie among.
    pub(super) fn rounded_field(&self) -> Field {
        if self.is_complex { Field::Complex } else { Field::Real }
    }

    fn request(&self, n: usize) -> Result<Request<'a, &'a str>, Error> {
        let mut names =
            self.variables.split(',').map(str::trim).filter(|_| !self.variables.trim().is_empty());
        let variables = [names.next(), names.next()];
        let is_name = |name: &&str| {
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        if names.next().is_some()
            || !variables.iter().flatten().all(is_name)
            || variables[1].is_some() && (self.columns == 0 || variables[0] == variables[1])
        {
            return Err(argument(format_args!(
                "The variables must be one name, or with columns two that a comma separates."
            )));
        }
        let point = match self.at.trim() {
            "" | "0" => Point::Zero,
            at if is_infinity(at.trim_start_matches('+')) => Point::Infinity,
            at if at.strip_prefix(['-', '−']).is_some_and(is_infinity) => Point::MinusInfinity,
            at => Point::At(at),
        };
        Ok(Request {
            n,
            first: self.first,
            width: 0,
            variables,
            point,
            is_egf: self.is_egf,
            has_powers: self.has_powers,
        })
    }

    /// Has `work` compute `n` ≥ 1 terms, in the default floating-point mode and with the caller's callback.
    pub(super) fn call<R>(
        &self,
        resources: Resources,
        n: usize,
        field: Field,
        inputs: &dyn Numbers,
        work: impl FnOnce(&mut Call) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let _mode = DefaultFloatMode::enter();
        let request = self.request(n)?;
        let watch = self.progress.map(Watch::new);
        let progress = |done| watch.as_ref().is_none_or(|watch| watch.report(done));
        let listener = |done| watch.as_ref().map_or(Ok(()), |watch| watch.report_if_due(done));
        let reporter = if watch.is_some() { Reporter::new(&listener) } else { Reporter::default() };
        let resources = Resources { progress: &progress, reporter, ..resources };

        resources.report(0.0)?;
        let Self { text, columns, .. } = *self;
        let result =
            work(&mut Call { resources, text, inputs, request, columns, field, search_effort: 0.into() })?;
        resources.report(1.0)?;
        Ok(result)
    }
}

impl<'a> Formula<'a, [Int<'a>; 2]> {
    /// Returns the inputs, unless a denominator is 0.
    pub(super) fn checked_inputs(&self) -> Result<Checked<'a, [Int<'a>; 2]>, Error> {
        let has_denominator = |[_, denominator]: [Int; 2]| !denominator.limbs().is_empty();
        Checked::new(self.inputs, 0, ErrorCode::Argument, "not have the denominator 0", has_denominator)
    }
}
