//! Running a program. Each node outside a body gets all its terms at once.

use super::arena::Others;
use super::program::Step;
use super::{Fault, Kind, Program, Summand, far_terms, recurrences, sequences, stepping};
use crate::error::{ErrorCode, Result};
use crate::formula::ir::{FixedPoint, Graph, Id, Op, Reads, Routine};
use crate::formula::syntax::digits;
use crate::memory::{List, Scratch, assign, clip};

/// An iteration has settled once this many of its steps in a row are no shorter than an earlier one.
const IDLE_STEPS: usize = 200;
/// An iteration that has not settled after this many steps fails.
const MAX_ITERATIONS: usize = 1 << 22;

/// A store that has the terms of the given steps, and may keep the terms of the others.
pub trait Cache<C> {
    /// Returns the terms that are known of a node.
    fn recall(&self, node: Id) -> &[C];

    /// Sees the terms of each step that has been computed.
    fn remember(&mut self, _node: Id, _terms: &[C]) -> Result<()> {
        Ok(())
    }
}

/// A cache that asks a function for the given terms, and keeps nothing.
struct Given<'a, 't, C>(&'a dyn Fn(Id) -> &'t [C]);

impl<C> Cache<C> for Given<'_, '_, C> {
    fn recall(&self, node: Id) -> &[C] {
        self.0(node)
    }
}

/// A node with its terms in the arena.
#[derive(Clone)]
struct NodeTerms<'t, C> {
    node: Id,
    terms: &'t [C],
}

/// One run of a program.
struct Execution<'a, K> {
    kind: &'a K,
    graph: &'a Graph<'a>,
    program: &'a Program,
}

impl Program {
    /// Runs a program without given steps, and returns the terms of the result.
    pub fn run<'s, K: Kind>(
        &self,
        kind: &K,
        graph: &Graph,
        scratch: &mut Scratch<'s>,
    ) -> std::result::Result<&'s [K::Coef], Fault> {
        self.run_with(kind, graph, &mut Given(&|_| &[]), scratch)
    }

    /// Runs the program with the given steps from a `cache`, and returns the terms of the result.
    pub fn run_with<'s, K: Kind>(
        &self,
        kind: &K,
        graph: &Graph,
        cache: &mut dyn Cache<K::Coef>,
        scratch: &mut Scratch<'s>,
    ) -> std::result::Result<&'s [K::Coef], Fault> {
        let arena = scratch.take(self.arena_len)?;
        let run = Execution { kind, graph, program: self };
        let mut generation = kind.generation();
        if K::HAS_HEAP {
            arena.fill(K::ZERO);
        }

        let total = self.steps.iter().map(|step| cost(graph, step)).sum::<f64>();
        let mut done = 0.0;
        for step in self.steps.iter() {
            let share = cost(graph, step) / total;
            let outcome = if step.is_given {
                assign(&mut arena[step.range()], cache.recall(step.node));
                Ok(())
            } else {
                let reporter = scratch.reporter().within(done, share);
                run.compute(step, arena, cache, scratch.nested().watched(reporter))
            };
            done += share;

            // A failure in the heap is the cause of any other failure, so it is reported first.
            let fault = |code: ErrorCode| Fault::at(code, step.node);
            kind.collect(&mut generation, &mut [arena]).map_err(fault)?;
            outcome.map_err(fault)?;
            scratch.reporter().report(done).map_err(fault)?;
        }
        Ok(&arena[self.steps[self.steps.len() - 1].range()])
    }
}

/// Estimates the work of a step, for the reports of progress.
fn cost(graph: &Graph, step: &Step) -> f64 {
    let weight = match graph[step.node].op {
        Op::FixedPoint(_) | Op::Range { .. } | Op::Values(..) => 200.0,
        Op::Routine(..) | Op::Recurrence { .. } | Op::TaylorShift(..) => 40.0,
        Op::Product(..) => 20.0,
        Op::One
        | Op::Digits(_)
        | Op::Constant(_)
        | Op::Input { .. }
        | Op::Multinomial { .. }
        | Op::Sieved(_)
        | Op::Theta { .. }
        | Op::Linear(..)
        | Op::Polya { .. }
        | Op::Dirichlet(..)
        | Op::DivisorSums(_)
        | Op::Coefficient(..)
        | Op::Section { .. }
        | Op::Truncated(..)
        | Op::From(..)
        | Op::Reciprocal(_)
        | Op::Hadamard(..)
        | Op::Termwise(..)
        | Op::TimesIndices { .. }
        | Op::OverIndices { .. }
        | Op::OnlineComposition(..)
        | Op::LambertW { .. }
        | Op::Transcendent(..)
        | Op::Special(..)
        | Op::FarTerms { .. }
        | Op::Rows(..)
        | Op::BigO { .. }
        | Op::Undefined
        | Op::Argument(_)
        | Op::Unknown(_)
        | Op::BackEdge(_)
        | Op::Recursion(_)
        | Op::Guess(_)
        | Op::Limit { .. } => 1.0,
    };
    weight * step.len as f64
}

