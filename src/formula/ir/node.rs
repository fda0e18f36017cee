//! An operation, with the facts that are known of its result.

use super::{Axis, ConstantTerm, Id, Op, Reads, Size};
use crate::formula::source::Place;

#[derive(Clone, Copy)]
pub struct Node {
    pub op: Op,
    pub place: Place,
    pub constant: ConstantTerm,
    /// At least its degree.
    pub degree: i64,
    pub size: Size,
    pub reads: Reads,
    /// Whether it depends on unknowns that no fixed point has bound yet.
    pub is_open: bool,
    /// Its term `delay + t` depends on the unknowns' terms up to t.
    pub delay: i64,
    pub is_rational: bool,
    pub axis: Axis,
    /// Whether it depends on the second variable.
    pub has_rows: bool,
    /// About the highest power of the second variable that goes into it.
    pub row_reach: f32,
    pub has_back_edge: bool,
    pub has_guess: bool,
    /// The node that a `BackEdge` reads. For other open nodes it remembers [`Graph::at_zero`].
    pub(super) link: Option<Id>,
}
