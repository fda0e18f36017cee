//! p-adic numbers that know how far they are right, for a formula that divides by a prime p of the modulus.
//!
//! They lose no digit where term k has no more powers of p below the bar than k! has, as in an EGF of whole numbers.
//! A product takes those powers out, and multiplies modulo transform primes, where p is a unit. What is left of them
//! is the power of p in a binomial coefficient, which is at most the length.

use arrayvec::ArrayVec;
use bytemuck::{Pod, Zeroable};
use num_modular::ModularPow;

use super::generic;
use crate::engine::LARGEST_PRIMES;
use crate::error::{ErrorCode, Result};
use crate::formula::call::Call;
use crate::formula::capabilities::BASIC;
use crate::formula::ir::Routine;
use crate::formula::run::{ProductShape, Routines, WatchesErrors, WithProducts};
use crate::integer::convolution::PrimeConvolver;
use crate::memory::{List, Scratch};
use crate::ring::{ModularRing, Modulus, Ring};
use crate::series::generic::product::{Block, Multiplies, fill_terms};
use crate::series::generic::{Arithmetic, Collector, SeriesProduct};

/// The `start` of an exact zero, and of nothing else.
const NEVER: i64 = 1 << 60;
/// A series may be one in x^stride, less so many of its first powers of x.
const MAX_STRIDE: usize = 3;
const MAX_SHIFT: usize = 3;

/// p^start·(digits + O(p^len))
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Adic {
    digits: u64,
    start: i64,
    len: i64,
}

impl Adic {
    /// Numbers whose size is out of all range keep no digits.
    fn new(digits: u64, start: i64, len: i64) -> Self {
        Self {
            digits,
            start: start.clamp(-NEVER / 2, NEVER / 2),
            len: if start.abs() < NEVER / 4 { len } else { -NEVER },
        }
    }

    fn is_zero(self) -> bool {
        self.start == NEVER
    }
}

pub struct Adics<'a> {
    call: &'a Call<'a>,
    prime: u64,
    /// Digits are kept modulo the last of these powers of the prime.
    powers: ArrayVec<u64, 64>,
    modulus: Modulus,
    /// The exponent of the prime in each factorial.
    in_factorials: List<u32>,
    /// As [`unit_inverses`] makes them.
    inverses: List<u64>,
    convolvers: ArrayVec<PrimeConvolver<'a>, 3>,
}

/// A bound for some terms from index `first` on: term k is a multiple of p^scale/(stride·k + shift)!, and known to
/// `len` more digits.
#[derive(Clone, Copy)]
struct Profile {
    stride: usize,
    shift: usize,
    scale: i64,
    len: i64,
    /// How far the terms are from it, in all.
    slack: i64,
}

impl<'a> Adics<'a> {
    /// For series below x^end, with as many digits as so many transform primes allow. Those have to hold the `power`.
    pub fn new(call: &'a Call, [prime, power]: [u64; 2], end: usize, count: usize) -> Result<Self> {
        let last = MAX_STRIDE * end + 2 * MAX_SHIFT;
        let bits = ((49 * count as u32).saturating_sub(2 * (last.ilog2() + 1)) / 2).min(62);
        let powers: ArrayVec<_, 64> = (0..=(1u64 << bits).ilog(prime)).map(|e| prime.pow(e)).collect();
        let modulus = Modulus::new(
            *powers.last().filter(|&&largest| largest >= power).ok_or(ErrorCode::NotInvertible)?,
        );
        let mut in_factorials = List::filled(0, last + 1, call.budget())?;
        (1..=last)
            .for_each(|k| in_factorials[k] = (k / prime as usize) as u32 + in_factorials[k / prime as usize]);
        let convolvers =
            LARGEST_PRIMES[..count].iter().map(|&q| PrimeConvolver::new(q, call.resources)).collect();
        let inverses = unit_inverses(call, &modulus, prime, end as u64)?;
        Ok(Self { call, prime, powers, modulus, in_factorials, inverses, convolvers })
    }

