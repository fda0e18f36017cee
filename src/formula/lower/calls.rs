//! Calls of what a text defines: a series at an argument, a definition at another point, a function, or a
//! recursion.

use arrayvec::ArrayVec;

use super::compose::{at_second, compose};
use super::expression::{Binding, Frame, Lowering, MAX_PARAMETERS, Recursion};
use super::operators::Operators;
use super::planner::is_fatal;
use super::powers::split;
use super::ranges::Run;
use crate::error::ErrorCode;
use crate::formula::ir::{ConstantTerm, ENDLESS, Value};
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::SeriesCall;
use crate::memory::List;

/// Calls of definitions may be nested this deep.
const MAX_DEPTH: usize = 4;
/// A recursion starts this many levels down for each power of x.
const LEVELS: i64 = 3;
/// Where a tree does not suit all levels of a recursion, it is tried without this many first ones.
const IRREGULAR_LEVELS: i64 = 3;

impl Lowering<'_, '_, '_> {
    /// Evaluates the derivative of a series with so many `primes`, at the arguments on the stack from
    /// `start` on.
    #[inline(never)]
    pub fn call(&mut self, series: SeriesCall, primes: u32, start: usize) -> Result<Value> {
        let has_two_variables = matches!(series, SeriesCall::Unknown(_)) && self.p.attempt.width > 0;
        let (first, second) = match self.p.stack[start..] {
            [a] => return self.at(series, primes, a),
            [a, b] if has_two_variables && self.is_swapped(series) => (b, a),
            [a, b] if has_two_variables => (a, b),
            _ => refuse!(
                self.p.place,
                Syntax,
                "A series takes one argument for each variable. A decimal number takes a point."
            ),
        };
        // The second variable inside the first argument must not be replaced.
        if self.p[first.node].has_rows {
            let f = self.derived(series, primes)?;
            let f = at_second(self.p, f, second)?;
            return compose(self.p, f, first);
        }
        let value = self.at(series, primes, first)?;
        at_second(self.p, value, second)
    }

    /// Says whether a series takes the second variable as its first argument.
    pub fn is_swapped(&self, series: SeriesCall) -> bool {
        matches!(series, SeriesCall::Unknown(name) if self.tree.names[name as usize].is_swapped)
    }

    /// Returns the derivative of a series with so many `primes`, at 0.
    pub fn derived(&mut self, series: SeriesCall, primes: u32) -> Result<Value> {
        self.p.notes.shifts_down |= primes > 0;
        let f = self.named(series)?;
        self.nth_derivative(f, primes.into())
    }

    /// Evaluates the derivative of a series with so many `primes` at b. If the series at 0 cannot be composed
    /// with b, a plain definition is lowered again with b for its variable.
    fn at(&mut self, series: SeriesCall, primes: u32, b: Value) -> Result<Value> {
        if b == self.p.variable && primes == 0 {
            return self.series(series);
        }
        let b = self.p.tighten(b, 1)?;
        let f = self.derived(series, primes);
        let composes = f.is_ok_and(|f| b.shift > 0 || b.is_zero() || self.p[f.node].degree < ENDLESS);
        match series {
            SeriesCall::Unknown(name) if !composes && self.system.is_plain(name as usize) => {
                self.substituted(name as usize, primes, b)
            }
            _ => compose(self.p, f?, b),
        }
    }

    /// Evaluates the derivative of a definition with so many `primes`, with b for the variable.
    fn substituted(&mut self, name: usize, primes: u32, b: Value) -> Result<Value> {
        let place = self.p.place;
        let right = self.right_of(name);
        if primes == 0 {
            match self.with_variable(b, right) {
                Err(stop) if b.shift == 0 && stop.code() == Some(ErrorCode::NoSeries) => {}
                outcome => return outcome,
            }
        }
        // A derivative, or a quotient that is 0/0 at the point, needs the series around the point.
        let (c, rest) = split(self.p, b)?;
        let variable = self.p.plus(c, Value::X)?;
        let around = self.with_variable(variable, right)?;
        self.p.place = place;
        let f = self.nth_derivative(around, primes.into())?;
        compose(self.p, f, rest)
    }

    /// Lowers a branch, and all definitions that it uses, with another value for the variable.
    pub fn with_variable(&mut self, variable: Value, root: usize) -> Result<Value> {
        let system = self.system;
        let budget = self.p.budget().clone();
        let outer_frame = self.enter(&[])?;
        let names = system.definitions_for(self.tree, root)?;
        let unbound = List::filled(None, system.unknowns.len(), &budget)?;
        let outer_bindings = std::mem::replace(&mut self.elsewhere, unbound);
        let outer_variable = std::mem::replace(&mut self.p.variable, variable);

        let value = self.lower_after_definitions(&names, root);

        self.p.variable = outer_variable;
        self.elsewhere = outer_bindings;
        self.leave(outer_frame);
        value
    }

    /// Binds the `names` at the present value of the variable, then lowers a branch.
    fn lower_after_definitions(&mut self, names: &[usize], root: usize) -> Result<Value> {
        for &name in names {
            self.elsewhere[name] = Some(self.definition_of(name)?);
            self.forget_ranges();
        }
        self.lower(root)
    }

    /// Lowers the right side of a name's equation. Most failures count only where the name is used.
    pub fn definition_of(&mut self, name: usize) -> Result<Binding> {
        match self.lower(self.right_of(name)) {
            Ok(value) => Ok(Ok(value)),
            Err(stop) if is_fatal(&stop) || stop.code() == Some(ErrorCode::Syntax) => Err(stop),
            Err(stop) => {
                let failure = self.failures.len() as u32;
                self.failures.push(stop)?;
                Ok(Err(failure))
            }
        }
    }

    /// Begins a call with these `arguments`, and returns the caller's frame.
    fn enter(&mut self, arguments: &[Value]) -> Result<Frame> {
        if self.frame.depth == MAX_DEPTH {
            refuse!(self.p.place, Syntax, "Definitions may call each other at most {MAX_DEPTH} deep.");
        }
        self.tick()?;
        self.forget_ranges();
        let frame = Frame {
            arguments: arguments.iter().copied().collect(),
            depth: self.frame.depth + 1,
            ..Frame::default()
        };
        Ok(std::mem::replace(&mut self.frame, frame))
    }

    /// Ends a call, and restores the caller's `frame`.
    fn leave(&mut self, frame: Frame) {
        self.frame = frame;
        self.forget_ranges();
    }

    /// Applies a function of the text to the arguments on the stack from `start` on.
    #[inline(never)]
    pub fn apply(&mut self, name: u32, start: usize) -> Result<Value> {
        let arguments: ArrayVec<_, MAX_PARAMETERS> = self.p.stack[start..].iter().copied().collect();
        if !self.system.unknowns[name as usize].is_solved_for {
            return self.function_at(name, &arguments);
        }
        if !matches!(self.operators_in(name), Operators::None | Operators::OnVariable) {
            return self.ambiguous_operator();
        }
        let k = match arguments[..] {
            [k] => self.p.whole(k, "The argument of a recursion")?,
            _ => refuse!(self.p.place, Syntax, "A function that calls itself must have one argument."),
        };
        let Some(recursion) = self.recursion.as_ref().filter(|recursion| recursion.name == name) else {
            return self.recurse(name, k);
        };
        let Ok(level) = usize::try_from(recursion.deepest - k) else { return self.any_unit() };
        match recursion.values.get(level) {
            Some(&value) => Ok(value),
            None => refuse!(
                self.p.place,
                Syntax,
                "A recursion must go on to larger arguments, as in Q(k) = 1 - x/Q(k + 1)."
            ),
        }
    }

    /// Applies a function that does not call itself. An operator in it acts before the argument is put in.
    fn function_at(&mut self, name: u32, arguments: &[Value]) -> Result<Value> {
        let are_numbers = arguments.iter().all(|a| a.is_constant() && !self.p[a.node].has_rows);
        match (self.operators_in(name), arguments) {
            (Operators::None, _) => self.body_at(name, arguments),
            (Operators::OnVariable, _) if are_numbers => self.body_at(name, arguments),
            (_, &[argument]) if argument == self.p.variable => self.body_at(name, arguments),
            (Operators::OnParameter, &[argument]) => {
                let variable = std::mem::replace(&mut self.p.variable, Value::X);
                let elsewhere = std::mem::replace(&mut self.elsewhere, List::new(self.p.budget()));
                let place = self.p.place;
                let series = self.body_at(name, &[Value::X]);
                self.p.variable = variable;
                self.elsewhere = elsewhere;
                self.p.place = place;
                compose(self.p, series?, argument)
            }
            _ => self.ambiguous_operator(),
        }
    }

    fn operators_in(&self, name: u32) -> Operators {
        self.system.unknowns[name as usize].operators
    }

    /// Refuses a call whose result depends on when an operator acts.
    fn ambiguous_operator(&self) -> Result<Value> {
        refuse!(
            self.p.place,
            Syntax,
            "An operator in this function may act before or after the argument is put in. Define a series \
             in the variable and compose it, or write the argument out."
        )
    }

    /// Lowers the body of a function, with the `arguments` for its parameters.
    fn body_at(&mut self, name: u32, arguments: &[Value]) -> Result<Value> {
        let frame = self.enter(arguments)?;
        let value = self.lower(self.right_of(name as usize));
        self.leave(frame);
        value
    }

    /// Returns an unspecified unit, which stands where a recursion is cut off. The terms that do not depend
    /// on it are the terms of the limit.
    fn any_unit(&mut self) -> Result<Value> {
        let unit = self.p.big_o(0, true)?;
        self.p.learn(unit.node, ConstantTerm::NonZero);
        Ok(unit)
    }

    /// Evaluates a function that calls itself at the argument `first`, starting from a far larger one.
    fn recurse(&mut self, name: u32, first: i64) -> Result<Value> {
        let mut deepest = first + LEVELS * self.p.attempt.precision;
        self.p.afford(deepest - first)?;
        let mut values = List::new(self.p.budget());
        for top in [first, first + IRREGULAR_LEVELS].into_iter().filter(move |&top| top < deepest) {
            if let Some(value) = self.later_levels(name, top, deepest)? {
                values.push(value)?;
                deepest = top;
                break;
            }
        }
        let outer = self.recursion.replace(Recursion { name, deepest, values });
        let value = self.evaluate_levels(name, first);
        self.recursion = outer;
        value
    }

    /// Returns a recursion at the argument `top` by a tree, if its levels down to `deepest` suit one.
    fn later_levels(&mut self, name: u32, top: i64, deepest: i64) -> Result<Option<Value>> {
        let run = Run {
            first: top,
            step: 1,
            count: deepest - top + 1,
            depth: 0,
            is_cut: true,
            recursion: Some(name),
        };
        let body = self.right_of(name as usize);
        let frame = self.enter(&[Value::whole(top)])?;
        let value = self.attempt(|lowering| lowering.recursion_by_tree(body, run));
        self.leave(frame);
        value
    }

    /// Records the recursion's values that are not known yet, from its deepest argument down. Returns the value at
    /// `first`.
    fn evaluate_levels(&mut self, name: u32, first: i64) -> Result<Value> {
        loop {
            let recursion = self.recursion.as_ref().expect("it is under way");
            let k = recursion.deepest - recursion.values.len() as i64;
            if k < first {
                return Ok(recursion.values[recursion.values.len() - 1]);
            }
            let value = self.body_at(name, &[Value::whole(k)])?;
            self.recursion.as_mut().expect("it is under way").values.push(value)?;
        }
    }
}
