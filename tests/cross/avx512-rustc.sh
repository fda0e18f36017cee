#!/usr/bin/env bash
# A wrapper of rustc that makes the library's AVX-512 backend run on AVX2.
#
# Compiled for AVX-512, the library takes that backend without asking the processor. Nearly all its
# intrinsics are plain vector operations to LLVM, which can split each in two. So this takes the feature
# out of the library's intermediate code, compiles that again, and puts it in place of the first object.
set -euo pipefail
[[ " $* " == *" --crate-name fastexp "* && " $* " != *" --test "* ]] || exec "$@"

# LLVM cannot split a permutation whose indices it has not folded into a constant. This one moves a lane at a time.
define_permute() {
    local i lanes='<16 x i32>' both='i32 0' result=poison
    for i in {1..31}; do both+=", i32 $i"; done
    echo "define internal $lanes @permute($lanes %a, $lanes %indices, $lanes %b) \"target-features\"=\"+avx2\" {"
    echo "%both = shufflevector $lanes %a, $lanes %b, <32 x i32> <$both>"
    for i in {0..15}; do
        echo "%index$i = extractelement $lanes %indices, i32 $i"
        echo "%lane$i = extractelement <32 x i32> %both, i32 %index$i"
        echo "%result$i = insertelement $lanes $result, i32 %lane$i, i32 $i"
        result=%result$i
    done
    echo "ret $lanes $result }"
}

"$@" -C target-feature=+avx512f,+avx512bw,+avx512vl -C codegen-units=1 --emit llvm-ir
out=$(sed -E 's/.* --out-dir ([^ ]+).*/\1/' <<<"$*")
sed -E -e 's/,?\+(avx512[a-z]*|evex512)//g; s/"target-features"=",/"target-features"="/' \
    -e 's/(tail )?call <8 x i1> @llvm\.x86\.avx512\.mask\.cmp\.pd\.512\(<8 x double> ([^,]+), <8 x double> zeroinitializer, i32 17, .*/fcmp olt <8 x double> \2, zeroinitializer/' \
    -e '/^declare .*@llvm\.x86\.avx512/d' \
    -e 's/@llvm\.x86\.avx512\.vpermi2var\.d\.512/@permute/' "$out/fastexp.ll" >"$out/split.ll"
define_permute >>"$out/split.ll"
object=$(ar t "$out/libfastexp.rlib" | grep 'fastexp.*cgu.*\.o$')
llc-22 -O1 -filetype=obj -relocation-model=pic "$out/split.ll" -o "$out/$object"
llvm-ar-22 r "$out/libfastexp.rlib" "$out/$object"
