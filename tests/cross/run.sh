#!/usr/bin/env bash
# run.sh [neon] [avx512] [windows] [macos]: other machines' code, run under emulation or only linked.
set -euo pipefail
cd "$(dirname "$0")/../.."
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CROSS_RUST=$target/cross-rust CARGO_TARGET_DIR=$target/cross
cargo=$PWD/scripts/cross-cargo.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

neon() {
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
    local test=("$cargo" test --locked --release --target aarch64-unknown-linux-gnu --test c_interface --test backend --test process)
    "${test[@]}" -- --skip many_threads --skip a_stack --skip a_caller --skip a_child
}

avx512() {
    RUSTC_WORKSPACE_WRAPPER=$PWD/tests/cross/avx512-rustc.sh CARGO_TARGET_DIR=$target/avx512 EXPECTED_BACKEND=avx512 \
        cargo test --locked --test c_interface --test backend --test float_tails --test integers
}

windows() {
    local triple=x86_64-pc-windows-gnu example
    "$cargo" -V
    # Cargo does not build the two start-up objects, which hold nothing on this target.
    mkdir -p "$CROSS_RUST/usr/lib/rustlib/$triple/lib"
    for object in rsbegin rsend; do
        x86_64-w64-mingw32-gcc -c -x c /dev/null -o "$CROSS_RUST/usr/lib/rustlib/$triple/lib/$object.o"
    done
    "$cargo" build --locked --release --target $triple
    cp "$CARGO_TARGET_DIR/$triple/release/fastexp.dll" "$work"
    # Wine 8 lacks the DLL that Rust's standard library takes random numbers from. fastexp needs none.
    echo '__declspec(dllexport) int ProcessPrng(void) { return 0; }' |
        x86_64-w64-mingw32-gcc -shared -x c - -o "$work/bcryptprimitives.dll"
    export WINEPREFIX=$target/wine WINEDEBUG=-all
    for example in $(make -s -C c-examples list) exp_stdin; do
        x86_64-w64-mingw32-gcc -std=c99 -O2 -Wall -Werror -Iinclude "c-examples/$example.c" "$work/fastexp.dll" -o "$work/$example.exe"
        printf '\xff\xfe2\0\r\0\n\0000\0 \0007\0' | wine "$work/$example.exe"
    done
    wineserver -k || true
    "$target/venv/bin/python" -m ziglang cc -target x86_64-windows-msvc -ffreestanding -nostdlib -Wall -Werror -c -x c include/fastexp.h -o "$work/header.obj"
}

macos() {
    # Cargo builds everything again when the linker moves, so this folder stays.
    local arch tools=$target/macos-tools
    mkdir -p "$tools"
    # Rust links libiconv, which Zig's copy of the system's libraries lacks and fastexp does not call.
    printf '%s\n' '--- !tapi-tbd' 'tbd-version: 4' 'targets: [ x86_64-macos, arm64-macos ]' \
        'install-name: /usr/lib/libiconv.2.dylib' ... >"$tools/libiconv.tbd"
    export CARGO_PROFILE_RELEASE_STRIP=none
    for arch in aarch64 x86_64; do
        local cc=$tools/$arch-cc
        printf '#!/bin/sh\nexec "%s" -m ziglang cc -target %s-macos -L"%s" "$@"\n' "$target/venv/bin/python" $arch "$tools" >"$cc"
        chmod +x "$cc"
        export "CARGO_TARGET_${arch^^}_APPLE_DARWIN_LINKER=$cc"
        local make=(make -s CARGO="$cargo" CARGO_BUILD_TARGET="$arch-apple-darwin" SYSTEM=Darwin CC="$cc"
            NM=llvm-nm-22 AR=llvm-ar-22 INSTALL_NAME_TOOL=llvm-install-name-tool-22)
        "${make[@]}" install PREFIX="$work/$arch"
        "${make[@]}" -C c-examples all GMP=
        "$cc" c-examples/bell.c -I"$work/$arch/include" -L"$work/$arch/lib" -lfastexp -o "$work/bell"
        llvm-otool-22 -L "$work/bell" | grep "$work/$arch/lib/libfastexp.1.dylib"
    done
}

(($#)) || set -- neon avx512 windows macos
for platform in "$@"; do
    echo "== $platform"
    ("$platform")
done
