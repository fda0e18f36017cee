//! The first terms of an exact result from runs modulo many primes, and the size that they predict for the rest.

use crate::error::{Error, ErrorCode};
use crate::formula::call::Call;
use crate::formula::compile::Compiled;
use crate::formula::kinds::rationals::reconstruct::{self, SizeGrowth};
use crate::formula::kinds::rationals::table::ByResidues;
use crate::formula::kinds::residues::modulo::Modulo;
use crate::formula::run::{Fault, Program};
use crate::integer::{Fractions, MAX_BYTES, Primes, Resources};
use crate::memory::Scratch;
use crate::ring::Modulus;

/// The size of a long result is first estimated from this many terms, or in two variables from this many rows.
const SAMPLE_TERMS: usize = 1024;
const SAMPLE_ROWS: usize = 256;
/// A result is long if it has more than this many times the terms of its sample.
const LONG_FACTOR: usize = 4;
/// A second sample, which comes before a refusal, goes this many times as far as the powers that the text names.
const REACH_FACTOR: i64 = 4;
/// The most numbers in a second sample.
const MAX_SAMPLE_NUMBERS: usize = 1 << 14;
/// The bytes of a result are taken to grow at most as this power of its length.
const MAX_GROWTH_EXPONENT: f64 = 3.0;
/// A logarithm in the sizes of the first terms looks like a higher power, so a measured exponent is lowered by this.
const EXPONENT_DISCOUNT: f64 = 0.1;
/// The first half of a sample counts as at least this many bytes, since it is divided by.
const MIN_HALF_BYTES: f64 = 8.0;

/// Computes the first terms of a result modulo many primes.
pub struct FirstTerms<'f> {
    pub call: &'f Call<'f>,
    pub compiled: &'f Compiled<'f>,
    pub primes: &'f Primes,
}

impl FirstTerms<'_> {
    /// Returns the first `len` terms, or as many as the result has, and how their sizes grow.
    pub fn compute(
        &self,
        resources: &Resources,
        len: usize,
        max_primes: usize,
    ) -> Result<(Fractions, SizeGrowth), Fault> {
        let Compiled { graph, program: whole, .. } = self.compiled;
        let shorter;
        let program = if len < whole.len() {
            shorter = Program::new(graph, whole.root(), len).map_err(|stop| Error::from(stop).code())?;
            &shorter
        } else {
            whole
        };
        let modulo = &|prime: &Modulus, out: &mut [u64], scratch: Scratch| {
            Modulo::new(self.call, graph, program, prime).fill(out, scratch).map(drop)
        };
        let numbers = ByResidues { len: self.call.numbers(program.len()), modulo };
        reconstruct::compute(resources, self.primes, numbers, max_primes)
    }

    /// Refuses a result whose first terms show that it will not fit in memory.
    pub fn refuse_if_too_large(&self) -> Result<(), Fault> {
        let call = self.call;
        let len = self.compiled.program.len();
        let sample = if call.has_rows() { SAMPLE_ROWS } else { SAMPLE_TERMS };
        if len <= LONG_FACTOR * sample {
            return Ok(());
        }
        // A result is held twice while it is handed over, which makes up for an estimate that is twice too large.
        let fits = |bytes: f64| bytes <= MAX_BYTES && call.budget().allows(bytes as usize);
        let mut bytes = self.estimate_bytes(sample)?;
        if fits(bytes) {
            return Ok(());
        }

        // The terms of (1 + x)^5000 grow only for a while. So the trend has to hold past the powers that the
        // text names.
        let reach = self.compiled.graph.reach(self.compiled.lowered.root)?;
        let past_reach = reach.degree.saturating_mul(REACH_FACTOR) as usize;
        let longer = past_reach.min(MAX_SAMPLE_NUMBERS / call.columns.max(1)).min(len);
        if longer > sample {
            bytes = self.estimate_bytes(longer)?;
        }
        if bytes > MAX_BYTES {
            return Err(ErrorCode::TooLong.into());
        }
        if fits(bytes) { Ok(()) } else { Err(ErrorCode::OutOfMemory.into()) }
    }

    /// Extrapolates the bytes of the whole result from its first `sample` terms. The estimate tends to be low.
    fn estimate_bytes(&self, sample: usize) -> Result<f64, Fault> {
        // The caller may cancel a sample, but its progress is none of the call's.
        let resources = self.call.resources;
        let quiet = Resources { progress: &|_| (resources.progress)(0.0), ..resources };
        let (first, _) = self.compute(&quiet, sample, usize::MAX)?;
        let sample_bytes = first.bytes(first.len()) as f64;
        let half_bytes = (first.bytes(first.len() / 2) as f64).max(MIN_HALF_BYTES);
        let measured_exponent = (sample_bytes / half_bytes).log2().clamp(0.0, MAX_GROWTH_EXPONENT);
        let exponent = (measured_exponent - EXPONENT_DISCOUNT).max(0.0);
        let len_ratio = self.compiled.program.len() as f64 / sample as f64;
        Ok(sample_bytes * len_ratio.powf(exponent))
    }
}
