//! What a run at any precision has to know of each operation to check itself.
//!
//! The rule lists every operation, so that the compiler asks for the rule of a new one.

use crate::formula::ir::Op;

/// How far the steps that compute an operation depend on the digits of its operands.
#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    /// The steps are sums, products and quotients, in an order that no digits decide.
    Arithmetic,
    /// The steps repeat until their numbers settle, so two runs meet different divisors.
    Iteration,
    /// Digits may decide the steps in some other way, as they do for a pivot or in a function of a constant.
    Other,
}

impl Steps {
    /// Returns the steps of an operation.
    pub fn of(op: Op) -> Self {
        match op {
            Op::One
            | Op::Digits(_)
            | Op::Constant(_)
            | Op::Input { .. }
            | Op::Multinomial { .. }
            | Op::Sieved(_)
            | Op::Theta { .. }
            | Op::Linear(..)
            | Op::Polya { .. }
            | Op::Dirichlet(..)
            | Op::DivisorSums(_)
            | Op::Coefficient(..)
            | Op::Section { .. }
            | Op::Truncated(..)
            | Op::Product(..)
            | Op::Reciprocal(_)
            | Op::Hadamard(..)
            | Op::Termwise(..)
            | Op::TimesIndices { .. }
            | Op::OverIndices { .. }
            | Op::Routine(..)
            | Op::OnlineComposition(..)
            | Op::FarTerms { .. }
            | Op::Recurrence { .. }
            | Op::Range { .. }
            | Op::TaylorShift(..)
            | Op::Values(..)
            | Op::Guess(_) => Self::Arithmetic,
            Op::Limit { .. } => Self::Iteration,
            Op::Transcendent(..) | Op::Special(..) | Op::Rows(..) | Op::FixedPoint(_) => Self::Other,
            // No program has these operations as steps outside a body.
            Op::From(..)
            | Op::LambertW { .. }
            | Op::BigO { .. }
            | Op::Undefined
            | Op::Argument(_)
            | Op::Unknown(_)
            | Op::BackEdge(_)
            | Op::Recursion(_) => Self::Other,
        }
    }
}
