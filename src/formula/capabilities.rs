//! The capabilities of the kinds that have no routines of their own.

use super::ir::Routine;
use super::passes::Capabilities;

/// Only composition and reversion, which every kind has. All other routines become recurrences.
pub const BASIC: Capabilities = Capabilities {
    has: |routine| matches!(routine, Routine::Revert | Routine::Compose(_)),
    rounds: false,
    composes_fast: false,
    has_fixed_size: true,
};

/// The [generic solvers](crate::series::generic::solvers) too, for a kind whose products are fast.
pub const SOLVING: Capabilities = Capabilities {
    has: |routine| {
        (BASIC.has)(routine) || matches!(routine, Routine::Quotient | Routine::Exp | Routine::Euler)
    },
    ..BASIC
};
