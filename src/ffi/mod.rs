//! The C interface: pointers to slices, errors to statuses, and the one panic guard.
//!
//! The doc comments of public items here are the text of `include/fastexp.h`, in the order that
//! `build.rs` gives. The header's opening rules, which come from `cbindgen.toml`, are the safety
//! contract of every function.

#![allow(non_camel_case_types, rustdoc::broken_intra_doc_links, rustdoc::invalid_html_tags)]

mod algebraic;
mod causes;
mod context;
mod exp;
mod float;
mod float_context;
#[cfg(feature = "formula")]
mod formula;
#[cfg(feature = "formula")]
mod inputs;
mod integer;
mod integer_context;
mod pointers;
mod polynomial;
mod progress;
#[cfg(feature = "formula")]
mod request;
#[cfg(feature = "formula")]
mod rules;
mod series;
mod settings;
mod status;
#[cfg(feature = "formula")]
mod variables;
#[cfg(feature = "formula")]
mod whole_terms;
mod why;
