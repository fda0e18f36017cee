//! The nodes that a result needs, and how many terms of each. `arena.rs` decides where those terms live.

use std::collections::BinaryHeap;
use std::ops::Range;

use crate::error::ErrorCode;
use crate::formula::ir::{ENDLESS, Graph, Id, Op, Reads, Routine, Value};
use crate::formula::source::{Result, Stop, refuse};
use crate::memory::{List, MAX_LEN};

/// The most indices whose inverses a step asks for, for each of its terms.
const INDICES_PER_TERM: i64 = 8;
/// A whole power with a smaller exponent asks for no inverses of indices.
const SMALL_EXPONENT: u64 = 8;

/// What is asked of a node. Steps are ordered by their node first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub node: Id,
    /// The last node that reads this one, or `Id::MAX` if its terms must stay to the end.
    pub(super) last_use: Id,
    /// The number of terms that are computed.
    pub len: i64,
    /// In a body, the node finds its term `offset + t` at time t ≥ 0.
    pub offset: i64,
    /// In a body, the node finds its term `prologue + t` at time t < 0, if that comes before term `offset`.
    pub prologue: i64,
    /// Whether the terms come from outside the program.
    pub is_given: bool,
    /// The number of the node's own program, if it has a body.
    pub(super) inner: u32,
    /// Where the terms start in the arena.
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

    /// Returns the step's place in the arena.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.at..self.at + self.len as usize
    }

    /// Returns the step that serves two readers of one node.
    #[inline]
    fn merged(self, other: Self) -> Self {
        Self {
            last_use: self.last_use.max(other.last_use),
            len: self.len.max(other.len),
            offset: self.offset.max(other.offset),
            prologue: self.prologue.max(other.prologue),
            ..self
        }
    }

    /// Returns what this step, a sum, needs of the node of one of its terms.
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

/// The steps that compute a number of terms of one node, or of the equations of a body.
pub struct Program {
    /// The steps, in the order of the graph. The last is the result.
    pub steps: List<Step>,
    /// The programs of the steps that have a body.
    pub(super) inner: List<Program>,
    /// The length of the arena, which holds all terms that are alive at once.
    pub(super) arena_len: usize,
    /// The program would like a table of the inverses of the indices below this.
    pub indices: usize,
}

impl Program {
    /// Returns the program for the first `len` ≥ 1 terms of `root`.
    pub fn new(graph: &Graph, root: Id, len: usize) -> Result<Self> {
        Self::after(graph, root, len, &|_, _| false)
    }

    /// Returns a program like [`Self::new`] that leaves out known work. `given(node, len)` says whether the
    /// caller will supply that many terms of a node.
    pub fn after(graph: &Graph, root: Id, len: usize, given: &dyn Fn(Id, usize) -> bool) -> Result<Self> {
        Self::for_steps(graph, [Step::new(root, len as i64, 0)], given)
    }

    /// Returns the program for some `results`. Lengths go from the results down to the leaves.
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
        for result in results {
            needs.push(result)?;
        }

