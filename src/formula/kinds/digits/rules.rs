//! What a run at any precision has to know of each operation to check itself.

use crate::formula::ir::Op;

/// Whether an operation is made of sums, products and quotients, in an order that no digits decide.
pub fn is_arithmetic(op: Op) -> bool {
    use Op::*;
    match op {
        Transcendent(..) | Special(..) | Limit { .. } | Rows(..) | FixedPoint(_) => false,
        One | Digits(_) | Constant(_) | Input { .. } | Multinomial { .. } | Sieved(_) | Theta { .. } => true,
        Linear(..) | Polya { .. } | Dirichlet(..) | DivisorSums(_) | Product(..) | Reciprocal(_) => true,
        Coefficient(..) | Section { .. } | Truncated(..) | Hadamard(..) | Termwise(..) | Guess(_) => true,
        TimesIndices { .. } | OverIndices { .. } | Routine(..) | OnlineComposition(..) | FarTerms { .. } => {
            true
        }
        // No program has these as steps outside a body.
        From(..) | LambertW { .. } | BigO { .. } | Undefined => false,
        Argument(_) | Unknown(_) | BackEdge(_) | Recursion(_) => false,
    }
}
