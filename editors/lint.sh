#!/usr/bin/env bash
# Lints and type-checks the TypeScript, JavaScript, Lua and shell of editors/ and grammar/.
set -euo pipefail
editors=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=editors/tools.sh
source "$editors/tools.sh"

need luacheck:lua-check shellcheck:shellcheck
npm_packages "$editors"
npm_packages "$editors/vscode"
PATH=$editors/node_modules/.bin:$PATH

cd "$editors/.."
npm --prefix editors/vscode run --silent typecheck
eslint --config editors/eslint.config.js --max-warnings 0 editors grammar
prettier --config editors/.prettierrc --ignore-path editors/.gitignore --log-level warn --check \
    'editors/**/*.{ts,js,mjs,css}' grammar/tree-sitter-des/grammar.js
luacheck --quiet --config editors/.luacheckrc editors/nvim editors/test
shellcheck editors/*.sh
