//! The starting values that a text gives to its unknowns.

use super::component::{Component, Sought};
use super::expression::Lowering;
use super::functions::item_of;
use super::powers::div;
use super::statements::{Start, unknown_in};
use super::whole_numbers::factorial;
use crate::error::ErrorCode;
use crate::formula::ir::{ENDLESS, Value};
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::Item;

impl Lowering<'_, '_, '_> {
    /// Collects the starting values that the statements give to a name, in the strong component `names`.
    pub fn given(&mut self, name: usize, names: &[usize]) -> Result<Sought> {
        let unknown = self.system.unknowns[name];
        let starts = self.system.starts_of(name);
        let (start, count) = match unknown.terms {
            Some(statement) => self.starting_terms(statement)?,
            None => (Value::ZERO, 0),
        };

        let is_differential = unknown.order > 0 || self.has_derivative(unknown.equation);
        let needed = unknown.explicit.unwrap_or(is_differential.into());
        let is_given = |k: &i64| starts.iter().any(|start| start.primes == *k);
        if let Some(missing) = (count..needed).find(|k| !is_given(k)) {
            self.demand_start(name, missing)?;
        }

        let iterates =
            count == 0 && unknown.explicit == Some(0) && starts.first().is_none_or(|start| start.primes > 0);
        let mut y = Sought { name, start, count, iterates };
        for start in starts {
            self.add_start(&mut y, start, names)?;
        }
        y.count = y.count.max(1).max(unknown.explicit.unwrap_or(0));
        Ok(y)
    }

    /// Returns the polynomial of a statement that gives starting terms, and the number of those terms.
    fn starting_terms(&mut self, statement: usize) -> Result<(Value, i64)> {
        let (terms, count) = self.given_terms(statement)?;
        let degree = self.p[terms.node].degree;
        if terms.shift < 0 || count < 0 || degree == ENDLESS || terms.index(degree) >= count.max(1) {
            refuse!(
                self.tree.place_of(statement),
                Syntax,
                "Starting terms must be a polynomial that ends before its big O."
            );
        }
        Ok((terms, count))
    }

    /// Adds one starting value to the first terms of y, or compares it with the term that y has there.
    fn add_start(&mut self, y: &mut Sought, start: &Start, names: &[usize]) -> Result<()> {
        let tree = self.tree;
        let right = tree.statements[start.statement].right;
        let uses_component = tree.branches[tree.subtree(right)]
            .iter()
            .any(|branch| unknown_in(branch.item).is_some_and(|other| names.contains(&other)));
        // The component's own unknowns have no values yet. Any value that is no constant gets them refused.
        let value = if uses_component { Value::X } else { self.lower(right)? };

        let place = tree.place_of(start.statement);
        let word = tree.names[y.name].word;
        let k = start.primes;
        self.p.place = place;
        if !value.is_constant() {
            refuse!(place, Syntax, "A starting value must be a number.");
        }
        if k > y.count.max(1).max(self.system.unknowns[y.name].order) {
            refuse!(place, Undetermined, "This also needs the lower derivatives of {word} at 0.");
        }

        let divisor = factorial(self.p, k)?;
        let term = div(self.p, value, divisor)?;
        if k >= y.count {
            y.start = self.p.plus(y.start, term.shifted(k))?;
            y.count = k + 1;
            return Ok(());
        }
        let polynomial = self.p.plain(y.start, 1)?;
        let known = self.p.coefficient(polynomial, k)?;
        if !self.p.are_equal(known, term)? {
            refuse!(place, Undetermined, "This contradicts another starting value of {word}.");
        }
        Ok(())
    }

    /// Says whether a statement takes the derivative of something with an unknown, in any spelling.
    fn has_derivative(&self, statement: usize) -> bool {
        let spellings = ["derivative", "diff", "d/d"].map(item_of);
        let start = self.tree.branches[self.left_of(statement)].first as usize;
        let branches = &self.tree.branches[start..=self.tree.statements[statement].right];
        branches.iter().any(|branch| {
            branch.has_unknown && (branch.item == Item::Prime || spellings.contains(&Some(branch.item)))
        })
    }

    /// Refuses a missing starting value, if the text has a label. A line of the OEIS relies on the terms of
    /// its entry, so a starting value that it lacks is not 0 by default.
    pub fn demand_start(&self, name: usize, primes: i64) -> Result<()> {
        if !self.tree.label.is_present {
            return Ok(());
        }
        let word = self.word(name);
        let marks = &"''''''''"[..primes.clamp(0, 8) as usize];
        refuse!(
            self.place_of_equation(name),
            Undetermined,
            "This line does not give {word}{marks}(0). Add it as a statement, such as {word}{marks}(0) = 1, \
             or give first terms, as in {word} = 1 + x + O(x^2)."
        )
    }

    /// Refuses a component without starting values, if at zero each equation holds or is no series.
    pub fn refuse_zero(&mut self, component: &Component) -> Result<()> {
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
            let residual = self.residual(y.name).and_then(|residual| self.p.tighten(residual, ENDLESS));
            match residual {
                Ok(residual) if residual.is_zero() => {}
                Err(stop) if stop.code() == Some(ErrorCode::NoSeries) => {}
                Err(stop) if stop.code().is_some_and(|error| error != ErrorCode::Undetermined) => {
                    return Err(stop);
                }
                Ok(_) | Err(_) => return Ok(()),
            }
        }
        let name = component.sought[0].name;
        let word = self.word(name);
        let place = self.place_of_equation(name);
        refuse!(
            place,
            Undetermined,
            "Without a starting value, this is solved by {word} = 0. Give one, such as {word}(0) = 1 or \
             {word} = x + O(x^2), or {word}(0) = 0 if that is meant."
        )
    }
}
