//! The rough shape of a series' sizes, from which the tilt of a product is chosen.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::tilt::{MAX_SLOPE, Slope};
use crate::float::Scalar;
use crate::float::numbers::wide::{Terms, ZERO_EXPONENT};

/// An outline has a point for each of this many stretches of a series, and one for each end.
const STRETCHES: usize = 12;

/// The upper convex hull of some points (i, log₂ |term i|).
pub struct Outline(ArrayVec<[f64; 2], { STRETCHES + 2 }>);

impl Outline {
    /// For terms that start and end with one that is not zero.
    #[inline(always)]
    pub fn new<T: Scalar>(terms: Terms<T>) -> Self {
        let mut outline = Self(ArrayVec::new());
        let stretch = terms.len().div_ceil(STRETCHES).max(32);
        outline.add(terms, terms.start);
        for start in (terms.start..terms.end()).step_by(stretch) {
            let part = terms.clip(start..start + stretch);
            let largest = part.largest_exponent();
            if largest != ZERO_EXPONENT {
                outline.add(terms, start + part.exponents.iter().take_while(|&&x| x != largest).count());
            }
        }
        outline.add(terms, terms.end() - 1);
        outline
    }

    fn add<T: Scalar>(&mut self, terms: Terms<T>, k: usize) {
        let term = terms.at(k);
        let points = &mut self.0;
        let rest = term.mantissa.size() - 1.0;
        let point = [k as f64, term.exponent as f64 + rest * (4.0 - rest) / 3.0];
        while let [.., before, last] = points[..]
            && (last[1] - before[1]) * (point[0] - last[0]) < (point[1] - last[1]) * (last[0] - before[0])
        {
            points.pop();
        }
        if points.last().is_none_or(|last| last[0] < point[0]) {
            points.push(point);
        }
    }

    /// The slope that levels the middle half of the coefficients `wanted` of a product, and the index
    /// of the term of `other` that matters most to them.
    ///
    /// The outline of a product is the edges of both factors' outlines, in the order of their slopes.
    pub fn level(&self, other: &Self, wanted: &Range<usize>) -> (Slope, usize) {
        let quarter = wanted.len() as f64 / 4.0;
        let from = wanted.start as f64 + quarter - 0.5;
        let to = wanted.end as f64 - quarter - 0.5;
        let slope = |points: &[[f64; 2]]| match points {
            [p, q, ..] => (q[1] - p[1]) / (q[0] - p[0]),
            _ => f64::NEG_INFINITY,
        };
        let mut a = &self.0[..];
        let mut b = &other.0[..];
        let mut rise = 0.0;
        let mut centre = b[0][0];
        while a.len() + b.len() > 2 && a[0][0] + b[0][0] < to {
            let start = a[0][0] + b[0][0];
            let steepest = slope(a).max(slope(b));
            if slope(a) == steepest {
                a = &a[1..]
            } else {
                b = &b[1..]
            }
            let end = a[0][0] + b[0][0];
            rise += steepest * (end.min(to) - start.max(from)).max(0.0);
            if start < from + quarter {
                centre = b[0][0] - (end - from - quarter).clamp(0.0, b[0][0] - centre);
            }
        }
        (((-rise / (to - from)) as Slope).clamp(-MAX_SLOPE, MAX_SLOPE), centre as usize)
    }
}
