//! Unknowns that depend on each other, as a fixed point.
//!
//! Each unknown is a polynomial of its starting values, and then a node whose terms the fixed point solves for.

use std::fmt;

use super::component::{Component, Sought};
use super::compose::{compose, revert};
use super::expression::Lowering;
use crate::error::ErrorCode;
use crate::formula::ir::{ENDLESS, Equation, Op, Value};
use crate::formula::source::{Result, Stop, refuse};
use crate::formula::syntax::Item;
use crate::memory::List;

/// The orders that are solved on trial, to refuse a singular equation however few terms are wanted.
const TRIAL: usize = 6;

impl<'l> Lowering<'l, '_, '_> {
    /// Gives values to all names, and checks the terms that are given.
    pub fn solve_all(&mut self) -> Result<()> {
        for names in self.system.components() {
            match *names {
                [name] if self.system.is_plain(name) => {
                    self.at_zero[name] = self.definition_of(name)?;
                    self.forget_ranges();
                }
                // No root of x is the variable of an equation.
                _ => self.solve(names).map_err(|stop| {
                    if let Stop::Ramified(_, refusal) = stop { refusal.into() } else { stop }
                })?,
            }
        }
        for &statement in self.system.checks.iter() {
            if self.tree.statements[statement].is_check {
                self.check_sides(statement)?;
            } else {
                self.check_terms(statement)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn solve(&mut self, names: &'l [usize]) -> Result<()> {
        let unknowns = &self.system.unknowns;
        let mut component = Component { names, sought: List::new(self.p.budget()) };
        for &name in names.iter().filter(|&&name| unknowns[name].is_solved_for) {
            component.sought.push(self.given(name, names)?)?;
        }
        self.starting = names;
        let started = self.find_constants(&mut component).and_then(|()| self.refuse_zero(&component));
        self.starting = &[];
        started?;

        // A starting value of a differential equation is 0 only if the equation leaves it open.
        let lacks_start = |y: &Sought| y.count < unknowns[y.name].order && unknowns[y.name].terms.is_none();
        loop {
            match self.close(&component) {
                Err(stop)
                    if stop.code() == Some(ErrorCode::Undetermined)
                        && component.sought.iter().any(lacks_start) =>
                {
                    for y in component.sought.iter_mut().filter(|y| lacks_start(y)) {
                        self.demand_start(y.name, y.count)?;
                        y.count += 1;
                    }
                }
                outcome => return outcome,
            }
        }
    }

    fn close(&mut self, component: &Component) -> Result<()> {
        self.bind_all(component, |lowering, i, y| {
            Ok(lowering.p.node(Op::Unknown(i as u32))?.shifted(y.count))
        })?;
        let mut equations = List::new(self.p.budget());
        for y in component.sought.iter() {
            equations.push(self.explicit(y)?.map_or_else(|| self.implicit(y), Ok)?)?;
        }
        let y = component.sought[0];
        self.p.place = self.tree.place_of(self.system.unknowns[y.name].equation);
        let fixed_point = self.p.close(&equations)?;
        if equations
            .iter()
            .any(|equation| !matches!(*equation, Equation::Explicit(node) if self.p[node].delay > 0))
        {
            self.p.notes.shifts_down = true;
            let mut fails = |steps: usize| match self.p.oracle.support(
                self.p.graph,
                fixed_point,
                steps * equations.len(),
                false,
            ) {
                Err(stop) if stop.code() == Some(ErrorCode::Undetermined) => Ok(true),
                outcome => outcome.map(|_| false),
            };
            if fails(TRIAL)? {
                let step = (0..TRIAL).find(|step| fails(step + 1).unwrap_or(true)).unwrap_or(0);
                return self.lacks_value(&y, step as i64);
            }
        }
        self.bind_all(component, |lowering, i, y| Ok(lowering.p.solution(fixed_point, i)?.shifted(y.count)))
    }

    /// What `y = …` or the integral of `y' = …` gives y after its starting values, if that needs no later terms.
    fn explicit(&mut self, y: &Sought) -> Result<Option<Equation>> {
        let Some(order) = self.system.unknowns[y.name].explicit else { return Ok(None) };
        let right = self.right_side(y.name)?;
        if self.p.delay(right) + order < y.count {
            return Ok(None);
        }
        let start = (0..order).try_fold(y.start, |start, _| self.p.derivative(start))?;
        let rest = self.p.minus(right, start).and_then(|rest| self.vanishing(rest, y.count - order, y))?;
        let rest = (0..order).try_fold(rest, |rest, _| self.p.integral(rest))?;
        Ok(Some(Equation::Explicit(self.p.plain(rest.shifted(-y.count), 1)?)))
    }

    fn implicit(&mut self, y: &Sought) -> Result<Equation> {
        let residual = self.reverted(y.name)?.map_or_else(|| self.residual(y.name), Ok)?;
        let offset = self.p[residual.node].delay;
        if !(0..ENDLESS).contains(&offset) {
            return self.lacks_value(y, 0);
        }
        self.vanishing(residual, self.p.delay(residual), y)
            .map(|_| Equation::Implicit { residual: residual.node, offset })
    }

    /// For an equation A(g) = h between known series, A − h(revert(g)). That takes the unknown out of the composition.
    fn reverted(&mut self, name: usize) -> Result<Option<Value>> {
        let left = self.left_of(self.system.unknowns[name].equation);
        let (Item::Call(series, primes), 0) = (self.tree.branches[left].item, self.p.attempt.width) else {
            return Ok(None);
        };
        let [g, h] = [self.lower(left - 1)?, self.right_side(name)?];
        if self.p.is_open(g) || self.p.is_open(h) || g.stride == 0 || self.p.tighten(g, 2)?.shift != 1 {
            return Ok(None);
        }
        let outer = (0..primes).try_fold(self.named(series)?, |outer, _| self.p.derivative(outer))?;
        let known = revert(self.p, g).and_then(|inverse| compose(self.p, h, inverse))?;
        self.p.minus(outer, known).map(Some)
    }

    /// The same value, which has to be zero below x^end.
    fn vanishing(&mut self, value: Value, end: i64, y: &Sought) -> Result<Value> {
        let value = self.p.tighten(value, end)?;
        if value.shift < end && !value.is_zero() {
            let word = self.word(y.name);
            refuse!(
                self.p.place,
                Undetermined,
                "No power series with these starting values solves this: its sides differ at x^{}. Check {word}(0), or give first terms as in {word} = 1 + O(x).",
                value.shift
            );
        }
        Ok(value)
    }

    #[cold]
    fn lacks_value<T>(&mut self, y: &Sought, step: i64) -> Result<T> {
        let word = self.word(y.name);
        let order = y.count + step;
        let primes = &"''''''''''''''''"[..order.min(16) as usize];
        let terms = Template(order + 1);
        refuse!(
            self.p.place,
            Undetermined,
            "This does not fix the coefficient of x^{order} in {word}. If it has a solution, give {word}{primes}(0), or its first {} terms: add {word} = {terms}.",
            order + 1
        )
    }
}

/// So many starting terms, with letters for their coefficients.
struct Template(i64);

impl fmt::Display for Template {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = ["a + ", "b*x + ", "c*x^2 + ", "… + "];
        terms.iter().take(self.0 as usize).try_for_each(|term| out.write_str(term))?;
        write!(out, "O(x^{})", self.0)
    }
}
