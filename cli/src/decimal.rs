//! Rounded numbers as text.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use fastexp::Int;

/// log10(2), times 2^64.
const LOG10_OF_2: i128 = 5_553_023_288_523_357_132;
/// The further bits that a power of 5 keeps. Each of its up to 64 squarings doubles its relative error.
const POWER_GUARD_BITS: usize = 128;
/// A number below 10 to this power is written with an exponent.
const MIN_PLAIN_POWER: i64 = -4;

/// Returns the shortest digits that read back as x.
pub fn shortest(x: f64) -> String {
    match x.abs() {
        0.0 => "0".into(),
        1e-4..1e16 => format!("{x}"),
        _ => format!("{x:e}"),
    }
}

/// Returns mantissa·2^exponent to this many significant digits, without the zeros that end a fraction.
pub fn rounded(mantissa: Int, exponent: i64, digits: usize) -> String {
    let magnitude = UBig::from_words(mantissa.limbs());
    if magnitude.is_zero() {
        return "0".into();
    }
    let text = Scientific::round(&magnitude, exponent, digits).to_text();
    if mantissa.is_negative() { format!("-{text}") } else { text }
}

/// A positive number in scientific notation.
struct Scientific {
    /// The significant digits, without a point.
    digits: String,
    /// The power of ten that the first digit stands for.
    power: i64,
}

impl Scientific {
    /// Rounds magnitude·2^exponent to `count` digits.
    fn round(magnitude: &UBig, exponent: i64, count: usize) -> Self {
        let bits = fastexp::bits_for_digits(count) + POWER_GUARD_BITS;
        let top_bit = i128::from(exponent) + magnitude.bit_len() as i128 - 1;
        // The power starts no higher than it should, however the constant is rounded, and rises until no digit is left over.
        let mut power = ((top_bit * LOG10_OF_2 - top_bit.abs()) >> 64) as i64;
        loop {
            let last_power = power + 1 - count as i64;
            let digits = over_power_of_ten(magnitude, exponent, last_power, bits).to_string();
            if digits.len() <= count {
                return Self { digits, power };
            }
            power += 1;
        }
    }

    /// Writes an exponent only if the number is tiny, or if its digits end before the point.
    fn to_text(&self) -> String {
        if (MIN_PLAIN_POWER..0).contains(&self.power) {
            let zeros = "0".repeat(self.power.unsigned_abs() as usize);
            with_point(&format!("{zeros}{}", self.digits), 1)
        } else if (0..self.digits.len() as i64).contains(&self.power) {
            with_point(&self.digits, self.power as usize + 1)
        } else {
            format!("{}e{}", with_point(&self.digits, 1), self.power)
        }
    }
}

/// Puts a point after `whole_len` digits, and drops the zeros that end the fraction.
fn with_point(digits: &str, whole_len: usize) -> String {
    let (whole, fraction) = digits.split_at(whole_len);
    let fraction = fraction.trim_end_matches('0');
    if fraction.is_empty() { whole.to_owned() } else { format!("{whole}.{fraction}") }
}

/// Returns the whole number nearest to magnitude·2^exponent/10^power, with the power of 5 cut to `bits`.
fn over_power_of_ten(magnitude: &UBig, exponent: i64, power: i64, bits: usize) -> UBig {
    let five = PowerOfFive::new(power.unsigned_abs(), bits);
    // The quotient gets one bit after the point, by which it is then rounded.
    let shift = exponent - power - power.signum() * five.dropped_bits + 1;
    let (numerator, denominator) =
        if power < 0 { (magnitude * five.leading, UBig::ONE) } else { (magnitude.clone(), five.leading) };
    let numerator = numerator << shift.max(0) as usize;
    let denominator = denominator << (-shift).max(0) as usize;
    let doubled = numerator / denominator;
    (doubled + 1u8) >> 1
}

/// A power of 5, approximated by `leading`·2^`dropped_bits`.
struct PowerOfFive {
    leading: UBig,
    dropped_bits: i64,
}

impl PowerOfFive {
    /// Computes 5^power by repeated squaring, and keeps the leading `bits` of each step.
    fn new(power: u64, bits: usize) -> Self {
        let mut leading = UBig::ONE;
        let mut dropped_bits = 0;
        for bit in (0..u64::BITS - power.leading_zeros()).rev() {
            let factor: u8 = if (power >> bit) & 1 == 1 { 5 } else { 1 };
            let product = leading.sqr() * factor;
            let excess = product.bit_len().saturating_sub(bits);
            leading = product >> excess;
            dropped_bits = 2 * dropped_bits + excess as i64;
        }
        Self { leading, dropped_bits }
    }
}
