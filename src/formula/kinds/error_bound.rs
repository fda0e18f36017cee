//! A bound on the errors of a formula in which no terms of opposite sign meet. A run may go unchecked only if it
//! has such a bound.
//!
//! Without signs, relative errors add up along a product, and a sum has the largest error of its terms. Term k of
//! a quotient or of an exponential is a product of up to k terms of its operand, so it has their errors k times.

use crate::error::Result;
use crate::formula::ir::{
    ConstantTerm, Equation, Graph, Id, Op, RangeShape, Recurrence, Routine, RowOp, Sieved, Termwise,
    Transcendent, Value,
};
use crate::formula::ratio::Ratio;
use crate::formula::run::Program;
use crate::memory::List;

/// A product with a factor of up to this many terms takes no transform.
const DIRECT_TERMS: f64 = 64.0;
/// The roundings of one sum of products, which is added up in short pieces.
const SUM_OF_PRODUCTS: f64 = 2.0;
/// The roundings of a step of a linear recurrence beside its sum, for a factor and a divisor of up to three digits each.
const RECURRENCE_STEP: f64 = 10.0;
/// No index has more divisors than this.
const MAX_DIVISORS: f64 = 1000.0;

/// Term k of a series is off by at most `fixed + per_index·k` roundings.
#[derive(Clone, Copy)]
pub struct ErrorGrowth {
    fixed: f64,
    per_index: f64,
}

impl ErrorGrowth {
    const EXACT: Self = Self::flat(0.0);
    const UNBOUNDED: Self = Self::flat(f64::INFINITY);

    /// Returns the growth that gives each term the `fixed` roundings.
    const fn flat(fixed: f64) -> Self {
        Self { fixed, per_index: 0.0 }
    }

    /// Returns the roundings in term k.
    pub fn at(self, k: f64) -> f64 {
        if k > 0.0 { self.fixed + self.per_index * k } else { self.fixed }
    }

    fn plus(self, roundings: f64) -> Self {
        Self { fixed: self.fixed + roundings, ..self }
    }

    fn max(self, other: Self) -> Self {
        Self { fixed: self.fixed.max(other.fixed), per_index: self.per_index.max(other.per_index) }
    }

    /// Returns the growth of a product of series, whose terms share the index.
    fn times(self, other: Self) -> Self {
        Self { fixed: self.fixed + other.fixed, per_index: self.per_index.max(other.per_index) }
    }

    /// Returns the growth of a product whose factors each have the whole index.
    fn termwise(self, other: Self) -> Self {
        Self { fixed: self.fixed + other.fixed, per_index: self.per_index + other.per_index }
    }

    /// Returns the growth of a recurrence on this kernel, each of whose steps adds so many `roundings`.
    fn recurrence(self, roundings: f64) -> Self {
        Self { fixed: 0.0, per_index: self.at(1.0) + roundings }
    }
}

/// What a kind of number adds to plain roundings.
#[derive(Clone, Copy)]
pub struct Losses {
    /// The roundings that transforms may add to a term of a long product or routine.
    pub transform: f64,
    /// The factor by which a function of a constant may magnify an error.
    pub function: f64,
}

/// Returns the growth of errors in the result of a program.
pub fn growth(graph: &Graph, program: &Program, losses: Losses) -> Result<ErrorGrowth> {
    let mut walk = BoundWalk::new(graph, losses)?;
    for step in program.steps.iter() {
        walk.growths[step.node as usize] = match graph.fixed_point(step.node) {
            Some(_) => walk.of_fixed_point(step.node, program.inner(step), step.len as f64)?,
            None => walk.of_node(step.node, step.len as f64),
        };
    }
    Ok(walk.of(program.root()))
}

/// A walk over the steps of a program, which bounds each node's errors by its operands' errors.
struct BoundWalk<'g> {
    graph: &'g Graph<'g>,
    losses: Losses,
    /// The growth of each node that the walk has reached.
    growths: List<ErrorGrowth>,
}

impl<'g> BoundWalk<'g> {
    fn new(graph: &'g Graph<'g>, losses: Losses) -> Result<Self> {
        let growths = List::filled(ErrorGrowth::EXACT, graph.nodes().len(), graph.budget())?;
        Ok(Self { graph, losses, growths })
    }

