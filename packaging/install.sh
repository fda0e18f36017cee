#!/usr/bin/env bash
# install.sh install|uninstall DIST: the paths come from the environment, where no character is special.
set -euo pipefail
# shellcheck source=packaging/names.sh
source "$(dirname "$0")/names.sh"
dist=$2

# From the root, and without . or .., but with its links left alone: it need not exist yet.
absolute() {
    local path=$1 result='' part parts
    [[ $path == \~ || $path == \~/* ]] && path=$HOME${path#\~}
    [[ $path == /* ]] || path=$PWD/$path
    IFS=/ read -ra parts <<<"$path"
    for part in "${parts[@]}"; do
        case $part in
        '' | .) ;;
        ..) result=${result%/*} ;;
        *) result+=/$part ;;
        esac
    done
    printf %s "$result"
}

prefix=$(absolute "${PREFIX:-/}")
libdir=$(absolute "${LIBDIR:-$prefix/lib}")
includedir=$(absolute "${INCLUDEDIR:-$prefix/include}")
bin=${DESTDIR:-}$(absolute "${BINDIR:-$prefix/bin}")
lib=${DESTDIR:-}$libdir include=${DESTDIR:-}$includedir
generated=(pkgconfig/fastexp.pc cmake/fastexp/fastexpConfig.cmake cmake/fastexp/fastexpConfigVersion.cmake)

if [[ $1 == uninstall ]]; then
    rm -f "$bin/fastexp" "$include/fastexp.h" "$include/fastexp.hpp"
    for file in libfastexp.a "$link_name" "$soname" "$real_name" "${generated[@]}"; do rm -f "$lib/$file"; done
    [[ ! -d $lib/cmake/fastexp ]] || rmdir "$lib/cmake/fastexp"
    exit
fi

if [[ $prefix$libdir$includedir == *[\$\;\\$'\n']* ]]; then
    echo 'pkg-config and CMake cannot name a path that holds $, ; or a backslash: choose another PREFIX.' >&2
    exit 1
fi

for_pkg_config() {
    local path=$1
    [[ $path == "$prefix"/* ]] && path="\${prefix}${path#"$prefix"}"
    printf %s "$path" | sed "s/[[:blank:]#\"']/\\\\&/g"
}

fill() {
    local text name
    text=$(<"$root/packaging/${1##*/}.in")
    while [[ $text =~ @([a-z_]+)@ ]]; do
        name=${BASH_REMATCH[1]}
        printf %s%s "${text%%"@$name@"*}" "${!name}"
        text=${text#*"@$name@"}
    done
    printf '%s\n' "$text"
}

# shellcheck disable=SC2034 # `fill` reads them by name.
pc_prefix=$(for_pkg_config "$prefix") pc_libdir=$(for_pkg_config "$libdir") \
    pc_includedir=$(for_pkg_config "$includedir") static_flags="${DROP_UNUSED:?} ${SYSTEM_LIBS:?}"

umask 022
mkdir -p "$include" "$lib/pkgconfig" "$lib/cmake/fastexp"
install -m 644 "$root/include/fastexp.h" "$root/include/fastexp.hpp" "$include"
if [[ -e $dist/fastexp ]]; then
    mkdir -p "$bin"
    install -m 755 "$dist/fastexp" "$bin"
fi
install -m 644 "$dist/libfastexp.a" "$lib"
install -m 755 "$dist/$real_name" "$lib"
[[ $SYSTEM != Darwin ]] || "${INSTALL_NAME_TOOL:-install_name_tool}" -id "$libdir/$soname" "$lib/$real_name"
ln -sf "$real_name" "$lib/$soname"
ln -sf "$soname" "$lib/$link_name"
for file in "${generated[@]}"; do fill "$file" >"$lib/$file"; done
