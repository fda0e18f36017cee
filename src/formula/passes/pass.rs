//! What a pass consists of, and what it knows of the kind of number.

use crate::formula::ir::{Graph, Id, Node, Op, Routine};
use crate::formula::source::Result;

/// All that the passes know of a kind of number.
#[derive(Clone, Copy)]
pub struct Capabilities {
    /// Whether the kind has a routine. The routines that it lacks come from their differential equations.
    /// Every kind can compose and revert.
    pub has: fn(Routine) -> bool,
    /// Whether terms of both signs cost the kind accuracy.
    pub rounds: bool,
    /// Whether a composition costs the kind a few products for each doubling of the length.
    pub composes_fast: bool,
    /// Whether the kind has a routine for Taylor shifts.
    pub shifts_fast: bool,
    /// Whether a proven bound on the terms saves the kind work. Products have one, and exponentials have none.
    pub bounds_products: bool,
    /// Whether the kind's numbers are all about as large, so that a table of factorials is cheap.
    pub has_fixed_size: bool,
}

/// The kind of number and the precision that the passes rewrite a graph for.
#[derive(Clone, Copy)]
pub struct Target {
    pub capabilities: Capabilities,
    /// A series that has to be cut off is correct below this power of x.
    pub precision: i64,
}

impl Target {
    /// Returns whether a node is a routine that cannot run as it is: it is in a body, or the kind lacks it.
    pub(super) fn lacks(&self, node: &Node) -> bool {
        matches!(node.op, Op::Routine(routine, ..) if node.is_open || !(self.capabilities.has)(routine))
    }
}

/// A rule that rewrites one node at a time.
pub struct Pass {
    /// Returns whether the rule is meant for a node.
    pub applies: fn(&Target, &Node) -> bool,
    /// Returns a node with the same terms as the given one.
    pub rule: fn(&mut Graph, &Target, Id) -> Result<Id>,
}
