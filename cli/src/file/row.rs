//! A row of cells, and the number in each.

use crate::number::Fraction;

/// The digits between two marks of thousands.
pub const GROUP_LEN: usize = 3;

pub struct Row {
    /// The line on which the row starts, counted from 1.
    pub line: usize,
    /// The cells, up to the last one that is not empty.
    pub cells: Box<[Box<str>]>,
    /// Whether spaces separate the cells of the file.
    pub is_split_by_spaces: bool,
    /// Whether the line is `""`, as a spreadsheet saves an empty cell of a single column.
    pub is_empty_cell: bool,
    /// Whether a separating comma stands right before a digit, where it may be a decimal comma too.
    pub has_bare_comma: bool,
    /// Whether a separating comma stands before a space.
    pub has_spaced_comma: bool,
    /// Whether the line has a comma, semicolon, bar or tab, any of which separates cells in some files.
    pub has_separating_mark: bool,
    /// Whether each point may mark thousands, as is usual where semicolons separate cells.
    has_doubtful_points: bool,
}

impl Row {
    /// Makes a row from the `record` that the CSV reader found in the `text` of a line.
    pub fn new(line: usize, text: &str, record: &csv::StringRecord, separator: u8) -> Self {
        let is_split_by_spaces = separator == b' ';
        let mut cells: Vec<Box<str>> = Vec::new();
        for field in record.iter() {
            let cell = unquoted(field);
            // Several spaces in a row are one separator.
            if !(is_split_by_spaces && cell.is_empty()) {
                cells.push(Box::from(cell));
            }
        }
        while cells.last().is_some_and(|cell| cell.is_empty()) {
            cells.pop();
        }

        let is_unquoted_list = separator == b',' && !text.contains('"');
        let has_comma_before_digit =
            text.split(',').skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let has_doubtful_points = separator == b';'
            && cells.iter().all(|cell| !cell.contains('.') || may_mark_thousands(cell, '.'));
        Self {
            line,
            cells: cells.into(),
            is_split_by_spaces,
            is_empty_cell: text == "\"\"",
            has_bare_comma: is_unquoted_list && has_comma_before_digit,
            has_spaced_comma: is_unquoted_list && text.contains(", "),
            has_separating_mark: text.contains([',', ';', '|', '\t']),
            has_doubtful_points,
        }
    }

    /// Returns the text of a cell, which is empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// Returns the cells that are not empty.
    pub fn filled_cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    /// Returns the number in a cell, or a message that names the line.
    pub fn value(&self, column: usize) -> Result<Fraction, String> {
        self.parse_cell(column).map_err(|cause| format!("line {}: {cause}", self.line))
    }

    /// Returns the number in a cell if it can be the index of a term.
    pub fn index(&self, column: usize) -> Option<usize> {
        self.value(column).ok()?.to_index()
    }

    fn parse_cell(&self, column: usize) -> Result<Fraction, String> {
        let cell = self.cell(column);
        if cell.is_empty() {
            return Err("a value is missing. Write 0 if that is meant.".into());
        }
        if may_mark_thousands(cell, ',') {
            return Err(format!(
                "the comma in {cell} may be decimal or mark thousands. Write a point, or no comma."
            ));
        }
        if self.has_doubtful_points && may_mark_thousands(cell, '.') {
            return Err(format!(
                "between semicolons, the point in {cell} may mark thousands. Write {cell}0, or no point."
            ));
        }
        if self.may_continue_number(column) {
            return Err(format!(
                "{cell} may be part of a number that starts before it. Write decimal points and no marks for thousands."
            ));
        }
        Fraction::parse(&cell.replace(',', ".")).ok_or_else(|| why_no_number(cell))
    }

    /// Returns whether a cell may be the rest of the number before it, as in `1,000` or `1 050`.
    fn may_continue_number(&self, column: usize) -> bool {
        let has_leading_zero = matches!(self.cell(column).as_bytes(), [b'0', b'0'..=b'9', ..]);
        let follows_cell = column > 0 && !self.cell(column - 1).is_empty();
        let has_doubtful_separator = self.has_bare_comma || self.is_split_by_spaces;
        has_leading_zero && follows_cell && has_doubtful_separator
    }
}

/// Returns the content of a field. A spreadsheet may save the cell 1 as `="1"` or as `'1`.
fn unquoted(field: &str) -> &str {
    field.trim().trim_start_matches('=').trim_matches(['"', '\'']).trim()
}

/// Returns whether the first `mark` in a number may separate its thousands, as in `1,234`.
fn may_mark_thousands(cell: &str, mark: char) -> bool {
    let unsigned = cell.trim_start_matches(['-', '−']);
    let Some((head, tail)) = unsigned.split_once(mark) else { return false };
    tail.len() == GROUP_LEN && (1..=GROUP_LEN).contains(&head.len()) && head != "0"
}

fn why_no_number(cell: &str) -> String {
    if cell.contains(char::REPLACEMENT_CHARACTER) {
        format!("{cell:.40} has bytes that are not UTF-8. Save the file as UTF-8.")
    } else {
        format!("{cell:.40} is no number or fraction. Write such as 12345, -0.25, 1e-3 or 2/3.")
    }
}
