//! The butterflies on complex doubles, with real and imaginary parts in registers of their own.

use bytemuck::cast_slice;

use super::PointwiseProducts;
use super::butterflies::{Butterflies, Quarters};
use crate::lanes::Simd;

/// The real parts of some points, and their imaginary parts.
pub type Pair<S> = [<S as Simd>::Reg; 2];

/// Complex arithmetic on the registers of an instruction set.
#[derive(Clone, Copy)]
pub struct Complex<S>(pub S);

impl<S: Simd> Complex<S> {
    /// The number of points in a [`Pair`].
    pub const WIDTH: usize = size_of::<S::Reg>() / size_of::<f64>();

    #[inline(always)]
    pub fn add(self, x: Pair<S>, y: Pair<S>) -> Pair<S> {
        [self.0.add_f64(x[0], y[0]), self.0.add_f64(x[1], y[1])]
    }

    #[inline(always)]
    pub fn sub(self, x: Pair<S>, y: Pair<S>) -> Pair<S> {
        [self.0.sub_f64(x[0], y[0]), self.0.sub_f64(x[1], y[1])]
    }

    /// Returns x + iy and x − iy.
    #[inline(always)]
    pub fn cross_by_i(self, x: Pair<S>, y: Pair<S>) -> [Pair<S>; 2] {
        let s = self.0;
        let sum = [s.sub_f64(x[0], y[1]), s.add_f64(x[1], y[0])];
        let difference = [s.add_f64(x[0], y[1]), s.sub_f64(x[1], y[0])];
        [sum, difference]
    }

    /// Returns x + y and x − y.
    #[inline(always)]
    fn add_sub(self, x: Pair<S>, y: Pair<S>) -> [Pair<S>; 2] {
        [self.add(x, y), self.sub(x, y)]
    }

    /// Returns (a + ib)(c − id).
    #[inline(always)]
    fn times_conjugate(self, [a, b]: Pair<S>, [c, d]: Pair<S>) -> Pair<S> {
        let s = self.0;
        [s.mul_add(b, d, s.mul_f64(a, c)), s.neg_mul_add(a, d, s.mul_f64(b, c))]
    }
}

impl<S: Simd> PointwiseProducts for Complex<S> {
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
    fn resume(self, x: Pair<S>) -> Pair<S> {
        x
    }
}

/// A stretch of the roots. They serve both directions.
#[derive(Clone, Copy)]
pub struct ComplexTwiddles<'a, S> {
    pub lanes: Complex<S>,
    pub(super) re: &'a [f64],
    pub(super) im: &'a [f64],
    /// The cube of root 2j, as far as blocks of four registers reach.
    pub(super) cubes: &'a [[f64; 2]],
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
        Self {
            re: &self.re[j..j + len],
            im: &self.im[j..j + len],
            cubes: self.cubes.get(j..).unwrap_or(&[]),
            ..self
        }
    }

    #[inline(always)]
    fn repeated(self, j: usize, times: usize) -> Pair<S> {
        let Self { re, im, .. } = self.window(j, Self::WIDTH / times);
        let s = self.simd();
        [s.repeat_u64(cast_slice(re), times), s.repeat_u64(cast_slice(im), times)]
    }

    /// Returns the cube of root 2j.
    #[inline(always)]
    fn third_root(self, j: usize, _inner: Self) -> Pair<S> {
        let [re, im] = self.cubes[j];
        [self.simd().splat_f64(re), self.simd().splat_f64(im)]
    }

    #[inline(always)]
    fn exchange(self, x: Pair<S>, y: Pair<S>, run: usize) -> [Pair<S>; 2] {
        let s = self.simd();
        let bytes = run * size_of::<f64>();
        let re = s.exchange(x[0], y[0], bytes);
        let im = s.exchange(x[1], y[1], bytes);
        [[re[0], im[0]], [re[1], im[1]]]
    }

    #[inline(always)]
    fn split(self, x: Pair<S>, y: Pair<S>, w: Pair<S>, _must_tighten: bool) -> [Pair<S>; 2] {
        self.lanes.add_sub(x, self.lanes.product(y, w))
    }

    #[inline(always)]
    fn merge(self, x: Pair<S>, y: Pair<S>, w: Pair<S>, _must_tighten: bool) -> [Pair<S>; 2] {
        [self.lanes.add(x, y), self.lanes.times_conjugate(self.lanes.sub(x, y), w)]
    }

    /// Root 2j + 1 is i times root 2j. So three products do, and each point meets only one.
    #[inline(always)]
    fn two_layers<const FORWARD: bool>(self, [q0, q1, q2, q3]: Quarters<Self>, roots: Option<[Pair<S>; 3]>) {
        let c = self.lanes;
        for (((x0, x1), x2), x3) in q0.iter_mut().zip(q1).zip(q2).zip(q3) {
            if FORWARD {
                let [y1, y2, y3] = match roots {
                    Some([square, w, cube]) => {
                        [c.product(*x1, w), c.product(*x2, square), c.product(*x3, cube)]
                    }
                    None => [*x1, *x2, *x3],
                };
                let [a, b] = c.add_sub(*x0, y2);
                let [u, v] = c.add_sub(y1, y3);
                [*x0, *x1] = c.add_sub(a, u);
                [*x2, *x3] = c.cross_by_i(b, v);
            } else {
                let [a, u] = c.add_sub(*x0, *x1);
                let [b, v] = c.add_sub(*x2, *x3);
                let [y0, y2] = c.add_sub(a, b);
                let [y3, y1] = c.cross_by_i(u, v);
                [*x0, *x1, *x2, *x3] = match roots {
                    Some([square, w, cube]) => [
                        y0,
                        c.times_conjugate(y1, w),
                        c.times_conjugate(y2, square),
                        c.times_conjugate(y3, cube),
                    ],
                    None => [y0, y1, y2, y3],
                };
            }
        }
    }

    #[inline(always)]
    fn tighten_sum(self, x: Pair<S>) -> Pair<S> {
        x
    }

    #[inline(always)]
    fn reduce(self, x: Pair<S>) -> Pair<S> {
        x
    }
}
