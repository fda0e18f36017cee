//! Which cells of a table are the terms, and which are their indices.

use super::headings::{FIRST_WEAK_INDEX, rank_as_index};
use super::row::Row;
use super::words::is_name;
use crate::number::Fraction;

/// A table may start at an index up to this.
const MAX_FIRST_INDEX: usize = 1 << 24;

struct Table<'a> {
    heading: Option<&'a Row>,
    /// A blank line is among them.
    rows: &'a [Row],
    /// The columns that have a cell or a heading.
    columns: Vec<usize>,
}

pub fn terms(heading: Option<&Row>, rows: &[Row], column: Option<&str>) -> Result<Vec<Fraction>, String> {
    let table = Table::new(heading, rows);
    if let Some(name) = column {
        let values = table.find(name)?;
        return table.read(values, table.indices_beside(values)?);
    }
    match (rows, &table.columns[..]) {
        ([row], _) if table.named_index().is_none() && !table.has_two_headings() => one_row(row),
        (_, &[only]) => table.only_column(only),
        (_, &[first, second]) => table.two_columns(first, second),
        (_, columns) => {
            let row =
                table.filled().max_by_key(|row| (row.cells.len(), usize::MAX - row.line)).unwrap_or(&rows[0]);
            Err(format!(
                "line {}: it has {} values, but the file must be one row, one column, or lines of an index and a value. \
                 To name a column, write FILE:HEADING, or FILE:2 for the second.",
                row.line,
                columns.len()
            ))
        }
    }
}

/// The numbers of a row, which may start with a name.
fn one_row(row: &Row) -> Result<Vec<Fraction>, String> {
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
    (first + usize::from(has_name)..row.cells.len()).map(|column| row.value(column)).collect()
}

impl<'a> Table<'a> {
    fn new(heading: Option<&'a Row>, rows: &'a [Row]) -> Self {
        // The blanks in a heading may lie between its columns or inside one.
        let counted = heading.filter(|row| row.separator != b' ');
        let all = rows.iter().chain(counted);
        let mut is_used = vec![false; all.clone().map(|row| row.cells.len()).max().unwrap_or(0)];
        for row in all {
            is_used.iter_mut().zip(&row.cells).for_each(|(is_used, cell)| *is_used |= !cell.is_empty());
        }
        let columns = (0..is_used.len()).filter(|&column| is_used[column]).collect();
        Self { heading, rows, columns }
    }

