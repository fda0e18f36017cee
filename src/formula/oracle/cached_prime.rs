//! A random prime that remembers what short runs have computed modulo it.

use crate::error::ErrorCode;
use crate::formula::ir::Id;
use crate::formula::run::Cache;
use crate::integer::kept_prime;
use crate::memory::{Budget, List};
use crate::ring::Modulus;

/// A node with more terms than this is not remembered.
const MAX_NODE_TERMS: usize = 40;
/// No node is remembered once all nodes have this many terms, so that each place fits in 32 bits.
const MAX_TOTAL_TERMS: usize = u32::MAX as usize / 2;

/// Where the terms of one node are in the list of all terms.
#[derive(Clone, Copy, Default)]
struct TermRange {
    start: u32,
    end: u32,
}

/// A random prime, with the first terms of the nodes that have been computed modulo it. The cache lets a chain
/// of definitions take linear time.
pub struct CachedPrime {
    pub modulus: Modulus,
    /// The range of each node. It is empty for a node that is not remembered.
    ranges: List<TermRange>,
    terms: List<u64>,
}

impl CachedPrime {
    /// Takes the kept prime with the number i.
    pub fn new(i: usize, budget: &Budget) -> Self {
        Self {
            modulus: Modulus::of_prime(kept_prime(i)),
            ranges: List::new(budget),
            terms: List::new(budget),
        }
    }
}

impl Cache<u64> for CachedPrime {
    fn recall(&self, node: Id) -> &[u64] {
        let range = self.ranges.get(node as usize).copied().unwrap_or_default();
        &self.terms[range.start as usize..range.end as usize]
    }

    fn remember(&mut self, node: Id, terms: &[u64]) -> Result<(), ErrorCode> {
        if terms.len() > MAX_NODE_TERMS || self.terms.len() >= MAX_TOTAL_TERMS {
            return Ok(());
        }
        let node_count = self.ranges.len().max(node as usize + 1);
        self.ranges.resize(node_count, TermRange::default())?;

        let start = self.terms.len() as u32;
        self.terms.extend_from_slice(terms)?;
        let end = self.terms.len() as u32;
        self.ranges[node as usize] = TermRange { start, end };
        Ok(())
    }
}
