//! Exact results over the integers: bound their size, compute modulo enough primes, and reconstruct.
//!
//! A formula has no useful bound, so [`rationals`] takes primes until its result has settled.
//!
//! A prime is the unit of threads, progress and cancellation, and its tables go when it is done.

pub mod big;
mod bound;
mod compute;
pub mod convolution;
pub mod denominator;
pub mod euclid;
pub mod fractions;
mod input;
mod ints;
pub mod limbs;
mod long;
pub mod natural;
pub mod primes;
mod reconstruct;
pub mod reduce;
pub mod remainders;
mod residues;
mod resources;
mod tree;

pub use bound::MAX_BYTES;
pub use compute::compute;
pub use euclid::{Euclid, small_fraction};
pub use fractions::Fractions;
pub use input::{Input, IntFunction};
pub use ints::{Int, Ints};
pub use primes::{Primes, random_prime};
pub use reduce::reduce;
pub use resources::{ProgressFn, RESIDUES_SHARE, Resources};
