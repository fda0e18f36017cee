//! Numbers in twice the precision, as the sum of two doubles.

use std::ops::{Add, Mul};

use bytemuck::{Pod, Zeroable};

use crate::float::Scalar;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Twice<T>(pub [T; 2]);

impl<T: Scalar> Twice<T> {
    #[inline(always)]
    pub fn of(x: T) -> Self {
        Self([x, T::zero()])
    }

    /// x + y, exactly.
    #[inline(always)]
    pub fn sum(x: T, y: T) -> Self {
        let sum = x + y;
        let of_y = sum - x;
        Self([sum, (x - (sum - of_y)) + (y - of_y)])
    }

    /// xy, which is exact for real numbers.
    #[inline(always)]
    pub fn product(x: T, y: T) -> Self {
        let part = |part: usize| Self::of(x.turned(part)) * Twice::of(y.parts()[part]);
        if T::PARTS == 1 { part(0) } else { part(0) + part(1) }
    }

    #[inline(always)]
    pub fn rounded(self) -> T {
        self.0[0] + self.0[1]
    }

    /// With a second part below the last place of the first.
    #[inline(always)]
    pub fn normalized(self) -> Self {
        Self::sum(self.0[0], self.0[1])
    }

    /// Times a power of two.
    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor])
    }
}

impl<T: Scalar> Add for Twice<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let Self([sum, lost]) = Self::sum(self.0[0], other.0[0]);
        Self([sum, lost + (self.0[1] + other.0[1])])
    }
}

impl<T: Scalar> Mul<Twice<f64>> for Twice<T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, Twice([y, y_rest]): Twice<f64>) -> Self {
        let Self([x, x_rest]) = self;
        let product = self.0[0] * y;
        Self([product, x.zip(product, |x, product| x.mul_add(y, -product)) + (x * y_rest + x_rest * y)])
    }
}
