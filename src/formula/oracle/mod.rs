//! What only numbers can tell about a formula: which terms are zero, and which sign or value a constant has.
//!
//! [`probe`] answers the questions of lowering, by short runs modulo random primes. Where constants are
//! irrational, [`search`] looks at their digits. [`zeros`] proves the zeros of a rounded result.

mod cached_prime;
mod probe;
mod search;
mod zeros;

pub use probe::Probe;
pub use zeros::find_zeros;
