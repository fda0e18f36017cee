//! Euler products past the least prime factor of the modulus, after Lairez and Vaccon (2016).
//!
//! If f is whole, solving x·f′ = a·f modulo p^e puts an error with a valuation of e − ⌊log_p k⌋ or more into term k,
//! however many indices are multiples of p. Sums, products, compositions and further Euler products keep errors within
//! that bound, as long as no term moves to an earlier place. So each small prime takes a run with that many more digits.

use num_modular::ModularUnaryOps;

use super::Call;
use super::modulo::Modulo;
use crate::error::{Error, Refusal};
use crate::formula::{Capabilities, Fault, Op, Plan, Program, Routine};
use crate::memory::List;
use crate::ring::Modulus;
use crate::series::kind::{CAPABILITIES, Licence};

/// Without exponentials, an Euler product is a fixed point that divides exactly.
const LIFTED: Capabilities =
    Capabilities { has: |routine| !matches!(routine, Routine::Euler | Routine::Exp), ..CAPABILITIES };

/// `None` if the plan divides in other ways too, or a power of a prime outgrows a word.
pub fn terms(call: &Call, plan: &mut Plan, modulus: &Modulus) -> Result<Option<List<u64>>, Refusal> {
    let has_product =
        plan.graph.nodes().iter().any(|node| matches!(node.op, Op::Routine(Routine::Euler, ..)));
    if !has_product || plan.lowered.notes.shifts_down || call.has_rows() || plan.attempt.root > 1 {
        return Ok(None);
    }
    let lifted = call.program(plan, LIFTED, call.request.n)?;
    match combine(call, plan, &lifted, modulus.value) {
        Err(Fault { error: Error::NotInvertible | Error::Undetermined, .. }) => Ok(None),
        outcome => outcome.map(Some).map_err(|fault| fault.explain(&plan.graph)),
    }
}

/// One run for each small prime of m and one for the rest, joined by Chinese remainders.
fn combine(call: &Call, plan: &Plan, lifted: &Program, m: u64) -> Result<List<u64>, Fault> {
    // No index that is divided by, and no power of x that a term reaches, is above this.
    let (len, end) = (plan.program.len(), (lifted.indices.max(call.request.end()) + 1) as u64);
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
            let wide =
                Modulus::new(power.checked_mul(prime.pow(end.ilog(prime))).ok_or(Error::NotInvertible)?);
            let licence =
                Licence::ExactDivisions { prime, inverses: &unit_inverses(call, &wide, prime, end)? };
            Modulo { licence, ..Modulo::new(call, &plan.graph, lifted, &wide) }
                .fill(&mut part, scratch)
                .map(|_| power)?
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
