//! Which equation is for which unknown, and in what order they can be solved.

use super::builder::{Result, Stop};
use super::lowering::Lowering;
use crate::error::Error;
use crate::formula::Ratio;
use crate::formula::ir::graph::Value;
use crate::formula::syntax::{Item, Role, Statement};
use crate::memory::List;

const NONE: usize = usize::MAX;

/// What the statements say of a name that is an unknown.
#[derive(Clone, Copy)]
pub struct Unknown {
    /// The statement that is its equation.
    pub equation: usize,
    /// If that reads `y'' = …`, the number of primes.
    pub explicit: Option<i64>,
    /// The most primes that it has anywhere.
    pub order: i64,
    /// Whether a loop has to solve for it. Others just stand for their right sides.
    pub is_solved_for: bool,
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
    pub starts: List<Start>,
}

impl System {
    pub fn starts_of(&self, name: usize) -> &[Start] {
        &self.starts[self.starts.partition_point(|start| start.name < name)
            ..self.starts.partition_point(|start| start.name <= name)]
    }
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

impl Lowering<'_, '_> {
    /// Solves all equations, and returns the result.
    pub fn statements(&mut self) -> Result<Value> {
        let (tree, first) = (self.tree, self.tree.statements[0]);
        let mut result = None;
        if tree.statements.len() > 1 || first.left.is_some() || tree.branches[first.right].has_unknown {
            let mut system = self.system()?;
            self.solve_in_order(&mut system)?;
            result = tree
                .names
                .iter()
                .position(|name| name.role == Role::Unknown)
                .filter(|_| first.left.is_some());
        }
        let value = result.map(|name| self.unknowns[name]).map_or_else(|| self.lower(first.right), Ok)?;
        self.set_place(0);
        Ok(value)
    }

    pub fn set_place(&mut self, statement: usize) {
        let Statement { left, right } = self.tree.statements[statement];
        self.builder.place =
            self.tree.branches[left.unwrap_or(right)].place.and(self.tree.branches[right].place);
    }

    /// The unknowns in a statement, each with its primes.
    fn mentions(&self, statement: usize) -> impl Iterator<Item = (usize, i64)> + Clone + use<'_> {
        let (Statement { left, right }, branches) = (self.tree.statements[statement], &self.tree.branches);
        (branches[left.unwrap_or(right)].first as usize..=right).filter_map(move |position| {
            let Item::Unknown(name) = branches[position].item else { return None };
            // y(x)' is y' too.
            let later = branches[position + 1..=right].iter().take_while(|branch| {
                branch.item == Item::Variable
                    || branch.first as usize == position && matches!(branch.item, Item::Prime | Item::Compose)
            });
            Some((name as usize, later.take(64).filter(|branch| branch.item == Item::Prime).count() as i64))
        })
    }

    /// For a left side such as `y''`, `y''(x)` or `y''(0)`: the name, the primes, and whether it is at 0.
    fn head(&self, left: usize) -> Option<(usize, i64, bool)> {
        let [first, rest @ ..] = &self.tree.branches[self.tree.subtree(left)] else { return None };
        let (Item::Unknown(name), primes) =
            (first.item, rest.iter().take_while(|branch| branch.item == Item::Prime).count())
        else {
            return None;
        };
        let is_at_zero = match &rest[primes..] {
            [] => false,
            [argument, call] if call.item == Item::Compose && argument.item == Item::Variable => false,
            [argument, call] if call.item == Item::Compose && argument.item == Item::Small(Ratio::ZERO) => {
                true
            }
            _ => return None,
        };
        Some((name as usize, primes as i64, is_at_zero))
    }

    fn system(&mut self) -> Result<System> {
        let (tree, budget) = (self.tree, self.builder.graph.budget().clone());
        let blank = Unknown { equation: NONE, explicit: None, order: 0, is_solved_for: false };
        let mut system =
            System { unknowns: List::filled(blank, tree.names.len(), &budget)?, starts: List::new(&budget) };
        let mut others = List::new(&budget);
        for (statement, sides) in tree.statements.iter().enumerate() {
            self.set_place(statement);
            match sides.left.map(|left| self.head(left)) {
                None if statement == 0 => continue,
                None => {
                    return Err(self.builder.refuse(
                        Error::Syntax,
                        format_args!("Only the first statement may lack an equals sign."),
                    ));
                }
                Some(Some((name, primes, true))) => {
                    system.starts.push(Start { name, primes, statement })?;
                    system.unknowns[name].is_solved_for = true;
                    continue;
                }
                Some(Some((name, primes, _))) if system.unknowns[name].equation == NONE => {
                    let unknown = &mut system.unknowns[name];
                    (unknown.equation, unknown.explicit) = (statement, Some(primes));
                    unknown.is_solved_for |= primes > 0;
                }
                _ => others.push(statement)?,
            }
            self.mentions(statement).for_each(|(name, primes)| {
                system.unknowns[name].order = primes.max(system.unknowns[name].order)
            });
        }
        system.starts.sort_unstable_by_key(|start| (start.name, start.primes, start.statement));

        for &statement in others.iter() {
            if !self.assign(&mut system, statement)? {
                self.set_place(statement);
                let cause = format_args!(
                    "This equation has no unknown of its own: there must be as many equations as unknowns."
                );
                return Err(self.builder.refuse(Error::Undetermined, cause));
            }
        }
        let is_open =
            |&name: &usize| tree.names[name].role == Role::Unknown && system.unknowns[name].equation == NONE;
        match (0..tree.names.len()).find(is_open) {
            Some(name) => Err(self.lacks_equation(name)),
            None => Ok(system),
        }
    }

