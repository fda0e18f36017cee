//! The command `fastexp`: the series of a formula or of a system of equations.

mod arguments;
mod decimal;
mod file;
mod number;
mod output;
mod progress;
mod series;
mod terms;

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use fastexp::Error;

use arguments::Arguments;
use number::Fraction;
use progress::Bar;
use terms::Job;

enum Failure {
    Refused(Box<Error>),
    Input(String),
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(refusal: Error) -> Self {
        Self::Refused(refusal.into())
    }
}

impl From<fastexp::ErrorCode> for Failure {
    fn from(error: fastexp::ErrorCode) -> Self {
        Error::from(error).into()
    }
}

fn main() -> ExitCode {
    let mut arguments = Arguments::parse();
    let message = match run(&mut arguments) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) => format!("Cannot write the result: {error}."),
        Err(Failure::Input(message)) => message,
        Err(Failure::Refused(refusal)) => {
            format!("{refusal}{}", output::marked(&arguments.formula, refusal.place()))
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

/// Also reads the formula, if that is `-`.
fn read_inputs(arguments: &mut Arguments) -> Result<Vec<(String, Vec<Fraction>)>, String> {
    if usize::from(arguments.formula == "-")
        + arguments.input.iter().filter(|input| input.ends_with("=-") || input.contains("=-:")).count()
        > 1
    {
        return Err("Standard input can be read only once.".into());
    }
    if arguments.formula == "-" {
        arguments.formula = file::text("-")?;
    }
    arguments.input.iter().map(|input| read_input(input)).collect()
}

/// Reads `NAME=FILE`, `NAME=FILE:COLUMN` or `NAME=NUMBERS`.
fn read_input(input: &str) -> Result<(String, Vec<Fraction>), String> {
    let (name, source) = input.split_once('=').ok_or(format!("--input takes NAME=FILE, not {input}."))?;
    let is_file = |path: &str| path == "-" || Path::new(path).exists();
    let named_column = source.match_indices(':').find(|&(at, _)| !is_file(source) && is_file(&source[..at]));
    let path = named_column.map_or(source, |(at, _)| &source[..at]);
    let column = named_column.map(|(at, _)| &source[at + 1..]);
    let are_numbers =
        !is_file(path) && path.split(',').all(|number| Fraction::parse(number.trim()).is_some());
    let text = if are_numbers { path.to_owned() } else { file::text(path)? };
    let terms = file::terms(&text, column).map_err(|cause| format!("{path}: {cause}"))?;
    Ok((name.trim().to_owned(), terms))
}
