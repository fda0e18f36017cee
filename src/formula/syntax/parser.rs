//! From tokens to a tree, by the precedence of operators. The operators that wait for an operand are on a
//! stack of their own, so a deep formula needs no deep calls.

use arrayvec::ArrayVec;

use super::names::{Form, Role};
use super::numbers;
use super::scope::Scope;
use super::statements::{Head, MAX_PARAMETERS, count_primes};
use super::tokens::{Lexeme, Token, Tokens};
use super::tree::{Branch, Domain, Item, SeriesCall, Statement, Tree};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Place, Result, refuse};
use crate::memory::List;

/// The most brackets inside each other.
const MAX_DEPTH: usize = 10_000;
/// The most sums and products inside each other.
pub const MAX_INDICES: usize = 8;

/// The arities of a bracket that holds exactly one operand.
const EXACTLY_ONE: [u32; 2] = [1, 1];
/// The arities of a bracket whose operands the parser does not limit.
const ONE_OR_MORE: [u32; 2] = [1, u32::MAX];
/// The closing bracket of a `Pair`.
/// No token has it, since the bracket of the continued fraction ends the pair.
const PAIR_CLOSE: char = ' ';

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Bracket,
    Sum,
    /// `Sum_{…}` and `d/dx`, which apply to the whole product after them.
    Prefix,
    Product,
    /// A power, a minus sign or a divisor.
    Factor,
}

/// An operator or a bracket whose last operand is being read.
#[derive(Clone, Copy)]
struct Pending {
    /// The item that it becomes. A plain bracket becomes nothing.
    item: Option<Item>,
    place: Place,
    /// The number of its operands so far, with the one that is being read.
    arity: u32,
    /// The character that closes it, if it is a bracket.
    close: Option<char>,
    /// The least and the most operands that it may have.
    arities: [u32; 2],
    range: Option<RangeHeader>,
}

/// What a sum or product has read so far.
#[derive(Clone, Copy)]
struct RangeHeader {
    /// The number of the name of its index.
    index: u32,
    /// Whether the term follows the bracket, as in `Sum_{k>=1} a`.
    is_prefix: bool,
    /// The sign after the index, or the dots once they have been read.
    relation: Token,
    /// The position of its `Body`.
    body: Option<u32>,
}

impl Pending {
    fn precedence(self) -> Precedence {
        if self.close.is_some() {
            return Precedence::Bracket;
        }
        match self.item {
            Some(Item::Sum) => Precedence::Sum,
            Some(Item::Range { .. }) => Precedence::Prefix,
            // Only `d/dx` has two operands and no bracket.
            Some(Item::Function(_)) if self.arity == 2 => Precedence::Prefix,
            Some(Item::Product) => Precedence::Product,
            _ => Precedence::Factor,
        }
    }
}

/// The tree so far, and the operators that have yet to join it.
struct Parser<'p, 'a> {
    tree: Tree<'a>,
    scope: Scope<'a>,
    tokens: &'p [Lexeme],
    /// The position of the next token.
    position: usize,
    pending: List<Pending>,
    /// The number of open brackets.
    depth: usize,
    /// The names of the indices that are bound here, from the outermost.
    indices: ArrayVec<u32, MAX_INDICES>,
    /// The names of the arguments of the function that is being defined.
    parameters: ArrayVec<usize, MAX_PARAMETERS>,
    has_square_calls: bool,
    /// The byte where the latest sum or product starts. The ranges of `Sum_{i>=1, j>=1}` share their start.
    latest_range: Option<u32>,
}

