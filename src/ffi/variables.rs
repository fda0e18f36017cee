//! The names that the library takes for the variables of a text.

use std::ffi::c_char;
use std::fmt;

use super::inputs::named;
use super::pointers::{Output, input};
use super::progress::Callback;
use super::request::{FASTEXP_FORMULA_COMPLEX, fastexp_request};
use super::status::fastexp_status;
use super::why::{explained, fastexp_why};
use crate::memory::{Budget, List, assign};

/// Text that leaves room for its final zero in so many bytes.
struct Bounded {
    bytes: List<u8>,
    size: usize,
}

impl fmt::Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.bytes.len() + text.len() >= self.size {
            return Err(fmt::Error);
        }
        self.bytes.extend_from_slice(text.as_bytes()).map_err(|_| fmt::Error)
    }
}

/// Writes the variables that a request's text is read with, as a C string in the form of its field `variables`: "q",
/// or with columns "z,t". input_names are those of the formula's inputs, since an input is no variable. out has size
/// bytes, and 8 more than the text and the field have together are always enough. It needs no context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_variables(
    out: *mut c_char,
    size: usize,
    request: *const fastexp_request,
    input_names: *const *const c_char,
    count: usize,
    why: *mut fastexp_why,
) -> fastexp_status {
    // SAFETY: the caller keeps the header's rules, and the inputs are not used once the output is written.
    unsafe {
        explained(why, |refuse| {
            let request = fastexp_request::read(request, refuse)?;
            let out = Output::new(out.cast::<u8>(), size)?;
            let budget = Budget::new()?;
            let without_terms =
                input(input_names, count, count)?.iter().map(|&name| (name, std::ptr::null::<u8>(), 0));
            let inputs = named(without_terms, &budget)?;
            let mut names = Bounded { bytes: List::new(&budget), size };
            request.with(
                (FASTEXP_FORMULA_COMPLEX, &Callback::NONE),
                (&inputs, false),
                refuse,
                |formula| formula.write_variables(&mut names),
            )?;
            assign(&mut out.into_slice()[..=names.bytes.len()], &names.bytes);
            Ok(())
        })
    }
}
