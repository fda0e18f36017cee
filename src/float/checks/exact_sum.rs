//! Sums of products in twice the precision, each with a bound on what it still lacks.

use crate::float::Scalar;
use crate::float::numbers::twice::Twice;
use crate::float::numbers::wide::{DEPTH, Terms, two_to, weight};

/// This many sums are taken side by side.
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
        let is_dropped = (shift < -DEPTH) & (term.high().size() > 0.0);
        let term = term.scaled(weight(shift));
        let value = self.value + term;
        // Only the low parts are rounded.
        let rounded =
            value.low().size() + term.low().size() + if is_dropped { two_to(60 - DEPTH) } else { 0.0 };
        Self { value, rounded: self.rounded + rounded }
    }

    /// Rounds the sum to one scalar.
    #[inline(always)]
    pub fn value(self) -> T {
        self.value.rounded()
    }

    /// Returns a bound on the error of the sum before it is rounded to one double.
    #[inline(always)]
    pub fn error(self) -> f64 {
        self.rounded * two_to(-51)
    }
}

/// [`CHUNK`] sums, with their parts in arrays of their own, so that loops over them vectorise.
pub struct ExactSums<T> {
    high: [T; CHUNK],
    low: [T; CHUNK],
    rounded: [f64; CHUNK],
}

impl<T: Scalar> ExactSums<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { high: [T::ZERO; CHUNK], low: [T::ZERO; CHUNK], rounded: [0.0; CHUNK] }
    }

    #[inline(always)]
    pub fn get(&self, i: usize) -> ExactSum<T> {
        ExactSum { value: Twice([self.high[i], self.low[i]]), rounded: self.rounded[i] }
    }

    /// Adds 2^exponent times what `product` makes of term i to sum `offset + i`. Sum k is in units of
    /// 2^tops[k].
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
        let high = &mut self.high[places.clone()];
        let low = &mut self.low[places.clone()];
        let rounded = &mut self.rounded[places.clone()];
        let tops = &tops[places];
        let mantissas = &terms.mantissas[..terms.len()];
        for i in 0..terms.len() {
            let sum = ExactSum { value: Twice([high[i], low[i]]), rounded: rounded[i] };
            let sum = sum.plus(product(i, mantissas[i]), terms.exponents[i] + exponent - tops[i]);
            high[i] = sum.value.high();
            low[i] = sum.value.low();
            rounded[i] = sum.rounded;
        }
    }
}
