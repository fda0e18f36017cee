//! A result at one precision, with an estimate of each term's error.
//!
//! A program runs twice, the second time with noise in the last bits of every operation that rounds. The difference
//! is the estimate.

use std::sync::atomic::Ordering::Relaxed;

use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::ir::{Graph, Op};
use crate::formula::kinds::error_bound::{Losses, growth};
use crate::formula::kinds::rows;
use crate::formula::kinds::rows::row::EXACT;
use crate::formula::kinds::rows::scalars::AsScalars;
use crate::formula::lower::Field;
use crate::formula::run::{Fault, Program};
use crate::memory::List;
use crate::precise::{Number, Precise};
use crate::series::generic::{Arithmetic, Collector};
use crate::verdict::TermEstimate;

/// The bits of a run that only measures errors.
const SHORT_BITS: usize = 96;
/// Noise counts as zero once it has lasted through this many bits, and more for large or tiny numbers on the way.
pub const DEPTH: usize = 1024;
/// Two runs have met the same number if its binary logarithms differ by less than this.
const SAME_SIZE: f64 = 1e-3;

/// A program to run at any precision.
#[derive(Clone, Copy)]
pub struct PreciseRun<'t, 'a> {
    pub call: &'t Call<'a>,
    pub graph: &'t Graph<'t>,
    pub program: &'t Program,
    /// The terms of each row, or 0 in one variable.
    pub columns: usize,
}

/// The numbers of one run. Each row starts with one more number: the largest term of its pole.
pub struct Run {
    pub values: List<Number>,
    /// For each row, whether it may have terms beyond its columns.
    goes_on: List<bool>,
    /// The sum of the binary logarithms of all divisors.
    inverted: f64,
    /// The binary logarithms of the numbers on the way.
    sizes: List<f64>,
}

pub struct CheckedRun<'a> {
    pub kind: Precise<'a>,
    pub values: List<Number>,
    pub terms: List<TermEstimate>,
    /// For each row, whether it may have terms beyond its columns.
    pub goes_on: List<bool>,
    /// Whether a divisor or a pivot was noise. Nothing is known of any term then.
    pub divides_by_noise: bool,
    /// The bits through which noise has to last before it counts as zero.
    pub depth: usize,
}

