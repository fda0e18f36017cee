//! The inputs of a formula, in each kind of number.

mod checked;
mod term;

pub use checked::{Checked, Numbers, Reducible};
pub use term::InputTerm;
