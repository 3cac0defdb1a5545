#!/bin/sh
# Installs the tools that lint and test the JavaScript in web/node_modules, unless they are there.
set -eu
. "$(dirname "$0")/common.sh"
cd "$(dirname "$0")/../web"

! cmp -s package-lock.json node_modules/installed.json || exit 0
[ "${NO_INSTALL:-0}" = 0 ] || die "the JavaScript tools are missing: run scripts/node-modules.sh"
say "installing with npm in web/node_modules (NO_INSTALL=1 prevents this)"
npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >&2
cp package-lock.json node_modules/installed.json
