//! The second variable, as one adapter over the kinds: a kind of number whose numbers are rows of another's.
//!
//! A [`row`] holds numbers of the inner kind, which it reaches through [`scalars`]. `arithmetic` works on single
//! rows, `product` multiplies series of rows, `columns` has a shortcut for exponentials,
//! `kind` lets a program run over them, and `result` runs it.

mod arithmetic;
mod columns;
mod kind;
mod product;
mod result;
pub mod row;
pub mod scalars;

pub use result::{Reader, Shape, run, write};
