//! Formulas modulo a number. Where a step divides by a factor of the modulus, the result may still have a residue.

use super::exact::FirstTerms;
use super::lifting::{self, AdicRun};
use super::recurrence;
use super::strategy::{Form, Method, Setback, Strategy, Trial};
use crate::engine::{self, Coef};
use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::capabilities::{BASIC, SOLVING};
use crate::formula::compile::Compiled;
use crate::formula::ir::Op;
use crate::formula::kinds::residues::kind::{CAPABILITIES, Mode, OverResidues};
use crate::formula::kinds::residues::modulo::{Modulo, write_row};
use crate::formula::kinds::rows;
use crate::formula::kinds::rows::row::Row;
use crate::formula::kinds::rows::scalars::AsScalars;
use crate::formula::passes::Capabilities;
use crate::formula::run::Fault;
use crate::integer::{Primes, kept_prime};
use crate::memory::{List, Scratch, assign};
use crate::ring::Modulus;
use crate::series::exp::Algorithm;

/// The largest exact result that is worth computing only to reduce it, in bytes and in primes.
const MAX_DETOUR_BYTES: f64 = (1 << 29) as f64;
const MAX_DETOUR_PRIMES: usize = 1 << 12;
/// The exact result is first computed to this many terms.
const FIRST_DETOUR_LEN: usize = 32;
/// Each further exact result has this many times the terms of the last.
const DETOUR_LEN_FACTOR: usize = 8;
/// The growth of more than this many terms is trusted to predict the size of all.
const TRUSTED_LEN: usize = 1000;

/// A function that has the context of the modulus call [`run_on_engine`]. It returns the result, and the sum of the
/// powers of the second variable that the run divided by.
pub type RunInContext<'a, R> = dyn Fn(&Call, &Compiled) -> Result<(R, i64), Fault> + 'a;

/// The strategy for residues.
pub struct Modular<'a, R> {
    pub modulus: &'a Modulus,
    pub run_in_context: &'a RunInContext<'a, R>,
}

/// The residues of a result.
pub enum ModularResult<R> {
    /// A run has left the residues with its context.
    InContext(R),
    /// Another method has found the residues.
    Words(List<u64>),
}

impl<R> Strategy for Modular<'_, R> {
    type Output = ModularResult<R>;

    const CAPABILITIES: Capabilities = CAPABILITIES;

    fn methods() -> impl IntoIterator<Item = Method<Self>> {
        let adic = |name, run| Method {
            applies: |trial| Ok(lifting::suits_adic_numbers(trial)),
            ..Method::new(name, run)
        };
        let exact = || Method::new("the exact result, reduced", Self::by_exact_result);
        [
            recurrence::on_words(Self::directly),
            Method::new("one run modulo the modulus", Self::directly),
            Method {
                applies: |trial| Ok(lifting::suits_exact_divisions(trial)),
                ..Method::new(
                    "exact divisions, modulo higher powers of the small primes",
                    Self::by_exact_divisions,
                )
            },
            // Newton's iteration is faster, but a recurrence keeps the digits of more series.
            adic("p-adic numbers", |strategy: &Self, trial| {
                strategy.in_adic_numbers(trial, AdicRun { capabilities: SOLVING, transform_primes: 2 })
            }),
            adic("p-adic numbers with more digits", |strategy, trial| {
                strategy.in_adic_numbers(trial, AdicRun { capabilities: SOLVING, transform_primes: 3 })
            }),
            adic("p-adic numbers, by recurrences", |strategy, trial| {
                strategy.in_adic_numbers(trial, AdicRun { capabilities: BASIC, transform_primes: 3 })
            }),
            // A sum is cheap term by term, and a product is not. So a failed routine tries the exact result first.
            Method { applies: |trial| Ok(has_failed_in_routine(trial)), ..exact() },
            Method {
                form: Form::Literal,
                applies: |trial| Ok(trial.compiled.lowered.notes.has_literal_form),
                ..Method::new("one run, with sums and products term by term", Self::directly)
            },
            Method { applies: |trial| Ok(!has_failed_in_routine(trial)), ..exact() },
        ]
    }
}

