//! Real and complex doubles, with every coefficient accurate.
//!
//! The method has three parts. Each coefficient has an exponent of its own ([`numbers::wide`]), so nothing
//! overflows or underflows on the way. The operands of a transform are tilted by r^i until their product is
//! flat where it is wanted ([`products::tilt`]). And every sum carries a margin, which is the error that it
//! may have less the error that it has ([`numbers::sums`]). A sum with a negative margin is computed again in
//! smaller pieces.
//!
//! [`products`] builds on [`numbers`], and [`solvers`] on both. Where terms may cancel, [`checks`] finds out
//! whether each coefficient is right. [`operations`] picks the solver and the check for each operation.
//! [`functions`] applies the operations to arrays of doubles, and `formula/kinds/doubles` applies them to the
//! nodes of a formula. [`short_exp`] and [`filters`] first try plain doubles, where a bound can show them right.

mod checks;
mod filters;
pub mod functions;
pub mod numbers;
pub mod operations;
pub mod products;
pub mod short_exp;
pub mod solvers;

pub use numbers::scalar::Scalar;
pub use numbers::wide::Wide;
pub use products::fft::RootTable;

use crate::lanes::Backend;

/// The instruction set, the roots and the accuracy that a context gives to a call.
#[derive(Clone, Copy)]
pub struct Tools<'a> {
    pub backend: Backend,
    pub roots: &'a RootTable,
    pub accuracy: Accuracy,
}

/// The accuracy that an operation promises where terms cancel.
#[derive(Clone, Copy, PartialEq)]
pub enum Accuracy {
    /// The errors are small beside the largest terms.
    InNorm,
    /// The operation leaves out nothing that matters beside the sizes in each sum, so a second run with noise
    /// shows its errors.
    BySizes,
    /// Each coefficient is right to 1e-10 of itself, or the operation ends with `ErrorCode::Precision`.
    Checked,
}
