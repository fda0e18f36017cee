//! The plan of every modular engine: a spectrum is one plane of points for each transform prime.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use arrayvec::ArrayVec;
use bytemuck::{Pod, cast_slice, cast_slice_mut, fill_zeroes};

use super::{Begun, FullPlan, Grid, Part, Plan, ProductPairs, Spectrum, TILE};
use crate::error::{ErrorCode, Result};
use crate::lanes::{Lanes, Reg};
use crate::memory::{Line, Scratch};
use crate::ring::{Word, all_below};
use crate::threads::Threads;
use crate::transform::{Coefficients, RUN, Source, Transform, sums};

/// The most transform primes in a plan.
pub const MAX_PLANES: usize = 4;

/// Translates between coefficients and their residues modulo the transform primes.
pub trait Codec: Copy + Send + Sync {
    type Lanes: Lanes;
    type Coef: Word;

    /// Returns the modulus of the coefficients.
    fn modulus(&self) -> u64;
    /// Returns whether the one transform prime is the modulus itself.
    fn is_direct(&self) -> bool;
    /// Fills `registers` with the coefficients modulo one `prime`, as tight residues.
    fn encode(&self, prime: Self::Lanes, coefs: &[Self::Coef; RUN], registers: &mut [Reg<Self::Lanes>]);
    /// Fills `out` with the coefficients from `part` on, from their residues in the `planes`.
    fn decode(
        &self,
        out: &mut [Self::Coef],
        part: Part,
        planes: &[Coefficients<Self::Lanes>],
        threads: Threads,
    );
}

/// A plan that encodes coefficients, transforms them modulo each prime, and decodes the results.
pub struct Planes<'a, 's, C: Codec> {
    pub codec: C,
    transforms: ArrayVec<Transform<'a, C::Lanes>, MAX_PLANES>,
    /// The planes in a spectrum. Any beyond those of the transforms belong to the plan that wraps this one.
    count: usize,
    /// Room for one plane of each prime, in which the inverse transforms run.
    work: &'s mut Spectrum,
}

/// The output of an inverse transform modulo each prime, not yet decoded.
pub type Results<'a, C> = ArrayVec<Coefficients<'a, <C as Codec>::Lanes>, MAX_PLANES>;

impl<'a, 's, C: Codec> Planes<'a, 's, C> {
    /// Takes the memory for transforms up to `len`.
    #[inline]
    pub fn new(
        codec: C,
        transforms: ArrayVec<Transform<'a, C::Lanes>, MAX_PLANES>,
        len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let work = scratch.take(transforms.len() * Line::count::<<C::Lanes as Lanes>::Word>(len))?;
        Ok(Self { codec, count: transforms.len(), transforms, work })
    }

    /// Leaves a further plane at the end of each spectrum.
    pub fn and_one_more(self) -> Self {
        Self { count: self.count + 1, ..self }
    }

    /// Returns the lines in one plane of `spectrum`.
    pub fn stride(&self, spectrum: &Spectrum) -> usize {
        spectrum.len() / self.count
    }

    /// Returns the residues of `coefs` times `other`.
    pub fn products(&mut self, coefs: &[C::Coef], other: &Spectrum) -> Results<'_, C> {
        let codec = self.codec;
        let stride = self.stride(other);
        self.each_plane(stride, |i, transform, work| {
            transform.multiply(work, Encoded::low(codec, transform, coefs), plane(other, stride, i))
        })
    }

    /// Returns the residues of Σ ab plus the sum that was `begun`.
    pub fn sums(&mut self, begun: Option<&Spectrum>, terms: &ProductPairs) -> Results<'_, C> {
        let stride = self.stride(begun.unwrap_or_else(|| terms[0][0]));
        self.each_plane(stride, |i, transform, work| {
            transform.sum(work, begun.map(|sum| plane(sum, stride, i)), planes_of(terms, stride, i))
        })
    }

    /// Runs `inverse(i, transform, work)` for each plane i of this `stride`.
    fn each_plane(
        &mut self,
        stride: usize,
        mut inverse: impl for<'w> FnMut(
            usize,
            &Transform<C::Lanes>,
            &'w mut [Reg<C::Lanes>],
        ) -> Coefficients<'w, C::Lanes>,
    ) -> Results<'_, C> {
        let planes = self.transforms.iter().zip(self.work.chunks_exact_mut(stride)).enumerate();
        planes.map(|(i, (transform, work))| inverse(i, transform, cast_slice_mut(work))).collect()
    }
}

