//! The way between coefficients and registers. The last inverse layer happens while coefficients are read.
//!
//! Coefficients move in runs of a fixed length, so that the inner loops have no bounds to check.

use bytemuck::{Pod, Zeroable, fill_zeroes};
use num_modular::ModularCoreOps;

use super::MIN_LEN;
use crate::lanes::{Factor, Lanes, Reg, Simd, prefetch, vectorized};
use crate::threads::{PIECE, Threads};

/// The number of coefficients in a run. It divides every half and every block of a transform.
pub const RUN: usize = MIN_LEN / 2;
const _: () = assert!(PIECE.is_multiple_of(RUN), "a thread gets whole runs");
/// Coefficients are prefetched this many runs early, since the processor stops at the end of a page.
const AHEAD: usize = 8;

/// Where in a polynomial of a transform's length some coefficients start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// The coefficients start at the constant term.
    Low,
    /// The coefficients start in the middle. The length must be a power of two.
    High,
}

impl Part {
    /// Returns the index where this part starts in a polynomial of `len` terms.
    pub fn start(self, len: usize) -> usize {
        if self == Self::Low { 0 } else { len / 2 }
    }
}

/// Coefficients on their way into a transform.
pub trait Source<L: Lanes>: Copy + Sync + Send {
    type Coef: Pod;

    fn coefs(&self) -> &[Self::Coef];
    /// Returns where the coefficients belong in the polynomial.
    fn part(&self) -> Part;
    /// Fills `RUN / L::WIDTH` registers with tight residues.
    fn convert(&self, coefs: &[Self::Coef; RUN], registers: &mut [Reg<L>]);

    /// Converts the run from coefficient `start` on, padded with zeros.
    #[inline(always)]
    fn read(&self, start: usize, registers: &mut [Reg<L>]) {
        let coefs = self.coefs().get(start..).unwrap_or(&[]);
        let padded = &mut None;
        if coefs.is_empty() {
            return fill_zeroes(registers);
        }
        let run = coefs.first_chunk().unwrap_or_else(|| pad(padded, coefs));
        prefetch(run, AHEAD);
        self.convert(run, registers);
    }
}

/// Copies fewer than [`RUN`] coefficients into `storage`, and pads them with zeros.
#[cold]
fn pad<'a, C: Pod>(storage: &'a mut Option<[C; RUN]>, coefs: &[C]) -> &'a [C; RUN] {
    let padded = storage.insert([C::zeroed(); RUN]);
    padded[..coefs.len()].copy_from_slice(coefs);
    padded
}

/// The result of an inverse transform, short of its last layer and its scale. Those are paid only
/// for the coefficients that are read, often half.
#[derive(Clone, Copy)]
pub struct Coefficients<'a, L: Lanes> {
    pub lanes: L,
    low: &'a [Reg<L>],
    /// The second half, which the last layer joins with `low`. It is empty if no layer is left, as after a
    /// truncated transform.
    high: &'a [Reg<L>],
    /// The scale is this residue over 2^`layers`.
    numerator: u64,
    layers: u32,
}

impl<'a, L: Lanes> Coefficients<'a, L> {
    /// Wraps the halves that one pointwise product and an inverse transform of `layers` layers have left.
    pub(super) fn new(lanes: L, low: &'a [Reg<L>], high: &'a [Reg<L>], layers: u32) -> Self {
        Self { lanes, low, high, numerator: lanes.radix(), layers }
    }

    /// Returns these coefficients times x < p. Only the scale changes.
    #[inline]
    pub fn times(self, x: u64) -> Self {
        let numerator = if self.numerator == 1 { x } else { x.mulm(self.numerator, &self.lanes.modulus()) };
        Self { numerator, ..self }
    }

    /// Returns the scale as a multiplier. A power of two k divides p − 1. So x/k is (x + tp)/k, for the t
    /// below k that makes x + t a multiple of k.
    #[inline(always)]
    fn scale(&self) -> Factor<Reg<L>> {
        let p = self.lanes.modulus();
        let t = self.numerator.wrapping_neg() % (1 << self.layers);
        let scale = ((self.numerator + t) >> self.layers) + t * (p >> self.layers);
        self.lanes.constant(scale)
    }

    /// Fills `words` with the run that starts at coefficient `start` of `part`, as [`Lanes::mul`] leaves it.
    #[inline(always)]
    fn read(&self, part: Part, start: usize, scale: Factor<Reg<L>>, words: &mut [L::Word; RUN]) {
        let lanes = self.lanes;
        let simd = self.lanes.simd();
        let half = self.low.len();
        let count = RUN / L::WIDTH;
        let first = part.start(2 * half) + start / L::WIDTH;
        let out = words.chunks_exact_mut(L::WIDTH);
        let is_upper = first >= half;
        let range = if is_upper { first - half..first - half + count } else { first..first + count };
        let low = &self.low[range.clone()][..count];
        match self.high.get(range) {
            Some(high) if is_upper => {
                for ((out, &x), &y) in out.zip(low).zip(&high[..count]) {
                    simd.store(lanes.mul(lanes.sub(x, y), scale), out);
                }
            }
            Some(high) => {
                for ((out, &x), &y) in out.zip(low).zip(&high[..count]) {
                    simd.store(lanes.mul(lanes.add(x, y), scale), out);
                }
            }
            None => {
                for (out, &x) in out.zip(low) {
                    simd.store(lanes.mul(x, scale), out);
                }
            }
        }
    }
}

/// Fills `out` run by run, with what `convert` makes of the run's start and of its residues in each of the
/// `planes`.
#[inline(always)]
pub fn write_coefficients<L: Lanes, C: Pod + Send, const K: usize>(
    simd: L::Simd,
    (out, part): (&mut [C], Part),
    planes: [Coefficients<L>; K],
    threads: Threads,
    convert: impl Fn(usize, &mut [[L::Word; RUN]; K], &mut [C; RUN]) + Copy + Sync,
) {
    threads.for_each(out, |offset, out| {
        let planes = &planes;
        vectorized!(simd, {
            let mut residues = [[L::Word::zeroed(); RUN]; K];
            // A last run that is cut short is converted here, and then copied.
            let mut last = None;
            let mut scales = [Factor { value: Zeroable::zeroed(), quotient: Zeroable::zeroed() }; K];
            for (scale, plane) in scales.iter_mut().zip(planes) {
                *scale = plane.scale();
            }
            for (out, start) in out.chunks_mut(RUN).zip((offset..).step_by(RUN)) {
                for ((plane, &scale), residues) in planes.iter().zip(&scales).zip(&mut residues) {
                    plane.read(part, start, scale, residues);
                }
                let run = out.first_chunk_mut().unwrap_or_else(|| last.insert([C::zeroed(); RUN]));
                prefetch(run, AHEAD);
                convert(start, &mut residues, run);
                if let Some(last) = &last {
                    out.copy_from_slice(&last[..out.len()]);
                }
            }
        });
    });
}
