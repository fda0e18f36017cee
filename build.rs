//! Generates the C header into `OUT_DIR`. A test compares the committed `include/fastexp.h` with it.

use std::env;
use std::error::Error;
use std::path::Path;

/// In the order that the header lists them.
const SOURCES: [&str; 8] =
    ["status", "context", "series", "algebraic", "float_context", "float", "integer_context", "integer"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");

    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    let mut version = String::new();
    for part in ["MAJOR", "MINOR", "PATCH"] {
        version +=
            &format!("\n#define FASTEXP_VERSION_{part} {}", env::var(format!("CARGO_PKG_VERSION_{part}"))?);
    }
    config.after_includes = Some(version);

    let builder = cbindgen::Builder::new().with_config(config);
    let builder =
        SOURCES.iter().fold(builder, |builder, name| builder.with_src(format!("src/ffi/{name}.rs")));
    builder.generate()?.write_to_file(Path::new(&env::var("OUT_DIR")?).join("fastexp.h"));
    Ok(())
}
