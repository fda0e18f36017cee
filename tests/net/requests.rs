//! Far terms, points, powers and a second variable, against the plain series.

use fastexp::{Context, ErrorCode, Formula, IntContext};
use num_traits::{ToPrimitive, Zero};

use crate::common::formulas::*;
use crate::harness::{exactly, for_each_case, input_of, is_answered};
use crate::reference::{Q, number};
use crate::rounded::assert_doubles;

#[test]
fn skipped_and_shifted_terms_are_the_plain_ones() {
    for_each_case(200, |case, _, random| {
        if !is_answered(case) {
            return;
        }
        let inputs = [("f", &case.input[..])];
        let n = case.terms.len();
        let first = random.word() % 300;
        let with = |text, first, n| modular(P, Formula::new(text).inputs(&inputs).first(first), n).unwrap();
        let text = case.text();
        let fraction = format!("f^2/(1 - x*f(x^2))^{} + 1/(1 - x^3)", first % 5);
        for text in [&text, &fraction] {
            assert!(with(text, first, n) == with(text, 0, first as usize + n)[first as usize..]);
        }

        let expected = residues(&case.terms, P).unwrap();
        if let Some(zeros) = expected.iter().position(|&term| term != 0).filter(|_| !text.contains("revert"))
        {
            let text = case.within("{}/x^(7/2)");
            let mut terms = vec![0; 2 * (n - zeros)];
            let formula = Formula::new(&text).inputs(&inputs).powers(true);
            let powers = Context::new(P).unwrap().expand(&mut terms, formula).unwrap();
            assert_eq!((powers.start, powers.root), (2 * zeros as i64 - 7, 2));
            assert!(terms.chunks(2).eq(expected[zeros..].iter().map(|&term| [term, 0])));
        }
        if case.statements.is_empty()
            && !["set(", "cyc(", "integral(", "revert("].iter().any(|word| text.contains(word))
        {
            let text = case.within("H(x - 2); H = {}");
            assert_eq!(modular(P, Formula::new(&text).inputs(&inputs).at("2"), n), Ok(expected));
        }
    });
}

#[test]
fn rows_at_a_number_are_one_variable() {
    for_each_case(400, |case, _, random| {
        let text = case.text().replace(")*x)", ")*x*(1 + y))").replace("(x*", "((x + x^2*y)*");
        let input = input_of(case);
        let n = case.terms.len().min(6);
        let context = IntContext::new().unwrap();
        let inputs = [("f", &input[..])];
        let columns = 1 + (random.word() % 5) as usize;
        let formula = Formula::new(&text).inputs(&inputs).variables("x,y");
        // The change may have made a pole, and a series in two variables takes two arguments.
        let Some(Ok(rows)) = is_answered(case).then(|| exact_with(&context, formula.columns(columns), n))
        else {
            return;
        };
        let divides_by_y = text.contains("/x^") && (0..6).any(|k| text.contains(&format!("(x^{k}/")));
        assert!(divides_by_y || rows.iter().step_by(columns).eq(&case.terms[..n]));

        let narrow = Formula::new(&text).variables("x,y").columns(columns);
        assert_eq!(modular(P, narrow.inputs(&[("f", &case.input)]), rows.len()).ok(), residues(&rows, P));
        let reals: Vec<_> = case.input.iter().map(|&term| term as f64).collect();
        if rows.iter().all(|term| term.to_f64().unwrap().is_finite()) {
            let formula = Formula::new(&text).variables("x,y").columns(columns);
            let terms = doubles(formula.inputs(&[("f", &reals)]), rows.len()).unwrap();
            terms.chunks(columns).zip(rows.chunks(columns)).for_each(|(own, row)| assert_doubles(own, row));
        }

        let raises_both = text.contains("set(") || text.contains("cyc(");
        if let (Some(width @ 1..), false) = (context.columns(n, formula.columns(40)).unwrap(), raises_both) {
            let at_two = |row: &[Q]| row.iter().rfold(Q::zero(), |sum, term| sum * number(2) + term);
            let sums: Vec<_> =
                exact_with(&context, formula.columns(width), n).unwrap().chunks(width).map(at_two).collect();
            assert!(exactly(case, &text.replace("+ y)", "+ 2)").replace("*y)", "*2)")).map_or_else(
                |refusal| refusal.code() == ErrorCode::ConstantTerm,
                |terms| terms[..n] == sums
            ));
        }
    });
}
