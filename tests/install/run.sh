#!/usr/bin/env bash
# Installs from the package that cargo builds and from a git clone, removes both sources, and builds
# and runs programs in C, C++, Go, Python and Julia against what is left.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
target=$(realpath "${CARGO_TARGET_DIR:-$root/target}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

export CARGO_TARGET_DIR=$work/target

echo "== from the cargo package"
cargo package -q --locked --no-verify --allow-dirty --manifest-path "$root/Cargo.toml"
mkdir source
tar -xzf target/package/fastexp-*.crate -C source --strip-components 1
# Little is run against this one, so it needs no optimising.
CARGO_PROFILE_RELEASE_OPT_LEVEL=0 make -s -C source install PREFIX="$work/packaged"
CARGO_PROFILE_RELEASE_OPT_LEVEL=0 bash "$root/tests/install/paths.sh" source

echo "== from a git clone, staged in DESTDIR"
git init -q origin
tar -c -C "$root" --exclude=.git --exclude=target . | tar -x -C origin
git -C origin add -A
git -C origin -c user.name=test -c user.email=test@example.invalid commit -qm "The working tree"
rm -rf source target/dist target/release/libfastexp.*
git clone -q "file://$work/origin" source
# With a target named, Cargo puts its outputs in another folder.
host=$(rustc -vV | sed -n 's/^host: //p')
CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_BUILD_TARGET=$host make -s -C source install PREFIX=/opt/fastexp DESTDIR="$work/stage"
# An optimised build takes minutes, so the programs below share that of the working tree.
CARGO_TARGET_DIR=$target make -s -C "$root" install PREFIX="$work/prefix"
cp "$target/release/libfastexp.so" cargo.so
diff <(cd packaged && find . | sort) <(cd stage/opt/fastexp && find . -path ./bin -prune -o -print | sort)
[[ $(stage/opt/fastexp/bin/fastexp 'C = 1 + x*C^2' -n 5) == "1, 1, 2, 5, 14" ]]
grep -qx prefix=/opt/fastexp stage/opt/fastexp/lib/pkgconfig/fastexp.pc
cp -a stage/opt/fastexp moved
make -s -C source uninstall PREFIX=/opt/fastexp DESTDIR="$work/stage"
[[ -z $(find stage ! -type d) ]]

TOOLS=$target/venv bash "$root/tests/install/python.sh" source "$work/package" "$work/cargo.so"

mkdir programs
cp -r source/c-examples/{bell.c,example.h} source/bindings/{cpp/*,go,python,julia} source/tests/install/{CMakeLists.txt,released.cpp,host.c} programs
cp -r source/{README.md,docs,tests/install/samples.py} programs
rm -rf source origin target
cd programs

echo "== the soname and the exports"
library=$work/prefix/lib/libfastexp.so
[[ $(readelf -d "$library") == *"soname: [libfastexp.so.1]"* ]]
diff <(nm -D --defined-only "$library" | awk '{print $3}' | sort) \
    <(grep -o 'fastexp_[a-z0-9_]*(' "$work/prefix/include/fastexp.h" | tr -d '(' | sort -u)

diff <(nm -g --defined-only "$work/moved/lib/libfastexp.a" | awk 'NF == 3 {print $3}' | sort) \
    <(nm -D --defined-only "$library" | awk '{print $3}' | sort)

echo "== inside a host"
echo '#[no_mangle] pub extern "C" fn other() -> i32 { std::panic::catch_unwind(|| 7).unwrap() }' >other.rs
rustc --crate-type staticlib other.rs
cc -O1 -fno-builtin host.c -I"$work/prefix/include" "$work/prefix/lib/libfastexp.a" -lpthread -ldl -lm -o host
./host "$library" "$work/cargo.so"
cc bell.c -I"$work/prefix/include" -Wl,-u,other libother.a "$work/prefix/lib/libfastexp.a" -lpthread -ldl -lm -o bell
./bell

echo "== CMake, against the moved copy"
cmake -S . -B build -DCMAKE_PREFIX_PATH="$work/moved" >/dev/null
cmake --build build >/dev/null
build/shared
build/static
[[ $(ldd build/shared) == *libfastexp* && $(ldd build/static) != *libfastexp* ]]

echo "== pkg-config"
export PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig
read -ra flags <<<"$(pkg-config --cflags --libs fastexp)"
read -ra static_flags <<<"$(pkg-config --cflags --libs --static fastexp)"
cc bell.c "${static_flags[@]/#-lfastexp/-l:libfastexp.a}" -o bell
./bell
# The flags have made the linker drop what the program does not call.
[[ $(nm bell) == *fastexp_exp_u64* && $(nm bell) != *fastexp_expand_u64* ]]
export LD_LIBRARY_PATH=$work/prefix/lib
cc bell.c "${flags[@]}" -o bell
./bell
LD_LIBRARY_PATH=$work/packaged/lib ./bell
FASTEXP_BACKEND=portable ./bell
[[ $(FASTEXP_BACKEND=unknown ./bell 2>&1 || true) == *FASTEXP_BACKEND* ]]

echo "== the released C interface, and C++"
for program in released test; do
    c++ -std=c++11 $program.cpp "${flags[@]}" -lgmp -o $program
    ./$program
done

echo "== Go and Python"
# Go's cache does not notice that pkg-config's answer has changed.
(cd go && GOCACHE=$work/go-cache go test -count=1 ./...)
"$target/venv/bin/python" python/example.py

echo "== Julia"
PATH=$PATH:$target/julia/bin
if command -v julia >/dev/null; then
    for program in test/runtests.jl example.jl; do
        JULIA_DEPOT_PATH=$work/depot: julia --startup-file=no --depwarn=error --threads=2 --project=julia julia/$program
    done
else
    echo "SKIPPED: install julia, or micromamba for make test to fetch it." >&2
fi

echo "== the samples in the docs"
PATH=$work/moved/bin:$PATH PYTHONPATH=$work/package GOCACHE=$work/go-cache JULIA_DEPOT_PATH=$work/depot: \
    "$target/venv/bin/python" samples.py README.md docs/*.md
