//! Real and complex doubles.

use std::marker::PhantomData;
use std::ops::Neg;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use num_complex::Complex64;
use num_traits::{ConstOne, NumAssign, NumOps};

use crate::lanes::{Simd, vectorized};
use crate::ring::{GROUP, Ring, add_middle_by_groups};

/// A real or complex double.
pub trait Scalar: Pod + NumAssign + NumOps<f64> + ConstOne + Neg<Output = Self> + Send + Sync {
    /// 1 or 2: a scalar is its real part, then its imaginary part if it has one.
    const PARTS: usize = size_of::<Self>() / size_of::<f64>();

    /// exp(i·Im(self)).
    fn phase(self) -> Self;

    #[inline(always)]
    fn parts(&self) -> &[f64] {
        cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    fn parts_mut(&mut self) -> &mut [f64] {
        cast_slice_mut(std::slice::from_mut(self))
    }

    /// With zero for each part below `floor` in size.
    #[inline(always)]
    fn flushed(self, floor: f64) -> Self {
        self.map(|part| if part.abs() < floor { 0.0 } else { part })
    }

    #[inline(always)]
    fn map(mut self, op: impl Fn(f64) -> f64) -> Self {
        self.parts_mut().iter_mut().for_each(|part| *part = op(*part));
        self
    }
}

impl Scalar for f64 {
    fn phase(self) -> Self {
        1.0
    }
}

impl Scalar for Complex64 {
    fn phase(self) -> Self {
        Self::cis(self.im)
    }
}

pub struct Floats<S, T> {
    pub simd: S,
    /// A power of two that scales every index. It cancels in δf = f·δh, and keeps δh finite.
    pub unit: f64,
    scalar: PhantomData<T>,
}

impl<S: Simd, T: Scalar> Floats<S, T> {
    /// Coefficients below this size become zero as they are made. The product of two that remain is
    /// then never subnormal, which would be slow.
    pub const NEGLIGIBLE: f64 = f64::from_bits((1023 - 500) << 52);

    pub fn new(simd: S) -> Self {
        Self { simd, unit: 1.0, scalar: PhantomData }
    }
}

impl<S: Simd, T: Scalar> Ring for Floats<S, T> {
    type Coef = T;
    type Sum = T;
    type Simd = S;

    const ONE: T = T::ONE;

    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    #[inline(always)]
    fn neg(&self, x: T) -> T {
        -x
    }

    #[inline(always)]
    fn add(&self, x: T, y: T) -> T {
        x + y
    }

    #[inline(always)]
    fn sum_of(&self, x: T) -> T {
        x
    }

    #[inline(always)]
    fn mul_add(&self, sum: T, x: T, y: T) -> T {
        sum + x * y
    }

    #[inline(always)]
    fn times(&self, sum: T, factor: T) -> T {
        sum.flushed(Self::NEGLIGIBLE) * factor
    }

    #[inline(always)]
    fn reciprocal(&self, k: usize) -> T {
        let mut real = T::zero();
        real.parts_mut()[0] = 1.0 / (f64::from(k as i32) * self.unit);
        real
    }

    fn add_middle(&self, out: &mut [T], x: &[T], w: &[T]) {
        add_middle_by_groups(out, x, w, |group, x, w| vectorized!(self.simd, add_group(group, x, w)));
    }

    fn times_indices(&self, series: &mut [T], first: usize) {
        series.iter_mut().zip(first as i32..).for_each(|(x, k)| *x = *x * (f64::from(k) * self.unit));
    }

    fn over_indices(&self, series: &mut [T], first: usize) {
        series.iter_mut().zip(first..).for_each(|(x, k)| *x = self.times(*x, self.reciprocal(k)));
    }

    fn add_assign(&self, series: &mut [T], other: &[T]) {
        series.iter_mut().zip(other).for_each(|(x, &y)| *x += y);
    }

    fn sub_assign(&self, series: &mut [T], other: &[T]) {
        series.iter_mut().zip(other).for_each(|(x, &y)| *x -= y);
    }

    fn negate(&self, series: &mut [T]) {
        series.iter_mut().for_each(|x| *x = -*x);
    }
}

/// Sums Re(x)·w and Im(x)·w apart, so that the inner loop is real and needs no shuffles.
#[inline(always)]
fn add_group<T: Scalar>(group: &mut [T; GROUP], x: &[T], w: &[T]) {
    for part in 0..T::PARTS {
        let mut sums = [T::zero(); GROUP];
        for (x, w) in x.iter().zip(w[..(x.len() + GROUP - 1).min(w.len())].windows(GROUP).rev()) {
            for (sum, &w) in sums.iter_mut().zip(w) {
                *sum += w * x.parts()[part];
            }
        }
        let mut unit = T::zero();
        unit.parts_mut()[part] = 1.0;
        for (out, sum) in group.iter_mut().zip(sums) {
            *out += if part == 0 { sum } else { sum * unit };
        }
    }
}
