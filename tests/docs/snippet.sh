#!/usr/bin/env bash
# The C code on a page must be the example files, which tools/check-install compiles and runs.
#   snippet.sh PAGE EXAMPLE...
set -euo pipefail
awk '/^```/ { inside = ($0 == "```c"); next } inside' "$1" | diff -u - <(cat "${@:2}")
