//! Short exponentials in plain doubles, where wide numbers would be most of the work.

use super::numbers::scalar::{constant_term, total_size};
use super::numbers::wide::{DEPTH, Wide, two_to};
use super::products::direct::{CEILING, GROUP, is_in_range, recurrence};
use super::solvers::leaf::RecurrenceForm;
use super::{Accuracy, Scalar, Tools};
use crate::error::Result;
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign, clip};

/// Up to this length, an exponential first tries plain doubles throughout.
pub const SHORT: usize = 384;
/// Up to this one, scratch would cost more than the terms do.
pub const TINY: usize = 16;

/// A term of a short exponential is right if the sizes that lead to it add up to at most this many times itself.
const MAX_SIZES: f64 = two_to(13);

/// Writes the first `n` terms of exp(h), and says whether they stayed in range and are right. Any h may be tried.
#[inline(always)]
pub fn tiny_exp<T: Scalar>(out: &mut [T; TINY], n: usize, h: &[T]) -> bool {
    let rest = clip(h, 1..n);
    let in_range = constant_term(h).parts().iter().all(|part| part.abs() < 300.0);
    let scale = T::from_complex(constant_term(h).to_complex().exp());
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
pub fn is_tame<T: Scalar>(h: &[T]) -> bool {
    is_unsigned(h) || total_size(h) <= 5.0
}

/// For a few terms that stay in range, where wide numbers would be most of the work. Says whether they did.
pub fn exp_in_plain<T: Scalar>(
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
