//! The second variable.

mod arithmetic;
mod kind;
mod product;
mod result;
pub mod row;
pub mod scalars;

pub use result::{Reader, run, write};
