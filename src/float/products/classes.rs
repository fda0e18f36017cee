//! Products whose coefficients differ by decades according to their index modulo a period.
//!
//! No tilt levels those. But each class of indices is a series of its own, and is level.

use num_integer::gcd;

use crate::error::Result;
use crate::float::Scalar;
use crate::float::numbers::sums::Sums;
use crate::float::numbers::wide::{Series, Terms};
use crate::memory::Scratch;

/// A peak is within this many bits of the largest term of its stretch.
const PEAK_BITS: i64 = 8;
/// Peaks are sought in stretches of this many terms.
const STRETCH: usize = 128;
/// Where all classes have terms, the work grows with the period. That pays for classes this long.
const MIN_CLASS: usize = 48;

/// Two factors, of which the second has a period.
pub struct Periodic<'a, T> {
    factors: [Terms<'a, T>; 2],
    period: usize,
}

/// Room for one class of each factor, and of their product.
pub struct Classes<'s, T> {
    factors: [Series<'s, T>; 2],
    sums: Sums<'s, T>,
}

impl<'s, T: Scalar> Classes<'s, T> {
    /// Takes room for products that fit a transform of length `len`.
    pub fn new(len: usize, scratch: &mut Scratch<'s>) -> Result<Self> {
        let len = len.div_ceil(2);
        Ok(Self {
            factors: [Series::new(len, scratch)?, Series::new(len, scratch)?],
            sums: Sums::new(len, scratch)?,
        })
    }

    /// Calls `add` to add the product of each pair of classes to `out`.
    pub fn for_each(
        &mut self,
        out: &mut Sums<T>,
        periodic: Periodic<T>,
        mut add: impl FnMut(&mut Sums<T>, [Terms<T>; 2]),
    ) {
        let Periodic { factors: [a, b], period } = periodic;
        let [of_a, of_b] = &mut self.factors;
        for j in b.start..b.end().min(b.start + period) {
            let b = gather(of_b, b, j, period);
            for i in (a.start..a.end().min(a.start + period)).take_while(|_| b.len() > 0) {
                let wanted = out.range();
                let a = gather(of_a, a, i, period);
                let [from, to] = [wanted.start, wanted.end].map(|k| k.saturating_sub(i + j).div_ceil(period));
                let sums = &mut self.sums.lend(from..to);
                let index = |m: usize| i + j + m * period;
                sums.update(from..to, |_, m| out.at(index(m)));
                add(sums, [a, b]);
                for m in from..to {
                    out.set(index(m), sums.at(m));
                }
            }
        }
    }
}

/// Copies the terms `first`, `first + period`, … to `room`, and returns them without zeros at the ends.
fn gather<'a, T: Scalar>(
    room: &'a mut Series<T>,
    terms: Terms<T>,
    first: usize,
    period: usize,
) -> Terms<'a, T> {
    let indices = (first..terms.end()).step_by(period);
    room.assign(indices.clone().map(|k| terms.at(k)));
    room.terms().clip(0..indices.len()).trim()
}

/// Looks for a factor with a period: first a period of all its terms, and then one of its peaks.
pub fn period<T: Scalar>([a, b]: [Terms<T>; 2]) -> Option<Periodic<T>> {
    let of_peaks = |terms: Terms<T>| {
        let stretches =
            (terms.start..terms.end()).step_by(STRETCH).map(|start| terms.clip(start..start + STRETCH));
        let peaks = stretches.flat_map(|stretch| {
            let least = stretch.largest_exponent() - PEAK_BITS;
            stretch.support().filter(move |(_, term)| term.exponent >= least)
        });
        step(peaks.map(|(k, _)| k))
            .filter(|&period| period < STRETCH / 2 && period * MIN_CLASS <= a.len().min(b.len()))
    };

    let orders = [[a, b], [b, a]];
    for factors in orders {
        if let Some(period) = step(factors[1].support().map(|(k, _)| k)) {
            return Some(Periodic { factors, period });
        }
    }
    for factors in orders {
        if let Some(period) = of_peaks(factors[1]) {
            return Some(Periodic { factors, period });
        }
    }
    None
}

/// Returns the greatest step that leads from the first index to all others, if it is above 1.
fn step(mut indices: impl Iterator<Item = usize>) -> Option<usize> {
    let first = indices.next()?;
    let mut step = 0;
    for k in indices {
        step = gcd(step, k - first);
        if step == 1 {
            return None;
        }
    }
    (step > 1).then_some(step)
}
