//! Series over any numbers that bring their own arithmetic and their own product of series.
//!
//! Floats of any precision, p-adic numbers and rows in a second variable have no other algorithms than these.

mod arithmetic;
pub mod compose;
pub mod product;
pub mod solvers;

pub use arithmetic::{Arithmetic, Collector, SeriesProduct};
