//! Formulas modulo the modulus of a context.

use std::cell::Cell;

use super::builder::Formula;
use super::expansion::Expansion;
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
        let n = formula.options.n_for_len(out.len())?;
        let expansion = self.compute_formula(n, formula)?;
        Ok(expansion.write(out))
    }

    /// Does what [`Self::expand`] does, for inputs that are any fractions. The fractions are not reduced
    /// first, so they keep their value in an exponent or a bound.
    pub fn expand_fractions<'a>(
        &self,
        out: &mut [u64],
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Powers, Error> {
        let n = formula.options.n_for_len(out.len())?;
        let expansion = self.compute_fractions(n, formula)?;
        Ok(expansion.write(out))
    }

    /// Computes `n` terms or rows of a formula whose inputs are residues.
    pub(crate) fn compute_formula(&self, n: usize, formula: Formula<u64>) -> Result<Expansion<'_>, Error> {
        let m = self.modulus.value;
        // A result of no terms reads no input, so no input is checked.
        let inputs = if n == 0 { &[] } else { formula.inputs };
        let inputs = Checked::new(inputs, m, ErrorCode::Unreduced, "be below the modulus", |term| term < m)?;
        self.expand_checked(n, formula.options, &inputs)
    }

    /// Computes `n` terms or rows of a formula whose inputs are fractions.
    pub(crate) fn compute_fractions<'a>(
        &self,
        n: usize,
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Expansion<'_>, Error> {
        let inputs = formula.checked_inputs()?;
        self.expand_checked(n, formula.options, &inputs)
    }

    /// Computes `n` terms or rows of a formula whose inputs have passed their checks.
    fn expand_checked(
        &self,
        n: usize,
        options: Options,
        inputs: &dyn Numbers,
    ) -> Result<Expansion<'_>, Error> {
        let len = options.result_len(n)?;
        if n == 0 {
            return Ok(Expansion::empty());
        }
        let resources = Resources::new(self.backend, &self.pool, &self.workspaces);
        let strategy = Modular {
            modulus: &self.modulus,
            run_in_context: &|call, compiled| self.run_program(call, compiled, len),
        };
        options.with_call(resources, n, Field::Rational, inputs, |call| {
            let (result, powers) = driver::expand(call, &strategy, &|| self.release_tables())?;
            let answer = match result {
                ModularResult::InContext(answer) => answer,
                ModularResult::Words(words) => self.answer_from_words(&words, len)?,
            };
            Ok(Expansion { answer, powers })
        })
    }

    /// Runs a program on this context's engine. Returns a result of `len` words, and the sum of the powers of
    /// the second variable that the run divided by.
    fn run_program(&self, call: &Call, compiled: &Compiled, len: usize) -> Result<(Answer<'_>, i64), Fault> {
        let outcome = &Cell::new(Ok(0));
        let job = RunProgram { call, compiled, outcome };
        let inverse_count = job.check(self, len)?;
        let built = self
            .build_answer(len, |out, scratch, threads| self.run(job, inverse_count, out, scratch, threads));
        // The fault says more than its code does, unless the error arose outside the program.
        if let Err(code) = &built
            && let Err(fault) = outcome.get()
            && fault.code == *code
        {
            return Err(fault);
        }
        let answer = built?;
        let divided_power = outcome.get()?;
        Ok((answer, divided_power))
    }

    /// Returns `words`, and then zeros, as an answer of `len` words.
    fn answer_from_words(&self, words: &[u64], len: usize) -> Result<Answer<'_>> {
        self.build_answer(len, |out, _, _| {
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
        Signature::of("formula").input("", &[])
    }

    fn check(self, context: &Context, _: usize) -> Result<usize> {
        // A program gets the inverses of as many of its indices as are units.
        let longest = context.units.longest(&context.modulus, self.compiled.program.indices);
        Ok(longest.saturating_sub(1))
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
        match outcome {
            Ok(_) => Ok(()),
            Err(fault) => Err(fault.code),
        }
    }
}
