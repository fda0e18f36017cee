//! Seeded random formulas and equations in every kind, against a plain evaluator in fractions.
//! `FORMULA_CASES` asks for more of them.

mod common;

use fastexp::Formula;
use num_rational::BigRational;
use num_traits::{One, Zero};

use common::formulas::*;
use common::oracle::Random;

/// The terms that the evaluator keeps. Each division by x and each derivative spoils some, and few are compared.
const KEPT: usize = 22;
const COMPARED: usize = 10;

type Series = Vec<BigRational>;

fn number(k: usize) -> BigRational {
    BigRational::from_integer(k.into())
}

fn series(term: impl FnMut(usize) -> BigRational) -> Series {
    (0..KEPT).map(term).collect()
}

fn monomial(c: BigRational, power: usize) -> Series {
    series(|k| if k == power { c.clone() } else { Zero::zero() })
}

fn add(a: &Series, b: &Series) -> Series {
    series(|k| &a[k] + &b[k])
}

fn mul(a: &Series, b: &Series) -> Series {
    series(|k| (0..=k).filter(|&j| !a[j].is_zero() && !b[k - j].is_zero()).map(|j| &a[j] * &b[k - j]).sum())
}

/// Σ c(j)·(xa)^j
fn at(c: impl Fn(usize) -> BigRational, a: &Series) -> Series {
    let inner = mul(&monomial(One::one(), 1), a);
    (0..KEPT).rev().fold(monomial(Zero::zero(), 0), |sum, j| add(&mul(&sum, &inner), &monomial(c(j), 0)))
}

fn factorial(k: usize) -> BigRational {
    (1..=k).map(number).product()
}

fn sign(k: usize) -> BigRational {
    (-number(1)).pow(k as i32)
}

/// A text, with its value given that of the unknown A.
struct Case(String, Box<dyn Fn(&Series) -> Series>);

fn draw(random: &mut Random, depth: u32, has_unknown: bool) -> Case {
    let mut below = |bound: u64| (random.word() % bound) as usize;
    let (c, power, choice) = ((number(below(9)) - number(4)) / number(1 + below(3)), below(4), below(18));
    if depth == 0 {
        return match choice % 2 == 0 && has_unknown {
            true => Case("A".into(), Box::new(Series::clone)),
            false => Case(format!("(({c})*x^{power})"), Box::new(move |_| monomial(c.clone(), power))),
        };
    }
    let Case(a, f) = draw(random, depth - 1, has_unknown);
    let unary = |text: String, f: Box<dyn Fn(&Series) -> Series>, op: Box<dyn Fn(&Series) -> Series>| {
        Case(text, Box::new(move |u| op(&f(u))))
    };
    let function =
        |text: String, f, c: Box<dyn Fn(usize) -> BigRational>| unary(text, f, Box::new(move |a| at(&c, a)));
    let odd = |j: usize, x: BigRational| x * number(j % 2);
    match choice {
        0..=5 => {
            let Case(b, g) = draw(random, depth - 1, has_unknown);
            match choice {
                0 | 1 => Case(format!("({a} + {b})"), Box::new(move |u| add(&f(u), &g(u)))),
                2 => Case(
                    format!("({a} - {b})"),
                    Box::new(move |u| add(&f(u), &mul(&monomial(sign(1), 0), &g(u)))),
                ),
                3 | 4 => Case(format!("({a}*{b})"), Box::new(move |u| mul(&f(u), &g(u)))),
                _ => Case(
                    format!("({a}/(2 - x*{b}))"),
                    Box::new(move |u| mul(&f(u), &at(|j| number(2).pow(-1 - j as i32), &g(u)))),
                ),
            }
        }
        6 => function(format!("exp(x*{a})"), f, Box::new(|j| factorial(j).recip())),
        7 => function(
            format!("log(1 - x*{a})"),
            f,
            Box::new(|j| if j == 0 { number(0) } else { -number(j).recip() }),
        ),
        8 => function(
            format!("(1 + x*{a})^({c})"),
            f,
            Box::new(move |j| (0..j).map(|i| (&c - number(i)) / number(i + 1)).product()),
        ),
        9 => function(format!("sin(x*{a})"), f, Box::new(move |j| odd(j, sign(j / 2) / factorial(j)))),
        10 => function(format!("cosh(x*{a})"), f, Box::new(move |j| odd(j + 1, factorial(j).recip()))),
        11 => function(format!("atan(x*{a})"), f, Box::new(move |j| odd(j, sign(j / 2) / number(j.max(1))))),
        12 => function(
            format!("lambertw(x*{a})"),
            f,
            Box::new(|j| if j == 0 { number(0) } else { (-number(j)).pow(j as i32 - 1) / factorial(j) }),
        ),
        13 => function(
            format!("sum(k{depth}>=1, k{depth}*(x*{a})^(k{depth}^2))"),
            f,
            Box::new(|j| number(if j.isqrt().pow(2) == j { j.isqrt() } else { 0 })),
        ),
        14 => unary(
            format!("(({a})^{power})"),
            f,
            Box::new(move |a| (0..power).fold(monomial(One::one(), 0), |p, _| mul(&p, a))),
        ),
        15 => unary(
            format!("(x*derivative({a}) + integral({a}))"),
            f,
            Box::new(|a| {
                series(|k| &a[k] * number(k) + if k > 0 { &a[k - 1] / number(k) } else { number(0) })
            }),
        ),
        16 => unary(
            format!("((exp(x*{a}) - 1)/sin(x))"),
            f,
            Box::new(|a| {
                let shifted = |a: Series| series(|k| a.get(k + 1).cloned().unwrap_or_default());
                let rest = series(|k| if k % 2 == 1 { sign(k / 2) / factorial(k + 2) } else { number(0) });
                mul(&shifted(at(|j| factorial(j).recip(), a)), &at(|_| number(1), &rest))
            }),
        ),
        _ if has_unknown => Case(
            format!("({a} + A(({c})*x^{}))", power + 1),
            Box::new(move |u| add(&f(u), &at(|j| u[j].clone(), &monomial(c.clone(), power)))),
        ),
        _ => unary(format!("(x^2*{a}/x/x)"), f, Box::new(Series::clone)),
    }
}

