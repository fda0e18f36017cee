//! Proves that an infinite sum or product may stop. Its body is evaluated once for all indices from some
//! point on, with a [`Bound`] on the first term in place of each series.

use super::expression::Lowering;
use super::functions::FUNCTIONS;
use crate::error::ErrorCode;
use crate::formula::analysis::{Bound, Interval, NEVER, Shape};
use crate::formula::ir::{ConstantTerm, ENDLESS, Value};
use crate::formula::source::{Result, Stop};
use crate::formula::syntax::{Branch, Domain, Form, Item, MAX_INDICES, SeriesCall};
use crate::memory::List;

/// The first term of a fixed series is sought this many powers of x past its shift.
const SEARCHED_POWERS: i64 = 64;

impl Lowering<'_, '_, '_> {
    /// Bounds a branch, for all values in an `interval` of the index at this `depth`.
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
                    // The range's children are its bounds, this marker and the body.
                    let first_bound = stack.len() + 2 - range.arity as usize;
                    indices[depth as usize] = index_of(domain, &stack[first_bound..]);
                    Bound::ANY
                }
                item if is_fixed(at) => {
                    let value = self.lower(at)?;
                    let bound = self.bound_of(value)?;
                    if item == Item::Divisor { bound.reciprocal() } else { bound }
                }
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

    /// Bounds a value that does not depend on the index.
    fn bound_of(&mut self, mut value: Value) -> Result<Bound> {
        // A series that is cut off may lack the terms for the whole search, and still show that its first term is zero.
        for powers in [SEARCHED_POWERS, 1] {
            match self.p.tighten(value, value.shift + powers) {
                Err(stop)
                    if matches!(stop, Stop::Short(..)) || stop.code() == Some(ErrorCode::Undetermined) => {}
                tight => {
                    value = tight?;
                    break;
                }
            }
        }
        let first = match self.p.first_term(value) {
            ConstantTerm::Is(first) => Interval::of(first),
            first => Interval::any(first.is_non_zero()),
        };
        let gap = if value.stride == 0 { NEVER } else { value.stride as f64 };
        Ok(Bound::of(value.shift, first, gap))
    }

    /// Bounds the derivative of a series with so many `primes`, given the bounds of its `arguments`.
    fn bound_of_call(&mut self, series: SeriesCall, primes: u32, arguments: &[Bound]) -> Result<Bound> {
        let Ok(f) = self.named(series) else { return Ok(Bound::ANY) };
        let f = self.nth_derivative(f, primes.into())?;
        let mut outer = self.bound_of(f)?;
        if arguments.len() != 1 {
            // Another second argument may make any term zero.
            outer = Bound::from(outer.order());
        }
        let inner = arguments.get(usize::from(self.is_swapped(series))).copied().unwrap_or(Bound::ANY);
        Ok(outer.at(inner, self.p[f.node].degree < ENDLESS))
    }

    /// Says whether a function of the text visibly takes numbers to a number.
    fn gives_number(&self, name: usize) -> bool {
        let body = &self.tree.branches[self.tree.subtree(self.right_of(name))];
        let has_call = body.iter().any(|branch| matches!(branch.item, Item::Call(..)));
        let is_number = |branch: &Branch| {
            branch.arity > 0 && !branch.has_unknown
                || !branch.has_series
                || matches!(branch.item, Item::Parameter(_))
        };
        !has_call && body.iter().all(is_number)
    }

    /// Bounds a branch that depends on the index, from the bounds of its children.
    #[inline(never)]
    fn combine(&mut self, position: usize, children: &[Bound], indices: &[Interval]) -> Result<Bound> {
        let a = children.first().copied().unwrap_or(Bound::ANY);
        let b = children.get(1).copied().unwrap_or(Bound::ANY);
        Ok(match self.tree.branches[position].item {
            Item::Index(depth) => Bound::number(indices[depth as usize]),
            Item::Negative => a.times(Bound::number(Interval::whole(-1))),
            Item::Divisor => a.reciprocal(),
            Item::Sum => children[1..].iter().fold(a, |sum, &term| sum.plus(term)),
            Item::Product => children[1..].iter().fold(a, |product, &factor| product.times(factor)),
            Item::Power => a.pow(b),
            Item::Prime => a.apply(Shape::Derivative),
            Item::Call(series, primes) => self.bound_of_call(series, primes, children)?,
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
                let are_numbers = children.iter().all(|child| child.as_number().is_some());
                if are_numbers && self.gives_number(name as usize) {
                    Bound::number(Interval::ANY)
                } else {
                    Bound::ANY
                }
            }
            Item::Range { form: form @ (Form::Sum | Form::Product), domain, .. } => {
                let least_count = match (domain, a.as_number(), b.as_number()) {
                    (Domain::Between { .. }, Some(first), Some(last)) => last.minus(first).low.ceil() + 1.0,
                    _ => 0.0,
                };
                let body = children[children.len() - 1];
                body.repeated(form == Form::Product, least_count.min(ENDLESS as f64))
            }
            _ => Bound::ANY,
        })
    }
}

/// Returns the interval of an inner index, given the bounds of its range.
fn index_of(domain: Domain, bounds: &[Bound]) -> Interval {
    let interval = |i: usize| bounds.get(i).and_then(|bound| bound.as_number()).unwrap_or(Interval::ANY);
    let first = interval(0);
    let last = interval(1);
    match domain {
        Domain::From | Domain::Between { .. } => Interval::between(first.low, last.high.max(first.low)),
        Domain::UpTo => Interval::between(-NEVER, first.high),
        Domain::Divisors => Interval::between(1.0, first.high.max(1.0)),
        Domain::Integers => Interval::ANY,
    }
}

/// Bounds a function with this `shape`, from the bounds of its arguments.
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
