//! p-adic numbers that know how far they are right, for a formula that divides by a prime p of the modulus.
//!
//! They lose no digit where term k has no more powers of p below the bar than k! has, as in an EGF of whole numbers.
//! A product takes those powers out, and multiplies modulo transform primes, where p is a unit. What is left of them
//! is the power of p in a binomial coefficient, which is at most the length.

mod kind;
mod number;
mod product;

pub use number::{Adics, unit_inverses};