fn cases(count: u64) -> impl Iterator<Item = Random> {
    (0..std::env::var("FORMULA_CASES").map_or(count, |count| count.parse().unwrap())).map(Random)
}

#[test]
fn formulas() {
    for mut random in cases(150) {
        let depth = 1 + (random.word() % 4) as u32;
        let Case(text, value) = draw(&mut random, depth, false);
        let expected = &value(&vec![])[..COMPARED];
        assert_gives(&text, false, expected);
        for m in [2, 9, 11] {
            assert_eq!(
                modular(m, Formula::new(&text), COMPARED).ok(),
                residues(expected, m),
                "{text} modulo {m}"
            );
        }
    }
}

/// A solution is right if the plain evaluator takes it to itself. Longer ones agree across the kinds.
#[test]
fn equations() {
    for mut random in cases(80) {
        let depth = 1 + (random.word() % 3) as u32;
        let Case(right, value) = draw(&mut random, depth, true);
        let fixed = format!("A = 1 + x*{right}");
        let solution = exact(&fixed, KEPT, false).unwrap_or_else(|refusal| panic!("{fixed}: {refusal}"));
        let image = add(&monomial(One::one(), 0), &mul(&monomial(One::one(), 1), &value(&solution)));
        assert_eq!(solution[..COMPARED], image[..COMPARED], "{fixed}");

        // The same with the unknown on both sides.
        let implicit = format!("A^2 = A*(1 + x*{right}); A(0) = 1");
        assert_gives(&implicit, false, &solution[..COMPARED]);
        let long = modular(P, Formula::new(&fixed), 200).unwrap();
        assert_eq!(modular(P, Formula::new(&implicit), 200).unwrap(), long, "{fixed}");
        assert_eq!(
            modular(P, Formula::new(&format!("1 + x*{right}")).inputs(&[("A", &long)]), 200).unwrap(),
            long,
            "{fixed}"
        );
    }
}
