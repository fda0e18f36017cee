//! Answers the planner's questions by short runs: modulo random primes, or at a high precision where constants are
//! irrational.

use std::cmp::Ordering;

use num_integer::gcd;

use super::cached_prime::CachedPrime;
use super::search::{self, Finding};
use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::capabilities::BASIC;
use crate::formula::ir::{Graph, Id};
use crate::formula::kinds::digits::checked_run::PreciseRun;
use crate::formula::kinds::residues::kind::CAPABILITIES;
use crate::formula::kinds::residues::modulo::Modulo;
use crate::formula::kinds::rows::row::Row;
use crate::formula::lower::{Attempt, Oracle, Support};
use crate::formula::passes::{Optimizer, Target};
use crate::formula::ratio::Ratio;
use crate::formula::run::{Cache, Fault, Program};
use crate::formula::source::Stop;
use crate::integer::{random_prime, small_fraction};
use crate::memory::List;
use crate::precise::zeros::CHECKS;

/// A number whose size may be above this is not asked for as a ratio of words.
const MAX_RATIO_BITS: f64 = 1e6;
/// The terms of a row that are looked at first, and the most that are looked at before it counts as zero.
const FIRST_COLUMNS: usize = 32;
const MAX_ROW_DEPTH: usize = 1 << 14;
/// A row that would need more than that is refused if so many of its terms are zero.
const DEPTH_BEFORE_REFUSAL: usize = 1 << 11;

pub struct Probe<'a> {
    call: &'a Call<'a>,
    precision: i64,
    /// For residues, and for numbers in a heap.
    optimizers: [Option<Optimizer>; 2],
    /// The checks tell a zero. Two more find a fraction.
    primes: [Option<CachedPrime>; CHECKS + 2],
    /// A row counts as zero only once at least this many of its terms are.
    pub least_depth: usize,
    /// The fewest terms from which a row has been taken for zero.
    shallowest_zero: usize,
    /// Whether a question has failed for want of longer rows. Lowering may have gone on without its answer.
    pub has_met_narrow_rows: bool,
}

impl<'a> Probe<'a> {
    pub fn new(call: &'a Call) -> Self {
        Self {
            call,
            precision: 0,
            optimizers: Default::default(),
            primes: Default::default(),
            least_depth: 0,
            shallowest_zero: usize::MAX,
            has_met_narrow_rows: false,
        }
    }

    /// Turns the fault of a short run into the answer to a question.
    fn stop(&mut self, fault: Fault, graph: &Graph) -> Stop {
        self.has_met_narrow_rows |= fault.has_narrow_rows;
        fault.explain(graph).into()
    }

    /// The depth to plan again with, if the whole graph names higher powers than a row was taken for zero with.
    pub fn missed_depth(&self, graph: &Graph) -> Option<usize> {
        Some(self.row_depth(graph)).filter(|&depth| self.shallowest_zero < depth)
    }

    /// The terms of a row that have to be zero before it counts as zero. That follows the columns that are wanted and
    /// the powers of the second variable that the formula names, since it may divide by those.
    fn row_depth(&self, graph: &Graph) -> usize {
        let named = (4.0 * graph.row_reach).min(2.0 * MAX_ROW_DEPTH as f32) as usize;
        self.least_depth.max(2 * FIRST_COLUMNS + self.call.columns + named)
    }

    /// Looks ever deeper into rows that cannot be proven to be zero, while they are `in_doubt` at a depth. They count
    /// as zero beyond the depth of the graph, and are refused if that is out of reach.
    fn look_deeper(
        &mut self,
        graph: &Graph,
        mut in_doubt: impl FnMut(usize) -> Result<bool, Fault>,
    ) -> Result<(), Stop> {
        let enough = self.row_depth(graph);
        let is_in_reach = enough <= MAX_ROW_DEPTH + self.call.columns;
        let last = if is_in_reach { enough } else { DEPTH_BEFORE_REFUSAL };
        let mut depth = FIRST_COLUMNS;
        while depth < last {
            depth = last.min(8 * depth);
            if !in_doubt(depth).map_err(|fault| self.stop(fault, graph))? {
                return Ok(());
            }
        }
        if !is_in_reach {
            let cause = format_args!(
                "A term of this seems to be zero in the second variable, but that is not proven."
            );
            return Err(graph.place.refuse(ErrorCode::NoSeries, cause).into());
        }
        self.shallowest_zero = self.shallowest_zero.min(enough);
        Ok(())
    }

