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

use bytemuck::{Pod, Zeroable};

use self::thirds::ThirdsExp;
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
            None if n <= engine.tuning().relaxed => ExpMethod::Relaxed,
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
        ExpMethod::Block if thirds::is_fastest(engine, f.len(), dh.len()) => {
            let copy_dh = |terms: &mut [Coef<E>]| {
                assign(terms, dh);
                Ok(())
            };
            in_place(engine, f, copy_dh, scratch)
        }
        ExpMethod::Block => block::exp(engine, f, dh, scratch),
        method @ (ExpMethod::Recurrence(_) | ExpMethod::Relaxed) => {
            assign(f, &[E::Ring::ONE]);
            integrate_by(engine, method, f, dh, scratch)
        }
    }
}

/// Returns whether [`exp`] would take the method of [`in_place`] by default, for `n` terms and an h with the same
/// zeros as these `terms`.
pub fn suits_in_place<E: Engine, T: Pod + PartialEq>(engine: &E, n: usize, terms: &[T]) -> bool {
    let tuning = engine.tuning();
    let is_dense = || terms.iter().filter(|&&x| x != T::zeroed()).nth(tuning.sparse).is_some();
    n > tuning.quadratic.max(tuning.relaxed)
        && thirds::is_fastest(engine, n, trim(terms, n).len())
        && is_dense()
}

/// Fills `f` with exp(h) in three thirds, and keeps δh nowhere but in `f`. `fill_dh` writes as many of the first
/// terms of δh as it is asked for. It gets `f` only once all memory has been taken.
pub fn in_place<E: Engine>(
    engine: &E,
    f: &mut [Coef<E>],
    fill_dh: impl Fn(&mut [Coef<E>]) -> Result<()>,
    mut scratch: Scratch,
) -> Result<()> {
    let thirds = ThirdsExp::new(engine, f.len(), &fill_dh, &mut scratch)?;
    fill_dh(f)?;
    thirds.finish(f)
}

/// Turns `f` from δh into exp(h).
pub fn of_own_terms<E: Engine>(
    engine: &E,
    algorithm: Algorithm,
    f: &mut [Coef<E>],
    mut scratch: Scratch,
) -> Result<()> {
    if algorithm == Algorithm::Auto && suits_in_place(engine, f.len(), f) {
        let copy_first_block = |dh: &mut [Coef<E>]| {
            assign(dh, f);
            Ok(())
        };
        return ThirdsExp::new(engine, f.len(), copy_first_block, &mut scratch)?.finish(f);
    }
    let dh = scratch.take(f.len())?;
    dh.copy_from_slice(f);
    exp(engine, algorithm, f, dh, scratch)
}

/// Takes the memory and tables that [`in_place`] would for `n` terms, with little of the work.
pub fn reserve_in_place<E: Engine>(engine: &E, n: usize, mut scratch: Scratch) -> Result<()> {
    let fill_dense = |dh: &mut [Coef<E>]| {
        dh.fill(E::Ring::ONE);
        dh[0] = Zeroable::zeroed();
        Ok(())
    };
    ThirdsExp::new(engine, n, fill_dense, &mut scratch).map(drop)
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
