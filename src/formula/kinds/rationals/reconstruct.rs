//! A formula over the rationals, at a cost that follows its result.
//!
//! Coefficients are reconstructed in order, each times the common denominator of those before it, from as
//! many primes as the one before took. If no small fraction shows, more primes are taken. A fraction is
//! accepted if it is also right modulo three random primes of 64 bits, which no input can have chosen. A wrong
//! one that differs from the right one by a fraction of up to 2^39 bits is right modulo at most 2^33 of the 2^57
//! such primes, so it passes with a chance below 2^−72.

use super::table::{ByResidues, ResidueTable};
use crate::error::ErrorCode;
use crate::formula::run::Fault;
use crate::integer::big::BigMultiplier;
use crate::integer::denominator::Denominator;
use crate::integer::euclid::{Euclid, SLACK_BITS};
use crate::integer::fractions::Fractions;
use crate::integer::natural::{Natural, bits};
use crate::integer::primes::{BITS, random_prime};
use crate::integer::reduce::by_limbs;
use crate::integer::remainders::{Combiner, PrimeWeights};
use crate::integer::{Int, Primes, RESIDUES_SHARE, Resources};
use crate::memory::{Budget, Buffer, List};
use crate::precise::zeros::CHECKS;
use crate::ring::Modulus;

/// The most bits in an exact number.
pub const MAX_BITS: f64 = (1 << 24) as f64;
/// With more primes, a few too many cost less than a failure.
const MANY_PRIMES: usize = 64;
/// The limbs that are reconstructed between two reports.
const REPORT_LIMBS: usize = 1 << 14;

/// How the coefficients so far have grown.
#[derive(Clone, Copy)]
pub struct SizeGrowth {
    len: usize,
    /// The most bits of a numerator and its new factor of the denominator, and the power of the index that
    /// this follows.
    bits: f64,
    exponent: f64,
}

impl SizeGrowth {
    /// About the primes that `n` coefficients take.
    pub fn primes(self, n: usize) -> f64 {
        (self.bits * (n as f64 / self.len.max(1) as f64).powf(self.exponent) + 2.0 * SLACK_BITS as f64) / BITS
    }

    /// About their bytes.
    pub fn bytes(self, n: usize) -> f64 {
        self.primes(n) * BITS / 8.0 * n as f64 / (1.0 + self.exponent)
    }
}

/// All terms of a task, or `TooLong` if they take more than `max_primes`.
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
    let checks = [(); CHECKS].map(|()| random_prime());
    let mut search = Search::new(resources, checks, table.rows(&checks, 0, [0.0; 2], false)?, n, budget)?;
    let mut weights = PrimeWeights::new(budget);
    let mut count = 2;
    while search.found.len() < n {
        let at_hand = table.moduli.len();
        if count > MANY_PRIMES {
            count = count.max((search.next_bits() as f64 / BITS).ceil() as usize);
        }
        if count > at_hand {
            let (more, done) = search.next_batch(at_hand);
            if at_hand + more > max_primes.min((MAX_BITS / 20.0) as usize) {
                return Err(ErrorCode::TooLong.into());
            }
            table.extend(more, search.found.len(), [search.done, done])?;
            search.done = done;
            continue;
        }
        weights.extend(resources, &table.moduli[..count], search.done)?;
        search.set_moduli(&table.moduli[..count])?;
        let found = search.found.len();
        weights.lend(resources, &table.moduli[..count], lease.scratch(), &mut |combiner| {
            search.advance(&table, combiner)
        })?;
        let is_stuck = search.found.len() == found && count > MANY_PRIMES;
        count = if count < at_hand {
            at_hand
                .min(count + 1 + count / if is_stuck { 2 } else { 8 })
                .max(search.growth().primes(search.found.len()).min(at_hand as f64) as usize)
        } else {
            count + 1
        };
    }
    let growth = search.growth();
    Ok((search.found, growth))
}

struct Search<'a> {
    resources: &'a Resources<'a>,
    n: usize,
    found: Fractions,
    /// The most bits that were needed up to each coefficient.
    needed: List<u32>,
    done: f64,
    /// The checks, then the primes in use, each with the common denominator modulo it.
    moduli: List<(Modulus, u64)>,
    check_rows: Buffer,
    denominator: Denominator,
    long: BigMultiplier<'a>,
    euclid: Euclid,
    residues: List<u64>,
    numerator: Natural,
}

impl<'a> Search<'a> {
    fn new(
        resources: &'a Resources,
        checks: [u64; CHECKS],
        check_rows: Buffer,
        n: usize,
        budget: &Budget,
    ) -> Result<Self, ErrorCode> {
        Ok(Self {
            resources,
            n,
            found: Fractions::new(budget),
            needed: List::new(budget),
            done: 0.0,
            moduli: List::collect(checks.map(|prime| (Modulus::of_prime(prime), 1)), budget)?,
            check_rows,
            denominator: Denominator::new(budget)?,
            long: BigMultiplier::new(*resources)?,
            euclid: Euclid::new(budget),
            residues: List::new(budget),
            numerator: Natural::new(budget),
        })
    }

    fn growth(&self) -> SizeGrowth {
        let len = self.needed.len();
        let [bits, earlier] =
            [len, len / 2].map(|end| self.needed[..end].last().map_or(1.0, |&bits| f64::from(bits.max(1))));
        SizeGrowth { len, bits, exponent: (bits / earlier).log2().min(2.0) }
    }

    /// The bits that the primes need for the next coefficient, if it grows as the last two did.
    fn next_bits(&self) -> usize {
        let (last, rise) = match self.needed[..] {
            [.., a, b, c] => (c, (b - a).min(c - b)),
            _ => (self.needed.last().copied().unwrap_or(0), 0),
        };
        (last + rise + rise / 4) as usize + 2 * SLACK_BITS
    }

