//! Lowers unknowns that depend on each other to a fixed point.
//!
//! Each unknown is the polynomial of its starting values, followed by a node whose terms the fixed point
//! solves for. `starting_values` and `constant_terms` find the polynomial.

use std::fmt;

use super::component::{Component, Sought};
use super::compose::{compose, revert};
use super::expression::Lowering;
use super::planner::without_ramification;
use crate::error::ErrorCode;
use crate::formula::ir::{ENDLESS, Equation, Id, Op, Value};
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::Item;
use crate::memory::List;

/// This many orders are solved on trial, to refuse a singular equation however few terms are wanted.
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
                _ => self.solve(names).map_err(without_ramification)?,
            }
        }
        for &statement in
            self.system.checks.iter().filter(|&&statement| !self.tree.statements[statement].is_check)
        {
            self.check_terms(statement)?;
        }
        Ok(())
    }

    /// Binds the `names` of one strong component to the solution of their equations.
    #[inline(never)]
    fn solve(&mut self, names: &'l [usize]) -> Result<()> {
        let unknowns = &self.system.unknowns;
        let mut component = Component { names, sought: List::new(self.p.budget()) };
        for &name in names.iter().filter(|&&name| unknowns[name].is_solved_for) {
            component.sought.push(self.given(name, names)?)?;
        }
        self.starting = names;
        let started = self.complete_starts(&mut component);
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

    /// Finds the constant terms that are not given, and refuses a zero solution that nobody asked for.
    fn complete_starts(&mut self, component: &mut Component) -> Result<()> {
        self.find_constants(component)?;
        self.refuse_zero(component)
    }

    /// Closes the equations of a component into a fixed point, and binds its names to the solution.
    fn close(&mut self, component: &Component) -> Result<()> {
        self.bind_all(component, |lowering, i, y| {
            Ok(lowering.p.node(Op::Unknown(i as u32))?.shifted(y.count))
        })?;
        let mut equations = List::<Equation>::new(self.p.budget());
        for y in component.sought.iter() {
            let equation = match self.explicit(y)? {
                Some(equation) => equation,
                None => self.implicit(y)?,
            };
            equations.push(equation)?;
        }

        let first = component.sought[0];
        self.p.place = self.place_of_equation(first.name);
        let fixed_point = self.p.close(&equations)?;
        let reads_only_earlier_terms = equations
            .iter()
            .all(|equation| matches!(*equation, Equation::Explicit(node) if self.p[node].delay > 0));
        if !reads_only_earlier_terms {
            self.p.notes.shifts_down = true;
            self.solve_on_trial(fixed_point, equations.len(), &first)?;
        }
        self.bind_all(component, |lowering, i, y| Ok(lowering.p.solution(fixed_point, i)?.shifted(y.count)))
    }

    /// Solves the first orders of a fixed point with so many `unknowns`. If one is not determined, the
    /// refusal names that order of y.
    fn solve_on_trial(&mut self, fixed_point: Id, unknowns: usize, y: &Sought) -> Result<()> {
        if !self.is_undetermined(fixed_point, TRIAL * unknowns)? {
            return Ok(());
        }
        let step = (0..TRIAL)
            .find(|step| self.is_undetermined(fixed_point, (step + 1) * unknowns).unwrap_or(true))
            .unwrap_or(0);
        self.lacks_value(y, step as i64)
    }

    /// Says whether the equations of a fixed point leave one of its first `len` terms open.
    fn is_undetermined(&mut self, fixed_point: Id, len: usize) -> Result<bool> {
        match self.p.oracle.support(self.p.graph, fixed_point, len, false) {
            Ok(_) => Ok(false),
            Err(stop) if stop.code() == Some(ErrorCode::Undetermined) => Ok(true),
            Err(stop) => Err(stop),
        }
    }

    /// Returns the terms that `y = …`, or the integral of `y' = …`, gives to y after its starting values. It
    /// returns `None` for another form of equation, or if a term would need later ones.
    fn explicit(&mut self, y: &Sought) -> Result<Option<Equation>> {
        let Some(order) = self.system.unknowns[y.name].explicit else { return Ok(None) };
        let right = self.right_side(y.name)?;
        if self.p.delay(right) + order < y.count {
            return Ok(None);
        }
        let start = self.nth_derivative(y.start, order)?;
        let difference = self.p.minus(right, start)?;
        let mut rest = self.vanishing(difference, y.count - order, y)?;
        for _ in 0..order {
            rest = self.p.integral(rest)?;
        }
        let node = self.p.plain(rest.shifted(-y.count), 1)?;
        Ok(Some(Equation::Explicit(node)))
    }

    /// Returns the equation of y as a residual that has to vanish.
    fn implicit(&mut self, y: &Sought) -> Result<Equation> {
        let residual = match self.reverted(y.name)? {
            Some(residual) => residual,
            None => self.residual(y.name)?,
        };
        let offset = self.p[residual.node].delay;
        if !(0..ENDLESS).contains(&offset) {
            return self.lacks_value(y, 0);
        }
        // The terms that depend on no unknown have to vanish by themselves.
        self.vanishing(residual, self.p.delay(residual), y)?;
        Ok(Equation::Implicit { residual: residual.node, offset })
    }

    /// Returns the residual A − h(revert(g)), if the equation is A(g) = h for known series g and h. This
    /// takes the unknown out of the composition.
    fn reverted(&mut self, name: usize) -> Result<Option<Value>> {
        let left = self.left_of(self.system.unknowns[name].equation);
        let Item::Call(series, primes) = self.tree.branches[left].item else { return Ok(None) };
        if self.p.attempt.width != 0 {
            return Ok(None);
        }
        let g = self.lower(left - 1)?;
        let h = self.right_side(name)?;
        if self.p.is_open(g) || self.p.is_open(h) || g.stride == 0 || self.p.tighten(g, 2)?.shift != 1 {
            return Ok(None);
        }
        let outer = self.named(series)?;
        let outer = self.nth_derivative(outer, primes.into())?;
        let inverse = revert(self.p, g)?;
        let known = compose(self.p, h, inverse)?;
        self.p.minus(outer, known).map(Some)
    }

    /// Rewrites a value without its terms below x^end, and refuses unless those are zero.
    fn vanishing(&mut self, value: Value, end: i64, y: &Sought) -> Result<Value> {
        let value = self.p.tighten(value, end)?;
        if value.shift < end && !value.is_zero() {
            let word = self.word(y.name);
            refuse!(
                self.p.place,
                Undetermined,
                "No power series with these starting values solves this: its sides differ at x^{}. Check \
                 {word}(0), or give first terms as in {word} = 1 + O(x).",
                value.shift
            );
        }
        Ok(value)
    }

    /// Refuses an equation that leaves a term of y open, `step` places after its starting values.
    #[cold]
    fn lacks_value<T>(&mut self, y: &Sought, step: i64) -> Result<T> {
        let word = self.word(y.name);
        let order = y.count + step;
        let primes = &"''''''''''''''''"[..order.min(16) as usize];
        let terms = Template(order + 1);
        refuse!(
            self.p.place,
            Undetermined,
            "This does not fix the coefficient of x^{order} in {word}. If it has a solution, give \
             {word}{primes}(0), or its first {} terms: add {word} = {terms}.",
            order + 1
        )
    }
}

/// Prints so many starting terms, with letters for their coefficients.
struct Template(i64);

impl fmt::Display for Template {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = ["a + ", "b*x + ", "c*x^2 + ", "… + "];
        for term in terms.iter().take(self.0 as usize) {
            out.write_str(term)?;
        }
        write!(out, "O(x^{})", self.0)
    }
}