    /// Returns the growth of a node that the walk has reached.
    fn of(&self, id: Id) -> ErrorGrowth {
        let is_recursion = matches!(self.graph[id].op, Op::Recursion(_));
        let stored = if is_recursion { self.graph.storage(id) } else { id };
        self.growths[stored as usize]
    }

    /// Returns the roundings that transforms add, where the shorter factor has so many terms.
    fn by_transforms(&self, len: f64) -> f64 {
        if len > DIRECT_TERMS { self.losses.transform } else { 0.0 }
    }

    /// Returns the growth of a node with `len` terms, from the growths of its operands.
    fn of_node(&self, id: Id, len: f64) -> ErrorGrowth {
        let node = &self.graph[id];
        let operands = node.op.ids().map(|operand| operand.unwrap_or(0));
        let [a, b] = operands.map(|operand| self.of(operand));
        let [a_len, b_len] = operands.map(|operand| len.min(self.graph[operand].degree as f64 + 1.0));
        match node.op {
            Op::One | Op::Theta { .. } => ErrorGrowth::EXACT,
            Op::Sieved(Sieved::Power(0 | 1) | Sieved::Totient | Sieved::Moebius) => ErrorGrowth::EXACT,
            Op::Sieved(Sieved::Power(e)) => ErrorGrowth::flat(len.log2().max(1.0) * e as f64),
            Op::Digits(place) => ErrorGrowth::flat(place.range().len() as f64),
            Op::Constant(_) | Op::Input { .. } => ErrorGrowth::flat(1.0),
            Op::Linear(..) => self.of_sum(id, len),
            Op::Polya { .. } | Op::DivisorSums(_) => a.plus(len.min(MAX_DIVISORS)),
            Op::Dirichlet(..) => a.termwise(b).plus(len.min(MAX_DIVISORS)),
            Op::Coefficient(_, k) => ErrorGrowth::flat(a.at(k as f64)),
            Op::Section { first, step, .. } => {
                ErrorGrowth { fixed: a.at(first as f64), per_index: a.per_index * step as f64 }
            }
            Op::Truncated(..) => a,
            Op::Product(..) => {
                let shorter = a_len.min(b_len);
                let roundings =
                    if shorter == 1.0 { 1.0 } else { SUM_OF_PRODUCTS + self.by_transforms(shorter) };
                a.times(b).plus(roundings)
            }
            // In a loop, each step would add the errors of its whole index again.
            Op::Hadamard(..) if node.is_open => ErrorGrowth::flat(a.termwise(b).at(len) + 1.0),
            Op::Hadamard(..) => a.termwise(b).plus(1.0),
            Op::Reciprocal(_)
            | Op::Termwise(_, Termwise::Reciprocal)
            | Op::TimesIndices { .. }
            | Op::OverIndices { .. } => a.plus(1.0),
            Op::Termwise(_, Termwise::Power(e)) => {
                ErrorGrowth { fixed: (a.fixed + 1.0) * e as f64, per_index: a.per_index * e as f64 }
            }
            Op::Termwise(_, Termwise::Products) => ErrorGrowth { fixed: 0.0, per_index: a.at(len) + 1.0 },
            Op::Routine(routine, ..) => self.of_routine(routine, operands, len),
            Op::Transcendent(_, Transcendent::Power(_)) => {
                ErrorGrowth::flat((a.fixed + 1.0) * self.losses.function + 2.0)
            }
            Op::Transcendent(..) => ErrorGrowth::flat(a.fixed * self.losses.function + 2.0),
            Op::Special(..) if len == 1.0 => ErrorGrowth::flat((a.fixed + 2.0) * self.losses.function),
            Op::Recurrence { rule, first, .. } => {
                of_recurrence(&self.graph.recurrences[rule as usize], a, first)
            }
            Op::Range { shape, .. } => self.of_range(&self.graph.ranges[shape as usize], a, len),
            Op::Values(polynomial, _) => {
                // Each step of Horner's rule multiplies by the point, and adds a term.
                let degree = self.graph[polynomial].degree as f64;
                ErrorGrowth::flat(a.at(degree) + degree * (b.at(len) + 2.0))
            }
            Op::Rows(RowOp::At, ..) => ErrorGrowth::UNBOUNDED,
            Op::Rows(RowOp::ToRow(terms), ..) => ErrorGrowth::flat(a.at(terms as f64)),
            Op::Rows(
                RowOp::Variable
                | RowOp::Derivative
                | RowOp::Integral
                | RowOp::Spread(_)
                | RowOp::From(_)
                | RowOp::ToSeries,
                ..,
            ) => a.plus(1.0),
            // These operations subtract by their nature, or no program has them as a step of their own.
            Op::Termwise(_, Termwise::RealPart)
            | Op::Special(..)
            | Op::FarTerms { .. }
            | Op::TaylorShift(..)
            | Op::Guess(_)
            | Op::Limit { .. }
            | Op::OnlineComposition(..)
            | Op::Multinomial { .. }
            | Op::From(..)
            | Op::LambertW { .. }
            | Op::BigO { .. }
            | Op::Undefined
            | Op::FixedPoint(_)
            | Op::Argument(_)
            | Op::Unknown(_)
            | Op::BackEdge(_)
            | Op::Recursion(_) => ErrorGrowth::UNBOUNDED,
        }
    }

