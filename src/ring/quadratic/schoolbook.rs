//! Products in quadratic time, in the narrowest lanes that the modulus allows.

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable, cast, pod_read_unaligned};
use num_traits::{AsPrimitive, WrappingAdd, WrappingMul};

use super::{Operands, scalar};
use crate::lanes::{Double50, Int30, Lanes, SUM_TERMS, Simd, vectorized};
use crate::ring::dot::{Dot, LIMB_SHIFTS, TILE};
use crate::ring::{Modulus, Word, barrett, convert};

/// Adds coefficient `first + k` of xw to each `out[k]`.
pub fn add_product<S: Simd, W: Word>(simd: S, m: &Modulus, out: &mut [W], first: usize, x: &[W], w: &[W]) {
    let operands = Operands { out, first, x, w };
    let is_narrow = size_of::<W>() == size_of::<u32>();
    match m.dot {
        Dot::Bits8 if operands.out.len() > 2 * TILE => {
            vectorized!(simd, by_tiles::<_, _, { 4 * TILE }>(Bytes(Integers::new(m)), operands))
        }
        // Converting takes as long as these products, and is shared among the outputs of a tile.
        Dot::Bits16 if operands.out.len() > 2 * TILE => {
            vectorized!(simd, by_tiles::<_, _, { 4 * TILE }>(Integers::<u16, u32, 64>::new(m), operands))
        }
        Dot::Bits8 | Dot::Bits16 => {
            vectorized!(simd, by_tiles::<_, _, TILE>(Integers::<u16, u32, 32>::new(m), operands))
        }
        Dot::Bits32 => vectorized!(simd, by_tiles::<_, _, TILE>(Integers::<u32, u32, 32>::new(m), operands)),
        Dot::Bits64 if !is_narrow => {
            vectorized!(simd, by_tiles::<_, _, TILE>(Integers::<u64, u64, 16>::new(m), operands))
        }
        Dot::Montgomery => vectorized!(simd, by_tiles::<_, _, TILE>(m.narrow_lanes(simd), operands)),
        Dot::Doubles if S::IS_FUSED => {
            vectorized!(simd, by_tiles::<_, _, TILE>(Double50::new(simd, m.value), operands))
        }
        Dot::Limbs if S::IS_FUSED && !is_narrow => {
            vectorized!(simd, by_tiles::<_, _, TILE>(Limbs { simd, m }, operands))
        }
        _ => scalar::add_product(simd, m, operands),
    }
}

/// One way to form sums of products in lanes, for [`by_tiles`].
trait SchoolbookKernel: Copy {
    /// A term of x, which all lanes share.
    type Shared: Pod;
    /// A term of w.
    type Lane: Pod;
    /// What holds an output while its tile lasts.
    type Out: Word;

    /// The number of outputs that the kernel computes side by side.
    const GROUP: usize;
    /// The number of terms of x that the kernel's sums have room for.
    const TERMS: usize = TILE;

    /// Converts a term of x.
    fn shared(self, residue: u64) -> Self::Shared;
    /// Converts a term of w.
    fn lane(self, residue: u64) -> Self::Lane;
    /// Adds Σ x[x.len() − 1 − j]·w[j + k] to `group[k]`.
    fn add_group(self, group: &mut [Self::Out], x: &[Self::Shared], w: &[Self::Lane]);

    /// Reduces an output at the end of its tile.
    #[inline(always)]
    fn residue(self, out: Self::Out) -> Self::Out {
        out
    }
}

/// Adds the product to the output. It takes `OUTS` outputs and up to [`TILE`] terms of x at a time.
#[inline(always)]
fn by_tiles<K: SchoolbookKernel, W: Word, const OUTS: usize>(kernel: K, operands: Operands<W>) {
    let Operands { out, first, x, w } = operands;
    for (out, first) in out.chunks_mut(OUTS).zip((first..).step_by(OUTS)) {
        let mut sums = [K::Out::zeroed(); OUTS];
        convert(&mut sums, out, |x| Word::truncate(x.into()));

        // Only these terms of x meet a term of w in the outputs of this tile.
        let reach_start = (first + 1).saturating_sub(w.len()).min(x.len());
        let reach_end = x.len().min(first + out.len());
        let reach = reach_start..reach_end;
        for (x, start) in x[reach.clone()].chunks(K::TERMS).zip(reach.step_by(K::TERMS)) {
            // ws[j] is the term of w that takes the last of x to the output first + j.
            let mut xs = [K::Shared::zeroed(); TILE];
            let mut ws = [[K::Lane::zeroed(); OUTS]; 2];
            let last = start + x.len() - 1;
            let ws = ws.as_flattened_mut();
            let zeros = last.saturating_sub(first);
            let w = &w[first.saturating_sub(last).min(w.len())..];
            convert(&mut xs, x, |x| kernel.shared(x.into()));
            convert(&mut ws[zeros..x.len() + out.len() - 1], w, |x| kernel.lane(x.into()));

            for (group, k) in sums.chunks_exact_mut(K::GROUP).zip((0..out.len()).step_by(K::GROUP)) {
                // The terms of x that meet only the padding of `ws` are skipped.
                let to = (zeros + w.len()).saturating_sub(k).min(x.len());
                let from = (zeros + 1).saturating_sub(k + K::GROUP).min(to);
                if from < to {
                    kernel.add_group(group, &xs[x.len() - to..x.len() - from], &ws[from + k..]);
                }
            }
        }
        convert(out, &sums, |x| W::truncate(kernel.residue(x).into()));
    }
}