impl<'a> PreciseRun<'_, 'a> {
    pub fn kind(self, bits: usize) -> Result<Precise<'a>, ErrorCode> {
        Precise::new(self.call.resources, self.call.inputs, bits, self.call.field == Field::Complex)
    }

    pub fn run(self, kind: &Precise) -> Result<Run, Fault> {
        let Self { call, graph, program, columns } = self;
        let mut lease = call.resources.workspaces.lease()?;
        let mut scratch = lease.scratch().watched(call.resources.reporter);
        let mut values = List::new(call.budget());
        let mut goes_on = List::new(call.budget());
        if call.has_rows() {
            values.resize(program.len() * (columns + 1), Precise::ZERO)?;
            let width = call.request.width.max(if columns == call.columns { 0 } else { 2 * columns });
            rows::run(
                call,
                &AsScalars(kind),
                (graph, program),
                (width, None),
                scratch,
                &mut |k, row, terms| {
                    let (pole, out) = values[k * (columns + 1)..][..columns + 1].split_at_mut(1);
                    let poles = rows::write(call, out, row, terms)?;
                    pole[0] = poles.iter().copied().max_by_key(|&x| kind.size(x)).unwrap_or(Precise::ZERO);
                    goes_on.push(row.precision() < EXACT || row.len() > 0 && row.end() > columns as i64)?;
                    Ok(())
                },
            )?;
        } else {
            values.extend_from_slice(program.run(kind, graph, &mut scratch)?)?;
        }
        Ok(Run { values, goes_on, inverted: kind.take_inverted(), sizes: kind.take_sizes() })
    }

    /// The result with so many `bits`. Beyond `max_effort` it ends with [`ErrorCode::Precision`]. The work that it has
    /// taken goes to `effort` either way.
    pub fn rung(self, bits: usize, max_effort: u64, effort: &mut u64) -> Result<CheckedRun<'a>, Fault> {
        let kind = self.kind(bits)?;
        kind.limit_effort(max_effort);
        let outcome = self.run(&kind).and_then(|plain| Ok((self.check(&kind, &plain, bits)?, plain)));
        *effort = kind.effort();
        if *effort > max_effort {
            // Wider rows would not help.
            self.call.is_narrow.store(false, Relaxed);
            return Err(self.cancelling());
        }
        kind.limit_effort(u64::MAX);
        let (check, Run { values, goes_on, .. }) = outcome?;
        let depth = DEPTH + 4 * check.largest_size.max(self.largest_exact_size()).min(1e9) as usize;
        Ok(CheckedRun {
            kind,
            values,
            terms: check.terms,
            goes_on,
            divides_by_noise: check.divides_by_noise,
            depth,
        })
    }

    fn check(self, kind: &Precise, plain: &Run, bits: usize) -> Result<Check, Fault> {
        if !kind.has_cancelled()
            && let Some(lost) = self.proven_loss()?
        {
            let term =
                |&x| TermEstimate::new(kind.size(x), kind.size(x).map(|size| size + lost - bits as i64));
            let terms = List::collect(plain.values.iter().map(term), self.call.budget())?;
            return Ok(Check { terms, divides_by_noise: false, largest_size: 0.0 });
        }
        // In sums and products, errors shrink at least in step with the noise. So a short run tells them too, if it
        // has known its divisors and still knows its result.
        if bits >= 2 * SHORT_BITS && self.has_only_arithmetic() {
            let saved = (bits - SHORT_BITS) as i64;
            let is_known = |term: &TermEstimate| term.is_zero() || term.error + saved < term.size - 16;
            match self.compare(kind, plain, bits, SHORT_BITS) {
                Ok(check) if !check.divides_by_noise && check.terms.iter().all(is_known) => return Ok(check),
                Err(fault) if matches!(fault.code, ErrorCode::Cancelled | ErrorCode::OutOfMemory) => {
                    return Err(fault);
                }
                Ok(_) | Err(_) => {}
            }
        }
        self.compare(kind, plain, bits, bits)
    }

    /// The bits that a run can have lost if no terms of opposite sign have met.
    fn proven_loss(self) -> Result<Option<i64>, ErrorCode> {
        let growth = growth(self.graph, self.program, Losses { transform: 0.0, function: 1.0 })?;
        // The terms of a row gather errors along it as the rows do.
        let width = self.call.request.width.max(2 * self.columns).max(1);
        let roundings = growth.at(self.program.len() as f64) * width as f64;
        Ok(roundings.is_finite().then(|| (roundings + 1.0).log2().ceil() as i64))
    }

    /// Compares a `plain` run of so many `bits` with one that has noise in the last of `fewer`.
    fn compare(self, kind: &Precise, plain: &Run, bits: usize, fewer: usize) -> Result<Check, Fault> {
        kind.add_noise(fewer);
        let outcome = self.run(kind);
        kind.remove_noise(bits);
        let noisy = outcome?;

        let saved = (bits - fewer) as i64;
        let term = |(&x, &y)| TermEstimate::new(kind.size(x), kind.distance(x, y).map(|error| error - saved));
        let terms =
            List::collect(plain.values.iter().zip(noisy.values.iter()).map(term), self.call.budget())?;
        kind.collect(&mut kind.generation(), &mut [])?;
        let are_same = |x: f64, y: f64| (x - y).abs() < SAME_SIZE;
        // A number that the runs disagree on is noise, whose size says nothing.
        let sizes = plain.sizes.iter().zip(noisy.sizes.iter()).filter(|&(&x, &y)| are_same(x, y));
        Ok(Check {
            terms,
            divides_by_noise: !are_same(plain.inverted, noisy.inverted)
                && !iterates(self.graph, self.program),
            largest_size: sizes.map(|(size, _)| size.abs()).fold(0.0, f64::max),
        })
    }

    /// Whether it has no function of a number, and no rows or equations, whose steps depend on their digits.
    fn has_only_arithmetic(self) -> bool {
        let is_other = |op| {
            matches!(
                op,
                Op::Transcendent(..) | Op::Special(..) | Op::Limit { .. } | Op::Rows(..) | Op::FixedPoint(_)
            )
        };
        !self.program.steps.iter().any(|step| is_other(self.graph[step.node].op))
    }

    /// The most bits in any of the formula's own numbers, as fractions.
    pub fn largest_exact_size(self) -> f64 {
        let nodes = || self.program.steps.iter().map(|step| step.node);
        let constants = nodes().map(|id| &self.graph[id]).filter(|node| node.degree == 0);
        let of_constants = constants.map(|node| node.size.bits).filter(|bits| bits.is_finite());
        let of_factors = nodes().flat_map(|id| self.graph.terms(id)).map(|term| term.scale.bits());
        of_constants.chain(of_factors).fold(0.0, f64::max)
    }

    /// Whether a fault may come from rounding alone.
    pub fn may_pass(self, fault: Fault) -> bool {
        let errors =
            [ErrorCode::NoSeries, ErrorCode::ConstantTerm, ErrorCode::Undetermined, ErrorCode::NotInvertible];
        errors.contains(&fault.code) && !self.call.is_narrow.load(Relaxed)
    }

    /// The lack of precision, at the last sum with terms of both signs or else at the result.
    pub fn cancelling(self) -> Fault {
        let may_cancel = |&id: &_| {
            let terms = self.graph.terms(id);
            let is_mixed = terms.len() > 1 && terms.iter().any(|term| term.scale.num < 0);
            is_mixed || matches!(self.graph[id].op, Op::FixedPoint(_))
        };
        let node = self.program.steps.iter().map(|step| step.node).rfind(may_cancel);
        Fault { code: ErrorCode::Precision, node: node.unwrap_or(self.program.root()) }
    }
}

/// What is found out about a plain run.
struct Check {
    terms: List<TermEstimate>,
    divides_by_noise: bool,
    /// The most bits between the point and a number on the way.
    largest_size: f64,
}

/// Whether a program iterates until its numbers settle. Two runs of it then take different steps.
pub fn iterates(graph: &Graph, program: &Program) -> bool {
    program.steps.iter().any(|step| matches!(graph[step.node].op, Op::Limit { .. }))
}
