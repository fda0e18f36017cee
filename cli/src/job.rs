//! The formula in the kind of number that was asked for.

use fastexp::{Context, Error, ErrorCode, FloatContext, Formula, Int, IntContext, NumberKind, Powers};

use crate::arguments::Arguments;
use crate::decimal;
use crate::failure::Failure;
use crate::number::Fraction;
use crate::terms::Terms;

pub type Inputs = [(String, Vec<Fraction>)];
pub type Progress<'a> = Option<&'a (dyn Fn(f64) -> bool + Sync)>;

/// The most numbers that the search for a triangle's width takes.
const MAX_TRIANGLE: usize = 1 << 24;

pub struct Job<'a> {
    pub arguments: &'a Arguments,
    pub inputs: &'a Inputs,
    pub progress: Progress<'a>,
}

impl<'a> Job<'a> {
    pub fn compute(&self) -> Result<(Terms, Powers), Failure> {
        let &Arguments { modulus, digits, float, complex, n, .. } = self.arguments;
        let (parts, powers) = match (modulus, digits) {
            (Some(modulus), _) => self.residues(modulus)?,
            (_, Some(digits)) => self.digits(digits as usize)?,
            _ if float || complex => self.doubles()?,
            _ => {
                let (parts, powers) = self.exactly(|context, formula| context.expand(n as usize, formula))?;
                (Terms::Exact(parts), powers)
            }
        };
        Ok((if complex { Terms::Complex(parts.into()) } else { parts }, powers))
    }

    pub fn plan(&self) -> Result<String, Failure> {
        let &Arguments { n, modulus, float, complex, digits, .. } = self.arguments;
        let mut plan = String::new();
        let kind = match (modulus, digits) {
            (Some(_), _) => NumberKind::Residues,
            (_, Some(_)) => NumberKind::Digits,
            _ if float || complex => NumberKind::Doubles,
            _ => NumberKind::Exact,
        };
        self.exactly(|context, formula| {
            context.explain(n as usize, formula.complex(complex), kind, &mut plan)
        })?;
        Ok(plan)
    }

    /// The names of the variables, with a comma between two.
    pub fn variables(&self) -> Result<String, Failure> {
        let mut names = String::new();
        self.with(|formula| formula.write_variables(&mut names))?;
        Ok(names)
    }

    /// The length of the longest row of a triangle.
    pub fn longest_row(&self) -> Result<u64, Failure> {
        let n = self.arguments.n as usize;
        let mut columns = n.saturating_add(self.arguments.first as usize).saturating_add(2);
        loop {
            if let Some(longest) =
                self.exactly(|context, formula| context.columns(n, formula.columns(columns)))?
            {
                return Ok(longest.max(1) as u64);
            }
            columns = columns.saturating_mul(4);
            if columns.saturating_mul(n) > MAX_TRIANGLE.min(n.saturating_pow(3).max(1 << 16)) {
                return Err(Failure::Input(
                    "A row is not proven to end. Say how many terms of each you want, with --columns.".into(),
                ));
            }
        }
    }

    fn residues(&self, modulus: u64) -> Result<(Terms, Powers), Failure> {
        let mut context = Context::new(modulus)?;
        let mut out = self.zeros()?;
        context.set_threads(self.arguments.threads)?;
        context.set_memory_limit(self.arguments.memory_limit);
        let powers = self.with(|formula| context.expand_fractions(&mut out, formula))?;
        Ok((Terms::Residues(out), powers))
    }

    fn doubles(&self) -> Result<(Terms, Powers), Failure> {
        let mut context = FloatContext::new()?;
        let mut out = self.zeros()?;
        context.set_memory_limit(self.arguments.memory_limit);
        let powers = if self.arguments.complex {
            self.with(|formula| context.expand_complex_fractions(out.as_chunks_mut().0, formula))?
        } else {
            self.with(|formula| context.expand_fractions(&mut out, formula))?
        };
        Ok((Terms::Doubles(out), powers))
    }

    fn digits(&self, digits: usize) -> Result<(Terms, Powers), Failure> {
        let bits = decimal::bits_for(digits);
        let mut exponents = self.zeros()?;
        let (mantissas, powers) = self.exactly(|context, formula| {
            context.expand_real(&mut exponents, bits, formula.complex(self.arguments.complex))
        })?;
        Ok((Terms::Digits { mantissas, exponents, digits }, powers))
    }

    fn exactly<R>(
        &self,
        work: impl FnOnce(&IntContext, Formula<[Int; 2]>) -> Result<R, Error>,
    ) -> Result<R, Failure> {
        let mut context = IntContext::new()?;
        context.set_threads(self.arguments.threads)?;
        context.set_memory_limit(self.arguments.memory_limit);
        self.with(|formula| work(&context, formula))
    }

    /// Lends `work` the formula, with its inputs as the exact numbers that they are.
    fn with<R>(&self, work: impl FnOnce(Formula<[Int; 2]>) -> Result<R, Error>) -> Result<R, Failure> {
        let ints = |terms: &'a [Fraction]| terms.iter().map(Fraction::ints).collect::<Vec<_>>();
        let converted: Vec<_> =
            self.inputs.iter().map(|(name, terms)| (name.as_str(), ints(terms))).collect();
        let named: Vec<_> = converted.iter().map(|(name, terms)| (*name, &terms[..])).collect();
        let formula = self.arguments.formula(&named);
        Ok(work(
            self.progress
                .map_or_else(|| self.arguments.formula(&named), |progress| formula.progress(progress)),
        )?)
    }

    /// Room for the result, which counts against the memory limit.
    fn zeros<T: Clone + Default>(&self) -> Result<Vec<T>, ErrorCode> {
        let &Arguments { n, complex, memory_limit, .. } = self.arguments;
        let len = (n as usize).checked_mul(self.arguments.width()).filter(|&len| len <= fastexp::MAX_LEN);
        let len = len.ok_or(ErrorCode::TooLong)? << u8::from(complex);
        let mut zeros = Vec::new();
        if (1..len * size_of::<T>()).contains(&memory_limit) {
            return Err(ErrorCode::OutOfMemory);
        }
        zeros.try_reserve_exact(len).map_err(|_| ErrorCode::OutOfMemory)?;
        zeros.resize(len, T::default());
        Ok(zeros)
    }
}
