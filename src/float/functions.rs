//! Each function: its conditions, and the product or recurrence that it is.
//!
//! Inputs are finite and no longer than the output, which is not empty.

use num_complex::Complex64;

use super::direct::{CEILING, GROUP, recurrence};
use super::lattice::Lattice;
use super::leaf::Equation;
use super::product::Multiplier;
use super::relaxed::{self, Fading};
use super::scalar::total_size;
use super::wide::{DEPTH, Series, UNDERFLOW, Wide, two_to, weight};
use super::{Scalar, Tools, power};
use crate::error::{Error, Result};
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign};

/// Up to this length, an exponential first tries plain doubles throughout.
const SHORT: usize = 384;

pub fn exp<T: Scalar>(tools: Tools, out: &mut [T], h: &[T], mut scratch: Scratch) -> Result<()> {
    let scale = Wide::exp(constant(h));
    if out.len() <= SHORT && exp_in_plain(tools, out, h, scale, scratch.nested())? {
        return check_finite(out);
    }
    let lattice = Lattice::new(0, [h]);
    let f = exp_of_the_rest(tools, out, h, lattice, Some(scale), scratch)?;
    export(tools, f, |term| (term * scale).narrow());
    lattice.spread(out, T::zero());
    check_finite(out)
}

pub fn exp_ln(tools: Tools, out: &mut [f64], h: &[f64], scratch: Scratch) -> Result<()> {
    if h.iter().skip(1).any(|&x| x < 0.0) {
        return Err(Error::Negative);
    }
    let lattice = Lattice::new(0, [h]);
    export(tools, exp_of_the_rest(tools, out, h, lattice, None, scratch)?, |term| term.ln_plus(constant(h)));
    lattice.spread(out, f64::NEG_INFINITY);
    Ok(())
}

/// Takes all the memory and roots that [`exp`] could.
pub fn reserve<T: Scalar>(tools: Tools, out: &mut [T], mut scratch: Scratch) -> Result<()> {
    scratch.nested().take::<T>(out.len().min(SHORT) + GROUP)?;
    let mut dh = Series::<T>::new(Series::over(out, &mut scratch)?.len(), &mut scratch)?;
    dh.clear();
    relaxed::reserve(tools, dh.terms(), scratch)
}

