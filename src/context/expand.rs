//! Formulas in each context.

use std::cell::{Cell, RefCell};
use std::fmt::Write;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::formula::{Formula, Options};
use super::jobs::{self, Job};
use super::{Answer, Context, FloatContext, IntContext};
use crate::engine::{Coef, Modular};
use crate::error::{Error, ErrorCode};
use crate::float::{Accuracy, Scalar};
use crate::formula::call::Call;
use crate::formula::inputs::{Checked, InputTerm, Numbers};
use crate::formula::methods::doubles::{self, Doubles, Method};
use crate::formula::methods::modular::{self, Outcome};
use crate::formula::methods::{digits, exact};
use crate::formula::oracle::probe::longest_row;
use crate::formula::{Compiled, Fault, Field, Powers};
use crate::integer::{Fractions, Int, Ints, Resources};
use crate::memory::{List, Scratch};
use crate::series::exp::Algorithm;
use crate::threads::Pool;

type Result<T> = std::result::Result<T, Error>;

fn checked_fractions<'a>(formula: &Formula<'a, [Int<'a>; 2]>) -> Result<Checked<'a, [Int<'a>; 2]>> {
    Checked::new(formula.inputs, 0, ErrorCode::Argument, "not have the denominator 0", |[_, below]| {
        !below.limbs().is_empty()
    })
}

impl Context {
    /// The first coefficients of a formula: the exact ones, reduced.
    pub fn formula(&self, out: &mut [u64], formula: Formula<u64>) -> Result<()> {
        self.expand(out, formula).map(drop)
    }

    /// The same, with the powers that they belong to.
    pub fn expand(&self, out: &mut [u64], formula: Formula<u64>) -> Result<Powers> {
        self.compute_formula(formula.options.rows(out.len())?, formula)
            .map(|(answer, powers)| (answer.write(0, out), powers).1)
    }

    /// The same for inputs that are any fractions. Those count as they are, also in an exponent or a bound.
    pub fn expand_fractions<'a>(
        &self,
        out: &mut [u64],
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Powers> {
        self.compute_fractions(formula.options.rows(out.len())?, formula)
            .map(|(answer, powers)| (answer.write(0, out), powers).1)
    }

    pub(crate) fn compute_formula(&self, n: usize, formula: Formula<u64>) -> Result<(Answer<'_>, Powers)> {
        let m = self.modulus.value;
        let inputs = if n == 0 { &[] } else { formula.inputs };
        self.residues(
            n,
            formula.options,
            &Checked::new(inputs, m, ErrorCode::Unreduced, "be below the modulus", |term| term < m)?,
        )
    }

    pub(crate) fn compute_fractions<'a>(
        &self,
        n: usize,
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<(Answer<'_>, Powers)> {
        self.residues(n, formula.options, &checked_fractions(&formula)?)
    }

    fn residues(&self, n: usize, options: Options, inputs: &dyn Numbers) -> Result<(Answer<'_>, Powers)> {
        let len = options.numbers(n)?;
        if n == 0 {
            return Ok((Answer::EMPTY, Powers::default()));
        }
        let resources = Resources::new(self.backend, &self.pool, &self.workspaces);
        options.call((resources, &|| self.release_tables()), (n, Field::Rational, inputs), &|call| {
            match modular::terms(call, &self.modulus, &|plan| self.run_plan(call, plan, len))? {
                (Outcome::Direct(answer), powers) => Ok((answer, powers)),
                (Outcome::Words(words), powers) => Ok((
                    self.answer(len, |out, _, _| {
                        self.write_words(out, &words);
                        Ok(())
                    })?,
                    powers,
                )),
            }
        })
    }

    fn run_plan(
        &self,
        call: &Call,
        plan: &Compiled,
        len: usize,
    ) -> std::result::Result<(Answer<'_>, i64), Fault> {
        let outcome = &Cell::new(Ok(0));
        let job = Run { call, plan, outcome };
        let inverses = job.check(self, len)?;
        match (
            self.answer(len, |out, scratch, threads| self.run(job, inverses, out, scratch, threads)),
            outcome.get(),
        ) {
            (Err(error), Err(fault)) if fault.code == error => Err(fault),
            (answer, inverted) => Ok((answer?, inverted?)),
        }
    }

    fn write_words(&self, out: &mut [u8], words: &[u64]) {
        out.fill(0);
        out.chunks_mut(self.word_size())
            .zip(words)
            .for_each(|(out, word)| out.copy_from_slice(&word.to_le_bytes()[..out.len()]));
    }
}

#[derive(Clone, Copy)]
struct Run<'a> {
    call: &'a Call<'a>,
    plan: &'a Compiled<'a>,
    outcome: &'a Cell<std::result::Result<i64, Fault>>,
}

