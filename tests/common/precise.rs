//! The quadratic recurrences in about 106 bits, with an exponent of their own, and in plain doubles.
//! They share nothing with the library.

use std::f64::consts::LN_2;

use num_complex::Complex64;
use twofloat::TwoFloat;

pub trait Number: Copy {
    fn of(z: Complex64) -> Self;
    fn exp(z: Complex64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn over(self, other: Self) -> Self;
    fn rounded(self) -> Complex64;

    fn real(x: f64) -> Self {
        Self::of(x.into())
    }
}

impl Number for Complex64 {
    fn of(z: Complex64) -> Self {
        z
    }

    fn exp(z: Complex64) -> Self {
        z.exp()
    }

    fn plus(self, other: Self) -> Self {
        self + other
    }

    fn times(self, other: Self) -> Self {
        self * other
    }

    fn over(self, other: Self) -> Self {
        if other.im == 0.0 { self / other.re } else { self.fdiv(other) }
    }

    fn rounded(self) -> Complex64 {
        self
    }
}

/// (re + i·im)·2^(128·scale), with the larger part within 2^128 of 1, or zero.
#[derive(Clone, Copy)]
pub struct Precise {
    parts: [TwoFloat; 2],
    scale: i64,
}

const STEP: f64 = u128::MAX as f64;

impl Precise {
    fn new(mut parts: [TwoFloat; 2], mut scale: i64) -> Self {
        loop {
            let size = parts[0].hi().abs().max(parts[1].hi().abs());
            let step = i64::from(size > STEP) - i64::from(size < 1.0 / STEP);
            if size == 0.0 || step == 0 {
                return Self { parts, scale: if size == 0.0 { -1 << 50 } else { scale } };
            }
            (parts, scale) = (parts.map(|x| x * STEP.powi(-step as i32)), scale + step);
        }
    }

    pub fn ln(self) -> f64 {
        let whole = twofloat::consts::LN_2 * (128 * self.scale) as f64;
        if self.parts[0] == 0.0 { f64::NEG_INFINITY } else { (whole + self.parts[0].hi().ln()).hi() }
    }
}

impl Number for Precise {
    fn of(z: Complex64) -> Self {
        Self::new([z.re.into(), z.im.into()], 0)
    }

    fn exp(z: Complex64) -> Self {
        let whole = (z.re / LN_2).round();
        let rest = (z.re - twofloat::consts::LN_2 * whole).hi().exp() * whole.rem_euclid(128.0).exp2();
        Self::new([z.im.cos(), z.im.sin()].map(|x| (x * rest).into()), whole.div_euclid(128.0) as i64)
    }

    fn plus(self, other: Self) -> Self {
        let (large, small) = if self.scale >= other.scale { (self, other) } else { (other, self) };
        let powers = [1.0, 1.0 / STEP, 1.0 / STEP / STEP, 1.0 / STEP / STEP / STEP];
        let Some(&factor) = powers.get((large.scale - small.scale) as usize) else { return large };
        Self::new([0, 1].map(|i| large.parts[i] + small.parts[i] * factor), large.scale)
    }

    fn times(self, other: Self) -> Self {
        let [a, b] = self.parts;
        let [c, d] = other.parts;
        let parts = if b == 0.0 && d == 0.0 { [a * c, b] } else { [a * c - b * d, a * d + b * c] };
        Self::new(parts, self.scale + other.scale)
    }

    /// One step of Newton's method from the inverse in doubles.
    fn over(self, other: Self) -> Self {
        let rough = Self::of(Self { scale: 0, ..other }.rounded().inv());
        let rough = Self { scale: rough.scale - other.scale, ..rough };
        self.times(rough).times(Self::real(2.0).plus(Self::real(-1.0).times(rough).times(other)))
    }

    fn rounded(self) -> Complex64 {
        let [re, im] = self.parts.map(|x| libm::scalbn(x.hi(), 128 * self.scale.clamp(-99, 99) as i32));
        Complex64::new(re, im)
    }
}

pub fn lift<N: Number>(a: &[Complex64]) -> Vec<N> {
    a.iter().map(|&z| N::of(z)).collect()
}

/// Coefficient k of ab, from the terms that they have.
fn coefficient<N: Number>(a: &[N], b: &[N], k: usize) -> N {
    ((k + 1).saturating_sub(b.len())..a.len().min(k + 1))
        .fold(N::real(0.0), |sum, i| sum.plus(a[i].times(b[k - i])))
}

fn delta<N: Number>(a: &[N]) -> Vec<N> {
    a.iter().enumerate().map(|(k, x)| x.times(N::real(k as f64))).collect()
}

pub fn mul<N: Number>(a: &[N], b: &[N], n: usize) -> Vec<N> {
    (0..n).map(|k| coefficient(a, b, k)).collect()
}

pub fn exp<N: Number>(h: &[Complex64], n: usize) -> Vec<N> {
    let dh = delta(&lift(h));
    let mut f = vec![N::exp(h[0])];
    (1..n).for_each(|k| f.push(coefficient(&f, &dh, k).over(N::real(k as f64))));
    f
}

pub fn div<N: Number>(a: &[N], b: &[N], n: usize) -> Vec<N> {
    let mut q = Vec::new();
    for k in 0..n {
        let rest = coefficient(&q, b, k).times(N::real(-1.0));
        q.push(a.get(k).map_or(rest, |&x| rest.plus(x)).over(b[0]));
    }
    q
}

pub fn log<N: Number>(a: &[Complex64], n: usize) -> Vec<N> {
    let q = div(&delta(&lift::<N>(a)), &lift(a), n);
    (0..n).map(|k| if k == 0 { N::of(a[0].ln()) } else { q[k].over(N::real(k as f64)) }).collect()
}

pub fn whole_power<N: Number>(a: &[N], e: u64, n: usize) -> Vec<N> {
    if e == 0 {
        return vec![N::real(1.0)];
    }
    let half = whole_power(a, e / 2, n);
    let square = mul(&half, &half, n.min(2 * half.len() - 1));
    if e % 2 == 1 { mul(&square, a, n.min(square.len() + a.len() - 1)) } else { square }
}

/// By J. C. P. Miller's recurrence.
pub fn power<N: Number>(a: &[Complex64], e: f64, n: usize) -> Vec<N> {
    let mut f = vec![N::exp(a[0].ln() * e)];
    let a = lift::<N>(a);
    for k in 1..n {
        let weight = |j: usize| N::real(e).times(N::real(j as f64)).plus(N::real(j as f64 - k as f64));
        let terms = (1..a.len().min(k + 1)).map(|j| weight(j).times(a[j]).times(f[k - j]));
        f.push(terms.fold(N::real(0.0), N::plus).over(a[0].times(N::real(k as f64))));
    }
    f
}
