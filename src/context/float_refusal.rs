//! The sentence that says why a function of doubles was refused.

use std::fmt;

use super::FloatJob;
use crate::error::{Error, ErrorCode};
use crate::float::Scalar;
use crate::float::functions::check_finite;

impl<'a, T: Scalar> FloatJob<'a, T> {
    /// The function and its inputs. The conditions on a constant term are on the last.
    fn names(self) -> (&'static str, [(&'static str, &'a [T]); 2]) {
        match self {
            Self::Exp(h) => ("exp", [("h", h); 2]),
            Self::ExpLn(h) => ("exp_ln", [("h", h); 2]),
            Self::Mul(a, b) => ("mul", [("a", a), ("b", b)]),
            Self::Inv(a) => ("inv", [("a", a); 2]),
            Self::Div(a, b) => ("div", [("a", a), ("b", b)]),
            Self::Log(a) => ("log", [("a", a); 2]),
            Self::Pow(a, _) => ("pow", [("a", a); 2]),
        }
    }

    /// Returns the error with this code, and the sentence that names its cause. `overflow` is the first term of
    /// the result that is not finite.
    #[cold]
    pub(super) fn explain(self, n: usize, overflow: usize, error: ErrorCode) -> Error {
        let (function, inputs @ [_, (name, last)]) = self.names();
        let say = |cause: fmt::Arguments| Error::in_function(error, function, cause);
        let find = |from: usize, is_bad: &dyn Fn(T) -> bool| {
            let first = |input: &[T]| {
                input.iter().copied().enumerate().take(n).skip(from).find(|term| is_bad(term.1))
            };
            inputs.iter().find_map(|&(name, input)| first(input).map(|(k, x)| (name, k, Shown(x))))
        };
        let constant = last.first().copied().unwrap_or(T::ZERO);
        match (error, self) {
            (ErrorCode::NotFinite, Self::Pow(_, e)) if !e.is_finite() => {
                say(format_args!("e must be finite, but it is {e}"))
            }
            (ErrorCode::NotFinite, _) => match find(0, &|x| check_finite(&[x]).is_err()) {
                Some((name, k, x)) => {
                    say(format_args!("the coefficient of x^{k} in {name} must be finite, but it is {x}"))
                }
                None => say(format_args!(
                    "the coefficient of x^{overflow} in the result is too large for a double"
                )),
            },
            (ErrorCode::Negative, _) => {
                let (_, k, x) = find(1, &|x| x.parts()[0] < 0.0).expect("a term is negative");
                say(format_args!("the coefficient of x^{k} in {name} must not be negative, but it is {x}"))
            }
            (ErrorCode::ConstantTerm, _) if constant.is_zero() => {
                say(format_args!("the constant term of {name} must not be 0, but it is"))
            }
            (ErrorCode::ConstantTerm, _) => say(format_args!(
                "the constant term of {name} must be positive for a real result, but it is {}",
                Shown(constant)
            )),
            _ => Error::plain_in(error, function),
        }
    }
}

struct Shown<T>(T);

impl<T: Scalar> fmt::Display for Shown<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.parts() {
            [re, im] => write!(formatter, "{re:?}{im:+?}i"),
            parts => write!(formatter, "{:?}", parts[0]),
        }
    }
}
