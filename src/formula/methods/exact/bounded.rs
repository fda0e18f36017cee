//! Whole results with a proven bound, which take just enough primes and no checks.
//!
//! Sums, products and sieves bound their terms by those of their operands. The run modulo the first prime shows the true
//! terms of each node whose bound is below half that prime, and their true sizes then tighten all later bounds.

use crate::error::{Error, ErrorCode};
use crate::formula::ir::{Graph, Id, Op, Routine, Sieved, Termwise};
use crate::formula::kinds::rationals::table::{ByResidues, ResidueTable};
use crate::formula::kinds::residues::{self, modulo::Modulo};
use crate::formula::methods::strategy::Trial;
use crate::formula::passes::Capabilities;
use crate::formula::run::{Cache, Fault, Program};
use crate::integer::primes::PRIME_BITS;
use crate::integer::remainders::PrimeWeights;
use crate::integer::{Fractions, Int, Primes, RESIDUES_SHARE};
use crate::memory::{Buffer, List, Scratch};
use crate::ring::Modulus;

/// A power is taken apart into products, each of which can be measured.
pub const CAPABILITIES: Capabilities = Capabilities {
    has: |routine| !matches!(routine, Routine::WholePower(_)),
    ..residues::kind::CAPABILITIES
};

/// With a looser bound than this, taking primes until the result settles may well be cheaper.
const MAX_BITS: f64 = 800.0;
/// A result lies within a quarter of the product of its primes. One bit more covers the rounding of the bounds.
const SPARE_BITS: f64 = 3.0;
/// This many terms are put together between two reports of progress.
const REPORT_TERMS: usize = 1 << 16;

/// Upper bounds on the absolute values of a node's whole terms. They are infinite where none is known.
#[derive(Clone, Copy)]
struct Norms {
    largest: f64,
    sum: f64,
}

impl Norms {
    const UNKNOWN: Self = Self { largest: f64::INFINITY, sum: f64::INFINITY };
    const ZERO: Self = Self { largest: 0.0, sum: 0.0 };

    /// Returns the norms of terms of which only the `largest` is bounded.
    fn up_to(largest: f64) -> Self {
        Self { largest, ..Self::UNKNOWN }
    }

    /// Returns the norms of a product in which each term of one factor meets each of the other at most once.
    fn times(self, other: Self) -> Self {
        Self { largest: (self.largest * other.sum).min(self.sum * other.largest), sum: self.sum * other.sum }
    }

    /// Returns how many primes hold the terms.
    fn primes(self) -> usize {
        ((self.largest.max(1.0).log2() + SPARE_BITS) / PRIME_BITS).ceil() as usize
    }
}

/// The norms of the nodes of one program.
struct Bounds<'b> {
    graph: &'b Graph<'b>,
    norms: List<Norms>,
    /// The prime of the run that is measured.
    prime: u64,
}

impl<'b> Bounds<'b> {
    fn new(graph: &'b Graph<'b>, prime: u64) -> Result<Self, ErrorCode> {
        Ok(Self { graph, norms: List::filled(Norms::ZERO, graph.nodes().len(), graph.budget())?, prime })
    }

    /// Bounds the first `len` terms of a node by its operands. Returns `None` if its terms may not be whole, or have no
    /// rule.
    fn derive(&mut self, id: Id, len: usize) -> Option<Norms> {
        let graph = self.graph;
        let [a, b] = graph[id].op.ids().map(|operand| self.norms[operand.unwrap_or(0) as usize]);
        let count = len as f64;
        let norms = match graph[id].op {
            Op::One | Op::Sieved(Sieved::Moebius) => Norms::up_to(1.0),
            Op::Theta { .. } => Norms::up_to(2.0),
            Op::Sieved(Sieved::Totient) => Norms::up_to(count),
            Op::Sieved(Sieved::Power(e)) => Norms::up_to(count.powf(e as f64)),
            Op::Digits(_) => Norms::up_to(graph[id].size.bits.exp2()),
            Op::Input { .. } => {
                // The growth of an input is the joint size of its terms.
                let size = graph[id].size;
                size.is_whole.then_some(Norms::up_to(size.bits.max(size.growth).exp2()))?
            }
            Op::Linear(..) | Op::Polya { .. } => self.of_sum(id, len)?,
            Op::Coefficient(..) | Op::Section { .. } | Op::Truncated(..) => a,
            Op::Product(..) | Op::Dirichlet(..) => a.times(b),
            Op::DivisorSums(_) => Norms::up_to(a.sum.min(a.largest * 2.0 * count.sqrt())),
            Op::Hadamard(..) => Norms::up_to(a.largest * b.largest),
            Op::Termwise(_, Termwise::Power(e)) => Norms::up_to(a.largest.powf(e as f64)),
            Op::TimesIndices { first, step, .. } => {
                Norms::up_to(a.largest * (first.unsigned_abs() as f64 + count * step.unsigned_abs() as f64))
            }
            Op::Routine(Routine::WholePower(e @ 1..), ..) => {
                Norms::up_to(a.largest * a.sum.powf(e as f64 - 1.0))
            }
            // An operation without a rule only leaves the result to the plain way.
            _ => return None,
        };
        let norms = Norms { sum: norms.sum.min(norms.largest * count), ..norms };
        self.norms[id as usize] = norms;
        (norms.largest < MAX_BITS.exp2()).then_some(norms)
    }

