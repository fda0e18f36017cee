//! The C interface: pointers to slices, errors to statuses, and the one panic guard.
//!
//! The doc comments of public items here are the text of `include/fastexp.h`, and its opening rules
//! (in `cbindgen.toml`) are the safety contract of every function.

#![allow(non_camel_case_types, rustdoc::broken_intra_doc_links, rustdoc::invalid_html_tags)]

mod algebraic;
mod context;
mod float;
mod float_context;
mod formula;
mod integer;
mod integer_context;
mod pointers;
mod request;
mod series;
mod status;
mod variables;
mod why;
