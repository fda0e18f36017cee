//! What is known of a number that depends on an index k, for all k from some K on.

use crate::formula::Ratio;

const TERMS: usize = 9;
/// Doubles hold what follows from coefficients up to this to well within 1.
const EXACT: f64 = (1u64 << 46) as f64;
const ALL: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

#[derive(Clone, Copy)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
    /// As a polynomial in k − K. That shows k² − k to grow, where the ranges of its terms do not.
    polynomial: Option<[f64; TERMS]>,
    /// Only this tells that it is exactly 0 or 1, which rounding could fake.
    pub constant: Option<Ratio>,
    pub is_non_zero: bool,
}

impl Interval {
    pub const ANY: Self =
        Self { low: ALL[0], high: ALL[1], polynomial: None, constant: None, is_non_zero: false };

    pub fn any(is_non_zero: bool) -> Self {
        Self { is_non_zero, ..Self::ANY }
    }

    pub fn between(low: f64, high: f64) -> Self {
        let [low, high] = if low <= high { [low.min(f64::MAX), high.max(f64::MIN)] } else { ALL };
        Self { low, high, is_non_zero: low > 0.0 || high < 0.0, ..Self::ANY }
    }

    pub fn of(ratio: Ratio) -> Self {
        Self { constant: Some(ratio), ..Self::line(ratio.to_double(), 0.0) }
    }

    pub fn whole(k: i64) -> Self {
        Self::of(Ratio::whole(k))
    }

    /// `start` + `slope`·(k − K)
    pub fn line(start: f64, slope: f64) -> Self {
        let mut polynomial = [0.0; TERMS];
        polynomial[..2].copy_from_slice(&[start, slope]);
        Self::between(start, if slope == 0.0 { start } else { ALL[1] }).with(Some(polynomial))
    }

    /// Narrowed by the signs of its `polynomial`.
    fn with(self, polynomial: Option<[f64; TERMS]>) -> Self {
        let Some(p) = polynomial.filter(|p| p.iter().all(|x| x.abs() < EXACT)) else { return self };
        let low = if p[1..].iter().all(|&x| x >= 0.0) { p[0] } else { self.low };
        let high = if p[1..].iter().all(|&x| x <= 0.0) { p[0] } else { self.high };
        // A zero may have been rounded to something tiny.
        Self { low, high, polynomial, is_non_zero: self.is_non_zero || low > 1e-6 || high < -1e-6, ..self }
    }

    pub fn is(self, k: i64) -> bool {
        self.constant == Some(Ratio::whole(k))
    }

    pub fn plus(self, other: Self) -> Self {
        if let Some(sum) = self.constant.zip(other.constant).and_then(|(a, b)| a.plus(b)) {
            return Self::of(sum);
        }
        let (polynomials, mut sum) = (
            self.polynomial.zip(other.polynomial),
            Self::between(self.low + other.low, self.high + other.high),
        );
        // Large numbers that cancel leave only their rounding.
        let rounding =
            |x: f64, y: f64| if x * y < 0.0 && x.abs().min(y.abs()) >= EXACT { x.abs() / EXACT } else { 0.0 };
        (sum.low, sum.high) =
            (sum.low - rounding(self.low, other.low), sum.high + rounding(self.high, other.high));
        sum.is_non_zero = sum.low > 1e-6 || sum.high < -1e-6;
        sum.with(polynomials.map(|(p, q)| std::array::from_fn(|i| p[i] + q[i])))
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.times(Self::whole(-1)))
    }

    pub fn times(self, other: Self) -> Self {
        if self.is(0) || other.is(0) {
            return Self::whole(0);
        }
        if let Some(product) = self.constant.zip(other.constant).and_then(|(a, b)| a.times(b)) {
            return Self::of(product);
        }
        let corners = [self.low, self.high]
            .map(|x| [other.low, other.high].map(|y| if x == 0.0 || y == 0.0 { 0.0 } else { x * y }));
        let corners = corners.as_flattened().iter().copied();
        let product = Self::between(corners.clone().fold(ALL[1], f64::min), corners.fold(ALL[0], f64::max));
        let degree = |p: &[f64; TERMS]| p.iter().rposition(|&x| x != 0.0).unwrap_or(0);
        let polynomials =
            self.polynomial.zip(other.polynomial).filter(|(p, q)| degree(p) + degree(q) < TERMS);
        let polynomial =
            polynomials.map(|(p, q)| std::array::from_fn(|k| (0..=k).map(|i| p[i] * q[k - i]).sum()));
        Self { is_non_zero: self.is_non_zero && other.is_non_zero, ..product }.with(polynomial)
    }

    pub fn inverse(self) -> Self {
        match self.constant.and_then(Ratio::inverse) {
            Some(inverse) => Self::of(inverse),
            None if self.low > 0.0 || self.high < 0.0 => {
                Self { is_non_zero: true, ..Self::between(1.0 / self.high, 1.0 / self.low) }
            }
            None => Self { is_non_zero: true, ..Self::ANY },
        }
    }

    pub fn pow(self, e: Self) -> Self {
        let power = match e.constant.and_then(Ratio::to_whole) {
            _ if self.is(1) => self,
            Some(e @ -16..=16) => {
                let power = (0..e.abs()).fold(Self::whole(1), |power, _| power.times(self));
                if e < 0 { power.inverse() } else { power }
            }
            _ if self.low >= 1.0 && e.low >= 0.0 => {
                Self::between(self.low.powf(e.low), self.high.powf(e.high))
            }
            _ if self.low >= 0.0 => {
                Self::between(0.0, if self.high <= 1.0 && e.low >= 0.0 { 1.0 } else { ALL[1] })
            }
            _ if self.is(-1) => Self::between(-1.0, 1.0),
            _ => Self::ANY,
        };
        Self { is_non_zero: self.is_non_zero, ..power }
    }

    pub fn factorial(self) -> Self {
        Self::between((1..=self.low.min(30.0) as u32).map(f64::from).product(), ALL[1])
    }

    pub fn binomial(self, k: Self) -> Self {
        match k.constant.and_then(Ratio::to_whole) {
            Some(k @ 0..16) => (0..k).fold(Self::whole(1), |product, j| {
                product.times(self.minus(Self::whole(j))).times(Self::of(Ratio { num: 1, den: j + 1 }))
            }),
            _ if k.low >= 1.0 && self.minus(k).low >= 1.0 => Self::between(self.low, ALL[1]),
            _ => Self::ANY,
        }
    }
}
