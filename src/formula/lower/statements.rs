//! Matches each equation to an unknown, and finds an order in which they can be solved.

use std::ops::Range;

use super::functions::item_of;
use super::operators::{Operators, any_function_has_variable, operators};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::{Item, Role, SeriesCall, Statement, Tree};
use crate::memory::{Budget, List};

/// This index stands for no statement, name or entry.
const NONE: usize = usize::MAX;
/// At most this many primes after a name are counted.
const MAX_PRIMES: usize = 64;

/// What the statements say of a name that is an unknown or a function.
#[derive(Clone, Copy)]
pub struct Unknown {
    /// The statement that is its equation.
    pub equation: usize,
    /// The number of primes on the left, if the equation has the form `y'' = …`.
    pub explicit: Option<i64>,
    /// The most primes that the name has in any equation.
    pub order: i64,
    /// Whether a fixed point has to solve for the name, or it is a function that calls itself. Any other name
    /// just stands for its right side.
    pub is_solved_for: bool,
    /// Whether its strong component has other names too.
    is_in_cycle: bool,
    /// The statement that gives its first terms.
    pub terms: Option<usize>,
    /// What the operators act on, if the name is a function.
    pub operators: Operators,
}

/// A statement that gives a starting value, such as `y''(0) = …`.
#[derive(Clone, Copy)]
pub struct Start {
    pub name: usize,
    pub primes: i64,
    pub statement: usize,
}

/// The equations of a text, matched to their unknowns and ordered.
pub struct System {
    /// The entry of each name in the tree.
    pub unknowns: List<Unknown>,
    /// The starting values, sorted by name and then by primes.
    starts: List<Start>,
    /// The statements that give first terms, or another formula for the same series.
    pub checks: List<usize>,
    /// The names that have equations, each strong component after the components that it uses.
    order: List<usize>,
    /// The end of each strong component in `order`.
    ends: List<usize>,
}

/// A left side that names its unknown, such as `y''`, `y''(x)`, `y''(0)` or `f(u, v)`.
#[derive(Clone, Copy)]
struct Head {
    name: usize,
    primes: i64,
    is_at_zero: bool,
}

/// One use of an unknown.
#[derive(Clone, Copy)]
struct Mention {
    name: usize,
    primes: i64,
}

/// A statement that needs an unknown, in the search for an augmenting path.
#[derive(Clone, Copy)]
struct Claim {
    statement: usize,
    /// The index of the claim that wants this statement's present unknown.
    wanted_by: usize,
    /// The unknown that this statement has at present.
    held: usize,
}

/// The graph of which names use which.
struct Uses {
    /// The names that each name uses, one list after another.
    edges: List<usize>,
    /// The end of each name's list in `edges`.
    ends: List<usize>,
}

/// A name on the path of the search for cycles, and the next of its edges to follow.
#[derive(Clone, Copy)]
struct PathEntry {
    name: usize,
    edge: usize,
}

/// The state of an unknown in the search for cycles.
#[derive(Clone, Copy)]
struct Visit {
    /// The order of its discovery.
    number: usize,
    /// The least `number` of an unknown that it leads back to.
    earliest: usize,
    is_on_path: bool,
    /// Whether its strong component is complete.
    is_done: bool,
}

/// Returns the unknown that an item uses as a series, with arguments or without.
pub fn unknown_in(item: Item) -> Option<usize> {
    match item {
        Item::Series(SeriesCall::Unknown(name)) | Item::Call(SeriesCall::Unknown(name), _) => {
            Some(name as usize)
        }
        _ => None,
    }
}

/// Returns where part i starts, given the `ends` of consecutive parts.
fn start_of(ends: &[usize], i: usize) -> usize {
    if i == 0 { 0 } else { ends[i - 1] }
}

/// Says whether a branch stands for the terms from some power on: `O(x^3)`, `O(x)^3` or dots.
pub fn is_remainder(tree: &Tree, root: usize) -> bool {
    let is_power = tree.branches[root].item == Item::Power;
    let base = tree.children(root).nth(1).filter(|_| is_power).unwrap_or(root);
    let is_negated = tree.branches[base].item == Item::Negative;
    match tree.branches[base - usize::from(is_negated)].item {
        item @ Item::Function(_) => item_of("O") == Some(item),
        item => item == Item::Ellipsis,
    }
}

