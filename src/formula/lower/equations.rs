//! Unknowns that depend on each other, as a loop that finds their terms one at a time.
//!
//! Each unknown is a polynomial of its starting values, and then a node whose terms the loop solves for.

use super::Oracle;
use super::builder::{Result, Stop};
use super::lowering::Lowering;
use super::statements::System;
use crate::error::Error;
use crate::formula::ir::graph::{ENDLESS, Equation, Op, Value};
use crate::formula::syntax::Item;
use crate::memory::List;

/// The orders that are solved on trial, to refuse a singular equation however few terms are wanted.
const TRIAL: i64 = 6;
/// The steps that doubles may take towards a constant term.
const MAX_STEPS: usize = 2000;

/// An unknown that the loop solves for.
#[derive(Clone, Copy)]
struct Sought {
    name: usize,
    /// Its first `count` terms.
    start: Value,
    count: i64,
    /// Whether its constant term comes from iterating its equation.
    iterates: bool,
}

impl Lowering<'_, '_> {
    /// Gives values to the `names` of one strong component. Each that is not solved for comes after those
    /// others that it uses.
    pub fn solve(&mut self, system: &System, names: &[usize]) -> Result<()> {
        let mut sought = List::new(self.builder.graph.budget());
        for &name in names.iter().filter(|&&name| system.unknowns[name].is_solved_for) {
            sought.push(self.given(system, name, names)?)?;
        }
        if sought.is_empty() {
            return self.define_others(system, names);
        }
        self.is_lenient = true;
        let started =
            self.iterate(system, names, &mut sought).and_then(|()| self.refuse_zero(system, names, &sought));
        self.is_lenient = false;
        started?;

        // A starting value of a differential equation is 0 only if the equation leaves it open.
        loop {
            match self.close_loop(system, names, &sought) {
                Err(Stop::Refused(Error::Undetermined))
                    if sought.iter().any(|y| y.count < system.unknowns[y.name].order) =>
                {
                    sought
                        .iter_mut()
                        .for_each(|y| y.count += i64::from(y.count < system.unknowns[y.name].order));
                }
                outcome => return outcome,
            }
        }
    }

    fn define_others(&mut self, system: &System, names: &[usize]) -> Result<()> {
        for &name in names.iter().filter(|&&name| !system.unknowns[name].is_solved_for) {
            let value = self.right_side(system, name)?;
            self.set_unknown(name, value);
        }
        Ok(())
    }

    fn right_side(&mut self, system: &System, name: usize) -> Result<Value> {
        let value = self.lower(self.tree.statements[system.unknowns[name].equation].right)?;
        self.set_place(system.unknowns[name].equation);
        Ok(value)
    }

    /// The left side less the right one.
    fn residual(&mut self, system: &System, name: usize) -> Result<Value> {
        let left = self
            .lower(self.tree.statements[system.unknowns[name].equation].left.expect("it is an equation"))?;
        self.right_side(system, name).and_then(|right| self.builder.sub(left, right))
    }

    /// The starting values that the statements give.
    fn given(&mut self, system: &System, name: usize, names: &[usize]) -> Result<Sought> {
        let (unknown, starts, word) =
            (system.unknowns[name], system.starts_of(name), self.tree.quote(self.tree.names[name].place));
        let iterates = unknown.explicit == Some(0) && starts.first().is_none_or(|start| start.primes > 0);
        let (mut y, mut latest) =
            (Sought { name, start: Value::ZERO, count: 1, iterates }, (-1, Value::ZERO));
        for start in starts {
            let right = self.tree.statements[start.statement].right;
            let is_own = |position: usize| matches!(self.tree.branches[position].item, Item::Unknown(other) if names.contains(&(other as usize)));
            let value = if self.tree.subtree(right).any(is_own) { Value::X } else { self.lower(right)? };
            self.set_place(start.statement);
            let builder = &mut *self.builder;
            if !value.is_constant() {
                return Err(builder.refuse(Error::Syntax, format_args!("A starting value must be a number.")));
            }
            if start.primes > y.count.max(unknown.order) {
                return Err(builder.refuse(
                    Error::Undetermined,
                    format_args!("This also needs the lower derivatives of {word} at 0."),
                ));
            }
            if start.primes == latest.0 {
                if builder.are_equal(value, latest.1)? {
                    continue;
                }
                return Err(builder.refuse(
                    Error::Undetermined,
                    format_args!("This contradicts another starting value of {word}."),
                ));
            }
            let term = builder
                .factorial(Value::whole(start.primes))
                .and_then(|factorial| builder.div(value, factorial))?;
            y.start = builder.placed(term, start.primes, 1).and_then(|term| builder.add(y.start, term))?;
            (y.count, latest) = (start.primes + 1, (start.primes, value));
        }
        Ok(Sought { count: y.count.max(unknown.explicit.unwrap_or(0)), ..y })
    }

