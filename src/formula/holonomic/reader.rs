//! Reads the nodes of a graph as expressions.

use super::algebra::Algebra;
use super::equations::{Effort, Unknown};
use super::expression::Expression;
use super::obstacle::{Obstacle, Result, if_suited, present, require};
use super::polynomial::{MAX_DEGREE, Polynomial};
use super::rational::Rational;
use super::{functions, sequences};
use crate::formula::ir::{ConstantTerm, Equation, Graph, Id, Op, Routine, Sieved, Value};
use crate::formula::lower::Oracle;
use crate::formula::ratio::Ratio;
use crate::memory::List;

/// The most nodes that are read, and the most terms of a sum.
const MAX_NODES: usize = 300;
/// The most single terms of one node that are looked up.
const MAX_LOOKUPS: i64 = 16;

/// One term of a node, for which an atom stands.
struct NamedTerm {
    node: Id,
    k: i64,
    atom: Expression,
}

/// The expressions of the nodes that have been read.
pub struct Reader<'r, 'a> {
    pub algebra: Algebra,
    graph: &'r mut Graph<'a>,
    oracle: &'r mut dyn Oracle,
    expressions: List<(Id, Expression)>,
    named_terms: List<NamedTerm>,
    /// The unknown of the equation that is being read.
    unknown: Option<Unknown>,
    effort: Effort,
}

