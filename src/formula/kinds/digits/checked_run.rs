//! A program's result at one precision, with an estimate of each term's error.

use super::rules::Steps;
use crate::divisors::DivisorLogs;
use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::ir::{Graph, Id, Op};
use crate::formula::kinds::error_bound::{Losses, growth};
use crate::formula::kinds::rows;
use crate::formula::kinds::rows::row::{EXACT, Row};
use crate::formula::kinds::rows::scalars::AsScalars;
use crate::formula::lower::Field;
use crate::formula::run::{Fault, Program};
use crate::memory::List;
use crate::precise::check::Comparison;
use crate::precise::schedule::DEPTH;
use crate::precise::{Number, Precise};
use crate::series::generic::Arithmetic;
use crate::verdict::TermEstimate;

/// Two runs agree on a number if their binary logarithms of it differ by less than this.
const SAME_SIZE: f64 = 1e-3;
/// Noise has to last through this many more bits for each bit between the point and an intermediate number.
const DEPTH_PER_BIT: usize = 4;
/// A larger size counts as this one, so that the depth cannot overflow.
const MAX_COUNTED_SIZE: f64 = 1e9;
/// A bound of more roundings would use up the guard bits of a first run, so a noisy run measures the errors instead.
const MAX_PROVEN_ROUNDINGS: f64 = 1e13;

/// A program to run at any precision.
#[derive(Clone, Copy)]
pub struct PreciseRun<'t, 'a> {
    pub call: &'t Call<'a>,
    pub graph: &'t Graph<'t>,
    pub program: &'t Program,
    /// The terms of each row, or 0 in one variable.
    pub columns: usize,
}

/// The numbers of one run.
pub struct RunValues {
    /// The terms. In two variables, each row starts with one more number: the largest term of its pole.
    pub values: List<Number>,
    /// For each row, whether it may have terms beyond its columns.
    goes_on: List<bool>,
    divisor_logs: DivisorLogs,
    /// The binary logarithms of the intermediate numbers.
    sizes: List<f64>,
}

/// The numbers of a run, with what is known of their errors.
pub struct CheckedRun<'a> {
    pub kind: Precise<'a>,
    /// The terms. In two variables, each row starts with one more number: the largest term of its pole.
    pub values: List<Number>,
    /// The size and the error of each value.
    pub estimates: List<TermEstimate>,
    /// For each row, whether it may have terms beyond its columns.
    pub goes_on: List<bool>,
    /// Whether a divisor or a pivot was noise. Nothing is known of any term then.
    pub divides_by_noise: bool,
    /// The bits through which noise has to last before it counts as zero.
    pub depth: usize,
}

/// What the check of a plain run finds.
struct Findings {
    estimates: List<TermEstimate>,
    divides_by_noise: bool,
    /// The most bits between the point and an intermediate number.
    largest_size: f64,
}

/// A plain run, with the findings of its check.
struct Outcome {
    plain: RunValues,
    findings: Findings,
}

