//! Whether a cell is a name or a value.

use fastexp::{FloatContext, Formula};

use crate::constant::NO_VARIABLE;
use crate::number::Fraction;

/// The words that stand for a value, or for a missing one.
const VALUE_WORDS: &str = "nan na n/a null none nil missing unknown empty blank tbd inf infinity true false \
    zero one two three four five six seven eight nine ten half";
/// A cell of more bytes than this is taken for prose, and is not evaluated.
const MAX_CONSTANT_LEN: usize = 39;

/// Returns whether a word is a number, with a decimal point or a decimal comma.
pub fn is_number(word: &str) -> bool {
    Fraction::parse(&word.replace(',', ".")).is_some()
}

/// Returns whether a cell can only be a name: it is no number, no formula for one, and no mistyped one.
pub fn is_name(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic)
        && cell.split_whitespace().all(may_be_part_of_name)
        && !is_value(cell)
        && !is_constant(cell)
}

/// Returns whether a word fits into a name. A word with digits must look like an identifier, such as `p_1`.
fn may_be_part_of_name(word: &str) -> bool {
    let has_digit = word.contains(|c: char| c.is_ascii_digit());
    let is_identifier = word.chars().all(|c| c.is_alphanumeric() || c == '_');
    !is_number(word) && (!has_digit || is_identifier)
}

/// Returns whether a cell is a number, a word for one, or a number in which a letter stands for a digit.
pub fn is_value(cell: &str) -> bool {
    let with_digits = cell.replace(['O', 'o'], "0").replace(['l', 'I'], "1");
    is_number(&with_digits) || VALUE_WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(cell))
}

/// Returns whether a cell is a formula for a number, such as `pi`, `sqrt(e)` or `ln2`.
pub fn is_constant(cell: &str) -> bool {
    if cell.len() > MAX_CONSTANT_LEN {
        return false;
    }
    let Ok(context) = FloatContext::new() else { return false };
    let text = with_call_brackets(cell);
    let formula = Formula::new(&text).variables(NO_VARIABLE);
    context.expand(&mut [0.0], formula).is_ok()
}

/// Rewrites `ln2` as `ln(2)`. A single letter with digits, such as `p1`, stays as it is.
fn with_call_brackets(cell: &str) -> String {
    let function = cell.trim_end_matches(|c: char| c.is_ascii_digit());
    let argument = &cell[function.len()..];
    let is_call = function.len() > 1 && !argument.is_empty();
    if is_call { format!("{function}({argument})") } else { cell.to_owned() }
}
