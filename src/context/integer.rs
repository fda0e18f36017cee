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
/// let zero = Int::default();
/// let one = Int::new(&[1], false);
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
    /// Makes a context on the backend that [`Context::new`](super::Context::new) would take.
    pub fn new() -> Result<Self, Error> {
        let backend = Backend::from_environment()?;
        Ok(Self::on(backend)?)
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

    /// Sets a callback that each call runs now and then, on the calling thread, with the share that is done.
    /// If the callback returns `false`, the call ends with [`ErrorCode::Cancelled`].
    pub fn set_progress(&mut self, progress: Option<Box<dyn Fn(f64) -> bool + Send + Sync>>) {
        self.progress = progress;
    }

    /// Returns the b with Σ `b[k]`·x^k/k! = exp(Σ `a[k]`·x^k/k!), for `a[0]` = 0.
    pub fn exp_egf(&self, n: usize, a: &[Int]) -> Result<Ints, Error> {
        self.compute_from_slice(IntFunction::ExpEgf, n, a)
    }

    /// Returns the a that [`exp_egf`](Self::exp_egf) takes to b, for `b[0]` = 1.
    pub fn log_egf(&self, n: usize, b: &[Int]) -> Result<Ints, Error> {
        self.compute_from_slice(IntFunction::LogEgf, n, b)
    }

    /// Returns the product over k ≥ 1 of (1 − x^k)^(−`c[k]`), for `c[0]` = 0.
    pub fn euler_transform(&self, n: usize, c: &[Int]) -> Result<Ints, Error> {
        self.compute_from_slice(IntFunction::Euler, n, c)
    }

    /// Returns the c whose Euler transform is a, for `a[0]` = 1.
    pub fn inverse_euler_transform(&self, n: usize, a: &[Int]) -> Result<Ints, Error> {
        self.compute_from_slice(IntFunction::InverseEuler, n, a)
    }

    pub(crate) fn budget(&self) -> &Budget {
        self.workspaces.budget()
    }

    /// Reports the share that is `done` to the callback, if there is one. Returns whether the call may go on.
    pub(super) fn goes_on(&self, done: f64) -> bool {
        self.progress.as_ref().is_none_or(|progress| progress(done))
    }

    pub(super) fn resources<'a>(&'a self, progress: ProgressFn<'a>) -> Resources<'a> {
        Resources { progress, ..Resources::new(self.backend, &self.pool, &self.workspaces) }
    }

    fn compute_from_slice(&self, function: IntFunction, n: usize, a: &[Int]) -> Result<Ints, Error> {
        let input = Input { len: a.len().min(n), term: &|k| a[k] };
        self.compute(function, n, input, &|done| self.goes_on(done))
    }

    /// Computes `n` coefficients of a function, for an input of at most `n` terms.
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
            let ints = integer::compute(&resources, &self.primes, function, input, n, scratch)?;
            result = Some(ints);
            Ok(())
        };
        self.workspaces.run(|| {}, work).map_err(|code| explain(function, input, code))?;
        Ok(result.expect("the work succeeded"))
    }
}

/// What a refusal says of a function.
struct Description {
    name: &'static str,
    input_name: &'static str,
    /// The constant term that the input must have.
    constant_term: u64,
}

fn describe(function: IntFunction) -> Description {
    match function {
        IntFunction::ExpEgf => Description { name: "exp_egf", input_name: "a", constant_term: 0 },
        IntFunction::LogEgf => Description { name: "log_egf", input_name: "b", constant_term: 1 },
        IntFunction::Euler => Description { name: "euler_transform", input_name: "c", constant_term: 0 },
        IntFunction::InverseEuler => {
            Description { name: "inverse_euler_transform", input_name: "a", constant_term: 1 }
        }
    }
}

/// Returns the error with this `code`, and the sentence that names its cause.
#[cold]
fn explain(function: IntFunction, input: Input, code: ErrorCode) -> Error {
    let Description { name, input_name, constant_term } = describe(function);
    if code != ErrorCode::ConstantTerm {
        return Error::plain_in(code, name);
    }
    let refuse = |value: fmt::Arguments| {
        let cause =
            format_args!("the constant term of {input_name} must be {constant_term}, but it is {value}");
        Error::in_function(code, name, cause)
    };
    let first = if input.len > 0 { (input.term)(0) } else { Int::default() };
    let sign = if first.is_negative() { "-" } else { "" };
    match first.limbs() {
        [] => refuse(format_args!("0")),
        [size] => refuse(format_args!("{sign}{size}")),
        limbs => {
            let bits = u64::BITS as usize * (limbs.len() - 1);
            refuse(format_args!("above 2^{bits} in size"))
        }
    }
}

impl fmt::Debug for IntContext {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("IntContext").field("backend", &self.backend.name()).finish_non_exhaustive()
    }
}