/// Returns term k of a series whose later terms are zero.
#[inline]
fn term_or_zero<K: Kind>(terms: &[K::Coef], k: usize) -> K::Coef {
    terms.get(k).copied().unwrap_or(K::ZERO)
}

impl<K: Kind> Execution<'_, K> {
    /// Computes the terms of a step, and shows them to the cache.
    fn compute(
        &self,
        step: &Step,
        arena: &mut [K::Coef],
        cache: &mut dyn Cache<K::Coef>,
        scratch: Scratch,
    ) -> Result<()> {
        match self.graph.fixed_point(step.node) {
            Some(fixed_point) => self.solve(step, fixed_point, arena, scratch)?,
            None => self.evaluate(step, arena, scratch)?,
        }
        cache.remember(step.node, &arena[step.range()])
    }

    /// Copies a fixed point's arguments into its body, solves it, and copies the unknowns out.
    fn solve(
        &self,
        step: &Step,
        fixed_point: &FixedPoint,
        arena: &mut [K::Coef],
        scratch: Scratch,
    ) -> Result<()> {
        let inner = self.program.inner(step);
        let count = fixed_point.equations.len();
        let body = step.body_at..step.body_at + inner.arena_len;
        for argument in inner.steps.iter().filter(|step| step.is_given) {
            let from = self.program.range(fixed_point.outside(argument.node)).start;
            let to = body.start + argument.range().start;
            arena.copy_within(from..from + argument.len as usize, to);
        }

        let steps = step.range().len().div_ceil(count);
        let outcome =
            stepping::solve(self.kind, fixed_point, inner, steps, &mut arena[body.clone()], scratch);
        if outcome.is_err() {
            arena[body].fill(K::ZERO);
            return outcome;
        }

        // The result interleaves the unknowns. Where the body lies over the result, no term moves up.
        for i in 0..count {
            for (to, from) in step.range().skip(i).step_by(count).zip(inner.range(i as Id + 1)) {
                arena[to] = arena[body.start + from];
            }
        }
        if K::HAS_HEAP {
            arena[body.start.max(step.range().end)..body.end].fill(K::ZERO);
        }
        self.kind.review(self.graph[step.node].op, &mut arena[step.range()], [&[]; 2])
    }

    /// Computes the terms of any step but a fixed point.
    fn evaluate(&self, step: &Step, arena: &mut [K::Coef], scratch: Scratch) -> Result<()> {
        let &Self { kind, graph, program } = self;
        let op = graph[step.node].op;
        let (out, others) = Others::split(arena, step.range());
        let len = out.len();
        let terms = |node| others.get(program.range(node));
        // a and b have all terms that their nodes have, and the `operands` are cut to the terms that count.
        let [a, b] = op.ids().map(|id| id.map_or(&[][..], terms));
        let mut operands = [a, b].map(|operand| clip(operand, 0..len));
        if graph[step.node].reads == Reads::Whole {
            operands[0] = a;
        }
        match op {
            Op::One => out[0] = kind.whole(1),
            Op::Digits(place) => {
                out[0] = sequences::number(kind, digits(&graph.text[place.range()]), graph.budget())?;
            }
            Op::Constant(_) | Op::Multinomial { .. } | Op::Transcendent(..) => {
                out[0] = kind.constant(op, term_or_zero::<K>(a, 0), scratch)?;
            }
            Op::Input { input, start, step, .. } => {
                kind.input(input as usize, start, step.max(1), out, scratch)?;
            }
            Op::Sieved(function) => sequences::arithmetic(kind, function, out, scratch)?,
            Op::Linear(..) | Op::Polya { .. } => {
                // Long sums mostly have one node, which is then looked up once.
                let none: NodeTerms<K::Coef> = NodeTerms { node: Id::MAX, terms: &[] };
                let parts = graph.summands(step.node, len as i64).scan(none, |latest, term| {
                    if latest.node != term.node {
                        *latest = NodeTerms { node: term.node, terms: terms(term.node) };
                    }
                    Some(Summand::of(term, latest.terms, 0..len))
                });
                kind.sum(step.node, out, parts, scratch)?;
            }
            Op::Dirichlet(..) => sequences::dirichlet(kind, out, operands[0], operands[1], scratch)?,
            Op::DivisorSums(_) => sequences::divisor_sums(kind, out, operands[0], scratch)?,
            Op::Coefficient(_, k) => out[0] = term_or_zero::<K>(a, k as usize),
            Op::Section { first, step, .. } => {
                for (k, out) in out.iter_mut().enumerate() {
                    *out = term_or_zero::<K>(a, (first + step * k as i64) as usize);
                }
            }
            Op::Truncated(..) => out.copy_from_slice(operands[0]),
            Op::Theta { a, b, sign } => sequences::theta(kind, out, a.into(), b.into(), sign.into()),
            Op::Special(_, function) => kind.special(function, out, a[0], scratch)?,
            Op::Product(..) => kind.product(out, operands, scratch)?,
            Op::Reciprocal(_) => out[0] = kind.inverse(a[0])?,
            Op::Hadamard(..) => kind.hadamard(out, operands),
            Op::Termwise(_, function) => sequences::termwise(kind, function, out, a, scratch)?,
            Op::TimesIndices { first, step, .. } => kind.times_indices(out, a, first, step),
            Op::OverIndices { first, step, is_exact, .. } => {
                for (k, out) in out.iter_mut().enumerate() {
                    *out = kind.over_index(a[k], first + step * k as i64, is_exact)?;
                }
            }
            Op::Routine(routine, ..) => kind.routine(routine, out, operands, scratch)?,
            Op::OnlineComposition(..) => kind.routine(Routine::Compose(1), out, operands, scratch)?,
            Op::FarTerms { first, .. } => far_terms::fill(kind, out, a, b, first, scratch)?,
            Op::Recurrence { rule, first, .. } => {
                recurrences::fill(kind, out, &graph.recurrences[rule as usize], a, first, scratch)?;
            }
            Op::Range { shape, .. } => kind.range(out, &graph.ranges[shape as usize], a, scratch)?,
            Op::TaylorShift(..) => kind.taylor_shift(out, a, term_or_zero::<K>(b, 0), scratch)?,
            Op::Values(..) => kind.values(out, a, operands[1], scratch)?,
            Op::Rows(op, ..) => kind.rows(op, out, [a, b])?,
            Op::Guess(_) => {
                for (k, out) in out.iter_mut().enumerate() {
                    *out = term_or_zero::<K>(a, k);
                }
            }
            Op::Limit { guess, count, .. } => {
                self.iterate(step, guess, count as usize, out, &terms, scratch)?
            }
            Op::FixedPoint(_)
            | Op::LambertW { .. }
            | Op::From(..)
            | Op::BigO { .. }
            | Op::Undefined
            | Op::Argument(_)
            | Op::Unknown(_)
            | Op::BackEdge(_)
            | Op::Recursion(_) => {
                unreachable!("no program has such a step to evaluate")
            }
        }
        kind.review(op, out, operands)
    }

    /// Fills `out` with the limit of an iteration of `count` constants. It runs until they stand still, or
    /// until rounding keeps their steps from getting shorter. `terms` returns the terms of the nodes outside.
    #[cold]
    fn iterate<'t>(
        &self,
        step: &Step,
        guess: Id,
        count: usize,
        out: &mut [K::Coef],
        terms: &dyn Fn(Id) -> &'t [K::Coef],
        mut scratch: Scratch,
    ) -> Result<()> {
        let kind = self.kind;
        let start = self.graph.operands(guess).next().unwrap_or(0);
        let mut latest = List::<K::Coef>::new(self.graph.budget());
        let mut next = List::<K::Coef>::new(self.graph.budget());
        latest.extend((0..count).map(|i| term_or_zero::<K>(terms(start), i)))?;

        let mut shortest = i64::MAX;
        let mut idle = 0;
        let mut generation = kind.generation();
        for _ in 0..MAX_ITERATIONS {
            let given = |node| if node == guess { &latest[..] } else { terms(node) };
            let mut scratch = scratch.nested();
            let image = self.program.inner(step).run_with(kind, self.graph, &mut Given(&given), &mut scratch);
            let image = image.map_err(|fault| fault.code)?;
            next.truncate(0);
            next.extend((0..count).map(|i| term_or_zero::<K>(image, i)))?;

            // The length of a step is the size of its largest change, or `None` if nothing has changed.
            let changes = next.iter().zip(latest.iter()).map(|(&x, &y)| kind.add(x, kind.neg(y)));
            let length = changes.filter_map(|change| kind.size(change)).max();
            std::mem::swap(&mut latest, &mut next);
            if let Some(length) = length
                && length < shortest
            {
                shortest = length;
                idle = 0;
            } else {
                idle += 1;
            }
            if length.is_none() || idle == IDLE_STEPS {
                assign(out, &latest);
                return Ok(());
            }
            kind.collect(&mut generation, &mut [&mut latest])?;
        }
        Err(ErrorCode::Precision)
    }
}
