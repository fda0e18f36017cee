//! The nodes that a result needs, how many terms of each, and where they live.

use std::collections::BinaryHeap;
use std::ops::Range;

use crate::error::ErrorCode;
use crate::formula::ir::{ENDLESS, Graph, Id, Op, Reads, Routine, Value};
use crate::formula::source::{Result, Stop, refuse};
use crate::memory::{List, MAX_LEN};

/// What is asked of a node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub node: Id,
    /// The last node that reads it.
    pub(super) last_use: Id,
    pub len: i64,
    /// In a body, it finds its term `offset + t` at step t ≥ 0, and its term `prologue + t` at a step before.
    pub offset: i64,
    pub prologue: i64,
    /// Whether its terms come from outside the program.
    pub is_given: bool,
    /// The number of its own program, if it has a body.
    pub(super) inner: u32,
    pub(super) at: usize,
    /// Where the arena of a fixed point's body starts.
    pub(super) body_at: usize,
}

impl Step {
    fn new(node: Id, len: i64, offset: i64) -> Self {
        Self {
            node,
            last_use: Id::MAX,
            len,
            offset,
            prologue: offset,
            is_given: false,
            inner: 0,
            at: 0,
            body_at: 0,
        }
    }

    /// Its place in the arena.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.at..self.at + self.len as usize
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        let last_use = self.last_use.max(other.last_use);
        let len = self.len.max(other.len);
        Self {
            last_use,
            len,
            offset: self.offset.max(other.offset),
            prologue: self.prologue.max(other.prologue),
            ..self
        }
    }

    /// What a sum needs of one of its terms.
    #[inline]
    fn through(self, term: Value) -> Self {
        let offset = term.before(self.offset).max(-ENDLESS);
        Self {
            node: term.node,
            len: term.before(self.len),
            offset,
            prologue: (self.prologue - term.shift).max(offset),
            ..self
        }
    }
}

pub struct Program {
    /// In the order of the graph. The last is the result.
    pub steps: List<Step>,
    pub(super) inner: List<Program>,
    /// The terms that are alive at once.
    pub(super) arena_len: usize,
    /// It would like the inverses of the indices below this.
    pub indices: usize,
}

impl Program {
    /// For `len` ≥ 1.
    pub fn new(graph: &Graph, root: Id, len: usize) -> Result<Self> {
        Self::after(graph, root, len, &|_, _| false)
    }

    /// The same, where so many terms of a node may be `given`.
    pub fn after(graph: &Graph, root: Id, len: usize, given: &dyn Fn(Id, usize) -> bool) -> Result<Self> {
        Self::for_steps(graph, [Step::new(root, len as i64, 0)], given)
    }

    /// Lengths go from the results down to the leaves.
    fn for_steps(
        graph: &Graph,
        results: impl IntoIterator<Item = Step>,
        given: &dyn Fn(Id, usize) -> bool,
    ) -> Result<Self> {
        let mut program = Self {
            steps: List::new(graph.budget()),
            inner: List::new(graph.budget()),
            arena_len: 0,
            indices: 0,
        };
        let mut needs = Needs(BinaryHeap::new());
        results.into_iter().try_for_each(|step| needs.push(step))?;
        while let Some(mut step) = needs.pop() {
            let node = &graph[step.node];
            step.len = step.len.min(node.degree + 1);
            step.is_given = given(step.node, step.len as usize);
            if node.delay == ENDLESS {
                // Nothing holds it back, and what it reads must not be asked for terms that it has no use for.
                step.offset = step.offset.min(step.len);
            }
            match node.op {
                _ if step.len > MAX_LEN as i64 => {
                    refuse!(node.place, TooLong, "This would need more than 2^28 terms.")
                }
                _ if step.is_given => {}
                Op::BigO { is_written: true, .. } => {
                    refuse!(node.place, Undetermined, "This hides terms that are needed: ask for fewer.")
                }
                Op::BigO { .. } => {
                    let cause = format_args!("This would need too many terms.");
                    return Err(Stop::Short(step.len as usize, node.place.refuse(ErrorCode::TooLong, cause)));
                }
                Op::Undefined => {
                    refuse!(node.place, Undetermined, "This has no value at the starting values.")
                }
                Op::BackEdge(_) => continue,
                Op::Recursion(definition) => {
                    needs.push(Step { node: definition, ..step })?;
                    continue;
                }
                _ if node.reads == Reads::Body => step.inner = program.add_body(graph, step, &mut needs)?,
                _ => needs.push_operands(
                    graph,
                    Step { last_use: if node.is_open { Id::MAX } else { step.node }, ..step },
                )?,
            }
            program.indices = program.indices.max(indices(graph, step.node, step.len) as usize);
            program.steps.push(step)?;
        }
        program.steps.reverse();
        program.lay_out(graph)?;
        Ok(program)
    }

