//! Formulas in real and complex doubles.
//!
//! Where terms may have cancelled and all numbers are rational, the first terms are also computed exactly.
//! If that shows a loss, so are all of them, as long as they are not too large.

use std::cell::Cell;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::exact::Exact;
use super::probe::Probe;
use super::{Formula, Term, within};
use crate::context::{Answer, FloatContext};
use crate::error::{Error, Refusal};
use crate::float::functions::check_finite;
use crate::float::{OverDoubles, Scalar, Wide};
use crate::formula::{Fault, Graph, Numbers, Plan, Program};
use crate::integer::{Primes, Team};
use crate::memory::{List, Scratch};
use crate::threads::Pool;

/// The terms that are checked against exact ones.
const SAMPLE: usize = 40;
/// Inputs have long denominators, so with them only a result this short is.
const WITH_INPUTS: usize = 256;
/// The most residues that an exact result may take, unless it needs only a few primes.
const MAX_RESIDUES: usize = 1 << 20;
const FEW_PRIMES: usize = 16;

impl FloatContext {
    /// The first coefficients of a formula. Without cancellation, each is right to 1e-10 of itself.
    pub fn formula(&self, out: &mut [f64], formula: Formula<f64>) -> Result<(), Refusal> {
        self.compute_formula(out.len(), formula).map(|answer| answer.write(0, out))
    }

    /// The same over the complex numbers.
    pub fn formula_complex(&self, out: &mut [[f64; 2]], formula: Formula<[f64; 2]>) -> Result<(), Refusal> {
        let inputs = List::collect(
            formula.inputs.iter().map(|&(name, terms)| (name, cast_slice(terms))),
            self.workspaces.budget(),
        )?;
        let formula = Formula::<Complex64>::new(formula.text).inputs(&inputs).egf(formula.is_egf);
        self.compute_formula(out.len(), formula).map(|answer| answer.write(0, cast_slice_mut::<_, f64>(out)))
    }

    pub(crate) fn compute_formula<T: Scalar + Term>(
        &self,
        n: usize,
        formula: Formula<T>,
    ) -> Result<Answer<'_>, Refusal> {
        let team = Team {
            backend: self.backend,
            pool: &Pool::default(),
            workspaces: &self.workspaces,
            progress: &|_| true,
        };
        let in_doubles = |probe: &Probe, graph: &Graph, program: &Program| {
            self.run(&formula, probe, graph, program, self.workspaces.lease()?.scratch(), |terms| {
                let first = terms.first().map_or(Complex64::ZERO, |term| term.narrow().to_complex());
                check_finite(&[first])
                    .map(|()| (terms.iter().position(|term| term.mantissa != T::ZERO), [first.re, first.im]))
            })?
            .0
            .map_err(Fault::from)
        };
        within(
            &self.workspaces,
            || self.roots.release(),
            n,
            || {
                if n == 0 {
                    return Ok(Answer::EMPTY);
                }
                let inputs = formula.check(0, Error::NotFinite, "be finite", |term| {
                    term.parts().iter().all(|part| part.is_finite())
                })?;
                let (mut probe, mut lease) = (Probe::new(&team, &inputs), self.workspaces.lease()?);
                probe.in_doubles = Some(&in_doubles);
                let mut scratch = lease.scratch();
                let out = scratch.take::<T>(n)?;
                for by_trees in [false, true] {
                    let settings = formula.settings(
                        if T::PARTS == 1 { Numbers::Reals } else { Numbers::Complex },
                        n,
                        by_trees,
                    );
                    let plan = Plan::new(formula.text, &inputs, settings, &probe, self.workspaces.budget())?;
                    let outcome =
                        self.run(&formula, &probe, &plan.graph, &plan.program, scratch.nested(), |terms| {
                            Wide::export(self.backend, out, terms)
                        });
                    let exact =
                        Exact { team: &team, primes: &Primes::default(), plan: &plan, inputs: &inputs };
                    let is_done = match outcome {
                        Ok(((), has_cancelled)) if !has_cancelled || by_trees => Ok(true),
                        Ok(_) => improve(exact, out),
                        // A divisor has cancelled altogether.
                        Err(fault) if fault.error == Error::NoSeries => {
                            out.fill(T::ZERO);
                            improve(exact, out).and_then(|is_exact| is_exact.then_some(true).ok_or(fault))
                        }
                        Err(fault) => Err(fault),
                    };
                    if is_done.map_err(|fault| fault.explain(&plan.graph))? || !plan.took_logarithms {
                        break;
                    }
                }
                if check_finite(out).is_err() {
                    let k = out.iter().take_while(|&&term| check_finite(&[term]).is_ok()).count();
                    let cause =
                        format_args!("The coefficient of x^{k} in the result is too large for a double.");
                    return Err(Refusal::new(Error::NotFinite, 0..formula.text.len() as u32, cause));
                }
                Ok(Answer::of_doubles(lease))
            },
        )
    }

    /// Returns what `read` makes of the result, and whether terms may have cancelled.
    fn run<T: Scalar, R>(
        &self,
        formula: &Formula<T>,
        probe: &Probe,
        graph: &Graph,
        program: &Program,
        mut scratch: Scratch,
        read: impl FnOnce(&[Wide<T>]) -> R,
    ) -> Result<(R, bool), Fault> {
        let find_zeros =
            &|node, len, report: &mut dyn FnMut(usize)| probe.find_zeros(graph, node, len, report);
        let kind = OverDoubles {
            tools: self.tools(),
            inputs: formula.inputs,
            find_zeros,
            has_cancelled: Cell::new(false),
        };
        program.run(&kind, graph, &mut scratch).map(|terms| (read(terms), kind.has_cancelled.get()))
    }
}

/// Replaces terms by exact ones. Says whether it did so for all.
fn improve<T: Scalar>(exact: Exact, out: &mut [T]) -> Result<bool, Fault> {
    let (root, len) = (exact.plan.graph[exact.plan.program.root()], exact.plan.program.len());
    if !root.is_rational || root.reads_inputs && len > WITH_INPUTS {
        return Ok(false);
    }
    let max_primes = (MAX_RESIDUES / len.max(1024)).max(FEW_PRIMES);
    for front in [SAMPLE, len] {
        let (fractions, growth) = match exact.front(front, max_primes) {
            Err(Fault { error: Error::TooLong, .. }) => break,
            outcome => outcome?,
        };
        let mut has_lost = false;
        for (out, x) in out.iter_mut().zip(fractions.doubles()) {
            has_lost |= (*out - T::from_real(x)).size() > 1e-13 * x.abs();
            *out = T::from_real(x);
        }
        if front >= len
            || !(has_lost || exact.plan.took_logarithms)
            || growth.primes(len) > 8.0 * max_primes as f64
        {
            return Ok(front >= len);
        }
    }
    Ok(false)
}
