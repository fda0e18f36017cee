//! An operation, with the facts that are known of its result.

use super::{Axis, ConstantTerm, Id, Op, Reads, Size};
use crate::formula::source::Place;

/// A power series in a graph.
#[derive(Clone, Copy)]
pub struct Node {
    pub op: Op,
    /// The piece of the text that a refusal blames.
    pub place: Place,
    pub constant: ConstantTerm,
    /// An upper bound on the degree, which is [`ENDLESS`](super::ENDLESS) if none is known.
    pub degree: i64,
    pub size: Size,
    pub reads: Reads,
    /// Whether the node depends on unknowns that no fixed point has bound yet.
    pub is_open: bool,
    /// The node's term `delay + t` depends on the unknowns' terms up to t.
    pub delay: i64,
    /// Whether only rational numbers go into the node.
    pub is_rational: bool,
    pub axis: Axis,
    /// Whether the node depends on the second variable.
    pub has_rows: bool,
    /// An estimate of the highest power of the second variable that goes into the node.
    pub row_reach: f32,
    /// Whether the node is a `BackEdge` or depends on one.
    pub has_back_edge: bool,
    /// Whether the node depends on a `Guess` that no `Limit` has bound yet.
    pub has_guess: bool,
    /// The node that a `BackEdge` reads. Other open nodes cache the result of
    /// [`Graph::at_zero`](super::Graph::at_zero) here.
    pub(super) link: Option<Id>,
}