    /// Modulo a power of the prime, if x is whole and known that far.
    pub fn residue(&self, x: Adic, power: u64) -> Option<u64> {
        let x = self.normalised(x);
        let is_known = x.start >= 0 && x.start + x.len >= power.ilog(self.prime).into();
        is_known.then(|| self.raised(x.digits, x.start) % power)
    }

    fn width(&self) -> i64 {
        self.powers.len() as i64 - 1
    }

    #[inline]
    fn raised(&self, digits: u64, exponent: i64) -> u64 {
        match exponent {
            0 => digits,
            _ if exponent < self.width() => self.modulus.mul(digits, self.powers[exponent as usize]),
            _ => 0,
        }
    }

    /// Its first digit is not zero, unless it has none.
    fn normalised(&self, mut x: Adic) -> Adic {
        while x.len > 0 && x.digits.is_multiple_of(self.prime) {
            x = Adic { digits: x.digits / self.prime, start: x.start + 1, len: x.len - 1 };
        }
        x
    }

    /// For the terms that have these indices.
    fn exponents(&self, first: usize, stride: usize, shift: usize) -> impl Iterator<Item = i64> + Clone {
        self.in_factorials[stride * first + shift..].iter().step_by(stride).map(|&exponent| exponent.into())
    }

    /// The closest with this stride.
    fn profile(&self, terms: &[Adic], first: usize, stride: usize) -> Profile {
        let mut best: Option<Profile> = None;
        for shift in 0..=MAX_SHIFT {
            let bounds = terms.iter().zip(self.exponents(first, stride, shift)).filter(|(x, _)| !x.is_zero());
            let bounds = bounds.map(|(x, exponent)| (x.start + exponent, x.len));
            let scale = bounds.clone().map(|(start, _)| start).min().unwrap_or(0);
            let add = |(len, slack): (i64, i64), (start, own)| {
                (len.min(start - scale + own), slack.saturating_add(start - scale))
            };
            let (len, slack) = bounds.fold((self.width(), 0), add);
            best = best.filter(|best| best.slack <= slack).or(Some(Profile {
                stride,
                shift,
                scale,
                len,
                slack,
            }));
            if slack == 0 {
                break;
            }
        }
        best.expect("there is a shift")
    }

    /// Multiplies each number by the power of `base` that its exponent says.
    fn weigh(
        numbers: &mut [u64],
        mut exponents: impl Iterator<Item = i64>,
        base: u64,
        convolver: &PrimeConvolver,
    ) {
        let q = &convolver.modulus;
        let mut weights = [0; 256];
        let mut weight = 1;
        let mut reached = 0;
        let mut powers = [1; 32];
        (1..powers.len()).for_each(|e| powers[e] = q.mul(powers[e - 1], base));
        for chunk in numbers.chunks_mut(weights.len()) {
            for (slot, exponent) in weights.iter_mut().zip(exponents.by_ref()) {
                *slot = match std::mem::replace(&mut reached, exponent).abs_diff(exponent) {
                    0 => weight,
                    steps @ ..32 => q.mul(weight, powers[steps as usize]),
                    steps => q.mul(weight, base.powm(steps, &q.value)),
                };
                weight = *slot;
            }
            convolver.ring().multiply(chunk, &weights);
        }
    }
}

