//! No part of a text is passed over: with one sign, number or word changed, it gives other terms or is refused.

mod common;

use common::formulas::exact;

const TERMS: usize = 12;

/// Texts in two parts: the mathematics that is read, and the prose behind it that is rightly skipped.
const TEXTS: [[&str; 2]; 12] = [
    ["G.f.: 1/(1-2*q) - q", ". - Ann Example, Mar 03 2005"],
    ["G.f.: 1/(1-3*x) - x + 2", " (see Comtet, p. 12)."],
    ["G.f.: 1/(1-2*x*C(x)), where C(x) = 1 + 3*x*C(x)^2", " is the g.f. of A005159."],
    ["E.g.f. satisfies: A' = 2 + x*A^2, with A(0) = 3", "."],
    ["y'' = 3*y + 2; y(0) = y'(0) = 5", ""],
    ["A = 1/(1-2*x) = 1 + 2*x*A = 1 + 2*x + 4*x^2", " + ..."],
    ["G.f.: (1+x)/(1-x^2) = 1/(1-x)", ", due to Euler."],
    ["A[2] + 3*x*A[3]; A = (2+x)^4", ""],
    ["B(2*x), where B(t) = Series_Reversion(t+3*t^2)", "."],
    ["Sum_{n=1..3, k=2..4} x^(n+2*k)", ""],
    ["CoefficientList[Series[Exp[2 x] (3 + x)", ",{x,0,30}],x]"],
    ["Expansion of eta(q)^24*(1+2*q)", " in powers of q."],
];

/// Returns each text that differs from `mathematics` in one sign or one digit.
fn mutations(mathematics: &str) -> Vec<String> {
    let mut texts = Vec::new();
    for (at, c) in mathematics.char_indices() {
        let other = match c {
            '+' => '-',
            '-' => '+',
            '1'..='8' => char::from(c as u8 + 1),
            _ => continue,
        };
        texts.push(format!("{}{other}{}", &mathematics[..at], &mathematics[at + 1..]));
    }
    texts
}

#[test]
fn a_changed_sign_or_number_shows() {
    for [mathematics, prose] in TEXTS {
        let terms = exact(&format!("{mathematics}{prose}"), TERMS, false).unwrap();
        for changed in mutations(mathematics) {
            let text = format!("{changed}{prose}");
            assert_ne!(exact(&text, TERMS, false).as_ref(), Ok(&terms), "{text}");
        }
    }
}

#[test]
fn a_further_word_is_refused() {
    for [mathematics, prose] in TEXTS {
        assert!(exact(&format!("{mathematics}{prose}"), TERMS, false).is_ok(), "{mathematics}");
        let blanks = prose.match_indices(' ').map(|(at, _)| at);
        for at in blanks.chain([0, prose.len()]) {
            for word in ["squared", "doubled", "negated", "bisection", "twice"] {
                let text = format!("{mathematics}{} {word}{}", &prose[..at], &prose[at..]);
                assert!(exact(&text, TERMS, false).is_err(), "{text}");
            }
        }
    }
}
