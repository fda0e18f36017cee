//! A formula with all that is asked of it, and its way from a context to a kind of number.

use std::fmt;

use super::throttle::Watch;
use crate::error::{Error, ErrorCode};
use crate::formula::inputs::Numbers;
use crate::formula::{Call, Field, Point, Request};
use crate::integer::{ProgressFn, Resources};
use crate::lanes::DefaultFloatMode;
use crate::memory::{MAX_LEN, Reporter};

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

fn is_infinity(word: &str) -> bool {
    ["inf", "infinity", "oo", "∞"].iter().any(|spelling| spelling.eq_ignore_ascii_case(word.trim()))
}

pub(super) fn argument(cause: fmt::Arguments) -> Error {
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

    pub(super) fn request(&self, n: usize) -> Result<Request<'a, &'a str>, Error> {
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