    /// Returns the growth of a `Range` with `len` terms, from the growth of its `table`.
    fn of_range(&self, shape: &RangeShape, table: ErrorGrowth, len: f64) -> ErrorGrowth {
        // A term is a sum of products with one factor from each step. Each join of the tree adds at most one
        // rounding for each column to it, and only the joins of long halves take transforms.
        let count = shape.count as f64;
        let columns = shape.columns.len() as f64;
        let of_step = table.at(count * columns) + SUM_OF_PRODUCTS + columns;
        let long_joins = 2.0 * shape.degree() as f64 / DIRECT_TERMS;
        ErrorGrowth::flat(count * of_step + long_joins.min(count) * self.by_transforms(len))
    }

    /// Returns the growth of a `Linear` node with `len` terms.
    fn of_sum(&self, id: Id, len: f64) -> ErrorGrowth {
        let mut largest = ErrorGrowth::EXACT;
        let mut additions = 0.0;
        let mut last_power = i64::MIN;
        for term in self.graph.summands(id, len as i64) {
            let own = self.of(term.node);
            // A negative shift drops the first terms of the node, so the sum starts with a later one.
            let dropped = term.before(0).max(0) as f64;
            let scale_rounds = !term.scale.is_double();
            let product_rounds = term.node != 0 && !is_power_of_two(term.scale);
            let scaling = f64::from(scale_rounds) + f64::from(product_rounds);
            let per_index = own.per_index / term.stride.max(1) as f64;
            largest = largest.max(ErrorGrowth { fixed: own.at(dropped) + scaling, per_index });

            // A summand that starts after all earlier ones have ended is added only to zeros.
            if term.shift <= last_power {
                additions += 1.0;
            }
            last_power = last_power.max(term.index(self.graph[term.node].degree));
        }
        largest.plus(additions)
    }

    /// Returns the growth of a routine with `len` terms, from the nodes of its two operands.
    fn of_routine(&self, routine: Routine, [first, second]: [Id; 2], len: f64) -> ErrorGrowth {
        let a = self.of(first);
        let b = self.of(second);
        let by_transforms = |operand: Id| self.by_transforms(len.min(self.graph[operand].degree as f64));
        // Each step of a recurrence divides by the constant term of the divisor.
        let of_constant = |divisor: Id| match self.graph[divisor].constant {
            ConstantTerm::Is(constant) if is_power_of_two(constant) => 0.0,
            _ => self.of(divisor).fixed + 1.0,
        };
        let of_inverse = |divisor: Id| {
            let recurrence = self.of(divisor).recurrence(of_constant(divisor) + SUM_OF_PRODUCTS);
            recurrence.plus(of_constant(divisor) + by_transforms(divisor))
        };
        let of_product = SUM_OF_PRODUCTS + self.by_transforms(len);
        match routine {
            Routine::Quotient => a.times(of_inverse(second)),
            Routine::Log => a.times(of_inverse(first)).plus(2.0),
            Routine::Exp | Routine::Euler => a.recurrence(SUM_OF_PRODUCTS + 1.0).plus(by_transforms(first)),
            Routine::Power(_) => {
                a.recurrence(of_constant(first) + SUM_OF_PRODUCTS + 2.0).plus(by_transforms(first))
            }
            Routine::WholePower(e) => {
                ErrorGrowth { fixed: (a.fixed + SUM_OF_PRODUCTS) * e as f64 + of_product, ..a }
            }
            Routine::Compose(_) => a.termwise(b.recurrence(of_product)).plus(len),
            Routine::Revert => a.plus(a.at(2.0)).recurrence(2.0 * of_product),
            Routine::Elementary(_) => ErrorGrowth::UNBOUNDED,
        }
    }

