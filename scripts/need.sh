#!/usr/bin/env bash
# Installs what a target of the Makefile needs and this machine lacks: programs from Debian's
# packages, and Python packages and Julia under the target folder.
set -euo pipefail
venv=${CARGO_TARGET_DIR:-target}/venv
julia=${CARGO_TARGET_DIR:-target}/julia

case $1 in
test)
    programs=(cc:gcc c++:g++ nm:binutils git:git cmake:cmake pkg-config:pkg-config go:golang-go valgrind:valgrind
        gp:pari-gp /usr/share/doc/libgmp-dev:libgmp-dev)
    python_packages=(cffi numpy build pytest hypothesis python-flint sympy scipy pandas gmpy2 tqdm)
    ;;
lint)
    programs=(shellcheck:shellcheck cppcheck:cppcheck go:golang-go pkg-config:pkg-config /usr/share/doc/libgmp-dev:libgmp-dev)
    python_packages=(numpy matplotlib ruff==0.17.8 mypy==2.5.0)
    ;;
cross)
    programs=(aarch64-linux-gnu-gcc:gcc-aarch64-linux-gnu /usr/aarch64-linux-gnu/lib/crt1.o:libc6-dev-arm64-cross
        qemu-aarch64:qemu-user x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64-win32 wine:wine /usr/lib/wine/wine64:wine64
        llc-22:llvm-22)
    python_packages=(ziglang)
    ;;
esac

missing=()
for entry in "${programs[@]}"; do
    [[ -e ${entry%:*} ]] || command -v "${entry%:*}" >/dev/null || missing+=("${entry#*:}")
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

# Debian has no Julia, and conda-forge has it for only some processors. Without it, its tests are skipped.
if [[ $1 == test && ! -x $julia/bin/julia ]] && ! command -v julia >/dev/null && command -v micromamba >/dev/null; then
    echo "Installing Julia"
    micromamba create -q -y -p "$(realpath -m "$julia")" --override-channels -c conda-forge julia=1.12 >/dev/null ||
        echo "Julia could not be installed." >&2
fi
