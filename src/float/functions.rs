//! The functions on arrays of doubles: their conditions, their lattices, and the way in and out.
//!
//! Inputs are finite and no longer than the output, which is not empty.

use super::checks::{self, recurrence::Problem};
use super::numbers::constant::{self, has_logarithm};
use super::numbers::scalar::total_size;
use super::numbers::wide::{DEPTH, Series, UNDERFLOW, Wide, ZERO_EXPONENT, two_to};
use super::operations::{self, Divisor};
use super::products::direct::{CEILING, GROUP, is_in_range, recurrence};
use super::products::lattice::IndexLattice;
use super::solvers::leaf::RecurrenceForm;
use super::solvers::power;
use super::solvers::relaxed::Fading;
use super::{Accuracy, Scalar, Tools};
use crate::error::{ErrorCode, Result};
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign, clip};

/// Up to this length, an exponential first tries plain doubles throughout.
const SHORT: usize = 384;
/// Up to this one, scratch would cost more than the terms do.
pub const TINY: usize = 16;

/// A term of a short exponential is right if the sizes that lead to it add up to at most this many times itself.
const MAX_SIZES: f64 = two_to(13);

/// Writes the first `n` terms of exp(h), and says whether they stayed in range and are right. Any h may be tried.
#[inline(always)]
pub fn tiny_exp<T: Scalar>(out: &mut [T; TINY], n: usize, h: &[T]) -> bool {
    let rest = clip(h, 1..n);
    let in_range = constant(h).parts().iter().all(|part| part.abs() < 300.0);
    let scale = T::from_complex(constant(h).to_complex().exp());
    in_range
        && if is_unsigned(rest) {
            tiny_terms::<T, false>(out, n, h, scale)
        } else {
            tiny_terms::<T, true>(out, n, h, scale)
        }
}

#[inline(always)]
fn tiny_terms<T: Scalar, const IS_SIGNED: bool>(out: &mut [T; TINY], n: usize, h: &[T], scale: T) -> bool {
    let mut f = [T::ONE; TINY];
    let mut dh = [T::ZERO; TINY];
    // These bound how far the roundings of all earlier steps reach into each term.
    let mut sizes = [1.0; TINY];
    let mut fits = true;
    out[0] = scale;
    // The bounds are constants, so that both loops unroll.
    for k in 1..TINY {
        if k == n {
            break;
        }
        dh[k] = h.get(k).map_or(T::ZERO, |&h| h * k as f64);
        f[k] = (1..k).fold(dh[k], |sum, i| sum + f[i] * dh[k - i]) / RecurrenceForm::<T>::Exp.divisor(k);
        out[k] = f[k] * scale;
        fits &= is_in_range(f[k]);
        if IS_SIGNED {
            let earlier = (0..k).fold(0.0, |sum, i| sum + sizes[i] * total_size_of(dh[k - i]));
            sizes[k] = earlier * (1.0 / k as f64) + f[k].size();
            fits &= sizes[k] <= MAX_SIZES * f[k].size();
        }
    }
    fits
}

#[inline(always)]
fn total_size_of<T: Scalar>(x: T) -> f64 {
    x.parts().iter().map(|part| part.abs()).sum()
}

#[inline(always)]
fn is_unsigned<T: Scalar>(h: &[T]) -> bool {
    T::PARTS == 1 && h.iter().fold(true, |all, x| all & (x.parts()[0] >= 0.0))
}

/// Whether an exponential with these terms after the constant one is worth a try in plain doubles. Nothing cancels
/// in it, or that of their sizes, which bounds its errors, stays below 150 times its first term.
#[inline(always)]
fn is_tame<T: Scalar>(h: &[T]) -> bool {
    is_unsigned(h) || total_size(h) <= 5.0
}

pub fn exp<T: Scalar>(tools: Tools, out: &mut [T], h: &[T], mut scratch: Scratch) -> Result<()> {
    let scale = Wide::exp(constant(h));
    if out.len() <= SHORT
        && is_tame(clip(h, 1..SHORT))
        && exp_in_plain(tools, out, h, scale, scratch.nested())?
    {
        return Ok(());
    }
    let lattice = IndexLattice::new(0, [h]);
    let f = exp_of_the_rest(tools, out, h, lattice, UNDERFLOW - scale.exponent, scratch)?;
    export(tools, f, move |term| (term * scale).narrow());
    lattice.spread(out, T::zero());
    check_finite(out)
}

