//! Whole results with a proven bound, which take just enough primes and no checks.
//!
//! The run modulo the first prime shows the true terms of each node whose bound is below half that prime. Their true
//! sizes tighten all later bounds, and the runs modulo further primes need not compute them again.

mod norms;

use norms::{Bounds, Norms};

use crate::engine::ROOMY_PRIME;
use crate::error::{Error, ErrorCode};
use crate::formula::ir::{Graph, Id, Op, Routine};
use crate::formula::kinds::rationals::table::{ByResidues, ResidueTable};
use crate::formula::kinds::residues::{self, modulo::Modulo};
use crate::formula::methods::strategy::Trial;
use crate::formula::passes::Capabilities;
use crate::formula::run::{Cache, Fault, Program};
use crate::integer::primes::PRIME_BITS;
use crate::integer::remainders::PrimeWeights;
use crate::integer::{Fractions, Int, Primes, RESIDUES_SHARE};
use crate::memory::{List, Scratch};
use crate::ring::Modulus;

/// A power is taken apart into products, each of which can be measured.
pub const CAPABILITIES: Capabilities = Capabilities {
    has: |routine| !matches!(routine, Routine::WholePower(_)),
    ..residues::kind::CAPABILITIES
};

/// This many terms are put together between two reports of progress.
const REPORT_TERMS: usize = 1 << 16;
/// The most products whose true terms are kept.
const MAX_KNOWN: usize = 4;

/// The terms of some nodes, modulo one prime.
struct Known(List<(Id, List<u64>)>);

impl Cache<u64> for Known {
    fn recall(&self, node: Id) -> &[u64] {
        self.0.iter().find(|(own, _)| *own == node).map_or(&[], |(_, terms)| terms)
    }
}

/// What the run modulo the first prime finds out.
struct Measurements<'m> {
    graph: &'m Graph<'m>,
    root: Id,
    prime: u64,
    bounds: Bounds<'m>,
    /// The latest products whose residues show their true terms.
    known: Known,
}

/// Returns the integer nearest to zero that has a `residue`.
#[inline]
fn centred(residue: u64, prime: u64) -> i64 {
    residue as i64 - if residue > prime / 2 { prime as i64 } else { 0 }
}

impl Cache<u64> for Measurements<'_> {
    fn recall(&self, _: Id) -> &[u64] {
        &[]
    }

    fn remember(&mut self, node: Id, terms: &[u64]) -> Result<(), ErrorCode> {
        let norms = self.bounds.derive(node, terms.len()).expect("measuring only lowers the bounds");
        if node == self.root || norms.modulus_bits() > PRIME_BITS {
            return Ok(());
        }
        let magnitudes = terms.iter().map(|&residue| centred(residue, self.prime).unsigned_abs());
        let largest = magnitudes.clone().max().unwrap_or(0) as f64;
        let sum = magnitudes.map(u128::from).sum::<u128>() as f64;
        self.bounds.norms[node as usize] =
            Norms { largest: largest.min(norms.largest), sum: sum.min(norms.sum) };

        if let Op::Product(a, b) = self.graph[node].op {
            self.known.0.retain(|&(earlier, _)| earlier != a && earlier != b);
            if self.known.0.len() < MAX_KNOWN {
                self.known.0.push((node, List::collect(terms.iter().copied(), self.graph.budget())?))?;
            }
        }
        Ok(())
    }
}

/// Says whether the result has whole terms with a small bound.
pub fn has_small_bound(trial: &mut Trial) -> Result<bool, Error> {
    let call = trial.call;
    let compiled = &trial.compiled;
    if call.has_rows()
        || !call.shortcuts.allow(true)
        || norms::of_result(&compiled.graph, &compiled.program)?.is_none()
    {
        return Ok(false);
    }
    let program = trial.program(CAPABILITIES, call.request.n)?;
    Ok(norms::of_result(&trial.compiled.graph, &program)?.is_some())
}

