//! Formulas and equations, as a small compiler for any kind of number. `docs/formulas.md` describes the language.
//!
//! Start reading at [`driver`], which runs the whole pipeline. Each part uses only those above it:
//!
//! | part | its job |
//! | --- | --- |
//! | [`syntax`] | turns the text into a tree, with [`source`] for places and refusals |
//! | [`lower`] | turns the tree into a graph of [`ir`], with [`analysis`] to prove that a sum ends |
//! | [`passes`] | rewrite the graph into one that a kind of number can run |
//! | [`run`] | turns the graph into a program, and computes its terms over a [`Kind`](run::Kind) |
//! | [`compile`] | makes one attempt at those four stages |
//! | [`kinds`] | are the numbers: residues, fractions, doubles, floats of any precision, and rows of those |
//! | [`oracle`] | answers the questions of lowering, by short runs |
//! | [`holonomic`] | finds a linear recurrence for the terms of a graph |
//! | [`methods`] | list the ways to each kind of result, in order |
//! | [`driver`] | tries the methods in their order |
//!
//! Nothing recurses on the depth of a formula, and all memory is fallible.

mod analysis;
mod call;
mod capabilities;
mod compile;
pub mod driver;
mod holonomic;
pub mod inputs;
mod ir;
mod kinds;
mod lower;
pub mod methods;
mod oracle;
mod passes;
mod ratio;
mod request;
mod run;
mod source;
mod syntax;

pub use call::Call;
pub use compile::{Compiled, variables};
pub use lower::Field;
pub use ratio::Ratio;
pub use request::{InputNames, Point, Powers, Request, Shortcuts};
pub use run::Fault;
pub use syntax::is_infinity;
