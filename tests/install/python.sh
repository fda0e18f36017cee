#!/usr/bin/env bash
# python.sh SOURCE COPY LIBRARY: installs the Python package from a git repository in each way, each into a new virtual
# environment, and tests one of them outside the repository. It leaves that package in the folder COPY.
# Its builds are not optimised, so the tests run with LIBRARY, an optimised build of the same source.
# TOOLS is an environment with the test tools.
set -euo pipefail
source=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

installs() {
    python3 -m venv --clear --without-pip fresh
    "$TOOLS/bin/pip" --python fresh/bin/python install -q --disable-pip-version-check --no-compile "$1"
    fresh/bin/python -c 'import fastexp; assert fastexp.exact.exp_egf([0, 1, 1], 5)[4] == 10'
}

echo "== pip, from a folder, from git, and from a wheel that is built from the sdist"
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0
installs "$source"
installs "git+file://$source"
"$TOOLS/bin/python" -m build --outdir dist "$source" >build.log 2>&1 || { cat build.log && exit 1; }
installs dist/fastexp-*-py3-none-*.whl

echo "== the Python tests"
cp -r "$source/bindings/python/tests" .
packages=$(fresh/bin/python -c 'import site; print(site.getsitepackages()[0])')
mkdir package
cp -r "$packages/fastexp" package
[[ -f package/fastexp/py.typed ]]
libraries=(package/fastexp/_native/*.so)
[[ -f ${libraries[0]} ]]
cp "$3" "${libraries[0]}"
PYTHONPATH=package "$TOOLS/bin/python" -m pytest -q --doctest-modules --ignore package/fastexp/_native package tests
cp -r package "$2"
