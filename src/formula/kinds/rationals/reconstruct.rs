//! A formula over the rationals, at a cost that follows its result.
//!
//! Coefficients are reconstructed in order, each times the common denominator of those before it, from as
//! many primes as the one before took. If no small fraction shows, more primes are taken. A fraction is
//! accepted if it is also right modulo three random primes of 64 bits, which no input can have chosen. A
//! wrong one that differs from the right one by a fraction of up to 2^39 bits is right modulo at most 2^33 of
//! the 2^57 such primes, so it passes with a chance below 2^−72.

use super::table::{ByResidues, ResidueTable};
use crate::error::ErrorCode;
use crate::formula::run::Fault;
use crate::integer::big::BigMultiplier;
use crate::integer::denominator::Denominator;
use crate::integer::euclid::{Euclid, SLACK_BITS};
use crate::integer::fractions::Fractions;
use crate::integer::natural::{Natural, bits};
use crate::integer::primes::{PRIME_BITS, kept_prime};
use crate::integer::reduce::by_limbs;
use crate::integer::remainders::{Combiner, PrimeWeights};
use crate::integer::{Int, Primes, RESIDUES_SHARE, Resources};
use crate::memory::{Budget, Buffer, List};
use crate::precise::zeros::CHECKS;
use crate::ring::Modulus;

/// The most bits in an exact number.
pub const MAX_BITS: f64 = (1 << 24) as f64;
/// The most primes that any task may take.
const PRIME_LIMIT: usize = (MAX_BITS / 20.0) as usize;
/// With more primes than this, a few too many cost less than a failed reconstruction.
const MANY_PRIMES: usize = 64;
/// About this many limbs are reconstructed between two reports of progress.
const REPORT_LIMBS: usize = 1 << 14;
/// Euclid's algorithm takes this many steps between two reports of progress.
const REPORT_STEPS: usize = 1024;

/// How the coefficients so far have grown.
#[derive(Clone, Copy)]
pub struct SizeGrowth {
    /// The number of coefficients so far.
    len: usize,
    /// The most bits that a numerator and its new factor of the denominator have had together.
    bits: f64,
    /// The bits grow like this power of the index.
    exponent: f64,
}

impl SizeGrowth {
    /// Estimates how many primes `n` coefficients take.
    pub fn primes(self, n: usize) -> f64 {
        let ratio = n as f64 / self.len.max(1) as f64;
        let bits = self.bits * ratio.powf(self.exponent);
        (bits + 2.0 * SLACK_BITS as f64) / PRIME_BITS
    }

    /// Estimates how many bytes `n` coefficients take.
    pub fn bytes(self, n: usize) -> f64 {
        self.primes(n) * PRIME_BITS / 8.0 * n as f64 / (1.0 + self.exponent)
    }
}

/// Returns all terms of a task and how they grew, or `TooLong` if they take more than `max_primes`.
pub fn compute(
    resources: &Resources,
    primes: &Primes,
    task: ByResidues,
    max_primes: usize,
) -> Result<(Fractions, SizeGrowth), Fault> {
    let budget = resources.workspaces.budget();
    let n = task.len;
    let mut lease = resources.workspaces.lease()?;
    let mut table = ResidueTable::new(resources, primes, task, budget);
    let checks: [u64; CHECKS] = std::array::from_fn(kept_prime);
    let check_rows = table.rows(&checks, 0, 0.0, 0.0, false)?;
    let mut search = Search::new(resources, checks, check_rows, n, budget)?;
    let mut weights = PrimeWeights::new(budget);

    // Each attempt uses the first `count` primes of the table.
    let mut count = 2;
    while search.found.len() < n {
        let at_hand = table.moduli.len();
        if count > MANY_PRIMES {
            count = count.max((search.next_bits() as f64 / PRIME_BITS).ceil() as usize);
        }
        if count > at_hand {
            let batch = search.next_batch(at_hand);
            if at_hand + batch.primes > max_primes.min(PRIME_LIMIT) {
                return Err(ErrorCode::TooLong.into());
            }
            table.extend(batch.primes, search.found.len(), search.done, batch.done)?;
            search.done = batch.done;
            continue;
        }

        let moduli = &table.moduli[..count];
        weights.extend(resources, moduli, search.done)?;
        search.set_moduli(moduli)?;
        let found_before = search.found.len();
        weights.with_combiner(resources, moduli, lease.scratch(), &mut |combiner| {
            search.advance(&table, combiner)
        })?;
        let is_stuck = search.found.len() == found_before && count > MANY_PRIMES;
        count = search.next_count(count, at_hand, is_stuck);
    }
    let growth = search.growth();
    Ok((search.found, growth))
}

/// The next primes to add to the table.
struct NextBatch {
    /// The number of primes.
    primes: usize,
    /// The share of the call that is done after them.
    done: f64,
}

/// A prime, with the common denominator modulo it.
struct PrimeInUse {
    modulus: Modulus,
    denominator: u64,
}

