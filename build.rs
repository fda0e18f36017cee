//! Generates the C header from `src/ffi/` with cbindgen.
//!
//! A build must not write to the sources, so the header goes to Cargo's `OUT_DIR`. `make header` copies it to
//! `include/`, and `tests/header.rs` checks that this copy is current.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The files of `src/ffi/` in the order of the header, each with the heading of its functions.
const SECTIONS: [(&str, &str); 15] = [
    ("context", "Contexts for one modulus"),
    ("exp", "The exponential"),
    ("status", "Statuses and the version"),
    ("settings", "Settings of a context for one modulus"),
    ("series", "Series modulo the modulus"),
    ("algebraic", "Roots, composition and elementary functions modulo the modulus"),
    ("polynomial", "Whole polynomials modulo the modulus"),
    ("float_context", "Contexts for floating point"),
    ("float", "Series in floating point"),
    ("integer_context", "Contexts for exact integers"),
    ("integer", "Series over the integers"),
    ("formula", "Formulas and equations"),
    ("variables", "The variables of a formula"),
    ("rules", "What a caller needs to allocate or to print the result of a formula"),
    ("why", "The particulars of a refusal"),
];
/// The files of `src/ffi/` that have types and constants, but no function.
const TYPES: [&str; 3] = ["progress", "inputs", "request"];
/// How the definitions end that the first two sections need.
const NEEDED_FIRST: [&str; 3] = [" fastexp_ctx;", " fastexp_status;", "FASTEXP_OK 0"];

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=cbindgen.toml");
    println!("cargo::rerun-if-changed=src/ffi");

    let declarations = run_cbindgen()?;
    let mut paragraphs = split_into_paragraphs(&declarations);
    insert_headings(&mut paragraphs)?;
    postpone_definitions(&mut paragraphs)?;

    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("Cargo has not set OUT_DIR")?);
    fs::write(folder.join("fastexp.h"), paragraphs.join("\n\n"))?;
    Ok(())
}

fn source_path(name: &str) -> String {
    format!("src/ffi/{name}.rs")
}

/// Returns the header as cbindgen writes it.
fn run_cbindgen() -> Result<String> {
    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    config.after_includes = Some(version_macros());

    let mut builder = cbindgen::Builder::new().with_config(config);
    for name in TYPES {
        builder = builder.with_src(source_path(name));
    }
    for (name, _) in SECTIONS {
        builder = builder.with_src(source_path(name));
    }
    let mut text = Vec::new();
    builder.generate()?.write(&mut text);
    Ok(String::from_utf8(text)?)
}

fn version_macros() -> String {
    let numbers = env!("CARGO_PKG_VERSION").split('.');
    let mut macros = String::new();
    for (part, number) in ["MAJOR", "MINOR", "PATCH"].iter().zip(numbers) {
        macros += &format!("\n#define FASTEXP_VERSION_{part} {number}");
    }
    macros
}

/// Returns each declaration together with its comment.
fn split_into_paragraphs(header: &str) -> Vec<String> {
    // A blank line inside a comment or a struct does not end a paragraph.
    let joined = header.replace("\n\n ", "\n ");
    joined.split("\n\n").map(tighten_comment).collect()
}

/// Joins the ends of a comment to its text, since cbindgen gives each a line of its own.
fn tighten_comment(paragraph: &str) -> String {
    match paragraph.strip_prefix("/*\n").and_then(|rest| rest.split_once("\n */")) {
        Some((comment, item)) => format!("/*{} */{item}", comment.replace('\n', "\n *")),
        None => paragraph.to_owned(),
    }
}

/// Puts each section's heading before the first function of its file.
fn insert_headings(paragraphs: &mut Vec<String>) -> Result<()> {
    for (name, heading) in SECTIONS {
        let source = fs::read_to_string(source_path(name))?;
        let function = first_exported_function(&source).ok_or("a section has no function")?;
        let place = find_code(paragraphs, &format!("{function}("))?;
        paragraphs.insert(place, format!("/* ==== {heading} ==== */"));
    }
    Ok(())
}

fn first_exported_function(source: &str) -> Option<&str> {
    let (_, exported) = source.split_once("no_mangle")?;
    let (_, signature) = exported.split_once(" fn ")?;
    let (name, _) = signature.split_once('(')?;
    Some(name)
}

/// Moves the types and constants behind the exponential, except for those that it needs. cbindgen writes them
/// all before the first function.
fn postpone_definitions(paragraphs: &mut Vec<String>) -> Result<()> {
    let start = find_code(paragraphs, "FASTEXP_VERSION_MAJOR")? + 1;
    let end = find_code(paragraphs, "extern \"C\" {")?;
    let is_needed = |paragraph: &String| NEEDED_FIRST.iter().any(|tail| paragraph.ends_with(tail));
    let (needed, postponed): (Vec<_>, Vec<_>) = paragraphs.drain(start..end).partition(is_needed);
    paragraphs.splice(start..start, needed);

    let place = find_code(paragraphs, "fastexp_exp_u64(")? + 1;
    let next_heading = paragraphs[place..].iter().position(|paragraph| paragraph.starts_with("/* ===="));
    let place = place + next_heading.ok_or("no section follows the exponential")?;
    paragraphs.insert(place, "/* ==== Constants and types ==== */".to_owned());
    paragraphs.splice(place + 1..place + 1, postponed);
    Ok(())
}

/// Returns the index of the first paragraph that has `text` outside its comment.
fn find_code(paragraphs: &[String], text: &str) -> Result<usize> {
    let has_text = |paragraph: &String| {
        let code = if paragraph.starts_with("/*") {
            paragraph.split_once("*/").map_or("", |(_, code)| code)
        } else {
            paragraph
        };
        code.contains(text)
    };
    Ok(paragraphs.iter().position(has_text).ok_or(format!("the header lacks {text}"))?)
}
