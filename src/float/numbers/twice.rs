//! Numbers in twice the precision, as the sum of two doubles.

use std::ops::{Add, Mul};

use bytemuck::{Pod, Zeroable};

use crate::float::Scalar;

/// A double-double number: the unevaluated sum of a high part and a low part, in that order.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Twice<T>(pub [T; 2]);

impl<T: Scalar> Twice<T> {
    #[inline(always)]
    pub fn of(x: T) -> Self {
        Self([x, T::zero()])
    }

    /// Returns x + y exactly, by Knuth's two-sum.
    #[inline(always)]
    pub fn sum(x: T, y: T) -> Self {
        let sum = x + y;
        let of_y = sum - x;
        Self([sum, (x - (sum - of_y)) + (y - of_y)])
    }

    /// Returns xy, which is exact for real numbers.
    #[inline(always)]
    pub fn product(x: T, y: T) -> Self {
        let part = |part: usize| Self::of(x.turned(part)) * Twice::of(y.parts()[part]);
        if T::PARTS == 1 { part(0) } else { part(0) + part(1) }
    }

    /// Returns the high part.
    #[inline(always)]
    pub fn high(self) -> T {
        self.0[0]
    }

    /// Returns the low part.
    #[inline(always)]
    pub fn low(self) -> T {
        self.0[1]
    }

    /// Rounds the number to one scalar.
    #[inline(always)]
    pub fn rounded(self) -> T {
        self.high() + self.low()
    }

    /// Returns an equal number whose low part is below the last place of its high part.
    #[inline(always)]
    pub fn normalized(self) -> Self {
        Self::sum(self.high(), self.low())
    }

    /// Multiplies by a `factor` that is a power of two.
    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        Self([self.high() * factor, self.low() * factor])
    }
}

impl<T: Scalar> Add for Twice<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let sum = Self::sum(self.high(), other.high());
        Self([sum.high(), sum.low() + (self.low() + other.low())])
    }
}

impl<T: Scalar> Mul<Twice<f64>> for Twice<T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Twice<f64>) -> Self {
        let Self([x, x_low]) = self;
        let Twice([y, y_low]) = other;
        let product = x * y;
        let lost = x.zip(product, |x, product| x.mul_add(y, -product));
        Self([product, lost + (x * y_low + x_low * y)])
    }
}
