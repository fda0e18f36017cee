//! Real and complex numbers of any precision, as a kind of number for formulas.
//!
//! [`real`] has one operation, a sum of products that is rounded once, and [`product`] multiplies series with every
//! coefficient good. [`kind`] builds complex numbers of those, and [`constants`] and [`special`] their functions.
//! All memory is charged to a budget and may be refused, which no crate of big floats offers.

mod functions;
mod number;
mod product;
mod real;

pub use functions::MAX_SIZE;
pub use number::{Exact, ExactInputs, Number, Precise, real};
pub use real::Real;
