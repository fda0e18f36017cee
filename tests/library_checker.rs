//! The cases of the Library Checker judge, if `LIBRARY_CHECKER` names a folder that holds them: one
//! subfolder a problem, with gzipped `.in` and `.out` files.

mod common;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use fastexp::{Context, ErrorCode};

use common::oracle::Oracle;

const RING: Oracle = Oracle(998_244_353);

/// The answer −1, for no root, becomes no numbers.
fn numbers(path: &Path) -> Vec<u64> {
    let text = Command::new("gzip").arg("-dc").arg(path).output().unwrap().stdout;
    String::from_utf8(text)
        .unwrap()
        .split_whitespace()
        .filter(|&word| word != "-1")
        .map(|word| word.parse().unwrap())
        .collect()
}

/// From a count, then pairs of an index and a coefficient.
fn from_pairs(n: usize, list: &[u64]) -> Vec<u64> {
    let mut series = vec![0; n];
    list[1..].chunks(2).for_each(|term| series[term[0] as usize] = term[1]);
    series
}

fn solve(context: &Context, problem: &str, input: &[u64]) -> Result<Vec<u64>, ErrorCode> {
    let n = input[0] as usize;
    let rest = &input[1..];
    let mut out = vec![0; if problem.contains("formal_power_series") { n } else { n + 1 }];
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
        "bell_number" => {
            let mut h = vec![0; n + 1];
            let mut factorial = 1;
            context.exp(&mut h, &[0, 1])?;
            h[0] = 0;
            context.exp(&mut out, &h)?;
            for (k, x) in out.iter_mut().enumerate().skip(1) {
                factorial = RING.times(factorial, k as u64);
                *x = RING.times(*x, factorial);
            }
        }
        "sharp_p_subset_sum" => {
            // 1 + x^s = (1 − x^2s)/(1 − x^s).
            let mut c = vec![0; 2 * rest[0] as usize + 1];
            for s in rest[1..].iter().map(|&s| s as usize) {
                (c[s], c[2 * s]) = (RING.add(c[s], 1), RING.sub(c[2 * s], 1));
            }
            out = vec![0; rest[0] as usize + 1];
            context.euler_transform(&mut out, &c)?;
            out.remove(0);
        }
        _ => panic!("no solution for {problem}"),
    }
    Ok(out)
}

fn square(context: &Context, a: &[u64]) -> Vec<u64> {
    let mut out = a.to_vec();
    context.mul(&mut out, a, a).unwrap();
    out
}

#[test]
#[ignore = "needs the cases; `make test` runs it if they are there"]
fn every_case_is_reproduced() {
    let context = Context::new(RING.0).unwrap();
    let mut count = 0;
    let folders =
        fs::read_dir(env::var("LIBRARY_CHECKER").unwrap()).unwrap().map(|entry| entry.unwrap().path());
    for folder in folders.filter(|path| path.is_dir()) {
        for path in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
            let Some(stem) = path.to_str().unwrap().strip_suffix(".in.gz") else { continue };
            let problem = folder.file_name().unwrap().to_str().unwrap();
            let expected = numbers(Path::new(&format!("{stem}.out.gz")));
            match solve(&context, problem, &numbers(&path)) {
                Err(error) => assert!(error == ErrorCode::NoRoot && expected.is_empty(), "{stem}"),
                // The judge takes any root.
                Ok(out) if problem.starts_with("sqrt") => {
                    assert!(square(&context, &out) == square(&context, &expected), "{stem}")
                }
                Ok(out) => assert!(out == expected, "{stem}"),
            }
            count += 1;
        }
    }
    assert!(count > 0);
}
