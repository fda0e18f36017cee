//! What only numbers can tell.

pub mod probe;
pub mod search;
