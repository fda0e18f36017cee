//! Formulas in each context: from a caller's inputs to a plan, and from the plan to its kind of number.

mod doubles;
mod exact;
mod inputs;
mod probe;
mod residues;

pub use inputs::Term;

use super::check_len;
use crate::error::{Error, Refusal};
use crate::formula::{Numbers, Settings};
use crate::lanes::DefaultFloatMode;
use crate::memory::Workspaces;

/// A formula or a system of equations, with the polynomials that it calls by name. `docs/formulas.md`
/// describes the language.
///
/// ```
/// use fastexp::{Context, Formula};
///
/// let (context, mut terms) = (Context::new(998_244_353)?, [0; 6]);
/// context.formula(&mut terms, Formula::new("T = x*mset(T)"))?;
/// assert_eq!(terms, [0, 1, 1, 2, 4, 9]);
/// context.formula(&mut terms, Formula::new("exp(f)").inputs(&[("f", &[0, 2])]).egf(true))?;
/// assert_eq!(terms, [1, 2, 4, 8, 16, 32]);
/// # Ok::<(), fastexp::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Formula<'a, T> {
    text: &'a str,
    inputs: &'a [(&'a str, &'a [T])],
    is_egf: bool,
}

impl<'a, T> Formula<'a, T> {
    /// Without inputs.
    pub fn new(text: &'a str) -> Self {
        Self { text, inputs: &[], is_egf: false }
    }

    /// All terms of an input count, also past n. One term is a number.
    pub fn inputs(self, inputs: &'a [(&'a str, &'a [T])]) -> Self {
        Self { inputs, ..self }
    }

    /// Whether term k of the result is multiplied by k!. Inputs are not scaled.
    pub fn egf(self, is_egf: bool) -> Self {
        Self { is_egf, ..self }
    }

    fn settings(&self, numbers: Numbers, n: usize, by_trees: bool) -> Settings {
        Settings { numbers, n, is_egf: self.is_egf, by_trees }
    }
}

/// Runs `work` in the default mode. As in any call, what earlier ones left behind is no reason to break the limit.
fn within<R>(
    workspaces: &Workspaces,
    release_tables: impl Fn(),
    n: usize,
    work: impl Fn() -> Result<R, Refusal>,
) -> Result<R, Refusal> {
    check_len(n)?;
    let (_mode, mut outcome) = (DefaultFloatMode::enter(), None);
    workspaces.retry(release_tables, || outcome.insert(work()).as_ref().map(drop).map_err(Refusal::error));
    outcome.unwrap_or(Err(Error::OutOfMemory.into()))
}