    /// Returns the growth of a fixed point with `len` terms, whose body has this `program`.
    ///
    /// Each reading of an earlier term uses up a unit of the index, unless a step gives units back. So a unit adds at
    /// most the roundings of one step, together with the roundings of the first terms that the step reads.
    fn of_fixed_point(&self, id: Id, program: &Program, len: f64) -> Result<ErrorGrowth> {
        let fixed_point = self.graph.fixed_point(id).expect("it is a fixed point");
        let body = &fixed_point.body;
        let is_direct =
            |equation: &Equation| matches!(*equation, Equation::Explicit(node) if body[node].delay > 0);
        let reads_later = program.steps.iter().any(|step| reads_later_terms(body, step.node));
        if reads_later || !fixed_point.equations.iter().all(is_direct) {
            return Ok(ErrorGrowth::UNBOUNDED);
        }
        let mut walk = BoundWalk::new(body, Losses { transform: 0.0, ..self.losses })?;
        let mut of_step = ErrorGrowth::EXACT;
        // The first round takes the earlier terms as exact, and the second gives them the errors of the first.
        for _ in 0..2 {
            for step in program.steps.iter().filter(|step| !matches!(body[step.node].op, Op::Unknown(_))) {
                walk.growths[step.node as usize] = if step.is_given {
                    self.of(fixed_point.outside(step.node))
                } else {
                    walk.of_node(step.node, step.len as f64)
                };
            }
            for reader in 0..body.nodes().len() as Id {
                let op = body[reader].op;
                let source = if let Op::Unknown(i) = op {
                    fixed_point.equations[i as usize].node()
                } else if matches!(op, Op::BackEdge(_)) {
                    body.storage(reader)
                } else {
                    continue;
                };
                of_step = of_step.max(walk.of(source));
                walk.growths[reader as usize] = ErrorGrowth::flat(walk.of(source).fixed);
            }
        }
        Ok(ErrorGrowth { fixed: of_step.fixed + self.by_transforms(len), per_index: of_step.at(1.0) })
    }
}

/// Whether a node of a body moves terms that depend on the unknowns to lower indices, as a derivative does.
fn reads_later_terms(body: &Graph, id: Id) -> bool {
    let is_moved_down = |term: &Value| term.shift < 0 && body[term.node].is_open;
    let picks_terms = matches!(body[id].op, Op::Coefficient(_, 1..) | Op::Section { .. });
    body[id].is_open && (picks_terms || body.terms(id).iter().any(is_moved_down))
}

/// Returns the growth of the terms from `first` on of a recurrence, from the growth of its `start`.
fn of_recurrence(rule: &Recurrence, start: ErrorGrowth, first: u64) -> ErrorGrowth {
    // Nothing watches the sums in the steps that are skipped.
    if first > rule.start as u64 {
        return ErrorGrowth::UNBOUNDED;
    }
    let per_index = RECURRENCE_STEP + rule.lags.len() as f64;
    ErrorGrowth { fixed: start.at(rule.start as f64) + per_index * first as f64, per_index }
}

/// Whether a product by this number is exact.
fn is_power_of_two(factor: Ratio) -> bool {
    [factor.num, factor.den].iter().all(|part| part.unsigned_abs().is_power_of_two())
}
