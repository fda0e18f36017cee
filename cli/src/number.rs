//! Fractions of any size, read from text and written as text.

use std::fmt;

use dashu_int::UBig;
use fastexp::Int;

/// The largest exponent after an `e`. Without a limit, a short text could stand for a huge number.
const MAX_EXPONENT: u32 = 100_000;
/// So many digits always fit into 128 bits.
const MAX_SHORT_DIGITS: i64 = 38;
/// The hyphen, the minus sign and the en dash.
const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];
/// The slash and the fraction slash.
const SLASHES: [char; 2] = ['/', '⁄'];

/// A fraction, which need not be in lowest terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Fraction {
    is_negative: bool,
    numerator: UBig,
    denominator: UBig,
}

impl Fraction {
    pub const ZERO: Self = Self { is_negative: false, numerator: UBig::ZERO, denominator: UBig::ONE };

    /// Copies a fraction of the library, whose denominator is positive.
    pub fn from_ints(numerator: Int, denominator: Int) -> Self {
        Self {
            is_negative: numerator.is_negative(),
            numerator: UBig::from_words(numerator.limbs()),
            denominator: UBig::from_words(denominator.limbs()),
        }
    }

    /// Reads a whole number, a decimal or a percentage, or a quotient of two such numbers.
    pub fn parse(text: &str) -> Option<Self> {
        if let Some(short) = Self::parse_short(text.as_bytes()) {
            return Some(short);
        }
        let (dividend, divisor) = text.split_once(SLASHES).unwrap_or((text, "1"));
        let dividend = Self::parse_decimal(dividend.trim())?;
        let divisor = Self::parse_decimal(divisor.trim())?;
        if divisor.numerator.is_zero() {
            return None;
        }
        Some(Self {
            is_negative: dividend.is_negative != divisor.is_negative,
            numerator: dividend.numerator * divisor.denominator,
            denominator: dividend.denominator * divisor.numerator,
        })
    }

    /// Reads a decimal such as `-2.5e-1` whose digits fit into two words. That takes far less time than any other number.
    #[inline(always)]
    pub fn parse_short(text: &[u8]) -> Option<Self> {
        let unsigned = text.strip_prefix(b"-").unwrap_or(text);
        let mut significand = 0u128;
        let mut digits = 0;
        let mut whole_digits = None;
        let mut exponent = 0;
        for (position, &byte) in unsigned.iter().enumerate() {
            match byte {
                b'0'..=b'9' if digits < MAX_SHORT_DIGITS => {
                    significand = 10 * significand + u128::from(byte - b'0');
                    digits += 1;
                }
                b'.' if whole_digits.is_none() => whole_digits = Some(digits),
                b'e' | b'E' => {
                    exponent = parse_exponent(str::from_utf8(&unsigned[position + 1..]).ok()?)?;
                    break;
                }
                _ => return None,
            }
        }
        let decimals = digits - whole_digits.unwrap_or(digits);
        (digits > 0)
            .then(|| Self::scaled(unsigned.len() < text.len(), significand.into(), exponent - decimals))
    }

    /// Returns ±significand·10^exponent.
    #[inline]
    fn scaled(is_negative: bool, significand: UBig, exponent: i64) -> Self {
        match exponent {
            0 => Self { is_negative, numerator: significand, denominator: UBig::ONE },
            1.. => {
                Self { is_negative, numerator: significand * power_of_ten(exponent), denominator: UBig::ONE }
            }
            ..0 => Self { is_negative, numerator: significand, denominator: power_of_ten(-exponent) },
        }
    }

    /// Reads a number such as `12`, `-2.5e-1` or `25%`.
    fn parse_decimal(text: &str) -> Option<Self> {
        let is_percentage = text.ends_with('%');
        let signed = text.strip_suffix('%').map_or(text, str::trim_end);
        let is_negative = signed.starts_with(MINUS_SIGNS);
        let unsigned = signed.strip_prefix(MINUS_SIGNS).or(signed.strip_prefix('+')).unwrap_or(signed);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));

        let digits = [whole, decimals].concat();
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let mut exponent = parse_exponent(exponent)? - decimals.len() as i64;
        if is_percentage {
            exponent -= 2;
        }
        let significand = digits.parse::<UBig>().ok()?;
        Some(Self::scaled(is_negative, significand, exponent))
    }

    /// Returns the value if it can be the index of a term: a whole number from 0 on.
    pub fn to_index(&self) -> Option<usize> {
        if self.is_negative {
            return None;
        }
        let remainder = &self.numerator % &self.denominator;
        if !remainder.is_zero() {
            return None;
        }
        let quotient = &self.numerator / &self.denominator;
        quotient.try_into().ok()
    }

    /// Returns the numerator and the denominator, as the library takes them.
    pub fn as_ints(&self) -> [Int<'_>; 2] {
        let numerator = Int::new(self.numerator.as_words(), self.is_negative);
        let denominator = Int::new(self.denominator.as_words(), false);
        [numerator, denominator]
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative { "-" } else { "" };
        write!(formatter, "{sign}{}", self.numerator)?;
        if !self.denominator.is_one() {
            write!(formatter, "/{}", self.denominator)?;
        }
        Ok(())
    }
}

fn parse_exponent(text: &str) -> Option<i64> {
    let exponent: i32 = match text.strip_prefix('−') {
        Some(digits) => format!("-{digits}").parse().ok()?,
        None => text.parse().ok()?,
    };
    if exponent.unsigned_abs() <= MAX_EXPONENT { Some(i64::from(exponent)) } else { None }
}

/// Returns 10^exponent, for an exponent from 0 on.
fn power_of_ten(exponent: i64) -> UBig {
    match 10u128.checked_pow(exponent as u32) {
        Some(power) => power.into(),
        None => UBig::from(10u8).pow(exponent as usize),
    }
}
