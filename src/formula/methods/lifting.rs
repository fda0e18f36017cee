//! Formulas past the least prime factor of the modulus: each small prime of it takes a run with more digits.
//!
//! Euler products go after Lairez and Vaccon (2016). If f is whole, solving x·f′ = a·f modulo p^e puts an error with a
//! valuation of e − ⌊log_p k⌋ or more into term k, however many indices are multiples of p. Sums, products,
//! compositions and further Euler products keep their errors within this bound, as long as no term moves to an
//! earlier place. Other formulas are tried in p-adic numbers.

use num_modular::ModularUnaryOps;

use super::strategy::{Setback, Trial};
use crate::error::ErrorCode;
use crate::formula::compile::Compiled;
use crate::formula::ir::{Node, Op, Routine};
use crate::formula::kinds::adic::{Adics, unit_inverses};
use crate::formula::kinds::residues::kind::{CAPABILITIES, Mode};
use crate::formula::kinds::residues::modulo::Modulo;
use crate::formula::passes::Capabilities;
use crate::formula::run::Fault;
use crate::memory::{List, MAX_LEN, Scratch};
use crate::ring::Modulus;

/// The capabilities of a run with exact divisions. An Euler product divides exactly, and no other exponential does.
const EXACT_DIVISIONS: Capabilities = Capabilities { has: |routine| routine != Routine::Exp, ..CAPABILITIES };

/// A p-adic run of more terms than this first shows on half as many that it keeps its digits.
const SAMPLED_LEN: usize = 1 << 11;
/// Where a program skips terms, the p-adic tables reach this many times as far as its longest step.
const TABLE_LEN_PER_TERM: usize = 4;

/// The power of one prime in the modulus.
#[derive(Clone, Copy)]
struct PrimePower {
    prime: u64,
    power: u64,
}

/// A function that fills a slice with the result modulo the power of a small prime.
type RunModulo<'a> = dyn Fn(PrimePower, &mut [u64], Scratch) -> Result<(), Fault> + 'a;

/// How p-adic numbers are run.
#[derive(Clone, Copy)]
pub struct AdicRun {
    pub capabilities: Capabilities,
    /// The number of primes that a product takes transforms modulo. More of them hold more digits.
    pub transform_primes: usize,
}

/// Whether the formula has an Euler product, and moves no term to an earlier place.
pub fn suits_exact_divisions(trial: &Trial) -> bool {
    let Compiled { graph, lowered, attempt, .. } = &trial.compiled;
    let is_euler_product = |node: &Node| matches!(node.op, Op::Routine(Routine::Euler, ..));
    !trial.call.has_rows()
        && graph.nodes().iter().any(is_euler_product)
        && !lowered.notes.shifts_down
        && attempt.root == 1
}

/// Runs the formula modulo a higher power of each small prime, where Euler products divide exactly.
pub fn by_exact_divisions(trial: &mut Trial, modulus: &Modulus) -> Result<List<u64>, Setback> {
    let call = trial.call;
    let lifted = trial.program(EXACT_DIVISIONS, call.request.n)?;
    // No index that is divided by, and no power of x that a term reaches, is above this.
    let end = (lifted.indices.max(call.request.end()) + 1) as u64;
    by_prime_powers(trial, modulus.value, end, &|PrimePower { prime, power }, out, scratch| {
        // Term k loses up to ⌊log_p k⌋ digits.
        let spare_digits = prime.pow(end.ilog(prime));
        let higher_power = power.checked_mul(spare_digits).ok_or(ErrorCode::NotInvertible)?;
        let wide = Modulus::new(higher_power);
        let inverses = unit_inverses(call, &wide, prime, end)?;
        let mode = Mode::ExactDivisions { prime, inverses: &inverses };
        let run = Modulo { mode, ..Modulo::new(call, &trial.compiled.graph, &lifted, &wide) };
        run.fill(out, scratch).map(drop)
    })
}

/// Whether the formula has one variable and no composition, which would lose its digits.
pub fn suits_adic_numbers(trial: &Trial) -> bool {
    let composes = |node: &Node| matches!(node.op, Op::Routine(Routine::Compose(_) | Routine::Revert, ..));
    !trial.call.has_rows() && !trial.compiled.graph.nodes().iter().any(composes)
}

