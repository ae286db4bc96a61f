#!/usr/bin/env bash
# Regenerates src/ from grammar.js. The checksums let a test see that src/ is current without the tree-sitter CLI.
set -euo pipefail
cd "$(dirname "$0")"
# The Neovim plugin has a copy of the queries, because git on Windows makes a text file of a link.
cp queries/*.scm ../../editors/nvim/queries/des/
tree-sitter generate --abi 15
sha256sum grammar.js src/parser.c >src/generated.sha256
