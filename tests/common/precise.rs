//! The quadratic recurrences in about 106 bits, with an exponent of their own, and in plain doubles.
//! They share nothing with the library.

use std::f64::consts::LN_2;

use num_complex::Complex64;
use twofloat::TwoFloat;

/// A complex number that the recurrences can run on.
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

/// The number (re + i·im)·2^(128·scale). Its larger part is within a factor of 2^128 of 1, or is zero.
#[derive(Clone, Copy)]
pub struct Precise {
    re: TwoFloat,
    im: TwoFloat,
    scale: i64,
}

/// The bits that one step of a scale stands for.
const STEP_BITS: i64 = 128;
/// The factor 2^128, to which the largest `u128` rounds.
const STEP: f64 = u128::MAX as f64;
/// The scale of zero. It is below any other scale, so that a sum never drops a term in favour of a zero.
const SCALE_OF_ZERO: i64 = -1 << 50;
/// A scale far outside the range of doubles, whose number of bits still fits an `i32`.
const FAR_SCALE: i64 = 99;

impl Precise {
    /// Brings the parts into their range.
    fn new(mut re: TwoFloat, mut im: TwoFloat, mut scale: i64) -> Self {
        loop {
            let size = re.hi().abs().max(im.hi().abs());
            if size == 0.0 {
                return Self { re, im, scale: SCALE_OF_ZERO };
            }
            let step = i32::from(size > STEP) - i32::from(size < 1.0 / STEP);
            if step == 0 {
                return Self { re, im, scale };
            }
            let factor = STEP.powi(-step);
            re *= factor;
            im *= factor;
            scale += i64::from(step);
        }
    }

    /// Returns the logarithm of the real part.
    pub fn ln(self) -> f64 {
        if self.re == 0.0 {
            return f64::NEG_INFINITY;
        }
        let ln_of_scale = twofloat::consts::LN_2 * (STEP_BITS * self.scale) as f64;
        (ln_of_scale + self.re.hi().ln()).hi()
    }
}

impl Number for Precise {
    fn of(z: Complex64) -> Self {
        Self::new(z.re.into(), z.im.into(), 0)
    }

    fn exp(z: Complex64) -> Self {
        // The real part is split as bits·ln 2 + rest, so that no double overflows.
        let bits = (z.re / LN_2).round();
        let rest = (z.re - twofloat::consts::LN_2 * bits).hi();
        let size = rest.exp() * bits.rem_euclid(STEP_BITS as f64).exp2();
        let scale = bits.div_euclid(STEP_BITS as f64) as i64;
        Self::new(TwoFloat::from(z.im.cos() * size), TwoFloat::from(z.im.sin() * size), scale)
    }

    fn plus(self, other: Self) -> Self {
        if self.scale < other.scale {
            return other.plus(self);
        }
        // A term that is more steps below the other than this table has cannot change the sum.
        let factors = [1.0, 1.0 / STEP, 1.0 / STEP / STEP, 1.0 / STEP / STEP / STEP];
        let Some(&factor) = factors.get((self.scale - other.scale) as usize) else { return self };
        Self::new(self.re + other.re * factor, self.im + other.im * factor, self.scale)
    }

    fn times(self, other: Self) -> Self {
        let scale = self.scale + other.scale;
        if self.im == 0.0 && other.im == 0.0 {
            return Self::new(self.re * other.re, self.im, scale);
        }
        let re = self.re * other.re - self.im * other.im;
        let im = self.re * other.im + self.im * other.re;
        Self::new(re, im, scale)
    }

    /// Takes one step of Newton's method from the inverse in doubles.
    fn over(self, other: Self) -> Self {
        let unscaled = Self { scale: 0, ..other };
        let mut rough_inverse = Self::of(unscaled.rounded().inv());
        rough_inverse.scale -= other.scale;
        let near_minus_one = Self::real(-1.0).times(rough_inverse).times(other);
        let correction = Self::real(2.0).plus(near_minus_one);
        self.times(rough_inverse).times(correction)
    }

    fn rounded(self) -> Complex64 {
        let bits = (STEP_BITS * self.scale.clamp(-FAR_SCALE, FAR_SCALE)) as i32;
        Complex64::new(libm::scalbn(self.re.hi(), bits), libm::scalbn(self.im.hi(), bits))
    }
}

/// Converts a complex series.
pub fn lift<N: Number>(a: &[Complex64]) -> Vec<N> {
    a.iter().map(|&z| N::of(z)).collect()
}

/// Converts a real series.
pub fn lift_reals(a: &[f64]) -> Vec<Precise> {
    a.iter().map(|&x| Precise::real(x)).collect()
}

/// Returns coefficient k of ab, from the terms that a and b have.
fn coefficient<N: Number>(a: &[N], b: &[N], k: usize) -> N {
    let first = (k + 1).saturating_sub(b.len());
    let end = a.len().min(k + 1);
    (first..end).map(|i| a[i].times(b[k - i])).fold(N::real(0.0), N::plus)
}

/// Returns x·a′, which is a with term k multiplied by k.
fn times_indices<N: Number>(a: &[N]) -> Vec<N> {
    a.iter().enumerate().map(|(k, x)| x.times(N::real(k as f64))).collect()
}

pub fn mul<N: Number>(a: &[N], b: &[N], n: usize) -> Vec<N> {
    (0..n).map(|k| coefficient(a, b, k)).collect()
}

pub fn exp<N: Number>(h: &[Complex64], n: usize) -> Vec<N> {
    let dh = times_indices(&lift::<N>(h));
    let mut f = vec![N::exp(h[0])];
    for k in 1..n {
        let sum = coefficient(&f, &dh, k);
        f.push(sum.over(N::real(k as f64)));
    }
    f
}

pub fn div<N: Number>(a: &[N], b: &[N], n: usize) -> Vec<N> {
    let mut q: Vec<N> = Vec::new();
    for k in 0..n {
        let mut rest = coefficient(&q, b, k).times(N::real(-1.0));
        if let Some(&term) = a.get(k) {
            rest = rest.plus(term);
        }
        q.push(rest.over(b[0]));
    }
    q
}

pub fn log<N: Number>(a: &[Complex64], n: usize) -> Vec<N> {
    let lifted = lift::<N>(a);
    let q = div(&times_indices(&lifted), &lifted, n);
    (0..n).map(|k| if k == 0 { N::of(a[0].ln()) } else { q[k].over(N::real(k as f64)) }).collect()
}

/// Returns a^e by repeated squaring. It has fewer than `n` terms if the whole power is shorter.
pub fn whole_power<N: Number>(a: &[N], e: u64, n: usize) -> Vec<N> {
    if e == 0 {
        return vec![N::real(1.0)];
    }
    let half = whole_power(a, e / 2, n);
    let square = mul(&half, &half, n.min(2 * half.len() - 1));
    if e % 2 == 1 { mul(&square, a, n.min(square.len() + a.len() - 1)) } else { square }
}

/// Returns a^e by J. C. P. Miller's recurrence.
pub fn power<N: Number>(a: &[Complex64], e: f64, n: usize) -> Vec<N> {
    let mut f = vec![N::exp(a[0].ln() * e)];
    let a = lift::<N>(a);
    for k in 1..n {
        let mut sum = N::real(0.0);
        for j in 1..a.len().min(k + 1) {
            let weight = N::real(e).times(N::real(j as f64)).plus(N::real(j as f64 - k as f64));
            sum = sum.plus(weight.times(a[j]).times(f[k - j]));
        }
        let divisor = a[0].times(N::real(k as f64));
        f.push(sum.over(divisor));
    }
    f
}
