//! The constant terms of unknowns that have no starting values, found by iterating their equations from 0.

use super::Field;
use super::component::Component;
use super::compose::compose;
use super::expression::Lowering;
use crate::error::ErrorCode;
use crate::formula::ir::{Constant, Equation, Id, Op, Value};
use crate::formula::source::{Result, Stop, refuse};
use crate::memory::List;

/// The search for constant terms first cuts sums off at this power of x.
const LOW_PRECISION: i64 = 8;
/// The exact iteration takes a step for each unknown, and this many more.
const SPARE_EXACT_STEPS: usize = 4;
/// Rounded numbers may take this many steps towards a constant term.
const MAX_STEPS: usize = 2000;
/// A rounded constant has settled once a step changes it by at most this fraction of its size.
const TOLERANCE: f64 = 4e-16;

/// Says whether another method may find the constants after this stop.
fn allows_another_method(stop: &Stop) -> bool {
    use ErrorCode::{NoSeries, NotFinite, Precision, TooLong, Undetermined};
    matches!(stop.code(), Some(Undetermined | NoSeries | NotFinite | TooLong | Precision))
}

impl Lowering<'_, '_, '_> {
    /// Finds the constant terms of equations `A = …`, and adds them to the starting terms.
    pub fn find_constants(&mut self, component: &mut Component) -> Result<()> {
        let Some(first) = component.sought.iter().find(|y| y.iterates).map(|y| y.name) else { return Ok(()) };
        // Constant terms need few terms of a sum, unless it is divided by x.
        let precision = self.p.attempt.precision;
        self.p.attempt.precision = precision.min(LOW_PRECISION);
        let mut constants = self.settle(component);
        self.p.attempt.precision = precision;
        if matches!(constants, Err(Stop::Short(..))) {
            constants = self.settle(component);
        }
        let Some(constants) = constants? else {
            let place = self.place_of_equation(first);
            refuse!(
                place,
                Undetermined,
                "Iterating this from 0 settles on no constant term. If it has a solution, give it: add {0} \
                 = 1 + O(x) for {0}(0) = 1.",
                self.word(first)
            );
        };
        for (y, &constant) in component.sought.iter_mut().zip(constants.iter()) {
            y.start = self.p.plus(y.start, constant)?;
        }
        Ok(())
    }

    /// Returns the constant terms from the first method that finds them: a few exact steps from 0, a linear
    /// system, or the limit of rounded steps.
    fn settle(&mut self, component: &Component) -> Result<Option<List<Value>>> {
        type Method<'l, 'p, 'a> = fn(&mut Lowering<'l, 'p, 'a>, &Component) -> Result<Option<List<Value>>>;
        for method in [Self::by_steps as Method, Self::by_linear_system, Self::by_limit] {
            match method(self, component) {
                Ok(None) => {}
                Err(stop) if allows_another_method(&stop) => {}
                outcome => return outcome,
            }
        }
        Ok(None)
    }

    /// Returns the constant terms of the right sides, given the constant terms of the unknowns.
    fn step(&mut self, component: &Component, constants: &[Value]) -> Result<List<Value>> {
        self.bind_all(component, |_, i, y| Ok(if y.iterates { constants[i] } else { Value::ZERO }))?;
        let mut next = List::filled(Value::ZERO, constants.len(), self.p.budget())?;
        for (next, y) in next.iter_mut().zip(component.sought.iter()).filter(|(_, y)| y.iterates) {
            let right = self.right_side(y.name)?;
            *next = compose(self.p, right, Value::ZERO)?;
        }
        Ok(next)
    }

    /// Takes up to `count` steps, and returns the constants once a step leaves them unchanged.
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

    /// Tries a few exact steps from 0.
    fn by_steps(&mut self, component: &Component) -> Result<Option<List<Value>>> {
        let zeros = List::filled(Value::ZERO, component.sought.len(), self.p.budget())?;
        self.steps_from(component, zeros, component.sought.len() + SPARE_EXACT_STEPS)
    }

    /// Solves for the constants as the first terms of a fixed point, then checks them by one exact step.
    fn by_linear_system(&mut self, component: &Component) -> Result<Option<List<Value>>> {
        let count = component.sought.len();
        let mut constants = List::new(self.p.budget());
        for i in 0..count {
            constants.push(self.p.node(Op::Unknown(i as u32))?)?;
        }
        let mut equations = List::new(self.p.budget());
        for &next in self.step(component, &constants)?.iter() {
            if self.p.delay(next) < 0 {
                return Ok(None);
            }
            equations.push(Equation::Explicit(self.p.plain(next, 1)?))?;
        }
        let fixed_point = self.p.close(&equations)?;
        for (i, constant) in constants.iter_mut().enumerate() {
            let solution = self.p.coefficient(fixed_point, i as i64)?;
            *constant = self.p.small(solution)?.map_or(solution, Value::number);
        }
        self.steps_from(component, constants, 1)
    }

    /// Iterates in doubles until the constants settle. The graph then gets a node that goes on from there.
    fn by_limit(&mut self, component: &Component) -> Result<Option<List<Value>>> {
        let count = component.sought.len();
        let mut constants = List::filled(Value::ZERO, count, self.p.budget())?;
        if !self.p.has(Field::Real) || self.p.attempt.width > 0 {
            return Ok(None);
        }
        let mut latest = List::filled([0.0_f64; 2], count, self.p.budget())?;
        for _ in 0..MAX_STEPS {
            let mut stays = true;
            for (i, &next) in self.step(component, &constants)?.iter().enumerate() {
                let [re, im] = self.p.estimate(next)?;
                let [latest_re, latest_im] = latest[i];
                let change = (re - latest_re).hypot(im - latest_im);
                stays &= change <= TOLERANCE * re.hypot(im);
                latest[i] = [re, im];
                constants[i] = self.p.node(Op::Constant(Constant::Double([re.to_bits(), im.to_bits()])))?;
            }
            if stays {
                return self.limit(component, constants).map(Some);
            }
        }
        Ok(None)
    }

    /// Returns the limit of the iteration as a node's terms, given rough `constants` to start from.
    fn limit(&mut self, component: &Component, mut constants: List<Value>) -> Result<List<Value>> {
        let start = self.pack_constants(&constants)?;
        let guess = self.p.add(Op::Guess(start))?;
        self.unpack_constants(guess, &mut constants)?;

        let next = self.step(component, &constants).and_then(|next| self.pack_constants(&next))?;
        let limit = self.p.add(Op::Limit { guess, next, count: constants.len() as u32 })?;
        self.unpack_constants(limit, &mut constants)?;
        Ok(constants)
    }

    /// Returns the polynomial whose coefficients are the `constants`.
    fn pack_constants(&mut self, constants: &[Value]) -> Result<Id> {
        let terms = constants.iter().zip(0..).filter(|(c, _)| !c.is_zero()).map(|(c, i)| c.shifted(i));
        let terms = List::collect(terms, self.p.budget())?;
        Ok(self.p.add_linear(&terms)?)
    }

    /// Fills `constants` with the first coefficients of a node.
    fn unpack_constants(&mut self, node: Id, constants: &mut [Value]) -> Result<()> {
        for (i, constant) in constants.iter_mut().enumerate() {
            *constant = self.p.coefficient(node, i as i64)?;
        }
        Ok(())
    }
}
