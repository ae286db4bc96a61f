#!/usr/bin/env bash
# Builds desc and runs one benchmark: run.sh [compare|compare_systems|protocols|builds|processes|enforce|editor|pictures|from_python] [ARGUMENT...]
# The peers go into a virtual environment under target/. libmata compiles: it needs cmake, g++ and some minutes.
set -euo pipefail
cd "$(dirname "$0")/.."
benchmark=${1:-compare}
shift || true

case $benchmark in
compare) packages=(faudes libmata==1.22.5) ;;
compare_systems | processes) packages=(faudes) ;;
from_python) packages=(.) ;;
protocols | builds | enforce | editor | pictures) packages=() ;;
*) echo "usage: benches/run.sh [compare|compare_systems|protocols|builds|processes|enforce|editor|pictures|from_python] [ARGUMENT...]" >&2 && exit 2 ;;
esac

cargo build --release --locked
python3 -m venv --system-site-packages target/peers
((${#packages[@]} == 0)) || target/peers/bin/python -m pip install --quiet "${packages[@]}"
target/peers/bin/python "benches/$benchmark.py" target/release/desc "$@"
