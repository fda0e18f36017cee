//! Unknowns that depend on each other, as a fixed point.
//!
//! Each unknown is a polynomial of its starting values, and then a node whose terms the fixed point solves for.

use std::fmt;

use super::Field;
use super::compose::{compose, revert};
use super::expression::Lowering;
use super::functions::spelling;
use super::powers::div;
use super::statements::is_remainder;
use super::whole_numbers::factorial;
use crate::error::ErrorCode;
use crate::formula::ir::{Constant, ENDLESS, Equation, Op, Value};
use crate::formula::source::{Result, Stop, refuse};
use crate::formula::syntax::{Item, SeriesCall};
use crate::memory::List;

/// The orders that are solved on trial, to refuse a singular equation however few terms are wanted.
const TRIAL: usize = 6;
/// The steps that rounded numbers may take towards a constant term.
const MAX_STEPS: usize = 2000;
/// The sides of a chain are compared this far past the wanted terms, and in at most so many terms.
const CHECKED_BEYOND: i64 = 8;
const MAX_CHECKED: i64 = 1 << 20;

/// An unknown that the fixed point solves for.
#[derive(Clone, Copy)]
struct Sought {
    name: usize,
    /// Its first `count` terms.
    start: Value,
    count: i64,
    /// Whether its constant term comes from iterating its equation.
    iterates: bool,
}