/// The kernel in wrapping integers of type `L`, with `GROUP` outputs of type `W` side by side.
#[derive(Clone, Copy)]
struct Integers<L, W, const GROUP: usize> {
    m: u64,
    /// ⌊2^32/m⌋
    reciprocal: u32,
    types: PhantomData<(L, W)>,
}

impl<L, W, const GROUP: usize> Integers<L, W, GROUP> {
    #[inline(always)]
    fn new(m: &Modulus) -> Self {
        Self { m: m.value, reciprocal: m.reciprocal, types: PhantomData }
    }

    /// Reduces a sum just enough that 16 bits can be added to it again and again.
    #[inline(always)]
    fn keep_small(self, sum: u32) -> u32 {
        sum.min(sum.wrapping_sub((self.m as u32) << 15))
    }
}

impl<L: Pod + WrappingAdd + WrappingMul + Into<u64>, W: Word, const GROUP: usize> SchoolbookKernel
    for Integers<L, W, GROUP>
where
    u64: AsPrimitive<L>,
{
    type Shared = L;
    type Lane = L;
    type Out = W;

    const GROUP: usize = GROUP;

    #[inline(always)]
    fn shared(self, residue: u64) -> L {
        self.lane(residue)
    }

    #[inline(always)]
    fn lane(self, residue: u64) -> L {
        residue.as_()
    }

    #[inline(always)]
    fn add_group(self, group: &mut [Self::Out], x: &[L], w: &[L]) {
        let mut sums = [L::zeroed(); GROUP];
        for (x, w) in x.iter().rev().zip(w[..x.len() + Self::GROUP - 1].windows(Self::GROUP)) {
            for (sum, w) in sums.iter_mut().zip(w) {
                *sum = sum.wrapping_add(&x.wrapping_mul(w));
            }
        }
        for (out, sum) in group[..Self::GROUP].iter_mut().zip(sums) {
            let sum = sum.into().wrapping_add((*out).into());
            *out = W::truncate(match size_of::<L>() {
                8 => sum & (self.m - 1),
                2 => self.keep_small(sum as u32).into(),
                _ => barrett(sum as u32, self.m as u32, self.reciprocal).into(),
            });
        }
    }

    #[inline(always)]
    fn residue(self, out: W) -> W {
        if size_of::<L>() == 2 {
            W::truncate(barrett(out.into() as u32, self.m as u32, self.reciprocal).into())
        } else {
            out
        }
    }
}

/// The kernel modulo 2 and 3. No sum outgrows its byte, so one product in 16 bits does for two terms of w.
#[derive(Clone, Copy)]
struct Bytes(Integers<u16, u32, 64>);

impl SchoolbookKernel for Bytes {
    type Shared = u16;
    type Lane = u8;
    type Out = u32;

    const GROUP: usize = 64;
    const TERMS: usize = 63;

    #[inline(always)]
    fn shared(self, residue: u64) -> u16 {
        residue as u16
    }

    #[inline(always)]
    fn lane(self, residue: u64) -> u8 {
        residue as u8
    }

    #[inline(always)]
    fn add_group(self, group: &mut [u32], x: &[u16], w: &[u8]) {
        let mut sums = [0u16; 32];
        for (x, w) in x.iter().rev().zip(w[..x.len() + Self::GROUP - 1].windows(Self::GROUP)) {
            for (sum, w) in sums.iter_mut().zip(pod_read_unaligned::<[u16; 32]>(w)) {
                *sum += x * w;
            }
        }
        for (out, sum) in group[..Self::GROUP].iter_mut().zip(cast::<_, [u8; 64]>(sums)) {
            *out = self.0.keep_small(*out + u32::from(sum));
        }
    }

    #[inline(always)]
    fn residue(self, out: u32) -> u32 {
        self.0.residue(out)
    }
}

impl<S: Simd> SchoolbookKernel for Int30<S> {
    type Shared = u32;
    type Lane = u32;
    type Out = u32;

    const GROUP: usize = 16;

    #[inline(always)]
    fn shared(self, residue: u64) -> u32 {
        self.lane(residue)
    }

    #[inline(always)]
    fn lane(self, residue: u64) -> u32 {
        residue as u32
    }

