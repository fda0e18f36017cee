//! Inputs as exact numbers, which a run can read at any precision.

use crate::integer::Int;

/// A coefficient of an input, as the exact number that it is.
pub enum Exact<'a> {
    /// A whole number.
    Word(u64),
    /// A real and an imaginary part.
    Doubles([f64; 2]),
    /// A numerator and a denominator.
    Fraction([Int<'a>; 2]),
}

/// Series whose terms are exact numbers, so that they can be read at any precision.
pub trait ExactInputs {
    /// Returns term k of an input.
    fn exact(&self, input: usize, k: usize) -> Exact<'_>;
}
