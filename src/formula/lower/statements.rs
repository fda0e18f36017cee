//! Which equation is for which unknown, and in what order they can be solved.

use super::functions::spelling;
use super::operators::{Operators, any_function_has_variable, operators};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::{Item, Role, SeriesCall, Statement, Tree};
use crate::memory::{Budget, List};

const NONE: usize = usize::MAX;

/// What the statements say of a name that is an unknown or a function.
#[derive(Clone, Copy)]
pub struct Unknown {
    /// The statement that is its equation.
    pub equation: usize,
    /// If that reads `y'' = …`, the number of primes.
    pub explicit: Option<i64>,
    /// The most primes that it has anywhere.
    pub order: i64,
    /// Whether a fixed point has to solve for it, or a function calls itself. Others just stand for their right sides.
    pub is_solved_for: bool,
    is_in_cycle: bool,
    /// The statement that gives its first terms.
    pub terms: Option<usize>,
    /// For a function, what its operators act on.
    pub operators: Operators,
}

/// `y''(0) = …`
#[derive(Clone, Copy)]
pub struct Start {
    pub name: usize,
    pub primes: i64,
    pub statement: usize,
}

pub struct System {
    /// By name.
    pub unknowns: List<Unknown>,
    /// By name, then by primes.
    starts: List<Start>,
    /// The statements that give first terms, or another formula for the same series.
    pub checks: List<usize>,
    /// The names that have equations, each after those that it uses, and where each strong component ends.
    order: List<usize>,
    ends: List<usize>,
}

/// An unknown in the search for cycles.
#[derive(Clone, Copy)]
struct Visit {
    /// The order of its discovery, and the earliest unknown that it leads back to.
    number: usize,
    earliest: usize,
    is_on_path: bool,
    is_done: bool,
}

/// Whether a branch stands for the terms from some power on: `O(x^3)`, `O(x)^3` or dots.
pub fn is_remainder(tree: &Tree, root: usize) -> bool {
    let base = tree.children(root).nth(1).filter(|_| tree.branches[root].item == Item::Power).unwrap_or(root);
    match tree.branches[base - usize::from(tree.branches[base].item == Item::Negative)].item {
        Item::Function(function) => spelling("O").is_some_and(|big_o| big_o.function == function),
        item => item == Item::Ellipsis,
    }
}

/// For a left side such as `y''`, `y''(x)`, `y''(0)` or `f(u, v)`: the name, the primes, and whether it is at 0.
fn head(tree: &Tree, left: usize) -> Option<(usize, i64, bool)> {
    let items = || tree.branches[tree.subtree(left)].iter().map(|branch| branch.item);
    let is_variable =
        |item: &Item| matches!(item, Item::Variable | Item::SecondVariable | Item::Parameter(_));
    let is_zero = |item: &Item| *item == Item::Small(Ratio::ZERO);
    let arguments = || items().take(tree.subtree(left).len() - 1);
    match (items().next()?, tree.branches[left].item) {
        (Item::Series(SeriesCall::Unknown(name)), _) => items()
            .skip(1)
            .all(|item| item == Item::Prime)
            .then(|| (name as usize, items().len() as i64 - 1, false)),
        (_, Item::Apply(name)) => {
            arguments().all(|item| matches!(item, Item::Parameter(_))).then_some((name as usize, 0, false))
        }
        (_, Item::Call(SeriesCall::Unknown(name), primes)) => {
            let [variables, zeros] =
                [arguments().filter(is_variable).count(), arguments().filter(is_zero).count()];
            let has_first = arguments().any(|item| item == Item::Variable);
            let first_place = usize::from(tree.names[name as usize].is_swapped && arguments().len() == 2);
            let is_in_order =
                arguments().nth(first_place).is_some_and(|item| item == Item::Variable || is_zero(&item));
            (variables + zeros == arguments().len() && zeros == usize::from(!has_first) && is_in_order)
                .then_some((name as usize, primes.into(), zeros == 1))
        }
        _ => None,
    }
}

impl System {
    pub fn empty(budget: &Budget) -> Self {
        let [checks, order, ends] = [(); 3].map(|()| List::new(budget));
        Self { unknowns: List::new(budget), starts: List::new(budget), checks, order, ends }
    }

