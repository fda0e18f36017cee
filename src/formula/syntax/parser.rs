//! From tokens to a tree, by the precedence of operators. Those that wait for an operand are on a stack
//! of their own, so a deep formula needs no deep calls.

use arrayvec::ArrayVec;

use super::numbers;
use super::scope::Spelling;
use super::statements::{Head, MAX_PARAMETERS};
use super::tokens::{Lexeme, Token, Tokens};
use super::{Branch, Domain, Form, Item, Role, Scope, SeriesCall, Statement, Tree};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Place, Result, refuse};
use crate::memory::List;

/// The most brackets inside each other.
const MAX_DEPTH: usize = 10_000;
/// The most sums and products inside each other.
pub const MAX_INDICES: usize = 8;

/// An operator or a bracket whose last operand is being read.
#[derive(Clone, Copy)]
struct Pending {
    /// What it becomes. A plain bracket becomes nothing.
    item: Option<Item>,
    place: Place,
    arity: u32,
    /// Present for a bracket.
    close: Option<char>,
    /// The least and the most operands in that.
    arities: [u32; 2],
    range: Option<RangeHeader>,
}

/// What a sum or product has read so far.
#[derive(Clone, Copy)]
struct RangeHeader {
    index: u32,
    is_prefix: bool,
    /// The sign after the index.
    relation: Token,
    /// The position of its `Body`.
    body: Option<u32>,
}

impl Pending {
    fn precedence(self) -> u8 {
        match self.item {
            _ if self.close.is_some() => 0,
            Some(Item::Sum) => 1,
            Some(Item::Range { .. }) => 2,
            Some(Item::Function(_)) if self.arity == 2 => 2,
            Some(Item::Product) => 3,
            _ => 4,
        }
    }
}

struct Parser<'p, 'a> {
    tree: Tree<'a>,
    scope: Scope<'a>,
    tokens: &'p [Lexeme],
    position: usize,
    pending: List<Pending>,
    depth: usize,
    /// The names of the indices that are bound here, and of the arguments of the function that is being defined.
    indices: ArrayVec<u32, MAX_INDICES>,
    parameters: ArrayVec<usize, MAX_PARAMETERS>,
    has_square_calls: bool,
    /// Where the latest sum or product starts. The ranges of `Sum_{i>=1, j>=1}` share that.
    latest_range: Option<u32>,
}

pub fn parse<'a>(tokens: Tokens<'a>, scope: Scope<'a>) -> Result<Tree<'a>> {
    let Tokens { text, all, names, label, has_square_calls, .. } = tokens;
    let budget = all.budget();
    let mut parser = Parser {
        tree: Tree { text, branches: List::new(budget), statements: List::new(budget), names, label },
        scope,
        tokens: &all,
        position: 0,
        pending: List::new(budget),
        depth: 0,
        indices: ArrayVec::new(),
        parameters: ArrayVec::new(),
        has_square_calls,
        latest_range: None,
    };
    while parser.position < all.len() {
        if !parser.skip(Token::End) {
            parser.statement()?;
        }
    }
    if parser.tree.statements.is_empty() {
        refuse!(Place::of(0..text.len()), Syntax, "The formula is empty.");
    }
    Ok(parser.tree)
}

impl Parser<'_, '_> {
    fn statement(&mut self) -> Result<()> {
        let head = Head::of(&self.tokens[self.position..])
            .filter(|head| matches!(self.tree.names[head.name].role, Role::Defined(_)));
        self.parameters = head.iter().flat_map(Head::parameters).take(MAX_PARAMETERS).collect();
        let first = self.expression()?;
        let is_check = self.skip(Token::Agrees);
        let (left, right) = if is_check || self.skip(Token::Equals) {
            (Some(first), self.expression()?)
        } else {
            (None, first)
        };
        if self.peek().token != Token::End {
            refuse!(self.peek().place, Syntax, "None of the formulas in this chain can be read.");
        }
        Ok(self.tree.statements.push(Statement { left, right, is_check })?)
    }

    fn function(&self, word: &str) -> Item {
        Item::Function((self.scope.vocabulary)(word).expect("the table has it").function)
    }

    fn role(&self, ahead: usize) -> Option<Role> {
        let Token::Name(id) = self.tokens.get(self.position + ahead)?.token else { return None };
        Some(self.tree.names[id as usize].role)
    }

