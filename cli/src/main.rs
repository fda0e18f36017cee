//! The command `fastexp`: the series of a formula or of a system of equations.

mod arguments;
mod constant;
mod decimal;
mod failure;
mod file;
mod inputs;
mod job;
mod number;
mod output;
mod progress;
mod series;
mod terms;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

use arguments::Arguments;
use failure::Failure;
use inputs::read_inputs;
use job::Job;
use progress::Bar;

fn main() -> ExitCode {
    let mut arguments = Arguments::parse();
    let message = match run(&mut arguments) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) => format!("Cannot write the result: {error}."),
        Err(Failure::Input(message)) => message,
        Err(Failure::Refused(refusal)) => {
            format!("{refusal}{}", failure::marked(&arguments.formula, refusal.place()))
        }
    };
    _ = writeln!(io::stderr(), "fastexp: {message}");
    ExitCode::FAILURE
}

fn run(arguments: &mut Arguments) -> Result<(), Failure> {
    let inputs = &read_inputs(arguments).map_err(Failure::Input)?;
    if let Some(index) = arguments.term {
        (arguments.first, arguments.n) = (index, 1);
    }
    arguments.columns = arguments.columns.filter(|&columns| columns > 0);
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    if arguments.explain {
        arguments.columns = arguments.columns.or(arguments.triangle.then_some(arguments.n));
        let plan = Job { arguments, inputs, progress: None }.plan()?;
        return out.write_all(plan.as_bytes()).and_then(|()| out.flush()).map_err(Failure::Output);
    }
    let bar = Bar::start();
    if arguments.triangle && arguments.columns.is_none() {
        arguments.columns = Some(Job { arguments, inputs, progress: None }.longest_row()?);
    }
    let listener = |done| bar.show(done);
    let (terms, powers) =
        Job { arguments, inputs, progress: bar.is_seen().then_some(&listener) }.compute()?;
    drop(bar);
    if let Some(k) = terms.first_fraction().filter(|_| arguments.bfile) {
        let hint =
            if arguments.egf { "" } else { " If this is an exponential generating function, add --egf." };
        return Err(Failure::Input(format!(
            "A b-file holds whole numbers, but a term is {:.60}.{hint}",
            terms.text(k)
        )));
    }
    match arguments.series {
        true => {
            let variables = Job { arguments, inputs, progress: None }.variables()?;
            series::print(&mut out, arguments, &variables, &terms, powers)
        }
        false => output::print(&mut out, arguments, &terms),
    }
    .and_then(|()| out.flush())
    .map_err(Failure::Output)
}
