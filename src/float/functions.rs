//! The functions on arrays of doubles: their conditions, their lattices, and the way in and out.
//!
//! Inputs are finite and no longer than the output, which is not empty.

use super::numbers::constant::{self, has_logarithm};
use super::numbers::scalar::total_size;
use super::numbers::wide::{DEPTH, NOTHING, Series, UNDERFLOW, Wide, two_to};
use super::products::direct::{CEILING, GROUP, is_in_range, recurrence};
use super::products::lattice::Lattice;
use super::solvers::leaf::Equation;
use super::solvers::operations::{self, Divisor};
use super::solvers::power;
use super::{Scalar, Tools};
use crate::error::{Error, Result};
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign, clip};

/// Up to this length, an exponential first tries plain doubles throughout.
const SHORT: usize = 384;
/// Up to this one, scratch would cost more than the terms do.
pub const TINY: usize = 16;

/// Writes the first `n` terms of exp(h), and says whether they stayed in range. Any h may be tried.
#[inline(always)]
pub fn tiny_exp<T: Scalar>(out: &mut [T; TINY], n: usize, h: &[T]) -> bool {
    let (mut f, mut dh) = ([T::ONE; TINY], [T::ZERO; TINY]);
    let mut fits = constant(h).parts().iter().all(|part| part.abs() < 300.0) && is_tame(clip(h, 1..n));
    let scale = T::from_complex(constant(h).to_complex().exp());
    out[0] = scale;
    // The bounds are constants, so that both loops unroll.
    for k in 1..TINY {
        if k == n {
            break;
        }
        dh[k] = h.get(k).map_or(T::ZERO, |&h| h * k as f64);
        f[k] = (1..k).fold(dh[k], |sum, i| sum + f[i] * dh[k - i]) / Equation::<T>::Exp.divisor(k);
        (out[k], fits) = (f[k] * scale, fits & is_in_range(f[k]));
    }
    fits
}

/// Whether an exponential with these terms after the constant one needs no check. Nothing cancels in it, or
/// that of their sizes, which bounds its errors, stays below 150 times its first term.
#[inline(always)]
fn is_tame<T: Scalar>(h: &[T]) -> bool {
    T::PARTS == 1 && h.iter().fold(true, |all, x| all & (x.parts()[0] >= 0.0)) || total_size(h) <= 5.0
}

pub fn exp<T: Scalar>(tools: Tools, out: &mut [T], h: &[T], mut scratch: Scratch) -> Result<()> {
    let scale = Wide::exp(constant(h));
    if out.len() <= SHORT
        && is_tame(clip(h, 1..SHORT))
        && exp_in_plain(tools, out, h, scale, scratch.nested())?
    {
        return Ok(());
    }
    let lattice = Lattice::new(0, [h]);
    let f = exp_of_the_rest(tools, out, h, lattice, UNDERFLOW - scale.exponent, scratch)?;
    export(tools, f, move |term| (term * scale).narrow());
    lattice.spread(out, T::zero());
    check_finite(out)
}

pub fn exp_ln(tools: Tools, out: &mut [f64], h: &[f64], scratch: Scratch) -> Result<()> {
    if h.iter().skip(1).any(|&x| x < 0.0) {
        return Err(Error::Negative);
    }
    let lattice = Lattice::new(0, [h]);
    export(tools, exp_of_the_rest(tools, out, h, lattice, NOTHING, scratch)?, |term| {
        term.ln_plus(constant(h))
    });
    lattice.spread(out, f64::NEG_INFINITY);
    Ok(())
}

/// Takes all the memory and roots that [`exp`] could.
pub fn reserve<T: Scalar>(tools: Tools, out: &mut [T], mut scratch: Scratch) -> Result<()> {
    scratch.nested().take::<T>(out.len().min(SHORT) + GROUP)?;
    let mut dh = Series::<T>::new(Series::over(out, &mut scratch)?.len(), &mut scratch)?;
    dh.update(|_, _| Wide::ONE);
    super::solvers::recurrence::reserve(tools, dh.terms(), scratch)
}

/// exp(h − h(0)) at the points of the lattice, in the front of `out`. Terms below 2^floor may be left out.
fn exp_of_the_rest<'s, T: Scalar>(
    tools: Tools,
    out: &'s mut [T],
    h: &[T],
    lattice: Lattice,
    floor: i64,
    mut scratch: Scratch<'s>,
) -> Result<Series<'s, T>> {
    let mut f = Series::over(lattice.front(out), &mut scratch)?;
    operations::exp(tools, &mut f, &mut lattice.import(tools, h, &mut scratch)?, floor, scratch)?;
    Ok(f)
}

/// For a few terms that stay in range, where wide numbers would be most of the work. Says whether they did.
fn exp_in_plain<T: Scalar>(
    tools: Tools,
    f: &mut [T],
    h: &[T],
    scale: Wide<T>,
    mut scratch: Scratch,
) -> Result<bool> {
    let h = h.get(1..).unwrap_or(&[]);
    let dh = scratch.take(h.len() + GROUP)?;
    dh[h.len()..].fill(T::zero());
    assign(f, &[T::ONE]);
    Ok(vectorized!(tools.backend, {
        for ((dh, &h), j) in dh.iter_mut().zip(h).zip(1..i32::MAX) {
            *dh = h * if h.size() < two_to(-DEPTH - 16) { 0.0 } else { f64::from(j) };
        }
        let fits = scale.exponent.abs() < DEPTH
            && total_size(dh) < two_to(CEILING)
            && recurrence(f, 1, dh, |k| Equation::Exp.divisor(k)) == f.len();
        let scale = scale.narrow();
        f.iter_mut().for_each(|x| *x *= scale);
        fits
    }))
}

