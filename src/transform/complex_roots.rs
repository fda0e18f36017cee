//! Tables of complex roots of unity.

use super::complex::{Complex, ComplexTwiddles};
use crate::error::Result;
use crate::lanes::Simd;
use crate::memory::{Budget, Buffer};

/// The roots of `roots.rs` in the complex numbers: all real parts, all imaginary parts, and then the cubes of
/// the first half of the even ones.
///
/// They are built in integers with 62 bits after the point. Each [`primitive`] root is within 2^−61, and a
/// product adds that and 2^−62.5. So the first 2^20 and their cubes, of at most 42 factors, are within
/// 0.23·2^−53 before they are rounded to doubles, and within 2^−53 after. A test checks that the first 2^14
/// cyclic ones are within 0.75·2^−53.
pub struct ComplexRoots {
    buffer: Buffer,
    count: usize,
    /// Where a walk starts: at this block, or below the first layer of block 0.
    pub(super) block: Option<usize>,
}

/// The number of bits after the point, while the roots are built in integers.
const BITS: u32 = 62;

impl ComplexRoots {
    /// Builds the roots for polynomials modulo x^len − 1, which is block 0.
    pub fn cyclic(len: usize, budget: &Budget) -> Result<Self> {
        Self::new(len / 2, None, budget, fill)
    }

    /// Builds the roots for polynomials modulo x^len − i, which is block 1.
    pub fn twisted(len: usize, budget: &Budget) -> Result<Self> {
        Self::new(len, Some(1), budget, |re, im| {
            // Among all roots, the layer that starts with root k here starts with root 2k.
            fill(&mut re[len / 2..], &mut im[len / 2..]);
            for k in (0..len.ilog2()).map(|bit| 1 << bit) {
                let step = primitive(8 * k);
                for j in 0..k {
                    [re[k + j], im[k + j]] = times([re[len / 2 + j], im[len / 2 + j]], step);
                }
            }
        })
    }

    /// Has `fill` write `count` roots in fixed point, adds the cubes, and rounds all to doubles in place.
    fn new(
        count: usize,
        block: Option<usize>,
        budget: &Budget,
        fill: impl FnOnce(&mut [i64], &mut [i64]),
    ) -> Result<Self> {
        let mut buffer = Buffer::new::<f64>(2 * count + count / 2, budget)?;
        let parts = &mut buffer.as_mut_slice::<i64>()[..2 * count + count / 2];
        let (roots, cubes) = parts.split_at_mut(2 * count);
        let (re, im) = roots.split_at_mut(count);
        fill(re, im);
        for (j, cube) in cubes.as_chunks_mut().0.iter_mut().enumerate() {
            *cube = times([re[j], im[j]], [re[2 * j], im[2 * j]]);
        }
        for part in parts {
            let rounded = *part as f64 / (1u64 << BITS) as f64;
            *part = rounded.to_bits() as i64;
        }
        Ok(Self { buffer, count, block })
    }

    /// Returns the roots, which serve both directions.
    pub fn twiddles<S: Simd>(&self, simd: S) -> ComplexTwiddles<'_, S> {
        let (roots, cubes) = self.buffer.as_slice().split_at(2 * self.count);
        let (re, im) = roots.split_at(self.count);
        ComplexTwiddles { lanes: Complex(simd), re, im, cubes: cubes[..self.count / 2].as_chunks().0 }
    }
}

/// Writes the first roots in fixed point. For a power of two k above j, w[k + j] = w[k]·w[j], and w[k] has
/// order 4k.
fn fill(re: &mut [i64], im: &mut [i64]) {
    re[0] = 1 << BITS;
    im[0] = 0;
    for k in (0..re.len().ilog2()).map(|bit| 1 << bit) {
        let step = primitive(4 * k);
        for j in 0..k {
            [re[k + j], im[k + j]] = times([re[j], im[j]], step);
        }
    }
}

/// Multiplies two complex numbers in fixed point, and rounds to the nearest.
fn times(x: [i64; 2], y: [i64; 2]) -> [i64; 2] {
    let [a, b] = x.map(i128::from);
    let [c, d] = y.map(i128::from);
    [a * c - b * d, a * d + b * c].map(|part| ((part + (1 << (BITS - 1))) >> BITS) as i64)
}

/// Returns exp(2πi/order) for a power of two from 4 up, by halving angles. Each step rounds to the nearest,
/// and shrinks the error that it is given.
fn primitive(order: usize) -> [i64; 2] {
    let mut cos: u128 = 0;
    let mut sin: u128 = 1 << BITS;
    for _ in 2..order.ilog2() {
        // cos(t/2) = √((1 + cos t)/2), and sin(t/2) = sin t/(2 cos(t/2)).
        let radicand = ((1u128 << BITS) + cos) << (BITS + 1);
        cos = radicand.isqrt().div_ceil(2);
        sin = ((sin << BITS) / cos).div_ceil(2);
    }
    [cos as i64, sin as i64]
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;

    use super::*;
    use crate::lanes::Portable;
    use crate::memory::Workspaces;

    /// Returns exp(2πi·`turns`/`of`) by Taylor's series, with 120 bits after the point.
    fn exact(turns: usize, of: usize) -> [BigInt; 2] {
        let two_pi = BigInt::parse_bytes(b"6487ed5110b4611a62633145c06e0e6", 16).unwrap();
        let angle = two_pi * turns / of;
        let mut term = BigInt::from(1) << 120;
        let mut parts = [BigInt::ZERO, BigInt::ZERO];
        for k in 0..50usize {
            parts[k % 2] += &term * (1 - (k as i32 & 2));
            term = ((term * &angle) >> 120) / (k + 1);
        }
        parts
    }

    /// Asserts that each root j from `first` on, and each cube, is within `quarters`/4·2^−53 of its exact
    /// value. The angle of root j is `turns(j)`/2^15 of a turn.
    fn assert_near(table: &ComplexRoots, first: usize, turns: impl Fn(usize) -> usize, quarters: u32) {
        let ComplexTwiddles { re, im, cubes, .. } = table.twiddles(Portable::<4, 2>);
        let roots = (first..re.len()).map(|j| ([re[j], im[j]], turns(j)));
        for ([re, im], turns) in roots.chain((first..cubes.len()).map(|j| (cubes[j], 3 * turns(2 * j)))) {
            let [x, y] = exact(turns, 1 << 15);
            let off =
                |part: f64, exact: BigInt| (BigInt::from((part * 2f64.powi(120)) as i128) - exact).pow(2);
            assert!(off(re, x) + off(im, y) < (BigInt::from(quarters) << 65u32).pow(2), "{turns} turns");
        }
    }

    #[test]
    fn the_roots_are_as_near_as_the_proof_of_rounding_needs() {
        let workspaces = Workspaces::new().unwrap();
        let turns = |j: usize| usize::from((j as u16).reverse_bits() >> 2);
        assert_near(&ComplexRoots::cyclic(1 << 15, workspaces.budget()).unwrap(), 0, turns, 3);
        let twisted = ComplexRoots::twisted(1 << 13, workspaces.budget()).unwrap();
        assert_near(&twisted, 1, |j| turns(j + (1 << j.ilog2())), 4);
    }
}
