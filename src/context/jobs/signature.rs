//! The sentence that says why a modular function was refused.

use std::fmt;

use arrayvec::ArrayVec;

use crate::context::Context;
use crate::error::{Error, ErrorCode};

/// The most inputs of a function. `solve_ode` has a, b and y0.
const MAX_INPUTS: usize = 3;

/// The name, the inputs and the conditions of a call, as far as a refusal mentions them.
#[derive(Default)]
pub struct Signature<'a> {
    function: &'static str,
    inputs: ArrayVec<NamedInput<'a>, MAX_INPUTS>,
    /// What the constant term of the last input has to be, in words.
    constant_term: Option<&'static str>,
    /// A number other than 2 and the indices that has to be a unit.
    divisor: Option<Divisor>,
    /// Whether the modulus has to be odd.
    divides_by_two: bool,
}

#[derive(Clone, Copy)]
struct NamedInput<'a> {
    name: &'static str,
    terms: &'a [u64],
    form: InputForm,
}

/// How a sentence names one term of an input.
#[derive(Clone, Copy)]
enum InputForm {
    Series,
    List,
    Number,
}

impl NamedInput<'_> {
    /// Returns the index of the first non-zero term, or 0 if there is none.
    fn valuation(self) -> usize {
        self.terms.iter().position(|&x| x != 0).unwrap_or(0)
    }

    /// Returns the coefficient of x^`k`.
    fn term(self, k: usize) -> u64 {
        self.terms.get(k).copied().unwrap_or(0)
    }
}

#[derive(Clone, Copy)]
struct Divisor {
    name: &'static str,
    value: u64,
}

impl<'a> Signature<'a> {
    /// Starts the signature of a function, which then needs at least one [input](Self::input).
    pub fn of(function: &'static str) -> Self {
        Self { function, ..Self::default() }
    }

    /// Adds an input that is a series or a polynomial.
    pub fn input(self, name: &'static str, terms: &'a [u64]) -> Self {
        self.with(NamedInput { name, terms, form: InputForm::Series })
    }

    /// Adds an input that is a list of numbers.
    pub fn list(self, name: &'static str, terms: &'a [u64]) -> Self {
        self.with(NamedInput { name, terms, form: InputForm::List })
    }

    /// Adds an input that is one number.
    pub fn number(self, name: &'static str, value: &'a u64) -> Self {
        self.with(NamedInput { name, terms: std::slice::from_ref(value), form: InputForm::Number })
    }

    fn with(mut self, input: NamedInput<'a>) -> Self {
        self.inputs.push(input);
        self
    }

    /// Notes what the constant term of the last input has to be.
    pub fn starting_with(self, constant_term: &'static str) -> Self {
        Self { constant_term: Some(constant_term), ..self }
    }

    /// Notes that a number has to be a unit. A missing `value` is zero.
    pub fn dividing_by(self, name: &'static str, value: Option<&u64>) -> Self {
        let value = value.copied().unwrap_or(0);
        Self { divisor: Some(Divisor { name, value }), ..self }
    }

    /// Notes that the modulus has to be odd.
    pub fn dividing_by_two(self) -> Self {
        Self { divides_by_two: true, ..self }
    }

    /// Returns the error with this `code`, and the sentence that names its cause.
    #[cold]
    pub fn explain(self, context: &Context, n: usize, code: ErrorCode) -> Error {
        let m = context.modulus.value;
        match code {
            ErrorCode::Unreduced => self.explain_unreduced(m),
            ErrorCode::ConstantTerm => self.explain_constant_term(m),
            ErrorCode::NotInvertible => self.explain_not_invertible(context, n),
            ErrorCode::Modulus => Error::in_function(
                code,
                self.function,
                format_args!("the modulus must be prime, but it is {m}"),
            ),
            ErrorCode::NoRoot => self.explain_no_root(m),
            _ => Error::plain_in(code, self.function),
        }
    }

    fn explain_unreduced(&self, m: u64) -> Error {
        for &NamedInput { name, terms, form } in &self.inputs {
            let Some(k) = terms.iter().position(|&x| x >= m) else { continue };
            let x = terms[k];
            let refuse = |term: fmt::Arguments| {
                let cause = format_args!("{term} must be below the modulus {m}, but it is {x}");
                Error::in_function(ErrorCode::Unreduced, self.function, cause)
            };
            return match form {
                InputForm::Series => refuse(format_args!("the coefficient of x^{k} in {name}")),
                InputForm::List => refuse(format_args!("{name}[{k}]")),
                InputForm::Number => refuse(format_args!("{name}")),
            };
        }
        Error::plain_in(ErrorCode::Unreduced, self.function)
    }

    fn explain_constant_term(&self, m: u64) -> Error {
        let refuse =
            |cause: fmt::Arguments| Error::in_function(ErrorCode::ConstantTerm, self.function, cause);
        let input = self.last_input();
        let name = input.name;
        if let Some(wanted) = self.constant_term {
            let x = input.term(0);
            return refuse(format_args!(
                "the constant term of {name} must be {wanted} modulo {m}, but it is {x}"
            ));
        }
        // A square root has its condition on the lowest term, wherever that term is.
        let x = input.term(input.valuation());
        refuse(format_args!(
            "the lowest coefficient of {name} must be 1 since the modulus {m} is not prime, but it is {x}"
        ))
    }

    fn explain_not_invertible(&self, context: &Context, n: usize) -> Error {
        let refuse =
            |cause: fmt::Arguments| Error::in_function(ErrorCode::NotInvertible, self.function, cause);
        let m = context.modulus.value;
        if self.divides_by_two && m.is_multiple_of(2) {
            return refuse(format_args!("the modulus must be odd, but it is {m}"));
        }
        if let Some(Divisor { name, value }) = self.divisor
            && context.modulus.inverse(value % m).is_none()
        {
            return refuse(format_args!("{name} must be a unit modulo {m}, but it is {value}"));
        }
        let longest = context.units.longest(&context.modulus, n);
        refuse(format_args!(
            "n must be at most {longest}, the least prime factor of the modulus {m}, but it is {n}"
        ))
    }

    fn explain_no_root(&self, m: u64) -> Error {
        let refuse = |cause: fmt::Arguments| Error::in_function(ErrorCode::NoRoot, self.function, cause);
        let input = self.last_input();
        let name = input.name;
        let valuation = input.valuation();
        if valuation % 2 == 1 {
            return refuse(format_args!(
                "the lowest power of x in {name} must be even, but it is x^{valuation}"
            ));
        }
        let x = input.term(valuation);
        refuse(format_args!("the lowest coefficient of {name} must be a square modulo {m}, but it is {x}"))
    }

    fn last_input(&self) -> NamedInput<'a> {
        *self.inputs.last().expect("a signature has an input")
    }
}
