//! The engine for any modulus: transforms in doubles, modulo the fewest 50-bit primes that determine
//! the integer result. A modulus that is itself such a prime needs no other.

use arrayvec::ArrayVec;

use super::crt::{Crt, PRIMES, primes_needed};
use super::planes::{MAX_PLANES, Planes};
use super::{Engine, MIN_LEN, Tuning};
use crate::error::Result;
use crate::lanes::{Double50, Lanes, Simd};
use crate::memory::{Scratch, Table};
use crate::ring::{Residues, Word};
use crate::transform::{self, Roots, Transform};

/// The roots of a context: those modulo its modulus, and those modulo each of [`PRIMES`].
#[derive(Default)]
pub struct RootTables {
    direct: Table<Roots>,
    primes: [Table<Roots>; MAX_PLANES],
}

impl RootTables {
    pub fn release(&self) {
        self.primes.iter().chain([&self.direct]).for_each(Table::release);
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
        if modulus.value < Double50::<S>::LIMIT { modulus.fourier_len } else { 0 }
    }

    pub(super) fn direct_transform<L: Lanes>(
        &self,
        lanes: L,
        len: usize,
        scratch: &Scratch,
    ) -> Result<Transform<'a, L>> {
        self.transform(lanes, &self.roots.direct, len, scratch)
    }

    fn transform<L: Lanes>(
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
        match (self.ring.modulus.narrow.is_some(), self.direct_len() >= MIN_LEN) {
            (true, true) => &Tuning::NARROW_DIRECT,
            (true, false) => &Tuning::NARROW_REMAINDERS,
            (false, true) => &Tuning::WIDE_DIRECT,
            (false, false) => &Tuning::WIDE_REMAINDERS,
        }
    }

    fn round_up(&self, len: usize) -> usize {
        transform::round_up(len)
    }

    fn fast_len(&self) -> usize {
        if self.direct_len() >= MIN_LEN { self.direct_len() } else { usize::MAX }
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>> {
        let Residues { simd, modulus, .. } = self.ring;
        let primes = (len > self.direct_len()).then(|| primes_needed(modulus.value, depth));
        let mut transforms = ArrayVec::new();
        if let Some(count) = primes {
            for (&prime, table) in PRIMES.iter().zip(&self.roots.primes).take(count) {
                transforms.push(self.transform(Double50::new(simd, prime), table, len, scratch)?);
            }
        } else {
            transforms.push(self.direct_transform(Double50::new(simd, modulus.value), len, scratch)?);
        }
        Planes::new(Crt::new(simd, modulus, primes), transforms, len, scratch)
    }
}
