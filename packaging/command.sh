#!/usr/bin/env bash
# command.sh TARGET FILE: builds the command with Cargo in TARGET, and copies it to FILE.
set -euo pipefail
read -ra cargo <<<"${CARGO:?}"
program=$("${cargo[@]}" build --release --locked --manifest-path "$(dirname "$0")/../cli/Cargo.toml" --target-dir "$1" \
    --message-format json-render-diagnostics | sed -n 's|.*"executable":"\([^"]*\)".*|\1|p')
cp "$program" "$2"