impl Multiplies for Adics<'_> {
    fn add_product(
        &self,
        out: &mut [Adic],
        skip: usize,
        blocks: [Block<Adic>; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let factors = blocks.map(|block| block.terms);
        let firsts = blocks.map(|block| block.first);
        let len = out.len();
        let first = firsts[0] + firsts[1] + skip;
        if let Some([short, long]) =
            [factors, [factors[1], factors[0]]].into_iter().find(|pair| pair[0].len() < Self::NEAR)
        {
            for (i, &x) in short.iter().enumerate() {
                self.add_row(out, skip, x, long, i);
            }
            return Ok(());
        }
        if MAX_STRIDE * (first + len) + 2 * MAX_SHIFT >= self.in_factorials.len() {
            return Err(ErrorCode::NotInvertible);
        }
        let with = |stride| [0, 1].map(|side| self.profile(factors[side], firsts[side], stride));
        let slack = |pair: &[Profile; 2]| pair[0].slack.saturating_add(pair[1].slack);
        let profiles = (2..=MAX_STRIDE).fold(with(1), |best, stride| {
            if slack(&best) == 0 { best } else { std::cmp::min_by_key(best, with(stride), slack) }
        });
        let [a, b] = profiles;
        let exponents = self.exponents(first, a.stride, a.shift + b.shift);

        // Garner's digits of the whole numbers, a prime at a time.
        let mut parts = [scratch.take(factors[0].len())?, scratch.take(factors[1].len())?];
        let count = self.convolvers.len();
        let digits = scratch.take::<u64>(count * len)?;
        let product = scratch.take(len)?;
        for (i, convolver) in self.convolvers.iter().enumerate() {
            let q = &convolver.modulus;
            let inverse = |x: u64| q.inverse(x % q.value).ok_or(ErrorCode::NotInvertible);
            for (side, part) in parts.iter_mut().enumerate() {
                let Profile { stride, shift, scale, .. } = profiles[side];
                let own = self.exponents(firsts[side], stride, shift);
                for ((part, x), exponent) in part.iter_mut().zip(factors[side]).zip(own.clone()) {
                    let digits = self.raised(x.digits, x.start + exponent - scale);
                    *part = if digits < q.value { digits } else { digits % q.value };
                }
                Self::weigh(part, own, inverse(self.prime)?, convolver);
            }
            convolver.convolve(product, skip, [parts[0], parts[1]], scratch.nested())?;
            Self::weigh(product, exponents.clone(), self.prime, convolver);
            for (earlier, &radix) in digits.chunks(len).zip(&LARGEST_PRIMES[..i]) {
                // The primes rise, so an earlier digit is reduced.
                convolver.ring().sub_assign(product, earlier);
                convolver.ring().scale(product, inverse(radix)?);
            }
            digits[i * len..][..len].copy_from_slice(product);
        }
        for (k, (out, exponent)) in out[..len].iter_mut().zip(exponents).enumerate() {
            let horner = |sum: u64, i: usize| {
                self.modulus.reduce_wide(
                    u128::from(sum) * u128::from(LARGEST_PRIMES[i]) + u128::from(digits[i * len + k]),
                )
            };
            *out = self.add(
                *out,
                Adic::new((0..count).rfold(0, horner), a.scale + b.scale - exponent, a.len.min(b.len)),
            );
        }
        Ok(())
    }
}

