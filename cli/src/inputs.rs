//! The polynomials that `--input` names.

use std::path::Path;

use crate::arguments::Arguments;
use crate::file;
use crate::number::Fraction;

/// Also reads the formula, if that is `-`.
pub fn read_inputs(arguments: &mut Arguments) -> Result<Vec<(String, Vec<Fraction>)>, String> {
    if usize::from(arguments.formula == "-")
        + arguments.input.iter().filter(|input| input.ends_with("=-") || input.contains("=-:")).count()
        > 1
    {
        return Err("Standard input can be read only once.".into());
    }
    if arguments.formula == "-" {
        arguments.formula = file::text("-")?;
    }
    arguments.input.iter().map(|input| read_input(input)).collect()
}

/// Reads `NAME=FILE`, `NAME=FILE:COLUMN` or `NAME=NUMBERS`.
fn read_input(input: &str) -> Result<(String, Vec<Fraction>), String> {
    let (name, source) = input.split_once('=').ok_or(format!("--input takes NAME=FILE, not {input}."))?;
    let is_file = |path: &str| path == "-" || Path::new(path).exists();
    let named_column = source.match_indices(':').find(|&(at, _)| !is_file(source) && is_file(&source[..at]));
    let path = named_column.map_or(source, |(at, _)| &source[..at]);
    let column = named_column.map(|(at, _)| &source[at + 1..]);
    let are_numbers =
        !is_file(path) && path.split(',').all(|number| Fraction::parse(number.trim()).is_some());
    let text = if are_numbers { path.to_owned() } else { file::text(path)? };
    let terms = file::terms(&text, column).map_err(|cause| format!("{path}: {cause}"))?;
    Ok((name.trim().to_owned(), terms))
}
