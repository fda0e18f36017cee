//! From a text to rows of cells.

use super::row::Row;
use super::words::is_name;

/// The rows of a text. A blank line is a row without cells, and a line that is only a comment is none.
pub fn split(text: &str) -> Result<Vec<Row>, String> {
    let is_one_line = text.lines().filter(|line| !without_comment(line).trim().is_empty()).count() == 1;
    let lines: Vec<&str> = text.lines().map(|line| content(line, is_one_line)).collect();
    let separator = separator(&lines);

    // The reader would skip a blank line, so each line gets one more separator.
    let mut padded = String::with_capacity(text.len() + lines.len());
    for line in &lines {
        let is_blank = |c: char| separator == b' ' && c == '\t';
        padded.extend(line.chars().map(|c| if is_blank(c) { ' ' } else { c }));
        padded.extend([char::from(separator), '\n']);
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(padded.as_bytes());

    let is_comment: Vec<bool> =
        text.lines().map(|line| line.contains('#') && without_comment(line).trim().is_empty()).collect();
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

/// A line without its comment and the brackets of a list.
fn content(line: &str, is_only_line: bool) -> &str {
    let line = without_comment(line);
    let list = if is_only_line { without_name(line) } else { line };
    // A tab at the start is an empty cell.
    let is_blank = |c: char| c.is_whitespace() && c != '\t';
    let list = list.trim_matches(is_blank);
    let has_words = list.contains(is_letter_of_word);
    if has_words {
        list
    } else {
        list.trim_start_matches(['[', '{']).trim_end_matches([']', '}']).trim_matches(is_blank)
    }
}

/// A number may have an e.
fn is_letter_of_word(c: char) -> bool {
    c.is_alphabetic() && !matches!(c, 'e' | 'E')
}

/// A spreadsheet's error, such as `#DIV/0!` or `#N/A`, is a cell and no comment.
fn without_comment(line: &str) -> &str {
    let is_error = |cell: &str| {
        let word = cell.split([',', ';', '\t', ' ', '"']).next().unwrap_or_default();
        word.starts_with(char::is_uppercase)
            && !word.contains(char::is_lowercase)
            && (word.ends_with(['!', '?']) || word.contains('/') || ["NV", "NA"].contains(&word))
    };
    line.match_indices('#').find(|(at, _)| !is_error(&line[at + 1..])).map_or(line, |(at, _)| &line[..at])
}

/// A name may stand before a list, as in `A000108: 1, 1, 2` and `v = [1, 2]`.
fn without_name(line: &str) -> &str {
    let Some((name, list)) = line.split_once([':', '=']) else { return line };
    let is_list = list.trim().contains([',', ' ']) && !list.contains(is_letter_of_word);
    if is_list && is_name(name.trim()) && !name.contains([',', ';', '\t']) {
        list.trim_start_matches('=').trim().trim_end_matches(';')
    } else {
        line
    }
}

/// What separates the cells. The lines of numbers decide that, since a title may have any mark.
fn separator(lines: &[&str]) -> u8 {
    let of_numbers: Vec<&str> = lines
        .iter()
        .copied()
        .filter(|line| !line.trim().is_empty() && !line.contains(is_letter_of_word))
        .collect();
    let last = lines.iter().copied().rfind(|line| !line.trim().is_empty()).unwrap_or("");
    let deciding = if of_numbers.is_empty() { vec![last] } else { of_numbers };
    let has = |mark: char| deciding.iter().any(|line| line.contains(mark));
    // A b-file may mix tabs and blanks, and blanks may separate numbers that have decimal commas.
    let has_blanks_alone = |line: &&str| !line.contains('\t') && line.contains(' ');
    let is_split_by_commas = |line: &&str| {
        let is_spaced = line.contains(", ") || line.contains(" ,") || line.ends_with(',');
        line.contains(',')
            && (is_spaced
                || !line.contains([' ', '\t'])
                || line.contains(['"', '%'])
                || line.contains(is_letter_of_word))
    };
    if has(';') {
        b';'
    } else if has('|') {
        b'|'
    } else if has('\t') && !deciding.iter().any(has_blanks_alone) {
        b'\t'
    } else if deciding.iter().any(is_split_by_commas) {
        b','
    } else {
        b' '
    }
}
