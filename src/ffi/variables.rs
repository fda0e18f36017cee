//! The names that the library takes for the variables of a text.

use std::ffi::c_char;
use std::fmt;

use super::inputs::read_names;
use super::pointers::Output;
use super::progress::Callback;
use super::request::{CallOptions, FASTEXP_FORMULA_COMPLEX, fastexp_request};
use super::status::fastexp_status;
use super::why::{explained, fastexp_why};
use crate::memory::{Budget, List, assign};

/// Text that fits into `size` bytes together with its final zero.
struct BoundedText {
    bytes: List<u8>,
    size: usize,
}

impl fmt::Write for BoundedText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.bytes.len() + text.len() >= self.size {
            return Err(fmt::Error);
        }
        self.bytes.extend_from_slice(text.as_bytes()).map_err(|_| fmt::Error)
    }
}

/// Writes to out the variables that a request's text is read with, as a C string: "q", or with columns "z,t".
/// input_names holds the names of the formula's count inputs, since an input is no variable. out has size
/// bytes; 8 more than the request's text and variables have together are always enough. Unless why is null,
/// *why is written on any refusal. This function needs no context.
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
            let inputs = read_names(input_names, count, &budget)?;
            let options = CallOptions {
                extra_flags: FASTEXP_FORMULA_COMPLEX,
                context_progress: &Callback::NONE,
                wants_powers: false,
            };
            let mut names = BoundedText { bytes: List::new(&budget), size };
            request.with_formula(&inputs, options, refuse, |formula| formula.write_variables(&mut names))?;
            // `assign` pads with zeros, which ends the C string.
            let string = &mut out.into_slice()[..=names.bytes.len()];
            assign(string, &names.bytes);
            Ok(())
        })
    }
}