/// Returns plane `i` of `spectrum` as registers, where each plane has `stride` lines.
pub fn plane<R: Pod>(spectrum: &Spectrum, stride: usize, i: usize) -> &[R] {
    cast_slice(&spectrum[i * stride..][..stride])
}

/// Returns plane `i` of both factors of each of the `terms`.
pub fn planes_of<'a, R: Pod>(
    terms: &'a ProductPairs,
    stride: usize,
    i: usize,
) -> impl Iterator<Item = [&'a [R]; 2]> + Clone {
    terms.iter().map(move |[a, b]| [plane(a, stride, i), plane(b, stride, i)])
}

impl<C: Codec> Plan for Planes<'_, '_, C> {
    type Coef = C::Coef;

    fn lines(&self, len: usize) -> usize {
        self.count * Line::count::<<C::Lanes as Lanes>::Word>(len)
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[C::Coef]) {
        let codec = self.codec;
        let stride = self.stride(spectrum);
        for (transform, plane) in self.transforms.iter().zip(spectrum.chunks_exact_mut(stride)) {
            let source = Encoded { part, ..Encoded::low(codec, transform, coefs) };
            transform.forward(cast_slice_mut(plane), source);
        }
    }

    fn multiply(&mut self, coefs: &mut [C::Coef], used: usize, other: &Spectrum) {
        let codec = self.codec;
        let threads = self.transforms[0].threads;
        let results = self.products(&coefs[..used], other);
        codec.decode(coefs, Part::Low, &results, threads);
    }

    fn sum_onto(&mut self, out: &mut [C::Coef], part: Part, begun: Option<Begun>, terms: &ProductPairs) {
        let codec = self.codec;
        let threads = self.transforms[0].threads;
        let (begun, taken) = begun.unzip();
        let results = self.sums(begun, &terms[taken.unwrap_or(0)..]);
        codec.decode(out, part, &results, threads);
    }

    fn sum_ahead(&mut self, mut sums: [&mut Spectrum; TILE], terms: [&ProductPairs; TILE]) -> [usize; TILE] {
        let stride = self.stride(sums[0]);
        for (i, transform) in self.transforms.iter().enumerate() {
            let planes = sums.each_mut().map(|sum| cast_slice_mut(&mut sum[i * stride..][..stride]));
            let factors = terms.map(|terms| planes_of(terms, stride, i));
            sums::sweep(transform.lanes, planes, factors, transform.threads);
        }
        terms.map(<[_]>::len)
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        let stride = self.stride(other);
        let planes = self.transforms.iter().zip(spectrum.chunks_exact_mut(stride));
        for (i, (transform, sum)) in planes.enumerate() {
            transform.add_shifted(cast_slice_mut(sum), plane(other, stride, i));
        }
    }

    fn subtract_high_half(&mut self, half: &mut Spectrum, from: &Spectrum, ab: [&Spectrum; 2]) -> bool {
        let [a, b] = ab;
        if self.codec.is_direct() {
            self.transforms[0].subtract_high_half(cast_slice_mut(half), [from, a, b].map(cast_slice));
        }
        self.codec.is_direct()
    }
}

impl<C: Codec> FullPlan for Planes<'_, '_, C> {
    /// One plane is enough, since a product finishes each prime while its plane is still in the cache.
    fn spare_lines(&self, len: usize) -> usize {
        self.lines(len) / self.transforms.len()
    }

    fn product(
        &mut self,
        out: &mut [C::Coef],
        factors: [&[C::Coef]; 2],
        len: usize,
        spare: &mut Spectrum,
    ) -> Result<()> {
        let codec = self.codec;
        let threads = self.transforms[0].threads;
        let stride = self.spare_lines(len);
        let spare = cast_slice_mut(&mut spare[..stride]);
        let is_unreduced = AtomicBool::new(false);
        let results = self.each_plane(stride, |i, transform, work| {
            // The first prime checks the factors. If they fail, the others must not read them unchecked.
            let is_unreduced = (i == 0 || is_unreduced.load(Relaxed)).then_some(&is_unreduced);
            let sources =
                factors.map(|coefs| Encoded { is_unreduced, ..Encoded::low(codec, transform, coefs) });
            transform.product(work, spare, sources)
        });
        if is_unreduced.into_inner() {
            return Err(ErrorCode::Unreduced);
        }
        codec.decode(out, Part::Low, &results, threads);
        Ok(())
    }

