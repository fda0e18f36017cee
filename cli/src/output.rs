//! Results and refusals as text.

use std::io::{self, Write};
use std::ops::Range;

use crate::arguments::Arguments;
use crate::terms::Terms;

/// The characters that are shown on either side of a place, and of the place itself.
const CONTEXT: usize = 50;

/// As a list, as rows, or as a b-file, which reads rows in order.
pub fn print(out: &mut impl Write, arguments: &Arguments, terms: &Terms) -> io::Result<()> {
    let n = arguments.n as usize;
    let width = arguments.width();
    let has_rows = arguments.columns.is_some();
    let mut index = arguments.offset.map_or(if has_rows { 0 } else { arguments.first.into() }, i128::from);
    for row in 0..n {
        let mut numbers = row * width..(row + 1) * width;
        if arguments.triangle {
            numbers.end = numbers.clone().rfind(|&k| !terms.is_zero(k)).unwrap_or(numbers.start) + 1;
        }
        for k in numbers.clone() {
            let ends_line = k + 1 == numbers.end && (has_rows || row + 1 == n);
            match () {
                () if arguments.last && row + 1 < n => {}
                () if arguments.bfile => writeln!(out, "{index} {}", terms.text(k))?,
                () => write!(out, "{}{}", terms.text(k), if ends_line { "\n" } else { ", " })?,
            }
            index += 1;
        }
    }
    Ok(())
}

/// Two more lines: that of the `text` on which the `place` starts, and marks under the place.
pub fn marked(text: &str, place: Range<usize>) -> String {
    if place.end == 0 || text.get(place.clone()).is_none() {
        return String::new();
    }
    let line = |part: &mut dyn Iterator<Item = char>| {
        let blank = |c: char| if c.is_whitespace() || c.is_control() { ' ' } else { c };
        part.take_while(|&c| c != '\n').take(CONTEXT).map(blank).collect::<Vec<_>>()
    };
    let before = line(&mut text[..place.start].chars().rev());
    let inside = line(&mut text[place.clone()].chars());
    let is_whole = inside.len() == text[place.clone()].chars().count();
    let after = if is_whole { line(&mut text[place.end..].chars()) } else { Vec::new() };
    let shown: String = before.iter().rev().chain(&inside).chain(&after).collect();
    format!("\n  {shown}\n  {}{}", " ".repeat(before.len()), "^".repeat(inside.len().max(1)))
}