    #[cold]
    fn lacks_equation(&mut self, name: usize) -> Stop {
        let (tree, place) = (self.tree, self.tree.names[name].place);
        let (word, is_called) =
            (tree.quote(place), tree.text[place.end as usize..].trim_start().starts_with(['(', '[']));
        self.builder.place = place;
        if tree.statements.iter().all(|statement| statement.left.is_none()) || is_called && word.len() > 2 {
            let what = if is_called { "function or input" } else { "variable, input or constant" };
            return self.builder.refuse(
                Error::Syntax,
                format_args!("The name {word} is not known: it is no {what}, and no equation defines it."),
            );
        }
        self.builder.refuse(
            Error::Undetermined,
            format_args!("The unknown {word} has no equation: there must be as many equations as unknowns."),
        )
    }

    /// Finds an unknown for a statement, by moving others along a path to one that has none.
    fn assign(&self, system: &mut System, statement: usize) -> Result<bool> {
        // Statements to place, each with the entry whose statement wants its unknown, and that unknown.
        let mut queue = List::collect([(statement, NONE, NONE)], self.builder.graph.budget())?;
        for entry in 0.. {
            let Some(&(statement, ..)) = queue.get(entry) else { break };
            for (mut name, _) in self.mentions(statement) {
                let holder = system.unknowns[name].equation;
                if holder == NONE {
                    let mut entry = entry;
                    while let Some(&(equation, before, held)) = queue.get(entry) {
                        system.unknowns[name] = Unknown {
                            equation,
                            explicit: None,
                            is_solved_for: true,
                            ..system.unknowns[name]
                        };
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

    /// Tarjan's search for strong components, each of which is solved when it is complete. An unknown that
    /// closes a cycle is solved for.
    fn solve_in_order(&mut self, system: &mut System) -> Result<()> {
        let (budget, count) = (self.builder.graph.budget().clone(), self.tree.names.len());
        let (mut edges, mut ends) = (List::new(&budget), List::new(&budget));
        for name in 0..count {
            let Unknown { equation, explicit, .. } = system.unknowns[name];
            if equation != NONE {
                edges.extend(
                    self.mentions(equation).skip(explicit.is_some().into()).map(|mention| mention.0),
                )?;
            }
            for start in system.starts_of(name) {
                edges.extend(self.mentions(start.statement).skip(1).map(|mention| mention.0))?;
            }
            ends.push(edges.len())?;
        }

        let mut visits = List::filled(
            Visit { number: NONE, earliest: NONE, is_on_path: false, is_done: false },
            count,
            &budget,
        )?;
        let (mut path, mut finished, mut number) =
            (List::<(usize, usize)>::new(&budget), List::<usize>::new(&budget), 0);
        for root in 0..count {
            let mut next = Some(root)
                .filter(|&root| system.unknowns[root].equation != NONE && visits[root].number == NONE);
            loop {
                if let Some(name) = next.take() {
                    (visits[name], number) =
                        (Visit { number, earliest: number, is_on_path: true, is_done: false }, number + 1);
                    path.push((name, name.checked_sub(1).map_or(0, |before| ends[before])))?;
                }
                let Some((name, edge)) = path.last_mut().map(|(name, edge)| (*name, edge)) else { break };
                if *edge < ends[name] {
                    let (other, visit) = (edges[*edge], visits[edges[*edge]]);
                    if visit.number == NONE {
                        next = Some(other);
                        continue;
                    }
                    *edge += 1;
                    system.unknowns[other].is_solved_for |= visit.is_on_path;
                    visits[name].earliest =
                        visits[name].earliest.min(if visit.is_done { NONE } else { visit.earliest });
                    continue;
                }
                path.pop();
                visits[name].is_on_path = false;
                finished.push(name)?;
                if visits[name].earliest == visits[name].number {
                    let start = finished.len()
                        - finished
                            .iter()
                            .rev()
                            .take_while(|&&other| visits[other].number >= visits[name].number)
                            .count();
                    finished[start..].iter().for_each(|&other| visits[other].is_done = true);
                    self.solve(system, &finished[start..])?;
                    finished.truncate(start);
                }
            }
        }
        Ok(())
    }
}
