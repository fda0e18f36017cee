//! From tokens to a tree, by the precedence of operators. Those that wait for an operand are on a stack
//! of their own, so a deep formula needs no deep calls.

use std::fmt;

use arrayvec::ArrayVec;

use super::tokens::{self, Lexeme, Token};
use super::{Branch, Constant, Item, Role, Span, Statement, Tree};
use crate::error::{Error, Refusal};
use crate::formula::lower::{EXP, arities};
use crate::formula::{Inputs, Ratio};
use crate::memory::List;

/// The most brackets inside each other.
const MAX_DEPTH: usize = 10_000;
/// The most sums and products inside each other.
pub const MAX_INDICES: usize = 8;

type Result<T> = std::result::Result<T, Refusal>;

/// An operator or a bracket whose last operand is being read.
#[derive(Clone, Copy)]
struct Pending {
    /// What it becomes. A plain bracket becomes nothing.
    item: Option<Item>,
    place: Span,
    arity: u32,
    /// Present for a bracket.
    close: Option<char>,
    range: Option<Header>,
}

/// What a sum or product has read so far.
#[derive(Clone, Copy)]
struct Header {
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
            Some(Item::Product) => 3,
            _ => 4,
        }
    }
}

struct Parser<'p, 'a> {
    tree: &'p mut Tree<'a>,
    inputs: &'p dyn Inputs,
    tokens: &'p [Lexeme],
    position: usize,
    pending: List<Pending>,
    depth: usize,
    /// The names of the indices that are bound here.
    indices: ArrayVec<u32, MAX_INDICES>,
}

pub fn parse(tree: &mut Tree, tokens: &[Lexeme], inputs: &dyn Inputs) -> Result<()> {
    let pending = List::new(tree.branches.budget());
    let mut parser =
        Parser { tree, inputs, tokens, position: 0, pending, depth: 0, indices: ArrayVec::new() };
    while parser.position < tokens.len() {
        if !parser.skip(Token::End) {
            let first = parser.expression()?;
            let (left, right) =
                if parser.skip(Token::Equals) { (Some(first), parser.expression()?) } else { (None, first) };
            if parser.peek().token != Token::End {
                return Err(syntax(
                    parser.peek().place,
                    format_args!("A statement may have only one equals sign."),
                ));
            }
            parser.tree.statements.push(Statement { left, right })?;
        }
    }
    if tree.statements.is_empty() {
        return Err(syntax(Span::of(0..tree.text.len()), format_args!("The formula is empty.")));
    }
    Ok(())
}

#[cold]
fn syntax(place: Span, cause: fmt::Arguments) -> Refusal {
    place.refuse(Error::Syntax, cause)
}

