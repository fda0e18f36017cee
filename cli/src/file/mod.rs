//! Input files, however editors and spreadsheets have saved them. What could be read in two ways is refused.
//!
//! `cells` splits a text into rows, `headings` finds where its numbers start, and `table` picks the terms.
//! `row` reads the number in a cell, and `words` tells names from values.

mod cells;
mod headings;
mod row;
mod table;
mod words;

use std::io::Read;
use std::{fs, io};

use crate::number::Fraction;

/// The path that stands for standard input.
pub const STANDARD_INPUT: &str = "-";
/// The byte order mark, the space of zero width, and the mark with which DOS ends a file.
const INVISIBLE: [char; 3] = ['\u{feff}', '\u{200b}', '\u{1a}'];

/// Returns the text of a file, with `\n` for each line break. The file is taken for UTF-8, unless it starts
/// with the byte order mark of UTF-16.
pub fn read_text(path: &str) -> Result<String, String> {
    let bytes = read_bytes(path).map_err(|error| format!("Cannot read {path}: {error}."))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    if text.contains('\0') {
        return Err(format!(
            "{path} is no text in UTF-8, or in UTF-16 with a byte order mark. If it is a workbook, save it as CSV in UTF-8."
        ));
    }
    let mut text = text.into_owned();
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    for mark in INVISIBLE {
        if text.contains(mark) {
            text = text.replace(mark, "");
        }
    }
    Ok(text)
}

fn read_bytes(path: &str) -> io::Result<Vec<u8>> {
    if path != STANDARD_INPUT {
        return fs::read(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Returns the numbers in one row, in one column, or in a column beside their indices. A `column` is a
/// heading, or a number that counts from 1.
pub fn parse_terms(text: &str, column: Option<&str>) -> Result<Vec<Fraction>, String> {
    if column.is_none()
        && let Some(terms) = parse_plain_column(text)
    {
        return Ok(terms);
    }
    let rows = cells::split(text)?;
    let sections = headings::separate(&rows)?;
    table::terms(sections.heading, sections.body, column)
}

/// Returns the terms of a text that has one short decimal on each line, and nothing else. No rule of tables applies to it.
fn parse_plain_column(text: &str) -> Option<Vec<Fraction>> {
    let lines = text.trim_end_matches('\n').as_bytes().split(|&byte| byte == b'\n');
    let mut terms = Vec::new();
    for line in lines {
        terms.push(Fraction::parse_short(line)?);
    }
    Some(terms)
}
