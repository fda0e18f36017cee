//! The cases of the Library Checker judge. `LIBRARY_CHECKER` names the folder of those on series, and
//! `LIBRARY_CHECKER_POLYNOMIALS` the folder of those on whole polynomials. Each has one subfolder a problem,
//! with gzipped `.in` and `.out` files.

mod common;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use fastexp::{Context, ErrorCode};

use common::oracle::Oracle;

const RING: Oracle = Oracle(998_244_353);

/// Reads the numbers of a gzipped file. The answer −1, for no root, becomes no numbers.
fn numbers(path: &Path) -> Vec<u64> {
    let gzip = Command::new("gzip").arg("-dc").arg(path).output().unwrap();
    assert!(gzip.status.success(), "gzip cannot read {}", path.display());
    let text = String::from_utf8(gzip.stdout).unwrap();
    text.split_whitespace().filter(|&word| word != "-1").map(|word| word.parse().unwrap()).collect()
}

/// Reads `n` terms from a list that has a count, and then pairs of an index and a coefficient.
fn from_pairs(n: usize, list: &[u64]) -> Vec<u64> {
    let mut series = vec![0; n];
    let (pairs, _) = list[1..].as_chunks::<2>();
    for &[index, coefficient] in pairs {
        series[index as usize] = coefficient;
    }
    series
}

/// Fills `out` with the Bell numbers, whose EGF is exp(exp(x) − 1).
fn bell_numbers(context: &Context, out: &mut [u64]) -> Result<(), ErrorCode> {
    let mut h = vec![0; out.len()];
    context.exp(&mut h, &[0, 1])?;
    h[0] = 0;
    context.exp(out, &h)?;
    let mut factorial = 1;
    for (k, term) in out.iter_mut().enumerate().skip(1) {
        factorial = RING.times(factorial, k as u64);
        *term = RING.times(*term, factorial);
    }
    Ok(())
}

/// Counts the subsets of the `items` with each sum from 1 to `largest_sum`.
fn subset_sums(context: &Context, largest_sum: usize, items: &[u64]) -> Result<Vec<u64>, ErrorCode> {
    // Each factor 1 + x^s is (1 − x^2s)/(1 − x^s), so the product is an Euler transform.
    let mut exponents = vec![0; 2 * largest_sum + 1];
    for &item in items {
        let s = item as usize;
        exponents[s] = RING.add(exponents[s], 1);
        exponents[2 * s] = RING.sub(exponents[2 * s], 1);
    }
    let mut counts = vec![0; largest_sum + 1];
    context.euler_transform(&mut counts, &exponents)?;
    counts.remove(0);
    Ok(counts)
}

fn solve(context: &Context, problem: &str, input: &[u64]) -> Result<Vec<u64>, ErrorCode> {
    let n = input[0] as usize;
    let rest = &input[1..];
    // The problems on series ask for n terms, and the problems on sequences for the terms up to n.
    let len = if problem.contains("formal_power_series") { n } else { n + 1 };
    let mut out = vec![0; len];
    match problem {
        "exp_of_formal_power_series" => context.exp(&mut out, rest)?,
        "log_of_formal_power_series" => context.log(&mut out, rest)?,
        "inv_of_formal_power_series" => context.inv(&mut out, rest)?,
        "pow_of_formal_power_series" => context.pow(&mut out, &rest[1..], rest[0])?,
        "exp_of_formal_power_series_sparse" => context.exp(&mut out, &from_pairs(n, rest))?,
        "sqrt_of_formal_power_series" => context.sqrt(&mut out, rest)?,
        "sqrt_of_formal_power_series_sparse" => context.sqrt(&mut out, &from_pairs(n, rest))?,
        "composition_of_formal_power_series_large" => context.compose(&mut out, &rest[..n], &rest[n..])?,
        "compositional_inverse_of_formal_power_series_large" => context.revert(&mut out, rest)?,
        "partition_function" => context.euler_transform(&mut out, &[vec![0], vec![1; n]].concat())?,
        "bell_number" => bell_numbers(context, &mut out)?,
        "sharp_p_subset_sum" => return subset_sums(context, rest[0] as usize, &rest[1..]),
        _ => panic!("no solution for {problem}"),
    }
    Ok(out)
}

