//! The quadratic kernels, which are the base case of every algorithm.

mod scalar;
mod schoolbook;
mod triangle;

pub use schoolbook::add_product;
pub use triangle::triangle;

/// The arguments of a product that adds coefficient `first + k` of xw to each `out[k]`.
struct Operands<'a, W> {
    out: &'a mut [W],
    first: usize,
    x: &'a [W],
    w: &'a [W],
}
