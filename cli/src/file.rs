//! Input files, however editors and spreadsheets have saved them. What could be read in two ways is refused.

use std::io::Read;
use std::{fs, io};

use crate::number::Fraction;

/// What stands for a missing value, and so is no heading.
const MISSING: [&str; 9] = ["nan", "na", "n/a", "null", "none", "inf", "infinity", "true", "false"];

/// The text of a file, or of standard input for `-`.
pub fn text(path: &str) -> Result<String, String> {
    let mut bytes = Vec::new();
    let outcome = if path == "-" {
        io::stdin().read_to_end(&mut bytes).map(drop)
    } else {
        fs::read(path).map(|all| bytes = all)
    };
    outcome.map_err(|error| format!("Cannot read {path}: {error}."))?;
    let from_pairs = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    let text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => from_pairs(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => from_pairs(u16::from_be_bytes),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, ..] | [0x1f, 0x8b, ..] => {
            return Err(format!("{path} is a workbook or an archive: save its numbers as text or CSV."));
        }
        // An older encoding matters only for its no-break space.
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect()),
    };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}', '\u{1a}'], ""))
}

struct Row<'a> {
    number: usize,
    fields: Vec<&'a str>,
    /// Whether commas alone separate them, which may be decimal commas too.
    has_bare_commas: bool,
    /// Whether it has semicolons, as where points mark thousands, and no point that must be decimal.
    has_doubtful_points: bool,
    /// Whether empty cells came before the fields.
    is_indented: bool,
}

/// Whether a number's `mark` may be one of thousands.
fn is_grouped(field: &str, mark: char) -> bool {
    let parts = field.trim_start_matches(['-', '−']).split_once(mark);
    parts.is_some_and(|(head, tail)| tail.len() == 3 && (1..=3).contains(&head.len()) && head != "0")
}

