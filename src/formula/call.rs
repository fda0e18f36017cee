//! How each kind of number gets a formula's terms: its plan, its checks and its fallbacks.
//!
//! | | |
//! | --- | --- |
//! | [`residues`] | one run; past the least prime factor [`lifting`], also to [`adic`] numbers, or else the exact result |
//! | [`exact`] | runs [`modulo`] many primes, or one over [`fractions`] if the numbers are few and huge |
//! | [`doubles`] | one run, and if terms may cancel a second with noise; then [`digits`] |
//! | [`digits`] | pairs of runs ([`rung`]) at a rising precision, until [`crate::verdict`] finds each term settled |
//!
//! [`rows`] gives any of them a second variable, and [`probe`] answers the planner's questions for all, with
//! [`search`] where constants are irrational.

use std::fmt::Write;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::capabilities::SOLVING;
use super::inputs::Numbers;
use super::lower::{Field, Style};
use super::oracle::probe;
use super::passes::Capabilities;
use super::request::Request;
use super::run::{Fault, Program};
use super::{Compiled, compile};
use crate::error::{Error, ErrorCode};
use crate::integer::Resources;
use crate::memory::{Budget, MAX_LEN};

/// Rows are first computed to this many more terms than are wanted, unless they are short.
const SPARE_COLUMNS: usize = 2;

/// One call for the terms of a formula.
pub struct Call<'a> {
    pub resources: Resources<'a>,
    pub text: &'a str,
    pub inputs: &'a dyn Numbers,
    pub request: Request<'a, &'a str>,
    /// The terms that are wanted of each row, or 0.
    pub columns: usize,
    pub field: Field,
    /// Whether a run has found that its rows need more terms.
    pub is_narrow: AtomicBool,
    /// The work that searches for zeros have taken so far, of that which they share.
    pub search_effort: AtomicU64,
}

impl<'a> Call<'a> {
    pub fn budget(&self) -> &'a Budget {
        self.resources.workspaces.budget()
    }

    pub fn has_rows(&self) -> bool {
        self.columns > 0
    }

    /// The numbers in so many terms or rows.
    pub fn numbers(&self, len: usize) -> usize {
        len * self.columns.max(1)
    }

    /// Those of a kind, as far as they serve rows too.
    fn capabilities(&self, capabilities: Capabilities) -> Capabilities {
        if self.has_rows() {
            Capabilities { has: SOLVING.has, composes_fast: false, ..capabilities }
        } else {
            capabilities
        }
    }

    pub fn plan(&self, capabilities: Capabilities, is_literal: bool) -> Result<Compiled<'a>, Error> {
        let style = Style { field: self.field, avoids_signs: capabilities.rounds, is_literal };
        let target = (style, self.capabilities(capabilities));
        let mut least_depth = 0;
        loop {
            let mut probe = probe::Probe::new(self, least_depth);
            let plan = compile(&self.request, (self.text, self.inputs), target, &mut probe, self.budget())?;
            match probe.missed_depth(&plan.graph) {
                Some(depth) => least_depth = depth,
                None => return Ok(plan),
            }
        }
    }

    /// Another program for a plan's result.
    pub fn program(
        &self,
        plan: &mut Compiled,
        capabilities: Capabilities,
        len: usize,
    ) -> Result<Program, Error> {
        Ok(plan.program_for(self.capabilities(capabilities), plan.lowered.root, len)?)
    }

    pub fn narrow(&self) -> Fault {
        self.is_narrow.store(true, Relaxed);
        ErrorCode::Precision.into()
    }

    /// Runs `work` with ever more terms in each row, until a division by the second variable leaves enough.
    pub fn widening<R>(mut self, work: impl Fn(&Self) -> Result<R, Error>) -> Result<R, Error> {
        self.request.width =
            if self.has_rows() { self.columns + SPARE_COLUMNS.min(self.columns / 8) } else { 0 };
        loop {
            let outcome = work(&self);
            if outcome.is_ok() || !self.is_narrow.swap(false, Relaxed) {
                return outcome;
            }
            self.request.width = 2 * self.request.width + 16;
            if self.request.width
                > (16 * (self.columns + self.request.n)).max(1 << 14).min(4 * MAX_LEN / self.request.n)
            {
                let cause =
                    format_args!("This divides by zero, or by too high a power of the second variable.");
                return Err(Error::new(ErrorCode::NoSeries, 0..self.text.len() as u32, cause));
            }
        }
    }

    /// Writes the plan that a kind with these `capabilities` starts with.
    pub fn explain(&self, capabilities: Capabilities, out: &mut dyn Write) -> Result<(), Error> {
        let plan = self.plan(capabilities, false)?;
        let written = writeln!(out, "{:>9}  step  [method]", "terms")
            .and_then(|()| plan.program.explain(&plan.graph, 0, out));
        written.map_err(|_| ErrorCode::Cancelled.into())
    }
}
