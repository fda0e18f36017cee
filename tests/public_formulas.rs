//! Formulas and equations as others wrote them, from the folder `FORMULAS`. Each line of its files has a name,
//! `ogf` or `egf`, a text and its terms. None may be wrong, and few refused.

mod common;

use common::formulas::{assert_gives, exact, fractions};

#[test]
#[ignore = "needs FORMULAS"]
fn none_is_wrong_and_few_are_refused() {
    for (file, share) in [("ecs", 1.0), ("oeis-formulas", 0.98), ("oeis-equations", 0.95)] {
        let lines =
            std::fs::read_to_string(format!("{}/{file}.tsv", std::env::var("FORMULAS").unwrap())).unwrap();
        let is_answered = |line: &&str| {
            let [_, kind, text, terms] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
            let terms = fractions(terms);
            exact(text, terms.len(), kind == "egf").map(|_| assert_gives(text, kind == "egf", &terms)).is_ok()
        };
        let (answered, all) = (lines.lines().filter(is_answered).count(), lines.lines().count());
        println!("{file}: {answered} of {all}");
        assert!(all > 0 && answered as f64 >= share * all as f64);
    }
}