/// Computes the result of a `program` that [`has_small_bound`].
pub fn compute(trial: &Trial, program: &Program, primes: &Primes) -> Result<Fractions, Fault> {
    let call = trial.call;
    let graph = &trial.compiled.graph;
    let mut lease = call.resources.workspaces.lease()?;
    let mut scratch = lease.scratch().watched(call.resources.reporter.within(0.0, 0.0));
    let first_row = scratch.take(program.len())?;
    let words = |row: &[u64], prime: u64| {
        Fractions::of_words(row.iter().map(|&residue| centred(residue, prime)), call.budget())
    };

    let bits = norms::of_result(graph, program)?.map_or(f64::INFINITY, Norms::modulus_bits);
    if bits <= (ROOMY_PRIME as f64).log2() {
        Modulo::new(call, graph, program, &Modulus::of_prime(ROOMY_PRIME)).fill(first_row, scratch)?;
        return Ok(words(first_row, ROOMY_PRIME)?);
    }

    let mut moduli = List::filled(0, 1, call.budget())?;
    primes.fill(&mut moduli, || Ok(()))?;
    let prime = moduli[0];
    let known = Known(List::new(call.budget()));
    let mut found = Measurements { graph, root: program.root(), prime, bounds: Bounds::new(graph)?, known };
    Modulo::new(call, graph, program, &Modulus::of_prime(prime)).fill_with_cache(
        first_row,
        &mut found,
        scratch.nested(),
    )?;
    let count = (found.bounds.norms[program.root() as usize].modulus_bits() / PRIME_BITS).ceil() as usize;
    if count == 1 {
        return Ok(words(first_row, prime)?);
    }

    let is_known = |node: Id, len: usize| found.known.recall(node).len() >= len;
    let rest = Program::after(graph, program.root(), program.len(), &is_known)
        .map_err(|stop| Error::from(stop).code())?;
    let modulo = &|modulus: &Modulus, out: &mut [u64], scratch: Scratch| {
        let mut known = found.known.moved(prime, modulus.value)?;
        Modulo::new(call, graph, &rest, modulus).fill_with_cache(out, &mut known, scratch)
    };
    moduli.resize(count, 0)?;
    primes.fill(&mut moduli, || Ok(()))?;
    let table =
        ResidueTable::new(&call.resources, primes, ByResidues { len: program.len(), modulo }, call.budget());
    let rows = table.rows(&moduli[1..], 0, RESIDUES_SHARE / count as f64, RESIDUES_SHARE, false)?;
    Ok(combine(trial, &moduli, first_row, rows.as_slice(), scratch)?)
}

impl Known {
    /// Returns the small integers that have these residues modulo the prime `from`, modulo the prime `to`.
    fn moved(&self, from: u64, to: u64) -> Result<Self, ErrorCode> {
        let mut moved = List::new(self.0.budget());
        for (node, terms) in self.0.iter() {
            let residues =
                terms.iter().map(|&residue| if residue > from / 2 { to - (from - residue) } else { residue });
            moved.push((*node, List::collect(residues, self.0.budget())?))?;
        }
        Ok(Self(moved))
    }
}

/// Returns the integers that have the `first_row` modulo the first of the `moduli`, and the later `rows` modulo the rest.
fn combine(
    trial: &Trial,
    moduli: &[u64],
    first_row: &[u64],
    rows: &[u64],
    scratch: Scratch,
) -> Result<Fractions, ErrorCode> {
    let resources = &trial.call.resources;
    let budget = trial.call.budget();
    let len = first_row.len();
    let mut fractions = Fractions::new(len, budget)?;
    let mut weights = PrimeWeights::new(budget);
    weights.extend(resources, moduli, RESIDUES_SHARE)?;
    weights.with_combiner(resources, moduli, scratch, &mut |combiner| {
        let mut residues = List::filled(0, moduli.len(), budget)?;
        let mut limbs = List::filled(0, combiner.width(), budget)?;
        for (k, &first) in first_row.iter().enumerate() {
            residues[0] = first;
            for (residue, &later) in residues[1..].iter_mut().zip(rows[k..].iter().step_by(len)) {
                *residue = later;
            }
            limbs.fill(0);
            let is_negative = combiner.combine(&mut limbs, &mut residues);
            fractions.push(Int::new(&limbs, is_negative), &[1])?;
            if k % REPORT_TERMS == REPORT_TERMS - 1 {
                resources.report(RESIDUES_SHARE + (1.0 - RESIDUES_SHARE) * k as f64 / len as f64)?;
            }
        }
        Ok(())
    })?;
    Ok(fractions)
}
