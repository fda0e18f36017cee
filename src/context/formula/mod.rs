//! Formulas in each context. A context checks the inputs, picks its strategy, and calls the driver.

mod builder;
mod doubles;
mod exact;
mod expansion;
mod modular;
mod options;
mod throttle;

pub use builder::Formula;
pub use exact::NumberKind;
pub use options::Options;
