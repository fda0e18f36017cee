//! A row of cells, and the number in each.

use crate::number::Fraction;

pub struct Row {
    pub line: usize,
    /// There is no empty cell at the end.
    pub cells: Box<[Box<str>]>,
    pub separator: u8,
    /// Whether the line is `""`, as a spreadsheet saves an empty cell of a single column.
    pub is_empty_cell: bool,
    /// Whether a comma stands right before a digit, where it may be a decimal comma too.
    pub has_bare_comma: bool,
    pub has_spaced_comma: bool,
    /// Whether it has a mark that separates cells in some file.
    pub has_mark: bool,
    /// Whether it has semicolons, as where points mark thousands, and no point that must be decimal.
    has_doubtful_points: bool,
}

/// Whether a number's `mark` may be one of thousands.
fn is_grouped(cell: &str, mark: char) -> bool {
    let parts = cell.trim_start_matches(['-', '−']).split_once(mark);
    parts.is_some_and(|(head, tail)| tail.len() == 3 && (1..=3).contains(&head.len()) && head != "0")
}

impl Row {
    pub fn new(line: usize, text: &str, record: &csv::StringRecord, separator: u8) -> Self {
        // A spreadsheet may save a cell as ="1", or with a quote before it.
        let cells =
            record.iter().map(|cell| cell.trim().trim_start_matches('=').trim_matches(['"', '\'']).trim());
        let is_kept = |cell: &&str| separator != b' ' || !cell.is_empty();
        let mut cells: Vec<Box<str>> = cells.filter(is_kept).map(Box::from).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        let is_unquoted_list = separator == b',' && !text.contains('"');
        let precedes_digit =
            text.split(',').skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let has_doubtful_points =
            separator == b';' && cells.iter().all(|cell| !cell.contains('.') || is_grouped(cell, '.'));
        Self {
            line,
            has_doubtful_points,
            cells: cells.into(),
            separator,
            is_empty_cell: text == "\"\"",
            has_bare_comma: is_unquoted_list && precedes_digit,
            has_spaced_comma: is_unquoted_list && text.contains(", "),
            has_mark: text.contains([',', ';', '|', '\t']),
        }
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    pub fn value(&self, column: usize) -> Result<Fraction, String> {
        let cell = self.cell(column);
        let is_padded = cell.starts_with('0') && cell.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
        let follows_number = column > 0 && !self.cell(column - 1).is_empty();
        let cause = if cell.is_empty() {
            "a value is missing. Write 0 if that is meant.".into()
        } else if is_grouped(cell, ',') {
            format!("the comma in {cell} may be decimal or mark thousands. Write a point, or no comma.")
        } else if is_grouped(cell, '.') && self.has_doubtful_points {
            format!("between semicolons, the point in {cell} may mark thousands. Write {cell}0, or no point.")
        } else if is_padded && follows_number && (self.has_bare_comma || self.separator == b' ') {
            format!(
                "{cell} may be part of a number that starts before it. Write decimal points and no marks for thousands."
            )
        } else if let Some(number) = Fraction::parse(&cell.replace(',', ".")) {
            return Ok(number);
        } else if cell.contains(char::REPLACEMENT_CHARACTER) {
            format!("{cell:.40} has bytes that are not UTF-8. Save the file as UTF-8.")
        } else {
            format!("{cell:.40} is no number or fraction. Write such as 12345, -0.25, 1e-3 or 2/3.")
        };
        Err(format!("line {}: {cause}", self.line))
    }
}
