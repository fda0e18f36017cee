//! The mathematics: one algorithm a file, each written once over [`Engine`](crate::engine::Engine).
//!
//! δ is the operator x·d/dx, which multiplies coefficient k by k. An exponential is given by `dh` =
//! δh, since f = exp(h) is the solution of δf = f·δh with f(0) = 1. A result fills its slice, and an
//! input that is shorter counts as padded with zeros.
//!
//! E(n) is the cost of one transform of length n, and DFT(f, m) is the spectrum of f modulo x^m − 1. B is the
//! length of a block, as `spectra.rs` defines it.

pub mod ahead;
mod block_product;
mod circular;
pub mod compose;
pub mod elementary;
mod even_odd;
pub mod exp;
pub mod far_term;
pub mod generic;
mod over_sqrt;
pub mod polynomial;
pub mod power;
pub mod product;
pub mod quotient;
mod recurrence;
mod root;
mod sparse_power;
mod spectra;
mod sqrt;
mod squaring;
pub mod symmetric;

/// Schedules an iteration that reaches `n` terms from at most `known`, and at most doubles them in a step.
/// Returns the length to start from, and the lengths before and after each step.
pub fn newton_steps(known: usize, n: usize) -> (usize, impl Iterator<Item = (usize, usize)>) {
    let steps = n.div_ceil(known).next_power_of_two().ilog2();
    let len = move |step: u32| ((n - 1) >> step) + 1;
    (len(steps), (0..steps).rev().map(move |step| (len(step + 1), len(step))))
}
