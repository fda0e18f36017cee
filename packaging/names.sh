# shellcheck shell=bash disable=SC2034
# The version, and the shared library's three names on $SYSTEM.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml" | head -n 1)
# This number rises only if a C declaration changes.
abi=1
if [[ $SYSTEM == Darwin ]]; then
    link_name=libfastexp.dylib soname=libfastexp.$abi.dylib real_name=libfastexp.$version.dylib
else
    link_name=libfastexp.so soname=libfastexp.so.$abi real_name=libfastexp.so.$version
fi
