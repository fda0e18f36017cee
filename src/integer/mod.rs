//! Big-number arithmetic in memory that may be refused.
//!
//! Exact series, exact formulas and floats of any precision all use it. A big-number crate cannot take its
//! place, because the crate's allocations would escape the memory limit of a context.
//!
//! | job | files |
//! | --- | --- |
//! | quadratic arithmetic | `limbs` on slices, `natural` and `signed` on numbers that grow |
//! | fast products | `big`, by the transforms of `convolution` |
//! | quotients and gcds | `long`, `euclid`, `denominator` |
//! | integers to residues and back | `primes`, `reduce`, `remainders`, `tree` |
//! | exact series | `compute`, with its steps `bound`, `residues` and `reconstruct` |
//! | arguments and results | `input`, `ints`, `fractions`, `resources` |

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
pub mod signed;
mod tree;

pub use bound::MAX_BYTES;
pub use compute::compute;
pub use euclid::{Euclid, small_fraction};
pub use fractions::Fractions;
pub use input::{Input, IntFunction};
pub use ints::{Int, Ints};
pub use primes::{Primes, kept_prime, random_prime};
pub use reduce::reduce;
pub use resources::{ProgressFn, RESIDUES_SHARE, Resources, WorkItem};
