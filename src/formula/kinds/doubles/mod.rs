//! Doubles as a kind of number for formulas.
//!
//! [`kind`] is the kind itself. It leaves whole arrays to [`routines`], the products of a loop to [`online`],
//! functions of a constant to [`transcendent`] and [`analytic`], and its inner loops to [`sums`]. [`review`] watches the
//! rounding errors of a run, by the [`rules`] of each operation.

mod analytic;
pub mod kind;
pub mod online;
pub mod review;
mod routines;
pub mod rows;
mod rules;
mod sums;
pub mod transcendent;
