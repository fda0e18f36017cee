//! Each pass by itself: the operations of a text's graph before it and after.

use super::*;
use crate::error::Error;
use crate::formula::lower::{self, Attempt, Field, Oracle, Style, Support};
use crate::formula::ratio::Ratio;
use crate::formula::request::{Point, Request};
use crate::formula::run::Program;
use crate::formula::syntax;

/// An oracle for texts whose shape shows all that the planner asks.
struct Silent;

impl Oracle for Silent {
    fn support(&mut self, _: &mut Graph, _: Id, _: usize, _: bool) -> Result<Option<Support>> {
        panic!("the text needs a probe")
    }

    fn ratio(&mut self, _: &mut Graph, _: Id) -> Result<Option<Ratio>> {
        Ok(None)
    }

    fn estimate(&mut self, _: &mut Graph, _: Id) -> Result<[f64; 2]> {
        panic!("the text needs a probe")
    }

    fn sign(&mut self, _: &mut Graph, _: Id) -> Result<std::cmp::Ordering> {
        panic!("the text needs a probe")
    }

    fn begin(&mut self, _: Attempt) {}

    fn pause(&self) -> Result<()> {
        Ok(())
    }
}

/// The capabilities of an exact kind that has every routine.
const PLAIN: Capabilities = Capabilities {
    has: |_| true,
    rounds: false,
    composes_fast: true,
    shifts_fast: true,
    bounds_products: false,
    has_fixed_size: true,
};

/// The capabilities of a kind that has no routine.
const LACKING: Capabilities = Capabilities { has: |_| false, composes_fast: false, ..PLAIN };

/// Returns the steps of a node's program on one line, without their lengths and methods.
fn steps(graph: &Graph, root: Id) -> String {
    let program = Program::new(graph, root, 100).map_err(Error::from).unwrap();
    let mut plan = String::new();
    program.explain(graph, 0, &mut plan).unwrap();

    let lines = plan.lines().map(|line| line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()));
    let operations: Vec<_> = lines.filter_map(|line| line.split("  [").next()).collect();
    operations.join("; ")
}

/// Returns the steps for a text's terms from `first` on, before a pass and after it.
fn rewritten(pass: Pass, capabilities: Capabilities, text: &str, first: u64) -> [String; 2] {
    let budget = Budget::new().unwrap();
    let has_second = text.contains('y');
    let width = if has_second { 10 } else { 0 };
    let attempt = Attempt { precision: first as i64 + 104, root: 1, width: width as i64 };
    let scope = syntax::Scope {
        vocabulary: lower::spelling,
        inputs: &crate::formula::InputNames(&[]),
        variables: [None; 2],
        has_second,
        parameters: &[],
    };
    let request = Request {
        n: 100,
        first,
        width,
        variables: [None; 2],
        point: Point::Zero,
        is_egf: false,
        has_powers: false,
    };
    let style = Style {
        field: Field::Rational,
        avoids_signs: capabilities.rounds,
        is_literal: false,
        prefers_products: false,
        shortcuts: Default::default(),
    };
    let work = || -> Result<_> {
        let tree = syntax::read(text, scope, &budget)?;
        let mut graph = Graph::new(text, &crate::formula::InputNames(&[]), &budget)?;
        let before = lower::lower(&tree, &request, &mut graph, &mut Silent, style, attempt)?.root;
        let target = Target { capabilities, precision: attempt.precision };
        let after = Rewriter::new(pass, &budget).run(&mut graph, &target, before)?;
        graph.verify(after);
        Ok([before, after].map(|root| steps(&graph, root)))
    };
    work().map_err(Error::from).unwrap()
}

#[test]
fn far_terms_bring_quotients_over_one_denominator() {
    let [before, after] = rewritten(far_terms::PASS, PLAIN, "1/(1 - x) + 1/(1 - 2x)", 1 << 20);
    assert!(before.ends_with("%5 = %2 + %4; %6 = terms from %5, 1048576"), "{before}");
    assert!(after.ends_with("%7 = 2 + -3*x; %8 = product %1 %3; %9 = far terms %7 %8, 1048576"), "{after}");
}

#[test]
fn factorials_share_a_table() {
    let [before, after] = rewritten(tables::PASS, PLAIN, "1/70! + x/80!", 0);
    assert_eq!(before, "%2 = multinomial 0!/(70!*0!); %4 = multinomial 0!/(80!*0!); %5 = %2 + x*%4");
    assert!(after.contains("termwise reciprocal") && !after.contains("multinomial"), "{after}");
    assert_eq!(after.matches("running products").count(), 1);
}

#[test]
fn rounded_numbers_divide_by_each_factor() {
    let [before, after] =
        rewritten(signs::PASS, Capabilities { rounds: true, ..PLAIN }, "1/((1 - x)*(1 - 2x))", 0);
    assert_eq!(before, "%1 = 1 + -1*x; %2 = 1 + -2*x; %3 = product %1 %2; %4 = quotient %3, of 1");
    assert_eq!(after, "%1 = 1 + -1*x; %2 = 1 + -2*x; %5 = quotient %1, of 1; %6 = quotient %5 %2");
}

#[test]
fn an_exponential_starts_from_the_row_that_multiplies_it() {
    let rounding = Capabilities { rounds: true, ..PLAIN };
    let [before, after] = rewritten(starts::PASS, rounding, "(1 + y)*exp(x*y + x)", 0);
    assert!(before.contains("exp") && !before.contains("fixed point"), "{before}");
    assert!(after.contains("fixed point") && !after.contains("exp"), "{after}");
}

#[test]
fn a_logarithm_is_an_integral() {
    let [before, after] = rewritten(definitions::PASS, LACKING, "log(1 + x + x^2)", 0);
    assert!(before.starts_with("%1 = 1 + x + x^2; %2 = log %1"), "{before}");
    assert!(after.contains("%7 = quotient %6 %1; %8 = over indices %7") && !after.contains("log"), "{after}");
}

#[test]
fn a_body_multiplies_by_a_common_factor_once() {
    let plans = rewritten(common_factors::PASS, PLAIN, "A = 1 + x*A*A(x^2) + x*A*A(x^3)", 0);
    assert_eq!(plans.each_ref().map(|plan| plan.matches("product").count()), [2, 1], "{plans:?}");
}

#[test]
fn an_exponential_solves_its_differential_equation() {
    let [before, after] = rewritten(recurrences::PASS, LACKING, "exp(x + x^2)", 0);
    assert_eq!(before, "%1 = 1 + x; %2 = x*%1; %3 = exp %2");
    assert!(
        after.ends_with("%3 = product %1 %2; %4 = over indices %3, 1 + 1k; %5 = 1 + x*%4; unknown 0 is %5"),
        "{after}"
    );
}