impl Arithmetic for Adics<'_> {
    type Coef = Adic;

    const ZERO: Adic = Adic { digits: 0, start: NEVER, len: 0 };
    const NEAR: usize = 32;

    fn whole(&self, k: i64) -> Adic {
        if k == 0 {
            return Self::ZERO;
        }
        let Adic { digits, start, .. } =
            self.normalised(Adic { digits: k.unsigned_abs(), start: 0, len: 64 });
        let size = Adic { digits: digits % self.modulus.value, start, len: self.width() };
        if k < 0 { self.neg(size) } else { size }
    }

    #[inline]
    fn add(&self, x: Adic, y: Adic) -> Adic {
        let (low, high) = if x.start <= y.start { (x, y) } else { (y, x) };
        if high.is_zero() {
            return low;
        }
        let gap = high.start - low.start;
        let m = self.modulus.value;
        let sum = low.digits + self.raised(high.digits, gap);
        Adic { digits: sum.min(sum.wrapping_sub(m)), start: low.start, len: low.len.min(gap + high.len) }
    }

    fn neg(&self, x: Adic) -> Adic {
        Adic { digits: self.modulus.neg(x.digits), ..x }
    }

    #[inline]
    fn mul(&self, x: Adic, y: Adic) -> Adic {
        if x.is_zero() || y.is_zero() {
            return Self::ZERO;
        }
        Adic::new(self.modulus.mul(x.digits, y.digits), x.start + y.start, x.len.min(y.len))
    }

    fn inverse(&self, x: Adic) -> Result<Adic> {
        let x = self.normalised(x);
        let digits = self.modulus.inverse(x.digits).filter(|_| x.len > 0).ok_or(ErrorCode::NotInvertible)?;
        Ok(Adic { digits, start: -x.start, ..x })
    }

    fn over(&self, x: Adic, k: i64) -> Result<Adic> {
        let Some(&digits) = self.inverses.get(k as usize) else {
            return Ok(self.mul(x, self.inverse(self.whole(k))?));
        };
        let start = i64::from(self.in_factorials[k as usize - 1]) - i64::from(self.in_factorials[k as usize]);
        Ok(self.mul(x, Adic { digits, start, len: self.width() }))
    }

    /// Montgomery's trick.
    fn invert_each(&self, out: &mut [Adic], terms: &[Adic]) -> Result<()> {
        let mut product = 1;
        for (out, &x) in out.iter_mut().zip(terms) {
            let x = Some(self.normalised(x)).filter(|x| x.len > 0).ok_or(ErrorCode::NotInvertible)?;
            (*out, product) =
                (Adic { digits: product, start: -x.start, len: x.len }, self.modulus.mul(product, x.digits));
        }
        let mut inverse = self.modulus.inverse(product).ok_or(ErrorCode::NotInvertible)?;
        for (out, &x) in out.iter_mut().zip(terms).rev() {
            (out.digits, inverse) =
                (self.modulus.mul(inverse, out.digits), self.modulus.mul(inverse, self.normalised(x).digits));
        }
        Ok(())
    }

    fn size(&self, x: Adic) -> Option<i64> {
        (!x.is_zero()).then(|| self.normalised(x)).map(|x| if x.len > 0 { -x.start } else { -NEVER })
    }
}

impl Collector for Adics<'_> {}

impl SeriesProduct for Adics<'_> {
    fn product(&self, out: &mut [Adic], factors: [&[Adic]; 2], scratch: Scratch) -> Result<()> {
        fill_terms(self, out, 0, factors, scratch)
    }
}

impl Routines for Adics<'_> {
    fn input(&self, input: usize, start: usize, step: usize, out: &mut [Adic], _: Scratch) -> Result<()> {
        out.iter_mut().zip((start..).step_by(step)).try_for_each(|(out, k)| {
            self.ratio(self.call.inputs.small(input, k).ok_or(ErrorCode::NotInvertible)?).map(|x| *out = x)
        })
    }

    /// A composition would lose its digits.
    fn routine(
        &self,
        routine: Routine,
        out: &mut [Adic],
        operands: [&[Adic]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        if (BASIC.has)(routine) {
            Err(ErrorCode::NotInvertible)
        } else {
            generic::routine(self, routine, out, operands, scratch)
        }
    }

    fn with_products(
        &self,
        shapes: &[ProductShape],
        scratch: Scratch,
        work: &mut WithProducts<Adic>,
    ) -> Result<()> {
        work(&mut generic::OnlineGeneric { kind: self, shapes, scratch })
    }
}

impl WatchesErrors for Adics<'_> {}

/// For each index below `end`, the inverse of its part that is prime to p. Montgomery's trick.
pub fn unit_inverses(call: &Call, m: &Modulus, p: u64, end: u64) -> Result<List<u64>> {
    let mut table = List::filled(1, end as usize, call.budget())?;
    let mut product = 1;
    let units = (1..end).filter(|k| !k.is_multiple_of(p));
    for k in units.clone() {
        (table[k as usize], product) = (product, m.mul(product, k));
    }
    let mut inverse = m.inverse(product).ok_or(ErrorCode::NotInvertible)?;
    for k in units.rev() {
        (table[k as usize], inverse) = (m.mul(inverse, table[k as usize]), m.mul(inverse, k));
    }
    (p..end).step_by(p as usize).zip(1..).for_each(|(k, quotient)| table[k as usize] = table[quotient]);
    Ok(table)
}
