//! Evaluating a graph over one kind of number.
//!
//! A [`Program`] says how many terms each node needs. `arrays` computes its nodes in turn, each at once, and `stepping`
//! solves a fixed point one term at a time. A run that fails returns a [`Fault`].

mod arena;
mod arrays;
mod cells;
mod composition;
mod explain;
mod far_terms;
mod fault;
mod kind;
mod linear_system;
mod program;
pub mod ranges;
mod recurrences;
mod sequences;
mod stepping;
mod steps;

pub use arrays::Cache;
pub use fault::Fault;
pub use kind::{Kind, OnlineProducts, ProductShape, Routines, Summand, WatchesErrors, WithProducts};
pub use program::Program;
