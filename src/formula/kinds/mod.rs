//! The kinds of number that a program can run over.

pub mod adic;
pub mod digits;
pub mod doubles;
pub mod error_bound;
mod gain;
pub mod generic;
pub mod rationals;
pub mod residues;
pub mod rows;
mod special;