fn square(context: &Context, a: &[u64]) -> Vec<u64> {
    let mut out = a.to_vec();
    context.mul(&mut out, a, a).unwrap();
    out
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Checks the case whose two files start with `stem`.
fn check_case(context: &Context, problem: &str, stem: &str) {
    let input = numbers(Path::new(&format!("{stem}.in.gz")));
    let expected = numbers(Path::new(&format!("{stem}.out.gz")));
    match solve(context, problem, &input) {
        Err(code) => {
            assert_eq!(code, ErrorCode::NoRoot, "{stem}");
            assert!(expected.is_empty(), "{stem} has a root");
        }
        // The judge takes any root.
        Ok(out) if problem.starts_with("sqrt") => {
            assert!(square(context, &out) == square(context, &expected), "{stem}");
        }
        Ok(out) => assert!(out == expected, "{stem}"),
    }
}

/// Returns the lengths of the quotient and the remainder without trailing zeros, and then both.
fn divide(context: &Context, a: &[u64], b: &[u64]) -> Result<Vec<u64>, ErrorCode> {
    let mut quotient = vec![0; (a.len() + 1).saturating_sub(b.len())];
    let mut remainder = vec![0; b.len() - 1];
    context.divrem(Some(&mut quotient[..]), Some(&mut remainder[..]), a, b)?;
    for polynomial in [&mut quotient, &mut remainder] {
        while polynomial.last() == Some(&0) {
            polynomial.pop();
        }
    }
    let lens = vec![quotient.len() as u64, remainder.len() as u64];
    Ok([lens, quotient, remainder].concat())
}

/// Multiplies the polynomials of a list that has the degree of each, and then its terms.
fn multiply_all(context: &Context, mut list: &[u64]) -> Result<Vec<u64>, ErrorCode> {
    let mut factors = Vec::new();
    let mut lens = Vec::new();
    while let Some((&degree, rest)) = list.split_first() {
        let (factor, later) = rest.split_at(degree as usize + 1);
        factors.extend_from_slice(factor);
        lens.push(factor.len());
        list = later;
    }
    let mut product = vec![0; factors.len() - lens.len() + 1];
    context.mul_many(&mut product, &factors, &lens)?;
    Ok(product)
}

/// Returns the order of the shortest recurrence, and then its coefficients.
fn shortest_recurrence(context: &Context, a: &[u64]) -> Result<Vec<u64>, ErrorCode> {
    let mut out = vec![0; a.len()];
    let order = context.find_recurrence(&mut out, a)?;
    out.truncate(order);
    out.insert(0, order as u64);
    Ok(out)
}

fn solve_on_polynomials(context: &Context, problem: &str, input: &[u64]) -> Result<Vec<u64>, ErrorCode> {
    let n = input[0] as usize;
    let rest = &input[1..];
    let mut out = vec![0; n];
    match problem {
        "polynomial_taylor_shift" => context.taylor_shift(&mut out, &rest[1..], rest[0])?,
        "polynomial_interpolation" => context.interpolate(&mut out, &rest[..n], &rest[n..])?,
        "multipoint_evaluation" => {
            let (a, points) = rest[1..].split_at(n);
            out.resize(points.len(), 0);
            context.evaluate(&mut out, a, points)?;
        }
        "division_of_polynomials" => {
            let (a, b) = rest[1..].split_at(n);
            return divide(context, a, b);
        }
        "product_of_polynomial_sequence" => return multiply_all(context, rest),
        "find_linear_recurrence" => return shortest_recurrence(context, rest),
        _ => panic!("no solution for {problem}"),
    }
    Ok(out)
}

/// Returns whether each term of `a` past the order follows from the terms before it by the `recurrence`.
fn recurrence_holds(recurrence: &[u64], a: &[u64]) -> bool {
    let mut connection = RING.negated(recurrence);
    connection.insert(0, 1);
    (recurrence.len()..a.len()).all(|k| RING.coefficient(&connection, a, k) == 0)
}

/// Checks the case on whole polynomials whose two files start with `stem`.
fn check_polynomial_case(context: &Context, problem: &str, stem: &str) {
    let input = numbers(Path::new(&format!("{stem}.in.gz")));
    let expected = numbers(Path::new(&format!("{stem}.out.gz")));
    let out = solve_on_polynomials(context, problem, &input).expect(stem);
    if problem == "find_linear_recurrence" {
        // The judge takes any recurrence of the least order.
        assert_eq!(out[0], expected[0], "{stem}");
        assert!(recurrence_holds(&out[1..], &input[1..]), "{stem}");
    } else {
        assert!(out == expected, "{stem}");
    }
}

/// Checks each case in the folder that an environment `variable` names.
fn check_folder(variable: &str, check: fn(&Context, &str, &str)) {
    let context = Context::new(RING.0).unwrap();
    let root = PathBuf::from(env::var(variable).expect(variable));
    let mut count = 0;
    for folder in entries(&root).into_iter().filter(|path| path.is_dir()) {
        let problem = folder.file_name().unwrap().to_str().unwrap();
        for path in entries(&folder) {
            let Some(stem) = path.to_str().unwrap().strip_suffix(".in.gz") else { continue };
            check(&context, problem, stem);
            count += 1;
        }
    }
    assert!(count > 0, "{} has no cases", root.display());
}

#[test]
#[ignore = "needs the cases; `make test` runs it if they are there"]
fn every_case_on_series_is_reproduced() {
    check_folder("LIBRARY_CHECKER", check_case);
}

#[test]
#[ignore = "needs the cases; `make test` runs it if they are there"]
fn every_case_on_polynomials_is_reproduced() {
    check_folder("LIBRARY_CHECKER_POLYNOMIALS", check_polynomial_case);
}
