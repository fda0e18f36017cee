//! The constant terms of unknowns that have no starting values, found by iterating their equations from 0.

use super::Field;
use super::component::Component;
use super::compose::compose;
use super::expression::Lowering;
use crate::error::ErrorCode;
use crate::formula::ir::{Constant, Equation, Op, Value};
use crate::formula::source::{Result, Stop, refuse};
use crate::memory::List;

/// The steps that rounded numbers may take towards a constant term.
const MAX_STEPS: usize = 2000;

impl Lowering<'_, '_, '_> {
    /// Finds the constant terms of equations `A = …`.
    pub fn find_constants(&mut self, component: &mut Component) -> Result<()> {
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
}
