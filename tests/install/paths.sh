#!/usr/bin/env bash
# paths.sh SOURCE: installs a tree that is already built under awkward prefixes, and finds it there.
set -euo pipefail
source=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir project
cp "$source"/c-examples/{bell.c,example.h} project

configure() { # prefix, version, more options for CMake
    printf '%s\n' 'cmake_minimum_required(VERSION 3.19)' 'project(consumer C)' "${3:-}" \
        "find_package(fastexp $2 REQUIRED PATHS [[$1]] NO_DEFAULT_PATH)" \
        'add_executable(bell bell.c)' 'target_link_libraries(bell fastexp::fastexp)' >project/CMakeLists.txt
    rm -f build/CMakeCache.txt
    cmake -S project -B build >/dev/null 2>&1
}

runs_under() {
    configure "$1" 1.0
    cmake --build build --clean-first >/dev/null
    build/bell >/dev/null
    # pkg-config quotes its answer for a shell.
    eval "cc project/bell.c $(PKG_CONFIG_PATH=$1/lib/pkgconfig pkg-config --cflags --libs fastexp) -o bell"
    LD_LIBRARY_PATH=$1/lib ./bell >/dev/null
}

refused() { ! "$@" 2>/dev/null || { echo "This should have failed: $*" >&2 && exit 1; }; }

echo "== awkward prefixes"
make -s -C "$source" install PREFIX="$work/R & D's #1"
runs_under "$work/R & D's #1"
make -s -C "$source" install PREFIX="$(realpath -m --relative-to="$source" relative)"
runs_under "$work/relative"
refused make -s -C "$source" install PREFIX="$work/a;b"

echo "== a lib that links out of its prefix, and one that links into it"
mkdir -p linked elsewhere/lib64 merged
ln -s ../elsewhere/lib64 linked/lib
make -s -C "$source" install PREFIX="$work/linked"
runs_under "$work/linked"
ln -s ../relative/lib merged/lib
runs_under "$work/merged"

echo "== versions and word sizes"
configure "$work/relative" '1.0...<2'
configure "$work/relative" 2.0
refused configure "$work/relative" 3.0
refused configure "$work/relative" '0.1...<1.0'
refused configure "$work/relative" '0.1...0.9'
refused configure "$work/relative" 1.0 'set(CMAKE_SIZEOF_VOID_P 4)'

echo "== a Cargo that builds nothing"
refused make -s -C "$source" install PREFIX="$work/empty" CARGO=true CARGO_TARGET_DIR="$work/target"
[[ ! -e empty ]]