    pub fn new(tree: &Tree) -> Result<Self> {
        let mut system = Self::empty(tree.branches.budget());
        if let [Statement { left: None, right, .. }] = tree.statements[..]
            && !tree.branches[right].has_unknown
        {
            return Ok(system);
        }
        let blank = Unknown {
            equation: NONE,
            explicit: None,
            order: 0,
            is_solved_for: false,
            is_in_cycle: false,
            terms: None,
            operators: Operators::None,
        };
        system.unknowns.resize(tree.names.len(), blank)?;
        for &statement in system.read_statements(tree)?.iter() {
            if !system.assign(tree, statement)? {
                refuse!(
                    tree.place_of(statement),
                    Undetermined,
                    "This equation has no unknown of its own: there must be as many equations as unknowns."
                );
            }
        }
        for name in (0..tree.names.len()).filter(|&name| tree.names[name].role == Role::Unknown) {
            match &mut system.unknowns[name] {
                // Terms and a big O are all that is said of it.
                unknown @ &mut Unknown { equation: NONE, terms: Some(terms), .. } => {
                    (unknown.equation, unknown.explicit, unknown.terms) = (terms, Some(0), None)
                }
                Unknown { equation: NONE, .. } => return lacks_equation(tree, name),
                _ => {}
            }
        }
        let others_have_variable = any_function_has_variable(tree);
        for (name, unknown) in tree.names.iter().zip(system.unknowns.iter_mut()) {
            if let Role::Defined(_) = name.role {
                unknown.operators =
                    operators(tree, tree.statements[unknown.equation].right, others_have_variable);
            }
        }
        system.sort(tree)?;
        Ok(system)
    }

    pub fn starts_of(&self, name: usize) -> &[Start] {
        &self.starts[self.starts.partition_point(|start| start.name < name)
            ..self.starts.partition_point(|start| start.name <= name)]
    }

    /// Whether a name is defined without a loop.
    pub fn is_plain(&self, name: usize) -> bool {
        !self.unknowns[name].is_solved_for && !self.unknowns[name].is_in_cycle
    }

    /// In each, a name that is not solved for comes after those others that it uses.
    pub fn components(&self) -> impl Iterator<Item = &[usize]> {
        (0..self.ends.len())
            .map(|i| &self.order[i.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[i]])
    }

    /// The plain definitions that a branch uses, in order.
    pub fn definitions_for(&self, tree: &Tree, root: usize) -> Result<List<usize>> {
        let mut is_used = List::filled(false, self.unknowns.len(), self.order.budget())?;
        let budget = self.order.budget();
        self.mentions(tree, tree.subtree(root))?.iter().for_each(|mention| is_used[mention.0] = true);
        for &name in self.order.iter().rev().filter(|&&name| self.is_plain(name)) {
            if is_used[name] {
                let right = tree.statements[self.unknowns[name].equation].right;
                self.mentions(tree, tree.subtree(right))?
                    .iter()
                    .for_each(|mention| is_used[mention.0] = true);
            }
        }
        Ok(List::collect(
            self.order.iter().copied().filter(|&name| is_used[name] && self.is_plain(name)),
            budget,
        )?)
    }

    /// The unknowns at these positions and in the functions that those call, each with its primes.
    fn mentions(&self, tree: &Tree, positions: std::ops::Range<usize>) -> Result<List<(usize, i64)>> {
        let mut mentions = List::new(self.order.budget());
        let mut functions = List::<u32>::new(self.order.budget());
        let mut next = Some(positions);
        for done in 0.. {
            let Some(positions) = next else { break };
            for position in positions.clone() {
                let later = tree.branches[position + 1..positions.end]
                    .iter()
                    .take(64)
                    .take_while(|branch| branch.item == Item::Prime)
                    .count() as i64;
                match tree.branches[position].item {
                    Item::Series(SeriesCall::Unknown(name)) => mentions.push((name as usize, later))?,
                    Item::Call(SeriesCall::Unknown(name), primes) => {
                        mentions.push((name as usize, later + i64::from(primes)))?
                    }
                    Item::Coefficient(SeriesCall::Unknown(name)) => mentions.push((name as usize, 0))?,
                    Item::Apply(name) if !functions.contains(&name) => functions.push(name)?,
                    _ => {}
                }
            }
            let statement = functions
                .get(done)
                .and_then(|&name| tree.statements.get(self.unknowns[name as usize].equation));
            next = statement.map(|statement| tree.subtree(statement.right));
        }
        Ok(mentions)
    }

