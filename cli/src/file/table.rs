//! Which cells of a table are the terms, and which are their indices.

use std::cmp::Reverse;

use super::headings::{is_sure_index, rank_as_index};
use super::row::{GROUP_LEN, Row};
use super::words::is_name;
use crate::number::Fraction;

/// The largest index at which a table may start. The terms before it are zeros, which take memory.
const MAX_FIRST_INDEX: usize = 1 << 24;

struct Table<'a> {
    heading: Option<&'a Row>,
    /// The rows of values, with any blank lines between them. There is at least one.
    rows: &'a [Row],
    /// The columns that have a cell or a heading.
    columns: Vec<usize>,
}

/// Returns the terms of a table. Without the name of a `column`, the shape of the table must show them.
pub fn terms(heading: Option<&Row>, rows: &[Row], column: Option<&str>) -> Result<Vec<Fraction>, String> {
    let table = Table::new(heading, rows);
    if let Some(name) = column {
        return table.read_named_column(name);
    }
    let is_list = rows.len() == 1 && table.named_index().is_none() && !table.has_two_headings();
    if is_list {
        return read_list(&rows[0]);
    }
    match table.columns[..] {
        [only] => table.read_only_column(only),
        [first, second] => table.read_two_columns(first, second),
        _ => Err(table.why_too_wide()),
    }
}

/// Returns the numbers of a single row, which may start with a name.
fn read_list(row: &Row) -> Result<Vec<Fraction>, String> {
    let first = row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let has_name = is_name(row.cell(first)) && first + 1 < row.cells.len();
    if row.has_bare_comma && row.has_spaced_comma {
        return Err(format!(
            "line {}: some commas separate numbers and others may be decimal. Write decimal points.",
            row.line
        ));
    }
    if first > 0 && !has_name {
        return Err(format!(
            "line {}: the row starts with an empty cell. Write 0 if that is meant, or else remove it.",
            row.line
        ));
    }
    let start = if has_name { first + 1 } else { first };
    (start..row.cells.len()).map(|column| row.value(column)).collect()
}

/// Returns whether two cells may be one number with a space after its thousands, as in `1 250.5`.
fn may_be_one_number(row: &Row, first: usize, second: usize) -> bool {
    let thousands = row.cell(first);
    let units = row.cell(second).split(['.', ',']).next().unwrap_or("");
    let is_group = units.len() == GROUP_LEN && units.bytes().all(|byte| byte.is_ascii_digit());
    row.is_split_by_spaces && is_group && thousands.len() <= GROUP_LEN && thousands != "0"
}

impl<'a> Table<'a> {
    fn new(heading: Option<&'a Row>, rows: &'a [Row]) -> Self {
        // A space in a heading may lie between two columns or inside one, so such a heading shows no columns.
        let counted_heading = heading.filter(|row| !row.is_split_by_spaces);
        let counted_rows = rows.iter().chain(counted_heading);
        let width = counted_rows.clone().map(|row| row.cells.len()).max().unwrap_or(0);
        let mut is_used = vec![false; width];
        for row in counted_rows {
            for (column, cell) in row.cells.iter().enumerate() {
                is_used[column] |= !cell.is_empty();
            }
        }
        let columns = (0..width).filter(|&column| is_used[column]).collect();
        Self { heading, rows, columns }
    }

