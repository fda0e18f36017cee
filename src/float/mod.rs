//! Real and complex doubles, with every coefficient accurate.
//!
//! Three ideas carry it. Each coefficient has an exponent of its own ([`wide`]), so nothing overflows
//! or underflows on the way. The operands of a transform are tilted by r^i until their product is
//! flat where it is wanted ([`tilt`]). And every sum carries a margin, the error that it may have less
//! the error that it has ([`sums`]): where that is negative, it is computed again in smaller pieces.
//!
//! [`product`] builds on these, [`relaxed`] solves recurrences with it, and [`recurrence`] checks those in
//! which terms cancel. [`operations`] states each operation as a product or a recurrence, and [`functions`]
//! applies them to arrays of doubles. [`kind`] applies them to the nodes of a formula.

mod classes;
mod compensated;
mod compose;
mod constant;
mod convolver;
mod direct;
mod fft;
pub mod functions;
mod kind;
mod lattice;
mod leaf;
mod online;
mod operations;
mod power;
mod product;
mod recurrence;
mod relaxed;
mod residual;
mod scalar;
mod sums;
mod tilt;
mod transcendent;
mod twice;
mod ways;
mod whole;
mod wide;

pub use fft::RootTable;
pub use kind::OverDoubles;
pub use scalar::Scalar;
pub use wide::Wide;

use crate::lanes::Backend;

/// What a context lends to a call.
#[derive(Clone, Copy)]
pub struct Tools<'a> {
    pub backend: Backend,
    pub roots: &'a RootTable,
}
