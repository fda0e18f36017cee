//! A real transform in place of the last prime.
//!
//! Doubles give the top 45 bits or so of an integer product, and primes with the product P give the rest. A
//! real polynomial modulo x^2k + 1 is a complex one modulo x^k − i, whose imaginary parts are its upper half.
//! So that plane is as large as a prime's, and costs half as much. It wraps around with another sign, but no
//! such term is read.
//!
//! An estimate is rounded to the nearest integer that has the right residues. Those are P apart, which is the
//! unit of sizes.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::{Zeroable, cast_slice_mut};

use super::bound::{MAX_THREADS, Path, RoundingBound};
use super::tally::{Tally, add_squares, total};
use super::{Rounding, TRIED, residues};
use crate::engine::crt::{Crt, Estimate, registers};
use crate::engine::planes::{Planes, Results, plane, planes_of};
use crate::engine::primes::{primes_needed, primes_reaching, product};
use crate::engine::{MAX_TERMS, Part, Plan, ProductPairs, Spectrum, TILE};
use crate::error::Result;
use crate::lanes::{Backend, ROUNDER, Simd, vectorized};
use crate::memory::{Line, Scratch, Shared};
use crate::ring::{Residues, Ring, Word};
use crate::transform::{Complex, ComplexRoots, ComplexTransform, Pair, RUN, sums};

/// The accuracy of the roots is proven up to this length.
const MAX_LEN: usize = 1 << 21;
/// No modulus takes more primes beside an estimate, until its transforms are far out of the cache.
const MAX_PRIMES: usize = 2;
/// In nearly every sum, rounding moves each output by less than this.
const NEAR: f64 = (1.0 - TRIED) / 2.0;
/// A bound on the error of Σ y/p, which is 2^−49.
const SLACK: f64 = 1e-12;

/// Returns the primes that prove one product of any residues, and a whole sum of ordinary ones, if they are
/// fewer than an exact plan needs.
pub fn primes_beside_estimate(m: u64, len: usize, depth: usize, backend: Backend) -> Option<Range<usize>> {
    let path = Path::twisted(len / 2, backend.register_bytes() / size_of::<f64>());
    let largest = largest_square(m);
    let count = depth.div_ceil(len / 2).min(MAX_TERMS);
    let worst = RoundingBound::of_blocks(1, len / 2, largest, path);
    // Uniform residues have a third of the largest square on average.
    let usual = RoundingBound::of_blocks(count, len / 2, largest / 3.0, path);
    let counts = 0..primes_needed(m, depth).len().min(MAX_PRIMES + 1);
    primes_reaching(1.01 * (2.0 * worst).max(usual / TRIED), counts).filter(|_| len <= MAX_LEN)
}

/// Returns a bound on the square of a centred residue, as in [`primes_needed`].
fn largest_square(m: u64) -> f64 {
    m as f64 * m as f64 / 4.0 * (1.0 + 1.0 / 32768.0)
}

/// The unproven plan that joins primes and an estimate. The last plane of a spectrum is complex.
pub struct Estimated<'a, 's, S: Simd, W: Word> {
    planes: Planes<'a, 's, Crt<'a, S, W>>,
    reals: RealPlane<'a, S, W>,
    /// Room for one complex plane, in which the inverse transforms run.
    work: &'s mut Spectrum,
    /// Room for one piece of a sum, before it is added to the earlier pieces.
    spare: &'s mut [W],
}

/// All that is needed for the complex plane, which holds a real polynomial.
struct RealPlane<'a, S, W> {
    ring: Residues<'a, W>,
    crt: Crt<'a, S, W>,
    transform: ComplexTransform<'a, S>,
    /// The number of primes, which is the index of the complex plane.
    index: usize,
    /// The factor 1/P, which brings sizes into units of P.
    unit: f64,
}

