//! The quadratic kernels, which are the base case of every algorithm.

mod scalar;
mod schoolbook;
mod short_inverse;
mod triangle;

pub use schoolbook::add_product;
pub use short_inverse::{has_short_inverse, short_inverse};
pub use triangle::triangle;

/// The arguments of a product that adds coefficient `first + k` of xw to each `out[k]`.
struct Operands<'a, W> {
    out: &'a mut [W],
    first: usize,
    x: &'a [W],
    w: &'a [W],
}