        while let Some(mut step) = needs.pop() {
            let node = &graph[step.node];
            step.len = step.len.min(node.degree + 1);
            step.is_given = given(step.node, step.len as usize);
            if node.delay == ENDLESS {
                // No unknown holds the node back, and its operands must not be asked for terms that it has no
                // use for.
                step.offset = step.offset.min(step.len);
            }
            if step.len > MAX_LEN as i64 {
                refuse!(node.place, TooLong, "This would need more than 2^28 terms.");
            }
            if !step.is_given {
                match node.op {
                    Op::BigO { is_written: true, .. } => {
                        refuse!(node.place, Undetermined, "This hides terms that are needed: ask for fewer.")
                    }
                    Op::BigO { .. } => {
                        let cause = format_args!("This would need too many terms.");
                        let refusal = node.place.refuse(ErrorCode::TooLong, cause);
                        return Err(Stop::Short(step.len as usize, refusal));
                    }
                    Op::Undefined => {
                        refuse!(node.place, Undetermined, "This has no value at the starting values.")
                    }
                    // The two ends of a cycle have no terms of their own, and get no step.
                    Op::BackEdge(_) => continue,
                    Op::Recursion(definition) => {
                        needs.push(Step { node: definition, ..step })?;
                        continue;
                    }
                    Op::FixedPoint(_) => {
                        let inner = Self::for_fixed_point(graph, step, &mut needs)?;
                        step.inner = program.add_inner(inner)?;
                    }
                    Op::Limit { guess, next, count } => {
                        let inner = Self::for_limit(graph, step, guess, next, count, &mut needs)?;
                        step.inner = program.add_inner(inner)?;
                    }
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
                    | Op::Product(..)
                    | Op::Reciprocal(_)
                    | Op::Hadamard(..)
                    | Op::Termwise(..)
                    | Op::TimesIndices { .. }
                    | Op::OverIndices { .. }
                    | Op::Routine(..)
                    | Op::OnlineComposition(..)
                    | Op::LambertW { .. }
                    | Op::Transcendent(..)
                    | Op::Special(..)
                    | Op::FarTerms { .. }
                    | Op::Recurrence { .. }
                    | Op::Range { .. }
                    | Op::TaylorShift(..)
                    | Op::Values(..)
                    | Op::Rows(..)
                    | Op::Argument(_)
                    | Op::Unknown(_)
                    | Op::Guess(_) => {
                        // An open node reads its operands again at every step of its body.
                        let last_use = if node.is_open { Id::MAX } else { step.node };
                        needs.push_operands(graph, Step { last_use, ..step })?;
                    }
                }
            }
            program.indices = program.indices.max(wanted_inverses(graph, step.node, step.len) as usize);
            program.steps.push(step)?;
        }
        program.steps.reverse();
        program.lay_out(graph)?;
        Ok(program)
    }

    /// Returns the program of a fixed point's body, and adds the arguments that it reads to the `needs`.
    fn for_fixed_point(graph: &Graph, step: Step, needs: &mut Needs) -> Result<Self> {
        let fixed_point = graph.fixed_point(step.node).expect("it has a body");
        let body = &fixed_point.body;
        let len = (step.len as usize).div_ceil(fixed_point.equations.len()) as i64;
        let results = fixed_point.equations.iter().zip(1..).flat_map(|(equation, unknown)| {
            let offset = equation.offset();
            [Step::new(unknown, len, 0), Step::new(equation.node(), len + offset, offset)]
        });
        let inner = Self::for_steps(body, results, &|id, _| !body[id].is_open)?;

        for argument in inner.steps.iter().filter(|step| step.is_given) {
            let node = fixed_point.outside(argument.node);
            needs.push(Step { node, len: argument.len, last_use: step.node, ..step })?;
        }
        Ok(inner)
    }

    /// Returns the program of one iteration of an [`Op::Limit`]. It adds the starting values, and the nodes
    /// that do not change between iterations, to the `needs`.
    fn for_limit(
        graph: &Graph,
        step: Step,
        guess: Id,
        next: Id,
        count: u32,
        needs: &mut Needs,
    ) -> Result<Self> {
        let Op::Guess(start) = graph[guess].op else { unreachable!("it is a guess") };
        needs.push(Step { node: start, len: count.into(), last_use: step.node, ..step })?;
        let is_given = |id: Id, _: usize| !graph[id].has_guess || matches!(graph[id].op, Op::Guess(_));
        let inner = Self::after(graph, next, count as usize, &is_given)?;

        for fixed in inner.steps.iter().filter(|step| step.is_given && !graph[step.node].has_guess) {
            needs.push(Step { node: fixed.node, len: fixed.len, last_use: step.node, ..step })?;
        }
        Ok(inner)
    }

    /// Stores the program of a body, and returns its number.
    fn add_inner(&mut self, inner: Self) -> Result<u32> {
        self.indices = self.indices.max(inner.indices);
        self.inner.push(inner)?;
        Ok(self.inner.len() as u32 - 1)
    }

    /// Returns the program of a step with a body.
    pub fn inner(&self, step: &Step) -> &Self {
        &self.inner[step.inner as usize]
    }

    /// Returns the number of terms that the result has. Later ones are zero.
    pub fn len(&self) -> usize {
        self.steps[self.steps.len() - 1].len as usize
    }

    /// Returns the node of the result.
    pub fn root(&self) -> Id {
        self.steps[self.steps.len() - 1].node
    }

    /// Returns a node's place in the arena. The place is empty if none of its terms are needed.
    #[inline]
    pub(super) fn range(&self, node: Id) -> Range<usize> {
        self.steps
            .binary_search_by_key(&node, |step| step.node)
            .map_or(0..0, |position| self.steps[position].range())
    }
}

