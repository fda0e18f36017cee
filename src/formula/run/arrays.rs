//! The nodes outside bodies, each at once.

use super::arena::Others;
use super::program::Step;
use super::{Fault, Kind, Program, Summand, far_terms, sequences, stepping};
use crate::error::{ErrorCode, Result};
use crate::formula::ir::{FixedPoint, Graph, Id, Op, Routine};
use crate::formula::syntax::digits;
use crate::memory::{List, Scratch, assign, clip};

/// An iteration has settled once this many steps in a row are no shorter than an earlier one.
const IDLE_STEPS: usize = 200;
const MAX_ITERATIONS: usize = 1 << 22;

/// Has the terms of the steps that are given, and may keep those of the others.
pub trait Cache<C> {
    fn recall(&self, node: Id) -> &[C];

    fn remember(&mut self, _node: Id, _terms: &[C]) -> Result<()> {
        Ok(())
    }
}

struct Given<'a, 't, C>(&'a dyn Fn(Id) -> &'t [C]);

impl<C> Cache<C> for Given<'_, '_, C> {
    fn recall(&self, node: Id) -> &[C] {
        self.0(node)
    }
}

/// One run of a program.
struct Execution<'a, K> {
    kind: &'a K,
    graph: &'a Graph<'a>,
    program: &'a Program,
}

impl Program {
    /// Returns the terms of the result.
    pub fn run<'s, K: Kind>(
        &self,
        kind: &K,
        graph: &Graph,
        scratch: &mut Scratch<'s>,
    ) -> std::result::Result<&'s [K::Coef], Fault> {
        self.run_with(kind, graph, &mut Given(&|_| &[]), scratch)
    }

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
                let scratch = scratch.nested().watched(reporter);
                match graph.fixed_point(step.node) {
                    Some(fixed_point) => run.solve(step, fixed_point, arena, scratch),
                    None => run.evaluate(step, arena, scratch),
                }
                .and_then(|()| cache.remember(step.node, &arena[step.range()]))
            };
            done += share;
            // What has failed in the heap is the cause of whatever else has.
            let outcome = kind
                .collect(&mut generation, &mut [arena])
                .and(outcome)
                .and_then(|()| scratch.reporter().report(done));
            outcome.map_err(|error| Fault::at(error, step.node))?;
        }
        Ok(&arena[self.steps[self.steps.len() - 1].range()])
    }
}

/// Roughly, for the share of the work that is done.
fn cost(graph: &Graph, step: &Step) -> f64 {
    let weight = match graph[step.node].op {
        Op::FixedPoint(_) => 200.0,
        Op::Routine(..) => 40.0,
        Op::Product(..) => 20.0,
        _ => 1.0,
    };
    weight * step.len as f64
}

