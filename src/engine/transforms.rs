//! The engine for any modulus. Each plan takes the cheapest transforms that determine its results.

use std::sync::OnceLock;

use arrayvec::ArrayVec;

use super::choice::{AnyFullPlan, AnyPlan, ByPrimes};
use super::crt::Crt;
use super::planes::{Codec, MAX_PLANES, Planes};
use super::primes::{PRIMES, primes_needed};
use super::rounded::{Boundary, Lattice, OnLattice, Rounded};
use super::word_crt::{WordCrt, word_primes};
use super::words::Words;
use super::{Engine, MIN_LEN, Tuning};
use crate::error::Result;
use crate::lanes::{DOUBLE_LIMIT, Double50, Int62, Lanes, Simd, with_simd};
use crate::memory::{Scratch, Table};
use crate::ring::{Residues, Word};
use crate::transform::{self, ComplexRoots, Roots, Transform};

/// Up to this many blocks by complex transforms beat fewer by primes.
const ROUNDED_BLOCKS: usize = 32;

/// The roots of a context: those modulo its modulus, modulo the 30-bit prime that serves a tiny one, and
/// modulo each of [`PRIMES`], and the complex ones.
#[derive(Default)]
pub struct RootTables {
    direct: Table<Roots>,
    for_tiny: Table<Roots>,
    primes: [Table<Roots>; PRIMES.len()],
    complex: Table<ComplexRoots>,
    lattice: OnceLock<Option<Lattice>>,
}

impl RootTables {
    pub fn release(&self) {
        self.primes.iter().chain([&self.direct, &self.for_tiny]).for_each(Table::release);
        self.complex.release();
    }
}

pub struct Transforms<'a, W> {
    pub ring: Residues<'a, W>,
    pub roots: &'a RootTables,
}

impl<'a, W: Word> Transforms<'a, W> {
    /// The longest transform modulo the modulus itself.
    fn direct_len(&self) -> usize {
        let modulus = self.ring.modulus;
        if modulus.value < DOUBLE_LIMIT { modulus.fourier_len } else { 0 }
    }

    /// The lattice of the modulus, if a complex transform would spare such a plan its second prime.
    fn lattice(&self, len: usize, depth: usize) -> Option<Lattice> {
        let Residues { backend, modulus, .. } = self.ring;
        if !modulus.is_narrow()
            || len <= self.direct_len()
            || !backend.is_fused()
            || primes_needed(modulus.value, depth).len() == 1
        {
            return None;
        }
        // The search runs outside the lock, which a fork must not find held.
        let found = self.roots.lattice.get().copied().unwrap_or_else(|| Lattice::find(modulus));
        self.roots.lattice.get_or_init(|| found).filter(|lattice| lattice.serves(len, depth, backend))
    }

    fn by_primes<'s, S: Simd>(
        &self,
        simd: S,
        len: usize,
        depth: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<ByPrimes<'a, 's, S, W>> {
        let (modulus, is_direct) = (self.ring.modulus, len <= self.direct_len());
        if let Some(words) = Words::new(simd, modulus, len, depth) {
            let table = if words.is_direct() { &self.roots.direct } else { &self.roots.for_tiny };
            let transforms = [self.transform(words.lanes, table, len, scratch)?].into_iter().collect();
            return Planes::new(words, transforms, len, scratch).map(ByPrimes::Words);
        }
        if !S::IS_FUSED {
            let primes = if is_direct { &[] } else { word_primes(modulus.value, depth) };
            let transforms = self.transforms(Int62::new, primes, &self.roots.primes, len, scratch)?;
            return Planes::new(WordCrt::new(modulus, primes), transforms, len, scratch)
                .map(ByPrimes::Integers);
        }
        let choice = if is_direct { 0..0 } else { primes_needed(modulus.value, depth) };
        let (primes, tables) = (&PRIMES[choice.clone()], &self.roots.primes[choice.start..]);
        let transforms = self.transforms(|p| Double50::new(simd, p), primes, tables, len, scratch)?;
        Planes::new(Crt::new(simd, modulus, choice), transforms, len, scratch).map(ByPrimes::Doubles)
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

impl<'a, W: Word> Engine for Transforms<'a, W> {
    type Ring = Residues<'a, W>;
    type Plan<'s> = AnyPlan<'a, 's, W>;
    type FullPlan<'s> = AnyFullPlan<'a, 's, W>;

    fn ring(&self) -> &Self::Ring {
        &self.ring
    }

    fn tuning(&self) -> &'static Tuning {
        Tuning::of(self.ring.modulus, self.direct_len() >= MIN_LEN, self.ring.backend.register_bytes())
    }

    fn round_up(&self, len: usize) -> usize {
        transform::round_up(len)
    }

    fn fast_len(&self) -> usize {
        if self.direct_len() >= MIN_LEN { self.direct_len() } else { usize::MAX }
    }

    fn fast_blocks(&self) -> (usize, usize) {
        let longest = (6..15)
            .rev()
            .map(|bits| 1 << bits)
            .find(|&block| self.lattice(2 * block, ROUNDED_BLOCKS * block).is_some());
        longest.map_or((self.fast_len() / 2, usize::MAX), |block| (block, ROUNDED_BLOCKS + 1))
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>> {
        let Some(lattice) = self.lattice(len, depth) else {
            return self.full_plan(len, depth, scratch).map(AnyPlan::ByPrimes);
        };
        let Residues { backend, modulus, threads, .. } = self.ring;
        let roots = self.roots.complex.at_least(len, || ComplexRoots::cyclic(len, scratch.budget()))?;
        with_simd!(backend, simd, wrap => {
            let boundary = Boundary { modulus: Double50::new(simd, modulus.value), lattice, threads };
            OnLattice::new(boundary, roots, len, scratch).map(Rounded).map(wrap).map(AnyPlan::Rounded)
        })
    }

    fn full_plan<'s>(
        &self,
        len: usize,
        depth: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self::FullPlan<'s>> {
        with_simd!(self.ring.backend, simd, wrap => self.by_primes(simd, len, depth, scratch).map(wrap))
    }
}
