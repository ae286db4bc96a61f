#!/usr/bin/env bash
# Tests the grammars, then the plugin in a real Neovim, then the packaged extension in a real VS Code.
#
#   editors/test.sh [grammar] [nvim] [vscode]   the named suites; with none, all three
#   editors/test.sh --screenshots               takes the pictures in docs/images instead
#
# $DESC is the program to test; without it, cargo builds one. The editors are installed in editors/.cache.
set -euo pipefail
# shellcheck source=editors/tools.sh
source "$(dirname "$0")/tools.sh"

CODE_SERVER=4.100.3 # VS Code 1.100, the last that runs on Node 20

# The install scripts of code-server download from hosts other than npm's, so their work is done here.
install_code_server() {
    echo '{}' >package.json
    npm install --ignore-scripts "code-server@$CODE_SERVER"
    npm_config_nodedir=$(node -p 'path.resolve(process.execPath, "../..")') npm_config_build_from_source=true npm rebuild argon2
    cd node_modules/code-server/lib/vscode
    npm install --omit=dev --ignore-scripts
    ln -s node_modules node_modules.asar
    mkdir -p node_modules/@vscode/ripgrep/bin
    ln -s "$(command -v rg)" node_modules/@vscode/ripgrep/bin/rg
}

use_vscode() {
    need chromium:chromium rg:ripgrep g++:g++ make:make
    npm_packages "$editors"
    once "$cache/code-server-$CODE_SERVER" install_code_server
    npm_packages "$editors/vscode"
    npm --prefix "$editors/vscode" run --silent vsix
    DESC_CHROMIUM=$(command -v chromium)
    export DESC_CHROMIUM DESC_CODE_SERVER=$cache/code-server-$CODE_SERVER/node_modules/code-server/out/node/entry.js
}

# Keeps the tests away from the user's own configuration and data.
isolated() {
    local home
    home=$(mktemp -d -p "$DESC_SCRATCH")
    XDG_CONFIG_HOME=$home/config XDG_DATA_HOME=$home/data XDG_STATE_HOME=$home/state XDG_CACHE_HOME=$home/cache \
        XDG_DATA_DIRS=$home/none XDG_CONFIG_DIRS=$home/none PATH=$DESC_BIN:$PATH "$@"
}

node_tests() {
    isolated node --test --test-concurrency=1 --test-reporter=spec "$editors/test/$1"/*.test.js
}

[[ $# -gt 0 ]] || set -- grammar nvim vscode
for suite in "$@"; do
    [[ $suite =~ ^(grammar|nvim|vscode|--screenshots)$ ]] || {
        echo "$suite is none of grammar, nvim, vscode and --screenshots" >&2
        exit 2
    }
done

if [[ -z ${DESC:-} ]]; then
    cargo build --locked --manifest-path "$editors/../Cargo.toml" --target-dir "$editors/../target"
    DESC=$editors/../target/debug/desc
fi
[[ -f $DESC && -x $DESC ]] || {
    echo "\$DESC is $DESC, which is not a program" >&2
    exit 2
}
DESC=$(realpath "$DESC")
DESC_SCRATCH=$(mktemp -d)
trap 'rm -rf "$DESC_SCRATCH"' EXIT
DESC_BIN=$DESC_SCRATCH/bin
mkdir "$DESC_BIN"
ln -s "$DESC" "$DESC_BIN/desc"
export DESC DESC_SCRATCH DESC_BIN

for suite in "$@"; do
    echo "== $suite"
    case $suite in
    grammar)
        use_neovim
        npm_packages "$editors"
        node_tests grammar
        ;;
    nvim)
        use_neovim
        for file in "$editors"/test/nvim/*_test.lua; do
            isolated "$DESC_NVIM" -u "$editors/test/nvim/init.lua" -l "$file"
        done
        ;;
    vscode)
        use_vscode
        node_tests vscode
        ;;
    --screenshots)
        need /usr/share/fonts/opentype/inter:fonts-inter /usr/share/fonts/truetype/jetbrains-mono:fonts-jetbrains-mono \
            /usr/share/fonts/truetype/liberation:fonts-liberation
        use_vscode
        isolated node "$editors/test/vscode/screenshots.js"
        ;;
    esac
done
