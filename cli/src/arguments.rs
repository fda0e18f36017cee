//! The command line.

use clap::Parser;
use fastexp::Formula;

use crate::constant::{parse_bytes, parse_u64};

const EXAMPLES: &str = "\
Examples:
  fastexp 'prod(k>=1, 1/(1 - x^k))'
  fastexp 'E.g.f.: exp(exp(x) - 1).' -n 1001 --bfile
  fastexp 'T = x*mset(T)' -n 1000001 --mod 998244353 --last
  fastexp 'exp(40*(f - 1))' --float -n 5000 --input f=claims.txt
  fastexp 'x/(1 - x - x^2)' --term 10^18 --mod 10^9+7
  fastexp 'exp(y*(exp(x) - 1))' --egf --triangle
  fastexp 'tan(x)' --at pi/2 --series --digits 30";

/// Prints the power series of a formula or of a system of equations, exactly by default.
#[derive(Parser)]
#[command(name = "fastexp", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// A formula in x, or equations separated by semicolons; - reads it from standard input
    #[arg(allow_hyphen_values = true)]
    pub formula: String,
    /// The number of terms, or of rows
    #[arg(short, long = "terms", default_value = "20", value_parser = parse_u64)]
    pub n: u64,
    /// Skip so many terms, or rows
    #[arg(long, value_name = "K", default_value = "0", value_parser = parse_u64)]
    pub first: u64,
    /// Compute only the term, or row, with this index
    #[arg(long, value_name = "K", value_parser = parse_u64, conflicts_with_all = ["n", "first"])]
    pub term: Option<u64>,
    /// Compute modulo this number, such as 998244353, 10^9+7 or 0xffffffff00000001
    #[arg(long = "mod", value_name = "M", value_parser = parse_u64, conflicts_with_all = ["float", "complex", "digits"])]
    pub modulus: Option<u64>,
    /// Compute in doubles
    #[arg(long, conflicts_with_all = ["complex", "digits"])]
    pub float: bool,
    /// Compute in complex doubles, or with --digits in complex numbers of that precision
    #[arg(long)]
    pub complex: bool,
    /// Compute so many right digits of each term
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u32).range(1..=fastexp::MAX_DIGITS as i64))]
    pub digits: Option<u32>,
    /// In doubles, take one pass and do not look for terms that cancel
    #[arg(long)]
    pub fast: bool,
    /// Multiply term k by k!
    #[arg(long)]
    pub egf: bool,
    /// Expand in a second variable too, to so many terms, and print a row a line
    #[arg(long, value_name = "M", value_parser = parse_u64)]
    pub columns: Option<u64>,
    /// Expand in a second variable too, and print each row up to its last term that is not 0
    #[arg(long)]
    pub triangle: bool,
    /// The name of the variable, or of both: z,t
    #[arg(long = "var", value_name = "NAMES", default_value = "", hide_default_value = true)]
    pub variables: String,
    /// Expand at this constant, such as pi/2, or at inf or -inf
    #[arg(long, value_name = "POINT", default_value = "0", allow_hyphen_values = true)]
    pub at: String,
    /// Print a formula, which may have negative and fractional powers
    #[arg(long, conflicts_with_all = ["bfile", "last"])]
    pub series: bool,
    /// Print a line "k value" for each term, as the OEIS takes them
    #[arg(long)]
    pub bfile: bool,
    /// Number the b-file from K
    #[arg(long, value_name = "K", requires = "bfile", allow_hyphen_values = true)]
    pub offset: Option<i64>,
    /// Print only the last term, or row
    #[arg(long)]
    pub last: bool,
    /// Print the plan, with each step's length and method, and compute nothing
    #[arg(long)]
    pub explain: bool,
    /// A polynomial for the formula: a file, or -, with one row or one column of numbers, or a b-file; FILE:HEADING
    /// for one column of a table; or the numbers
    #[arg(long, value_name = "NAME=FILE")]
    pub input: Vec<String>,
    /// The most threads to use; 0 takes all cores
    #[arg(long, default_value_t = 0)]
    pub threads: usize,
    /// The most bytes that the computation may take, such as 1G; 0 stands for what the system can give
    #[arg(long, value_name = "BYTES", default_value = "0", value_parser = parse_bytes)]
    pub memory_limit: usize,
}

impl Arguments {
    /// Returns the library's request for these options.
    pub fn to_formula<'a, T>(&'a self, inputs: &'a [(&'a str, &'a [T])]) -> Formula<'a, T> {
        Formula::new(&self.formula)
            .inputs(inputs)
            .egf(self.egf)
            .fast(self.fast)
            .first(self.first)
            .columns(self.columns.unwrap_or(0) as usize)
            .variables(&self.variables)
            .at(&self.at)
            .powers(self.series)
    }

    /// Returns how many coefficients a row has. In one variable, each term is a row of one.
    pub fn width(&self) -> usize {
        self.columns.unwrap_or(1).max(1) as usize
    }
}
