//! Formulas past the least prime factor of the modulus: each small prime of it takes a run with more digits.
//!
//! Euler products go after Lairez and Vaccon (2016).
//! If f is whole, solving x·f′ = a·f modulo p^e puts an error with a valuation of e − ⌊log_p k⌋ or more into term k,
//! however many indices are multiples of p. Sums, products, compositions and further Euler products keep errors within
//! that bound, as long as no term moves to an earlier place. Other formulas are tried in p-adic numbers.

use num_modular::ModularUnaryOps;

use super::adic::Adics;
use super::modulo::Modulo;
use super::{Call, generic};
use crate::error::{Error, Refusal};
use crate::formula::{Capabilities, Fault, Node, Op, Plan, Routine};
use crate::memory::{List, MAX_LEN, Scratch};
use crate::ring::Modulus;
use crate::series::kind::{CAPABILITIES, Licence};

/// Without exponentials, an Euler product is a fixed point that divides exactly.
const LIFTED: Capabilities =
    Capabilities { has: |routine| !matches!(routine, Routine::Euler | Routine::Exp), ..CAPABILITIES };

/// A p-adic run first shows on this many terms that it keeps its digits.
const TRIAL: usize = 1 << 11;

/// Fills a slice with the result modulo a power of a prime, given those two.
type Run<'a> = dyn Fn([u64; 2], &mut [u64], Scratch) -> Result<(), Fault> + 'a;

/// `None` if neither way has the digits.
pub fn terms(call: &Call, plan: &mut Plan, modulus: &Modulus) -> Result<Option<List<u64>>, Refusal> {
    if call.has_rows() {
        return Ok(None);
    }
    for way in [euler_products, in_adic_numbers] {
        match way(call, plan, modulus.value)? {
            Err(Fault { error: Error::NotInvertible | Error::Undetermined, .. }) => {}
            outcome => return outcome.map(Some).map_err(|fault| fault.explain(&plan.graph)),
        }
    }
    Ok(None)
}

fn euler_products(call: &Call, plan: &mut Plan, m: u64) -> Result<Result<List<u64>, Fault>, Refusal> {
    let has_product =
        plan.graph.nodes().iter().any(|node| matches!(node.op, Op::Routine(Routine::Euler, ..)));
    if !has_product || plan.lowered.notes.shifts_down || plan.attempt.root > 1 {
        return Ok(Err(Error::NotInvertible.into()));
    }
    let lifted = call.program(plan, LIFTED, call.request.n)?;
    // No index that is divided by, and no power of x that a term reaches, is above this.
    let end = (lifted.indices.max(call.request.end()) + 1) as u64;
    Ok(combine(call, plan, [m, end], &|[prime, power], out, scratch| {
        let wide = Modulus::new(power.checked_mul(prime.pow(end.ilog(prime))).ok_or(Error::NotInvertible)?);
        let licence = Licence::ExactDivisions { prime, inverses: &unit_inverses(call, &wide, prime, end)? };
        Modulo { licence, ..Modulo::new(call, &plan.graph, &lifted, &wide) }.fill(out, scratch).map(drop)
    }))
}

fn in_adic_numbers(call: &Call, plan: &mut Plan, m: u64) -> Result<Result<List<u64>, Fault>, Refusal> {
    let composes = |node: &Node| matches!(node.op, Op::Routine(Routine::Compose(_) | Routine::Revert, ..));
    if plan.graph.nodes().iter().any(composes) {
        return Ok(Err(Error::NotInvertible.into()));
    }
    let (n, end) = (call.request.n, call.request.end().min(MAX_LEN) + TRIAL);
    let trial = (n > TRIAL).then(|| call.program(plan, generic::CAPABILITIES, TRIAL / 2)).transpose()?;
    let whole = call.program(plan, generic::CAPABILITIES, n)?;
    let run = |power: [u64; 2], count, out: &mut [u64], mut scratch: Scratch| -> Result<(), Fault> {
        let kind = Adics::new(call, power, end, count)?;
        for program in trial.iter().chain([&whole]) {
            out.fill(0);
            for (out, &term) in out.iter_mut().zip(program.run(&kind, &plan.graph, &mut scratch.nested())?) {
                *out = kind.residue(term, power[1]).ok_or(Error::NotInvertible)?;
            }
        }
        Ok(())
    };
    Ok(combine(call, plan, [m, end as u64], &|power, out, mut scratch| match run(
        power,
        2,
        out,
        scratch.nested(),
    ) {
        Err(fault) if fault.error == Error::NotInvertible => run(power, 3, out, scratch),
        outcome => outcome,
    }))
}

/// One run for each prime of m up to `end` and one for the rest, joined by Chinese remainders.
fn combine(call: &Call, plan: &Plan, [m, end]: [u64; 2], run: &Run) -> Result<List<u64>, Fault> {
    let len = plan.program.len();
    let (mut sums, mut part, mut lease) = (
        List::filled(0, len, call.budget())?,
        List::filled(0, len, call.budget())?,
        call.team.workspaces.lease()?,
    );
    let (mut rest, mut prime) = (m, 2);
    while rest > 1 {
        let (scratch, done) = (lease.scratch().watched(call.team.pulse), m / rest);
        let factor = if let Some(next) = (prime..=end.min(rest)).find(|&p| rest.is_multiple_of(p)) {
            prime = next;
            let power = num_integer::gcd(rest, prime.pow(rest.ilog(prime)));
            run([prime, power], &mut part, scratch).map(|()| power)?
        } else {
            Modulo::new(call, &plan.graph, &plan.program, &Modulus::new(rest))
                .fill(&mut part, scratch)
                .map(|_| rest)?
        };
        let (own, inverse) =
            (Modulus::new(factor), (done % factor).invm(&factor).expect("the parts have no common factor"));
        for (sum, &residue) in sums.iter_mut().zip(part.iter()) {
            let [new, old] = [residue, *sum].map(|x| own.reduce_wide(x.into()));
            *sum += done * own.mul(inverse, if new >= old { new - old } else { factor - (old - new) });
        }
        rest /= factor;
    }
    Ok(sums)
}

/// For each index below `end`, the inverse of its part that is prime to p. Montgomery's trick.
fn unit_inverses(call: &Call, m: &Modulus, p: u64, end: u64) -> Result<List<u64>, Error> {
    let (mut table, mut product) = (List::filled(1, end as usize, call.budget())?, 1);
    let units = (1..end).filter(|k| !k.is_multiple_of(p));
    for k in units.clone() {
        (table[k as usize], product) = (product, m.mul(product, k));
    }
    let mut inverse = m.inverse(product).ok_or(Error::NotInvertible)?;
    for k in units.rev() {
        (table[k as usize], inverse) = (m.mul(inverse, table[k as usize]), m.mul(inverse, k));
    }
    (p..end).step_by(p as usize).zip(1..).for_each(|(k, quotient)| table[k as usize] = table[quotient]);
    Ok(table)
}
