//! The numbers that options take.

use fastexp::{Formula, IntContext};

/// A variable that no text uses. A formula in it is a constant, or is refused for a name such as x.
pub const NO_VARIABLE: &str = "noVariableAtAll";

const OUT_OF_RANGE: &str = "it must be a whole number from 0 to 2^64 - 1";
/// The units of memory. The first is 1024 bytes, and each is 1024 times the one before.
const UNITS: [char; 4] = ['k', 'm', 'g', 't'];

/// Reads a whole number below 2^64, which may be written in hexadecimal or as a formula.
pub fn parse_u64(text: &str) -> Result<u64, String> {
    let text = without_separators(text.trim());
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(&digits.replace('_', ""), 16).map_err(|_| OUT_OF_RANGE.into()),
        None => evaluate(&text),
    }
}

/// Reads an amount of memory, such as 10^9, 512M or 1.5GiB.
pub fn parse_bytes(text: &str) -> Result<usize, String> {
    let text = text.to_ascii_lowercase();
    // A hexadecimal number may end in the digit b, which is no unit.
    let without_unit = if text.starts_with("0x") { text } else { unit_as_factor(&text) };
    Ok(parse_u64(&without_unit)? as usize)
}

/// Evaluates a constant formula exactly, and refuses a value that does not fit a `u64`.
fn evaluate(text: &str) -> Result<u64, String> {
    let context = IntContext::new().map_err(|error| error.to_string())?;
    let formula = Formula::new(text).variables(NO_VARIABLE);
    let ([numerators, denominators], _) = context.expand(1, formula).map_err(|error| error.to_string())?;

    let is_whole = denominators.get(0).is_some_and(|denominator| denominator.limbs() == [1]);
    let numerator = numerators.get(0).unwrap_or_default();
    if !is_whole || numerator.is_negative() || numerator.limbs().len() > 1 {
        return Err(OUT_OF_RANGE.into());
    }
    Ok(numerator.limbs().first().copied().unwrap_or(0))
}

/// Drops the underscores of 1_000_000, and keeps an underscore in the name of a function.
fn without_separators(text: &str) -> String {
    let mut kept = String::new();
    let mut follows_digit = false;
    for c in text.chars() {
        let is_separator = c == '_' && follows_digit;
        if !is_separator {
            kept.push(c);
        }
        follows_digit = c.is_ascii_digit();
    }
    kept
}

/// Rewrites an amount of memory in lower case as a formula: `1.5gib` becomes `floor((1.5)*1024^3)`.
fn unit_as_factor(text: &str) -> String {
    let amount = text.trim_end_matches('b').trim_end_matches('i');
    for (position, unit) in UNITS.into_iter().enumerate() {
        if let Some(count) = amount.strip_suffix(unit) {
            let power = position + 1;
            return format!("floor(({count})*1024^{power})");
        }
    }
    amount.to_owned()
}
