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
use crate::lanes::{DOUBLE_LIMIT, Double50, Int31, Int62, Lanes, Simd, with_simd};
use crate::memory::{Scratch, Table};
use crate::ring::{Residues, Word};
use crate::transform::{self, ComplexRoots, Roots, Transform};

/// Up to this many blocks by complex transforms beat fewer and longer ones by primes.
const ROUNDED_BLOCKS: usize = 32;

/// The base-2 logarithms of the block lengths that are tried for complex transforms.
const ROUNDED_BLOCK_BITS: Range<u32> = 6..15;

/// The tables of roots of unity that a context keeps between calls.
#[derive(Default)]
pub struct RootTables {
    /// The roots modulo the modulus itself.
    direct: Table<Roots>,
    /// The roots modulo the 30-bit prime that serves a tiny modulus.
    for_tiny: Table<Roots>,
    /// The roots modulo each prime of the Chinese remainders.
    primes: [Table<Roots>; PRIMES.len()],
    /// The complex roots of [`OnLattice`].
    cyclic: Table<ComplexRoots>,
    /// The complex roots of [`Estimated`].
    twisted: Table<ComplexRoots>,
    /// The result of the search for the modulus's lattice.
    lattice: OnceLock<Option<Lattice>>,
}

impl RootTables {
    /// Releases every table.
    pub fn release(&self) {
        for table in &self.primes {
            table.release();
        }
        self.direct.release();
        self.for_tiny.release();
        self.cyclic.release();
        self.twisted.release();
    }
}

/// A prime with its roots.
struct PrimeWithRoots<'a> {
    prime: u64,
    roots: &'a Table<Roots>,
}

/// The engine for residues in words of the type `W`.
pub struct Transforms<'a, W> {
    pub ring: Residues<'a, W>,
    pub roots: &'a RootTables,
}

impl<'a, W: Word> Transforms<'a, W> {
    /// Returns the length of the longest transform modulo the modulus itself.
    fn direct_len(&self) -> usize {
        let modulus = self.ring.modulus;
        if modulus.value < DOUBLE_LIMIT { modulus.fourier_len } else { 0 }
    }

    /// Returns whether a plan of this `len` and `depth` would take Chinese remainders in doubles, which a
    /// rounded plan may beat.
    fn may_round(&self, len: usize, depth: usize) -> bool {
        len > self.direct_len() && self.ring.backend.is_fused() && !is_tiny(self.ring.modulus, len, depth)
    }

    /// Returns the lattice of the modulus, if a complex transform would spare a product of this `len` and
    /// `depth` its second prime.
    fn useful_lattice(&self, len: usize, depth: usize) -> Option<Lattice> {
        let modulus = self.ring.modulus;
        if !modulus.is_narrow()
            || !self.may_round(len, depth)
            || primes_needed(modulus.value, depth).len() == 1
        {
            return None;
        }
        // The search runs outside the lock, which a fork must not find held.
        let found = self.roots.lattice.get().copied().unwrap_or_else(|| Lattice::find(modulus));
        *self.roots.lattice.get_or_init(|| found)
    }

    /// Returns the [useful](Self::useful_lattice) lattice, if it serves products by blocks.
    fn lattice(&self, len: usize, depth: usize) -> Option<Lattice> {
        self.useful_lattice(len, depth).filter(|lattice| lattice.serves(len, depth, self.ring.backend))
    }

