#!/bin/sh
# Runs a command on Node 24: conda-forge's build where there is micromamba to fetch it, and otherwise npm's `node` package.
set -eu
if ! command -v micromamba >/dev/null; then exec npm exec --yes --prefer-offline --package=node@24 -- "$@"; fi

prefix="$PWD/.programs/node-24"
[ -x "$prefix/bin/node" ] || micromamba create -q -y -p "$prefix" --override-channels -c conda-forge nodejs=24
PATH="$prefix/bin:$PATH" exec "$@"