    fn peek(&self) -> Lexeme {
        self.tokens[self.position.min(self.tokens.len() - 1)]
    }

    fn take(&mut self) -> Lexeme {
        (self.peek(), self.position += 1).0
    }

    fn skip(&mut self, token: Token) -> bool {
        let is_next = self.peek().token == token;
        self.position += usize::from(is_next);
        is_next
    }

    /// Reads up to an equals sign or the end of the statement, and returns the position of the root.
    fn expression(&mut self) -> Result<usize> {
        loop {
            while !self.operand()? {}
            if !self.operators()? {
                self.reduce(0)?;
                return match self.pending.last() {
                    Some(open) => refuse!(open.place, Syntax, "This bracket is never closed."),
                    None => Ok(self.tree.branches.len() - 1),
                };
            }
        }
    }

    /// Reads an operand, or what opens one. Says whether it is complete.
    fn operand(&mut self) -> Result<bool> {
        let Lexeme { token, place } = self.take();
        let item = match token {
            Token::Plus => return Ok(false),
            Token::Minus => return self.wait(Item::Negative, place, 1).map(|()| false),
            Token::Open(close) => return self.open(None, place, [1, 1], close).map(|()| false),
            Token::Name(id) => return self.name(id, place),
            Token::Function(function) => return self.call(Item::Function(function), place, [1, u32::MAX]),
            Token::Slope => {
                // Its variable becomes its first operand.
                self.wait(self.function("d/d"), place, 2)?;
                return self.operand().map(|_| false);
            }
            Token::Number => numbers::number(self.tree.text, place),
            Token::Whole(k) => Item::Small(Ratio::whole(k)),
            Token::Ellipsis => Item::Ellipsis,
            Token::End => refuse!(place, Syntax, "The formula ends where an operand should follow."),
            _ => refuse!(place, Syntax, "An operand should stand before {}.", place.quote(self.tree.text)),
        };
        self.emit(item, place, 0).map(|()| true)
    }

    fn name(&mut self, id: u32, place: Place) -> Result<bool> {
        let word = place.quote(self.tree.text);
        let next = self.peek().token;
        let index = self.indices.iter().rposition(|&index| index == id).map(|depth| Item::Index(depth as u8));
        let parameter =
            self.parameters.iter().position(|&name| name == id as usize).map(|i| Item::Parameter(i as u8));
        let item = match (index.or(parameter), self.tree.names[id as usize].role, next) {
            (Some(item), ..) => item,
            (_, Role::Variable, _) => Item::Variable,
            (_, Role::SecondVariable, _) => Item::SecondVariable,
            (_, Role::Parameter(i), _) => Item::Parameter(i),
            (_, Role::Function(_), Token::Caret) if matches!(word, "e" | "E") => {
                self.position += 1;
                return self.wait(self.function("exp"), place, 1).map(|()| false);
            }
            (_, Role::Function(Spelling { function, arities: [_, 0], .. }), _) => Item::Function(function),
            (_, Role::Input(input), Token::Open(']')) => {
                return self.call(Item::Coefficient(SeriesCall::Input(input)), place, [1, 1]);
            }
            (_, Role::Unknown, Token::Open(']')) if !self.has_square_calls && !self.is_at_zero() => {
                return self.call(Item::Coefficient(SeriesCall::Unknown(id)), place, [1, 1]);
            }
            (_, Role::Input(input), _) => return self.series(SeriesCall::Input(input), place),
            (_, Role::Unknown, _) => return self.series(SeriesCall::Unknown(id), place),
            (_, Role::Function(Spelling { function, arities, .. }), Token::Open(_)) => {
                return self.call(Item::Function(function), place, arities);
            }
            (_, Role::Defined(arity), Token::Open(_)) => {
                return self.call(Item::Apply(id), place, [arity; 2]);
            }
            (_, Role::Range { form, is_prefix }, Token::Open(_)) => {
                return self.header(form, is_prefix, place);
            }
            (_, Role::Function(_) | Role::Defined(_) | Role::Range { .. }, _) => {
                refuse!(place, Syntax, "{word} needs its argument in brackets, as in {word}(…).")
            }
            (_, Role::Bound, _) => {
                refuse!(place, Syntax, "The index {word} stands outside its sum or product.")
            }
            (_, Role::Infinity, _) => refuse!(place, Syntax, "Infinity can only end the range of an index."),
        };
        self.emit(item, place, 0).map(|()| true)
    }