impl<'a, 's, S: Simd, W: Word> Estimated<'a, 's, S, W> {
    /// Takes the memory for transforms up to `len`. The `planes` must be those of the `primes`, and the
    /// `roots` twisted.
    pub fn new(
        simd: S,
        ring: Residues<'a, W>,
        planes: Planes<'a, 's, Crt<'a, S, W>>,
        primes: Range<usize>,
        roots: Shared<ComplexRoots>,
        len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let transform = ComplexTransform { simd, roots, threads: ring.threads.at_most(MAX_THREADS) };
        let reals = RealPlane {
            ring,
            crt: planes.codec,
            transform,
            index: primes.len(),
            unit: 1.0 / product(&primes),
        };
        let work_lines = Line::count::<f64>(len);
        let lines: &mut Spectrum = scratch.take(work_lines + Line::count::<W>(len))?;
        let (work, spare) = lines.split_at_mut(work_lines);
        Ok(Self { planes: planes.and_one_more(), reals, work, spare: cast_slice_mut::<Line, W>(spare) })
    }
}

impl<S: Simd, W: Word> Rounding for Estimated<'_, '_, S, W> {
    type Coef = W;

    const HAS_CHEAP_PRODUCTS: bool = false;

    fn lines(&self, len: usize) -> usize {
        self.planes.lines(len)
    }

    fn path(&self, spectrum: &Spectrum) -> Path {
        let registers = self.planes.stride(spectrum) * size_of::<Line>() / size_of::<Pair<S>>();
        Path::twisted(registers * Complex::<S>::WIDTH, Complex::<S>::WIDTH)
    }

    fn tolerance(&self) -> f64 {
        0.5 - SLACK
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[W]) -> f64 {
        self.planes.forward(spectrum, part, coefs);
        let points = self.reals.plane_mut(spectrum);
        let squares = self.reals.load(points, part, coefs);
        self.reals.transform.forward(points);
        squares
    }

    fn multiply(&mut self, coefs: &mut [W], used: usize, other: &Spectrum) -> f64 {
        let reals = &self.reals;
        let stride = self.planes.stride(other);
        let results = self.planes.products(&coefs[..used], other);
        let work = cast_slice_mut(&mut self.work[..stride]);
        let squares = reals.load(work, Part::Low, &coefs[..used]);
        reals.transform.multiply(work, plane(other, stride, reals.index));
        reals.write(coefs, Part::Low, &results, work);
        squares
    }

    fn sum(
        &mut self,
        out: &mut [W],
        part: Part,
        adds: bool,
        begun: Option<&Spectrum>,
        terms: &ProductPairs,
    ) -> f64 {
        let reals = &self.reals;
        let stride = self.planes.stride(begun.unwrap_or_else(|| terms[0][0]));
        let results = self.planes.sums(begun, terms);
        let work = cast_slice_mut(&mut self.work[..stride]);
        reals.transform.sum(
            work,
            begun.map(|sum| plane(sum, stride, reals.index)),
            planes_of(terms, stride, reals.index),
        );
        if !adds {
            return reals.write(out, part, &results, work);
        }
        let distance = reals.write(&mut self.spare[..out.len()], part, &results, work);
        reals.ring.add_assign(out, self.spare);
        distance
    }

    fn sweep(&mut self, mut sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]) {
        let reals = &self.reals;
        let stride = self.planes.stride(sums[0]);
        self.planes.sum_ahead(sums.each_mut().map(|sum| &mut **sum), terms);
        let terms = terms.map(|terms| planes_of(terms, stride, reals.index));
        sums::sweep(
            Complex(reals.transform.simd),
            sums.map(|sum| reals.plane_mut(sum)),
            terms,
            reals.ring.threads,
        );
    }

    /// In the complex plane, x^(len/2) is i.
    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        self.planes.add_shifted(spectrum, other);
        let reals = &self.reals;
        let lanes = Complex(self.reals.transform.simd);
        let other = plane(other, self.planes.stride(other), reals.index);
        reals.ring.threads.for_each(reals.plane_mut(spectrum), |offset, points| {
            vectorized!(lanes.0, {
                for (x, &y) in points.iter_mut().zip(&other[offset..]) {
                    *x = lanes.cross_by_i(*x, y)[0];
                }
            });
        });
    }
}

