//! How each kind of result is found.

pub mod digits;
pub mod doubles;
pub mod exact;
pub mod lifting;
pub mod modular;
