//! Each operation on series, as a recurrence or a chain of products.

pub mod leaf;
pub mod power;
pub mod recurrence;
pub mod relaxed;
pub mod residual;
