//! What all the work for one call shares.

use std::fmt;
use std::sync::atomic::AtomicU64;

use super::capabilities::SOLVING;
use super::compile::Compiled;
use super::inputs::Numbers;
use super::ir::Graph;
use super::lower::Field;
use super::passes::Capabilities;
use super::request::{Request, Shortcuts};
use super::run::{Fault, Program};
use crate::error::{Error, ErrorCode};
use crate::integer::Resources;
use crate::memory::Budget;

/// One call for the terms of a formula.
pub struct Call<'a> {
    pub resources: Resources<'a>,
    pub text: &'a str,
    pub inputs: &'a dyn Numbers,
    pub request: Request<'a, &'a str>,
    /// The number of terms that are wanted of each row, or 0 in one variable.
    pub columns: usize,
    pub field: Field,
    pub shortcuts: Shortcuts,
    /// The work, roughly in cycles, that searches for zeros have taken from their shared allowance.
    pub search_effort: AtomicU64,
}

impl<'a> Call<'a> {
    pub fn budget(&self) -> &'a Budget {
        self.resources.workspaces.budget()
    }

    /// Whether the text has a second variable, so that each term is a row.
    pub fn has_rows(&self) -> bool {
        self.columns > 0
    }

    /// Returns how many numbers `len` terms or rows hold.
    pub fn numbers(&self, len: usize) -> usize {
        len * self.columns.max(1)
    }

    /// Returns the capabilities of a kind that this call can use. Rows have only the generic solvers.
    pub fn usable(&self, capabilities: Capabilities) -> Capabilities {
        if self.has_rows() {
            Capabilities { has: SOLVING.has, composes_fast: false, shifts_fast: false, ..capabilities }
        } else {
            capabilities
        }
    }

    /// Returns a program for `len` terms of the result, for a kind with other capabilities.
    pub fn program(
        &self,
        compiled: &mut Compiled,
        capabilities: Capabilities,
        len: usize,
    ) -> Result<Program, Error> {
        let root = compiled.lowered.root;
        Ok(compiled.program_for(self.usable(capabilities), root, len)?)
    }

    /// Returns a refusal that is about the whole text.
    #[cold]
    pub fn refuse(&self, code: ErrorCode, cause: fmt::Arguments) -> Error {
        Error::new(code, 0..self.text.len() as u32, cause)
    }

    /// Puts the fault of a run in words.
    #[cold]
    pub fn explain(&self, fault: Fault, graph: &Graph) -> Error {
        // No node is to blame for a pole that shows only when the rows of the result are written.
        if fault.code == ErrorCode::NoSeries && fault.node == 0 {
            let cause = format_args!("This is no power series in the second variable: it has a pole.");
            return self.refuse(ErrorCode::NoSeries, cause);
        }
        fault.explain(graph)
    }
}
