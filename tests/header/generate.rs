//! The C header, from `src/ffi/`. As a build script this would delay every first build.

use std::error::Error;
use std::fs;

/// The files of `src/ffi/` in the order of the header, each with the heading of its functions.
const SOURCES: [(&str, &str); 11] = [
    ("status", "Statuses and the version"),
    ("context", "Contexts for one modulus"),
    ("series", "Series modulo the modulus"),
    ("algebraic", "Roots, composition and elementary functions modulo the modulus"),
    ("float_context", "Contexts for floating point"),
    ("float", "Series in floating point"),
    ("integer_context", "Contexts for exact integers"),
    ("integer", "Series over the integers"),
    ("formula", "Formulas and equations"),
    ("variables", "The variables of a formula"),
    ("why", "The particulars of a refusal"),
];

pub fn header() -> Result<String, Box<dyn Error>> {
    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    let mut version = String::new();
    for (part, number) in ["MAJOR", "MINOR", "PATCH"].iter().zip(env!("CARGO_PKG_VERSION").split('.')) {
        version += &format!("\n#define FASTEXP_VERSION_{part} {number}");
    }
    config.after_includes = Some(version);

    let paths = SOURCES.map(|(name, _)| format!("src/ffi/{name}.rs"));
    let builder = cbindgen::Builder::new().with_config(config).with_src("src/ffi/request.rs");
    let builder = paths.iter().fold(builder, cbindgen::Builder::with_src);
    let mut text = Vec::new();
    builder.generate()?.write(&mut text);

    let mut paragraphs: Vec<_> =
        String::from_utf8(text)?.replace("\n\n ", "\n ").split("\n\n").map(tighten_comment).collect();
    for (path, (_, heading)) in paths.iter().zip(SOURCES) {
        let source = fs::read_to_string(path)?;
        let exported = source.split("no_mangle").nth(1).and_then(|rest| rest.split(" fn ").nth(1));
        let first = exported.and_then(|rest| rest.split_inclusive('(').next());
        let place =
            paragraphs.iter().position(|paragraph| first.is_some_and(|first| paragraph.contains(first)));
        paragraphs
            .insert(place.ok_or("a file of src/ffi has no function")?, format!("/* ==== {heading} ==== */"));
    }
    Ok(paragraphs.join("\n\n"))
}

/// cbindgen gives each end of a comment a line of its own.
fn tighten_comment(paragraph: &str) -> String {
    match paragraph.strip_prefix("/*\n").and_then(|rest| rest.split_once("\n */")) {
        Some((comment, item)) => format!("/*{} */{item}", comment.replace('\n', "\n *")),
        None => paragraph.to_owned(),
    }
}
