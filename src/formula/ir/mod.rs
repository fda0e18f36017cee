//! The graph: a few operations on power series, which know no kind of number.
//!
//! A [`Node`] is a power series, and comes after its operands. Equal nodes are stored once. A [`Value`] is a
//! node with a factor, a power of x in front and a power of x for its variable, so x^k/(1 − x^k) is one node
//! for every k.
//!
//! `graph` stores the nodes. `insert` adds one, with the facts that `rules`, `axis` and `reach` derive.
//!
//! [`Graph`]'s arithmetic on values folds what it can as it builds. `calculus` builds on `products`, which
//! builds on `sums`. None of it needs the value of a coefficient.

mod axis;
mod calculus;
mod equation;
mod facts;
mod fixed_point;
mod graph;
mod insert;
mod node;
mod op;
mod print;
mod products;
mod range;
mod reach;
mod recurrence;
mod rules;
mod sums;
mod value;
#[cfg(test)]
mod verify;

pub use equation::Equation;
pub use facts::{Axis, ConstantTerm, Reads, Size};
pub use graph::{FixedPoint, Graph};
pub use node::Node;
pub use op::{Constant, Op, Routine, RowOp, Sieved, Special, Termwise, Transcendent};
pub use products::PowerFactor;
pub use range::{Column, Entry, RangeShape};
pub use recurrence::Recurrence;
pub use value::{ENDLESS, Id, MAX_SHIFT, Value};