    /// Whether the bracket that comes next holds 0 alone. `A[0]` is A(0) in either reading, and may give a starting value.
    fn is_at_zero(&self) -> bool {
        let is_zero = |lexeme: &Lexeme| lexeme.place.quote(self.tree.text) == "0";
        matches!(&self.tokens[self.position..], [_, index, Lexeme { token: Token::Close(_), .. }, ..] if is_zero(index))
    }

    /// A named series. If it has an argument, also its primes and its bracket.
    fn series(&mut self, series: SeriesCall, place: Place) -> Result<bool> {
        let primes =
            self.tokens[self.position..].iter().take_while(|lexeme| lexeme.token == Token::Prime).count();
        if !matches!(self.tokens[self.position + primes].token, Token::Open(_)) {
            return self.emit(Item::Series(series), place, 0).map(|()| true);
        }
        self.position += primes;
        if primes > 0 && self.peek().token == Token::Open(']') && !self.has_square_calls && !self.is_at_zero()
        {
            refuse!(
                place.and(self.peek().place),
                Syntax,
                "This is ambiguous: write A'(2) for a value, or B[2] with B = A' for a coefficient."
            );
        }
        // A name that is not known gets its own refusal later.
        self.call(Item::Call(series, primes as u32), place, [1, u32::MAX])
    }

    /// Opens the bracket that comes next.
    fn call(&mut self, item: Item, place: Place, arities: [u32; 2]) -> Result<bool> {
        let Lexeme { token: Token::Open(close), place: open } = self.take() else {
            unreachable!("the caller saw it")
        };
        self.open(Some(item), place.and(open), arities, close).map(|()| false)
    }

    /// Skips an infinity with this sign, which a plus may lack.
    fn skip_infinity(&mut self, sign: Token) -> bool {
        let len = usize::from(self.peek().token == sign);
        let is_next = self.role(len) == Some(Role::Infinity) && (len == 1 || sign == Token::Plus);
        self.position += if is_next { len + 1 } else { 0 };
        is_next
    }

    /// Reads `(k >=`, `(k =` and their like. Says whether that is all of the range.
    fn header(&mut self, form: Form, is_prefix: bool, place: Place) -> Result<bool> {
        let is_prefix = is_prefix || self.peek().token == Token::Open('}');
        self.call(
            Item::Range { form, domain: Domain::From, depth: self.indices.len() as u8 },
            place,
            [1, u32::MAX],
        )?;
        let index = self.take();
        let mut relation = self.take();
        let is_in_z = matches!(relation.place.quote(self.tree.text), "in" | "∈")
            && matches!(self.peek().place.quote(self.tree.text), "Z" | "ℤ");
        let domain = match (index.token, relation.token) {
            (Token::Name(_), _) if is_in_z => {
                for lexeme in [relation, self.take()] {
                    if let Token::Name(id) = lexeme.token {
                        self.tree.names[id as usize].role = Role::Bound;
                    }
                }
                Domain::Integers
            }
            (Token::Name(_), Token::Equals) if self.skip_infinity(Token::Minus) => {
                relation = self.take();
                if !matches!(relation.token, Token::Dots { .. }) {
                    refuse!(relation.place, Syntax, "This range has no end: write k=-inf..inf.");
                }
                if self.skip_infinity(Token::Plus) { Domain::Integers } else { Domain::UpTo }
            }
            (Token::Name(_), Token::AtLeast | Token::Above | Token::Equals) => Domain::From,
            (Token::Name(_), Token::Divides) => Domain::Divisors,
            _ => refuse!(
                place.and(index.place),
                Syntax,
                "A sum or product starts with its range, as k>=1 or k=0..9."
            ),
        };
        let index_place = index.place;
        let Token::Name(index) = index.token else { unreachable!("it has been matched") };
        let is_later_range = self.latest_range.replace(place.start) == Some(place.start);
        if is_later_range && self.has_meaning(index) {
            refuse!(
                index_place,
                Syntax,
                "This is a condition, and no new index. Write it as a bound of the range, or take off the terms that it leaves out."
            );
        }
        self.top().range = Some(RangeHeader { index, is_prefix, relation: relation.token, body: None });
        self.set_domain(domain);
        if domain == Domain::Integers {
            self.emit(Item::Small(Ratio::ZERO), place, 0)?;
        }
        Ok(domain == Domain::Integers)
    }

