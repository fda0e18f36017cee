//! Between residues modulo m and residues modulo the transform primes.
//!
//! Let P be the product of the primes p, and y the residue of x·(P/p)⁻¹ modulo each. Then
//! x = Σ y·P/p − tP, and if x is well inside ±P/2 then t is the integer nearest to Σ y/p. So x modulo
//! m takes one product for each prime, and the factor of y joins the scale of the inverse transform.

use std::marker::PhantomData;
use std::ops::Range;

use super::Part;
use super::planes::{Codec, MAX_PLANES};
use super::primes::{COFACTOR_INVERSES, PRIMES};
use crate::lanes::{DOUBLE_LIMIT, Double50, Double64, Lanes, ROUNDER, Simd};
use crate::ring::{Modulus, Word};
use crate::threads::Threads;
use crate::transform::{Coefficients, RUN, write_coefficients};

/// What x modulo m is made of.
#[derive(Clone, Copy)]
pub struct Weights {
    /// P/p modulo m, for each prime.
    pub cofactors: [u64; MAX_PLANES],
    /// −P modulo m.
    pub wrap: u64,
}

impl Weights {
    pub fn new(m: &Modulus, primes: &[u64]) -> Self {
        let (mut cofactors, mut product) = ([1; MAX_PLANES], 1);
        for (i, &p) in primes.iter().enumerate() {
            cofactors[..i].iter_mut().for_each(|cofactor| *cofactor = m.mul(*cofactor, p));
            (cofactors[i], product) = (product, m.mul(product, p));
        }
        Self { cofactors, wrap: m.neg(product) }
    }
}

#[derive(Clone, Copy)]
pub struct Crt<'a, S, W> {
    modulus: &'a Modulus,
    /// Arithmetic modulo m in doubles, if it is small enough.
    small: Option<Double50<S>>,
    wide: Double64<S>,
    direct: bool,
    /// The index of the first prime.
    first: usize,
    weights: Weights,
    word: PhantomData<W>,
}

impl<'a, S: Simd, W: Word> Crt<'a, S, W> {
    /// For these of [`PRIMES`], or with none for transforms modulo m itself.
    pub fn new(simd: S, m: &'a Modulus, primes: Range<usize>) -> Self {
        let small = (m.value < DOUBLE_LIMIT).then(|| Double50::new(simd, m.value));
        Self {
            modulus: m,
            small,
            wide: Double64::new(simd, m.value),
            direct: primes.is_empty(),
            first: primes.start,
            weights: Weights::new(m, &PRIMES[primes]),
            word: PhantomData,
        }
    }

    /// The one prime is the modulus.
    fn decode_direct(out: &mut [W], part: Part, plane: Coefficients<Double50<S>>, threads: Threads) {
        let (lanes, simd) = (plane.lanes, plane.lanes.simd());
        write_coefficients(
            out,
            part,
            [plane],
            threads,
            #[inline(always)]
            move |[residues], out| {
                for k in registers::<S>() {
                    W::store(simd, lanes.to_residues(simd.load(&residues[k..])), &mut out[k..]);
                }
            },
        );
    }

    fn decode_planes<const K: usize>(
        &self,
        out: &mut [W],
        part: Part,
        planes: &[Coefficients<Double50<S>>],
        threads: Threads,
    ) {
        let inverses = COFACTOR_INVERSES[K - 1][self.first];
        let planes: [_; K] = std::array::from_fn(|i| planes[i].times(inverses[i]));
        match self.small {
            Some(small) => self.decode_in_doubles(out, part, planes, small, threads),
            None => self.decode_in_integers(out, part, planes, threads),
        }
    }

    fn decode_in_doubles<const K: usize>(
        &self,
        out: &mut [W],
        part: Part,
        planes: [Coefficients<Double50<S>>; K],
        small: Double50<S>,
        threads: Threads,
    ) {
        let (simd, weights, wrap) = (
            small.simd(),
            self.weights.cofactors.map(|weight| small.word(weight)),
            small.word(self.weights.wrap),
        );
        let reciprocals = planes.map(|plane| plane.lanes.reciprocal());
        write_coefficients(
            out,
            part,
            planes,
            threads,
            #[inline(always)]
            move |ys, out| {
                for k in registers::<S>() {
                    // |t| ≤ 3 and each product is below 0.6m, so the sum is loose.
                    let mut sum = simd.mul_f64(wraps(small, ys, &reciprocals, k), simd.splat_f64(wrap));
                    for (y, weight) in ys.iter().zip(weights) {
                        sum = small
                            .add(sum, small.mul(simd.load(&y[k..]), small.factor(simd.splat_f64(weight))));
                    }
                    W::store(simd, small.to_residues(small.reduce(sum)), &mut out[k..]);
                }
            },
        );
    }

