//! The reference evaluator: lazy series of fractions, each term by its definition. It plans nothing.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::{One, Zero};

/// The rational numbers.
pub type Q = BigRational;
/// A term of a series, or `None` if the term is defined by itself.
pub type Term = Option<Q>;

/// The definition of a series. It gives term k, and may read the earlier terms from its first argument.
type Rule = dyn Fn(&Series, usize) -> Term;

struct State {
    /// The terms that are known so far.
    terms: RefCell<Vec<Q>>,
    /// Whether the next term is being computed. A request for it then shows a circular definition.
    is_busy: Cell<bool>,
    rule: Box<Rule>,
}

/// A series that computes its terms when they are asked for. Its clones share them.
#[derive(Clone)]
pub struct Series {
    state: Rc<State>,
}

pub fn number(k: usize) -> Q {
    Q::from_integer(k.into())
}

pub fn factorial(k: usize) -> Q {
    (1..=k).map(number).product()
}

/// Returns (−1)^k.
pub fn sign(k: usize) -> Q {
    (-number(1)).pow(k as i32)
}

impl Series {
    fn new(rule: impl Fn(&Self, usize) -> Term + 'static) -> Self {
        let state = State { terms: RefCell::default(), is_busy: Cell::new(false), rule: Box::new(rule) };
        Self { state: Rc::new(state) }
    }

    /// Returns the series whose term k is `term(k)`.
    pub fn of(term: impl Fn(usize) -> Q + 'static) -> Self {
        Self::new(move |_, k| Some(term(k)))
    }

    pub fn polynomial(terms: Vec<Q>) -> Self {
        Self::of(move |k| terms.get(k).cloned().unwrap_or_default())
    }

    pub fn monomial(coefficient: Q, power: usize) -> Self {
        Self::polynomial(vec![coefficient]).shifted_up(power)
    }

    pub fn one() -> Self {
        Self::polynomial(vec![Q::one()])
    }

    /// Returns a series that equals what `definition` will hold. The definition may use the series, so the
    /// series refers to it weakly, and the caller has to keep it alive.
    pub fn unknown(definition: &Rc<OnceCell<Self>>) -> Self {
        let weak = Rc::downgrade(definition);
        Self::new(move |_, k| {
            let definition = weak.upgrade()?;
            definition.get()?.term(k)
        })
    }

    /// Returns term k, and computes all terms before it.
    pub fn term(&self, k: usize) -> Term {
        let State { terms, is_busy, rule } = &*self.state;
        while terms.borrow().len() <= k {
            if is_busy.get() {
                return None;
            }
            is_busy.set(true);
            let next = terms.borrow().len();
            let term = rule(self, next);
            is_busy.set(false);
            terms.borrow_mut().push(term?);
        }
        Some(terms.borrow()[k].clone())
    }

    pub fn first_terms(&self, n: usize) -> Option<Vec<Q>> {
        (0..n).map(|k| self.term(k)).collect()
    }

    /// Returns the series whose term k is `rule(self, k)`.
    fn map(&self, rule: impl Fn(&Self, usize) -> Term + 'static) -> Self {
        let a = self.clone();
        Self::new(move |_, k| rule(&a, k))
    }

    pub fn plus(&self, other: &Self) -> Self {
        let b = other.clone();
        self.map(move |a, k| Some(a.term(k)? + b.term(k)?))
    }

    pub fn scaled(&self, c: Q) -> Self {
        self.map(move |a, k| Some(a.term(k)? * &c))
    }

    pub fn negated(&self) -> Self {
        self.scaled(-Q::one())
    }

    /// Multiplies by x^`shift`.
    pub fn shifted_up(&self, shift: usize) -> Self {
        self.map(move |a, k| if k < shift { Some(Q::zero()) } else { a.term(k - shift) })
    }

    /// Divides by x^`shift`, and drops the negative powers.
    pub fn shifted_down(&self, shift: usize) -> Self {
        self.map(move |a, k| a.term(k + shift))
    }

