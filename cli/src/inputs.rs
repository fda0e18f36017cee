//! The polynomials that `--input` names.

use std::path::Path;

use crate::file::{self, STANDARD_INPUT};
use crate::number::Fraction;

/// A polynomial that the formula uses by its name.
pub struct Input {
    pub name: String,
    pub terms: Vec<Fraction>,
}

impl Input {
    /// Reads the value of an option: `NAME=FILE`, `NAME=FILE:COLUMN` or `NAME=NUMBERS`.
    pub fn read(option: &str) -> Result<Self, String> {
        let Some((name, source)) = option.split_once('=') else {
            return Err(format!("--input takes NAME=FILE, not {option}."));
        };
        let Source { path, column } = Source::parse(source);
        let is_inline = !is_file(path) && is_list_of_numbers(path);
        let text = if is_inline { path.to_owned() } else { file::read_text(path)? };
        let terms = file::parse_terms(&text, column).map_err(|cause| format!("{path}: {cause}"))?;
        Ok(Self { name: name.trim().to_owned(), terms })
    }
}

/// Returns whether the value of an option is `NAME=-` or `NAME=-:COLUMN`.
pub fn reads_standard_input(option: &str) -> bool {
    option.ends_with("=-") || option.contains("=-:")
}

/// Where the terms of an input come from.
struct Source<'a> {
    /// The path of a file, or the numbers themselves.
    path: &'a str,
    column: Option<&'a str>,
}

impl<'a> Source<'a> {
    /// Splits off a column. A path may have colons too, so the split is at the first one that follows a file.
    fn parse(source: &'a str) -> Self {
        if !is_file(source) {
            for (colon, _) in source.match_indices(':') {
                let path = &source[..colon];
                if is_file(path) {
                    return Self { path, column: Some(&source[colon + 1..]) };
                }
            }
        }
        Self { path: source, column: None }
    }
}

fn is_file(path: &str) -> bool {
    path == STANDARD_INPUT || Path::new(path).exists()
}

fn is_list_of_numbers(text: &str) -> bool {
    text.split(',').all(|number| Fraction::parse(number.trim()).is_some())
}
