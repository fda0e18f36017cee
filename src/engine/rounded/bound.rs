//! The proof that a product by complex transforms rounds to the right integers, after Percival (2003), *Rapid
//! multiplication modulo the sum and difference of highly composite numbers*.
//!
//! Let u = 2^−53 and N be the length. A complex sum is off by at most u times its size, a complex product with fused
//! multiply-add by 2u (Jeannerod, Kornerup, Louvet and Muller 2017), and a root by 0.8u. That is [`LAYER`] in all.
//!
//! - A forward layer is √2 times a unitary map. So each adds `LAYER` to the relative error in the root mean square.
//!   The first has no product, which leaves room for the 2u of encoding.
//! - By Cauchy and Schwarz, the mean size of the products of two spectra is at most the product of their root mean
//!   squares. That bounds the errors too.
//! - An output is the mean of all points, each times the roots on its one path. So it is off by at most the mean
//!   error, and `LAYER` times the mean size for each layer. The last has no product, which leaves room for decoding.

use bytemuck::{Pod, Zeroable};

const U: f64 = f64::EPSILON / 2.0;
const LAYER: f64 = 3.8 * U;
/// Covers all terms in u², and the rounding of the bounds themselves.
const MARGIN: f64 = 1.001;

/// Of the exact points, and of their errors: root mean squares over √N for a spectrum, and means for a sum.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Bound {
    size: f64,
    error: f64,
}

impl Bound {
    /// The spectrum of a polynomial with that sum of squares.
    pub fn of_spectrum(squares: f64, len: usize) -> Self {
        Self { size: squares.sqrt(), error: 0.0 }.rounded(LAYER * f64::from(len.ilog2()))
    }

    /// The sum of the spectra of two polynomials that have no term in common.
    pub fn beside(self, other: Self) -> Self {
        let size = (self.size * self.size + other.size * other.size).sqrt();
        Self { size, error: self.error + other.error }.rounded(U)
    }

    /// Adds the exact product of two spectra.
    pub fn add_product(self, [a, b]: [Self; 2]) -> Self {
        Self { size: self.size + a.size * b.size, error: self.error + a.size * b.error + a.error * b.size }
    }

    /// After this many products were added in any order. Each rounds a part of the sum twice.
    pub fn summed(self, terms: usize) -> Self {
        self.rounded(2.0 * terms as f64 * U)
    }

    /// The most that an output of such a sum is off.
    pub fn of_output(self, len: usize) -> f64 {
        MARGIN * self.rounded(LAYER * f64::from(len.ilog2())).error
    }

    fn rounded(self, relative: f64) -> Self {
        Self { error: self.error + relative * self.size, ..self }
    }
}
