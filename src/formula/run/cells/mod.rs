//! The nodes of a body in a flat form, each with its rule for one more term and for the slope of that term.

mod advance;
mod build;
mod cell;
mod near_pairs;
mod slopes;

pub use cell::{Cells, Operand};