    /// Whether a name already stands for an index, a variable or a series.
    fn has_meaning(&self, id: u32) -> bool {
        let name = &self.tree.names[id as usize];
        let is_bound = self.indices.contains(&id) || self.parameters.contains(&(id as usize));
        is_bound || name.is_defined || matches!(name.role, Role::Variable | Role::SecondVariable)
    }

    fn set_domain(&mut self, new: Domain) {
        if let Some(Item::Range { domain, .. }) = &mut self.top().item {
            *domain = new;
        }
    }

    /// Reads what follows an operand. Says whether another operand does.
    fn operators(&mut self) -> Result<bool> {
        loop {
            let Lexeme { token, place } = self.take();
            match token {
                Token::Bang => {
                    let next = self.peek().place;
                    let is_double = self.skip(Token::Bang);
                    if is_double && self.peek().token == Token::Bang {
                        refuse!(place.and(next), Syntax, "This is ambiguous: write (k!!)! or (k!)!!.");
                    }
                    let function = self.function(if is_double { "factorial2" } else { "factorial" });
                    self.emit(function, if is_double { next } else { place }, 1)?;
                }
                Token::Prime => self.emit(Item::Prime, place, 1)?,
                Token::Close(close) if self.close(close, place)? => {}
                Token::Dots { is_strict } if self.dots(place, is_strict)? => {}
                Token::Close(_) | Token::Dots { .. } => return Ok(true),
                Token::Comma => return self.comma(place).map(|()| true),
                Token::Caret => return self.wait(Item::Power, place, 2).map(|()| true),
                Token::Plus | Token::Minus | Token::Times | Token::Over => {
                    self.extend(
                        if matches!(token, Token::Plus | Token::Minus) { Item::Sum } else { Item::Product },
                        place,
                    )?;
                    match token {
                        Token::Minus => self.wait(Item::Negative, place, 1)?,
                        Token::Over => self.wait(Item::Divisor, place, 1)?,
                        _ => {}
                    }
                    return Ok(true);
                }
                Token::Ellipsis => refuse!(
                    place,
                    Syntax,
                    "Dots can only end a list of terms. Write a sum, a product or a recursion."
                ),
                Token::Number
                | Token::Name(_)
                | Token::Open(_)
                | Token::Whole(_)
                | Token::Function(_)
                | Token::Slope => {
                    self.position -= 1;
                    return self.side_by_side().map(|()| true);
                }
                Token::Equals | Token::Agrees | Token::End => {
                    self.position -= 1;
                    return Ok(false);
                }
                Token::AtLeast | Token::AtMost | Token::Above | Token::Divides => {
                    refuse!(place, Syntax, "Only the range of an index may have this sign.");
                }
            }
        }
    }

    fn side_by_side(&mut self) -> Result<()> {
        let before = self.tokens[self.position - 1];
        let next = self.peek();
        if next.token == Token::Number && !matches!(before.token, Token::Close(_)) {
            refuse!(before.place.and(next.place), Syntax, "An operator is missing before this number.");
        }
        self.reduce(3)?;
        let last = self.tree.branches.len() - 1;
        let Branch { item, place, .. } = self.tree.branches[last];
        if item == Item::Divisor {
            refuse!(
                place.and(next.place),
                Syntax,
                "This is ambiguous: the factor after the divisor may divide or multiply. Write a/(b*c) or a/b*c."
            );
        }
        let is_glued = before.token == Token::Number && before.place.end == next.place.start;
        if is_glued
            && self.tree.text.as_bytes()[before.place.start as usize].is_ascii()
            && matches!(item, Item::Function(_))
            && item == self.function("exp")
        {
            refuse!(place.and(next.place), Syntax, "This is ambiguous: write e^(2x) or e^2*x.");
        }
        self.extend(Item::Product, next.place)
    }

    /// Adds an operand to the sum or product at hand, or starts one.
    fn extend(&mut self, item: Item, place: Place) -> Result<()> {
        self.reduce(if item == Item::Sum { 1 } else { 3 })?;
        match self.pending.last_mut() {
            Some(top) if top.item == Some(item) => top.arity += 1,
            _ => self.wait(item, place, 2)?,
        }
        Ok(())
    }

