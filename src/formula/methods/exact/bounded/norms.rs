//! Bounds on the whole terms of sums, products and sieves, from those of their operands.

use crate::error::ErrorCode;
use crate::formula::ir::{Graph, Id, Op, Routine, Sieved, Termwise};
use crate::formula::run::Program;
use crate::memory::List;

/// With a looser bound than this, taking primes until the result settles may well be cheaper.
const MAX_BITS: f64 = 800.0;
/// A result lies within a quarter of its modulus. One bit more covers the rounding of the bounds.
const SPARE_BITS: f64 = 3.0;

/// Upper bounds on the absolute values of a node's whole terms. They are infinite where none is known.
#[derive(Clone, Copy)]
pub struct Norms {
    pub largest: f64,
    pub sum: f64,
}

impl Norms {
    const UNKNOWN: Self = Self { largest: f64::INFINITY, sum: f64::INFINITY };
    const ZERO: Self = Self { largest: 0.0, sum: 0.0 };

    /// Returns the norms of terms of which only the `largest` is bounded.
    fn up_to(largest: f64) -> Self {
        Self { largest, ..Self::UNKNOWN }
    }

    /// Returns the norms of a product in which each term of one factor meets each of the other at most once.
    fn times(self, other: Self) -> Self {
        Self { largest: (self.largest * other.sum).min(self.sum * other.largest), sum: self.sum * other.sum }
    }

    /// Returns the bits of a modulus that holds the terms.
    pub fn modulus_bits(self) -> f64 {
        self.largest.max(1.0).log2() + SPARE_BITS
    }
}

/// The norms of the nodes of one program.
pub struct Bounds<'b> {
    graph: &'b Graph<'b>,
    pub norms: List<Norms>,
}

impl<'b> Bounds<'b> {
    pub fn new(graph: &'b Graph<'b>) -> Result<Self, ErrorCode> {
        Ok(Self { graph, norms: List::filled(Norms::ZERO, graph.nodes().len(), graph.budget())? })
    }

    /// Bounds the first `len` terms of a node by its operands. Returns `None` if its terms may not be whole, or have no
    /// rule.
    pub fn derive(&mut self, id: Id, len: usize) -> Option<Norms> {
        let graph = self.graph;
        let [a, b] = graph[id].op.ids().map(|operand| self.norms[operand.unwrap_or(0) as usize]);
        let count = len as f64;
        let norms = match graph[id].op {
            Op::One | Op::Sieved(Sieved::Moebius) => Norms::up_to(1.0),
            Op::Theta { .. } => Norms { largest: 2.0, sum: 2.0 * (2.0 * count).sqrt() + 3.0 },
            Op::Sieved(Sieved::Totient) => Norms::up_to(count),
            Op::Sieved(Sieved::Power(e)) => Norms::up_to(count.powf(e as f64)),
            Op::Digits(_) => Norms::up_to(graph[id].size.bits.exp2()),
            Op::Input { .. } => {
                // The growth of an input is the joint size of its terms.
                let size = graph[id].size;
                size.is_whole.then_some(Norms::up_to(size.bits.max(size.growth).exp2()))?
            }
            Op::Linear(..) | Op::Polya { .. } => self.of_sum(id, len)?,
            Op::Coefficient(..) | Op::Section { .. } | Op::Truncated(..) => a,
            Op::Product(..) | Op::Dirichlet(..) => a.times(b),
            Op::DivisorSums(_) => Norms::up_to(a.sum.min(a.largest * 2.0 * count.sqrt())),
            Op::Hadamard(..) => Norms::up_to(a.largest * b.largest),
            Op::Termwise(_, Termwise::Power(e)) => Norms::up_to(a.largest.powf(e as f64)),
            Op::TimesIndices { first, step, .. } => {
                Norms::up_to(a.largest * (first.unsigned_abs() as f64 + count * step.unsigned_abs() as f64))
            }
            Op::Routine(Routine::WholePower(e @ 1..), ..) => {
                Norms::up_to(a.largest * a.sum.powf(e as f64 - 1.0))
            }
            // An operation without a rule only leaves the result to the plain way.
            _ => return None,
        };
        let norms = Norms { sum: norms.sum.min(norms.largest * count), ..norms };
        self.norms[id as usize] = norms;
        (norms.largest < MAX_BITS.exp2()).then_some(norms)
    }

    /// Bounds a sum whose factors are whole.
    fn of_sum(&self, id: Id, len: usize) -> Option<Norms> {
        let mut total = Norms::ZERO;
        for term in self.graph.summands(id, len as i64) {
            let factor = term.scale.to_whole()?.unsigned_abs() as f64;
            total.largest += factor * self.norms[term.node as usize].largest;
            total.sum += factor * self.norms[term.node as usize].sum;
        }
        Some(total)
    }
}

/// Returns the norms of a program's result, if all its steps have whole terms with a small bound.
pub fn of_result(graph: &Graph, program: &Program) -> Result<Option<Norms>, ErrorCode> {
    let mut bounds = Bounds::new(graph)?;
    let is_bounded = program.steps.iter().all(|step| bounds.derive(step.node, step.len as usize).is_some());
    Ok(is_bounded.then(|| bounds.norms[program.root() as usize]))
}