    /// Finds the constant terms of equations `A = …`, by iterating them from 0.
    fn iterate(&mut self, system: &System, names: &[usize], sought: &mut [Sought]) -> Result<()> {
        let (mut constants, horizon) =
            (List::filled(Value::ZERO, sought.len(), self.builder.graph.budget())?, self.builder.horizon);
        let exact_steps = sought.len() + 4;
        let steps = if self.builder.is_floating() { exact_steps + MAX_STEPS } else { exact_steps };
        let (mut moving, mut step) = (sought.iter().position(|y| y.iterates), 0);
        // Constant terms need few terms of a sum, unless it is divided by x.
        self.builder.horizon = horizon.min(8);
        while moving.is_some() && step < steps {
            match self.step(system, names, sought, &mut constants, step >= exact_steps) {
                Err(Stop::Short(_)) if self.builder.horizon < horizon => self.builder.horizon = horizon,
                Err(Stop::Refused(
                    Error::Undetermined | Error::NoSeries | Error::NotFinite | Error::TooLong,
                )) => break,
                outcome => (moving, step) = (outcome?, step + 1),
            }
        }
        self.builder.horizon = horizon;
        if let Some(i) = moving {
            let word = self.tree.quote(self.tree.names[sought[i].name].place);
            self.set_place(system.unknowns[sought[i].name].equation);
            let cause = format_args!(
                "Iterating this from 0 settles on no constant term. If it has a solution, give {word}(0)."
            );
            return Err(self.builder.refuse(Error::Undetermined, cause));
        }
        for (y, &constant) in sought.iter_mut().zip(constants.iter()) {
            y.start = self.builder.add(y.start, constant)?;
        }
        Ok(())
    }

    /// One step of that. Returns an unknown that has moved.
    fn step(
        &mut self,
        system: &System,
        names: &[usize],
        sought: &[Sought],
        constants: &mut [Value],
        is_rounded: bool,
    ) -> Result<Option<usize>> {
        for (y, &constant) in sought.iter().zip(&*constants) {
            let value = self.builder.add(y.start, constant)?;
            self.set_unknown(y.name, value);
        }
        self.define_others(system, names)?;
        let mut moving = None;
        for (i, y) in sought.iter().enumerate().filter(|(_, y)| y.iterates) {
            let right = self.right_side(system, y.name)?;
            let builder = &mut *self.builder;
            let mut next =
                builder.compose(right, Value::ZERO).and_then(|constant| builder.tighten(constant, 1))?;
            if is_rounded {
                let parts = builder.plain(next, 1).and_then(|node| builder.ask(node, 1, Oracle::double))?;
                next = builder.node(Op::Double(parts.map(f64::to_bits)))?;
            }
            // Equality within rounding would stop a slow iteration early.
            if next != constants[i] && (is_rounded || !builder.are_equal(next, constants[i])?) {
                (constants[i], moving) = (next, moving.or(Some(i)));
            }
        }
        Ok(moving)
    }

    fn refuse_zero(&mut self, system: &System, names: &[usize], sought: &[Sought]) -> Result<()> {
        if sought.iter().any(|y| !y.start.is_zero() || !system.starts_of(y.name).is_empty()) {
            return Ok(());
        }
        sought.iter().for_each(|y| self.set_unknown(y.name, Value::ZERO));
        self.define_others(system, names)?;
        for y in sought {
            match self.residual(system, y.name).and_then(|residual| self.builder.tighten(residual, ENDLESS)) {
                Ok(residual) if residual.is_zero() => {}
                Err(Stop::Refused(Error::NoSeries)) => {}
                Ok(_) | Err(Stop::Short(_) | Stop::Refused(Error::Undetermined)) => return Ok(()),
                Err(stop) => return Err(stop),
            }
        }
        let word = self.tree.quote(self.tree.names[sought[0].name].place);
        self.set_place(system.unknowns[sought[0].name].equation);
        let cause = format_args!(
            "Without a starting value, this is solved by {word} = 0. Give one, such as {word}(0) = 1, or {word}(0) = 0 if that is meant."
        );
        Err(self.builder.refuse(Error::Undetermined, cause))
    }

