//! Products in which every coefficient is good: tilted transforms, and direct sums where those fail.

pub mod classes;
pub mod convolver;
pub mod direct;
pub mod fft;
pub mod lattice;
pub mod outline;
pub mod product;
pub mod tilt;
pub mod ways;
pub mod whole;