    fn forward_grid(
        &mut self,
        spectrum: &mut Spectrum,
        grid: Grid,
        coefs: &[C::Coef],
        pitch: usize,
        columns: usize,
    ) {
        let codec = self.codec;
        let stride = self.stride(spectrum);
        for (transform, plane) in self.transforms.iter().zip(spectrum.chunks_exact_mut(stride)) {
            let row = |i: usize| Encoded::low(codec, transform, &coefs[i * pitch..][..columns]);
            transform.forward_rows(cast_slice_mut(plane), grid, coefs.len().div_ceil(pitch), row);
        }
    }

    fn sum_grid(&mut self, out: &mut [C::Coef], grid: Grid, terms: &ProductPairs) {
        let codec = self.codec;
        let threads = self.transforms[0].threads;
        let stride = self.stride(terms[0][0]);
        let results = self.each_plane(stride, |i, transform, work| {
            transform.sum_rows(work, grid, out.len() / grid.stride, planes_of(terms, stride, i))
        });
        codec.decode(out, Part::Low, &results, threads);
    }

    fn times_minus_x(&mut self, out: &mut Spectrum, grid: Grid, spectrum: &Spectrum) {
        let stride = self.stride(spectrum);
        for (i, out) in out.chunks_exact_mut(stride).enumerate() {
            self.transforms[i].times_minus_x(cast_slice_mut(out), plane(spectrum, stride, i), grid);
        }
    }

    fn halve(&mut self, short: &mut Spectrum, long: &Spectrum) {
        let stride = self.stride(short);
        for (short, long) in short.chunks_exact_mut(stride).zip(long.chunks_exact(2 * stride)) {
            short.copy_from_slice(&long[..stride]);
        }
    }

    fn extend(&mut self, long: &mut Spectrum, short: &Spectrum, coefs: &[C::Coef]) {
        let codec = self.codec;
        let stride = self.stride(short);
        let planes = self.transforms.iter().zip(long.chunks_exact_mut(2 * stride));
        for (i, (transform, long)) in planes.enumerate() {
            long[..stride].copy_from_slice(plane(short, stride, i));
            transform.forward_odd(cast_slice_mut(long), Encoded::low(codec, transform, coefs));
        }
    }

    fn has_triple(&self) -> bool {
        self.codec.is_direct()
    }

    fn triple(&mut self, out: &mut [C::Coef], a: &Spectrum, b: &Spectrum) {
        let transform = &self.transforms[0];
        let result =
            transform.triple(cast_slice_mut(&mut self.work[..a.len()]), cast_slice(a), cast_slice(b));
        self.codec.decode(out, Part::Low, &[result], transform.threads);
    }
}

/// The input of a transform: coefficients that are encoded for one prime as they are read.
#[derive(Clone, Copy)]
struct Encoded<'a, C: Codec> {
    codec: C,
    prime: C::Lanes,
    part: Part,
    coefs: &'a [C::Coef],
    /// If present, the coefficients are checked. A run that fails sets it, and is read as zeros.
    is_unreduced: Option<&'a AtomicBool>,
}

impl<'a, C: Codec> Encoded<'a, C> {
    /// Returns `coefs` from the constant term on, unchecked, for the prime of this `transform`.
    fn low(codec: C, transform: &Transform<C::Lanes>, coefs: &'a [C::Coef]) -> Self {
        Self { codec, prime: transform.lanes, part: Part::Low, coefs, is_unreduced: None }
    }
}

impl<C: Codec> Source<C::Lanes> for Encoded<'_, C> {
    type Coef = C::Coef;

    #[inline(always)]
    fn coefs(&self) -> &[C::Coef] {
        self.coefs
    }

    #[inline(always)]
    fn part(&self) -> Part {
        self.part
    }

    #[inline(always)]
    fn convert(&self, coefs: &[C::Coef; RUN], registers: &mut [Reg<C::Lanes>]) {
        match self.is_unreduced {
            Some(is_unreduced) if !all_below(coefs, self.codec.modulus()) => {
                is_unreduced.store(true, Relaxed);
                fill_zeroes(registers);
            }
            _ => self.codec.encode(self.prime, coefs, registers),
        }
    }
}