impl<'a> Row<'a> {
    fn new(number: usize, line: &'a str) -> Self {
        // A name may stand before a list, as in `A000108: 1, 1, 2` and `v = [1, 2]`.
        let named = line.split_once([':', '=']).filter(|(name, list)| {
            is_name(name.trim())
                && !name.contains([',', ';', '\t'])
                && list.trim().contains([',', ' '])
                && !list.contains(|c: char| c.is_alphabetic() && c != 'e' && c != 'E')
        });
        let line = named.map_or(line, |(_, list)| list.trim_start_matches('=').trim().trim_end_matches(';'));
        let line = line.trim().trim_start_matches(['[', '{']).trim_end_matches([']', '}']).trim();
        let has_bare_commas =
            line.split(',').skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let is_spaced = !line.contains(',')
            || has_bare_commas
                && line.split_whitespace().count() > 1
                && !line.contains(", ")
                && !line.contains(" ,");
        let separator = [';', '\t', '|'].into_iter().find(|&c| line.contains(c)).unwrap_or(if is_spaced {
            ' '
        } else {
            ','
        });
        let mut is_quoted = false;
        let pieces = line.split(|c: char| {
            is_quoted ^= c == '"';
            c == separator && !is_quoted
        });
        let mut fields: Vec<_> = pieces
            .map(|field| field.trim().trim_start_matches('=').trim_matches(['"', '\'']).trim())
            .collect();
        fields.retain(|field| {
            separator != ' ' && separator != '\t'
                || !field.is_empty()
                || line.contains("\t\t") && separator == '\t'
        });
        fields.truncate(fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
        let is_indented =
            fields.drain(..fields.iter().take_while(|field| field.is_empty()).count()).len() > 0;
        Self {
            number,
            has_bare_commas: has_bare_commas && separator == ',' && !line.contains('"'),
            has_doubtful_points: separator == ';'
                && fields.iter().all(|field| !field.contains('.') || is_grouped(field, '.')),
            is_indented,
            fields,
        }
    }

    fn value(&self, field: &str) -> Result<Fraction, String> {
        let number = self.number;
        let is_padded = field.len() > 1 && field.starts_with('0') && field.as_bytes()[1].is_ascii_digit();
        if is_grouped(field, ',') {
            return Err(format!(
                "line {number}: the comma in {field} may be decimal or mark thousands. Write a point, or no comma."
            ));
        }
        if self.has_doubtful_points && is_grouped(field, '.') {
            return Err(format!(
                "line {number}: between semicolons, the point in {field} may mark thousands. Write {field}0, or no point."
            ));
        }
        if is_padded && self.has_bare_commas {
            return Err(format!(
                "line {number}: the comma before {field} may be part of a number. Write decimal points and no marks for thousands."
            ));
        }
        let text = field.replace(',', ".");
        Fraction::parse(&text).ok_or_else(|| match field {
            "" => format!("line {number}: a value is missing. Write 0 if that is meant."),
            _ => format!("line {number}: {field:.40} is no number or fraction. Write such as 12345, -0.25, 1e-3 or 2/3."),
        })
    }
}

fn is_label(field: &str) -> bool {
    field.chars().next().is_some_and(char::is_alphabetic)
        && !MISSING.iter().any(|word| word.eq_ignore_ascii_case(field))
}

/// A spreadsheet's error, such as `#DIV/0!` or `#N/A`, is a cell and no comment.
fn without_comment(line: &str) -> &str {
    let is_error = |cell: &str| {
        let word = cell.split([',', ';', '\t', ' ', '"']).next().unwrap_or_default();
        word.starts_with(|c: char| c.is_ascii_uppercase())
            && !word.contains(char::is_lowercase)
            && (word.ends_with(['!', '?']) || ["N/A", "NV", "N/D", "NA"].contains(&word))
    };
    line.match_indices('#').find(|(at, _)| !is_error(&line[at + 1..])).map_or(line, |(at, _)| &line[..at])
}

/// Whether it is a name without a number beside it.
fn is_name(field: &str) -> bool {
    is_label(field) && field.split_whitespace().all(|word| Fraction::parse(word).is_none())
}

/// The numbers in one row, in one column, or in the second of two whose first counts up. Headings are skipped.
pub fn terms(text: &str) -> Result<Vec<Fraction>, String> {
    let lines = text.lines().map(without_comment);
    let rows =
        (1..).zip(lines).map(|(number, line)| Row::new(number, line)).filter(|row| !row.fields.is_empty());
    let mut rows: Vec<_> = rows.collect();
    let starts_with_label = |row: &Row| row.fields.iter().take(1).all(|field| is_name(field));
    let is_heading = |row: &&Row| {
        starts_with_label(row) && row.fields.iter().all(|field| Fraction::parse(field).is_none())
    };
    let headings = rows.iter().take_while(is_heading).count().min(rows.len().saturating_sub(1));
    let has_two_headings = headings > 0
        && rows[headings - 1].fields.len() == 2
        && text.lines().nth(rows[headings - 1].number - 1).is_some_and(|line| line.contains(','));
    rows.drain(..headings);
    match &rows[..] {
        [] => Err("it has no numbers.".into()),
        [row]
            if row.has_bare_commas
                && text.lines().nth(row.number - 1).is_some_and(|line| line.contains(", ")) =>
        {
            Err(format!(
                "line {}: some commas separate numbers and others may be decimal. Write decimal points.",
                row.number
            ))
        }
        [row] if row.is_indented && !starts_with_label(row) => Err(format!(
            "line {}: the row starts with an empty cell. Write 0 if that is meant, or else remove it.",
            row.number
        )),
        [row] => row.fields[usize::from(starts_with_label(row) && row.fields.len() > 1)..]
            .iter()
            .map(|field| row.value(field))
            .collect(),
        _ if rows.iter().all(|row| row.fields.len() == 1) => {
            rows.iter().map(|row| row.value(row.fields[0])).collect()
        }
        _ => b_file(&rows, has_two_headings),
    }
}

fn b_file(rows: &[Row], has_two_headings: bool) -> Result<Vec<Fraction>, String> {
    if let Some(row) =
        rows.iter().find(|row| row.has_bare_commas && row.fields.len() == 2 && !has_two_headings)
    {
        let (number, [a, b]) = (row.number, [row.fields[0], row.fields[1]]);
        return Err(format!(
            "line {number}: {a},{b} may be one number or an index and a value. Write a decimal point, or a space between two columns."
        ));
    }
    let mut terms = Vec::new();
    for row in rows {
        let (number, &[index, value]) = (row.number, &row.fields[..]) else {
            return Err(format!(
                "line {}: it has {} values, but the file must be one row, one column, or lines of an index and a value.",
                row.number,
                row.fields.len()
            ));
        };
        match row.value(index)?.index() {
            Some(k) if terms.is_empty() && k <= 1 << 24 => terms.resize(k, Fraction::ZERO),
            Some(k) if k == terms.len() => {}
            _ => {
                return Err(format!(
                    "line {number}: of two columns the first must count up by 1 from 0 or more, but it has {index:.40}."
                ));
            }
        }
        terms.push(row.value(value)?);
    }
    Ok(terms)
}
