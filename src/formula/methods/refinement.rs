//! One step towards right digits: a checked run at the present precision, and the verdict on it.

use super::strategy::{Refinement, Setback, Trial};
use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::compile::Compiled;
use crate::formula::kinds::digits::checked_run::{CheckedRun, PreciseRun, may_come_from_rounding};
use crate::formula::oracle::find_zeros;
use crate::formula::run::{Fault, Program};
use crate::precise::Number;
use crate::precise::arrays::settled;
use crate::precise::schedule::{Schedule, Shortfall};
use crate::verdict::Goal;

/// Prepares the runs of a `program` towards a goal. Its result is known to lose about `lost_bits`.
pub fn begin(trial: &mut Trial, program: Program, goal: Goal, lost_bits: usize) {
    let call = trial.call;
    let graph = &trial.compiled.graph;
    let is_rational = graph[program.root()].is_rational;
    let mut schedule = Schedule::new(goal, lost_bits, call.numbers(program.len()), is_rational);
    let task = PreciseRun { call, graph, program: &program, columns: call.columns };
    schedule.deepen(task.least_depth());
    trial.refinement = Some(Refinement { program, schedule, zeros: None });
}

/// Makes the next run, and returns it if it meets the goal. `on_fault` says what a final fault means.
pub fn step<'a>(
    trial: &mut Trial<'_, 'a>,
    goal: Goal,
    on_fault: impl FnOnce(&Trial, Fault) -> Setback,
) -> Result<CheckedRun<'a>, Setback> {
    let refinement = trial.refinement.as_mut().expect("the runs have been prepared");
    match refinement.run(trial.call, &trial.compiled, goal) {
        Ok(Some(run)) => Ok(run),
        Ok(None) => Err(Setback::MoreBits),
        Err(fault) => Err(on_fault(trial, fault)),
    }
}

/// Returns the wanted numbers of a run that has met its goal, with zero for noise.
pub fn numbers(call: &Call, run: &CheckedRun) -> impl Iterator<Item = Number> {
    let columns = call.columns;
    let all = run.values.iter().zip(run.estimates.iter()).enumerate();
    // In two variables, the first number of each row stands for its pole.
    let without_poles = all.filter(move |(k, _)| columns == 0 || k % (columns + 1) != 0);
    let wanted = without_poles.take(call.numbers(call.request.n));
    wanted.map(|(_, (&value, &estimate))| settled(value, estimate))
}

impl Refinement {
    /// Makes one checked run. Returns `None` if the schedule has moved on to a higher precision.
    fn run<'a>(
        &mut self,
        call: &Call<'a>,
        compiled: &Compiled,
        goal: Goal,
    ) -> Result<Option<CheckedRun<'a>>, Fault> {
        let graph = &compiled.graph;
        let task = PreciseRun { call, graph, program: &self.program, columns: call.columns };
        let mut effort = 0;
        let outcome = task.checked(self.schedule.bits, self.schedule.max_effort, &mut effort);
        // A run is in doubt if rounding may hide an exact zero: in a pole, in a divisor or in a term.
        let is_doubtful = match &outcome {
            Ok(run) => {
                call.has_rows() || run.divides_by_noise || run.estimates.iter().any(|term| term.is_noise())
            }
            Err(fault) => may_come_from_rounding(*fault),
        };
        // For a rational formula, the run modulo a prime also finds what is singular or has a pole.
        if is_doubtful && self.zeros.is_none() {
            self.zeros = Some(find_zeros(call, graph, &compiled.program)?);
        }
        let mut run = match outcome {
            Ok(run) => run,
            Err(_) if is_doubtful && self.schedule.advance_after_failure(effort) => return Ok(None),
            Err(fault) => return Err(fault),
        };

        self.schedule.deepen(run.depth);
        let is_rational = graph[self.program.root()].is_rational;
        let shortfall = self.judge(call, &mut run, goal, is_rational)?;
        if shortfall.is_none() {
            Ok(Some(run))
        } else if shortfall.is_out_of_range() {
            Err(Fault::at(ErrorCode::NotFinite, self.program.root()))
        } else if self.schedule.advance(shortfall, effort) {
            Ok(None)
        } else {
            Err(task.cancellation())
        }
    }

    /// Marks the exact zeros of a run, and returns what its wanted numbers still lack.
    fn judge(
        &self,
        call: &Call,
        run: &mut CheckedRun,
        goal: Goal,
        is_rational: bool,
    ) -> Result<Shortfall, Fault> {
        if run.divides_by_noise {
            return Ok(Shortfall::total(self.schedule.bits));
        }
        let is_deep = self.schedule.is_deep();
        let goal = Goal { allows_gaps: is_deep && !is_rational, ..goal };
        // In one variable, the whole result counts as one row, which has no number for a pole.
        let pole_len = usize::from(call.has_rows());
        let row_len = if call.has_rows() { call.columns } else { run.estimates.len() };
        let wanted = if call.has_rows() { call.columns } else { call.request.n };

        let mut shortfall = Shortfall::none(self.schedule.bits);
        for (i, row) in run.estimates.chunks_mut(pole_len + row_len).enumerate() {
            let (pole, row) = row.split_at_mut(pole_len);
            // The run modulo a prime has shown that a rational formula has no pole.
            for term in pole.iter().filter(|term| !is_rational && !term.is_zero()) {
                if !term.is_noise() {
                    return Err(ErrorCode::NoSeries.into());
                }
                if !is_deep {
                    shortfall.add_doubtful_zero();
                }
            }
            if let Some(zeros) = &self.zeros {
                zeros.apply(i * row_len, row);
            }
            shortfall.add_row(goal, row, wanted);
        }
        Ok(shortfall)
    }
}
