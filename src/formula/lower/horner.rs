//! Sums whose terms share most of their factors with the term before, by Horner's rule.
//!
//! Term j is a *weight* w(j) times a *running product* r(0)·r(1)·…·r(j), where each r has only the few factors that are
//! new. The sum is r(0)·(w(0) + r(1)·(w(1) + …)), so each factor takes one pass, and not one for each later term.

use super::expression::Lowering;
use super::functions::item_of;
use super::matrices::Step;
use super::powers::{div, pow};
use super::ranges::{Run, SHORT};
use super::sequences::Sequence;
use crate::formula::ir::{ENDLESS, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::Result;
use crate::formula::syntax::{Domain, Form, Item};
use crate::memory::List;

/// The largest exponent of a factor that is taken apart.
const MAX_EXPONENT: i64 = 64;
/// A step of a tree takes at most this many new factors from one running product.
const MAX_NEW_FACTORS: i64 = 4;

/// A branch to a fixed power.
#[derive(Clone, Copy)]
pub struct Piece {
    position: usize,
    e: i64,
}

/// A product as its pieces.
pub struct Pieces {
    list: List<Piece>,
    is_negated: bool,
}

/// The i-th factor of a running product, for i ≥ 0.
enum Link {
    /// Each factor is this branch, which has this value.
    Base { position: usize, value: Value },
    /// The factor is the body of an inner product, at the index `first` + i.
    Body { position: usize, pieces: Pieces, depth: u8, first: i64 },
    /// The factor is a + i, where a is this branch with this value.
    Rising { position: usize, value: Value },
    /// The factor is 1 − a·q^i.
    Geometric { a: Value, q: Value },
}

/// A running product to the power e. The branch at `length`, plus the `offset`, is its number of factors.
struct Chain {
    link: Link,
    length: usize,
    offset: i64,
    e: i64,
}

/// The factors of a sum's terms.
pub struct Terms {
    weights: Pieces,
    chains: List<Chain>,
}

impl Terms {
    /// Says whether Horner's rule saves work on these terms, which it does unless they only gain powers of x.
    pub fn have_shared_factors(&self) -> bool {
        self.chains.iter().any(|chain| !matches!(chain.link, Link::Base { value, .. } if value.stride == 0))
    }
}

impl Lowering<'_, '_, '_> {
    /// Takes a branch apart into pieces, through products, quotients and small fixed powers.
    pub fn pieces(&mut self, root: usize, run: Run) -> Result<Pieces> {
        let tree = self.tree;
        let mut pieces = Pieces { list: List::new(self.p.budget()), is_negated: false };
        let mut pending = List::collect([Piece { position: root, e: 1 }], self.p.budget())?;
        while let Some(piece) = pending.pop() {
            let Piece { position, e } = piece;
            let last_child = position.wrapping_sub(1);
            match tree.branches[position].item {
                Item::Divisor => pending.push(Piece { position: last_child, e: -e })?,
                Item::Negative => {
                    pieces.is_negated ^= e % 2 != 0;
                    pending.push(Piece { position: last_child, e })?;
                }
                // The divisor of a divisor may be zero, which has to be refused.
                Item::Product
                    if e > 0
                        || tree
                            .children(position)
                            .all(|child| tree.branches[child].item != Item::Divisor) =>
                {
                    pending.extend(tree.children(position).map(|position| Piece { position, e }))?;
                }
                Item::Power if self.is_fixed(last_child, run) => {
                    let exponent = self.lower(last_child)?.as_ratio().and_then(Ratio::to_whole);
                    let is_small = |&exponent: &i64| (1..=MAX_EXPONENT / e.abs()).contains(&exponent);
                    match exponent.filter(is_small).zip(tree.children(position).nth(1)) {
                        Some((exponent, base)) => pending.push(Piece { position: base, e: e * exponent })?,
                        None => pieces.list.push(piece)?,
                    }
                }
                _ => pieces.list.push(piece)?,
            }
        }
        Ok(pieces)
    }

    /// Sorts the factors of a sum's body into weights and running products.
    pub fn terms(&mut self, body: usize, run: Run) -> Result<Terms> {
        let Pieces { list, is_negated } = self.pieces(body, run)?;
        let weights = Pieces { list: List::new(self.p.budget()), is_negated };
        let mut terms = Terms { weights, chains: List::new(self.p.budget()) };
        for &piece in list.iter() {
            match self.chain(piece, run)? {
                Some(chain) => terms.chains.push(chain)?,
                None => terms.weights.list.push(piece)?,
            }
        }
        Ok(terms)
    }

    /// Returns a piece as a running product, if only its number of factors depends on the index.
    fn chain(&mut self, Piece { position, e }: Piece, run: Run) -> Result<Option<Chain>> {
        let tree = self.tree;
        let item = tree.branches[position].item;
        let mut children = List::collect(tree.children(position), self.p.budget())?;
        children.reverse();
        if self.is_fixed(position, run) || !children.first().is_some_and(|&first| self.is_fixed(first, run)) {
            return Ok(None);
        }
        let chain = |link: Link, length: usize, offset: i64| Ok(Some(Chain { link, length, offset, e }));
        match (item, &children[..]) {
            (Item::Power, &[base, exponent]) => {
                let value = self.lower(base)?;
                if value.is_constant() || self.p.is_open(value) {
                    return Ok(None);
                }
                let value = self.p.tighten(value, ENDLESS)?;
                if value.is_zero() {
                    Ok(None)
                } else {
                    chain(Link::Base { position: base, value }, exponent, 0)
                }
            }
            (
                Item::Range { form: Form::Product, domain: Domain::Between { .. }, depth },
                &[first, last, _, body],
            ) if tree.branches[body].indices >> run.depth & 1 == 0 => {
                let first = self.lower(first)?;
                let first = self.p.whole(first, "The first index")?;
                let pieces = self.pieces(body, Run { depth, ..run })?;
                chain(Link::Body { position: body, pieces, depth, first }, last, 1 - first)
            }
            (_, &[a, count]) if Some(item) == item_of("pochhammer") => {
                let value = self.lower(a)?;
                if value.is_constant() {
                    Ok(None)
                } else {
                    chain(Link::Rising { position: a, value }, count, 0)
                }
            }
            (_, &[a, q, count]) if Some(item) == item_of("qpochhammer") && self.is_fixed(q, run) => {
                chain(Link::Geometric { a: self.lower(a)?, q: self.lower(q)? }, count, 0)
            }
            _ => Ok(None),
        }
    }

    /// Returns the number of factors that a running product has in term j.
    fn length(&mut self, chain: &Chain, run: Run, j: i64) -> Result<i64> {
        self.set_index(run.depth, run.index(j))?;
        let length = self.lower(chain.length)?;
        Ok(self.p.whole(length, "The number of factors")? + chain.offset)
    }

    /// Returns a·b^e, unless b is open.
    fn times_power(&mut self, a: Value, b: Value, e: i64) -> Result<Option<Value>> {
        if self.p.is_open(b) {
            return Ok(None);
        }
        // A few passes with a short polynomial are cheaper than one with its power, and bring in no signs.
        let passes = if b.stride > 0 && self.p[b.node].degree < ENDLESS && e.abs() <= MAX_NEW_FACTORS {
            e.abs()
        } else {
            1
        };
        let power = if passes == 1 { pow(self.p, b, Ratio::whole(e.abs()))? } else { b };
        let mut product = a;
        for _ in 0..passes {
            product = if e < 0 { div(self.p, product, power)? } else { self.p.times(product, power)? };
        }
        Ok(Some(product))
    }

    /// Returns a value times the power e of some pieces, at the indices that have been set.
    fn times_pieces(&mut self, mut value: Value, pieces: &Pieces, e: i64) -> Result<Option<Value>> {
        for piece in pieces.list.iter() {
            let factor = self.lower(piece.position)?;
            self.set_place(piece.position);
            if piece.e < 0 && e < 0 {
                // A divisor of a divisor must not be zero either.
                div(self.p, Value::ONE, factor)?;
            }
            value = some!(self.times_power(value, factor, piece.e * e)?);
        }
        Ok(Some(if pieces.is_negated && e % 2 != 0 { value.negated() } else { value }))
    }

    /// Returns a value times r(j).
    fn times_new_factors(
        &mut self,
        mut value: Value,
        terms: &Terms,
        run: Run,
        j: i64,
    ) -> Result<Option<Value>> {
        for chain in terms.chains.iter() {
            let from = if j == 0 { 0 } else { self.length(chain, run, j - 1)? };
            let to = self.length(chain, run, j)?;
            // A product that loses factors would divide where the text does not. Only a power of x is free to.
            let is_power_of_x =
                matches!(chain.link, Link::Base { value, .. } if value == Value::ONE.shifted(value.shift));
            if (from < 0 || to < from) && !is_power_of_x {
                return Ok(None);
            }
            if let Link::Base { value: base, .. } = chain.link {
                value = some!(self.times_power(value, base, some!((to - from).checked_mul(chain.e)))?);
                continue;
            }
            // A long product has faster ways of its own.
            if to - from > SHORT {
                return Ok(None);
            }
            for i in from..to {
                value = some!(self.times_link(value, chain, i)?);
            }
        }
        Ok(Some(value))
    }

    /// Returns a value times factor i of a running product.
    fn times_link(&mut self, value: Value, chain: &Chain, i: i64) -> Result<Option<Value>> {
        let factor = match chain.link {
            Link::Base { value, .. } => value,
            Link::Rising { value, .. } => self.p.plus(value, Value::whole(i))?,
            Link::Geometric { a, q } => {
                let power = self.p.whole_power(q, i)?;
                let product = self.p.times(a, power)?;
                self.p.minus(Value::ONE, product)?
            }
            Link::Body { position, ref pieces, depth, first } => {
                self.set_index(depth, first + i)?;
                // A quotient that comes out even stays whole, since it is then a polynomial and may have no signs.
                let has_divisor = pieces.list.iter().any(|piece| piece.e < 0);
                let whole = if has_divisor { Some(self.lower(position)?) } else { None };
                match whole.filter(|whole| self.p[whole.node].degree < ENDLESS) {
                    Some(polynomial) => polynomial,
                    None => return self.times_pieces(value, pieces, chain.e),
                }
            }
        };
        self.times_power(value, factor, chain.e)
    }

    /// Returns r(j)·(w(j) + `later`).
    pub fn horner_step(&mut self, terms: &Terms, run: Run, j: i64, later: Value) -> Result<Option<Value>> {
        self.set_index(run.depth, run.index(j))?;
        let weight = some!(self.times_pieces(Value::ONE, &terms.weights, 1)?);
        let sum = self.p.plus(weight, later)?;
        self.times_new_factors(sum, terms, run, j)
    }

    /// Returns r(j)·(w(j) + t) for all j from 1 on, if it is a short rational function of x.
    pub fn later_steps(&mut self, terms: &Terms, run: Run) -> Result<Option<Step>> {
        let later = Run { first: run.index(1), count: run.count - 1, ..run };
        let weights = some!(self.step_of_pieces(&terms.weights, later)?);
        let rest = Step::later(self.p)?;
        let mut step = some!(weights.plus(self.p, &rest)?);
        for chain in terms.chains.iter() {
            let lengths = some!(some!(self.sequence(chain.length, run)?).as_line());
            let first_length = lengths.start.saturating_add(chain.offset);
            let may_be_negative = matches!(chain.link, Link::Base { .. });
            if !(1..=MAX_NEW_FACTORS).contains(&lengths.slope) || (first_length < 0 && !may_be_negative) {
                return Ok(None);
            }
            for i in 0..lengths.slope {
                let links = Run { first: first_length.saturating_add(i), step: lengths.slope, ..later };
                let factors = some!(self.step_of_links(&chain.link, links)?);
                let factors = some!(factors.power(self.p, chain.e, later.count)?);
                step = some!(step.times(self.p, &factors)?);
            }
        }
        Ok(Some(step))
    }

    /// Returns the factors of a running product whose numbers are the indices of a `run`, as a step.
    fn step_of_links(&mut self, link: &Link, run: Run) -> Result<Option<Step>> {
        match *link {
            Link::Base { position, .. } => self.step_of(position, run),
            Link::Body { position, depth, first, .. } => {
                self.step_of(position, Run { first: first + run.first, depth, ..run })
            }
            Link::Rising { position, .. } => {
                let indices = Step::numbers(self.p, Sequence::line(run.first, run.step))?;
                some!(self.step_of(position, run)?).plus(self.p, &indices)
            }
            Link::Geometric { .. } => Ok(None),
        }
    }

    /// Returns the product of some pieces as a step.
    fn step_of_pieces(&mut self, pieces: &Pieces, run: Run) -> Result<Option<Step>> {
        let sign = if pieces.is_negated { -Ratio::ONE } else { Ratio::ONE };
        let mut product = Step::numbers(self.p, Sequence::number(sign))?;
        for piece in pieces.list.iter() {
            let power = some!(some!(self.step_of(piece.position, run)?).power(self.p, piece.e, run.count)?);
            product = some!(product.times(self.p, &power)?);
        }
        Ok(Some(product))
    }
}
