//! What has to agree with the generated header: the committed copy, and Julia's `ccall`s.

use std::collections::BTreeMap;
use std::{env, fs};

/// The header that `build.rs` has generated.
const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/fastexp.h"));

#[test]
fn the_header_is_current() {
    if env::var_os("REFRESH_HEADER").is_some() {
        fs::write("include/fastexp.h", GENERATED).unwrap();
    }
    assert!(
        fs::read_to_string("include/fastexp.h").unwrap() == GENERATED,
        "include/fastexp.h is stale: run `make header`"
    );
}

/// The Julia type for a C declaration such as `const uint64_t *h`.
fn julia_type(function: &str, declaration: &str) -> &'static str {
    let base = declaration.split([' ', '*']).find(|word| !["", "const", "struct"].contains(word)).unwrap();
    match (base, declaration.matches('*').count()) {
        ("void", 0) => "Cvoid",
        ("fastexp_status", 0) => "Int32",
        ("int", 0) => "Cint",
        ("uint32_t", 0) => "UInt32",
        ("uint64_t", 0) => "UInt64",
        ("int64_t", 0) => "Int64",
        ("double", 0) => "Float64",
        ("void", 1) | ("int", 2) => "Ptr{Cvoid}",
        ("fastexp_int", 1) => "Ptr{RawInt}",
        ("fastexp_why", 1) => "Ref{Why}",
        ("fastexp_named_u64" | "fastexp_named_f64", 1) => "Ptr{Named}",
        ("fastexp_named_int", 1) => "Ptr{NamedInt}",
        ("fastexp_powers" | "int64_t", 1) => "Ptr{Int64}",
        ("fastexp_request", 1) => "Ref{RawRequest}",
        ("size_t", 0) => "Csize_t",
        ("size_t", 1) if declaration.starts_with("const ") => "Ptr{Csize_t}",
        ("size_t", 1) => "Ref{Csize_t}",
        ("char", 1) if declaration.contains("*out") => "Ptr{UInt8}",
        ("char", 1) => "Cstring",
        ("char", 2) => "Ptr{Cstring}",
        ("uint64_t", 1) => "Ptr{UInt64}",
        ("double", 1) if function.contains("cf64") => "Ptr{ComplexF64}",
        ("double", 1) => "Ptr{Float64}",
        ("fastexp_ctx" | "fastexp_float_ctx" | "fastexp_int_ctx" | "fastexp_ints", 1) => "Ptr{Cvoid}",
        ("fastexp_ctx" | "fastexp_float_ctx" | "fastexp_int_ctx" | "fastexp_ints", 2) => "Ref{Ptr{Cvoid}}",
        _ => panic!("no Julia type for {declaration}"),
    }
}

/// The items of a list that ends at an unmatched closing parenthesis.
fn items(text: &str) -> Vec<&str> {
    let mut items = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (i, c) in text.char_indices() {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if depth < 0 || depth == 0 && c == ',' {
            items.push(text[start..i].trim());
            start = i + 1;
        }
        if depth < 0 {
            break;
        }
    }
    items.retain(|item| !["", "void"].contains(item));
    items
}

#[test]
fn julia_calls_every_function_with_the_types_of_the_header() {
    let mut declared = BTreeMap::new();
    for declaration in
        GENERATED.split("*/\n").filter(|text| text.lines().next().is_some_and(|line| line.contains('(')))
    {
        let (front, parameters) = declaration.split_once('(').unwrap();
        // Julia has callbacks, and needs no watch. It makes whole requests, takes bits, and prints no series.
        let unused = ["watch", "formula", "expand_bits", "expand_infinity"];
        let is_called =
            |name: &&str| name.starts_with("fastexp_") && !unused.iter().any(|part| name.contains(part));
        let Some(name) = front.rsplit([' ', '*']).next().filter(is_called) else {
            continue;
        };
        declared.insert(
            name,
            [front].into_iter().chain(items(parameters)).map(|c| julia_type(name, c)).collect::<Vec<_>>(),
        );
    }

    let files = fs::read_dir("bindings/julia/src").unwrap();
    let source: String = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let mut called = BTreeMap::new();
    for call in source.split("ccall(").skip(1).map(items) {
        let name = items(&call[0][2..])[0];
        let types = items(&call[2][1..]);
        assert_eq!(call.len() - 3, types.len(), "the arguments of {name}");
        assert!(called.insert(name, [vec![call[1]], types].concat()).is_none());
    }
    assert!(declared.len() > 20);
    assert_eq!(called, declared);

    let value = |name: &str| {
        GENERATED.split(&format!("#define FASTEXP_{name} ")).nth(1).unwrap().lines().next().unwrap()
    };
    for name in ["AUTO", "BOSTAN_SCHOST", "BLOCK", "RELAXED"] {
        assert!(source.contains(&format!(" {name} = {}", value(&format!("ALGORITHM_{name}")))));
    }
    for name in GENERATED.lines().filter_map(|line| line.strip_prefix("#define FASTEXP_FUNCTION_")) {
        assert!(source.contains(&format!(" {}", name.replace(' ', " = "))));
    }
    assert!(source.contains(&format!("MAX_LEN = {}\n", value("MAX_LEN"))));
}
