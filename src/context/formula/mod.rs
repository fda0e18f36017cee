//! Formulas in each context. A context checks the inputs, picks its strategy, and calls the driver.

mod doubles;
mod exact;
mod modular;
mod options;
mod watch;

pub use exact::NumberKind;
pub use options::{Formula, Options};
