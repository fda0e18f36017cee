//! Sums and products over an index, unrolled as far as their terms matter.

use super::builder::Result;
use super::lowering::Lowering;
use crate::error::Error;
use crate::formula::Ratio;
use crate::formula::ir::graph::{ENDLESS, Lead, Value};
use crate::formula::syntax::Item;
use crate::memory::List;

/// A range this short is unrolled whole, and its product goes by a tree.
const SHORT: i64 = 64;
/// A sum is cut into parts of this many new nodes, so that only one part has to be in memory.
const PART: usize = 256;

/// A factor of a product's body, by the positions of its parts.
#[derive(Clone, Copy)]
struct Piece {
    base: usize,
    exponent: Option<usize>,
    is_divisor: bool,
    /// The base at k = 1, if it is [`Lowering::dilated`].
    dilated: Option<Value>,
}

/// The indices to unroll, and whether terms were left out after them.
#[derive(Clone, Copy)]
struct Run {
    first: i64,
    end: i64,
    is_cut: bool,
    depth: u8,
}

impl Lowering<'_, '_> {
    pub fn range(&mut self, position: usize, first: Value, last: Option<Value>) -> Result<Value> {
        let Item::Range { is_product, depth } = self.tree.branches[position].item else {
            unreachable!("it is a range")
        };
        let first = self.builder.whole(first, "The first index")?;
        let end =
            last.map_or(Ok(ENDLESS), |last| self.builder.whole(last, "The last index").map(|last| last + 1))?;
        let cut = if end - first > SHORT { self.find_cut(position, first, end)? } else { None };
        self.builder.place = self.tree.branches[position].place;
        if cut.is_none() && last.is_none() {
            let (what, limit) = if is_product {
                ("product", "factors must differ from 1")
            } else {
                ("sum", "terms must start")
            };
            let cause = format_args!(
                "This {what} does not converge as a power series, or that cannot be proven: its {limit} at ever higher powers of x."
            );
            return Err(self.builder.refuse(Error::NoSeries, cause));
        }
        let (end, is_cut) = cut.unwrap_or((end, false));
        self.builder.afford((end - first).max(0))?;
        let run = Run { first, end, is_cut, depth };
        if is_product { self.unroll_product(position, run) } else { self.unroll_sum(position, run) }
    }

    /// An index from which on all terms are proven to be past the horizon, and whether they may not be zero.
    fn find_cut(&mut self, position: usize, first: i64, end: i64) -> Result<Option<(i64, bool)>> {
        let horizon = self.builder.horizon as f64;
        let (mut low, mut high) = (first - 1, first);
        let mut reach = self.reach(position, high)?;
        while reach < horizon {
            (low, high) = (high, high + (high - first).max(1));
            if high >= end || high - first > 1 << 40 {
                return Ok(None);
            }
            reach = self.reach(position, high)?;
        }
        while high - low > 1 + (high - first) / 256 {
            let middle = low.midpoint(high);
            match self.reach(position, middle)? {
                found if found >= horizon => (high, reach) = (middle, found),
                _ => low = middle,
            }
        }
        Ok(Some((high, reach.is_finite())))
    }

    fn unroll_sum(&mut self, position: usize, run: Run) -> Result<Value> {
        let (start, place) = (self.builder.stack.len(), self.builder.place);
        let (mut dense, split) = (0, self.split_term(position - 1, run)?);
        for k in run.first..run.end {
            self.set_index(run.depth, k)?;
            let nodes = self.builder.graph.nodes.len();
            let term = match &split {
                Some((dilated, rest)) => {
                    self.builder.placed(*dilated, 0, k).and_then(|start| self.times_pieces(start, rest, k))?
                }
                None => self.lower(position - 1)?,
            };
            self.push_term(term, run)?;
            dense += usize::from(term.stride == 1 && term.node as usize >= nodes);
            if dense == PART {
                self.builder.place = place;
                let sum = self.builder.sum(start)?;
                self.builder.stack.push(sum)?;
                dense = 0;
            }
        }
        self.builder.place = place;
        if run.is_cut {
            let rest = self.builder.rest(self.builder.horizon)?;
            self.builder.stack.push(rest)?;
        }
        self.builder.sum(start)
    }

    /// What lies past the horizon joins the rest. The terms then mostly stay in order.
    #[inline]
    fn push_term(&mut self, term: Value, run: Run) -> Result<()> {
        if !run.is_cut || term.shift < self.builder.horizon || self.builder.is_in_loop(term) {
            self.builder.stack.push(term)?;
        }
        Ok(())
    }

    /// A term as the product of its dilated pieces at k = 1 and of the others, if those are free of x.
    fn split_term(&mut self, body: usize, run: Run) -> Result<Option<(Value, List<Piece>)>> {
        let (tree, pieces) = (self.tree, self.pieces(body, run)?);
        let is_fixed = |piece: &&Piece| {
            piece.dilated.is_some()
                && piece
                    .exponent
                    .is_none_or(|e| matches!(tree.branches[e].item, Item::Small(Ratio { den: 1, .. })))
        };
        let is_number = |piece: &Piece| {
            let all = &tree.branches
                [tree.branches[piece.base].first as usize..=piece.exponent.unwrap_or(piece.base)];
            all.iter()
                .all(|branch| !matches!(branch.item, Item::Variable | Item::Unknown(_) | Item::Input(_)))
        };
        let budget = self.builder.graph.budget();
        let fixed = List::collect(pieces.iter().filter(is_fixed).copied(), budget)?;
        let rest = List::collect(pieces.iter().filter(|piece| !is_fixed(piece)).copied(), budget)?;
        if fixed.is_empty() || !rest.iter().all(is_number) {
            return Ok(None);
        }
        self.times_pieces(Value::ONE, &fixed, 1).map(|dilated| Some((dilated, rest)))
    }

