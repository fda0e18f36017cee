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
use file::STANDARD_INPUT;
use inputs::{Input, reads_standard_input};
use job::Job;
use progress::Bar;
use terms::{Expansion, Terms};

/// The size of the output's buffer, which is what a pipe holds on Linux.
const BUFFER_BYTES: usize = 1 << 16;

fn main() -> ExitCode {
    let mut arguments = Arguments::parse();
    match run(&mut arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) if failure.is_closed_pipe() => ExitCode::SUCCESS,
        Err(failure) => {
            let message = failure.message(&arguments.formula);
            _ = writeln!(io::stderr(), "fastexp: {message}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &mut Arguments) -> Result<(), Failure> {
    let inputs = read_formula_and_inputs(arguments).map_err(Failure::Input)?;
    if let Some(index) = arguments.term {
        arguments.first = index;
        arguments.n = 1;
    }
    if arguments.columns == Some(0) {
        arguments.columns = None;
    }

    let mut out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    if arguments.explain {
        print_plan(&mut out, arguments, &inputs)?;
    } else {
        let expansion = compute(arguments, &inputs)?;
        print_expansion(&mut out, arguments, &inputs, &expansion)?;
    }
    out.flush().map_err(Failure::Output)
}

/// Returns the inputs. If the formula is `-`, replaces it by the text on standard input.
fn read_formula_and_inputs(arguments: &mut Arguments) -> Result<Vec<Input>, String> {
    let is_formula_piped = arguments.formula == STANDARD_INPUT;
    let piped_inputs = arguments.input.iter().filter(|option| reads_standard_input(option)).count();
    if usize::from(is_formula_piped) + piped_inputs > 1 {
        return Err("Standard input can be read only once.".into());
    }
    if is_formula_piped {
        arguments.formula = file::read_text(STANDARD_INPUT)?;
    }
    arguments.input.iter().map(|option| Input::read(option)).collect()
}

fn print_plan(out: &mut impl Write, arguments: &mut Arguments, inputs: &[Input]) -> Result<(), Failure> {
    // Finding the longest row would compute the rows, so a triangle is planned as a square.
    if arguments.triangle && arguments.columns.is_none() {
        arguments.columns = Some(arguments.n);
    }
    let plan = Job::new(arguments, inputs).plan()?;
    out.write_all(plan.as_bytes()).map_err(Failure::Output)
}

/// Computes the result under a progress bar. A triangle without columns first gets as many as its rows fill.
fn compute(arguments: &mut Arguments, inputs: &[Input]) -> Result<Expansion, Failure> {
    let bar = Bar::start();
    if arguments.triangle && arguments.columns.is_none() {
        let longest_row = Job::new(arguments, inputs).longest_row()?;
        arguments.columns = Some(longest_row);
    }
    let show_and_go_on = |done: f64| {
        bar.show(done);
        true
    };
    let mut job = Job::new(arguments, inputs);
    if bar.is_visible() {
        job.progress = Some(&show_and_go_on);
    }
    job.compute()
}

fn print_expansion(
    out: &mut impl Write,
    arguments: &Arguments,
    inputs: &[Input],
    expansion: &Expansion,
) -> Result<(), Failure> {
    if arguments.bfile {
        check_fits_bfile(&expansion.terms, arguments.egf)?;
    }
    if arguments.series {
        let variables = Job::new(arguments, inputs).variables()?;
        series::print(out, arguments, &variables, expansion).map_err(Failure::Output)
    } else {
        output::print(out, arguments, &expansion.terms).map_err(Failure::Output)
    }
}

/// Refuses exact terms that are not all whole numbers.
fn check_fits_bfile(terms: &Terms, is_egf: bool) -> Result<(), Failure> {
    let Some(k) = terms.first_fraction() else {
        return Ok(());
    };
    let term = terms.text(k);
    let hint = if is_egf { "" } else { " If this is an exponential generating function, add --egf." };
    Err(Failure::Input(format!("A b-file holds whole numbers, but a term is {term:.60}.{hint}")))
}
