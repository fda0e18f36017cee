//! Long sums and products whose terms have a closed form, and so need no node for each index.
//!
//! With c a [`Sequence`], m(k) a line and a and b any series, these are Σ c(k)·b^k, Σ c(k)·a(x^m(k)) and
//! Π a(x^m(k))^c(k). Each function returns `None` for anything else.

use num_integer::gcd;

use super::compose::compose;
use super::counting::{dirichlet, euler_product, signed_divisor_sums};
use super::expression::Lowering;
use super::functions::FUNCTIONS;
use super::planner::Planner;
use super::powers::{div, pow};
use super::ranges::{Dilated, Factor, Run};
use super::sequences::{Line, Sequence};
use super::special::euler_function;
use crate::formula::analysis::Shape;
use crate::formula::ir::{ConstantTerm, ENDLESS, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;
use crate::formula::syntax::{Item, SeriesCall, Tree};
use crate::memory::List;

/// The highest power of Euler's function that is taken by products, where those are preferred.
const MAX_EULER_POWER: i64 = 48;

/// The terms first·ratio^j.
struct Geometric {
    first: Value,
    ratio: Value,
}

/// The factors base(x^powers(j))^exponent(j) of a product, for a base that starts with 1.
#[derive(Clone, Copy)]
struct EulerFactor {
    base: Value,
    powers: Line,
    exponent: Sequence,
}

/// Says whether a branch is a power whose base is the variable itself.
fn is_power_of_x(tree: &Tree, position: usize) -> bool {
    let first = tree.branches[position].first as usize;
    tree.branches[position].item == Item::Power
        && tree.branches[first].item == Item::Variable
        && tree.children(position).nth(1) == Some(first)
}

/// Says whether a power of x may take the place of x after this branch's operation, as well as before it.
fn commutes_with_dilation(tree: &Tree, position: usize) -> bool {
    let branch = &tree.branches[position];
    match branch.item {
        Item::Negative | Item::Divisor | Item::Sum | Item::Product | Item::Power | Item::SecondVariable => {
            true
        }
        Item::Call(..) => branch.arity == 1,
        Item::Function(function) => matches!(
            FUNCTIONS[function as usize].shape,
            Shape::Log | Shape::Sqrt | Shape::Sine | Shape::Cosine | Shape::Tangent
        ),
        _ => false,
    }
}

/// Returns 1 if a value's node is 1 + x, and −1 if it is 1 − x.
fn sign_of_binomial(p: &Planner, base: Value) -> Option<i64> {
    let terms = p.terms(base.node);
    [1, -1].into_iter().find(|&sign| terms == [Value::ONE, Value { scale: Ratio::whole(sign), ..Value::X }])
}

impl Lowering<'_, '_, '_> {
    /// Says whether a branch is free of the run's index, and of the indices of inner ranges.
    pub fn is_fixed(&self, position: usize, run: Run) -> bool {
        if run.recursion.is_some() {
            let branches = &self.tree.branches[self.tree.subtree(position)];
            return !branches.iter().any(|branch| matches!(branch.item, Item::Parameter(_) | Item::Apply(_)));
        }
        self.tree.branches[position].indices >> run.depth == 0
    }

    /// Returns a branch as a sequence, if it is a number for each index.
    pub fn sequence(&mut self, root: usize, run: Run) -> Result<Option<Sequence>> {
        let tree = self.tree;
        let budget = self.p.budget();
        let visits = List::collect(tree.pruned(root, |at| self.is_fixed(at, run)), budget)?;
        let mut stack = List::<Sequence>::new(budget);
        if visits.iter().any(|&at| matches!(tree.branches[at].item, Item::Variable | Item::Body(_))) {
            return Ok(None);
        }
        for &at in visits.iter().rev() {
            let children = if self.is_fixed(at, run) { 0 } else { tree.branches[at].arity as usize };
            let start = stack.len() - children;
            let sequence = some!(self.sequence_from(at, &stack[start..], run)?);
            stack.truncate(start);
            stack.push(sequence)?;
        }
        Ok(stack.pop())
    }

    /// Returns a branch as a sequence, given the sequences of its children.
    fn sequence_from(
        &mut self,
        position: usize,
        children: &[Sequence],
        run: Run,
    ) -> Result<Option<Sequence>> {
        let item = self.tree.branches[position].item;
        if self.is_fixed(position, run) {
            let c = self.lower(position)?;
            if !c.is_constant() || self.p.is_open(c) {
                return Ok(None);
            }
            let c = if item == Item::Divisor { div(self.p, Value::ONE, c)? } else { c };
            return Sequence::repeated(self.p, c).map(Some);
        }
        let p = &mut *self.p;
        match (item, children) {
            (Item::Index(_) | Item::Parameter(_), _) => Ok(Some(Sequence::line(run.first, run.step))),
            (Item::Negative, &[a]) => a.times(p, Sequence::number(-Ratio::ONE)).map(Some),
            (Item::Divisor, &[a]) => a.power(p, -1),
            (Item::Sum, [first, rest @ ..]) => {
                rest.iter().try_fold(*first, |sum, &term| sum.plus(p, term)).map(Some)
            }
            (Item::Product, [first, rest @ ..]) => {
                rest.iter().try_fold(*first, |product, &factor| product.times(p, factor)).map(Some)
            }
            (Item::Power, &[a, e]) => match e.as_whole() {
                Some(e) => a.power(p, e),
                None => self.exponential_sequence(position, e, run),
            },
            (Item::Function(function), _) => {
                Sequence::function(p, FUNCTIONS[function as usize].shape, children)
            }
            (Item::Coefficient(input @ SeriesCall::Input(_)), &[k]) => {
                let input = self.named(input)?;
                let input = self.p.plain(input, 1)?;
                Sequence::section(self.p, input, some!(k.as_line()), false)
            }
            (Item::Call(series, primes), &[points]) if p.attempt.width == 0 && p.takes_shortcut(true) => {
                let f = self.derived(series, primes)?;
                Sequence::values(self.p, f, points)
            }
            _ => Ok(None),
        }
    }

    /// Returns the power at this position as a sequence, if its base is fixed and not zero.
    fn exponential_sequence(
        &mut self,
        position: usize,
        exponent: Sequence,
        run: Run,
    ) -> Result<Option<Sequence>> {
        let base = some!(self.tree.children(position).nth(1));
        if !self.is_fixed(base, run) {
            return Ok(None);
        }
        let base = self.lower(base)?;
        let base = self.p.tighten(base, 1)?;
        if base.is_zero() {
            return Ok(None);
        }
        Sequence::exponential(self.p, base, some!(exponent.polynomial()))
    }

    /// Returns a branch as one series at x^m(k), for a line m, if it has that form.
    pub fn dilated(&mut self, root: usize, run: Run) -> Result<Option<Dilated>> {
        let powers = some!(self.common_powers(root, run)?);
        if !self.p.is_at_origin() {
            return Ok(None);
        }
        // At the first index, the branch is the series at x^start.
        self.set_index(run.depth, run.first)?;
        let value = self.lower(root)?;
        if value.shift % powers.start != 0 || value.stride % powers.start != 0 {
            return Ok(None);
        }
        let series =
            Value { shift: value.shift / powers.start, stride: value.stride / powers.start, ..value };
        Ok(Some(Dilated { series, powers }))
    }

    /// Returns a line m in lowest terms, if a branch depends on x and on the index k only through powers of
    /// x^m(k).
    fn common_powers(&mut self, root: usize, run: Run) -> Result<Option<Line>> {
        let tree = self.tree;
        let mut common = None;
        let is_leaf = |at: usize| is_power_of_x(tree, at) || !tree.branches[at].has_series;
        for at in tree.pruned(root, is_leaf) {
            let fits = if is_power_of_x(tree, at) {
                let exponent = some!(self.sequence(at - 1, run)?);
                let line = some!(exponent.as_line());
                if line.start <= 0 || line.slope <= 0 {
                    return Ok(None);
                }
                let reduced = line.over(gcd(line.start, line.slope));
                *common.get_or_insert(reduced) == reduced
            } else if is_leaf(at) {
                self.is_fixed(at, run)
            } else {
                commutes_with_dilation(tree, at)
            };
            if !fits {
                return Ok(None);
            }
        }
        Ok(common)
    }

    /// Returns the exponent of a factor as a sequence, negated for a divisor.
    fn signed_exponent(&mut self, factor: &Factor, run: Run) -> Result<Option<Sequence>> {
        let exponent = match factor.exponent {
            Some(position) => some!(self.sequence(position, run)?),
            None => Sequence::ONE,
        };
        let sign = Ratio::whole(if factor.is_divisor { -1 } else { 1 });
        exponent.times(self.p, Sequence::number(sign)).map(Some)
    }

    /// Returns Σ c(k)·b^k as a composition, or Σ c(k)·a(x^m(k)) as a Dirichlet product.
    #[inline(never)]
    pub fn closed_sum(&mut self, factors: &[Factor], run: Run) -> Result<Option<Value>> {
        // Fixed factors go in front of the sum, and numbers go into the weights c.
        let mut front = Value::ONE;
        let mut weights = Sequence::ONE;
        let mut others = List::<Factor>::new(self.p.budget());
        for factor in factors {
            let e = if factor.is_divisor { -1 } else { 1 };
            if factor.is_negated {
                front = front.negated();
            }
            if self.is_fixed(factor.root, run) {
                let value = self.lower(factor.root)?;
                let value = pow(self.p, value, Ratio::whole(e))?;
                front = self.p.times(front, value)?;
            } else if let Some(numbers) = self.sequence(factor.root, run)? {
                let numbers = some!(numbers.power(self.p, e)?);
                weights = weights.times(self.p, numbers)?;
            } else {
                others.push(*factor)?;
            }
        }

        let sum = match self.geometric(&others, run)? {
            Some(Geometric { first, ratio }) => {
                let series = weights.placed(self.p, Line { start: 0, slope: 1 }, run.count)?;
                let composition = compose(self.p, series, ratio)?;
                self.p.times(first, composition)?
            }
            None => {
                let Dilated { series, powers } = some!(self.dilated_product(&others, run)?);
                let weights = weights.placed(self.p, powers, run.count)?;
                dirichlet(self.p, weights, series)?
            }
        };
        self.p.times(front, sum).map(Some)
    }

    /// Returns a product of factors as one series at x^m(k). The series must lack a constant term, and must
    /// not be open.
    fn dilated_product(&mut self, factors: &[Factor], run: Run) -> Result<Option<Dilated>> {
        let mut product = Value::ONE;
        let mut common = None;
        for factor in factors {
            let Dilated { series, powers } = some!(self.dilated(factor.root, run)?);
            if *common.get_or_insert(powers) != powers {
                return Ok(None);
            }
            product = if factor.is_divisor {
                div(self.p, product, series)?
            } else {
                self.p.times(product, series)?
            };
        }
        let series = self.p.tighten(product, 1)?;
        if series.shift <= 0 || self.p.is_open(series) {
            return Ok(None);
        }
        Ok(common.map(|powers| Dilated { series, powers }))
    }

    /// Returns a product of powers as a geometric sequence, if it is one whose ratio has no constant term.
    fn geometric(&mut self, factors: &[Factor], run: Run) -> Result<Option<Geometric>> {
        let mut first = Value::ONE;
        let mut ratio = Value::ONE;
        for factor in factors {
            if !self.is_fixed(factor.base, run) {
                return Ok(None);
            }
            let exponent = some!(self.signed_exponent(factor, run)?.and_then(Sequence::as_line));
            let base = self.lower(factor.base)?;
            let first_power = pow(self.p, base, Ratio::whole(exponent.start))?;
            first = self.p.times(first, first_power)?;
            let step = pow(self.p, base, Ratio::whole(exponent.slope))?;
            ratio = self.p.times(ratio, step)?;
        }
        let ratio = self.p.tighten(ratio, 1)?;
        Ok((ratio.shift > 0).then_some(Geometric { first, ratio }))
    }

    /// Returns a factor as a(x^m(k))^c(k), if it has that form for an a that starts with 1 and is not open.
    fn euler_factor(&mut self, factor: &Factor, run: Run) -> Result<Option<EulerFactor>> {
        let Dilated { series, powers } = some!(self.dilated(factor.base, run)?);
        if factor.is_negated {
            return Ok(None);
        }
        let starts_with_one =
            series.shift == 0 && series.stride > 0 && self.p.first_term(series) == ConstantTerm::ONE;
        let exponent = some!(self.signed_exponent(factor, run)?);
        if !starts_with_one || self.p.is_open(series) {
            return Ok(None);
        }
        let powers = some!(powers.checked_mul(series.stride));
        Ok(Some(EulerFactor { base: Value { stride: 1, ..series }, powers, exponent }))
    }

    /// Returns Π a(x^m(k))^c(k) as an Euler product, from the sum of its factors' logarithmic derivatives.
    #[inline(never)]
    pub fn closed_product(&mut self, factors: &[Factor], run: Run) -> Result<Option<Value>> {
        let mut euler_factors = List::<EulerFactor>::new(self.p.budget());
        let mut stride: i64 = 0;
        for factor in factors {
            let factor = some!(self.euler_factor(factor, run)?);
            euler_factors.push(factor)?;
            stride = gcd(stride, gcd(factor.powers.start, factor.powers.slope));
        }

        // The product is built as a series in x^stride.
        let p = &mut *self.p;
        let mut product = Value::ONE;
        let start = p.stack.len();
        for &EulerFactor { base, powers, exponent } in euler_factors.iter() {
            let powers = powers.over(stride);
            let sign = sign_of_binomial(p, base);
            // Euler's function is taken directly only where it stands alone. Among other factors it would
            // cost a whole power, where each of them costs a part of one exponential.
            let is_euler_function = sign == Some(-1) && powers.start == powers.slope && run.count == ENDLESS;
            if is_euler_function
                && euler_factors.len() == 1
                && let Some(e @ -1..=MAX_EULER_POWER) = exponent.as_whole()
                && (e <= 1 || p.style.prefers_products)
            {
                let series = euler_function(p, Value::ONE.shifted(powers.start))?;
                product = pow(p, series, Ratio::whole(e))?;
                continue;
            }
            p.notes.has_literal_form |= sign.is_none() || !p.style.avoids_signs;
            let weights = exponent.placed(p, powers, run.count)?;
            let weights = p.times_indices(weights)?;
            let slope = match sign {
                // The derivative of log(1 ± x) has the terms ±1, −1, ±1, ….
                Some(sign) if !weights.is_zero() => {
                    let sum = signed_divisor_sums(p, weights, -sign as i8)?;
                    p.scaled(sum, Ratio::whole(sign))?
                }
                _ => {
                    let base_slope = p.times_indices(base)?;
                    let log_slope = div(p, base_slope, base)?;
                    dirichlet(p, weights, log_slope)?
                }
            };
            p.stack.push(slope)?;
        }
        let slope = p.sum(start)?;
        let exponential = euler_product(p, slope)?;
        let product = p.times(product, exponential)?;
        p.placed(product, 0, stride.max(1)).map(Some)
    }
}