pub fn exp_ln(tools: Tools, out: &mut [f64], h: &[f64], scratch: Scratch) -> Result<()> {
    if h.iter().skip(1).any(|&x| x < 0.0) {
        return Err(ErrorCode::Negative);
    }
    // Each rounding moves a logarithm by about its last place, however many steps there are.
    let tools = Tools { accuracy: Accuracy::InNorm, ..tools };
    let lattice = IndexLattice::new(0, [h]);
    export(tools, exp_of_the_rest(tools, out, h, lattice, ZERO_EXPONENT, scratch)?, |term| {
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
    super::solvers::recurrence::reserve(tools, dh.terms(), scratch.nested())?;
    let problem = Problem {
        equation: RecurrenceForm::Exp,
        b: dh.terms(),
        r_has_indices: false,
        fading: Fading::NEVER,
        floor: ZERO_EXPONENT,
    };
    problem.reserve(tools, dh.len(), scratch)
}

/// exp(h − h(0)) at the points of the lattice, in the front of `out`. Terms below 2^floor may be left out.
fn exp_of_the_rest<'s, T: Scalar>(
    tools: Tools,
    out: &'s mut [T],
    h: &[T],
    lattice: IndexLattice,
    floor: i64,
    mut scratch: Scratch<'s>,
) -> Result<Series<'s, T>> {
    let mut f = Series::over(lattice.front(out), &mut scratch)?;
    import(tools, &mut f, [T::ONE].iter());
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
    let needs_check = tools.accuracy == Accuracy::Checked && !is_unsigned(h);
    let dh = scratch.take(h.len() + GROUP)?;
    dh[h.len()..].fill(T::zero());
    assign(f, &[T::ONE]);
    Ok(vectorized!(tools.backend, {
        for ((dh, &h), j) in dh.iter_mut().zip(h).zip(1..i32::MAX) {
            *dh = h * if h.size() < two_to(-DEPTH - 16) { 0.0 } else { f64::from(j) };
        }
        let fits = scale.exponent.abs() < DEPTH
            && total_size(dh) < two_to(CEILING)
            && recurrence(f, 1, dh, |sum, k| sum / RecurrenceForm::<T>::Exp.divisor(k)) == f.len()
            && (!needs_check || is_far_above_its_errors(f, dh));
        let scale = scale.narrow();
        f.iter_mut().for_each(|x| *x *= scale);
        fits
    }))
}

/// Whether each term of a short exponential is right, by the same recurrence on sizes. That bounds how far the
/// roundings of all earlier steps reach into it. The kernel `dh` ends in `GROUP` zeros.
#[inline(always)]
fn is_far_above_its_errors<T: Scalar>(f: &[T], dh: &[T]) -> bool {
    let kernel = &mut [0.0; SHORT + GROUP][..dh.len()];
    let sizes = &mut [0.0; SHORT][..f.len()];
    kernel.iter_mut().zip(dh).for_each(|(size, &term)| *size = total_size_of(term));
    for ((size, term), k) in sizes.iter_mut().zip(f).zip(0..i32::MAX) {
        *size = term.size() * f64::from(k.max(1));
    }
    // A term in a dip need only be right beside the smaller of its neighbours.
    let beside = |k: usize| f.get(k + 1).map_or(0.0, |next| next.size().min(f[k - 1].size()));
    recurrence(sizes, 1, kernel, |sum, k| sum * RecurrenceForm::<f64>::Exp.divisor(k).recip()) == f.len()
        && (1..f.len()).all(|k| sizes[k] <= MAX_SIZES * f[k].size() || sizes[k] <= MAX_SIZES * beside(k))
}

pub fn mul<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], b: &[T], mut scratch: Scratch) -> Result<()> {
    let (a_zeros, a) = strip(a);
    let (b_zeros, b) = strip(b);
    let lattice = IndexLattice::new(a_zeros + b_zeros, [a, b]);
    let mut product = Series::over(lattice.front(out), &mut scratch)?;
    let a = lattice.import(tools, a, &mut scratch)?;
    let b = lattice.import(tools, b, &mut scratch)?;
    operations::mul(tools, &mut product, [a.terms(), b.terms()], UNDERFLOW, scratch)?;
    export(tools, product, |term| term.narrow());
    lattice.spread(out, T::zero());
    check_finite(out)
}

