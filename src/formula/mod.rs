//! Formulas and equations, for any kind of number. `docs/formulas.md` describes the language.
//!
//! A formula goes through three steps, each with a folder:
//!
//! 1. [`text`] reads it into a tree that keeps its places.
//! 2. [`plan`] turns the tree into a [`Graph`] of a few operations on power series. It unrolls sums, cancels
//!    powers of x and sets up equations. What it cannot know without numbers it asks of an [`Oracle`].
//! 3. [`run`] finds how many terms each node needs, and evaluates them over a [`Kind`].
//!
//! Nothing here recurses on the depth of a formula, and all memory is fallible.

mod analysis;
mod ir;
mod lower;
mod ratio;
mod run;
mod syntax;

pub use ir::graph::{Graph, Id, Op, Transcendent};
pub use lower::{MAX_BITS, Numbers, Oracle, Plan, Settings};
pub use ratio::Ratio;
pub use run::{Fault, Kind, Part, Products, Program, Shape, WithProducts};

/// The polynomials that a formula may call by name.
pub trait Inputs: Sync {
    fn count(&self) -> usize;
    fn name(&self, input: usize) -> &str;
    fn len(&self, input: usize) -> usize;
    fn is_zero(&self, input: usize, k: usize) -> bool;
    /// Term k, if it is a ratio of words.
    fn small(&self, input: usize, k: usize) -> Option<Ratio>;
}
