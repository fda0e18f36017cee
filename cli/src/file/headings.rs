//! Which rows are titles and headings. A value that passed for one would shift every later term.

use super::row::Row;
use super::words::{is_constant, is_name, is_number, is_value};

/// A column under one of these holds the indices. Of two such headings, the earlier one counts.
const INDICES: [&str; 11] = ["k", "index", "idx", "n", "i", "j", "power", "degree", "exponent", "x", "term"];
/// The headings from this one on may also stand above values.
pub const FIRST_WEAK_INDEX: usize = 9;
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
    let body = &rest[blank_lines..];
    // Under the heading of a single column, a blank line may be its first cell.
    let is_column = heading.is_some() && body.len() > 1 && body.iter().all(|row| row.filled().count() <= 1);
    Ok((heading.map(|(_, row)| row), if is_column { rest } else { body }))
}

fn is_blank(row: &Row) -> bool {
    row.cells.is_empty() && !row.is_empty_cell
}

fn is_heading(row: &Row) -> bool {
    let mut cells = row.filled();
    let is_single = row.filled().count() == 1;
    let starts_with_name = cells.next().is_some_and(|first| {
        if is_single {
            is_name(first)
        } else {
            has_letter(first) && !is_value(first) && (first.len() == 1 || !is_constant(first))
        }
    });
    starts_with_name && cells.all(|cell| !is_number(cell))
}

fn is_title(row: &Row) -> bool {
    let words = row.filled().flat_map(str::split_whitespace);
    let has_word =
        words.clone().any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2 && !is_value(word));
    let starts_with_value =
        words.clone().next().is_some_and(|word| is_number(word) && word.parse::<u32>().is_err());
    has_word && !starts_with_value && words.filter(|word| is_number(word)).count() <= MAX_NUMBERS_IN_TITLE
}

fn has_letter(cell: &str) -> bool {
    cell.contains(char::is_alphabetic)
}

/// How surely a heading stands above indices, from 0 for the surest.
pub fn rank_as_index(heading: &str) -> Option<usize> {
    INDICES.iter().position(|word| word.eq_ignore_ascii_case(heading))
}
