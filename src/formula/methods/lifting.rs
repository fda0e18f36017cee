//! Formulas past the least prime factor of the modulus: each small prime of it takes a run with more digits.
//!
//! Euler products go after Lairez and Vaccon (2016).
//! If f is whole, solving x·f′ = a·f modulo p^e puts an error with a valuation of e − ⌊log_p k⌋ or more into term k,
//! however many indices are multiples of p. Sums, products, compositions and further Euler products keep errors within
//! that bound, as long as no term moves to an earlier place. Other formulas are tried in p-adic numbers.

use num_modular::ModularUnaryOps;

use crate::error::{Error, ErrorCode};
use crate::formula::Compiled;
use crate::formula::call::Call;
use crate::formula::capabilities::{BASIC, SOLVING};
use crate::formula::ir::{Node, Op, Routine};
use crate::formula::kinds::adic::{Adics, unit_inverses};
use crate::formula::kinds::residues::kind::{CAPABILITIES, Mode};
use crate::formula::kinds::residues::modulo::Modulo;
use crate::formula::passes::Capabilities;
use crate::formula::run::{Fault, Program};
use crate::memory::{List, MAX_LEN, Scratch};
use crate::ring::Modulus;

/// An Euler product divides exactly, and no other exponential can.
const LIFTED: Capabilities = Capabilities { has: |routine| routine != Routine::Exp, ..CAPABILITIES };

/// A p-adic run first shows on this many terms that it keeps its digits.
const TRIAL: usize = 1 << 11;

/// Fills a slice with the result modulo a power of a prime, given those two.
type Run<'a> = dyn Fn([u64; 2], &mut [u64], Scratch) -> Result<(), Fault> + 'a;

/// `None` if neither way has the digits.
pub fn terms(call: &Call, plan: &mut Compiled, modulus: &Modulus) -> Result<Option<List<u64>>, Error> {
    if call.has_rows() {
        return Ok(None);
    }
    for way in [euler_products, in_adic_numbers] {
        if let Some(words) = way(call, plan, modulus.value)? {
            return Ok(Some(words));
        }
    }
    Ok(None)
}

fn euler_products(call: &Call, plan: &mut Compiled, m: u64) -> Result<Option<List<u64>>, Error> {
    let has_product =
        plan.graph.nodes().iter().any(|node| matches!(node.op, Op::Routine(Routine::Euler, ..)));
    if !has_product || plan.lowered.notes.shifts_down || plan.attempt.root > 1 {
        return Ok(None);
    }
    let lifted = call.program(plan, LIFTED, call.request.n)?;
    // No index that is divided by, and no power of x that a term reaches, is above this.
    let end = (lifted.indices.max(call.request.end()) + 1) as u64;
    if_it_has_digits(
        plan,
        combine(call, plan, [m, end], &|[prime, power], out, scratch| {
            let wide =
                Modulus::new(power.checked_mul(prime.pow(end.ilog(prime))).ok_or(ErrorCode::NotInvertible)?);
            let mode = Mode::ExactDivisions { prime, inverses: &unit_inverses(call, &wide, prime, end)? };
            Modulo { mode, ..Modulo::new(call, &plan.graph, &lifted, &wide) }.fill(out, scratch).map(drop)
        }),
    )
}

fn in_adic_numbers(call: &Call, plan: &mut Compiled, m: u64) -> Result<Option<List<u64>>, Error> {
    let composes = |node: &Node| matches!(node.op, Op::Routine(Routine::Compose(_) | Routine::Revert, ..));
    if plan.graph.nodes().iter().any(composes) {
        return Ok(None);
    }
    let n = call.request.n;
    // Far terms skip those before them, so the tables need only reach as far as the longest step.
    let steps = &plan.program.steps;
    let is_far = steps.iter().any(|step| matches!(plan.graph[step.node].op, Op::FarTerms { .. }));
    let longest = steps.iter().map(|step| step.len as usize).max().unwrap_or(0);
    let end = TRIAL + if is_far || call.request.end() > MAX_LEN { 4 * longest } else { call.request.end() };
    let mut programs = |capabilities| -> Result<_, Error> {
        let trial = (n > TRIAL).then(|| call.program(plan, capabilities, TRIAL / 2)).transpose()?;
        Ok([trial, Some(call.program(plan, capabilities, n)?)])
    };
    // Newton's iteration is faster, but a recurrence keeps the digits of more series.
    let [solving, plain] = [programs(SOLVING)?, programs(BASIC)?];
    let run = |power: [u64; 2],
               (programs, count): (&[Option<Program>; 2], usize),
               out: &mut [u64],
               mut scratch: Scratch| {
        let kind = Adics::new(call, power, end, count)?;
        for program in programs.iter().flatten() {
            out.fill(0);
            for (out, &term) in out.iter_mut().zip(program.run(&kind, &plan.graph, &mut scratch.nested())?) {
                *out = kind.residue(term, power[1]).ok_or(ErrorCode::NotInvertible)?;
            }
        }
        Ok(())
    };
    let outcome = combine(call, plan, [m, end as u64], &|power, out, mut scratch| {
        let tries = [(&solving, 2), (&solving, 3), (&plain, 3)];
        let mut outcomes = tries.into_iter().map(|way| run(power, way, out, scratch.nested()));
        outcomes
            .find(|outcome| !outcome.is_err_and(|fault: Fault| fault.code == ErrorCode::NotInvertible))
            .unwrap_or(Err(ErrorCode::NotInvertible.into()))
    });
    if_it_has_digits(plan, outcome)
}

fn if_it_has_digits(plan: &Compiled, outcome: Result<List<u64>, Fault>) -> Result<Option<List<u64>>, Error> {
    match outcome {
        Err(Fault { code: ErrorCode::NotInvertible | ErrorCode::Undetermined, .. }) => Ok(None),
        outcome => outcome.map(Some).map_err(|fault| fault.explain(&plan.graph)),
    }
}

/// One run for each prime of m up to `end` and one for the rest, joined by Chinese remainders.
fn combine(call: &Call, plan: &Compiled, [m, end]: [u64; 2], run: &Run) -> Result<List<u64>, Fault> {
    let len = plan.program.len();
    let mut sums = List::filled(0, len, call.budget())?;
    let mut part = List::filled(0, len, call.budget())?;
    let mut lease = call.resources.workspaces.lease()?;
    let mut rest = m;
    let mut prime = 2;
    while rest > 1 {
        let scratch = lease.scratch().watched(call.resources.reporter);
        let done = m / rest;
        let factor = if let Some(next) = (prime..=end.min(rest)).find(|&p| rest.is_multiple_of(p)) {
            prime = next;
            let power = num_integer::gcd(rest, prime.pow(rest.ilog(prime)));
            run([prime, power], &mut part, scratch).map(|()| power)?
        } else {
            Modulo::new(call, &plan.graph, &plan.program, &Modulus::new(rest))
                .fill(&mut part, scratch)
                .map(|_| rest)?
        };
        let own = Modulus::new(factor);
        let inverse = (done % factor).invm(&factor).expect("the parts have no common factor");
        for (sum, &residue) in sums.iter_mut().zip(part.iter()) {
            let [new, old] = [residue, *sum].map(|x| own.reduce_wide(x.into()));
            *sum += done * own.mul(inverse, if new >= old { new - old } else { factor - (old - new) });
        }
        rest /= factor;
    }
    Ok(sums)
}