/// Reads a left side as a [`Head`], if it is one.
fn head(tree: &Tree, left: usize) -> Option<Head> {
    let items = || tree.branches[tree.subtree(left)].iter().map(|branch| branch.item);
    let arguments = || items().take(tree.subtree(left).len() - 1);

    if let Item::Series(SeriesCall::Unknown(name)) = items().next()? {
        let has_only_primes = items().skip(1).all(|item| item == Item::Prime);
        let primes = items().len() as i64 - 1;
        return has_only_primes.then_some(Head { name: name as usize, primes, is_at_zero: false });
    }
    match tree.branches[left].item {
        Item::Apply(name) => {
            let has_only_parameters = arguments().all(|item| matches!(item, Item::Parameter(_)));
            has_only_parameters.then_some(Head { name: name as usize, primes: 0, is_at_zero: false })
        }
        Item::Call(SeriesCall::Unknown(name), primes) => {
            let is_variable =
                |item: &Item| matches!(item, Item::Variable | Item::SecondVariable | Item::Parameter(_));
            let is_zero = |item: &Item| *item == Item::Small(Ratio::ZERO);
            let variables = arguments().filter(is_variable).count();
            let zeros = arguments().filter(is_zero).count();

            // All arguments are variables, except that a 0 may take the place of the first variable.
            let has_first = arguments().any(|item| item == Item::Variable);
            let first_place = usize::from(tree.names[name as usize].is_swapped && arguments().len() == 2);
            let is_in_order =
                arguments().nth(first_place).is_some_and(|item| item == Item::Variable || is_zero(&item));
            let is_head =
                variables + zeros == arguments().len() && zeros == usize::from(!has_first) && is_in_order;
            is_head.then_some(Head { name: name as usize, primes: primes.into(), is_at_zero: zeros == 1 })
        }
        _ => None,
    }
}

impl System {
    /// Returns the system of a text without unknowns.
    pub fn empty(budget: &Budget) -> Self {
        Self {
            unknowns: List::new(budget),
            starts: List::new(budget),
            checks: List::new(budget),
            order: List::new(budget),
            ends: List::new(budget),
        }
    }

