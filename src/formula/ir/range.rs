//! The layout of a range whose steps are matrices of short polynomials.
//!
//! Step j takes a value t to (A·t + B)/(C·t + D). Steps compose as their matrices multiply, so one product tree
//! serves sums, continued fractions and recursions. A plain product has only the entry A.

use std::fmt;

use super::ENDLESS;
use crate::memory::List;

/// A place in the matrix with the rows (A, B) and (C, D).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entry {
    A,
    B,
    C,
    D,
}

/// Where the numbers in one column of a range's table belong.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Column {
    pub entry: Entry,
    /// The power of x that the number multiplies.
    pub power: usize,
}

/// The meaning of a range's table, which has a row for each step and is read row by row.
pub struct RangeShape {
    /// The number of steps.
    pub count: usize,
    /// The columns, in rising order.
    pub columns: List<Column>,
    /// The wanted entries of the product of all matrices. The result interleaves their terms.
    pub wanted: &'static [Entry],
}

impl RangeShape {
    /// Returns an upper bound on the degree of the result.
    pub fn degree(&self) -> i64 {
        let highest = self.columns.iter().map(|column| column.power).max().unwrap_or(0);
        let len = (self.count as i64).saturating_mul(highest as i64).saturating_add(1);
        (len.saturating_mul(self.wanted.len() as i64) - 1).min(ENDLESS)
    }
}

impl fmt::Display for RangeShape {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = if self.wanted.len() == 1 { "polynomials" } else { "matrices" };
        write!(out, "{} {what}", self.count)
    }
}
