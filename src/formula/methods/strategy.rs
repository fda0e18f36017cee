//! What the driver and the methods say to each other.

use std::fmt::Write;
use std::mem::replace;

use crate::error::{Error, ErrorCode};
use crate::formula::call::Call;
use crate::formula::compile::Compiled;
use crate::formula::holonomic::Found;
use crate::formula::passes::Capabilities;
use crate::formula::run::{Fault, Program};
use crate::precise::schedule::Schedule;
use crate::precise::zeros::Zeros;

/// How one kind of result is found.
pub trait Strategy: Sized {
    type Output;

    /// The capabilities that the formula is compiled for.
    const CAPABILITIES: Capabilities;

    /// Returns the methods in the order in which they are tried.
    fn methods() -> impl IntoIterator<Item = Method<Self>>;
}

/// The form of the formula that a method runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// The formula runs as it was compiled.
    Compiled,
    /// The formula is compiled again, with its sums and products taken term by term.
    Literal,
    /// The [recurrence](Trial::recurrence) of the result takes the place of the result.
    Recurrence,
}

/// One way to a result.
pub struct Method<S: Strategy> {
    /// What `--explain` calls it.
    pub name: &'static str,
    pub form: Form,
    /// The capabilities of the kind that it runs over, if they are not the strategy's.
    pub capabilities: Option<Capabilities>,
    /// Says whether it is worth trying.
    pub applies: fn(&mut Trial) -> Result<bool, Error>,
    pub run: fn(&S, &mut Trial) -> Result<S::Output, Setback>,
}

impl<S: Strategy> Method<S> {
    /// Returns a method that always applies, and runs the program as it was compiled.
    pub fn new(name: &'static str, run: fn(&S, &mut Trial) -> Result<S::Output, Setback>) -> Self {
        Self { name, form: Form::Compiled, capabilities: None, applies: |_| Ok(true), run }
    }
}

/// Why an attempt has ended without a result.
#[allow(clippy::large_enum_variant, reason = "a box could fail to allocate")]
pub enum Setback {
    /// The call ends with this error.
    Refused(Error),
    /// This method cannot give the result, but another may. If none does, the first such fault is the call's.
    Unable(Option<Fault>),
    /// The method has to run again, at the higher precision that it has noted in its [`Refinement`].
    MoreBits,
    /// The rows in the second variable need more terms.
    NarrowRows,
}

impl Setback {
    /// Turns the setback of a shortcut into a move to the next method, unless it has to end the call.
    pub fn unless_fatal(self) -> Self {
        match self {
            Self::Refused(error) if Fault::from(error.code()).ends_the_call() => self,
            _ => Self::Unable(None),
        }
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl From<ErrorCode> for Setback {
    fn from(code: ErrorCode) -> Self {
        Self::Refused(code.into())
    }
}

/// A compiled formula while its methods are tried.
pub struct Trial<'t, 'a> {
    pub call: &'t Call<'a>,
    pub compiled: Compiled<'a>,
    /// The fault that made the first method unable.
    pub first_fault: Option<Fault>,
    /// What the present method keeps from one precision to the next.
    pub refinement: Option<Refinement>,
    /// The recurrence of the result, once one has been found.
    pub recurrence: Option<Found>,
}

/// What a method at any precision keeps between its runs.
pub struct Refinement {
    pub program: Program,
    pub schedule: Schedule,
    /// The exact zeros of the result, once noise has made them worth finding.
    pub zeros: Option<Zeros>,
}

impl<'t, 'a> Trial<'t, 'a> {
    pub fn new(call: &'t Call<'a>, compiled: Compiled<'a>) -> Self {
        Self { call, compiled, first_fault: None, refinement: None, recurrence: None }
    }

    /// Returns a program for `len` terms of the result, for a kind with other capabilities.
    pub fn program(&mut self, capabilities: Capabilities, len: usize) -> Result<Program, Error> {
        self.call.program(&mut self.compiled, capabilities, len)
    }

    /// Lends `work` this trial with the recurrence that has been found in place of the result.
    pub fn with_recurrence<R>(
        &mut self,
        capabilities: Capabilities,
        work: impl FnOnce(&mut Self) -> R,
    ) -> Result<R, Error> {
        let node = self.recurrence.expect("the method applies").root;
        let program = self.compiled.program_for(capabilities, node, self.call.request.n)?;
        let plain_program = replace(&mut self.compiled.program, program);
        let plain_root = replace(&mut self.compiled.lowered.root, node);
        let result = work(self);
        self.compiled.program = plain_program;
        self.compiled.lowered.root = plain_root;
        Ok(result)
    }

    /// Returns what a fault means where no other method would help.
    pub fn setback(&self, fault: Fault) -> Setback {
        if fault.has_narrow_rows {
            Setback::NarrowRows
        } else {
            Setback::Refused(self.call.explain(fault, &self.compiled.graph))
        }
    }

    /// Writes the name of a method, and the steps of its program.
    pub fn explain<S: Strategy>(&mut self, method: &Method<S>, out: &mut dyn Write) -> Result<(), Error> {
        let own_program = match method.capabilities {
            Some(capabilities) => Some(self.program(capabilities, self.call.request.n)?),
            None => None,
        };
        let program = own_program.as_ref().unwrap_or(&self.compiled.program);
        let mut write = || {
            writeln!(out, "method: {}", method.name)?;
            if self.compiled.lowered.notes.has_horner_form {
                writeln!(out, "ranges: Horner's rule, with a pass for each factor")?;
            }
            writeln!(out, "{:>9}  step  [method]", "terms")?;
            program.explain(&self.compiled.graph, 0, out)
        };
        write().map_err(|_| ErrorCode::Cancelled.into())
    }
}