    /// Reads the statements of a tree, and refuses unless each unknown gets one equation.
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
            let unknown = &mut system.unknowns[name];
            if unknown.equation == NONE {
                // If first terms and a big O are all that is said of a name, they are its equation.
                let Some(terms) = unknown.terms.take() else { return lacks_equation(tree, name) };
                unknown.equation = terms;
                unknown.explicit = Some(0);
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

    /// Returns the starting values of a name, by rising number of primes.
    pub fn starts_of(&self, name: usize) -> &[Start] {
        let first = self.starts.partition_point(|start| start.name < name);
        let end = self.starts.partition_point(|start| start.name <= name);
        &self.starts[first..end]
    }

    /// Says whether a name is defined without a loop.
    pub fn is_plain(&self, name: usize) -> bool {
        !self.unknowns[name].is_solved_for && !self.unknowns[name].is_in_cycle
    }

    /// Yields the strong components in the order of solving. Within each, a name that is not solved for
    /// comes after the other such names that it uses.
    pub fn components(&self) -> impl Iterator<Item = &[usize]> {
        (0..self.ends.len()).map(|i| &self.order[start_of(&self.ends, i)..self.ends[i]])
    }

    /// Returns the plain definitions that a branch uses, each after the ones that it needs.
    pub fn definitions_for(&self, tree: &Tree, root: usize) -> Result<List<usize>> {
        let budget = self.order.budget();
        let mut is_used = List::filled(false, self.unknowns.len(), budget)?;
        for mention in self.mentions(tree, tree.subtree(root))?.iter() {
            is_used[mention.name] = true;
        }
        for &name in self.order.iter().rev().filter(|&&name| self.is_plain(name)) {
            if is_used[name] {
                let right = tree.statements[self.unknowns[name].equation].right;
                for mention in self.mentions(tree, tree.subtree(right))?.iter() {
                    is_used[mention.name] = true;
                }
            }
        }
        let used = self.order.iter().copied().filter(|&name| is_used[name] && self.is_plain(name));
        Ok(List::collect(used, budget)?)
    }

    /// Lists the uses of unknowns at these positions, and in the functions that are called there.
    fn mentions(&self, tree: &Tree, mut positions: Range<usize>) -> Result<List<Mention>> {
        let mut mentions = List::new(self.order.budget());
        let mut functions = List::<u32>::new(self.order.budget());
        let mut functions_done = 0;
        loop {
            for position in positions.clone() {
                let primes_after = tree.branches[position + 1..positions.end]
                    .iter()
                    .take(MAX_PRIMES)
                    .take_while(|branch| branch.item == Item::Prime)
                    .count() as i64;
                match tree.branches[position].item {
                    Item::Series(SeriesCall::Unknown(name)) => {
                        mentions.push(Mention { name: name as usize, primes: primes_after })?
                    }
                    Item::Call(SeriesCall::Unknown(name), primes) => {
                        let primes = primes_after + i64::from(primes);
                        mentions.push(Mention { name: name as usize, primes })?
                    }
                    Item::Coefficient(SeriesCall::Unknown(name)) => {
                        mentions.push(Mention { name: name as usize, primes: 0 })?
                    }
                    Item::Apply(name) if !functions.contains(&name) => functions.push(name)?,
                    _ => {}
                }
            }
            let definition = functions
                .get(functions_done)
                .and_then(|&name| tree.statements.get(self.unknowns[name as usize].equation));
            let Some(definition) = definition else { return Ok(mentions) };
            positions = tree.subtree(definition.right);
            functions_done += 1;
        }
    }

    /// Lists the uses of unknowns on both sides of a statement.
    fn mentions_in(&self, tree: &Tree, statement: usize) -> Result<List<Mention>> {
        let Statement { left, right, .. } = tree.statements[statement];
        self.mentions(tree, tree.branches[left.unwrap_or(right)].first as usize..right + 1)
    }

    /// Records the statements that say which unknown they are for, and returns the other equations.
    fn read_statements(&mut self, tree: &Tree) -> Result<List<usize>> {
        let mut others = List::new(self.order.budget());
        for statement in 0..tree.statements.len() {
            if !self.read_statement(tree, statement)? {
                others.push(statement)?;
            }
        }
        self.starts.sort_unstable_by_key(|start| (start.name, start.primes, start.statement));
        self.find_orders(tree)?;

        let lacks_definition = |&name: &usize| {
            matches!(tree.names[name].role, Role::Defined(_)) && self.unknowns[name].equation == NONE
        };
        match (0..tree.names.len()).find(lacks_definition) {
            Some(name) => lacks_equation(tree, name),
            None => Ok(others),
        }
    }

    /// Records what a statement is for. It returns false for an equation that still needs an unknown.
    fn read_statement(&mut self, tree: &Tree, statement: usize) -> Result<bool> {
        let Statement { left, right, is_check } = tree.statements[statement];
        if is_check {
            self.checks.push(statement)?;
            return Ok(true);
        }
        let Some(left) = left else {
            if statement > 0 {
                refuse!(
                    tree.place_of(statement),
                    Syntax,
                    "Only the first statement may lack an equals sign."
                );
            }
            return Ok(true);
        };
        let gives_terms = !tree.branches[right].has_unknown
            && tree.parts(right, Item::Sum).any(|part| is_remainder(tree, part));
        match head(tree, left) {
            Some(Head { name, primes: 0, is_at_zero: false })
                if gives_terms && self.unknowns[name].terms.is_none() =>
            {
                self.unknowns[name].terms = Some(statement);
                self.checks.push(statement)?;
            }
            _ if gives_terms && statement > 0 => self.checks.push(statement)?,
            Some(Head { name, primes, is_at_zero: true }) => {
                self.starts.push(Start { name, primes, statement })?;
                self.unknowns[name].is_solved_for = true;
            }
            Some(Head { name, primes, .. }) if self.unknowns[name].equation == NONE => {
                let body = &tree.branches[tree.subtree(right)];
                let calls_itself = body.iter().any(|branch| branch.item == Item::Apply(name as u32));
                let unknown = &mut self.unknowns[name];
                unknown.equation = statement;
                unknown.explicit = Some(primes);
                unknown.is_solved_for |= primes > 0 || calls_itself;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Sets the `order` of each unknown, from all equations but starting values and the checks of a chain.
    fn find_orders(&mut self, tree: &Tree) -> Result<()> {
        let is_equation = |statement: &usize| {
            let Statement { left, is_check, .. } = tree.statements[*statement];
            !is_check && left.is_some_and(|left| head(tree, left).is_none_or(|head| !head.is_at_zero))
        };
        for statement in (0..tree.statements.len()).filter(is_equation) {
            for &Mention { name, primes } in self.mentions_in(tree, statement)?.iter() {
                self.unknowns[name].order = primes.max(self.unknowns[name].order);
            }
        }
        Ok(())
    }

    /// Finds an unknown for a statement, and says whether there is one. This is a breadth-first search for
    /// an augmenting path, along which other statements move on to other unknowns.
    fn assign(&mut self, tree: &Tree, statement: usize) -> Result<bool> {
        let first = Claim { statement, wanted_by: NONE, held: NONE };
        let mut queue = List::collect([first], self.order.budget())?;
        let mut entry = 0;
        while let Some(&claim) = queue.get(entry) {
            for &Mention { name, .. } in self.mentions_in(tree, claim.statement)?.iter() {
                let holder = self.unknowns[name].equation;
                if holder == NONE {
                    self.augment(&queue, entry, name);
                    return Ok(true);
                }
                if queue.iter().all(|queued| queued.statement != holder) {
                    queue.push(Claim { statement: holder, wanted_by: entry, held: name })?;
                }
            }
            entry += 1;
        }
        Ok(false)
    }

    /// Gives the free unknown `name` to the claim at `entry`. Each claim on the path then passes its former
    /// unknown to the claim that wants it.
    fn augment(&mut self, queue: &[Claim], mut entry: usize, mut name: usize) {
        while let Some(claim) = queue.get(entry) {
            let unknown = &mut self.unknowns[name];
            unknown.equation = claim.statement;
            unknown.explicit = None;
            unknown.is_solved_for = true;
            name = claim.held;
            entry = claim.wanted_by;
        }
    }

    /// Lists the names that each name uses, in its equation and in its starting values.
    fn uses(&self, tree: &Tree) -> Result<Uses> {
        let mut edges = List::new(self.order.budget());
        let mut ends = List::new(self.order.budget());
        for (name, unknown) in self.unknowns.iter().enumerate() {
            let own = (tree.names[name].role == Role::Unknown).then_some(unknown.equation);
            let starts = self.starts_of(name).iter().map(|start| start.statement);
            for statement in own.into_iter().chain(starts) {
                let is_implicit = Some(statement) == own && unknown.explicit.is_none();
                let mentions = if is_implicit {
                    self.mentions_in(tree, statement)?
                } else {
                    self.mentions(tree, tree.subtree(tree.statements[statement].right))?
                };
                edges.extend(mentions.iter().map(|mention| mention.name))?;
            }
            ends.push(edges.len())?;
        }
        Ok(Uses { edges, ends })
    }

    /// Fills `order` by Tarjan's search for strong components. An unknown that closes a cycle is solved for.
    fn sort(&mut self, tree: &Tree) -> Result<()> {
        let Uses { edges, ends } = self.uses(tree)?;
        let budget = self.order.budget().clone();
        let unvisited = Visit { number: NONE, earliest: NONE, is_on_path: false, is_done: false };
        let mut visits = List::filled(unvisited, ends.len(), &budget)?;
        let mut path = List::<PathEntry>::new(&budget);
        let mut finished = List::<usize>::new(&budget);
        let mut number = 0;

        // An unknown with starting terms is the best one to solve for, so such unknowns are roots first.
        let has_terms = List::collect(self.unknowns.iter().map(|unknown| unknown.terms.is_some()), &budget)?;
        for root in (0..ends.len()).filter(|&name| has_terms[name]).chain(0..ends.len()) {
            if tree.names[root].role != Role::Unknown || visits[root].number != NONE {
                continue;
            }
            let mut next = Some(root);
            loop {
                if let Some(name) = next.take() {
                    visits[name] = Visit { number, earliest: number, is_on_path: true, is_done: false };
                    number += 1;
                    path.push(PathEntry { name, edge: start_of(&ends, name) })?;
                }
                let Some(top) = path.last_mut() else { break };
                let name = top.name;
                if top.edge < ends[name] {
                    let other = edges[top.edge];
                    let visit = visits[other];
                    if visit.number == NONE {
                        // This edge is taken again once the search is back from `other`.
                        next = Some(other);
                        continue;
                    }
                    top.edge += 1;
                    self.unknowns[other].is_solved_for |= visit.is_on_path;
                    if !visit.is_done {
                        visits[name].earliest = visits[name].earliest.min(visit.earliest);
                    }
                    continue;
                }
                path.pop();
                visits[name].is_on_path = false;
                finished.push(name)?;
                if visits[name].earliest == visits[name].number {
                    self.take_component(name, &mut visits, &mut finished)?;
                }
            }
        }
        Ok(())
    }

    /// Moves the strong component that the search entered at `root` from the end of `finished` to `order`.
    fn take_component(
        &mut self,
        root: usize,
        visits: &mut [Visit],
        finished: &mut List<usize>,
    ) -> Result<()> {
        let first_number = visits[root].number;
        let count = finished.iter().rev().take_while(|&&name| visits[name].number >= first_number).count();
        let start = finished.len() - count;
        let component = &finished[start..];
        for &name in component {
            visits[name].is_done = true;
            self.unknowns[name].is_in_cycle = count > 1;
        }
        self.order.extend_from_slice(component)?;
        self.ends.push(self.order.len())?;
        finished.truncate(start);
        Ok(())
    }
}

/// Refuses a name that no equation defines.
#[cold]
fn lacks_equation<T>(tree: &Tree, name: usize) -> Result<T> {
    let place = tree.names[name].place;
    let word = place.quote(tree.text);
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