    fn wait(&mut self, item: Item, place: Place, arity: u32) -> Result<()> {
        Ok(self.pending.push(Pending {
            item: Some(item),
            place,
            arity,
            close: None,
            arities: [arity; 2],
            range: None,
        })?)
    }

    fn open(&mut self, item: Option<Item>, place: Place, arities: [u32; 2], close: char) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            refuse!(place, Syntax, "Brackets may be nested at most {MAX_DEPTH} deep.");
        }
        Ok(self.pending.push(Pending { item, place, arity: 1, close: Some(close), arities, range: None })?)
    }

    fn top(&mut self) -> &mut Pending {
        self.pending.last_mut().expect("a bracket is open")
    }

    /// The header whose bounds are being read, once its last operand is complete.
    fn bounds(&mut self) -> Result<Option<RangeHeader>> {
        self.reduce(0)?;
        Ok(self.pending.last().and_then(|top| top.range).filter(|header| header.body.is_none()))
    }

    /// Says whether the range has no last index.
    fn dots(&mut self, place: Place, is_strict: bool) -> Result<bool> {
        let Some(header @ RangeHeader { relation: Token::Equals, .. }) = self.bounds()? else {
            refuse!(place, Syntax, "Dots belong in a range such as k=0..9.");
        };
        self.top().range = Some(RangeHeader { relation: Token::Dots { is_strict }, ..header });
        if self.skip_infinity(Token::Plus) {
            if !matches!(self.peek().token, Token::Comma | Token::Close(_)) {
                refuse!(self.peek().place, Syntax, "Infinity can only end the range of an index.");
            }
            return Ok(true);
        }
        self.top().arity += 1;
        self.set_domain(Domain::Between { is_strict });
        Ok(false)
    }

    fn comma(&mut self, place: Place) -> Result<()> {
        match (self.bounds()?, self.pending.last().and_then(|top| Some((top.item?, top.close)))) {
            (Some(header), _)
                if !header.is_prefix || self.top().close == Some('}') && !self.is_subscript() =>
            {
                self.start_body(header, place)
            }
            (None, Some((Item::Range { form: Form::ContinuedFraction, .. }, _))) => {
                self.open(Some(Item::Pair), place, [2, 2], ' ').map(|()| self.top().arity += 1)
            }
            (_, Some((Item::Function(_) | Item::Apply(_) | Item::Call(..), _))) => {
                self.top().arity += 1;
                Ok(())
            }
            _ => refuse!(place, Syntax, "A comma cannot stand here. A decimal number takes a point."),
        }
    }

    /// Whether the range at hand is that of a `Sum_`.
    fn is_subscript(&mut self) -> bool {
        let place = self.top().place;
        place.quote(self.tree.text).contains('_')
    }

    fn start_body(&mut self, header: RangeHeader, place: Place) -> Result<()> {
        match header.relation {
            Token::Equals => {
                refuse!(place, Syntax, "This range has no end: write k=0..9 or k>=0.");
            }
            Token::Above => {
                self.emit(Item::Small(Ratio::ONE), place, 0)?;
                self.emit(Item::Sum, place, 2)?;
            }
            _ => {}
        }
        if self.indices.try_push(header.index).is_err() {
            refuse!(place, Syntax, "Sums and products may be nested at most {MAX_INDICES} deep.");
        }
        self.top().range = Some(RangeHeader { body: Some(self.tree.branches.len() as u32), ..header });
        self.top().arity += 2;
        self.emit(Item::Body(0), place, 0)
    }

    /// Says whether that completes an operand.
    fn close(&mut self, close: char, place: Place) -> Result<bool> {
        let header = self.bounds()?;
        if self.pending.last().is_some_and(|top| top.item == Some(Item::Pair)) {
            self.depth -= 1;
            self.finish(false)?;
        }
        if self.pending.last().is_none_or(|top| top.close != Some(close)) {
            refuse!(place, Syntax, "No open bracket matches this one.");
        }
        self.depth -= 1;
        let top = self.top();
        (top.close, top.place) = (None, top.place.and(place));
        match header {
            Some(header) if header.is_prefix => self.start_body(header, place).map(|()| false),
            Some(_) => refuse!(place, Syntax, "A comma and the term should follow the range."),
            None => self.finish(false).map(|()| true),
        }
    }

    /// Finishes the operators above this precedence.
    fn reduce(&mut self, precedence: u8) -> Result<()> {
        let mut was_product = false;
        while let Some(&top) = self.pending.last().filter(|top| top.precedence() > precedence) {
            self.finish(was_product)?;
            was_product = top.item == Some(Item::Product);
        }
        Ok(())
    }

    /// Emits the latest pending item. `was_product` says that its last operand is a product without brackets.
    fn finish(&mut self, was_product: bool) -> Result<()> {
        let Pending { item, place, arity, arities, range, .. } = self.pending.pop().expect("one is pending");
        let last = self.tree.branches.len() - 1;
        let branches = &self.tree.branches;
        match item {
            None => self.tree.branches[last].place = place,
            Some(Item::Function(_) | Item::Apply(_)) if !(arities[0]..=arities[1]).contains(&arity) => {
                let is_log = item == Some(self.function("log"));
                let hint =
                    if is_log { " Systems differ on which is the base: write log(a)/log(b)." } else { "" };
                refuse!(place, Syntax, "This function cannot take {arity} arguments.{hint}");
            }
            Some(Item::Function(_)) if was_product => {
                let first = self.tree.children(last).last().unwrap_or(last);
                if branches[first].has_unknown
                    || branches[self.tree.subtree(first)]
                        .iter()
                        .any(|branch| matches!(branch.item, Item::Sum | Item::Function(_)))
                {
                    refuse!(
                        place.and(branches[last].place),
                        Syntax,
                        "This is ambiguous: put brackets around all that d/dx applies to."
                    );
                }
            }
            Some(Item::Call(SeriesCall::Input(input), _))
                if self.scope.inputs.len(input as usize) == 1 && branches[last].item != Item::Variable =>
            {
                refuse!(
                    place.and(branches[last].place),
                    Syntax,
                    "This is ambiguous, since the input is one number: write * to multiply."
                );
            }
            Some(Item::Range { form, depth, .. }) => {
                let is_operand = self.pending.last().is_some_and(|top| {
                    matches!(top.item, Some(Item::Divisor | Item::Power | Item::Function(_)))
                        && top.close.is_none()
                });
                if was_product
                    && (form == Form::Product || is_operand)
                    && branches[last - 1].indices >> depth == 0
                {
                    let what = if form == Form::Product { "product" } else { "sum" };
                    refuse!(
                        branches[last - 1].place,
                        Syntax,
                        "This factor lacks the index, and may be meant to stand outside the {what}: add brackets."
                    );
                }
                if (form == Form::ContinuedFraction) != (branches[last].item == Item::Pair) {
                    refuse!(
                        place,
                        Syntax,
                        "A continued fraction is written cfrac(k>=1, numerator, denominator)."
                    );
                }
                let body = range.and_then(|header| header.body).expect("the body has begun");
                self.tree.branches[body as usize].item = Item::Body(last as u32 + 1);
                self.indices.pop();
            }
            _ => {}
        }
        item.map_or(Ok(()), |item| self.emit(item, place, arity))
    }

    fn emit(&mut self, item: Item, place: Place, arity: u32) -> Result<()> {
        let has_unknown = matches!(
            item,
            Item::Series(SeriesCall::Unknown(_))
                | Item::Call(SeriesCall::Unknown(_), _)
                | Item::Coefficient(SeriesCall::Unknown(_))
                | Item::Apply(_)
        );
        let has_series = has_unknown
            || matches!(
                item,
                Item::Variable | Item::SecondVariable | Item::Parameter(_) | Item::Series(_) | Item::Call(..)
            );
        let branches = &mut self.tree.branches;
        let indices = if let Item::Index(depth) = item { 1 << depth } else { 0 };
        let mut branch =
            Branch { item, place, arity, first: branches.len() as u32, indices, has_unknown, has_series };
        for _ in 0..arity {
            let child = branches[branch.first as usize - 1];
            (branch.first, branch.place) = (child.first, branch.place.and(child.place));
            branch.indices |= child.indices;
            branch.has_unknown |= child.has_unknown;
            branch.has_series |= child.has_series;
        }
        if let Item::Range { depth, .. } = item {
            branch.indices &= !(1 << depth);
        }
        Ok(branches.push(branch)?)
    }
}
