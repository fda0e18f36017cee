//! Which terms are zero, and which sign a number has, where no run modulo a prime can tell.
//!
//! A zero that is only estimated is taken from noise that has lasted down to a [depth](Rung::depth) which follows
//! the sizes of all numbers on the way. A search that cannot get there within its effort refuses.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;

use super::zeros::ZeroFinder;
use crate::error::ErrorCode;
use crate::formula::kinds::digits::checked_run::{CheckedRun, PreciseRun, may_come_from_rounding};
use crate::formula::run::Fault;
use crate::memory::List;
use crate::precise::schedule::{DEPTH, IDLE_EFFORT};
use crate::verdict::TermEstimate;

const FIRST_BITS: usize = 128;
/// A search whose depth is beyond the second number of bits gives up at the first.
const HOPEFUL_BITS: usize = 1 << 13;
const MAX_BITS: usize = 1 << 17;
/// All searches of a call share [`IDLE_EFFORT`]. Each step of a program brings this many cycles more.
const EFFORT_PER_STEP: u64 = 1 << 20;

/// What is known of a term or a row.
#[derive(Clone, Copy, PartialEq)]
pub enum Finding {
    Zero,
    NonZero,
    /// A row is zero in the columns that were computed, and may go on.
    ZeroSoFar,
}

fn is_non_zero(term: &TermEstimate) -> bool {
    !term.is_zero() && term.error < term.size - 16
}

/// The first term as a pair of doubles, without any check.
pub fn estimate(task: PreciseRun) -> Result<[f64; 2], Fault> {
    let kind = task.kind(FIRST_BITS)?;
    let run = task.run(&kind)?;
    let parts = kind.to_doubles(run.values[usize::from(task.call.has_rows())]);
    if parts.iter().all(|part| part.is_finite()) { Ok(parts) } else { Err(ErrorCode::NotFinite.into()) }
}

/// The sign of the first term, which is real.
pub fn sign(task: PreciseRun) -> Result<Ordering, Fault> {
    let run = resolve(task, true)?;
    let k = usize::from(task.call.has_rows());
    if !is_non_zero(&run.estimates[k]) {
        return Ok(Ordering::Equal);
    }
    Ok(if run.values[k][0].is_negative() { Ordering::Less } else { Ordering::Greater })
}

/// Which terms or rows are zero. Unless it `needs_all`, that holds only up to the first that is not.
pub fn findings(task: PreciseRun, needs_all: bool) -> Result<List<Finding>, Fault> {
    let run = resolve(task, needs_all)?;
    let finding = |(k, row): (usize, &[TermEstimate])| {
        if row.iter().any(is_non_zero) {
            Finding::NonZero
        } else if run.goes_on.get(k) == Some(&true) {
            Finding::ZeroSoFar
        } else {
            Finding::Zero
        }
    };
    Ok(List::collect(run.estimates.chunks(task.columns + 1).enumerate().map(finding), task.call.budget())?)
}

/// A result in which whatever is still noise counts as zero.
fn resolve<'a>(task: PreciseRun<'_, 'a>, needs_all: bool) -> Result<CheckedRun<'a>, Fault> {
    let mut bits = FIRST_BITS;
    let mut depth = DEPTH;
    let mut zeros = None;
    loop {
        match within_effort(task, bits) {
            Ok(mut run) => {
                depth = depth.max(run.depth);
                if !is_clear(task, &run, needs_all) && !task.call.has_rows() {
                    if zeros.is_none() {
                        zeros = Some(ZeroFinder::default().find(task.call, task.graph, task.program)?);
                    }
                    if let Some(zeros) = &zeros {
                        zeros.apply(0, &mut run.estimates);
                    }
                }
                if is_clear(task, &run, needs_all) || bits >= depth && !run.divides_by_noise {
                    return Ok(run);
                }
                if bits >= depth {
                    return Err(task.cancellation());
                }
            }
            Err(fault) if may_come_from_rounding(fault) => {
                depth = depth.max(task.least_depth());
                if bits >= depth.min(HOPEFUL_BITS) {
                    return Err(fault);
                }
            }
            Err(fault) => return Err(fault),
        }
        if depth > MAX_BITS && bits >= HOPEFUL_BITS {
            return Err(task.cancellation());
        }
        // A step that would end just short of the depth goes all the way.
        bits = if 16 * bits >= depth { depth } else { 8 * bits };
    }
}

/// Whether each term or row that matters is exactly zero or clearly not.
fn is_clear(task: PreciseRun, run: &CheckedRun, needs_all: bool) -> bool {
    let has_term = |row: &[TermEstimate]| row.iter().any(is_non_zero);
    let mut rows = run.estimates.chunks(task.columns + 1).take_while(|row| needs_all || !has_term(row));
    !run.divides_by_noise && rows.all(|row| has_term(row) || row.iter().all(|term| term.is_zero()))
}

/// Runs a task, and charges what it takes beyond its own share to the call.
fn within_effort<'a>(task: PreciseRun<'_, 'a>, bits: usize) -> Result<CheckedRun<'a>, Fault> {
    let spent = &task.call.search_effort;
    let own = EFFORT_PER_STEP * task.program.steps.len() as u64;
    let is_first_look = bits == FIRST_BITS && task.program.len() <= 8 && task.columns <= 32;
    let max_effort =
        if is_first_look { u64::MAX } else { own + IDLE_EFFORT.saturating_sub(spent.load(Relaxed)) };
    let mut effort = 0;
    let outcome = task.checked(bits, max_effort, &mut effort);
    if !is_first_look {
        spent.fetch_add(effort.saturating_sub(own), Relaxed);
    }
    outcome
}
