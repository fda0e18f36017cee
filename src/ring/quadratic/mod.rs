//! The quadratic kernels, which are the base case of every algorithm.

mod scalar;
mod schoolbook;
mod short_inverse;
mod triangle;

pub use schoolbook::add_product;
pub use short_inverse::{has_short_inverse, short_inverse};
pub use triangle::triangle;

/// The output, the index of its first coefficient, and the two factors.
type Operands<'a, W> = (&'a mut [W], usize, &'a [W], &'a [W]);
