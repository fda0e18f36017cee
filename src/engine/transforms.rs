//! The engine for any modulus: transforms in doubles, modulo the fewest primes that determine
//! the integer result. A modulus that is itself such a prime needs no other.

use arrayvec::ArrayVec;

use super::choice::Either;
use super::crt::Crt;
use super::planes::{MAX_PLANES, Planes};
use super::primes::{PRIMES, primes_needed};
use super::word_crt::{WordCrt, word_primes};
use super::{Engine, MIN_LEN, Tuning};
use crate::error::Result;
use crate::lanes::{DOUBLE_LIMIT, Double50, Int62, Lanes, Simd};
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

    /// Those modulo the `primes`, or without any that modulo the modulus.
    fn transforms<L: Lanes>(
        &self,
        lanes: impl Fn(u64) -> L,
        primes: &[u64],
        tables: &[Table<Roots>],
        len: usize,
        scratch: &Scratch,
    ) -> Result<ArrayVec<Transform<'a, L>, MAX_PLANES>> {
        let direct = primes.is_empty().then_some((&self.ring.modulus.value, &self.roots.direct));
        let mut transforms = ArrayVec::new();
        for (&p, table) in primes.iter().zip(tables).chain(direct) {
            transforms.push(self.transform(lanes(p), table, len, scratch)?);
        }
        Ok(transforms)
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
    type Plan<'s> = Either<Planes<'a, 's, Crt<'a, S, W>>, Planes<'a, 's, WordCrt<S, W>>>;

    fn ring(&self) -> &Self::Ring {
        &self.ring
    }

    fn tuning(&self) -> &'static Tuning {
        Tuning::of(self.ring.modulus, self.direct_len() >= MIN_LEN, size_of::<S::Reg>())
    }

    fn round_up(&self, len: usize) -> usize {
        transform::round_up(len)
    }

    fn fast_len(&self) -> usize {
        if self.direct_len() >= MIN_LEN { self.direct_len() } else { usize::MAX }
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>> {
        let Residues { simd, modulus, .. } = self.ring;
        let is_direct = len <= self.direct_len();
        if !S::IS_FUSED {
            let primes = if is_direct { &[] } else { word_primes(modulus.value, depth) };
            let transforms = self.transforms(Int62::new, primes, &self.roots.primes, len, scratch)?;
            return Planes::new(WordCrt::new(modulus, primes), transforms, len, scratch).map(Either::Right);
        }
        let choice = if is_direct { 0..0 } else { primes_needed(modulus.value, depth) };
        let (primes, tables) = (&PRIMES[choice.clone()], &self.roots.primes[choice.start..]);
        let transforms = self.transforms(|p| Double50::new(simd, p), primes, tables, len, scratch)?;
        Planes::new(Crt::new(simd, modulus, choice), transforms, len, scratch).map(Either::Left)
    }
}
