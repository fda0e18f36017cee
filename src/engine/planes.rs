//! The plan of every modular engine: a spectrum is one plane of points for each transform prime.

use arrayvec::ArrayVec;
use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::{Part, Plan, Spectrum};
use crate::error::Result;
use crate::lanes::{Lanes, Reg};
use crate::memory::{Line, Scratch};
use crate::threads::Threads;
use crate::transform::{Coefficients, RUN, Source, Transform};

pub const MAX_PLANES: usize = 4;

/// Translates between coefficients and their residues modulo the transform primes.
pub trait Codec: Copy + Send + Sync {
    type Lanes: Lanes;
    type Coef: Pod + Send + Sync;

    /// As [`Plan::IS_USED`].
    const IS_USED: bool = true;

    /// Whether the one transform prime is the modulus itself.
    fn is_direct(&self) -> bool;
    /// The coefficients modulo one prime, tight.
    fn encode(&self, prime: Self::Lanes, coefs: &[Self::Coef; RUN], registers: &mut [Reg<Self::Lanes>]);
    fn decode(
        &self,
        out: &mut [Self::Coef],
        part: Part,
        planes: &[Coefficients<Self::Lanes>],
        threads: Threads,
    );
}

pub struct Planes<'a, 's, C: Codec> {
    codec: C,
    transforms: ArrayVec<Transform<'a, C::Lanes>, MAX_PLANES>,
    work: &'s mut Spectrum,
}

type Results<'a, C> = ArrayVec<Coefficients<'a, <C as Codec>::Lanes>, MAX_PLANES>;

impl<'a, 's, C: Codec> Planes<'a, 's, C> {
    #[inline]
    pub fn new(
        codec: C,
        transforms: ArrayVec<Transform<'a, C::Lanes>, MAX_PLANES>,
        len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let mut plan = Self { codec, transforms, work: &mut [] };
        plan.work = scratch.take(plan.lines(len))?;
        Ok(plan)
    }

    /// The lines in one plane of `spectrum`.
    fn stride(&self, spectrum: &Spectrum) -> usize {
        spectrum.len() / self.transforms.len()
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

fn plane<R: Pod>(spectrum: &Spectrum, stride: usize, i: usize) -> &[R] {
    cast_slice(&spectrum[i * stride..][..stride])
}

impl<C: Codec> Plan for Planes<'_, '_, C> {
    type Coef = C::Coef;

    const IS_USED: bool = C::IS_USED;

    fn lines(&self, len: usize) -> usize {
        self.transforms.len() * Line::count::<<C::Lanes as Lanes>::Word>(len)
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[C::Coef]) {
        let (codec, stride) = (self.codec, self.stride(spectrum));
        for (transform, plane) in self.transforms.iter().zip(spectrum.chunks_exact_mut(stride)) {
            transform.forward(cast_slice_mut(plane), Encoded { codec, prime: transform.lanes, part, coefs });
        }
    }

    fn multiply(&mut self, coefs: &mut [C::Coef], used: usize, other: &Spectrum) {
        let (codec, threads, stride) = (self.codec, self.transforms[0].threads, self.stride(other));
        let results = self.each_plane(stride, |i, transform, work| {
            let source = Encoded { codec, prime: transform.lanes, part: Part::Low, coefs: &coefs[..used] };
            transform.multiply(work, source, plane(other, stride, i))
        });
        codec.decode(coefs, Part::Low, &results, threads);
    }

    /// One prime at a time, while its plane is still in the cache.
    fn spare_lines(&self, len: usize) -> usize {
        self.lines(len) / self.transforms.len()
    }

    fn product(&mut self, out: &mut [C::Coef], factors: [&[C::Coef]; 2], len: usize, spare: &mut Spectrum) {
        let (codec, threads, stride) = (self.codec, self.transforms[0].threads, self.spare_lines(len));
        let spare = cast_slice_mut(&mut spare[..stride]);
        let results = self.each_plane(stride, |_, transform, work| {
            let encoded = |coefs| Encoded { codec, prime: transform.lanes, part: Part::Low, coefs };
            transform.product(work, spare, factors.map(encoded))
        });
        codec.decode(out, Part::Low, &results, threads);
    }

    fn sum(&mut self, out: &mut [C::Coef], part: Part, terms: &[[&Spectrum; 2]]) {
        let (codec, threads, stride) = (self.codec, self.transforms[0].threads, self.stride(terms[0][0]));
        let results = self.each_plane(stride, |i, transform, work| {
            transform.sum(work, terms.iter().map(|[a, b]| [plane(a, stride, i), plane(b, stride, i)]))
        });
        codec.decode(out, part, &results, threads);
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        let stride = self.stride(other);
        for (i, sum) in spectrum.chunks_exact_mut(stride).enumerate() {
            self.transforms[i].add_shifted(cast_slice_mut(sum), plane(other, stride, i));
        }
    }

    fn halve(&mut self, short: &mut Spectrum, long: &Spectrum) {
        let stride = self.stride(short);
        for (short, long) in short.chunks_exact_mut(stride).zip(long.chunks_exact(2 * stride)) {
            short.copy_from_slice(&long[..stride]);
        }
    }

    fn extend(&mut self, long: &mut Spectrum, short: &Spectrum, coefs: &[C::Coef]) {
        let (codec, stride) = (self.codec, self.stride(short));
        for (i, (transform, long)) in
            self.transforms.iter().zip(long.chunks_exact_mut(2 * stride)).enumerate()
        {
            long[..stride].copy_from_slice(plane(short, stride, i));
            let source = Encoded { codec, prime: transform.lanes, part: Part::Low, coefs };
            transform.forward_odd(cast_slice_mut(long), source);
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

#[derive(Clone, Copy)]
struct Encoded<'a, C: Codec> {
    codec: C,
    prime: C::Lanes,
    part: Part,
    coefs: &'a [C::Coef],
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
        self.codec.encode(self.prime, coefs, registers);
    }
}
