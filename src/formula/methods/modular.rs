//! Formulas modulo a number. Where a step divides by a factor of it, the result may still have a residue.

use super::{exact, lifting};
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode};
use crate::formula::Compiled;
use crate::formula::call::Call;
use crate::formula::ir::Op;
use crate::formula::kinds::residues::kind::{Mode, OverResidues};
use crate::formula::kinds::residues::modulo::{Modulo, write_row};
use crate::formula::kinds::rows;
use crate::formula::kinds::rows::scalars::AsScalars;
use crate::formula::request::Powers;
use crate::formula::run::Fault;
use crate::integer::{Primes, random_prime};
use crate::memory::{List, Scratch, assign};
use crate::ring::Modulus;
use crate::series::exp::Algorithm;

pub use crate::formula::kinds::residues::kind::CAPABILITIES;

/// The largest exact result that is worth computing only to reduce it.
const MAX_DETOUR_BYTES: f64 = (1 << 29) as f64;

/// What a run has left with its context, or residues that have come another way.
pub enum Outcome<R> {
    Direct(R),
    Words(List<u64>),
}

/// Has the context of the modulus call [`run`].
type Direct<'a, R> = dyn Fn(&Compiled) -> Result<(R, i64), Fault> + 'a;

pub fn terms<R>(call: &Call, modulus: &Modulus, direct: &Direct<R>) -> Result<(Outcome<R>, Powers), Error> {
    let attempt = |plan: &Compiled| match direct(plan) {
        Ok((result, 0)) => Ok(result),
        // A row's first term, or a linear system, may vanish only modulo the modulus.
        Ok((result, inverted)) => (over_the_rationals(call, plan)? == inverted)
            .then_some(result)
            .ok_or(ErrorCode::NotInvertible.into()),
        Err(fault)
            if fault.code == ErrorCode::Undetermined
                || call.has_rows() && matches!(fault.code, ErrorCode::NoSeries | ErrorCode::Precision) =>
        {
            call.is_narrow.store(false, std::sync::atomic::Ordering::Relaxed);
            over_the_rationals(call, plan).and(Err(Fault { code: ErrorCode::NotInvertible, ..fault }))
        }
        Err(fault) => Err(fault),
    };
    let mut plan = call.plan(CAPABILITIES, false)?;
    let (powers, fault) = match attempt(&plan) {
        Ok(result) => return Ok((Outcome::Direct(result), plan.lowered.powers)),
        Err(fault) if fault.code == ErrorCode::NotInvertible => (plan.lowered.powers, fault),
        Err(fault) => return Err(rows::explain(call, fault, &plan.graph)),
    };
    if let Some(words) = lifting::terms(call, &mut plan, modulus)? {
        return Ok((Outcome::Words(words), powers));
    }
    let literally = || -> Result<_, Error> {
        let plan = plan.lowered.notes.has_literal_form.then(|| call.plan(CAPABILITIES, true)).transpose()?;
        match plan.as_ref().map(|plan| (attempt(plan), plan)) {
            Some((Err(fault), plan)) if fault.code != ErrorCode::NotInvertible => {
                Err(rows::explain(call, fault, &plan.graph))
            }
            outcome => Ok(outcome.and_then(|outcome| outcome.0.ok()).map(Outcome::Direct)),
        }
    };
    // A sum is cheap term by term, and a product is not.
    let exactly = || by_exact_result(call, &plan, modulus).map(|words| words.map(Outcome::Words));
    let ways: [&dyn Fn() -> _; 2] =
        if matches!(plan.graph[fault.node].op, Op::Routine(..) | Op::OverIndices { .. }) {
            [&exactly, &literally]
        } else {
            [&literally, &exactly]
        };
    let outcome =
        ways.into_iter().find_map(|way| way().transpose()).unwrap_or_else(|| Err(fault.explain(&plan.graph)));
    outcome.map(|outcome| (outcome, powers))
}

/// Fills `out` with the result, on the engine of a context. Returns what [`rows::run`] does.
pub fn run<E: Modular>(
    call: &Call,
    plan: &Compiled,
    (engine, algorithm): (&E, Algorithm),
    out: &mut [Coef<E>],
    scratch: Scratch,
) -> Result<i64, Fault> {
    let kind = OverResidues {
        engine,
        algorithm,
        backend: call.resources.backend,
        inputs: call.inputs,
        mode: Mode::None,
    };
    let mut scratch = scratch.watched(call.resources.reporter);
    let program = (&plan.graph, &plan.program);
    if !call.has_rows() {
        return plan
            .program
            .run(&kind, &plan.graph, &mut scratch)
            .map(|terms| assign(out, terms))
            .map(|()| 0);
    }
    bytemuck::fill_zeroes(out);
    rows::run(call, &AsScalars(&kind), program, (call.request.width, None), scratch, &mut |k, row, terms| {
        write_row(call, out, k, row, terms)
    })
}

/// The same run modulo a random prime.
fn over_the_rationals(call: &Call, plan: &Compiled) -> Result<i64, Fault> {
    let prime = Modulus::of_prime(random_prime());
    let mut lease = call.resources.workspaces.lease()?;
    Modulo::new(call, &plan.graph, &plan.program, &prime)
        .fill(&mut [], lease.scratch().watched(call.resources.reporter))
}

/// Ever longer fronts, so that a term without a residue or a result too large shows early.
fn by_exact_result(call: &Call, plan: &Compiled, modulus: &Modulus) -> Result<Option<List<u64>>, Error> {
    let all = plan.program.len();
    let mut len = 32;
    let primes = Primes::default();
    loop {
        let (fractions, growth) = match exact::front(call, &primes, plan, len, 1 << 12) {
            Err(Fault { code: ErrorCode::TooLong, .. }) => return Ok(None),
            outcome => outcome.map_err(|fault| rows::explain(call, fault, &plan.graph))?,
        };
        if fractions.residues(modulus).any(|residue| residue.is_none()) {
            let cause = format_args!(
                "A coefficient has no residue: its denominator shares a factor with the modulus."
            );
            return Err(Error::new(ErrorCode::NotInvertible, 0..call.text.len() as u32, cause));
        }
        if len >= all {
            return Ok(Some(List::collect(fractions.residues(modulus).flatten(), call.budget())?));
        }
        if len > 1000 && growth.bytes(call.numbers(all)) > MAX_DETOUR_BYTES {
            return Ok(None);
        }
        len *= 8;
    }
}