/// Returns the operands that [`Reader::translate`] needs expressions for. It gives up at once where it has no rule.
fn needed_operands(graph: &Graph, id: Id) -> Result<impl Iterator<Item = Id>> {
    let node = &graph[id];
    let count = match node.op {
        _ if node.degree == 0 && !node.is_open => 0,
        Op::Routine(Routine::Euler | Routine::Revert, ..) => return Err(Obstacle::Unsuited),
        Op::Linear(..) | Op::Product(..) | Op::Routine(..) | Op::FixedPoint(_) => usize::MAX,
        Op::TimesIndices { .. } | Op::OverIndices { .. } => 1,
        Op::Hadamard(..) => if_suited(sequences::ratios(graph, id))?.is_none().into(),
        Op::Input { .. } | Op::Sieved(Sieved::Power(_)) | Op::Unknown(_) | Op::Coefficient(..) => 0,
        Op::Termwise(..) | Op::Section { .. } | Op::Truncated(..) => 0,
        // An operation without a rule only leaves the series to the plain way.
        _ => return Err(Obstacle::Unsuited),
    };
    require(graph.terms(id).len() <= MAX_NODES)?;
    Ok(graph.operands(id).take(count))
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(graph: &'r mut Graph<'a>, oracle: &'r mut dyn Oracle, effort: Effort) -> Self {
        let budget = &graph.budget().clone();
        let algebra = Algebra::new(budget);
        Self {
            algebra,
            graph,
            oracle,
            expressions: List::new(budget),
            named_terms: List::new(budget),
            unknown: None,
            effort,
        }
    }

    /// Returns the expression of a node. A fixed point calls this again for its body, which has no further one.
    pub fn read(&mut self, root: Id) -> Result<Expression> {
        let mut nodes = List::collect([root], self.graph.budget())?;
        let mut next = 0;
        while let Some(&id) = nodes.get(next) {
            if self.known(id).is_none() {
                for operand in needed_operands(self.graph, id)? {
                    if !nodes.contains(&operand) {
                        nodes.push(operand)?;
                    }
                }
            }
            require(nodes.len() <= MAX_NODES)?;
            next += 1;
        }

        nodes.sort_unstable();
        for &id in nodes.iter() {
            if self.known(id).is_none() {
                self.oracle.pause()?;
                let expression = self.translate(id)?;
                self.expressions.push((id, expression))?;
            }
        }
        self.of(root)
    }

    fn known(&self, id: Id) -> Option<&Expression> {
        self.expressions.iter().find(|(node, _)| *node == id).map(|(_, expression)| expression)
    }

    /// Returns a copy of the expression of a node that has been read.
    fn of(&self, id: Id) -> Result<Expression> {
        present(self.known(id))?.copy()
    }

    fn monomial(&self, c: Ratio, power: i64) -> Result<Rational> {
        Rational::monomial(c, power, self.graph.budget())
    }

    /// Returns the expression of a node whose operands have been read.
    fn translate(&mut self, id: Id) -> Result<Expression> {
        let node = self.graph[id];
        match node.op {
            _ if node.degree == 0 && !node.is_open => self.term(id, 0),
            Op::Coefficient(a, k) => self.term(a, k),
            Op::Linear(..) => self.sum(id),
            Op::Product(a, b) => self.algebra.times(&self.of(a)?, &self.of(b)?),
            Op::Routine(Routine::Quotient, a, b) if self.graph[b].is_open => {
                let divisor = self.of(b)?;
                let reciprocal = present(self.unknown.as_mut())?.reciprocal(&mut self.algebra, &divisor)?;
                self.algebra.times(&self.of(a)?, &reciprocal)
            }
            Op::Routine(routine, a, b) => {
                // Any other routine of an unknown would have an atom that outlives the equation.
                let is_algebraic =
                    matches!(routine, Routine::Quotient | Routine::WholePower(..=functions::SMALL_EXPONENT));
                require(is_algebraic || !node.is_open)?;
                let [a, b] = [self.of(a)?, self.of(b)?];
                functions::routine(&mut self.algebra, routine, &a, &b)
            }
            Op::TimesIndices { a, first, step } => self.algebra.times_indices(&self.of(a)?, first, step),
            Op::Unknown(_) => self.algebra.atom(present(self.unknown.as_ref())?.first),
            _ if node.is_open => Err(Obstacle::Unsuited),
            Op::OverIndices { a, first, step, .. } => self.over_indices(a, first, step),
            Op::Input { input, start, step, degree } => {
                self.input(input as usize, start, step, degree as usize)
            }
            Op::FixedPoint(_) => self.fixed_point(id),
            Op::Truncated(..) if node.degree < MAX_LOOKUPS => self.first_terms(id, node.degree + 1),
            _ => self.sequence(id),
        }
    }

    /// Returns term k of a node: a number if it is a small fraction, and otherwise an atom.
    fn term(&mut self, node: Id, k: i64) -> Result<Expression> {
        if let Some(named) = self.named_terms.iter().find(|named| named.node == node && named.k == k) {
            return named.atom.copy();
        }
        let term = self.graph.coefficient(node, k)?;
        let first = match self.graph[term.node].constant {
            ConstantTerm::Is(first) => Some(first),
            _ if self.graph.is_open(term) => None,
            _ => self.oracle.ratio(self.graph, term.node)?,
        };
        if let Some(number) = first.and_then(|first| first.times(term.scale)) {
            return Expression::rational(self.monomial(number, 0)?);
        }
        let atom = self.algebra.constant()?;
        self.named_terms.push(NamedTerm { node, k, atom: atom.copy()? })?;
        Ok(atom)
    }

    /// Returns the polynomial of the first `count` terms of a node.
    fn first_terms(&mut self, node: Id, count: i64) -> Result<Expression> {
        require(count <= MAX_LOOKUPS)?;
        let mut sum = Expression::zero(self.graph.budget());
        for k in 0..count {
            sum = sum.plus(&self.term(node, k)?.scaled(&self.monomial(Ratio::ONE, k)?)?)?;
        }
        Ok(sum)
    }

    /// Returns the expression of a `Linear` node.
    fn sum(&mut self, id: Id) -> Result<Expression> {
        let mut sum = Expression::zero(self.graph.budget());
        for i in 0..self.graph.terms(id).len() {
            let term = self.graph.terms(id)[i];
            let dropped =
                if term.shift < 0 { term.before(0).min(self.graph[term.node].degree + 1) } else { 0 };
            let mut kept = self.of(term.node)?.minus(&self.first_terms(term.node, dropped)?)?;
            if term.stride > 1 {
                require(!self.graph.is_open(term))?;
                kept = self.algebra.substituted(&kept, &self.monomial(Ratio::ONE, term.stride)?)?;
            }
            sum = sum.plus(&kept.scaled(&self.monomial(term.scale, term.shift)?)?)?;
        }
        Ok(sum)
    }

    /// Returns the f with first·f + step·x·f′ = a.
    fn over_indices(&mut self, a: Id, first: i64, step: i64) -> Result<Expression> {
        let atom = self.algebra.new_atom()?;
        let f = self.algebra.atom(atom)?;
        let rest = self.of(a)?.minus(&f.scaled(&self.monomial(Ratio::whole(first), 0)?)?)?;
        self.algebra.set_slope(atom, rest.scaled(&self.monomial(Ratio::whole(step), 1)?.inverse()?)?);
        Ok(f)
    }

    /// Returns every `step`-th term of an input from `start` on, if they are few and small.
    fn input(&self, input: usize, start: usize, step: usize, degree: usize) -> Result<Expression> {
        require(degree <= MAX_DEGREE)?;
        let mut sum = self.monomial(Ratio::ZERO, 0)?;
        for k in 0..=degree {
            let term = present(self.graph.inputs.small(input, start + k * step))?;
            sum = sum.plus(&self.monomial(term, k as i64)?)?;
        }
        Expression::rational(sum)
    }

    /// Returns a hypergeometric series, or a series whose term k has been multiplied by c^k.
    fn sequence(&mut self, id: Id) -> Result<Expression> {
        let Some(ratios) = if_suited(sequences::ratios(self.graph, id))? else {
            let Op::Hadamard(series, powers) = self.graph[id].op else { return Err(Obstacle::Unsuited) };
            let ratios = sequences::ratios(self.graph, powers)?;
            require(ratios.function.degree() == 0 && ratios.from == 1 && !ratios.function.is_zero())?;
            let argument = ratios.function.times(&self.monomial(Ratio::ONE, 1)?)?;
            let dilated = self.algebra.substituted(&self.of(series)?, &argument)?;
            let first = self.term(powers, 0)?;
            return self.algebra.times(&dilated, &first);
        };

        // With θ = x·d/dx and the ratios p/q, the series y has q(θ)·y − x·p(θ + 1)·y = r for a polynomial r.
        let Rational { num: p, den: q } = &ratios.function;
        let budget = &self.graph.budget().clone();
        let later_p = p.at_line(1, 1)?;
        let factor_at =
            |own: i128, earlier: i128| Rational::polynomial(Polynomial::new([own, -earlier], budget)?);
        let mut rest = Expression::zero(budget);
        require(ratios.from <= MAX_LOOKUPS)?;
        for k in 0..ratios.from {
            let earlier = if k + 1 < ratios.from { later_p.at(k.into())? } else { 0 };
            require(earlier != i128::MIN)?;
            let factor = factor_at(q.at(k.into())?, earlier)?.times(&self.monomial(Ratio::ONE, k)?)?;
            if !factor.is_zero() {
                rest = rest.plus(&self.term(id, k)?.scaled(&factor)?)?;
            }
        }

        // Each θ^i·y below the order is an atom, and the equation gives the next.
        let order = ratios.function.degree();
        let mut atoms = List::<usize>::new(budget);
        for i in 0..order {
            atoms.push(self.algebra.new_atom()?)?;
            rest =
                rest.minus(&self.algebra.atom(atoms[i])?.scaled(&factor_at(q.term(i), later_p.term(i))?)?)?;
        }
        let mut next = rest.scaled(&factor_at(q.term(order), later_p.term(order))?.inverse()?)?;
        for &atom in atoms.iter().rev() {
            self.algebra.set_slope(atom, next.scaled(&self.monomial(Ratio::ONE, -1)?)?);
            next = self.algebra.atom(atom)?;
        }
        Ok(next)
    }

    /// Returns the solution of a fixed point with one equation.
    fn fixed_point(&mut self, id: Id) -> Result<Expression> {
        let [equation] = self.graph.open(id)?[..] else { return Err(Obstacle::Unsuited) };
        let unknown = Unknown::new(&mut self.algebra)?;
        let itself = self.algebra.atom(unknown.first)?;
        self.unknown = Some(unknown);
        let residual = match equation {
            Equation::Implicit { residual, .. } => self.read(residual)?,
            Equation::Explicit(right) => self.difference(itself, right)?,
        };

        // The open nodes will stand for other series in the next equation.
        self.expressions.retain(|(node, _)| !self.graph[*node].is_open);
        self.named_terms.retain(|named| !self.graph[named.node].is_open);
        present(self.unknown.take())?.solve(&mut self.algebra, residual, self.effort)
    }

    /// Returns an expression that is zero if `left` is the node `right`. Integrals on the right become derivatives on
    /// the left.
    fn difference(&mut self, mut left: Expression, mut right: Id) -> Result<Expression> {
        loop {
            if let Op::OverIndices { a, first, step, .. } = self.graph[right].op {
                left = self.algebra.times_indices(&left, first, step)?;
                right = a;
            } else if let &[Value { scale, shift: shift @ 0.., stride: 1, node }] = self.graph.terms(right) {
                left = left.scaled(&self.monomial(scale, shift)?.inverse()?)?;
                right = node;
            } else {
                return left.minus(&self.read(right)?);
            }
        }
    }
}
