//! The exact zeros of a program's result.

use crate::formula::call::Call;
use crate::formula::ir::Graph;
use crate::formula::kinds::digits::checked_run::iterates;
use crate::formula::kinds::residues::kind::Mode;
use crate::formula::kinds::residues::modulo::Modulo;
use crate::formula::run::{Fault, Program};
use crate::integer::kept_prime;
use crate::precise::zeros::{CHECKS, Zeros};
use crate::ring::Modulus;

/// Finds all zeros of a rational program, by runs modulo random primes. In another program it may find none, and at
/// most the zeros where the irrational constants cancel whatever their values are.
pub fn find_zeros(call: &Call, graph: &Graph, program: &Program) -> Result<Zeros, Fault> {
    if graph[program.root()].is_rational {
        return find_in(Mode::Plain, call, graph, program);
    }
    if call.has_rows() || iterates(graph, program) {
        return Ok(Zeros::unknown(call.budget()));
    }
    match find_in(Mode::AnyConstants, call, graph, program) {
        Err(fault) if !fault.ends_the_call() => Ok(Zeros::unknown(call.budget())),
        outcome => outcome,
    }
}

/// Finds the numbers of the result that are zero modulo each prime, by runs in this `mode`.
fn find_in(mode: Mode, call: &Call, graph: &Graph, program: &Program) -> Result<Zeros, Fault> {
    let mut lease = call.resources.workspaces.lease()?;
    let reporter = call.resources.reporter.within(0.0, 0.0);
    let primes = (0..CHECKS).map(|i| Modulus::of_prime(kept_prime(i)));
    Zeros::find(call.numbers(program.len()), primes, call.budget(), |prime, out| {
        let run = Modulo { mode, ..Modulo::new(call, graph, program, prime) };
        let scratch = lease.scratch().watched(reporter);
        run.fill(out, scratch).map(drop)
    })
}
