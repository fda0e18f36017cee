//! What is known of a number that depends on an index, for all values of the index from some one on. Every
//! end is rounded outward.

use super::Polynomial;
use crate::formula::ratio::Ratio;

/// Sums and products of whole doubles are exact below this size.
const EXACT_LIMIT: f64 = (1u64 << 53) as f64;
/// The relative margin that covers the three roundings from a fraction to a double.
const RATIO_MARGIN: f64 = 1e-15;
/// The relative margin for the error of `libm::pow`.
const POW_MARGIN: f64 = 1e-14;
/// The largest size of an exponent whose power is multiplied out.
const MAX_EXPANDED_POWER: i64 = 16;
/// The largest k for which n choose k is multiplied out.
const MAX_EXPANDED_BINOMIAL: i64 = 15;
/// The largest number whose factorial is below [`EXACT_LIMIT`].
const MAX_EXACT_FACTORIAL: f64 = 18.0;

/// A range that holds a number for all values of the index.
#[derive(Clone, Copy)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
    /// The number as a polynomial in the distance from the first index, if it is one. This shows that k² − k
    /// grows, where the ranges of its terms do not.
    polynomial: Option<Polynomial>,
    /// Whether the number is known never to be zero, even if the range holds 0.
    pub is_non_zero: bool,
}

/// Returns doubles below and above the exact sum or product of x and y, given its `rounded` value.
fn enclose(rounded: f64, x: f64, y: f64) -> [f64; 2] {
    let are_whole = x.fract() == 0.0 && y.fract() == 0.0;
    let is_exact = are_whole && rounded.abs() < EXACT_LIMIT || x == 0.0 || y == 0.0;
    if is_exact { [rounded; 2] } else { [rounded.next_down(), rounded.next_up()] }
}

/// Returns doubles below and above x·y, where 0 times an infinity is 0.
fn enclose_product(x: f64, y: f64) -> [f64; 2] {
    let rounded = if x == 0.0 || y == 0.0 { 0.0 } else { x * y };
    enclose(rounded, x, y)
}

/// Returns doubles below and above a fraction.
fn enclose_ratio(ratio: Ratio) -> [f64; 2] {
    let x = ratio.to_double();
    if ratio.den == 1 && x.abs() < EXACT_LIMIT {
        return [x; 2];
    }
    let margin = x.abs() * RATIO_MARGIN;
    [x - margin, x + margin]
}

impl Interval {
    /// A number of which nothing is known.
    pub const ANY: Self =
        Self { low: f64::NEG_INFINITY, high: f64::INFINITY, polynomial: None, is_non_zero: false };

    /// Returns a number of any size, which may be known not to be zero.
    pub fn any(is_non_zero: bool) -> Self {
        Self { is_non_zero, ..Self::ANY }
    }

    /// Returns the range from `low` to `high`, or [`Self::ANY`] if they are out of order or one is a NaN.
    pub fn between(low: f64, high: f64) -> Self {
        if low <= high {
            // An end that has overflowed still bounds a finite number.
            let low = low.min(f64::MAX);
            let high = high.max(f64::MIN);
            Self { low, high, is_non_zero: low > 0.0 || high < 0.0, polynomial: None }
        } else {
            Self::ANY
        }
    }

    /// Returns a constant.
    pub fn of(ratio: Ratio) -> Self {
        Self::ANY.narrowed(Some(Polynomial::constant(ratio)))
    }

    /// Returns the constant k.
    pub fn whole(k: i64) -> Self {
        Self::of(Ratio::whole(k))
    }

    /// Returns start + slope·j, for all j ≥ 0.
    pub fn line(start: i64, slope: i64) -> Self {
        let line = Polynomial::line(Ratio::whole(start), Ratio::whole(slope));
        Self::ANY.narrowed(Some(line))
    }

    /// Records the number's polynomial. If that is monotone, its constant term becomes an end of the range.
    fn narrowed(self, polynomial: Option<Polynomial>) -> Self {
        let Some(p) = polynomial else { return self };
        let [start_low, start_high] = enclose_ratio(p.0[0]);
        let low = if p.is_monotone(1) { start_low } else { self.low };
        let high = if p.is_monotone(-1) { start_high } else { self.high };
        Self { low, high, polynomial, is_non_zero: self.is_non_zero || p.is_never_zero() }
    }

    fn as_constant(self) -> Option<Ratio> {
        self.polynomial?.as_constant()
    }

    fn as_whole(self) -> Option<i64> {
        self.as_constant()?.to_whole()
    }

