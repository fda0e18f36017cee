//! Formulas over the rationals.

use crate::error::{Error, ErrorCode};
use crate::formula::Compiled;
use crate::formula::call::Call;
use crate::formula::ir::{Id, Node, Op, Routine, Sieved};
use crate::formula::kinds::rationals::kind::{self, Rationals};
use crate::formula::kinds::rationals::reconstruct::{self, MAX_BITS, SizeGrowth};
use crate::formula::kinds::rationals::table::ByResidues;
use crate::formula::kinds::residues::modulo::Modulo;
use crate::formula::kinds::rows;
use crate::formula::request::Powers;
use crate::formula::run::{Fault, Program};
use crate::integer::{Fractions, MAX_BYTES, Primes, Resources};
use crate::memory::{List, Scratch};
use crate::ring::Modulus;

pub use crate::formula::kinds::residues::kind::CAPABILITIES;

/// A result longer than four times this is first estimated from this many terms.
const SAMPLE: usize = 1024;
const SAMPLE_ROWS: usize = 256;
/// The most numbers in a second sample, which comes before a refusal.
const MAX_SAMPLE: usize = 1 << 14;
/// From this size on, a few numbers are cheaper as they are than modulo primes.
const HUGE_BITS: f64 = (1 << 14) as f64;
const FEW_NUMBERS: i64 = 1 << 14;
const FEW_TERMS: usize = 256;
/// The most primes for far terms of a long quotient, whose size shows in no other way.
const FAR_PRIMES: usize = 1 << 10;

pub fn terms(call: &Call, primes: &Primes) -> Result<(Fractions, Powers), Error> {
    let mut plan = call.plan(CAPABILITIES, false)?;
    let powers = plan.lowered.powers;
    let len = plan.program.len();
    let is_far =
        plan.program.steps.iter().any(|step| matches!(plan.graph[step.node].op, Op::FarTerms { .. }));
    if let Some(fractions) = directly(call, &mut plan, is_far)? {
        return Ok((fractions, powers));
    }
    let work = || {
        let quiet = Resources { progress: &|_| (call.resources.progress)(0.0), ..call.resources };
        if !is_far {
            refuse_if_too_large(&quiet, call, primes, &plan)?;
        }
        front(call, primes, &plan, len, if is_far { FAR_PRIMES } else { usize::MAX })
    };
    work().map(|(fractions, _)| (fractions, powers)).map_err(|fault| rows::explain(call, fault, &plan.graph))
}

/// Refuses a result whose first terms show that it will not fit in memory.
fn refuse_if_too_large(
    resources: &Resources,
    call: &Call,
    primes: &Primes,
    plan: &Compiled,
) -> Result<(), Fault> {
    let len = plan.program.len();
    let sample = if call.has_rows() { SAMPLE_ROWS } else { SAMPLE };
    if len <= 4 * sample {
        return Ok(());
    }
    let (first, _) = front_with(resources, call, primes, plan, sample, usize::MAX)?;
    let bytes = extrapolated(&first, len as f64 / sample as f64);
    if fits(call, bytes) {
        return Ok(());
    }
    // The terms of (1 + x)^5000 grow only for a while. So the trend has to hold past the powers that the text names.
    let reach = plan.graph.reach(plan.lowered.root)?.degree.saturating_mul(4) as usize;
    let longer = reach.min(MAX_SAMPLE / call.columns.max(1)).min(len);
    let bytes = if longer > sample {
        extrapolated(
            &front_with(resources, call, primes, plan, longer, usize::MAX)?.0,
            len as f64 / longer as f64,
        )
    } else {
        bytes
    };
    if bytes > MAX_BYTES {
        return Err(ErrorCode::TooLong.into());
    }
    if fits(call, bytes) { Ok(()) } else { Err(ErrorCode::OutOfMemory.into()) }
}

/// A result is held twice while it is handed over, which makes up for an estimate that is up to twice too large.
fn fits(call: &Call, bytes: f64) -> bool {
    bytes <= MAX_BYTES && call.budget().allows(bytes as usize)
}

/// About the bytes of a result that is so many `times` as long as its `first` numbers. It rather errs low.
fn extrapolated(first: &Fractions, times: f64) -> f64 {
    let all = first.bytes(first.len()) as f64;
    let half = first.bytes(first.len() / 2) as f64;
    // A logarithm in the sizes of the first terms looks like a higher power.
    let exponent = (all / half.max(8.0)).log2().clamp(0.0, 3.0) - 0.1;
    all * times.powf(exponent.max(0.0))
}

/// The first `len` terms of the result, or as many as it has.
pub fn front(
    call: &Call,
    primes: &Primes,
    plan: &Compiled,
    len: usize,
    max_primes: usize,
) -> Result<(Fractions, SizeGrowth), Fault> {
    front_with(&call.resources, call, primes, plan, len, max_primes)
}

fn front_with(
    resources: &Resources,
    call: &Call,
    primes: &Primes,
    plan: &Compiled,
    len: usize,
    max_primes: usize,
) -> Result<(Fractions, SizeGrowth), Fault> {
    let shorter = (len < plan.program.len()).then(|| Program::new(&plan.graph, plan.program.root(), len));
    let shorter = shorter.transpose().map_err(|stop| Error::from(stop).code())?;
    let program = shorter.as_ref().unwrap_or(&plan.program);
    let modulo = &|prime: &Modulus, out: &mut [u64], scratch: Scratch| {
        Modulo::new(call, &plan.graph, program, prime).fill(out, scratch).map(drop)
    };
    reconstruct::compute(
        resources,
        primes,
        ByResidues { len: call.numbers(program.len()), modulo },
        max_primes,
    )
}

/// The result, if it has few numbers and huge ones. In any case it refuses a power or a product that is too large.
fn directly(call: &Call, plan: &mut Compiled, is_far: bool) -> Result<Option<Fractions>, Error> {
    let bits = |node: &Node| match node.op {
        Op::Routine(Routine::WholePower(e), ..) if e > 1 << 10 => node.size.bits,
        Op::Sieved(Sieved::Power(e)) => (e as f64).min(MAX_BITS),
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
    let run = |plan: &Compiled, program: &Program| -> Result<_, Error> {
        let kind = Rationals::new(call)?;
        let mut lease = call.resources.workspaces.lease()?;
        let terms = program
            .run(&kind, &plan.graph, &mut lease.scratch().watched(call.resources.reporter))
            .map_err(|fault| fault.explain(&plan.graph))?;
        Ok(kind.export(terms)?)
    };
    if is_huge && plan.program.len() <= FEW_TERMS {
        let program = call.program(plan, kind::CAPABILITIES, call.request.n)?;
        if program.steps.iter().all(|step| step.len <= 4 * FEW_TERMS as i64)
            && program.steps.iter().map(|step| step.len).sum::<i64>() <= FEW_NUMBERS
        {
            return run(plan, &program).map(Some);
        }
    }
    for &suspect in suspects.iter().rev().take(8) {
        // A node that the result reads no term of may have none.
        if let Ok(program) = plan.program_for(kind::CAPABILITIES, suspect, 1) {
            run(plan, &program)?;
        }
    }
    Ok(None)
}
