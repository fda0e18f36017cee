//! Residues as a kind of number.

mod inverses;
pub mod kind;
mod recurrence;
pub mod modulo;
pub mod online;
