//! From a tree to a graph: names, sums, equations and the table of functions.
//!
//! The lower half is mathematics on values, in free functions over a [`Planner`](planner::Planner), which can ask for a
//! valuation: `sides`, then `powers`, then `compose`, `elementary`, `counting`, `whole_numbers` and `special`, then the table in
//! `functions`. The upper half walks the tree, and has a file for each kind of branch that takes more than its children's
//! values. `result` makes of the last value what was asked for.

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
mod whole_numbers;

pub use functions::spelling;
pub use result::{Lowered, lower};

use std::cmp::Ordering;

use crate::formula::ir::{Graph, Id};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;

/// The numbers among which constants may lie.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Field {
    Rational,
    Real,
    Complex,
}

/// How a formula is to be written as a graph.
#[derive(Clone, Copy)]
pub struct Style {
    pub field: Field,
    /// Whether a sum of terms with both signs is worse than a longer one without.
    pub avoids_signs: bool,
    /// Whether sums and products are taken term by term, without closed forms and logarithms.
    pub is_literal: bool,
}

/// What one try at lowering takes for granted. A [`Stop`](super::source::Stop) says what another has to change.
#[derive(Clone, Copy)]
pub struct Attempt {
    /// What is cut off somewhere is right below this power of the graph's variable.
    pub precision: i64,
    /// That variable is this root of x.
    pub root: i64,
    /// The terms that a row is computed to.
    pub width: i64,
}

/// Where the terms of a series are not zero.
#[derive(Clone, Copy)]
pub struct Support {
    pub first: usize,
    /// The greatest common divisor of the distances from it.
    pub step: usize,
}

/// What only numbers can tell. Its answers hold for the exact ones, whatever the kind.
pub trait Oracle {
    /// Among the first `len` terms of a node that is not open. Its step is right only if that is needed.
    fn support(
        &mut self,
        graph: &mut Graph,
        node: Id,
        len: usize,
        needs_step: bool,
    ) -> Result<Option<Support>>;
    /// The first term, if it is a ratio of words.
    fn ratio(&mut self, graph: &mut Graph, node: Id) -> Result<Option<Ratio>>;
    /// The real and imaginary parts of the first term, roughly. Only where the field has them.
    fn estimate(&mut self, graph: &mut Graph, node: Id) -> Result<[f64; 2]>;
    /// The sign of a real constant without the second variable.
    fn sign(&mut self, graph: &mut Graph, node: Id) -> Result<Ordering>;
    /// Is told of each new graph.
    fn begin(&mut self, attempt: Attempt);
    /// Lets the caller cancel.
    fn pause(&self) -> Result<()>;
}
