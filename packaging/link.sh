#!/usr/bin/env bash
# link.sh TARGET DIST: builds with Cargo in TARGET, and leaves the two libraries to install in DIST.
#
# Cargo's archive also defines Rust's runtime and its own sqrt, fma and others, which would replace the
# host's or clash with another Rust library's. So it is linked into one object that shows fastexp_* alone.
# Cargo's shared library has no soname, so that programs can run against it where it lies.
set -euo pipefail
# shellcheck source=packaging/names.sh
source "$(dirname "$0")/names.sh"
target=$1 dist=$2
read -ra cc <<<"$CC"
read -ra cargo <<<"${CARGO:?}"
read -ra link_flags <<<"${LDFLAGS:-} $SYSTEM_LIBS"

fail() {
    echo "$1" >&2
    exit 1
}

# The binary utility that goes with the compiler, which may be a cross compiler.
tool() { "${cc[@]}" -print-prog-name="$1"; }

features=()
[[ ${FORMULA:?} == 1 ]] || features=(--no-default-features)

# Where the archive lands depends on Cargo's environment and configuration, so Cargo has to say.
archive=$("${cargo[@]}" build --release --locked --manifest-path "$root/Cargo.toml" --target-dir "$target" \
    ${features[@]+"${features[@]}"} --message-format json-render-diagnostics | sed -n 's|.*"\([^"]*/libfastexp\.a\)".*|\1|p')
[[ -s $archive ]] || fail "Cargo did not report exactly one libfastexp.a."

[[ $SYSTEM == Darwin ]] && prefix=_ || prefix=
functions=$(sed -n "s/^[a-z].*[ *]\(fastexp_[a-z0-9_]*\)(.*/$prefix\1/p" "$root/include/fastexp.h")
[[ $FORMULA == 1 ]] || functions=$(grep -Ev 'fastexp_(formula|expand|variables)' <<<"$functions")
roots=()
for function in $functions; do roots+=("-Wl,-u,$function"); done

mkdir -p "$dist"
cd "$dist"
rm -f libfastexp.*
echo "$functions" >exports
if [[ $SYSTEM == Darwin ]]; then
    # Zig's linker merges objects, but would only copy an archive.
    rm -rf objects
    mkdir objects
    (cd objects && "${AR:-$(tool ar)}" x "$archive")
    "${cc[@]}" -r -nostdlib -Wl,-exported_symbols_list,exports objects/*.o -o fastexp.o
    "${cc[@]}" -dynamiclib "${roots[@]}" -Wl,-exported_symbols_list,exports,-dead_strip -install_name "@rpath/$soname" \
        -compatibility_version "$abi" -current_version "$version" -headerpad_max_install_names \
        "$archive" "${link_flags[@]}" -o "$real_name"
else
    "${cc[@]}" -r -nostdlib "${roots[@]}" -Wl,--gc-sections,--force-group-allocation "$archive" -o fastexp.o
    objcopy=${OBJCOPY:-$(tool objcopy)}
    "$objcopy" --keep-global-symbols=exports --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd fastexp.o
    # Dropped code leaves its imports behind, and they would turn another library's weak ones into strong
    # ones. Functions keep their names, for profiles.
    "${NM:-$(tool nm)}" fastexp.o | awk '$2 == "t" {print $3}' >locals
    "$objcopy" --strip-unneeded --keep-symbols=locals fastexp.o
    "${cc[@]}" -shared -Wl,-soname,"$soname",--gc-sections,--no-undefined,-z,relro,-z,now,-z,noexecstack \
        fastexp.o "${link_flags[@]}" -o "$real_name"
fi

symbols=$("${NM:-$(tool nm)}" -g fastexp.o)
for function in $functions; do
    grep -q " T $function$" <<<"$symbols" || fail "$archive lacks $function. Is CC a compiler for Cargo's target?"
done
"${AR:-$(tool ar)}" rcs libfastexp.a fastexp.o
