//! Chinese remainders in doubles: the translation between residues modulo m and residues modulo the
//! transform primes.
//!
//! Let P be the product of the primes p, and y the residue of x·(P/p)⁻¹ modulo each. Then
//! x = Σ y·P/p − tP, and if x is well inside ±P/2 then t is the integer nearest to Σ y/p. So x modulo
//! m takes one product for each prime, and the factor of y joins the scale of the inverse transform.
//!
//! A larger x needs an [`Estimate`] e within P/2 of it. Then t is the integer nearest to Σ y/p − e/P.

use std::marker::PhantomData;
use std::ops::Range;

use super::Part;
use super::planes::{Codec, MAX_PLANES};
use super::primes::{COFACTOR_INVERSES, PRIMES};
use crate::lanes::{DOUBLE_LIMIT, Double50, Double64, Lanes, ROUNDER, Simd};
use crate::ring::{Modulus, Word};
use crate::threads::Threads;
use crate::transform::{Coefficients, RUN, write_coefficients};

/// The factors of each y and of t in x modulo m.
#[derive(Clone, Copy)]
pub struct Weights {
    /// The cofactor P/p modulo m, for each prime.
    pub cofactors: [u64; MAX_PLANES],
    /// The factor of t, which is −P modulo m.
    pub wrap: u64,
}

impl Weights {
    pub fn new(m: &Modulus, primes: &[u64]) -> Self {
        let mut cofactors = [1; MAX_PLANES];
        let mut product = 1;
        for (i, &p) in primes.iter().enumerate() {
            for cofactor in &mut cofactors[..i] {
                *cofactor = m.mul(*cofactor, p);
            }
            cofactors[i] = product;
            product = m.mul(product, p);
        }
        Self { cofactors, wrap: m.neg(product) }
    }
}

/// What is known of each x beside its residues.
pub trait Estimate<S: Simd>: Copy + Send + Sync {
    /// Whether the estimate is always zero. If so, |t| ≤ 3. Otherwise |t| must stay below 2^49.
    const IS_ZERO: bool = false;

    /// Turns each Σ y/p of the run at `start` into its t.
    fn wraps(self, simd: S, start: usize, sums: &mut [f64; RUN]);
}

/// The estimate of an x that is well inside ±P/2.
#[derive(Clone, Copy)]
struct Zero;

impl<S: Simd> Estimate<S> for Zero {
    const IS_ZERO: bool = true;

    #[inline(always)]
    fn wraps(self, s: S, _start: usize, sums: &mut [f64; RUN]) {
        for k in registers::<S>() {
            let shifted = s.add_f64(s.load(&sums[k..]), s.splat_f64(ROUNDER));
            s.store(s.sub_f64(shifted, s.splat_f64(ROUNDER)), &mut sums[k..]);
        }
    }
}

/// The codec for transforms in doubles.
#[derive(Clone, Copy)]
pub struct Crt<'a, S, W> {
    simd: S,
    modulus: &'a Modulus,
    /// Arithmetic modulo m in doubles, if it is small enough.
    small: Option<Double50<S>>,
    /// Arithmetic modulo any larger m.
    wide: Double64<S>,
    /// Whether there are no primes of Chinese remainders.
    direct: bool,
    /// The index of the first prime.
    first: usize,
    weights: Weights,
    word: PhantomData<W>,
}

impl<'a, S: Simd, W: Word> Crt<'a, S, W> {
    /// Returns the codec for these of [`PRIMES`]. With none, it serves transforms modulo m itself, or an
    /// estimate alone.
    pub fn new(simd: S, m: &'a Modulus, primes: Range<usize>) -> Self {
        let small = (m.value < DOUBLE_LIMIT).then(|| Double50::new(simd, m.value));
        Self {
            simd,
            modulus: m,
            small,
            wide: Double64::new(simd, m.value),
            direct: primes.is_empty(),
            first: primes.start,
            weights: Weights::new(m, &PRIMES[primes]),
            word: PhantomData,
        }
    }

    /// Returns the integers that [`Codec::encode`] takes these 64-bit residues for, rounded to doubles.
    #[inline(always)]
    pub fn center(&self, residues: S::Reg) -> S::Reg {
        match self.small {
            Some(small) => small.remainder(small.to_doubles(residues)),
            None => {
                let [high, low] = self.wide.center(residues);
                self.simd.add_f64(high, low)
            }
        }
    }