/// exp(h − h(0)) at the points of the lattice, in the front of `out`. Terms that would underflow after
/// a product by `scale` may be left out.
fn exp_of_the_rest<'s, T: Scalar>(
    tools: Tools,
    out: &'s mut [T],
    h: &[T],
    lattice: Lattice,
    scale: Option<Wide<T>>,
    mut scratch: Scratch<'s>,
) -> Result<Series<'s, T>> {
    let mut f = Series::over(lattice.front(out), &mut scratch)?;
    let mut dh = lattice.import(tools, h, &mut scratch)?;
    times_indices(tools, &mut dh);
    f.clear();
    f.set(0, Wide::ONE);
    let fading = scale.map_or(Fading::NEVER, |scale| Fading {
        from: (total(tools, &dh) * 1.001) as usize,
        floor: UNDERFLOW - scale.exponent,
    });
    relaxed::solve(tools, Equation::Exp, &mut f, dh.terms(), fading, scratch)?;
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
    let (n, [a, b]) = (product.len(), [a.terms(), b.terms()].map(|terms| terms.clip(0..product.len())));
    let is_signed = a.is_signed() || b.is_signed();
    let mut multiplier =
        Multiplier::new(tools, Multiplier::<T>::len_for(a.len(), b.len()), n, is_signed, &mut scratch)?;
    multiplier.multiply(&mut product, scratch.take(n)?, [a, b], power::tolerance(1.0, is_signed), UNDERFLOW);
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
    let (scale, a0) = polar(constant(a))?;
    quotient(tools, out, a, a, true, scratch)?;
    out[0] = T::from_complex(a0.ln() + scale.ln());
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
    let (b0, step) = (Wide::of(b[0]), Lattice::new(0, [b]).step);
    let sign = Wide::of(T::from_real(1f64.copysign(b0.mantissa.parts()[0])));
    let unit = Wide { exponent: -b0.exponent, ..sign };
    let mut kernel = Lattice { start: 0, step }.import(tools, b, &mut scratch)?;
    let (terms, minus_unit) = (&mut kernel, Wide { mantissa: -unit.mantissa, ..unit });
    vectorized!(
        tools.backend,
        terms.update(|j, term| if j == 0 { Wide::of(T::zero()) } else { term * minus_unit })
    );

    // Rounding may leave a sum of probabilities a little above 1, which n steps do not make much of.
    let is_bounded = total(tools, &kernel) <= b0.mantissa.size() * (1.0 + 1.0 / out.len() as f64);
    let fading = if is_bounded { Fading { from: 0, floor: UNDERFLOW } } else { Fading::NEVER };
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
        q.assign(
            numerator
                .enumerate()
                .map(|(i, &x)| Wide::of(x) * Wide::new(unit.mantissa * index(i), unit.exponent)),
        );
        let equation = Equation::Quotient(b0.mantissa * sign.mantissa);
        relaxed::solve(tools, equation, &mut q, kernel.terms(), fading, scratch.nested())?;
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
    if e < 0.0 || e.fract() != 0.0 {
        return pow_by_recurrence(tools, out, a, e, scratch);
    }
    let (zeros, a) = strip(a);
    let lattice = Lattice::new((zeros as f64 * e) as usize, [a]);
    if e == 0.0 || a.is_empty() || lattice.start >= out.len() {
        assign(out, &[if e == 0.0 { T::ONE } else { T::zero() }]);
        return Ok(());
    }
    let (mut power, a) =
        (Series::over(lattice.front(out), &mut scratch)?, lattice.import(tools, a, &mut scratch)?);
    let a = a.terms().clip(0..power.len()).trim();
    power::pow(tools, &mut power, a, e, scratch)?;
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
    let is_flipped = e.fract() == 0.0 && constant(a).to_complex().re < 0.0;
    let (size, a0) = polar(if is_flipped { -constant(a) } else { constant(a) })?;
    let phase = Complex64::cis(e * a0.arg()) * if is_flipped && e % 2.0 != 0.0 { -1.0 } else { 1.0 };
    let scale = Wide::power(a0.norm(), e) * Wide::power(size, e) * Wide::of(T::from_complex(phase));

    let (lattice, first) = (Lattice::new(0, [a]), Wide::of(a[0]));
    let (mut f, mut kernel) =
        (Series::over(lattice.front(out), &mut scratch)?, lattice.import(tools, a, &mut scratch)?);
    kernel.update(|_, term| Wide::new(term.mantissa, term.exponent - first.exponent));
    f.clear();
    f.set(0, Wide::ONE);
    let equation = Equation::Power { constant: first.mantissa, e };
    relaxed::solve(tools, equation, &mut f, kernel.terms(), Fading::NEVER, scratch)?;
    export(tools, f, |term| (term * scale).narrow());
    lattice.spread(out, T::zero());
    check_finite(out)
}

/// A constant term that has a logarithm, as a power of two times a number whose modulus is a normal double.
fn polar<T: Scalar>(a0: T) -> Result<(f64, Complex64)> {
    if a0.is_zero() || T::PARTS == 1 && a0.parts()[0] < 0.0 {
        return Err(Error::ConstantTerm);
    }
    let exponent = Wide::of(a0).exponent;
    let shift = if T::PARTS == 2 && exponent.abs() > 1000 { 64 * exponent.signum() } else { 0 };
    Ok((two_to(shift), (a0 * two_to(-shift)).to_complex()))
}

fn constant<T: Scalar>(a: &[T]) -> T {
    a.first().copied().unwrap_or(T::zero())
}

/// The number of leading zeros, and the rest.
fn strip<T: Scalar>(a: &[T]) -> (usize, &[T]) {
    let zeros = a.iter().take_while(|x| x.is_zero()).count();
    (zeros, &a[zeros..])
}

fn times_indices<T: Scalar>(tools: Tools, series: &mut Series<T>) {
    vectorized!(tools.backend, series.update(|k, x| Wide::new(x.mantissa * f64::from(k as i32), x.exponent)));
}

/// At least Σ |x|, but for rounding.
fn total<T: Scalar>(tools: Tools, series: &Series<T>) -> f64 {
    let size = |x: Wide<T>| x.mantissa.parts().iter().map(|part| part.abs()).sum::<f64>();
    vectorized!(tools.backend, series.terms().iter().map(|x| size(x) * weight(x.exponent.min(DEPTH))).sum())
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
