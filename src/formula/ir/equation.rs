//! The equations of a fixed point.

use super::Id;

/// The equation of the unknown with its number.
#[derive(Clone, Copy)]
pub enum Equation {
    /// The unknown is this node.
    Explicit(Id),
    /// Term `offset + t` of this node is zero, which fixes the unknown's term t.
    Implicit { residual: Id, offset: i64 },
}

impl Equation {
    pub fn node(self) -> Id {
        let (Self::Explicit(node) | Self::Implicit { residual: node, .. }) = self;
        node
    }

    pub fn offset(self) -> i64 {
        if let Self::Implicit { offset, .. } = self { offset } else { 0 }
    }

    pub fn with(self, node: Id) -> Self {
        match self {
            Self::Explicit(_) => Self::Explicit(node),
            Self::Implicit { offset, .. } => Self::Implicit { residual: node, offset },
        }
    }
}
