//! The command `fastexp`: the series of a formula or of a system of equations.

mod file;
mod number;
mod output;
mod progress;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use fastexp::{Context, FloatContext, Formula, Int, IntContext, Refusal};

use number::Fraction;
use output::Layout;
use progress::Bar;

const EXAMPLES: &str = "\
Examples:
  fastexp 'prod(k>=1, 1/(1 - x^k))'
  fastexp 'exp(exp(x) - 1)' --egf -n 1001 --bfile
  fastexp 'T = x*mset(T)' -n 1000001 --mod 998244353 --last
  fastexp 'exp(40*(f - 1))' --float -n 5000 --input f=claims.txt";

/// Prints the power series of a formula or of a system of equations, exactly by default.
#[derive(Parser)]
#[command(name = "fastexp", version, after_help = EXAMPLES)]
struct Arguments {
    /// A formula in x, or equations separated by semicolons; - reads it from standard input
    #[arg(allow_hyphen_values = true)]
    formula: String,
    /// The number of terms, from the constant one on
    #[arg(short, long = "terms", default_value = "20", value_parser = word)]
    n: u64,
    /// Compute modulo this number, such as 998244353 or 10^9+7
    #[arg(long = "mod", value_name = "M", value_parser = word, group = "kind")]
    modulus: Option<u64>,
    /// Compute in doubles
    #[arg(long, group = "kind")]
    float: bool,
    /// Compute in complex doubles
    #[arg(long, group = "kind")]
    complex: bool,
    /// Multiply term k by k!
    #[arg(long)]
    egf: bool,
    /// Print a line "k value" for each term, as the OEIS takes them
    #[arg(long)]
    bfile: bool,
    /// Print only the last term
    #[arg(long)]
    last: bool,
    /// A polynomial for the formula: a file, or -, with one row or one column of numbers, or a b-file
    #[arg(long, value_name = "NAME=FILE")]
    input: Vec<String>,
    /// The most threads to use; 0 takes all cores
    #[arg(long, default_value_t = 0)]
    threads: usize,
    /// The most bytes that the computation may take; 0 sets no limit
    #[arg(long, value_name = "BYTES", default_value = "0", value_parser = word)]
    memory_limit: u64,
}

enum Failure {
    Refused(Box<Refusal>),
    Input(String),
    Output(io::Error),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal.into())
    }
}

impl From<fastexp::Error> for Failure {
    fn from(error: fastexp::Error) -> Self {
        Refusal::from(error).into()
    }
}

/// A whole number below 2^64, which may be written as a formula.
fn word(text: &str) -> Result<u64, String> {
    let context = IntContext::new().map_err(|error| error.to_string())?;
    let [above, below] =
        context.formula(1, Formula::new(&text.replace('_', ""))).map_err(|refusal| refusal.to_string())?;
    let value = above
        .get(0)
        .filter(|x| !x.is_negative() && x.limbs().len() <= 1 && below.get(0).map(Int::limbs) == Some(&[1]));
    let value = value.filter(|_| !text.contains(['x', 'z', 't', 'q']));
    value
        .map(|x| x.limbs().first().copied().unwrap_or(0))
        .ok_or("it must be a whole number from 0 to 2^64 - 1".into())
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
    let inputs = read_inputs(arguments).map_err(Failure::Input)?;
    let (n, limit) = (arguments.n as usize, arguments.memory_limit as usize);
    let (layout, bar) = (Layout { is_bfile: arguments.bfile, only_last: arguments.last }, Bar::start());
    if let Some(modulus) = arguments.modulus {
        let mut context = Context::new(modulus)?;
        context.set_threads(arguments.threads)?;
        context.set_memory_limit(limit);
        let mut out = zeros(n)?;
        with_inputs(
            arguments,
            &inputs,
            |x| x.residue(modulus),
            |formula| context.formula(&mut out, formula),
        )?;
        drop(bar);
        layout.print(n, |k| out[k])
    } else if arguments.float || arguments.complex {
        let mut context = FloatContext::new()?;
        context.set_memory_limit(limit);
        let mut out = zeros::<f64>(n << u8::from(arguments.complex))?;
        if arguments.float {
            with_inputs(arguments, &inputs, Fraction::double, |formula| context.formula(&mut out, formula))?;
        } else {
            let pair = |x: &Fraction| x.double().map(|re| [re, 0.0]);
            with_inputs(arguments, &inputs, pair, |formula| {
                context.formula_complex(out.as_chunks_mut().0, formula)
            })?;
        }
        drop(bar);
        layout.print(n, |k| {
            if arguments.float { output::real(out[k]) } else { output::complex(out[2 * k], out[2 * k + 1]) }
        })
    } else {
        let mut context = IntContext::new()?;
        context.set_threads(arguments.threads)?;
        context.set_memory_limit(limit);
        context.set_progress(Some(bar.listener()));
        let parts = with_inputs(arguments, &inputs, |x| Ok(x.ints()), |formula| context.formula(n, formula))?;
        drop(bar);
        layout.print(n, |k| Fraction::of(parts.each_ref().map(|part| part.get(k).unwrap_or_default())))
    }
    .map_err(Failure::Output)
}

fn zeros<T: Clone + Default>(len: usize) -> Result<Vec<T>, fastexp::Error> {
    if len > 2 * fastexp::MAX_LEN {
        return Err(fastexp::Error::TooLong);
    }
    let mut zeros = Vec::new();
    zeros.try_reserve_exact(len).map_err(|_| fastexp::Error::OutOfMemory)?;
    zeros.resize(len, T::default());
    Ok(zeros)
}

/// Also reads the formula, if that is `-`.
fn read_inputs(arguments: &mut Arguments) -> Result<Vec<(String, Vec<Fraction>)>, String> {
    if usize::from(arguments.formula == "-")
        + arguments.input.iter().filter(|input| input.ends_with("=-")).count()
        > 1
    {
        return Err("Standard input can be read only once.".into());
    }
    if arguments.formula == "-" {
        arguments.formula = file::text("-")?;
    }
    let read = |input: &String| {
        let (name, path) = input.split_once('=').ok_or(format!("--input takes NAME=FILE, not {input}."))?;
        let terms = file::terms(&file::text(path)?).map_err(|cause| format!("{path}: {cause}"))?;
        Ok((name.trim().to_owned(), terms))
    };
    arguments.input.iter().map(read).collect()
}

/// Has `compute` run the formula, with each term of its inputs as `convert` makes it.
fn with_inputs<'a, T, R>(
    arguments: &Arguments,
    inputs: &'a [(String, Vec<Fraction>)],
    convert: impl Fn(&'a Fraction) -> Result<T, &'static str>,
    compute: impl FnOnce(Formula<T>) -> Result<R, Refusal>,
) -> Result<R, Failure> {
    let mut converted = Vec::new();
    for (name, terms) in inputs {
        let term = |(k, x)| {
            convert(x).map_err(|cause| Failure::Input(format!("The coefficient of x^{k} in {name} {cause}.")))
        };
        converted.push((name.as_str(), terms.iter().enumerate().map(term).collect::<Result<Vec<T>, _>>()?));
    }
    let named: Vec<_> = converted.iter().map(|(name, terms)| (*name, &terms[..])).collect();
    Ok(compute(Formula::new(&arguments.formula).inputs(&named).egf(arguments.egf))?)
}
