//! Composition and reversion, by baby steps and giant steps: 2√n products, and n² operations on numbers.
//! The faster methods of residues subtract, and would lose the small coefficients.

use super::operations::{self, Divisor};
use crate::error::Result;
use crate::float::numbers::sums::{Sum, Sums, pairs};
use crate::float::numbers::wide::{Series, Terms, Wide, ZERO_EXPONENT, weight};
use crate::float::{Scalar, Tools};
use crate::lanes::vectorized;
use crate::memory::Scratch;

/// The most baby steps, which bounds the memory.
const MAX_STEPS: usize = 256;

/// 1, b, …, b^steps, to n terms each.
struct BabySteps<'s, T> {
    table: Series<'s, T>,
    n: usize,
}

impl<'s, T: Scalar> BabySteps<'s, T> {
    fn new(tools: Tools, b: Terms<T>, n: usize, steps: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let mut table = Series::new(n * (steps + 1), scratch)?;
        table.part(0..n).clear();
        table.set(0, Wide::ONE);
        for i in 0..steps {
            let mut rest = table.part(i * n..(i + 2) * n);
            let before = rest.split_off(n);
            operations::mul(tools, &mut rest, [before.terms().trim(), b], ZERO_EXPONENT, scratch.nested())?;
            scratch.reporter().report(0.0)?;
        }
        Ok(Self { table, n })
    }

    fn get(&self, i: usize) -> Terms<'_, T> {
        Terms { start: 0, ..self.table.terms().clip(i * self.n..(i + 1) * self.n) }.trim()
    }
}

/// a(b(x)), for b(0) = 0, after Brent and Kung.
pub fn compose<T: Scalar>(
    tools: Tools,
    out: &mut Series<T>,
    [a, b]: [Terms<T>; 2],
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let steps = a.len().isqrt().clamp(1, MAX_STEPS);
    let powers = BabySteps::new(tools, b.trim(), n, steps, &mut scratch)?;
    let mut higher = Series::new(n, &mut scratch)?;
    let margins = scratch.take(n)?;
    out.clear();
    for first in (0..a.len()).step_by(steps).rev() {
        scratch.reporter().report(0.0)?;
        // These terms will be multiplied by b^first.
        let len = n - first.min(n - 1);
        operations::mul(
            tools,
            &mut higher.part(0..len),
            [out.terms().trim(), powers.get(steps)],
            ZERO_EXPONENT,
            scratch.nested(),
        )?;
        let mut sums = Sums::over(&mut out.mantissas[..len], &mut margins[..len], &mut out.exponents[..len]);
        let higher = higher.terms();
        let powers = &powers;
        vectorized!(tools.backend, {
            sums.update(higher.iter(), |_, term| Sum {
                value: term.mantissa,
                margin: 0.0,
                exponent: term.exponent,
            });
            for (i, factor) in a.clip(first..first + steps).support() {
                sums.add_multiple(factor, 0, powers.get(i - first), 0.0);
            }
        });
        out.update(|_, sum| Wide::new(sum.mantissa, sum.exponent));
    }
    Ok(())
}

/// The b with a(b(x)) = x, for a(0) = 0. By Lagrange, k·b[k] is the coefficient of x^(k−1) in (x/a)^k.
pub fn revert<T: Scalar>(tools: Tools, b: &mut Series<T>, a: Terms<T>, mut scratch: Scratch) -> Result<()> {
    let n = b.len() - 1;
    let steps = b.len().isqrt().min(MAX_STEPS);
    b.clear();
    if n == 0 {
        return Ok(());
    }
    let mut giant = Series::new(n, &mut scratch)?;
    let mut next = Series::new(n, &mut scratch)?;
    for series in [&mut giant, &mut next] {
        series.clear();
    }
    giant.assign(a.clip(1..n + 1).iter());
    next.set(0, Wide::ONE);
    Divisor::new(tools, &mut giant, n, ZERO_EXPONENT).divide(tools, &mut next, scratch.nested())?;
    let powers = BabySteps::new(tools, next.terms().trim(), n, steps, &mut scratch)?;
    giant.clear();
    giant.set(0, Wide::ONE);
    for first in (0..n).step_by(steps) {
        for k in first + 1..=n.min(first + steps) {
            scratch.reporter().report(0.0)?;
            let of_giant = giant.terms();
            let of_baby = powers.get(k - first);
            let term = vectorized!(tools.backend, {
                let (pairs, top) = pairs(k - 1, of_giant, of_baby);
                Wide::new(
                    pairs.fold(T::ZERO, |sum, (x, y)| {
                        sum + x.mantissa * y.mantissa * weight(x.exponent + y.exponent - top)
                    }),
                    top,
                )
            });
            b.set(k, term / Wide::of(T::from_real(k as f64)));
        }
        if first + steps < n {
            operations::mul(
                tools,
                &mut next,
                [giant.terms().trim(), powers.get(steps)],
                ZERO_EXPONENT,
                scratch.nested(),
            )?;
            std::mem::swap(&mut giant, &mut next);
        }
    }
    Ok(())
}
