//! The unknowns of one strong component, and the sides of their equations.

use super::expression::Lowering;
use crate::formula::ir::Value;
use crate::formula::source::Result;
use crate::memory::List;

/// An unknown that the fixed point solves for.
#[derive(Clone, Copy)]
pub struct Sought {
    pub name: usize,
    /// Its first `count` terms.
    pub start: Value,
    pub count: i64,
    /// Whether its constant term comes from iterating its equation.
    pub iterates: bool,
}

/// The names of one strong component, and those of them that are solved for.
pub struct Component<'c> {
    pub names: &'c [usize],
    pub sought: List<Sought>,
}

impl Lowering<'_, '_, '_> {
    pub fn left_of(&self, statement: usize) -> usize {
        self.tree.statements[statement].left.expect("it is an equation")
    }

    pub fn word(&self, name: usize) -> &str {
        self.tree.names[name].place.quote(self.tree.text)
    }

    /// Binds each unknown that is solved for to what `value` makes of it, and the others to their right sides.
    pub fn bind_all(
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

    pub fn right_side(&mut self, name: usize) -> Result<Value> {
        let statement = self.system.unknowns[name].equation;
        self.lower(self.tree.statements[statement].right)
            .inspect(|_| self.p.place = self.tree.place_of(statement))
    }

    /// The left side less the right one.
    pub fn residual(&mut self, name: usize) -> Result<Value> {
        let left = self.lower(self.left_of(self.system.unknowns[name].equation))?;
        self.right_side(name).and_then(|right| self.p.minus(left, right))
    }
}
