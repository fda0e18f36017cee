//! What a pass consists of, and what it knows of the kind of number.

use crate::formula::ir::{Graph, Id, Node, Op, Routine};
use crate::formula::source::Result;

/// All that the passes know of a kind of number.
#[derive(Clone, Copy)]
pub struct Capabilities {
    /// Those that it has not come from their differential equations. Every kind can compose and revert.
    pub has: fn(Routine) -> bool,
    /// Whether terms of both signs cost it accuracy.
    pub rounds: bool,
    /// Whether a composition costs it a few products for each doubling of the length.
    pub composes_fast: bool,
    /// Whether its numbers are all about as large, so that a table of factorials is cheap.
    pub has_fixed_size: bool,
}

/// What a rule is told.
#[derive(Clone, Copy)]
pub struct Target {
    pub capabilities: Capabilities,
    /// What has to be cut off somewhere is right below this power of x.
    pub precision: i64,
}

impl Target {
    /// Whether a node is a routine that cannot run as it is.
    pub(super) fn lacks(&self, node: &Node) -> bool {
        matches!(node.op, Op::Routine(routine, ..) if node.is_open || !(self.capabilities.has)(routine))
    }
}

pub struct Pass {
    pub applies: fn(&Target, &Node) -> bool,
    pub rule: fn(&mut Graph, &Target, Id) -> Result<Id>,
}
