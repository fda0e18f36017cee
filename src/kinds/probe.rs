//! Answers the planner's questions by short runs: modulo random primes, or at a high precision where constants are
//! irrational.

use std::cell::OnceCell;

use num_integer::gcd;

use super::modulo::Modulo;
use super::row::EXACT;
use super::{Call, digits, generic, rows};
use crate::error::{Error, Refusal};
use crate::formula::{
    Attempt, Cache, Fault, Graph, Id, Op, Optimizer, Oracle, Program, Ratio, Routine, RowOp, Stop, Support,
    Target,
};
use crate::integer::{CHECKS, random_prime, small_fraction};
use crate::memory::{Budget, List};
use crate::ring::Modulus;
use crate::series::kind::{CAPABILITIES, Licence};

/// The most terms of a node that are remembered.
const REMEMBERED: usize = 40;
/// A number whose size may be above this is not asked for as a ratio of words.
const MAX_RATIO_BITS: f64 = 1e6;

/// A random prime, with the first terms of the nodes that have been computed modulo it. A chain of definitions then
/// takes linear time.
struct Prime {
    modulus: Modulus,
    /// By node, where its terms start and end.
    places: List<[u32; 2]>,
    terms: List<u64>,
}

impl Prime {
    fn new(budget: &Budget) -> Self {
        Self {
            modulus: Modulus::of_prime(random_prime()),
            places: List::new(budget),
            terms: List::new(budget),
        }
    }
}

impl Cache<u64> for Prime {
    fn recall(&self, node: Id) -> &[u64] {
        self.places.get(node as usize).map_or(&[], |&[start, end]| &self.terms[start as usize..end as usize])
    }

    fn remember(&mut self, node: Id, terms: &[u64]) -> Result<(), Error> {
        if terms.len() <= REMEMBERED && self.terms.len() < u32::MAX as usize / 2 {
            self.places.resize(self.places.len().max(node as usize + 1), [0; 2])?;
            self.terms.extend_from_slice(terms)?;
            self.places[node as usize] =
                [self.terms.len() - terms.len(), self.terms.len()].map(|end| end as u32);
        }
        Ok(())
    }
}

pub struct Probe<'a> {
    call: &'a Call<'a>,
    precision: i64,
    /// For residues, and for numbers in a heap.
    optimizers: [Option<Optimizer>; 2],
    /// The checks tell a zero. Two more find a fraction.
    primes: [Option<Prime>; CHECKS + 2],
}

impl<'a> Probe<'a> {
    pub fn new(call: &'a Call) -> Self {
        Self { call, precision: 0, optimizers: Default::default(), primes: Default::default() }
    }

    fn optimize(&mut self, graph: &mut Graph, node: Id) -> Result<Id, Stop> {
        let is_generic = self.call.has_rows() || !graph[node].is_rational;
        let target = Target {
            capabilities: if is_generic { generic::CAPABILITIES } else { CAPABILITIES },
            precision: self.precision,
        };
        self.optimizers[usize::from(is_generic)]
            .get_or_insert_with(|| Optimizer::new(target, self.call.budget()))
            .optimize(graph, node)
    }

    /// The first terms of a node modulo prime i. Of a row it is the first term.
    fn residues(&mut self, graph: &Graph, root: Id, len: usize, i: usize) -> Result<List<u64>, Stop> {
        let (call, mut lease) = (self.call, self.call.team.workspaces.lease()?);
        let prime = self.primes[i].get_or_insert_with(|| Prime::new(call.budget()));
        let program = Program::after(graph, root, len, &|node, len| prime.recall(node).len() >= len)?;
        let (modulus, mut terms) = (prime.modulus, List::filled(0, program.len(), call.budget())?);
        let (run, scratch) = (
            Modulo::new(call, graph, &program, &modulus),
            lease.scratch().watched(call.team.pulse.within(0.0, 0.0)),
        );
        let outcome = if call.has_rows() {
            let depth = row_depth(graph, &program);
            let mut read = |k: usize, row: super::row::Row, own: &[u64]| match own.first() {
                None if row.precision() < depth as i64 / 2 && graph[root].has_rows || row.precision() < 1 => {
                    Err(call.narrow())
                }
                first => {
                    terms[k] = first.copied().unwrap_or(0);
                    Ok(())
                }
            };
            run.rows((depth.max(call.request.width.min(1 << 14) / 2), None), scratch, &mut read).map(drop)
        } else {
            run.fill_after(&mut terms, prime, scratch)
        };
        outcome.map(|()| terms).map_err(|fault| fault.explain(graph).into())
    }
}

/// A row without terms counts as zero if it is right to half as many powers as this. That follows the powers that the
/// formula names.
pub fn row_depth(graph: &Graph, program: &Program) -> usize {
    let power = |node: &crate::formula::Node| match node.op {
        Op::Routine(Routine::WholePower(e), ..) if node.has_rows && node.degree == 0 => {
            e.min(1 << 20) as usize
        }
        Op::Rows(RowOp::Spread(k), ..) if program.len() > k as usize => k as usize,
        _ => 0,
    };
    64 + 4 * graph.nodes().iter().rev().take(1 << 12).map(power).max().unwrap_or(0)
}

fn support(are_non_zero: impl Iterator<Item = bool>) -> Option<Support> {
    let mut indices = are_non_zero.enumerate().filter(|term| term.1).map(|term| term.0);
    let first = indices.next()?;
    Some(Support { first, step: indices.fold(0, |step, k| gcd(step, k - first)) })
}

