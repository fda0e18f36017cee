//! The engine for any modulus: transforms in doubles, modulo the fewest primes that determine
//! the integer result. A modulus that is itself such a prime needs no other.

use arrayvec::ArrayVec;

use super::crt::Crt;
use super::planes::Planes;
use super::primes::{PRIMES, primes_needed};
use super::{Engine, MIN_LEN, Tuning};
use crate::error::Result;
use crate::lanes::{DOUBLE_LIMIT, Double50, Lanes, Simd};
use crate::memory::{Scratch, Table};
use crate::ring::{Residues, Word};
use crate::transform::{self, Roots, Transform};

/// The roots of a context: those modulo its modulus, modulo the 30-bit prime that serves a tiny one, and
/// modulo each of [`PRIMES`].
#[derive(Default)]
pub struct RootTables {
    pub(super) direct: Table<Roots>,
    pub(super) for_tiny: Table<Roots>,
    primes: [Table<Roots>; PRIMES.len()],
}

impl RootTables {
    pub fn release(&self) {
        self.primes.iter().chain([&self.direct, &self.for_tiny]).for_each(Table::release);
    }
}

pub struct Remainders<'a, S, W> {
    pub ring: Residues<'a, S, W>,
    pub roots: &'a RootTables,
}

impl<'a, S: Simd, W: Word> Remainders<'a, S, W> {
    /// The longest transform modulo the modulus itself.
    fn direct_len(&self) -> usize {
        let modulus = self.ring.modulus;
        if modulus.value < DOUBLE_LIMIT { modulus.fourier_len } else { 0 }
    }

    pub(super) fn transform<L: Lanes>(
        &self,
        lanes: L,
        table: &Table<Roots>,
        len: usize,
        scratch: &Scratch,
    ) -> Result<Transform<'a, L>> {
        let len = len.next_power_of_two();
        let roots = table.at_least(len, || Roots::new(lanes, len, scratch.budget()))?;
        Ok(Transform { lanes, roots, threads: self.ring.threads })
    }
}

impl<'a, S: Simd, W: Word> Engine for Remainders<'a, S, W> {
    type Ring = Residues<'a, S, W>;
    type Plan<'s> = Planes<'a, 's, Crt<S, W>>;

    fn ring(&self) -> &Self::Ring {
        &self.ring
    }

    fn tuning(&self) -> &'static Tuning {
        Tuning::of(self.ring.modulus, self.direct_len() >= MIN_LEN)
    }

    fn round_up(&self, len: usize) -> usize {
        transform::round_up(len)
    }

    fn fast_len(&self) -> usize {
        if self.direct_len() >= MIN_LEN { self.direct_len() } else { usize::MAX }
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>> {
        let Residues { simd, modulus, .. } = self.ring;
        let primes = if len > self.direct_len() { primes_needed(modulus.value, depth) } else { 0..0 };
        let mut transforms = ArrayVec::new();
        for i in primes.clone() {
            transforms.push(self.transform(
                Double50::new(simd, PRIMES[i]),
                &self.roots.primes[i],
                len,
                scratch,
            )?);
        }
        if primes.is_empty() {
            transforms.push(self.transform(
                Double50::new(simd, modulus.value),
                &self.roots.direct,
                len,
                scratch,
            )?);
        }
        Planes::new(Crt::new(simd, modulus, primes), transforms, len, scratch)
    }
}
