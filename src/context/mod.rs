//! The safe interface. A context checks the input, owns tables and scratch, and picks the engine.

mod answer;
mod batch;
mod float;
mod float_batch;
mod float_job;
mod float_refusal;
#[cfg(feature = "formula")]
mod formula;
mod integer;
pub mod jobs;
mod lengths;
mod modular;
mod short;

pub use answer::Answer;
pub use float::FloatContext;
pub use float_job::FloatJob;
#[cfg(feature = "formula")]
pub use formula::{Formula, MAX_DIGITS, NumberKind, Options, bits_for_digits, expansion_len, infinity_sign};
pub use integer::IntContext;
pub use lengths::{array_len, check_len};
pub use modular::Context;