impl Job for Run<'_> {
    fn call(&self) -> jobs::Signature<'_> {
        jobs::Signature::of("formula", "", &[])
    }

    fn check(self, context: &Context, _: usize) -> crate::error::Result<usize> {
        Ok(context.units.longest(&context.modulus, self.plan.program.indices).saturating_sub(1))
    }

    fn run<E: Modular>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [Coef<E>],
        scratch: Scratch,
    ) -> crate::error::Result<()> {
        self.outcome.set(modular::run(self.call, self.plan, (engine, algorithm), out, scratch));
        self.outcome.get().map(drop).map_err(|fault| fault.code)
    }
}

impl FloatContext {
    /// The first coefficients of a formula. Each is right to 1e-10 of itself, whether or not terms cancel.
    pub fn formula(&self, out: &mut [f64], formula: Formula<f64>) -> Result<()> {
        self.expand(out, formula).map(drop)
    }

    /// The same over the complex numbers.
    pub fn formula_complex(&self, out: &mut [[f64; 2]], formula: Formula<[f64; 2]>) -> Result<()> {
        self.expand_complex(out, formula).map(drop)
    }

    /// As [`Self::formula`], with the powers that the coefficients belong to.
    pub fn expand(&self, out: &mut [f64], formula: Formula<f64>) -> Result<Powers> {
        self.compute_formula(formula.options.rows(out.len())?, formula)
            .map(|(answer, powers)| (answer.write(0, out), powers).1)
    }

    /// The same over the complex numbers.
    pub fn expand_complex(
        &self,
        out: &mut [[f64; 2]],
        Formula { inputs, options }: Formula<[f64; 2]>,
    ) -> Result<Powers> {
        let inputs = List::collect(
            inputs.iter().map(|&(name, terms)| (name, cast_slice(terms))),
            self.workspaces.budget(),
        )?;
        let (answer, powers) = self
            .compute_formula::<Complex64>(options.rows(out.len())?, Formula { inputs: &inputs, options })?;
        answer.write(0, cast_slice_mut::<_, f64>(out));
        Ok(powers)
    }

    /// As [`Self::expand`], for inputs that are any fractions. They count as the exact numbers that they are.
    pub fn expand_fractions<'a>(
        &self,
        out: &mut [f64],
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Powers> {
        let (answer, powers) = self.compute_fractions::<f64>(formula.options.rows(out.len())?, formula)?;
        answer.write(0, out);
        Ok(powers)
    }

    /// As [`Self::expand_complex`], for inputs that are any fractions.
    pub fn expand_complex_fractions<'a>(
        &self,
        out: &mut [[f64; 2]],
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<Powers> {
        let (answer, powers) =
            self.compute_fractions::<Complex64>(formula.options.rows(out.len())?, formula)?;
        answer.write(0, cast_slice_mut::<_, f64>(out));
        Ok(powers)
    }

    pub(crate) fn compute_formula<T: Scalar + InputTerm>(
        &self,
        n: usize,
        formula: Formula<T>,
    ) -> Result<(Answer<'_>, Powers)> {
        self.in_doubles(n, formula, formula.options.method())
    }

    pub(crate) fn compute_fractions<'a, T: Scalar>(
        &self,
        n: usize,
        formula: Formula<'a, [Int<'a>; 2]>,
    ) -> Result<(Answer<'_>, Powers)> {
        self.doubles::<T>(n, formula.options, &checked_fractions(&formula)?, formula.options.method())
    }

    pub(super) fn in_doubles<T: Scalar + InputTerm>(
        &self,
        n: usize,
        formula: Formula<T>,
        method: Method,
    ) -> Result<(Answer<'_>, Powers)> {
        let inputs = if n == 0 { &[] } else { formula.inputs };
        let is_finite = |term: T| term.parts().iter().all(|part| part.is_finite());
        let inputs = Checked::new(inputs, 0, ErrorCode::NotFinite, "be finite", is_finite)?;
        self.doubles::<T>(n, formula.options, &inputs, method)
    }

    fn doubles<T: Scalar>(
        &self,
        n: usize,
        options: Options,
        inputs: &dyn Numbers,
        method: Method,
    ) -> Result<(Answer<'_>, Powers)> {
        let len = options.numbers(n)?;
        if n == 0 {
            return Ok((Answer::EMPTY, Powers::default()));
        }
        let field = if T::PARTS == 1 { Field::Real } else { Field::Complex };
        let tools = self.tools(if method == Method::OnePass { Accuracy::InNorm } else { Accuracy::BySizes });
        let pool = Pool::default();
        let resources = Resources::new(self.backend, &pool, &self.workspaces);
        options.call((resources, &|| self.roots.release()), (n, field, inputs), &|call| {
            let mut lease = self.workspaces.lease()?;
            let mut scratch = lease.scratch();
            let powers = Doubles { call, tools, method }.fill::<T>(scratch.take(len)?, scratch)?;
            Ok((Answer::of_doubles(lease), powers))
        })
    }
}

