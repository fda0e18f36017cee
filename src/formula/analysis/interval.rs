//! What is known of a number that depends on an index, for all its values from some one on. Every end is rounded outward.

use super::Polynomial;
use crate::formula::ratio::Ratio;

const ALL: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
/// Sums and products of whole doubles are exact below this.
const EXACT: f64 = (1u64 << 53) as f64;

#[derive(Clone, Copy)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
    /// In the distance from the first index. That shows k² − k to grow, where the ranges of its terms do not.
    polynomial: Option<Polynomial>,
    pub is_non_zero: bool,
}

/// Doubles on both sides of a sum or a product of x and y, which has been `rounded`.
fn enclose(rounded: f64, x: f64, y: f64) -> [f64; 2] {
    let is_exact = x.fract() == 0.0 && y.fract() == 0.0 && rounded.abs() < EXACT || x == 0.0 || y == 0.0;
    if is_exact { [rounded; 2] } else { [rounded.next_down(), rounded.next_up()] }
}

fn ends(ratio: Ratio) -> [f64; 2] {
    let x = ratio.to_double();
    if ratio.den == 1 && x.abs() < EXACT { [x; 2] } else { [x - x.abs() * 1e-15, x + x.abs() * 1e-15] }
}

impl Interval {
    pub const ANY: Self = Self { low: ALL[0], high: ALL[1], polynomial: None, is_non_zero: false };

    pub fn any(is_non_zero: bool) -> Self {
        Self { is_non_zero, ..Self::ANY }
    }

    pub fn between(low: f64, high: f64) -> Self {
        let [low, high] = if low <= high { [low.min(f64::MAX), high.max(f64::MIN)] } else { ALL };
        Self { low, high, is_non_zero: low > 0.0 || high < 0.0, ..Self::ANY }
    }

    pub fn of(ratio: Ratio) -> Self {
        Self::ANY.with(Some(Polynomial::constant(ratio)))
    }

    pub fn whole(k: i64) -> Self {
        Self::of(Ratio::whole(k))
    }

    pub fn line(start: i64, slope: i64) -> Self {
        Self::ANY.with(Some(Polynomial::line(Ratio::whole(start), Ratio::whole(slope))))
    }

    /// Narrowed by the signs of its `polynomial`.
    fn with(self, polynomial: Option<Polynomial>) -> Self {
        let Some(p) = polynomial else { return self };
        let [low, high] = ends(p.0[0]);
        let low = if p.moves(1) { low } else { self.low };
        let high = if p.moves(-1) { high } else { self.high };
        Self { low, high, polynomial, is_non_zero: self.is_non_zero || p.is_never_zero() }
    }

    fn constant(self) -> Option<Ratio> {
        self.polynomial?.as_constant()
    }

    pub fn is(self, k: i64) -> bool {
        self.constant() == Some(Ratio::whole(k))
    }

    pub fn plus(self, other: Self) -> Self {
        let [low, _] = enclose(self.low + other.low, self.low, other.low);
        let [_, high] = enclose(self.high + other.high, self.high, other.high);
        Self::between(low, high).with(self.polynomial.zip(other.polynomial).and_then(|(p, q)| p.plus(q)))
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.times(Self::whole(-1)))
    }

    pub fn times(self, other: Self) -> Self {
        if self.is(0) || other.is(0) {
            return Self::whole(0);
        }
        let corner = |x: f64, y: f64| enclose(if x == 0.0 || y == 0.0 { 0.0 } else { x * y }, x, y);
        let corners = [self.low, self.high].map(|x| [other.low, other.high].map(|y| corner(x, y)));
        let corners = corners.as_flattened().as_flattened().iter().copied();
        let product = Self::between(corners.clone().fold(ALL[1], f64::min), corners.fold(ALL[0], f64::max));
        let polynomial = self.polynomial.zip(other.polynomial).and_then(|(p, q)| p.times(q));
        Self { is_non_zero: self.is_non_zero && other.is_non_zero, ..product }.with(polynomial)
    }

    /// Where it has one.
    pub fn inverse(self) -> Self {
        let inverse = match self.constant().and_then(Ratio::inverse) {
            Some(inverse) => Self::of(inverse),
            None if self.low > 0.0 => {
                Self::between((1.0 / self.high).next_down().max(0.0), (1.0 / self.low).next_up())
            }
            None if self.high < 0.0 => {
                Self::between((1.0 / self.high).next_down(), (1.0 / self.low).next_up().min(0.0))
            }
            None => Self::ANY,
        };
        Self { is_non_zero: true, ..inverse }
    }

    pub fn abs(self) -> Self {
        match () {
            () if self.low >= 0.0 => self,
            () if self.high <= 0.0 => self.times(Self::whole(-1)),
            () => Self::between(0.0, self.high.max(-self.low)),
        }
    }

    pub fn pow(self, e: Self) -> Self {
        let power = match e.constant().and_then(Ratio::to_whole) {
            _ if self.is(1) => self,
            Some(e @ -16..=16) => {
                let power = (0..e.abs()).fold(Self::whole(1), |power, _| power.times(self));
                if e < 0 { power.inverse() } else { power }
            }
            _ if self.low >= 1.0 && e.low >= 0.0 => Self::between(
                (libm::pow(self.low, e.low).min(f64::MAX) * (1.0 - 1e-14)).max(1.0),
                libm::pow(self.high, e.high) * (1.0 + 1e-14),
            ),
            _ if self.low >= 0.0 => {
                Self::between(0.0, if self.high <= 1.0 && e.low >= 0.0 { 1.0 } else { ALL[1] })
            }
            _ if self.is(-1) => Self::between(-1.0, 1.0),
            _ => Self::ANY,
        };
        Self { is_non_zero: self.is_non_zero, ..power }
    }

    pub fn factorial(self) -> Self {
        if self.low < 0.0 {
            Self::any(true)
        } else {
            Self::between(
                (1..=self.low.min(18.0) as u32).map(f64::from).product::<f64>()
                    * if self.low < 1.0 { 0.5 } else { 1.0 },
                ALL[1],
            )
        }
    }

    pub fn binomial(self, k: Self) -> Self {
        match k.constant().and_then(Ratio::to_whole) {
            Some(k @ 0..16) => (0..k).fold(Self::whole(1), |product, j| {
                product.times(self.minus(Self::whole(j))).times(Self::of(Ratio { num: 1, den: j + 1 }))
            }),
            _ if k.low >= 1.0 && self.minus(k).low >= 1.0 => Self::between(self.low, ALL[1]),
            _ => Self::ANY,
        }
    }
}
