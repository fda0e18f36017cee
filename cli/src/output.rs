//! Results and refusals as text.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

/// The characters that are shown on either side of a place, and of the place itself.
const CONTEXT: usize = 50;

#[derive(Clone, Copy)]
pub struct Layout {
    pub is_bfile: bool,
    pub only_last: bool,
}

impl Layout {
    pub fn print<T: Display>(self, n: usize, term: impl Fn(usize) -> T) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        for k in if self.only_last { n.saturating_sub(1) } else { 0 }..n {
            match self.is_bfile {
                true => writeln!(out, "{k} {}", term(k))?,
                false => write!(out, "{}{}", term(k), if k + 1 < n { ", " } else { "\n" })?,
            }
        }
        out.flush()
    }
}

/// The shortest digits that read back as x.
pub fn real(x: f64) -> String {
    if x == 0.0 || (1e-4..1e16).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}

pub fn complex(re: f64, im: f64) -> String {
    format!("{}{}{}*I", real(re), if im < 0.0 { "-" } else { "+" }, real(im.abs()))
}

/// Two more lines: that of the `text` on which the `place` starts, and marks under the place.
pub fn marked(text: &str, place: Range<usize>) -> String {
    if place.end == 0 {
        return String::new();
    }
    let line = |part: &mut dyn Iterator<Item = char>| {
        let blank = |c: char| if c.is_whitespace() || c.is_control() { ' ' } else { c };
        part.take_while(|&c| c != '\n').take(CONTEXT).map(blank).collect::<Vec<_>>()
    };
    let (before, inside) =
        (line(&mut text[..place.start].chars().rev()), line(&mut text[place.clone()].chars()));
    let is_whole = inside.len() == text[place.clone()].chars().count();
    let after = if is_whole { line(&mut text[place.end..].chars()) } else { Vec::new() };
    let shown: String = before.iter().rev().chain(&inside).chain(&after).collect();
    format!("\n  {shown}\n  {}{}", " ".repeat(before.len()), "^".repeat(inside.len().max(1)))
}
