//! Formulas over the rationals.

use super::strategy::{Method, Setback, Strategy, Trial};
use crate::error::{Error, ErrorCode};
use crate::formula::call::Call;
use crate::formula::compile::Compiled;
use crate::formula::ir::{Id, Node, Op, Routine, Sieved};
use crate::formula::kinds::rationals::kind::{self as rationals, Rationals};
use crate::formula::kinds::rationals::reconstruct::{self, MAX_BITS, SizeGrowth};
use crate::formula::kinds::rationals::table::ByResidues;
use crate::formula::kinds::residues;
use crate::formula::kinds::residues::modulo::Modulo;
use crate::formula::passes::Capabilities;
use crate::formula::run::{Fault, Program};
use crate::integer::{Fractions, MAX_BYTES, Primes, Resources};
use crate::memory::{List, Scratch};
use crate::ring::Modulus;

/// The size of a result that is over four times as long is first estimated from this many terms, or rows.
const SAMPLE: usize = 1024;
const SAMPLE_ROWS: usize = 256;
/// The most numbers in a second sample, which comes before a refusal.
const MAX_SAMPLE: usize = 1 << 14;
/// From this size on, a few numbers are cheaper as they are than modulo primes.
const HUGE_BITS: f64 = (1 << 14) as f64;
/// The most numbers in all steps, and the most terms in the result, of a program that runs on fractions.
const FEW_NUMBERS: i64 = 1 << 14;
const FEW_TERMS: usize = 256;
/// The most primes for far terms of a long quotient, whose size shows in no other way.
const FAR_PRIMES: usize = 1 << 10;
/// This many of the nodes that may be too large are computed first, so that a refusal is quick.
const MAX_SUSPECTS: usize = 8;

/// The strategy for exact fractions.
pub struct Exact<'a> {
    pub primes: &'a Primes,
}

impl Strategy for Exact<'_> {
    type Output = Fractions;

    const CAPABILITIES: Capabilities = residues::kind::CAPABILITIES;

    fn methods() -> impl IntoIterator<Item = Method<Self>> {
        [
            Method {
                capabilities: Some(rationals::CAPABILITIES),
                applies: has_few_huge_numbers,
                ..Method::new("fractions of any size", Self::on_fractions)
            },
            Method::new("modulo many primes, and Chinese remainders", Self::modulo_primes),
        ]
    }
}

impl Exact<'_> {
    fn on_fractions(&self, trial: &mut Trial) -> Result<Fractions, Setback> {
        let program = trial.program(rationals::CAPABILITIES, trial.call.request.n)?;
        Ok(run_on_fractions(trial, &program)?)
    }

    fn modulo_primes(&self, trial: &mut Trial) -> Result<Fractions, Setback> {
        refuse_huge_numbers(trial)?;
        let call = trial.call;
        let front = Front { call, compiled: &trial.compiled, primes: self.primes };
        let max_primes = if has_far_terms(&trial.compiled) {
            FAR_PRIMES
        } else {
            front.refuse_if_too_large().map_err(|fault| trial.setback(fault))?;
            usize::MAX
        };
        let outcome = front.compute(&call.resources, trial.compiled.program.len(), max_primes);
        let (fractions, _) = outcome.map_err(|fault| trial.setback(fault))?;
        Ok(fractions)
    }
}

/// Computes the first terms of a result modulo many primes.
pub struct Front<'f> {
    pub call: &'f Call<'f>,
    pub compiled: &'f Compiled<'f>,
    pub primes: &'f Primes,
}

