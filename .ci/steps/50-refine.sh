#!/usr/bin/env bash
# Our own bounds, and formulas freshly derived from a sweep, are proved for their whole ranges.
set -euo pipefail
source .ci/common.sh
install_packages z3

cargo test --workspace --test sweep -- --ignored

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
"$LOWBALL" sweep --objective extensible --grades 1,2 --largest-grade 2 --over largest=2/3..1:1/12 --formulas --dir "$folder"
for source in adversaries/lowball "$folder"; do
  find "$source" -name '*.toml' | grep . || { echo "$source holds no written adversary"; exit 1; }
done
find adversaries/lowball "$folder" -name '*.toml' -print0 | xargs -0 -n1 -P"$(nproc)" "$LOWBALL" check --for-all
