//! The sentence that says why a function of doubles was refused.

use std::fmt;
use std::ops::Range;

use super::FloatJob;
use crate::error::{Error, ErrorCode};
use crate::float::Scalar;
use crate::float::functions::check_finite;
use crate::lanes::DefaultFloatMode;

/// An input, with the name that messages give it.
#[derive(Clone, Copy)]
struct NamedInput<'a, T> {
    name: &'static str,
    terms: &'a [T],
}

/// The coefficient of x^`k` in an input, which breaks a condition.
struct BadTerm<T> {
    input_name: &'static str,
    k: usize,
    value: Printed<T>,
}

impl<'a, T: Scalar> FloatJob<'a, T> {
    /// Returns the error with this `code`, and the sentence that names its cause. `first_overflow` is the index
    /// of the first term of the result that is not finite.
    #[cold]
    pub(super) fn explain(self, n: usize, first_overflow: usize, code: ErrorCode) -> Error {
        // The explanation compares and prints doubles, which the caller's mode must not affect.
        let _mode = DefaultFloatMode::enter();
        match code {
            ErrorCode::NotFinite => self.explain_not_finite(n, first_overflow),
            ErrorCode::Negative => self.explain_negative(n),
            ErrorCode::ConstantTerm => self.explain_constant_term(),
            _ => Error::plain_in(code, self.function_name()),
        }
    }

    fn explain_not_finite(self, n: usize, first_overflow: usize) -> Error {
        let refuse =
            |cause: fmt::Arguments| Error::in_function(ErrorCode::NotFinite, self.function_name(), cause);
        if let Self::Pow(_, e) = self
            && !e.is_finite()
        {
            return refuse(format_args!("e must be finite, but it is {e}"));
        }
        let bad_term = self.find_bad_term(0..n, &|term| check_finite(&[term]).is_err());
        if let Some(BadTerm { input_name, k, value }) = bad_term {
            return refuse(format_args!(
                "the coefficient of x^{k} in {input_name} must be finite, but it is {value}"
            ));
        }
        refuse(format_args!("the coefficient of x^{first_overflow} in the result is too large for a double"))
    }

    fn explain_negative(self, n: usize) -> Error {
        let bad_term = self.find_bad_term(1..n, &|term| term.to_complex().re < 0.0);
        let BadTerm { input_name, k, value } = bad_term.expect("a term is negative");
        let cause =
            format_args!("the coefficient of x^{k} in {input_name} must not be negative, but it is {value}");
        Error::in_function(ErrorCode::Negative, self.function_name(), cause)
    }

    fn explain_constant_term(self) -> Error {
        let refuse =
            |cause: fmt::Arguments| Error::in_function(ErrorCode::ConstantTerm, self.function_name(), cause);
        let NamedInput { name, terms } = self.last_input();
        let constant = terms.first().copied().unwrap_or(T::ZERO);
        if constant.is_zero() {
            return refuse(format_args!("the constant term of {name} must not be 0, but it is"));
        }
        let value = Printed(constant);
        refuse(format_args!(
            "the constant term of {name} must be positive for a real result, but it is {value}"
        ))
    }

    /// Returns the first term of an input that has one of the `indices` and `is_bad`.
    fn find_bad_term(self, indices: Range<usize>, is_bad: &dyn Fn(T) -> bool) -> Option<BadTerm<T>> {
        let inputs = [self.first_of_two_inputs(), Some(self.last_input())];
        for input in inputs.into_iter().flatten() {
            let end = indices.end.min(input.terms.len());
            if let Some(k) = (indices.start..end).find(|&k| is_bad(input.terms[k])) {
                return Some(BadTerm { input_name: input.name, k, value: Printed(input.terms[k]) });
            }
        }
        None
    }

    fn function_name(self) -> &'static str {
        match self {
            Self::Exp(_) => "exp",
            Self::ExpLn(_) => "exp_ln",
            Self::Mul(..) => "mul",
            Self::Inv(_) => "inv",
            Self::Div(..) => "div",
            Self::Log(_) => "log",
            Self::Pow(..) => "pow",
        }
    }

    fn first_of_two_inputs(self) -> Option<NamedInput<'a, T>> {
        match self {
            Self::Mul(a, _) | Self::Div(a, _) => Some(NamedInput { name: "a", terms: a }),
            Self::Exp(_) | Self::ExpLn(_) | Self::Inv(_) | Self::Log(_) | Self::Pow(..) => None,
        }
    }

    /// Returns the last input, which is the only one whose constant term has to meet a condition.
    fn last_input(self) -> NamedInput<'a, T> {
        match self {
            Self::Exp(h) | Self::ExpLn(h) => NamedInput { name: "h", terms: h },
            Self::Inv(a) | Self::Log(a) | Self::Pow(a, _) => NamedInput { name: "a", terms: a },
            Self::Mul(_, b) | Self::Div(_, b) => NamedInput { name: "b", terms: b },
        }
    }
}

/// A number that prints as `1.0` if its type is real, and as `1.0-2.0i` if its type is complex.
struct Printed<T>(T);

impl<T: Scalar> fmt::Display for Printed<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(number) = self;
        match number.parts() {
            [re, im] => write!(formatter, "{re:?}{im:+?}i"),
            parts => write!(formatter, "{:?}", parts[0]),
        }
    }
}
