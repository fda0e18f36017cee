# shellcheck shell=bash disable=SC2034
# The version, and the shared library's three names on $SYSTEM.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml" | head -n 1)
if [[ $SYSTEM == Darwin ]]; then
    link_name=libfastexp.dylib soname=libfastexp.${version%%.*}.dylib real_name=libfastexp.$version.dylib
else
    link_name=libfastexp.so soname=libfastexp.so.${version%%.*} real_name=libfastexp.so.$version
fi
