#!/usr/bin/env bash
# Cargo for any target, on Debian 12. It unpacks Debian's Rust and its sources under the target folder,
# and builds the standard library from them, so the default toolchain is left alone.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=${CROSS_RUST:-$(realpath -m "${CARGO_TARGET_DIR:-$root/target}")/cross-rust}

if [[ ! -e $folder/ready ]]; then
    rm -rf "$folder"
    mkdir -p "$folder/lists/partial" "$folder/packages"
    apt=(-qq -o "Dir::State::Lists=$folder/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache= -o APT::Sandbox::User="$(id -un)")
    apt-get "${apt[@]}" update >&2
    # Those that this machine lacks, with what they depend on.
    mapfile -t packages < <(apt-get "${apt[@]}" -s --no-install-recommends --reinstall install rustc-web cargo-web \
        rust-web-src libstd-rust-web-dev | awk '$1 == "Inst" {print $2}')
    (cd "$folder/packages" && apt-get "${apt[@]}" download "${packages[@]}" >&2)
    for package in "$folder"/packages/*.deb; do dpkg -x "$package" "$folder"; done
    rm -r "$folder/lists" "$folder/packages"
    touch "$folder/ready"
fi

export RUSTC=$folder/usr/bin/rustc RUSTC_BOOTSTRAP=1
export LD_LIBRARY_PATH=$folder/usr/lib/x86_64-linux-gnu:$folder/usr/lib
exec "$folder/usr/bin/cargo" -Zbuild-std "$@"
