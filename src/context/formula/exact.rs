//! Formulas over the rationals.

use super::probe::Probe;
use super::{Formula, within};
use crate::context::IntContext;
use crate::error::{Error, Refusal};
use crate::formula::{Fault, Numbers, Plan, Program};
use crate::integer::{Fractions, Growth, Int, Ints, MAX_BYTES, Primes, Progress, Task, Team, rationals};
use crate::series::kind::Reducible;

/// A result longer than four times this is first estimated from this many terms.
const SAMPLE: usize = 1024;

impl IntContext {
    /// The first `n` coefficients of a formula, as numerators and positive denominators in lowest terms. A term
    /// of an input is a numerator and a denominator too.
    pub fn formula(&self, n: usize, formula: Formula<[Int; 2]>) -> Result<[Ints; 2], Refusal> {
        self.compute_formula(n, formula, &|done| self.goes_on(done))
    }

    pub(crate) fn compute_formula(
        &self,
        n: usize,
        formula: Formula<[Int; 2]>,
        progress: Progress,
    ) -> Result<[Ints; 2], Refusal> {
        let (team, budget) = (self.team(progress), self.workspaces.budget());
        within(
            &self.workspaces,
            || {},
            n,
            || {
                if n == 0 {
                    return Ok(Fractions::new(budget).to_ints(0)?);
                }
                let inputs =
                    formula.check(0, Error::Argument, "not have the denominator 0", |[_, below]| {
                        !below.limbs().is_empty()
                    })?;
                let probe = Probe::new(&team, &inputs);
                let plan = Plan::new(
                    formula.text,
                    &inputs,
                    formula.settings(Numbers::Exact, n, false),
                    &probe,
                    budget,
                )?;
                let work = || {
                    let (exact, len) = (
                        Exact { team: &team, primes: &self.primes, plan: &plan, inputs: &inputs },
                        plan.program.len(),
                    );
                    let quiet = Team { progress: &|_| progress(0.0), ..team };
                    if len > 4 * SAMPLE
                        && (Exact { team: &quiet, ..exact }).front(SAMPLE, usize::MAX)?.1.bytes(len)
                            > MAX_BYTES
                    {
                        return Err(Error::TooLong.into());
                    }
                    let ints = exact.front(len, usize::MAX)?.0.to_ints(n)?;
                    Ok(team.report(1.0).map(|()| ints)?)
                };
                work().map_err(|fault: Fault| fault.explain(&plan.graph))
            },
        )
    }
}

/// A plan to run over the rationals, whichever kind it was made for.
#[derive(Clone, Copy)]
pub(super) struct Exact<'a> {
    pub team: &'a Team<'a>,
    pub primes: &'a Primes,
    pub plan: &'a Plan<'a>,
    pub inputs: &'a dyn Reducible,
}

impl Exact<'_> {
    /// The first `len` terms of the result, or as many as it has.
    pub fn front(self, len: usize, max_primes: usize) -> Result<(Fractions, Growth), Fault> {
        let Plan { graph, program, .. } = self.plan;
        let shorter = (len < program.len()).then(|| Program::new(graph, program.root(), len)).transpose()?;
        let task = Task { graph, program: shorter.as_ref().unwrap_or(program), inputs: self.inputs };
        rationals::compute(self.team, self.primes, task, max_primes)
    }
}
