//! Rounded numbers as text.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use fastexp::Int;

/// log10(2), times 2^64.
const LOG_OF_2: i128 = 5_553_023_288_523_357_132;

/// The shortest digits that read back as x.
pub fn shortest(x: f64) -> String {
    match x.abs() {
        0.0 => "0".into(),
        1e-4..1e16 => format!("{x}"),
        _ => format!("{x:e}"),
    }
}

/// The precision that leaves the last of so many digits nearly always the nearest.
pub fn bits_for(digits: usize) -> usize {
    digits * 10 / 3 + 12
}

/// mantissa·2^exponent to so many significant digits, less the zeros that end a fraction.
pub fn rounded(mantissa: Int, exponent: i64, digits: usize) -> String {
    let size = UBig::from_words(mantissa.limbs());
    if size.is_zero() {
        return "0".into();
    }
    let mut first = (((i128::from(exponent) + size.bit_len() as i128 - 1) * LOG_OF_2) >> 64) as i64 - 1;
    let text = loop {
        let text =
            over_power_of_ten(&size, exponent, first + 1 - digits as i64, bits_for(digits) + 128).to_string();
        if text.len() <= digits {
            break text;
        }
        first += 1;
    };
    let with_point = |text: &str, place| {
        let (whole, fraction) = text.split_at(place);
        format!("{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').to_owned()
    };
    let size = match first {
        -4..0 => with_point(&("0".repeat(-first as usize) + &text), 1),
        0.. if (first as usize) < digits => with_point(&text, first as usize + 1),
        _ => format!("{}e{first}", with_point(&text, 1)),
    };
    if mantissa.is_negative() { format!("-{size}") } else { size }
}

/// The whole number nearest to size·2^exponent/10^power, with the power of 5 cut to so many bits.
fn over_power_of_ten(size: &UBig, exponent: i64, power: i64, bits: usize) -> UBig {
    let mut five = UBig::ONE;
    let mut dropped = 0;
    for bit in (0..u64::BITS).rev() {
        five = five.sqr() * if power.unsigned_abs() >> bit & 1 == 1 { 5u8 } else { 1 };
        let excess = five.bit_len().saturating_sub(bits);
        (five, dropped) = (five >> excess, 2 * dropped + excess as i64);
    }
    let (above, below) = if power < 0 { (size * five, UBig::ONE) } else { (size.clone(), five) };
    let shift = exponent - power - power.signum() * dropped + 1;
    ((above << shift.max(0) as usize) / (below << (-shift).max(0) as usize) + 1u8) >> 1
}
