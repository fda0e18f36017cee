//! Floats of any precision as a kind of number for formulas.
//!
//! [`kind`] is the kind itself, with its functions in [`transcendent`], [`lambert_w`] and [`special`].
//! [`checked_run`] runs a program over it and estimates the errors, by the [`rules`] of each operation.

pub mod checked_run;
pub mod kind;
mod lambert_w;
mod rules;
mod skipping;
mod special;
mod transcendent;
