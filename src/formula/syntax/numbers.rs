//! How a number is spelled.

use super::tree::Item;
use crate::formula::ratio::Ratio;
use crate::formula::source::Place;

/// The raised digits, from 0 to 9.
pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
/// A written exponent saturates at this size, so that reading it cannot overflow.
const MAX_EXPONENT: i64 = 1 << 56;

/// Returns the length of the number that `text` starts with.
///
/// A point belongs to the number unless it starts `..`.
/// An exponent needs digits, so that `2e^x` is a product.
pub fn number_len(text: &[u8]) -> usize {
    let after_digits = |start: usize| start + text[start..].iter().take_while(|c| c.is_ascii_digit()).count();
    let mut len = after_digits(0);
    if text.get(len) == Some(&b'.') && text.get(len + 1) != Some(&b'.') {
        len = after_digits(len + 1);
    }
    match text[len..] {
        [b'e' | b'E', b'0'..=b'9', ..] => after_digits(len + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => after_digits(len + 2),
        _ => len,
    }
}

/// Returns the plain or raised digits in `text`, from the highest, and skips all other characters.
pub fn digits(text: &str) -> impl DoubleEndedIterator<Item = u64> {
    text.chars().filter_map(|c| match c.to_digit(10) {
        Some(digit) => Some(u64::from(digit)),
        None => SUPERSCRIPTS.iter().position(|&raised| raised == c).map(|digit| digit as u64),
    })
}

/// Returns the item for the `Number` token at `place`.
pub fn number(text: &str, place: Place) -> Item {
    let word = &text[place.range()];
    let (mantissa, written_exponent) = word.split_once(['e', 'E']).unwrap_or((word, ""));

    let size = digits(written_exponent).fold(0, |size, digit| (10 * size + digit as i64).min(MAX_EXPONENT));
    let signed_size = if written_exponent.starts_with('-') { -size } else { size };
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i64);
    let exponent = signed_size - decimals;

    match small_value(mantissa, exponent) {
        Some(value) => Item::Small(value),
        None => Item::Large(Place { end: place.start + mantissa.len() as u32, ..place }, exponent),
    }
}

/// Returns the digits of `mantissa` times 10^exponent, if both factors and their product fit in a `Ratio`.
fn small_value(mantissa: &str, exponent: i64) -> Option<Ratio> {
    let mut whole = 0i64;
    for digit in digits(mantissa) {
        whole = whole.checked_mul(10)?.checked_add(digit as i64)?;
    }
    if whole == 0 {
        return Some(Ratio::ZERO);
    }
    let scale = Ratio::whole(10).pow(exponent)?;
    Ratio::whole(whole).times(scale)
}
