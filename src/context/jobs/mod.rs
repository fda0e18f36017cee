//! The modular functions. Each is a method of [`Context`](super::Context), and a [`Job`] that holds its inputs, its
//! conditions and its call into `series`.

mod compose;
mod divrem;
mod elementary;
mod exp;
mod job;
mod points;
mod polynomial;
mod power;
mod product;
mod quotient;
mod rational;
mod signature;
mod symmetric;

pub use compose::{Compose, Revert};
pub use divrem::Divrem;
pub use elementary::Apply;
pub use exp::{Exp, ExpExpinv, SolveOde};
pub use job::{Job, ShortTerms};
pub use points::Evaluate;
pub use polynomial::{MulMany, TaylorShift};
pub use power::{Pow, Sqrt};
pub use product::Mul;
pub use quotient::{Div, Inv, Log};
pub use rational::Pade;
pub use signature::Signature;
pub use symmetric::{EulerTransform, InverseEulerTransform, PolyFromPowerSums, PowerSums};
