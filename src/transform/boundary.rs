//! Between coefficients and registers. The outermost layer, whose root is 1, happens on the way.
//!
//! Coefficients move in runs of a fixed length, so that the inner loops have no bounds to check.

use bytemuck::{Pod, Zeroable, fill_zeroes};
use num_modular::ModularCoreOps;

use super::{MIN_LEN, Transform, truncated};
use crate::lanes::{Factor, Lanes, Reg, Simd, prefetch, vectorized};
use crate::threads::{PIECE, Threads};

/// Divides every half and every block of a transform.
pub const RUN: usize = MIN_LEN / 2;
const _: () = assert!(PIECE.is_multiple_of(RUN), "a thread gets whole runs");
/// Coefficients are asked for this many runs early, since the processor does not look past the end of a page.
const AHEAD: usize = 8;

/// Where in a polynomial of a transform's length some coefficients start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// At the constant term.
    Low,
    /// In the middle. The length must be a power of two.
    High,
}

impl Part {
    pub fn start(self, len: usize) -> usize {
        if self == Self::Low { 0 } else { len / 2 }
    }
}

/// Coefficients on their way into a transform.
pub trait Source<L: Lanes>: Copy + Sync + Send {
    type Coef: Pod;

    fn coefs(&self) -> &[Self::Coef];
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

#[cold]
fn pad<'a, C: Pod>(room: &'a mut Option<[C; RUN]>, coefs: &[C]) -> &'a [C; RUN] {
    let padded = room.insert([C::zeroed(); RUN]);
    padded[..coefs.len()].copy_from_slice(coefs);
    padded
}

/// The runs of `data`, which starts at register `offset`, each with the index of its first coefficient.
#[inline(always)]
fn runs<L: Lanes>(data: &mut [Reg<L>], offset: usize) -> impl Iterator<Item = (&mut [Reg<L>], usize)> {
    data.chunks_exact_mut(RUN / L::WIDTH).zip((offset * L::WIDTH..).step_by(RUN))
}

impl<L: Lanes> Transform<'_, L> {
    /// Fills `data` with the source as it is.
    pub(super) fn copy(&self, data: &mut [Reg<L>], source: impl Source<L>) {
        self.threads.for_each(data, |offset, data| {
            vectorized!(self.lanes.simd(), {
                for (run, start) in runs::<L>(data, offset) {
                    source.read(start, run);
                }
            });
        });
    }

    /// Fills `data` with the residues of the source modulo the outermost blocks.
    pub(super) fn load(&self, data: &mut [Reg<L>], source: impl Source<L>) {
        let lanes = self.lanes;
        let len = data.len() * L::WIDTH;
        let used = source.coefs().len();
        assert!(source.part().start(len) + used <= len);
        if !len.is_power_of_two() {
            let used = used.next_multiple_of(MIN_LEN) / L::WIDTH;
            self.copy(&mut data[..used], source);
            return truncated::split(self.roots.twiddles(lanes)[0], data, used, 0, self.threads);
        }
        let (low, high) = data.split_at_mut(data.len() / 2);
        self.threads.for_each_pair(low, high, |offset, low, high| {
            vectorized!(lanes.simd(), {
                for ((low, start), (high, _)) in runs::<L>(low, offset).zip(runs::<L>(high, offset)) {
                    source.read(start, low);
                    if len / 2 + start < used {
                        source.read(len / 2 + start, high);
                        for (x, y) in low.iter_mut().zip(high) {
                            [*x, *y] = [lanes.add(*x, *y), lanes.sub(*x, *y)];
                        }
                    } else if source.part() == Part::Low {
                        // A plain copy would become a call.
                        for (x, y) in low.iter().zip(high) {
                            *y = lanes.add(*x, Zeroable::zeroed());
                        }
                    } else {
                        for (x, y) in low.iter().zip(high) {
                            *y = lanes.sub(Zeroable::zeroed(), *x);
                        }
                    }
                }
            });
        });
    }

    /// Finishes an inverse walk from blocks of `stop` points, which went through one product.
    #[inline]
    pub(super) fn coefficients<'w>(&self, data: &'w mut [Reg<L>], stop: usize) -> Coefficients<'w, L> {
        let len = data.len();
        let is_whole = data.len().is_power_of_two();
        if !is_whole {
            truncated::merge(self.roots.twiddles(self.lanes), data, 0, self.threads);
        }
        let (low, high) = data.split_at(if is_whole { len / 2 } else { len });
        Coefficients::new(self.lanes, low, high, (len * L::WIDTH).ilog2() - stop.ilog2())
    }
}

/// The result of an inverse transform, short of its last layer and its scale. Those are paid only
/// for the coefficients that are read, often half.
#[derive(Clone, Copy)]
pub struct Coefficients<'a, L: Lanes> {
    pub lanes: L,
    low: &'a [Reg<L>],
    /// Empty if no layer is left, as after a truncated transform.
    high: &'a [Reg<L>],
    /// The scale is this residue over 2^`layers`.
    numerator: u64,
    layers: u32,
}

impl<'a, L: Lanes> Coefficients<'a, L> {
    /// After one product and that many `layers`.
    pub(super) fn new(lanes: L, low: &'a [Reg<L>], high: &'a [Reg<L>], layers: u32) -> Self {
        Self { lanes, low, high, numerator: lanes.radix(), layers }
    }

    /// The same, times x < p.
    #[inline]
    pub fn times(self, x: u64) -> Self {
        let numerator = if self.numerator == 1 { x } else { x.mulm(self.numerator, &self.lanes.modulus()) };
        Self { numerator, ..self }
    }

    /// A power of two k divides p − 1. So x/k is (x + tp)/k, for the t below k that makes x + t a multiple of k.
    #[inline(always)]
    fn scale(&self) -> Factor<Reg<L>> {
        let p = self.lanes.modulus();
        let t = self.numerator.wrapping_neg() % (1 << self.layers);
        let scale = ((self.numerator + t) >> self.layers) + t * (p >> self.layers);
        self.lanes.constant(scale)
    }

    /// The run that starts at coefficient `start` of that part, as [`Lanes::mul`] leaves it.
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

/// Fills `out` run by run, with what `convert` makes of the run's start and of its residues in each of the `planes`.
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
