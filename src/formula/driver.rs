//! The pipeline of a formula, and the only place that compiles it again or moves on to another method.
//!
//! An attempt that ends without a result says with a [`Setback`] or a [`Stop`] what another has to change:
//!
//! | when | the driver | in |
//! | --- | --- | --- |
//! | earlier calls have left too little memory | frees what they left | [`expand`] |
//! | a division by the second variable leaves a row too short | widens the rows | [`with_wide_rows`] |
//! | a method is unable to give the result | takes the kind's next method | [`by_methods`] |
//! | a rounded result lacks digits | runs its method at the next precision | [`by_method`] |
//! | lowering lacks terms, a root of x, or a deeper look at a row | compiles again | [`compile_in_style`] |
//! | lowering refuses a text whose ranges it took as a whole | unrolls them | [`compile`] |

use std::fmt::Write;

use super::call::Call;
use super::compile::{Compiled, Parsed};
use super::lower::{Attempt, Style};
use super::methods::{Form, Method, Setback, Strategy, Trial};
use super::oracle::Probe;
use super::passes::Capabilities;
use super::request::{Powers, Shortcuts};
use super::run::Fault;
use super::source::Stop;
use crate::error::{Error, ErrorCode};
use crate::memory::MAX_LEN;

/// Rows are first computed to this many more terms than are wanted, unless they are short.
const SPARE_COLUMNS: usize = 2;
/// Sums are first cut off this many terms past the wanted ones.
const FIRST_MARGIN: usize = 4;
/// The largest denominator in a power of x.
const MAX_ROOT: i64 = 1 << 12;

/// Computes the result of a call by the methods of a `strategy`, and the powers that its terms belong to.
/// If memory runs out, `release_tables` frees the context's tables.
pub fn expand<S: Strategy>(
    call: &mut Call,
    strategy: &S,
    release_tables: &dyn Fn(),
) -> Result<(S::Output, Powers), Error> {
    let workspaces = call.resources.workspaces;
    workspaces.retry(release_tables, || with_wide_rows(call, |call| by_methods(call, strategy)))
}

/// Writes the first method that [`expand`] would run for a strategy, and that method's program.
pub fn explain<S: Strategy>(call: &mut Call, out: &mut dyn Write) -> Result<(), Error> {
    with_wide_rows(call, |call| {
        let mut trial = Trial::new(call, compile(call, S::CAPABILITIES, false)?);
        for method in S::methods() {
            if !(method.applies)(&mut trial)? {
                continue;
            }
            if method.form == Form::Recurrence {
                return Ok(trial.with_recurrence(S::CAPABILITIES, |trial| trial.explain(&method, out))??);
            }
            return Ok(trial.explain(&method, out)?);
        }
        unreachable!("some method applies to every formula")
    })
}

/// Runs `work` with ever more terms in each row, until its divisions by the second variable leave enough.
fn with_wide_rows<R>(call: &mut Call, mut work: impl FnMut(&Call) -> Result<R, Setback>) -> Result<R, Error> {
    let n = call.request.n;
    let max_width = (16 * (call.columns + n)).max(1 << 14).min(4 * MAX_LEN / n);
    call.request.width = call.columns + SPARE_COLUMNS.min(call.columns / 8);
    loop {
        match work(call) {
            Ok(result) => return Ok(result),
            Err(Setback::Refused(error)) => return Err(error),
            Err(Setback::NarrowRows) => call.request.width = 2 * call.request.width + 16,
            Err(Setback::Unable(_) | Setback::MoreBits) => unreachable!("the methods have been tried"),
        }
        if call.request.width > max_width {
            let cause = format_args!("This divides by zero, or by too high a power of the second variable.");
            return Err(call.refuse(ErrorCode::NoSeries, cause));
        }
    }
}

/// Tries the methods of a strategy in their order.
fn by_methods<S: Strategy>(call: &Call, strategy: &S) -> Result<(S::Output, Powers), Setback> {
    let mut trial = Trial::new(call, compile(call, S::CAPABILITIES, false)?);
    for method in S::methods() {
        if !(method.applies)(&mut trial)? {
            continue;
        }
        let outcome = match method.form {
            Form::Compiled => by_method(strategy, &method, &mut trial),
            Form::Literal => {
                by_method(strategy, &method, &mut Trial::new(call, compile(call, S::CAPABILITIES, true)?))
            }
            Form::Recurrence => by_recurrence(strategy, &method, &mut trial),
        };
        match outcome {
            Ok(output) => return Ok((output, trial.compiled.lowered.powers)),
            Err(Setback::Unable(fault)) => trial.first_fault = trial.first_fault.or(fault),
            Err(setback) => return Err(setback),
        }
    }
    let fault = trial.first_fault.expect("a strategy whose last method may be unable notes a fault");
    Err(fault.explain(&trial.compiled.graph).into())
}