    /// How many primes to add to those at hand, and the share of the call that is done after them.
    fn next_batch(&self, at_hand: usize) -> (usize, f64) {
        let growth = self.growth();
        let at_hand = at_hand as f64;
        // A coefficient far beyond the trend tells nothing of its size.
        let is_jump = growth.primes(growth.len) < 0.8 * at_hand;
        let total = growth.primes(self.n).max(at_hand * if is_jump { 1.5 } else { 1.01 });
        let more = (0.95 * (total - at_hand)).ceil().clamp(1.0, 2.0 * at_hand + 2.0).max(2.0 - at_hand);
        let share = if growth.len < 8 { 0.0 } else { more / (total - at_hand).max(more) };
        (more as usize, self.done + (1.0 - self.done) * RESIDUES_SHARE * share)
    }

    fn set_moduli(&mut self, primes: &[u64]) -> Result<(), ErrorCode> {
        let new = primes[self.moduli.len() - CHECKS..].iter().map(|&prime| Modulus::of_prime(prime));
        self.moduli.extend(new.map(|m| (m, by_limbs(&m, &self.denominator.common))))?;
        self.residues.resize(primes.len(), 0)
    }

    /// Reconstructs coefficients until one needs more primes.
    fn advance(&mut self, table: &ResidueTable, combiner: &mut dyn Combiner) -> Result<(), ErrorCode> {
        let count = self.residues.len();
        let first = self.found.len();
        let mut work = 0;
        let room = bits(combiner.product());
        let start = self.done;
        let share = if self.growth().primes(self.n) < 1.2 * table.moduli.len() as f64 {
            (1.0 - start) * 0.9
        } else {
            0.0
        };
        for k in first..self.n {
            // A failure takes all of Euclid's steps, so a coefficient that may fail is not tried.
            let is_tight = k > first && self.next_bits() > room;
            table.gather(&mut self.residues, k);
            if is_tight && (count < table.moduli.len() || count > MANY_PRIMES)
                || !self.reconstruct(k, combiner)?
            {
                break;
            }
            work += count;
            if work > REPORT_LIMBS {
                (self.done, work) = (start + share * (k - first) as f64 / (self.n - first) as f64, 0);
                self.resources.report(self.done)?;
            }
        }
        Ok(())
    }

    /// Says whether the primes were enough.
    fn reconstruct(&mut self, k: usize, combiner: &mut dyn Combiner) -> Result<bool, ErrorCode> {
        let checks = std::array::from_fn(|row| self.check_rows.as_slice::<u64>()[row * self.n + k]);
        let residue = self.residues[0];
        let prime = self.moduli[CHECKS].0.value;
        let small = residue.min(prime - residue);
        if self
            .moduli
            .iter()
            .zip(checks)
            .all(|((m, _), check)| check == if residue > prime / 2 { m.value - small } else { small })
        {
            self.found.push(Int::new(&[small], residue > prime / 2), &[1])?;
            return self.note(bits(&[small | 1])).map(|()| true);
        }

        if !self.denominator.common.is_one() {
            self.residues
                .iter_mut()
                .zip(&self.moduli[CHECKS..])
                .for_each(|(residue, (m, common))| *residue = m.mul(*residue, *common));
        }
        let is_negative =
            self.numerator.fill(combiner.width(), |out| combiner.combine(out, &mut self.residues))?;
        let Some(is_negative) = self.find_fraction(combiner.product(), checks, is_negative)? else {
            return Ok(false);
        };
        self.note(bits(&self.euclid.remainder) + bits(&self.euclid.cofactor))?;
        if !self.euclid.cofactor.is_one() {
            self.denominator.multiply(&self.long, &self.euclid.cofactor)?;
            self.moduli
                .iter_mut()
                .for_each(|(m, common)| *common = m.mul(*common, by_limbs(m, &self.euclid.cofactor)));
        }
        self.denominator.cancel(&self.long, &mut self.euclid.remainder)?;
        self.found.push(Int::new(&self.euclid.remainder, is_negative), &self.denominator.lowest)?;
        if self.denominator.common.len() > 2 * (self.euclid.remainder.len() + self.denominator.lowest.len()) {
            self.denominator.restart(&self.long)?;
            self.moduli.iter_mut().for_each(|(m, common)| *common = by_limbs(m, &self.denominator.common));
        }
        Ok(true)
    }

    /// Leaves with Euclid a fraction that is `numerator` modulo the `product` and passes the `checks`. Returns
    /// whether it is negative.
    fn find_fraction(
        &mut self,
        product: &[u64],
        checks: [u64; CHECKS],
        is_negative: bool,
    ) -> Result<Option<bool>, ErrorCode> {
        let euclid = &mut self.euclid;
        euclid.start(product, &self.numerator, &[1])?;
        for step in 1usize.. {
            let is_negative = is_negative != euclid.is_negative;
            let passes = |((m, common), check): (&(Modulus, u64), u64)| {
                let [above, below] = [&euclid.remainder, &euclid.cofactor].map(|x| by_limbs(m, x));
                m.mul(m.mul(check, *common), below) == if is_negative { m.neg(above) } else { above }
            };
            if euclid.remainder.is_empty() {
                break;
            }
            if euclid.has_fraction() && self.moduli.iter().zip(checks).all(passes) {
                return Ok(Some(is_negative));
            }
            euclid.step(&self.long)?;
            if step.is_multiple_of(1024) {
                self.resources.report(self.done)?;
            }
        }
        Ok(None)
    }

    fn note(&mut self, bits: usize) -> Result<(), ErrorCode> {
        self.needed.push((bits as u32).max(self.needed.last().copied().unwrap_or(0)))
    }
}
