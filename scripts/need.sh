#!/usr/bin/env bash
# Installs what `make test` or `make lint` needs and this machine lacks: programs from Debian's
# packages, and Python packages into a virtual environment under the target folder.
set -euo pipefail
venv=${CARGO_TARGET_DIR:-target}/venv

case $1 in
test)
    programs=(cc:gcc c++:g++ nm:binutils git:git cmake:cmake pkg-config:pkg-config go:golang-go valgrind:valgrind)
    python_packages=(numpy)
    ;;
lint)
    programs=(shellcheck:shellcheck cppcheck:cppcheck go:golang-go pkg-config:pkg-config)
    python_packages=(numpy matplotlib ruff==0.17.8 mypy==2.5.0)
    ;;
esac

missing=()
for entry in "${programs[@]}"; do
    command -v "${entry%:*}" >/dev/null || missing+=("${entry#*:}")
done
python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
if ((${#missing[@]})); then
    if ! command -v apt-get >/dev/null; then
        echo "Please install your system's versions of: ${missing[*]}" >&2
        exit 1
    fi
    echo "Installing ${missing[*]}"
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
fi

[[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
"$venv/bin/pip" install -q --disable-pip-version-check "${python_packages[@]}"
