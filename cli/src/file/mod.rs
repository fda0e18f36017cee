//! Input files, however editors and spreadsheets have saved them. What could be read in two ways is refused.
//!
//! `cells` splits a text into rows, `headings` finds where its numbers start, and `table` picks the terms from those.

mod cells;
mod headings;
mod row;
mod table;
mod words;

use std::io::Read;
use std::{fs, io};

use crate::number::Fraction;

/// The text of a file, or of standard input for `-`. It is UTF-8, unless it starts with the mark of UTF-16.
pub fn text(path: &str) -> Result<String, String> {
    let bytes = bytes(path).map_err(|error| format!("Cannot read {path}: {error}."))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    if text.contains('\0') {
        return Err(format!(
            "{path} is no text in UTF-8, or in UTF-16 with a byte order mark. If it is a workbook, save it as CSV in UTF-8."
        ));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}', '\u{1a}'], ""))
}

fn bytes(path: &str) -> io::Result<Vec<u8>> {
    if path != "-" {
        return fs::read(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The numbers in one row, in one column, or in a column beside their indices. A `column` is a heading, or counts from 1.
pub fn terms(text: &str, column: Option<&str>) -> Result<Vec<Fraction>, String> {
    let rows = cells::split(text)?;
    let (heading, body) = headings::separate(&rows)?;
    table::terms(heading, body, column)
}
