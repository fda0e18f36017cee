//! The proof that an infinite sum or product may stop: its body is evaluated once for all indices from K on,
//! over what is known of a series' first term.

use super::builder::{Result, Stop};
use super::functions::{BINOMIAL, FUNCTIONS, Start};
use super::lowering::Lowering;
use crate::error::Error;
use crate::formula::Ratio;
use crate::formula::analysis::interval::Interval;
use crate::formula::ir::graph::{ENDLESS, Lead};
use crate::formula::syntax::{Item, MAX_INDICES};
use crate::memory::List;

const NEVER: f64 = f64::INFINITY;

/// x^shift·(lead + O(x^gap)), where the lead may be zero and the gap is 1 or more.
#[derive(Clone, Copy)]
struct Bound {
    shift: Interval,
    lead: Interval,
    gap: f64,
}

impl Bound {
    const ANY: Self = Self { shift: Interval::ANY, lead: Interval::ANY, gap: 1.0 };

    fn number(lead: Interval) -> Self {
        Self { shift: Interval::whole(0), lead, gap: NEVER }
    }

    /// O(x^order)
    fn from(order: f64) -> Self {
        match order {
            NEVER => Self::number(Interval::whole(0)),
            _ if order < -1e15 => Self::ANY,
            _ => Self { shift: Interval::whole((order.min(1e15) - 1e-3).ceil() as i64), ..Self::ANY },
        }
    }

    /// 1 + O(x^gap)
    fn near_one(gap: f64) -> Self {
        Self { gap, ..Self::number(Interval::whole(1)) }
    }

    /// At most the first power of x in it.
    fn order(self) -> f64 {
        (self.shift.low - 1e-3).ceil() + if self.lead.is(0) { self.gap } else { 0.0 }
    }

    /// At most the first power of x in its difference from 1.
    fn order_past_one(self) -> f64 {
        if self.shift.is(0) && self.lead.is(1) { self.gap } else { self.order().min(0.0) }
    }

    fn as_number(self) -> Option<Interval> {
        (self.shift.is(0) && self.gap == NEVER).then_some(self.lead)
    }

    fn plus(self, other: Self) -> Self {
        if self.order() == NEVER || other.order() == NEVER {
            return if self.order() == NEVER { other } else { self };
        }
        let rise = other.shift.minus(self.shift);
        let sum = match () {
            () if rise.low > 0.5 => {
                Self { gap: self.gap.min(rise.low + other.order() - other.shift.low).round(), ..self }
            }
            () if rise.high < -0.5 => return other.plus(self),
            () if rise.low > -0.5 && rise.high < 0.5 => {
                Self { lead: self.lead.plus(other.lead), gap: self.gap.min(other.gap), ..self }
            }
            () if rise.low > -0.5 && self.lead.low > 0.0 && other.lead.low >= 0.0 => {
                Self { lead: Interval::between(self.lead.low, NEVER), gap: 1.0, ..self }
            }
            () => Self::from(self.order().min(other.order())),
        };
        if sum.lead.is(0) { Self::from(sum.order()) } else { sum }
    }

    fn times(self, other: Self) -> Self {
        if self.order() == NEVER || other.order() == NEVER {
            return Self::from(NEVER);
        }
        Self {
            shift: self.shift.plus(other.shift),
            lead: self.lead.times(other.lead),
            gap: self.gap.min(other.gap),
        }
    }

    fn pow(self, e: Self) -> Self {
        let is_tight = self.lead.is_non_zero || self.gap == NEVER;
        match e.as_number() {
            Some(e) if self.order() == NEVER && e.low > 0.0 => self,
            Some(e) if is_tight => Self { shift: self.shift.times(e), lead: self.lead.pow(e), ..self },
            Some(e) if e.low >= 0.0 => Self { shift: Self::from(self.shift.times(e).low).shift, ..Self::ANY },
            Some(_) => Self::ANY,
            None => e.times(self.apply(Start::Log)).apply(Start::Even),
        }
    }

    fn reciprocal(self) -> Self {
        self.pow(Self::number(Interval::whole(-1)))
    }

    fn apply(self, start: Start) -> Self {
        let (order, one) = (self.order(), Interval::whole(1));
        match start {
            Start::Sqrt => self.pow(Self::number(Interval::of(Ratio::HALF))),
            Start::Factorial => self.as_number().map_or(Self::ANY, |k| Self::number(k.factorial())),
            Start::Derivative if self.shift.is(0) => Self::from(self.gap - 1.0),
            Start::Derivative => Self::from(order - 1.0),
            Start::Integral => Self::from(order + 1.0),
            Start::Linear => Self { shift: one, ..Self::ANY },
            Start::Log if self.order_past_one() >= 1.0 => Self::from(self.gap),
            Start::Odd if order >= 1.0 => Self { gap: self.gap.min(order), ..self },
            Start::Even if order >= 1.0 => Self::near_one(order),
            Start::Pole if order >= 1.0 => self.apply(Start::Odd).reciprocal(),
            _ if self.as_number().is_some() => Self::number(Interval::ANY),
            Start::Log | Start::Odd | Start::Even if order >= 0.0 => Self::from(0.0),
            _ => Self::ANY,
        }
    }

    /// Of a series at the argument b.
    fn at(self, b: Self, is_polynomial: bool) -> Self {
        let front = b.pow(Self::number(self.shift));
        match b.order() {
            order if order >= 1.0 => front.times(Self { gap: self.gap * order, ..Self::number(self.lead) }),
            0.0 if is_polynomial => Self::from(0.0),
            _ => Self::ANY,
        }
    }