    fn close_loop(&mut self, system: &System, names: &[usize], sought: &[Sought]) -> Result<()> {
        let mut equations = List::new(self.builder.graph.budget());
        self.builder.serial += 1;
        let serial = self.builder.serial;
        for (i, y) in sought.iter().enumerate() {
            let unknown = self.builder.node(Op::Unknown(serial, i as u32))?;
            self.continue_with(y, unknown)?;
            equations.push(Equation { unknown: unknown.node, node: 0, is_value: true })?;
        }
        self.define_others(system, names)?;
        for (y, equation) in sought.iter().zip(equations.iter_mut()) {
            (equation.node, equation.is_value) = match self.explicit(system, y)? {
                Some(rest) => (self.builder.plain(Value { shift: rest.shift - y.count, ..rest }, 1)?, true),
                None => (self.implicit(system, y)?.node, false),
            };
        }

        let (solver, y) = (self.builder.solver(&equations)?, sought[0]);
        self.set_place(system.unknowns[y.name].equation);
        for (y, equation) in sought.iter().zip(equations.iter()) {
            let solved = self.builder.node(Op::Solved(solver, equation.unknown))?;
            self.continue_with(y, solved)?;
        }
        if equations.iter().any(|equation| !equation.is_value || self.builder.graph[equation.node].known < 1)
        {
            let program = self.builder.program(solver, TRIAL)?;
            match self.builder.oracle.valuation(&self.builder.graph, &program) {
                Err(fault) if fault.error == Error::Undetermined => {
                    return Err(self.lacks_value(y, fault.index as i64));
                }
                outcome => _ = outcome.map_err(|fault| fault.error)?,
            }
        }
        self.define_others(system, names)
    }

    fn continue_with(&mut self, y: &Sought, rest: Value) -> Result<()> {
        let value = self.builder.add(y.start, Value { shift: y.count, ..rest })?;
        self.set_unknown(y.name, value);
        Ok(())
    }

    /// What `y = …` or the integral of `y' = …` gives y after its starting values, if that needs no later terms.
    fn explicit(&mut self, system: &System, y: &Sought) -> Result<Option<Value>> {
        let Some(order) = system.unknowns[y.name].explicit else { return Ok(None) };
        let (mut right, builder) = (self.right_side(system, y.name)?, &mut *self.builder);
        if builder.graph.known(right) + order < y.count {
            return Ok(None);
        }
        let mut start = y.start;
        for _ in 0..order {
            start = builder.derivative(start)?;
        }
        right = builder.sub(right, start)?;
        right = self.vanishing(right, y.count - order, y)?;
        (0..order).try_fold(right, |right, _| self.builder.integral(right)).map(Some)
    }

    fn implicit(&mut self, system: &System, y: &Sought) -> Result<Value> {
        let residual = self.residual(system, y.name)?;
        let node = self.builder.graph[residual.node];
        if node.in_loop == 0 || node.known < 0 {
            return Err(self.lacks_value(*y, 0));
        }
        self.vanishing(residual, self.builder.graph.known(residual), y).map(|_| residual)
    }

    /// The same value, which has to be zero below x^end.
    fn vanishing(&mut self, value: Value, end: i64, y: &Sought) -> Result<Value> {
        let value = self.builder.tighten(value, end)?;
        if value.shift < end && !value.is_zero() {
            let word = self.tree.quote(self.tree.names[y.name].place);
            let cause = format_args!(
                "No power series with these starting values solves this: its sides differ at x^{}. Check or give {word}(0).",
                value.shift
            );
            return Err(self.builder.refuse(Error::Undetermined, cause));
        }
        Ok(value)
    }

    #[cold]
    fn lacks_value(&mut self, y: Sought, step: i64) -> Stop {
        let (word, order) = (self.tree.quote(self.tree.names[y.name].place), y.count + step);
        let primes = &"''''''''''''''''"[..order.min(16) as usize];
        let cause = format_args!(
            "This does not fix the coefficient of x^{order} in {word}. If it has a solution, give {word}{primes}(0)."
        );
        self.builder.refuse(Error::Undetermined, cause)
    }
}