impl<K: Kind> Execution<'_, K> {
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
            let outside = self.program.range(fixed_point.outside(argument.node));
            arena.copy_within(
                outside.start..outside.start + argument.len as usize,
                body.start + argument.range().start,
            );
        }
        let steps = step.range().len().div_ceil(count);
        let outcome =
            stepping::solve(self.kind, fixed_point, inner, (steps, &mut arena[body.clone()]), scratch);
        if outcome.is_err() {
            arena[body].fill(K::ZERO);
            return outcome;
        }
        // The unknowns take turns. Where the body lies over them, no term moves up.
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

    fn evaluate(&self, step: &Step, arena: &mut [K::Coef], scratch: Scratch) -> Result<()> {
        let (out, others) = Others::split(arena, step.range());
        let &Self { kind, graph, program } = self;
        let op = self.graph[step.node].op;
        let len = out.len();
        let terms = |node| others.get(program.range(node));
        let [a, b] = op.ids().map(|id| id.map_or(&[][..], terms));
        let operands = [a, b].map(|operand| clip(operand, 0..len));
        match op {
            Op::One => out[0] = kind.whole(1),
            Op::Digits(place) => {
                out[0] = sequences::number(kind, digits(&graph.text[place.range()]), graph.budget())?
            }
            Op::Constant(_) | Op::Multinomial { .. } | Op::Transcendent(..) => {
                out[0] = kind.constant(op, a.first().copied().unwrap_or(K::ZERO), scratch)?;
            }
            Op::Input { input, start, step, .. } => {
                kind.input(input as usize, start, step.max(1), out, scratch)?
            }
            Op::Sieved(function) => sequences::arithmetic(kind, function, out, scratch)?,
            Op::Linear(..) | Op::Polya { .. } => {
                // Long sums mostly have one node, which is then looked up once.
                let parts = graph.summands(step.node, len as i64).scan((Id::MAX, &[][..]), |latest, term| {
                    if latest.0 != term.node {
                        *latest = (term.node, terms(term.node));
                    }
                    Some(Summand::of(term, latest.1, 0..len))
                });
                kind.sum(step.node, out, parts, scratch)?;
            }
            Op::Dirichlet(..) => sequences::dirichlet(kind, out, operands, scratch)?,
            Op::DivisorSums(_) => sequences::divisor_sums(kind, out, operands[0], scratch)?,
            Op::Coefficient(_, k) => out[0] = a.get(k as usize).copied().unwrap_or(K::ZERO),
            Op::Section { first, step, .. } => {
                (0..len).for_each(|k| {
                    out[k] = a.get((first + step * k as i64) as usize).copied().unwrap_or(K::ZERO)
                });
            }
            Op::Truncated(..) => out.copy_from_slice(operands[0]),
            Op::Theta { a, b, sign } => sequences::theta(kind, out, [a, b].map(usize::from), sign.into()),
            Op::Special(_, function) => kind.special(function, out, a[0], scratch)?,
            Op::Product(..) => kind.product(out, operands, scratch)?,
            Op::Reciprocal(_) => out[0] = kind.inverse(a[0])?,
            Op::Hadamard(..) => kind.hadamard(out, operands),
            Op::Termwise(_, function) => sequences::termwise(kind, function, out, a, scratch)?,
            Op::TimesIndices { first, step, .. } => kind.times_indices(out, a, first, step),
            Op::OverIndices { first, step, is_exact, .. } => {
                (0..len).try_for_each(|k| {
                    kind.over_index(a[k], first + step * k as i64, is_exact).map(|x| out[k] = x)
                })?;
            }
            Op::Routine(routine, ..) => kind.routine(routine, out, operands, scratch)?,
            Op::OnlineComposition(..) => kind.routine(Routine::Compose(1), out, operands, scratch)?,
            Op::FarTerms { first, .. } => far_terms::fill(kind, out, [a, b], first, scratch)?,
            Op::Rows(op, ..) => kind.rows(op, out, [a, b])?,
            Op::Guess(_) => (0..len).for_each(|k| out[k] = a.get(k).copied().unwrap_or(K::ZERO)),
            Op::Limit { guess, count, .. } => {
                self.iterate(step, (guess, count as usize), out, &terms, scratch)?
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

    /// Until rounding keeps the steps from getting shorter.
    #[cold]
    fn iterate<'t>(
        &self,
        step: &Step,
        (guess, count): (Id, usize),
        out: &mut [K::Coef],
        terms: &dyn Fn(Id) -> &'t [K::Coef],
        mut scratch: Scratch,
    ) -> Result<()> {
        let kind = self.kind;
        let start = self.graph.operands(guess).next().unwrap_or(0);
        let [mut latest, mut next] = [(); 2].map(|()| List::new(self.graph.budget()));
        latest.extend((0..count).map(|i| terms(start).get(i).copied().unwrap_or(K::ZERO)))?;
        let mut shortest = i64::MAX;
        let mut idle = 0;
        let mut generation = kind.generation();
        for _ in 0..MAX_ITERATIONS {
            let given = |node| if node == guess { &latest[..] } else { terms(node) };
            let mut scratch = scratch.nested();
            let image = self.program.inner(step).run_with(kind, self.graph, &mut Given(&given), &mut scratch);
            let image = image.map_err(|fault| fault.code)?;
            next.truncate(0);
            next.extend((0..count).map(|i| image.get(i).copied().unwrap_or(K::ZERO)))?;
            let length = next
                .iter()
                .zip(latest.iter())
                .filter_map(|(&x, &y)| kind.size(kind.add(x, kind.neg(y))))
                .max();
            std::mem::swap(&mut latest, &mut next);
            (shortest, idle) =
                length.filter(|&length| length < shortest).map_or((shortest, idle + 1), |length| (length, 0));
            if length.is_none() || idle == IDLE_STEPS {
                assign(out, &latest);
                return Ok(());
            }
            kind.collect(&mut generation, &mut [&mut latest])?;
        }
        Err(ErrorCode::Precision)
    }
}
