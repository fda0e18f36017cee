//! Formulas over the rationals.

use super::fractions::{self, Rationals};
use super::modulo::Modulo;
use super::{Call, rows};
use crate::error::{Error, Refusal};
use crate::formula::{Arithmetic, Fault, Id, Node, Op, Plan, Powers, Program, Routine};
use crate::integer::{Fractions, Growth, MAX_BITS, MAX_BYTES, Primes, Task, Team, rationals};
use crate::memory::{List, Scratch};
use crate::ring::Modulus;

pub use crate::series::kind::CAPABILITIES;

/// A result longer than four times this is first estimated from this many terms.
const SAMPLE: usize = 1024;
/// From this size on, a few numbers are cheaper as they are than modulo primes.
const HUGE_BITS: f64 = (1 << 14) as f64;
const FEW_NUMBERS: i64 = 1 << 14;
const FEW_TERMS: usize = 256;
/// The most primes for far terms of a long quotient, whose size shows in no other way.
const FAR_PRIMES: usize = 1 << 10;

pub fn terms(call: &Call, primes: &Primes) -> Result<(Fractions, Powers), Refusal> {
    let mut plan = call.plan(CAPABILITIES, false)?;
    let (powers, len) = (plan.lowered.powers, plan.program.len());
    let is_far =
        plan.program.steps.iter().any(|step| matches!(plan.graph[step.node].op, Op::FarTerms { .. }));
    if let Some(fractions) = directly(call, &mut plan, is_far)? {
        return Ok((fractions, powers));
    }
    let work = || {
        let quiet = Team { progress: &|_| (call.team.progress)(0.0), ..call.team };
        if len > 4 * SAMPLE
            && !call.has_rows()
            && !is_far
            && front_with(&quiet, call, primes, &plan, SAMPLE, usize::MAX)?.1.bytes(len) > MAX_BYTES
        {
            return Err(Error::TooLong.into());
        }
        front(call, primes, &plan, len, if is_far { FAR_PRIMES } else { usize::MAX })
    };
    work().map(|(fractions, _)| (fractions, powers)).map_err(|fault| rows::explain(call, fault, &plan.graph))
}

/// The first `len` terms of the result, or as many as it has.
pub fn front(
    call: &Call,
    primes: &Primes,
    plan: &Plan,
    len: usize,
    max_primes: usize,
) -> Result<(Fractions, Growth), Fault> {
    front_with(&call.team, call, primes, plan, len, max_primes)
}

fn front_with(
    team: &Team,
    call: &Call,
    primes: &Primes,
    plan: &Plan,
    len: usize,
    max_primes: usize,
) -> Result<(Fractions, Growth), Fault> {
    let shorter = (len < plan.program.len()).then(|| Program::new(&plan.graph, plan.program.root(), len));
    let shorter = shorter.transpose().map_err(|stop| Refusal::from(stop).error())?;
    let program = shorter.as_ref().unwrap_or(&plan.program);
    let modulo = &|prime: &Modulus, out: &mut [u64], scratch: Scratch| {
        Modulo::new(call, &plan.graph, program, prime).fill(out, scratch).map(drop)
    };
    rationals::compute(team, primes, Task { len: call.numbers(program.len()), modulo }, max_primes)
}

/// The result, if it has few numbers and huge ones. In any case it refuses a power or a product that is too large.
fn directly(call: &Call, plan: &mut Plan, is_far: bool) -> Result<Option<Fractions>, Refusal> {
    let bits = |node: &Node| match node.op {
        Op::Routine(Routine::WholePower(e), ..) if e > 1 << 10 => node.size.bits,
        Op::Arithmetic(Arithmetic::Power(e)) => (e as f64).min(MAX_BITS),
        Op::Digits(_)
        | Op::Multinomial { .. }
        | Op::Product(..)
        | Op::Routine(Routine::WholePower(_), ..)
            if node.size.bits.is_finite() =>
        {
            node.size.bits
        }
        _ => 0.0,
    };
    if call.has_rows() || !is_far && plan.graph.nodes().iter().all(|node| bits(node) < HUGE_BITS) {
        return Ok(None);
    }
    let used = plan.graph.reachable([plan.lowered.root], |_| true)?;
    let suspects = List::<Id>::collect(
        used.iter().copied().filter(|&id| bits(&plan.graph[id]) > MAX_BITS),
        call.budget(),
    )?;
    let is_huge = is_far || used.iter().any(|&id| bits(&plan.graph[id]) >= HUGE_BITS);
    let run = |plan: &Plan, program: &Program| -> Result<_, Refusal> {
        let (kind, mut lease) = (Rationals::new(call)?, call.team.workspaces.lease()?);
        let terms = program
            .run(&kind, &plan.graph, &mut lease.scratch().watched(call.team.pulse))
            .map_err(|fault| fault.explain(&plan.graph))?;
        Ok(kind.export(terms)?)
    };
    if is_huge && plan.program.len() <= FEW_TERMS {
        let program = call.program(plan, fractions::CAPABILITIES, call.request.n)?;
        if program.steps.iter().all(|step| step.len <= 4 * FEW_TERMS as i64)
            && program.steps.iter().map(|step| step.len).sum::<i64>() <= FEW_NUMBERS
        {
            return run(plan, &program).map(Some);
        }
    }
    for &suspect in suspects.iter().rev().take(8) {
        // A node that the result reads no term of may have none.
        if let Ok(program) = plan.program_for(fractions::CAPABILITIES, suspect, 1) {
            run(plan, &program)?;
        }
    }
    Ok(None)
}