impl Front<'_> {
    /// Returns the first `len` terms, or as many as the result has, and how their sizes grow.
    pub fn compute(
        &self,
        resources: &Resources,
        len: usize,
        max_primes: usize,
    ) -> Result<(Fractions, SizeGrowth), Fault> {
        let Compiled { graph, program: whole, .. } = self.compiled;
        let shorter;
        let program = if len < whole.len() {
            shorter = Program::new(graph, whole.root(), len).map_err(|stop| Error::from(stop).code())?;
            &shorter
        } else {
            whole
        };
        let modulo = &|prime: &Modulus, out: &mut [u64], scratch: Scratch| {
            Modulo::new(self.call, graph, program, prime).fill(out, scratch).map(drop)
        };
        let numbers = ByResidues { len: self.call.numbers(program.len()), modulo };
        reconstruct::compute(resources, self.primes, numbers, max_primes)
    }

    /// Refuses a result whose first terms show that it will not fit in memory.
    fn refuse_if_too_large(&self) -> Result<(), Fault> {
        let call = self.call;
        let len = self.compiled.program.len();
        let sample = if call.has_rows() { SAMPLE_ROWS } else { SAMPLE };
        if len <= 4 * sample {
            return Ok(());
        }
        // A result is held twice while it is handed over, which makes up for an estimate that is twice too large.
        let fits = |bytes: f64| bytes <= MAX_BYTES && call.budget().allows(bytes as usize);
        let mut bytes = self.estimate_bytes(sample)?;
        if fits(bytes) {
            return Ok(());
        }

        // The terms of (1 + x)^5000 grow only for a while. So the trend has to hold past the powers that the
        // text names.
        let reach = self.compiled.graph.reach(self.compiled.lowered.root)?.degree.saturating_mul(4) as usize;
        let longer = reach.min(MAX_SAMPLE / call.columns.max(1)).min(len);
        if longer > sample {
            bytes = self.estimate_bytes(longer)?;
        }
        if bytes > MAX_BYTES {
            return Err(ErrorCode::TooLong.into());
        }
        if fits(bytes) { Ok(()) } else { Err(ErrorCode::OutOfMemory.into()) }
    }

    /// Extrapolates the bytes of the whole result from its first `sample` terms. It rather errs low.
    fn estimate_bytes(&self, sample: usize) -> Result<f64, Fault> {
        // The caller may cancel a sample, but its progress is none of the call's.
        let resources = self.call.resources;
        let quiet = Resources { progress: &|_| (resources.progress)(0.0), ..resources };
        let (first, _) = self.compute(&quiet, sample, usize::MAX)?;
        let all = first.bytes(first.len()) as f64;
        let half = first.bytes(first.len() / 2) as f64;
        // A logarithm in the sizes of the first terms looks like a higher power.
        let exponent = (all / half.max(8.0)).log2().clamp(0.0, 3.0) - 0.1;
        let times = self.compiled.program.len() as f64 / sample as f64;
        Ok(all * times.powf(exponent.max(0.0)))
    }
}

fn has_far_terms(compiled: &Compiled) -> bool {
    compiled.program.steps.iter().any(|step| matches!(compiled.graph[step.node].op, Op::FarTerms { .. }))
}

/// Returns about the bits of a node's numbers, if one step can make them huge. Other nodes count as 0.
fn sudden_bits(node: &Node) -> f64 {
    use Op::*;
    let if_known = if node.size.bits.is_finite() { node.size.bits } else { 0.0 };
    match node.op {
        Routine(self::Routine::WholePower(e), ..) if e > 1 << 10 => node.size.bits,
        Routine(self::Routine::WholePower(_), ..) | Digits(_) | Multinomial { .. } | Product(..) => if_known,
        Sieved(self::Sieved::Power(e)) => (e as f64).min(MAX_BITS),
        One | Constant(_) | Input { .. } | Sieved(_) | Theta { .. } | Transcendent(..) | Special(..) => 0.0,
        Linear(..) | Polya { .. } | Dirichlet(..) | DivisorSums(_) | Reciprocal(_) | Rows(..) => 0.0,
        Coefficient(..) | Section { .. } | Truncated(..) | From(..) | Hadamard(..) | Termwise(..) => 0.0,
        TimesIndices { .. } | OverIndices { .. } | Routine(..) | OnlineComposition(..) | FarTerms { .. } => {
            0.0
        }
        LambertW { .. } | BigO { .. } | Undefined | FixedPoint(_) | Argument(_) | Unknown(_) => 0.0,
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
    Ok(List::collect(used.iter().copied().filter(|&id| is_large(sudden_bits(&graph[id]))), graph.budget())?)
}

/// Whether the program has so few numbers, and such huge ones, that they are cheaper as they are.
fn has_few_huge_numbers(trial: &mut Trial) -> Result<bool, Error> {
    if trial.call.has_rows() || trial.compiled.program.len() > FEW_TERMS {
        return Ok(false);
    }
    if !has_far_terms(&trial.compiled) && nodes_of_size(&trial.compiled, |bits| bits >= HUGE_BITS)?.is_empty()
    {
        return Ok(false);
    }
    let program = trial.program(rationals::CAPABILITIES, trial.call.request.n)?;
    let lens = || program.steps.iter().map(|step| step.len);
    Ok(lens().all(|len| len <= 4 * FEW_TERMS as i64) && lens().sum::<i64>() <= FEW_NUMBERS)
}

/// Refuses a power or a product whose first term is too large. Residues would show that only at great cost.
fn refuse_huge_numbers(trial: &mut Trial) -> Result<(), Error> {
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

fn run_on_fractions(trial: &Trial, program: &Program) -> Result<Fractions, Error> {
    let call = trial.call;
    let graph = &trial.compiled.graph;
    let kind = Rationals::new(call)?;
    let mut lease = call.resources.workspaces.lease()?;
    let mut scratch = lease.scratch().watched(call.resources.reporter);
    let terms = program.run(&kind, graph, &mut scratch).map_err(|fault| fault.explain(graph))?;
    Ok(kind.export(terms)?)
}
