//! The methods that only longer series take, each against another way to the same terms.

use fastexp::{Context, ErrorCode, Formula, IntContext};
use num_traits::ToPrimitive;

use crate::common::formulas::*;
use crate::common::oracle::{Oracle, Random};
use crate::generator::Case;
use crate::harness::{MODULI, for_each_case, input_of, is_answered, seeds};
use crate::reference::Q;
use crate::rounded::{assert_doubles, check_digits};

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.word() as usize % choices.len()]
}

/// Huge constants would make long exact terms slow.
fn is_tame(case: &Case) -> bool {
    !case.text().contains("00000") && is_answered(case)
}

fn exact_terms(case: &Case, pattern: &str, n: usize) -> Vec<Q> {
    let text = case.within(pattern);
    let input = input_of(case);
    exact_with(&IntContext::new().unwrap(), Formula::new(&text).inputs(&[("f", &input)]), n).unwrap()
}

#[test]
fn long_results_have_the_digits_of_the_exact_ones() {
    for_each_case(40, |case, _, random| {
        let pattern =
            pick(random, &["exp(x*{})", "log(1 + x*{})", "cosh(x)/(3 - x*{})", "1/(1 - x*{}) + 1/2^900 - 1"]);
        let n = 35 + random.word() as usize % 70;
        let bits = 1 + random.word() as usize % 700;
        if is_tame(case) {
            check_digits(case, pattern, bits, &exact_terms(case, pattern, n));
        }
    });
}

#[test]
fn long_rows_at_a_number_are_one_variable() {
    for_each_case(40, |case, _, random| {
        let pattern = pick(random, &["exp(x*(y + {}))", "log(1 + x*y*{})", "exp(x*y)/(1 - x*(1 - y)*{})"]);
        let n = 9 + random.word() as usize % 50;
        let columns = 1 + random.word() as usize % 9;
        let text = case.within(pattern);
        // These take every variable to a power, or a series by its one argument.
        if !is_tame(case) || ["set(", "cyc(", "revert("].iter().any(|word| text.contains(word)) {
            return;
        }
        let inputs = [("f", &case.input[..])];
        let rows = |columns| {
            modular(P, Formula::new(&text).inputs(&inputs).variables("x,y").columns(columns), n * columns)
        };
        let whole = rows(n.max(columns)).unwrap();
        let narrow = rows(columns).unwrap();
        let ring = Oracle(P);
        let at_two = |row: &[u64]| row.iter().rfold(0, |sum, &term| ring.add(ring.add(sum, sum), term));
        let expected =
            modular(P, Formula::new(&case.within(&pattern.replace('y', "2"))).inputs(&inputs), n).unwrap();
        assert!(whole.chunks(n.max(columns)).map(at_two).eq(expected));
        assert!(whole.chunks(n.max(columns)).map(|row| &row[..columns]).eq(narrow.chunks(columns)));

        let input = input_of(case);
        let reals = case.input.iter().map(|&term| term as f64).collect::<Vec<_>>();
        let formula = Formula::new(&text).variables("x,y").columns(columns);
        let exact = exact_with(&IntContext::new().unwrap(), formula.inputs(&[("f", &input)]), n).unwrap();
        if exact.iter().all(|term| term.to_f64().unwrap().is_finite()) {
            let formula = Formula::new(&text).variables("x,y").columns(columns);
            let terms = doubles(formula.inputs(&[("f", &reals)]), exact.len()).unwrap();
            terms.chunks(columns).zip(exact.chunks(columns)).for_each(|(own, row)| assert_doubles(own, row));
        }
    });
}

#[test]
fn long_euler_products_are_the_exact_ones() {
    for_each_case(60, |case, _, random| {
        let m = pick(random, &[2, 3, 12, 101, 1 << 32, 1_000_000_000]);
        let n = 130 + random.word() as usize % 200;
        let pattern = pick(random, &["mset(x*{})", "pset(x*{})"]);
        if is_tame(case)
            && exact_terms(case, "{}", 24).iter().all(|term| term.is_integer() && term.numer().bits() < 100)
        {
            let text = case.within(pattern);
            let input = input_of(case);
            let mut terms = vec![0; n];
            let outcome = Context::new(m)
                .unwrap()
                .expand_fractions(&mut terms, Formula::new(&text).inputs(&[("f", &input)]));
            let expected = residues(&exact_terms(case, pattern, n), m).ok_or(ErrorCode::NotInvertible);
            assert_eq!(outcome.map(|_| terms).map_err(ErrorCode::from), expected);
        }
    });
}

#[test]
fn a_far_term_of_a_long_quotient_is_the_plain_one() {
    for seed in seeds(60) {
        let mut random = Random(seed);
        let m = pick(&mut random, &MODULI);
        let len = 90 + random.word() as usize % 600;
        let above = 1 + random.word() as usize % (2 * len);
        let first = random.word() as usize % 20_000;
        let a = random.series(m, above);
        let b = random.starting_with(1, m, len);
        let mut plain = vec![0; first + 1];
        Context::new(m).unwrap().div(&mut plain, &a, &b).unwrap();
        let far = modular(m, Formula::new("a/b").inputs(&[("a", &a), ("b", &b)]).first(first as u64), 1);
        assert_eq!(far.unwrap(), plain[first..], "seed {seed}");
    }
}