    /// Returns the rows that are not blank.
    fn filled_rows(&self) -> impl Iterator<Item = &'a Row> + Clone {
        self.rows.iter().filter(|row| !row.cells.is_empty())
    }

    /// Returns the heading of a column, or an empty text. Where spaces separate the cells, headings count
    /// only if there is one word for each column.
    fn heading_of(&self, column: usize) -> &str {
        match self.heading {
            Some(row) if !row.is_split_by_spaces || row.cells.len() == self.columns.len() => row.cell(column),
            _ => "",
        }
    }

    fn has_two_headings(&self) -> bool {
        let Some(heading) = self.heading else { return false };
        self.columns.len() == 2 && heading.has_separating_mark && heading.filled_cells().count() == 2
    }

    /// Returns the one of several columns whose heading says most surely that it holds the indices.
    fn named_index(&self) -> Option<usize> {
        if self.columns.len() < 2 {
            return None;
        }
        let rank = |column: usize| rank_as_index(self.heading_of(column));
        let candidates = self.columns.iter().copied().filter(|&column| rank(column).is_some());
        candidates.min_by_key(|&column| rank(column))
    }

    /// Returns the column with this heading, or else with this number.
    fn find_column(&self, name: &str) -> Result<usize, String> {
        let wanted = name.trim().to_lowercase();
        let mut called =
            self.columns.iter().copied().filter(|&column| self.heading_of(column).to_lowercase() == wanted);
        if let Some(column) = called.next() {
            if called.next().is_some() {
                return Err(format!("two columns are called {name}. Give the number of one, from 1."));
            }
            return Ok(column);
        }
        if let Ok(number) = name.parse::<usize>()
            && number > 0
            && self.columns.contains(&(number - 1))
        {
            return Ok(number - 1);
        }
        let headings: Vec<&str> = self.heading.into_iter().flat_map(Row::filled_cells).collect();
        Err(format!(
            "it has no column {name}. Give a number from 1, or one of its headings: {}.",
            headings.join(", ")
        ))
    }

    /// Returns whether a column holds whole numbers from 0 or more that rise in steps of 1.
    fn counts_up(&self, column: usize) -> bool {
        let mut previous: Option<usize> = None;
        for row in self.filled_rows() {
            let Some(index) = row.index(column) else { return false };
            if previous.is_some_and(|previous| previous.checked_add(1) != Some(index)) {
                return false;
            }
            previous = Some(index);
        }
        previous.is_some()
    }

    /// Returns whether a column holds whole numbers that rise, or that are consecutive in some order.
    fn may_hold_indices(&self, column: usize) -> bool {
        let indices: Option<Vec<usize>> = self.filled_rows().map(|row| row.index(column)).collect();
        let Some(mut indices) = indices else { return false };
        if indices.is_sorted_by(|a, b| a < b) {
            return true;
        }
        indices.sort_unstable();
        indices.windows(2).all(|pair| pair[1] - pair[0] == 1)
    }

    /// Returns the column of the indices that go with the column of `values`, if there is one.
    fn indices_beside(&self, values: usize) -> Result<Option<usize>, String> {
        if let Some(named) = self.named_index() {
            return Ok(if named == values { None } else { Some(named) });
        }
        let mut others = self.columns.iter().copied().filter(|&column| column != values);
        if self.columns.len() == 2
            && let Some(other) = others.clone().find(|&column| self.counts_up(column))
        {
            return Ok(Some(other));
        }

        // An earlier column may hold indices too. Only if it has 0, 1, 2, … do both readings agree.
        let Some(earlier) = others.find(|&column| column < values && self.may_hold_indices(column)) else {
            return Ok(None);
        };
        if self.counts_up(earlier) && self.rows[0].cell(earlier) == "0" {
            return Ok(Some(earlier));
        }
        Err(format!(
            "line {}: column {} may hold the indices. Give it the heading k if it does, or else remove it.",
            self.rows[0].line,
            earlier + 1
        ))
    }

    fn read_named_column(&self, name: &str) -> Result<Vec<Fraction>, String> {
        let values = self.find_column(name)?;
        match self.indices_beside(values)? {
            Some(indices) => self.read_indexed(indices, values),
            None => self.read_in_order(values),
        }
    }

    /// Reads a single column, unless it seems to hold the indices of values that are missing.
    fn read_only_column(&self, column: usize) -> Result<Vec<Fraction>, String> {
        // Where no line of numbers has a separator, a heading such as k,p is one cell.
        let heading = self.heading.map(|row| row.cells.join(" ")).unwrap_or_default();
        let words: Vec<&str> = heading.split([',', ';', '|', ' ']).filter(|word| !word.is_empty()).collect();
        let names_columns = words.len() > 1 && self.heading.is_some_and(|row| row.has_separating_mark);
        let names_index = words.iter().any(|word| is_sure_index(word));

        let has_both_hints = names_columns && names_index;
        let has_a_hint = names_columns || names_index;
        if has_both_hints || (has_a_hint && self.counts_up(column)) {
            return Err(format!(
                "line {}: under the heading {heading:.40} it has only what may be an index, and a value is missing.",
                self.rows[0].line
            ));
        }
        self.read_in_order(column)
    }

    /// Reads a column of indices and a column of values, in either order.
    fn read_two_columns(&self, first: usize, second: usize) -> Result<Vec<Fraction>, String> {
        self.refuse_decimal_commas(first, second)?;
        self.refuse_spaced_thousands(first, second)?;
        if self.has_indices_second(first, second) {
            self.read_indexed(second, first)
        } else {
            self.read_indexed(first, second)
        }
    }

    /// Refuses two columns without headings if a line such as `0,5` may be one number.
    fn refuse_decimal_commas(&self, first: usize, second: usize) -> Result<(), String> {
        if !self.heading_of(second).is_empty() {
            return Ok(());
        }
        for row in self.filled_rows() {
            if row.has_bare_comma && row.filled_cells().count() == 2 {
                return Err(format!(
                    "line {}: {},{} may be one number or an index and a value. Write a decimal point, or a space between two columns.",
                    row.line,
                    row.cell(first),
                    row.cell(second)
                ));
            }
        }
        Ok(())
    }

    /// Refuses two columns if every line may be one number such as `1 250`, and no heading names an index.
    fn refuse_spaced_thousands(&self, first: usize, second: usize) -> Result<(), String> {
        if self.named_index().is_none() && self.filled_rows().all(|row| may_be_one_number(row, first, second))
        {
            let row = &self.rows[0];
            return Err(format!(
                "line {}: the blank in {} {} may mark thousands. Remove it, or put the headings k and value above two columns.",
                row.line,
                row.cell(first),
                row.cell(second)
            ));
        }
        Ok(())
    }

    /// Returns whether the second of two columns holds the indices.
    fn has_indices_second(&self, first: usize, second: usize) -> bool {
        if let Some(named) = self.named_index() {
            return named == second;
        }
        if !self.counts_up(second) || self.counts_up(first) {
            return false;
        }
        // Whole numbers that do not count up may be the indices of a b-file with a slip, so only a heading
        // makes values of them.
        let has_headings = !self.heading_of(second).is_empty();
        has_headings || self.has_number_that_is_no_index(first)
    }

    fn has_number_that_is_no_index(&self, column: usize) -> bool {
        self.filled_rows().any(|row| row.value(column).is_ok_and(|value| value.to_index().is_none()))
    }

    /// Reads a column from top to bottom. A blank line is a missing value.
    fn read_in_order(&self, column: usize) -> Result<Vec<Fraction>, String> {
        self.rows.iter().map(|row| row.value(column)).collect()
    }

    /// Reads the column of `values` at the `indices` beside it. The terms before the first index are 0.
    fn read_indexed(&self, indices: usize, values: usize) -> Result<Vec<Fraction>, String> {
        let mut terms = Vec::new();
        for row in self.filled_rows() {
            match row.value(indices)?.to_index() {
                Some(k) if terms.is_empty() && k <= MAX_FIRST_INDEX => terms.resize(k, Fraction::ZERO),
                Some(k) if k == terms.len() => {}
                _ => {
                    return Err(format!(
                        "line {}: of two columns one must count up by 1 from 0 or more, but it has {:.40}. To name a column, write FILE:HEADING.",
                        row.line,
                        row.cell(indices)
                    ));
                }
            }
            terms.push(row.value(values)?);
        }
        Ok(terms)
    }

    /// Returns the message for more than two columns, which names the first of the widest rows.
    fn why_too_wide(&self) -> String {
        let widest = self.filled_rows().min_by_key(|row| Reverse(row.cells.len())).unwrap_or(&self.rows[0]);
        format!(
            "line {}: it has {} values, but the file must be one row, one column, or lines of an index and a value. \
             To name a column, write FILE:HEADING, or FILE:2 for the second.",
            widest.line,
            self.columns.len()
        )
    }
}
