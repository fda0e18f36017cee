//! The reference evaluator: lazy series of fractions, each term by its definition. It plans nothing.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::{One, Zero};

pub type Q = BigRational;
/// `None` for a term that is defined by itself.
pub type Term = Option<Q>;

type Rule = dyn Fn(&Series, usize) -> Term;

struct Lazy {
    terms: RefCell<Vec<Q>>,
    is_busy: Cell<bool>,
    rule: Box<Rule>,
}

#[derive(Clone)]
pub struct Series(Rc<Lazy>);

pub fn number(k: usize) -> Q {
    Q::from_integer(k.into())
}

pub fn factorial(k: usize) -> Q {
    (1..=k).map(number).product()
}

pub fn sign(k: usize) -> Q {
    (-number(1)).pow(k as i32)
}

impl Series {
    /// The `rule` for term k may read the terms before it.
    pub fn new(rule: impl Fn(&Self, usize) -> Term + 'static) -> Self {
        Self(Rc::new(Lazy { terms: RefCell::default(), is_busy: Cell::new(false), rule: Box::new(rule) }))
    }

    pub fn of(term: impl Fn(usize) -> Q + 'static) -> Self {
        Self::new(move |_, k| Some(term(k)))
    }

    pub fn polynomial(terms: Vec<Q>) -> Self {
        Self::of(move |k| terms.get(k).cloned().unwrap_or_default())
    }

    /// A series that is what the cell will hold.
    pub fn unknown() -> (Self, Rc<OnceCell<Self>>) {
        let definition = Rc::new(OnceCell::<Self>::new());
        let read = Rc::downgrade(&definition);
        (Self::new(move |_, k| read.upgrade()?.get()?.term(k)), definition)
    }

    pub fn term(&self, k: usize) -> Term {
        while self.0.terms.borrow().len() <= k {
            if self.0.is_busy.replace(true) {
                return None;
            }
            let next = self.0.terms.borrow().len();
            let term = (self.0.rule)(self, next);
            self.0.is_busy.set(false);
            self.0.terms.borrow_mut().push(term?);
        }
        Some(self.0.terms.borrow()[k].clone())
    }

    pub fn front(&self, n: usize) -> Option<Vec<Q>> {
        (0..n).map(|k| self.term(k)).collect()
    }

    /// Term k is what `rule` makes of this series.
    pub fn map(&self, rule: impl Fn(&Self, usize) -> Term + 'static) -> Self {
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

    /// Times x^shift, without the negative powers.
    pub fn shifted(&self, shift: isize) -> Self {
        self.map(move |a, k| k.checked_add_signed(-shift).map_or(Some(Q::zero()), |j| a.term(j)))
    }

    /// At x^stride.
    pub fn spread(&self, stride: usize) -> Self {
        self.map(move |a, k| if k % stride == 0 { a.term(k / stride) } else { Some(Q::zero()) })
    }

    pub fn with_constant(&self, c: Q) -> Self {
        self.map(move |a, k| if k == 0 { Some(c.clone()) } else { a.term(k) })
    }

    pub fn times(&self, other: &Self) -> Self {
        let b = other.clone();
        self.map(move |a, k| (0..=k).map(|j| Some(a.term(j)? * b.term(k - j)?)).sum())
    }

    pub fn power(&self, e: usize) -> Self {
        (0..e).fold(Self::polynomial(vec![Q::one()]), |power, _| power.times(self))
    }

    pub fn over(&self, divisor: &Self) -> Self {
        let a = self.clone();
        let b = divisor.clone();
        Self::new(move |q, k| {
            let known: Q = (0..k).map(|j| Some(q.term(j)? * b.term(k - j)?)).sum::<Term>()?;
            Some((a.term(k)? - known) / b.term(0).filter(|first| !first.is_zero())?)
        })
    }

    pub fn derivative(&self) -> Self {
        self.map(|a, k| Some(a.term(k + 1)? * number(k + 1)))
    }

    pub fn integral(&self) -> Self {
        self.map(|a, k| if k == 0 { Some(Q::zero()) } else { Some(a.term(k - 1)? / number(k)) })
    }

    /// The sum of a family whose member j starts at x^j or later.
    pub fn sum(member: impl Fn(&[Self]) -> Self + 'static) -> Self {
        let members = RefCell::new(Vec::new());
        Self::new(move |_, k| {
            while members.borrow().len() <= k {
                let next = member(&members.borrow());
                members.borrow_mut().push(next);
            }
            members.borrow().iter().map(|member| member.term(k)).sum()
        })
    }

    /// At an argument without a constant term.
    pub fn at(&self, inner: &Self) -> Self {
        let inner = inner.shifted(-1);
        let powers = RefCell::new(vec![Self::polynomial(vec![Q::one()])]);
        self.map(move |outer, k| {
            while powers.borrow().len() <= k {
                let next = powers.borrow().last()?.times(&inner);
                powers.borrow_mut().push(next);
            }
            (0..=k).map(|j| Some(outer.term(j)? * powers.borrow()[j].term(k - j)?)).sum()
        })
    }

    pub fn exp(&self) -> Self {
        Self::of(|j| factorial(j).recip()).at(self)
    }

    /// Of 1 plus this.
    pub fn log(&self) -> Self {
        Self::of(|j| if j == 0 { Q::zero() } else { -sign(j) / number(j) }).at(self)
    }

    /// By Lagrange's formula.
    pub fn reverted(&self) -> Self {
        let ratio = Self::polynomial(vec![Q::one()]).over(&self.shifted(-1));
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

    /// Σ weight(k)·a(x^k) over all k ≥ 1.
    pub fn lambert(&self, weight: impl Fn(usize) -> Q + 'static) -> Self {
        self.map(move |a, n| (1..=n).filter(|k| n % k == 0).map(|k| Some(a.term(n / k)? * weight(k))).sum())
    }
}
