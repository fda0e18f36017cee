//! One product by one complex transform, for moduli below 2^30.
//!
//! A plan has to be proven for any operands. A lone product needs a proof only for its own, and is left to the
//! primes where that fails. So it reaches much longer transforms.

use bytemuck::cast_slice_mut;
use num_complex::Complex64;

use super::TRIED;
use super::bound::{MAX_THREADS, Path, RoundingBound};
use super::lattice::Lattice;
use super::on_lattice::Boundary;
use crate::engine::Part;
use crate::error::Result;
use crate::lanes::{Backend, Simd};
use crate::memory::{Line, Scratch, Shared};
use crate::ring::Word;
use crate::transform::{Complex, ComplexRoots, ComplexTransform};

/// The accuracy of the roots is proven up to this length.
const MAX_LEN: usize = 1 << 21;

impl Lattice {
    /// Returns whether the proof covers ordinary factors of these lengths, modulo x^`len` − 1.
    pub fn serves_product(&self, factor_lens: [usize; 2], len: usize, backend: Backend) -> bool {
        let path = Path::cyclic(len, backend.register_bytes() / size_of::<f64>());
        let bounds = factor_lens.map(|terms| RoundingBound::of_spectrum(self.mean * terms as f64, path));
        len <= MAX_LEN && RoundingBound::of_product(bounds, path) < TRIED
    }
}

impl<S: Simd> Boundary<'_, S> {
    /// Fills `out` with the low terms of ab modulo x^`len` − 1, if they can be proven. Otherwise it returns false,
    /// and `out` is untouched. Neither factor is longer than `len`.
    pub fn try_product<W: Word>(
        self,
        out: &mut [W],
        [a, b]: [&[W]; 2],
        len: usize,
        roots: Shared<ComplexRoots>,
        mut scratch: Scratch,
    ) -> Result<bool> {
        if !S::IS_FUSED {
            return Ok(false);
        }
        let transform =
            ComplexTransform { simd: self.simd(), roots, threads: self.threads.at_most(MAX_THREADS) };
        let work: &mut [Line] = scratch.take(Line::count::<Complex64>(len))?;
        let spare: &mut [Line] = scratch.take(work.len())?;
        let work = cast_slice_mut(work);
        let path = Path::cyclic(len, Complex::<S>::WIDTH);

        let spectrum = cast_slice_mut(spare);
        let of_b = RoundingBound::of_spectrum(self.load(spectrum, Part::Low, b), path);
        transform.forward(spectrum);
        let is_square = std::ptr::eq(a, b);
        let of_a =
            if is_square { of_b } else { RoundingBound::of_spectrum(self.load(work, Part::Low, a), path) };
        let error = RoundingBound::of_product([of_a, of_b], path);
        if error >= TRIED {
            return Ok(false);
        }
        if is_square {
            transform.sum(work, None, [[&*spectrum; 2]].into_iter());
        } else {
            transform.multiply(work, spectrum);
        }

        if error < self.lattice.tolerance() {
            self.write(out, Part::Low, work, false);
            return Ok(true);
        }
        // The proof needs to know how far rounding has moved the terms, so they wait in the spare spectrum.
        let terms = &mut cast_slice_mut(spare)[..out.len()];
        let distance = self.write(terms, Part::Low, work, false);
        let is_proven = distance + error < 1.0;
        if is_proven {
            out.copy_from_slice(terms);
        }
        Ok(is_proven)
    }
}
