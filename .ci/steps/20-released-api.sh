#!/usr/bin/env bash
# Compares the public API of every crate with that of the release.
set -euo pipefail
release=3f7342e
version=0.51.0 # It reads the rustdoc JSON of Rust 1.95.
work=$PWD/target/api
checker=$work/checker-$version/bin/cargo-semver-checks

# Even its debug profile optimises its dependencies, which takes far longer than the one run that it would shorten.
[ -x "$checker" ] || cargo install cargo-semver-checks --version "$version" --locked --debug --quiet \
  --config 'profile.dev.package."*".opt-level=0' --config profile.dev.debug=false --root "$work/checker-$version"

# Describes the workspace in the folder $1 as one crate.
describe() {
  rm -rf "$1/target/doc"
  RUSTDOC=$PWD/.ci/rustdoc-json cargo doc --manifest-path "$1/Cargo.toml" --target-dir "$1/target" \
    --workspace --lib --no-deps --locked --quiet
  python3 .ci/merge_rustdoc.py "$1"/target/doc/*.json
}

mkdir -p "$work/$release"
git archive "$release" | tar -x -C "$work/$release"
describe "$work/$release" >"$work/released.json"
describe . >"$work/current.json"
"$checker" semver-checks --baseline-rustdoc "$work/released.json" --current-rustdoc "$work/current.json" --release-type minor
