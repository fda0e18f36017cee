//! Formulas modulo the modulus of a context.

use std::cell::Cell;

use super::builder::Formula;
use super::options::Options;
use crate::context::jobs::{Job, Signature};
use crate::context::{Answer, Context};
use crate::engine::{self, Coef};
use crate::error::{Error, ErrorCode, Result};
use crate::formula::inputs::{Checked, Numbers};
use crate::formula::methods::{Modular, ModularResult, run_on_engine};
use crate::formula::{Call, Compiled, Fault, Field, Powers, driver};
use crate::integer::{Int, Resources};
use crate::memory::Scratch;
use crate::series::exp::Algorithm;

impl Context {
    /// Fills `out` with the first coefficients of a formula: the exact ones, reduced. Returns the powers that they
    /// belong to.
    pub fn expand(&self, out: &mut [u64], formula: Formula<u64>) -> Result<Powers, Error> {
        let (answer, powers) = self.compute_formula(formula.options.rows(out.len())?, formula)?;
        answer.write(0, out);
        Ok(powers)
    }

    /// Works as [`Self::expand`], for inputs that are any fractions. They count as the exact numbers that they
    /// are, also in an exponent or a bound.
    pub fn expand_fractions<'a>(
        &self,
        out: &mut [u64],
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Powers, Error> {
        let (answer, powers) = self.compute_fractions(formula.options.rows(out.len())?, formula)?;
        answer.write(0, out);
        Ok(powers)
    }

    pub(crate) fn compute_formula(
        &self,
        n: usize,
        formula: Formula<u64>,
    ) -> Result<(Answer<'_>, Powers), Error> {
        let m = self.modulus.value;
        let inputs = if n == 0 { &[] } else { formula.inputs };
        let inputs = Checked::new(inputs, m, ErrorCode::Unreduced, "be below the modulus", |term| term < m)?;
        self.residues(n, formula.options, &inputs)
    }

    pub(crate) fn compute_fractions<'a>(
        &self,
        n: usize,
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<(Answer<'_>, Powers), Error> {
        self.residues(n, formula.options, &formula.checked_inputs()?)
    }

    fn residues(
        &self,
        n: usize,
        options: Options,
        inputs: &dyn Numbers,
    ) -> Result<(Answer<'_>, Powers), Error> {
        let len = options.numbers(n)?;
        if n == 0 {
            return Ok((Answer::EMPTY, Powers::default()));
        }
        let resources = Resources::new(self.backend, &self.pool, &self.workspaces);
        let strategy = Modular {
            modulus: &self.modulus,
            run_in_context: &|call, compiled| self.run_program(call, compiled, len),
        };
        options.call(resources, n, Field::Rational, inputs, |call| {
            let (result, powers) = driver::expand(call, &strategy, &|| self.release_tables())?;
            let answer = match result {
                ModularResult::InContext(answer) => answer,
                ModularResult::Words(words) => self.answer_of(&words, len)?,
            };
            Ok((answer, powers))
        })
    }

    /// Runs a program on this context's engine, for a result of `len` words.
    fn run_program(&self, call: &Call, compiled: &Compiled, len: usize) -> Result<(Answer<'_>, i64), Fault> {
        let outcome = &Cell::new(Ok(0));
        let job = RunProgram { call, compiled, outcome };
        let inverses = job.check(self, len)?;
        let answer = self.answer(len, |out, scratch, threads| self.run(job, inverses, out, scratch, threads));
        match (answer, outcome.get()) {
            (Err(code), Err(fault)) if fault.code == code => Err(fault),
            (answer, inverted) => Ok((answer?, inverted?)),
        }
    }

    /// Returns `words`, and then zeros, as an answer of `len` words.
    fn answer_of(&self, words: &[u64], len: usize) -> Result<Answer<'_>> {
        self.answer(len, |out, _, _| {
            out.fill(0);
            for (out, word) in out.chunks_mut(self.word_size()).zip(words) {
                out.copy_from_slice(&word.to_le_bytes()[..out.len()]);
            }
            Ok(())
        })
    }
}

/// A program as a job.
#[derive(Clone, Copy)]
struct RunProgram<'a> {
    call: &'a Call<'a>,
    compiled: &'a Compiled<'a>,
    /// A job returns only an error's code, so the rest of its outcome is left here.
    outcome: &'a Cell<Result<i64, Fault>>,
}

impl Job for RunProgram<'_> {
    fn signature(&self) -> Signature<'_> {
        Signature::of("formula", "", &[])
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        Ok(context.units.longest(&context.modulus, self.compiled.program.indices).saturating_sub(1))
    }

    fn run<E: engine::Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        scratch: Scratch,
    ) -> Result<()> {
        let outcome = run_on_engine(self.call, self.compiled, engine, algorithm, out, scratch);
        self.outcome.set(outcome);
        outcome.map(drop).map_err(|fault| fault.code)
    }
}