/// Runs the formula in p-adic numbers for each small prime.
pub fn in_adic_numbers(trial: &mut Trial, modulus: &Modulus, run: AdicRun) -> Result<List<u64>, Setback> {
    let call = trial.call;
    let n = call.request.n;
    let sample = if n > SAMPLED_LEN { Some(trial.program(run.capabilities, SAMPLED_LEN / 2)?) } else { None };
    let whole = trial.program(run.capabilities, n)?;
    let Compiled { graph, program, .. } = &trial.compiled;

    // Far terms skip the terms before them, so the tables need only reach as far as the longest step.
    let is_far = program.steps.iter().any(|step| matches!(graph[step.node].op, Op::FarTerms { .. }));
    let longest = program.steps.iter().map(|step| step.len as usize).max().unwrap_or(0);
    let skips_terms = is_far || call.request.end() > MAX_LEN;
    let reach = if skips_terms { TABLE_LEN_PER_TERM * longest } else { call.request.end() };
    let end = SAMPLED_LEN + reach;

    by_prime_powers(trial, modulus.value, end as u64, &|PrimePower { prime, power }, out, mut scratch| {
        let kind = Adics::new(call, prime, power, end, run.transform_primes)?;
        for program in sample.iter().chain([&whole]) {
            let mut scratch = scratch.nested();
            let terms = program.run(&kind, graph, &mut scratch)?;
            out.fill(0);
            for (out, &term) in out.iter_mut().zip(terms) {
                *out = kind.residue(term, power).ok_or(ErrorCode::NotInvertible)?;
            }
        }
        Ok(())
    })
}

/// Joins the runs for the factors of m. The method is unable if one of them runs out of digits.
fn by_prime_powers(trial: &Trial, m: u64, end: u64, run: &RunModulo) -> Result<List<u64>, Setback> {
    join_runs(trial, m, end, run).map_err(|fault| match fault.code {
        ErrorCode::NotInvertible | ErrorCode::Undetermined => Setback::Unable(None),
        _ => fault.explain(&trial.compiled.graph).into(),
    })
}

/// Makes one `run` for each prime of m up to `end` and a plain one for the rest, joined by Chinese remainders.
fn join_runs(trial: &Trial, m: u64, end: u64, run: &RunModulo) -> Result<List<u64>, Fault> {
    let call = trial.call;
    let Compiled { graph, program, .. } = &trial.compiled;
    let mut joined = List::filled(0, program.len(), call.budget())?;
    let mut residues = List::filled(0, program.len(), call.budget())?;
    let mut lease = call.resources.workspaces.lease()?;
    let mut rest = m;
    let mut least_prime = 2;
    while rest > 1 {
        let scratch = lease.scratch().watched(call.resources.reporter);
        // All smaller primes have been divided out, so the first divisor is a prime.
        let small_prime = (least_prime..=end.min(rest)).find(|&p| rest.is_multiple_of(p));
        let factor = match small_prime {
            Some(prime) => {
                least_prime = prime;
                let power = num_integer::gcd(rest, prime.pow(rest.ilog(prime)));
                run(PrimePower { prime, power }, &mut residues, scratch)?;
                power
            }
            None => {
                let modulus = Modulus::new(rest);
                Modulo::new(call, graph, program, &modulus).fill(&mut residues, scratch)?;
                rest
            }
        };
        join(&mut joined, m / rest, &residues, factor);
        rest /= factor;
    }
    Ok(joined)
}

/// Extends numbers that are known modulo `done` by their `residues` modulo a coprime `factor`.
fn join(numbers: &mut [u64], done: u64, residues: &[u64], factor: u64) {
    let modulus = Modulus::new(factor);
    let inverse = (done % factor).invm(&factor).expect("the parts have no common factor");
    for (number, &residue) in numbers.iter_mut().zip(residues) {
        let new = modulus.reduce_wide(residue.into());
        let old = modulus.reduce_wide((*number).into());
        let difference = if new >= old { new - old } else { factor - (old - new) };
        *number += done * modulus.mul(inverse, difference);
    }
}
