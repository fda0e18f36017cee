//! The functions on arrays of doubles: their conditions, their lattices, and the way in and out.
//!
//! Inputs are finite and no longer than the output, which is not empty.

use std::cmp::Ordering;

use bytemuck::{cast_slice, cast_slice_mut};

use super::checks::{self, recurrence::Problem};
use super::numbers::constant::{self, has_logarithm};
use super::numbers::scalar::constant_term;
use super::numbers::wide::{Series, UNDERFLOW, Wide, ZERO_EXPONENT};
use super::operations::{self, Divisor};
use super::products::direct::GROUP;
use super::products::lattice::IndexLattice;
use super::short_exp::{SHORT, exp_in_plain, is_tame};
use super::solvers::leaf::RecurrenceForm;
use super::solvers::power;
use super::solvers::relaxed::Fading;
use super::{Accuracy, Scalar, Tools, filters};
use crate::error::{ErrorCode, Result};
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign, clip};

pub use super::short_exp::{TINY, tiny_exp};

/// Fills `out` with exp(h).
pub fn exp<T: Scalar>(tools: Tools, out: &mut [T], h: &[T], mut scratch: Scratch) -> Result<()> {
    let scale = Wide::exp(constant_term(h));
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

/// Fills `out` with the natural logarithms of the terms of exp(h). Only h(0) may be negative.
pub fn exp_ln(tools: Tools, out: &mut [f64], h: &[f64], scratch: Scratch) -> Result<()> {
    if h.iter().skip(1).any(|&x| x < 0.0) {
        return Err(ErrorCode::Negative);
    }
    // Each rounding moves a logarithm by about its last place, however many steps there are.
    let tools = Tools { accuracy: Accuracy::InNorm, ..tools };
    let lattice = IndexLattice::new(0, [h]);
    let f = exp_of_the_rest(tools, out, h, lattice, ZERO_EXPONENT, scratch)?;
    export(tools, f, |term| term.ln_plus(constant_term(h)));
    lattice.spread(out, f64::NEG_INFINITY);
    Ok(())
}

/// Takes all the memory and roots that [`exp`] could.
pub fn reserve<T: Scalar>(tools: Tools, out: &mut [T], mut scratch: Scratch) -> Result<()> {
    scratch.nested().take::<T>(out.len().min(SHORT) + GROUP)?;
    let n = Series::over(out, &mut scratch)?.len();
    let mut dh = Series::<T>::new(n, &mut scratch)?;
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

/// Returns exp(h − h(0)) at the points of the lattice, stored in the front of `out`. Terms below 2^floor may
/// be left out.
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
    let mut h = lattice.import(tools, h, &mut scratch)?;
    operations::exp(tools, &mut f, &mut h, floor, scratch)?;
    Ok(f)
}

/// Says whether n terms of a product or a quotient are those of a real `signal` through a short filter.
fn is_filter<T: Scalar>(signal: &[T], taps: &[T], n: usize) -> bool {
    T::PARTS == 1 && filters::suit(cast_slice(signal), cast_slice(taps), n)
}

/// Fills `out` with ab if that is a filter whose terms are all right, and says whether it did. The inputs need not be
/// finite, since a pass of its own to check them would take a good share of the time.
pub fn try_filter<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], b: &[T]) -> bool {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    is_filter(long, short, out.len())
        && filters::multiply(tools, cast_slice_mut(out), cast_slice(long), cast_slice(short))
}

/// Fills `out` with ab.
pub fn mul<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], b: &[T], mut scratch: Scratch) -> Result<()> {
    let (a_zeros, a) = strip_leading_zeros(a);
    let (b_zeros, b) = strip_leading_zeros(b);
    let lattice = IndexLattice::new(a_zeros + b_zeros, [a, b]);
    let mut product = Series::over(lattice.front(out), &mut scratch)?;
    let a = lattice.import(tools, a, &mut scratch)?;
    let b = lattice.import(tools, b, &mut scratch)?;
    operations::mul(tools, &mut product, [a.terms(), b.terms()], UNDERFLOW, scratch)?;
    export(tools, product, |term| term.narrow());
    lattice.spread(out, T::zero());
    check_finite(out)
}

/// Fills `out` with a/b.
pub fn div<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], b: &[T], mut scratch: Scratch) -> Result<()> {
    if constant_term(b).is_zero() {
        return Err(ErrorCode::ConstantTerm);
    }
    if is_filter(a, b, out.len())
        && filters::divide(tools, cast_slice_mut(out), cast_slice(a), cast_slice(b), scratch.nested())?
    {
        return Ok(());
    }
    let step = step_of_classes(tools, a, b);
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

/// Returns a step for which each class of indices of a/b is a quotient of its own. A check lets a small term have the
/// error of its neighbours, which are not those in its class. So where terms may cancel, only one class may have any.
fn step_of_classes<T: Scalar>(tools: Tools, a: &[T], b: &[T]) -> usize {
    let step = IndexLattice::new(0, [b]).step;
    let sign = |term: &T| term.parts()[0].partial_cmp(&0.0);
    let has_sign = |terms: &[T], wanted| terms.iter().any(|term| sign(term) == wanted);
    let may_cancel = || {
        let has_both_signs = has_sign(a, Some(Ordering::Less)) && has_sign(a, Some(Ordering::Greater));
        T::PARTS > 1 || has_both_signs || has_sign(&b[1..], sign(&b[0]))
    };
    if step == 1 || tools.accuracy != Accuracy::Checked || !may_cancel() {
        return step;
    }
    let (_, numerator) = strip_leading_zeros(a);
    IndexLattice::new(0, [numerator, b]).step
}

/// Fills `out` with log(a), on the principal branch.
pub fn log<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], mut scratch: Scratch) -> Result<()> {
    if !has_logarithm(constant_term(a)) {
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

/// Fills `out` with a^e, on the principal branch.
pub fn pow<T: Scalar>(tools: Tools, out: &mut [T], a: &[T], e: f64, mut scratch: Scratch) -> Result<()> {
    if !e.is_finite() {
        return Err(ErrorCode::NotFinite);
    }
    if tools.accuracy == Accuracy::Checked && !constant::has_known_phase(constant_term(a), e) {
        return Err(ErrorCode::Precision);
    }
    if e == -1.0 {
        return div(tools, out, &[T::ONE], a, scratch);
    }
    if e < 0.0 || e.fract() != 0.0 {
        return pow_by_recurrence(tools, out, a, e, scratch);
    }
    let (zeros, a) = strip_leading_zeros(a);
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

/// Fills `out` with a^e, for an e that is negative or not whole.
fn pow_by_recurrence<T: Scalar>(
    tools: Tools,
    out: &mut [T],
    a: &[T],
    e: f64,
    mut scratch: Scratch,
) -> Result<()> {
    if constant_term(a).is_zero() || e.fract() != 0.0 && !has_logarithm(a[0]) {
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

/// Returns the number of leading zeros, and the terms after them.
fn strip_leading_zeros<T: Scalar>(a: &[T]) -> (usize, &[T]) {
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

/// Fails with `ErrorCode::NotFinite` if a term is infinite or NaN.
#[inline(always)]
pub fn check_finite<T: Scalar>(series: &[T]) -> Result<()> {
    let parts = cast_slice::<T, f64>(series);
    let is_finite = parts.iter().fold(true, |all, part| all & part.is_finite());
    if is_finite { Ok(()) } else { Err(ErrorCode::NotFinite) }
}
