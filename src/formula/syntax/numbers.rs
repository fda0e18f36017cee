//! How a number is spelled.

use super::tree::Item;
use crate::formula::ratio::Ratio;
use crate::formula::source::Place;

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Digits, a point that does not start `..`, and an exponent if it has digits, so that 2e^x is a product.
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

/// The digits of a number, from the highest.
pub fn digits(text: &str) -> impl DoubleEndedIterator<Item = u64> {
    text.chars().filter_map(|c| {
        c.to_digit(10).map(u64::from).or_else(|| Some(SUPERSCRIPTS.iter().position(|&x| x == c)? as u64))
    })
}

/// What a `Number` token spells.
pub fn number(text: &str, place: Place) -> Item {
    let word = &text[place.range()];
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, ""));
    let size = digits(exponent).fold(0, |size, digit| (10 * size + digit as i64).min(1 << 56));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i64);
    let exponent = if exponent.starts_with('-') { -size } else { size } - decimals;
    let whole =
        digits(mantissa).try_fold(0i64, |whole, digit| whole.checked_mul(10)?.checked_add(digit as i64));
    let small =
        |whole| Ratio::whole(whole).times(Ratio::whole(10).pow(if whole == 0 { 0 } else { exponent })?);
    let place = Place { end: place.start + mantissa.len() as u32, ..place };
    whole.and_then(small).map_or(Item::Large(place, exponent), Item::Small)
}