    fn optimize(&mut self, graph: &mut Graph, node: Id, is_generic: bool) -> Result<Id, Stop> {
        let target =
            Target { capabilities: if is_generic { BASIC } else { CAPABILITIES }, precision: self.precision };
        self.optimizers[usize::from(is_generic)]
            .get_or_insert_with(|| Optimizer::new(target, self.call.budget()))
            .optimize(graph, node)
    }

    /// The first terms of a node modulo prime i. For a row it gives a word that is 0 only if the row is. Unless it
    /// `needs_all`, that holds only up to the first row that is not.
    fn residues(
        &mut self,
        graph: &Graph,
        root: Id,
        len: usize,
        i: usize,
        needs_all: bool,
    ) -> Result<List<u64>, Stop> {
        let call = self.call;
        let prime = self.primes[i].get_or_insert_with(|| CachedPrime::new(call.budget()));
        let program = Program::after(graph, root, len, &|node, len| prime.recall(node).len() >= len)?;
        let modulus = prime.modulus;
        let run = Modulo::new(call, graph, &program, &modulus);
        let mut words = List::filled(0, program.len(), call.budget())?;
        if call.has_rows() {
            self.fill_rows(run, &mut words, needs_all)?;
        } else {
            let mut lease = call.resources.workspaces.lease()?;
            let scratch = lease.scratch().watched(call.resources.reporter.within(0.0, 0.0));
            run.fill_after(&mut words, prime, scratch).map_err(|fault| self.stop(fault, graph))?;
        }
        Ok(words)
    }

    fn fill_rows(&mut self, run: Modulo, words: &mut [u64], needs_all: bool) -> Result<(), Stop> {
        let in_doubt = |words: &mut [u64], depth: usize| {
            let first_in_doubt = leading_terms(run, words, depth, None)?;
            Ok(first_in_doubt.is_some_and(|k| needs_all || words[..k].iter().all(|&word| word == 0)))
        };
        if !in_doubt(words, FIRST_COLUMNS).map_err(|fault| self.stop(fault, run.graph))? {
            return Ok(());
        }
        // A rational function of the second variable is zero if its value at a random point is.
        match leading_terms(run, words, 1, Some(random_prime() >> 1)) {
            Ok(_) => return Ok(()),
            Err(fault) if fault.ends_the_call() => {
                return Err(self.stop(fault, run.graph));
            }
            Err(_) => {}
        }
        self.look_deeper(run.graph, |depth| in_doubt(words, depth))
    }

    /// Which of the first terms or rows of a node with irrational constants are not zero.
    fn support_by_digits(
        &mut self,
        graph: &Graph,
        program: &Program,
        needs_all: bool,
    ) -> Result<Option<Support>, Stop> {
        let columns = match (self.call.has_rows(), graph[program.root()].has_rows) {
            (false, _) => 0,
            (true, false) => program.len().min(FIRST_COLUMNS),
            (true, true) => FIRST_COLUMNS / 2,
        };
        let task = PreciseRun { call: self.call, graph, program, columns };
        let in_doubt = |findings: &[Finding]| {
            let mut relevant =
                findings.iter().take_while(|&&finding| needs_all || finding != Finding::NonZero);
            relevant.any(|&finding| finding == Finding::ZeroSoFar)
        };
        let mut findings = search::findings(task, needs_all).map_err(|fault| self.stop(fault, graph))?;
        if graph[program.root()].has_rows && in_doubt(&findings) {
            self.look_deeper(graph, |columns| {
                findings = search::findings(PreciseRun { columns, ..task }, needs_all)?;
                Ok(in_doubt(&findings))
            })?;
        }
        Ok(support(findings.iter().map(|&finding| finding == Finding::NonZero)))
    }

