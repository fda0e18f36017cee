//! p-adic numbers that know how far they are right, for a formula that divides by a prime p of the modulus.
//!
//! They lose no digit if the denominator of term k has no more powers of p than k! has, as in an EGF of whole
//! numbers. `number` has the arithmetic on single numbers, `product` multiplies series, and `kind` lets a
//! program run over them.

mod kind;
mod number;
mod product;

pub use number::{Adics, unit_inverses};
