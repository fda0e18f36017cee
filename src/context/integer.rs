//! The context for exact integers.

use std::fmt;

use super::check_len;
use crate::error::{Error, ErrorCode, Result};
use crate::integer::{self, Input, Int, IntFunction, Ints, Primes, ProgressFn, Resources};
use crate::lanes::{Backend, DefaultFloatMode};
use crate::memory::{Budget, Scratch, Workspaces};
use crate::threads::Pool;

/// Series over the integers, computed modulo as many primes as a proven bound asks for.
///
/// The rules of [`Context`](super::Context) on lengths, threads and errors hold here too, but each
/// function returns its `n` coefficients.
///
/// ```
/// use fastexp::{Int, IntContext};
///
/// let (zero, one) = (Int::default(), Int::new(&[1], false));
/// let bell = IntContext::new()?.exp_egf(6, &[zero, one, one, one, one, one])?;
/// assert_eq!(bell.get(5), Some(Int::new(&[52], false)));
/// # Ok::<(), fastexp::Error>(())
/// ```
pub struct IntContext {
    backend: Backend,
    pool: Pool,
    pub(super) workspaces: Workspaces,
    pub(super) primes: Primes,
    pub(super) progress: Option<Box<dyn Fn(f64) -> bool + Send + Sync>>,
}

impl IntContext {
    /// A context on the backend that [`Context::new`](super::Context::new) would take.
    pub fn new() -> Result<Self, Error> {
        Ok(Self::on(Backend::from_environment()?)?)
    }

    pub(crate) fn on(backend: Backend) -> Result<Self> {
        Ok(Self {
            backend,
            pool: Pool::default(),
            workspaces: Workspaces::new()?,
            primes: Primes::default(),
            progress: None,
        })
    }

    /// Shares out the primes among up to this many threads. The default is 1, and 0 takes all cores.
    pub fn set_threads(&mut self, threads: usize) -> Result<(), Error> {
        self.pool = Pool::new(threads)?;
        Ok(())
    }

    /// Caps the bytes held in scratch and in results that are being built.
    /// The default, 0, stands for what the system can give, and `usize::MAX` for no cap.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.workspaces.set_limit(bytes, || {});
    }

    /// Has calls tell `progress` now and then, on the calling thread, the share that is done. If it
    /// returns `false`, the call ends with [`ErrorCode::Cancelled`](crate::Error::Cancelled).
    pub fn set_progress(&mut self, progress: Option<Box<dyn Fn(f64) -> bool + Send + Sync>>) {
        self.progress = progress;
    }

    /// The b with Σ `b[k]`·x^k/k! = exp(Σ `a[k]`·x^k/k!), for `a[0]` = 0.
    pub fn exp_egf(&self, n: usize, a: &[Int]) -> Result<Ints, Error> {
        self.on_slice(IntFunction::ExpEgf, n, a)
    }

    /// The a that [`exp_egf`](Self::exp_egf) takes to b, for `b[0]` = 1.
    pub fn log_egf(&self, n: usize, b: &[Int]) -> Result<Ints, Error> {
        self.on_slice(IntFunction::LogEgf, n, b)
    }

    /// The product over k ≥ 1 of (1 − x^k)^(−`c[k]`), for `c[0]` = 0.
    pub fn euler_transform(&self, n: usize, c: &[Int]) -> Result<Ints, Error> {
        self.on_slice(IntFunction::Euler, n, c)
    }

    /// The c whose Euler transform is a, for `a[0]` = 1.
    pub fn inverse_euler_transform(&self, n: usize, a: &[Int]) -> Result<Ints, Error> {
        self.on_slice(IntFunction::InverseEuler, n, a)
    }

    pub(crate) fn budget(&self) -> &Budget {
        self.workspaces.budget()
    }

    pub(super) fn goes_on(&self, done: f64) -> bool {
        self.progress.as_ref().is_none_or(|progress| progress(done))
    }

    pub(super) fn resources<'a>(&'a self, progress: ProgressFn<'a>) -> Resources<'a> {
        Resources { progress, ..Resources::new(self.backend, &self.pool, &self.workspaces) }
    }

    fn on_slice(&self, function: IntFunction, n: usize, a: &[Int]) -> Result<Ints, Error> {
        self.compute(function, n, Input { len: a.len().min(n), term: &|k| a[k] }, &|done| self.goes_on(done))
    }

    /// For an input of at most `n` terms.
    pub(crate) fn compute(
        &self,
        function: IntFunction,
        n: usize,
        input: Input,
        progress: ProgressFn,
    ) -> Result<Ints, Error> {
        check_len(n)?;
        let _mode = DefaultFloatMode::enter();
        let mut result = None;
        let resources = self.resources(progress);
        let work = |scratch: Scratch| {
            integer::compute(&resources, &self.primes, function, input, n, scratch)
                .map(|ints| result = Some(ints))
        };
        self.workspaces.run(|| {}, work).map_err(|error| self.refusal(function, input, error))?;
        Ok(result.expect("the work succeeded"))
    }

    #[cold]
    fn refusal(&self, function: IntFunction, input: Input, error: ErrorCode) -> Error {
        let (name, series, constant) = match function {
            IntFunction::ExpEgf => ("exp_egf", "a", 0),
            IntFunction::LogEgf => ("log_egf", "b", 1),
            IntFunction::Euler => ("euler_transform", "c", 0),
            IntFunction::InverseEuler => ("inverse_euler_transform", "a", 1),
        };
        if error != ErrorCode::ConstantTerm {
            return Error::plain_in(error, name);
        }
        let first = if input.len > 0 { (input.term)(0) } else { Int::default() };
        let say = |value: fmt::Arguments| {
            let cause = format_args!("the constant term of {series} must be {constant}, but it is {value}");
            Error::in_function(error, name, cause)
        };
        let sign = if first.is_negative() { "-" } else { "" };
        match first.limbs() {
            [] | [_] => say(format_args!("{sign}{}", first.limbs().first().unwrap_or(&0))),
            limbs => say(format_args!("above 2^{} in size", 64 * (limbs.len() - 1))),
        }
    }
}

impl fmt::Debug for IntContext {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("IntContext").field("backend", &self.backend.name()).finish_non_exhaustive()
    }
}
