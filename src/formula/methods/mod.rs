//! The ways to each kind of result. A [`Strategy`] lists its [`Method`]s in order, and the driver tries them.
//!
//! | strategy | its methods |
//! | --- | --- |
//! | [`Modular`] | one run; past the least prime factor, more digits of each small prime, or the exact result |
//! | [`Exact`] | one run on fractions if the numbers are few; else runs modulo primes, by a bound or until they settle |
//! | [`Doubles`] | one run, and a second with noise if terms may cancel; then any precision |
//! | [`Digits`] | pairs of runs at a rising precision, until each term is right |
//! | [`LongestRow`] | one run modulo a prime, which finds how long the rows of a triangle are |
//!
//! All but the last first try a linear [`recurrence`] of the result.

mod digits;
mod doubles;
mod exact;
mod lifting;
mod longest_row;
mod modular;
mod recurrence;
mod refinement;
mod strategy;

pub use digits::{BinaryFloats, Digits};
pub use doubles::Doubles;
pub use exact::Exact;
pub use longest_row::LongestRow;
pub use modular::{Modular, ModularResult, run_on_engine};
pub use strategy::{Form, Method, Setback, Strategy, Trial};
