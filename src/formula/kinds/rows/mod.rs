//! The second variable.

pub mod kind;
pub mod row;
pub mod scalars;

pub use kind::{Reader, run, write};
