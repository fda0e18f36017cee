//! What real and complex doubles have in common.

use std::ops::Neg;
use std::slice;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use num_complex::Complex64;
use num_traits::{ConstOne, ConstZero, NumAssign, NumOps};

/// A real or complex double.
pub trait Scalar:
    Pod + NumAssign + NumOps<f64> + ConstZero + ConstOne + Neg<Output = Self> + Send + Sync
{
    /// The number of doubles in a scalar: its real part, then its imaginary part if it has one.
    const PARTS: usize = size_of::<Self>() / size_of::<f64>();

    /// Converts `z`. A real type takes the real part.
    fn from_complex(z: Complex64) -> Self;
    fn to_complex(self) -> Complex64;
    /// Returns the larger of the absolute values of the parts.
    fn size(self) -> f64;

    #[inline(always)]
    fn from_real(x: f64) -> Self {
        Self::from_complex(x.into())
    }

    /// Returns the real part, followed by the imaginary part if there is one.
    #[inline(always)]
    fn parts(&self) -> &[f64] {
        cast_slice(slice::from_ref(self))
    }

    /// Replaces each part by `op` of that part and the matching part of `other`.
    #[inline(always)]
    fn zip(mut self, other: Self, op: impl Fn(f64, f64) -> f64) -> Self {
        let parts = cast_slice_mut::<Self, f64>(slice::from_mut(&mut self));
        for (x, &y) in parts.iter_mut().zip(other.parts()) {
            *x = op(*x, y);
        }
        self
    }

    /// Multiplies by 1 if `part` is 0, and by i if it is 1.
    #[inline(always)]
    fn turned(self, part: usize) -> Self {
        let z = self.to_complex();
        if part == 0 { self } else { Self::from_complex(Complex64::new(-z.im, z.re)) }
    }
}

impl Scalar for f64 {
    #[inline(always)]
    fn from_complex(z: Complex64) -> Self {
        z.re
    }

    #[inline(always)]
    fn to_complex(self) -> Complex64 {
        self.into()
    }

    #[inline(always)]
    fn size(self) -> f64 {
        self.abs()
    }
}

impl Scalar for Complex64 {
    #[inline(always)]
    fn from_complex(z: Complex64) -> Self {
        z
    }

    #[inline(always)]
    fn to_complex(self) -> Complex64 {
        self
    }

    #[inline(always)]
    fn size(self) -> f64 {
        larger(self.re.abs(), self.im.abs())
    }
}

/// Returns the larger number. Unlike `f64::max` it is one instruction, since it need not look for a NaN.
#[inline(always)]
pub fn larger(x: f64, y: f64) -> f64 {
    if x > y { x } else { y }
}

/// Folds `values` in eight lanes, which need not wait for each other.
#[inline(always)]
pub fn fold_lanes(values: &[f64], op: impl Fn(f64, f64) -> f64) -> [f64; 8] {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for chunk in chunks {
        for (lane, &x) in lanes.iter_mut().zip(chunk) {
            *lane = op(*lane, x);
        }
    }
    lanes[0] = rest.iter().fold(lanes[0], |lane, &x| op(lane, x));
    lanes
}

/// Returns the sum of the absolute values of all parts, which is at least Σ |x|.
#[inline(always)]
pub fn total_size<T: Scalar>(series: &[T]) -> f64 {
    fold_lanes(cast_slice(series), |sum, x| sum + x.abs()).iter().sum()
}

/// Returns the constant term of `a`, which is zero if `a` is empty.
pub fn constant_term<T: Scalar>(a: &[T]) -> T {
    a.first().copied().unwrap_or(T::zero())
}
