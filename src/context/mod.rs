//! The safe interface: checks input, owns tables and scratch, and picks the engine.

mod answer;
mod batch;
mod float;
mod integer;
pub mod jobs;
mod modular;

pub use answer::Answer;
pub use batch::array_len;
pub use float::{FloatContext, FloatJob};
pub use integer::IntContext;
pub use modular::Context;

use crate::error::{Error, Result};
use crate::memory::MAX_LEN;

pub fn check_len(n: usize) -> Result<()> {
    if n <= MAX_LEN { Ok(()) } else { Err(Error::TooLong) }
}
