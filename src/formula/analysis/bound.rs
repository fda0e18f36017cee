//! What is known of a series' first term, for all values of an index at once. Such a bound proves that a sum
//! may stop.

use super::Interval;
use crate::formula::ratio::Ratio;

/// What is known of a function of an argument a.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// Nothing is known.
    Any,
    /// The function takes numbers to a number.
    Number,
    /// The function is a + O(a²) near 0, and has no poles.
    Sine,
    /// The function is a + O(a²) near 0, and may have poles elsewhere.
    Tangent,
    /// The function is 1 + O(a) near 0, and has no poles.
    Cosine,
    /// The function is 1 + O(a) near 0, and may have poles elsewhere.
    Secant,
    /// The function is 1/a + O(1) near 0.
    Cotangent,
    Log,
    Sqrt,
    Derivative,
    Integral,
    /// The result starts with a multiple of x.
    Linear,
    Multisets,
    Factorial,
    Binomial,
    /// The result is within 1 of the argument.
    Rounded,
    Abs,
    /// At a number k ≥ 1, the result is at least k − 1 and at least 1.
    Growing,
    Totient,
    Moebius,
    Sigma,
    QPochhammer,
    Hypergeometric,
}

/// The power of a term that never comes: the order of the zero series, or the gap of a monomial.
pub const NEVER: f64 = f64::INFINITY;
/// Orders are cut to this size, below which a double holds every whole number.
const MAX_ORDER: f64 = 1e15;
/// The order that stands for no lower bound. It is finite, so that adding [`NEVER`] gives no NaN.
const UNBOUNDED_ORDER: f64 = -1e18;

/// A series of the form x^shift·(first + O(x^gap)). `first` may be zero, and `gap` is 1 or more.
#[derive(Clone, Copy)]
pub struct Bound {
    shift: Interval,
    first: Interval,
    gap: f64,
}

impl Bound {
    /// A series of which nothing is known.
    pub const ANY: Self = Self { shift: Interval::ANY, first: Interval::ANY, gap: 1.0 };

    /// Returns the bound of a constant series.
    pub fn number(first: Interval) -> Self {
        Self { shift: Interval::whole(0), first, gap: NEVER }
    }

    /// Returns the bound O(x^order).
    pub fn from(order: f64) -> Self {
        if order == NEVER {
            Self::number(Interval::whole(0))
        } else if order < -MAX_ORDER {
            Self::ANY
        } else {
            let shift = order.min(MAX_ORDER).ceil() as i64;
            Self { shift: Interval::whole(shift), ..Self::ANY }
        }
    }

    /// Returns the bound 1 + O(x^gap).
    pub fn near_one(gap: f64) -> Self {
        Self { gap, ..Self::number(Interval::whole(1)) }
    }

    /// Returns a lower bound on the valuation.
    pub fn order(self) -> f64 {
        self.shift.low.ceil().clamp(UNBOUNDED_ORDER, MAX_ORDER) + self.leading_gap()
    }

    /// Returns the gap if `first` is known to be zero, and else 0. No term comes sooner after x^shift.
    fn leading_gap(self) -> f64 {
        if self.first.is(0) { self.gap } else { 0.0 }
    }

    /// Returns a lower bound on the valuation of the series minus 1.
    pub fn order_past_one(self) -> f64 {
        if self.shift.is(0) && self.first.is(1) { self.gap } else { self.order().min(0.0) }
    }

    /// Returns the bound x^shift·(first + O(x^gap)).
    pub fn of(shift: i64, first: Interval, gap: f64) -> Self {
        Self { shift: Interval::whole(shift), first, gap }
    }

    /// Returns the range of the series, if it is known to be a constant.
    pub fn as_number(self) -> Option<Interval> {
        (self.shift.is(0) && self.gap == NEVER).then_some(self.first)
    }

    /// Returns a bound on the sum of two series.
    pub fn plus(self, other: Self) -> Self {
        if self.order() == NEVER {
            return other;
        }
        if other.order() == NEVER {
            return self;
        }
        let rise = other.shift.minus(self.shift);
        let sum = if rise.low > 0.0 {
            // The other series starts later, and can only narrow the gap.
            let distance = rise.low.ceil() + other.leading_gap();
            Self { gap: self.gap.min(distance), ..self }
        } else if rise.high < 0.0 {
            return other.plus(self);
        } else if rise.low > -1.0 && rise.high < 1.0 {
            // Both series start at the same power.
            Self { first: self.first.plus(other.first), gap: self.gap.min(other.gap), ..self }
        } else if rise.low > -1.0 && self.first.low > 0.0 && other.first.low >= 0.0 {
            // The other series starts no sooner, and cannot cancel the positive first term.
            Self { first: Interval::between(self.first.low, f64::INFINITY), gap: 1.0, ..self }
        } else {
            Self::from(self.order().min(other.order()))
        };
        if sum.first.is(0) { Self::from(sum.order()) } else { sum }
    }