    /// Fills `out` from the one `plane`, whose prime is the modulus.
    fn decode_direct(out: &mut [W], part: Part, plane: Coefficients<Double50<S>>, threads: Threads) {
        let lanes = plane.lanes;
        let simd = plane.lanes.simd();
        write_coefficients(
            simd,
            (out, part),
            [plane],
            threads,
            #[inline(always)]
            move |_, [residues], out| {
                for k in registers::<S>() {
                    W::store(simd, lanes.to_residues(simd.load(&residues[k..])), &mut out[k..]);
                }
            },
        );
    }

    /// Fills `out` from `K` planes and the `estimate`. A wide modulus has two or more planes.
    pub fn decode_planes<const K: usize>(
        &self,
        out: &mut [W],
        part: Part,
        planes: &[Coefficients<Double50<S>>],
        estimate: impl Estimate<S>,
        threads: Threads,
    ) {
        let planes: [_; K] =
            std::array::from_fn(|i| planes[i].times(COFACTOR_INVERSES[K - 1][self.first][i]));
        if const { K > 1 && size_of::<W>() == size_of::<u64>() } && self.small.is_none() {
            return self.decode_in_integers(out, part, planes, estimate, threads);
        }
        self.decode_in_doubles(out, part, planes, estimate, threads);
    }

    /// Fills `out` with Σ y·P/p − tP, for a modulus that doubles hold.
    fn decode_in_doubles<const K: usize, E: Estimate<S>>(
        &self,
        out: &mut [W],
        part: Part,
        planes: [Coefficients<Double50<S>>; K],
        estimate: E,
        threads: Threads,
    ) {
        let s = self.simd;
        let small = self.small.expect("doubles hold the modulus");
        let weights = self.weights.cofactors.map(|weight| small.word(weight));
        let wrap = small.word(self.weights.wrap);
        let reciprocals = planes.map(|plane| plane.lanes.reciprocal());
        write_coefficients(
            s,
            (out, part),
            planes,
            threads,
            #[inline(always)]
            move |start, ys, out| {
                let ts = wraps(s, start, ys, &reciprocals, estimate);
                for k in registers::<S>() {
                    // The first term is at most 1.5m and each other below 0.6m, so the sum is loose.
                    let t = s.load(&ts[k..]);
                    let wrap = s.splat_f64(wrap);
                    let mut sum =
                        if E::IS_ZERO { s.mul_f64(t, wrap) } else { small.mul(t, small.factor(wrap)) };
                    for (y, weight) in ys.iter().zip(weights) {
                        let term = small.mul(s.load(&y[k..]), small.factor(s.splat_f64(weight)));
                        sum = small.add(sum, term);
                    }
                    W::store(s, small.to_residues(small.reduce(sum)), &mut out[k..]);
                }
            },
        );
    }

