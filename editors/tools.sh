# shellcheck shell=bash
# Installers that test.sh and lint.sh share. Each does nothing if its tool is there already.

export npm_config_audit=false npm_config_fund=false npm_config_update_notifier=false npm_config_loglevel=error

# need COMMAND_OR_PATH:DEBIAN_PACKAGE...
need() {
    local wanted missing=()
    for wanted in "$@"; do
        command -v "${wanted%%:*}" >/dev/null || [[ $wanted == /* && -e ${wanted%%:*} ]] || missing+=("${wanted#*:}")
    done
    [[ ${#missing[@]} -gt 0 ]] || return 0
    if [[ $EUID -ne 0 ]] || ! command -v apt-get >/dev/null; then
        echo "Install these packages first (their names in Debian): ${missing[*]}" >&2
        return 1
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# npm_packages FOLDER
npm_packages() {
    [[ $1/node_modules/.package-lock.json -nt $1/package-lock.json ]] || (cd "$1" && npm ci --ignore-scripts)
}