impl<R> Modular<'_, R> {
    /// Makes one run on the context's engine. The method is unable if the run divides by a number that is no unit.
    fn directly(&self, trial: &mut Trial) -> Result<ModularResult<R>, Setback> {
        let call = trial.call;
        let unable = |node| Setback::Unable(Some(Fault::at(ErrorCode::NotInvertible, node)));
        let setback = |fault: Fault| {
            if fault.code == ErrorCode::NotInvertible { unable(fault.node) } else { trial.setback(fault) }
        };
        // The first term of a row, or the determinant of a linear system, may vanish only modulo the modulus. A
        // run modulo a random prime tells that from a zero over the rationals.
        match (self.run_in_context)(call, &trial.compiled) {
            Ok((result, divided_powers)) => {
                if divided_powers != 0 {
                    let true_powers = run_modulo_random_prime(trial).map_err(setback)?;
                    if true_powers != divided_powers {
                        return Err(unable(0));
                    }
                }
                Ok(ModularResult::InContext(result))
            }
            Err(fault) => {
                let has_lost_row =
                    call.has_rows() && matches!(fault.code, ErrorCode::NoSeries | ErrorCode::Precision);
                if fault.code == ErrorCode::Undetermined || has_lost_row {
                    run_modulo_random_prime(trial).map_err(setback)?;
                    return Err(unable(fault.node));
                }
                Err(setback(fault))
            }
        }
    }

    fn by_exact_divisions(&self, trial: &mut Trial) -> Result<ModularResult<R>, Setback> {
        lifting::by_exact_divisions(trial, self.modulus).map(ModularResult::Words)
    }

    fn in_adic_numbers(&self, trial: &mut Trial, run: AdicRun) -> Result<ModularResult<R>, Setback> {
        lifting::in_adic_numbers(trial, self.modulus, run).map(ModularResult::Words)
    }

    /// Computes ever more of the first terms exactly, so that a term without a residue, or a result that is too
    /// large, shows early.
    fn by_exact_result(&self, trial: &mut Trial) -> Result<ModularResult<R>, Setback> {
        let call = trial.call;
        let whole_len = trial.compiled.program.len();
        let first_terms = FirstTerms { call, compiled: &trial.compiled, primes: &Primes::default() };
        let mut len = FIRST_DETOUR_LEN;
        loop {
            let (fractions, growth) = match first_terms.compute(&call.resources, len, MAX_DETOUR_PRIMES) {
                Ok(computed) => computed,
                Err(fault) if fault.code == ErrorCode::TooLong => return Err(Setback::Unable(None)),
                Err(fault) => return Err(trial.setback(fault)),
            };
            if fractions.residues(self.modulus).any(|residue| residue.is_none()) {
                let cause = format_args!(
                    "A coefficient has no residue: its denominator shares a factor with the modulus."
                );
                return Err(call.refuse(ErrorCode::NotInvertible, cause).into());
            }
            if len >= whole_len {
                let words = List::collect(fractions.residues(self.modulus).flatten(), call.budget())?;
                return Ok(ModularResult::Words(words));
            }
            if len > TRUSTED_LEN && growth.bytes(call.numbers(whole_len)) > MAX_DETOUR_BYTES {
                return Err(Setback::Unable(None));
            }
            len *= DETOUR_LEN_FACTOR;
        }
    }
}

/// Whether the first run failed in a routine or an integral, as a product that has become an exponential does.
fn has_failed_in_routine(trial: &Trial) -> bool {
    let op = trial.first_fault.map(|fault| trial.compiled.graph[fault.node].op);
    matches!(op, Some(Op::Routine(..) | Op::OverIndices { .. }))
}

/// Runs the program modulo a random prime. Returns the sum of the powers of the second variable that it divided by.
fn run_modulo_random_prime(trial: &Trial) -> Result<i64, Fault> {
    let call = trial.call;
    let prime = Modulus::of_prime(kept_prime(0));
    let mut lease = call.resources.workspaces.lease()?;
    let run = Modulo::new(call, &trial.compiled.graph, &trial.compiled.program, &prime);
    let scratch = lease.scratch().watched(call.resources.reporter);
    run.fill(&mut [], scratch)
}

/// Fills `out` with the result, on the engine of a context. Returns the sum of the powers of the second variable
/// that the run divided by.
pub fn run_on_engine<E: engine::Modular>(
    call: &Call,
    compiled: &Compiled,
    engine: &E,
    algorithm: Algorithm,
    out: &mut [Coef<E>],
    scratch: Scratch,
) -> Result<i64, Fault> {
    let Compiled { graph, program, .. } = compiled;
    let backend = call.resources.backend;
    let kind = OverResidues { engine, algorithm, backend, inputs: call.inputs, mode: Mode::Plain };
    let mut scratch = scratch.watched(call.resources.reporter);
    if !call.has_rows() {
        let terms = program.run(&kind, graph, &mut scratch)?;
        assign(out, terms);
        return Ok(0);
    }
    bytemuck::fill_zeroes(out);
    let mut read = |k: usize, row: Row, terms: &[Coef<E>]| write_row(call, out, k, row, terms);
    let shape = rows::Shape { width: call.request.width, point: None };
    rows::run(call, &AsScalars(&kind), graph, program, shape, scratch, &mut read)
}