/// The state of the search for the fractions.
struct Search<'a> {
    resources: &'a Resources<'a>,
    /// The number of coefficients that are wanted.
    n: usize,
    found: Fractions,
    /// The most bits that were needed up to each coefficient.
    needed: List<u32>,
    /// The share of the call that is done.
    done: f64,
    /// The [`CHECKS`] random primes, and then the primes that reconstruct.
    primes: List<PrimeInUse>,
    /// Each random prime has a row with the residues of all coefficients.
    check_rows: Buffer,
    denominator: Denominator,
    multiplier: BigMultiplier<'a>,
    euclid: Euclid,
    /// The current coefficient modulo each prime that reconstructs.
    residues: List<u64>,
    /// The absolute value of the integer that the residues combine to.
    combined: Natural,
}

impl<'a> Search<'a> {
    fn new(
        resources: &'a Resources,
        checks: [u64; CHECKS],
        check_rows: Buffer,
        n: usize,
        budget: &Budget,
    ) -> Result<Self, ErrorCode> {
        let primes = checks.map(|prime| PrimeInUse { modulus: Modulus::of_prime(prime), denominator: 1 });
        Ok(Self {
            resources,
            n,
            found: Fractions::new(n, budget)?,
            needed: List::new(budget),
            done: 0.0,
            primes: List::collect(primes, budget)?,
            check_rows,
            denominator: Denominator::new(budget)?,
            multiplier: BigMultiplier::new(*resources)?,
            euclid: Euclid::new(budget),
            residues: List::new(budget),
            combined: Natural::new(budget),
        })
    }

    /// Estimates the growth, by comparing all coefficients so far with the first half of them.
    fn growth(&self) -> SizeGrowth {
        let len = self.needed.len();
        let bits_up_to = |end: usize| self.needed[..end].last().map_or(1.0, |&bits| f64::from(bits.max(1)));
        let bits = bits_up_to(len);
        let exponent = (bits / bits_up_to(len / 2)).log2().min(2.0);
        SizeGrowth { len, bits, exponent }
    }

    /// Returns the bits that the primes need for the next coefficient, if it grows as the last two did.
    fn next_bits(&self) -> usize {
        let last = self.needed.last().copied().unwrap_or(0);
        let rise = match self.needed[..] {
            [.., a, b, c] => (b - a).min(c - b),
            _ => 0,
        };
        (last + rise + rise / 4) as usize + 2 * SLACK_BITS
    }

    /// Returns how many primes the next attempt uses, after one that used `count` of those `at_hand`.
    fn next_count(&self, count: usize, at_hand: usize, is_stuck: bool) -> usize {
        if count >= at_hand {
            return count + 1;
        }
        let increase = if is_stuck { count / 2 } else { count / 8 };
        let by_steps = at_hand.min(count + 1 + increase);
        let by_growth = self.growth().primes(self.found.len()).min(at_hand as f64) as usize;
        by_steps.max(by_growth)
    }

    /// Decides how many primes to add to those `at_hand`.
    fn next_batch(&self, at_hand: usize) -> NextBatch {
        let growth = self.growth();
        let at_hand = at_hand as f64;
        // A coefficient far beyond the trend tells nothing of its size.
        let is_jump = growth.primes(growth.len) < 0.8 * at_hand;
        let least_factor = if is_jump { 1.5 } else { 1.01 };
        let missing = growth.primes(self.n).max(at_hand * least_factor) - at_hand;
        // The table about triples at most, and gets at least two primes in all.
        let more = (0.95 * missing).ceil().clamp(1.0, 2.0 * at_hand + 2.0).max(2.0 - at_hand);
        let share = if growth.len < 8 { 0.0 } else { more / missing.max(more) };
        NextBatch { primes: more as usize, done: self.done + (1.0 - self.done) * RESIDUES_SHARE * share }
    }

    /// Takes all the `moduli` into use. The primes that reconstruct so far are the first of them.
    fn set_moduli(&mut self, moduli: &[u64]) -> Result<(), ErrorCode> {
        let known = self.primes.len() - CHECKS;
        let common = &self.denominator.common;
        let new = moduli[known..].iter().map(|&prime| {
            let modulus = Modulus::of_prime(prime);
            PrimeInUse { modulus, denominator: by_limbs(&modulus, common) }
        });
        self.primes.extend(new)?;
        self.residues.resize(moduli.len(), 0)
    }

    /// Reconstructs coefficients until one needs more primes.
    fn advance(&mut self, table: &ResidueTable, combiner: &mut dyn Combiner) -> Result<(), ErrorCode> {
        let count = self.residues.len();
        let first = self.found.len();
        let room = bits(combiner.product());
        // A failure takes all of Euclid's steps, so a coefficient that may fail is not tried where more
        // primes are at hand, or where many are in use.
        let avoids_failure = count < table.moduli.len() || count > MANY_PRIMES;

        let done_before = self.done;
        let may_finish = self.growth().primes(self.n) < 1.2 * table.moduli.len() as f64;
        let share = if may_finish { (1.0 - done_before) * 0.9 } else { 0.0 };
        let mut work = 0;
        for k in first..self.n {
            let is_tight = k > first && self.next_bits() > room;
            table.gather(&mut self.residues, k);
            if is_tight && avoids_failure {
                break;
            }
            if !self.reconstruct(k, combiner)? {
                break;
            }
            work += count;
            if work > REPORT_LIMBS {
                work = 0;
                self.done = done_before + share * (k - first) as f64 / (self.n - first) as f64;
                self.resources.report(self.done)?;
            }
        }
        Ok(())
    }

