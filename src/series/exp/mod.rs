//! Exponentials, and the choice among their algorithms.
//!
//! All of them solve δf = f·δh. `bostan_schost.rs` follows the paper, and is the place to start: it uses only
//! the operations of a [`FullPlan`](crate::engine::FullPlan), which `engine/planes.rs` turns into transforms.
//! `block.rs` and `thirds.rs` need fewer transforms, since they keep the spectra of blocks
//! (`series/spectra.rs`). `relaxed.rs` and `series/recurrence.rs` serve short series.

mod block;
mod bostan_schost;
mod relaxed;
mod thirds;

pub use block::whole;

use crate::engine::{Coef, Engine};
use crate::error::Result;
use crate::memory::{Scratch, assign, trim};
use crate::ring::Ring;
use crate::series::quotient;
use crate::series::recurrence::Recurrence;
use crate::series::spectra::MIN_BLOCK;

/// How to compute exponentials. Every choice gives the same coefficients.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The fastest for each input.
    #[default]
    Auto,
    /// The iteration of Bostan and Schost, above a small base case.
    BostanSchost,
    /// Newton iteration by blocks, after van der Hoeven and Harvey.
    Block,
    /// Divide and conquer on f′ = h′f.
    Relaxed,
}

/// The method that an [`Algorithm`] comes to for one input.
enum ExpMethod<'a, C> {
    Recurrence(Recurrence<'a, C>),
    BostanSchost,
    Block,
    Relaxed,
}

/// Returns the method for `n` terms. A single block always takes the recurrence.
#[inline(always)]
fn choose<'a, E: Engine>(
    engine: &E,
    algorithm: Algorithm,
    n: usize,
    dh: &'a [Coef<E>],
    scratch: &mut Scratch<'a>,
) -> Result<ExpMethod<'a, Coef<E>>> {
    Ok(match algorithm {
        Algorithm::Auto => match Recurrence::if_fastest(engine.tuning(), n, dh, scratch)? {
            Some(recurrence) => ExpMethod::Recurrence(recurrence),
            None if n <= engine.tuning().relaxed || dh.len() <= engine.tuning().relaxed_reach => {
                ExpMethod::Relaxed
            }
            None => ExpMethod::Block,
        },
        _ if n <= MIN_BLOCK => ExpMethod::Recurrence(Recurrence::Dense(dh)),
        Algorithm::BostanSchost => ExpMethod::BostanSchost,
        Algorithm::Block => ExpMethod::Block,
        Algorithm::Relaxed => ExpMethod::Relaxed,
    })
}

/// Fills `f` with exp(h), given δh.
pub fn exp<E: Engine>(
    engine: &E,
    algorithm: Algorithm,
    f: &mut [Coef<E>],
    dh: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let dh = trim(dh, f.len());
    let mut scratch = scratch.nested();
    match choose(engine, algorithm, f.len(), dh, &mut scratch)? {
        ExpMethod::BostanSchost => bostan_schost::exp(engine, f, dh, scratch),
        ExpMethod::Block if thirds::is_fastest(engine, f.len(), dh) => {
            thirds::ThirdsExp::new(engine, f, dh, &mut scratch)?.finish(f)
        }
        ExpMethod::Block => block::exp(engine, f, dh, scratch),
        method @ (ExpMethod::Recurrence(_) | ExpMethod::Relaxed) => {
            assign(f, &[E::Ring::ONE]);
            integrate_by(engine, method, f, dh, scratch)
        }
    }
}

/// Takes the memory and tables that [`exp`] would by default, with little of the work.
pub fn reserve<E: Engine>(engine: &E, f: &mut [Coef<E>], dh: &[Coef<E>], mut scratch: Scratch) -> Result<()> {
    if f.len() > engine.tuning().relaxed && thirds::is_fastest(engine, f.len(), dh) {
        thirds::ThirdsExp::new(engine, f, dh, &mut scratch).map(drop)
    } else {
        exp(engine, Algorithm::Auto, f, dh, scratch)
    }
}

/// Fills `f` with exp(h) and `g` with exp(−h), given δh.
pub fn both<E: Engine>(
    engine: &E,
    algorithm: Algorithm,
    f: &mut [Coef<E>],
    g: &mut [Coef<E>],
    dh: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let dh = trim(dh, f.len());
    let mut scratch = scratch.nested();
    match choose(engine, algorithm, f.len(), dh, &mut scratch)? {
        ExpMethod::Recurrence(recurrence) => {
            recurrence.both(engine.ring(), f, g);
            Ok(())
        }
        _ if matches!(algorithm, Algorithm::Auto | Algorithm::Block) => {
            block::both_by_blocks(engine, f, g, dh, scratch)
        }
        _ => {
            exp(engine, algorithm, f, dh, scratch.nested())?;
            quotient::inv(engine, g, f, E::Ring::ONE, scratch)
        }
    }
}

/// Solves δy = y·δh + r, where `y` holds r and the initial value.
pub fn integrate<E: Engine>(
    engine: &E,
    algorithm: Algorithm,
    y: &mut [Coef<E>],
    dh: &[Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    let dh = trim(dh, y.len());
    let mut scratch = scratch.nested();
    let method = choose(engine, algorithm, y.len(), dh, &mut scratch)?;
    integrate_by(engine, method, y, dh, scratch)
}

/// Solves δy = y·δh + r by this `method`. The iteration of Bostan and Schost takes no r, so blocks stand in.
fn integrate_by<E: Engine>(
    engine: &E,
    method: ExpMethod<Coef<E>>,
    y: &mut [Coef<E>],
    dh: &[Coef<E>],
    scratch: Scratch,
) -> Result<()> {
    match method {
        ExpMethod::Recurrence(recurrence) => {
            recurrence.integrate(engine.ring(), y, 0);
            Ok(())
        }
        ExpMethod::Relaxed => relaxed::integrate(engine, y, 0, dh, scratch),
        ExpMethod::Block | ExpMethod::BostanSchost => block::integrate(engine, y, dh, scratch),
    }
}