    /// Bounds a sum whose factors are whole.
    fn of_sum(&self, id: Id, len: usize) -> Option<Norms> {
        let mut total = Norms::ZERO;
        for term in self.graph.summands(id, len as i64) {
            let factor = term.scale.to_whole()?.unsigned_abs() as f64;
            total.largest += factor * self.norms[term.node as usize].largest;
            total.sum += factor * self.norms[term.node as usize].sum;
        }
        Some(total)
    }
}

impl Cache<u64> for Bounds<'_> {
    fn recall(&self, _: Id) -> &[u64] {
        &[]
    }

    fn remember(&mut self, node: Id, terms: &[u64]) -> Result<(), ErrorCode> {
        let norms = self.derive(node, terms.len()).expect("measuring only lowers the bounds");
        if norms.primes() == 1 {
            let magnitudes = terms.iter().map(|&residue| residue.min(self.prime - residue));
            let largest = magnitudes.clone().max().unwrap_or(0) as f64;
            let sum = magnitudes.map(u128::from).sum::<u128>() as f64;
            self.norms[node as usize] =
                Norms { largest: largest.min(norms.largest), sum: sum.min(norms.sum) };
        }
        Ok(())
    }
}

/// Says whether all steps of a program have whole terms with a small bound.
fn is_bounded(graph: &Graph, program: &Program) -> Result<bool, ErrorCode> {
    let mut bounds = Bounds::new(graph, 0)?;
    Ok(program.steps.iter().all(|step| bounds.derive(step.node, step.len as usize).is_some()))
}

/// Says whether the result has whole terms with a small bound.
pub fn has_small_bound(trial: &mut Trial) -> Result<bool, Error> {
    let call = trial.call;
    if call.has_rows()
        || !call.shortcuts.allow(true)
        || !is_bounded(&trial.compiled.graph, &trial.compiled.program)?
    {
        return Ok(false);
    }
    let program = trial.program(CAPABILITIES, call.request.n)?;
    Ok(is_bounded(&trial.compiled.graph, &program)?)
}

/// Computes the result of a `program` that [`has_small_bound`].
pub fn compute(trial: &Trial, program: &Program, primes: &Primes) -> Result<Fractions, Fault> {
    let call = trial.call;
    let resources = &call.resources;
    let graph = &trial.compiled.graph;
    let len = program.len();
    let mut lease = resources.workspaces.lease()?;
    let mut moduli = List::filled(0, 1, call.budget())?;
    primes.fill(&mut moduli, || Ok(()))?;

    let first_prime = Modulus::of_prime(moduli[0]);
    let mut bounds = Bounds::new(graph, moduli[0])?;
    let mut first_row = Buffer::new::<u64>(len, call.budget())?;
    let first_row = &mut first_row.as_mut_slice()[..len];
    let scratch = lease.scratch().watched(resources.reporter.within(0.0, 0.0));
    Modulo::new(call, graph, program, &first_prime).fill_with_cache(first_row, &mut bounds, scratch)?;

    let mut fractions = Fractions::new(len, call.budget())?;
    let count = bounds.norms[program.root() as usize].primes();
    if count == 1 {
        for &residue in first_row.iter() {
            let complement = moduli[0] - residue;
            fractions.push(Int::new(&[residue.min(complement)], complement < residue), &[1])?;
        }
        return Ok(fractions);
    }

    moduli.resize(count, 0)?;
    primes.fill(&mut moduli, || Ok(()))?;
    let modulo = &|prime: &Modulus, out: &mut [u64], scratch: Scratch| {
        Modulo::new(call, graph, program, prime).fill(out, scratch).map(drop)
    };
    drop(lease);
    let table = ResidueTable::new(resources, primes, ByResidues { len, modulo }, call.budget());
    let rows = table.rows(&moduli[1..], 0, RESIDUES_SHARE / count as f64, RESIDUES_SHARE, false)?;
    combine(trial, &mut fractions, &moduli, first_row, rows.as_slice())?;
    Ok(fractions)
}

/// Appends the integers that have the `first_row` modulo the first of the `moduli`, and the later `rows` modulo the rest.
fn combine(
    trial: &Trial,
    fractions: &mut Fractions,
    moduli: &[u64],
    first_row: &[u64],
    rows: &[u64],
) -> Result<(), ErrorCode> {
    let resources = &trial.call.resources;
    let budget = trial.call.budget();
    let len = first_row.len();
    let mut lease = resources.workspaces.lease()?;
    let mut weights = PrimeWeights::new(budget);
    weights.extend(resources, moduli, RESIDUES_SHARE)?;
    weights.with_combiner(resources, moduli, lease.scratch(), &mut |combiner| {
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
    })
}