    fn filled(&self) -> impl Iterator<Item = &'a Row> + Clone {
        self.rows.iter().filter(|row| !row.cells.is_empty())
    }

    fn heading(&self, column: usize) -> &str {
        let fits = |row: &&Row| row.separator != b' ' || row.cells.len() == self.columns.len();
        self.heading.filter(fits).map_or("", |row| row.cell(column))
    }

    fn has_two_headings(&self) -> bool {
        self.columns.len() == 2 && self.heading.is_some_and(|row| row.has_mark && row.filled().count() == 2)
    }

    /// The column whose heading says that it holds the indices.
    fn named_index(&self) -> Option<usize> {
        let ranked =
            self.columns.iter().filter_map(|&column| Some((rank_as_index(self.heading(column))?, column)));
        ranked.min().map(|(_, column)| column).filter(|_| self.columns.len() > 1)
    }

    /// The column with this heading, or with this number.
    fn find(&self, name: &str) -> Result<usize, String> {
        let is_called = |&column: &usize| self.heading(column).to_lowercase() == name.trim().to_lowercase();
        let mut called = self.columns.iter().copied().filter(is_called);
        let numbered = name.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        match (called.next(), called.next()) {
            (Some(_), Some(_)) => {
                Err(format!("two columns are called {name}. Give the number of one, from 1."))
            }
            (Some(column), None) => Ok(column),
            (None, _) => numbered.filter(|column| self.columns.contains(column)).ok_or_else(|| {
                let headings: Vec<&str> = self.heading.into_iter().flat_map(Row::filled).collect();
                format!(
                    "it has no column {name}. Give a number from 1, or one of its headings: {}.",
                    headings.join(", ")
                )
            }),
        }
    }

    /// The cells of a column, if they are all whole numbers from 0 on.
    fn whole_numbers(&self, column: usize) -> Option<Vec<usize>> {
        self.filled().map(|row| row.value(column).ok()?.index()).collect()
    }

    fn counts_up(&self, column: usize) -> bool {
        let mut numbers = self.filled().map(|row| row.value(column).ok()?.index());
        let Some(Some(first)) = numbers.next() else { return false };
        numbers.zip(1..).all(|(number, steps)| number.is_some() && number == first.checked_add(steps))
    }

    /// The column of the indices that go with the `values`, if there is one.
    fn indices_beside(&self, values: usize) -> Result<Option<usize>, String> {
        if let Some(named) = self.named_index() {
            return Ok(Some(named).filter(|&named| named != values));
        }
        let mut others = self.columns.iter().copied().filter(|&column| column != values);
        if self.columns.len() == 2
            && let Some(other) = others.clone().find(|&column| self.counts_up(column))
        {
            return Ok(Some(other));
        }
        // An earlier column may hold indices too. Unless it has 0, 1, 2, …, that changes the terms.
        let may_be_indices = |&column: &usize| {
            let Some(mut numbers) = self.whole_numbers(column).filter(|_| column < values) else {
                return false;
            };
            let rises = numbers.is_sorted_by(|a, b| a < b);
            numbers.sort_unstable();
            rises || numbers.windows(2).all(|pair| pair[1] - pair[0] == 1)
        };
        match others.find(may_be_indices) {
            None => Ok(None),
            Some(column) if self.counts_up(column) && self.rows[0].cell(column) == "0" => Ok(Some(column)),
            Some(column) => Err(format!(
                "line {}: column {} may hold the indices. Give it the heading k if it does, or else remove it.",
                self.rows[0].line,
                column + 1
            )),
        }
    }

    fn only_column(&self, column: usize) -> Result<Vec<Fraction>, String> {
        // Where no line of numbers has a separator, a heading such as k,p is one cell.
        let heading = self.heading.map(|row| row.cells.join(" ")).unwrap_or_default();
        let words: Vec<&str> = heading.split([',', ';', '|', ' ']).filter(|word| !word.is_empty()).collect();
        let has_columns = words.len() > 1 && self.heading.is_some_and(|row| row.has_mark);
        let has_index =
            words.iter().filter_map(|word| rank_as_index(word)).any(|rank| rank < FIRST_WEAK_INDEX);
        if has_columns && has_index || (has_columns || has_index) && self.counts_up(column) {
            return Err(format!(
                "line {}: under the heading {heading:.40} it has only what may be an index, and a value is missing.",
                self.rows[0].line
            ));
        }
        self.read(column, None)
    }

    fn two_columns(&self, first: usize, second: usize) -> Result<Vec<Fraction>, String> {
        let has_headings = !self.heading(second).is_empty();
        let is_pair = |row: &&Row| row.filled().count() == 2;
        if let Some(row) = self.filled().filter(is_pair).find(|row| row.has_bare_comma && !has_headings) {
            return Err(format!(
                "line {}: {},{} may be one number or an index and a value. Write a decimal point, or a space between two columns.",
                row.line,
                row.cell(first),
                row.cell(second)
            ));
        }
        let has_thousands = |row: &Row| {
            let digits = row.cell(second).split(['.', ',']).next().unwrap_or("");
            let is_group = digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit());
            row.separator == b' ' && is_group && row.cell(first).len() <= 3 && row.cell(first) != "0"
        };
        if self.named_index().is_none() && self.filled().all(has_thousands) {
            let row = &self.rows[0];
            return Err(format!(
                "line {}: the blank in {} {} may mark thousands. Remove it, or put the headings k and value above two columns.",
                row.line,
                row.cell(first),
                row.cell(second)
            ));
        }
        // Whole numbers that do not count up may be a b-file with a slip, so only a heading makes values of them.
        let has_fraction =
            || self.filled().any(|row| row.value(first).is_ok_and(|value| value.index().is_none()));
        let seems_swapped =
            || self.counts_up(second) && !self.counts_up(first) && (has_headings || has_fraction());
        let is_swapped = self.named_index().map_or_else(seems_swapped, |named| named == second);
        if is_swapped { self.read(first, Some(second)) } else { self.read(second, Some(first)) }
    }

    /// The terms in the column of `values`. Without `indices`, a blank line is a missing value.
    fn read(&self, values: usize, indices: Option<usize>) -> Result<Vec<Fraction>, String> {
        let Some(indices) = indices else {
            return self.rows.iter().map(|row| row.value(values)).collect();
        };
        let mut terms = Vec::new();
        for row in self.filled() {
            match row.value(indices)?.index() {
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
}
