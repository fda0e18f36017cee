//! A program modulo one number, with tables of its own.

use super::kind::{Mode, OverResidues};
use crate::engine::{RootTables, Transforms};
use crate::error::ErrorCode;
use crate::formula::call::Call;
use crate::formula::ir::Graph;
use crate::formula::kinds::rows::row::Row;
use crate::formula::kinds::rows::scalars::AsScalars;
use crate::formula::kinds::rows::{self, Reader};
use crate::formula::run::{Cache, Fault, Program};
use crate::memory::{List, Scratch, assign};
use crate::ring::{Modulus, Units};
use crate::series::exp::Algorithm;

#[derive(Clone, Copy)]
pub struct Modulo<'a> {
    pub call: &'a Call<'a>,
    pub graph: &'a Graph<'a>,
    pub program: &'a Program,
    pub modulus: &'a Modulus,
    pub mode: Mode<'a>,
}

enum Destination<'a> {
    Terms(&'a mut [u64], Option<&'a mut dyn Cache<u64>>),
    Rows((usize, Option<u64>), Reader<'a, u64>),
}

impl<'a> Modulo<'a> {
    pub fn new(call: &'a Call, graph: &'a Graph, program: &'a Program, modulus: &'a Modulus) -> Self {
        Self { call, graph, program, modulus, mode: Mode::Plain }
    }

    /// Fills `out` with the last numbers of the result. Returns what [`rows::run`] does.
    pub fn fill(self, out: &mut [u64], scratch: Scratch) -> Result<i64, Fault> {
        let call = self.call;
        if !call.has_rows() {
            return self.run(Destination::Terms(out, None), scratch);
        }
        let mut all = List::filled(0, call.numbers(self.program.len()), call.budget())?;
        let inverted = self.rows((call.request.width, None), scratch, &mut |k, row, terms| {
            write_row(call, &mut all, k, row, terms)
        })?;
        out.copy_from_slice(&all[all.len() - out.len()..]);
        Ok(inverted)
    }

    /// The same in one variable, for a program with steps that are given.
    pub fn fill_after(
        self,
        out: &mut [u64],
        cache: &mut dyn Cache<u64>,
        scratch: Scratch,
    ) -> Result<(), Fault> {
        self.run(Destination::Terms(out, Some(cache)), scratch).map(drop)
    }

    /// As [`rows::run`].
    pub fn rows(
        self,
        shape: (usize, Option<u64>),
        scratch: Scratch,
        read: Reader<u64>,
    ) -> Result<i64, Fault> {
        self.run(Destination::Rows(shape, read), scratch)
    }

    fn run(self, output: Destination, mut scratch: Scratch) -> Result<i64, Fault> {
        let Self { call, graph, program, modulus, mode } = self;
        let count = Units::default().longest(modulus, program.indices).saturating_sub(1);
        let inverses = scratch.take(count)?;
        let roots = RootTables::default();
        let backend = call.resources.backend;
        let engine = &Transforms::alone(backend, modulus, &roots, inverses);
        let kind = OverResidues { engine, algorithm: Algorithm::Auto, backend, inputs: call.inputs, mode };
        match output {
            Destination::Rows(shape, read) => {
                rows::run(call, &AsScalars(&kind), (graph, program), shape, scratch, read)
            }
            Destination::Terms(out, cache) => {
                let terms = match cache {
                    Some(cache) => program.run_with(&kind, graph, cache, &mut scratch),
                    None => program.run(&kind, graph, &mut scratch),
                }?;
                assign(out, &terms[terms.len().saturating_sub(out.len())..]);
                Ok(0)
            }
        }
    }
}

/// Writes row k of a result whose numbers are exact.
pub fn write_row<C: bytemuck::Pod>(
    call: &Call,
    all: &mut [C],
    k: usize,
    row: Row,
    terms: &[C],
) -> Result<(), Fault> {
    let poles = rows::write(&mut all[k * call.columns..][..call.columns], row, terms)?;
    if poles.is_empty() { Ok(()) } else { Err(ErrorCode::NoSeries.into()) }
}