pub fn div<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], b: &[T], mut scratch: Scratch) -> Result<()> {
    if constant(b).is_zero() {
        return Err(ErrorCode::ConstantTerm);
    }
    // If b lies on a lattice, each class of indices is a quotient of its own.
    let step = IndexLattice::new(0, [b]).step;
    let mut b = IndexLattice { start: 0, step }.import(tools, b, &mut scratch)?;
    let divisor = Divisor::new(tools, &mut b, out.len(), UNDERFLOW);
    if step == 1 {
        let mut q = Series::over(out, &mut scratch)?;
        import(tools, &mut q, a.iter());
        divisor.divide(tools, &mut q, scratch)?;
        export(tools, q, |term| term.narrow());
        return check_finite(out);
    }
    out.fill(T::zero());
    let mut q = Series::new(out.len().div_ceil(step), &mut scratch)?;
    for start in 0..step.min(a.len()) {
        let numerator = a[start..].iter().step_by(step);
        if numerator.clone().all(T::is_zero) {
            continue;
        }
        let mut q = q.part(0..(out.len() - start).div_ceil(step));
        import(tools, &mut q, numerator);
        divisor.divide(tools, &mut q, scratch.nested())?;
        for (out, term) in out[start..].iter_mut().step_by(step).zip(q.terms().iter()) {
            *out = term.narrow() + T::zero();
        }
    }
    check_finite(out)
}

pub fn log<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], mut scratch: Scratch) -> Result<()> {
    if !has_logarithm(constant(a)) {
        return Err(ErrorCode::ConstantTerm);
    }
    let lattice = IndexLattice::new(0, [a]);
    let mut f = Series::over(lattice.front(out), &mut scratch)?;
    let mut b = lattice.import(tools, a, &mut scratch)?;
    f.clear();
    f.assign(b.terms().iter());
    Divisor::new(tools, &mut b, f.len(), UNDERFLOW).log(tools, &mut f, scratch)?;
    export(tools, f, |term| term.narrow());
    lattice.spread(out, T::zero());
    out[0] = constant::ln(Wide::of(a[0]));
    check_finite(out)
}

pub fn pow<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], e: f64, mut scratch: Scratch) -> Result<()> {
    if !e.is_finite() {
        return Err(ErrorCode::NotFinite);
    }
    if tools.accuracy == Accuracy::Checked && !constant::has_known_phase(constant(a), e) {
        return Err(ErrorCode::Precision);
    }
    if e == -1.0 {
        return div(tools, out, &[T::ONE], a, scratch);
    }
    if e < 0.0 || e.fract() != 0.0 {
        return pow_by_recurrence(tools, out, a, e, scratch);
    }
    let (zeros, a) = strip(a);
    let lattice = IndexLattice::new((zeros as f64 * e) as usize, [a]);
    if e == 0.0 || a.is_empty() || lattice.start >= out.len() {
        assign(out, &[if e == 0.0 { T::ONE } else { T::zero() }]);
        return Ok(());
    }
    let mut power = Series::over(lattice.front(out), &mut scratch)?;
    let mut a = lattice.import(tools, a, &mut scratch)?;
    let len = a.len().min(power.len());
    let pow = if tools.accuracy == Accuracy::Checked { checks::power::pow } else { power::pow };
    pow(tools, &mut power, &mut a.part(0..len), e, UNDERFLOW, scratch)?;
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
        return Err(ErrorCode::ConstantTerm);
    }
    let lattice = IndexLattice::new(0, [a]);
    let scale = constant::power(Wide::of(a[0]), e);
    let mut f = Series::over(lattice.front(out), &mut scratch)?;
    let mut a = lattice.import(tools, a, &mut scratch)?;
    import(tools, &mut f, [T::ONE].iter());
    operations::power_of_rest(tools, &mut f, &mut a, e, UNDERFLOW - scale.exponent, scratch)?;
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

/// Fills a series with these terms, and then with zeros.
fn import<'a, T: Scalar>(tools: Tools, series: &mut Series<T>, terms: impl ExactSizeIterator<Item = &'a T>) {
    series.part(terms.len()..series.len()).clear();
    vectorized!(tools.backend, series.assign(terms.map(|&x| Wide::of(x))));
}

/// Replaces each mantissa by what `convert` makes of its term.
fn export<T: Scalar>(tools: Tools, mut series: Series<T>, convert: impl Fn(Wide<T>) -> T) {
    // Adding zero turns −0 into 0.
    vectorized!(tools.backend, series.update(|_, term| Wide { mantissa: convert(term) + T::zero(), ..term }));
}

pub fn check_finite<T: Scalar>(series: &[T]) -> Result<()> {
    let parts = bytemuck::cast_slice::<T, f64>(series).iter();
    parts.fold(true, |all, part| all & part.is_finite()).then_some(()).ok_or(ErrorCode::NotFinite)
}