    fn mentions_in(&self, tree: &Tree, statement: usize) -> Result<List<(usize, i64)>> {
        let Statement { left, right, .. } = tree.statements[statement];
        self.mentions(tree, tree.branches[left.unwrap_or(right)].first as usize..right + 1)
    }

    /// Notes the statements that say which unknown they are for, and returns the others.
    fn read_statements(&mut self, tree: &Tree) -> Result<List<usize>> {
        let mut others = List::new(self.order.budget());
        for (statement, &Statement { left, right, is_check }) in tree.statements.iter().enumerate() {
            let is_terms = !tree.branches[right].has_unknown
                && tree.parts(right, Item::Sum).any(|part| is_remainder(tree, part));
            match left.map(|left| head(tree, left)) {
                _ if is_check => self.checks.push(statement)?,
                None if statement == 0 => {}
                None => refuse!(
                    tree.place_of(statement),
                    Syntax,
                    "Only the first statement may lack an equals sign."
                ),
                Some(Some((name, 0, false))) if is_terms && self.unknowns[name].terms.is_none() => {
                    self.unknowns[name].terms = Some(statement);
                    self.checks.push(statement)?;
                }
                Some(_) if is_terms && statement > 0 => self.checks.push(statement)?,
                Some(Some((name, primes, true))) => {
                    self.starts.push(Start { name, primes, statement })?;
                    self.unknowns[name].is_solved_for = true;
                }
                Some(Some((name, primes, _))) if self.unknowns[name].equation == NONE => {
                    let calls_itself = tree.branches[tree.subtree(right)]
                        .iter()
                        .any(|branch| branch.item == Item::Apply(name as u32));
                    let unknown = &mut self.unknowns[name];
                    (unknown.equation, unknown.explicit) = (statement, Some(primes));
                    unknown.is_solved_for |= primes > 0 || calls_itself;
                }
                Some(_) => others.push(statement)?,
            }
        }
        self.starts.sort_unstable_by_key(|start| (start.name, start.primes, start.statement));
        let is_equation = |statement: &usize| {
            let Statement { left, is_check, .. } = tree.statements[*statement];
            !is_check && left.is_some_and(|left| head(tree, left).is_none_or(|head| !head.2))
        };
        for statement in (0..tree.statements.len()).filter(is_equation) {
            for &(name, primes) in self.mentions_in(tree, statement)?.iter() {
                self.unknowns[name].order = primes.max(self.unknowns[name].order);
            }
        }
        match (0..tree.names.len()).find(|&name| {
            matches!(tree.names[name].role, Role::Defined(_)) && self.unknowns[name].equation == NONE
        }) {
            Some(name) => lacks_equation(tree, name),
            None => Ok(others),
        }
    }

    /// Finds an unknown for a statement, by moving others along a path to one that has none.
    fn assign(&mut self, tree: &Tree, statement: usize) -> Result<bool> {
        // Statements to place, each with the entry whose statement wants its unknown, and that unknown.
        let mut queue = List::collect([(statement, NONE, NONE)], self.order.budget())?;
        for entry in 0.. {
            let Some(&(statement, ..)) = queue.get(entry) else { break };
            for &(mut name, _) in self.mentions_in(tree, statement)?.iter() {
                let holder = self.unknowns[name].equation;
                if holder == NONE {
                    let mut entry = entry;
                    while let Some(&(equation, before, held)) = queue.get(entry) {
                        self.unknowns[name] =
                            Unknown { equation, explicit: None, is_solved_for: true, ..self.unknowns[name] };
                        (name, entry) = (held, before);
                    }
                    return Ok(true);
                }
                if queue.iter().all(|queued| queued.0 != holder) {
                    queue.push((holder, entry, name))?;
                }
            }
        }
        Ok(false)
    }