    /// Returns whether the number is known to be the constant k.
    pub fn is(self, k: i64) -> bool {
        self.as_constant() == Some(Ratio::whole(k))
    }

    pub fn plus(self, other: Self) -> Self {
        let [low, _] = enclose(self.low + other.low, self.low, other.low);
        let [_, high] = enclose(self.high + other.high, self.high, other.high);
        let polynomial = self.polynomial.zip(other.polynomial).and_then(|(p, q)| p.plus(q));
        Self::between(low, high).narrowed(polynomial)
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    fn negated(self) -> Self {
        self.times(Self::whole(-1))
    }

    pub fn times(self, other: Self) -> Self {
        if self.is(0) || other.is(0) {
            return Self::whole(0);
        }
        let corners = [
            enclose_product(self.low, other.low),
            enclose_product(self.low, other.high),
            enclose_product(self.high, other.low),
            enclose_product(self.high, other.high),
        ];
        let ends = corners.as_flattened();
        let low = ends.iter().copied().fold(f64::INFINITY, f64::min);
        let high = ends.iter().copied().fold(f64::NEG_INFINITY, f64::max);

        let product = Self { is_non_zero: self.is_non_zero && other.is_non_zero, ..Self::between(low, high) };
        let polynomial = self.polynomial.zip(other.polynomial).and_then(|(p, q)| p.times(q));
        product.narrowed(polynomial)
    }

    /// Returns the reciprocal, for those values of the index where the number is not zero.
    pub fn inverse(self) -> Self {
        let low = (1.0 / self.high).next_down();
        let high = (1.0 / self.low).next_up();
        let inverse = match self.as_constant().and_then(Ratio::inverse) {
            Some(inverse) => Self::of(inverse),
            None if self.low > 0.0 => Self::between(low.max(0.0), high),
            None if self.high < 0.0 => Self::between(low, high.min(0.0)),
            None => Self::ANY,
        };
        Self { is_non_zero: true, ..inverse }
    }

    pub fn abs(self) -> Self {
        if self.low >= 0.0 {
            self
        } else if self.high <= 0.0 {
            self.negated()
        } else {
            Self::between(0.0, self.high.max(-self.low))
        }
    }

    /// Returns the number to the power e.
    pub fn pow(self, e: Self) -> Self {
        let small_exponent = e.as_whole().filter(|e| (-MAX_EXPANDED_POWER..=MAX_EXPANDED_POWER).contains(e));
        let power = if self.is(1) {
            self
        } else if let Some(e) = small_exponent {
            let power = (0..e.abs()).fold(Self::whole(1), |power, _| power.times(self));
            if e < 0 { power.inverse() } else { power }
        } else if self.low >= 1.0 && e.low >= 0.0 {
            let low = libm::pow(self.low, e.low).min(f64::MAX) * (1.0 - POW_MARGIN);
            let high = libm::pow(self.high, e.high) * (1.0 + POW_MARGIN);
            Self::between(low.max(1.0), high)
        } else if self.low >= 0.0 {
            let high = if self.high <= 1.0 && e.low >= 0.0 { 1.0 } else { f64::INFINITY };
            Self::between(0.0, high)
        } else if self.is(-1) {
            Self::between(-1.0, 1.0)
        } else {
            Self::ANY
        };
        Self { is_non_zero: self.is_non_zero, ..power }
    }

    /// Returns a range for the factorial, which has no upper end.
    pub fn factorial(self) -> Self {
        if self.low < 0.0 {
            return Self::any(true);
        }
        // Between 0 and 1 the factorial dips below 1, but stays above 1/2. From 1 on it grows.
        if self.low < 1.0 {
            return Self::between(0.5, f64::INFINITY);
        }
        let last_factor = self.low.min(MAX_EXACT_FACTORIAL) as u32;
        let low: f64 = (1..=last_factor).map(f64::from).product();
        Self::between(low, f64::INFINITY)
    }

    /// Returns a range for the number choose k.
    pub fn binomial(self, k: Self) -> Self {
        if let Some(k @ 0..=MAX_EXPANDED_BINOMIAL) = k.as_whole() {
            let mut product = Self::whole(1);
            for j in 0..k {
                product = product.times(self.minus(Self::whole(j)));
                product = product.times(Self::of(Ratio { num: 1, den: j + 1 }));
            }
            product
        } else if k.low >= 1.0 && self.minus(k).low >= 1.0 {
            // For 1 ≤ k ≤ n − 1, n choose k is at least n.
            Self::between(self.low, f64::INFINITY)
        } else {
            Self::ANY
        }
    }
}
