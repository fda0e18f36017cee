//! Answers the questions of lowering by short runs: modulo random primes, or at a high precision where constants
//! are irrational.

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
use crate::formula::kinds::residues::modulo::{Modulo, random_point};
use crate::formula::kinds::rows::Shape;
use crate::formula::kinds::rows::row::Row;
use crate::formula::lower::{Attempt, Oracle, Support};
use crate::formula::passes::{Optimizer, Target};
use crate::formula::ratio::Ratio;
use crate::formula::run::{Cache, Fault, Program};
use crate::formula::source::Stop;
use crate::integer::small_fraction;
use crate::memory::List;
use crate::precise::zeros::CHECKS;

/// The first [`CHECKS`] primes tell a zero or check a fraction. Two more find the fraction.
const PRIME_COUNT: usize = CHECKS + 2;
/// A number whose size may be above this many bits is not asked for as a ratio of words.
const MAX_RATIO_BITS: f64 = 1e6;
/// The depth of the first look at a row. A depth is a number of terms from the start of a row.
const FIRST_DEPTH: usize = 32;
/// Each further look at a row goes this many times deeper.
const DEPTH_FACTOR: usize = 8;
/// A row has to be zero this many times as deep as the highest power that the formula names.
const DEPTH_PER_NAMED_POWER: f32 = 4.0;
/// The deepest look at a row, beyond the columns that are wanted.
const MAX_ROW_DEPTH: usize = 1 << 14;
/// A row that would need a look beyond [`MAX_ROW_DEPTH`] is refused if it is zero to this depth.
const DEPTH_BEFORE_REFUSAL: usize = 1 << 11;

/// The oracle of one call.
pub struct Probe<'a> {
    call: &'a Call<'a>,
    /// The precision of the present attempt.
    precision: i64,
    /// The optimizer for runs on residues in one variable.
    residue_optimizer: Option<Optimizer>,
    /// The optimizer for runs on rows or on floats of any precision, which have only the basic routines.
    basic_optimizer: Option<Optimizer>,
    /// Each prime is prepared when it is first needed.
    primes: [Option<CachedPrime>; PRIME_COUNT],
    /// A row counts as zero only if it is zero to at least this depth.
    pub least_depth: usize,
    /// The least depth at which a row has been taken for zero.
    shallowest_zero: usize,
    /// Whether a question has failed for want of longer rows. Lowering may have gone on without its answer.
    pub has_met_narrow_rows: bool,
}

