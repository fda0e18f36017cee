//! Formulas in each context. A context checks the inputs, picks its strategy, and calls the driver.

mod builder;
mod doubles;
mod exact;
mod expansion;
mod modular;
mod options;
mod rules;
mod throttle;

pub use builder::Formula;
pub use exact::NumberKind;
pub use options::Options;
pub use rules::{MAX_DIGITS, bits_for_digits, expansion_len, infinity_sign};