pub fn mul<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], b: &[T], mut scratch: Scratch) -> Result<()> {
    let ((a_zeros, a), (b_zeros, b)) = (strip(a), strip(b));
    let lattice = Lattice::new(a_zeros + b_zeros, [a, b]);
    let mut product = Series::over(lattice.front(out), &mut scratch)?;
    let (a, b) = (lattice.import(tools, a, &mut scratch)?, lattice.import(tools, b, &mut scratch)?);
    operations::mul(tools, &mut product, [a.terms(), b.terms()], UNDERFLOW, scratch)?;
    export(tools, product, |term| term.narrow());
    lattice.spread(out, T::zero());
    check_finite(out)
}

pub fn div<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], b: &[T], scratch: Scratch) -> Result<()> {
    if constant(b).is_zero() {
        return Err(Error::ConstantTerm);
    }
    quotient(tools, out, a, b, false, scratch)
}

pub fn log<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], scratch: Scratch) -> Result<()> {
    if !has_logarithm(constant(a)) {
        return Err(Error::ConstantTerm);
    }
    quotient(tools, out, a, a, true, scratch)?;
    out[0] = constant::ln(Wide::of(a[0]));
    Ok(())
}

/// a/b, or if `is_log` δ⁻¹(δa/b). If b lies on a lattice, each class of indices is a quotient of its own.
fn quotient<T: Scalar>(
    tools: Tools,
    out: &mut [T],
    a: &[T],
    b: &[T],
    is_log: bool,
    mut scratch: Scratch,
) -> Result<()> {
    let step = Lattice::new(0, [b]).step;
    let mut b = Lattice { start: 0, step }.import(tools, b, &mut scratch)?;
    let divisor = Divisor::new(tools, &mut b, out.len(), UNDERFLOW);
    out.fill(T::zero());
    let mut q = Series::new(out.len().div_ceil(step), &mut scratch)?;
    for start in 0..step.min(a.len()) {
        let (mut q, numerator) =
            (q.part(0..(out.len() - start).div_ceil(step)), a[start..].iter().step_by(step));
        if numerator.clone().all(T::is_zero) {
            continue;
        }
        let index = |i: usize| if is_log { (start + i * step) as f64 } else { 1.0 };
        q.clear();
        q.assign(numerator.enumerate().map(|(i, &x)| Wide::of(x).times(index(i))));
        divisor.divide(tools, &mut q, scratch.nested())?;
        for (i, (out, term)) in out[start..].iter_mut().step_by(step).zip(q.terms().iter()).enumerate() {
            *out = Wide { mantissa: term.mantissa / index(i).max(1.0), ..term }.narrow();
        }
    }
    check_finite(out)
}

pub fn pow<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], e: f64, mut scratch: Scratch) -> Result<()> {
    if !e.is_finite() {
        return Err(Error::NotFinite);
    }
    if e == -1.0 {
        return div(tools, out, &[T::ONE], a, scratch);
    }
    if e < 0.0 || e.fract() != 0.0 {
        return pow_by_recurrence(tools, out, a, e, scratch);
    }
    let (zeros, a) = strip(a);
    let lattice = Lattice::new((zeros as f64 * e) as usize, [a]);
    if e == 0.0 || a.is_empty() || lattice.start >= out.len() {
        assign(out, &[if e == 0.0 { T::ONE } else { T::zero() }]);
        return Ok(());
    }
    let (mut power, mut a) =
        (Series::over(lattice.front(out), &mut scratch)?, lattice.import(tools, a, &mut scratch)?);
    let len = a.len().min(power.len());
    power::pow(tools, &mut power, &mut a.part(0..len), e, UNDERFLOW, scratch)?;
    export(tools, power, |term| term.narrow());
    lattice.spread(out, T::zero());
    check_finite(out)
}

fn pow_by_recurrence<T: Scalar>(
    tools: Tools,
    out: &mut [T],
    a: &[T],
    e: f64,
    mut scratch: Scratch,
) -> Result<()> {
    if constant(a).is_zero() || e.fract() != 0.0 && !has_logarithm(a[0]) {
        return Err(Error::ConstantTerm);
    }
    let (lattice, scale) = (Lattice::new(0, [a]), constant::power(Wide::of(a[0]), e));
    let mut f = Series::over(lattice.front(out), &mut scratch)?;
    operations::power_of_rest(tools, &mut f, &mut lattice.import(tools, a, &mut scratch)?, e, scratch)?;
    export(tools, f, move |term| (term * scale).narrow());
    lattice.spread(out, T::zero());
    check_finite(out)
}

fn constant<T: Scalar>(a: &[T]) -> T {
    a.first().copied().unwrap_or(T::zero())
}

/// The number of leading zeros, and the rest.
fn strip<T: Scalar>(a: &[T]) -> (usize, &[T]) {
    let zeros = a.iter().take_while(|x| x.is_zero()).count();
    (zeros, &a[zeros..])
}

/// Replaces each mantissa by what `convert` makes of its term.
fn export<T: Scalar>(tools: Tools, mut series: Series<T>, convert: impl Fn(Wide<T>) -> T) {
    // Adding zero turns −0 into 0.
    vectorized!(tools.backend, series.update(|_, term| Wide { mantissa: convert(term) + T::zero(), ..term }));
}

pub fn check_finite<T: Scalar>(series: &[T]) -> Result<()> {
    let parts = bytemuck::cast_slice::<T, f64>(series).iter();
    parts.fold(true, |all, part| all & part.is_finite()).then_some(()).ok_or(Error::NotFinite)
}
