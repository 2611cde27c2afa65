#!/usr/bin/env bash
# with_palabos.sh SOURCE PEER TEST [FLAG...]: builds PEER against Debian's Palabos, and runs TEST with
# it. Palabos is under the AGPL and in C++, so it stays out of the project's build.
set -euo pipefail

if [[ ! -d /usr/include/palabos ]] || ! command -v mpicxx >/dev/null; then
    echo "Palabos is not installed; tools/test --slow installs it"
    exit 77
fi
if [[ $1 -nt $2 || $# -gt 3 ]]; then
    mpicxx -std=c++17 -DPLB_MPI_PARALLEL -DPLB_USE_POSIX -isystem /usr/include/palabos \
        -isystem /usr/include/eigen3 "$1" -o "$2" -lplb -ltinyxml "${@:4}"
fi
PALABOS_CAVITY=$2 exec "$3"
