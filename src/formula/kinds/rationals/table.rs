//! The residues of a formula, modulo more primes whenever they run out.

use std::sync::OnceLock;

use crate::error::ErrorCode;
use crate::formula::run::Fault;
use crate::integer::{Primes, Resources};
use crate::memory::{Budget, Buffer, List, Scratch};
use crate::ring::Modulus;

type Fill<'a> = dyn Fn(&Modulus, &mut [u64], Scratch) -> Result<(), Fault> + Sync + 'a;

/// Stands in a row for the residues of a prime that divides something that it must not.
const UNLUCKY: u64 = u64::MAX;

/// Numbers that are known by their residues.
#[derive(Clone, Copy)]
pub struct ByResidues<'a> {
    pub len: usize,
    /// Fills a slice with the last of them, modulo a prime.
    pub modulo: &'a Fill<'a>,
}

/// Rows of residues, for the coefficients from `first` on.
struct Batch {
    first: usize,
    rows: Buffer,
    /// The starts of those that are of use.
    lucky: List<usize>,
}

pub struct ResidueTable<'a> {
    resources: &'a Resources<'a>,
    primes: &'a Primes,
    task: ByResidues<'a>,
    batches: List<Batch>,
    /// The lucky primes, and the number of all that were tried.
    pub moduli: List<u64>,
    tried: usize,
}

impl<'a> ResidueTable<'a> {
    pub fn new(resources: &'a Resources, primes: &'a Primes, task: ByResidues<'a>, budget: &Budget) -> Self {
        Self { resources, primes, task, batches: List::new(budget), moduli: List::new(budget), tried: 0 }
    }

    /// Adds `count` primes for the coefficients from `first` on. The call is `done[0]` done, and then `done[1]`.
    pub fn extend(&mut self, count: usize, first: usize, done: [f64; 2]) -> Result<(), Fault> {
        let mut all = List::filled(0, self.tried + count, self.moduli.budget())?;
        self.primes.fill(&mut all, || self.resources.report(done[0]))?;
        let new = &all[self.tried..];
        let len = self.task.len - first;
        let rows = self.rows(new, first, done, true)?;
        let mut lucky = List::new(all.budget());
        for (&prime, start) in
            new.iter().zip((0..).step_by(len)).filter(|&(_, start)| rows.as_slice::<u64>()[start] != UNLUCKY)
        {
            self.moduli.push(prime).and_then(|()| lucky.push(start))?;
        }
        self.tried += count;
        Ok(self.batches.push(Batch { first, rows, lucky })?)
    }

    /// The rows of these primes, back to back.
    pub fn rows(
        &self,
        primes: &[u64],
        first: usize,
        done: [f64; 2],
        may_be_unlucky: bool,
    ) -> Result<Buffer, Fault> {
        let len = self.task.len - first;
        let fault = OnceLock::new();
        let mut rows = Buffer::new::<u64>(primes.len().saturating_mul(len), self.moduli.budget())?;
        let steps = primes.iter().zip(rows.as_mut_slice().chunks_mut(len)).zip(0..);
        let steps =
            steps.map(|(step, i)| (done[0] + (done[1] - done[0]) * f64::from(i) / primes.len() as f64, step));
        let outcome = self.resources.share(primes.len() * self.task.len, steps, |steps, mut scratch| {
            for (&prime, row) in steps {
                match (self.task.modulo)(&Modulus::of_prime(prime), row, scratch.nested()) {
                    Ok(()) => {}
                    Err(Fault { code: ErrorCode::NotInvertible | ErrorCode::Undetermined, .. })
                        if may_be_unlucky =>
                    {
                        row[0] = UNLUCKY
                    }
                    Err(found) => return Err(fault.get_or_init(|| found).code),
                }
            }
            Ok(())
        });
        outcome.map(|()| rows).map_err(|error| fault.into_inner().unwrap_or(error.into()))
    }

    /// Fills `out` with the first residues of coefficient k.
    #[inline]
    pub fn gather(&self, mut out: &mut [u64], k: usize) {
        for batch in self.batches.iter() {
            let column = &batch.rows.as_slice()[k - batch.first..];
            let count = batch.lucky.len().min(out.len());
            let Some(part) = out.split_off_mut(..count) else { return };
            part.iter_mut().zip(batch.lucky.iter()).for_each(|(out, &start)| *out = column[start]);
        }
    }
}
