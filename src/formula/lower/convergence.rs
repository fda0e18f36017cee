//! The proof that an infinite sum or product may stop: its body is evaluated once for all indices from some one on,
//! over what is known of a series' first term.

use super::expression::Lowering;
use super::functions::FUNCTIONS;
use crate::error::ErrorCode;
use crate::formula::analysis::{Bound, Interval, NEVER, Shape};
use crate::formula::ir::{ConstantTerm, ENDLESS, Value};
use crate::formula::source::{Result, Stop};
use crate::formula::syntax::{Domain, Form, Item, MAX_INDICES, SeriesCall};
use crate::memory::List;

impl Lowering<'_, '_, '_> {
    /// The bound of a branch, for the index at this `depth` in an `interval`.
    pub fn bound(&mut self, root: usize, depth: u8, interval: Interval) -> Result<Bound> {
        self.tick()?;
        let tree = self.tree;
        let budget = self.p.budget();
        let is_fixed =
            |at: usize| tree.branches[at].indices >> depth == 0 && tree.branches[at].item != Item::Pair;
        let visits = List::collect(tree.pruned(root, is_fixed), budget)?;
        let mut stack = List::<Bound>::new(budget);
        let mut indices = [interval; MAX_INDICES];
        for &at in visits.iter().rev() {
            let branch = tree.branches[at];
            let bound = match branch.item {
                Item::Body(range) => {
                    let range = tree.branches[range as usize];
                    let Item::Range { domain, depth, .. } = range.item else {
                        unreachable!("a body is in a range")
                    };
                    indices[depth as usize] =
                        index_of(domain, &stack[stack.len() + 2 - range.arity as usize..]);
                    Bound::ANY
                }
                Item::Divisor if is_fixed(at) => {
                    self.lower(at).and_then(|value| self.bound_of(value))?.reciprocal()
                }
                _ if is_fixed(at) => self.lower(at).and_then(|value| self.bound_of(value))?,
                _ => {
                    let start = stack.len() - branch.arity as usize;
                    let bound = self.combine(at, &stack[start..], &indices)?;
                    stack.truncate(start);
                    bound
                }
            };
            stack.push(bound)?;
        }
        Ok(stack[0])
    }

    fn bound_of(&mut self, mut value: Value) -> Result<Bound> {
        match self.p.tighten(value, value.shift + 64) {
            Err(stop) if matches!(stop, Stop::Short(..)) || stop.code() == Some(ErrorCode::Undetermined) => {}
            tight => value = tight?,
        }
        let first = match self.p.first_term(value) {
            ConstantTerm::Is(first) => Interval::of(first),
            first => Interval::any(first.is_non_zero()),
        };
        Ok(Bound::of(value.shift, first, if value.stride == 0 { NEVER } else { value.stride as f64 }))
    }

    /// For a branch with the index, from the bounds of its children.
    #[inline(never)]
    fn combine(&mut self, position: usize, children: &[Bound], indices: &[Interval]) -> Result<Bound> {
        let [a, b] = [0, 1].map(|i| children.get(i).copied().unwrap_or(Bound::ANY));
        Ok(match self.tree.branches[position].item {
            Item::Index(depth) => Bound::number(indices[depth as usize]),
            Item::Negative => a.times(Bound::number(Interval::whole(-1))),
            Item::Divisor => a.reciprocal(),
            Item::Sum => children[1..].iter().fold(a, |sum, &term| sum.plus(term)),
            Item::Product => children[1..].iter().fold(a, |product, &factor| product.times(factor)),
            Item::Power => a.pow(b),
            Item::Prime => a.apply(Shape::Derivative),
            Item::Call(series, primes) => {
                let Ok(f) = self.named(series) else { return Ok(Bound::ANY) };
                let f = (0..primes).try_fold(f, |f, _| self.p.derivative(f))?;
                let is_swapped =
                    matches!(series, SeriesCall::Unknown(name) if self.tree.names[name as usize].is_swapped);
                // Another second argument may make any term zero.
                let outer = if children.len() == 1 {
                    self.bound_of(f)?
                } else {
                    Bound::from(self.bound_of(f)?.order())
                };
                outer.at(if is_swapped { b } else { a }, self.p[f.node].degree < ENDLESS)
            }
            Item::Coefficient(SeriesCall::Unknown(_)) if self.p.attempt.width > 0 => Bound::ANY,
            Item::Coefficient(SeriesCall::Unknown(_)) => Bound::number(Interval::ANY),
            Item::Coefficient(SeriesCall::Input(input)) => {
                let len = self.p.inputs.len(input as usize) as f64;
                let is_outside = a.as_number().is_some_and(|k| k.low > len - 1.0 || k.high < 0.0);
                Bound::number(if is_outside { Interval::whole(0) } else { Interval::ANY })
            }
            Item::Function(_) if self.p.is_dedekind && self.tree.branches[position].has_series => Bound::ANY,
            Item::Function(function) => function_of(FUNCTIONS[function as usize].shape, children),
            Item::Apply(name) => {
                let body = self
                    .tree
                    .subtree(self.tree.statements[self.system.unknowns[name as usize].equation].right);
                let is_number = |branch: &crate::formula::syntax::Branch| {
                    branch.arity > 0 && !branch.has_unknown
                        || !branch.has_series
                        || matches!(branch.item, Item::Parameter(_))
                };
                let has_call = self.tree.branches[body.clone()]
                    .iter()
                    .any(|branch| matches!(branch.item, Item::Call(..)));
                let gives_number = !has_call
                    && self.tree.branches[body].iter().all(is_number)
                    && children.iter().all(|child| child.as_number().is_some());
                if gives_number { Bound::number(Interval::ANY) } else { Bound::ANY }
            }
            Item::Range { form: form @ (Form::Sum | Form::Product), domain, .. } => {
                let bounds =
                    a.as_number().zip(b.as_number()).filter(|_| matches!(domain, Domain::Between { .. }));
                let count = bounds.map_or(0.0, |(first, last)| last.minus(first).low.ceil() + 1.0);
                children[children.len() - 1].repeated(form == Form::Product, count.min(ENDLESS as f64))
            }
            _ => Bound::ANY,
        })
    }
}

