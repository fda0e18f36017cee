//! From a tree to a graph.
//!
//! The [`Builder`] is the algebra of values, with a file for each family of operations. [`Lowering`] walks
//! the tree with it, unrolls sums and products, and sets up equations.

mod bounds;
mod builder;
mod calculus;
mod compose;
mod counting;
mod dilation;
mod equations;
mod functions;
mod lowering;
mod products;
mod ranges;
mod statements;
mod sums;

pub use functions::{EXP, arities, function_named};

use super::ir::graph::{Graph, Op};
use super::run::{Fault, Program};
use super::syntax::{Span, Tree};
use super::{Inputs, Ratio};
use crate::error::{Error, Refusal};
use crate::memory::{Budget, List, MAX_LEN};
use builder::{Builder, Stop};
use lowering::Lowering;

/// The most bits in an exact number.
pub const MAX_BITS: f32 = (1 << 24) as f32;

#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    Exact,
    Residues,
    Reals,
    Complex,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub numbers: Numbers,
    pub n: usize,
    pub is_egf: bool,
    /// Whether long products avoid logarithms, which divide by indices and may cancel.
    pub by_trees: bool,
}

/// Evaluates a part of a graph while it is planned. Its answers hold for the exact numbers, whatever the kind.
pub trait Oracle {
    /// The first term that is not zero.
    fn valuation(&self, graph: &Graph, program: &Program) -> Result<Option<usize>, Fault>;
    /// The first term, if it is a ratio of words.
    fn ratio(&self, graph: &Graph, program: &Program) -> Result<Option<Ratio>, Fault>;
    /// The parts of the first term. Only for doubles.
    fn double(&self, graph: &Graph, program: &Program) -> Result<[f64; 2], Fault>;
    /// Lets the caller cancel.
    fn pause(&self) -> Result<(), Error>;
}

/// A formula that is ready to run.
pub struct Plan<'a> {
    pub graph: Graph<'a>,
    pub program: Program,
    /// Whether [`Settings::by_trees`] would make another.
    pub took_logarithms: bool,
}

impl<'a> Plan<'a> {
    pub fn new(
        text: &'a str,
        inputs: &'a dyn Inputs,
        settings: Settings,
        oracle: &'a dyn Oracle,
        budget: &Budget,
    ) -> Result<Self, Refusal> {
        let tree = Tree::read(text, inputs, budget)?;
        // A division by x outside an infinite sum needs more of its terms. How many shows only at the end.
        let mut margin = 4;
        while margin < MAX_LEN {
            let mut builder = Builder {
                graph: Graph::new(text, budget)?,
                settings,
                inputs,
                oracle,
                horizon: (settings.n + margin) as i64,
                place: Span::default(),
                stack: List::new(budget),
                why: None,
                serial: 0,
                took_logarithms: false,
            };
            match Self::program(&tree, &mut builder) {
                Ok(program) => {
                    return Ok(Self {
                        graph: builder.graph,
                        program,
                        took_logarithms: builder.took_logarithms,
                    });
                }
                Err(Stop::Short(missing)) => margin = 2 * margin + missing,
                Err(Stop::Refused(error)) => {
                    return Err(builder.why.filter(|why| why.error() == error).unwrap_or(error.into()));
                }
            }
        }
        Err(Error::TooLong.into())
    }

    fn program(tree: &Tree, builder: &mut Builder<'a>) -> builder::Result<Program> {
        let result = Lowering::new(tree, builder)?.statements()?;
        let mut root = builder.without_pole(result).and_then(|result| builder.plain(result, 1))?;
        if builder.settings.is_egf {
            let factorials = builder.node(Op::Factorials)?;
            root = builder.node(Op::Hadamard(root, factorials.node))?.node;
        }
        builder.program(root, builder.settings.n as i64)
    }
}
