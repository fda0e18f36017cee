//! The calls to the library, in the kind of number that the options ask for.

use fastexp::{Context, Error, ErrorCode, FloatContext, Formula, Int, IntContext, NumberKind};

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::inputs::Input;
use crate::number::Fraction;
use crate::terms::{Expansion, Terms};

/// The search for the longest of n rows widens them up to a limit of n^3 coefficients in all. The limit is at
/// least this, so that a few rows may still be long.
const MIN_SEARCH_LIMIT: usize = 1 << 16;
/// The greatest value of the search's limit, which bounds its time if a row never ends.
const MAX_SEARCH_LIMIT: usize = 1 << 24;
/// The factor by which each step of the search widens the rows.
const WIDENING: usize = 4;

/// A callback that gets the share of the work that is done, and returns whether to go on.
pub type Progress<'a> = &'a (dyn Fn(f64) -> bool + Sync);

/// A formula with its options and inputs.
pub struct Job<'a> {
    arguments: &'a Arguments,
    inputs: &'a [Input],
    pub progress: Option<Progress<'a>>,
}

impl<'a> Job<'a> {
    pub fn new(arguments: &'a Arguments, inputs: &'a [Input]) -> Self {
        Self { arguments, inputs, progress: None }
    }

    pub fn compute(&self) -> Result<Expansion, Failure> {
        let arguments = self.arguments;
        let mut expansion = if let Some(modulus) = arguments.modulus {
            self.compute_residues(modulus)?
        } else if let Some(digits) = arguments.digits {
            self.compute_digits(digits as usize)?
        } else if arguments.float || arguments.complex {
            self.compute_doubles()?
        } else {
            self.compute_exact()?
        };
        if arguments.complex {
            expansion.terms = Terms::Complex(Box::new(expansion.terms));
        }
        Ok(expansion)
    }

    /// Returns the plan that `--explain` prints.
    pub fn plan(&self) -> Result<String, Failure> {
        let arguments = self.arguments;
        let kind = if arguments.modulus.is_some() {
            NumberKind::Residues
        } else if arguments.digits.is_some() {
            NumberKind::Digits
        } else if arguments.float || arguments.complex {
            NumberKind::Doubles
        } else {
            NumberKind::Exact
        };
        let n = arguments.n as usize;
        let context = self.int_context()?;
        let mut plan = String::new();
        self.with_formula(|formula| context.explain(n, formula.complex(arguments.complex), kind, &mut plan))?;
        Ok(plan)
    }

    /// Returns the name of the variable, or the names of both with a comma between them.
    pub fn variables(&self) -> Result<String, Failure> {
        let mut names = String::new();
        self.with_formula(|formula| formula.write_variables(&mut names))?;
        Ok(names)
    }

    /// Returns the length of the longest row of a triangle, and at least 1.
    pub fn longest_row(&self) -> Result<u64, Failure> {
        let n = self.arguments.n as usize;
        let limit = n.saturating_pow(3).clamp(MIN_SEARCH_LIMIT, MAX_SEARCH_LIMIT);
        // In most triangles, row k has about k + 1 terms.
        let rows_end = n.saturating_add(self.arguments.first as usize);
        let mut columns = rows_end.saturating_add(2);
        loop {
            let context = self.int_context()?;
            let longest = self.with_formula(|formula| context.columns(n, formula.columns(columns)))?;
            if let Some(longest) = longest {
                return Ok(longest.max(1) as u64);
            }
            columns = columns.saturating_mul(WIDENING);
            if columns.saturating_mul(n) > limit {
                return Err(Failure::Input(
                    "A row is not proven to end. Say how many terms of each you want, with --columns.".into(),
                ));
            }
        }
    }

    fn compute_exact(&self) -> Result<Expansion, Failure> {
        let n = self.arguments.n as usize;
        let context = self.int_context()?;
        let ([numerators, denominators], powers) = self.with_formula(|formula| context.expand(n, formula))?;
        Ok(Expansion { terms: Terms::Exact { numerators, denominators }, powers })
    }

    fn compute_residues(&self, modulus: u64) -> Result<Expansion, Failure> {
        let mut context = Context::new(modulus)?;
        let mut out: Vec<u64> = self.allocate_output()?;
        context.set_threads(self.arguments.threads)?;
        context.set_memory_limit(self.arguments.memory_limit);
        let powers = self.with_formula(|formula| context.expand_fractions(&mut out, formula))?;
        Ok(Expansion { terms: Terms::Residues(out), powers })
    }

    fn compute_doubles(&self) -> Result<Expansion, Failure> {
        let mut context = FloatContext::new()?;
        let mut out: Vec<f64> = self.allocate_output()?;
        context.set_memory_limit(self.arguments.memory_limit);
        let powers = if self.arguments.complex {
            let (pairs, _) = out.as_chunks_mut::<2>();
            self.with_formula(|formula| context.expand_complex_fractions(pairs, formula))?
        } else {
            self.with_formula(|formula| context.expand_fractions(&mut out, formula))?
        };
        Ok(Expansion { terms: Terms::Doubles(out), powers })
    }

    fn compute_digits(&self, digits: usize) -> Result<Expansion, Failure> {
        let bits = fastexp::bits_for_digits(digits);
        let mut exponents: Vec<i64> = self.allocate_output()?;
        let context = self.int_context()?;
        let (mantissas, powers) = self.with_formula(|formula| {
            context.expand_real(&mut exponents, bits, formula.complex(self.arguments.complex))
        })?;
        Ok(Expansion { terms: Terms::Digits { mantissas, exponents, digits }, powers })
    }

    fn int_context(&self) -> Result<IntContext, Error> {
        let mut context = IntContext::new()?;
        context.set_threads(self.arguments.threads)?;
        context.set_memory_limit(self.arguments.memory_limit);
        Ok(context)
    }

    /// Lends the formula to `work`. Its inputs are exact fractions, whatever kind of number is computed.
    fn with_formula<R>(
        &self,
        work: impl FnOnce(Formula<[Int; 2]>) -> Result<R, Error>,
    ) -> Result<R, Failure> {
        let mut fractions: Vec<Vec<[Int; 2]>> = Vec::new();
        for input in self.inputs {
            fractions.push(input.terms.iter().map(Fraction::as_ints).collect());
        }
        let mut named = Vec::new();
        for (input, terms) in self.inputs.iter().zip(&fractions) {
            named.push((input.name.as_str(), terms.as_slice()));
        }

        let mut formula = self.arguments.to_formula(&named);
        if let Some(progress) = self.progress {
            formula = formula.progress(progress);
        }
        Ok(work(formula)?)
    }

    /// Returns zeros for all numbers of the result, unless they alone would exceed the memory limit.
    fn allocate_output<T: Clone + Default>(&self) -> Result<Vec<T>, ErrorCode> {
        let arguments = self.arguments;
        let coefficients = fastexp::expansion_len(arguments.n as usize, arguments.width())?;
        let len = if arguments.complex { 2 * coefficients } else { coefficients };
        let has_limit = arguments.memory_limit > 0;
        if has_limit && len * size_of::<T>() > arguments.memory_limit {
            return Err(ErrorCode::OutOfMemory);
        }

        let mut zeros = Vec::new();
        zeros.try_reserve_exact(len).map_err(|_| ErrorCode::OutOfMemory)?;
        zeros.resize(len, T::default());
        Ok(zeros)
    }
}
