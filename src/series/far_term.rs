//! One far term of a quotient of polynomials, after Bostan and Mori (arXiv 2008.08822).
//!
//! A Graeffe step (`even_odd.rs`) turns a/b into a(x)·b(−x) over an even denominator. The even or the odd
//! half of that numerator then gives the wanted term at half the index. Each bit of the index costs six
//! transforms of the length of b, or one whole product.

use super::even_odd::{GraeffeStep, Halves, odd_numerator};
use super::quotient;
use crate::engine::{Coef, Grid, Modular, Part, Plan, Spectrum};
use crate::error::{ErrorCode, Result};
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Ring};

/// Returns whether b is long enough for transforms to pay, and a short enough to share their length.
pub fn is_suited<E: Modular>(engine: &E, a: &[Coef<E>], b: &[Coef<E>]) -> bool {
    b.len() > engine.tuning().schoolbook && a.len() <= 2 * b.len()
}

/// Returns the coefficient of x^`index` in a/b. Fails if b(0) is no unit.
pub fn far_term<E: Modular>(
    engine: &E,
    [a, b]: [&[Coef<E>]; 2],
    index: u64,
    mut scratch: Scratch,
) -> Result<Coef<E>> {
    let ring = engine.ring();
    let size = a.len().max(b.len());
    let numerator = scratch.take(size)?;
    let denominator = scratch.take(b.len())?;
    assign(numerator, a);
    denominator.copy_from_slice(b);
    let index = halve_index(engine, numerator, denominator, index, scratch.nested())?;

    let terms = &mut numerator[..=index];
    let inverse = ring.inverse(denominator[0]).ok_or(ErrorCode::NotInvertible)?;
    quotient::div(engine, terms, denominator, inverse, scratch)?;
    Ok(terms[index])
}

/// Takes Graeffe steps on the fraction until the wanted term lies within the length of `numerator`, which is
/// no shorter than `denominator`. Returns the index that the term then has.
fn halve_index<E: Modular>(
    engine: &E,
    numerator: &mut [Coef<E>],
    denominator: &mut [Coef<E>],
    mut index: u64,
    mut scratch: Scratch,
) -> Result<usize> {
    let size = numerator.len();
    let len = engine.round_up(size + 1);
    let mut plan = engine.full_plan(len, size + 1, &mut scratch)?;
    let buffer = scratch.take::<Coef<E>>(size.div_ceil(2))?;
    let lines = plan.lines(len);
    let spectra: &mut Spectrum = scratch.take(5 * lines)?;
    let (of_denominator, rest) = spectra.split_at_mut(2 * lines);
    let (even, odd) = of_denominator.split_at_mut(lines);
    let (spare, of_numerator) = rest.split_at_mut(lines);
    let (f, g) = of_numerator.split_at_mut(lines);

    while index >= size as u64 {
        scratch.reporter().report(0.0)?;
        let is_odd = index % 2 == 1;
        plan.forward(even, Part::Low, even_terms(buffer, denominator));
        plan.forward(odd, Part::Low, even_terms(buffer, &denominator[1..]));
        let f_terms = even_terms(buffer, numerator);
        if is_odd {
            engine.ring().negate(f_terms);
        }
        plan.forward(f, Part::Low, f_terms);
        plan.forward(g, Part::Low, even_terms(buffer, &numerator[1..]));

        let q = Halves { even, odd };
        let step = GraeffeStep::new(&mut plan, Grid { stride: 1 }, q, spare);
        plan.sum(denominator, Part::Low, &step.denominator());
        let terms = if is_odd { odd_numerator(q, f, g) } else { step.even_numerator(f, g) };
        plan.sum(numerator, Part::Low, &terms);
        index /= 2;
    }
    Ok(index as usize)
}

/// Copies the terms of even index to the front of `buffer`, and returns that part of it.
fn even_terms<'a, C: Copy>(buffer: &'a mut [C], terms: &[C]) -> &'a mut [C] {
    let half = &mut buffer[..terms.len().div_ceil(2)];
    for (term, pair) in half.iter_mut().zip(terms.chunks(2)) {
        *term = pair[0];
    }
    half
}
