//! The open nodes of a body in a flat form, as *cells*.
//!
//! `build` gives each cell its rule. `advance` applies the rule to find one more term, and `slopes` says how
//! that term depends on the unknowns' latest terms.

mod advance;
mod build;
mod cell;
mod near_pairs;
mod slopes;

pub use cell::{Cells, Operand};