    /// For each name, the end of the list of those that it uses.
    fn edges(&self, tree: &Tree) -> Result<[List<usize>; 2]> {
        let [mut edges, mut ends] = [(); 2].map(|()| List::new(self.order.budget()));
        for (name, unknown) in self.unknowns.iter().enumerate() {
            let own = (tree.names[name].role == Role::Unknown).then_some(unknown.equation);
            for statement in own.into_iter().chain(self.starts_of(name).iter().map(|start| start.statement)) {
                let is_implicit = Some(statement) == own && unknown.explicit.is_none();
                let mentions = if is_implicit {
                    self.mentions_in(tree, statement)
                } else {
                    self.mentions(tree, tree.subtree(tree.statements[statement].right))
                };
                edges.extend(mentions?.iter().map(|mention| mention.0))?;
            }
            ends.push(edges.len())?;
        }
        Ok([edges, ends])
    }

    /// Tarjan's search for strong components. An unknown that closes a cycle is solved for.
    fn sort(&mut self, tree: &Tree) -> Result<()> {
        let [edges, ends] = self.edges(tree)?;
        let budget = self.order.budget().clone();
        let mut visits = List::filled(
            Visit { number: NONE, earliest: NONE, is_on_path: false, is_done: false },
            ends.len(),
            &budget,
        )?;
        let mut path = List::<(usize, usize)>::new(&budget);
        let mut finished = List::<usize>::new(&budget);
        let mut number = 0;
        // An unknown with starting terms is the best one to solve for.
        let has_terms = List::collect(self.unknowns.iter().map(|unknown| unknown.terms.is_some()), &budget)?;
        for root in (0..ends.len()).filter(|&name| has_terms[name]).chain(0..ends.len()) {
            let mut next = Some(root)
                .filter(|&root| tree.names[root].role == Role::Unknown && visits[root].number == NONE);
            loop {
                if let Some(name) = next.take() {
                    (visits[name], number) =
                        (Visit { number, earliest: number, is_on_path: true, is_done: false }, number + 1);
                    path.push((name, name.checked_sub(1).map_or(0, |before| ends[before])))?;
                }
                let Some((name, edge)) = path.last_mut().map(|(name, edge)| (*name, edge)) else { break };
                if *edge < ends[name] {
                    let other = edges[*edge];
                    let visit = visits[edges[*edge]];
                    if visit.number == NONE {
                        next = Some(other);
                        continue;
                    }
                    *edge += 1;
                    self.unknowns[other].is_solved_for |= visit.is_on_path;
                    visits[name].earliest =
                        visits[name].earliest.min(if visit.is_done { NONE } else { visit.earliest });
                    continue;
                }
                path.pop();
                visits[name].is_on_path = false;
                finished.push(name)?;
                if visits[name].earliest == visits[name].number {
                    let count = finished
                        .iter()
                        .rev()
                        .take_while(|&&other| visits[other].number >= visits[name].number)
                        .count();
                    let component = &finished[finished.len() - count..];
                    component.iter().for_each(|&other| {
                        (visits[other].is_done, self.unknowns[other].is_in_cycle) = (true, count > 1)
                    });
                    self.order
                        .extend_from_slice(component)
                        .and_then(|()| self.ends.push(self.order.len()))?;
                    finished.truncate(finished.len() - count);
                }
            }
        }
        Ok(())
    }
}

#[cold]
fn lacks_equation<T>(tree: &Tree, name: usize) -> Result<T> {
    let place = tree.names[name].place;
    let word = tree.names[name].place.quote(tree.text);
    let is_called = tree.text[place.end as usize..].trim_start().starts_with(['(', '[']);
    let hint = if !is_called && word.len() == 1 {
        " For a second variable, give --columns or --triangle, or columns in a call."
    } else {
        ""
    };
    if tree.statements.iter().all(|statement| statement.left.is_none()) || is_called && word.len() > 2 {
        let what = if is_called { "function or input" } else { "variable, input or constant" };
        refuse!(
            place,
            Syntax,
            "The name {word} is not known: it is no {what}, and no equation defines it.{hint}"
        );
    }
    refuse!(
        place,
        Undetermined,
        "The unknown {word} has no equation: there must be as many equations as unknowns.{hint}"
    )
}