/// The values of an inner index, given the bounds of its range.
fn index_of(domain: Domain, bounds: &[Bound]) -> Interval {
    let [first, last] =
        [0, 1].map(|i| bounds.get(i).and_then(|bound| bound.as_number()).unwrap_or(Interval::ANY));
    match domain {
        Domain::From | Domain::Between { .. } => Interval::between(first.low, last.high.max(first.low)),
        Domain::UpTo => Interval::between(-NEVER, first.high),
        Domain::Divisors => Interval::between(1.0, first.high.max(1.0)),
        Domain::Integers => Interval::ANY,
    }
}

fn function_of(shape: Shape, arguments: &[Bound]) -> Bound {
    let are_numbers = arguments.iter().all(|argument| argument.as_number().is_some());
    match (shape, arguments) {
        (Shape::Multisets, &[a]) => a.apply(Shape::Secant),
        (Shape::Multisets, &[a, count]) => {
            Bound::from(if a.order() >= 0.0 { Bound::from(a.order()).pow(count).order() } else { -NEVER })
        }
        (Shape::Binomial, &[top, k]) => match top.as_number().zip(k.as_number()) {
            Some((top, k)) => Bound::number(top.binomial(k)),
            None if top.order() >= 0.0 && k.as_number().is_some() => Bound::from(0.0),
            None => Bound::ANY,
        },
        (Shape::QPochhammer, &[a, ref rest @ ..])
            if a.order() >= 1.0 && rest.iter().all(|q| q.order() >= 0.0) =>
        {
            Bound::near_one(a.order())
        }
        (Shape::Hypergeometric, &[.., z]) if z.order() >= 1.0 => Bound::near_one(z.order()),
        (_, &[a]) => a.apply(shape),
        (Shape::Any, _) => Bound::ANY,
        _ if are_numbers => Bound::number(Interval::ANY),
        _ => Bound::ANY,
    }
}