impl Oracle for Probe<'_> {
    fn support(
        &mut self,
        graph: &mut Graph,
        node: Id,
        len: usize,
        needs_step: bool,
    ) -> Result<Option<Support>, Stop> {
        let root = self.optimize(graph, node)?;
        if !graph[node].is_rational {
            let program = Program::new(graph, root, len)?;
            let terms = digits::find_non_zero(self.call, graph, &program, needs_step)
                .map_err(|fault| fault.explain(graph))?;
            return Ok(support(terms.iter().copied()));
        }
        let mut any = self.residues(graph, root, len, 0)?;
        for i in 1..CHECKS {
            match support(any.iter().map(|&term| term != 0)) {
                Some(Support { first: 0, step }) if step == 1 || !needs_step => break,
                _ => any
                    .iter_mut()
                    .zip(self.residues(graph, root, len, i)?.iter())
                    .for_each(|(any, term)| *any |= term),
            }
        }
        Ok(support(any.iter().map(|&term| term != 0)))
    }

    fn ratio(&mut self, graph: &mut Graph, node: Id) -> Result<Option<Ratio>, Stop> {
        if !graph[node].is_rational || (MAX_RATIO_BITS..f64::INFINITY).contains(&graph[node].size.bits) {
            return Ok(None);
        }
        let (root, mut residues) = (self.optimize(graph, node)?, [0; CHECKS + 2]);
        for (i, residue) in residues.iter_mut().enumerate() {
            *residue = self.residues(graph, root, 1, i)?[0];
        }
        let modulus = |i: usize| &self.primes[i].as_ref().expect("it has been used").modulus;
        let is_right = |&(num, den): &(i64, i64), i: usize| {
            modulus(i).mul(residues[i], den as u64)
                == if num < 0 { modulus(i).neg(num.unsigned_abs()) } else { num as u64 }
        };
        let found = small_fraction([CHECKS, CHECKS + 1].map(|i| (modulus(i), residues[i])));
        Ok(found
            .filter(|found| (0..CHECKS).all(|i| is_right(found, i)))
            .and_then(|(num, den)| Ratio::new(num, den)))
    }

    fn estimate(&mut self, graph: &mut Graph, node: Id) -> Result<[f64; 2], Stop> {
        let target = Target { capabilities: generic::CAPABILITIES, precision: self.precision };
        let root = self.optimizers[1]
            .get_or_insert_with(|| Optimizer::new(target, self.call.budget()))
            .optimize(graph, node)?;
        Ok(digits::estimate(self.call, graph, &Program::new(graph, root, 1)?)
            .map_err(|fault| fault.explain(graph))?)
    }

    fn begin(&mut self, attempt: Attempt) {
        *self = Self { precision: attempt.precision, ..Self::new(self.call) };
    }

    fn pause(&self) -> Result<(), Stop> {
        Ok(self.call.team.pulse.beat(0.0)?)
    }
}

/// Random primes for the exact zeros of rational programs.
#[derive(Default)]
pub struct Zeros([OnceCell<Modulus>; CHECKS]);

impl Zeros {
    /// For each number of the result, a word that is 0 only if that is.
    pub fn find(&self, call: &Call, graph: &Graph, program: &Program) -> Result<List<u64>, Fault> {
        let (len, mut lease) = (call.numbers(program.len()), call.team.workspaces.lease()?);
        let (mut any, mut terms) =
            (List::filled(0, len, call.budget())?, List::filled(0, len, call.budget())?);
        for prime in &self.0 {
            if any.contains(&0) {
                let run = Modulo::new(
                    call,
                    graph,
                    program,
                    prime.get_or_init(|| Modulus::of_prime(random_prime())),
                );
                run.fill(&mut terms, lease.scratch().watched(call.team.pulse.within(0.0, 0.0)))?;
                any.iter_mut().zip(terms.iter()).for_each(|(any, term)| *any |= term);
            }
        }
        Ok(any)
    }
}

/// The terms of the longest row, if each is proven to be a polynomial of fewer than the call's columns.
///
/// A row knows if it has never been cut. One that has is a polynomial too if its terms give its value at a random point.
pub fn longest_row(call: &Call) -> Result<Option<usize>, Refusal> {
    let (plan, mut lease) = (call.plan(CAPABILITIES, false)?, call.team.workspaces.lease()?);
    let (modulus, point, mut longest) = (Modulus::of_prime(random_prime()), random_prime() >> 1, Some(0));
    let run =
        Modulo { licence: Licence::AnyConstants, ..Modulo::new(call, &plan.graph, &plan.program, &modulus) };
    let mut values = List::filled(None, plan.program.len(), call.budget())?;
    match run.rows((1, Some(point)), lease.scratch().watched(call.team.pulse), &mut |k, _, terms| {
        values[k] = Some(terms.first().copied().unwrap_or(0));
        Ok(())
    }) {
        Err(fault) if matches!(fault.error, Error::OutOfMemory | Error::Cancelled) => {
            return Err(fault.error.into());
        }
        _ => {}
    }
    let mut read = |k: usize, row: super::row::Row, terms: &[u64]| {
        let end = if terms.is_empty() { 0 } else { row.end().max(0) as usize };
        let value = || {
            let sum = terms.iter().rfold(0, |sum, &term| {
                modulus.reduce_wide(u128::from(modulus.mul(sum, point)) + u128::from(term))
            });
            modulus.mul(sum, num_modular::ModularPow::powm(point, row.start().max(0) as u64, &modulus.value))
        };
        longest = longest
            .filter(|_| row.precision() == EXACT || values[k] == Some(value()))
            .map(|longest| end.max(longest));
        Ok(())
    };
    run.rows((call.request.width, None), lease.scratch().watched(call.team.pulse), &mut read)
        .map_err(|fault| rows::explain(call, fault, &plan.graph))?;
    Ok(longest)
}
