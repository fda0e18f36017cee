//! Real and complex numbers of any precision, for formulas and for the arrays that doubles cannot settle.
//!
//! [`real`] has one operation, a sum of products that is rounded once, and [`product`] multiplies series with
//! every coefficient accurate. [`number`] builds complex numbers from real ones, [`functions`] has their
//! functions, [`inputs`] lets a run read its inputs at any precision, and [`conversion`] hands its numbers out.
//!
//! [`splitting`] sums series of ratios, which serve π and any argument that is [a small fraction](near_ratio).
//! [`bernoulli`] has the numbers that the special functions need.
//!
//! A result is right by three rules. [`check`] estimates each term's error from a run with noise, [`zeros`]
//! proves which terms are zero, and [`schedule`] raises the precision. [`arrays`] applies them to one
//! [`operation`].
//!
//! All memory is charged to the context's limit, which the allocations of a crate of big floats would escape.

pub mod arrays;
mod bernoulli;
pub mod check;
mod conversion;
mod functions;
mod inputs;
mod near_ratio;
mod number;
mod operation;
mod product;
mod real;
pub mod schedule;
mod splitting;
pub mod zeros;

pub use functions::MAX_SIZE;
pub use inputs::{Exact, ExactInputs};
pub use near_ratio::NearRatio;
pub use number::{IM, Number, Precise, real};
pub use operation::Operation;
pub use real::{NOISE_BITS, Real, Reals, noise_units};
