//! Long sums and products whose terms have a closed form, and so need no node for each index.
//!
//! With c a [`Sequence`], m(k) a line and a and b any series, these are Σ c(k)·b^k, Σ c(k)·a(x^m(k)) and
//! Π a(x^m(k))^c(k). Each function gives `None` for anything else.

use num_integer::gcd;

use super::compose::compose;
use super::counting::{dirichlet, euler_product, signed_divisor_sums};
use super::expression::Lowering;
use super::functions::FUNCTIONS;
use super::powers::{div, pow};
use super::ranges::{Piece, Run};
use super::sequences::Sequence;
use super::special::euler_function;
use crate::formula::analysis::Shape;
use crate::formula::ir::{ConstantTerm, ENDLESS, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;
use crate::formula::syntax::{Item, SeriesCall};
use crate::memory::List;

/// A start and a slope, in the distance from the first index.
type LinearForm = [i64; 2];

macro_rules! some {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}

impl Lowering<'_, '_, '_> {
    fn is_fixed(&self, position: usize, run: Run) -> bool {
        self.tree.branches[position].indices >> run.depth == 0
    }

    /// A branch that is a number for each index.
    fn sequence(&mut self, root: usize, run: Run) -> Result<Option<Sequence>> {
        let tree = self.tree;
        let budget = self.p.budget();
        let visits = List::collect(tree.pruned(root, |at| self.is_fixed(at, run)), budget)?;
        let mut stack = List::<Sequence>::new(budget);
        if visits.iter().any(|&at| matches!(tree.branches[at].item, Item::Variable | Item::Body(_))) {
            return Ok(None);
        }
        for &at in visits.iter().rev() {
            let start =
                stack.len() - if self.is_fixed(at, run) { 0 } else { tree.branches[at].arity as usize };
            let sequence = some!(self.sequence_from(at, &stack[start..], run)?);
            stack.truncate(start);
            stack.push(sequence)?;
        }
        Ok(stack.pop())
    }

    /// The same, given the sequences of its children.
    fn sequence_from(
        &mut self,
        position: usize,
        children: &[Sequence],
        run: Run,
    ) -> Result<Option<Sequence>> {
        let item = self.tree.branches[position].item;
        if self.is_fixed(position, run) {
            let c = some!(Some(self.lower(position)?).filter(|&c| c.is_constant() && !self.p.is_open(c)));
            let c = if item == Item::Divisor { div(self.p, Value::ONE, c)? } else { c };
            return Sequence::repeated(self.p, c).map(Some);
        }
        let p = &mut *self.p;
        match (item, children) {
            (Item::Index(_), _) => Ok(Some(Sequence::line(run.first, run.step))),
            (Item::Negative, &[a]) => a.times(p, Sequence::number(-Ratio::ONE)).map(Some),
            (Item::Divisor, &[a]) => a.power(p, -1),
            (Item::Sum, [first, rest @ ..]) => {
                rest.iter().try_fold(*first, |sum, &term| sum.plus(p, term)).map(Some)
            }
            (Item::Product, [first, rest @ ..]) => {
                rest.iter().try_fold(*first, |product, &factor| product.times(p, factor)).map(Some)
            }
            (Item::Power, &[a, e]) if e.as_whole().is_some() => a.power(p, some!(e.as_whole())),
            (Item::Power, &[_, e]) => {
                let base =
                    some!(self.tree.children(position).nth(1).filter(|&base| self.is_fixed(base, run)));
                let base = self.lower(base).and_then(|base| self.p.tighten(base, 1))?;
                if base.is_zero() {
                    Ok(None)
                } else {
                    Sequence::exponential(self.p, base, some!(e.polynomial()))
                }
            }
            (Item::Function(function), _) => {
                Sequence::function(p, FUNCTIONS[function as usize].shape, children)
            }
            (Item::Coefficient(input @ SeriesCall::Input(_)), &[k]) => {
                let input = self.named(input).and_then(|input| self.p.plain(input, 1))?;
                Sequence::section(self.p, input, some!(k.as_line()), false)
            }
            _ => Ok(None),
        }
    }

    /// For a branch that is one series at x^m(k) for every index: that series, and the line m.
    pub fn dilated(&mut self, root: usize, run: Run) -> Result<Option<(Value, LinearForm)>> {
        let tree = self.tree;
        let mut line = None;
        let is_power_of_x = |at: usize| {
            tree.branches[at].item == Item::Power
                && tree.branches[tree.branches[at].first as usize].item == Item::Variable
                && tree.children(at).nth(1) == Some(tree.branches[at].first as usize)
        };
        let is_leaf = |at: usize| is_power_of_x(at) || !tree.branches[at].has_series;
        for at in tree.pruned(root, is_leaf) {
            match tree.branches[at].item {
                _ if is_power_of_x(at) => {
                    let [start, slope] = some!(
                        self.sequence(at - 1, run)?
                            .and_then(Sequence::as_line)
                            .filter(|line| line[0] > 0 && line[1] > 0)
                    );
                    let own = [start, slope].map(|x| x / gcd(start, slope));
                    some!((*line.get_or_insert(own) == own).then_some(()));
                }
                _ if is_leaf(at) => some!(self.is_fixed(at, run).then_some(())),
                Item::Negative
                | Item::Divisor
                | Item::Sum
                | Item::Product
                | Item::Power
                | Item::SecondVariable => {}
                Item::Call(..) if tree.branches[at].arity == 1 => {}
                Item::Function(function) => {
                    some!(
                        matches!(
                            FUNCTIONS[function as usize].shape,
                            Shape::Log | Shape::Sqrt | Shape::Sine | Shape::Cosine | Shape::Tangent
                        )
                        .then_some(())
                    );
                }
                _ => return Ok(None),
            }
        }
        let line =
            some!(line.filter(|_| self.p.variable == Value::ONE.shifted(self.p.variable.shift.max(1))));
        let value = self.set_index(run.depth, run.first).and_then(|()| self.lower(root))?;
        let is_divisible = value.shift % line[0] == 0 && value.stride % line[0] == 0;
        Ok(is_divisible
            .then(|| (Value { shift: value.shift / line[0], stride: value.stride / line[0], ..value }, line)))
    }

    /// The exponent of a piece, with its sign.
    fn exponent(&mut self, piece: &Piece, run: Run) -> Result<Option<Sequence>> {
        let exponent = some!(piece.exponent.map_or(Ok(Some(Sequence::ONE)), |e| self.sequence(e, run))?);
        exponent
            .times(self.p, Sequence::number(Ratio::whole(if piece.is_divisor { -1 } else { 1 })))
            .map(Some)
    }

    #[inline(never)]
    pub fn closed_sum(&mut self, pieces: &[Piece], run: Run) -> Result<Option<Value>> {
        let mut front = Value::ONE;
        let mut weights = Sequence::ONE;
        let mut others = List::new(self.p.budget());
        for piece in pieces {
            let e = if piece.is_divisor { -1 } else { 1 };
            front = if piece.is_negated { front.negated() } else { front };
            if self.is_fixed(piece.root, run) {
                front = self
                    .lower(piece.root)
                    .and_then(|factor| pow(self.p, factor, Ratio::whole(e)))
                    .and_then(|factor| self.p.times(front, factor))?;
            } else if let Some(factor) = self.sequence(piece.root, run)? {
                let factor = some!(factor.power(self.p, e)?);
                weights = weights.times(self.p, factor)?;
            } else {
                others.push(*piece)?;
            }
        }
        let sum = match self.geometric(&others, run)? {
            Some([start, ratio]) => {
                let series = weights.placed(self.p, [0, 1], run.count)?;
                compose(self.p, series, ratio).and_then(|sum| self.p.times(start, sum))?
            }
            None => {
                let mut a = Value::ONE;
                let mut common = None;
                for piece in others.iter() {
                    let (factor, line) = some!(self.dilated(piece.root, run)?);
                    some!((*common.get_or_insert(line) == line).then_some(()));
                    a = if piece.is_divisor { div(self.p, a, factor)? } else { self.p.times(a, factor)? };
                }
                let a = some!(Some(self.p.tighten(a, 1)?).filter(|&a| a.shift > 0 && !self.p.is_open(a)));
                let weights = weights.placed(self.p, some!(common), run.count)?;
                dirichlet(self.p, weights, a)?
            }
        };
        self.p.times(front, sum).map(Some)
    }

    /// The first value of a product of powers, and its ratio from one index to the next, if that has no constant term.
    fn geometric(&mut self, pieces: &[Piece], run: Run) -> Result<Option<[Value; 2]>> {
        let mut parts = [Value::ONE; 2];
        for piece in pieces {
            some!(self.is_fixed(piece.base, run).then_some(()));
            let line = some!(self.exponent(piece, run)?.and_then(Sequence::as_line));
            let base = self.lower(piece.base)?;
            for (part, e) in parts.iter_mut().zip(line) {
                *part = pow(self.p, base, Ratio::whole(e)).and_then(|power| self.p.times(*part, power))?;
            }
        }
        let ratio = self.p.tighten(parts[1], 1)?;
        Ok((ratio.shift > 0).then_some([parts[0], ratio]))
    }

    #[inline(never)]
    pub fn closed_product(&mut self, pieces: &[Piece], run: Run) -> Result<Option<Value>> {
        let mut factors = List::new(self.p.budget());
        let mut stride = 0;
        for piece in pieces {
            let (base, line) = some!(self.dilated(piece.base, run)?.filter(|_| !piece.is_negated));
            let starts_with_one =
                base.shift == 0 && base.stride > 0 && self.p.first_term(base) == ConstantTerm::ONE;
            let e = some!(self.exponent(piece, run)?.filter(|_| starts_with_one && !self.p.is_open(base)));
            let line = [some!(line[0].checked_mul(base.stride)), some!(line[1].checked_mul(base.stride))];
            factors.push((Value { stride: 1, ..base }, line, e))?;
            stride = gcd(stride, gcd(line[0], line[1]));
        }
        let mut product = Value::ONE;
        let start = self.p.stack.len();
        for &(base, line, e) in factors.iter() {
            let p = &mut *self.p;
            let line = line.map(|x| x / stride);
            let sign = [1, -1].into_iter().find(|&sign| {
                p.terms(base.node) == [Value::ONE, Value { scale: Ratio::whole(sign), ..Value::X }]
            });
            // Each other factor costs a part of one exponential, and this one a whole power.
            if let (Some(-1), Some(e @ -1..=1), true) =
                (sign, e.as_whole(), line[0] == line[1] && run.count == ENDLESS && factors.len() == 1)
            {
                let series = euler_function(p, Value::ONE.shifted(line[0]))?;
                product = pow(p, series, Ratio::whole(e))?;
                continue;
            }
            p.notes.has_literal_form |= sign.is_none() || !p.style.avoids_signs;
            let weights = e.placed(p, line, run.count).and_then(|weights| p.times_indices(weights))?;
            let slope = match sign {
                // The derivative of log(1 ± x) has the terms ±1, −1, ±1, ….
                Some(sign) if !weights.is_zero() => signed_divisor_sums(p, weights, -sign as i8)
                    .and_then(|sum| p.scaled(sum, Ratio::whole(sign)))?,
                _ => p
                    .times_indices(base)
                    .and_then(|slope| div(p, slope, base))
                    .and_then(|slope| dirichlet(p, weights, slope))?,
            };
            p.stack.push(slope)?;
        }
        let exp = self.p.sum(start).and_then(|slope| euler_product(self.p, slope))?;
        self.p.times(product, exp).and_then(|product| self.p.placed(product, 0, stride.max(1))).map(Some)
    }
}
