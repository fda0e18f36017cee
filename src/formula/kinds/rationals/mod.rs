//! Exact fractions.

pub mod kind;
pub mod reconstruct;
pub mod recurrence;
pub mod table;
