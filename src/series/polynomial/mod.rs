//! Whole polynomials, of which every term counts: one function a file.
//!
//! `tree.rs` has the product tree of `evaluate.rs` and `interpolate.rs`. `order_basis.rs` has the half-gcd of
//! `pade.rs` and `find_recurrence.rs`.

mod divrem;
mod evaluate;
mod find_recurrence;
mod interpolate;
mod mul_many;
mod order_basis;
mod pade;
mod taylor_shift;
mod tree;

pub use divrem::{copy_reversed, quotient, remainder};
pub use evaluate::evaluate;
pub use find_recurrence::find_recurrence;
pub use interpolate::interpolate;
pub use mul_many::{is_short_product_of_many, mul_many, short_product_of_many};
pub use pade::pade;
pub use taylor_shift::{Factorials, MAX_SHORT_SHIFT, fill_powers, short_shift, taylor_shift};