impl<'a> PreciseRun<'_, 'a> {
    /// Returns the arithmetic of so many `bits`.
    pub fn kind(self, bits: usize) -> Result<Precise<'a>, ErrorCode> {
        Precise::new(self.call.resources, self.call.inputs, bits, self.call.field == Field::Complex)
    }

    /// Runs the program once, without a check.
    pub fn run(self, kind: &Precise) -> Result<RunValues, Fault> {
        let Self { call, graph, program, columns } = self;
        let mut lease = call.resources.workspaces.lease()?;
        let mut scratch = lease.scratch().watched(call.resources.reporter);
        let mut values = List::new(call.budget());
        let mut goes_on = List::new(call.budget());
        if call.has_rows() {
            values.resize(program.len() * (columns + 1), Precise::ZERO)?;
            // The call's width has room to spare only for the call's own columns.
            let least_width = if columns == call.columns { 0 } else { 2 * columns };
            let width = call.request.width.max(least_width);
            let mut read = |k: usize, row: Row, terms: &[Number]| {
                let (pole, out) = values[k * (columns + 1)..][..columns + 1].split_at_mut(1);
                let poles = rows::write(out, row, terms)?;
                pole[0] = poles.iter().copied().max_by_key(|&x| kind.size(x)).unwrap_or(Precise::ZERO);
                let has_later_terms = row.len() > 0 && row.end() > columns as i64;
                goes_on.push(row.precision() < EXACT || has_later_terms)?;
                Ok(())
            };
            let shape = rows::Shape { width, point: None };
            rows::run(call, &AsScalars(kind), graph, program, shape, scratch, &mut read)?;
        } else {
            values.extend_from_slice(program.run(kind, graph, &mut scratch)?)?;
        }
        Ok(RunValues { values, goes_on, divisor_logs: kind.divisor_logs.take(), sizes: kind.take_sizes() })
    }

    /// Runs the program with so many `bits`, and checks it. Beyond `max_effort` it ends with
    /// [`ErrorCode::Precision`]. The work that it has taken goes to `effort` either way.
    pub fn checked(self, bits: usize, max_effort: u64, effort: &mut u64) -> Result<CheckedRun<'a>, Fault> {
        let kind = self.kind(bits)?;
        kind.limit_effort(max_effort);
        let outcome = self.run_and_check(&kind, bits);
        *effort = kind.effort();
        if *effort > max_effort {
            return Err(self.cancellation());
        }
        kind.limit_effort(u64::MAX);
        let Outcome { plain, findings } = outcome?;
        // No depth reaches the end of the range, so no noise counts as zero once a number has been there.
        let largest_size = if kind.reals.has_underflowed() { f64::INFINITY } else { findings.largest_size };
        Ok(CheckedRun {
            kind,
            values: plain.values,
            estimates: findings.estimates,
            goes_on: plain.goes_on,
            divides_by_noise: findings.divides_by_noise,
            depth: self.least_depth().max(depth_for(largest_size)),
        })
    }

    fn run_and_check(self, kind: &Precise, bits: usize) -> Result<Outcome, Fault> {
        let plain = self.run(kind)?;
        let findings = self.check(kind, &plain, bits)?;
        Ok(Outcome { plain, findings })
    }

    /// Estimates the errors of a `plain` run. Only a proof spares it the run with noise.
    fn check(self, kind: &Precise, plain: &RunValues, bits: usize) -> Result<Findings, Fault> {
        if let Some(lost) = self.proven_loss(kind)? {
            let estimate = |&x: &Number| {
                let size = kind.size(x);
                let error = size.map(|size| size + lost - bits as i64);
                TermEstimate::new(size, error)
            };
            let estimates = List::collect(plain.values.iter().map(estimate), self.call.budget())?;
            return Ok(Findings { estimates, divides_by_noise: false, largest_size: 0.0 });
        }
        if let Some(short) = Comparison::short(bits)
            && self.has_only_arithmetic()
        {
            match self.compare(kind, plain, short) {
                Ok(findings) if !findings.divides_by_noise && short.is_conclusive(&findings.estimates) => {
                    return Ok(findings);
                }
                Err(fault) if fault.ends_the_call() => return Err(fault),
                Ok(_) | Err(_) => {}
            }
        }
        self.compare(kind, plain, Comparison::full(bits))
    }

    /// Returns the bits that a run can have lost, if no terms of opposite sign have met and those bits are few.
    fn proven_loss(self, kind: &Precise) -> Result<Option<i64>, ErrorCode> {
        let Some(function) = kind.gain() else { return Ok(None) };
        let growth = growth(self.graph, self.program, Losses { transform: 0.0, function })?;
        // The terms of a row gather errors along it as the rows do.
        let width = self.call.request.width.max(2 * self.columns).max(1);
        let roundings = growth.at(self.program.len() as f64) * width as f64;
        Ok((roundings < MAX_PROVEN_ROUNDINGS).then(|| (roundings + 1.0).log2().ceil() as i64))
    }

    /// Compares a `plain` run with one that has noise.
    fn compare(self, kind: &Precise, plain: &RunValues, comparison: Comparison) -> Result<Findings, Fault> {
        let noisy = comparison.with_noise(kind, || self.run(kind))?;
        let estimates = comparison.estimates(kind, &plain.values, &noisy.values)?;
        let are_same = |x: f64, y: f64| (x - y).abs() < SAME_SIZE;
        let divides_by_noise =
            !plain.divisor_logs.agrees_with(&noisy.divisor_logs) && !iterates(self.graph, self.program);
        // A number that the runs disagree on is noise, whose size says nothing.
        let sizes = plain.sizes.iter().zip(noisy.sizes.iter()).filter(|&(&x, &y)| are_same(x, y));
        let largest_size = sizes.map(|(size, _)| size.abs()).fold(0.0, f64::max);
        Ok(Findings { estimates, divides_by_noise, largest_size })
    }

    /// Whether the program takes only sums, products and quotients, in an order that no digits decide.
    fn has_only_arithmetic(self) -> bool {
        self.program.steps.iter().all(|step| Steps::of(self.graph[step.node].op) == Steps::Arithmetic)
    }

    /// Returns the depth for noise that the formula's own numbers ask for, by their bits as fractions.
    pub fn least_depth(self) -> usize {
        let nodes = || self.program.steps.iter().map(|step| step.node);
        let constants = nodes().map(|id| &self.graph[id]).filter(|node| node.degree == 0);
        let of_constants = constants.map(|node| node.size.bits).filter(|bits| bits.is_finite());
        let of_factors = nodes().flat_map(|id| self.graph.terms(id)).map(|term| term.scale.bits());
        depth_for(of_constants.chain(of_factors).fold(0.0, f64::max))
    }

    /// Returns the lack of precision as a fault: at the last node where terms may cancel, or else at the
    /// result.
    pub fn cancellation(self) -> Fault {
        let may_cancel = |&id: &Id| {
            let terms = self.graph.terms(id);
            let is_mixed = terms.len() > 1 && terms.iter().any(|term| term.scale.num < 0);
            is_mixed || matches!(self.graph[id].op, Op::FixedPoint(_))
        };
        let node = self.program.steps.iter().map(|step| step.node).rfind(may_cancel);
        Fault::at(ErrorCode::Precision, node.unwrap_or(self.program.root()))
    }
}

/// Returns the bits through which noise has to last, where numbers lie up to `size` bits from the point.
fn depth_for(size: f64) -> usize {
    DEPTH + DEPTH_PER_BIT * size.min(MAX_COUNTED_SIZE) as usize
}

/// Whether a fault may come from rounding alone, so that more precision could mend it.
pub fn may_come_from_rounding(fault: Fault) -> bool {
    use ErrorCode::{ConstantTerm, NoSeries, NotInvertible, Undetermined};
    matches!(fault.code, NoSeries | ConstantTerm | Undetermined | NotInvertible) && !fault.has_narrow_rows
}

/// Whether a program iterates until its numbers settle. Two runs of it then take different steps.
pub fn iterates(graph: &Graph, program: &Program) -> bool {
    program.steps.iter().any(|step| Steps::of(graph[step.node].op) == Steps::Iteration)
}
