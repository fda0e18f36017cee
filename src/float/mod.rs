//! Real and complex doubles, with every coefficient accurate.
//!
//! Three ideas carry it. Each coefficient has an exponent of its own ([`numbers::wide`]), so nothing overflows
//! or underflows on the way. The operands of a transform are tilted by r^i until their product is
//! flat where it is wanted ([`products::tilt`]). And every sum carries a margin, the error that it may have less
//! the error that it has ([`numbers::sums`]): where that is negative, it is computed again in smaller pieces.
//!
//! [`products`] builds on [`numbers`], and [`solvers`] on both. [`functions`] applies the solvers to arrays of
//! doubles, and [`formulas`] to the nodes of a formula. Where terms may cancel on arrays, [`checks`] finds out whether
//! each coefficient is right.

mod checks;
pub mod functions;
pub mod numbers;
pub mod operations;
pub mod products;
mod short_exp;
pub mod solvers;

pub use numbers::scalar::Scalar;
pub use numbers::wide::Wide;
pub use products::fft::RootTable;

use crate::lanes::Backend;

/// What a context lends to a call.
#[derive(Clone, Copy)]
pub struct Tools<'a> {
    pub backend: Backend,
    pub roots: &'a RootTable,
    pub accuracy: Accuracy,
}

/// What an operation owes its caller where terms cancel.
#[derive(Clone, Copy, PartialEq)]
pub enum Accuracy {
    /// Its errors are small beside the largest terms.
    InNorm,
    /// It leaves out nothing that matters beside the sizes in each sum, so a second run with noise shows its errors.
    BySizes,
    /// Each coefficient is right to 1e-10 of itself, or the operation ends with `ErrorCode::Precision`.
    Checked,
}
