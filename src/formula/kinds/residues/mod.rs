//! Residues as a kind of number.

pub mod kind;
pub mod modulo;
pub mod online;
