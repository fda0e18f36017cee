//! The options of a formula, and the [`Call`] that the driver gets from them.

use std::fmt;

use super::rules::{expansion_len, read_point};
use super::throttle::Throttle;
use crate::error::{Error, ErrorCode};
use crate::formula::inputs::Numbers;
use crate::formula::{Call, Field, Request, Shortcuts};
use crate::integer::{ProgressFn, Resources};
use crate::lanes::DefaultFloatMode;
use crate::memory::Reporter;

/// The text of a formula, and all that is asked of it. The setters of [`Formula`](super::Formula) describe the
/// fields.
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
    pub shortcuts: Shortcuts,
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

/// Returns whether a word can name a variable.
fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// Returns an error with the code `Argument`.
pub(super) fn bad_argument(cause: fmt::Arguments) -> Error {
    Error::without_place(ErrorCode::Argument, cause)
}

impl<'a> Options<'a> {
    /// Returns the number of coefficients in a row, which is 1 in one variable.
    fn row_len(&self) -> usize {
        self.columns.max(1)
    }

    /// Returns the number n of terms, or rows, in a result of `len` coefficients.
    pub(super) fn n_for_len(&self, len: usize) -> Result<usize, Error> {
        if !len.is_multiple_of(self.row_len()) {
            return Err(bad_argument(format_args!("The output must hold whole rows.")));
        }
        Ok(len / self.row_len())
    }

    /// Returns the number of coefficients in a result of `n` terms, or rows, unless there are too many.
    pub(crate) fn result_len(&self, n: usize) -> Result<usize, ErrorCode> {
        Ok(expansion_len(n, self.columns)?)
    }

    /// Returns how many real numbers make up a rounded coefficient.
    pub(crate) fn parts(&self) -> usize {
        if self.is_complex { 2 } else { 1 }
    }

    /// Returns the field that the constants of a rounded result may lie in.
    pub(super) fn rounded_field(&self) -> Field {
        if self.is_complex { Field::Complex } else { Field::Real }
    }

    /// Returns the names of the first and the second variable, as far as the caller gave them.
    fn variable_names(&self) -> Result<[Option<&'a str>; 2], Error> {
        if self.variables.trim().is_empty() {
            return Ok([None, None]);
        }
        let mut names = self.variables.split(',').map(str::trim);
        let first = names.next();
        let second = names.next();
        let has_third = names.next().is_some();
        let are_names = first.is_none_or(is_name) && second.is_none_or(is_name);
        let has_bad_second = second.is_some() && (self.columns == 0 || second == first);
        if has_third || !are_names || has_bad_second {
            return Err(bad_argument(format_args!(
                "The variables must be one name, or with columns two that a comma separates."
            )));
        }
        Ok([first, second])
    }

    /// Returns the request for `n` terms. The driver sets its width.
    pub(super) fn request(&self, n: usize) -> Result<Request<'a, &'a str>, Error> {
        Ok(Request {
            n,
            first: self.first,
            width: 0,
            variables: self.variable_names()?,
            point: read_point(self.at),
            is_egf: self.is_egf,
            has_powers: self.has_powers,
        })
    }

    /// Lends `work` the call for `n` ≥ 1 terms, in the default floating-point mode and with the caller's callback.
    pub(super) fn with_call<R>(
        &self,
        resources: Resources,
        n: usize,
        field: Field,
        inputs: &dyn Numbers,
        work: impl FnOnce(&mut Call) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let _mode = DefaultFloatMode::enter();
        let request = self.request(n)?;
        let throttle = self.progress.map(Throttle::new);
        let progress = |done| throttle.as_ref().is_none_or(|throttle| throttle.report(done));
        let listener = |done| throttle.as_ref().map_or(Ok(()), |throttle| throttle.report_if_due(done));
        let reporter = if throttle.is_some() { Reporter::new(&listener) } else { Reporter::default() };
        let resources = Resources { progress: &progress, reporter, ..resources };
        let Self { text, columns, shortcuts, .. } = *self;
        let mut call =
            Call { resources, text, inputs, request, columns, field, shortcuts, search_effort: 0.into() };

        resources.report(0.0)?;
        let result = work(&mut call)?;
        resources.report(1.0)?;
        Ok(result)
    }
}
