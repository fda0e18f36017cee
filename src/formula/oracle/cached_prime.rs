//! A random prime that remembers what short runs have computed modulo it.

use crate::error::ErrorCode;
use crate::formula::ir::Id;
use crate::formula::run::Cache;
use crate::integer::random_prime;
use crate::memory::{Budget, List};
use crate::ring::Modulus;

/// The most terms of a node that are remembered.
const REMEMBERED: usize = 40;

/// A random prime, with the first terms of the nodes that have been computed modulo it. A chain of definitions then
/// takes linear time.
pub struct CachedPrime {
    pub modulus: Modulus,
    /// By node, where its terms start and end.
    places: List<[u32; 2]>,
    terms: List<u64>,
}

impl CachedPrime {
    pub fn new(budget: &Budget) -> Self {
        Self {
            modulus: Modulus::of_prime(random_prime()),
            places: List::new(budget),
            terms: List::new(budget),
        }
    }
}

impl Cache<u64> for CachedPrime {
    fn recall(&self, node: Id) -> &[u64] {
        self.places.get(node as usize).map_or(&[], |&[start, end]| &self.terms[start as usize..end as usize])
    }

    fn remember(&mut self, node: Id, terms: &[u64]) -> Result<(), ErrorCode> {
        if terms.len() <= REMEMBERED && self.terms.len() < u32::MAX as usize / 2 {
            self.places.resize(self.places.len().max(node as usize + 1), [0; 2])?;
            self.terms.extend_from_slice(terms)?;
            self.places[node as usize] =
                [self.terms.len() - terms.len(), self.terms.len()].map(|end| end as u32);
        }
        Ok(())
    }
}
