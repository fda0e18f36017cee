//! A formula modulo one number, with tables of its own.

use crate::engine::{Remainders, RootTables};
use crate::formula::{Fault, Graph, Program};
use crate::lanes::{Backend, with_simd};
use crate::memory::Scratch;
use crate::ring::{Modulus, Residues, Units, fill_inverses};
use crate::series::exp::Algorithm;
use crate::series::kind::{OverResidues, Reducible};
use crate::threads::Threads;

/// A program with all that it reads.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub graph: &'a Graph<'a>,
    pub program: &'a Program,
    pub inputs: &'a dyn Reducible,
}

impl Task<'_> {
    pub fn modulo<'s>(
        self,
        backend: Backend,
        modulus: &Modulus,
        scratch: &mut Scratch<'s>,
    ) -> Result<&'s [u64], Fault> {
        let count = Units::default().longest(modulus, self.program.indices).saturating_sub(1);
        let (inverses, roots) = (scratch.take(count)?, RootTables::default());
        with_simd!(backend, simd => {
            let ring = Residues::new(simd, modulus, Threads::ONE);
            fill_inverses(&ring, inverses);
            let engine = &Remainders { ring: Residues { inverses, ..ring }, roots: &roots };
            self.program.run(&OverResidues { engine, algorithm: Algorithm::Auto, backend, inputs: self.inputs }, self.graph, scratch)
        })
    }
}
