//! What can be proven of a term for all values of its index, without computing it.

mod bound;
mod interval;
mod polynomial;

pub use bound::{Bound, NEVER, Shape};
pub use interval::Interval;
pub use polynomial::Polynomial;
