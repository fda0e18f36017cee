//! Formulas and equations as others wrote them, from the folder `FORMULAS`. None may be wrong, and few refused.

mod common;

use fastexp::{Error, FloatContext, Formula, IntContext};
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use common::formulas::{assert_gives, exact, exact_with, fractions};
use common::promises::RELATIVE_ERROR;

/// Asserts that at least a `share` of the lines of a table are answered. `is_answered` gets the fields of a line
/// after its name, and asserts that an answer is right.
fn assert_share(file: &str, share: f64, is_answered: impl Fn(&[&str]) -> bool) {
    let folder = std::env::var("FORMULAS").unwrap();
    let table = std::fs::read_to_string(format!("{folder}/{file}.tsv")).unwrap();
    let mut answered = 0usize;
    for line in table.lines() {
        let fields: Vec<_> = line.split('\t').skip(1).collect();
        if is_answered(&fields) {
            answered += 1;
        }
    }
    let all = table.lines().count();
    println!("{file}: {answered} of {all}");
    assert!(all > 0, "{file} is empty");
    assert!(answered as f64 >= share * all as f64, "{file}: only {answered} of {all}");
}

fn formula_is_answered(fields: &[&str]) -> bool {
    let &[scaling, text, terms, ..] = fields else { panic!("too few fields: {fields:?}") };
    let is_egf = scaling == "egf";
    let expected = fractions(terms);
    if exact(text, expected.len(), is_egf).is_err() {
        return false;
    }
    assert_gives(text, is_egf, &expected);
    true
}

#[test]
#[ignore = "needs FORMULAS"]
fn plain_formulas_and_equations() {
    for (file, share) in [("ecs", 1.0), ("oeis-formulas", 0.98), ("oeis-equations", 0.95)] {
        assert_share(file, share, formula_is_answered);
    }
}

/// Returns the terms of an entry's text, up to the last `listed` one. If a refusal asks for starting values,
/// it tries again with the first three listed terms.
fn terms_of_entry(text: &str, offset: usize, listed: &[BigRational]) -> Result<Vec<BigRational>, Error> {
    let n = offset + listed.len();
    let outcome = exact(text, n, false);
    let asks_for_start = outcome.as_ref().is_err_and(|refusal| refusal.to_string().contains("O(x"));
    if !asks_for_start {
        return outcome;
    }
    // Term k is divided by k! in an EGF, and otherwise by k^0.
    let scale = if text.contains("E.g.f") { "!" } else { "^0" };
    let mut start = String::new();
    for (k, term) in (offset..).zip(&listed[..3]) {
        start += &format!("({term})*x^{k}/{k}{scale} + ");
    }
    exact(&format!("{text}\nA = {start}O(x^{})", offset + 3), n, false)
}

fn entry_is_answered(fields: &[&str]) -> bool {
    let &[offset, text, listed, ..] = fields else { panic!("too few fields: {fields:?}") };
    let offset = offset.parse::<usize>().unwrap_or(0);
    let listed = fractions(listed);
    let Ok(terms) = terms_of_entry(text, offset, &listed) else { return false };

    // An entry may list its terms from its offset or from the constant term, and may leave out zeros.
    let non_zero: Vec<_> = terms.iter().filter(|term| !term.is_zero()).cloned().collect();
    let agrees_from_offset = terms[offset..] == listed;
    let agrees_from_start = terms.starts_with(&listed);
    let agrees_without_zeros = non_zero.len() > 2 && listed.starts_with(&non_zero);
    assert!(agrees_from_offset || agrees_from_start || agrees_without_zeros, "{text}");
    true
}

#[test]
#[ignore = "needs FORMULAS"]
fn whole_lines_of_the_oeis() {
    assert_share("oeis-pasted", 0.55, entry_is_answered);
}

fn triangle_is_answered(fields: &[&str]) -> bool {
    let &[variables, offsets, text, rows, ..] = fields else { panic!("too few fields: {fields:?}") };
    let mut offsets = offsets.split(',');
    let first_row: u64 = offsets.next().unwrap().parse().unwrap();
    let first_column: usize = offsets.next().unwrap().parse().unwrap();
    let listed_rows: Vec<_> = rows.split('|').map(fractions).collect();
    let columns = first_column + listed_rows.iter().map(Vec::len).max().unwrap();

    let formula = Formula::new(text).variables(variables).columns(columns).first(first_row);
    let Ok(terms) = exact_with(&IntContext::new().unwrap(), formula, listed_rows.len()) else { return false };
    for (k, (row, listed)) in terms.chunks(columns).zip(&listed_rows).enumerate() {
        assert!(row[first_column..].starts_with(listed), "{text}, listed row {k}");
    }
    true
}

#[test]
#[ignore = "needs FORMULAS"]
fn triangles_of_the_oeis() {
    assert_share("oeis-triangles", 0.7, triangle_is_answered);
}

/// Parses a coefficient, which is a fraction, a double, or a complex number as Python writes it.
fn coefficient(text: &str) -> Complex64 {
    match text.parse::<BigRational>() {
        Ok(fraction) => fraction.to_f64().unwrap().into(),
        Err(_) => text.trim_matches(['(', ')']).parse().unwrap(),
    }
}

fn with_powers<'a, T>(text: &'a str, variable: &'a str, point: &'a str) -> Formula<'a, T> {
    Formula::new(text).variables(variable).at(point).powers(true)
}

/// The listed terms of a line are pairs of a power and a coefficient, such as `-1/2:3`.
fn series_is_answered(fields: &[&str]) -> bool {
    let &[variable, point, text, listed, ..] = fields else { panic!("too few fields: {fields:?}") };
    let context = FloatContext::new().unwrap();
    let mut real = [0.0; 64];
    let mut complex = [[0.0; 2]; 64];
    let (powers, terms) = if let Ok(powers) = context.expand(&mut real, with_powers(text, variable, point)) {
        (powers, real.map(Complex64::from))
    } else if let Ok(powers) = context.expand_complex(&mut complex, with_powers(text, variable, point)) {
        (powers, complex.map(|[re, im]| Complex64::new(re, im)))
    } else {
        println!("refused: {text} at {point}");
        return false;
    };

    // Term k of the result belongs to the power (start + k)/root. Powers that are not listed have the term 0.
    let mut expected = Vec::new();
    for pair in listed.split_whitespace() {
        let (power, term) = pair.split_once(':').unwrap();
        let numerator = power.parse::<BigRational>().unwrap() * BigRational::from_integer(powers.root.into());
        assert!(numerator.is_integer(), "{text}: the result has no power {power}");
        let index = numerator.to_i64().unwrap() - powers.start;
        expected.resize(index as usize, Complex64::ZERO);
        expected.push(coefficient(term));
    }
    for (k, (term, right)) in terms.iter().zip(&expected).enumerate() {
        assert!(
            (term - right).norm() <= RELATIVE_ERROR * right.norm(),
            "{text}, term {k}: {term}, not {right}"
        );
    }
    true
}

#[test]
#[ignore = "needs FORMULAS"]
fn series_of_other_systems() {
    for file in ["sympy", "maxima-symja"] {
        assert_share(file, 0.9, series_is_answered);
    }
}
