//! A function of doubles with its inputs, and the sentence that says why it was refused.

use std::fmt;

use super::refusals::Refusals;
use crate::error::{Error, ErrorCode, Result};
use crate::float::functions::{self, check_finite};
use crate::float::{Scalar, Tools};
use crate::memory::{Scratch, clip};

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

    /// The job as a formula in its [inputs](Self::inputs) a and b, and its [exponent](Self::exponent) p.
    pub(super) fn text(self) -> &'static str {
        // On arrays, an imaginary part of −0 puts a number below the cut. A formula knows only one zero.
        let is_below_cut = |a: &[T]| {
            let z = a.first().map_or(0.0.into(), |first| first.to_complex());
            z.re < 0.0 && z.im == 0.0 && z.im.is_sign_negative()
        };
        match self {
            Self::Exp(_) | Self::ExpLn(_) => "exp(a)",
            Self::Mul(..) => "a*b",
            Self::Inv(_) => "1/a",
            Self::Div(..) => "a/b",
            Self::Log(a) if is_below_cut(a) => "log(-a) - pi*I",
            Self::Log(_) => "log(a)",
            Self::Pow(a, _) if is_below_cut(a) => "(-a)^p*exp(-pi*I*p)",
            Self::Pow(..) => "a^p",
        }
    }

    /// The terms of the inputs that `n` terms of the result read. A function of one series has it twice.
    pub(super) fn inputs(self, n: usize) -> [&'a [T]; 2] {
        self.names().1.map(|(_, input)| clip(input, 0..n))
    }

    pub(super) fn exponent(self) -> f64 {
        if let Self::Pow(_, e) = self { e } else { 1.0 }
    }

    /// Leaves with the `refusals` why the job's formula was refused.
    #[cold]
    pub(super) fn explain_refusal(self, refusals: &Refusals, refusal: Error) -> ErrorCode {
        let (function, _) = self.names();
        match refusal.code() {
            ErrorCode::OutOfMemory | ErrorCode::NotFinite => {
                refusals.keep_sentence(refusal.code(), function, refusal.sentence())
            }
            // The job has passed its own conditions, so only a limit can be left.
            _ => refusals.keep_plain(ErrorCode::Precision, function),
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

    /// Leaves the cause of `error` with the `refusals`. `overflow` is the first term of the result that is
    /// not finite.
    #[cold]
    pub(super) fn explain(
        self,
        refusals: &Refusals,
        n: usize,
        overflow: usize,
        error: ErrorCode,
    ) -> ErrorCode {
        let (function, inputs @ [_, (name, last)]) = self.names();
        let say = |cause: fmt::Arguments| refusals.keep(error, function, cause);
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
            _ => refusals.keep_plain(error, function),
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