impl<S: Simd, W: Word> RealPlane<'_, S, W> {
    /// Returns the complex plane of `spectrum`.
    fn plane_mut<'t>(&self, spectrum: &'t mut Spectrum) -> &'t mut [Pair<S>] {
        let start = spectrum.len() / (self.index + 1) * self.index;
        cast_slice_mut(&mut spectrum[start..])
    }

    /// Fills `points` from the polynomial that has `coefs` from `part` on. Returns a bound on the sum of
    /// their squares, over P.
    fn load(&self, points: &mut [Pair<S>], part: Part, coefs: &[W]) -> f64 {
        let s = self.transform.simd;
        let crt = self.crt;
        let width = Complex::<S>::WIDTH;
        let half = points.len() * width;
        let sum = Tally::new(largest_square(self.ring.modulus.value) / 1024.0);
        assert!(part.start(2 * half) + coefs.len() <= 2 * half);
        let (lower, upper) = coefs.split_at(if part == Part::Low { coefs.len().min(half) } else { 0 });
        self.ring.threads.for_each(points, |offset, points| {
            let squares = vectorized!(s, {
                let mut squares = Pair::<S>::zeroed();
                for (point, start) in points.iter_mut().zip((offset * width..).step_by(width)) {
                    let mut parts = Pair::<S>::zeroed();
                    for (x, coefs) in parts.iter_mut().zip([lower, upper]) {
                        if let Some(residues) = residues(s, coefs, start) {
                            *x = crt.center(residues);
                        }
                    }
                    add_squares(s, &mut squares, parts);
                    *point = parts;
                }
                squares
            });
            sum.add(total::<S>(squares[0]) + total::<S>(squares[1]));
        });
        sum.get() * self.unit
    }

    /// Fills `out` from the `residues` and from the `points` that an inverse transform left. Returns a bound
    /// on how far rounding moved an output.
    fn write(&self, out: &mut [W], part: Part, residues: &Results<Crt<S, W>>, points: &[Pair<S>]) -> f64 {
        let half = points.len() * Complex::<S>::WIDTH;
        let is_far = AtomicBool::new(false);
        let threads = self.ring.threads;
        let estimate = RealPoints {
            points,
            first: part.start(2 * half),
            scale: self.unit / half as f64,
            is_far: &is_far,
        };
        match residues.len() {
            0 => self.crt.decode_planes::<0>(out, part, residues, estimate, threads),
            1 => self.crt.decode_planes::<1>(out, part, residues, estimate, threads),
            _ => self.crt.decode_planes::<MAX_PRIMES>(out, part, residues, estimate, threads),
        }
        SLACK + if is_far.into_inner() { 0.5 } else { NEAR }
    }
}

/// The estimates from coefficient `first` on. Times `scale`, they are in units of P.
#[derive(Clone, Copy)]
struct RealPoints<'a, S: Simd> {
    points: &'a [Pair<S>],
    first: usize,
    scale: f64,
    /// A flag that is set if rounding may have moved an estimate by [`NEAR`].
    is_far: &'a AtomicBool,
}

impl<S: Simd> Estimate<S> for RealPoints<'_, S> {
    /// A proven sum is off by less than 1 and by more than 2^−48 of its size, so t is small enough.
    #[inline(always)]
    fn wraps(self, s: S, start: usize, sums: &mut [f64; RUN]) {
        let index = (self.first + start) / Complex::<S>::WIDTH;
        let rounder = s.splat_f64(ROUNDER);
        let is_upper = usize::from(index >= self.points.len());
        let points = &self.points[index - is_upper * self.points.len()..][..RUN / Complex::<S>::WIDTH];
        let mut squares = S::Reg::zeroed();
        for (k, point) in registers::<S>().zip(points) {
            let near = s.neg_mul_add(point[is_upper], s.splat_f64(self.scale), s.load(&sums[k..]));
            let t = s.sub_f64(s.add_f64(near, rounder), rounder);
            let distance = s.sub_f64(near, t);
            squares = s.mul_add(distance, distance, squares);
            s.store(t, &mut sums[k..]);
        }
        if total::<S>(squares) >= NEAR * NEAR {
            self.is_far.store(true, Relaxed);
        }
    }
}
