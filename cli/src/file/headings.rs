//! Which rows are titles and headings. A value that passed for one would shift every later term.

use fastexp::{FloatContext, Formula};

use super::cells::Row;
use crate::number::Fraction;

/// These words stand for a value, or for a missing one.
const VALUES: [&str; 13] =
    ["nan", "na", "n/a", "null", "none", "nil", "inf", "infinity", "true", "false", "zero", "one", "half"];
/// A column under one of these holds the indices.
const INDICES: [&str; 11] = ["k", "n", "i", "j", "x", "index", "idx", "power", "degree", "exponent", "term"];
/// A line with more numbers than this is no title.
const MAX_NUMBERS_IN_TITLE: usize = 3;

/// The heading, if there is one, and the rows from the first number to the last.
pub fn separate(rows: &[Row]) -> Result<(Option<&Row>, &[Row]), String> {
    let Some(last) = rows.iter().rposition(|row| !row.cells.is_empty()) else {
        return Err("it has no numbers.".into());
    };
    let rows = &rows[..=last];
    // A title may have a number in it if a heading follows.
    let front =
        rows[..last].iter().take_while(|row| row.cells.is_empty() || is_heading(row) || is_title(row));
    let heading = front.enumerate().filter(|(_, row)| is_heading(row)).last();
    let rest = &rows[heading.map_or(0, |(position, _)| position + 1)..];
    let blank_lines = rest.iter().take_while(|row| is_blank(row)).count();
    Ok((heading.map(|(_, row)| row), &rest[blank_lines..]))
}

fn is_blank(row: &Row) -> bool {
    row.cells.is_empty() && !row.is_empty_cell
}

fn is_heading(row: &Row) -> bool {
    let mut cells = row.filled();
    let is_single = row.filled().count() == 1;
    let starts_with_name = cells
        .next()
        .is_some_and(|first| if is_single { is_name(first) } else { has_letter(first) && !is_value(first) });
    starts_with_name && cells.all(|cell| !is_number(cell))
}

fn is_title(row: &Row) -> bool {
    let words = row.filled().flat_map(str::split_whitespace);
    let has_word =
        words.clone().any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2 && !is_value(word));
    has_word && words.filter(|word| is_number(word)).count() <= MAX_NUMBERS_IN_TITLE
}

fn has_letter(cell: &str) -> bool {
    cell.contains(char::is_alphabetic)
}

fn is_number(word: &str) -> bool {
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
fn is_value(cell: &str) -> bool {
    let mended = cell.replace(['O', 'o'], "0").replace(['l', 'I'], "1");
    is_number(&mended) || VALUES.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell is such as `pi` or `sqrt(e)`.
fn is_constant(cell: &str) -> bool {
    let formula = Formula::new(cell).variables(crate::arguments::NO_VARIABLE);
    cell.len() < 40 && FloatContext::new().is_ok_and(|context| context.formula(&mut [0.0], formula).is_ok())
}

pub fn names_indices(heading: &str) -> bool {
    INDICES.iter().any(|word| word.eq_ignore_ascii_case(heading))
}
