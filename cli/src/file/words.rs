//! Whether a cell is a name or a value.

use fastexp::{FloatContext, Formula};

use crate::number::Fraction;

/// These words stand for a value, or for a missing one.
const VALUES: &str = "nan na n/a null none nil missing unknown empty blank tbd inf infinity true false \
    zero one two three four five six seven eight nine ten half";

pub fn is_number(word: &str) -> bool {
    Fraction::parse(&word.replace(',', ".")).is_some()
}

/// Whether a cell can only be a name: no number, no formula for one, and no number with a slip in it.
pub fn is_name(cell: &str) -> bool {
    let is_plain = |word: &str| {
        let has_digit = word.contains(|c: char| c.is_ascii_digit());
        !is_number(word) && (!has_digit || word.chars().all(|c| c.is_alphanumeric() || c == '_'))
    };
    cell.starts_with(char::is_alphabetic)
        && cell.split_whitespace().all(is_plain)
        && !is_value(cell)
        && !is_constant(cell)
}

/// Whether a cell is a number, a word for one, or one in which a letter stands for a digit.
pub fn is_value(cell: &str) -> bool {
    let mended = cell.replace(['O', 'o'], "0").replace(['l', 'I'], "1");
    is_number(&mended) || VALUES.split(' ').any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell is such as `pi`, `sqrt(e)` or `ln2`.
pub fn is_constant(cell: &str) -> bool {
    let letters = cell.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_call = letters.len() > 1 && letters.len() < cell.len();
    let text = if is_call { format!("{letters}({})", &cell[letters.len()..]) } else { cell.into() };
    let formula = Formula::new(&text).variables(crate::constant::NO_VARIABLE);
    cell.len() < 40 && FloatContext::new().is_ok_and(|context| context.expand(&mut [0.0], formula).is_ok())
}
