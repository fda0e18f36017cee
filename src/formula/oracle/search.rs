//! Which terms are zero, and which sign a number has, where no run modulo a prime can tell.
//!
//! A term is taken for zero once it has stayed noise down to a [depth](CheckedRun::depth), which follows the sizes
//! of all numbers on the way. A search that cannot reach the depth within its effort refuses.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;

use super::zeros::find_zeros;
use crate::error::ErrorCode;
use crate::formula::kinds::digits::checked_run::{CheckedRun, PreciseRun, may_come_from_rounding};
use crate::formula::run::Fault;
use crate::memory::List;
use crate::precise::schedule::{DEPTH, IDLE_EFFORT};
use crate::precise::zeros::Zeros;
use crate::verdict::TermEstimate;

/// The precision of the first run of a search.
const FIRST_BITS: usize = 128;
/// Each further run has this many times the bits of the last.
const BITS_FACTOR: usize = 8;
/// The greatest depth, in bits, that a search tries to reach.
const MAX_BITS: usize = 1 << 17;
/// A search gives up at this precision if its depth is beyond [`MAX_BITS`], or if its runs still fail.
const GIVE_UP_BITS: usize = 1 << 13;
/// A term with more right bits than this is not zero.
const CLEAR_BITS: i64 = 16;
/// The first run of a search is charged no effort if it has at most this many terms and columns.
const FREE_TERMS: usize = 8;
const FREE_COLUMNS: usize = 32;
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

/// Whether a term stands clearly above its error.
fn is_non_zero(term: &TermEstimate) -> bool {
    !term.is_zero() && term.error < term.size - CLEAR_BITS
}

/// Whether some term of a row stands clearly above its error.
fn has_non_zero(row: &[TermEstimate]) -> bool {
    row.iter().any(is_non_zero)
}

/// Returns the place of the first term among the numbers of a run. A row starts with a number for its pole.
fn first_term(task: PreciseRun) -> usize {
    usize::from(task.call.has_rows())
}

/// Returns the numbers that a run has for each row: its columns, and one for its pole. In one variable, each
/// term counts as a row.
fn row_len(task: PreciseRun) -> usize {
    task.columns + 1
}

/// Returns the real and the imaginary part of the first term, without any check.
pub fn estimate(task: PreciseRun) -> Result<[f64; 2], Fault> {
    let kind = task.kind(FIRST_BITS)?;
    let run = task.run(&kind)?;
    let parts = kind.to_doubles(run.values[first_term(task)]);
    if parts.iter().all(|part| part.is_finite()) { Ok(parts) } else { Err(ErrorCode::NotFinite.into()) }
}

/// Returns the sign of the first term, which is real.
pub fn sign(task: PreciseRun) -> Result<Ordering, Fault> {
    let run = resolve(task, true)?;
    let k = first_term(task);
    if !is_non_zero(&run.estimates[k]) {
        return Ok(Ordering::Equal);
    }
    let [real_part, _] = run.values[k];
    Ok(if real_part.is_negative() { Ordering::Less } else { Ordering::Greater })
}

/// Returns which terms or rows are zero. Unless the caller `needs_all`, the findings after the first
/// [`Finding::NonZero`] may be wrong.
pub fn findings(task: PreciseRun, needs_all: bool) -> Result<List<Finding>, Fault> {
    let run = resolve(task, needs_all)?;
    let findings = run.estimates.chunks(row_len(task)).enumerate().map(|(k, row)| {
        if has_non_zero(row) {
            Finding::NonZero
        } else if run.goes_on.get(k) == Some(&true) {
            Finding::ZeroSoFar
        } else {
            Finding::Zero
        }
    });
    Ok(List::collect(findings, task.call.budget())?)
}

/// Raises the precision until whatever is still noise counts as zero, and returns the last run.
fn resolve<'a>(task: PreciseRun<'_, 'a>, needs_all: bool) -> Result<CheckedRun<'a>, Fault> {
    let mut bits = FIRST_BITS;
    let mut depth = DEPTH;
    let mut zeros = None;
    loop {
        match run_within_effort(task, bits) {
            Ok(mut run) => {
                depth = depth.max(run.depth);
                if !is_clear(task, &run, needs_all) && !task.call.has_rows() {
                    mark_exact_zeros(task, &mut run, &mut zeros)?;
                }
                if is_clear(task, &run, needs_all) {
                    return Ok(run);
                }
                if bits >= depth {
                    return if run.divides_by_noise { Err(task.cancellation()) } else { Ok(run) };
                }
            }
            Err(fault) if may_come_from_rounding(fault) => {
                depth = depth.max(task.least_depth());
                if bits >= depth.min(GIVE_UP_BITS) {
                    return Err(fault);
                }
            }
            Err(fault) => return Err(fault),
        }
        if depth > MAX_BITS && bits >= GIVE_UP_BITS {
            return Err(task.cancellation());
        }
        // A step that would end within a factor of two of the depth goes all the way.
        let next_bits = BITS_FACTOR * bits;
        bits = if 2 * next_bits >= depth { depth } else { next_bits };
    }
}

/// Marks the terms of a run that are zero modulo random primes. The first call finds the `zeros`, and keeps them
/// for the later ones.
fn mark_exact_zeros(task: PreciseRun, run: &mut CheckedRun, zeros: &mut Option<Zeros>) -> Result<(), Fault> {
    let zeros = match zeros {
        Some(zeros) => zeros,
        None => zeros.insert(find_zeros(task.call, task.graph, task.program)?),
    };
    zeros.apply(0, &mut run.estimates);
    Ok(())
}

/// Whether each term or row that matters is exactly zero or clearly not. Unless the caller `needs_all`, nothing
/// matters after the first that is not zero.
fn is_clear(task: PreciseRun, run: &CheckedRun, needs_all: bool) -> bool {
    if run.divides_by_noise {
        return false;
    }
    let mut rows = run.estimates.chunks(row_len(task)).take_while(|row| needs_all || !has_non_zero(row));
    rows.all(|row| has_non_zero(row) || row.iter().all(|term| term.is_zero()))
}

/// Runs a task, and charges the effort beyond its own share to the call.
fn run_within_effort<'a>(task: PreciseRun<'_, 'a>, bits: usize) -> Result<CheckedRun<'a>, Fault> {
    let mut effort = 0;
    let is_free = bits == FIRST_BITS && task.program.len() <= FREE_TERMS && task.columns <= FREE_COLUMNS;
    if is_free {
        return task.checked(bits, u64::MAX, &mut effort);
    }

    let spent = &task.call.search_effort;
    let own_share = EFFORT_PER_STEP * task.program.steps.len() as u64;
    let max_effort = own_share + IDLE_EFFORT.saturating_sub(spent.load(Relaxed));
    let outcome = task.checked(bits, max_effort, &mut effort);
    spent.fetch_add(effort.saturating_sub(own_share), Relaxed);
    outcome
}
