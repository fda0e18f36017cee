//! Results as text.

use std::io::{self, Write};

use crate::arguments::Arguments;
use crate::terms::Terms;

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