    /// Asks a question about the first term of a node, at any precision.
    fn ask<R>(
        &mut self,
        graph: &mut Graph,
        node: Id,
        question: fn(PreciseRun) -> Result<R, Fault>,
    ) -> Result<R, Stop> {
        let root = self.optimize(graph, node, true)?;
        let program = Program::new(graph, root, 1)?;
        let task =
            PreciseRun { call: self.call, graph, program: &program, columns: self.call.has_rows().into() };
        question(task).map_err(|fault| self.stop(fault, graph))
    }
}

/// Writes the leading term of each row, or its value at a `point`. A row without terms has to be right to so many
/// `columns`. Returns the first such row that may have later terms.
fn leading_terms(
    run: Modulo,
    words: &mut [u64],
    columns: usize,
    point: Option<u64>,
) -> Result<Option<usize>, Fault> {
    let call = run.call;
    let has_rows = run.graph[run.program.root()].has_rows;
    let mut first_in_doubt = None;
    let mut read = |k: usize, row: Row, terms: &[u64]| {
        words[k] = terms.first().copied().unwrap_or(0);
        if terms.is_empty() && !row.is_zero() {
            if row.precision() < if has_rows { columns as i64 } else { 1 } {
                return Err(Fault::NARROW_ROWS);
            }
            first_in_doubt = first_in_doubt.or(has_rows.then_some(k));
        }
        Ok(())
    };
    let width = (2 * columns).max(call.request.width.min(MAX_ROW_DEPTH) / 2);
    let mut lease = call.resources.workspaces.lease()?;
    run.rows((width, point), lease.scratch().watched(call.resources.reporter.within(0.0, 0.0)), &mut read)?;
    Ok(first_in_doubt)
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
        let is_rational = graph[node].is_rational;
        let root = self.optimize(graph, node, self.call.has_rows() || !is_rational)?;
        if !is_rational {
            return self.support_by_digits(graph, &Program::new(graph, root, len)?, needs_step);
        }
        let mut any = self.residues(graph, root, len, 0, needs_step)?;
        for i in 1..CHECKS {
            match support(any.iter().map(|&term| term != 0)) {
                Some(Support { first: 0, step }) if step == 1 || !needs_step => break,
                _ => any
                    .iter_mut()
                    .zip(self.residues(graph, root, len, i, needs_step)?.iter())
                    .for_each(|(any, term)| *any |= term),
            }
        }
        Ok(support(any.iter().map(|&term| term != 0)))
    }

    fn ratio(&mut self, graph: &mut Graph, node: Id) -> Result<Option<Ratio>, Stop> {
        if !graph[node].is_rational || (MAX_RATIO_BITS..f64::INFINITY).contains(&graph[node].size.bits) {
            return Ok(None);
        }
        let root = self.optimize(graph, node, self.call.has_rows())?;
        let mut residues = [0; CHECKS + 2];
        for (i, residue) in residues.iter_mut().enumerate() {
            *residue = self.residues(graph, root, 1, i, true)?[0];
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
        self.ask(graph, node, search::estimate)
    }

    fn sign(&mut self, graph: &mut Graph, node: Id) -> Result<Ordering, Stop> {
        self.ask(graph, node, search::sign)
    }

    fn begin(&mut self, attempt: Attempt) {
        *self = Self {
            precision: attempt.precision,
            least_depth: self.least_depth,
            has_met_narrow_rows: self.has_met_narrow_rows,
            ..Self::new(self.call)
        };
    }

    fn pause(&self) -> Result<(), Stop> {
        Ok(self.call.resources.reporter.report(0.0)?)
    }
}
