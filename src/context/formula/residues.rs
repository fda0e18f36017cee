//! Formulas modulo a number.

use std::cell::Cell;

use super::exact::Exact;
use super::probe::Probe;
use super::{Formula, within};
use crate::context::jobs::{Call, Job};
use crate::context::{Answer, Context};
use crate::engine::{Coef, Modular};
use crate::error::{Error, Refusal};
use crate::formula::{Fault, Numbers, Plan, Program};
use crate::integer::{Fractions, Primes, Team};
use crate::lanes::Backend;
use crate::memory::{Scratch, assign};
use crate::series::exp::Algorithm;
use crate::series::kind::{OverResidues, Reducible};

/// The largest exact result that is worth computing only to reduce it.
const MAX_DETOUR_BYTES: f64 = (1 << 29) as f64;

impl Context {
    /// The first coefficients of a formula: the exact ones, reduced.
    pub fn formula(&self, out: &mut [u64], formula: Formula<u64>) -> Result<(), Refusal> {
        self.compute_formula(out.len(), formula).map(|answer| answer.write(0, out))
    }

    pub(crate) fn compute_formula(&self, n: usize, formula: Formula<u64>) -> Result<Answer<'_>, Refusal> {
        let team = Team {
            backend: self.backend,
            pool: &self.pool,
            workspaces: &self.workspaces,
            progress: &|_| true,
        };
        within(
            &self.workspaces,
            || self.release_tables(),
            n,
            || {
                if n == 0 {
                    return Ok(Answer::EMPTY);
                }
                let m = self.modulus.value;
                let inputs = formula.check(m, Error::Unreduced, "be below the modulus", |term| term < m)?;
                let probe = Probe::new(&team, &inputs);
                let plan = |by_trees| {
                    Plan::new(
                        formula.text,
                        &inputs,
                        formula.settings(Numbers::Residues, n, by_trees),
                        &probe,
                        self.workspaces.budget(),
                    )
                };
                let first = plan(false)?;
                let fault = match self.run_plan(&first, &inputs, n) {
                    Err(fault) => self.true_cause(fault, &first, &probe),
                    Ok(answer) => return Ok(answer),
                };
                if fault.error == Error::NotInvertible {
                    // The result may have a residue although a step on the way has none.
                    let exact =
                        Exact { team: &team, primes: &Primes::default(), plan: &first, inputs: &inputs };
                    if let Some(answer) = self.by_exact_result(exact, n)? {
                        return Ok(answer);
                    }
                    if first.took_logarithms {
                        return plan(true).and_then(|plan| {
                            self.run_plan(&plan, &inputs, n).map_err(|fault| fault.explain(&plan.graph))
                        });
                    }
                }
                Err(fault.explain(&first.graph))
            },
        )
    }

    fn run_plan(&self, plan: &Plan, inputs: &dyn Reducible, n: usize) -> Result<Answer<'_>, Fault> {
        let fault = &Cell::new(None);
        let job = Run { plan, inputs, backend: self.backend, fault };
        let inverses = job.check(self, n)?;
        let answer = self.answer(n, |out, scratch, threads| self.run(job, inverses, out, scratch, threads));
        answer.map_err(|error| fault.get().filter(|fault| fault.error == error).unwrap_or(error.into()))
    }

    /// A linear system may be singular only modulo the modulus.
    fn true_cause(&self, fault: Fault, plan: &Plan, probe: &Probe) -> Fault {
        if fault.error != Error::Undetermined {
            return fault;
        }
        let program = Program::new(&plan.graph, fault.node, fault.index + 1);
        program
            .map_or_else(Some, |program| probe.fault(&plan.graph, &program))
            .unwrap_or(Fault { error: Error::NotInvertible, ..fault })
    }

    /// Ever longer fronts, so that a term without a residue or a result too large shows early.
    fn by_exact_result(&self, exact: Exact, n: usize) -> Result<Option<Answer<'_>>, Refusal> {
        let (all, mut len) = (exact.plan.program.len(), 32);
        loop {
            let (fractions, growth) = match exact.front(len, 1 << 12) {
                Err(Fault { error: Error::TooLong, .. }) => return Ok(None),
                outcome => outcome.map_err(|fault| fault.explain(&exact.plan.graph))?,
            };
            if fractions.residues(&self.modulus).any(|residue| residue.is_none()) {
                let cause = format_args!(
                    "A coefficient has no residue: its denominator shares a factor with the modulus."
                );
                return Err(Refusal::new(Error::NotInvertible, 0..exact.plan.graph.text.len() as u32, cause));
            }
            if len >= all {
                return Ok(Some(self.answer(n, |out, _, _| {
                    self.write_residues(out, &fractions);
                    Ok(())
                })?));
            }
            if len > 1000 && growth.bytes(all) > MAX_DETOUR_BYTES {
                return Ok(None);
            }
            len *= 8;
        }
    }

    fn write_residues(&self, out: &mut [u8], fractions: &Fractions) {
        out.fill(0);
        for (word, residue) in
            out.chunks_mut(self.word_size()).zip(fractions.residues(&self.modulus).flatten())
        {
            word.copy_from_slice(&residue.to_le_bytes()[..word.len()]);
        }
    }
}

#[derive(Clone, Copy)]
struct Run<'a> {
    plan: &'a Plan<'a>,
    inputs: &'a dyn Reducible,
    backend: Backend,
    fault: &'a Cell<Option<Fault>>,
}

impl Job for Run<'_> {
    fn call(&self) -> Call<'_> {
        Call::of("formula", "", &[])
    }

    fn check(self, context: &Context, _: usize) -> Result<usize, Error> {
        Ok(context.units.longest(&context.modulus, self.plan.program.indices).saturating_sub(1))
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<(), Error> {
        let kind = OverResidues { engine, algorithm, backend: self.backend, inputs: self.inputs };
        let terms = self
            .plan
            .program
            .run(&kind, &self.plan.graph, &mut scratch)
            .inspect_err(|&fault| self.fault.set(Some(fault)));
        terms.map(|terms| assign(out, terms)).map_err(|fault| fault.error)
    }
}
