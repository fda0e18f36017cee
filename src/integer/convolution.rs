//! Products of polynomials whose coefficients are signed digits of [`SIZE`] bits, modulo three primes.

use super::Resources;
use super::limbs::negate;
use super::natural::window;
use crate::engine::{LARGEST_COFACTOR_INVERSES, LARGEST_PRIMES, RootTables, Transforms};
use crate::error::{ErrorCode, Result};
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::ring::{Modulus, Residues, Ring};
use crate::series::product;
use crate::threads::Threads;

/// The bits in a digit.
pub const SIZE: usize = 61;
/// A sum of this many products of digits is within a quarter of the product of the primes.
const MAX_DEPTH: usize = 1 << 25;
const MASK: u64 = (1 << SIZE) - 1;
const PRIMES: [u64; 3] = LARGEST_PRIMES;
/// The product of the other two, for each prime.
const COFACTORS: [u128; 3] = [cofactor(0), cofactor(1), cofactor(2)];

const fn cofactor(i: usize) -> u128 {
    PRIMES[(i + 1) % 3] as u128 * PRIMES[(i + 2) % 3] as u128
}

/// Products modulo one prime, with tables of their own.
pub struct PrimeConvolver<'a> {
    resources: Resources<'a>,
    pub modulus: Modulus,
    roots: RootTables,
}

impl<'a> PrimeConvolver<'a> {
    pub fn new(prime: u64, resources: Resources<'a>) -> Self {
        Self { resources, modulus: Modulus::of_prime(prime), roots: RootTables::default() }
    }

    pub fn ring(&self) -> Residues<'_, u64> {
        Residues::new(self.resources.backend, &self.modulus, Threads::ONE)
    }

    /// The terms of a product from `first` on.
    pub fn convolve(
        &self,
        out: &mut [u64],
        first: usize,
        [a, b]: [&[u64]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        self.resources.reporter.report(0.0)?;
        product::middle(&Transforms { ring: self.ring(), roots: &self.roots }, out, first, a, b, scratch)
    }
}

/// Fills `digits` with those of ±x·2^shift.
pub fn to_digits(digits: &mut [i64], (x, is_negative): (&[u64], bool), shift: i64) {
    for (i, digit) in digits.iter_mut().enumerate() {
        let end = (i * SIZE) as i64 - shift + 64;
        let own = (if end <= 0 { 0 } else { window(x, end as usize) } & MASK) as i64;
        *digit = if is_negative { -own } else { own };
    }
}

/// Some coefficients of a product of digits: modulo each prime, over its cofactor.
pub struct Convolution<'s>([&'s mut [u64]; 3]);

impl<'s> Convolution<'s> {
    pub fn convolvers(resources: Resources) -> [PrimeConvolver; 3] {
        PRIMES.map(|prime| PrimeConvolver::new(prime, resources))
    }

    /// Has `len` coefficients from `first` on.
    pub fn new(
        convolvers: &[PrimeConvolver; 3],
        [first, len]: [usize; 2],
        factors: [&[i64]; 2],
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        if factors
            .iter()
            .all(|factor| factor.len() > MAX_DEPTH && factor.iter().filter(|&&x| x != 0).count() > MAX_DEPTH)
        {
            return Err(ErrorCode::OutOfMemory);
        }
        let mut planes = [scratch.take(len)?, scratch.take(len)?, scratch.take(len)?];
        let mut scratch = scratch.nested();
        let mut residues = [scratch.take(factors[0].len())?, scratch.take(factors[1].len())?];
        for ((plane, convolver), weight) in planes.iter_mut().zip(convolvers).zip(LARGEST_COFACTOR_INVERSES) {
            let p = convolver.modulus.value as i64;
            for (residues, digits) in residues.iter_mut().zip(factors) {
                vectorized!(
                    convolver.resources.backend,
                    residues.iter_mut().zip(digits).for_each(|(residue, &x)| *residue = reduce(x, p))
                );
            }
            convolver.convolve(plane, first, [residues[0], residues[1]], scratch.nested())?;
            convolver.ring().scale(plane, weight);
        }
        Ok(Self(planes))
    }

    /// Sets x, which has room, to the size of the number with these `digits`, times 2^shift for a shift below 64.
    /// Says whether it is negative.
    pub fn read(&self, x: &mut [u64], digits: std::ops::Range<usize>, shift: usize) -> bool {
        let parts = |x: u128| [x as u64 & MASK, (x >> SIZE) as u64];
        let cofactors = COFACTORS.map(parts);
        let [low, high] = parts(COFACTORS[0]).map(|part| i128::from(part) * i128::from(PRIMES[0]));
        let [a, b, c] = self.0.each_ref().map(|plane| &plane[digits.clone()]);
        let mut limbs = x.iter_mut();
        let mut carry = 0i128;
        let mut bits = 0u128;
        let mut place = shift;
        let mut ys = a.iter().zip(b).zip(c).map(|((&a, &b), &c)| [a, b, c]);
        while limbs.len() > 0 {
            // As in `engine/crt.rs`. The primes are near enough to 2^50 to round Σ y/p.
            let ys = ys.next().unwrap_or_default();
            let wraps = i128::from((ys.iter().sum::<u64>() + (1 << 49)) >> 50);
            let sum = |part: usize| {
                (0..3).map(|i| u128::from(ys[i]) * u128::from(cofactors[i][part])).sum::<u128>() as i128
            };
            let total = carry + sum(0) - wraps * low;
            carry = (total >> SIZE) + sum(1) - wraps * high;
            (bits, place) = (bits | u128::from(total as u64 & MASK) << (place % 64), place + SIZE);
            if let Some(limb) = (place >= 64).then(|| limbs.next()).flatten() {
                (*limb, bits, place) = (bits as u64, bits >> 64, place - 64);
            }
        }
        if carry < 0 {
            negate(x);
        }
        carry < 0
    }
}

/// A digit modulo a prime that is less than 2^37 below 2^50.
#[inline(always)]
fn reduce(x: i64, p: i64) -> u64 {
    let rest = x - (x >> 50) * p;
    (rest
        + if rest < 0 {
            p
        } else if rest >= p {
            -p
        } else {
            0
        }) as u64
}