    /// Reconstructs coefficient k from `residues`, and returns whether the primes were enough.
    fn reconstruct(&mut self, k: usize, combiner: &mut dyn Combiner) -> Result<bool, ErrorCode> {
        let checks: [u64; CHECKS] =
            std::array::from_fn(|row| self.check_rows.as_slice::<u64>()[row * self.n + k]);
        if self.try_small_integer(checks)? {
            return Ok(true);
        }

        if !self.denominator.common.is_one() {
            for (residue, prime) in self.residues.iter_mut().zip(&self.primes[CHECKS..]) {
                *residue = prime.modulus.mul(*residue, prime.denominator);
            }
        }
        let is_negative =
            self.combined.fill(combiner.width(), |out| combiner.combine(out, &mut self.residues))?;
        let Some(is_negative) = self.find_fraction(combiner.product(), checks, is_negative)? else {
            return Ok(false);
        };
        self.accept_fraction(is_negative)?;
        Ok(true)
    }

    /// Accepts the centred residue modulo the first prime as the coefficient, if it passes the `checks`.
    /// Returns whether it did.
    #[inline]
    fn try_small_integer(&mut self, checks: [u64; CHECKS]) -> Result<bool, ErrorCode> {
        let residue = self.residues[0];
        let first_prime = self.primes[CHECKS].modulus.value;
        let magnitude = residue.min(first_prime - residue);
        let is_negative = residue > first_prime / 2;
        let passes = self.primes.iter().zip(checks).all(|(prime, check)| {
            let expected = if is_negative { prime.modulus.value - magnitude } else { magnitude };
            check == expected
        });
        if passes {
            self.found.push(Int::new(&[magnitude], is_negative), &[1])?;
            self.record_bits(bits(&[magnitude | 1]))?;
        }
        Ok(passes)
    }

    /// Seeks a fraction that is ±`combined` modulo the `product` and passes the `checks`, and leaves it in
    /// `euclid`. Returns whether it is negative, or `None` if there is none.
    fn find_fraction(
        &mut self,
        product: &[u64],
        checks: [u64; CHECKS],
        is_negative: bool,
    ) -> Result<Option<bool>, ErrorCode> {
        self.euclid.start(product, &self.combined, &[1])?;
        let mut steps = 0usize;
        while !self.euclid.remainder.is_empty() {
            let is_negative = is_negative != self.euclid.is_negative;
            if self.euclid.has_fraction() && self.fraction_passes(checks, is_negative) {
                return Ok(Some(is_negative));
            }
            self.euclid.step(&self.multiplier)?;
            steps += 1;
            if steps.is_multiple_of(REPORT_STEPS) {
                self.resources.report(self.done)?;
            }
        }
        Ok(None)
    }

    /// Returns whether the fraction in `euclid`, over the common denominator, has the residues `checks`.
    #[inline]
    fn fraction_passes(&self, checks: [u64; CHECKS], is_negative: bool) -> bool {
        self.primes.iter().zip(checks).all(|(prime, check)| {
            let m = &prime.modulus;
            let magnitude = by_limbs(m, &self.euclid.remainder);
            let numerator = if is_negative { m.neg(magnitude) } else { magnitude };
            let new_factor = by_limbs(m, &self.euclid.cofactor);
            m.mul(m.mul(check, prime.denominator), new_factor) == numerator
        })
    }

    /// Appends the fraction in `euclid`, over the common denominator, to those found. It updates the common
    /// denominator for the next coefficient.
    fn accept_fraction(&mut self, is_negative: bool) -> Result<(), ErrorCode> {
        self.record_bits(bits(&self.euclid.remainder) + bits(&self.euclid.cofactor))?;

        let new_factor = &self.euclid.cofactor;
        if !new_factor.is_one() {
            self.denominator.multiply(&self.multiplier, new_factor)?;
            for prime in self.primes.iter_mut() {
                let residue = by_limbs(&prime.modulus, new_factor);
                prime.denominator = prime.modulus.mul(prime.denominator, residue);
            }
        }

        self.denominator.cancel(&self.multiplier, &mut self.euclid.remainder)?;
        let numerator = &self.euclid.remainder;
        self.found.push(Int::new(numerator, is_negative), &self.denominator.lowest)?;

        // A common denominator that is far longer than the fraction would only cost primes.
        if self.denominator.common.len() > 2 * (numerator.len() + self.denominator.lowest.len()) {
            self.denominator.restart(&self.multiplier)?;
            for prime in self.primes.iter_mut() {
                prime.denominator = by_limbs(&prime.modulus, &self.denominator.common);
            }
        }
        Ok(())
    }

    /// Records how many bits the latest coefficient needed.
    fn record_bits(&mut self, bits: usize) -> Result<(), ErrorCode> {
        let most_before = self.needed.last().copied().unwrap_or(0);
        self.needed.push(most_before.max(bits as u32))
    }
}
