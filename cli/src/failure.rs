//! Why the command fails, and how it says so.

use std::io;
use std::ops::Range;

use fastexp::{Error, ErrorCode};

/// The most characters that are shown of a refusal's place, and on either side of it.
const MAX_SHOWN: usize = 50;

pub enum Failure {
    /// The library has refused the call.
    Refused(Box<Error>),
    /// The command cannot serve its options or files. The string is the whole message.
    Input(String),
    /// The result cannot be written.
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(refusal: Error) -> Self {
        Self::Refused(Box::new(refusal))
    }
}

impl From<ErrorCode> for Failure {
    fn from(code: ErrorCode) -> Self {
        Self::from(Error::from(code))
    }
}

impl Failure {
    /// Returns whether the reader of the output has left, as `head` does once it has enough.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }

    /// Returns the message for the user. A refusal quotes its place in the `formula`.
    pub fn message(&self, formula: &str) -> String {
        match self {
            Self::Refused(refusal) => format!("{refusal}{}", quote_place(formula, refusal.place())),
            Self::Input(message) => message.clone(),
            Self::Output(error) => format!("Cannot write the result: {error}."),
        }
    }
}

/// Returns two more lines for a message: the line of `text` on which the `place` starts, and marks under the
/// place. Returns nothing if the refusal has no place in the text.
fn quote_place(text: &str, place: Range<usize>) -> String {
    if place.end == 0 {
        return String::new();
    }
    let Some(blamed) = text.get(place.clone()) else {
        return String::new();
    };
    let mut before = shown_part(text[..place.start].chars().rev());
    before.reverse();
    let inside = shown_part(blamed.chars());
    let is_shown_whole = inside.len() == blamed.chars().count();
    let after = if is_shown_whole { shown_part(text[place.end..].chars()) } else { Vec::new() };

    let line: String = before.iter().chain(&inside).chain(&after).collect();
    let indent = " ".repeat(before.len());
    let marks = "^".repeat(inside.len().max(1));
    format!("\n  {line}\n  {indent}{marks}")
}

/// Returns the first characters of a line. Tabs and the like become spaces, so that the marks line up.
fn shown_part(characters: impl Iterator<Item = char>) -> Vec<char> {
    characters
        .take_while(|&c| c != '\n')
        .take(MAX_SHOWN)
        .map(|c| if c.is_whitespace() || c.is_control() { ' ' } else { c })
        .collect()
}
