//! The proof that a product by complex transforms rounds to the right integers, after Percival (2003), *Rapid
//! multiplication modulo the sum and difference of highly composite numbers*.
//!
//! Let u = 2^−53 and N be the length. A complex sum is off by at most u times its size, a complex product
//! with fused multiply-add by 2u (Jeannerod, Kornerup, Louvet and Muller 2017), and a root by what
//! [`crate::transform::ComplexRoots`] says. On its way through a transform, a point meets a sum in each layer
//! and at most one product in each pass.
//!
//! - A forward layer is √2 times a unitary map. So those relative errors add up in the root mean square.
//! - By Cauchy and Schwarz, the mean size of the products of two spectra is at most the product of their root
//!   mean squares. That bounds the errors too.
//! - An output is the mean of all points, each times the roots on its one path. So it is off by at most the
//!   mean error, and the relative errors of a path times the mean size.
//!
//! The results that an output might round to are at least 1 apart. So if it is off by at most e, and lies
//! within d of one, it is that one if d + e < 1. Below [`super::Rounding::tolerance`], rounding is right
//! whatever d is.

use bytemuck::{Pod, Zeroable};

/// The unit roundoff u.
const U: f64 = f64::EPSILON / 2.0;
/// A factor that covers all terms in u², and the rounding of the bounds themselves.
const MARGIN: f64 = 1.001;

/// A test shows that the cyclic roots up to this length are nearer than their proof says.
const MAX_TESTED_LEN: usize = 1 << 15;

/// The most threads of a transform. With more, it would take further layers one by one.
pub const MAX_THREADS: usize = 4;

/// The relative error that a transform adds, in either direction.
#[derive(Clone, Copy)]
pub struct Path {
    relative_error: f64,
}

impl Path {
    /// Returns the error of a cyclic transform, with `width` points in a register. The layers inside a
    /// register are a pass each, and those between registers go in pairs. The outermost layer has no product,
    /// and if threads take the next by itself, its roots are 1 and i.
    ///
    /// Encoding rounds Im ω and a product. Decoding rounds Im ω, its reciprocal, and a part of up to 2/√3 of
    /// the size.
    pub fn cyclic(len: usize, width: usize) -> Self {
        let passes = width.ilog2() + (len / width).ilog2() / 2;
        let root_error = if len <= MAX_TESTED_LEN { 0.75 } else { 1.0 };
        let boundary_error = 2.4;
        Self::new(len, passes, root_error, boundary_error)
    }

    /// Returns the error of a twisted transform, with `width` points in a register. Every layer has products,
    /// and threads may take two layers by themselves.
    ///
    /// Encoding rounds once. Decoding rounds the product of the primes, its reciprocal, and the difference
    /// that becomes t.
    pub fn twisted(len: usize, width: usize) -> Self {
        let passes = width.ilog2() + (len / width).ilog2().div_ceil(2) + 1;
        let root_error = 1.0;
        let boundary_error = 3.0;
        Self::new(len, passes, root_error, boundary_error)
    }

    /// Adds up the errors on one point's way. Those of a root, and of encoding or decoding, are in units of
    /// u.
    fn new(len: usize, passes: u32, root_error: f64, boundary_error: f64) -> Self {
        let of_sums = f64::from(len.ilog2());
        let of_products = f64::from(passes) * (2.0 + root_error);
        Self { relative_error: (of_sums + of_products + boundary_error) * U }
    }
}

/// Bounds on the size of the exact points, and on their errors. They are root mean squares over √N for a
/// spectrum, and means for a sum.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct RoundingBound {
    size: f64,
    error: f64,
}

impl RoundingBound {
    /// Returns the bound for the spectrum of a polynomial whose terms have this sum of `squares`.
    pub fn of_spectrum(squares: f64, path: Path) -> Self {
        Self { size: squares.sqrt(), error: path.relative_error * squares.sqrt() }
    }

    /// Returns the bound for the sum of the spectra of two polynomials that have no term in common.
    pub fn beside(self, other: Self) -> Self {
        let size = (self.size * self.size + other.size * other.size).sqrt();
        Self { size, error: self.error + other.error + U * size }
    }

    /// Returns the bounds for this sum with the first of the `products`, with the first two, and so on, added
    /// in any order. Each product rounds twice what has been summed so far.
    pub fn sums(self, products: impl Iterator<Item = [Self; 2]>) -> impl Iterator<Item = Self> {
        let mut exact = self;
        let mut largest = 0f64;
        let mut count = 0f64;
        products.map(move |[a, b]| {
            exact.size += a.size * b.size;
            exact.error += a.size * b.error + a.error * b.size;
            largest = largest.max(a.size * b.size);
            count += 1.0;
            let so_far = exact.size.min(self.size + largest * (count + 1.0) / 2.0);
            Self { error: exact.error + 2.0 * U * count * so_far, ..exact }
        })
    }

    /// Returns the most that an output of a sum with this bound is off.
    pub fn of_output(self, path: Path) -> f64 {
        MARGIN * (self.error + path.relative_error * self.size)
    }

    /// Returns the most that an output is off in a sum of `count` products of a block by a window, all of
    /// whose terms have this `square`.
    pub fn of_blocks(count: usize, block: usize, square: f64, path: Path) -> f64 {
        let block = Self::of_spectrum(square * block as f64, path);
        let sums = Self::zeroed().sums(std::iter::repeat_n([block, block.beside(block)], count));
        sums.last().map_or(0.0, |sum| sum.of_output(path))
    }

    /// Returns the most that an output of one product is off.
    pub fn of_product(factors: [Self; 2], path: Path) -> f64 {
        Self::zeroed().sums([factors].into_iter()).map(|sum| sum.of_output(path)).sum()
    }
}