impl IntContext {
    /// The first `n` coefficients of a formula, as numerators and positive denominators in lowest terms. A term
    /// of an input is a numerator and a denominator too.
    pub fn formula(&self, n: usize, formula: Formula<[Int; 2]>) -> Result<[Ints; 2]> {
        self.expand(n, formula).map(|(parts, _)| parts)
    }

    /// The same, with the powers that they belong to.
    pub fn expand(&self, n: usize, formula: Formula<[Int; 2]>) -> Result<([Ints; 2], Powers)> {
        let len = formula.options.numbers(n)?;
        let finish = |(fractions, powers): (Fractions, Powers)| Ok((fractions.to_ints(len)?, powers));
        match n {
            0 => finish((Fractions::new(self.budget()), Powers::default())),
            _ => self
                .call(n, formula, Field::Rational, &|call| exact::terms(call, &self.primes).and_then(finish)),
        }
    }

    /// The coefficients of a formula, each right to 2^−`bits` of itself. Number k is mantissa k of the result times
    /// 2^`exponents[k]`. A [complex](Formula::complex) coefficient is two numbers.
    pub fn expand_real(
        &self,
        exponents: &mut [i64],
        bits: usize,
        formula: Formula<[Int; 2]>,
    ) -> Result<(Ints, Powers)> {
        let parts = 1 + usize::from(formula.options.is_complex);
        let n = formula.options.rows(exponents.len() / parts).and_then(|n| {
            exponents.len().is_multiple_of(parts).then_some(n).ok_or(ErrorCode::Argument.into())
        })?;
        let (mantissas, own, powers) = self.compute_real(n, bits, formula)?;
        crate::memory::assign(exponents, &own);
        Ok((mantissas, powers))
    }

    /// The exponents may lack their last zeros.
    pub(crate) fn compute_real(
        &self,
        n: usize,
        bits: usize,
        formula: Formula<[Int; 2]>,
    ) -> Result<(Ints, List<i64>, Powers)> {
        let is_complex = formula.options.is_complex;
        let len = formula.options.numbers(n)? << u8::from(formula.options.is_complex);
        if !(1..=digits::MAX_BITS).contains(&bits) {
            let error = if bits == 0 { ErrorCode::Argument } else { ErrorCode::Precision };
            return Err(Error::new(error, 0..0, format_args!("The precision must be from 1 to 2^20 bits.")));
        }
        let finish = |(fractions, exponents, powers): (Fractions, List<i64>, Powers)| {
            let [mantissas, _] = fractions.to_ints(len)?;
            Ok((mantissas, exponents, powers))
        };
        match n {
            0 => finish((Fractions::new(self.budget()), List::new(self.budget()), Powers::default())),
            _ => self.call(n, formula, if is_complex { Field::Complex } else { Field::Real }, &|call| {
                digits::terms(call, bits).and_then(finish)
            }),
        }
    }

    /// The columns that `n` rows of a formula in two variables fill, if each row is proven to be a polynomial. That is
    /// tried with up to the formula's [columns](Formula::columns).
    pub fn columns(&self, n: usize, formula: Formula<[Int; 2]>) -> Result<Option<usize>> {
        let formula = formula.columns(formula.options.columns.max(1));
        formula.options.numbers(n)?;
        if n == 0 { Ok(Some(0)) } else { self.call(n, formula, Field::Complex, &longest_row) }
    }

    /// Writes the plan for `n` terms of a formula, with each step's length and method, and computes none. It is that for
    /// exact numbers and residues, or if they `are_rounded` for doubles. Its form is no promise.
    pub fn explain(
        &self,
        n: usize,
        formula: Formula<[Int; 2]>,
        are_rounded: bool,
        out: &mut dyn Write,
    ) -> Result<()> {
        let (field, capabilities) = if are_rounded {
            (Field::Complex, doubles::CAPABILITIES)
        } else {
            (Field::Rational, exact::CAPABILITIES)
        };
        let out = RefCell::new(out);
        formula.options.numbers(n)?;
        self.call(n.max(1), formula, field, &|call| call.explain(capabilities, *out.borrow_mut()))
    }

    fn call<R>(
        &self,
        n: usize,
        formula: Formula<[Int; 2]>,
        field: Field,
        work: &dyn Fn(&Call) -> Result<R>,
    ) -> Result<R> {
        let own = self.progress.as_deref().map(|progress| progress as _);
        let options = Options { progress: formula.options.progress.or(own), ..formula.options };
        options.call((self.resources(&|_| true), &|| {}), (n, field, &checked_fractions(&formula)?), work)
    }
}
