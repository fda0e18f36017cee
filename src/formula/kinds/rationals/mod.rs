//! Exact fractions.

pub mod kind;
pub mod reconstruct;
pub mod table;
