//! The rough shape of a series' sizes, from which the tilt of a product is chosen.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::tilt::{MAX_SLOPE, Slope};
use crate::float::Scalar;
use crate::float::numbers::wide::{Terms, ZERO_EXPONENT};

/// An outline has a point for each of this many stretches of a series, and one for each end.
const STRETCHES: usize = 12;
/// A stretch has at least this many terms.
const MIN_STRETCH: usize = 32;

/// The index of a term, and about log₂ of its size.
#[derive(Clone, Copy)]
struct Point {
    index: f64,
    height: f64,
}

/// The tilt that suits some coefficients of a product.
pub struct Level {
    /// This slope levels the middle half of the coefficients.
    pub slope: Slope,
    /// The index of the term of the second factor that matters most to the coefficients.
    pub centre: usize,
}

/// The upper convex hull of some points (i, log₂ |term i|).
pub struct Outline(ArrayVec<Point, { STRETCHES + 2 }>);

impl Outline {
    /// Returns the hull of both ends and of the largest term in each stretch. Neither end may be zero.
    #[inline(always)]
    pub fn new<T: Scalar>(terms: Terms<T>) -> Self {
        let mut outline = Self(ArrayVec::new());
        let stretch = terms.len().div_ceil(STRETCHES).max(MIN_STRETCH);
        outline.add(terms, terms.start);
        for start in (terms.start..terms.end()).step_by(stretch) {
            let part = terms.clip(start..start + stretch);
            let largest = part.largest_exponent();
            if largest != ZERO_EXPONENT {
                let offset = part.exponents.iter().take_while(|&&x| x != largest).count();
                outline.add(terms, start + offset);
            }
        }
        outline.add(terms, terms.end() - 1);
        outline
    }

    /// Extends the hull to the right by term `k`.
    fn add<T: Scalar>(&mut self, terms: Terms<T>, k: usize) {
        let term = terms.at(k);
        // A parabola approximates the logarithm of the mantissa, and is exact at 1 and 2.
        let rest = term.mantissa.size() - 1.0;
        let point = Point { index: k as f64, height: term.exponent as f64 + rest * (4.0 - rest) / 3.0 };

        let points = &mut self.0;
        while let [.., before, last] = points[..]
            && (last.height - before.height) * (point.index - last.index)
                < (point.height - last.height) * (last.index - before.index)
        {
            points.pop();
        }
        if points.last().is_none_or(|last| last.index < point.index) {
            points.push(point);
        }
    }

    /// Returns the tilt for the coefficients `wanted` of a product with `other`.
    ///
    /// The outline of a product is the edges of both factors' outlines, in the order of their slopes.
    pub fn level(&self, other: &Self, wanted: &Range<usize>) -> Level {
        let quarter = wanted.len() as f64 / 4.0;
        let from = wanted.start as f64 + quarter - 0.5;
        let to = wanted.end as f64 - quarter - 0.5;
        let first_slope = |points: &[Point]| match points {
            [p, q, ..] => (q.height - p.height) / (q.index - p.index),
            _ => f64::NEG_INFINITY,
        };

        let mut a = &self.0[..];
        let mut b = &other.0[..];
        let mut rise = 0.0;
        let mut centre = b[0].index;
        while a.len() + b.len() > 2 && a[0].index + b[0].index < to {
            let start = a[0].index + b[0].index;
            let steepest = first_slope(a).max(first_slope(b));
            if first_slope(a) == steepest {
                a = &a[1..];
            } else {
                b = &b[1..];
            }
            let end = a[0].index + b[0].index;
            rise += steepest * (end.min(to) - start.max(from)).max(0.0);
            if start < from + quarter {
                centre = b[0].index - (end - from - quarter).clamp(0.0, b[0].index - centre);
            }
        }

        let slope = (-rise / (to - from)) as Slope;
        Level { slope: slope.clamp(-MAX_SLOPE, MAX_SLOPE), centre: centre as usize }
    }
}
