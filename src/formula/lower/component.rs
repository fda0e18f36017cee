//! The unknowns of one strong component, and the sides of their equations.

use super::expression::Lowering;
use crate::formula::ir::Value;
use crate::formula::source::{Place, Result};
use crate::memory::List;

/// An unknown that the fixed point solves for.
#[derive(Clone, Copy)]
pub struct Sought {
    pub name: usize,
    /// The polynomial of its first `count` terms.
    pub start: Value,
    pub count: i64,
    /// Whether its constant term comes from iterating its equation.
    pub iterates: bool,
}

/// The names of one strong component, and the unknowns among them that are solved for.
pub struct Component<'c> {
    pub names: &'c [usize],
    pub sought: List<Sought>,
}

impl Lowering<'_, '_, '_> {
    /// Returns the position of the left side of a statement that is an equation.
    pub fn left_of(&self, statement: usize) -> usize {
        self.tree.statements[statement].left.expect("it is an equation")
    }

    /// Returns the place of a name's equation in the text.
    pub fn place_of_equation(&self, name: usize) -> Place {
        self.tree.place_of(self.system.unknowns[name].equation)
    }

    /// Returns a name as the text spells it, for a message.
    pub fn word(&self, name: usize) -> &str {
        self.tree.names[name].place.quote(self.tree.text)
    }

    /// Binds each unknown that is solved for to its starting terms plus what `rest` returns for it. It then
    /// binds the other names to their right sides.
    pub fn bind_all(
        &mut self,
        component: &Component,
        mut rest: impl FnMut(&mut Self, usize, &Sought) -> Result<Value>,
    ) -> Result<()> {
        for (i, y) in component.sought.iter().enumerate() {
            let later_terms = rest(self, i, y)?;
            let value = self.p.plus(y.start, later_terms)?;
            self.bind(y.name, value);
        }
        for &name in component.names.iter().filter(|&&name| !self.system.unknowns[name].is_solved_for) {
            let value = self.right_side(name)?;
            self.bind(name, value);
        }
        Ok(())
    }

    /// Lowers the right side of a name's equation, and attributes what follows to the whole equation.
    pub fn right_side(&mut self, name: usize) -> Result<Value> {
        let value = self.lower(self.right_of(name))?;
        self.p.place = self.place_of_equation(name);
        Ok(value)
    }

    /// Returns the left side of a name's equation minus its right side.
    pub fn residual(&mut self, name: usize) -> Result<Value> {
        let left = self.lower(self.left_of(self.system.unknowns[name].equation))?;
        let right = self.right_side(name)?;
        self.p.minus(left, right)
    }
}
