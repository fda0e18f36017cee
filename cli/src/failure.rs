//! Why the command fails, and how it says so.

use std::io;
use std::ops::Range;

use fastexp::Error;

/// The characters that are shown on either side of a place, and of the place itself.
const CONTEXT: usize = 50;

pub enum Failure {
    Refused(Box<Error>),
    Input(String),
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(refusal: Error) -> Self {
        Self::Refused(refusal.into())
    }
}

impl From<fastexp::ErrorCode> for Failure {
    fn from(error: fastexp::ErrorCode) -> Self {
        Error::from(error).into()
    }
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
