//! Fractions of any size: from text, into each kind of number, and back to text.

use std::fmt;

use dashu_int::UBig;
use fastexp::Int;

/// The largest power of ten in a number.
const MAX_EXPONENT: usize = 100_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Fraction {
    is_negative: bool,
    above: UBig,
    below: UBig,
}

impl Fraction {
    pub const ZERO: Self = Self { is_negative: false, above: UBig::ZERO, below: UBig::ONE };

    pub fn of([above, below]: [Int; 2]) -> Self {
        Self {
            is_negative: above.is_negative(),
            above: UBig::from_words(above.limbs()),
            below: UBig::from_words(below.limbs()),
        }
    }

    /// A whole number, a decimal, a percentage, or one such over another.
    pub fn parse(text: &str) -> Option<Self> {
        let (above, below) = text.split_once(['/', '⁄']).unwrap_or((text, "1"));
        let a = Self::decimal(above.trim())?;
        let b = Self::decimal(below.trim()).filter(|b| !b.above.is_zero())?;
        Some(Self {
            is_negative: a.is_negative != b.is_negative,
            above: a.above * b.below,
            below: a.below * b.above,
        })
    }

    fn decimal(text: &str) -> Option<Self> {
        let (text, percent) = text.strip_suffix('%').map_or((text, 0), |rest| (rest.trim_end(), 2));
        let size = text.strip_prefix(['-', '−', '–']);
        let is_negative = size.is_some();
        let text = size.or(text.strip_prefix('+')).unwrap_or(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits =
            Some([whole, decimals].concat()).filter(|digits| digits.bytes().all(|c| c.is_ascii_digit()))?;
        let exponent = exponent
            .replace('−', "-")
            .parse::<i32>()
            .ok()
            .filter(|e| e.unsigned_abs() as usize <= MAX_EXPONENT)?;
        let exponent = i64::from(exponent) - decimals.len() as i64 - percent;
        let [up, down] = [exponent, -exponent].map(|e| UBig::from(10u8).pow(e.max(0) as usize));
        Some(Self { is_negative, above: digits.parse::<UBig>().ok()? * up, below: down })
    }

    /// As the index of a line of a b-file.
    pub fn index(&self) -> Option<usize> {
        (!self.is_negative && (&self.above % &self.below).is_zero())
            .then(|| (&self.above / &self.below).try_into().ok())?
    }

    pub fn ints(&self) -> [Int<'_>; 2] {
        [Int::new(self.above.as_words(), self.is_negative), Int::new(self.below.as_words(), false)]
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", if self.is_negative { "-" } else { "" }, self.above)?;
        if self.below.is_one() { Ok(()) } else { write!(formatter, "/{}", self.below) }
    }
}