/// The names of one strong component, and those of them that are solved for.
struct Component<'c> {
    names: &'c [usize],
    sought: List<Sought>,
}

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

    /// The polynomial in a statement that gives first terms, and how many those are.
    fn given_terms(&mut self, statement: usize) -> Result<(Value, i64)> {
        let tree = self.tree;
        let start = self.p.stack.len();
        let mut count = ENDLESS;
        let mut last = 0;
        for part in tree.parts(tree.statements[statement].right, Item::Sum) {
            let is_dots = tree.branches[tree.subtree(part)][0].item == Item::Ellipsis;
            let value = if is_dots { Value::ZERO } else { self.lower(part)? };
            match is_remainder(tree, part) {
                true => count = count.min(if is_dots { ENDLESS } else { value.shift }),
                false => self.p.stack.push(value).map(|()| last = last.max(value.shift))?,
            }
        }
        Ok((self.p.sum(start)?, if count == ENDLESS { last + 1 } else { count }))
    }

    fn check_terms(&mut self, statement: usize) -> Result<()> {
        let left = self.lower(self.left_of(statement))?;
        let (terms, count) = self.given_terms(statement)?;
        self.p.place = self.tree.place_of(statement);
        let difference =
            self.p.minus(left, terms).and_then(|difference| self.p.tighten(difference, count))?;
        if difference.shift < count && !difference.is_zero() {
            refuse!(
                self.p.place,
                Undetermined,
                "These terms are not those of the formula: they differ at x^{}.",
                difference.shift
            );
        }
        Ok(())
    }

    /// Compares two formulas of a chain, in the terms that are wanted and a few more.
    fn check_sides(&mut self, statement: usize) -> Result<()> {
        let left = self.lower(self.left_of(statement))?;
        let right = self.lower(self.tree.statements[statement].right)?;
        self.p.place = self.tree.place_of(statement);
        let difference = self.p.minus(left, right)?;
        let count = (self.p.wanted + CHECKED_BEYOND).min(MAX_CHECKED);
        let difference = self.p.tighten(difference, count)?;
        if difference.shift < count && !difference.is_zero() {
            refuse!(
                self.p.place,
                Undetermined,
                "The sides of this chain differ at x^{}: keep the one that is meant.",
                difference.shift
            );
        }
        Ok(())
    }

    /// Whether a statement takes the derivative of something with an unknown, in any spelling.
    fn has_derivative(&self, statement: usize) -> bool {
        let spellings =
            ["derivative", "diff", "d/d"].map(|word| spelling(word).map(|row| Item::Function(row.function)));
        let start = self.tree.branches[self.left_of(statement)].first as usize;
        let branches = &self.tree.branches[start..=self.tree.statements[statement].right];
        branches.iter().any(|branch| {
            branch.has_unknown && (branch.item == Item::Prime || spellings.contains(&Some(branch.item)))
        })
    }

    /// A line of the OEIS relies on the terms of its entry, so a starting value that it lacks is not 0 by default.
    fn demand_start(&self, name: usize, primes: i64) -> Result<()> {
        if !self.tree.label.is_present {
            return Ok(());
        }
        let word = self.word(name);
        let marks = &"''''''''"[..primes.clamp(0, 8) as usize];
        refuse!(
            self.tree.place_of(self.system.unknowns[name].equation),
            Undetermined,
            "This line does not give {word}{marks}(0). Add it as a statement, such as {word}{marks}(0) = 1, or give first terms, as in {word} = 1 + x + O(x^2)."
        )
    }

    fn left_of(&self, statement: usize) -> usize {
        self.tree.statements[statement].left.expect("it is an equation")
    }

    fn word(&self, name: usize) -> &str {
        self.tree.names[name].place.quote(self.tree.text)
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

    /// Binds each unknown that is solved for to what `value` makes of it, and the others to their right sides.
    fn bind_all(
        &mut self,
        component: &Component,
        mut value: impl FnMut(&mut Self, usize, &Sought) -> Result<Value>,
    ) -> Result<()> {
        for (i, y) in component.sought.iter().enumerate() {
            let value = value(self, i, y).and_then(|rest| self.p.plus(y.start, rest))?;
            self.bind(y.name, value);
        }
        for &name in component.names.iter().filter(|&&name| !self.system.unknowns[name].is_solved_for) {
            let value = self.right_side(name)?;
            self.bind(name, value);
        }
        Ok(())
    }

    fn right_side(&mut self, name: usize) -> Result<Value> {
        let statement = self.system.unknowns[name].equation;
        self.lower(self.tree.statements[statement].right)
            .inspect(|_| self.p.place = self.tree.place_of(statement))
    }

    /// The left side less the right one.
    fn residual(&mut self, name: usize) -> Result<Value> {
        let left = self.lower(self.left_of(self.system.unknowns[name].equation))?;
        self.right_side(name).and_then(|right| self.p.minus(left, right))
    }

    /// The starting values that the statements give.
    fn given(&mut self, name: usize, names: &[usize]) -> Result<Sought> {
        let unknown = self.system.unknowns[name];
        let starts = self.system.starts_of(name);
        let (start, count) = unknown.terms.map_or(Ok((Value::ZERO, 0)), |terms| self.given_terms(terms))?;
        if let Some(terms) = unknown.terms.filter(|_| {
            start.shift < 0
                || count < 0
                || self.p[start.node].degree == ENDLESS
                || start.index(self.p[start.node].degree) >= count.max(1)
        }) {
            refuse!(
                self.tree.place_of(terms),
                Syntax,
                "Starting terms must be a polynomial that ends before its big O."
            );
        }
        let iterates =
            count == 0 && unknown.explicit == Some(0) && starts.first().is_none_or(|start| start.primes > 0);
        let is_differential = unknown.order > 0 || self.has_derivative(unknown.equation);
        let needed = unknown.explicit.unwrap_or(is_differential.into());
        let is_given = |k: &i64| starts.iter().any(|start| start.primes == *k);
        if let Some(missing) = (count..needed).find(|k| !is_given(k)) {
            self.demand_start(name, missing)?;
        }
        let mut y = Sought { name, start, count, iterates };
        for start in starts {
            let right = self.tree.statements[start.statement].right;
            let is_own = |item| matches!(item, Item::Series(SeriesCall::Unknown(other)) | Item::Call(SeriesCall::Unknown(other), _) if names.contains(&(other as usize)));
            let value =
                if self.tree.branches[self.tree.subtree(right)].iter().any(|branch| is_own(branch.item)) {
                    Value::X
                } else {
                    self.lower(right)?
                };
            let place = self.tree.place_of(start.statement);
            let word = self.tree.names[name].word;
            let k = start.primes;
            self.p.place = place;
            if !value.is_constant() {
                refuse!(place, Syntax, "A starting value must be a number.");
            }
            if k > y.count.max(1).max(unknown.order) {
                refuse!(place, Undetermined, "This also needs the lower derivatives of {word} at 0.");
            }
            let term = factorial(self.p, k).and_then(|factorial| div(self.p, value, factorial))?;
            if k >= y.count {
                (y.start, y.count) = (self.p.plus(y.start, term.shifted(k))?, k + 1);
            } else if !self
                .p
                .plain(y.start, 1)
                .and_then(|start| self.p.coefficient(start, k))
                .and_then(|known| self.p.are_equal(known, term))?
            {
                refuse!(place, Undetermined, "This contradicts another starting value of {word}.");
            }
        }
        Ok(Sought { count: y.count.max(1).max(unknown.explicit.unwrap_or(0)), ..y })
    }

    /// Finds the constant terms of equations `A = …`.
    fn find_constants(&mut self, component: &mut Component) -> Result<()> {
        let Some(first) = component.sought.iter().find(|y| y.iterates).map(|y| y.name) else { return Ok(()) };
        // Constant terms need few terms of a sum, unless it is divided by x.
        let precision = self.p.attempt.precision;
        self.p.attempt.precision = precision.min(8);
        let mut constants = self.settle(component);
        self.p.attempt.precision = precision;
        if matches!(constants, Err(Stop::Short(..))) {
            constants = self.settle(component);
        }
        let Some(constants) = constants? else {
            let place = self.tree.place_of(self.system.unknowns[first].equation);
            refuse!(
                place,
                Undetermined,
                "Iterating this from 0 settles on no constant term. If it has a solution, give it: add {0} = 1 + O(x) for {0}(0) = 1.",
                self.word(first)
            );
        };
        component
            .sought
            .iter_mut()
            .zip(constants.iter())
            .try_for_each(|(y, &constant)| self.p.plus(y.start, constant).map(|start| y.start = start))
    }

    /// By a few exact steps from 0, or as the solution of a linear system, or as the limit of rounded steps.
    fn settle(&mut self, component: &Component) -> Result<Option<List<Value>>> {
        type Method<'l, 'p, 'a> = fn(&mut Lowering<'l, 'p, 'a>, &Component) -> Result<Option<List<Value>>>;
        for method in [Self::by_steps as Method, Self::by_linear_system, Self::by_limit] {
            match method(self, component) {
                Ok(None) => {}
                Err(stop)
                    if matches!(
                        stop.code(),
                        Some(
                            ErrorCode::Undetermined
                                | ErrorCode::NoSeries
                                | ErrorCode::NotFinite
                                | ErrorCode::TooLong
                                | ErrorCode::Precision
                        )
                    ) => {}
                outcome => return outcome,
            }
        }
        Ok(None)
    }

    /// The constant terms of the right sides, given those of the unknowns.
    fn step(&mut self, component: &Component, constants: &[Value]) -> Result<List<Value>> {
        self.bind_all(component, |_, i, y| Ok(if y.iterates { constants[i] } else { Value::ZERO }))?;
        let mut next = List::filled(Value::ZERO, constants.len(), self.p.budget())?;
        for (next, y) in next.iter_mut().zip(component.sought.iter()).filter(|(_, y)| y.iterates) {
            *next = self.right_side(y.name).and_then(|right| compose(self.p, right, Value::ZERO))?;
        }
        Ok(next)
    }

    /// Takes up to `count` steps, and returns the constants once they stay.
    fn steps_from(
        &mut self,
        component: &Component,
        mut constants: List<Value>,
        count: usize,
    ) -> Result<Option<List<Value>>> {
        for _ in 0..count {
            let mut next = self.step(component, &constants)?;
            let mut stays = true;
            for (next, &constant) in next.iter_mut().zip(constants.iter()) {
                *next = self.p.tighten(*next, 1)?;
                if *next == constant || self.p.are_equal(*next, constant)? {
                    *next = constant
                } else {
                    stays = false
                }
            }
            if stays {
                return Ok(Some(next));
            }
            constants = next;
        }
        Ok(None)
    }

    fn by_steps(&mut self, component: &Component) -> Result<Option<List<Value>>> {
        let zeros = List::filled(Value::ZERO, component.sought.len(), self.p.budget())?;
        self.steps_from(component, zeros, component.sought.len() + 4)
    }

    fn by_linear_system(&mut self, component: &Component) -> Result<Option<List<Value>>> {
        let count = component.sought.len();
        let mut constants = List::new(self.p.budget());
        (0..count).try_for_each(|i| {
            self.p.node(Op::Unknown(i as u32)).and_then(|unknown| constants.push(unknown))
        })?;
        let mut equations = List::new(self.p.budget());
        for &next in self.step(component, &constants)?.iter() {
            if self.p.delay(next) < 0 {
                return Ok(None);
            }
            equations.push(Equation::Explicit(self.p.plain(next, 1)?))?;
        }
        let fixed_point = self.p.close(&equations)?;
        for i in 0..count {
            let constant = self.p.coefficient(fixed_point, i as i64)?;
            constants[i] = self.p.small(constant)?.map_or(constant, Value::number);
        }
        self.steps_from(component, constants, 1)
    }

    /// Doubles find it roughly, and the graph gets a node that goes on from there.
    fn by_limit(&mut self, component: &Component) -> Result<Option<List<Value>>> {
        let count = component.sought.len();
        let mut constants = List::filled(Value::ZERO, count, self.p.budget())?;
        if !self.p.has(Field::Real) || self.p.attempt.width > 0 {
            return Ok(None);
        }
        let mut latest = List::filled([0.0; 2], count, self.p.budget())?;
        for _ in 0..MAX_STEPS {
            let mut stays = true;
            for (i, &next) in self.step(component, &constants)?.iter().enumerate() {
                let parts = self.p.estimate(next)?;
                stays &= (parts[0] - latest[i][0]).hypot(parts[1] - latest[i][1])
                    <= 4e-16 * parts[0].hypot(parts[1]);
                (latest[i], constants[i]) =
                    (parts, self.p.node(Op::Constant(Constant::Double(parts.map(f64::to_bits))))?);
            }
            if stays {
                return self.limit(component, constants).map(Some);
            }
        }
        Ok(None)
    }

    fn limit(&mut self, component: &Component, mut constants: List<Value>) -> Result<List<Value>> {
        let polynomial = |lowering: &mut Self, constants: &[Value]| -> Result<_> {
            let terms = constants.iter().zip(0..).filter(|(c, _)| !c.is_zero()).map(|(c, i)| c.shifted(i));
            let terms = List::collect(terms, lowering.p.budget())?;
            Ok(lowering.p.add_linear(&terms)?)
        };
        let read = |lowering: &mut Self, constants: &mut [Value], node| {
            constants
                .iter_mut()
                .zip(0..)
                .try_for_each(|(c, i)| lowering.p.coefficient(node, i).map(|term| *c = term))
        };
        let guess = polynomial(self, &constants).and_then(|start| Ok(self.p.add(Op::Guess(start))?))?;
        read(self, &mut constants, guess)?;
        let next = self.step(component, &constants).and_then(|next| polynomial(self, &next))?;
        let limit = self.p.add(Op::Limit { guess, next, count: constants.len() as u32 })?;
        read(self, &mut constants, limit).map(|()| constants)
    }

    fn refuse_zero(&mut self, component: &Component) -> Result<()> {
        let is_given = |y: &Sought| {
            !y.start.is_zero()
                || !self.system.starts_of(y.name).is_empty()
                || self.system.unknowns[y.name].terms.is_some()
        };
        if component.sought.iter().any(is_given) {
            return Ok(());
        }
        self.bind_all(component, |_, _, _| Ok(Value::ZERO))?;
        for y in component.sought.iter() {
            match self.residual(y.name).and_then(|residual| self.p.tighten(residual, ENDLESS)) {
                Ok(residual) if residual.is_zero() => {}
                Err(stop) if stop.code() == Some(ErrorCode::NoSeries) => {}
                Err(stop) if stop.code().is_some_and(|error| error != ErrorCode::Undetermined) => {
                    return Err(stop);
                }
                Ok(_) | Err(_) => return Ok(()),
            }
        }
        let name = component.sought[0].name;
        let word = self.word(component.sought[0].name);
        let place = self.tree.place_of(self.system.unknowns[name].equation);
        refuse!(
            place,
            Undetermined,
            "Without a starting value, this is solved by {word} = 0. Give one, such as {word}(0) = 1 or {word} = x + O(x^2), or {word}(0) = 0 if that is meant."
        )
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
