//! The engine for any modulus. Each plan takes the cheapest transforms that determine its results.

use std::ops::Range;
use std::sync::OnceLock;

use arrayvec::ArrayVec;

use super::choice::{AnyFullPlan, AnyPlan, ByPrimes, ByRounding};
use super::crt::Crt;
use super::planes::{Codec, MAX_PLANES, Planes};
use super::primes::{PRIMES, primes_needed};
use super::rounded::{Boundary, Estimated, Lattice, OnLattice, Rounded, primes_beside_estimate};
use super::word_crt::{WordCrt, word_primes};
use super::words::{Words, is_tiny};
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
    cyclic: Table<ComplexRoots>,
    twisted: Table<ComplexRoots>,
    lattice: OnceLock<Option<Lattice>>,
}

impl RootTables {
    pub fn release(&self) {
        self.primes.iter().chain([&self.direct, &self.for_tiny]).for_each(Table::release);
        [&self.cyclic, &self.twisted].into_iter().for_each(Table::release);
    }
}

/// A prime with its roots.
type PrimeWithRoots<'a> = (u64, &'a Table<Roots>);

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

    /// Whether such a plan would take Chinese remainders in doubles.
    fn may_round(&self, len: usize, depth: usize) -> bool {
        len > self.direct_len() && self.ring.backend.is_fused() && !is_tiny(self.ring.modulus, len, depth)
    }

    /// The lattice of the modulus, if a complex transform would spare such a plan its second prime.
    fn lattice(&self, len: usize, depth: usize) -> Option<Lattice> {
        let Residues { backend, modulus, .. } = self.ring;
        if !modulus.is_narrow()
            || !self.may_round(len, depth)
            || primes_needed(modulus.value, depth).len() == 1
        {
            return None;
        }
        // The search runs outside the lock, which a fork must not find held.
        let found = self.roots.lattice.get().copied().unwrap_or_else(|| Lattice::find(modulus));
        self.roots.lattice.get_or_init(|| found).filter(|lattice| lattice.serves(len, depth, backend))
    }

    fn by_rounding<'s, S: Simd>(
        &self,
        simd: S,
        len: usize,
        depth: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Option<ByRounding<'a, 's, S, W>>> {
        let Residues { backend, modulus, threads, .. } = self.ring;
        if !S::IS_FUSED {
            return Ok(None);
        }
        if let Some(lattice) = self.lattice(len, depth) {
            let roots = self.roots.cyclic.at_least(len, || ComplexRoots::cyclic(len, scratch.budget()))?;
            let boundary = Boundary { modulus: Double50::new(simd, modulus.value), lattice, threads };
            return Ok(Some(ByRounding::OnLattice(Rounded(OnLattice::new(boundary, roots, len, scratch)?))));
        }
        let Some(primes) = primes_beside_estimate(modulus.value, len, depth, backend) else {
            return Ok(None);
        };
        let roots = self.roots.twisted.at_least(len, || ComplexRoots::twisted(len / 2, scratch.budget()))?;
        let planes = self.in_doubles(simd, (primes.clone(), None), len, scratch)?;
        let plan = Estimated::new((simd, self.ring), (planes, primes), roots, len, scratch)?;
        Ok(Some(ByRounding::Estimated(Rounded(plan))))
    }

    fn by_primes<'s, S: Simd>(
        &self,
        simd: S,
        len: usize,
        depth: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<ByPrimes<'a, 's, S, W>> {
        let modulus = self.ring.modulus;
        let is_direct = len <= self.direct_len();
        if let Some(words) = Words::new(simd, modulus, len, depth) {
            let table = if words.is_direct() { &self.roots.direct } else { &self.roots.for_tiny };
            let transforms = [self.transform(words.lanes, table, len, scratch)?].into_iter().collect();
            return Planes::new(words, transforms, len, scratch).map(ByPrimes::Words);
        }
        let direct = is_direct.then_some((modulus.value, &self.roots.direct));
        if !S::IS_FUSED {
            let primes = if is_direct { &[] } else { word_primes(modulus.value, depth) };
            let with_roots = primes.iter().copied().zip(&self.roots.primes).chain(direct);
            let transforms = self.transforms(Int62::new, with_roots, len, scratch)?;
            return Planes::new(WordCrt::new(modulus, primes), transforms, len, scratch)
                .map(ByPrimes::Integers);
        }
        let choice = if is_direct { 0..0 } else { primes_needed(modulus.value, depth) };
        self.in_doubles(simd, (choice, direct), len, scratch).map(ByPrimes::Doubles)
    }

    /// The planes of these of [`PRIMES`], or that of the modulus itself.
    fn in_doubles<'s, S: Simd>(
        &self,
        simd: S,
        (choice, direct): (Range<usize>, Option<PrimeWithRoots>),
        len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Planes<'a, 's, Crt<'a, S, W>>> {
        let primes = choice.clone().map(|i| (PRIMES[i], &self.roots.primes[i])).chain(direct);
        let transforms = self.transforms(|p| Double50::new(simd, p), primes, len, scratch)?;
        Planes::new(Crt::new(simd, self.ring.modulus, choice), transforms, len, scratch)
    }

    fn transforms<'t, L: Lanes>(
        &self,
        lanes: impl Fn(u64) -> L,
        primes: impl Iterator<Item = PrimeWithRoots<'t>>,
        len: usize,
        scratch: &Scratch,
    ) -> Result<ArrayVec<Transform<'a, L>, MAX_PLANES>> {
        let mut transforms = ArrayVec::new();
        for (p, table) in primes {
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
        if self.may_round(len, depth)
            && let Some(plan) = with_simd!(self.ring.backend, simd, wrap => self.by_rounding(simd, len, depth, scratch)?.map(wrap))
        {
            return Ok(AnyPlan::Rounded(plan));
        }
        self.full_plan(len, depth, scratch).map(AnyPlan::ByPrimes)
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
