//! The capabilities of the kinds that have no routines of their own.

use super::ir::Routine;
use super::passes::Capabilities;

/// The capabilities that every kind has: composition and reversion. All other routines become recurrences.
pub const BASIC: Capabilities = Capabilities {
    has: is_basic,
    rounds: false,
    composes_fast: false,
    shifts_fast: false,
    bounds_products: false,
    has_fixed_size: true,
};

/// The capabilities of a kind whose products are fast. It also has the
/// [generic solvers](crate::series::generic::solvers).
pub const SOLVING: Capabilities = Capabilities { has: is_basic_or_solved, ..BASIC };

/// Whether every kind has a routine.
fn is_basic(routine: Routine) -> bool {
    match routine {
        Routine::Revert | Routine::Compose(_) => true,
        Routine::Quotient
        | Routine::Exp
        | Routine::Euler
        | Routine::Log
        | Routine::Power(_)
        | Routine::WholePower(_)
        | Routine::Elementary(_) => false,
    }
}

/// Whether a kind with the generic solvers has a routine.
fn is_basic_or_solved(routine: Routine) -> bool {
    match routine {
        Routine::Revert | Routine::Compose(_) | Routine::Quotient | Routine::Exp | Routine::Euler => true,
        Routine::Log | Routine::Power(_) | Routine::WholePower(_) | Routine::Elementary(_) => false,
    }
}