    /// Of the sum or the product of at least `count` such terms.
    fn repeated(self, is_product: bool, count: f64) -> Self {
        let order = self.order();
        match () {
            () if self.as_number().is_some() => {
                Self::number(Interval::any(is_product && self.lead.is_non_zero))
            }
            () if !is_product => Self::from(order),
            () if self.order_past_one() >= 1.0 => self,
            () if self.shift.is(0) => Self { lead: Interval::any(self.lead.is_non_zero), ..self },
            () if order >= 0.0 => Self::from(if count >= 1.0 { order * count } else { 0.0 }),
            () => Self::ANY,
        }
    }
}

impl Lowering<'_, '_> {
    /// At most the first power of x that the terms of a range change, from the index `from` on.
    pub fn reach(&mut self, position: usize, from: i64) -> Result<f64> {
        self.tick()?;
        let (tree, budget) = (self.tree, self.builder.graph.budget());
        let Item::Range { is_product, depth } = tree.branches[position].item else {
            unreachable!("it is a range")
        };
        // The branches to visit, from the last: all that depend on the index, and their children.
        let (mut visits, mut stack, mut next) =
            (List::new(budget), List::<Bound>::new(budget), Some(position - 1));
        while let Some(at) = next.filter(|&at| at >= tree.branches[position - 1].first as usize) {
            visits.push(at)?;
            next =
                if tree.branches[at].indices >> depth == 0 { tree.branches[at].first as usize } else { at }
                    .checked_sub(1);
        }

        let mut indices = [Interval::line(from as f64, 1.0); MAX_INDICES];
        for &at in visits.iter().rev() {
            let branch = tree.branches[at];
            if let Item::Body(range) = branch.item {
                let (Item::Range { depth, .. }, arity) =
                    (tree.branches[range as usize].item, tree.branches[range as usize].arity)
                else {
                    unreachable!("a body is in a range")
                };
                let bounds = &stack[stack.len() + 2 - arity as usize..];
                let [first, last] = [0, 1]
                    .map(|i| bounds.get(i).and_then(|bound| bound.as_number()).unwrap_or(Interval::ANY));
                indices[depth as usize] = Interval::between(first.low, last.high.max(first.low));
                stack.push(Bound::ANY)?;
            } else if branch.indices >> depth == 0 {
                let bound = self.fixed_bound(at)?;
                stack.push(if branch.item == Item::Divisor { bound.reciprocal() } else { bound })?;
            } else {
                let start = stack.len() - branch.arity as usize;
                let bound = self.bound(at, &stack[start..], &indices);
                stack.truncate(start);
                stack.push(bound)?;
            }
        }
        Ok(if is_product { stack[0].order_past_one() } else { stack[0].order() })
    }

    /// For a branch without the index.
    fn fixed_bound(&mut self, position: usize) -> Result<Bound> {
        let mut value = self.lower(position)?;
        match self.builder.tighten(value, value.shift + 64) {
            Err(Stop::Refused(Error::Undetermined) | Stop::Short(_)) => {}
            tight => value = tight?,
        }
        let lead = match self.builder.graph[value.node].lead.times(value.scale) {
            Lead::Is(lead) => Interval::of(lead),
            lead => Interval::any(lead.is_non_zero()),
        };
        Ok(Bound {
            shift: Interval::whole(value.shift),
            lead,
            gap: if value.stride == 0 { NEVER } else { value.stride as f64 },
        })
    }

    /// For a branch with the index, from the bounds of its children.
    fn bound(&self, position: usize, children: &[Bound], indices: &[Interval]) -> Bound {
        let (branch, [a, b]) =
            (self.tree.branches[position], [0, 1].map(|i| children.get(i).copied().unwrap_or(Bound::ANY)));
        let first = branch.first as usize;
        match branch.item {
            Item::Index(depth) => Bound::number(indices[depth as usize]),
            Item::Negative => a.times(Bound::number(Interval::whole(-1))),
            Item::Divisor => a.reciprocal(),
            Item::Sum => children[1..].iter().fold(a, |sum, &term| sum.plus(term)),
            Item::Product => children[1..].iter().fold(a, |product, &factor| product.times(factor)),
            Item::Power => a.pow(b),
            Item::Factorial => a.apply(Start::Factorial),
            Item::Prime => a.apply(Start::Derivative),
            Item::Compose => a.at(b, matches!(self.tree.branches[first].item, Item::Input(_))),
            Item::Coefficient(input) => {
                let len = self.builder.inputs.len(input as usize) as f64;
                let is_outside = a.as_number().is_some_and(|k| k.low > len - 0.5 || k.high < -0.5);
                Bound::number(if is_outside { Interval::whole(0) } else { Interval::ANY })
            }
            Item::Function(function) if children.len() == 1 => a.apply(FUNCTIONS[function as usize].start),
            Item::Function(BINOMIAL) => match a.as_number().zip(b.as_number()) {
                Some((top, k)) => Bound::number(top.binomial(k)),
                None if a.order() >= 0.0 => Bound::from(0.0),
                None => Bound::ANY,
            },
            Item::Function(_) => {
                a.pow(b).plus(Bound::from(if a.order() >= 1.0 { a.pow(b).order() } else { 0.0 }))
            }
            Item::Range { is_product, .. } => {
                let count = a
                    .as_number()
                    .zip(b.as_number())
                    .map_or(0.0, |(first, last)| last.minus(first).low.round() + 1.0);
                children[children.len() - 1].repeated(is_product, count.min(ENDLESS as f64))
            }
            _ => Bound::ANY,
        }
    }
}
