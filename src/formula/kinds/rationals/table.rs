//! The residues of a formula, modulo more primes whenever they run out.

use std::sync::OnceLock;

use crate::error::ErrorCode;
use crate::formula::run::Fault;
use crate::integer::{Primes, Resources, WorkItem};
use crate::memory::{Budget, Buffer, List, Scratch};
use crate::ring::Modulus;

/// A function that fills a slice with residues modulo a prime.
type Fill<'a> = dyn Fn(&Modulus, &mut [u64], Scratch) -> Result<(), Fault> + Sync + 'a;

/// This value starts the row of an unlucky prime: one that divides a divisor or a determinant of the run.
const UNLUCKY: u64 = u64::MAX;

/// Numbers that are known by their residues.
#[derive(Clone, Copy)]
pub struct ByResidues<'a> {
    /// How many numbers there are.
    pub len: usize,
    /// A function that fills a slice with the last of the numbers, modulo a prime.
    pub modulo: &'a Fill<'a>,
}

/// Rows of residues, for the coefficients from `first` on.
struct Batch {
    first: usize,
    rows: Buffer,
    /// Where the row of each lucky prime starts.
    lucky: List<usize>,
}

/// The residues of a task modulo all primes so far, in the batches in which they were computed.
pub struct ResidueTable<'a> {
    resources: &'a Resources<'a>,
    primes: &'a Primes,
    task: ByResidues<'a>,
    batches: List<Batch>,
    /// The lucky primes.
    pub moduli: List<u64>,
    /// The number of primes that were tried, lucky or not.
    tried: usize,
}

impl<'a> ResidueTable<'a> {
    pub fn new(resources: &'a Resources, primes: &'a Primes, task: ByResidues<'a>, budget: &Budget) -> Self {
        Self { resources, primes, task, batches: List::new(budget), moduli: List::new(budget), tried: 0 }
    }

    /// Tries `count` more primes for the coefficients from `first` on, and keeps the lucky ones. The progress
    /// goes from `done_before` to `done_after`.
    pub fn extend(
        &mut self,
        count: usize,
        first: usize,
        done_before: f64,
        done_after: f64,
    ) -> Result<(), Fault> {
        let mut all = List::filled(0, self.tried + count, self.moduli.budget())?;
        self.primes.fill(&mut all, || self.resources.report(done_before))?;
        let new = &all[self.tried..];
        let len = self.task.len - first;
        let rows = self.rows(new, first, done_before, done_after, true)?;

        let mut lucky = List::new(all.budget());
        for (&prime, start) in new.iter().zip((0usize..).step_by(len)) {
            if rows.as_slice::<u64>()[start] != UNLUCKY {
                self.moduli.push(prime)?;
                lucky.push(start)?;
            }
        }
        self.tried += count;
        self.batches.push(Batch { first, rows, lucky })?;
        Ok(())
    }

    /// Returns a row for each of the `primes`, back to back, with the coefficients from `first` on. The
    /// progress goes from `done_before` to `done_after`. An unlucky prime is an error unless
    /// `may_be_unlucky`.
    pub fn rows(
        &self,
        primes: &[u64],
        first: usize,
        done_before: f64,
        done_after: f64,
        may_be_unlucky: bool,
    ) -> Result<Buffer, Fault> {
        let len = self.task.len - first;
        // A worker can only return an error code, so the first whole fault is kept here.
        let first_fault = OnceLock::<Fault>::new();
        let mut rows = Buffer::new::<u64>(primes.len().saturating_mul(len), self.moduli.budget())?;
        let steps = primes.iter().zip(rows.as_mut_slice().chunks_mut(len)).zip(0..);
        let steps = steps.map(|(work, i)| {
            let done = done_before + (done_after - done_before) * f64::from(i) / primes.len() as f64;
            WorkItem { done, work }
        });
        let outcome = self.resources.share(primes.len() * self.task.len, steps, |steps, mut scratch| {
            for (&prime, row) in steps {
                let modulus = Modulus::of_prime(prime);
                let Err(fault) = (self.task.modulo)(&modulus, row, scratch.nested()) else { continue };
                let is_unlucky = matches!(fault.code, ErrorCode::NotInvertible | ErrorCode::Undetermined);
                if is_unlucky && may_be_unlucky {
                    row[0] = UNLUCKY;
                } else {
                    return Err(first_fault.get_or_init(|| fault).code);
                }
            }
            Ok(())
        });
        outcome.map_err(|error| first_fault.into_inner().unwrap_or(error.into()))?;
        Ok(rows)
    }

    /// Fills `out` with the residues of coefficient k modulo the first lucky primes.
    #[inline]
    pub fn gather(&self, mut out: &mut [u64], k: usize) {
        for batch in self.batches.iter() {
            let column = &batch.rows.as_slice()[k - batch.first..];
            let count = batch.lucky.len().min(out.len());
            let Some(part) = out.split_off_mut(..count) else { return };
            for (residue, &start) in part.iter_mut().zip(batch.lucky.iter()) {
                *residue = column[start];
            }
        }
    }
}
