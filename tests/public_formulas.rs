//! Formulas and equations as others wrote them, from the folder `FORMULAS`. None may be wrong, and few refused.

mod common;

use fastexp::{FloatContext, Formula, IntContext};
use num_rational::BigRational;
use num_traits::Zero;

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
            let (is_egf, text, terms) = (fields[0] == "egf", fields[1], fractions(fields[2]));
            exact(text, terms.len(), is_egf).map(|_| assert_gives(text, is_egf, &terms)).is_ok()
        });
    }
}

/// An entry may leave out zeros.
#[test]
#[ignore = "needs FORMULAS"]
fn whole_lines_of_the_oeis() {
    assert_share("oeis-pasted", 0.55, |fields| {
        let (offset, text, expected) =
            (fields[0].parse::<usize>().unwrap_or(0), fields[1], fractions(fields[2]));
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

#[test]
#[ignore = "needs FORMULAS"]
fn series_of_sympy() {
    assert_share("sympy", 0.9, |fields| {
        let (formula, mut terms) =
            (Formula::new(fields[2]).variables(fields[0]).at(fields[1]).powers(true), [0.0; 64]);
        let Ok(powers) = FloatContext::new().unwrap().expand(&mut terms, formula) else { return false };
        let (mut expected, mut len) = ([0.0; 64], 0);
        for (power, term) in fields[3].split(' ').map(|pair| pair.split_once(':').unwrap()) {
            let index = power.parse::<BigRational>().unwrap() * BigRational::from_integer(powers.root.into());
            assert!(index.is_integer(), "{}", fields[2]);
            len = (i64::try_from(index.numer()).unwrap() - powers.start + 1) as usize;
            expected[len - 1] = term.parse().unwrap();
        }
        common::formulas::assert_near(fields[2], &terms[..len], expected);
        true
    });
}
