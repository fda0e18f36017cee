//! The numbers that options take.

use fastexp::{Formula, Int, IntContext};

/// With this as its variable, a text that has an x is refused, and any other is a constant.
pub const NO_VARIABLE: &str = "noVariableAtAll";

/// A whole number below 2^64, which may be written in hexadecimal or as a formula.
pub fn word(text: &str) -> Result<u64, String> {
    const RANGE: &str = "it must be a whole number from 0 to 2^64 - 1";
    let text = without_separators(text.trim());
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        return u64::from_str_radix(&digits.replace('_', ""), 16).map_err(|_| RANGE.into());
    }
    let context = IntContext::new().map_err(|error| error.to_string())?;
    let formula = Formula::new(&text).variables(NO_VARIABLE);
    let ([above, below], _) = context.expand(1, formula).map_err(|refusal| refusal.to_string())?;
    let is_whole = below.get(0).map(Int::limbs) == Some(&[1]);
    let value = above.get(0).filter(|x| is_whole && !x.is_negative() && x.limbs().len() <= 1);
    value.map(|x| x.limbs().first().copied().unwrap_or(0)).ok_or(RANGE.into())
}

/// Drops the underscores of 1_000_000, and keeps that of a function's name.
fn without_separators(text: &str) -> String {
    let follows_digit = |at: usize| text[..at].ends_with(|c: char| c.is_ascii_digit());
    text.char_indices().filter(|&(at, c)| c != '_' || !follows_digit(at)).map(|(_, c)| c).collect()
}

/// Such as 10^9, 512M or 1.5GiB. Each unit is 1024 of the one before.
pub fn bytes(text: &str) -> Result<usize, String> {
    let text = text.to_ascii_lowercase();
    if text.starts_with("0x") {
        return word(&text).map(|bytes| bytes as usize);
    }
    let size = text.trim_end_matches('b').trim_end_matches('i');
    let with_unit =
        |(power, unit)| size.strip_suffix(unit).map(|count| format!("floor(({count})*1024^{power})"));
    word(&(1..).zip("kmgt".chars()).find_map(with_unit).unwrap_or(size.into())).map(|bytes| bytes as usize)
}
