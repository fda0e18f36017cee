//! Why the search for a recurrence ends without one.

use crate::error::ErrorCode;
use crate::formula::source::Stop;

/// What keeps a series from getting a recurrence.
#[derive(Clone, Copy)]
pub enum Obstacle {
    /// The series has no recurrence that the rules show, or none within the limits on its size.
    Unsuited,
    /// The call has to end with this error.
    Fatal(ErrorCode),
}

pub type Result<T> = std::result::Result<T, Obstacle>;

impl From<ErrorCode> for Obstacle {
    fn from(code: ErrorCode) -> Self {
        if matches!(code, ErrorCode::OutOfMemory | ErrorCode::Cancelled) {
            Self::Fatal(code)
        } else {
            Self::Unsuited
        }
    }
}

impl From<Stop> for Obstacle {
    fn from(stop: Stop) -> Self {
        stop.code().map_or(Self::Unsuited, Self::from)
    }
}

/// Gives up unless a `condition` holds.
pub fn require(condition: bool) -> Result<()> {
    if condition { Ok(()) } else { Err(Obstacle::Unsuited) }
}

/// Gives up unless there is a value.
pub fn present<T>(value: Option<T>) -> Result<T> {
    value.ok_or(Obstacle::Unsuited)
}

/// Turns giving up into `None`.
pub fn if_suited<T>(outcome: Result<T>) -> std::result::Result<Option<T>, ErrorCode> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Obstacle::Unsuited) => Ok(None),
        Err(Obstacle::Fatal(code)) => Err(code),
    }
}