    /// Makes the program of a body, and asks for what that is given.
    fn add_body(&mut self, graph: &Graph, step: Step, needs: &mut Needs) -> Result<u32> {
        let fixed_point = graph.fixed_point(step.node);
        let inner = if let Some(fixed_point) = fixed_point {
            let body = &fixed_point.body;
            let len = (step.len as usize).div_ceil(fixed_point.equations.len()) as i64;
            let results = fixed_point.equations.iter().zip(1..).flat_map(|(equation, unknown)| {
                [
                    Step::new(unknown, len, 0),
                    Step::new(equation.node(), len + equation.offset(), equation.offset()),
                ]
            });
            Self::for_steps(body, results, &|id, _| !body[id].is_open)?
        } else {
            let Op::Limit { next, count, .. } = graph[step.node].op else { unreachable!("it has a body") };
            let Op::Guess(start) = graph[graph[step.node].op.ids()[0].unwrap_or(0)].op else {
                unreachable!("it is a guess")
            };
            needs.push(Step { node: start, len: count.into(), last_use: step.node, ..step })?;
            Self::after(graph, next, count as usize, &|id, _| {
                !graph[id].has_guess || matches!(graph[id].op, Op::Guess(_))
            })?
        };
        for given in inner.steps.iter().filter(|step| step.is_given) {
            let node = fixed_point.map_or(given.node, |fixed_point| fixed_point.outside(given.node));
            if fixed_point.is_some() || !graph[node].has_guess {
                needs.push(Step { node, len: given.len, last_use: step.node, ..step })?;
            }
        }
        self.indices = self.indices.max(inner.indices);
        self.inner.push(inner)?;
        Ok(self.inner.len() as u32 - 1)
    }

    /// That of a step with a body.
    pub fn inner(&self, step: &Step) -> &Self {
        &self.inner[step.inner as usize]
    }

    /// The terms that the result has. Later ones are zero.
    pub fn len(&self) -> usize {
        self.steps[self.steps.len() - 1].len as usize
    }

    pub fn root(&self) -> Id {
        self.steps[self.steps.len() - 1].node
    }

    /// Where a node is in the arena. It is empty if none of its terms are needed.
    #[inline]
    pub(super) fn range(&self, node: Id) -> Range<usize> {
        self.steps
            .binary_search_by_key(&node, |step| step.node)
            .map_or(0..0, |position| self.steps[position].range())
    }
}

/// The indices that a step would like to divide by are below this.
fn indices(graph: &Graph, node: Id, len: i64) -> i64 {
    let terms = graph.terms(node);
    match graph[node].op {
        Op::Routine(Routine::Quotient | Routine::Compose(_) | Routine::WholePower(..8), ..) => 0,
        Op::Routine(..) => len,
        Op::OverIndices { first, step, .. } => {
            step.saturating_mul(len - 1).saturating_add(first + 1).min(8 * len)
        }
        _ => {
            let denominators = terms.iter().map(|term| term.scale.den);
            denominators.filter(|&den| 1 < den && den < 8 * terms.len() as i64).max().map_or(0, |den| den + 1)
        }
    }
}

/// By falling node, so that a node comes up once all its readers have asked.
struct Needs(BinaryHeap<Step>);

impl Needs {
    fn push(&mut self, step: Step) -> Result<()> {
        if step.len > 0 {
            self.0.try_reserve(1).map_err(|_| ErrorCode::OutOfMemory)?;
            self.0.push(step);
        }
        Ok(())
    }

    fn pop(&mut self) -> Option<Step> {
        let mut step = self.0.pop()?;
        while self.0.peek().is_some_and(|other| other.node == step.node) {
            step = step.and(self.0.pop()?);
        }
        Some(step)
    }

    fn push_operands(&mut self, graph: &Graph, step: Step) -> Result<()> {
        let node = &graph[step.node];
        let len = step.len;
        let mut push_each = |lens: [i64; 2]| {
            let mut operands = node.op.ids().into_iter().flatten().zip(lens);
            operands.try_for_each(|(node, len)| self.push(Step { node, len, ..step }))
        };
        match (node.reads, node.op) {
            (Reads::Alike | Reads::Body, _) => push_each([len; 2]),
            (Reads::Fixed(len), _) => push_each([len; 2]),
            (Reads::Composition { order }, _) => push_each([(len + order - 1) / order, len]),
            (Reads::Spread { first, .. }, Op::Coefficient(a, _)) => {
                self.push(step.through(graph.value(a).shifted(-first)))
            }
            (Reads::Spread { first, step }, _) => {
                push_each([step.saturating_mul(len - 1).saturating_add(first + 1); 2])
            }
            // What it needs of a term is monotonic in the term's number.
            (Reads::Summands, Op::Polya { .. }) => {
                let mut terms = graph.summands(step.node, len);
                [terms.next(), terms.next_back()]
                    .into_iter()
                    .flatten()
                    .try_for_each(|term| self.push(step.through(term)))
            }
            (Reads::Summands, _) => {
                let mut pending = Step { len: 0, ..step };
                for next in graph.summands(step.node, len).map(|term| step.through(term)) {
                    if next.node != pending.node {
                        self.push(std::mem::replace(&mut pending, next))?;
                    }
                    pending = pending.and(next);
                }
                self.push(pending)
            }
        }
    }
}