    /// Returns a bound on the product of two series.
    pub fn times(self, other: Self) -> Self {
        if self.order() == NEVER || other.order() == NEVER {
            return Self::from(NEVER);
        }
        Self {
            shift: self.shift.plus(other.shift),
            first: self.first.times(other.first),
            gap: self.gap.min(other.gap),
        }
    }

    /// Returns a bound on the series to the power e.
    pub fn pow(self, e: Self) -> Self {
        let Some(exponent) = e.as_number() else {
            // The power is exp(e·log(self)), and exp has the shape of the cosine.
            return e.times(self.apply(Shape::Log)).apply(Shape::Cosine);
        };
        let is_tight = self.first.is_non_zero || self.gap == NEVER;
        if self.order() == NEVER && exponent.low > 0.0 {
            self
        } else if is_tight {
            Self { shift: self.shift.times(exponent), first: self.first.pow(exponent), ..self }
        } else if exponent.low >= 0.0 {
            let order = self.shift.times(exponent).low;
            Self { shift: Self::from(order).shift, ..Self::ANY }
        } else {
            Self::ANY
        }
    }

    pub fn reciprocal(self) -> Self {
        self.pow(Self::number(Interval::whole(-1)))
    }

    /// Returns a bound on a function of this `shape`, with the series as its argument.
    pub fn apply(self, shape: Shape) -> Self {
        let order = self.order();
        let number = self.as_number();
        match (shape, number) {
            (Shape::Sqrt, _) => self.pow(Self::number(Interval::of(Ratio::HALF))),
            (Shape::Factorial, Some(k)) => Self::number(k.factorial()),
            (Shape::Rounded, Some(k)) => Self::number(k.plus(Interval::between(-1.0, 1.0))),
            (Shape::Abs, Some(k)) => Self::number(k.abs()),
            (Shape::Growing, Some(k)) if k.low >= 1.0 => {
                Self::number(Interval::between((k.low - 1.0).max(1.0), f64::INFINITY))
            }
            (Shape::Totient | Shape::Sigma, Some(_)) => Self::number(Interval::between(1.0, f64::INFINITY)),
            (Shape::Derivative, _) if self.shift.is(0) => Self::from(self.gap - 1.0),
            (Shape::Derivative, _) => Self::from(order - 1.0),
            (Shape::Integral, _) => Self::from(order + 1.0),
            (Shape::Linear, _) => Self { shift: Interval::whole(1), ..Self::ANY },
            (Shape::Log, _) if self.order_past_one() >= 1.0 => Self::from(self.gap),
            (Shape::Sine | Shape::Tangent, _) if order >= 1.0 => Self { gap: self.gap.min(order), ..self },
            (Shape::Cosine | Shape::Secant, _) if order >= 1.0 => Self::near_one(order),
            (Shape::Cotangent, _) if order >= 1.0 => self.apply(Shape::Sine).reciprocal(),
            (Shape::Any | Shape::Multisets, _) => Self::ANY,
            (_, Some(_)) => Self::number(Interval::ANY),
            (Shape::Log | Shape::Sine | Shape::Cosine, _) if order >= 0.0 => Self::from(0.0),
            _ => Self::ANY,
        }
    }

    /// Returns a bound on the composition of the series with `inner`. `is_polynomial` says that the outer
    /// series is a polynomial.
    pub fn at(self, inner: Self, is_polynomial: bool) -> Self {
        let order = inner.order();
        if order >= 1.0 {
            let front = inner.pow(Self::number(self.shift));
            let rest = Self { gap: self.gap * order, ..Self::number(self.first) };
            front.times(rest)
        } else if order == 0.0 && is_polynomial {
            Self::from(0.0)
        } else {
            Self::ANY
        }
    }

    /// Returns a bound on the sum or the product of at least `count` series that each have this bound.
    pub fn repeated(self, is_product: bool, count: f64) -> Self {
        let order = self.order();
        if self.as_number().is_some() {
            Self::number(Interval::any(is_product && self.first.is_non_zero))
        } else if !is_product {
            Self::from(order)
        } else if self.order_past_one() >= 1.0 {
            self
        } else if self.shift.is(0) {
            Self { first: Interval::any(self.first.is_non_zero), ..self }
        } else if order >= 0.0 {
            Self::from(if count >= 1.0 { order * count } else { 0.0 })
        } else {
            Self::ANY
        }
    }
}