impl Parser<'_, '_> {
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
                    Some(open) => Err(syntax(open.place, format_args!("This bracket is never closed."))),
                    None => Ok(self.tree.branches.len() - 1),
                };
            }
        }
    }

    /// Reads an operand, or what opens one. Says whether it is complete.
    fn operand(&mut self) -> Result<bool> {
        let Lexeme { token, place } = self.take();
        match token {
            Token::Plus => {}
            Token::Minus => self.wait(Item::Negative, place, 1)?,
            Token::Open(close) => self.open(None, place, 1, close)?,
            Token::Number => {
                return self.emit(tokens::number(self.tree.text, place), place, 0).map(|()| true);
            }
            Token::Name(id) => return self.name(id, place),
            Token::End => {
                return Err(syntax(place, format_args!("The formula ends where an operand should follow.")));
            }
            _ => {
                return Err(syntax(
                    place,
                    format_args!("An operand should stand before {}.", self.tree.quote(place)),
                ));
            }
        }
        Ok(false)
    }

    fn name(&mut self, id: u32, place: Span) -> Result<bool> {
        let (word, next) = (self.tree.quote(place), self.peek());
        let bound = self.indices.iter().rposition(|&index| index == id);
        let item = match (bound, self.tree.names[id as usize].role, next.token) {
            (Some(depth), ..) => Item::Index(depth as u8),
            (_, Role::Variable, _) => Item::Variable,
            (_, Role::Constant(Constant::E), Token::Caret) => {
                self.position += 1;
                return self.wait(Item::Function(EXP), place, 1).map(|()| false);
            }
            (_, Role::Constant(constant), _) => Item::Constant(constant),
            (_, Role::Input(input), Token::Open(']')) => {
                return self.call(Item::Coefficient(input), place, 1);
            }
            (_, Role::Input(input), _) => return self.series(Item::Input(input), place),
            (_, Role::Unknown, _) => return self.series(Item::Unknown(id), place),
            (_, Role::Function(function), Token::Open(_)) => {
                return self.call(Item::Function(function), place, 1);
            }
            (_, Role::Range { is_product, is_prefix }, Token::Open(_)) => {
                return self.header(is_product, is_prefix, place);
            }
            (_, Role::Function(_) | Role::Range { .. }, _) => {
                return Err(syntax(
                    place,
                    format_args!("{word} needs its argument in brackets, as in {word}(…)."),
                ));
            }
            (_, Role::Index, _) => {
                return Err(syntax(
                    place,
                    format_args!("The index {word} stands outside its sum or product."),
                ));
            }
            (_, Role::Infinity, _) => {
                return Err(syntax(place, format_args!("Infinity can only end the range of an index.")));
            }
        };
        self.emit(item, place, 0).map(|()| true)
    }

    /// A named series, its primes, and the start of its argument if it has one.
    fn series(&mut self, item: Item, place: Span) -> Result<bool> {
        self.emit(item, place, 0)?;
        while let Lexeme { token: Token::Prime, place } = self.peek() {
            self.position += 1;
            self.emit(Item::Prime, place, 1)?;
        }
        if matches!(self.peek().token, Token::Open(_)) {
            self.call(Item::Compose, place, 2)
        } else {
            Ok(true)
        }
    }

    /// Opens the bracket that comes next.
    fn call(&mut self, item: Item, place: Span, arity: u32) -> Result<bool> {
        let Lexeme { token: Token::Open(close), place: open } = self.take() else {
            unreachable!("the caller saw it")
        };
        self.open(Some(item), place.and(open), arity, close).map(|()| false)
    }

    /// Reads `(k >=`, `(k >` or `(k =`.
    fn header(&mut self, is_product: bool, is_prefix: bool, place: Span) -> Result<bool> {
        self.call(Item::Range { is_product, depth: self.indices.len() as u8 }, place, 1)?;
        let (index, relation) = (self.take(), self.take().token);
        let (Token::Name(index), Token::AtLeast | Token::Above | Token::Equals) = (index.token, relation)
        else {
            return Err(syntax(
                place.and(index.place),
                format_args!("A sum or product starts with its range, as k>=1 or k=0..9."),
            ));
        };
        self.top().range = Some(Header { index, is_prefix, relation, body: None });
        Ok(false)
    }

    /// Reads what follows an operand. Says whether another operand does.
    fn operators(&mut self) -> Result<bool> {
        loop {
            let Lexeme { token, place } = self.take();
            match token {
                Token::Bang if self.peek().token == Token::Bang => {
                    return Err(syntax(
                        place.and(self.peek().place),
                        format_args!("The double factorial is not known: write (k!)! or a product."),
                    ));
                }
                Token::Bang => self.emit(Item::Factorial, place, 1)?,
                Token::Prime => self.emit(Item::Prime, place, 1)?,
                Token::Close(close) if self.close(close, place)? => {}
                Token::Dots if self.dots(place)? => {}
                Token::Close(_) | Token::Dots => return Ok(true),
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
                Token::Number | Token::Name(_) | Token::Open(_) => {
                    self.position -= 1;
                    return self.side_by_side().map(|()| true);
                }
                Token::Equals | Token::End => {
                    self.position -= 1;
                    return Ok(false);
                }
                Token::AtLeast | Token::Above => {
                    return Err(syntax(
                        place,
                        format_args!("Only the range of an index may have this sign."),
                    ));
                }
            }
        }
    }

    fn side_by_side(&mut self) -> Result<()> {
        let (before, next) = (self.tokens[self.position - 1], self.peek());
        if next.token == Token::Number && !matches!(before.token, Token::Close(_)) {
            return Err(syntax(
                before.place.and(next.place),
                format_args!("An operator is missing before this number."),
            ));
        }
        self.reduce(3)?;
        let last = self.tree.branches.len() - 1;
        let Branch { item, place, .. } = self.tree.branches[last];
        if item == Item::Divisor {
            let cause = format_args!(
                "This is ambiguous: the factor after the divisor may divide or multiply. Write a/(b*c) or a/b*c."
            );
            return Err(syntax(place.and(next.place), cause));
        }
        let is_of_e =
            item == Item::Function(EXP) && self.tree.text.as_bytes()[before.place.start as usize].is_ascii();
        if is_of_e && before.token == Token::Number && before.place.end == next.place.start {
            return Err(syntax(
                place.and(next.place),
                format_args!("This is ambiguous: write e^(2x) or e^2*x."),
            ));
        }
        self.extend(Item::Product, next.place)
    }

    /// Adds an operand to the sum or product at hand, or starts one.
    fn extend(&mut self, item: Item, place: Span) -> Result<()> {
        self.reduce(if item == Item::Sum { 1 } else { 3 })?;
        match self.pending.last_mut() {
            Some(top) if top.item == Some(item) => top.arity += 1,
            _ => self.wait(item, place, 2)?,
        }
        Ok(())
    }

    fn wait(&mut self, item: Item, place: Span, arity: u32) -> Result<()> {
        Ok(self.pending.push(Pending { item: Some(item), place, arity, close: None, range: None })?)
    }

    fn open(&mut self, item: Option<Item>, place: Span, arity: u32, close: char) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(syntax(place, format_args!("Brackets may be nested at most {MAX_DEPTH} deep.")));
        }
        Ok(self.pending.push(Pending { item, place, arity, close: Some(close), range: None })?)
    }

    fn top(&mut self) -> &mut Pending {
        self.pending.last_mut().expect("a bracket is open")
    }

    /// The header whose bounds are being read, once its last operand is complete.
    fn bounds(&mut self) -> Result<Option<Header>> {
        self.reduce(0)?;
        Ok(self.pending.last().and_then(|top| top.range).filter(|header| header.body.is_none()))
    }

    /// Says whether the range has no last index.
    fn dots(&mut self, place: Span) -> Result<bool> {
        let Some(header @ Header { relation: Token::Equals, .. }) = self.bounds()? else {
            return Err(syntax(place, format_args!("Dots belong in a range such as k=0..9.")));
        };
        let is_endless = matches!(self.peek().token, Token::Name(id) if self.tree.names[id as usize].role == Role::Infinity)
            && matches!(self.tokens[self.position + 1].token, Token::Comma | Token::Close(_));
        self.position += usize::from(is_endless);
        self.top().range = Some(Header { relation: Token::Dots, ..header });
        self.top().arity += u32::from(!is_endless);
        Ok(is_endless)
    }

    fn comma(&mut self, place: Span) -> Result<()> {
        match (self.bounds()?, self.pending.last().and_then(|top| top.item)) {
            (Some(header), _) if !header.is_prefix => self.start_body(header, place),
            (_, Some(Item::Function(_))) => {
                self.top().arity += 1;
                Ok(())
            }
            _ => {
                Err(syntax(place, format_args!("A comma cannot stand here. A decimal number takes a point.")))
            }
        }
    }

    fn start_body(&mut self, header: Header, place: Span) -> Result<()> {
        match header.relation {
            Token::Equals => {
                return Err(syntax(place, format_args!("This range has no end: write k=0..9 or k>=0.")));
            }
            Token::Above => {
                self.emit(Item::Small(Ratio::ONE), place, 0)?;
                self.emit(Item::Sum, place, 2)?;
            }
            _ => {}
        }
        let too_deep =
            |_| syntax(place, format_args!("Sums and products may be nested at most {MAX_INDICES} deep."));
        self.indices.try_push(header.index).map_err(too_deep)?;
        self.top().range = Some(Header { body: Some(self.tree.branches.len() as u32), ..header });
        self.top().arity += 2;
        self.emit(Item::Body(0), place, 0)
    }

    /// Says whether that completes an operand.
    fn close(&mut self, close: char, place: Span) -> Result<bool> {
        let header = self.bounds()?;
        if self.pending.last().is_none_or(|top| top.close != Some(close)) {
            return Err(syntax(place, format_args!("No open bracket matches this one.")));
        }
        self.depth -= 1;
        let top = self.top();
        (top.close, top.place) = (None, top.place.and(place));
        match header {
            Some(header) if header.is_prefix => self.start_body(header, place).map(|()| false),
            Some(_) => Err(syntax(place, format_args!("A comma and the term should follow the range."))),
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
        let Pending { item, place, arity, range, .. } = self.pending.pop().expect("one is pending");
        let (last, branches) = (self.tree.branches.len() - 1, &mut self.tree.branches);
        match item {
            None => {
                branches[last].place = place;
                return Ok(());
            }
            Some(Item::Function(function)) if !arities(function).contains(&arity) => {
                return Err(syntax(place, format_args!("This function cannot take {arity} arguments.")));
            }
            Some(Item::Compose) => {
                let series = branches[branches[branches[last].first as usize - 1].first as usize].item;
                if matches!(series, Item::Input(input) if self.inputs.len(input as usize) == 1)
                    && branches[last].item != Item::Variable
                {
                    return Err(syntax(
                        place,
                        format_args!(
                            "This is ambiguous, since the input is one number: write * to multiply."
                        ),
                    ));
                }
            }
            Some(Item::Range { is_product, depth }) => {
                if is_product && was_product && branches[last - 1].indices >> depth == 0 {
                    let cause = format_args!(
                        "This factor lacks the index, and may be meant to stand outside the product: add brackets."
                    );
                    return Err(syntax(branches[last - 1].place, cause));
                }
                let body = range.and_then(|header| header.body).expect("the body has begun");
                branches[body as usize].item = Item::Body(last as u32 + 1);
                self.indices.pop();
            }
            _ => {}
        }
        item.map_or(Ok(()), |item| self.emit(item, place, arity))
    }

    fn emit(&mut self, item: Item, place: Span, arity: u32) -> Result<()> {
        let (branches, has_unknown) = (&mut self.tree.branches, matches!(item, Item::Unknown(_)));
        let indices = if let Item::Index(depth) = item { 1 << depth } else { 0 };
        let mut branch = Branch { item, place, arity, first: branches.len() as u32, indices, has_unknown };
        for _ in 0..arity {
            let child = branches[branch.first as usize - 1];
            (branch.first, branch.place) = (child.first, branch.place.and(child.place));
            branch.indices |= child.indices;
            branch.has_unknown |= child.has_unknown;
        }
        if let Item::Range { depth, .. } = item {
            branch.indices &= !(1 << depth);
        }
        Ok(branches.push(branch)?)
    }
}