    /// Each w/m is at most 1/2 in size, so Σ y·w/m stays below 2^51.
    fn decode_in_integers<const K: usize>(
        &self,
        out: &mut [W],
        part: Part,
        planes: [Coefficients<Double50<S>>; K],
        threads: Threads,
    ) {
        let (m, lanes, s) = (self.modulus.value, planes[0].lanes, planes[0].lanes.simd());
        let (reciprocals, wide) = (planes.map(|plane| plane.lanes.reciprocal()), self.wide);
        let weights: [_; K] = std::array::from_fn(|i| Weight::new(self.weights.cofactors[i], m));
        let wrap = Weight::new(self.weights.wrap, m);
        write_coefficients(
            out,
            part,
            planes,
            threads,
            #[inline(always)]
            move |ys, out| {
                let rounder = s.splat_f64(ROUNDER);
                for k in registers::<S>() {
                    let t = wraps(lanes, ys, &reciprocals, k);
                    let (mut q, mut fraction) =
                        (rounder, s.mul_f64(t, s.splat_f64(wrap.ratio[0] + wrap.ratio[1])));
                    let mut low = s.mul_even(s.add_f64(t, rounder), s.splat_u32(wrap.low));
                    for (y, weight) in ys.iter().zip(weights) {
                        let (y, [coarse, fine]) = (s.load(&y[k..]), weight.ratio);
                        let next = s.mul_add(y, s.splat_f64(coarse), q);
                        let rest = s.mul_add(y, s.splat_f64(coarse), s.sub_f64(q, next));
                        (q, fraction) = (next, s.add_f64(s.mul_add(y, s.splat_f64(fine), fraction), rest));
                        low = s.add_u32(low, s.mul_even(s.add_f64(y, rounder), s.splat_u32(weight.low)));
                    }
                    W::store(s, wide.residue(low, [q, fraction]), &mut out[k..]);
                }
            },
        );
    }
}

impl<S: Simd, W: Word> Codec for Crt<'_, S, W> {
    type Lanes = Double50<S>;
    type Coef = W;

    #[inline(always)]
    fn modulus(&self) -> u64 {
        self.modulus.value
    }

    fn is_direct(&self) -> bool {
        self.direct
    }

    /// Centring the residues around zero gains a bit of depth.
    #[inline(always)]
    fn encode(&self, prime: Double50<S>, coefs: &[W; RUN], registers: &mut [S::Reg]) {
        let (simd, m) = (prime.simd(), self.modulus.value);
        let pairs = registers.iter_mut().zip(coefs.chunks_exact(Double50::<S>::WIDTH));
        match self.small {
            Some(_) if self.direct => {
                for (x, coefs) in pairs {
                    *x = prime.to_doubles(W::load(simd, coefs));
                }
            }
            Some(small) => {
                for (x, coefs) in pairs {
                    *x = small.remainder(small.to_doubles(W::load(simd, coefs)));
                    if m > PRIMES[0] {
                        *x = prime.remainder(*x);
                    }
                }
            }
            None => {
                for (x, coefs) in pairs {
                    let [high, low] = self.wide.center(W::load(simd, coefs));
                    *x = prime.add(prime.remainder(high), low);
                }
            }
        }
    }

    fn decode(&self, out: &mut [W], part: Part, planes: &[Coefficients<Double50<S>>], threads: Threads) {
        match planes.len() {
            1 if self.direct => Self::decode_direct(out, part, planes[0], threads),
            1 => self.decode_planes::<1>(out, part, planes, threads),
            2 => self.decode_planes::<2>(out, part, planes, threads),
            3 => self.decode_planes::<3>(out, part, planes, threads),
            _ => self.decode_planes::<4>(out, part, planes, threads),
        }
    }
}

/// A residue w modulo m, centred.
#[derive(Clone, Copy)]
struct Weight {
    /// w/m to 104 bits.
    ratio: [f64; 2],
    low: u32,
}

impl Weight {
    fn new(w: u64, m: u64) -> Self {
        let (is_upper, high) = (w > m / 2, ((u128::from(w) << 52) / u128::from(m)) as u64);
        let rest = (w << 52).wrapping_sub(high.wrapping_mul(m));
        let ratio = [high as f64 * f64::EPSILON - f64::from(is_upper), rest as f64 / m as f64 * f64::EPSILON];
        Self { ratio, low: w.wrapping_sub(if is_upper { m } else { 0 }) as u32 }
    }
}

/// Where each register of a run starts.
#[inline(always)]
fn registers<S: Simd>() -> impl Iterator<Item = usize> {
    (0..RUN / Double50::<S>::WIDTH).map(|i| i * Double50::<S>::WIDTH)
}

/// The t of the register that starts at `k`. Each y is below 0.8p in size.
#[inline(always)]
fn wraps<S: Simd, const K: usize>(
    lanes: Double50<S>,
    ys: &[[f64; RUN]; K],
    reciprocals: &[f64; K],
    k: usize,
) -> S::Reg {
    let simd = lanes.simd();
    let mut sum = simd.splat_f64(0.0);
    for (y, &reciprocal) in ys.iter().zip(reciprocals) {
        sum = simd.mul_add(simd.load(&y[k..]), simd.splat_f64(reciprocal), sum);
    }
    lanes.round_product(sum, simd.splat_f64(1.0))
}