    fn times_pieces(&mut self, mut product: Value, pieces: &[Piece], k: i64) -> Result<Value> {
        for piece in pieces {
            let [base, e] = self.base_and_exponent(piece, k)?;
            let builder = &mut *self.builder;
            builder.place = self.tree.branches[piece.exponent.map_or(piece.base, |e| e + 1)].place;
            let power = if piece.exponent.is_some() { builder.power(base, e)? } else { base };
            product =
                if piece.is_divisor { builder.div(product, power) } else { builder.mul(product, power) }?;
        }
        Ok(product)
    }

    #[inline(always)]
    fn base_and_exponent(&mut self, piece: &Piece, k: i64) -> Result<[Value; 2]> {
        let base = match piece.dilated {
            Some(base) => self.builder.placed(base, 0, k)?,
            None => self.lower(piece.base)?,
        };
        Ok([base, piece.exponent.map_or(Ok(Value::ONE), |e| self.lower(e))?])
    }

    /// The factors of the body, each a base with an exponent that is kept apart.
    fn pieces(&mut self, body: usize, run: Run) -> Result<List<Piece>> {
        let may_dilate = run.first >= 1 && run.end - run.first > SHORT && !self.is_lenient;
        let (tree, mut pieces) = (self.tree, List::new(self.builder.graph.budget()));
        let is_product = tree.branches[body].item == Item::Product;
        for child in tree.children(body).filter(|_| is_product).chain((!is_product).then_some(body)) {
            let is_divisor = tree.branches[child].item == Item::Divisor;
            let root = child - usize::from(is_divisor);
            let base = tree.children(root).nth(1).filter(|_| tree.branches[root].item == Item::Power);
            let mut dilated =
                |position| if may_dilate { self.dilated(position, run.depth) } else { Ok(None) };
            let piece = match base {
                _ if tree.branches[root].item == Item::Small(Ratio::ONE) => continue,
                Some(base) if tree.branches[base].item != Item::Variable => {
                    Piece { base, exponent: Some(root - 1), is_divisor, dilated: dilated(base)? }
                }
                _ => Piece { base: root, exponent: None, is_divisor, dilated: dilated(root)? },
            };
            pieces.push(piece)?;
        }
        Ok(pieces)
    }

    /// Factors in high powers of x go through their logarithms, which are short and cost n/k each. Those are
    /// left on the stack. The others go by two trees.
    fn unroll_product(&mut self, position: usize, run: Run) -> Result<Value> {
        let (pieces, start, place) =
            (self.pieces(position - 1, run)?, self.builder.stack.len(), self.builder.place);
        let mut trees = [(); 2].map(|()| List::new(self.builder.graph.budget()));
        let (is_long, mut latest) = (run.is_cut || run.end - run.first > SHORT, (0, Value::ZERO));
        for k in run.first..run.end {
            self.set_index(run.depth, k)?;
            for piece in pieces.iter() {
                let [base, e] = self.base_and_exponent(piece, k)?;
                let (builder, signed) = (&mut *self.builder, if piece.is_divisor { e.negated() } else { e });
                let starts_with_one = base.shift == 0
                    && builder.graph[base.node].lead.times(base.scale) == Lead::Is(Ratio::ONE);
                let is_whole = signed
                    .as_ratio()
                    .and_then(Ratio::to_whole)
                    .filter(|&e| e > 0 || !builder.is_floating())
                    .is_some();
                let avoids_logarithm =
                    is_whole && (builder.settings.by_trees || base.stride <= 1 && !run.is_cut);
                if !(is_long && starts_with_one && e.is_constant()) || avoids_logarithm {
                    builder.place = self.tree.branches[piece.exponent.map_or(piece.base, |e| e + 1)].place;
                    trees[usize::from(piece.is_divisor)].push(builder.power(base, e)?)?;
                    continue;
                }
                let is_signed = || builder.graph.terms(base.node).iter().any(|term| term.scale.num < 0);
                builder.took_logarithms |= is_whole && !(builder.is_floating() && is_signed());
                if builder.graph.terms(base.node).len() < 2 {
                    builder.push_logarithms(base, signed, true)?;
                    continue;
                }
                if latest.0 != base.node {
                    latest = (base.node, builder.unit_log(base.node)?);
                }
                let term =
                    builder.placed(latest.1, 0, base.stride).and_then(|log| builder.mul(signed, log))?;
                self.push_term(term, run)?;
            }
        }

        let builder = &mut *self.builder;
        builder.place = place;
        if run.is_cut {
            let rest = builder.rest(builder.horizon)?;
            if builder.stack.len() > start {
                builder.stack.push(rest)?
            } else {
                trees[0].push(builder.add(Value::ONE, rest)?)?
            }
        }
        let exp = builder.sum(start).and_then(|sum| builder.exp(sum))?;
        let [factors, divisors] = trees.map(|tree| {
            builder.stack.extend_from_slice(&tree)?;
            builder.product(start)
        });
        builder.mul(exp, factors?).and_then(|product| builder.div(product, divisors?))
    }
}
