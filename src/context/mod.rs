//! The safe interface: checks input, owns tables and scratch, and picks the engine.

mod answer;
mod batch;
mod expand;
mod float;
mod float_job;
mod formula;
mod integer;
pub mod jobs;
mod modular;
mod refusals;
mod watch;

pub use answer::Answer;
pub use batch::array_len;
pub use float::FloatContext;
pub use float_job::FloatJob;
pub use formula::{Formula, Options};
pub use integer::IntContext;
pub use modular::Context;

use crate::error::{ErrorCode, Result};
use crate::memory::MAX_LEN;

pub fn check_len(n: usize) -> Result<()> {
    if n <= MAX_LEN { Ok(()) } else { Err(ErrorCode::TooLong) }
}
