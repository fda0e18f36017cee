//! What only doubles need.

mod engine;
mod ring;
pub mod scaled;

pub use engine::{ComplexFft, Fft, FloatEngine, FloatTables, RealFft};
pub use ring::{Floats, Scalar};
