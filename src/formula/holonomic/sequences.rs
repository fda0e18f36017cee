//! The nodes whose terms, or the ratios of whose terms, are a rational function of the index.

use super::obstacle::{Obstacle, Result, if_suited, present, require};
use super::polynomial::MAX_START;
use super::rational::Rational;
use crate::formula::ir::{Graph, Id, Op, Sieved, Termwise, Value};
use crate::memory::List;

/// The largest step of a section, and the largest exponent of a power.
const MAX_FACTORS: i64 = 16;

/// A rational function of the index k. From k = `from` on, it has no pole and says something true.
pub struct Law {
    pub function: Rational,
    pub from: i64,
}

impl Law {
    /// Returns the law of the sequence whose term k is this one's term first + k·step. It holds from `least` on
    /// at the earliest.
    fn at_line(&self, first: i64, step: i64, least: i64) -> Result<Self> {
        let from = num_integer::div_ceil(self.from.saturating_sub(first), step).max(least);
        require(from <= MAX_START as i64)?;
        Ok(Self { function: self.function.at_line(first, step)?, from })
    }

    fn times(&self, other: &Self) -> Result<Self> {
        Ok(Self { function: self.function.times(&other.function)?, from: self.from.max(other.from) })
    }

    fn scaled(&self, factor: &Rational) -> Result<Self> {
        Ok(Self { function: self.function.times(factor)?, from: self.from })
    }

    /// Returns the power e. A negative one holds only past the function's zeros.
    fn power(&self, e: i64) -> Result<Self> {
        require((-1..=MAX_FACTORS).contains(&e))?;
        let function = self.function.power(e)?;
        let past_poles = if e < 0 { function.den.past_roots()? as i64 } else { 0 };
        Ok(Self { function, from: self.from.max(past_poles) })
    }

    /// Turns the law of some terms into the law of their ratios.
    fn ratios(&self) -> Result<Self> {
        self.times(&self.power(-1)?.at_line(-1, 1, 1)?)
    }
}

/// What is known of a node as a sequence.
enum Pattern {
    /// Term k is the function at k.
    Terms(Law),
    /// Term k is term k − 1 times the function at k. The law starts at 1 or later.
    Ratios(Law),
}

/// The patterns of the nodes that one node depends on.
struct Patterns<'g> {
    graph: &'g Graph<'g>,
    /// The nodes, in rising order.
    nodes: &'g [Id],
    /// The pattern of each node that has had its turn.
    found: List<Option<Pattern>>,
}

/// Returns the law of the ratios of a node's terms, if it is a hypergeometric sequence by the way it is made.
pub fn ratios(graph: &Graph, root: Id) -> Result<Law> {
    let nodes = graph.reachable([root], |_| true)?;
    let mut patterns = Patterns { graph, nodes: &nodes, found: List::new(graph.budget()) };
    for &id in nodes.iter() {
        let pattern = if_suited(patterns.pattern(id))?;
        patterns.found.push(pattern)?;
    }
    patterns.ratios(root)
}

impl Patterns<'_> {
    fn of(&self, id: Id) -> Result<&Pattern> {
        present(self.found[present(self.nodes.binary_search(&id).ok())?].as_ref())
    }

    fn terms(&self, id: Id) -> Result<&Law> {
        if let Pattern::Terms(law) = self.of(id)? { Ok(law) } else { Err(Obstacle::Unsuited) }
    }

    fn ratios(&self, id: Id) -> Result<Law> {
        match self.of(id)? {
            Pattern::Terms(law) => law.ratios(),
            Pattern::Ratios(law) => law.power(1),
        }
    }

    /// Returns the pattern of a node, from those of its operands.
    fn pattern(&self, id: Id) -> Result<Pattern> {
        if let Some(law) = if_suited(self.law_of_terms(id))? {
            return Ok(Pattern::Terms(law));
        }
        self.law_of_ratios(id).map(Pattern::Ratios)
    }

    /// Returns the terms of a node as a function of the index. An operation without a rule has no such law.
    fn law_of_terms(&self, id: Id) -> Result<Law> {
        let budget = self.graph.budget();
        match self.graph[id].op {
            Op::Sieved(Sieved::Power(e)) => {
                Law { function: Rational::line(1, 1, budget)?, from: 0 }.power(e as i64)
            }
            Op::TimesIndices { a, first, step } => {
                self.terms(a)?.scaled(&Rational::line(first, step, budget)?)
            }
            Op::Hadamard(a, b) => self.terms(a)?.times(self.terms(b)?),
            Op::Termwise(a, Termwise::Reciprocal) => self.terms(a)?.power(-1),
            Op::Termwise(a, Termwise::Power(e)) => self.terms(a)?.power(e as i64),
            Op::Section { a, first, step } => self.terms(a)?.at_line(first, step, 0),
            Op::Linear(..) => {
                let mut sum = Law { function: Rational::whole(0, budget)?, from: 0 };
                for term in self.graph.terms(id) {
                    require(term.stride == 1)?;
                    let law = self.terms(term.node)?.at_line(-term.shift, 1, 0)?;
                    let law = law.scaled(&Rational::monomial(term.scale, 0, budget)?)?;
                    sum = Law { function: sum.function.plus(&law.function)?, from: sum.from.max(law.from) };
                }
                Ok(sum)
            }
            _ => Err(Obstacle::Unsuited),
        }
    }

    /// Returns the ratios of a node's terms as a function of the index. An operation without a rule has no such law.
    fn law_of_ratios(&self, id: Id) -> Result<Law> {
        let graph = self.graph;
        match graph[id].op {
            Op::Termwise(a, Termwise::Products) => self.terms(a)?.at_line(-1, 1, 1),
            Op::Termwise(a, Termwise::Reciprocal) => self.ratios(a)?.power(-1),
            Op::Termwise(a, Termwise::Power(e)) => self.ratios(a)?.power(e as i64),
            Op::Hadamard(a, b) => self.ratios(a)?.times(&self.ratios(b)?),
            Op::TimesIndices { a, first, step } => {
                let ratios = self.ratios(a)?;
                ratios
                    .times(&Law { function: Rational::line(first, step, graph.budget())?, from: 0 }.ratios()?)
            }
            Op::Section { a, first, step: step @ 1..=MAX_FACTORS } => {
                let ratios = self.ratios(a)?;
                let latest = ratios.at_line(first, step, 1)?;
                (1..step).try_fold(latest, |product, i| product.times(&ratios.at_line(first - i, step, 1)?))
            }
            // A sequence that ends by itself loses nothing when it is cut there.
            Op::Truncated(a, degree) => {
                let ratios = self.ratios(a)?;
                require(degree >= ratios.from - 1 && ratios.function.num.at(i128::from(degree) + 1)? == 0)?;
                Ok(ratios)
            }
            Op::Linear(..) => {
                let &[Value { node, shift, stride: 1, .. }] = graph.terms(id) else {
                    return Err(Obstacle::Unsuited);
                };
                self.ratios(node)?.at_line(-shift, 1, 1)
            }
            _ => Err(Obstacle::Unsuited),
        }
    }
}
