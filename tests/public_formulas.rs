//! Formulas and equations as others wrote them, from the folder `FORMULAS`. None may be wrong, and few refused.

mod common;

use fastexp::{FloatContext, Formula, IntContext};
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use common::formulas::{assert_gives, exact, exact_with, fractions};

/// `is_answered` checks the fields of a line, after its name.
fn assert_share(file: &str, share: f64, is_answered: impl Fn(&[&str]) -> bool) {
    let lines =
        std::fs::read_to_string(format!("{}/{file}.tsv", std::env::var("FORMULAS").unwrap())).unwrap();
    let answered =
        lines.lines().filter(|line| is_answered(&line.split('\t').skip(1).collect::<Vec<_>>())).count();
    let all = lines.lines().count();
    println!("{file}: {answered} of {all}");
    assert!(all > 0 && answered as f64 >= share * all as f64);
}

#[test]
#[ignore = "needs FORMULAS"]
fn plain_formulas_and_equations() {
    for (file, share) in [("ecs", 1.0), ("oeis-formulas", 0.98), ("oeis-equations", 0.95)] {
        assert_share(file, share, |fields| {
            let is_egf = fields[0] == "egf";
            let text = fields[1];
            let terms = fractions(fields[2]);
            exact(text, terms.len(), is_egf).map(|_| assert_gives(text, is_egf, &terms)).is_ok()
        });
    }
}

/// An entry may leave out zeros.
#[test]
#[ignore = "needs FORMULAS"]
fn whole_lines_of_the_oeis() {
    assert_share("oeis-pasted", 0.55, |fields| {
        let offset = fields[0].parse::<usize>().unwrap_or(0);
        let text = fields[1];
        let expected = fractions(fields[2]);
        let scale = if text.contains("E.g.f") { "!" } else { "^0" };
        let start = (offset..).zip(&expected[..3]).map(|(k, term)| format!("({term})*x^{k}/{k}{scale} + "));
        let started = format!("{text}\nA = {}O(x^{})", start.collect::<String>(), offset + 3);
        let n = offset + expected.len();
        let Ok(terms) = exact(text, n, false).or_else(|refusal| {
            if refusal.to_string().contains("O(x") { exact(&started, n, false) } else { Err(refusal) }
        }) else {
            return false;
        };
        let non_zero: Vec<_> = terms.iter().filter(|term| !term.is_zero()).cloned().collect();
        let lacks_zeros = non_zero.len() > 2 && expected.starts_with(&non_zero);
        assert!(terms[offset..] == expected || terms.starts_with(&expected) || lacks_zeros, "{text}");
        true
    });
}

#[test]
#[ignore = "needs FORMULAS"]
fn triangles_of_the_oeis() {
    assert_share("oeis-triangles", 0.7, |fields| {
        let [first, least] = [0, 1].map(|i| fields[1].split(',').nth(i).unwrap().parse::<usize>().unwrap());
        let rows: Vec<_> = fields[3].split('|').map(fractions).collect();
        let columns = least + rows.iter().map(Vec::len).max().unwrap();
        let formula = Formula::new(fields[2]).variables(fields[0]).columns(columns).first(first as u64);
        let check = |terms: Vec<BigRational>| {
            assert!(
                terms.chunks(columns).zip(&rows).all(|(own, row)| own[least..].starts_with(row)),
                "{}",
                fields[2]
            );
        };
        exact_with(&IntContext::new().unwrap(), formula, rows.len()).map(check).is_ok()
    });
}

/// A coefficient is a fraction, a double, or a complex number as Python writes it.
fn coefficient(text: &str) -> Complex64 {
    match text.parse::<BigRational>() {
        Ok(fraction) => fraction.to_f64().unwrap().into(),
        Err(_) => text.trim_matches(['(', ')']).parse().unwrap(),
    }
}

fn with_powers<'a, T>(fields: &[&'a str]) -> Formula<'a, T> {
    Formula::new(fields[2]).variables(fields[0]).at(fields[1]).powers(true)
}

/// A line has a variable, a point, a text, and its terms as pairs of a power and a coefficient.
fn series_is_answered(fields: &[&str]) -> bool {
    let text = fields[2];
    let context = FloatContext::new().unwrap();
    let mut real = [0.0; 64];
    let mut complex = [[0.0; 2]; 64];
    let (powers, terms) = if let Ok(powers) = context.expand(&mut real, with_powers(fields)) {
        (powers, real.map(Complex64::from))
    } else if let Ok(powers) = context.expand_complex(&mut complex, with_powers(fields)) {
        (powers, complex.map(|[re, im]| Complex64::new(re, im)))
    } else {
        println!("refused: {text} at {}", fields[1]);
        return false;
    };
    let mut expected = Vec::new();
    for (power, term) in fields[3].split_whitespace().map(|pair| pair.split_once(':').unwrap()) {
        let index = power.parse::<BigRational>().unwrap() * BigRational::from_integer(powers.root.into());
        assert!(index.is_integer(), "{text}");
        expected.resize((index.to_i64().unwrap() - powers.start) as usize, Complex64::ZERO);
        expected.push(coefficient(term));
    }
    for (k, (own, right)) in terms.iter().zip(&expected).enumerate() {
        assert!((own - right).norm() <= 1e-10 * right.norm(), "{text}, term {k}: {own}, not {right}");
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
