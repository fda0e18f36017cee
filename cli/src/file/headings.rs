//! Which rows are titles and headings. A value that passed for one would shift every later term.

use super::row::Row;
use super::words::{is_constant, is_name, is_number, is_value};

/// The headings that stand only above indices, with the likeliest first.
const SURE_INDEX_HEADINGS: [&str; 9] = ["k", "index", "idx", "n", "i", "j", "power", "degree", "exponent"];
/// The headings that stand above indices, but may also stand above values.
const WEAK_INDEX_HEADINGS: [&str; 2] = ["x", "term"];
/// A line with more numbers than this is no title.
const MAX_NUMBERS_IN_TITLE: usize = 3;
/// A title has a word of at least this many letters.
const MIN_TITLE_WORD_LEN: usize = 3;

/// The parts of a file that count. Titles are left out.
pub struct Sections<'a> {
    pub heading: Option<&'a Row>,
    /// The rows from the first value to the last.
    pub body: &'a [Row],
}

/// Finds the heading and the values among the rows of a file.
pub fn separate(rows: &[Row]) -> Result<Sections<'_>, String> {
    let Some(last) = rows.iter().rposition(|row| !row.cells.is_empty()) else {
        return Err("it has no numbers.".into());
    };
    let heading_position = find_heading(&rows[..last]);
    let heading = heading_position.map(|position| &rows[position]);
    let start = heading_position.map_or(0, |position| position + 1);

    let below_heading = &rows[start..=last];
    let blank_lines = below_heading.iter().take_while(|row| is_blank(row)).count();
    let body = &below_heading[blank_lines..];
    // Under the heading of a single column, a blank line may be its first cell, so the line is kept.
    let is_headed_column =
        heading.is_some() && body.len() > 1 && body.iter().all(|row| row.filled_cells().count() <= 1);
    Ok(Sections { heading, body: if is_headed_column { below_heading } else { body } })
}

/// Returns the position of the last heading before the values. A title may have a number in it, so it is
/// skipped only if a heading follows.
fn find_heading(rows: &[Row]) -> Option<usize> {
    let mut heading = None;
    for (position, row) in rows.iter().enumerate() {
        if is_heading(row) {
            heading = Some(position);
        } else if !row.cells.is_empty() && !is_title(row) {
            break;
        }
    }
    heading
}

fn is_blank(row: &Row) -> bool {
    row.cells.is_empty() && !row.is_empty_cell
}

/// Returns whether a row starts with a name and has no number.
fn is_heading(row: &Row) -> bool {
    let mut cells = row.filled_cells();
    let Some(first) = cells.next() else { return false };
    if row.filled_cells().count() == 1 {
        return is_name(first);
    }
    may_head_column(first) && !cells.any(is_number)
}

/// Returns whether a cell may be the first of several headings. There a single letter, such as e, is a name.
fn may_head_column(cell: &str) -> bool {
    let has_letter = cell.contains(char::is_alphabetic);
    has_letter && !is_value(cell) && (cell.len() == 1 || !is_constant(cell))
}

/// Returns whether a row is prose. It may start with a whole number, such as a year, but with no other number.
fn is_title(row: &Row) -> bool {
    let words: Vec<&str> = row.filled_cells().flat_map(str::split_whitespace).collect();
    let has_word = words.iter().any(|word| is_title_word(word));
    let starts_with_value = words.first().is_some_and(|word| is_number(word) && word.parse::<u32>().is_err());
    let numbers = words.iter().filter(|word| is_number(word)).count();
    has_word && !starts_with_value && numbers <= MAX_NUMBERS_IN_TITLE
}

fn is_title_word(word: &str) -> bool {
    let letters = word.chars().filter(|c| c.is_alphabetic()).count();
    letters >= MIN_TITLE_WORD_LEN && !is_value(word)
}

/// Returns how surely a heading stands above indices, from 0 for the surest.
pub fn rank_as_index(heading: &str) -> Option<usize> {
    SURE_INDEX_HEADINGS.iter().chain(&WEAK_INDEX_HEADINGS).position(|word| word.eq_ignore_ascii_case(heading))
}

/// Returns whether a heading never stands above values.
pub fn is_sure_index(heading: &str) -> bool {
    SURE_INDEX_HEADINGS.iter().any(|word| word.eq_ignore_ascii_case(heading))
}