    /// Substitutes x^`stride` for x.
    pub fn at_power(&self, stride: usize) -> Self {
        self.map(move |a, k| if k % stride == 0 { a.term(k / stride) } else { Some(Q::zero()) })
    }

    /// Replaces the constant term by c.
    pub fn with_constant(&self, c: Q) -> Self {
        self.map(move |a, k| if k == 0 { Some(c.clone()) } else { a.term(k) })
    }

    pub fn times(&self, other: &Self) -> Self {
        let b = other.clone();
        self.map(move |a, k| (0..=k).map(|j| Some(a.term(j)? * b.term(k - j)?)).sum())
    }

    pub fn power(&self, exponent: usize) -> Self {
        (0..exponent).fold(Self::one(), |power, _| power.times(self))
    }

    /// Divides by a series. The quotient has no terms if the divisor's constant term is zero.
    pub fn over(&self, divisor: &Self) -> Self {
        let a = self.clone();
        let b = divisor.clone();
        Self::new(move |quotient, k| {
            let mut known = Q::zero();
            for j in 0..k {
                known += quotient.term(j)? * b.term(k - j)?;
            }
            let rest = a.term(k)? - known;
            let constant = b.term(0)?;
            if constant.is_zero() { None } else { Some(rest / constant) }
        })
    }

    pub fn derivative(&self) -> Self {
        self.map(|a, k| Some(a.term(k + 1)? * number(k + 1)))
    }

    pub fn integral(&self) -> Self {
        self.map(|a, k| if k == 0 { Some(Q::zero()) } else { Some(a.term(k - 1)? / number(k)) })
    }

    /// Returns the sum of `member(j)` over all j ≥ 0. Member j has to start at x^j or later.
    pub fn sum(member: impl Fn(usize) -> Self + 'static) -> Self {
        let members = RefCell::new(Vec::<Self>::new());
        Self::new(move |_, k| {
            let mut members = members.borrow_mut();
            while members.len() <= k {
                let next = member(members.len());
                members.push(next);
            }
            members.iter().map(|member| member.term(k)).sum()
        })
    }

    /// Substitutes for x a series without a constant term.
    pub fn at(&self, inner: &Self) -> Self {
        let inner_over_x = inner.shifted_down(1);
        // Entry j is the j-th power of `inner_over_x`.
        let powers = RefCell::new(vec![Self::one()]);
        self.map(move |outer, k| {
            let mut powers = powers.borrow_mut();
            while powers.len() <= k {
                let next = powers.last()?.times(&inner_over_x);
                powers.push(next);
            }
            (0..=k).map(|j| Some(outer.term(j)? * powers[j].term(k - j)?)).sum()
        })
    }

    pub fn exp(&self) -> Self {
        Self::of(|j| factorial(j).recip()).at(self)
    }

    pub fn log_of_one_plus(&self) -> Self {
        Self::of(|j| if j == 0 { Q::zero() } else { -sign(j) / number(j) }).at(self)
    }

    /// Returns the reversion of a series a. By Lagrange's formula, its term k is term k − 1 of (x/a)^k, over k.
    pub fn reverted(&self) -> Self {
        let ratio = Self::one().over(&self.shifted_down(1));
        // Terms are computed in their order, so this is the k-th power of `ratio` when term k needs it.
        let power = RefCell::new(ratio.clone());
        Self::new(move |_, k| {
            if k == 0 {
                return Some(Q::zero());
            }
            let term = power.borrow().term(k - 1)? / number(k);
            power.replace_with(|power| power.times(&ratio));
            Some(term)
        })
    }

    /// Returns Σ weight(k)·a(x^k) over all k ≥ 1, for a series a without a constant term.
    pub fn lambert_sum(&self, weight: impl Fn(usize) -> Q + 'static) -> Self {
        self.map(move |a, n| {
            let divisors = (1..=n).filter(|k| n % k == 0);
            divisors.map(|k| Some(a.term(n / k)? * weight(k))).sum()
        })
    }
}
