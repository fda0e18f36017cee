//! Calls of what a text defines: a series at an argument, a definition at another point, a function, a recursion.

use super::compose::{at_second, compose};
use super::expression::{Binding, Frame, Lowering};
use super::operators::Operators;
use crate::error::ErrorCode;
use crate::formula::ir::{ConstantTerm, ENDLESS, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, Stop, refuse};
use crate::formula::syntax::SeriesCall;
use crate::memory::List;

/// The most calls of definitions inside each other.
const MAX_DEPTH: usize = 4;
/// A recursion starts this many levels down for each power of x.
const LEVELS: i64 = 3;

impl Lowering<'_, '_, '_> {
    /// The derivative of a series with so many `primes`, at the arguments on the stack from `start` on.
    #[inline(never)]
    pub fn call(&mut self, series: SeriesCall, primes: u32, start: usize) -> Result<Value> {
        let is_swapped =
            matches!(series, SeriesCall::Unknown(name) if self.tree.names[name as usize].is_swapped);
        let (first, second) = match (&self.p.stack[start..], series) {
            (&[a], _) => (a, None),
            (&[a, b], SeriesCall::Unknown(_)) if self.p.attempt.width > 0 => {
                if is_swapped {
                    (b, Some(a))
                } else {
                    (a, Some(b))
                }
            }
            _ => refuse!(
                self.p.place,
                Syntax,
                "A series takes one argument for each variable. A decimal number takes a point."
            ),
        };
        let Some(second) = second else { return self.at(series, primes, first) };
        if self.p[first.node].has_rows {
            let f = self.derived(series, primes).and_then(|f| at_second(self.p, f, second))?;
            return compose(self.p, f, first);
        }
        self.at(series, primes, first).and_then(|value| at_second(self.p, value, second))
    }

    fn derived(&mut self, series: SeriesCall, primes: u32) -> Result<Value> {
        self.p.notes.shifts_down |= primes > 0;
        (0..primes).try_fold(self.named(series)?, |f, _| self.p.derivative(f))
    }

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

    /// A definition, with b for the variable.
    fn substituted(&mut self, name: usize, primes: u32, b: Value) -> Result<Value> {
        let place = self.p.place;
        let right = self.tree.statements[self.system.unknowns[name].equation].right;
        let direct = (primes == 0).then(|| self.with_variable(b, right));
        match direct {
            Some(Err(stop)) if b.shift == 0 && matches!(stop.code(), Some(ErrorCode::NoSeries)) => {}
            Some(value) => return value,
            None => {}
        }
        // A derivative, or a quotient that is 0/0 at the point, needs the series around that.
        let (c, rest) = super::powers::split(self.p, b)?;
        let around = self.p.plus(c, Value::X).and_then(|around| self.with_variable(around, right))?;
        self.p.place = place;
        let f = (0..primes).try_fold(around, |f, _| self.p.derivative(f))?;
        compose(self.p, f, rest)
    }

    /// A branch, and all definitions that it uses, with another value for the variable.
    pub fn with_variable(&mut self, variable: Value, root: usize) -> Result<Value> {
        let system = self.system;
        let budget = self.p.budget().clone();
        let frame = self.enter(&[])?;
        let names = system.definitions_for(self.tree, root)?;
        let elsewhere =
            std::mem::replace(&mut self.elsewhere, List::filled(None, system.unknowns.len(), &budget)?);
        let before = std::mem::replace(&mut self.p.variable, variable);
        let defined = names.iter().try_for_each(|&name| {
            self.elsewhere[name] = Some(self.definition_of(name)?);
            self.forget_ranges();
            Ok(())
        });
        let value = defined.and_then(|()| self.lower(root));
        (self.p.variable, self.elsewhere) = (before, elsewhere);
        self.leave(frame);
        value
    }

    /// The right side of a name's equation. What is wrong with that counts only where the name is used.
    pub fn definition_of(&mut self, name: usize) -> Result<Binding> {
        match self.lower(self.tree.statements[self.system.unknowns[name].equation].right) {
            Err(stop)
                if matches!(
                    stop.code(),
                    Some(ErrorCode::OutOfMemory | ErrorCode::Cancelled | ErrorCode::Syntax)
                ) =>
            {
                Err(stop)
            }
            Err(stop) => Ok(self.failures.push(stop).map(|()| Err(self.failures.len() as u32 - 1))?),
            Ok(value) => Ok(Ok(value)),
        }
    }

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

    fn leave(&mut self, frame: Frame) {
        self.frame = frame;
        self.forget_ranges();
    }

    /// A function of the text, at the arguments on the stack from `start` on.
    #[inline(never)]
    pub fn apply(&mut self, name: u32, start: usize) -> Result<Value> {
        let arguments: arrayvec::ArrayVec<_, 6> = self.p.stack[start..].iter().copied().collect();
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
        match &self.recursion {
            Some((own, deepest, values)) if *own == name => {
                match usize::try_from(deepest - k).map(|level| values.get(level)) {
                    Ok(Some(&value)) => Ok(value),
                    Ok(None) => refuse!(
                        self.p.place,
                        Syntax,
                        "A recursion must go on to larger arguments, as in Q(k) = 1 - x/Q(k + 1)."
                    ),
                    Err(_) => self.any_unit(),
                }
            }
            _ => self.recurse(name, k),
        }
    }

    /// A function that does not call itself. An operator in it acts before the argument is put in.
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

    fn ambiguous_operator(&self) -> Result<Value> {
        refuse!(
            self.p.place,
            Syntax,
            "An operator in this function may act before or after the argument is put in. Define a series in the variable and compose it, or write the argument out."
        )
    }

    fn body_at(&mut self, name: u32, arguments: &[Value]) -> Result<Value> {
        let frame = self.enter(arguments)?;
        let value = self.lower(self.tree.statements[self.system.unknowns[name as usize].equation].right);
        self.leave(frame);
        value
    }

    /// Where a recursion is cut off. The terms that do not depend on it are those of the limit.
    fn any_unit(&mut self) -> Result<Value> {
        let unit = self.p.big_o(0, true)?;
        self.p.learn(unit.node, ConstantTerm::NonZero);
        Ok(unit)
    }

    /// From far down, up to the argument `first`.
    fn recurse(&mut self, name: u32, first: i64) -> Result<Value> {
        let deepest = first + LEVELS * self.p.attempt.precision;
        self.p.afford(deepest - first)?;
        let outer = self.recursion.replace((name, deepest, List::new(self.p.budget())));
        let value = (first..=deepest).rev().try_fold(Value::ZERO, |_, k| {
            let value = self.body_at(name, &[Value::number(Ratio::whole(k))])?;
            self.recursion
                .as_mut()
                .map_or(Ok(()), |(.., values)| values.push(value))
                .map(|()| value)
                .map_err(Stop::from)
        });
        self.recursion = outer;
        value
    }
}
