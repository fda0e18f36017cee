//! A program modulo one number, with tables of its own.

use bytemuck::Pod;

use super::kind::{Mode, OverResidues};
use crate::engine::{RootTables, Transforms};
use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::ir::Graph;
use crate::formula::kinds::rows::row::Row;
use crate::formula::kinds::rows::scalars::AsScalars;
use crate::formula::kinds::rows::{self, Reader, Shape};
use crate::formula::run::{Cache, Fault, Program};
use crate::integer::random_prime;
use crate::memory::{List, Scratch, assign};
use crate::ring::{Modulus, Units};
use crate::series::exp::Algorithm;

/// A program to run modulo a number that no context has.
#[derive(Clone, Copy)]
pub struct Modulo<'a> {
    pub call: &'a Call<'a>,
    pub graph: &'a Graph<'a>,
    pub program: &'a Program,
    pub modulus: &'a Modulus,
    pub mode: Mode<'a>,
}

/// Where the result of a run goes.
enum Destination<'a> {
    /// In one variable, the last terms go to `out`. The `cache` has the steps that are given.
    Terms { out: &'a mut [u64], cache: Option<&'a mut dyn Cache<u64>> },
    /// In two variables, each row goes to `read`.
    Rows { shape: Shape<u64>, read: Reader<'a, u64> },
}

impl<'a> Modulo<'a> {
    pub fn new(call: &'a Call, graph: &'a Graph, program: &'a Program, modulus: &'a Modulus) -> Self {
        Self { call, graph, program, modulus, mode: Mode::Plain }
    }

    /// Fills `out` with the last numbers of the result. Returns the sum of the powers of the second variable
    /// that the run divided by.
    pub fn fill(self, out: &mut [u64], scratch: Scratch) -> Result<i64, Fault> {
        let call = self.call;
        if !call.has_rows() {
            return self.run(Destination::Terms { out, cache: None }, scratch);
        }
        let mut all = List::filled(0u64, call.numbers(self.program.len()), call.budget())?;
        let shape = Shape { width: call.request.width, point: None };
        let mut read = |k: usize, row: Row, terms: &[u64]| write_row(call, &mut all[..], k, row, terms);
        let divided_powers = self.rows(shape, scratch, &mut read)?;
        out.copy_from_slice(&all[all.len() - out.len()..]);
        Ok(divided_powers)
    }

    /// Fills `out` with the last terms of a result in one variable. The given steps come from the `cache`.
    pub fn fill_with_cache(
        self,
        out: &mut [u64],
        cache: &mut dyn Cache<u64>,
        scratch: Scratch,
    ) -> Result<(), Fault> {
        self.run(Destination::Terms { out, cache: Some(cache) }, scratch)?;
        Ok(())
    }

    /// Shows each row of the result to `read`. Returns the sum of the powers of the second variable that the
    /// run divided by.
    pub fn rows(self, shape: Shape<u64>, scratch: Scratch, read: Reader<u64>) -> Result<i64, Fault> {
        self.run(Destination::Rows { shape, read }, scratch)
    }

    fn run(self, destination: Destination, mut scratch: Scratch) -> Result<i64, Fault> {
        let Self { call, graph, program, modulus, mode } = self;
        let invertible_indices = Units::default().longest(modulus, program.indices).saturating_sub(1);
        let inverses = scratch.take(invertible_indices)?;
        let roots = RootTables::default();
        let backend = call.resources.backend;
        let engine = &Transforms::alone(backend, modulus, &roots, inverses);
        let kind = OverResidues { engine, algorithm: Algorithm::Auto, backend, inputs: call.inputs, mode };
        match destination {
            Destination::Rows { shape, read } => {
                rows::run(call, &AsScalars(&kind), graph, program, shape, scratch, read)
            }
            Destination::Terms { out, cache } => {
                let terms = match cache {
                    Some(cache) => program.run_with(&kind, graph, cache, &mut scratch)?,
                    None => program.run(&kind, graph, &mut scratch)?,
                };
                assign(out, &terms[terms.len().saturating_sub(out.len())..]);
                Ok(0)
            }
        }
    }
}

/// Writes row k of a result into `all` its numbers. The numbers are exact, so any negative power is a pole.
pub fn write_row<C: Pod>(call: &Call, all: &mut [C], k: usize, row: Row, terms: &[C]) -> Result<(), Fault> {
    let out = &mut all[k * call.columns..][..call.columns];
    let poles = rows::write(out, row, terms)?;
    if poles.is_empty() { Ok(()) } else { Err(ErrorCode::NoSeries.into()) }
}

/// Returns a random value for the second variable. It has 63 bits, so it is reduced modulo each random prime.
pub fn random_point() -> u64 {
    random_prime() >> 1
}