    /// Returns a plan with a complex transform, if one spares a prime and can be proven.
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
            let plan = OnLattice::new(boundary, roots, len, scratch)?;
            return Ok(Some(ByRounding::OnLattice(Rounded { inner: plan })));
        }
        let Some(primes) = primes_beside_estimate(modulus.value, len, depth, backend) else {
            return Ok(None);
        };
        let roots = self.roots.twisted.at_least(len, || ComplexRoots::twisted(len / 2, scratch.budget()))?;
        let planes = self.in_doubles(simd, primes.clone(), None, len, scratch)?;
        let plan = Estimated::new(simd, self.ring, planes, primes, roots, len, scratch)?;
        Ok(Some(ByRounding::Estimated(Rounded { inner: plan })))
    }

    /// Returns an exact plan: in 32-bit lanes if one prime there will do, and otherwise in doubles, or in
    /// 64-bit integers without fused multiply-add.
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
        if is_direct && let Some(lanes) = Int31::new(simd, modulus.value) {
            let transforms = [self.transform(lanes, &self.roots.direct, len, scratch)?].into_iter().collect();
            return Planes::new(Words::direct(lanes), transforms, len, scratch).map(ByPrimes::FullWords);
        }
        let direct = is_direct.then_some(PrimeWithRoots { prime: modulus.value, roots: &self.roots.direct });
        if !S::IS_FUSED {
            let primes = if is_direct { &[] } else { word_primes(modulus.value, depth) };
            let pairs = primes.iter().copied().zip(&self.roots.primes);
            let with_roots = pairs.map(|(prime, roots)| PrimeWithRoots { prime, roots }).chain(direct);
            let transforms = self.transforms(Int62::new, with_roots, len, scratch)?;
            return Planes::new(WordCrt::new(modulus, primes), transforms, len, scratch)
                .map(ByPrimes::Integers);
        }
        let choice = if is_direct { 0..0 } else { primes_needed(modulus.value, depth) };
        self.in_doubles(simd, choice, direct, len, scratch).map(ByPrimes::Doubles)
    }

    /// Returns a plan in doubles, modulo this `choice` of [`PRIMES`], or with an empty choice modulo the
    /// `direct` prime.
    fn in_doubles<'s, S: Simd>(
        &self,
        simd: S,
        choice: Range<usize>,
        direct: Option<PrimeWithRoots>,
        len: usize,
        scratch: &mut Scratch<'s>,
    ) -> Result<Planes<'a, 's, Crt<'a, S, W>>> {
        let primes = choice
            .clone()
            .map(|i| PrimeWithRoots { prime: PRIMES[i], roots: &self.roots.primes[i] })
            .chain(direct);
        let transforms = self.transforms(|p| Double50::new(simd, p), primes, len, scratch)?;
        Planes::new(Crt::new(simd, self.ring.modulus, choice), transforms, len, scratch)
    }

    /// Returns a transform for each of the `primes`, in the arithmetic that `lanes` makes for it.
    fn transforms<'t, L: Lanes>(
        &self,
        lanes: impl Fn(u64) -> L,
        primes: impl Iterator<Item = PrimeWithRoots<'t>>,
        len: usize,
        scratch: &Scratch,
    ) -> Result<ArrayVec<Transform<'a, L>, MAX_PLANES>> {
        let mut transforms = ArrayVec::new();
        for PrimeWithRoots { prime, roots } in primes {
            transforms.push(self.transform(lanes(prime), roots, len, scratch)?);
        }
        Ok(transforms)
    }

    /// Returns the transform modulo one prime, and grows its `table` to `len` if it is shorter.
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
        for bits in ROUNDED_BLOCK_BITS.rev() {
            let block: usize = 1 << bits;
            if self.lattice(2 * block, ROUNDED_BLOCKS * block).is_some() {
                return (block, ROUNDED_BLOCKS + 1);
            }
        }
        (self.fast_len() / 2, usize::MAX)
    }

    fn has_rounded_product(&self, factor_lens: [usize; 2], len: usize) -> bool {
        let lattice = self.useful_lattice(len, factor_lens[0].min(factor_lens[1]));
        lattice.is_some_and(|lattice| lattice.serves_product(factor_lens, len, self.ring.backend))
    }

    fn try_rounded_product(
        &self,
        out: &mut [W],
        factors: [&[W]; 2],
        len: usize,
        scratch: Scratch,
    ) -> Result<bool> {
        let Residues { backend, modulus, threads, .. } = self.ring;
        let depth = factors[0].len().min(factors[1].len());
        let Some(lattice) = self.useful_lattice(len, depth) else { return Ok(false) };
        let roots = self.roots.cyclic.at_least(len, || ComplexRoots::cyclic(len, scratch.budget()))?;
        with_simd!(backend, simd => {
            let boundary = Boundary { modulus: Double50::new(simd, modulus.value), lattice, threads };
            boundary.try_product(out, factors, len, roots, scratch)
        })
    }

    fn plan<'s>(&self, len: usize, depth: usize, scratch: &mut Scratch<'s>) -> Result<Self::Plan<'s>> {
        if self.may_round(len, depth) {
            let rounded = with_simd!(self.ring.backend, simd, wrap => {
                self.by_rounding(simd, len, depth, scratch)?.map(wrap)
            });
            if let Some(plan) = rounded {
                return Ok(AnyPlan::Rounded(plan));
            }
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
