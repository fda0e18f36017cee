#!/usr/bin/env bash
# The formatter, linter and type checker of each language. Julia's methods and types are checked in its tests.
set -euxo pipefail
target=$(realpath "${CARGO_TARGET_DIR:-target}")

# In a folder of their own, these builds never hold the lock that the tests wait for.
builds=$target/lint

cargo fmt --check --all
cargo clippy --locked --workspace --all-targets --target-dir "$builds" -- -D warnings
cargo clippy --locked --lib --no-default-features --target-dir "$builds" -- -D warnings
python3 scripts/layers.py
# Clippy knows only this machine's target, and the AArch64 code must not rot.
RUSTFLAGS='-D warnings' scripts/cross-cargo.sh check --locked --lib --target aarch64-unknown-linux-gnu --target-dir "$target/cross-check"
cargo fmt --check --manifest-path fuzz/Cargo.toml
cargo clippy --manifest-path fuzz/Cargo.toml --target-dir "$builds" -- -D warnings

warnings=(-fsyntax-only -Wall -Wextra -Wpedantic -Wconversion -Werror -Iinclude)
cc -std=c99 "${warnings[@]}" -x c include/fastexp.h c-examples/*.c
for standard in c++11 c++20; do
    c++ -std=$standard "${warnings[@]}" -x c++ include/fastexp.h include/fastexp.hpp bindings/cpp/*.cpp
done
cppcheck -q --error-exitcode=1 --enable=warning,portability,performance --inline-suppr -Iinclude \
    c-examples benches/against.c benches/compare bindings/cpp tests/install

test -z "$(gofmt -l bindings/go)"
# Vetting compiles against the header but links nothing, so a stub of the .pc file serves.
mkdir -p "$target/lint"
printf 'Name: fastexp\nDescription: header only\nVersion: 0\nCflags: -I%s/include\n' "$PWD" >"$target/lint/fastexp.pc"
(cd bindings/go && PKG_CONFIG_PATH=$target/lint go vet ./...)

"$target/venv/bin/ruff" check --no-cache bindings/python benches scripts tests/install
"$target/venv/bin/ruff" format --no-cache --check bindings/python benches scripts tests/install
MYPYPATH=bindings/python "$target/venv/bin/mypy" --strict --cache-dir "$target/lint/mypy" bindings/python/{fastexp,example.py} benches/*.py scripts/*.py

shellcheck -x .ci/run packaging/*.sh scripts/*.sh c-examples/*.sh tests/*/*.sh
