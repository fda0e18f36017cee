//! The equations of a fixed point.

use super::Id;

/// The equation that determines one unknown. Equation i of a fixed point belongs to unknown i.
#[derive(Clone, Copy)]
pub enum Equation {
    /// The unknown is this node.
    Explicit(Id),
    /// Term `offset + t` of this node is zero, which fixes the unknown's term t.
    Implicit { residual: Id, offset: i64 },
}

impl Equation {
    /// Returns the right side of an explicit equation, or the residual of an implicit one.
    pub fn node(self) -> Id {
        let (Self::Explicit(node) | Self::Implicit { residual: node, .. }) = self;
        node
    }

    /// Returns the index of the node's term that fixes the unknown's first term.
    pub fn offset(self) -> i64 {
        if let Self::Implicit { offset, .. } = self { offset } else { 0 }
    }

    /// Returns this equation with another node.
    pub fn with(self, node: Id) -> Self {
        match self {
            Self::Explicit(_) => Self::Explicit(node),
            Self::Implicit { offset, .. } => Self::Implicit { residual: node, offset },
        }
    }
}
