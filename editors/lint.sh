#!/usr/bin/env bash
# Lints and type-checks the TypeScript, JavaScript, Lua and shell of editors/ and grammar/.
#
#   editors/lint.sh --lua-types   also checks the Lua annotations; compiling that checker takes minutes, once
set -euo pipefail
# shellcheck source=editors/tools.sh
source "$(dirname "$0")/tools.sh"

EMMYLUA=0.25.1

[[ $* =~ ^(--lua-types)?$ ]] || {
    echo "The only option is --lua-types" >&2
    exit 2
}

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

if [[ $* == --lua-types ]]; then
    use_neovim
    once "$cache/emmylua-$EMMYLUA" cargo install --quiet --debug --locked --root . "emmylua_check@$EMMYLUA"
    printf '{"runtime": {"version": "LuaJIT"}, "workspace": {"library": ["%s"]}}' \
        "${DESC_NVIM%/bin/nvim}/share/nvim/runtime/lua" >"$cache/emmyrc.json"
    "$cache/emmylua-$EMMYLUA/bin/emmylua_check" --warnings-as-errors --config "$cache/emmyrc.json" editors/nvim
fi
