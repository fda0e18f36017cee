//! Doubles as a kind of number for formulas.

pub mod kind;
pub mod online;
pub mod review;
mod routines;
mod rules;
mod sums;
pub mod transcendent;