/// Runs one method, for as long as it asks for more precision.
fn by_method<S: Strategy>(strategy: &S, method: &Method<S>, trial: &mut Trial) -> Result<S::Output, Setback> {
    trial.refinement = None;
    loop {
        match (method.run)(strategy, trial) {
            Err(Setback::MoreBits) => {}
            outcome => return outcome,
        }
    }
}

/// Runs one method on the recurrence of the result, at one precision. A recurrence may be unstable, or divide where the
/// formula does not. So whatever goes wrong with it is left to the plain way.
fn by_recurrence<S: Strategy>(
    strategy: &S,
    method: &Method<S>,
    trial: &mut Trial,
) -> Result<S::Output, Setback> {
    let outcome = trial.with_recurrence(S::CAPABILITIES, |trial| (method.run)(strategy, trial));
    outcome.unwrap_or_else(|error| Err(error.into())).map_err(Setback::unless_fatal)
}

/// Compiles the text of a call for a kind with these capabilities. If it `is_literal`, sums and products are
/// taken term by term.
fn compile<'a>(
    call: &Call<'a>,
    capabilities: Capabilities,
    is_literal: bool,
) -> Result<Compiled<'a>, Setback> {
    let parsed = Parsed::new(&call.request, call.text, call.inputs, call.budget())?;
    let style = Style {
        field: call.field,
        avoids_signs: capabilities.rounds,
        is_literal,
        prefers_products: capabilities.bounds_products,
        shortcuts: call.shortcuts,
    };
    let outcome = compile_in_style(call, &parsed, capabilities, style);
    let may_be_answered =
        |error: &Error| error.code() != ErrorCode::Syntax && !Fault::from(error.code()).ends_the_call();
    match outcome {
        // A shortcut hides some of a range's shape, such as its exact degree, which the rest of the text may need.
        Err(Setback::Refused(error)) if may_be_answered(&error) && parsed.may_take_shortcuts(style) => {
            compile_in_style(call, &parsed, capabilities, Style { shortcuts: Shortcuts::Never, ..style })
        }
        outcome => outcome,
    }
}

/// Makes attempts at compiling a text in one style.
///
/// What an attempt lacks shows only at its end. A division by x needs more terms of a sum that was cut off, a
/// fractional power needs a root of x as the variable, and a high power of the second variable puts in doubt
/// a row that was taken for zero.
fn compile_in_style<'a>(
    call: &Call<'a>,
    parsed: &Parsed<'a>,
    capabilities: Capabilities,
    style: Style,
) -> Result<Compiled<'a>, Setback> {
    let mut probe = Probe::new(call);
    let mut margin = FIRST_MARGIN;
    let mut root = 1;
    loop {
        let precision = ((call.request.end() + margin) as i64).saturating_mul(root);
        let attempt = Attempt { precision, root, width: call.request.width as i64 };
        match parsed.compile(attempt, style, call.usable(capabilities), &mut probe) {
            Ok(compiled) => {
                let Some(depth) = probe.missed_depth(&compiled.graph) else { return Ok(compiled) };
                probe.least_depth = depth;
                margin = FIRST_MARGIN;
                root = 1;
            }
            Err(Stop::Short(missing, _)) if margin < MAX_LEN => margin = 2 * margin + missing,
            Err(Stop::Ramified(factor, _)) if factor.saturating_mul(root) <= MAX_ROOT => root *= factor,
            Err(_) if probe.has_met_narrow_rows => return Err(Setback::NarrowRows),
            Err(Stop::Ramified(..)) if call.request.has_powers => {
                let cause = format_args!("The powers of x need a common denominator above {MAX_ROOT}.");
                return Err(Setback::Refused(call.refuse(ErrorCode::NoSeries, cause)));
            }
            Err(stop) => return Err(Setback::Refused(stop.into())),
        }
    }
}
