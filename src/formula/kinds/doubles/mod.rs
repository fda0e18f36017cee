//! Doubles as a kind of number for formulas.

pub mod kind;
pub mod online;
pub mod review;
pub mod transcendent;
