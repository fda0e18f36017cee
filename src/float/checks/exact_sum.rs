//! Sums of products in twice the precision, each with a bound on what it still lacks.

use crate::float::Scalar;
use crate::float::numbers::twice::Twice;
use crate::float::numbers::wide::{DEPTH, Terms, two_to, weight};

/// The sums that are taken side by side.
pub const CHUNK: usize = 64;

/// A sum in units of the largest of its terms.
#[derive(Clone, Copy)]
pub struct ExactSum<T> {
    value: Twice<T>,
    /// The sizes of all that has been rounded on the way, which is zero if nothing has.
    rounded: f64,
}

impl<T: Scalar> ExactSum<T> {
    pub const ZERO: Self = Self { value: Twice([T::ZERO; 2]), rounded: 0.0 };

    /// Adds a term times 2^shift, for a shift of at most 0.
    #[inline(always)]
    pub fn plus(self, term: Twice<T>, shift: i64) -> Self {
        let is_dropped = (shift < -DEPTH) & (term.0[0].size() > 0.0);
        let term = term.scaled(weight(shift));
        let value = self.value + term;
        // Only the second parts are rounded.
        let rounded =
            value.0[1].size() + term.0[1].size() + if is_dropped { two_to(60 - DEPTH) } else { 0.0 };
        Self { value, rounded: self.rounded + rounded }
    }

    #[inline(always)]
    pub fn value(self) -> T {
        self.value.rounded()
    }

    /// A bound on the error of the sum before it is rounded to one double.
    #[inline(always)]
    pub fn error(self) -> f64 {
        self.rounded * two_to(-51)
    }
}

/// [`CHUNK`] sums, with their parts in arrays of their own, so that loops over them vectorise.
pub struct ExactSums<T> {
    first: [T; CHUNK],
    second: [T; CHUNK],
    rounded: [f64; CHUNK],
}

impl<T: Scalar> ExactSums<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { first: [T::ZERO; CHUNK], second: [T::ZERO; CHUNK], rounded: [0.0; CHUNK] }
    }

    #[inline(always)]
    pub fn get(&self, i: usize) -> ExactSum<T> {
        ExactSum { value: Twice([self.first[i], self.second[i]]), rounded: self.rounded[i] }
    }

    /// Adds 2^exponent times what `product` makes of term i to sum `offset + i`. Sum k is in units of 2^tops[k].
    #[inline(always)]
    pub fn add(
        &mut self,
        offset: usize,
        tops: &[i64],
        terms: Terms<T>,
        exponent: i64,
        product: impl Fn(usize, T) -> Twice<T>,
    ) {
        let places = offset..offset + terms.len();
        let first = &mut self.first[places.clone()];
        let second = &mut self.second[places.clone()];
        let rounded = &mut self.rounded[places.clone()];
        let tops = &tops[places];
        let mantissas = &terms.mantissas[..terms.len()];
        for i in 0..terms.len() {
            let sum = ExactSum { value: Twice([first[i], second[i]]), rounded: rounded[i] };
            let sum = sum.plus(product(i, mantissas[i]), terms.exponents[i] + exponent - tops[i]);
            [first[i], second[i]] = sum.value.0;
            rounded[i] = sum.rounded;
        }
    }
}
