//! The exponential of a truncated power series, and the functions that go with it: exactly modulo any
//! 64-bit integer with a [`Context`], in doubles with a [`FloatContext`], or over the integers with an
//! [`IntContext`].
//!
//! ```
//! // The partition numbers are the Euler transform of 1, 1, 1, ….
//! let context = fastexp::Context::new(998_244_353)?;
//! let mut partitions = [0; 8];
//! context.euler_transform(&mut partitions, &[0, 1, 1, 1, 1, 1, 1, 1])?;
//! assert_eq!(partitions, [1, 1, 2, 3, 5, 7, 11, 15]);
//! # Ok::<(), fastexp::Error>(())
//! ```
//!
//! The same library has a C interface, `include/fastexp.h`.

#![deny(unsafe_code)]
// Some arithmetic outside formula/ serves only formulas. Without the feature it is dead code, which the
// compiler leaves out.
#![cfg_attr(not(feature = "formula"), allow(dead_code, unused_imports))]

// maturin runs cbindgen on the whole crate, but only `ffi` belongs in a C header.
/// cbindgen:ignore
mod context;
/// cbindgen:ignore
mod divisors;
mod elementary;
/// cbindgen:ignore
mod engine;
/// cbindgen:ignore
mod error;
#[allow(unsafe_code)]
mod ffi;
/// cbindgen:ignore
mod float;
/// cbindgen:ignore
#[cfg(feature = "formula")]
mod formula;
/// cbindgen:ignore
mod integer;
/// cbindgen:ignore
mod lanes;
/// cbindgen:ignore
mod memory;
/// cbindgen:ignore
mod noise;
/// cbindgen:ignore
mod precise;
/// cbindgen:ignore
mod primes;
/// cbindgen:ignore
mod ring;
/// cbindgen:ignore
mod series;
/// cbindgen:ignore
#[allow(unsafe_code)]
mod system;
/// cbindgen:ignore
#[cfg(test)]
mod tests;
/// cbindgen:ignore
mod threads;
/// cbindgen:ignore
mod transform;
/// cbindgen:ignore
mod verdict;

pub use context::{Context, FloatContext, IntContext};
#[cfg(feature = "formula")]
pub use context::{Formula, MAX_DIGITS, NumberKind, bits_for_digits, expansion_len, infinity_sign};
pub use elementary::Elementary;
pub use error::{Error, ErrorCode};
#[cfg(feature = "formula")]
pub use formula::Powers;
#[cfg(feature = "formula")]
#[doc(hidden)]
pub use formula::Shortcuts;
pub use integer::{Int, Ints};
pub use memory::MAX_LEN;
pub use series::exp::Algorithm;

const _: () = assert!(usize::BITS == 64, "fastexp needs a 64-bit processor");
