//! Finds the steps that make huge numbers at once, and runs them on fractions.

use crate::error::Error;
use crate::formula::compile::Compiled;
use crate::formula::ir::{Id, Node, Op, Routine, Sieved};
use crate::formula::kinds::rationals::kind::{self as rationals, Rationals};
use crate::formula::kinds::rationals::reconstruct::MAX_BITS;
use crate::formula::methods::strategy::Trial;
use crate::formula::run::Program;
use crate::integer::Fractions;
use crate::memory::List;

/// From this size on, a few numbers are cheaper as fractions than modulo primes.
const HUGE_BITS: f64 = (1 << 14) as f64;
/// A power with a larger exponent counts as huge if the size of its base is not known.
const HUGE_EXPONENT: u64 = 1 << 10;
/// The most terms in the result of a program that runs on fractions.
const FEW_TERMS: usize = 256;
/// The most terms in one step of a program that runs on fractions.
const FEW_STEP_TERMS: i64 = 4 * FEW_TERMS as i64;
/// The most numbers in all steps of a program that runs on fractions.
const FEW_NUMBERS: i64 = 1 << 14;
/// This many of the nodes that may be too large are computed first, so that a refusal is quick.
const MAX_SUSPECTS: usize = 8;

/// Returns about the bits of a node's numbers, if one step can make them huge. Other nodes count as 0.
fn sudden_bits(node: &Node) -> f64 {
    use Op::*;
    let if_known = if node.size.bits.is_finite() { node.size.bits } else { 0.0 };
    match node.op {
        Routine(self::Routine::WholePower(e), ..) if e > HUGE_EXPONENT => node.size.bits,
        Routine(self::Routine::WholePower(_), ..) | Digits(_) | Multinomial { .. } | Product(..) => if_known,
        Sieved(self::Sieved::Power(e)) => (e as f64).min(MAX_BITS),
        One | Constant(_) | Input { .. } | Sieved(_) | Theta { .. } | Transcendent(..) | Special(..) => 0.0,
        Linear(..) | Polya { .. } | Dirichlet(..) | DivisorSums(_) | Reciprocal(_) | Rows(..) => 0.0,
        Coefficient(..) | Section { .. } | Truncated(..) | From(..) | Hadamard(..) | Termwise(..) => 0.0,
        TimesIndices { .. } | OverIndices { .. } | Routine(..) | OnlineComposition(..) | FarTerms { .. } => {
            0.0
        }
        LambertW { .. } | BigO { .. } | Undefined | FixedPoint(_) | Argument(_) | Unknown(_) => 0.0,
        Recurrence { .. } | Range { .. } | TaylorShift(..) | Values(..) => 0.0,
        BackEdge(_) | Recursion(_) | Guess(_) | Limit { .. } => 0.0,
    }
}

/// Returns the nodes that the result uses and whose [bits](sudden_bits) `is_large` accepts.
fn nodes_of_size(compiled: &Compiled, is_large: impl Fn(f64) -> bool) -> Result<List<Id>, Error> {
    let graph = &compiled.graph;
    // Most graphs have no such node at all, which spares them the walk.
    if !graph.nodes().iter().any(|node| is_large(sudden_bits(node))) {
        return Ok(List::new(graph.budget()));
    }
    let used = graph.reachable([compiled.lowered.root], |_| true)?;
    let large = used.iter().copied().filter(|&id| is_large(sudden_bits(&graph[id])));
    Ok(List::collect(large, graph.budget())?)
}

/// Whether the program has so few numbers, and such huge ones, that they are cheaper as fractions.
pub fn has_few_huge_numbers(trial: &mut Trial) -> Result<bool, Error> {
    if trial.call.has_rows() || trial.compiled.program.len() > FEW_TERMS {
        return Ok(false);
    }
    if !trial.compiled.has_far_terms() {
        let huge_nodes = nodes_of_size(&trial.compiled, |bits| bits >= HUGE_BITS)?;
        if huge_nodes.is_empty() {
            return Ok(false);
        }
    }
    let program = trial.program(rationals::CAPABILITIES, trial.call.request.n)?;
    let lens = || program.steps.iter().map(|step| step.len);
    Ok(lens().all(|len| len <= FEW_STEP_TERMS) && lens().sum::<i64>() <= FEW_NUMBERS)
}

/// Refuses a power or a product whose first term is too large. Residues would show that only at great cost.
pub fn refuse_huge_numbers(trial: &mut Trial) -> Result<(), Error> {
    if trial.call.has_rows() {
        return Ok(());
    }
    let suspects = nodes_of_size(&trial.compiled, |bits| bits > MAX_BITS)?;
    for &suspect in suspects.iter().rev().take(MAX_SUSPECTS) {
        // A node that the result reads no term of may have none.
        if let Ok(program) = trial.compiled.program_for(rationals::CAPABILITIES, suspect, 1) {
            run_on_fractions(trial, &program)?;
        }
    }
    Ok(())
}

/// Runs a program on fractions of any size.
pub fn run_on_fractions(trial: &Trial, program: &Program) -> Result<Fractions, Error> {
    let call = trial.call;
    let graph = &trial.compiled.graph;
    let kind = Rationals::new(call)?;
    let mut lease = call.resources.workspaces.lease()?;
    let mut scratch = lease.scratch().watched(call.resources.reporter);
    let terms = program.run(&kind, graph, &mut scratch).map_err(|fault| fault.explain(graph))?;
    Ok(kind.export(terms)?)
}