/// Returns a bound on the indices that `len` terms of a node would like to divide by, or 0 for none.
fn wanted_inverses(graph: &Graph, node: Id, len: i64) -> i64 {
    match graph[node].op {
        Op::Routine(Routine::Quotient | Routine::Compose(_) | Routine::WholePower(..SMALL_EXPONENT), ..) => 0,
        Op::Routine(
            Routine::Exp
            | Routine::Euler
            | Routine::Log
            | Routine::Power(_)
            | Routine::WholePower(_)
            | Routine::Elementary(_)
            | Routine::Revert,
            ..,
        ) => len,
        Op::OverIndices { first, step, .. } => {
            step.saturating_mul(len - 1).saturating_add(first + 1).min(INDICES_PER_TERM * len)
        }
        Op::Linear(..) => {
            let terms = graph.terms(node);
            let limit = INDICES_PER_TERM * terms.len() as i64;
            let denominators = terms.iter().map(|term| term.scale.den);
            denominators.filter(|&den| 1 < den && den < limit).max().map_or(0, |den| den + 1)
        }
        Op::One
        | Op::Digits(_)
        | Op::Constant(_)
        | Op::Input { .. }
        | Op::Multinomial { .. }
        | Op::Sieved(_)
        | Op::Theta { .. }
        | Op::Polya { .. }
        | Op::Dirichlet(..)
        | Op::DivisorSums(_)
        | Op::Coefficient(..)
        | Op::Section { .. }
        | Op::Truncated(..)
        | Op::From(..)
        | Op::Product(..)
        | Op::Reciprocal(_)
        | Op::Hadamard(..)
        | Op::Termwise(..)
        | Op::TimesIndices { .. }
        | Op::OnlineComposition(..)
        | Op::LambertW { .. }
        | Op::Transcendent(..)
        | Op::Special(..)
        | Op::FarTerms { .. }
        | Op::Rows(..)
        | Op::BigO { .. }
        | Op::Undefined
        | Op::FixedPoint(_)
        | Op::Argument(_)
        | Op::Unknown(_)
        | Op::BackEdge(_)
        | Op::Recursion(_)
        | Op::Guess(_)
        | Op::Recurrence { .. }
        | Op::Range { .. }
        | Op::TaylorShift(..)
        | Op::Values(..)
        | Op::Limit { .. } => 0,
    }
}

/// The steps that readers have asked for. They leave by falling node, so a node comes up once all its readers
/// have asked.
struct Needs(BinaryHeap<Step>);

impl Needs {
    /// Asks for a step, unless it has no terms.
    fn push(&mut self, step: Step) -> Result<()> {
        if step.len > 0 {
            self.0.try_reserve(1).map_err(|_| ErrorCode::OutOfMemory)?;
            self.0.push(step);
        }
        Ok(())
    }

    /// Removes the latest node, and returns one step that serves all its readers.
    fn pop(&mut self) -> Option<Step> {
        let mut step = self.0.pop()?;
        while self.0.peek().is_some_and(|other| other.node == step.node) {
            step = step.merged(self.0.pop()?);
        }
        Some(step)
    }

    /// Asks for the terms that a step reads.
    fn push_operands(&mut self, graph: &Graph, step: Step) -> Result<()> {
        let node = &graph[step.node];
        let len = step.len;
        let lens = match node.reads {
            Reads::Alike | Reads::Body => [len; 2],
            Reads::Fixed(len) => [len; 2],
            Reads::Whole => [ENDLESS, len],
            Reads::Composition { order } => [(len + order - 1) / order, len],
            Reads::Spread { first, step: stride } => {
                if let Op::Coefficient(a, _) = node.op {
                    return self.push(step.through(graph.value(a).shifted(-first)));
                }
                [stride.saturating_mul(len - 1).saturating_add(first + 1); 2]
            }
            Reads::Summands => return self.push_summands(graph, step),
        };
        for (operand, len) in node.op.ids().into_iter().flatten().zip(lens) {
            self.push(Step { node: operand, len, ..step })?;
        }
        Ok(())
    }

    /// Asks for the terms that a sum reads.
    fn push_summands(&mut self, graph: &Graph, step: Step) -> Result<()> {
        let mut terms = graph.summands(step.node, step.len);
        if matches!(graph[step.node].op, Op::Polya { .. }) {
            // What Pólya's sum needs of a term is monotonic in the term's number, so the two ends suffice.
            for term in [terms.next(), terms.next_back()].into_iter().flatten() {
                self.push(step.through(term))?;
            }
            return Ok(());
        }

        // Consecutive terms with one node make one entry.
        let mut pending = Step { len: 0, ..step };
        for next in terms.map(|term| step.through(term)) {
            if next.node == pending.node {
                pending = pending.merged(next);
            } else {
                self.push(pending)?;
                pending = next;
            }
        }
        self.push(pending)
    }
}
