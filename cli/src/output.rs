//! A result as a list, as rows, or as a b-file.

use std::io::{self, Write};
use std::ops::Range;

use crate::arguments::Arguments;
use crate::terms::Terms;

pub fn print(out: &mut impl Write, arguments: &Arguments, terms: &Terms) -> io::Result<()> {
    if arguments.bfile { print_bfile(out, arguments, terms) } else { print_list(out, arguments, terms) }
}

/// Prints terms with commas between them. In two variables, each row has its own line.
fn print_list(out: &mut impl Write, arguments: &Arguments, terms: &Terms) -> io::Result<()> {
    let n = arguments.n as usize;
    let has_rows = arguments.columns.is_some();
    for row in first_printed_row(arguments)..n {
        let positions = positions_of_row(arguments, terms, row);
        let row_ends_line = has_rows || row + 1 == n;
        for k in positions.clone() {
            let ends_line = row_ends_line && k + 1 == positions.end;
            let separator = if ends_line { "\n" } else { ", " };
            write!(out, "{}{separator}", terms.text(k))?;
        }
    }
    Ok(())
}

/// Prints a line with an index and a value for each term. In two variables, one index runs through all rows.
fn print_bfile(out: &mut impl Write, arguments: &Arguments, terms: &Terms) -> io::Result<()> {
    let mut index = match arguments.offset {
        Some(offset) => i128::from(offset),
        None if arguments.columns.is_some() => 0,
        None => i128::from(arguments.first),
    };
    let first_printed = first_printed_row(arguments);
    for row in 0..arguments.n as usize {
        for k in positions_of_row(arguments, terms, row) {
            if row >= first_printed {
                writeln!(out, "{index} {}", terms.text(k))?;
            }
            index += 1;
        }
    }
    Ok(())
}

fn first_printed_row(arguments: &Arguments) -> usize {
    if arguments.last { (arguments.n as usize).saturating_sub(1) } else { 0 }
}

/// Returns where a row lies among the terms. A triangle's row drops its final zeros, but keeps one term.
fn positions_of_row(arguments: &Arguments, terms: &Terms, row: usize) -> Range<usize> {
    let start = row * arguments.width();
    let end = start + arguments.width();
    if !arguments.triangle {
        return start..end;
    }
    let last = (start..end).rfind(|&k| !terms.is_zero(k)).unwrap_or(start);
    start..last + 1
}