/// Builds the tree of all statements.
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
    /// Reads one statement, up to its `End`.
    fn statement(&mut self) -> Result<()> {
        let definition = Head::of(&self.tokens[self.position..])
            .filter(|head| matches!(self.tree.names[head.name].role, Role::Defined(_)));
        self.parameters = definition.iter().flat_map(Head::parameters).take(MAX_PARAMETERS).collect();

        let first = self.expression()?;
        let is_check = self.skip(Token::Agrees);
        let statement = if is_check || self.skip(Token::Equals) {
            Statement { left: Some(first), right: self.expression()?, is_check }
        } else {
            Statement { left: None, right: first, is_check }
        };
        if self.peek().token != Token::End {
            refuse!(self.peek().place, Syntax, "None of the formulas in this chain can be read.");
        }
        self.tree.statements.push(statement)?;
        Ok(())
    }

    /// Returns the item for a function in the table of functions.
    fn function(&self, word: &str) -> Item {
        let spelling = (self.scope.vocabulary)(word).expect("the table has it");
        Item::Function(spelling.function)
    }

    /// Returns the role of the token that is `ahead` positions after the next, if it is a name.
    fn role_ahead(&self, ahead: usize) -> Option<Role> {
        let id = self.tokens.get(self.position + ahead)?.token.name_id()?;
        Some(self.tree.names[id].role)
    }

    /// Returns the next token, or the final `End` once all have been taken.
    fn peek(&self) -> Lexeme {
        self.tokens[self.position.min(self.tokens.len() - 1)]
    }

    fn take(&mut self) -> Lexeme {
        let next = self.peek();
        self.position += 1;
        next
    }

    /// Takes the next token if it is `token`, and returns whether it was.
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
                break;
            }
        }
        self.reduce(Precedence::Bracket)?;
        if let Some(open) = self.pending.last() {
            refuse!(open.place, Syntax, "This bracket is never closed.");
        }
        Ok(self.tree.branches.len() - 1)
    }

    /// Reads an operand, or a sign or bracket that opens one. Returns whether the operand is complete.
    fn operand(&mut self) -> Result<bool> {
        let Lexeme { token, place } = self.take();
        let leaf = match token {
            Token::Number => numbers::number(self.tree.text, place),
            Token::Whole(k) => Item::Small(Ratio::whole(k)),
            Token::Ellipsis => Item::Ellipsis,
            Token::Name(id) => return self.name(id, place),
            Token::Function(function) => return self.call(Item::Function(function), place, ONE_OR_MORE),
            Token::Plus => return Ok(false),
            Token::Minus => {
                self.push_operator(Item::Negative, place, 1)?;
                return Ok(false);
            }
            Token::Open(close) => {
                self.push_bracket(None, place, EXACTLY_ONE, close)?;
                return Ok(false);
            }
            Token::Derivative => {
                self.push_operator(self.function("d/d"), place, 2)?;
                // The variable after `d/d` is the first of the two operands.
                self.operand()?;
                return Ok(false);
            }
            Token::End => refuse!(place, Syntax, "The formula ends where an operand should follow."),
            _ => refuse!(place, Syntax, "An operand should stand before {}.", place.quote(self.tree.text)),
        };
        self.leaf(leaf, place)
    }

    /// Emits an operand without children. Returns true, since such an operand is complete.
    fn leaf(&mut self, item: Item, place: Place) -> Result<bool> {
        self.emit(item, place, 0)?;
        Ok(true)
    }

    /// Reads an operand whose name has just been taken. Returns whether the operand is complete.
    fn name(&mut self, id: u32, place: Place) -> Result<bool> {
        if let Some(item) = self.local(id) {
            return self.leaf(item, place);
        }
        let word = place.quote(self.tree.text);
        let next = self.peek().token;
        let has_bracket = matches!(next, Token::Open(_));
        let role = self.tree.names[id as usize].role;
        match role {
            Role::Variable => self.leaf(Item::Variable, place),
            Role::SecondVariable => self.leaf(Item::SecondVariable, place),
            Role::Parameter(i) => self.leaf(Item::Parameter(i), place),
            Role::Input(input) if next == Token::Open(']') => {
                self.call(Item::Coefficient(SeriesCall::Input(input)), place, EXACTLY_ONE)
            }
            Role::Input(input) => self.series(SeriesCall::Input(input), place),
            Role::Unknown if self.is_at_coefficient() => {
                self.call(Item::Coefficient(SeriesCall::Unknown(id)), place, EXACTLY_ONE)
            }
            Role::Unknown => self.series(SeriesCall::Unknown(id), place),
            Role::Function(_) if next == Token::Caret && matches!(word, "e" | "E") => {
                self.position += 1;
                self.push_operator(self.function("exp"), place, 1)?;
                Ok(false)
            }
            Role::Function(spelling) if spelling.is_constant() => {
                self.leaf(Item::Function(spelling.function), place)
            }
            Role::Function(spelling) if has_bracket => {
                self.call(Item::Function(spelling.function), place, spelling.arities)
            }
            Role::Defined(arity) if has_bracket => self.call(Item::Apply(id), place, [arity; 2]),
            Role::Range { form, is_prefix } if has_bracket => self.range_header(form, is_prefix, place),
            Role::Function(_) | Role::Defined(_) | Role::Range { .. } => {
                refuse!(place, Syntax, "{word} needs its argument in brackets, as in {word}(…).")
            }
            Role::Bound => refuse!(place, Syntax, "The index {word} stands outside its sum or product."),
            Role::Infinity => refuse!(place, Syntax, "Infinity can only end the range of an index."),
        }
    }

    /// Returns the item for a name that is bound here, as an index or as an argument of a definition.
    fn local(&self, id: u32) -> Option<Item> {
        if let Some(depth) = self.indices.iter().rposition(|&index| index == id) {
            return Some(Item::Index(depth as u8));
        }
        let i = self.parameters.iter().position(|&name| name == id as usize)?;
        Some(Item::Parameter(i as u8))
    }

    /// Returns whether a square bracket comes next that asks for a coefficient, and is no call.
    fn is_at_coefficient(&self) -> bool {
        self.peek().token == Token::Open(']') && !self.has_square_calls && !self.is_at_zero()
    }

    /// Returns whether the next bracket holds 0 alone. `A[0]` is A(0) in either reading, and may give a
    /// starting value.
    fn is_at_zero(&self) -> bool {
        let [_, index, close, ..] = &self.tokens[self.position..] else { return false };
        matches!(close.token, Token::Close(_)) && index.place.quote(self.tree.text) == "0"
    }

    /// Reads a named series, with its primes and its bracket if it has arguments. Returns whether the
    /// operand is complete.
    fn series(&mut self, series: SeriesCall, place: Place) -> Result<bool> {
        let primes = count_primes(&self.tokens[self.position..]);
        if !matches!(self.tokens[self.position + primes].token, Token::Open(_)) {
            return self.leaf(Item::Series(series), place);
        }
        self.position += primes;
        if primes > 0 && self.is_at_coefficient() {
            refuse!(
                place.and(self.peek().place),
                Syntax,
                "This is ambiguous: write A'(2) for a value, or B[2] with B = A' for a coefficient."
            );
        }
        // A name that is not known gets its own refusal later.
        self.call(Item::Call(series, primes as u32), place, ONE_OR_MORE)
    }

    /// Opens the next bracket for the arguments of `item`. Returns false, since the operand is not complete.
    fn call(&mut self, item: Item, place: Place, arities: [u32; 2]) -> Result<bool> {
        let open = self.take();
        let Token::Open(close) = open.token else { unreachable!("the caller saw it") };
        self.push_bracket(Some(item), place.and(open.place), arities, close)?;
        Ok(false)
    }

    /// Takes an infinity with this sign, and returns whether there was one. A plus may be left out.
    fn skip_infinity(&mut self, sign: Token) -> bool {
        let has_sign = self.peek().token == sign;
        let sign_len = usize::from(has_sign);
        let is_next = self.role_ahead(sign_len) == Some(Role::Infinity) && (has_sign || sign == Token::Plus);
        if is_next {
            self.position += sign_len + 1;
        }
        is_next
    }

    /// Reads the start of a range, such as `(k >=` or `(k =`. Returns whether no bound follows.
    fn range_header(&mut self, form: Form, is_prefix: bool, place: Place) -> Result<bool> {
        let is_prefix = is_prefix || self.peek().token == Token::Open('}');
        let depth = self.indices.len() as u8;
        self.call(Item::Range { form, domain: Domain::From, depth }, place, ONE_OR_MORE)?;

        let Lexeme { token, place: index_place } = self.take();
        let Token::Name(index) = token else { return refuse_header(place.and(index_place)) };
        let mut relation = self.take();
        let domain = match relation.token {
            _ if self.skip_integers(relation) => Domain::Integers,
            Token::Equals if self.skip_infinity(Token::Minus) => {
                relation = self.take();
                if !matches!(relation.token, Token::Dots { .. }) {
                    refuse!(relation.place, Syntax, "This range has no end: write k=-inf..inf.");
                }
                if self.skip_infinity(Token::Plus) { Domain::Integers } else { Domain::UpTo }
            }
            Token::AtLeast | Token::Above | Token::Equals => Domain::From,
            Token::Divides => Domain::Divisors,
            _ => return refuse_header(place.and(index_place)),
        };

        let is_later_range = self.latest_range == Some(place.start);
        self.latest_range = Some(place.start);
        if is_later_range && self.has_meaning(index) {
            refuse!(
                index_place,
                Syntax,
                "This is a condition, and no new index. Write it as a bound of the range, or take off \
                 the terms that it leaves out."
            );
        }

        self.top().range = Some(RangeHeader { index, is_prefix, relation: relation.token, body: None });
        self.set_domain(domain);
        if domain == Domain::Integers {
            // Every range has a first bound, so 0 stands in for it.
            self.emit(Item::Small(Ratio::ZERO), place, 0)?;
        }
        Ok(domain == Domain::Integers)
    }

    /// Takes the Z of `k in Z`, and returns whether `relation` and the next token spell `in Z`.
    fn skip_integers(&mut self, relation: Lexeme) -> bool {
        let set = self.peek();
        let is_in_z = matches!(relation.place.quote(self.tree.text), "in" | "∈")
            && matches!(set.place.quote(self.tree.text), "Z" | "ℤ");
        if !is_in_z {
            return false;
        }
        self.position += 1;
        // Neither word is an unknown.
        for lexeme in [relation, set] {
            if let Some(id) = lexeme.token.name_id() {
                self.tree.names[id].role = Role::Bound;
            }
        }
        true
    }

    /// Returns whether a name already stands for an index, a variable or a series.
    fn has_meaning(&self, id: u32) -> bool {
        let name = &self.tree.names[id as usize];
        self.local(id).is_some() || name.is_defined || name.role.is_variable()
    }

    /// Sets the domain of the range that is being read.
    fn set_domain(&mut self, new: Domain) {
        if let Some(Item::Range { domain, .. }) = &mut self.top().item {
            *domain = new;
        }
    }

    /// Reads the operators and closing brackets after an operand. Returns whether another operand follows.
    fn operators(&mut self) -> Result<bool> {
        loop {
            let Lexeme { token, place } = self.take();
            match token {
                Token::Bang => {
                    self.factorial(place)?;
                    continue;
                }
                Token::Prime => {
                    self.emit(Item::Prime, place, 1)?;
                    continue;
                }
                Token::Close(close) => {
                    let is_complete = self.close_bracket(close, place)?;
                    if is_complete {
                        continue;
                    }
                }
                Token::Dots { is_strict } => {
                    let is_endless = self.dots(place, is_strict)?;
                    if is_endless {
                        continue;
                    }
                }
                Token::Comma => self.comma(place)?,
                Token::Caret => self.push_operator(Item::Power, place, 2)?,
                Token::Plus => self.add_operand(Item::Sum, place)?,
                Token::Minus => {
                    self.add_operand(Item::Sum, place)?;
                    self.push_operator(Item::Negative, place, 1)?;
                }
                Token::Times => self.add_operand(Item::Product, place)?,
                Token::Over => {
                    self.add_operand(Item::Product, place)?;
                    self.push_operator(Item::Divisor, place, 1)?;
                }
                Token::Number
                | Token::Name(_)
                | Token::Open(_)
                | Token::Whole(_)
                | Token::Function(_)
                | Token::Derivative => {
                    self.position -= 1;
                    self.implicit_product()?;
                }
                Token::Equals | Token::Agrees | Token::End => {
                    self.position -= 1;
                    return Ok(false);
                }
                Token::Ellipsis => refuse!(
                    place,
                    Syntax,
                    "Dots can only end a list of terms. Write a sum, a product or a recursion."
                ),
                Token::AtLeast | Token::AtMost | Token::Above | Token::Divides => {
                    refuse!(place, Syntax, "Only the range of an index may have this sign.");
                }
            }
            return Ok(true);
        }
    }

    /// Reads `!` or `!!`, whose first sign has just been taken at `place`.
    fn factorial(&mut self, place: Place) -> Result<()> {
        let second = self.peek().place;
        if !self.skip(Token::Bang) {
            return self.emit(self.function("factorial"), place, 1);
        }
        if self.peek().token == Token::Bang {
            refuse!(place.and(second), Syntax, "This is ambiguous: write (k!!)! or (k!)!!.");
        }
        self.emit(self.function("factorial2"), second, 1)
    }

    /// Makes a product of two operands that stand side by side, unless that is ambiguous.
    fn implicit_product(&mut self) -> Result<()> {
        let before = self.tokens[self.position - 1];
        let next = self.peek();
        if next.token == Token::Number && !matches!(before.token, Token::Close(_)) {
            refuse!(before.place.and(next.place), Syntax, "An operator is missing before this number.");
        }

        self.reduce(Precedence::Product)?;
        let last = self.tree.branches.len() - 1;
        let Branch { item, place, .. } = self.tree.branches[last];
        if item == Item::Divisor {
            refuse!(
                place.and(next.place),
                Syntax,
                "This is ambiguous: the factor after the divisor may divide or multiply. Write a/(b*c) \
                 or a/b*c."
            );
        }

        // `e^2x` is ambiguous, and `e²x` is not.
        let touches_plain_number = before.token == Token::Number
            && before.place.end == next.place.start
            && self.tree.text.as_bytes()[before.place.start as usize].is_ascii();
        if touches_plain_number && matches!(item, Item::Function(_)) && item == self.function("exp") {
            refuse!(place.and(next.place), Syntax, "This is ambiguous: write e^(2x) or e^2*x.");
        }
        self.add_operand(Item::Product, next.place)
    }

    /// Makes room for another operand in the pending `Sum` or `Product`, or starts one.
    fn add_operand(&mut self, item: Item, place: Place) -> Result<()> {
        let precedence = if item == Item::Sum { Precedence::Sum } else { Precedence::Product };
        self.reduce(precedence)?;
        match self.pending.last_mut() {
            Some(top) if top.item == Some(item) => top.arity += 1,
            _ => self.push_operator(item, place, 2)?,
        }
        Ok(())
    }

    /// Pushes an operator that waits for the last of its `arity` operands.
    fn push_operator(&mut self, item: Item, place: Place, arity: u32) -> Result<()> {
        let operator =
            Pending { item: Some(item), place, arity, close: None, arities: [arity; 2], range: None };
        self.pending.push(operator)?;
        Ok(())
    }

    /// Pushes a bracket that the character `close` ends.
    fn push_bracket(
        &mut self,
        item: Option<Item>,
        place: Place,
        arities: [u32; 2],
        close: char,
    ) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            refuse!(place, Syntax, "Brackets may be nested at most {MAX_DEPTH} deep.");
        }
        self.pending.push(Pending { item, place, arity: 1, close: Some(close), arities, range: None })?;
        Ok(())
    }

    /// Returns the latest pending item.
    fn top(&mut self) -> &mut Pending {
        self.pending.last_mut().expect("a bracket is open")
    }

    /// Returns the header of the latest pending item, if that is a range whose bounds are being read.
    fn open_header(&self) -> Option<RangeHeader> {
        self.pending.last()?.range.filter(|header| header.body.is_none())
    }

    /// Handles the `..` of a range. Returns whether the range has no last index.
    fn dots(&mut self, place: Place, is_strict: bool) -> Result<bool> {
        self.reduce(Precedence::Bracket)?;
        let Some(header) = self.open_header().filter(|header| header.relation == Token::Equals) else {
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

    /// Handles a comma, which ends the bounds of a range, a numerator or an argument.
    fn comma(&mut self, place: Place) -> Result<()> {
        self.reduce(Precedence::Bracket)?;
        let header = self.open_header();
        if let Some(header) = header
            && (!header.is_prefix || self.may_have_term_in_braces())
        {
            return self.start_body(header, place);
        }

        let item = self.pending.last().and_then(|top| top.item);
        match item {
            Some(Item::Range { form: Form::ContinuedFraction, .. }) if header.is_none() => {
                self.push_bracket(Some(Item::Pair), place, [2, 2], PAIR_CLOSE)?;
            }
            Some(Item::Function(_) | Item::Apply(_) | Item::Call(..)) => {}
            _ => refuse!(place, Syntax, "A comma cannot stand here. A decimal number takes a point."),
        }
        self.top().arity += 1;
        Ok(())
    }

    /// Returns whether the pending range may hold its term, as `sum{k>=1, a}` may and `Sum_{…}` may not.
    fn may_have_term_in_braces(&self) -> bool {
        self.pending
            .last()
            .is_some_and(|top| top.close == Some('}') && !top.place.quote(self.tree.text).contains('_'))
    }

    /// Ends the bounds of the pending range, and binds its index.
    fn start_body(&mut self, header: RangeHeader, place: Place) -> Result<()> {
        if header.relation == Token::Equals {
            refuse!(place, Syntax, "This range has no end: write k=0..9 or k>=0.");
        }
        if header.relation == Token::Above {
            // The range k > a starts at a + 1.
            self.emit(Item::Small(Ratio::ONE), place, 0)?;
            self.emit(Item::Sum, place, 2)?;
        }
        if self.indices.try_push(header.index).is_err() {
            refuse!(place, Syntax, "Sums and products may be nested at most {MAX_INDICES} deep.");
        }

        // The range gains two children: the marker and the body. `finish` points the marker at the range.
        let body = Some(self.tree.branches.len() as u32);
        let top = self.top();
        top.range = Some(RangeHeader { body, ..header });
        top.arity += 2;
        self.emit(Item::Body(0), place, 0)
    }

    /// Handles a closing bracket. Returns whether it completes an operand, which that of `Sum_{…}` does not.
    fn close_bracket(&mut self, close: char, place: Place) -> Result<bool> {
        self.reduce(Precedence::Bracket)?;
        let header = self.open_header();
        if self.pending.last().is_some_and(|top| top.item == Some(Item::Pair)) {
            self.depth -= 1;
            self.finish(false)?;
        }
        if self.pending.last().is_none_or(|top| top.close != Some(close)) {
            refuse!(place, Syntax, "No open bracket matches this one.");
        }

        self.depth -= 1;
        let top = self.top();
        top.close = None;
        top.place = top.place.and(place);
        match header {
            Some(header) if header.is_prefix => {
                self.start_body(header, place)?;
                Ok(false)
            }
            Some(_) => refuse!(place, Syntax, "A comma and the term should follow the range."),
            None => {
                self.finish(false)?;
                Ok(true)
            }
        }
    }

    /// Finishes the pending operators that bind tighter than `precedence`.
    fn reduce(&mut self, precedence: Precedence) -> Result<()> {
        let mut ends_in_product = false;
        while let Some(&top) = self.pending.last().filter(|top| top.precedence() > precedence) {
            self.finish(ends_in_product)?;
            ends_in_product = top.item == Some(Item::Product);
        }
        Ok(())
    }

    /// Checks and emits the latest pending item. `ends_in_product` says that its last operand is a product
    /// without brackets.
    fn finish(&mut self, ends_in_product: bool) -> Result<()> {
        let Pending { item, place, arity, arities, range, .. } = self.pending.pop().expect("one is pending");
        let last = self.tree.branches.len() - 1;
        let Some(item) = item else {
            // A plain bracket only widens the place of what it holds.
            self.tree.branches[last].place = place;
            return Ok(());
        };

        let [least, most] = arities;
        match item {
            Item::Function(_) | Item::Apply(_) if !(least..=most).contains(&arity) => {
                let is_log = item == self.function("log");
                let hint =
                    if is_log { " Systems differ on which is the base: write log(a)/log(b)." } else { "" };
                refuse!(place, Syntax, "This function cannot take {arity} arguments.{hint}");
            }
            Item::Function(_) if ends_in_product => self.check_derivative_of_product(place)?,
            Item::Call(SeriesCall::Input(input), _) => self.check_call_of_input(input, place)?,
            Item::Range { form, depth, .. } => {
                if ends_in_product {
                    self.check_last_factor(form, depth)?;
                }
                if (form == Form::ContinuedFraction) != (self.tree.branches[last].item == Item::Pair) {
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
        self.emit(item, place, arity)
    }

    /// Refuses a `d/dx` that may apply to only the first factor of its product, which is the last branch.
    fn check_derivative_of_product(&self, place: Place) -> Result<()> {
        let branches = &self.tree.branches;
        let product = branches.len() - 1;
        let first = self.tree.children(product).last().unwrap_or(product);
        let is_sum_or_function = |branch: &Branch| matches!(branch.item, Item::Sum | Item::Function(_));
        if branches[first].has_unknown || branches[self.tree.subtree(first)].iter().any(is_sum_or_function) {
            refuse!(
                place.and(branches[product].place),
                Syntax,
                "This is ambiguous: put brackets around all that d/dx applies to."
            );
        }
        Ok(())
    }

    /// Refuses to call an input of one term at anything but the variable. The argument is the last branch.
    fn check_call_of_input(&self, input: u32, place: Place) -> Result<()> {
        let argument = &self.tree.branches[self.tree.branches.len() - 1];
        if self.scope.inputs.len(input as usize) == 1 && argument.item != Item::Variable {
            refuse!(
                place.and(argument.place),
                Syntax,
                "This is ambiguous, since the input is one number: write * to multiply."
            );
        }
        Ok(())
    }

    /// Refuses a range whose last factor lacks the index, where it matters whether that factor is inside.
    /// The body of the range is the last branch, and is a product.
    fn check_last_factor(&self, form: Form, depth: u8) -> Result<()> {
        let factor = &self.tree.branches[self.tree.branches.len() - 2];
        let is_operand = self.pending.last().is_some_and(|top| {
            matches!(top.item, Some(Item::Divisor | Item::Power | Item::Function(_))) && top.close.is_none()
        });
        if (form == Form::Product || is_operand) && factor.indices >> depth == 0 {
            let what = if form == Form::Product { "product" } else { "sum" };
            refuse!(
                factor.place,
                Syntax,
                "This factor lacks the index, and may be meant to stand outside the {what}: add brackets."
            );
        }
        Ok(())
    }

    /// Adds a branch whose children are the last `arity` subtrees.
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
        let indices = if let Item::Index(depth) = item { 1 << depth } else { 0 };

        let branches = &mut self.tree.branches;
        let mut branch =
            Branch { item, place, arity, first: branches.len() as u32, indices, has_unknown, has_series };
        for _ in 0..arity {
            let child = branches[branch.first as usize - 1];
            branch.first = child.first;
            branch.place = branch.place.and(child.place);
            branch.indices |= child.indices;
            branch.has_unknown |= child.has_unknown;
            branch.has_series |= child.has_series;
        }
        if let Item::Range { depth, .. } = item {
            branch.indices &= !(1 << depth);
        }
        branches.push(branch)?;
        Ok(())
    }
}

/// Refuses a sum or a product that does not start with an index and a relation.
fn refuse_header(place: Place) -> Result<bool> {
    refuse!(place, Syntax, "A sum or product starts with its range, as k>=1 or k=0..9.")
}
