//! Answers the planner's questions by short runs modulo random primes.

use std::cell::OnceCell;

use crate::error::Error;
use crate::formula::{Fault, Graph, Id, Oracle, Program, Ratio};
use crate::integer::{Task, Team, random_prime, small_fraction};
use crate::memory::List;
use crate::ring::Modulus;
use crate::series::kind::Reducible;

/// Evaluates in doubles what has irrational constants. Returns the first term that is not zero, and the first term.
pub type InDoubles<'a> = &'a dyn Fn(&Probe, &Graph, &Program) -> Result<(Option<usize>, [f64; 2]), Fault>;

pub struct Probe<'a> {
    pub team: &'a Team<'a>,
    pub inputs: &'a dyn Reducible,
    pub in_doubles: Option<InDoubles<'a>>,
    /// Two of them tell a zero, as they check a fraction in an exact result. Two more find a fraction.
    primes: [OnceCell<Modulus>; 4],
}

impl<'a> Probe<'a> {
    pub fn new(team: &'a Team, inputs: &'a dyn Reducible) -> Self {
        Self { team, inputs, in_doubles: None, primes: Default::default() }
    }

    fn prime(&self, i: usize) -> &Modulus {
        self.primes[i].get_or_init(|| Modulus::of_prime(random_prime()))
    }

    fn run<R>(
        &self,
        graph: &Graph,
        program: &Program,
        modulus: &Modulus,
        read: impl FnOnce(&[u64]) -> R,
    ) -> Result<R, Fault> {
        let mut lease = self.team.workspaces.lease()?;
        Task { graph, program, inputs: self.inputs }
            .modulo(self.team.backend, modulus, &mut lease.scratch())
            .map(read)
    }

    /// Whether a program runs over the rationals, where it failed modulo something.
    pub fn fault(&self, graph: &Graph, program: &Program) -> Option<Fault> {
        self.run(graph, program, self.prime(0), |_| ()).err()
    }

    /// Tells `report` those of a node's first terms that are exactly zero. Returns whether it can know.
    pub fn find_zeros(
        &self,
        graph: &Graph,
        node: Id,
        len: usize,
        report: &mut dyn FnMut(usize),
    ) -> Result<bool, Error> {
        if !graph[node].is_rational {
            return Ok(false);
        }
        let mut work = || {
            let (program, mut any) = (Program::new(graph, node, len)?, List::filled(0, len, graph.budget())?);
            for i in 0..2 {
                self.run(graph, &program, self.prime(i), |terms| {
                    any.iter_mut().zip(terms).for_each(|(any, term)| *any |= term)
                })?;
            }
            (0..len).filter(|&k| any[k] == 0).for_each(&mut *report);
            Ok(true)
        };
        work().map_err(|fault: Fault| fault.error)
    }
}

impl Oracle for Probe<'_> {
    fn valuation(&self, graph: &Graph, program: &Program) -> Result<Option<usize>, Fault> {
        let (root, first) = (graph[program.root()], |terms: &[u64]| terms.iter().position(|&term| term != 0));
        match self.in_doubles {
            Some(in_doubles) if !root.is_rational => Ok(in_doubles(self, graph, program)?.0),
            _ => match self.run(graph, program, self.prime(0), first)? {
                Some(0) => Ok(Some(0)),
                found => Ok(found.into_iter().chain(self.run(graph, program, self.prime(1), first)?).min()),
            },
        }
    }

    fn ratio(&self, graph: &Graph, program: &Program) -> Result<Option<Ratio>, Fault> {
        if !graph[program.root()].is_rational {
            return Ok(None);
        }
        let mut residues = [0; 4];
        for (i, residue) in residues.iter_mut().enumerate() {
            *residue = self.run(graph, program, self.prime(i), |terms| terms[0])?;
        }
        let is_right = |&(num, den): &(i64, i64), i: usize| {
            let m = self.prime(i);
            m.mul(residues[i], den as u64) == if num < 0 { m.neg(num.unsigned_abs()) } else { num as u64 }
        };
        let found = small_fraction([2, 3].map(|i| (self.prime(i), residues[i])));
        Ok(found
            .filter(|found| is_right(found, 0) && is_right(found, 1))
            .and_then(|(num, den)| Ratio::new(num, den)))
    }

    fn double(&self, graph: &Graph, program: &Program) -> Result<[f64; 2], Fault> {
        Ok(self.in_doubles.expect("only doubles are asked")(self, graph, program)?.1)
    }

    fn pause(&self) -> Result<(), Error> {
        self.team.report(0.0)
    }
}
