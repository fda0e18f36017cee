//! What a refused modular call was, and the sentence that says what it lacked.

use std::fmt;

use arrayvec::ArrayVec;

use crate::context::Context;
use crate::error::{Error, ErrorCode};

#[derive(Default)]
pub struct Signature<'a> {
    function: &'static str,
    inputs: ArrayVec<(&'static str, &'a [u64]), 3>,
    /// What the constant term of the last input has to be.
    constant: &'static str,
    /// A number other than the indices that has to be a unit.
    unit: Option<(&'static str, u64)>,
}

impl<'a> Signature<'a> {
    pub fn of(function: &'static str, name: &'static str, input: &'a [u64]) -> Self {
        Self { function, ..Self::default() }.and(name, input)
    }

    pub fn and(mut self, name: &'static str, input: &'a [u64]) -> Self {
        self.inputs.push((name, input));
        self
    }

    pub fn starting_with(self, constant: &'static str) -> Self {
        Self { constant, ..self }
    }

    pub fn dividing_by(self, name: &'static str, value: Option<&u64>) -> Self {
        Self { unit: Some((name, value.copied().unwrap_or(0))), ..self }
    }

    /// Returns the error with this `code`, and the sentence that names its cause.
    #[cold]
    pub fn explain(self, context: &Context, n: usize, code: ErrorCode) -> Error {
        let m = context.modulus.value;
        let (name, last) = self.inputs[self.inputs.len() - 1];
        let say = |cause: fmt::Arguments| Error::in_function(code, self.function, cause);
        let lowest = last.iter().copied().enumerate().find(|term| term.1 != 0).unwrap_or_default();
        let unreduced = || {
            let first = |input: &[u64]| input.iter().copied().enumerate().find(|term| term.1 >= m);
            self.inputs.iter().find_map(|&(name, input)| Some((name, first(input)?)))
        };
        let non_unit = self.unit.filter(|&(_, x)| context.modulus.inverse(x % m).is_none());
        match (code, non_unit) {
            (ErrorCode::Unreduced, _) => match unreduced() {
                Some((name, (k, x))) => say(format_args!(
                    "the coefficient of x^{k} in {name} must be below the modulus {m}, but it is {x}"
                )),
                None => Error::plain_in(code, self.function),
            },
            (ErrorCode::ConstantTerm, _) if self.constant.is_empty() => say(format_args!(
                "the lowest coefficient of {name} must be 1 since the modulus {m} is not prime, but it is {}",
                lowest.1
            )),
            (ErrorCode::ConstantTerm, _) => say(format_args!(
                "the constant term of {name} must be {} modulo {m}, but it is {}",
                self.constant,
                last.first().unwrap_or(&0)
            )),
            (ErrorCode::NotInvertible, Some(("2", _))) => {
                say(format_args!("the modulus must be odd, but it is {m}"))
            }
            (ErrorCode::NotInvertible, Some((name, x))) => {
                say(format_args!("{name} must be a unit modulo {m}, but it is {x}"))
            }
            (ErrorCode::NotInvertible, None) => say(format_args!(
                "n must be at most {}, the least prime factor of the modulus {m}, but it is {n}",
                context.units.longest(&context.modulus, n)
            )),
            (ErrorCode::NoRoot, _) if lowest.0 % 2 == 1 => {
                say(format_args!("the lowest power of x in {name} must be even, but it is x^{}", lowest.0))
            }
            (ErrorCode::NoRoot, _) => say(format_args!(
                "the lowest coefficient of {name} must be a square modulo {m}, but it is {}",
                lowest.1
            )),
            _ => Error::plain_in(code, self.function),
        }
    }
}
