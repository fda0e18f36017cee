//! From a text to rows of cells.

use super::row::Row;
use super::words::is_name;

/// Returns the rows of a text. A blank line is a row without cells, and a line with only a comment is no row.
pub fn split(text: &str) -> Result<Vec<Row>, String> {
    let is_one_line = text.lines().filter(|line| has_content(line)).count() == 1;
    let lines: Vec<&str> = text.lines().map(|line| content(line, is_one_line)).collect();
    let is_comment: Vec<bool> = text.lines().map(|line| line.contains('#') && !has_content(line)).collect();
    let separator = find_separator(&lines);

    let csv_text = to_csv(&lines, separator, text.len());
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(csv_text.as_bytes());

    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record.map_err(|error| format!("{error}."))?;
        let line = record.position().map_or(1, |position| position.line() as usize);
        if !is_comment[line - 1] {
            rows.push(Row::new(line, lines[line - 1], &record, separator));
        }
    }
    Ok(rows)
}

/// Joins the lines of a text of `text_len` bytes for the CSV reader. The reader would skip a blank line, so
/// each line gets one more separator.
fn to_csv(lines: &[&str], separator: u8, text_len: usize) -> String {
    let tabs_are_spaces = separator == b' ';
    let mut joined = String::with_capacity(text_len + lines.len());
    for line in lines {
        for c in line.chars() {
            joined.push(if tabs_are_spaces && c == '\t' { ' ' } else { c });
        }
        joined.push(char::from(separator));
        joined.push('\n');
    }
    joined
}

/// Returns whether a line has more than white space and a comment.
fn has_content(line: &str) -> bool {
    !without_comment(line).trim().is_empty()
}

/// Returns a line without its comment, and without the name and the brackets of a list.
fn content(line: &str, is_only_line: bool) -> &str {
    let line = without_comment(line);
    let line = if is_only_line { without_name(line) } else { line };
    let line = trim_except_tabs(line);
    if has_words(line) {
        return line;
    }
    let items = line.trim_start_matches(['[', '{']).trim_end_matches([']', '}']);
    trim_except_tabs(items)
}

/// Trims white space but keeps tabs, because a tab at the start of a line follows an empty cell.
fn trim_except_tabs(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_whitespace() && c != '\t')
}

/// Returns whether a line has a letter other than e, which may start the exponent of a number.
fn has_words(line: &str) -> bool {
    line.contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'))
}

/// Cuts a line at the `#` of a comment. A spreadsheet's error, such as `#DIV/0!` or `#N/A`, is a cell.
fn without_comment(line: &str) -> &str {
    for (position, _) in line.match_indices('#') {
        if !starts_with_spreadsheet_error(&line[position + 1..]) {
            return &line[..position];
        }
    }
    line
}

/// Returns whether the text after a `#` is an error such as `DIV/0!`, `NAME?` or `N/A`.
fn starts_with_spreadsheet_error(text: &str) -> bool {
    let word = text.split([',', ';', '\t', ' ', '"']).next().unwrap_or_default();
    let is_in_capitals = word.starts_with(char::is_uppercase) && !word.contains(char::is_lowercase);
    let has_error_mark = word.ends_with(['!', '?']) || word.contains('/');
    is_in_capitals && (has_error_mark || matches!(word, "NV" | "NA"))
}

/// Drops the name before a list, as in `A000108: 1, 1, 2` and `v = [1, 2]`.
fn without_name(line: &str) -> &str {
    let Some((name, list)) = line.split_once([':', '=']) else { return line };
    let is_list = list.trim().contains([',', ' ']) && !has_words(list);
    let is_named_list = is_list && is_name(name.trim()) && !name.contains([',', ';', '\t']);
    if !is_named_list {
        return line;
    }
    // The list may come from an assignment such as `v := [1, 2];`.
    list.trim_start_matches('=').trim().trim_end_matches(';')
}

/// Returns the character that separates the cells.
fn find_separator(lines: &[&str]) -> u8 {
    let lines = deciding_lines(lines);
    let has = |mark: char| lines.iter().any(|line| line.contains(mark));
    // A b-file may have a tab on some lines and a space on others.
    let has_spaces_for_tab = |line: &str| line.contains(' ') && !line.contains('\t');
    if has(';') {
        b';'
    } else if has('|') {
        b'|'
    } else if has('\t') && !lines.iter().copied().any(has_spaces_for_tab) {
        b'\t'
    } else if lines.iter().copied().any(is_split_by_commas) {
        b','
    } else {
        b' '
    }
}

/// Returns the lines that decide the separator. A title may have any mark, so these are the lines without
/// words, or else the last line.
fn deciding_lines<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    let filled = lines.iter().copied().filter(|line| !line.trim().is_empty());
    let of_numbers: Vec<&str> = filled.clone().filter(|line| !has_words(line)).collect();
    if !of_numbers.is_empty() {
        return of_numbers;
    }
    filled.rev().take(1).collect()
}

/// Returns whether a line has commas that separate cells. In `0,5 1,5` they are decimal commas.
fn is_split_by_commas(line: &str) -> bool {
    if !line.contains(',') {
        return false;
    }
    let has_loose_comma = line.contains(", ") || line.contains(" ,") || line.ends_with(',');
    let has_white_space = line.contains([' ', '\t']);
    let may_have_spaces_in_cells = line.contains(['"', '%']) || has_words(line);
    has_loose_comma || !has_white_space || may_have_spaces_in_cells
}