    /// Fills `out` with Σ y·P/p − tP, for a wide modulus. For each weight w, w/m is at most 1/2 in size, so Σ
    /// y·w/m stays below 2^51.
    fn decode_in_integers<const K: usize, E: Estimate<S>>(
        &self,
        out: &mut [W],
        part: Part,
        planes: [Coefficients<Double50<S>>; K],
        estimate: E,
        threads: Threads,
    ) {
        let m = self.modulus.value;
        let s = self.simd;
        let wide = self.wide;
        let reciprocals = planes.map(|plane| plane.lanes.reciprocal());
        let weights: [_; K] = std::array::from_fn(|i| Weight::new(self.weights.cofactors[i], m));
        let wrap = Weight::new(self.weights.wrap, m);
        write_coefficients(
            s,
            (out, part),
            planes,
            threads,
            #[inline(always)]
            move |start, ys, out| {
                let ts = wraps(s, start, ys, &reciprocals, estimate);
                for k in registers::<S>() {
                    let mut sum = wrap.times(s, s.load(&ts[k..]), E::IS_ZERO);
                    for (y, weight) in ys.iter().zip(weights) {
                        sum = weight.add_times(s, sum, s.load(&y[k..]));
                    }
                    W::store(s, wide.residue(sum.low_bits, [sum.whole, sum.fraction]), &mut out[k..]);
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
        let simd = prime.simd();
        let m = self.modulus.value;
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
            1 => self.decode_planes::<1>(out, part, planes, Zero, threads),
            2 => self.decode_planes::<2>(out, part, planes, Zero, threads),
            3 => self.decode_planes::<3>(out, part, planes, Zero, threads),
            _ => self.decode_planes::<4>(out, part, planes, Zero, threads),
        }
    }
}

/// A residue w modulo m, centred.
#[derive(Clone, Copy)]
struct Weight {
    /// The ratio w/m, cut off after 52 bits.
    coarse: f64,
    /// The rest of w/m, which brings it to 104 bits.
    fine: f64,
    /// The low 32 bits of w.
    low: u32,
}

impl Weight {
    fn new(w: u64, m: u64) -> Self {
        let is_upper = w > m / 2;
        let high = ((u128::from(w) << 52) / u128::from(m)) as u64;
        let rest = (w << 52).wrapping_sub(high.wrapping_mul(m));
        let coarse = high as f64 * f64::EPSILON - f64::from(is_upper);
        let fine = rest as f64 / m as f64 * f64::EPSILON;
        let centred = w.wrapping_sub(if is_upper { m } else { 0 });
        Self { coarse, fine, low: centred as u32 }
    }

    /// Returns yw. A small y needs less precision.
    #[inline(always)]
    fn times<S: Simd>(self, s: S, y: S::Reg, is_small: bool) -> WideSum<S> {
        let zero = s.splat_f64(-0.0);
        let rounder = s.splat_f64(ROUNDER);
        let empty = WideSum::<S> { low_bits: s.splat_u32(0), whole: rounder, fraction: zero };
        let sum = self.add_times(s, empty, y);
        if is_small {
            let fraction = s.mul_f64(y, s.splat_f64(self.coarse + self.fine));
            WideSum { low_bits: sum.low_bits, whole: rounder, fraction }
        } else {
            sum
        }
    }

    /// Returns `sum` + yw.
    #[inline(always)]
    fn add_times<S: Simd>(self, s: S, sum: WideSum<S>, y: S::Reg) -> WideSum<S> {
        let coarse = s.splat_f64(self.coarse);
        let fine = s.splat_f64(self.fine);
        let whole = s.mul_add(y, coarse, sum.whole);
        let with_fine = s.mul_add(y, fine, sum.fraction);
        let rounded_off = s.mul_add(y, coarse, s.sub_f64(sum.whole, whole));
        let fraction = s.add_f64(with_fine, rounded_off);

        let y_bits = s.add_f64(y, s.splat_f64(ROUNDER));
        let low_bits = s.add_u32(sum.low_bits, s.mul_even(y_bits, s.splat_u32(self.low)));
        WideSum { low_bits, whole, fraction }
    }
}

/// A sum x of products yw, in the form that [`Double64::residue`] takes.
struct WideSum<S: Simd> {
    /// The low 32 bits of x.
    low_bits: S::Reg,
    /// An integer near x/m, plus [`ROUNDER`].
    whole: S::Reg,
    /// The rest of x/m.
    fraction: S::Reg,
}

/// Returns the index at which each register of a run starts.
#[inline(always)]
pub fn registers<S: Simd>() -> impl Iterator<Item = usize> {
    (0..RUN / Double50::<S>::WIDTH).map(|i| i * Double50::<S>::WIDTH)
}

/// Returns the t of each term in the run at `start`. Each y is below 0.8p in size.
#[inline(always)]
fn wraps<S: Simd, const K: usize>(
    s: S,
    start: usize,
    ys: &[[f64; RUN]; K],
    reciprocals: &[f64; K],
    estimate: impl Estimate<S>,
) -> [f64; RUN] {
    let mut sums = [0.0; RUN];
    for k in registers::<S>() {
        let mut sum = s.splat_f64(-0.0);
        for (y, &reciprocal) in ys.iter().zip(reciprocals) {
            sum = s.mul_add(s.load(&y[k..]), s.splat_f64(reciprocal), sum);
        }
        s.store(sum, &mut sums[k..]);
    }
    estimate.wraps(s, start, &mut sums);
    sums
}
