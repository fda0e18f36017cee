//! What is known of a series' first term, for all values of an index at once. It proves that a sum may stop.

use super::Interval;
use crate::formula::ratio::Ratio;

/// What is known of a function.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Any,
    /// It takes numbers to a number.
    Number,
    /// a + O(a²) near 0, without poles elsewhere or with them.
    Sine,
    Tangent,
    /// 1 + O(a) likewise.
    Cosine,
    Secant,
    /// 1/a + O(1)
    Cotangent,
    Log,
    Sqrt,
    Derivative,
    Integral,
    /// It starts with a multiple of x.
    Linear,
    Multisets,
    Factorial,
    Binomial,
    /// Within 1 of its argument.
    Rounded,
    Abs,
    /// At least k − 1, and 1.
    Growing,
    Totient,
    Moebius,
    Sigma,
    QPochhammer,
    Hypergeometric,
}

pub const NEVER: f64 = f64::INFINITY;

/// x^shift·(first + O(x^gap)), where the first may be zero and the gap is 1 or more.
#[derive(Clone, Copy)]
pub struct Bound {
    shift: Interval,
    first: Interval,
    gap: f64,
}

impl Bound {
    pub const ANY: Self = Self { shift: Interval::ANY, first: Interval::ANY, gap: 1.0 };

    pub fn number(first: Interval) -> Self {
        Self { shift: Interval::whole(0), first, gap: NEVER }
    }

    /// O(x^order)
    pub fn from(order: f64) -> Self {
        match order {
            NEVER => Self::number(Interval::whole(0)),
            _ if order < -1e15 => Self::ANY,
            _ => Self { shift: Interval::whole(order.min(1e15).ceil() as i64), ..Self::ANY },
        }
    }

    /// 1 + O(x^gap)
    pub fn near_one(gap: f64) -> Self {
        Self { gap, ..Self::number(Interval::whole(1)) }
    }

    /// At most the first power of x in it.
    pub fn order(self) -> f64 {
        self.shift.low.ceil().clamp(-1e18, 1e15) + if self.first.is(0) { self.gap } else { 0.0 }
    }

    /// At most the first power of x in its difference from 1.
    pub fn order_past_one(self) -> f64 {
        if self.shift.is(0) && self.first.is(1) { self.gap } else { self.order().min(0.0) }
    }

    /// x^shift·(`first` + O(x^gap))
    pub fn of(shift: i64, first: Interval, gap: f64) -> Self {
        Self { shift: Interval::whole(shift), first, gap }
    }

    pub fn as_number(self) -> Option<Interval> {
        (self.shift.is(0) && self.gap == NEVER).then_some(self.first)
    }

    pub fn plus(self, other: Self) -> Self {
        if self.order() == NEVER || other.order() == NEVER {
            return if self.order() == NEVER { other } else { self };
        }
        let rise = other.shift.minus(self.shift);
        let sum = match () {
            () if rise.low > 0.0 => Self {
                gap: self.gap.min(rise.low.ceil() + if other.first.is(0) { other.gap } else { 0.0 }),
                ..self
            },
            () if rise.high < 0.0 => return other.plus(self),
            () if rise.low > -1.0 && rise.high < 1.0 => {
                Self { first: self.first.plus(other.first), gap: self.gap.min(other.gap), ..self }
            }
            () if rise.low > -1.0 && self.first.low > 0.0 && other.first.low >= 0.0 => {
                Self { first: Interval::between(self.first.low, NEVER), gap: 1.0, ..self }
            }
            () => Self::from(self.order().min(other.order())),
        };
        if sum.first.is(0) { Self::from(sum.order()) } else { sum }
    }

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

    pub fn pow(self, e: Self) -> Self {
        let is_tight = self.first.is_non_zero || self.gap == NEVER;
        match e.as_number() {
            Some(e) if self.order() == NEVER && e.low > 0.0 => self,
            Some(e) if is_tight => Self { shift: self.shift.times(e), first: self.first.pow(e), ..self },
            Some(e) if e.low >= 0.0 => Self { shift: Self::from(self.shift.times(e).low).shift, ..Self::ANY },
            Some(_) => Self::ANY,
            None => e.times(self.apply(Shape::Log)).apply(Shape::Cosine),
        }
    }

    pub fn reciprocal(self) -> Self {
        self.pow(Self::number(Interval::whole(-1)))
    }

    /// A function whose argument this is.
    pub fn apply(self, shape: Shape) -> Self {
        let order = self.order();
        let number = self.as_number();
        match (shape, number) {
            (Shape::Sqrt, _) => self.pow(Self::number(Interval::of(Ratio::HALF))),
            (Shape::Factorial, Some(k)) => Self::number(k.factorial()),
            (Shape::Rounded, Some(k)) => Self::number(k.plus(Interval::between(-1.0, 1.0))),
            (Shape::Abs, Some(k)) => Self::number(k.abs()),
            (Shape::Growing, Some(k)) if k.low >= 1.0 => {
                Self::number(Interval::between((k.low - 1.0).max(1.0), NEVER))
            }
            (Shape::Totient | Shape::Sigma, Some(_)) => Self::number(Interval::between(1.0, NEVER)),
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

    /// Of a series at the argument b.
    pub fn at(self, b: Self, is_polynomial: bool) -> Self {
        let front = b.pow(Self::number(self.shift));
        match b.order() {
            order if order >= 1.0 => front.times(Self { gap: self.gap * order, ..Self::number(self.first) }),
            0.0 if is_polynomial => Self::from(0.0),
            _ => Self::ANY,
        }
    }

    /// Of the sum or the product of at least `count` such terms.
    pub fn repeated(self, is_product: bool, count: f64) -> Self {
        let order = self.order();
        match () {
            () if self.as_number().is_some() => {
                Self::number(Interval::any(is_product && self.first.is_non_zero))
            }
            () if !is_product => Self::from(order),
            () if self.order_past_one() >= 1.0 => self,
            () if self.shift.is(0) => Self { first: Interval::any(self.first.is_non_zero), ..self },
            () if order >= 0.0 => Self::from(if count >= 1.0 { order * count } else { 0.0 }),
            () => Self::ANY,
        }
    }
}
