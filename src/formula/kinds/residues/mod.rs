//! Residues as a kind of number.

mod inverses;
pub mod kind;
pub mod modulo;
pub mod online;
mod recurrence;
mod sparse;
