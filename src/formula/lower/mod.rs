//! Lowers a tree to a graph: names, sums, equations and the table of functions.
//!
//! The lower half is mathematics on values, in free functions over a [`Planner`](planner::Planner), which
//! can ask for a valuation. From the bottom up its files are `sides`, then `powers`, then `compose`,
//! `elementary`, `counting`, `whole_numbers`, `sequences` and `special`, then the table in `functions`.
//!
//! The upper half walks the tree in `expression`, and has a file for each kind of branch that takes more
//! than its children's values. `ranges` unrolls a sum or a product, unless `closed_forms` or `trees`
//! takes it as a whole. `statements` orders the equations, and `equations` solves them. `result` turns the last
//! value into what was asked for.
//!
//! A *unit* is a value whose node has a constant term that is not zero. A value is *open* if it depends on
//! an unknown that no fixed point has bound yet. A *row* is a coefficient that is a series in the second
//! variable. A *constant* is free of the first variable, and may be a row.

/// Unwraps an option, or returns `Ok(None)` from the function.
macro_rules! some {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}

mod calls;
mod checks;
mod closed_forms;
mod component;
mod compose;
mod constant_terms;
mod convergence;
mod counting;
mod elementary;
mod equations;
mod expression;
mod functions;
mod horner;
mod matrices;
mod operators;
mod planner;
mod powers;
mod ranges;
mod result;
mod sequences;
mod sides;
mod special;
mod starting_values;
mod statements;
mod steps;
mod trees;
mod whole_numbers;

pub use functions::spelling;
pub use result::{Lowered, lower};

use std::cmp::Ordering;

use crate::formula::ir::{Graph, Id};
use crate::formula::ratio::Ratio;
use crate::formula::request::Shortcuts;
use crate::formula::source::Result;

/// The numbers among which constants may lie.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Field {
    Rational,
    Real,
    Complex,
}

/// The choices of how a formula is written as a graph.
#[derive(Clone, Copy)]
pub struct Style {
    pub field: Field,
    /// Whether a sum of terms with both signs is worse than a longer one without.
    pub avoids_signs: bool,
    /// Whether sums and products are taken term by term, without closed forms and logarithms.
    pub is_literal: bool,
    /// Whether a power of a sparse series is better than the exponential that it equals.
    pub prefers_products: bool,
    pub shortcuts: Shortcuts,
}

/// The assumptions of one try at lowering. A [`Stop`](super::source::Stop) says what the next try has to
/// change.
#[derive(Clone, Copy)]
pub struct Attempt {
    /// A series that is cut off is right below this power of the graph's variable.
    pub precision: i64,
    /// The graph's variable is x^(1/root).
    pub root: i64,
    /// The number of terms that a row is computed to, or 0 without a second variable.
    pub width: i64,
}

/// The places of the terms of a series that are not zero.
#[derive(Clone, Copy)]
pub struct Support {
    /// The index of the first term that is not zero.
    pub first: usize,
    /// The greatest common divisor of the other terms' distances from the first.
    pub step: usize,
}

/// Answers the questions that need numbers. The answers hold for exact numbers, whatever the kind.
pub trait Oracle {
    /// Returns the support of the first `len` terms of a node that is not open, or `None` if all are zero.
    /// The step is right only if the caller `needs_step`.
    fn support(
        &mut self,
        graph: &mut Graph,
        node: Id,
        len: usize,
        needs_step: bool,
    ) -> Result<Option<Support>>;
    /// Returns a node's first term, if that is a ratio of words.
    fn ratio(&mut self, graph: &mut Graph, node: Id) -> Result<Option<Ratio>>;
    /// Estimates the real and imaginary parts of a node's first term. The field must not be the rationals.
    fn estimate(&mut self, graph: &mut Graph, node: Id) -> Result<[f64; 2]>;
    /// Returns the sign of a real constant without the second variable.
    fn sign(&mut self, graph: &mut Graph, node: Id) -> Result<Ordering>;
    /// Tells the oracle that a new graph begins.
    fn begin(&mut self, attempt: Attempt);
    /// Lets the caller cancel.
    fn pause(&self) -> Result<()>;
}
