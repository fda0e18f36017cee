//! A function of doubles with its inputs, and the sentence that says why it was refused.

use std::fmt;

use crate::error::{Error, ErrorCode, Result};
use crate::float::functions::{self, check_finite};
use crate::float::{Scalar, Tools};
use crate::integer::Resources;
use crate::memory::{Scratch, clip, trim};
use crate::precise::{Operation, arrays};

#[derive(Clone, Copy)]
pub enum FloatJob<'a, T> {
    Exp(&'a [T]),
    /// Only for real numbers.
    ExpLn(&'a [T]),
    Mul(&'a [T], &'a [T]),
    Inv(&'a [T]),
    Div(&'a [T], &'a [T]),
    Log(&'a [T]),
    Pow(&'a [T], f64),
}

impl<'a, T: Scalar> FloatJob<'a, T> {
    #[inline]
    pub(super) fn run(self, tools: Tools, out: &mut [T], scratch: Scratch) -> Result<()> {
        let n = out.len();
        let read = |input| check_finite(clip(input, 0..n)).map(|()| clip(input, 0..n));
        match self {
            Self::Exp(h) => functions::exp(tools, out, read(h)?, scratch),
            Self::ExpLn(h) => functions::exp_ln(
                tools,
                bytemuck::cast_slice_mut(out),
                bytemuck::cast_slice(read(h)?),
                scratch,
            ),
            Self::Mul(a, b) => functions::mul(tools, out, read(a)?, read(b)?, scratch),
            Self::Inv(a) => functions::div(tools, out, &[T::ONE], read(a)?, scratch),
            Self::Div(a, b) => functions::div(tools, out, read(a)?, read(b)?, scratch),
            Self::Log(a) => functions::log(tools, out, read(a)?, scratch),
            Self::Pow(a, e) => functions::pow(tools, out, read(a)?, e, scratch),
        }
    }

    /// Runs a job that has met its conditions, and that doubles cannot settle, at any precision.
    #[cold]
    pub(super) fn run_precisely(self, resources: Resources, out: &mut [T], scratch: Scratch) -> Result<()> {
        let n = out.len();
        let zero = [T::ZERO];
        let one = [T::ONE];
        let read = |input: &'a [T]| match trim(input, n) {
            [] => &zero[..],
            terms => terms,
        };
        let mut leading_zeros = 0;
        let operation = match self {
            Self::Exp(h) => Operation::Exp(read(h)),
            Self::ExpLn(_) => return Err(ErrorCode::Precision),
            Self::Mul(a, b) => Operation::Mul(read(a), read(b)),
            Self::Inv(a) => Operation::Div(&one, read(a)),
            Self::Div(a, b) => Operation::Div(read(a), read(b)),
            Self::Log(a) => Operation::Log(read(a)),
            Self::Pow(a, e) => {
                // A base starts with zeros only if e is whole and positive, and if its power has terms below x^n.
                let order = a.iter().take_while(|term| term.is_zero()).count();
                leading_zeros = order * e as usize;
                Operation::Pow(trim(&a[order..], n - leading_zeros), e)
            }
        };
        out.fill(T::ZERO);
        match arrays::fill(resources, &mut out[leading_zeros..], operation, scratch) {
            Ok(()) => check_finite(out),
            Err(code @ (ErrorCode::OutOfMemory | ErrorCode::NotFinite)) => Err(code),
            // The job has met its own conditions, so only a limit can be left.
            Err(_) => Err(ErrorCode::Precision),
        }
    }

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