impl<'a> Probe<'a> {
    pub fn new(call: &'a Call) -> Self {
        Self {
            call,
            precision: 0,
            residue_optimizer: None,
            basic_optimizer: None,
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

    /// Returns the depth to compile again with, if a row was taken for zero before the graph came to name higher
    /// powers of the second variable.
    pub fn missed_depth(&self, graph: &Graph) -> Option<usize> {
        let depth = self.row_depth(graph);
        (self.shallowest_zero < depth).then_some(depth)
    }

    /// Returns the depth to which a row has to be zero before it counts as zero. The depth follows the columns that
    /// are wanted, and the powers of the second variable that the formula names and so may divide by.
    fn row_depth(&self, graph: &Graph) -> usize {
        let for_named_powers =
            (DEPTH_PER_NAMED_POWER * graph.row_reach).min(2.0 * MAX_ROW_DEPTH as f32) as usize;
        self.least_depth.max(2 * FIRST_DEPTH + self.call.columns + for_named_powers)
    }

    /// Looks ever deeper into rows that cannot be proven to be zero, while they are `in_doubt` at a depth. They count
    /// as zero once the [depth](Self::row_depth) of the graph is reached, and are refused if it is out of reach.
    fn look_deeper(
        &mut self,
        graph: &Graph,
        mut in_doubt: impl FnMut(usize) -> Result<bool, Fault>,
    ) -> Result<(), Stop> {
        let enough = self.row_depth(graph);
        let is_in_reach = enough <= MAX_ROW_DEPTH + self.call.columns;
        let last = if is_in_reach { enough } else { DEPTH_BEFORE_REFUSAL };
        let mut depth = FIRST_DEPTH;
        while depth < last {
            depth = last.min(DEPTH_FACTOR * depth);
            let is_in_doubt = in_doubt(depth).map_err(|fault| self.stop(fault, graph))?;
            if !is_in_doubt {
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

    /// Returns a node that has the terms of `node` and can run: on a kind with only the basic routines if it
    /// `is_basic`, and otherwise on residues.
    fn optimize(&mut self, graph: &mut Graph, node: Id, is_basic: bool) -> Result<Id, Stop> {
        let capabilities = if is_basic { BASIC } else { CAPABILITIES };
        let target = Target { capabilities, precision: self.precision };
        let budget = self.call.budget();
        let slot = if is_basic { &mut self.basic_optimizer } else { &mut self.residue_optimizer };
        let optimizer = slot.get_or_insert_with(|| Optimizer::new(target, budget));
        optimizer.optimize(graph, node)
    }

    /// Returns the first `len` terms of a node modulo one of the primes. For a row it gives a word that is 0 only
    /// if the row is zero. Unless the caller `needs_all`, the words after the first that is not 0 may be wrong.
    fn residues(
        &mut self,
        graph: &Graph,
        root: Id,
        len: usize,
        prime_index: usize,
        needs_all: bool,
    ) -> Result<List<u64>, Stop> {
        let call = self.call;
        let prime =
            self.primes[prime_index].get_or_insert_with(|| CachedPrime::new(prime_index, call.budget()));
        let is_cached = |node: Id, len: usize| prime.recall(node).len() >= len;
        let program = Program::after(graph, root, len, &is_cached)?;
        let modulus = prime.modulus;
        let run = Modulo::new(call, graph, &program, &modulus);
        let mut words = List::filled(0, program.len(), call.budget())?;
        if call.has_rows() {
            self.fill_rows(run, &mut words, needs_all)?;
        } else {
            let mut lease = call.resources.workspaces.lease()?;
            let scratch = lease.scratch().watched(call.resources.reporter.within(0.0, 0.0));
            run.fill_with_cache(&mut words, prime, scratch).map_err(|fault| self.stop(fault, graph))?;
        }
        Ok(words)
    }

    /// Fills `words` with one word for each row of a run, as [`Self::residues`] describes.
    fn fill_rows(&mut self, run: Modulo, words: &mut [u64], needs_all: bool) -> Result<(), Stop> {
        let in_doubt = |words: &mut [u64], depth: usize| -> Result<bool, Fault> {
            let Some(first_in_doubt) = leading_terms(run, words, depth, None)? else { return Ok(false) };
            Ok(needs_all || words[..first_in_doubt].iter().all(|&word| word == 0))
        };
        let is_in_doubt = in_doubt(words, FIRST_DEPTH).map_err(|fault| self.stop(fault, run.graph))?;
        if !is_in_doubt {
            return Ok(());
        }
        // A rational function of the second variable is zero if its value at a random point is.
        match leading_terms(run, words, 1, Some(random_point())) {
            Ok(_) => return Ok(()),
            Err(fault) if fault.ends_the_call() => {
                return Err(self.stop(fault, run.graph));
            }
            // Other functions have no value at a point.
            Err(_) => {}
        }
        self.look_deeper(run.graph, |depth| in_doubt(words, depth))
    }

    /// Returns the support of the result of a program with irrational constants.
    fn support_by_digits(
        &mut self,
        graph: &Graph,
        program: &Program,
        needs_all: bool,
    ) -> Result<Option<Support>, Stop> {
        let result_has_rows = graph[program.root()].has_rows;
        let columns = if !self.call.has_rows() {
            0
        } else if result_has_rows {
            FIRST_DEPTH / 2
        } else {
            program.len().min(FIRST_DEPTH)
        };
        let task = PreciseRun { call: self.call, graph, program, columns };
        let in_doubt = |findings: &[Finding]| {
            let mut relevant =
                findings.iter().take_while(|&&finding| needs_all || finding != Finding::NonZero);
            relevant.any(|&finding| finding == Finding::ZeroSoFar)
        };
        let mut findings = search::findings(task, needs_all).map_err(|fault| self.stop(fault, graph))?;
        if result_has_rows && in_doubt(&findings) {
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
        let columns = usize::from(self.call.has_rows());
        let task = PreciseRun { call: self.call, graph, program: &program, columns };
        question(task).map_err(|fault| self.stop(fault, graph))
    }
}

/// Fills `words` with the leading term of each row, or with its value at a `point`. A row without terms has to be
/// right to this `depth`. Returns the index of the first row that has no terms but may have later ones.
fn leading_terms(
    run: Modulo,
    words: &mut [u64],
    depth: usize,
    point: Option<u64>,
) -> Result<Option<usize>, Fault> {
    let call = run.call;
    // A result that does not depend on the second variable has only constant terms.
    let has_rows = run.graph[run.program.root()].has_rows;
    let needed_precision = if has_rows { depth as i64 } else { 1 };
    let mut first_in_doubt: Option<usize> = None;
    let mut read = |k: usize, row: Row, terms: &[u64]| {
        words[k] = terms.first().copied().unwrap_or(0);
        if terms.is_empty() && !row.is_zero() {
            if row.precision() < needed_precision {
                return Err(Fault::NARROW_ROWS);
            }
            if has_rows && first_in_doubt.is_none() {
                first_in_doubt = Some(k);
            }
        }
        Ok(())
    };

    // The width also follows the call's, so that a probe gains when the driver widens the rows.
    let width = (2 * depth).max(call.request.width.min(MAX_ROW_DEPTH) / 2);
    let mut lease = call.resources.workspaces.lease()?;
    let scratch = lease.scratch().watched(call.resources.reporter.within(0.0, 0.0));
    run.rows(Shape { width, point }, scratch, &mut read)?;
    Ok(first_in_doubt)
}

/// Returns the support of a series, given which of its terms are not zero, or `None` if all are zero.
fn support(are_non_zero: impl Iterator<Item = bool>) -> Option<Support> {
    let mut indices = are_non_zero.enumerate().filter(|&(_, is_non_zero)| is_non_zero).map(|(k, _)| k);
    let first = indices.next()?;
    let step = indices.fold(0, |step, k| gcd(step, k - first));
    Some(Support { first, step })
}

/// Returns the support of a series whose terms are zero where these `words` are.
fn support_of_words(words: &[u64]) -> Option<Support> {
    support(words.iter().map(|&word| word != 0))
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
            let program = Program::new(graph, root, len)?;
            return self.support_by_digits(graph, &program, needs_step);
        }

        // A term is zero if all its residues are, which their bitwise or shows.
        let mut combined = self.residues(graph, root, len, 0, needs_step)?;
        for prime_index in 1..CHECKS {
            // Another prime can only show more terms, which would not change the densest support.
            let is_settled = support_of_words(&combined)
                .is_some_and(|found| found.first == 0 && (found.step == 1 || !needs_step));
            if is_settled {
                break;
            }
            let residues = self.residues(graph, root, len, prime_index, needs_step)?;
            for (combined, &residue) in combined.iter_mut().zip(residues.iter()) {
                *combined |= residue;
            }
        }
        Ok(support_of_words(&combined))
    }

    fn ratio(&mut self, graph: &mut Graph, node: Id) -> Result<Option<Ratio>, Stop> {
        // An infinite size stands for one that is not known.
        let may_be_huge = (MAX_RATIO_BITS..f64::INFINITY).contains(&graph[node].size.bits);
        if !graph[node].is_rational || may_be_huge {
            return Ok(None);
        }
        let root = self.optimize(graph, node, self.call.has_rows())?;
        let mut residues = [0u64; PRIME_COUNT];
        for (prime_index, residue) in residues.iter_mut().enumerate() {
            let terms = self.residues(graph, root, 1, prime_index, true)?;
            *residue = terms[0];
        }

        let modulus = |i: usize| &self.primes[i].as_ref().expect("it has been used").modulus;
        let last_two = [CHECKS, CHECKS + 1].map(|i| (modulus(i), residues[i]));
        let Some((num, den)) = small_fraction(last_two) else { return Ok(None) };
        let passes_check = |i: usize| {
            let prime = modulus(i);
            let numerator = if num < 0 { prime.neg(num.unsigned_abs()) } else { num as u64 };
            prime.mul(residues[i], den as u64) == numerator
        };
        Ok(if (0..CHECKS).all(passes_check) { Ratio::new(num, den) } else { None })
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
