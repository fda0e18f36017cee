//! Reads the body of a range as a [`Step`], for all its indices at once.

use super::expression::Lowering;
use super::matrices::Step;
use super::powers::div;
use super::ranges::Run;
use super::sequences::{Line, Sequence};
use crate::formula::ir::Value;
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;
use crate::formula::syntax::Item;
use crate::memory::List;

/// The most branches in a body that is read as a step.
const MAX_BRANCHES: usize = 256;

impl Lowering<'_, '_, '_> {
    /// Returns a branch as a step, if it is a short rational function of x at each index of a finite run.
    pub fn step_of(&mut self, root: usize, run: Run) -> Result<Option<Step>> {
        let tree = self.tree;
        if tree.subtree(root).len() > MAX_BRANCHES {
            return Ok(None);
        }
        let is_leaf = |at: usize| {
            let item = tree.branches[at].item;
            let is_arithmetic =
                matches!(item, Item::Negative | Item::Divisor | Item::Sum | Item::Product | Item::Power);
            !is_arithmetic || self.is_number(at, run)
        };
        let visits = List::collect(tree.pruned(root, is_leaf).map(|at| (at, is_leaf(at))), self.p.budget())?;
        let mut stack = List::<Step>::new(self.p.budget());
        for &(at, is_leaf) in visits.iter().rev() {
            let step = if is_leaf { self.leaf(at, run)? } else { self.operation(at, &mut stack, run)? };
            stack.push(some!(step))?;
        }
        Ok(stack.pop())
    }

    /// Says whether a branch looks like a number: it has no variable, no series and no call of the run's recursion.
    fn is_number(&self, position: usize, run: Run) -> bool {
        self.tree.branches[self.tree.subtree(position)].iter().all(|branch| match branch.item {
            Item::Variable | Item::Series(_) => false,
            Item::Apply(_) => run.recursion.is_none(),
            _ => true,
        })
    }

    /// Returns the step of a branch that is not taken apart.
    fn leaf(&mut self, position: usize, run: Run) -> Result<Option<Step>> {
        let item = self.tree.branches[position].item;
        if run.recursion.is_some_and(|name| item == Item::Apply(name)) {
            let argument = some!(self.sequence(position - 1, run)?).as_line();
            let is_next = self.tree.branches[position].arity == 1
                && argument == Some(Line { start: run.first + 1, slope: 1 });
            return if is_next { Step::later(self.p).map(Some) } else { Ok(None) };
        }
        if self.is_fixed(position, run) {
            let value = self.factor_value(position)?;
            return Step::fixed(self.p, value);
        }
        if !self.is_number(position, run) {
            return Ok(None);
        }
        let numbers = match self.sequence(position, run)? {
            Some(numbers) => numbers,
            None => some!(self.tabulated(position, run)?),
        };
        Step::numbers(self.p, numbers).map(Some)
    }

    /// Lowers a branch, and takes the reciprocal of a divisor.
    fn factor_value(&mut self, position: usize) -> Result<Value> {
        let value = self.lower(position)?;
        if self.tree.branches[position].item == Item::Divisor {
            div(self.p, Value::ONE, value)
        } else {
            Ok(value)
        }
    }

    /// Returns a branch as a sequence by lowering it for each index, if it always gives a number.
    fn tabulated(&mut self, position: usize, run: Run) -> Result<Option<Sequence>> {
        self.p.afford(run.count)?;
        let mut terms = List::<Value>::new(self.p.budget());
        for j in 0..run.count {
            if run.recursion.is_some() {
                self.tick()?;
                self.forget_ranges();
                self.frame.arguments[0] = Value::whole(run.index(j));
            } else {
                self.set_index(run.depth, run.index(j))?;
            }
            let number = self.factor_value(position)?;
            if !number.is_constant() || self.p.is_open(number) {
                return Ok(None);
            }
            terms.extend((!number.is_zero()).then(|| number.shifted(j)))?;
        }
        let node = self.p.add_linear(&terms)?;
        Ok(Some(Sequence::Series { terms: self.p.value(node), is_never_zero: false }))
    }

    /// Returns the step of an arithmetic operation, and takes the steps of its children off the `stack`.
    fn operation(&mut self, position: usize, stack: &mut List<Step>, run: Run) -> Result<Option<Step>> {
        let branch = self.tree.branches[position];
        let p = &mut *self.p;
        let mut pop = || stack.pop().expect("each child has a step");
        let mut step = pop();
        match branch.item {
            Item::Negative => Step::numbers(p, Sequence::number(-Ratio::ONE))?.times(p, &step),
            Item::Divisor => step.power(p, -1, run.count),
            Item::Power => pop().power(p, some!(step.as_whole()), run.count),
            item => {
                for _ in 1..branch.arity {
                    step =
                        some!(if item == Item::Sum { step.plus(p, &pop())? } else { step.times(p, &pop())? });
                }
                Ok(Some(step))
            }
        }
    }
}
