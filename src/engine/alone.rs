//! An engine for a modulus that no context has.

use super::transforms::{RootTables, Transforms};
use crate::lanes::Backend;
use crate::ring::{Modulus, Residues, fill_inverses};
use crate::threads::Threads;

impl<'a> Transforms<'a, u64> {
    /// Returns an engine on one thread. It fills `inverses` with those of 1, 2, …, which must be units.
    pub fn alone(
        backend: Backend,
        modulus: &'a Modulus,
        roots: &'a RootTables,
        inverses: &'a mut [u64],
    ) -> Self {
        let ring = Residues::new(backend, modulus, Threads::ONE);
        fill_inverses(&ring, inverses);
        Self { ring: Residues { inverses, ..ring }, roots }
    }
}
