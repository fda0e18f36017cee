//! The starting values that a text gives to its unknowns.

use super::component::{Component, Sought};
use super::expression::Lowering;
use super::functions::spelling;
use super::powers::div;
use super::whole_numbers::factorial;
use crate::error::ErrorCode;
use crate::formula::ir::{ENDLESS, Value};
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::{Item, SeriesCall};

impl Lowering<'_, '_, '_> {
    /// The starting values that the statements give.
    pub fn given(&mut self, name: usize, names: &[usize]) -> Result<Sought> {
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
    pub fn demand_start(&self, name: usize, primes: i64) -> Result<()> {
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
}