    #[inline(always)]
    fn add_group(self, group: &mut [Self::Out], x: &[u32], w: &[u32]) {
        // The narrowest registers have four lanes.
        let simd = self.simd();
        let mut sums = [self.zero(); 4];
        let sums = &mut sums[..Self::GROUP / Self::WIDTH];
        // Whole chunks are unrolled, with one check of their bounds.
        let (rest, chunks) = x.as_rchunks::<SUM_TERMS>();
        for (i, x) in chunks.iter().rev().enumerate() {
            accumulate(self, sums, x, &w[i * SUM_TERMS..]);
            for sum in &mut *sums {
                *sum = self.fold(*sum);
            }
        }
        accumulate(self, sums, rest, &w[x.len() - rest.len()..]);
        for (out, sum) in group.chunks_exact_mut(Self::WIDTH).zip(sums) {
            let sum = self.reduce_tight(self.times_radix(self.finish(*sum)));
            simd.store(self.reduce_tight(self.add(simd.load(out), sum)), out);
        }
    }
}

impl<S: Simd> SchoolbookKernel for Double50<S> {
    type Shared = f64;
    type Lane = f64;
    type Out = u64;

    const GROUP: usize = 4 * Self::WIDTH;

    #[inline(always)]
    fn shared(self, residue: u64) -> f64 {
        self.lane(residue)
    }

    #[inline(always)]
    fn lane(self, residue: u64) -> f64 {
        self.word(residue)
    }

    #[inline(always)]
    fn add_group(self, group: &mut [Self::Out], x: &[f64], w: &[f64]) {
        let simd = self.simd();
        let mut sums = [self.zero(); 4];
        for (sum, out) in sums.iter_mut().zip(group.chunks_exact(Self::WIDTH)) {
            *sum = self.resume(self.to_doubles(simd.load(out)));
        }
        for (x, start) in x.rchunks(self.sum_capacity()).zip((0..).step_by(self.sum_capacity())) {
            accumulate(self, &mut sums, x, &w[start..]);
            for sum in &mut sums {
                *sum = self.fold(*sum);
            }
        }
        for (sum, out) in sums.into_iter().zip(group.chunks_exact_mut(Self::WIDTH)) {
            // A folded sum has its whole value in its second part.
            simd.store(self.to_residues(sum[1]), out);
        }
    }
}

/// The kernel for any modulus. It cuts x into three limbs and w into two. A product of limbs is below 2^54,
/// so the six sums of a tile add up to less than 2^63.
#[derive(Clone, Copy)]
struct Limbs<'a, S> {
    simd: S,
    m: &'a Modulus,
}

impl<S: Simd> SchoolbookKernel for Limbs<'_, S> {
    type Shared = [u32; 3];
    type Lane = u64;
    type Out = u64;

    const GROUP: usize = size_of::<S::Reg>() / size_of::<u64>();

    #[inline(always)]
    fn shared(self, residue: u64) -> [u32; 3] {
        [0, 1, 2].map(|i| (residue >> LIMB_SHIFTS[i]) as u32 % (1 << LIMB_SHIFTS[1]))
    }

    #[inline(always)]
    fn lane(self, residue: u64) -> u64 {
        residue
    }

    #[inline(always)]
    fn add_group(self, group: &mut [u64], x: &[[u32; 3]], w: &[u64]) {
        let s = self.simd;
        let mut sums = [self.simd.splat_u64(0); 6];
        let start = s.load(group);
        let low_half = s.splat_u64(u32::MAX.into());
        // The halves of each output start the sums whose shifts are 0 and 32.
        sums[0] = s.and(start, low_half);
        sums[3] = s.and(s.odd(start), low_half);
        for (x, w) in x.iter().rev().zip(w[..x.len() + Self::GROUP - 1].windows(Self::GROUP)) {
            let halves = [s.load(w), s.odd(s.load(w))];
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = s.add_u64(*sum, s.mul_even(s.splat_u32(x[i % 3]), halves[i / 3]));
            }
        }

        let mut words = [[0u64; 8]; LIMB_SHIFTS.len()];
        for (sum, words) in sums.into_iter().zip(&mut words) {
            s.store(sum, words);
        }
        for (k, out) in group[..Self::GROUP].iter_mut().enumerate() {
            let mut sum = 0;
            for (words, weight) in words.iter().zip(self.m.limb_weights) {
                sum += u128::from(weight) * u128::from(words[k]);
            }
            *out = self.m.reduce_weighted(sum);
        }
    }
}

/// Adds Σ x[x.len() − 1 − j]·w[j + k] to lane k of `sums`, whose lanes are counted through all registers.
#[inline(always)]
fn accumulate<L: Lanes>(lanes: L, sums: &mut [L::Sum], x: &[L::Word], w: &[L::Word]) {
    let group = sums.len() * L::WIDTH;
    for (&x, w) in x.iter().rev().zip(w[..x.len() + group - 1].windows(group)) {
        for (i, sum) in sums.iter_mut().enumerate() {
            let shared = lanes.repeat(&[x], L::WIDTH);
            let window = lanes.simd().load(&w[i * L::WIDTH..]);
            *sum = lanes.accumulate(*sum, shared, window);
        }
    }
}
