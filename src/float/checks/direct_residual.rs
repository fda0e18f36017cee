//! The residual of a recurrence by sums in twice the precision, for a kernel with few terms.

use super::exact_sum::{CHUNK, ExactSums};
use crate::float::Scalar;
use crate::float::numbers::twice::Twice;
use crate::float::numbers::wide::{Series, Terms, Wide, ZERO_EXPONENT};
use crate::float::solvers::leaf::RecurrenceForm;
use crate::float::solvers::residual::Solution;
use crate::noise::Noise;

/// One nonzero term of the kernel, as it acts on a chunk of the residual.
struct Lag<'a, T> {
    j: usize,
    /// The kernel's term j.
    factor: Wide<T>,
    /// The first place in the chunk that the lag reaches.
    offset: usize,
    /// The terms of the solution that the factor multiplies.
    earlier: Terms<'a, T>,
}

/// Fills `out` with the terms of the residual from `start` on. There are at most [`CHUNK`] of them.
#[inline(always)]
pub fn residual_by_terms<T: Scalar>(out: &mut Series<T>, start: usize, solution: Solution<T>, noise: &Noise) {
    let Solution { equation, b, r, f, b_has_indices, r_has_indices, .. } = solution;
    let end = start + out.len();
    let own = f.clip(start..end);
    let r = r.clip(start..end);
    let lags = b.clip(1..end).support().map(|(j, factor)| Lag {
        j,
        factor,
        offset: j.saturating_sub(start),
        earlier: f.clip(start.saturating_sub(j)..end - j),
    });

    // Each sum is taken in the units of its largest term.
    let tops = &mut [ZERO_EXPONENT; CHUNK][..out.len()];
    let raise = |tops: &mut [i64], terms: Terms<T>, shift: i64| {
        for (top, &exponent) in tops.iter_mut().zip(terms.exponents) {
            *top += (exponent + shift - *top).max(0);
        }
    };
    raise(tops, own, 0);
    raise(tops, r, 0);
    for Lag { factor, offset, earlier, .. } in lags.clone() {
        raise(&mut tops[offset..], earlier, factor.exponent + weight_bits(equation));
    }

    let sums = &mut ExactSums::new();
    sums.add(0, tops, own, 0, |i, x| {
        let (index, constant) = equation.divisor_parts(start + i);
        Twice::product(x, -constant) * Twice::of(index)
    });
    sums.add(0, tops, r, 0, |i, x| {
        Twice::of(x) * Twice::of(if r_has_indices { index(start + i) } else { 1.0 })
    });
    for Lag { j, factor, offset, earlier } in lags {
        let product = |x: T| Twice::product(x, factor.mantissa);
        let bits = weight_bits(equation);
        let exponent = factor.exponent + bits;
        match equation {
            RecurrenceForm::Power { e, .. } => {
                let unit = Wide { mantissa: 1.0, exponent: -bits }.narrow();
                let of_lag = Twice::product(e * unit, index(j));
                let weight = |i: usize| (of_lag + Twice::of(-unit * index(earlier.start + i))).normalized();
                sums.add(offset, tops, earlier, exponent, |i, x| product(x) * weight(i));
            }
            RecurrenceForm::Exp | RecurrenceForm::Quotient(_) if b_has_indices => {
                sums.add(offset, tops, earlier, exponent, |_, x| product(x) * Twice::of(index(j)))
            }
            RecurrenceForm::Exp | RecurrenceForm::Quotient(_) => {
                sums.add(offset, tops, earlier, exponent, |_, x| product(x))
            }
        }
    }

    // Noise of a fixed size could cancel the noise of the round before, and pass for an exact zero.
    let shares = noise.table();
    for (i, &top) in tops.iter().enumerate() {
        let sum = sums.get(i);
        let error = 2.0 * sum.error() * shares.signed(i);
        out.set(i, Wide::new(sum.value() + T::from_real(error), top));
    }
}

/// Converts an index through `i32`, whose conversion vectorises.
#[inline(always)]
fn index(k: usize) -> f64 {
    f64::from(k as i32)
}

/// Returns the bits that are kept out of the weights of a power, so that no product overflows.
#[inline(always)]
fn weight_bits<T>(equation: RecurrenceForm<T>) -> i64 {
    if let RecurrenceForm::Power { e, .. } = equation { Wide::of(e).exponent.max(0) } else { 0 }
}
