//! The butterflies on complex doubles, with real and imaginary parts in registers of their own.

use bytemuck::cast_slice;

use super::{Butterflies, Products};
use crate::lanes::Simd;

/// The real parts of some points, and their imaginary parts.
pub type Pair<S> = [<S as Simd>::Reg; 2];

#[derive(Clone, Copy)]
pub struct Complex<S>(pub S);

impl<S: Simd> Complex<S> {
    /// The points in a [`Pair`].
    pub const WIDTH: usize = size_of::<S::Reg>() / size_of::<f64>();

    #[inline(always)]
    pub fn add(self, x: Pair<S>, y: Pair<S>) -> Pair<S> {
        [self.0.add_f64(x[0], y[0]), self.0.add_f64(x[1], y[1])]
    }

    #[inline(always)]
    pub fn sub(self, x: Pair<S>, y: Pair<S>) -> Pair<S> {
        [self.0.sub_f64(x[0], y[0]), self.0.sub_f64(x[1], y[1])]
    }

    #[inline(always)]
    fn times_conjugate(self, [a, b]: Pair<S>, [c, d]: Pair<S>) -> Pair<S> {
        let s = self.0;
        [s.mul_add(b, d, s.mul_f64(a, c)), s.neg_mul_add(a, d, s.mul_f64(b, c))]
    }
}

impl<S: Simd> Products for Complex<S> {
    type Simd = S;
    type Points = Pair<S>;
    type Sum = Pair<S>;

    #[inline(always)]
    fn simd(self) -> S {
        self.0
    }

    #[inline(always)]
    fn product(self, [a, b]: Pair<S>, [c, d]: Pair<S>) -> Pair<S> {
        let s = self.0;
        [s.neg_mul_add(b, d, s.mul_f64(a, c)), s.mul_add(a, d, s.mul_f64(b, c))]
    }

    #[inline(always)]
    fn zero(self) -> Pair<S> {
        [self.0.splat_f64(0.0); 2]
    }

    #[inline(always)]
    fn accumulate(self, [re, im]: Pair<S>, [a, b]: Pair<S>, [c, d]: Pair<S>) -> Pair<S> {
        let s = self.0;
        [s.neg_mul_add(b, d, s.mul_add(a, c, re)), s.mul_add(a, d, s.mul_add(b, c, im))]
    }

    #[inline(always)]
    fn finish(self, sum: Pair<S>) -> Pair<S> {
        sum
    }

    #[inline(always)]
    fn fold(self, sum: Pair<S>) -> Pair<S> {
        sum
    }

    #[inline(always)]
    fn resume(self, x: Pair<S>) -> Pair<S> {
        x
    }

    #[inline(always)]
    fn room(self) -> usize {
        usize::MAX
    }
}

/// A stretch of the roots. They serve both directions.
#[derive(Clone, Copy)]
pub struct ComplexTwiddles<'a, S> {
    pub lanes: Complex<S>,
    pub(super) re: &'a [f64],
    pub(super) im: &'a [f64],
}

impl<S: Simd> Butterflies for ComplexTwiddles<'_, S> {
    type Simd = S;
    type Points = Pair<S>;
    type Root = Pair<S>;

    const WIDTH: usize = Complex::<S>::WIDTH;

    #[inline(always)]
    fn simd(self) -> S {
        self.lanes.0
    }

    #[inline(always)]
    fn window(self, j: usize, len: usize) -> Self {
        Self { re: &self.re[j..j + len], im: &self.im[j..j + len], ..self }
    }

    #[inline(always)]
    fn repeated(self, j: usize, times: usize) -> Pair<S> {
        let (Self { re, im, .. }, s) = (self.window(j, Self::WIDTH / times), self.simd());
        [s.repeat_u64(cast_slice(re), times), s.repeat_u64(cast_slice(im), times)]
    }

    #[inline(always)]
    fn exchange(self, x: Pair<S>, y: Pair<S>, run: usize) -> [Pair<S>; 2] {
        let (s, bytes) = (self.simd(), run * size_of::<f64>());
        let (re, im) = (s.exchange(x[0], y[0], bytes), s.exchange(x[1], y[1], bytes));
        [[re[0], im[0]], [re[1], im[1]]]
    }

    #[inline(always)]
    fn twist(self, y: Pair<S>, w: Option<Pair<S>>) -> Pair<S> {
        match w {
            Some(w) => self.lanes.product(y, w),
            None => y,
        }
    }

    #[inline(always)]
    fn cross(self, x: Pair<S>, y: Pair<S>, _due: bool) -> [Pair<S>; 2] {
        [self.lanes.add(x, y), self.lanes.sub(x, y)]
    }

    #[inline(always)]
    fn merge(self, x: Pair<S>, y: Pair<S>, w: Option<Pair<S>>, _due: bool) -> [Pair<S>; 2] {
        let (sum, difference) = (self.lanes.add(x, y), self.lanes.sub(x, y));
        match w {
            Some(w) => [sum, self.lanes.times_conjugate(difference, w)],
            None => [sum, difference],
        }
    }

    #[inline(always)]
    fn settle(self, x: Pair<S>) -> Pair<S> {
        x
    }

    #[inline(always)]
    fn reduce(self, x: Pair<S>) -> Pair<S> {
        x
    }
}
